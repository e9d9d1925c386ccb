//! Files that a plain reading would get wrong are read right, or refused with the cause.

use std::path::{Path, PathBuf};

use catchment_inputs::{
    CenterNeeds, CenterTable, Check, Dataset, DemandNeeds, Heights, ReadOptions,
};
use catchment_units::Amount;
use geo::Rect;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/it/files").join(name)
}

fn with_file<T>(content: impl AsRef<[u8]>, read: impl Fn(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("file"), content).unwrap();
    read(&folder.path().join("file"))
}

fn centers(path: &Path) -> Result<CenterTable, String> {
    let read = Dataset::file(path, &ReadOptions::default()).centers(&CenterNeeds::default());
    read.map(|loaded| loaded.value).map_err(|error| error.to_string())
}

fn people(path: &Path, options: &ReadOptions) -> Result<Amount, String> {
    let read = Dataset::file(path, options).demand(&DemandNeeds::default());
    read.map(|it| it.value.population.into_iter().sum()).map_err(|error| error.to_string())
}

#[test]
fn a_doubt_about_people_stops_the_run_unless_its_check_is_waived() {
    for (columns, cells, check) in [
        ("population,pupils", "90,9", Check::Columns),
        ("children_5_10", "9", Check::Columns),
        ("Population (thousands)", "9", Check::Counts),
    ] {
        with_file(format!("lon,lat,{columns}\n1,2,{cells}\n"), |path| {
            let mut options = ReadOptions::default();
            assert!(people(path, &options).unwrap_err().contains(&format!("--trust {check}")));
            options.trust.insert(check);
            assert!(people(path, &options).is_ok());
        });
    }
    let densities = people(&sample("population_density.tif"), &ReadOptions::default());
    assert!(densities.unwrap_err().contains("--density km2"));
}

#[test]
fn a_list_of_pupils_counts_one_each_whatever_other_numbers_it_has() {
    let read = |path: &Path| people(path, &ReadOptions::default());
    assert_eq!(with_file("lon,lat,age\n1,2,9\n1,3,7\n", read), Ok(Amount::whole(2)));
    let refusal = with_file("lon,lat\n1,2\n1,3\n0,99.999999\n", read).unwrap_err();
    assert!(refusal.contains("line 4") && !refusal.contains("swap"), "{refusal}");
}

#[test]
fn doubtful_costs_are_refused() {
    for (content, phrase) in [
        ("id,A,B\na,0,0\nb,0,0\n", "no cost above 0"),
        ("id,A,B\na,3,9999\nb,4,5\n", "--no-route 9999"),
        ("from_id,to_id,distance,travel_time_min\na,A,800,10\n", "travel_time_min"),
    ] {
        let read = |path: &Path| Dataset::file(path, &ReadOptions::default()).costs();
        let refusal = with_file(content, read).unwrap_err().to_string();
        assert!(refusal.contains(phrase), "{refusal}");
    }
}

#[test]
fn a_routers_marker_in_tenths_is_no_route_and_ids_lose_their_zero_decimals() {
    let read = |path: &Path| Dataset::file(path, &ReadOptions::default()).costs().unwrap().value;
    let costs = with_file("id,1.0,2.0\n7.0,3,214748364.7\n", read);
    assert_eq!(
        Vec::from_iter(costs.center_ids.iter().chain(costs.demand_ids.iter())),
        ["1", "2", "7"]
    );
    assert_eq!(costs.longest().milli(), 3000);
    assert_eq!(&with_file("id,1.0,1.1\na,3,4\n", read).center_ids[0], "1.0");
}

#[test]
fn points_in_positions_do_not_make_a_thousands_dot_a_decimal_one() {
    let refusal =
        with_file("id;capacity;lon;lat\nW;1.200;10.0001;45.0001\nE;950;10.06;45.01\n", centers);
    assert!(refusal.unwrap_err().contains("--decimal"));
}

#[test]
fn number_formats_count_in_every_kind_of_workbook() {
    for name in ["formatted.xlsx", "formatted.xls", "formatted.ods"] {
        let first = &centers(&sample(name)).unwrap().list[0];
        assert_eq!((first.id.as_str(), first.stated.capacity), ("00007", None), "{name}");
    }
}

#[test]
fn an_archive_is_judged_by_what_it_holds() {
    assert!(centers(&sample("json.zip")).is_ok());
    assert!(centers(&sample("geodatabase.zip")).unwrap_err().contains("file geodatabase"));
}

const POINT: &str = "<Point><coordinates>1,2</coordinates></Point>";

#[test]
fn kml_has_its_declared_encoding_and_the_fields_that_arcgis_puts_in_a_table() {
    let table = "<html><head><META http-equiv=x></head><table><tr><td>Hill</td></tr><tr><td><table>\
        <tr bgcolor='#D4E4F3'><td>Capacity</td><td>420</td></tr><tr><td>Note</td><td>&lt;Null&gt;</td></tr>\
        </table></td></tr></table></html>";
    let content = [
        b"<?xml version='1.0' encoding='ISO-8859-9'?><!-- <old> --><kml><Placemark><name>\xdei\xfeli".as_slice(),
        format!("</name><description><![CDATA[{table}]]></description>{POINT}</Placemark></kml>").as_bytes(),
    ]
    .concat();
    let school = &with_file(content, centers).unwrap().list[0];
    assert_eq!((school.name.as_str(), school.stated.capacity), ("Şişli", Some(Amount::whole(420))));
}

#[test]
fn demand_in_kml_is_the_folder_that_has_people() {
    let ring = "<outerBoundaryIs><LinearRing><coordinates>0,1 1,1 1,2 0,1</coordinates></LinearRing></outerBoundaryIs>";
    let data = "<ExtendedData><Data name='population'><value>110</value></Data></ExtendedData>";
    let content = format!(
        "<kml><Folder><name>Schools</name><Placemark>{POINT}</Placemark></Folder>\
         <Folder><name>Wards</name><Placemark>{data}<Polygon>{ring}</Polygon></Placemark></Folder></kml>"
    );
    let read = |path: &Path| people(path, &ReadOptions::default());
    assert_eq!(with_file(&content, read), Ok(Amount::whole(110)));
    assert!(with_file(content.replace(data, ""), read).unwrap_err().contains("--layer"));
    assert!(
        with_file("<VRTDataset rasterXSize='2'></VRTDataset>", read)
            .unwrap_err()
            .contains("virtual raster")
    );
}

#[test]
fn heights_in_any_unit_or_scale_are_meters() {
    let range = |name: &str| {
        let area = Rect::new((-74.1, 40.6), (-73.9, 40.8));
        let note = Heights::read(&[sample(name)], &ReadOptions::default(), area).unwrap().note;
        note.split_once(':').unwrap().1.to_owned()
    };
    assert_eq!(range("heights-feet.tif"), range("heights-meters.tif"));
    assert_eq!(range("heights-decimeters.tif"), range("heights-meters.tif"));
    assert_eq!(range("heights-scaled.tif"), range("heights-unscaled.tif"));
}
