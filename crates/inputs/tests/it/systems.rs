//! Coordinate systems. Expected positions are PROJ's.

use geo::Rect;

use crate::{File, assert_has, assert_refused, at, csv, stored, warnings};

fn table(crs: &str, xy: &str) -> File {
    let mut table = csv(format!("x y\n{xy}").replace(' ', ",")).with("decimal = 'point'");
    table.options.crs = Some(crs.to_owned());
    table
}

#[track_caller]
fn assert_within(meters: f64, crs: &str, xy: &str, lon: f64, lat: f64) {
    let found = table(crs, xy).centers().unwrap().value.list[0].position.unwrap();
    assert!(found.distance(at(lon, lat)).0 < meters, "{crs}: {found:?}");
}

#[test]
fn codes_with_their_axes_units_and_shifts() {
    for (crs, xy, lon, lat) in [
        ("EPSG:5513", "1043823.2 743011.7", 14.42, 50.08),
        ("EPSG:2065", "1043823.2 743011.7", 14.42, 50.08),
        ("ESRI:102067", "-743011.7 -1043823.2", 14.42, 50.08),
        ("EPSG:3167", "20411.575 17328.798", 101.69, 3.15),
        ("EPSG:4807", "0.01499 54.27785", 2.35, 48.85),
        ("EPSG:9794", "652301.6 6861302.7", 2.35, 48.85),
        ("EPSG:9210", "603697.0 1192284.9", 106.7, 10.78),
        ("EPSG:9155", "346642.7 6297606.8", -70.65, -33.45),
        ("EPSG:9473", "1146236.1 -4191696.4", 144.96, -37.81),
        ("ESRI:102718", "989791.5 212522.5", -73.98, 40.75),
        ("EPSG:3844", "587700.4 326177.2", 26.1, 44.43),
        ("EPSG:7405", "449532.3 89162.2", -1.3, 50.7),
        ("EPSG:27700+5701", "449532.3 89162.2", -1.3, 50.7),
        ("+init=epsg:27700", "449532.3 89162.2", -1.3, 50.7),
        ("+proj=utm +zone=30 +datum=WGS84 +units=km", "620.0525 5617.843", -1.3, 50.7),
        (
            "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +datum=OSGB36",
            "449532.3 89162.2",
            -1.3,
            50.7,
        ),
    ] {
        assert_within(2.0, crs, xy, lon, lat);
    }
}

#[test]
fn esri_names_of_datums() {
    let prj = |code| std::fs::read_to_string(stored(&format!("crs/{code}.prj")).path).unwrap();
    for (code, xy, lon, lat) in [
        (3021, "1628909.6 6580989.3", 18.07, 59.33),
        (20255, "320310.7 5813120.6", 144.96, -37.81),
        (24878, "278146.3 8667460.4", -77.04, -12.05),
        (21897, "1000832.9 1012584.2", -74.07, 4.71),
        (2932, "231633.7 393007.8", 51.53, 25.29),
    ] {
        assert_within(2.0, &prj(code), xy, lon, lat);
    }
    let odd = prj(3021).replace("Central_Meridian", "Middle");
    assert_refused(table(&odd, "1628000 6580000").centers(), &["parameter \"Middle\""]);
}

#[test]
fn doubtful_positions_are_refused_and_rough_ones_have_a_warning() {
    let warning = |crs, xy| warnings(&table(crs, xy).centers().unwrap());
    assert_eq!(warning("EPSG:27700", "449532 89162"), "");
    assert_has(&warning("EPSG:26392", "670000 600000"), &["EPSG:26392", "may be 15 m off"]);
    assert_refused(table("EPSG:8044", "1000 2000").centers(), &["no known shift"]);
    assert_refused(table("EPSG:27700", "620052 5617843").centers(), &["far from the area"]);
}

#[test]
fn a_northing_in_the_x_column_is_noticed() {
    let warsaw = Rect::new((20.9, 52.1), (21.1, 52.3));
    let check = |xy| table("EPSG:2180", xy).centers().unwrap().value.check_extent(warsaw);
    assert_eq!(check("637231 486786"), Ok(()));
    assert_refused(check("486786 637231"), &["easting and northing are swapped", "centers.lon=y"]);
    assert_refused(table("EPSG:31467", "5550000 3480000").centers(), &["are swapped"]);
}

#[test]
fn a_stray_letter_in_an_angle_is_refused() {
    for term in ["+pm=parisé", "+lon_0=2é"] {
        let table = table(&format!("+proj=tmerc {term}"), "400000 90000");
        assert_refused(table.centers(), &["--crs cannot be used"]);
    }
}
