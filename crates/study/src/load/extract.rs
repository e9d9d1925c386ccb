//! The map, as far as reading centers and people needs it.

use std::sync::OnceLock;

use catchment_inputs::{DemandFile, Input, Shapes, SpreadOn, SpreadShare, spread};
use catchment_model::{Center, Kind, Notice};
use catchment_network::{
    District, Map, MapOptions, Margin, Mode, OpenGround, Profile, RoadExtent, StreetPoint,
    Surroundings,
};
use catchment_spatial::Regions;
use catchment_units::{Amount, LonLat, Watch};
use geo::{BoundingRect, Coord, MultiPolygon, Rect};

use super::map_edge::check_boundary;
use crate::notes::Notes;
use crate::{Error, InputFile, Study};

/// How far beyond the last road a raster is read, in degrees.
const RASTER_MARGIN: Coord = Coord { x: 0.1, y: 0.1 };

type Weighted = Vec<(LonLat, f64)>;

/// A map and the study area on it. It is large, and only a change that reads more needs it again.
pub struct Extract {
    pub map: Map,
    /// Its eastern side may lie past 180°.
    pub extent: Rect,
    pub boundary: Option<MultiPolygon>,
    /// If its file has one named shape.
    pub boundary_name: Option<String>,
    pub surroundings: Surroundings,
    /// Whether people who are spread along a street live on its two sides, which may be two blocks.
    has_two_sides: bool,
    inside: Option<Regions>,
    /// Homes, and points along streets.
    dwellings: OnceLock<(Weighted, Weighted)>,
}

impl Extract {
    /// Of a large map it keeps the `wider` district, or else a first margin around the boundary.
    pub fn read(
        study: &Study,
        file: &InputFile,
        wider: Option<&District>,
        notes: &mut Notes,
        watch: Watch,
    ) -> Result<Self, Error> {
        let shapes = study.boundary.as_ref().map(|file| file.dataset().shapes(Input::Boundary));
        let shapes = shapes.transpose()?.map(|shapes| notes.take(shapes));
        let polygons =
            |shapes: &Shapes| shapes.list.iter().flat_map(|it| it.polygons.clone()).collect();
        let boundary = shapes.as_ref().map(polygons);
        let only = shapes.as_ref().filter(|it| it.list.len() == 1);
        let boundary_name = only.map(|it| it.list[0].name.clone()).filter(|name| !name.is_empty());
        let district = wider.cloned().or_else(|| first_district(study, boundary.clone()));
        let index = |area: &MultiPolygon| Regions::new([area]);
        let (map, inside) =
            rayon::join(|| read_map(study, file, district, watch), || boundary.as_ref().map(index));
        let mut map = map?;
        let surroundings = map.take_surroundings();
        map.notices().iter().cloned().for_each(|warning| notes.warn(warning));
        let extent = to_rect(map.extent());
        if let Some(shapes) = shapes {
            shapes.check_extent(extent)?;
            check_boundary(&shapes, extent)?;
        }
        let boundary = boundary.or_else(|| map.area().cloned());
        let inside = inside.or_else(|| boundary.as_ref().map(index));
        Ok(Self {
            map,
            extent,
            boundary,
            boundary_name,
            surroundings,
            has_two_sides: study.blocks,
            inside,
            dwellings: OnceLock::new(),
        })
    }

    pub fn shapes(
        &self,
        file: &InputFile,
        input: Input,
        notes: &mut Notes,
    ) -> Result<Shapes, Error> {
        let shapes = notes.take(file.dataset().shapes(input)?);
        shapes.check_extent(self.extent)?;
        Ok(shapes)
    }

    /// Whether `position` is in the study area.
    pub fn holds(&self, position: LonLat) -> bool {
        self.inside.as_ref().is_none_or(|inside| inside.at(position).is_some())
    }

    /// The part of a raster to read.
    pub fn window(&self) -> Rect {
        let area = self.boundary.as_ref().and_then(MultiPolygon::bounding_rect);
        let area = area.unwrap_or(self.extent);
        Rect::new(area.min() - RASTER_MARGIN, area.max() + RASTER_MARGIN)
    }

    /// Gives a center that is only a point the grounds and gates that the map has there.
    pub fn find_grounds(&self, center: &mut Center) {
        if let Some(position) = center.position.filter(|_| center.grounds.is_none()) {
            let site = self.map.site_at(position);
            center.grounds = site.grounds;
            center.entrances = site.entrances;
        }
    }

    fn along_streets(&self, points: &[StreetPoint]) -> Weighted {
        match self.has_two_sides {
            true => {
                points.iter().flat_map(|it| it.sides.map(|side| (side, it.weight / 2.0))).collect()
            }
            false => points.iter().map(|it| (it.position, it.weight)).collect(),
        }
    }

    /// The map's homes, or places along its residential streets if it has too few.
    pub fn residences(&self) -> Weighted {
        match self.map.has_too_few_homes() {
            true => self.along_streets(&self.map.residential_points()),
            false => self.map.homes().iter().map(|home| (home.position, home.weight)).collect(),
        }
    }

    /// Where the people of each polygon or raster cell are put.
    pub fn spread(&self, demand: &DemandFile, notes: &mut Notes) -> Vec<SpreadShare> {
        let (homes, streets) = self.dwellings.get_or_init(|| {
            let homes = if self.map.has_too_few_homes() { &[] } else { self.map.homes() };
            let streets = self.map.street_points();
            (
                homes.iter().map(|home| (home.position, home.weight)).collect(),
                self.along_streets(&streets),
            )
        });
        let shares = spread(demand, homes, streets);
        let on = |kind: fn(&SpreadOn) -> bool| -> Amount {
            shares.iter().filter(|share| kind(&share.source)).map(|share| share.amount).sum()
        };
        notes.assume(format!(
            "Each area's people are spread over its homes ({:#}), else along its streets ({:#}), else put at a point inside it ({:#}).",
            on(|source| matches!(source, SpreadOn::Home(_))),
            on(|source| matches!(source, SpreadOn::Street(_))),
            on(|source| matches!(source, SpreadOn::Inside)),
        ));
        shares
    }
}

/// Its eastern side may lie past 180°.
pub(super) fn to_rect(RoadExtent { south_west, north_east }: RoadExtent) -> Rect {
    let east = north_east.lon + if north_east.lon < south_west.lon { 360.0 } else { 0.0 };
    Rect::new((south_west.lon, south_west.lat), (east, north_east.lat))
}

fn admin_level(study: &Study) -> Option<u8> {
    study.access.as_ref()?.admin_level
}

fn first_district(study: &Study, boundary: Option<MultiPolygon>) -> Option<District> {
    let has_one = boundary.is_some() || study.boundary_name.is_some();
    let needs_all = study.open_ground() == OpenGround::Anywhere
        || admin_level(study).is_some()
        || study.mode == Mode::Transit;
    let mut district = District::default();
    district.boundary = boundary;
    district.margin = match study.map_margin {
        _ if study.whole_map || needs_all => Margin::WholeMap,
        Some(margin) => Margin::Of(margin),
        None => Margin::Automatic,
    };
    (has_one && !study.judge_homes_by_whole_map).then_some(district)
}

/// That of `mode`, with its `overrides` and the closures of `study`.
pub(super) fn profile(
    study: &Study,
    mode: Mode,
    overrides: Option<&InputFile>,
) -> Result<Profile, Error> {
    let mut profile = Profile::built_in(mode);
    if let Some(file) = overrides {
        profile = profile
            .with_overrides(&file.text()?)
            .map_err(|cause| Error::in_file(&file.path, cause.to_string()))?;
    }
    Ok(if study.no_fords { profile.with_overrides("fords = false")? } else { profile })
}

fn read_map(
    study: &Study,
    file: &InputFile,
    district: Option<District>,
    watch: Watch,
) -> Result<Map, Error> {
    let mut wanted = MapOptions::new(profile(study, study.mode, study.profile.as_ref())?);
    wanted.district = district;
    wanted.homes = true;
    wanted.surroundings = true;
    let tag = study.centers_tag.as_deref().map(str::parse).transpose();
    wanted.places = tag.map_err(|cause| Notice::plain(Kind::Options, format!("{cause}")))?;
    wanted.area.clone_from(&study.boundary_name);
    wanted.admin_level = admin_level(study);
    Ok(Map::read_watched(&file.path, &wanted, watch)?)
}
