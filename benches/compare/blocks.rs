//! Seeded towns of 30 to 100 blocks, small enough for a MIP solver to zone exactly.

use catchment_districts::Layout;
use catchment_lbdd::{Amount, Center, Cost, CostMatrix, Penalty, Problem};

/// The charge per person over a capacity that is not hard.
const PENALTY: i64 = 40;

pub struct Town {
    pub kind: &'static str,
    people: Vec<i64>,
    /// Each center's block and capacity.
    centers: Vec<(usize, i64)>,
    is_hard: bool,
    neighbours: Vec<(usize, usize)>,
    /// By center and block.
    minutes: Vec<Vec<i64>>,
}

impl Town {
    /// The seeds take turns: penalties, hard limits, and a long town with its centers at one end,
    /// where full centers must pass people along, under penalties and under hard limits.
    pub fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let is_hard = seed % 2 == 1;
        let is_chain = seed % 4 >= 2;
        let wanted = random.usize(30..=100);
        let rows = if is_chain { random.usize(4..=5) } else { wanted.isqrt() };
        let blocks = (wanted / rows).max(30usize.div_ceil(rows)) * rows;

        // Blocks are numbered down each column. Some touch across a corner.
        let mut neighbours = Vec::new();
        for block in 0..blocks {
            let (has_below, has_beside) = (block % rows + 1 < rows, block + rows < blocks);
            neighbours.extend(has_below.then_some((block, block + 1)));
            neighbours.extend(has_beside.then_some((block, block + rows)));
            match random.u8(..4) {
                0 if has_below && has_beside => neighbours.push((block, block + rows + 1)),
                1 if has_below && has_beside => neighbours.push((block + 1, block + rows)),
                _ => {}
            }
        }
        // Not every border has a good road across it.
        let mut crossing =
            || if random.u8(..5) == 0 { random.i64(10..25) } else { random.i64(2..7) };
        let roads: Vec<_> =
            neighbours.iter().map(|&(one, other)| (one, other, crossing())).collect();

        let people: Vec<i64> = (0..blocks).map(|_| random.i64(5..60)).collect();
        let mut sites: Vec<usize> = (0..if is_chain { blocks / 2 } else { blocks }).collect();
        random.shuffle(&mut sites);
        sites.truncate(random.usize(3..=5));
        let sizes: Vec<i64> = sites.iter().map(|_| random.i64(7..14)).collect();
        let places = people.iter().sum::<i64>() * random.i64(103..112) / 100;
        let capacities = sizes.iter().map(|size| places * size / sizes.iter().sum::<i64>());
        Self {
            kind: ["penalty", "hard", "chain, penalty", "chain, hard"][seed as usize % 4],
            minutes: sites.iter().map(|&site| minutes_from(site, blocks, &roads)).collect(),
            centers: sites.into_iter().zip(capacities).collect(),
            people,
            is_hard,
            neighbours,
        }
    }

    pub fn problem(&self) -> Problem {
        let penalty =
            if self.is_hard { Penalty::hard() } else { Penalty::constant(Cost::whole(PENALTY)) };
        let centers =
            self.centers.iter().map(|it| Center::new(Amount::whole(it.1), penalty.clone()));
        let amounts = self.people.iter().copied().map(Amount::whole);
        Problem::new(amounts.collect(), centers.collect()).expect("the numbers are small")
    }

    pub fn costs(&self) -> CostMatrix {
        CostMatrix::from_fn(self.people.len(), self.centers.len(), |block, center| {
            Some(Cost::whole(self.minutes[center.index()][block.index()]))
        })
        .expect("the numbers are small")
    }

    pub fn layout(&self) -> Layout {
        let mut layout = Layout::default();
        layout.labels = vec![None; self.people.len()];
        layout.neighbours.clone_from(&self.neighbours);
        layout.center_sites = self.centers.iter().map(|center| Some(center.0)).collect();
        layout
    }

    /// The town as `benches/peers/highs_contiguous.py` reads it.
    pub fn json(&self) -> String {
        let pairs: Vec<[usize; 2]> = self.neighbours.iter().map(|&pair| pair.into()).collect();
        let (sites, capacities): (Vec<usize>, Vec<i64>) = self.centers.iter().copied().unzip();
        let penalty = if self.is_hard { "null".into() } else { PENALTY.to_string() };
        format!(
            r#"{{"people": {:?}, "sites": {sites:?}, "capacities": {capacities:?}, "penalty": {penalty}, "neighbours": {pairs:?}, "minutes": {:?}}}"#,
            self.people, self.minutes
        )
    }
}

/// Shortest trips, by Bellman and Ford. Even a trip within a block takes a minute.
fn minutes_from(site: usize, blocks: usize, roads: &[(usize, usize, i64)]) -> Vec<i64> {
    let mut minutes = vec![i64::MAX / 2; blocks];
    minutes[site] = 1;
    for _ in 0..blocks {
        for &(one, other, length) in roads {
            minutes[one] = minutes[one].min(minutes[other] + length);
            minutes[other] = minutes[other].min(minutes[one] + length);
        }
    }
    minutes
}
