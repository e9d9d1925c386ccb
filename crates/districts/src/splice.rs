//! Takes the better parts of two plans.
//!
//! The points on which two plans differ fall into groups that share no center. Each group can be
//! taken from either plan, whatever the others do. So a gain in one town is kept, even if the search
//! has meanwhile spoiled another.

use petgraph::unionfind::UnionFind;

use crate::burdens::Rank;

/// Less is the noise of floating point.
const NOISE: f64 = 1e-6;

#[derive(Clone)]
pub(crate) struct RankedPlan {
    /// By point: its center, or the waiting list.
    pub places: Vec<usize>,
    /// By place, what it and the trips to it add to the plan's rank.
    pub ranks: Vec<Rank>,
}

impl RankedPlan {
    /// Takes each part of `other` that is better.
    pub fn splice(&mut self, other: &Self) {
        let mut groups = UnionFind::new(self.ranks.len());
        for (&own, &theirs) in self.places.iter().zip(&other.places).filter(|it| it.0 != it.1) {
            groups.union(own, theirs);
        }
        let groups = groups.into_labeling();
        let mut rises = vec![Rank::default(); groups.len()];
        for ((own, theirs), &group) in self.ranks.iter().zip(&other.ranks).zip(&groups) {
            (0..own.len()).for_each(|part| rises[group][part] += theirs[part] - own[part]);
        }
        let falls =
            |rise: &Rank| rise.iter().find(|it| it.abs() > NOISE).is_some_and(|&it| it < 0.0);
        if !rises.iter().any(falls) {
            return;
        }
        let is_taken: Vec<bool> = groups.iter().map(|&group| falls(&rises[group])).collect();
        for (own, &theirs) in self.places.iter_mut().zip(&other.places).filter(|it| is_taken[*it.1])
        {
            *own = theirs;
        }
        for place in (0..groups.len()).filter(|&place| is_taken[place]) {
            self.ranks[place] = other.ranks[place];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_town_keeps_its_better_half() {
        let plan = |places: [usize; 4], costs: [f64; 4]| RankedPlan {
            places: places.to_vec(),
            ranks: costs.map(|cost| [0.0, 0.0, 0.0, cost]).to_vec(),
        };
        let mut best = plan([0, 1, 2, 3], [5.0, 5.0, 5.0, 5.0]);
        best.splice(&plan([1, 0, 3, 2], [8.0, 1.0, 2.0, 20.0]));
        assert_eq!(best.places, [1, 0, 2, 3]);
        assert_eq!(best.ranks.iter().map(|rank| rank[3]).sum::<f64>(), 19.0);
    }
}
