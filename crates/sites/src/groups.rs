//! Points merged for the search. With no geography, two points count as close if they rank the
//! nearest sites alike.

use catchment_lbdd::{CenterId, CostSource, DemandId};
use rayon::prelude::*;

use crate::instance::SiteInstance;

/// How many of a point's nearest sites can tell it from others.
const RANKS: usize = 5;

/// Every point with people who can reach an option is in one group.
#[derive(Default)]
pub(crate) struct Groups {
    /// By point.
    pub of_point: Vec<Option<u32>>,
    /// By group, in thousandths.
    pub people: Vec<i64>,
    pub sizes: Vec<u32>,
}

/// The nearest site under the rules, whether they leave another, the nearest sites by travel, and
/// the cost to the first of those.
type GroupKey = [u32; RANKS + 3];

impl Groups {
    pub fn singles(instance: &SiteInstance) -> Self {
        let mut groups = Self::none(instance);
        for point in reachable_points(instance) {
            groups.add(instance, [point]);
        }
        groups
    }

    /// About `wanted` groups, or fewer.
    pub fn merged(instance: &SiteInstance, wanted: usize) -> Self {
        let points = reachable_points(instance);
        let stride = instance.columns.len().div_ceil(wanted / 3).max(1);
        let is_existing = |column: &CenterId| {
            let site = instance.site_variants.site_of_column[column.index()];
            site.is_some_and(|site| {
                instance.site_variants.is_option(instance.site_variants.today[site])
            })
        };
        let columns = instance.columns.iter().copied();
        let marks = columns.clone().step_by(stride).chain(columns.filter(is_existing));
        let ruled = instance.costs.cheapest(&instance.among(marks.clone(), 2), &points);
        let travel = instance.travel.cheapest(&instance.among(marks, RANKS), &points);
        let key = |(place, &point): (usize, &DemandId)| {
            let mut key: GroupKey = [u32::MAX; _];
            key[0] = ruled.get(place).first().map_or(u32::MAX, |it| it.center().index() as u32);
            key[1] = ruled.get(place).len() as u32;
            for (rank, offer) in key[2..].iter_mut().zip(travel.get(place)) {
                *rank = offer.center().index() as u32;
            }
            key[RANKS + 2] = travel.get(place).first().map_or(0, |it| it.cost().milli() as u32);
            (key, point)
        };
        let mut keyed: Vec<(GroupKey, DemandId)> = points.par_iter().enumerate().map(key).collect();
        keyed.par_sort_unstable();

        let mut most_people = (instance.reachable_people() / wanted as i64).max(1);
        loop {
            let mut groups = Self::none(instance);
            for cell in keyed.chunk_by(|a, b| a.0[..3] == b.0[..3]) {
                groups.split(instance, cell, 3, most_people);
            }
            if groups.len() <= wanted || most_people > instance.people {
                return groups;
            }
            most_people += 1 + most_people / 4;
        }
    }

    pub fn len(&self) -> usize {
        self.people.len()
    }

    fn none(instance: &SiteInstance) -> Self {
        Self { of_point: vec![None; instance.amounts.len()], people: vec![], sizes: vec![] }
    }

    fn add(&mut self, instance: &SiteInstance, points: impl IntoIterator<Item = DemandId>) {
        let group = self.len();
        self.people.push(0);
        self.sizes.push(0);
        for point in points {
            self.of_point[point.index()] = Some(group as u32);
            self.people[group] += instance.amounts[point.index()].milli();
            self.sizes[group] += 1;
        }
    }

    /// Adds points whose keys agree before `depth`, in groups of about `most_people` or fewer.
    fn split(
        &mut self,
        instance: &SiteInstance,
        cell: &[(GroupKey, DemandId)],
        depth: usize,
        most_people: i64,
    ) {
        let people_of = |entry: &(GroupKey, DemandId)| instance.amounts[entry.1.index()].milli();
        let people: i64 = cell.iter().map(people_of).sum();
        if people > most_people && depth < RANKS + 2 {
            for part in cell.chunk_by(|a, b| a.0[depth] == b.0[depth]) {
                self.split(instance, part, depth + 1, most_people);
            }
            return;
        }
        let parts = (people + most_people - 1) / most_people;
        for part in cell.chunks(cell.len().div_ceil(parts as usize)) {
            self.add(instance, part.iter().map(|entry| entry.1));
        }
    }

    /// For each group, the mean by people of the `value`s that its points have.
    pub fn means(
        &self,
        instance: &SiteInstance,
        value: impl Fn(usize) -> Option<f64>,
    ) -> Vec<Option<f64>> {
        let mut sums = vec![(0.0, 0.0); self.len()];
        for (point, group) in self.of_point.iter().enumerate() {
            if let (Some(group), Some(value)) = (group, value(point)) {
                let people = instance.amounts[point].milli() as f64;
                sums[*group as usize].0 += people * value;
                sums[*group as usize].1 += people;
            }
        }
        sums.into_iter().map(|(sum, people)| (people > 0.0).then(|| sum / people)).collect()
    }
}

fn reachable_points(instance: &SiteInstance) -> Vec<DemandId> {
    let mut points = instance.points();
    let is_reachable = instance.is_reachable();
    points.retain(|point| is_reachable[point.index()]);
    points
}
