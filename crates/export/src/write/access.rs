//! The folder of a study of access.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use catchment_model::{Access, TravelTimes};
use catchment_units::Amount;
use serde_json::{Value, json};
use tiff::encoder::colortype::Gray32Float;
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder};
use tiff::tags::Tag;

use super::folder::Output;
use super::table::{Geometries, Layer, Number, Table, Theme};
use super::{Folder, csv, geojson};
use crate::{Error, report};

/// A version, and three keys: the model is geographic, a pixel is an area, and the system is WGS 84.
const GEO_KEYS: [u16; 16] = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326];

impl Folder {
    /// Writes the tables, the layers, the raster of times and the report.
    ///
    /// # Errors
    /// As for [`write_run`](Self::write_run).
    pub fn write_access(&mut self, access: &Access) -> Result<(), Error> {
        let Access { run, limits, areas, isochrones, times } = access;
        let mut loads = vec![Amount::ZERO; run.centers.len()];
        for share in &run.chosen.shares {
            share.center.into_iter().for_each(|center| loads[center.index()] += share.amount);
        }
        let centers = Table::new("centers", loads.len())
            .text("center_id", "", |row| Some(&run.centers[row].id))
            .text("name", "", |row| Some(&run.centers[row].name))
            .position(|row| run.centers[row].position)
            .number("capacity", "", |row| run.centers[row].stated.capacity)
            .number("load", "", |row| Some(loads[row]));
        let share = |row: usize| &run.chosen.shares[row];
        let allotment = Table::new("allotment", run.chosen.shares.len())
            .text("demand_id", "", |row| Some(&run.demand.ids[row]))
            .position(|row| Some(run.demand.positions[row]))
            .text("center_id", "", move |row| {
                Some(&run.centers[share(row).center.ok()?.index()].id)
            })
            .number("amount", "", move |row| Some(share(row).amount))
            .number("cost", "", move |row| share(row).center.is_ok().then(|| share(row).cost))
            .text("reason", "", move |row| Some(share(row).center.err()?.as_str()))
            .carry(&run.demand.columns, |row| row);
        let allotment = super::tables::with_riders(allotment, run, share);
        let transit: Vec<Layer> = super::layers::transit(&run.scenery.transit).collect();
        // The widest comes first, so that a map draws the others on top of it.
        let widest_first = |row: usize| limits.len() - 1 - row;
        let isochrones = Layer {
            theme: Theme::Zones,
            table: Table::new("isochrones", limits.len())
                .number("within", "", move |row| Some(limits[widest_first(row)]))
                .number("people", "", move |row| Some(areas.last()?.within[widest_first(row)])),
            geometries: Geometries::Areas(Box::new(move |row| {
                Some(&isochrones[widest_first(row)].0[..])
            })),
        };
        let districts = Layer {
            theme: Theme::Zones,
            table: table_of(access, areas.len() - 1),
            geometries: Geometries::Areas(Box::new(|row| Some(&areas[row].outline.0[..]))),
        };
        let mut outputs = vec![
            Output::text("report.html", || report::of_access(access, &loads)),
            Output::stream("allotment.csv", |to| csv::write(&allotment, to)),
            Output::stream("isochrones.geojson", |to| geojson::write(&isochrones, to)),
            Output::stream("centers.csv", |to| csv::write(&centers, to)),
            Output::stream("access.csv", |to| csv::write(&table_of(access, areas.len()), to)),
            Output::text("summary.json", || format!("{:#}\n", summary(access))),
        ];
        outputs.extend(
            (!times.minutes.is_empty())
                .then(|| Output::file("travel_time.tif", |path| write_raster(times, path))),
        );
        outputs.extend(
            (areas.len() > 1)
                .then(|| Output::stream("areas.geojson", |to| geojson::write(&districts, to))),
        );
        for layer in &transit {
            outputs.push(Output::stream(format!("{}.geojson", layer.table.name), |to| {
                geojson::write(layer, to)
            }));
        }
        self.stage(outputs)
    }
}

/// The first so many `rows` of the areas.
fn table_of(Access { run, limits, areas, .. }: &Access, rows: usize) -> Table<'_> {
    let mut table = Table::new("access", rows)
        .text("area_id", "", |row| Some(&areas[row].id))
        .text("name", "", |row| Some(&areas[row].name))
        .number("people", "", |row| Some(areas[row].people));
    for (place, limit) in limits.iter().enumerate() {
        table = table
            .number(&format!("within_{limit:#}"), "", move |row| Some(areas[row].within[place]));
    }
    table = table.number("mean_cost", "", |row| areas[row].mean_cost);
    if areas.iter().any(|area| area.places_per_1000.is_some()) {
        table = table
            .number("places_per_1000", "", |row| areas[row].places_per_1000.map(Number::Ratio));
    }
    table.note(run.illustrative.as_deref())
}

fn summary(access @ Access { run, limits, areas, .. }: &Access) -> Value {
    let all = &areas[areas.len() - 1];
    let within = limits
        .iter()
        .zip(&all.within)
        .map(|(limit, people)| json!({ "cost": limit.to_f64(), "amount": people.to_f64() }));
    let served: Amount =
        run.chosen.shares.iter().filter(|it| it.center.is_ok()).map(|it| it.amount).sum();
    let mut summary = json!({
        "format": 1,
        "title": report::heading_of_access(run),
        "cost_unit": "min",
        "demand_total": all.people.to_f64(),
        "served": served.to_f64(),
        "unserved": (all.people - served).to_f64(),
        "mean_cost": all.mean_cost.map(|cost| cost.to_f64()),
        "within": within.collect::<Vec<_>>(),
        "places_per_1000": all.places_per_1000.map(|it| Number::Ratio(it).rounded()),
        "warnings": run.warnings,
        "assumptions": run.assumptions,
    });
    if let Some((riders, _)) = access.riders() {
        summary["riders"] = riders.to_f64().into();
    }
    summary
}

fn write_raster(times: &TravelTimes, path: &Path) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    let mut write = || {
        let mut encoder =
            TiffEncoder::new(&mut file)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
        let mut image =
            encoder.new_image::<Gray32Float>(times.size[0] as u32, times.size[1] as u32)?;
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[times.cell[0], times.cell[1], 0.0][..])?;
        tags.write_tag(
            Tag::ModelTiepointTag,
            &[0.0, 0.0, 0.0, times.corner.lon, times.corner.lat, 0.0][..],
        )?;
        tags.write_tag(Tag::GeoKeyDirectoryTag, &GEO_KEYS[..])?;
        tags.write_tag(Tag::GdalNodata, &*TravelTimes::NO_TRIP.to_string())?;
        image.write_data(&times.minutes)
    };
    write().map_err(io::Error::other)?;
    file.flush()
}
