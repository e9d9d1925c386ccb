use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use catchment_export::*;
use catchment_model::*;
use catchment_units::{Amount, CenterId, Cost};
use catchment_zones::Mosaic;
use geo::Intersects;
use serde_json::Value;
use tempfile::TempDir;

use crate::town::{NAMES, at, contents, town, write};

fn written(run: &Run, format: Format) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    write(run, format, dir.path());
    dir
}

fn text(dir: &TempDir, name: &str) -> String {
    fs::read_to_string(dir.path().join(name)).unwrap()
}

fn rows(dir: &TempDir, name: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(dir.path().join(name))
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

fn features(dir: &TempDir, layer: &str) -> Vec<geojson::Feature> {
    text(dir, &format!("{layer}.geojson")).parse::<geojson::FeatureCollection>().unwrap().features
}

fn with_doctype<'a>() -> roxmltree::ParsingOptions<'a> {
    roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() }
}

fn sum(rows: &[BTreeMap<String, String>], column: &str) -> Amount {
    rows.iter().map(|row| row[column].parse::<Amount>().unwrap()).sum()
}

#[test]
fn tables_add_up_to_the_summary() {
    let run = town();
    let dir = written(&run, Format::Tables);
    let names = [
        ".catchment-files",
        "allotment.csv",
        "before.csv",
        "centers.csv",
        "changes.csv",
        "groups.csv",
        "summary.json",
        "trade-off.csv",
    ];
    assert_eq!(contents(dir.path()).into_keys().collect::<Vec<_>>(), names);
    let totals: Totals = serde_json::from_str(&text(&dir, "summary.json")).unwrap();
    assert_eq!(totals, Figures::of(&run).unwrap().chosen.totals);

    let (allotment, centers, changes) =
        (rows(&dir, "allotment.csv"), rows(&dir, "centers.csv"), rows(&dir, "changes.csv"));
    assert_eq!(sum(&allotment, "amount"), run.demand.amounts.iter().copied().sum());
    assert_eq!(
        [sum(&centers, "load"), sum(&changes, "load"), sum(&changes, "load_before")],
        [totals.served; 3]
    );
    assert_eq!([sum(&changes, "moved_in"), sum(&changes, "moved_out")], [totals.moved.unwrap(); 2]);
    assert_eq!([5, 6].map(|row| &*changes[row]["status"]), ["opened", "closed"]);
    assert_eq!(sum(&rows(&dir, "groups.csv"), "amount"), Amount::whole(885));
    let last = ["demand_id", "center_id", "cost", "lon", "lat", "reason"]
        .map(|column| &*allotment[3599][column]);
    assert_eq!(last, ["-3599", "", "", "-0.941", "50.059", "no route"]);
    let summary: Value = serde_json::from_str(&text(&dir, "summary.json")).unwrap();
    assert_eq!((&summary["format"], &summary["cost_unit"]), (&1.into(), &"m".into()));
    assert_eq!(summary["lower_bound"], summary["objective"]);
    assert!(summary["nearest"]["travel_cost"].as_f64().unwrap() < totals.travel_cost.to_f64());
}

#[test]
fn any_text_is_harmless_in_a_spreadsheet_and_comes_back_unchanged() {
    let (mut run, mut random) = (town(), fastrand::Rng::with_seed(9));
    let letters: Vec<char> = "='+-@\t\r\n \",;1.é".chars().collect();
    run.demand.ids = (0..3600)
        .map(|_| {
            (0..random.usize(..5))
                .map(|_| letters[random.usize(..letters.len())])
                .collect::<String>()
        })
        .collect();
    let dir = written(&run, Format::Tables);
    assert!(
        text(&dir, "allotment.csv").starts_with(
            "\u{feff}demand_id,center_id,amount,cost,lon,lat,reason,note,'@street\r\n"
        )
    );
    for (row, id) in rows(&dir, "allotment.csv").iter().zip(run.demand.ids.iter()) {
        let cell = &row["demand_id"];
        assert!(
            !cell.starts_with(['=', '+', '@', '\t', '\r'])
                && (!cell.starts_with('-') || cell.parse::<f64>().is_ok())
        );
        assert_eq!(catchment_units::restore_text(cell), id);
    }
    for (row, name) in rows(&dir, "centers.csv").iter().zip(NAMES) {
        assert_eq!(
            ["name", "input_LOAD", "input_fid", "a\"b"]
                .map(|column| catchment_units::restore_text(&row[column])),
            [name; 4]
        );
    }
}

#[test]
fn costs_list_the_allowed_pairs_in_order() {
    let (run, dir) = (town(), tempfile::tempdir().unwrap());
    let mut folder = Folder::begin(dir.path()).unwrap();
    let pairs = |point: usize| {
        CenterId::all(point % 7).map(move |center| (center, Cost::from_milli(point as i64)))
    };
    folder.write_costs(&run, |point, row| row.extend(pairs(point.index()))).unwrap();
    folder.commit().unwrap();
    let lines = (0..3600).flat_map(|point| {
        pairs(point).map(move |(center, cost)| format!("-{point},00{},{cost}\r\n", center.index()))
    });
    assert_eq!(
        text(&dir, "costs.csv"),
        "\u{feff}demand_id,center_id,cost\r\n".to_owned() + &lines.collect::<String>()
    );
}

#[test]
fn layers_hold_the_exact_zones_and_the_figures_of_the_table() {
    let run = town();
    let dir = written(&run, Format::GeoJson);
    for ((feature, zone), row) in features(&dir, "zones")
        .into_iter()
        .zip(run.chosen.zones.iter())
        .zip(rows(&dir, "centers.csv"))
    {
        for field in [
            "capacity",
            "load",
            "overload",
            "utilization",
            "price",
            "mean_cost",
            "p90_cost",
            "max_cost",
        ] {
            assert!(feature.property(field).unwrap().is_f64());
            assert_eq!(feature.property(field).unwrap().as_f64(), row[field].parse().ok());
        }
        assert_eq!(feature.property("name").unwrap(), NAMES[zone.center.index()]);
        assert_eq!(geo::MultiPolygon::try_from(feature).unwrap(), zone.area);
    }
    let counts = ["zones", "centers", "demand", "unserved", "streets", "moved"]
        .map(|layer| features(&dir, layer).len());
    assert_eq!(counts, [6, 6, 3600, 60, 3540, Figures::of(&run).unwrap().moves.len()]);
    assert_eq!(features(&dir, "demand")[3599].property("reason").unwrap(), "no route");
}

#[test]
fn a_street_is_cut_at_the_180th_meridian() {
    let mut run = Run::default();
    run.streets.push(None, [at(179.9, 1.0), at(179.9, 1.0), at(180.3, 2.0)]);
    run.streets.push(None, [at(5.0, 5.0), at(5.0, 5.0)]);
    let lines = features(&written(&run, Format::GeoJson), "streets")
        .into_iter()
        .map(|f| geo::LineString::try_from(f).unwrap());
    let expected = [vec![(179.9, 1.0), (180.0, 1.25)], vec![(-180.0, 1.25), (-179.7, 2.0)]];
    assert_eq!(lines.collect::<Vec<_>>(), expected.map(geo::LineString::from));
}

/// Scattered labels make nearly every zone a neighbour of every other.
#[test]
fn neighbours_differ_in_color() {
    let (mut run, mut random) = (town(), fastrand::Rng::with_seed(10));
    run.center_columns.clear();
    run.centers = vec![run.centers[0].clone(); 30];
    run.pricing = vec![Default::default(); 30];
    let squares: Vec<_> = (0..900)
        .map(|i| (f64::from(i % 30), f64::from(i / 30)))
        .map(|(x, y)| [at(x, y), at(x + 1.0, y + 1.0)].map(|at| (at.lon, at.lat)))
        .map(|[low, high]| geo::Rect::new(low, high).to_polygon().into())
        .collect();
    let labels: Vec<_> = (0..900).map(|_| random.usize(..30)).collect();
    let blocks = Mosaic::new(&squares);
    run.chosen.zones =
        blocks.zones(&labels.iter().map(|&center| Some(CenterId::new(center))).collect::<Vec<_>>());
    let centers = rows(&written(&run, Format::Tables), "centers.csv");
    for (a, b) in
        blocks.neighbours().into_iter().map(|(a, b)| (labels[a as usize], labels[b as usize]))
    {
        assert_eq!(a == b, centers[a]["color"] == centers[b]["color"]);
    }
}

#[test]
fn the_project_and_styles_are_sound_xml_that_names_only_files_beside_it() {
    for format in [Format::GeoJson, Format::GeoPackage] {
        let dir = written(&town(), format);
        for name in contents(dir.path()).keys().filter(|name| name.ends_with(".qml")) {
            let style = text(&dir, name);
            let style = roxmltree::Document::parse_with_options(&style, with_doctype()).unwrap();
            assert!(style.descendants().any(|node| node.has_tag_name("renderer-v2")));
        }
        let project = text(&dir, "catchment.qgs");
        let project = roxmltree::Document::parse_with_options(&project, with_doctype()).unwrap();
        let tagged =
            |tag: &'static str| project.descendants().filter(move |node| node.has_tag_name(tag));
        let files: Vec<_> = tagged("datasource")
            .filter_map(|node| node.text()?.strip_prefix("./")?.split('|').next())
            .collect();
        assert!(
            files.len() >= 6 && files.iter().all(|file| dir.path().join(file).exists()),
            "{files:?}"
        );
        let labels: Vec<_> =
            tagged("category").filter_map(|node| node.attribute("label")).collect();
        assert_eq!((&labels[..4], labels[5]), (&NAMES[..4], "005"));
    }
}

#[test]
fn the_geopackage_has_a_sound_index_that_finds_what_a_scan_finds() {
    let run = town();
    let dir = written(&run, Format::GeoPackage);
    let db = rusqlite::Connection::open(dir.path().join("catchment.gpkg")).unwrap();
    let one = |sql: &str| {
        db.query_row(&format!("SELECT '' || ({sql})"), [], |row| row.get::<_, String>(0)).unwrap()
    };
    assert_eq!(one("SELECT * FROM pragma_integrity_check"), "ok");
    for layer in ["zones", "centers", "demand", "unserved", "streets", "moved"] {
        assert_eq!(one(&format!("SELECT rtreecheck('rtree_{layer}_geom')")), "ok");
        assert_eq!(
            one(&format!("SELECT count(*) FROM rtree_{layer}_geom")),
            one(&format!("SELECT count(*) FROM {layer}"))
        );
        assert!(
            one(&format!("SELECT styleQML FROM layer_styles WHERE f_table_name = '{layer}'"))
                .contains("<renderer-v2")
        );
    }
    let window = geo::Rect::new((-0.9895, 50.0205), (-0.9705, 50.0305));
    let scan = (1..)
        .zip(&run.demand.positions)
        .filter(|(_, p)| window.intersects(&geo::Point::new(p.lon, p.lat)));
    let found =
        one("SELECT sum(id) FROM rtree_demand_geom WHERE maxx > -0.9895 AND minx < -0.9705 \
         AND maxy > 50.0205 AND miny < 50.0305");
    assert_eq!(found, scan.map(|(fid, _)| fid).sum::<u32>().to_string());
    assert_eq!(one("SELECT \"a\"\"b\" FROM zones WHERE center_id = '002'"), NAMES[2]);
    let point = [
        [b'G', b'P', 0, 1, 0xe6, 0x10, 0, 0].as_slice(),
        &[1, 1, 0, 0, 0],
        &(-1f64).to_le_bytes(),
        &50f64.to_le_bytes(),
    ]
    .concat();
    assert_eq!(
        db.query_row("SELECT geom FROM demand", [], |row| row.get::<_, Vec<u8>>(0)).unwrap(),
        point
    );
}

#[test]
fn the_report_says_everything_and_keeps_text_as_text() {
    let run = town();
    let dir = written(&run, Format::GeoJson);
    let page = text(&dir, "report.html");
    for markup in ["<b>x", "<i>Town", "<warning>", "<assumption>", "<town>", "<young>"] {
        assert!(
            !page.contains(markup)
                && page.contains(&markup.replace('<', "&lt;").replace('>', "&gt;")),
            "{markup}"
        );
    }
    assert!(page.contains("St &quot;Mary&quot;, {{title}};"));
    let overload = Figures::of(&run).unwrap().nearest.totals.overload.to_f64();
    let mut first = run.clone();
    first.earlier = None;
    let opening = format!("nearest center, <b>{overload:.0}\u{a0}people</b> are over capacity");
    assert!(text(&written(&first, Format::GeoJson), "report.html").contains(&opening));
    assert!(page.contains("One more place there would save 400\u{a0}m."));
    for name in [
        "report.html",
        "catchment.qgs",
        "summary.json",
        "centers.csv",
        "zones.geojson",
        "changes.csv",
        "groups.csv",
    ] {
        assert!(text(&dir, name).contains("All counts are made up."), "{name}");
    }
}

#[test]
fn a_comparison_links_its_runs_and_says_shared_things_once() {
    let (mut run, dir) = (town(), tempfile::tempdir().unwrap());
    let (mut comparison, mut folder) =
        (Comparison::new("Two ways"), Folder::begin(dir.path()).unwrap());
    assert!(folder.write_comparison(&comparison).is_err());
    comparison.add("Soft", "soft", &run, &Figures::of(&run).unwrap());
    run.warnings.push("Tight.".into());
    run.centers[0].id = "new".into();
    comparison.add("Hard", "hard #2", &run, &Figures::of(&run).unwrap());
    folder.write_comparison(&comparison).unwrap();
    folder.commit().unwrap();
    let page = text(&dir, "report.html");
    assert!(page.contains("<a href=\"./hard%20%232/report.html\">Hard</a>"));
    assert!(page.contains("<ul><li>A &lt;warning&gt;.</li><li>Hard: Tight.</li></ul>"));
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_the_folder_nor_timings() {
    let bytes = |threads: usize, format: Format, dir: &Path| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let run = pool.install(town);
        let mut folder = Folder::begin(dir).unwrap();
        pool.install(|| folder.write_run(&run, &Figures::of(&run).unwrap(), format)).unwrap();
        folder.write_file("timings.json", threads.to_string().as_bytes()).unwrap();
        folder.commit().unwrap();
        contents(dir).into_iter().filter(|file| file.0 != "timings.json").collect::<Vec<_>>()
    };
    let dir = tempfile::tempdir().unwrap();
    for format in [Format::GeoJson, Format::GeoPackage] {
        assert!(
            bytes(1, format, &dir.path().join("one"))
                == bytes(3, format, &dir.path().join("three"))
        );
    }
}

#[test]
fn tables_in_memory_are_those_of_the_files() {
    let run = town();
    let (dir, figures) = (written(&run, Format::GeoJson), Figures::of(&run).unwrap());
    let contents = Contents::of(&run, &figures);
    assert!(contents.table_names().len() >= 5);
    for name in contents.table_names() {
        let (sheet, rows) = (contents.table(name).unwrap(), rows(&dir, &format!("{name}.csv")));
        assert_eq!(sheet.columns.len(), rows[0].len(), "{name}");
        for (header, cells) in &sheet.columns {
            let key =
                rows[0].keys().find(|key| catchment_units::restore_text(key) == header).unwrap();
            let in_file = rows.iter().map(|row| catchment_units::restore_text(&row[key]));
            let is_same = match cells {
                Cells::Texts(texts) => {
                    in_file.eq(texts.iter().map(|it| it.as_deref().unwrap_or("")))
                }
                Cells::Numbers(numbers) => in_file
                    .map(|text| text.parse().ok())
                    .eq(numbers.iter().map(|&number| (!number.is_nan()).then_some(number))),
            };
            assert!(is_same, "{name}: {header}");
        }
    }
    for look in contents.looks() {
        assert_eq!(look.style, text(&dir, &format!("{}.qml", look.name)));
        let layer = contents.layer(look.name).unwrap();
        assert_eq!(layer.geometries.len(), features(&dir, look.name).len());
    }
    assert_eq!(Contents::summary(&run, &figures), text(&dir, "summary.json"));
}
