//! A study on a map: reading it, and finding the people and the centers.

use std::cell::LazyCell;

use catchment_inputs::{Demand, Input, Shapes, Source, read_shapes, spread};
use catchment_network::{Map, Metric, Network, NetworkOptions, Profile, ReadOptions};
use catchment_units::{Amount, Cost, LonLat};
use geo::{BoundingRect, Geometry, MultiPolygon, Rect};
use rayon::prelude::*;

use super::centers::Listed;
use super::people::{Ground, People};
use super::rules::{RuleShapes, Ties};
use super::{Gathered, Notes, travel};
use crate::regions::{Regions, to_rings};
use crate::words::{count, named, people, some_of};
use crate::{Error, InputFile, Study};

pub(super) fn gather(
    study: &Study,
    file: &InputFile,
    notes: &mut Notes,
    begin_costs: &mut dyn FnMut(),
) -> Result<Gathered, Error> {
    let map = read_map(study, file)?;
    notes.warnings.extend_from_slice(map.warnings());
    let (south_west, north_east) = (map.extent().south_west, map.extent().north_east);
    let east =
        if north_east.lon < south_west.lon { north_east.lon + 360.0 } else { north_east.lon };
    let extent = Rect::new((south_west.lon, south_west.lat), (east, north_east.lat));

    let mut shapes = |file: &InputFile, input| -> Result<Shapes, Error> {
        let shapes = notes.take(read_shapes(&file.path, &file.read, input)?);
        shapes.check_extent(extent)?;
        Ok(shapes)
    };
    let mut named_shapes = |file: &Option<InputFile>, input| {
        file.as_ref()
            .map(|file| Ok::<_, Error>((file.path.clone(), shapes(file, input)?)))
            .transpose()
    };
    let boundary = named_shapes(&study.boundary, Input::Boundary)?;
    let boundary: Option<MultiPolygon> = boundary
        .map(|(_, shapes)| shapes.list.into_iter().flat_map(|shape| shape.polygons).collect());
    let boundary = boundary.or_else(|| map.area().cloned());
    let rule_shapes = RuleShapes {
        current: named_shapes(&study.current_zones, Input::Current)?,
        pin: named_shapes(&study.pin, Input::Pin)?,
        bar: named_shapes(&study.bar, Input::Bar)?,
    };
    let mut options = NetworkOptions::default();
    (options.metric, options.ferries) = (study.cost, !study.no_ferries);
    options.max_snap = study.max_snap.unwrap_or(options.max_snap);
    for file in &study.avoid {
        for shape in shapes(file, Input::Avoid)?.list {
            options.avoid.extend(
                shape
                    .polygons
                    .into_iter()
                    .map(Geometry::from)
                    .chain(shape.lines.into_iter().map(Geometry::from)),
            );
        }
    }
    let inside = boundary.as_ref().map(|area| Regions::new([area]));
    let mut centers = find_centers(study, &map, extent, inside.as_ref(), notes)?;
    let window = boundary.as_ref().and_then(MultiPolygon::bounding_rect).unwrap_or(extent);
    let mut people = find_people(study, &map, (extent, window), inside.as_ref(), notes)?;

    begin_costs();
    let network = Network::build(&map, &options)?;
    notes.warnings.extend_from_slice(network.warnings());
    describe_travel(study, notes);
    leave_out_roadless_places(&mut centers, &network, notes)?;
    centers.change(study, Some(extent), notes)?;
    for site in centers
        .list
        .iter_mut()
        .filter(|center| center.origin.is_some())
        .flat_map(|center| &mut center.site)
    {
        if site.grounds.is_none() {
            *site = map.site_at(site.position);
        }
    }
    drop(map);
    let (mut geography, travel, matrix) =
        travel::connect(study, &network, &centers, &mut people, options.max_snap)?;
    geography.boundary = boundary.as_ref().map(to_rings);
    let ties = Ties::new(study, &centers, &people, &rule_shapes, notes)?;
    let high_penalty = match study.cost {
        Metric::Time => (Cost::whole(120), Cost::from_milli(100)),
        _ => (Cost::whole(10_000), Cost::whole(10)),
    };
    Ok(Gathered { centers, people, travel, matrix, ties, geography: Some(geography), high_penalty })
}

fn read_map(study: &Study, file: &InputFile) -> Result<Map, Error> {
    let mut profile = Profile::built_in(study.mode);
    if let Some(file) = &study.profile {
        profile = profile
            .with_overrides(&file.text()?)
            .map_err(|cause| Error::in_file(&file.path, cause.to_string()))?;
    }
    let mut wanted = ReadOptions::new(profile);
    wanted.homes = true;
    wanted.places = study
        .centers_tag
        .as_deref()
        .map(str::parse)
        .transpose()
        .map_err(|cause| Error::Options(format!("{cause}")))?;
    wanted.area.clone_from(&study.boundary_name);
    Ok(Map::read(&file.path, &wanted)?)
}

fn describe_travel(study: &Study, notes: &mut Notes) {
    let name =
        |file: &InputFile| file.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let measure = if study.cost == Metric::Time { "time" } else { "distance" };
    let ferries = if study.no_ferries { "without" } else { "with" };
    let map = study.map.as_ref().map(name).unwrap_or_default();
    notes.assumptions.push(format!(
        "Trips are the {} with the least {measure} on the roads of {map}, {ferries} ferries.",
        match study.mode {
            catchment_network::Mode::Walk => "walk",
            catchment_network::Mode::Bike => "bicycle ride",
            _ => "drive",
        }
    ));
    notes.assumptions.extend(
        study.profile.as_ref().map(|file| format!("Speeds and access follow {}.", name(file))),
    );
}

fn find_centers(
    study: &Study,
    map: &Map,
    extent: Rect,
    inside: Option<&Regions>,
    notes: &mut Notes,
) -> Result<Listed, Error> {
    let Some(tag) = &study.centers_tag else {
        let mut centers = Listed::default();
        study.centers.iter().try_for_each(|file| centers.read(file, study, Some(extent), notes))?;
        return Ok(centers);
    };
    let within = map
        .places()
        .iter()
        .filter(|place| inside.is_none_or(|inside| inside.at(place.site.position).is_some()));
    let within: Vec<_> = within.collect();
    if within.is_empty() {
        return Err(Error::NoPlan(format!(
            "nothing inside the boundary is tagged {tag}; check the boundary, or list the centers with --centers"
        )));
    }
    let beyond = match map.places().len() - within.len() {
        0 => String::new(),
        beyond => format!(", not counting {beyond} beyond the boundary"),
    };
    notes.assumptions.push(format!(
        "The map has {} tagged {tag} for centers{beyond}.",
        count(within.len(), "site")
    ));
    Ok(Listed::of_places(&within))
}

/// Nobody can correct the position of a place in the map, so one far from any road is only left out.
fn leave_out_roadless_places(
    centers: &mut Listed,
    network: &Network,
    notes: &mut Notes,
) -> Result<(), Error> {
    if centers.list.iter().any(|center| center.origin.is_some()) {
        return Ok(());
    }
    let connections = network.connect(&travel::sites(centers));
    let (kept, roadless): (Vec<usize>, Vec<usize>) =
        (0..centers.list.len()).partition(|&row| connections.arrivals()[row].is_ok());
    let names =
        some_of(roadless.iter().map(|&row| named(&centers.list[row].id, &centers.list[row].name)));
    if kept.is_empty() {
        return Err(Error::NoPlan(format!(
            "every center is too far from a usable road ({names}); try another --mode, or raise --max-snap"
        )));
    }
    if !roadless.is_empty() {
        let how_many = count(roadless.len(), "tagged site");
        notes.warnings.push(format!("Left out {how_many} too far from any usable road: {names}. --max-snap sets that distance."));
        centers.keep(&kept);
    }
    Ok(())
}

fn find_people(
    study: &Study,
    map: &Map,
    (extent, window): (Rect, Rect),
    inside: Option<&Regions>,
    notes: &mut Notes,
) -> Result<People, Error> {
    let places = LazyCell::new(|| {
        let homes = if map.has_too_few_homes() { &[] } else { map.homes() };
        let homes = homes.iter().map(|home| (home.position, home.weight));
        let streets = map.street_points().into_iter().map(|point| (point.position, point.weight));
        (homes.collect::<Vec<_>>(), streets.collect::<Vec<_>>())
    });
    let spread = |demand: &Demand, notes: &mut Notes| {
        let shares = spread(demand, &places.0, &places.1);
        let on = |kind: fn(&Source) -> bool| -> Amount {
            shares.iter().filter(|share| kind(&share.source)).map(|share| share.amount).sum()
        };
        notes.assumptions.push(format!(
            "Each area's people are spread over its homes ({:#}), else along its streets ({:#}), else put at a point inside it ({:#}).",
            on(|source| matches!(source, Source::Home(_))),
            on(|source| matches!(source, Source::Street(_))),
            on(|source| matches!(source, Source::Inside)),
        ));
        shares
    };
    // People live a little beyond the last road.
    let margin = geo::Coord { x: 0.1, y: 0.1 };
    let ground = Ground {
        extent,
        window: Rect::new(window.min() - margin, window.max() + margin),
        spread: &spread,
    };
    let read = |demand: &mut People, file: &InputFile, notes: &mut Notes| {
        let first = demand.len();
        demand.read(file, study, Some(ground), notes)?;
        let within = |&point: &usize| {
            point < first
                || inside.is_none_or(|inside| inside.at(demand.positions[point]).is_some())
        };
        let (kept, beyond): (Vec<usize>, Vec<usize>) =
            (0..demand.len()).into_par_iter().partition(within);
        if !beyond.is_empty() {
            let (points, lost) = (
                count(beyond.len(), "demand point"),
                people(beyond.iter().map(|&point| demand.amounts[point]).sum()),
            );
            notes.warnings.push(format!(
                "Left out {points} with {lost} beyond the boundary: {}.",
                some_of(beyond.iter().map(|&point| &demand.ids[point]))
            ));
        }
        demand.keep(&kept);
        Ok(())
    };

    let mut demand = People::default();
    match &study.demand {
        Some(file) => read(&mut demand, file, notes)?,
        None => demand = residents(study, map, inside, notes),
    }
    demand.scale(study, notes)?;
    demand.change(study, notes, read)?;
    Ok(demand)
}

/// The map's homes, or points along its residential streets if it has too few.
fn residents(study: &Study, map: &Map, inside: Option<&Regions>, notes: &mut Notes) -> People {
    let on_streets = map.has_too_few_homes();
    let mut points: Vec<(usize, LonLat, f64)> = match on_streets {
        true => map
            .residential_points()
            .iter()
            .enumerate()
            .map(|(index, point)| (index, point.position, point.weight))
            .collect(),
        false => map
            .homes()
            .iter()
            .enumerate()
            .map(|(index, home)| (index, home.position, home.weight))
            .collect(),
    };
    if let Some(inside) = inside {
        points = points.into_par_iter().filter(|point| inside.at(point.1).is_some()).collect();
    }
    let (noun, rule) =
        if on_streets { ("street point", "length of street") } else { ("home", "floor area") };
    if on_streets {
        notes.warnings.push("The map has too few buildings, so people are spread along its residential streets. Give --demand if you know better.".to_owned());
    } else if map.home_coverage() < 0.85 {
        notes.warnings.push(format!(
            "Only {:.0}% of the map's residential streets have homes mapped beside them, so some neighbourhoods count for too little. Census areas as --demand correct that.",
            100.0 * map.home_coverage()
        ));
    }
    notes.assumptions.push(format!(
        "People live at the map's {}, in proportion to {rule}.",
        count(points.len(), noun)
    ));
    if study.population.is_none() {
        notes.warnings.push(format!(
            "No population was given, so the figures count {noun}s, not people: an average one counts as 1, for a total of {}. Use --population N.",
            points.len()
        ));
    }
    let weights: Vec<f64> = points.iter().map(|point| point.2).collect();
    let total = study.population.unwrap_or(Amount::whole(points.len() as i64));
    let amounts = total.apportion(&weights).unwrap_or_else(|| vec![Amount::ZERO; points.len()]);
    let id = |point: &(usize, LonLat, f64)| {
        if on_streets {
            format!("street/{}", point.0 + 1)
        } else {
            map.homes()[point.0].id.to_string()
        }
    };
    People::plain(
        points.iter().map(id).collect(),
        points.iter().map(|point| point.1).collect(),
        amounts,
    )
}
