//! `zones` and `case-study`.

use std::collections::BTreeMap;

use crate::support::{Desk, milli, rectangles};

const JOB: &str =
    "zones map.pbf --centers schools.csv --boundary boundary.geojson --population 800";

#[test]
fn the_main_job_writes_the_same_promised_files_on_any_number_of_threads() {
    let desk = Desk::on_the_island();
    let text = desk.run(&format!("{JOB} --threads 1 --out one"));
    desk.run(&format!("{JOB} --threads 3 --out three"));
    desk.assert_same_files("one", "three");
    desk.run("run one/study.toml --out again");
    desk.assert_same_files("one", "again");

    for phrase in ["Nearest center", "90th-percentile", "proven optimal", "report.html"] {
        assert!(text.contains(phrase), "{text}");
    }
    let names = "zones.geojson zones.qml centers.geojson centers.qml demand.geojson demand.qml \
                 streets.geojson centers.csv allotment.csv study.toml report.html catchment.qgs";
    names.split(' ').for_each(|name| assert!(desk.path("one").join(name).is_file(), "{name}"));
    let has = |value: &serde_json::Value, keys: &str| {
        keys.split(' ').for_each(|key| assert!(!value[key].is_null(), "{key}"));
    };
    has(&desk.json("one/timings.json"), "read costs solve figures zones export total");
    assert!(desk.read("one/study.toml").contains("layers = \"geojson\""));
    has(
        &desk.json("one/summary.json"),
        "format cost_unit objective travel_cost penalty_cost lower_bound optimal demand_total \
         served unserved overload nearest",
    );
    has(
        &desk.json("one/zones.geojson")["features"][0]["properties"],
        "center_id name capacity load overload utilization price mean_cost p90_cost max_cost color",
    );
    assert_eq!(desk.figure("one", "demand_total"), 800.0);
}

/// The certificate, checked from the written tables alone.
#[test]
fn the_written_prices_prove_the_written_plan() {
    let desk = Desk::on_the_island();
    desk.run("zones map.pbf --centers schools.csv --demand homes.csv --cost distance --penalty 9km --write-costs --out run");
    let (centers, shares) = (desk.table("run/centers.csv"), desk.table("run/allotment.csv"));
    let prices: BTreeMap<_, _> =
        centers.iter().map(|row| (&row["center_id"], milli(&row["price"]))).collect();
    let mut least = BTreeMap::new();
    for pair in desk.table("run/costs.csv") {
        let priced = milli(&pair["cost"]) + prices[&pair["center_id"]];
        least
            .entry(pair["demand_id"].clone())
            .and_modify(|it| *it = priced.min(*it))
            .or_insert(priced);
    }
    for share in &shares {
        assert_eq!(milli(&share["cost"]) + prices[&share["center_id"]], least[&share["demand_id"]]);
    }
    for center in &centers {
        let own = shares.iter().filter(|share| share["center_id"] == center["center_id"]);
        let over =
            own.map(|share| milli(&share["amount"])).sum::<i64>() - milli(&center["capacity"]);
        let (last, next) =
            (if over > 0 { 9_000_000 } else { 0 }, if over < 0 { 0 } else { 9_000_000 });
        assert!((last..=next).contains(&prices[&center["center_id"]]), "{center:?}");
    }
    assert!(
        prices.values().any(|&price| price > 0),
        "capacity must bind for this to show anything"
    );
}

#[test]
fn demand_off_the_roads_is_listed_and_a_center_there_is_refused() {
    let desk = Desk::on_the_island();
    desk.write("two.csv", "id,lon,lat,population\ntown,-1.29,50.70,3\nsea,-1.45,50.58,2\n");
    let text = desk.run("zones map.pbf --centers schools.csv --demand two.csv --out run");
    assert!(text.contains("Unserved people: 2 (too far from any road)"), "{text}");
    let sea = &desk.table("run/allotment.csv")[1];
    assert_eq!([&sea["center_id"], &sea["reason"]], ["", "too far from any road"]);

    desk.replace("schools.csv", "-1.1760,50.6350", "-1.45,50.58");
    desk.refuses(
        "zones map.pbf --centers schools.csv --out run",
        1,
        &["schools.csv", "line 4", "Shanklin", "--max-snap"],
    );
}

#[test]
fn an_areas_people_are_spread_over_its_homes_without_loss() {
    let desk = Desk::on_the_island();
    let area = |id: &str, people: f64, corners| {
        (serde_json::json!({"id": id, "kids": people, "population": 5000}), corners)
    };
    let areas = [
        area("town", 100.5, [-1.30, 50.69, -1.28, 50.71]),
        area("sea", 7.0, [-1.46, 50.57, -1.44, 50.59]),
    ];
    desk.write("areas.geojson", &rectangles(areas));
    desk.run("zones map.pbf --centers schools.csv --demand areas.geojson --demand-column kids --format gpkg --out run");
    let shares = desk.table("run/allotment.csv");
    let of = |area: &str| -> Vec<i64> {
        shares
            .iter()
            .filter(|row| row["area_id"] == area)
            .map(|row| milli(&row["amount"]))
            .collect()
    };
    assert!(of("town").len() > 100);
    assert!(shares[0].contains_key("area_population") && !shares[0].contains_key("population"));
    assert_eq!((of("town").iter().sum::<i64>(), of("sea")), (100_500, vec![7000]));
    assert!(desk.path("run/catchment.gpkg").exists() && !desk.path("run/zones.geojson").exists());
}

#[test]
fn a_profile_and_a_closed_road_change_trips_and_are_recorded() {
    let desk = Desk::on_the_island();
    let job = "zones map.pbf --centers schools.csv --demand homes.csv --penalty 0";
    desk.run(&format!("{job} --out plain"));
    desk.write("slow.toml", "top_speed = 2.5");
    desk.run(&format!("{job} --profile slow.toml --out slow"));
    let slower = desk.figure("slow", "mean_cost") / desk.figure("plain", "mean_cost");
    assert!((1.9..=2.0).contains(&slower), "{slower}");

    desk.write("wall.csv", "wkt\n\"LINESTRING(-1.300 50.6990,-1.287 50.6990)\"\n");
    desk.run(&format!("{job} --avoid wall.csv --out walled"));
    assert!(desk.figure("walled", "travel_cost") > 1.02 * desk.figure("plain", "travel_cost"));
    desk.replace("wall.csv", "50.6990", "50.6991");
    desk.replace("slow.toml", "2.5", "3");
    desk.refuses("verify walled", 1, &["wall.csv", "has changed"]);
    desk.refuses("verify slow", 1, &["slow.toml", "has changed"]);
}

#[test]
fn the_case_study_needs_nothing_and_can_be_moved() {
    let desk = Desk::new();
    assert!(desk.run("case-study").contains("illustrative"));
    std::fs::rename(desk.path("case-study"), desk.path("moved")).unwrap();
    let figures =
        |name| ["nearest", "soft", "hard"].map(|run| desk.figure(&format!("moved/{run}"), name));
    let (over, travel) = (figures("overload"), figures("travel_cost"));
    assert!(over[0] > over[1] && over[1] > over[2] && over[2] == 0.0, "{over:?}");
    assert!(travel.is_sorted(), "{travel:?}");
    for file in "report.html soft/report.html soft/centers.csv soft/zones.geojson soft/summary.json"
        .split(' ')
    {
        assert!(desk.read(&format!("moved/{file}")).contains("illustrative"), "{file}");
    }
    assert!(desk.read("moved/report.html").len() < 3_000_000);
    desk.run("verify moved/hard");

    let overview = desk.read("moved/report.html");
    let pages = ["today/report", "closure/report", "board/report", "website/index"];
    for page in pages.map(|name| format!("review/{name}.html")) {
        assert!(overview.contains(&format!("href=\"./{page}\"")), "{page}");
        assert!(desk.read(&format!("moved/{page}")).contains("illustrative"), "{page}");
    }
    let [before, after] =
        ["today", "closure"].map(|run| desk.table(&format!("moved/review/{run}/centers.csv")));
    assert_eq!(before.len(), after.len() + 1);
    assert!(!desk.table("moved/review/closure/borders.csv").is_empty());
    desk.run("verify moved/review/closure");
}

#[test]
fn any_runs_study_is_a_case_study() {
    let desk = Desk::on_the_island();
    desk.run("zones map.pbf --centers schools.csv --demand homes.csv --penalty 20 --out run");
    desk.run("case-study run/study.toml --out compared");
    assert_eq!(desk.figure("compared/soft", "objective"), desk.figure("run", "objective"));
    assert_eq!(desk.figure("compared/hard", "overload"), 0.0);
}

#[test]
fn zones_are_drawn_from_the_costs_of_another_router() {
    let desk = Desk::new();
    crate::town::write(&desk);
    desk.write("centers.csv", "id,lon,lat,capacity\nwest,0.001,0.006,9\neast,0.011,0.006,9\n");
    desk.write("homes.csv", "id,lon,lat\na,0.002,0.002\nb,0.009,0.002\nc,0.009,0.009\n");
    // A tram takes b to the school that is further by road.
    desk.write(
        "r5.csv",
        "from_id,to_id,travel_time\na,west,4\na,east,20\nb,west,3\nb,east,9\nc,east,5\n",
    );
    let zones = "zones town.osm.pbf --costs r5.csv --cost-unit min --centers centers.csv";
    let blocks = [
        ("a", [0.0, 0.0, 0.006, 0.012]),
        ("b", [0.006, 0.0, 0.012, 0.006]),
        ("c", [0.006, 0.006, 0.012, 0.012]),
    ];
    let blocks = blocks.map(|(id, sides)| (serde_json::json!({ "id": id }), sides));
    desk.write("blocks.geojson", &crate::support::rectangles(blocks));
    for flags in
        ["--demand homes.csv", "--demand blocks.geojson", "--demand blocks.geojson --contiguous"]
    {
        desk.run(&format!("{zones} {flags} --max-cost 1h --out run"));
        desk.run("verify run");
        assert_eq!(desk.figure("run", "objective"), 12.0, "{flags}");
        assert_eq!(desk.json("run/zones.geojson")["features"].as_array().unwrap().len(), 2);
    }
    desk.run("what-if run --close west --out run");
    assert_eq!(desk.figure("run", "objective"), 34.0);
    desk.refuses(&format!("{zones} --no-ferries --out run"), 2, &["--costs"]);
}
