//! The files of a run as values in memory.

use std::borrow::Cow;

use catchment_model::{Figures, Run, Share};

use super::table::{FieldValues, Layer, Table};
use super::{layers, summary, tables, wkb};
use crate::source::Source;
use crate::{qgis, report};

/// What the folder of a run would hold, for a program that needs no files.
pub struct Contents<'a> {
    run: &'a Run,
    figures: &'a Figures,
    colors: Vec<String>,
    unserved: Vec<&'a Share>,
}

/// A table or a map layer, column by column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sheet {
    /// Each column's name and cells, in the order of the file.
    pub columns: Vec<(String, Cells)>,
    /// For a layer, each row's well-known binary in longitude and latitude.
    pub geometries: Vec<Option<Vec<u8>>>,
}

/// The cells of a column.
#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    /// A blank is `None`.
    Texts(Vec<Option<String>>),
    /// Rounded as in the file. A blank is `NaN`.
    Numbers(Vec<f64>),
}

/// How QGIS shows a layer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Look {
    /// The name of the layer's file, without the extension.
    pub name: &'static str,
    /// Its name in the legend.
    pub title: String,
    /// `Point`, `LineString` or `MultiPolygon`.
    pub geometry_type: &'static str,
    /// The text of its `.qml` file.
    pub style: String,
    /// Whether it is switched on at first.
    pub is_shown: bool,
}

impl<'a> Contents<'a> {
    /// `figures` must be those of `run`.
    pub fn of(run: &'a Run, figures: &'a Figures) -> Self {
        Self { run, figures, colors: crate::colors_of(run), unserved: layers::unserved_shares(run) }
    }

    fn source(&self) -> Source<'_> {
        Source { run: self.run, figures: self.figures, colors: &self.colors }
    }

    fn layers(&self) -> Vec<Layer<'_>> {
        layers::all(self.source(), &self.unserved)
    }

    /// The names of the CSV files, without the extension.
    pub fn table_names(&self) -> Vec<&'static str> {
        tables::all(self.source()).iter().map(|table| table.name).collect()
    }

    /// The table with one of those names.
    pub fn table(&self, name: &str) -> Option<Sheet> {
        tables::all(self.source()).iter().find(|table| table.name == name).map(sheet)
    }

    /// The map layers, from top to bottom.
    pub fn looks(&self) -> Vec<Look> {
        let look = |layer: &Layer<'_>| Look {
            name: layer.table.name,
            title: qgis::legend_name(self.source(), layer.theme),
            geometry_type: layer.geometries.type_name(),
            style: qgis::style(self.source(), layer),
            is_shown: qgis::is_shown(layer),
        };
        self.layers().iter().map(look).collect()
    }

    /// The map layer with the name of one of those.
    pub fn layer(&self, name: &str) -> Option<Sheet> {
        let layer = self.layers().into_iter().find(|layer| layer.table.name == name)?;
        let geometry = |row| {
            let mut bytes = Vec::new();
            wkb::push(&mut bytes, &layer.geometries, row).map(|()| bytes)
        };
        let geometries = (0..layer.table.rows).map(geometry).collect();
        Some(Sheet { geometries, ..sheet(&layer.table) })
    }

    /// The text of `report.html`.
    pub fn report(&self) -> String {
        report::of_run(self.source())
    }

    /// The text of `summary.json`.
    pub fn summary(run: &Run, figures: &Figures) -> String {
        summary::json(run, figures)
    }
}

fn sheet(table: &Table<'_>) -> Sheet {
    let rows = || 0..table.rows;
    let cells = |values: &FieldValues<'_>| match values {
        FieldValues::Text(get) => {
            Cells::Texts(rows().map(|row| get(row).map(Cow::into_owned)).collect())
        }
        FieldValues::Number(get) => {
            Cells::Numbers(rows().map(|row| get(row).map_or(f64::NAN, |it| it.rounded())).collect())
        }
    };
    let columns = table.fields.iter().map(|field| (field.name.clone(), cells(&field.values)));
    Sheet { columns: columns.collect(), geometries: Vec::new() }
}
