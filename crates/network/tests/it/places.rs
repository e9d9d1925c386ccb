//! Tagged places and administrative areas.

use catchment_network::{MapOptions, Mode, Omission, OsmId, Profile, TagFilter};
use catchment_units::Amount;
use geo::{Contains, Point};

use crate::support::{Drawing, STREET, everything};

fn town() -> Drawing {
    let picture = "
        p-------q...............
        |.ab.1..|..3...........4
        |.dc..2.|...............
        s-------r...............
        x----------------------y";
    Drawing::new(20.0, picture).ways("xy", STREET)
}

fn places(drawing: &Drawing) -> Vec<String> {
    let map = drawing.read(&everything(Mode::Walk)).unwrap();
    map.places()
        .iter()
        .map(|place| format!("{} {}", place.id, place.name.as_deref().unwrap_or("?")))
        .collect()
}

#[test]
fn a_site_that_is_mapped_twice_is_one_place() {
    let (oak, ash) = ("amenity=school name=Oak~School", "amenity=school name=Ash~School");
    let grounds = town().ways("pqrsp", oak);
    let unnamed = town().ways("pqrsp", "amenity=school");
    let multipolygon = town()
        .ways("pqr psr", "")
        .relation("outer:pqr outer:psr", &format!("type=multipolygon {oak}"));
    for (case, drawing, expected) in [
        ("a node", town().tag('1', oak), &["node/49 Oak School"][..]),
        ("a list of values", town().tag('1', "amenity=library;~school"), &["node/49 ?"]),
        ("a node in its grounds", grounds.clone().tag('1', oak), &["way/2 Oak School"]),
        (
            "a longer name",
            grounds.clone().tag('1', "amenity=school name=OAK~Primary~School"),
            &["way/2 Oak School"],
        ),
        (
            "a building in its grounds",
            grounds.clone().ways("abcda", "amenity=school building=yes"),
            &["way/2 Oak School"],
        ),
        ("a name on the node only", unnamed.clone().tag('1', oak), &["way/2 Oak School"]),
        ("a node across the street", grounds.clone().tag('3', oak), &["way/2 Oak School"]),
        ("a multipolygon", multipolygon.tag('1', oak), &["relation/1 Oak School"]),
        (
            "two schools on one site",
            unnamed.tag('1', oak).tag('2', ash),
            &["node/50 Ash School", "way/2 Oak School"],
        ),
        (
            "a namesake far off",
            grounds.clone().tag('4', oak),
            &["node/52 Oak School", "way/2 Oak School"],
        ),
        ("a neighbour", grounds.tag('3', ash), &["node/51 Ash School", "way/2 Oak School"]),
        ("an outline cut by the extract", town().ways("pqZsp", oak), &["way/2 Oak School"]),
    ] {
        assert_eq!(places(&drawing), expected, "{case}");
    }
}

#[test]
fn capacity_is_read_if_it_is_a_number() {
    for (value, expected) in
        [("210", Some(210)), ("200-300", None), ("-4", None), ("0", None), ("1e30", None)]
    {
        let drawing = town()
            .ways("pqrsp", "amenity=school")
            .tag('1', &format!("amenity=school capacity={value}"));
        let map = drawing.read(&everything(Mode::Walk)).unwrap();
        assert_eq!(map.places()[0].capacity, expected.map(Amount::whole), "{value}");
    }
}

#[test]
fn a_place_without_geometry_is_reported() {
    let drawing = town()
        .tag('1', "amenity=school")
        .relation("outer:gone", "type=multipolygon amenity=school name=Lost");
    let map = drawing.read(&everything(Mode::Walk)).unwrap();
    assert!(
        map.notices()[0].to_string().starts_with("Lost (relation/1) is left out"),
        "{:?}",
        map.notices()
    );
}

#[test]
fn a_tag_that_matches_nothing_gets_the_values_in_the_map() {
    let drawing =
        town().tag('1', "amenity=bench").tag('2', "amenity=bench").tag('3', "amenity=school");
    let read = |tag: &str| {
        let mut options = everything(Mode::Walk);
        options.places = Some(tag.parse().unwrap());
        drawing.read(&options).map_err(|error| error.to_string())
    };
    assert!(read("amenity=Schools").unwrap_err().ends_with("include school (1), bench (2)"));
    assert!(read("amenty=school").unwrap_err().contains("no `amenty` tags at all"));
    assert_eq!(
        read("amenity=school, clinic")
            .unwrap()
            .notices()
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        ["Nothing in the map is tagged amenity=clinic."]
    );
    for text in ["school", "=school", "amenity=", "amenity=a,,b", "amenity=a,shop=b"] {
        assert!(text.parse::<TagFilter>().is_err(), "{text}");
    }
}

#[test]
fn an_administrative_area_is_found_by_name_or_id() {
    let district = |more| format!("type=boundary boundary=administrative {more}");
    let drawing = town()
        .ways("pqr psr abcda srx", "")
        .relation(
            "outer:pqr inner:abcda outer:psr label:1",
            &district("name=St.~Mary's name:ru=Мария admin_level=8"),
        )
        .relation("outer:abcda", &district("name=Twin admin_level=9"))
        .relation("outer:pqr outer:psr", &district("name=Twin admin_level=6"))
        .relation("outer:srx outer:gone", &district("name=Wessex"));
    let read = |name: &str| {
        let mut options = MapOptions::new(Profile::built_in(Mode::Walk));
        options.area = Some(name.into());
        drawing
            .read(&options)
            .map(|map| map.area().unwrap().clone())
            .map_err(|error| error.to_string())
    };
    for name in ["St. Mary's", " st marys ", "МАРИЯ", "relation/1", "r1", "1"] {
        let area = read(name).unwrap();
        assert!(area.contains(&Point::new(drawing.at('1').lon, drawing.at('1').lat)), "{name}");
        assert_eq!((area.0.len(), area.0[0].interiors().len()), (1, 1), "{name}");
    }
    for (name, message) in [
        ("St Marie", "the closest names are St. Mary's (relation/1, level 8), Twin"),
        ("Twin", "could be Twin (relation/2, level 9) or Twin (relation/3, level 6)"),
        ("Wessex", "is only partly in the map"),
    ] {
        let error = read(name).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

fn omitted(drawing: &Drawing, filter: &str) -> (usize, Vec<Omission>) {
    let mut options = everything(Mode::Walk);
    options.places = Some(filter.parse().unwrap());
    let map = drawing.read(&options).unwrap();
    (map.places().len(), map.omitted_places().iter().map(|it| it.reason).collect())
}

#[test]
fn a_campus_is_one_place_unless_its_schools_are_registered_apart() {
    let grounds = |more: &str| town().ways("pqrsp", &format!("amenity=school {more}"));
    let block = "amenity=school building=school name=Science~Block capacity=100";
    let campus = grounds("name=Alder~Academy")
        .ways("abcda", block)
        .tag('1', "amenity=school name=Hall capacity=20");
    assert_eq!(omitted(&campus, "amenity=school"), (1, vec![Omission::PartOf(OsmId::Way(2)); 2]));
    let map = campus.read(&everything(Mode::Walk)).unwrap();
    assert_eq!(map.places()[0].capacity, Some(Amount::whole(120)));

    let two = grounds("name=Alder~Academy ref:edubase=1")
        .tag('1', "amenity=school name=Acorns ref:edubase=2");
    assert_eq!(omitted(&two, "amenity=school"), (2, vec![]));
}

#[test]
fn what_is_closed_or_not_yet_built_is_left_out() {
    use Omission::{Closed, NotYetOpen};
    for (tags, reason) in [
        ("disused=yes", Some(Closed)),
        ("abandoned:amenity=school", Some(Closed)),
        ("operational_status=closed", Some(Closed)),
        ("end_date=2015-07", Some(Closed)),
        ("name=Oak~(closed)", Some(Closed)),
        ("construction=yes", Some(NotYetOpen)),
        ("building=construction", Some(NotYetOpen)),
        ("opening_date=2999", Some(NotYetOpen)),
        ("opening_date=1965-09-01 end_date=2999", None),
        ("disused:amenity=pub construction=no", None),
    ] {
        let drawing = town().tag('1', &format!("amenity=school {tags}")).tag('4', "amenity=school");
        let expected = (if reason.is_some() { 1 } else { 2 }, Vec::from_iter(reason));
        assert_eq!(omitted(&drawing, "amenity=school"), expected, "{tags}");
    }
    let old =
        town().ways("pqrsp", "amenity=school name=Old disused=yes").ways("abcda", "amenity=school");
    assert_eq!(places(&old.tag('2', "amenity=school name=New")), ["node/50 New"]);
}

#[test]
fn conditions_combine_and_exclude() {
    let drawing = town()
        .ways("pqrsp", "amenity=school name=High~School isced:level=2-3")
        .ways("abcda", "amenity=school building=yes")
        .tag('3', "amenity=school name=Bath~and~Wells~PRIMARY isced:level=0;1")
        .tag('4', "amenity=kindergarten name=Primary~Steps");
    for (filter, expected) in [
        ("amenity=school and isced:level=1", &["node/51"][..]),
        ("isced:level=3 AND amenity=school", &["way/2"]),
        ("amenity=school and name~primary,infant", &["node/51"]),
        ("amenity=school and name!~high", &["node/51"]),
        ("amenity=school,kindergarten and isced:level!=2", &["node/51", "node/52"]),
        ("amenity=school and isced:level=2 or amenity=kindergarten", &["node/52", "way/2"]),
        ("name=Bath and Wells PRIMARY", &["node/51"]),
    ] {
        let mut options = everything(Mode::Walk);
        options.places = Some(filter.parse().unwrap());
        let ids: Vec<_> =
            drawing.read(&options).unwrap().places().iter().map(|it| it.id.to_string()).collect();
        assert_eq!(ids, expected, "{filter}");
    }
    assert!("amenity!=school".parse::<TagFilter>().is_err());
}
