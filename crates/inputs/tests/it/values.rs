//! Values in memory read as a file does, and as the file that is written from them.

use std::path::Path;

use catchment_inputs::*;
use catchment_units::DemandId;
use geo::{Rect, point};

use crate::{File, assert_refused, at, csv, file};

const ODD_IDS: [&str; 12] = [
    "007",
    "7",
    "7.5",
    "1e3",
    "=A1",
    "'=A1",
    "-1",
    "a,\"b\"",
    "two\nlines",
    "Total",
    "NA",
    "=\"x\"",
];

/// Gives what `read` makes of the values, which it must make of their file too.
#[track_caller]
fn both_ways(values: &Values, read: impl Fn(Dataset) -> Result<String, Error>) -> String {
    let written = file(&format!("t.{}", values.extension()), values.to_file());
    let direct = read(Dataset::values(Path::new("t"), values, &written.options)).unwrap();
    assert_eq!(read(written.dataset()).unwrap(), direct);
    direct
}

fn centers(dataset: Dataset) -> Result<String, Error> {
    let mut needs = CenterNeeds::default();
    needs.has_default_capacity = true;
    needs.positions_optional = true;
    let table = dataset.centers(&needs)?.value;
    let list: Vec<_> = table
        .list
        .iter()
        .map(|it| (&it.id, &it.name, it.position, &it.grounds, &it.stated))
        .collect();
    Ok(format!("{list:?} {:?}", table.carried))
}

fn demand(dataset: Dataset) -> Result<String, Error> {
    let demand = dataset.demand(&DemandNeeds::default())?.value;
    let rows: Vec<_> = (0..demand.len()).map(|row| (demand.id(row), demand.area(row))).collect();
    Ok(format!("{rows:?} {:?} {:?} {:?}", demand.positions(), demand.population, demand.carried))
}

fn costs(dataset: Dataset) -> Result<String, Error> {
    let costs = dataset.costs()?.value;
    let rows = DemandId::all(costs.demand_ids.len()).map(|id| costs.trips(id).collect::<Vec<_>>());
    Ok(format!("{:?} {:?} {:?}", costs.demand_ids, costs.center_ids, rows.collect::<Vec<_>>()))
}

#[test]
fn a_table_reads_as_its_csv() {
    let values = Values::default()
        .texts("Code", [" 007", "b"])
        .numbers("lon", [-1.25, 0.1 + 0.2])
        .numbers("lat", [50.5, 50.0])
        .numbers("Places", [1.125, f64::NAN])
        .texts("penalty", ["0:1|5:hard", ""])
        .texts("ward", ["", "North"]);
    let table = csv("Code,lon,lat,Places,penalty,ward\n007,-1.25,50.5,1.125,0:1|5:hard,\n\
                     b,0.30000000000000004,50,,,North");
    assert_eq!(both_ways(&values, centers), centers(table.dataset()).unwrap());
}

#[test]
fn geometries_keep_every_digit_and_their_system() {
    let mut random = fastrand::Rng::with_seed(1);
    let points: Vec<_> =
        (0..200).map(|_| point!(x: random.f64(), y: 50.0 + random.f64())).collect();
    let found = both_ways(&Values::default().geometries(points.clone()), demand);
    assert!(found.contains(&format!("{:?}", at(points[9].x(), points[9].y()))));

    let on_grid = |values: Values| values.numbers("pop", [2.5]).crs("EPSG:27700");
    let square = Rect::new((449_522.3, 89_152.2), (449_542.3, 89_172.2));
    let columns = Values::default().numbers("x", [449_532.3]).numbers("y", [89_162.2]);
    for values in [on_grid(Values::default().geometries([square])), on_grid(columns)] {
        both_ways(&values, demand);
        let options = ReadOptions::default();
        let read =
            Dataset::values(Path::new("t"), &values, &options).demand(&DemandNeeds::default());
        assert!(read.unwrap().value.positions().unwrap()[0].distance(at(-1.3, 50.7)).0 < 1.0);
    }
}

#[test]
fn odd_ids_survive() {
    let found = both_ways(&Values::default().texts("id", ODD_IDS), centers);
    assert!(ODD_IDS.iter().all(|id| found.contains(&format!("({id:?}, "))), "{found}");
    let numbers = (0..ODD_IDS.len().pow(2)).map(|index| index as f64 + 0.125).collect();
    both_ways(&Values::matrix(ODD_IDS, ODD_IDS, numbers), costs);
    both_ways(&Values::matrix(["a", "Total"], ["b"], vec![5.0, 5.0]), costs);
    both_ways(&Values::matrix(["x"], ["cost", "to"], vec![1.0, 2.0]), costs);
}

#[test]
fn a_matrix_reads_as_its_csv() {
    let numbers = vec![1.234, f64::NAN, f64::INFINITY, 0.0];
    let found = both_ways(&Values::matrix(["p", "q"], ["a", "b"], numbers), costs);
    assert_eq!(found, costs(csv("id,a,b\np,1.234,\nq,inf,0").dataset()).unwrap());
}

#[test]
fn a_matrix_rounds_as_text_does_and_knows_the_same_markers() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut numbers: Vec<f64> = (0..40_000).map(|half| f64::from(half) * 0.0005).collect();
    numbers.extend((0..19_994).map(|_| random.f64() * 10f64.powi(random.i32(-4..7))));
    numbers.extend([-1.0, -1.0, 1e9, 3e6, 1_999_999.999_9, -0.0]);
    let ids: Vec<String> = (0..numbers.len() / 2).map(|row| format!("p{row}")).collect();
    let rows = ids.iter().zip(numbers.chunks(2));
    let text: String = rows.map(|(id, row)| format!("{id},{},{}\n", row[0], row[1])).collect();
    let found = both_ways(&Values::matrix(&ids, ["a", "b"], numbers), costs);
    assert!(found == costs(csv(format!("id,a,b\n{text}")).dataset()).unwrap());

    let mut options = ReadOptions::default();
    options.no_route = Some("99.9".to_owned());
    let narrow = Values::matrix_from(["p"], ["a", "b"], &[99.9f32, 2.0]);
    let read = Dataset::values(Path::new("t"), &narrow, &options).costs().unwrap().value;
    assert_eq!(read.trips(DemandId::new(0)).count(), 1);
}

#[test]
fn faults_have_the_words_that_a_file_gets() {
    let options = ReadOptions::default();
    let same = |values: Values, file: File, read: fn(Dataset) -> Result<String, Error>| {
        let causes = |error: Error| -> Vec<_> {
            error
                .faults()
                .iter()
                .map(|fault| fault.notice.to_string().replace("line 2", "row 1"))
                .collect()
        };
        let found = causes(read(Dataset::values(Path::new("t"), &values, &options)).unwrap_err());
        assert!(!found.is_empty());
        assert_eq!(found, causes(read(file.dataset()).unwrap_err()));
    };
    let values = Values::default()
        .texts("id", ["a", "a", ""])
        .numbers("x", [1.0, f64::NAN, 1.0])
        .numbers("y", [2.0, 2.0, 95.0])
        .numbers("pop", [-3.0, f64::INFINITY, f64::NAN]);
    same(values, csv("id,x,y,pop\na,1,2,-3\na,,2,inf\n,1,95,"), demand);
    same(Values::matrix(["p"], ["a", "b"], vec![-0.5, 1.0]), csv("id,a,b\np,-0.5,1"), costs);
}

#[test]
fn uneven_values_are_refused() {
    let options = ReadOptions::default();
    let ids = || Values::default().texts("id", ["a", "b"]);
    for (values, cause) in [
        (ids().numbers("capacity", [1.0]), "2 rows, but 1 values of \"capacity\""),
        (ids().geometries([point!(x: 1.0, y: 2.0)]), "but 1 geometries"),
        (ids().texts("id", ["c", "d"]), "more than one column"),
        (Values::matrix(["p"], ["a", "b"], vec![1.0]), "but 1 costs"),
    ] {
        assert_refused(
            centers(Dataset::values(Path::new("schools"), &values, &options)),
            &["schools: ", cause],
        );
    }
}
