//! What a study keeps of its map: the road network, the study area and the scenery.

use std::sync::Arc;

use catchment_inputs::{Heights, Input};
use catchment_model::{Center, Kind, Scenery, notice};
use catchment_network::{
    District, Ground, Land, Map, MapOptions, Margin, Metric, Mode, Network, NetworkOptions,
    OpenGround, Relief, Site,
};
use catchment_streets::Gazetteer;
use catchment_units::{LonLat, Meters};
use geo::{BoundingRect, Coord, Geometry, Intersects, MultiPolygon, Rect};

use super::extract::{Extract, to_rect};
use super::files::heed;
use super::open_ground::{Footways, read_paces};
use super::{BlockMap, Population, Transit, scenery, transit};
use crate::notes::Notes;
use crate::{Error, InputFile, Study};

/// Over three hours on foot. Further out, people are more likely to lie beyond the edge of the map.
const MAX_OVERLAND: Meters = Meters(10_000.0);

pub struct StudyArea {
    pub network: Network,
    /// In meters on foot, if the study says who rides a bus.
    pub footways: Option<Network>,
    /// `None` if the network itself is on foot.
    ways_on_foot: Option<Footways>,
    /// The land on which people may live and walk.
    land: Rect,
    /// The cells of all that land, if anyone may cross it.
    whole_ground: Option<Arc<Ground>>,
    pub max_snap: Meters,
    pub max_overland: Option<Meters>,
    pub boundary: Option<MultiPolygon>,
    pub boundary_name: Option<String>,
    pub scenery: Arc<Scenery>,
    pub gazetteer: Gazetteer,
    /// If the study charges for borders.
    pub block_map: Option<BlockMap>,
    /// If people travel by public transport.
    pub transit: Option<Transit>,
}

impl StudyArea {
    pub fn build(study: &Study, extract: &Extract, notes: &mut Notes) -> Result<Self, Error> {
        let mut options = NetworkOptions::default();
        options.metric = study.cost;
        options.ferries = !study.no_ferries;
        options.max_snap = study.max_snap.unwrap_or(options.max_snap);
        options.max_overland =
            study.max_overland.or(study.max_snap.is_none().then_some(MAX_OVERLAND));
        options.relief = read_relief(study, extract, notes)?;
        options.open_ground = study.open_ground();
        options.paces = read_paces(study, extract, notes)?;
        for file in &study.avoid {
            for shape in extract.shapes(file, Input::Avoid, notes)?.list {
                options.avoid.extend(shape.polygons.into_iter().map(Geometry::from));
                options.avoid.extend(shape.lines.into_iter().map(Geometry::from));
            }
        }
        let scenery = || scenery::around(extract);
        let roads = || match scenery::takes_longer_than_the_roads(extract) {
            true => {
                let (network, scenery) =
                    rayon::join(|| Network::build(&extract.map, &options), scenery);
                Ok((network?, scenery))
            }
            false => Network::build_beside(&extract.map, &options, scenery),
        };
        let (roads, timetable) = rayon::join(roads, || transit::read_timetable(study));
        let (network, mut scenery) = roads?;
        let transit =
            timetable?.map(|it| Transit::new(it, &network, options.max_snap, &mut scenery, notes));
        let transit = transit.transpose()?;
        let Coord { x: lon, y: lat } = scenery.frame.unwrap_or(extract.extent).center();
        for warning in network.notices().iter().cloned() {
            match study.elevation.first().filter(|_| warning.fact("check").is_some()) {
                Some(file) => heed(file, Some(warning), notes)?,
                None => notes.warn(warning),
            }
        }
        if study.costs.is_none() {
            describe_travel(study, notes);
        }
        let mut study_area = Self {
            block_map: study.charges_for_borders().then(|| BlockMap::new(extract, &scenery)),
            gazetteer: Gazetteer::new(&network, &extract.surroundings, LonLat { lon, lat }),
            scenery: Arc::new(scenery),
            footways: study
                .bus_beyond
                .map(|it| footways(study, extract, &network, options.clone(), it))
                .transpose()?,
            ways_on_foot: Footways::of(study, extract, &options)?,
            land: extract.window(),
            whole_ground: None,
            network,
            transit,
            max_snap: options.max_snap,
            max_overland: options.max_overland,
            boundary: extract.boundary.clone(),
            boundary_name: extract.boundary_name.clone(),
        };
        if options.open_ground == OpenGround::Anywhere && study.costs.is_none() {
            study_area.whole_ground = Some(study_area.whole_ground()?);
        }
        Ok(study_area)
    }

    /// The ways that people walk on.
    pub fn on_foot(&self) -> Result<&Network, Error> {
        let own = self.ways_on_foot.as_ref().map(Footways::network).transpose()?;
        Ok(own.flatten().unwrap_or(&self.network))
    }

    /// Cells on all the dry land.
    pub fn whole_ground(&self) -> Result<Arc<Ground>, Error> {
        self.whole_ground.clone().map_or_else(|| self.ground(Land::Within(self.land)), Ok)
    }

    /// Cells on what is dry of `land`.
    pub fn ground(&self, land: Land) -> Result<Arc<Ground>, Error> {
        let waters: Vec<_> = self.scenery.waters.iter().map(|water| &water.area).collect();
        Ok(Arc::new(self.network.ground(self.on_foot()?, land, &waters)?))
    }

    /// The district to read the map with instead, unless every cost from `people` to `centers` is
    /// already that of the whole map.
    pub fn wider_district(&self, centers: &[Center], people: &Population) -> Option<District> {
        let bounds =
            self.boundary.as_ref().filter(|_| self.network.is_cropped())?.bounding_rect()?;
        // How many of an area's people live inside the boundary depends on its homes outside.
        let demand = people.files.iter().map(|file| &file.demand).filter(|it| it.has_areas());
        let areas =
            demand.flat_map(|it| (0..it.len()).filter_map(|row| it.area(row)?.bounding_rect()));
        let areas: Vec<_> = areas.filter(|area| area.intersects(&bounds)).collect();
        let sites: Vec<_> = centers.iter().map(site_of).collect();
        self.network.wider_district(&sites, &people.points.positions, &areas)
    }
}

/// The ways on which a walk of up to `longest` is measured. `roads` are the study's own.
fn footways(
    study: &Study,
    extract: &Extract,
    roads: &Network,
    mut options: NetworkOptions,
    longest: Meters,
) -> Result<Network, Error> {
    options.metric = Metric::Distance;
    options.ferries = false;
    options.open_ground = OpenGround::Never;
    let is_on_foot = study.mode.on_roads() == Mode::Walk;
    if is_on_foot && study.bus_profile.is_none() && !roads.is_cropped() {
        return Ok(Network::build(&extract.map, &options)?);
    }
    let overrides = study.bus_profile.as_ref().or(study.profile.as_ref().filter(|_| is_on_foot));
    let mut wanted = MapOptions::new(super::extract::profile(study, Mode::Walk, overrides)?);
    wanted.district = extract.boundary.as_ref().filter(|_| roads.is_cropped()).map(|boundary| {
        let mut district = District::default();
        district.boundary = Some(boundary.clone());
        district.margin = Margin::Of(Meters(longest.0 + 2.0 * options.max_snap.0));
        district
    });
    let path = &study.map.as_ref().expect("an extract is of a map").path;
    Ok(Network::build(&Map::read(path, &wanted)?, &options)?)
}

fn read_relief(
    study: &Study,
    extract: &Extract,
    notes: &mut Notes,
) -> Result<Option<Relief>, Error> {
    /// In degrees around the roads, for walks overland.
    const AROUND: Coord = Coord { x: 0.1, y: 0.1 };
    if study.elevation.is_empty() {
        return Ok(None);
    }
    let paths: Vec<_> = study.elevation.iter().map(|file| &file.path).collect();
    let roads = to_rect(extract.map.kept_extent());
    let heights = notes.take(Heights::read_in(
        study.elevation_unit.as_deref(),
        &paths,
        &study.elevation[0].read,
        Rect::new(roads.min() - AROUND, roads.max() + AROUND),
    )?);
    match (study.mode.on_roads(), study.cost) {
        (Mode::Walk, Metric::Time) => notes.assume("Slopes change the speed of walking, by Tobler's function."),
        (Mode::Bike, Metric::Time) => notes.assume("Slopes change the speed of cycling, as Parkin and Rotheram measured."),
        (_, Metric::Time) if study.open_ground() != OpenGround::Never => notes.assume("Slopes change the speed of the walk to the car, by Tobler's function."),
        _ => notes.warn(notice!(
            Kind::NoEffect,
            "{elevation} changes nothing here: slopes count only in the time on foot or by bicycle.";
            elevation
        )),
    }
    Ok(Some(Relief::new(move |position| heights.at(position))))
}

/// A center as the roads see it.
pub fn site_of(center: &Center) -> Site {
    let mut site = Site::new(center.position.unwrap_or_default());
    site.grounds.clone_from(&center.grounds);
    site.entrances.clone_from(&center.entrances);
    site
}

fn describe_travel(study: &Study, notes: &mut Notes) {
    let trip = match study.mode.on_roads() {
        Mode::Walk => "walk",
        Mode::Bike => "bicycle ride",
        _ => "drive",
    };
    let measure = if study.cost == Metric::Time { "time" } else { "distance" };
    let ferries = if study.no_ferries { "without" } else { "with" };
    let map = study.map.as_ref().map(InputFile::name).unwrap_or_default();
    match transit::describe(study) {
        Some(timetable) => notes.assume(format!("{timetable} Walks follow the roads of {map}, {ferries} ferries.")),
        None => notes.assume(format!(
            "Trips are the {trip} with the least {measure} on the roads of {map}, {ferries} ferries."
        )),
    }
    if study.open_ground() == OpenGround::Anywhere {
        notes.assume("Anyone may leave a road anywhere, and walk over open ground, on cells of at most 100 m.");
    }
    if study.no_fords {
        notes.assume("No trip crosses a ford.");
    }
    if let Some(file) = &study.profile {
        notes.assume(format!("Speeds and access follow {}.", file.name()));
    }
}
