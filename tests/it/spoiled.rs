//! Spoils a run in one field of one file at a time, and expects `verify` to name that file.

use catchment_study::{Change, Cost, InputFile, LayerFormat, Silent, Study, Values, Workbench};
use catchment_verify::Verdict;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::made_up::MadeUp;
use crate::support::Desk;
use crate::town::SIDE;

/// The user's own columns, the map's names, and words that state no result.
const NO_RESULT: [&str; 7] =
    ["young", "street", "format", "title", "warnings", "assumptions", "type"];

/// A what-if with every optional file, in the folder `run`.
fn write_run(adjust: impl FnOnce(&mut Study)) -> Desk {
    let desk = Desk::new();
    let mut study = MadeUp::new(&mut Rng::with_seed(3), Some(&desk)).study();
    let square = geo::Rect::new((-0.001, -0.001), (SIDE + 0.001, SIDE + 0.001)).to_polygon();
    study.boundary = Some(InputFile::from_values("square", Values::default().geometries([square])));
    study.max_cost = Some(Cost::whole(9));
    study.move_cost = Some(Cost::whole(1));
    study.trade_off = Some(vec![Cost::ZERO, Cost::whole(3)]);
    study.write_costs = true;
    adjust(&mut study);
    let mut bench = Workbench::open(&study, &Silent).unwrap();
    let mut change = Change::default();
    change.close.push("c1".to_owned());
    change.remove_demand.push("h4".to_owned());
    bench.change(change, &Silent).unwrap();
    assert!(!bench.figures().moves.is_empty() && !bench.figures().chosen.unserved.is_empty());
    bench.write(desk.path("run"), &Silent).unwrap();
    assert_eq!(findings(&desk), "");
    desk
}

fn findings(desk: &Desk) -> String {
    Verdict::of(desk.path("run"), &Silent)
        .map_or_else(|error| error.to_string(), |verdict| verdict.faults.join("\n"))
}

/// Runs `spoil`, checks that the findings have `phrase`, and puts `file` back.
#[track_caller]
fn expect_caught(desk: &Desk, file: &str, what: &str, phrase: &str, spoil: impl FnOnce(&str)) {
    let file = format!("run/{file}");
    let original = std::fs::read(desk.path(&file)).unwrap();
    spoil(&file);
    let found = findings(desk);
    assert!(found.contains(phrase), "{file}, {what}: {found:?} does not say {phrase}");
    std::fs::write(desk.path(&file), original).unwrap();
}

fn spoiled(value: &Value) -> Value {
    match value {
        Value::Bool(truth) => json!(!truth),
        Value::String(text) => json!(format!("{text}x")),
        other => json!(other.as_f64().unwrap_or_default() + 7.0),
    }
}

/// The pointer to each value in `json` that states a result.
fn leaves(json: &Value, at: &str) -> Vec<String> {
    match json {
        Value::Object(members) => {
            (members.iter().filter(|(key, _)| !NO_RESULT.contains(&key.as_str())))
                .flat_map(|(key, value)| leaves(value, &format!("{at}/{key}")))
                .collect()
        }
        Value::Array(items) => items
            .iter()
            .enumerate()
            .flat_map(|(place, item)| leaves(item, &format!("{at}/{place}")))
            .collect(),
        _ => vec![at.to_owned()],
    }
}

fn spoil_json(desk: &Desk, file: &str, pointer: &str, phrase: &str) {
    expect_caught(desk, file, pointer, phrase, |file| {
        let mut json = desk.json(file);
        let value = json.pointer_mut(pointer).unwrap();
        *value = spoiled(value);
        desk.write(file, &json.to_string());
    });
}

#[test]
fn each_column_of_each_table_is_checked() {
    let (desk, mut random) = (write_run(|_| {}), Rng::with_seed(1));
    for name in ["centers", "allotment", "before", "changes", "groups", "trade-off", "costs"] {
        let file = format!("{name}.csv");
        let rows = desk.table(&format!("run/{file}"));
        for header in rows[0].keys().filter(|header| !NO_RESULT.contains(&header.as_str())) {
            expect_caught(&desk, &file, header, name, |file| {
                let mut rows = rows.clone();
                let row = random.usize(..rows.len());
                let cell = rows[row].get_mut(header).unwrap();
                *cell = cell
                    .parse()
                    .map_or(format!("{cell}x"), |number: f64| format!("{:.7}", number + 7.0));
                desk.write_table(file, &rows);
            });
        }
        expect_caught(&desk, &file, "a lost row", name, |file| desk.write_table(file, &rows[1..]));
        expect_caught(&desk, &file, "a row twice", name, |file| {
            desk.write_table(file, &[&rows[..], &rows[..1]].concat())
        });
        expect_caught(&desk, &file, "no file", name, |file| {
            std::fs::remove_file(desk.path(file)).unwrap()
        });
    }
}

#[test]
fn tables_that_a_spreadsheet_has_sorted_and_saved_still_verify() {
    let desk = write_run(|_| {});
    for name in ["centers", "allotment", "changes", "groups", "costs"] {
        let mut rows = desk.table(&format!("run/{name}.csv"));
        rows.reverse();
        desk.write_table(&format!("run/{name}.csv"), &rows);
    }
    assert_eq!(findings(&desk), "");
}

#[test]
fn each_key_of_the_summary_is_checked() {
    for is_searched in [false, true] {
        let desk = write_run(|study| study.whole = is_searched);
        for pointer in leaves(&desk.json("run/summary.json"), "") {
            // These are the earlier run's own, and a heading.
            if !["/scenarios/0/moved", "/scenarios/0/name", "/scenarios/1/name"]
                .contains(&pointer.as_str())
            {
                spoil_json(&desk, "summary.json", &pointer, "summary.json");
            }
        }
    }
}

#[test]
fn each_field_of_each_layer_and_the_report_are_checked() {
    let (desk, mut random) = (write_run(|_| {}), Rng::with_seed(2));
    for name in ["zones", "centers", "demand", "unserved", "moved", "streets"] {
        let file = format!("{name}.geojson");
        let layer = desk.json(&format!("run/{file}"));
        let feature =
            format!("/features/{}", random.usize(..layer["features"].as_array().unwrap().len()));
        let in_feature = |part: &str| {
            leaves(
                layer.pointer(&format!("{feature}/{part}")).unwrap(),
                &format!("{feature}/{part}"),
            )
        };
        for pointer in in_feature("properties") {
            spoil_json(&desk, &file, &pointer, &file);
        }
        expect_caught(&desk, &file, "a feature moved", &file, |file| {
            let mut layer = layer.clone();
            for pointer in in_feature("geometry") {
                *layer.pointer_mut(&pointer).unwrap() = spoiled(layer.pointer(&pointer).unwrap());
            }
            desk.write(file, &layer.to_string());
        });
        expect_caught(&desk, &file, "no file", &file, |file| {
            std::fs::remove_file(desk.path(file)).unwrap()
        });
    }
    expect_caught(&desk, "report.html", "a word", "report.html", |file| {
        desk.replace(file, "over capacity", "in comfort")
    });
}

#[test]
fn zones_that_are_lost_overlap_or_leave_a_gap_are_named() {
    let desk = write_run(|_| {});
    let edit = |what, phrase, edit: &dyn Fn(&mut Vec<Value>)| {
        expect_caught(&desk, "zones.geojson", what, phrase, |file| {
            let mut layer = desk.json(file);
            edit(layer["features"].as_array_mut().unwrap());
            desk.write(file, &layer.to_string());
        });
    };
    let square = |low: f64, high: f64| {
        json!([[[low, low], [high, low], [high, high], [low, high], [low, low]]])
    };
    edit("a lost zone", "outside the zone of its center", &|zones| drop(zones.remove(0)));
    edit("one over all", "zones overlap", &|zones| {
        zones[0]["geometry"]["coordinates"] = json!([square(-0.001, SIDE + 0.001)])
    });
    edit("more ground", "fill the boundary", &|zones| {
        zones[0]["geometry"]["coordinates"].as_array_mut().unwrap().push(square(1.0, 1.01))
    });
}

#[test]
fn zones_that_break_the_rule_of_one_piece_are_named() {
    let desk = Desk::new();
    let map = crate::town::write(&desk);
    desk.write("centers.csv", "id,lon,lat,capacity\nwest,0.001,0.006,99\neast,0.011,0.006,99\n");
    let mut homes = "id,lon,lat,pinned_center\n".to_owned();
    for (column, row) in (0..12).flat_map(|column| (0..12).map(move |row| (column, row))) {
        let (pin, degrees) = (if (column, row) == (10, 2) { "west" } else { "" }, |step| {
            0.0003 + 0.001 * f64::from(step)
        });
        homes += &format!("h{column}-{row},{},{},{pin}\n", degrees(column), degrees(row));
    }
    desk.write("homes.csv", &homes);
    desk.run(&format!(
        "zones {} --centers centers.csv --demand homes.csv --out run",
        map.display()
    ));
    desk.replace("run/study.toml", "contiguous = false", "contiguous = true");
    desk.refuses("verify run", 1, &["not one piece", "west"]);
}

#[test]
fn each_layer_of_a_geopackage_is_checked() {
    let desk = write_run(|study| study.layers = LayerFormat::Gpkg);
    for (layer, edit) in [
        ("zones", "load = load + 1"),
        ("centers", "price = price + 1"),
        ("demand", "center_id = 'c0'"),
        ("unserved", "amount = 0"),
        ("moved", "cost_before = 0"),
        ("streets", "center_id = 'c0'"),
    ] {
        expect_caught(
            &desk,
            "catchment.gpkg",
            edit,
            &format!("catchment.gpkg ({layer})"),
            |file| {
                let package = rusqlite::Connection::open(desk.path(file)).unwrap();
                // The triggers of the spatial index call functions that only a GIS has.
                package
                    .set_db_config(
                        rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER,
                        false,
                    )
                    .unwrap();
                package.execute(&format!("UPDATE {layer} SET {edit}"), []).unwrap();
            },
        );
    }
}

#[test]
fn a_run_of_an_earlier_version_is_not_called_edited_unless_it_was() {
    let desk = Desk::new();
    let map = crate::town::write(&desk);
    desk.write("centers.csv", "id,lon,lat,capacity\nwest,0.001,0.006,9\n");
    desk.write("homes.csv", "id,lon,lat\nh,0.009,0.002\n");
    desk.run(&format!(
        "zones {} --centers centers.csv --demand homes.csv --out run",
        map.display()
    ));

    // As if an earlier version had measured this trip otherwise.
    let record = desk
        .read("run/study.toml")
        .replace(env!("CARGO_PKG_VERSION"), "0.1.9")
        .replace("\"walk\"", "\"bike\"");
    let mut folder = catchment_export::Folder::begin(desk.path("run")).unwrap();
    for name in
        desk.files("run").keys().filter(|name| !name.starts_with('.') && *name != "study.toml")
    {
        folder.keep(name).unwrap();
    }
    folder.write_file("study.toml", record.as_bytes()).unwrap();
    folder.commit().unwrap();
    let (status, said) = desk.call("verify run");
    assert!(
        status == Some(1) && said.contains("earlier version") && said.contains("catchment run"),
        "{said}"
    );
    assert!(!said.contains("FAIL") && !said.contains("edit"), "{said}");

    desk.replace("run/allotment.csv", "west,1.000", "west,2.000");
    let (_, said) = desk.call("verify run");
    assert!(said.contains("FAIL") && !said.contains("earlier version"), "{said}");
}
