//! Features that each name their own attributes.

use std::borrow::Cow;

use catchment_model::Place;
use geo::Geometry;
use rustc_hash::FxHashMap;

use crate::error::{Attempt, quote};
use crate::records::{Cell, Records};

/// Gives each name a column when it first appears.
#[derive(Default)]
pub(super) struct Attributes<'a> {
    columns: FxHashMap<Cow<'a, str>, usize>,
    cells: Vec<Cell<'a>>,
}

impl<'a> Attributes<'a> {
    pub fn push_feature(
        &mut self,
        records: &mut Records,
        attributes: impl IntoIterator<Item = (Cow<'a, str>, Cell<'a>)>,
        geometry: Result<Option<Geometry>, String>,
    ) -> Attempt<()> {
        let number = records.len() as u32 + 1;
        let Self { columns, cells } = self;
        cells.clear();
        cells.resize(records.columns.len(), Cell::default());
        for (name, cell) in attributes {
            let column = match columns.get(&name) {
                Some(&column) => column,
                None => {
                    cells.push(Cell::default());
                    let column = records.add_column(&name)?;
                    *columns.entry(name).or_insert(column)
                }
            };
            if !cells[column].text.is_empty() && cells[column].text != cell.text {
                let name = &records.columns[column].name;
                let cause = || format!("has two values for {}; keep one", quote(name));
                records.faults.add(Place::Feature(number), cause);
            }
            cells[column] = cell;
        }
        records.push_feature(number, cells, geometry)
    }
}
