//! The files of a run folder.

mod access;
mod csv;
mod folder;
mod geojson;
mod geopackage;
mod layers;
mod measures;
mod memory;
mod public;
mod replace;
mod sites;
mod spatial_index;

mod stream;
mod summary;
pub(crate) mod table;
mod tables;
mod text;
mod wkb;

use catchment_model::{Figures, Run};
use catchment_units::{CenterId, Cost, DemandId};

pub use folder::Folder;
use folder::Output;
pub use memory::{Cells, Contents, Look, Sheet};
pub use replace::SetAside;

use crate::source::{Format, GEOPACKAGE, Source, TO_FILL_IN};
use crate::{Comparison, Error, qgis, report};

impl Folder {
    /// Writes the tables, `summary.json`, and as `format` says the layers, project and report.
    /// `figures` are those of `run`.
    ///
    /// # Errors
    /// If a file cannot be written, or would replace one that catchment did not write.
    pub fn write_run(&mut self, run: &Run, figures: &Figures, format: Format) -> Result<(), Error> {
        run.check()?;
        figures.check_against(run)?;
        let colors = crate::colors_of(run);
        let source = Source { run, figures, colors: &colors };
        let mut tables = tables::all(source);
        // The user's own copy may have taken that name.
        if run.sketch.is_some() && self.check_free(TO_FILL_IN).is_ok() {
            tables.push(tables::to_fill_in(run));
        }
        let unserved = layers::unserved_shares(run);
        let layers =
            if format == Format::Tables { Vec::new() } else { layers::all(source, &unserved) };

        // The files that only one thread can make are begun first.
        let mut outputs = Vec::new();
        if format == Format::GeoPackage {
            outputs.push(Output::file(GEOPACKAGE, |path| geopackage::write(source, &layers, path)));
        }
        if format != Format::Tables {
            outputs.push(Output::text("report.html", move || report::of_run(source)));
            outputs.push(Output::text("catchment.qgs", || qgis::project(source, &layers, format)));
        }
        outputs.push(Output::text("summary.json", || summary::json(run, figures)));
        for table in &tables {
            outputs.push(Output::stream(format!("{}.csv", table.name), |to| csv::write(table, to)));
        }
        if format != Format::GeoPackage {
            for layer in &layers {
                let name = layer.table.name;
                outputs.push(Output::stream(format!("{name}.geojson"), |to| {
                    geojson::write(layer, to)
                }));
                outputs
                    .push(Output::text(format!("{name}.qml"), move || qgis::style(source, layer)));
            }
        }
        self.stage(outputs)
    }

    /// Writes `costs.csv`. `row` adds the allowed pairs of one demand point to an empty list, and
    /// is called from many threads. After a choice of sites, its centers are the rows of that.
    ///
    /// # Errors
    /// As for [`write_run`](Self::write_run).
    pub fn write_costs(
        &mut self,
        run: &Run,
        row: impl Fn(DemandId, &mut Vec<(CenterId, Cost)>) + Sync,
    ) -> Result<(), Error> {
        self.stage(vec![Output::stream("costs.csv", |to| csv::write_costs(run, &row, to))])
    }

    /// Writes a `report.html` that compares runs.
    ///
    /// # Errors
    /// As for [`write_run`](Self::write_run).
    pub fn write_comparison(&mut self, comparison: &Comparison) -> Result<(), Error> {
        let html =
            comparison.html().ok_or(Error::Inconsistent("there is no run to compare".into()))?;
        self.write_file("report.html", html.as_bytes())
    }

    /// Writes any further file. `name` is relative, with `/` after a subfolder.
    ///
    /// # Errors
    /// As for [`write_run`](Self::write_run), and if `name` leads out of the folder.
    pub fn write_file(&mut self, name: &str, bytes: &[u8]) -> Result<(), Error> {
        self.stage(vec![Output::stream(name, |to| to.write(bytes))])
    }
}
