//! Flags given as keywords, as Python and QGIS give them.

use catchment::keywords::{self, Keywords, Value};
use catchment_study::{Amount, Cost, CostUnit, Error, Kind, LonLat, Mode, Setting, Values};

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

fn shouted(error: Error) -> String {
    assert_eq!(error.notice().kind(), Kind::Options);
    error.notice().worded(&|setting: &Setting| setting.name.to_uppercase())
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
    assert_eq!(change.rules.whole, Some(false));
}

#[test]
fn refusals_name_settings_and_never_flags() {
    for (name, value, message) in [
        ("populaton", text("9"), "there is no option populaton; did you mean POPULATION?"),
        ("out", text("run"), "there is no option out"),
        ("population", text("-9"), "POPULATION: is negative"),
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
