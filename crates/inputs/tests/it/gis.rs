//! GeoJSON, GeoPackage, Shapefile and coordinate systems.

use catchment_inputs::*;
use geo::{Area, Contains};

use crate::make::{self, square};
use crate::{File, assert_has, assert_refused, at, csv, file};

/// Longitude -1.3, latitude 50.7 on the British National Grid. Expected values are GDAL's.
const ON_GRID: (f64, f64) = (449_532.299, 89_162.152);

#[track_caller]
fn assert_near(file: &File, lon: f64, lat: f64) {
    let found = file.centers().unwrap().value.list[0].position.unwrap();
    assert!(found.distance(at(lon, lat)).0 < 1.0, "{found:?}");
}

fn shapes(file: &File, input: Input) -> Result<Vec<Shape>, Error> {
    file.dataset().shapes(input).map(|loaded| loaded.value.list)
}

fn shapefile(shapes: &[Vec<u8>], fields: &[&str], rows: &[&[u8]]) -> File {
    let [shp, shx] = make::shp(shapes);
    file("t.shp", shp).beside("shx", shx).beside("dbf", make::dbf(fields, rows))
}

#[test]
fn geojson_forms() {
    let point = r#"{"type":"Point","coordinates":[1.5,50]}"#;
    let feature = |geometry: &str| {
        format!(
            r#"{{"type":"Feature","id":1,"properties":{{"capacity":"30"}},"geometry":{geometry}}}"#
        )
    };
    for text in [
        feature(point),
        format!(r#"{{"features":[{}],"type":"FeatureCollection","crs":null}}"#, feature(point)),
        format!("\u{feff}[{}]", feature(point)),
        feature(r#"{"type":"Point","coordinates":["1.5","50",12]}"#),
        feature(r#"{"type":"MultiPoint","coordinates":[[1,50],[2,50]]}"#),
        feature(&format!(r#"{{"type":"GeometryCollection","geometries":[{point}]}}"#)),
        feature("null").replace(r#""30""#, r#"30.0,"lon":1.5,"lat":50"#),
    ] {
        assert_eq!(file("t.json", &text).listing(), "1  1.5 50 30", "{text}");
    }
    assert_eq!(csv(format!("{point}\n{point}")).listing(), "1  1.5 50 0|2  1.5 50 0");
    let long_id = feature(point).replace(r#""id":1"#, r#""id":12345678901234567890123"#);
    assert_eq!(csv(long_id).centers().unwrap().value.list[0].id, "12345678901234567890123");
    let holed = format!("[{},{}]", feature(point), feature("null").replace(":1,", ":2,"));
    assert_refused(csv(holed).centers(), &["feature 2: has no geometry"]);
    let barred = csv(feature(point).replace(r#""capacity":"30""#, r#""barred_centers":["a",7]"#));
    assert_eq!(barred.demand().unwrap().value.barred_centers(0).collect::<Vec<_>>(), ["a", "7"]);
}

#[test]
fn a_center_may_be_a_polygon() {
    let horseshoe = csv("geom\n\"POLYGON((0 0,3 0,3 3,2 3,2 1,1 1,1 3,0 3,0 0))\"");
    let center = horseshoe.centers().unwrap().value.list.remove(0);
    let position = center.position.unwrap();
    assert!(center.grounds.unwrap().contains(&geo::Point::new(position.lon, position.lat)));
    assert_refused(csv("geom\n\"LINESTRING(0 0,1 1)\"").centers(), &["line 2", "is a line"]);
}

#[test]
fn systems_by_code_and_by_esri_name() {
    let table =
        |(x, y), crs: &str| csv(format!("x,y\n{x:.4},{y:.4}")).with(&format!("crs = '{crs}'"));
    assert_near(&table(ON_GRID, "EPSG:27700"), -1.3, 50.7);
    assert_near(&table(ON_GRID, &make::british_grid()), -1.3, 50.7);
    assert_near(&table((-144_715.338, 6_568_397.781), "epsg:3857"), -1.3, 50.7);
    assert_near(&table((620_052.452, 5_617_843.020), "32630"), -1.3, 50.7);
    assert_near(&table((-97_966.419, 5_946_578.677), "ESRI:54009"), -1.3, 50.7);
    let dutch = "False_Easting=155000 False_Northing=463000 Central_Meridian=5.38763888888889 \
                 Scale_Factor=0.9999079 Latitude_Of_Origin=52.1561605555556";
    let dutch =
        make::esri_wkt("Amersfoort", "6377397.155,299.1528128", "Double_Stereographic", dutch, 1.0);
    assert_near(&table((135_321.218, 456_900.428), &dutch), 5.1, 52.1);
    let grs80 = "6378137,298.257222101";
    let feet = "False_Easting=984250 Central_Meridian=-74 Standard_Parallel_1=41.0333333333333 \
                Standard_Parallel_2=40.6666666666667 Latitude_Of_Origin=40.1666666666667";
    let feet = make::esri_wkt(
        "North_American_1983",
        grs80,
        "Lambert_Conformal_Conic",
        feet,
        1200.0 / 3937.0,
    );
    assert_near(&table((998_114.041, 194_309.296), &feet), -73.95, 40.7);
    let greek = "False_Easting=500000 Central_Meridian=24 Scale_Factor=0.9996";
    let greek = make::esri_wkt("GGRS_1987", grs80, "Transverse_Mercator", greek, 1.0);
    assert_near(&table((473_511.081, 4_205_569.560), &greek), 23.7, 38.0);

    assert_refused(
        table(ON_GRID, &make::british_grid().replace("OSGB", "Other")).centers(),
        &["no known shift"],
    );
    assert_refused(table(ON_GRID, "EPSG:1").centers(), &["--crs", "no known code"]);
}

#[test]
fn the_flag_applies_to_files_that_state_no_system() {
    let (x, y) = ON_GRID;
    let bare = format!(r#"{{"type":"Point","coordinates":[{x},{y}]}}"#);
    assert_refused(csv(&bare).centers(), &["are not degrees", "--crs centers=EPSG:CODE"]);
    assert_refused(csv(format!("Easting,Northing\n{x},{y}")).centers(), &["are not degrees"]);
    assert_near(&csv(&bare).with("crs = 'EPSG:27700'"), -1.3, 50.7);
    let member = r#"{"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::27700"}},"#;
    assert_near(&csv(bare.replace('{', member)).with("crs = 'EPSG:3857'"), -1.3, 50.7);
    assert_near(&csv(format!("geom,id\nSRID=27700;POINT({x} {y}),a")), -1.3, 50.7);
    let degrees = csv("lon,lat\n-1.3,50.7").with("crs = 'EPSG:27700'");
    assert_near(&degrees, -1.3, 50.7);
    assert_has(&degrees.centers().unwrap().notices[0].to_string(), &["holds degrees"]);
}

#[test]
fn geopackages() {
    let points = ("my \"schools\"", "POINT", make::wkb_point(ON_GRID.0, ON_GRID.1));
    let areas = (
        "wards",
        "MULTIPOLYGON",
        make::wkb_multipolygon(&[square(4e5, 9e4, 9.0), square(5e5, 9e4, 9.0)]),
    );
    let both = file(
        "a %20?#.gpkg",
        make::geopackage(27700, &[points.clone(), areas], "PRAGMA journal_mode = WAL"),
    );
    assert_refused(both.centers(), &["\"wards\"", "--layer centers=NAME"]);
    assert_eq!(shapes(&both, Input::Boundary).unwrap()[0].polygons.0.len(), 2);
    let both = both.with("layer = 'My \"Schools\"'");
    assert_near(&both, -1.3, 50.7);
    assert!(both.listing().starts_with("007 my") && both.listing().ends_with(" 1.125"));
    assert_eq!(std::fs::read_dir(both.path.parent().unwrap()).unwrap().count(), 1);

    // Edits that an open QGIS has saved are still in the journal.
    let editor = rusqlite::Connection::open(&both.path).unwrap();
    editor.execute("UPDATE 'my \"schools\"' SET capacity = 60", []).unwrap();
    assert!(both.listing().ends_with(" 60"));
    assert_eq!(input_files(&both.path).len(), 2);

    let endless = "UPDATE gpkg_contents SET table_name = 'v'; CREATE VIEW v AS WITH RECURSIVE \
                   n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT x FROM n WHERE x < 0";
    assert_refused(
        file("t.gpkg", make::geopackage(4326, &[points], endless)).centers(),
        &["too long"],
    );
}

#[test]
fn shapefiles() {
    let points = [make::shp_point(ON_GRID.0, ON_GRID.1), make::shp_point(1.0, 1.0)];
    let fields = ["ID:C", "NAME:C", "net_places:N"];
    let rows: [&[u8]; 2] = [b" 007|\xd8\xea\xee\xeb\xe0|1.250000", b"*008|deleted|1"];
    let loose = shapefile(&points, &fields, &rows).with("columns.capacity = 'net_places_2024'");
    assert_refused(loose.centers(), &["--crs"]);
    let loose = loose.beside("PRJ", make::british_grid()).beside("cpg", "1251");
    assert_near(&loose, -1.3, 50.7);
    assert!(loose.listing().starts_with("007 Школа") && loose.listing().ends_with(" 1.25"));

    let parts = input_files(&loose.path);
    assert_eq!(parts.len(), 5);
    let member = |path: &std::path::PathBuf| {
        (format!("data/{}", path.file_name().unwrap().display()), std::fs::read(path).unwrap())
    };
    let mut members: Vec<_> = parts.iter().map(member).collect();
    members.push(("__MACOSX/data/._t.shp".into(), vec![0]));
    let zipped = file("t.zip", make::zip(&members)).with("columns.capacity = 'net_places'");
    assert_eq!(zipped.listing(), loose.listing());

    std::fs::remove_file(&parts[1]).unwrap();
    assert_eq!(zipped.listing(), loose.listing());
    std::fs::remove_file(&parts[2]).unwrap();
    assert_refused(loose.centers(), &[".dbf file is missing"]);
    assert_refused(shapefile(&points, &fields, &rows[..1]).centers(), &["2 shapes but 1 rows"]);
}

#[test]
fn rings_are_sorted_closed_and_oriented() {
    let reversed = |ring: make::Ring| ring.into_iter().rev().collect::<Vec<_>>();
    let (lake, island) = (reversed(square(2.0, 2.0, 6.0)), square(4.0, 4.0, 2.0));
    let rings = [lake, island, square(0.0, 0.0, 10.0), reversed(square(20.0, 0.0, 1.0))];
    let nested = shapefile(&[make::shp_polygon(&rings)], &["id:N"], &[b" 7.000"]);
    let zone = shapes(&nested, Input::Current).unwrap().remove(0);
    assert_eq!((zone.polygons.0.len(), zone.polygons.signed_area()), (3, 100.0 - 36.0 + 4.0 + 1.0));
    assert_eq!(zone.label.unwrap(), "7");

    let hole_first = csv(
        r#"{"type":"Polygon","coordinates":[[[1,1],[2,1],[2,2],[1,2]],[[0,0],[0,4],[4,4],[4,0]]]}"#,
    );
    let polygon = shapes(&hole_first, Input::Boundary).unwrap().remove(0).polygons.0.remove(0);
    assert_eq!((polygon.signed_area(), polygon.exterior().0.len()), (15.0, 5));
    assert_refused(shapes(&hole_first, Input::Current), &["--current-column NAME"]);
}

#[test]
fn each_input_takes_its_own_kinds_of_shape() {
    let line = csv("wkt\n\"LINESTRING(0 0,1 1,1 0)\"");
    assert_eq!(shapes(&line, Input::Avoid).unwrap()[0].lines.0.len(), 1);
    assert_refused(shapes(&line, Input::Boundary), &["line 2", "not closed"]);
    let mixed = csv("center_id;wkt\na|b;LINESTRING(0 0,1 1,1 0,0 0)\nc;POINT(1 1)");
    assert_eq!(shapes(&mixed, Input::Boundary).unwrap()[0].polygons.signed_area(), 0.5);
    assert_refused(shapes(&mixed, Input::Bar), &["line 3", "is a point"]);
}

#[test]
fn a_polygon_whose_rings_cross_gets_a_position() {
    let wkt = "POLYGON((-0.0 0.0,3.0 0.0,3.0 3.0,2.0 5.421010862427522e-20,1.34178037821937e-309 3.0,0.0 0.0),\
               (1.0 0.2,2.25 0.2,2.0 0.5,1.0 0.2))";
    let center = csv(format!("wkt\n\"{wkt}\"")).centers().unwrap().value.list.remove(0);
    let position = center.position.unwrap();
    assert!((0.0..=3.0).contains(&position.lon) && (0.0..=3.0).contains(&position.lat));
}
