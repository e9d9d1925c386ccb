//! The timetable of a study, and its stops on the map.

use catchment_model::Scenery;
use catchment_network::{Network, Spot};
use catchment_transit::{Query, StopId, Timetable};
use catchment_units::{LonLat, Meters};
use geo::{Coord, Intersects};

use crate::notes::Notes;
use crate::{Error, InputFile, Study};

pub struct Transit {
    pub timetable: Timetable,
    /// Those that people can walk to.
    pub stops: Vec<(StopId, LonLat)>,
}

/// `None` unless people travel by public transport.
pub fn read_timetable(study: &Study) -> Result<Option<Timetable>, Error> {
    let paths: Vec<_> = study.gtfs.iter().map(|file| file.path.as_path()).collect();
    Ok(study.transit_query().map(|query| Timetable::read(&paths, query)).transpose()?)
}

impl Transit {
    /// Also adds the lines and stops to `scenery`.
    pub fn new(
        timetable: Timetable,
        roads: &Network,
        max_snap: Meters,
        scenery: &mut Scenery,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let is_near = |spot: Option<Spot>| spot.is_some_and(|spot| spot.leg() <= max_snap);
        let on_the_map = |stops: &[LonLat]| roads.spots(stops).into_iter().map(is_near).collect();
        let (stops, warnings) = timetable.check_service(&on_the_map)?;
        warnings.into_iter().for_each(|warning| notes.warn(warning));
        if let Some(frame) = scenery.frame {
            let middle = frame.center().x;
            scenery.transit =
                timetable.map(|at| frame.intersects(&Coord { x: at.lon_near(middle), y: at.lat }));
        }
        Ok(Self { timetable, stops })
    }
}

/// The sentences that say how a `study` uses its timetable.
pub fn describe(study: &Study) -> Option<String> {
    let query @ Query { window, percentile, max_rides, .. } = study.transit_query()?;
    let feeds: Vec<String> = study.gtfs.iter().map(InputFile::name).collect();
    let which = match percentile {
        _ if window == 1 => String::new(),
        50 => " The median trip over those minutes counts.".to_owned(),
        _ => format!(" The trip that counts is not exceeded at {percentile}% of those minutes."),
    };
    Some(format!(
        "People {query}. They walk, or use the timetable of {} with at most {}, waits included.{which}",
        feeds.join(" and "),
        catchment_model::count(max_rides, "ride"),
    ))
}
