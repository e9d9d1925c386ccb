//! Each mistake gets a message with its place, its cause and its remedy.

use catchment_inputs::*;
use geo::Rect;

use crate::{assert_has, assert_refused, csv, file, make};

#[test]
fn faulty_rows_are_listed_together() {
    let table = csv(
        "id,name,lon,lat,capacity,penalty,penalty_step\r\na,\"two\r\nlines\",1,50,5,,\r\na,,1,50,5,,\r\n\
         b,,1,50,,,\r\nc,,1,50,-3,,\r\nd,,1,50,1e30,,\r\ne,,1,50,5,0:9|5:3,\r\nf,,1,50,5,hard,2\r\n\
         ,,1,50,5,,\r\ng,,1,95,5,,\r\nh,St A, B,1,50,5,1,2\r\n6.08E+10,,1,50,5,,",
    );
    let expected = [
        "t.csv has 10 faults",
        "line 4: id \"a\" is also on line 2",
        "line 5: capacity is blank; fill it in, or add --capacity",
        "line 6: capacity \"-3\" is negative",
        "line 7: capacity \"1e30\" is too large",
        "line 8: penalty \"0:9|5:3\" falls",
        "line 9: penalty \"hard\" cannot take a step",
        "line 10: id is blank",
        "line 11: 1.0, 95.0 is no place on Earth",
        "line 12: has 8 cells but the header has 7",
        "line 13: id \"6.08E+10\" was rounded",
    ];
    assert_refused(table.centers(), &expected);
    let many = csv(format!("x,y,pop\n{}", "1,2,\n".repeat(500)));
    assert_refused(
        many.demand(),
        &["500 faults", "line 21: pop is blank; write 0", "and 480 more"],
    );
    assert_refused(csv("x,y,pop\n1,2,9e10\n1,2,9e10").demand(), &["adds up to more than"]);
}

#[test]
fn a_default_capacity_excuses_a_blank_one() {
    let (table, mut needs) = (csv("x,y,capacity\n1,2,"), CenterNeeds::default());
    needs.has_default_capacity = true;
    assert_eq!(table.dataset().centers(&needs).unwrap().value.list[0].stated.capacity, None);
}

#[test]
fn rows_that_may_have_shifted_are_reported() {
    assert_refused(csv("name,x,y\n\"A,1,2\nB,1,2\n").centers(), &["line 2", "quote opens here"]);
    assert_refused(
        csv("name,x,y\n\"A,1,2\n\"B\",1,2\n").centers(),
        &["line 2", "quote opens here"],
    );
    let table = csv("x,y,capacity,remark\n1,2,30,\n1,2,1,200,\n1,2,40,\n1,2,5");
    assert_refused(table.centers(), &["from line 3", "--trust rows"]);
    let warnings = crate::warnings(&table.with("trust = ['rows']").centers().unwrap());
    assert_has(&warnings, &["more cells than the header, from line 3", "fewer cells"]);
}

#[test]
fn swapped_coordinates_and_null_island() {
    let check = |rows: &str, extent| {
        csv(format!("X,Y\n{rows}")).centers().unwrap().value.check_extent(extent)
    };
    let wight = Rect::new((-1.6, 50.5), (-1.0, 50.8));
    let remedy = "--column centers.lon=Y --column centers.lat=X";
    assert_refused(check("50.6,-1.2\n50.7,-1.3", wight), &["are swapped", remedy]);
    assert_refused(
        check("-1.2,50.6\n50.7,-1.3\n0,0", wight),
        &["line 3", "swap them", "line 4: lies at 0, 0"],
    );
    assert_eq!(check("-1.2,50.6\n2.3,48.8", wight), Ok(()));
    assert_eq!(check("0,0", Rect::new((-1.0, -1.0), (1.0, 1.0))), Ok(()));
    assert_eq!(check("-179.5,-16", Rect::new((179.0, -17.0), (181.0, -15.0))), Ok(()));
    // A file of all Nigeria has points that mirror Abuja.
    assert_eq!(check("7.5,9\n9,7.5\n3,6\n8,12", Rect::new((7.0, 8.6), (7.8, 9.4))), Ok(()));
    assert_refused(csv("X,Y\n37.7,-122.4").centers(), &["are swapped", remedy]);

    let outline = csv("wkt\n\"POLYGON((50.6 -1.2,50.7 -1.2,50.7 -1.3))\"");
    let shapes = outline.dataset().shapes(Input::Boundary).unwrap().value;
    assert_refused(shapes.check_extent(wight), &["are swapped", "QGIS"]);
    assert_refused(
        csv("x,y\n0,0").demand().unwrap().value.check_extent(wight),
        &["line 2", "0, 0"],
    );
}

#[test]
fn other_kinds_of_file_are_named() {
    let ods = make::zip(&[("content.xml", "")]);
    let cases: [(&[u8], &str); 11] = [
        (b"", "is empty"),
        (b"id,lon,lat\n", "no rows"),
        (b"a,1.5,50.5\nb,1.6,50.6", "add a header row"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (&ods, "save it as .xlsx"),
        (b"\x1f\x8b\x08", "unpack it"),
        (b"II*\0", "only --demand"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader", "--centers-tag"),
        (b"{\"error\": 404}", "not GeoJSON"),
        (b"{\"type\": \"FeatureCollection\",\n\"features\": [", "line 2: is not valid JSON"),
    ];
    for (content, cause) in cases {
        assert_refused(csv(content).centers(), &["t.csv", cause]);
    }
    let mut gone = csv("");
    gone.path.set_file_name("gone.csv");
    assert_refused(gone.centers(), &["gone.csv", "no such file"]);
}

#[test]
fn limits_are_refused() {
    let huge = csv("");
    std::fs::File::create(&huge.path).unwrap().set_len(4_000_000_001).unwrap();
    assert_refused(huge.centers(), &["4 GB"]);
    assert_refused(csv("a,".repeat(100_001)).centers(), &["100000 columns"]);
    let sparse = format!("x,y{}\n{}", ",a".repeat(5000), "1,2\n".repeat(5000));
    assert_refused(csv(sparse).centers(), &["nearly all blank"]);
    let bomb = make::zip(&[("a.csv", vec![b'0'; 51_000_000])]);
    assert_refused(file("t.zip", bomb).centers(), &["500 times its size"]);

    let deep = 20_000;
    let wkt = format!("wkt\n{}", "GEOMETRYCOLLECTION(".repeat(deep));
    assert_refused(csv(wkt).centers(), &["at most 16 deep"]);
    let json = r#"{"type":"GeometryCollection","geometries":["#.repeat(deep) + &"]}".repeat(deep);
    assert_refused(csv(json).centers(), &["more than 16 deep"]);
    let wkb = [1, 7, 0, 0, 0, 1, 0, 0, 0].repeat(deep);
    let nested = make::geopackage(4326, &[("a", "GEOMETRY", wkb)], "");
    assert_refused(file("t.gpkg", nested).centers(), &["more than 16 deep"]);
    let prj = format!("crs = '{}'", "A[".repeat(deep));
    assert_refused(csv("x,y\n1,2").with(&prj).centers(), &["--crs cannot be used"]);
}
