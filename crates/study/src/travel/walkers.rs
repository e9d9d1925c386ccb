//! Those who start on open ground, and the ground that they cross.

use std::sync::Arc;

use catchment_network::{Ground, Land, OpenGround, Spot, Walker};
use catchment_units::LonLat;
use rayon::prelude::*;

use crate::Error;
use crate::load::StudyArea;

pub struct Walkers {
    pub ground: Arc<Ground>,
    pub list: Vec<Walker>,
    /// The home of each, in order.
    homes: Vec<usize>,
}

impl Walkers {
    /// `None` if nobody does. The homes at `positions` join the roads at `spots`. The `last` walkers
    /// only save work.
    pub fn of(
        study_area: &StudyArea,
        positions: &[LonLat],
        spots: &[Option<Spot>],
        last: Option<&Arc<Self>>,
    ) -> Result<Option<Arc<Self>>, Error> {
        let roads = &study_area.network;
        let is_anywhere = roads.open_ground() == OpenGround::Anywhere;
        let walker = |home: usize| {
            Some((home, roads.walker(positions[home], spots.get(home).copied().flatten())?))
        };
        let mut found: Vec<(usize, Walker)> =
            (0..positions.len()).into_par_iter().filter_map(walker).collect();
        if found.is_empty() {
            return Ok(None);
        }
        if !is_anywhere {
            let on_foot = study_area.on_foot()?;
            let is_on_the_map = |&(home, Walker { position, .. }): &(usize, Walker)| {
                spots[home].is_some()
                    || roads.has_road_near(position)
                    || on_foot.has_road_near(position)
            };
            found = found.into_par_iter().filter(is_on_the_map).collect();
        }
        let (homes, list): (Vec<usize>, Vec<Walker>) = found.into_iter().unzip();
        let places: Vec<LonLat> = list.iter().map(|walker| walker.position).collect();
        let same_places =
            last.filter(|last| last.list.iter().map(|it| it.position).eq(places.iter().copied()));
        if let Some(last) = same_places.filter(|last| last.homes == homes) {
            return Ok(Some(Arc::clone(last)));
        }
        let ground = match if is_anywhere { last } else { same_places } {
            _ if list.is_empty() => return Ok(None),
            Some(last) => Arc::clone(&last.ground),
            None if is_anywhere => study_area.ground(Land::Within(study_area.land))?,
            None => study_area.ground(Land::Around(&places))?,
        };
        Ok(Some(Arc::new(Self { ground, list, homes })))
    }

    /// The place in the list of the walker at `home`, if there is one.
    pub fn at(&self, home: usize) -> Option<usize> {
        self.homes.binary_search(&home).ok()
    }
}
