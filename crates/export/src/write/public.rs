//! The folders of a comparison and of a publication.

use serde_json::{Map, Value};

use super::folder::Output;
use super::table::{Geometries, Layer, Table, Theme};
use super::{Folder, csv, geojson};
use crate::report::View;
use crate::{Error, Publication};

impl Folder {
    /// Writes `options.csv`, with a row for each run's name and its `summary.json`.
    ///
    /// # Errors
    /// As for [`write_run`](Self::write_run).
    pub fn write_options(&mut self, runs: &[(String, Map<String, Value>)]) -> Result<(), Error> {
        let mut keys: Vec<&String> = Vec::new();
        for (key, value) in runs.iter().flat_map(|run| &run.1) {
            let is_a_figure = matches!(value, Value::Number(_) | Value::Bool(_) | Value::Null)
                || key == "cost_unit";
            keys.extend((is_a_figure && key != "format" && !keys.contains(&key)).then_some(key));
        }
        let cell = |row: usize, key: &str| match runs[row].1.get(key)? {
            Value::Null => None,
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        };
        let mut table = Table::new("options", runs.len())
            .text("run", "", |row| Some(&runs[row].0))
            .text("title", "", move |row| cell(row, "title"));
        for key in keys {
            table = table.text(key, "", move |row| cell(row, key));
        }
        self.stage(vec![Output::stream("options.csv", |to| csv::write(&table, to))])
    }

    /// Writes `index.html`, `zones.geojson`, `streets.csv` and a printable map for each zone.
    ///
    /// # Errors
    /// As for [`write_run`](Self::write_run), and if there is nothing to publish.
    pub fn write_publication(&mut self, publication: &Publication) -> Result<(), Error> {
        let nothing = || Error::Inconsistent("there is no zone to publish".into());
        let views = publication.views().ok_or_else(nothing)?;
        let pages =
            Some(publication.pages(&views)).filter(|it| !it.is_empty()).ok_or_else(nothing)?;
        pages.iter().try_for_each(|(name, text)| self.write_file(name, text.as_bytes()))?;

        let zones: Vec<_> =
            views.iter().flat_map(|view| view.zones.iter().map(move |it| (view, it))).collect();
        let center = |row: usize| &zones[row].0.centers[zones[row].1.center.index()];
        let table = Table::new("zones", zones.len())
            .text("center_id", "", |row| Some(&center(row).id))
            .text("name", "", |row| Some(&center(row).name))
            .text("color", "", |row| Some(&zones[row].0.colors[zones[row].1.center.index()]))
            .text("plan", "", |row| Some(&zones[row].0.name));
        let geometries = Geometries::Areas(Box::new(|row| Some(&zones[row].1.area.0[..])));
        let layer = Layer { theme: Theme::Zones, table, geometries };

        let lists = views.iter().filter_map(|view| Some((view, &**view.street_list.as_ref()?)));
        let parts: Vec<(&View, _, _)> = lists
            .flat_map(|(view, list)| list.parts.iter().map(move |it| (view, list, it)))
            .collect();
        let center = |row: usize| Some(&parts[row].0.centers[parts[row].2.center?.index()]);
        let streets =
            super::tables::street_parts(parts.len(), |row| (parts[row].1, parts[row].2), center)
                .text("plan", "", |row| Some(&parts[row].0.name));
        self.stage(vec![
            Output::stream("zones.geojson", |to| geojson::write(&layer, to)),
            Output::stream("streets.csv", |to| csv::write(&streets, to)),
        ])
    }
}
