//! Flags given as keywords, as Python and QGIS give them.

use catchment_settings::catalog::{self, Keyword};
use catchment_settings::{Keywords, RuleChange, Study, Value, keywords};
use catchment_study::{Amount, Cost, CostUnit, Kind, LonLat, Mode, Notice, Setting, Values};

use crate::support::{Desk, in_repository};

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

fn call<const N: usize>(keywords: [(&str, Value); N]) -> Keywords {
    keywords.map(|(name, value)| (name.to_owned(), value)).into()
}

fn pair(key: &str, value: Value) -> Value {
    Value::Pairs(vec![(key.to_owned(), value)])
}

fn table() -> Value {
    Value::Held(Box::new(Values::default().texts("id", ["a"])))
}

fn shouted(error: Notice) -> String {
    assert_eq!(error.kind(), Kind::Options);
    error.worded(&|setting: &Setting| setting.name.to_uppercase())
}

#[test]
fn keywords_mean_what_their_flags_do() {
    let given = call([
        ("map", text("--odd name.pbf")),
        ("centers", table()),
        ("boundary", table()),
        ("column", pair("centers.capacity", text("Places"))),
        ("mode", text("bike")),
        ("max_cost", text("1h")),
        ("whole", Value::Switch(true)),
        ("contiguous", Value::Switch(false)),
        ("trade_off", Value::List(vec![text("1"), text("30s")])),
    ]);
    let study = keywords::study("zones", given).unwrap();
    assert_eq!(study.map.unwrap().path.to_str(), Some("--odd name.pbf"));
    let centers = study.centers.unwrap();
    assert_eq!(centers.path.to_str(), Some("centers"));
    assert_eq!(centers.read.columns["capacity"], "Places");
    assert!(study.boundary.is_some() && study.boundary_name.is_none());
    assert_eq!((study.mode, study.max_cost), (Mode::Bike, Some(Cost::whole(60))));
    assert!(study.whole && !study.contiguous);
    assert_eq!(study.trade_off, Some(vec![Cost::whole(1), Cost::from_milli(500)]));

    let given = call([
        ("set_capacity", pair("a=b", text("300"))),
        ("set_position", pair("7", Value::List(vec![text("-1.5"), text("50")]))),
        ("bar_demand", pair("h", Value::List(vec![text("1"), text("2")]))),
        ("whole", Value::Switch(false)),
    ]);
    let change = keywords::change(given, &CostUnit::Minutes).unwrap();
    assert_eq!(change.set_capacity["a=b"], Amount::whole(300));
    assert_eq!(change.set_position["7"], LonLat { lon: -1.5, lat: 50.0 });
    assert_eq!(change.bar_demand["h"], ["1", "2"]);
    let mut rules = RuleChange::default();
    rules.set("whole", false).unwrap();
    assert_eq!(change.rules, rules);
}

#[test]
fn refusals_name_settings_and_never_flags() {
    for (name, value, message) in [
        ("populaton", text("9"), "there is no option populaton; did you mean POPULATION?"),
        ("out", text("run"), "there is no option out"),
        ("population", text("-9"), "POPULATION: \"-9\" is negative"),
        ("mode", text("fly"), "MODE is none of walk, bike, drive"),
        ("centers_tag", text("a=b"), "CENTERS does not go with CENTERS_TAG"),
        ("current_column", text("id"), "the call needs CURRENT_ZONES"),
        ("title", table(), "TITLE takes no table"),
        ("title", Value::List(Vec::new()), "TITLE takes no list"),
        ("title", Value::Switch(true), "TITLE takes no true or false"),
        ("whole", text("yes"), "WHOLE is either true or false"),
        ("demand", text(""), "DEMAND is empty"),
        ("max_cost", text("2km"), "MAX_COST cannot be read; costs here are times"),
        ("penalty", text("0:9|5:3"), "PENALTY "),
        ("crs", pair("schools", text("EPSG:27700")), "CRS: \"schools\" is not an input"),
        ("column", pair("centers.size", text("A")), "COLUMN: size is not a field"),
        ("demand_column", text("people"), "DEMAND_COLUMN names a column of the DEMAND file"),
    ] {
        let given = call([("map", text("town.pbf")), ("centers", table()), (name, value)]);
        let said = shouted(keywords::study("zones", given).unwrap_err());
        assert!(said.starts_with(message) && !said.contains("--"), "{said}");
    }
    let said = |given| shouted(keywords::study("zones", given).unwrap_err());
    assert_eq!(said(call([("map", text("town.pbf"))])), "the call needs CENTERS or CENTERS_TAG");
    assert_eq!(said(call([("centers", table())])), "the call needs MAP");
    let nothing = shouted(keywords::change(Vec::new(), &CostUnit::Minutes).unwrap_err());
    assert!(nothing.starts_with("the call needs CLOSE, OPEN, "), "{nothing}");
}

/// A value that is not the default, by the form that `--help` shows.
fn sample(keyword: &Keyword) -> Value {
    let Some(form) = &keyword.form else { return Value::Switch(true) };
    let choice = keyword.choices.iter().find(|&choice| Some(choice) != keyword.default.as_ref());
    text(match form.as_str() {
        _ if keyword.is_path => "other.geojson",
        _ if choice.is_some() => choice.unwrap(),
        "SHARE" => "5%",
        "MOMENT" => "2027-03-02 08:30",
        "GROUP=SHARE" => "a=5%",
        "CHECK" => "counts",
        "km2|ha" => "ha",
        "ID=LON,LAT" => "a=1,2",
        "[INPUT.]FIELD=NAME" => "capacity=Places",
        "[INPUT=]comma|point" => "comma",
        _ if form.contains('=') && !form.starts_with('[') => "a=7",
        _ => "7",
    })
}

/// The study of a call with `keyword` among the files that settings about reading apply to.
fn study_with(command: &str, keyword: Option<&Keyword>) -> Study {
    let name = keyword.map_or("", |keyword| keyword.name);
    let files: &[&str] = match (command, name) {
        ("what-if", _) => &["open", "add_demand"],
        ("solve", _) => &["costs", "centers", "demand"],
        (_, "centers_tag") => &["map", "demand"],
        (_, "elevation_unit") => &["map", "centers", "elevation"],
        ("access", _) => &["map", "centers", "demand"],
        (_, "cost_unit" | "no_route") => &["map", "centers", "costs"],
        _ => &["map", "centers", "demand", "boundary", "current_zones"],
    };
    let files = files.iter().filter(|&&file| file != name);
    let mut given: Keywords = files.map(|&file| (file.to_owned(), text("file.csv"))).collect();
    given.extend(keyword.map(|keyword| (name.to_owned(), sample(keyword))));
    if command != "what-if" {
        return keywords::study(command, given).unwrap_or_else(|cause| panic!("{name}: {cause}"));
    }
    let mut study = study_with("zones", None);
    study.what_if.push(keywords::change(given, &CostUnit::Minutes).unwrap());
    study
}

#[test]
fn every_setting_reaches_every_face_and_survives_study_toml() {
    let read = |path: &str| std::fs::read_to_string(in_repository(path)).unwrap();
    let manual = read("docs/flags.md");
    // The plugin's tests hold its dialogs to the keywords of the Python package.
    let stubs = read("crates/python/catchment_zones/_options.pyi");
    for command in ["zones", "solve", "sites", "access", "what-if"] {
        let help = Desk::new().run(&format!("{command} --help"));
        for keyword in catalog::of(command) {
            let name = keyword.name;
            let flag = format!("--{}", name.replace('_', "-"));
            let is_listed = help.contains(&flag)
                && manual.contains(&flag)
                && stubs.contains(&format!(" {name}: "));
            assert!(is_listed || keyword.is_positional, "{command} {flag} is not listed");

            let study = study_with(command, Some(&keyword));
            let is_about_the_folder_or_a_cost_file =
                command == "what-if" && ["write_costs", "no_route"].contains(&name);
            let has_effect = study != study_with(command, None);
            assert!(
                has_effect || is_about_the_folder_or_a_cost_file,
                "{command} {flag} does nothing"
            );
            let stored = toml::to_string(&study).unwrap();
            assert_eq!(toml::from_str::<Study>(&stored).unwrap(), study, "{command} {flag}");
        }
    }
}
