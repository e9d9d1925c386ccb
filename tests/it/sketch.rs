//! Maps, points and rasters that are drawn in meters east and north of 0°, 0°.

use std::fmt::Write;

use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

use crate::encode::{Form, Osm};
use crate::support::Desk;

pub type At = [i64; 2];
pub const ROAD: &str = "highway=unclassified";
const METERS_PER_DEGREE: f64 = 111_195.0;

pub fn degrees(at: At) -> [f64; 2] {
    at.map(|meters| meters as f64 / METERS_PER_DEGREE)
}

#[derive(Clone, Default)]
pub struct Sketch(Osm);

impl Sketch {
    /// Ways meet where they share a point. `tags` are like `highway=path bridge=yes`.
    pub fn way(mut self, tags: &str, points: &[At]) -> Self {
        let nodes = &mut self.0.nodes;
        let node = |&at: &At| {
            let position = degrees(at).map(|it| (it * 1e7).round() as i64);
            let known = nodes.iter().position(|node| node.1 == position);
            known.map_or_else(
                || {
                    nodes.push((nodes.len() as i64 + 1, position, Vec::new()));
                    nodes.len()
                },
                |place| place + 1,
            ) as i64
        };
        let ids = points.iter().map(node).collect();
        let tags = tags.split(' ').filter_map(|tag| tag.split_once('='));
        let tags = tags.map(|(key, value)| (key.into(), value.into())).collect();
        self.0.ways.push((self.0.ways.len() as i64 + 1, ids, tags));
        self
    }

    /// As `map.pbf`.
    pub fn save(&self, desk: &Desk) {
        std::fs::write(desk.path("map.pbf"), self.0.encode(Form::default())).unwrap();
    }
}

/// Their ids count from 0, and each has 10 in the column `column`.
pub fn write_points(desk: &Desk, name: &str, column: &str, points: &[At]) {
    let mut table = format!("id,lon,lat,{column}\n");
    for (id, &at) in points.iter().enumerate() {
        let [lon, lat] = degrees(at);
        writeln!(table, "p{id},{lon:.7},{lat:.7},10").unwrap();
    }
    desk.write(name, &table);
}

/// Cells of 100 m between two corners, with the `value` at the middle of each.
pub fn write_raster(desk: &Desk, name: &str, [least, most]: [At; 2], value: impl Fn(At) -> f32) {
    let [columns, rows] = [0, 1].map(|axis| (most[axis] - least[axis]) / 100);
    let middle =
        |cell: i64| [least[0] + cell % columns * 100 + 50, most[1] - cell / columns * 100 - 50];
    let values: Vec<f32> = (0..columns * rows).map(middle).map(value).collect();
    let mut encoder = TiffEncoder::new(std::fs::File::create(desk.path(name)).unwrap()).unwrap();
    let mut image = encoder.new_image::<Gray32Float>(columns as u32, rows as u32).unwrap();
    let ([side, _], [west, north]) = (degrees([100, 0]), degrees([least[0], most[1]]));
    let tags = image.encoder();
    tags.write_tag(Tag::ModelPixelScaleTag, &[side, side, 0.0][..]).unwrap();
    tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, west, north, 0.0][..]).unwrap();
    let wgs_84 = [1u16, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326];
    tags.write_tag(Tag::GeoKeyDirectoryTag, &wgs_84[..]).unwrap();
    image.write_data(&values).unwrap();
}
