//! Headers, markers and formats as offices publish them.

use catchment_inputs::*;
use catchment_model::Fact;
use catchment_units::{Amount, DemandId};
use geo::Area;

use crate::{File, assert_has, assert_refused, csv, file, make, stored, warnings};

#[track_caller]
fn people(file: &File) -> Vec<f64> {
    file.demand().unwrap().value.population.into_iter().map(Amount::to_f64).collect()
}

#[test]
fn headers_of_two_rows() {
    let rows = "Upper,7.41,43.7,1200,40\nLower,7.43,43.7,800,50\n";
    for header in [
        "Village,Coordinates,,Population,Age\n,Longitude,Latitude,,",
        "Villages in 2024\nVillage,Coordinates,,Population,Age\n,Longitude,Latitude,,",
        "Village,Place,Place,Population,Age\nVillage,Lon,Lat,Population,Age",
        "Village,Longitude,Latitude,Population,\n,,,Total,Female",
        "Village,Longitude,Latitude,Population,\n,,,Number,%",
        "Village,Lon,Lat,Population,Age\n#loc+name,#geo+lon,#geo+lat,#population,",
        "Village,Lon,Lat,Population,Age\n,(deg),(deg),persons,-",
        ",,,Population,\nVillage,Longitude,Latitude,All,Male",
        ",,,Count,Percent\nVillage,Longitude,Latitude,Pupils,Population",
    ] {
        assert_eq!(people(&csv(format!("{header}\n{rows}"))), [1200.0, 800.0], "{header}");
    }
    let years = csv(format!("Village,Lon,Lat,Population,\n,,,2020,2024\n{rows}"));
    assert_refused(years.demand(), &["\"Population 2020\", \"Population 2024\" could each be"]);
    assert_eq!(people(&years.with("columns.population = '2024'")), [40.0, 50.0]);

    assert_eq!(people(&stored("tables/demand.xlsx")), [1200.0, 800.0]);
    assert_eq!(
        stored("tables/schools.xlsx").listing(),
        "007 A 7.41 43.735 120|012 B 7.43 43.735 80"
    );
    assert_eq!(people(&csv("id,lon,lat,pop,,\na,1,2,3,,x\nb,1,2,4,5,6")), [3.0, 4.0]);
}

#[test]
fn tick_marks_make_no_header() {
    let ticks =
        "id,population,lon,lat,a,b,c,d,e\np,1,7,43,,,,,\nq,2,7,43,x,x,x,x,x\nr,3,7,43,,x,y,,";
    assert_eq!(people(&csv(ticks)), [1.0, 2.0, 3.0]);
    let unknown =
        csv("Nr,E,N,a,b\n1,7,43,X,Y\n2,7,43,,Y").with("columns = { lon = 'E', lat = 'N' }");
    assert_eq!(people(&unknown), [1.0, 1.0]);
}

#[test]
fn a_percentage_is_never_a_count() {
    let capacity = |header: &str| csv(format!("x,y,{header}\n1,2,210,95")).listing();
    for header in ["Places,Capacity (%)", "Places,% capacity", "Seats,Capacity [per cent]"] {
        assert_eq!(capacity(header), "1  1 2 210", "{header}");
    }
    assert_eq!(people(&csv("x,y,Pupils,% population\n1,2,210,35")), [210.0]);
    assert_eq!(people(&csv("x,y,Pupils,Population (per km2)\n1,2,210,35")), [210.0]);
    assert_eq!(people(&csv("x,y,Pupils,Population\n1,2,210,35%")), [210.0]);

    let mut parts = make::workbook_parts(&[("A", "x|y|Places|Capacity\n#1|#2|#210|~0.95")]);
    let styles = parts.last_mut().unwrap();
    styles.1 = String::from_utf8_lossy(&styles.1).replace("\"14\"", "\"9\"").into_bytes();
    assert_eq!(file("t.xlsx", make::zip(&parts)).listing(), "1  1 2 210");

    let alone = csv("x,y,Population (%)\n1,2,35");
    assert_has(&warnings(&alone.demand().unwrap()), &["holds percentages", "--demand-column"]);
    assert_eq!(people(&alone.with("columns.population = 'Population (%)'")), [35.0]);
}

#[test]
fn rival_columns_are_never_passed_over_in_silence() {
    assert_refused(csv("x,y,Places,Capacity (used)\n1,2,3,4").centers(), &["could each be"]);
    assert_refused(csv("x,y,population,pupils\n1,2,30,4").demand(), &["but so does \"pupils\""]);
    assert_refused(csv("x,y,Population ('000)\n1,2,3").demand(), &["thousands"]);
    assert_refused(
        csv("x,y,density\n1,2,3").with("columns.population = 'density'").demand(),
        &["densities"],
    );
}

#[test]
fn suppressed_counts_take_the_stated_value() {
    let table = csv("x,y,pop\n1,2,10\n1,2,<5\n1,2,*\n1,2,[c]\n1,2,≤ 3\n1,2,..");
    assert_refused(
        table.demand(),
        &["5 faults", "line 3: pop \"<5\" is a suppressed", "--suppressed N"],
    );
    let table = table.with("suppressed = 2.5");
    assert_eq!(people(&table), [10.0, 2.5, 2.5, 2.5, 2.5, 2.5]);
    assert_has(&warnings(&table.demand().unwrap()), &["5 suppressed counts", "as 2.5 each"]);
    assert_refused(csv("x,y,pop\n1,2,many").with("suppressed = 2").demand(), &["is not a number"]);
}

#[test]
fn markers_for_no_position() {
    let missing = ["line 3", "an address that was not found", "--skip-faulty"];
    for marker in ["-999,-999", "99,99", "1.5,-9999"] {
        assert_refused(csv(format!("x,y\n1,2\n{marker}")).demand(), &missing);
    }
    assert_refused(csv("x,y\n449532,89162\n0,0").with("crs = '27700'").demand(), &missing);
    assert_refused(csv("wkt\nPOINT(1 2)\nPOINT(-999 -999)").demand(), &missing);
    assert_eq!(people(&csv("x,y\n5000,2000\n0,0").with("crs = '3857'")), [1.0, 1.0]);
}

#[test]
fn markers_for_no_route() {
    let read = |cells: [&str; 2], options: &str| {
        let table = csv(format!("from,to,cost\nh,a,102\nh,b,{}\nk,a,{}", cells[0], cells[1]));
        let loaded =
            table.with(&format!("trust = ['costs']\n{options}")).dataset().costs().unwrap();
        let allowed = DemandId::all(2).flat_map(|id| loaded.value.trips(id)).count();
        (allowed, warnings(&loaded))
    };
    for marker in ["4294967.295", "2147483647", "35791394.1", "1e20", "9999999", "-1", "-9999"] {
        let (allowed, warning) = read([marker; 2], "");
        assert_eq!(allowed, 1, "{marker}");
        assert_has(&warning, &["took 2 costs", "no route"]);
    }
    assert_eq!(read(["Unreachable", "∞"], ""), (1, String::new()));
    assert_has(&read(["9999"; 2], "").1, &["--no-route 9999"]);
    assert_eq!(read(["9999", "9999.0"], "no_route = '9999'"), (1, String::new()));
    assert_eq!(read(["999", "998"], ""), (3, String::new()));
}

#[test]
fn faulty_records_can_be_skipped_and_are_listed() {
    let table = csv("x,y,pop\n1,2,3\n,2,4\n1,2,-5\n1,2,6,7\n0,0,8\n1,95,9\n1,2,10.5")
        .with("skip_faulty = true");
    let loaded = table.demand().unwrap();
    assert_eq!(people(&table), [3.0, 10.5]);
    let Some(Fact::Lines(skipped)) = loaded.notices.last().unwrap().fact("skipped") else {
        panic!()
    };
    let places: Vec<_> = skipped.iter().map(|fault| fault.fact("place").unwrap().clone()).collect();
    assert_eq!(places, [3, 4, 5, 6, 7].map(|line| Fact::Place(Place::Line(line))));
    assert_has(
        &warnings(&loaded),
        &["t.csv: skipped 5 faulty records", "line 4: pop \"-5\" is negative"],
    );

    let skipping = |text| csv(text).with("skip_faulty = true");
    assert_eq!(skipping("x,y\n1,\n1,2").listing(), "2  1 2 0");
    assert_refused(skipping("x,y,pop\n1,2,a\n1,2,b").demand(), &["2 faults"]);
    assert_refused(skipping("x;y;pop\n1;2;3\n1;2;1.200").demand(), &["--decimal"]);
    let features = r#"[{"geometry":{"type":"Point"}},{"geometry":null},{"geometry":{"type":"Point","coordinates":[1,2]}}]"#;
    assert_eq!(skipping(features).listing(), "3  1 2 0");
}

#[test]
fn other_workbooks_and_kmz() {
    for name in ["clean.ods", "clean.xls", "clean.kmz"] {
        let listing = stored(&format!("tables/{name}")).listing();
        assert_eq!(listing, "007 École Sud -1.25 50.5 1200|8 Nord -1.5 50.75 90", "{name}");
    }
}

#[test]
fn kml_folders() {
    let point = |name: &str| {
        format!(
            "<Placemark><name>{name}</name><ExtendedData><Data name='Places'><value>30</value></Data>\
             </ExtendedData><gx:x/><Point><coordinates> 1.5, 50,0 </coordinates></Point></Placemark>"
        )
    };
    let ring = |side, corners| {
        format!("<{side}><LinearRing><coordinates>{corners}</coordinates></LinearRing></{side}>")
    };
    let rings =
        ring("outerBoundaryIs", "0,0 4,0\n4,4 0,4") + &ring("innerBoundaryIs", "1,1 2,1 2,2 1,2");
    let folder = |name, content| format!("<Folder><name>{name}</name>{content}</Folder>");
    let kml = format!(
        "<?xml version='1.0'?><kml><Document>{}{}{}</Document></kml>",
        folder("North", point("A &amp; B")),
        folder("South", point("<![CDATA[<C>]]>")),
        folder(
            "Town",
            format!(
                "<Placemark><MultiGeometry><Polygon>{rings}</Polygon></MultiGeometry></Placemark>"
            )
        )
    );
    let map = file("t.kml", &kml);
    assert_eq!(map.listing(), "1 A & B 1.5 50 30|2 <C> 1.5 50 30");
    assert_has(&warnings(&map.centers().unwrap()), &["left out \"Town\""]);
    assert_eq!(
        map.dataset().shapes(Input::Boundary).unwrap().value.list[0].polygons.signed_area(),
        15.0
    );
    assert_eq!(map.with("layer = 'south'").listing(), "1 <C> 1.5 50 30");
    assert_refused(csv(&kml[..200]).centers(), &["not valid XML"]);
    assert_refused(csv("<kml><NetworkLink/></kml>").centers(), &["only links to a map online"]);
    assert_refused(csv("<kml>".repeat(50_000)).centers(), &["100 deep"]);
}

#[test]
fn dos_code_pages() {
    assert_has(&stored("tables/cp850.shp").listing(), &["São João"]);
    assert_has(&stored("tables/ldid852.shp").listing(), &["Szkoła Łódź"]);
    assert_eq!(csv(b"name,x,y\nS\xc6o,1,2").with("encoding = 'cp850'").listing(), "1 São 1 2 0");
}

#[test]
fn a_first_page_is_noticed() {
    let point = r#"{"type":"Point","coordinates":[1,2]}"#;
    let warning = |members: &str| {
        warnings(&csv(format!(r#"{{{members},"features":[{point}]}}"#)).demand().unwrap())
    };
    for members in [
        r#""exceededTransferLimit":true"#,
        r#""properties":{"exceededTransferLimit":true}"#,
        r#""totalFeatures":"unknown","links":[{"rel":"self"},{"rel":"next"}]"#,
    ] {
        assert_has(&warning(members), &["only one page"]);
    }
    assert_has(&warning(r#""numberMatched":4500"#), &["1 feature of 4500"]);
    assert_eq!(warning(r#""numberMatched":1,"exceededTransferLimit":false"#), "");
    assert_eq!(people(&csv(format!("\u{1e}{point}\n\u{1e}{point}\n"))), [1.0, 1.0]);
}

#[test]
fn formats_that_are_not_read_are_named() {
    let raster = make::geopackage(4326, &[], "CREATE TABLE gpkg_tile_matrix (a)");
    let cases: [(&str, &[u8], &str); 10] = [
        ("a.tab", b"!table\n!version 300\n", "MapInfo"),
        ("a.txt", b"Version 300\nCharset \"Neutral\"\n", "MapInfo"),
        ("a.asc", b"ncols 3\nnrows 1\n", "ASCII raster; save it from QGIS as a GeoTIFF"),
        ("a.gpkg", &raster, "only a raster"),
        ("a.zip", &make::zip(&[("a.gdb/a00000001.gdbtable", "")]), "geodatabase"),
        ("a.docx", &make::zip(&[("[Content_Types].xml", ""), ("word/document.xml", "")]), "Word"),
        ("a.xml", b"<?xml version='1.0'?>\n<wfs:FeatureCollection>", "GML"),
        ("a.osm", b"<?xml version='1.0'?><osm version='0.6'>", "--centers-tag"),
        ("a.xls", b"<html><table>", "save it there as .xlsx"),
        ("a.nc", b"CDF\x01\0", "NetCDF"),
    ];
    for (name, content, cause) in cases {
        assert_refused(file(name, content).demand(), &[name, cause]);
    }
    let mut folder = csv("");
    folder.path.set_file_name("a.gdb");
    std::fs::create_dir(&folder.path).unwrap();
    assert_refused(folder.centers(), &["geodatabase; export it from QGIS as a GeoPackage"]);
}

#[test]
fn the_shares_of_an_allotment_are_joined() {
    let allotment = csv("demand_id,center_id,amount,cost,lon,lat,reason,id,population\n\
         p,a,1.500,3,1,2,,x,9\np,b,2.250,4,1,2,,x,9\nq,,7.000,,1,2,no route,x,9");
    assert_eq!(people(&allotment), [3.75, 7.0]);
    let demand = allotment.with("columns.current_center = 'center_id'").demand().unwrap().value;
    assert_eq!((&*demand.id(1), &demand.current_center.as_ref().unwrap()[0]), ("q", "b"));
}
