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
        let walker =
            |home: usize| roads.walker(positions[home], spots.get(home).copied().flatten());
        let all = (0..positions.len()).into_par_iter().with_min_len(4096);
        let mut homes: Vec<usize> = all.filter(|&home| walker(home).is_some()).collect();
        if homes.is_empty() {
            return Ok(None);
        }
        if !is_anywhere {
            let on_foot = study_area.on_foot()?;
            let is_on_the_map = |&home: &usize| {
                spots[home].is_some()
                    || roads.has_road_near(positions[home])
                    || on_foot.has_road_near(positions[home])
            };
            homes = homes.into_par_iter().filter(is_on_the_map).collect();
        }
        let list =
            homes.par_iter().with_min_len(4096).map(|&home| walker(home).expect("it was found"));
        let list: Vec<Walker> = list.collect();
        let places = || list.iter().map(|walker| walker.position);
        let same_places = last.filter(|last| last.list.iter().map(|it| it.position).eq(places()));
        if let Some(last) = same_places.filter(|last| last.homes == homes) {
            return Ok(Some(Arc::clone(last)));
        }
        let ground = match same_places {
            _ if list.is_empty() => return Ok(None),
            _ if is_anywhere => study_area.whole_ground()?,
            Some(last) => Arc::clone(&last.ground),
            None => study_area.ground(Land::Around(&places().collect::<Vec<_>>()))?,
        };
        Ok(Some(Arc::new(Self { ground, list, homes })))
    }

    /// Whether the two make the same graph, whatever the numbers of their homes.
    pub fn are_like(&self, other: &Self) -> bool {
        let (own, theirs) = (self.list.iter(), other.list.iter());
        Arc::ptr_eq(&self.ground, &other.ground)
            && own.map(|it| it.position).eq(theirs.map(|it| it.position))
    }

    /// The place in the list of the walker at `home`, if there is one.
    pub fn at(&self, home: usize) -> Option<usize> {
        // With everyone on open ground, the two are the same.
        let is_in_place = self.homes.get(home) == Some(&home);
        if is_in_place { Some(home) } else { self.homes.binary_search(&home).ok() }
    }
}
