//! A folder to work in, and a plain reading of what the program writes there.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

pub type Row = BTreeMap<String, String>;

/// Made-up schools in the island's four largest towns.
pub const SCHOOLS: &str = "id,name,lon,lat,capacity
01,Newport,-1.2930,50.7005,150
02,Ryde,-1.1620,50.7280,200
03,Shanklin,-1.1760,50.6350,120
04,Cowes,-1.3010,50.7580,260
";
const TOWNS: [(f64, f64); 4] =
    [(-1.293, 50.700), (-1.162, 50.722), (-1.182, 50.635), (-1.305, 50.755)];

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn milli(text: &str) -> i64 {
    (text.parse::<f64>().unwrap_or_else(|_| panic!("{text:?} is no number")) * 1000.0).round()
        as i64
}

/// GeoJSON of rectangles, each as its properties and `[west, south, east, north]`.
pub fn rectangles(list: impl IntoIterator<Item = (Value, [f64; 4])>) -> String {
    let feature = |(properties, [west, south, east, north]): (Value, [f64; 4])| {
        let ring = [[west, south], [east, south], [east, north], [west, north], [west, south]];
        let geometry = json!({"type": "Polygon", "coordinates": [ring]});
        json!({"type": "Feature", "properties": properties, "geometry": geometry})
    };
    let features: Vec<_> = list.into_iter().map(feature).collect();
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `map.pbf`, `boundary.geojson`, `schools.csv`, and 320 households in `homes.csv`.
    pub fn on_the_island() -> Self {
        let desk = Self::new();
        std::fs::copy(in_repository("data/isle-of-wight.osm.pbf"), desk.path("map.pbf")).unwrap();
        std::fs::copy(in_repository("data/boundary.geojson"), desk.path("boundary.geojson"))
            .unwrap();
        desk.write("schools.csv", SCHOOLS);
        let mut random = fastrand::Rng::with_seed(1);
        let mut homes = "id,lon,lat,population,young\n".to_owned();
        for (id, (lon, lat)) in TOWNS.iter().cycle().take(320).enumerate() {
            let (lon, lat) =
                (lon + random.f64() * 0.012 - 0.006, lat + random.f64() * 0.008 - 0.004);
            writeln!(homes, "h{id},{lon:.6},{lat:.6},{},{}", random.u8(1..=3), random.u8(0..=1))
                .unwrap();
        }
        desk.write("homes.csv", &homes);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks {old}");
        self.write(name, &text.replace(old, new));
    }

    /// The exit status and all that was printed.
    pub fn call(&self, args: &str) -> (Option<i32>, String) {
        self.call_with(args.split_whitespace().collect())
    }

    pub fn call_with(&self, words: Vec<&str>) -> (Option<i32>, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_catchment"));
        let output = command.args(words).current_dir(&self.0).output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    #[track_caller]
    pub fn run(&self, args: &str) -> String {
        let (status, text) = self.call(args);
        assert_eq!(status, Some(0), "catchment {args}\n{text}");
        text
    }

    #[track_caller]
    pub fn refuses(&self, args: &str, status: i32, phrases: &[&str]) {
        let (actual, text) = self.call(args);
        assert_eq!(actual, Some(status), "catchment {args}\n{text}");
        for phrase in phrases {
            assert!(text.contains(phrase), "catchment {args} does not say {phrase:?}:\n{text}");
        }
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    #[track_caller]
    pub fn figure(&self, run: &str, name: &str) -> f64 {
        self.json(&format!("{run}/summary.json"))[name].as_f64().unwrap()
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    pub fn write_table(&self, name: &str, rows: &[Row]) {
        let mut writer = csv::Writer::from_path(self.path(name)).unwrap();
        writer.write_record(rows[0].keys()).unwrap();
        rows.iter().for_each(|row| writer.write_record(row.values()).unwrap());
    }

    /// The content of each file of a run but its timings.
    pub fn files(&self, run: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = std::fs::read_dir(self.path(run)).unwrap().map(Result::unwrap);
        let files =
            entries.filter(|entry| entry.path().is_file() && entry.file_name() != "timings.json");
        files
            .map(|file| {
                (file.file_name().into_string().unwrap(), std::fs::read(file.path()).unwrap())
            })
            .collect()
    }

    #[track_caller]
    pub fn assert_same_files(&self, one: &str, other: &str) {
        let (these, those) = (self.files(one), self.files(other));
        assert!(these.keys().eq(those.keys()), "{:?} and {:?}", these.keys(), those.keys());
        for (name, bytes) in these {
            assert!(bytes == those[&name], "{name} differs");
        }
    }
}
