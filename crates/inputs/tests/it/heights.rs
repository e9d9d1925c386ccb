//! Heights of the ground, from GeoTIFFs and .hgt tiles.

use std::io::Write;

use catchment_inputs::*;
use geo::Rect;

use crate::make::{self, GeoTiff};
use crate::{File, assert_has, assert_refused, at, file};

fn read(files: &[&File], area: Rect) -> Result<Loaded<Heights>, Error> {
    Heights::read(
        &files.iter().map(|file| &file.path).collect::<Vec<_>>(),
        &Default::default(),
        area,
    )
}

fn world() -> Rect {
    Rect::new((-180.0, -90.0), (180.0, 90.0))
}

fn hgt(samples: [i16; 9]) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_be_bytes()).collect()
}

#[test]
fn heights_are_interpolated_around_voids() {
    let grid =
        file("t.tif", GeoTiff::in_degrees(&[10.0, 20.0, -99999.0, 30.0, 40.0, -32768.0]).bytes());
    let loaded = read(&[&grid], Rect::new((10.0, 49.0), (12.0, 50.0))).unwrap();
    assert_has(&loaded.note, &["t.tif: heights from 10 to 40 m"]);
    let height = |lon, lat| loaded.value.at(at(lon, lat));
    assert_eq!(height(10.25, 49.75), Some(10.0));
    assert_eq!(height(10.5, 49.5), Some(25.0));
    assert_eq!(height(10.375, 49.25), Some(32.5));
    assert_eq!(height(10.0625, 49.9375), Some(10.0));
    assert_eq!(height(10.875, 49.5), Some(30.0));
    assert_eq!([height(11.25, 49.75), height(11.25, 49.25), height(9.9, 49.75)], [None; 3]);
    assert_refused(
        read(&[&grid], Rect::new((0.0, 0.0), (1.0, 1.0))),
        &["t.tif", "no heights on the map"],
    );
}

#[test]
fn projected_heights_in_feet() {
    let (corner, keys) =
        ((620_002.452, 5_617_893.020), vec![[1024, 1], [3072, 32630], [4099, 9002]]);
    let raster =
        GeoTiff { corner, cell_size: 100.0, keys, ..GeoTiff::in_degrees(&[100.0, 0.0, 0.0]) };
    let area = Rect::new((-1.3001, 50.6999), (-1.2999, 50.7001));
    let heights = read(&[&file("t.tif", raster.bytes())], area).unwrap().value;
    assert!((heights.at(at(-1.3, 50.7)).unwrap() - 30.48).abs() < 0.01);
}

#[test]
fn tiles_lie_where_their_names_say() {
    let (west, east) = (hgt([1, 2, 3, 4, 5, 6, 7, 8, 9]), hgt([3, 0, 0, 6, 16, 0, 9, 0, -32768]));
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&east).unwrap();
    let loose = [file("S17E179.hgt", &west), file("s17w180.hgt.gz", packed.finish().unwrap())];
    let zipped =
        file("t.zip", make::zip(&[("a/S17E179.SRTMGL1.hgt", &west), ("S17W180.HGT", &east)]));
    for files in [&[&loose[0], &loose[1]][..], &[&zipped]] {
        let heights = read(files, Rect::new((179.0, -17.0), (181.0, -16.0))).unwrap().value;
        let found =
            [(179.0, -16.0), (179.25, -16.75), (180.0, -16.5), (-179.625, -16.5), (-179.0, -17.0)];
        let expected = [Some(1.0), Some(6.0), Some(6.0), Some(13.5), None];
        assert_eq!(found.map(|(lon, lat)| heights.at(at(lon, lat))), expected);
    }
    assert_refused(read(&[&file("tile.hgt", &west)], world()), &["such as N43E007.hgt"]);
    assert_refused(read(&[&file("N00E000.hgt", &west[1..])], world()), &["cut short"]);
    assert_refused(read(&[&file("t.csv", "x,y")], world()), &["no GeoTIFF"]);
}
