//! Which buildings are homes, and what they weigh.

use catchment_network::{Map, MapOptions, Mode, OsmId, Profile};
use geo::{Contains, Point, Polygon};

use crate::support::{Drawing, STREET};

fn read(drawing: &Drawing) -> Map {
    let mut options = MapOptions::new(Profile::built_in(Mode::Walk));
    options.homes = true;
    drawing.read(&options).unwrap()
}

fn weights(drawing: &Drawing) -> Vec<u32> {
    read(drawing).homes().iter().map(|home| home.weight.round() as u32).collect()
}

const PLOT: &str = "
    p----q
    |.ab.|
    |.dc.|
    s----r
    x----y";

/// The tags of a 100 m² building, those of the land around it, and its weight.
const BUILDINGS: &str = "
building=house                                | landuse=industrial  | 200
building=bungalow                             |                     | 100
building=apartments                           |                     | 400
building=apartments building:levels=7         |                     | 700
building=apartments shop=bakery               |                     | 400
building=house building:levels=1,5            |                     | 150
building=house building:levels=many           |                     | 200
building=house building:levels=9999           |                     | 200
building=residential height=15~m              |                     | 500
building=house ruins=yes                      |                     |
building=garage                               | landuse=residential |
building=shed                                 | landuse=residential |
building=church                               | landuse=residential |
building=no                                   | landuse=residential |
building=hut                                  |                     | 100
building=yes                                  |                     | 200
building=yes                                  | landuse=residential | 200
building=yes                                  | landuse=farmland    | 200
building=yes                                  | landuse=industrial  |
building=yes                                  | landuse=farmyard    |
building=yes                                  | amenity=school      |
building=yes building:use=residential         | landuse=retail      | 200
building=yes amenity=place_of_worship         | landuse=residential |
building=yes shop=bakery                      | landuse=residential |
building=yes shop=bakery building:levels=4    | landuse=residential | 300
";

#[test]
fn buildings() {
    for row in BUILDINGS.trim().lines() {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let drawing = Drawing::new(10.0, PLOT)
            .ways("xy", STREET)
            .ways("abcda", cells[0])
            .ways("pqrsp", cells[1]);
        assert_eq!(weights(&drawing), Vec::from_iter(cells[2].parse().ok()), "{row}");
    }
}

#[test]
fn the_smallest_land_around_a_building_decides() {
    let plot = Drawing::new(10.0, PLOT).ways("xy", STREET).ways("abcda", "building=yes");
    assert_eq!(
        weights(
            &plot.clone().ways("pqyxp", "landuse=residential").ways("pqrsp", "amenity=hospital")
        ),
        [0; 0]
    );
    assert_eq!(
        weights(&plot.ways("pqyxp", "landuse=military").ways("pqrsp", "landuse=residential")),
        [200]
    );
}

/// A row of square plain buildings with these sides, 100 m apart, the first `marked` on
/// residential land.
fn row(sides: &[f64], marked: usize) -> Drawing {
    let (mut drawing, mut names) = (Drawing::new(10.0, "xy").ways("xy", STREET), 'α'..);
    let mut square = |drawing: Drawing, west: f64, south: f64, side: f64, tags| {
        let corners = [(0.0, 0.0), (side, 0.0), (side, side), (0.0, side)]
            .map(|at| (names.next().unwrap(), at));
        let drawing = corners
            .iter()
            .fold(drawing, |drawing, &(name, at)| drawing.node(name, west + at.0, south + at.1));
        drawing.ways(
            &corners.iter().chain(&corners[..1]).map(|corner| corner.0).collect::<String>(),
            tags,
        )
    };
    for (index, &side) in sides.iter().enumerate() {
        drawing = square(drawing, 100.0 * index as f64, 0.0, side, "building=yes");
    }
    square(drawing, -10.0, -10.0, 100.0 * marked as f64, "landuse=residential")
}

#[test]
fn plain_buildings_are_judged_by_what_is_usual_in_the_map() {
    let tens =
        |drawing| weights(&drawing).into_iter().map(|weight| (weight + 5) / 10).collect::<Vec<_>>();
    assert_eq!(tens(row(&[10.0, 10.0, 4.0], 3)), [20, 20], "a shed among houses");
    assert_eq!(tens(row(&[5.0, 5.0, 4.0], 0)), [5, 5, 3], "a small home among small homes");
    assert_eq!(
        tens(row(&[10.0, 10.0, 10.0, 10.0, 10.0, 20.0], 4)),
        [20; 5],
        "a barn beyond the village"
    );
    assert_eq!(tens(row(&[10.0, 10.0, 20.0, 60.0], 0)), [20, 20, 80, 200], "no land use to go by");
}

#[test]
fn a_home_lies_inside_its_footprint() {
    let picture = "
        a---------b
        |.e-----f.|
        |.|.....|.|
        |.h-----g.|
        d---------c";
    let base = Drawing::new(2.0, picture).ways("dc", STREET);
    let bent = base.clone().ways("abcgfehda", "building=house");
    let courtyard = base
        .ways("abc adc efghe", "")
        .relation("outer:abc inner:efghe outer:adc", "type=multipolygon building=house");
    for (drawing, id, weight) in
        [(bent, OsmId::Way(2), 160.0), (courtyard, OsmId::Relation(1), 224.0)]
    {
        let home = read(&drawing).homes()[0];
        assert!(home.id == id && (home.weight - weight).abs() < 2.0, "{home:?}");
        let walls = Polygon::new(drawing.line("abcd"), vec![drawing.line("efgh")]);
        assert!(walls.contains(&Point::new(home.position.lon, home.position.lat)), "{home:?}");
    }
}

#[test]
fn streets_stand_in_for_missing_buildings() {
    let drawing = Drawing::new(10.0, PLOT).ways("abcda", "building=house").node('z', 1040.0, -50.0);
    assert!(!read(&drawing.clone().ways("xy", STREET)).has_too_few_homes());
    let map = read(
        &drawing
            .clone()
            .ways("xz", STREET)
            .ways("pq", "highway=primary")
            .ways("sr", "highway=track"),
    );
    assert!(map.has_too_few_homes());
    let meters = |points: Vec<catchment_network::StreetPoint>| {
        (points.len(), points.iter().map(|it| it.weight).sum::<f64>().round())
    };
    assert_eq!(
        [meters(map.residential_points()), meters(map.street_points())],
        [(20, 1000.0), (21, 1050.0)]
    );
    assert_eq!(
        meters(read(&drawing.ways("pq", "highway=primary")).residential_points()),
        (1, 50.0)
    );
}

#[test]
fn a_building_mapped_as_a_point_has_the_usual_footprint() {
    let points = Drawing::new(10.0, PLOT)
        .ways("xy", STREET)
        .tag('p', "building=yes")
        .tag('q', "building=garage");
    assert_eq!(weights(&points), [160]);
    let drawn_too =
        points.ways("abcda", "building=bungalow").node('m', 66.0, -26.0).tag('m', "building=house");
    assert_eq!(weights(&drawn_too), [200, 100]);
}
