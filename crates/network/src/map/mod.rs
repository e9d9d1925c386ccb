//! Everything that a study needs from a map, read in one pass.

mod admin;
mod buildings;
mod contents;
mod crop;
mod district;
mod divides;
mod focus;
mod homes;
mod label;
mod lines;
mod nodes;
mod options;
mod places;
mod roads;
mod scan;
mod school_level;
mod shapes;
mod sieve;
mod sights;
mod sites;
mod surroundings;
mod tag_filter;

pub use district::{District, Margin, Window};
pub use divides::Divide;
pub use focus::{Focus, is_in};
pub use homes::Home;
pub use options::MapOptions;
pub use places::{Omission, Omitted, Place};
pub use roads::{MappedRoads, StreetPoint};
pub use scan::Restriction;
pub use school_level::{LevelSign, SchoolLevel};
pub use sites::Site;
pub use surroundings::{Address, Surroundings};
pub use tag_filter::TagFilter;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use admin::Division;
use catchment_model::Notice;
use catchment_units::{LonLat, Watch};
use geo::MultiPolygon;

use rayon::prelude::*;

use crate::file::MapFile;
use crate::geometry::{Frame, Point, Rect};
use crate::rules::WayKind;
use crate::{Error, Profile};
use contents::MapContents;
use label::Day;
use scan::Gate;

use sites::Campuses;

/// The box around a map's roads, ferries aside. Across the 180th meridian, the western longitude
/// is the greater.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoadExtent {
    /// One corner.
    pub south_west: LonLat,
    /// The opposite corner.
    pub north_east: LonLat,
}

impl RoadExtent {
    fn of(bounds: Rect, frame: Frame) -> Self {
        Self { south_west: frame.position(bounds.min), north_east: frame.position(bounds.max) }
    }
}

/// The roads, homes and places of an extract. Lists are in order of OSM id, however the file is
/// sorted or encoded.
pub struct Map {
    pub(crate) path: PathBuf,
    pub(crate) profile: Profile,
    pub(crate) frame: Frame,
    pub(crate) roads: MappedRoads,
    pub(crate) divides: Vec<(Divide, Vec<Point>)>,
    pub(crate) focus: Option<Arc<Focus>>,
    /// Only if a part of the file was left out.
    pub(crate) window: Option<Window>,
    extent: RoadExtent,
    kept_extent: RoadExtent,
    grounds: Campuses,
    homes: Vec<Home>,
    home_coverage: OnceLock<f64>,
    places: Vec<Place>,
    omitted: Vec<Omitted>,
    area: Option<MultiPolygon>,
    divisions: Vec<Division>,
    surroundings: Surroundings,
    notices: Vec<Notice>,
}

impl Map {
    /// Reads an `.osm.pbf` file, in parallel, or an `.osm` file.
    ///
    /// # Errors
    /// If the file is no readable map, has no roads, or lacks the tag or the area asked for.
    pub fn read(path: impl AsRef<Path>, options: &MapOptions) -> Result<Self, Error> {
        Self::read_watched(path, options, Watch::NONE)
    }

    /// [`Self::read`], telling `watch` of each block.
    ///
    /// # Errors
    /// Also if `watch` stops it.
    pub fn read_watched(
        path: impl AsRef<Path>,
        options: &MapOptions,
        watch: Watch,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let (file, reading) = (MapFile::open(path)?, watch.part(0.0, 0.6));
        if let Some(contents) = MapContents::around_district(&file, path, options, reading)? {
            match Self::of(contents, &file, path, options, watch) {
                // The whole map tells whether that is the map's fault or the boundary's.
                Err(Error::NoRoads { .. }) => {}
                outcome => return outcome,
            }
        }
        Self::of(MapContents::whole(&file, path, options, reading)?, &file, path, options, watch)
    }

    fn of(
        contents: MapContents,
        file: &MapFile,
        path: &Path,
        options: &MapOptions,
        watch: Watch,
    ) -> Result<Self, Error> {
        let MapContents { shapes, mut found, area, cut } = contents;
        let frame = shapes.nodes.frame;
        let mut notices = Vec::new();
        let boundary =
            options.district.as_ref().and_then(|it| it.boundary.as_ref().or(area.as_ref()));
        let focus = boundary.map(|boundary| Arc::new(Focus::new(boundary, frame)));

        let of_level = |level: u8| {
            let lacking = |levels| Error::NoSuchLevel { path: path.to_owned(), level, levels };
            admin::divisions(level, &found.admin_areas, &shapes).map_err(lacking)
        };
        let divisions = options.admin_level.map(of_level).transpose()?.unwrap_or_default();

        let road_ways = std::mem::take(&mut found.roads);
        let (roads, homes) = rayon::join(
            || MappedRoads::new(road_ways, &found, &shapes, focus.as_deref(), &mut notices),
            || {
                if options.homes {
                    homes::find(&found, &shapes, focus.as_deref())
                } else {
                    Vec::new()
                }
            },
        );
        watch.reached(0.9)?;
        let no_roads = || Error::NoRoads { path: path.into(), mode: options.profile.mode() };
        let kept_extent = RoadExtent::of(roads.bounds().ok_or_else(no_roads)?, frame);
        let extent =
            cut.as_ref().map_or(kept_extent, |&(_, nodes)| RoadExtent::of(nodes, Frame::Greenwich));

        let sights = options.surroundings.then(|| std::mem::take(&mut found.sights));
        let is_gate = |id| {
            let gate = found.gates.binary_search_by_key(&id, |gate| gate.0);
            gate.is_ok_and(|gate| found.gates[gate].1 != Gate::Shut)
        };
        let lakes = found.lakes.par_iter().map(|lake| &lake.1);
        let ((grounds, divides), surroundings) = rayon::join(
            || {
                (
                    Campuses::new(&found, &shapes, &roads),
                    divides::lines(&found.divides, lakes, is_gate, &shapes),
                )
            },
            || sights.map(|sights| Surroundings::find(sights, &found, &shapes, &roads, &homes)),
        );
        let (mut places, mut omitted) = (Vec::new(), Vec::new());
        if let Some(filter) = &options.places {
            let today = Day(file.seconds_since_1970() as f64 / 86_400.0);
            let mut nowhere = Vec::new();
            let (new_places, new_omitted) =
                places::find(&found, &shapes, &grounds, (filter, today), &mut nowhere);
            places = new_places;
            omitted = new_omitted;
            // What has no position in the map lies in no district of it.
            notices.extend(nowhere.into_iter().filter(|_| focus.is_none()));

            if !filter.has_met_its_sort(&found.values) {
                let advice = filter.advice(&found.values);
                return Err(Error::NoSuchTag {
                    path: path.into(),
                    tag: filter.to_string(),
                    advice,
                });
            }
            notices.extend(filter.unmatched(&found.values));
        }
        watch.reached(1.0)?;
        Ok(Self {
            surroundings: surroundings.unwrap_or_default(),
            path: path.into(),
            profile: options.profile.clone(),
            frame,
            roads,
            divides,
            focus,
            window: cut.map(|(window, _)| window),
            extent,
            kept_extent,
            grounds,
            homes,
            home_coverage: OnceLock::new(),
            places,
            omitted,
            area,
            divisions,
            notices,
        })
    }

    /// The buildings that people live in, if they were asked for.
    pub fn homes(&self) -> &[Home] {
        &self.homes
    }

    /// The share of residential street, by length, that has a home within about 100 m. A low
    /// share means that whole neighbourhoods have no buildings mapped.
    pub fn home_coverage(&self) -> f64 {
        let measure = || {
            homes::coverage(
                &self.homes,
                &self.residential_points(),
                self.frame,
                self.focus.as_deref(),
            )
        };
        *self.home_coverage.get_or_init(measure)
    }

    /// Whether [`Self::homes`] are too few to stand for the population, with a
    /// [coverage](Self::home_coverage) under a half. Use [`Self::residential_points`] then.
    pub fn has_too_few_homes(&self) -> bool {
        self.home_coverage() < 0.5
    }

    /// Points along residential streets, or [`Self::street_points`] if the map has none. With a
    /// [`District`], only those inside it.
    pub fn residential_points(&self) -> Vec<StreetPoint> {
        let within = |mut points: Vec<StreetPoint>| {
            points.retain(|point| is_in(self.focus.as_deref(), self.frame.point(point.position)));
            points
        };
        let points =
            within(self.roads.points(WayKind::Residential..=WayKind::Residential, self.frame));
        if points.is_empty() { within(self.street_points()) } else { points }
    }

    /// The roads and paths above ground, whatever the mode, from junction to junction. Those that
    /// meet share an end exactly.
    pub fn road_lines(&self) -> Vec<catchment_model::Landmark> {
        self.roads.between_junctions(self.frame)
    }

    /// Points along all ordinary streets, from residential to primary, whatever the mode.
    pub fn street_points(&self) -> Vec<StreetPoint> {
        self.roads.points(WayKind::Residential..=WayKind::Primary, self.frame)
    }

    /// The places with the tag asked for, one per real site.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// The objects that were merged into [`Self::places`], or left out of them.
    pub fn omitted_places(&self) -> &[Omitted] {
        &self.omitted
    }

    /// The site of a center known only by its position: with grounds and entrances if it lies in
    /// a mapped school, college, kindergarten, hospital or clinic, and otherwise a bare point.
    pub fn site_at(&self, position: LonLat) -> Site {
        self.grounds.site_at(position, self.frame)
    }

    /// Hands over the water, landmarks, localities and addresses, if they were asked for.
    pub fn take_surroundings(&mut self) -> Surroundings {
        std::mem::take(&mut self.surroundings)
    }

    /// The administrative area asked for. Across the 180th meridian its longitudes run past 180.
    pub fn area(&self) -> Option<&MultiPolygon> {
        self.area.as_ref()
    }

    /// The administrative areas of the level asked for.
    pub fn divisions(&self) -> &[Division] {
        &self.divisions
    }

    /// Refuses a file that is no map or too large, by its size and its first bytes.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn check_file(path: &Path) -> Result<(), Error> {
        MapFile::open(path).map(drop)
    }

    /// Where the roads are that were kept around a [`District`], or else all of them.
    pub fn kept_extent(&self) -> RoadExtent {
        self.kept_extent
    }

    /// Where the roads are. If only a part of the file was kept, where its nodes are.
    pub fn extent(&self) -> RoadExtent {
        self.extent
    }

    /// What the user should know about the map.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Map").field("path", &self.path).finish_non_exhaustive()
    }
}
