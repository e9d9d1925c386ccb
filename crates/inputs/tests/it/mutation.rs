//! Damaged files give an error or a result: never a panic, a hang or a huge allocation.
//!
//! `MUTATIONS=100000 cargo test -p catchment-inputs mutation` searches further.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

use catchment_inputs::*;
use fastrand::Rng;
use tiff::encoder::{Compression, DeflateLevel};

use crate::make::{self, GeoTiff, square};
use crate::{File, at, file};

static LARGEST_ALLOCATION: AtomicUsize = AtomicUsize::new(0);

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST_ALLOCATION.fetch_max(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn mutate(original: &[u8], random: &mut Rng) -> Vec<u8> {
    const WORDS: &str =
        "\" , ; \n \r [ ] { } ( ) - . 0 e 1e999 1e308 NaN 99999999999 é null < > / | :";
    let numbers =
        [[0; 4], [0xff; 4], [0xff, 0xff, 0xff, 0x7f], [0x7f, 0xff, 0xff, 0xff], [0, 0, 1, 0]];
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let span = |length: usize| start..bytes.len().min(start + length);
        let (range, new) = match random.u8(..16) {
            0 => (start..bytes.len(), Vec::new()),
            1 => (span(random.usize(1..12)), Vec::new()),
            2 => (span(0), bytes[span(random.usize(1..40))].to_vec()),
            3..7 => {
                let word = random.choice(WORDS.split(' ').collect::<Vec<_>>()).unwrap();
                (span(random.usize(..=word.len())), word.into())
            }
            7..10 => (span(4), random.choice(numbers).unwrap().to_vec()),
            10..13 => (span(1), vec![random.u8(..9)]),
            _ => (span(1), vec![random.u8(..)]),
        };
        bytes.splice(range, new);
    }
    bytes
}

/// Runs every reader, and says whether any accepted the file.
fn read_every_way(file: &File) -> bool {
    let demand = file.demand().inspect(|loaded| {
        let shares = spread(&loaded.value, &[(at(10.3, 49.7), 1.0), (at(1.0, 1.5), 1.0)], &[]);
        let spread_total: i64 = shares.iter().map(|share| share.amount.milli()).sum();
        assert_eq!(spread_total, loaded.value.population.iter().map(|it| it.milli()).sum::<i64>());
        assert!(
            shares.iter().all(|it| it.position.lon.abs() <= 180.0 && it.position.lat.abs() <= 90.0)
        );
    });
    let errors = [
        demand.err(),
        file.centers().err(),
        file.dataset().shapes(Input::Pin).err(),
        file.dataset().costs().err(),
    ];
    errors.contains(&None)
}

/// Damages one of `parts` at a time, and reads what `assemble` makes of them.
fn survive(parts: &[Vec<u8>], assemble: impl Fn(&[Vec<u8>]) -> File) {
    assert!(read_every_way(&assemble(parts)), "the undamaged file must be readable");
    let rounds = std::env::var("MUTATIONS").map_or(300, |text| text.parse().unwrap());
    let mut refused = 0;
    for seed in 0..rounds {
        let (mut random, mut damaged) = (Rng::with_seed(seed), parts.to_vec());
        let part = random.usize(..parts.len());
        damaged[part] = mutate(&parts[part], &mut random);
        let file = assemble(&damaged);
        let accepted = std::panic::catch_unwind(|| read_every_way(&file));
        refused += u64::from(!accepted.unwrap_or_else(|_| panic!("seed {seed} panics")));
        let largest = LARGEST_ALLOCATION.load(Ordering::Relaxed);
        // The tiff crate reads a file's header under its own limit, which is this.
        assert!(largest <= 256 << 20, "{largest} bytes at once, by seed {seed}");
    }
    assert!(refused > 0, "the damage must reach the readers");
}

fn survive_whole(name: &str, content: impl AsRef<[u8]>) {
    survive(&[content.as_ref().to_vec()], |parts| file(name, &parts[0]));
}

#[test]
fn text_tables() {
    let centers = "sep=;\nTitle\nid;name;lon;lat;capacity;penalty\n1;\"é\"\"\";1,5;50°30'N;1.200;0:1|5:hard\n2;b;1;2;3;4\nTotal;;;;1.203;";
    survive_whole("t.csv", centers);
    survive_whole(
        "t.csv",
        [0xfeff]
            .into_iter()
            .chain(centers.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    survive_whole(
        "t.csv",
        "id\tpop\twkt\na\t3\tMULTIPOLYGON(((0 0,3 0,3 3,2 1,0 3),(1 0.2,2 0.2,2 0.5)))\nb\t1\tPOINT(1 2)",
    );
    survive_whole("t.csv", "from,to,cost\nx,a,1.5\nx,b,NA\ny,a,3");
    survive_whole("t.csv", ",a,b\nx,1.5,\ny,2,3");
}

#[test]
fn geojson() {
    survive_whole(
        "t.geojson",
        r#"{"crs":{"properties":{"name":"EPSG:3857"}},"features":[{"id":1,"properties":{"pop":2.50,"a":[1]},
        "geometry":{"type":"Polygon","coordinates":[[[0,0],[3e5,0],[3e5,3e5],[2e5,1e5],["0",3e5,1]]]}}]}"#,
    );
}

#[test]
fn workbooks_and_archives() {
    let parts = make::workbook_parts(&[("A", "id|lon|lat|day\n@7|#1.5|50,5|~45000.5\nb|#1|#2")]);
    let (names, contents): (Vec<_>, Vec<_>) = parts.iter().cloned().unzip();
    survive(&contents, |contents| {
        file("t.xlsx", make::zip(&names.iter().zip(contents).collect::<Vec<_>>()))
    });
    survive_whole("t.xlsx", make::zip(&parts));
    survive_whole("t.zip", make::zip(&[("a.csv", "lon,lat\n1,2")]));
}

#[test]
fn shapefiles() {
    let rings =
        [square(4e5, 9e4, 900.0), square(400_100.0, 90_100.0, 50.0).into_iter().rev().collect()];
    let [shp, shx] = make::shp(&[make::shp_polygon(&rings), make::shp_point(4e5, 9e4)]);
    let dbf = make::dbf(&["id:C", "pop:N", "day:D"], &[b" \xe9|1.50|20240131", b" b|2|"]);
    survive(&[shp, shx, dbf, make::british_grid().into_bytes(), b"1252".to_vec()], |parts| {
        let others = ["shx", "dbf", "prj", "cpg"].into_iter().zip(&parts[1..]);
        others
            .fold(file("t.shp", &parts[0]), |file, (extension, part)| file.beside(extension, part))
    });
}

#[test]
fn geopackages() {
    let wkb = make::wkb_multipolygon(&[square(0.0, 0.0, 2.0), square(5.0, 5.0, 1.0)]);
    let package = |wkb: &[u8]| make::geopackage(4326, &[("a", "GEOMETRY", wkb.to_vec())], "");
    survive_whole("t.gpkg", package(&wkb));
    survive(&[wkb], |parts| file("t.gpkg", package(&parts[0])));
}

#[test]
fn rasters() {
    for compression in [
        Compression::Uncompressed,
        Compression::Lzw,
        Compression::Deflate(DeflateLevel::Fast),
        Compression::Packbits,
    ] {
        let raster =
            GeoTiff { compression, ..GeoTiff::in_degrees(&[1.0, 0.0, -99999.0, 2.5, 3.0, 4.0]) };
        survive_whole("t.tif", raster.bytes());
    }
}
