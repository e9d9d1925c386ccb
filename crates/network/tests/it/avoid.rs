//! Closing roads with lines and polygons.

use catchment_network::{MapOptions, Mode, Network, Profile};
use geo::{Geometry, Point, Polygon};

use crate::support::{Drawing, STREET, Trips, distance};

fn town() -> Drawing {
    let picture = "
        ....p.t....
        a-1--3--2-b
        |...q.u...|
        |.........|
        c---------d
        ....r......";
    Drawing::new(100.0, picture).ways("ab acdb", STREET)
}

fn avoiding(drawing: &Drawing, shape: impl Into<Geometry>) -> Trips<'_> {
    let mut options = distance();
    options.avoid.push(shape.into());
    drawing.trips(Profile::built_in(Mode::Walk), &options)
}

#[test]
fn a_line_closes_a_road_just_where_it_crosses() {
    let town = town();
    let trips = avoiding(&town, town.line("pq"));
    assert_eq!(trips.meters('1', '2'), Some(200 + 300 + 1000 + 300 + 200));
    assert_eq!([trips.meters('3', '2'), trips.meters('1', 'a')], [Some(300), Some(200)]);
    assert!(trips.network.notices().is_empty());
}

#[test]
fn a_line_through_a_junction_closes_it() {
    let town = town().ways("a3 3b", STREET).node('v', 1300.0, -100.0).node('w', 1300.0, -300.0);
    assert_eq!(avoiding(&town, town.line("vw")).meters('1', '2'), Some(2000));
    assert_eq!(avoiding(&town, town.line("wv")).meters('1', '2'), Some(2000));
}

#[test]
fn a_polygon_closes_what_it_covers_but_lets_its_people_out() {
    let town = town();
    let trips = avoiding(&town, Polygon::new(town.line("ptuq"), vec![]));
    assert_eq!(trips.meters('1', '2'), Some(2000));
    assert!([Some(300), Some(1900)].contains(&trips.meters('3', '2')));
}

#[test]
fn a_part_that_is_cut_off_stays_cut_off() {
    let town = town();
    let trips = avoiding(&town, town.line("pr"));
    assert_eq!([trips.meters('1', '2'), trips.meters('1', 'c')], [None, Some(500)]);
}

#[test]
fn useless_shapes_are_reported() {
    let town = town();
    assert!(
        avoiding(&town, town.line("pt")).network.notices()[0].to_string().contains("close none")
    );
    let map = town.read(&MapOptions::new(Profile::built_in(Mode::Walk))).unwrap();
    let projected = geo::LineString::from(vec![(450_000.0, 89_000.0), (450_100.0, 89_000.0)]);
    let everywhere = geo::Rect::new((-1.0, -1.0), (1.0, 1.0));
    for (shape, message) in [
        (Geometry::from(Point::new(0.0, 0.0)), "shape 1 to avoid is a point"),
        (projected.into(), "not in degrees"),
        (everywhere.into(), "no roads open to the mode `walk`"),
    ] {
        let mut options = distance();
        options.avoid.push(shape);
        let error = Network::build(&map, &options).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
