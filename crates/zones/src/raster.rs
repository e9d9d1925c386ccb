//! A patch of ground as runs along rows, so that empty sea costs nothing.

use rayon::prelude::*;

use petgraph::unionfind::UnionFind;

/// Columns are finer than rows are high, by this factor.
pub const COLUMNS_PER_ROW: i32 = 8;
const FAR: i32 = 1 << 29;

/// The first and the last column.
type ColumnRun = (i32, i32);

/// In each row the runs are in order and apart.
#[derive(Clone, Default)]
pub struct Bitmap {
    first_row: i32,
    rows: Vec<Vec<ColumnRun>>,
}

#[inline]
fn add(row: &mut Vec<ColumnRun>, run: ColumnRun) {
    match row.last_mut() {
        Some(last) if run.0 <= last.1 + 1 => last.1 = last.1.max(run.1),
        _ => row.push(run),
    }
}

impl Bitmap {
    /// The union of runs, each with its row.
    pub fn new(runs: Vec<(i32, ColumnRun)>) -> Self {
        let numbers = runs.iter().map(|run| run.0);
        let Some((first_row, last_row)) = numbers.clone().min().zip(numbers.max()) else {
            return Self::default();
        };
        let mut rows = vec![Vec::new(); (last_row - first_row + 1) as usize];
        runs.into_iter().for_each(|(row, run)| rows[(row - first_row) as usize].push(run));
        rows.par_iter_mut().with_min_len(64).for_each(|row| {
            let mut runs = std::mem::take(row);
            runs.sort_unstable_by_key(|run| run.0);
            runs.into_iter().for_each(|run| add(row, run));
        });
        Self { first_row, rows }
    }

    pub fn runs(&self) -> impl Iterator<Item = (i32, ColumnRun)> {
        (self.first_row..)
            .zip(&self.rows)
            .flat_map(|(row, runs)| runs.iter().map(move |&run| (row, run)))
    }

    pub fn contains(&self, [column, row]: [i32; 2]) -> bool {
        let Some(runs) = self.rows.get((row - self.first_row) as usize) else { return false };
        runs.get(runs.partition_point(|run| run.1 < column)).is_some_and(|run| run.0 <= column)
    }

    /// Everything within `radius` rows.
    pub fn grown(&self, radius: i32) -> Self {
        let reach = |rise: i32| {
            let half_chord = ((f64::from(radius) + 0.3).powi(2) - f64::from(rise * rise)).sqrt();
            (half_chord * f64::from(COLUMNS_PER_ROW)) as i32
        };
        let disc: Vec<_> = (-radius..=radius).map(|rise| (rise, reach(rise))).collect();
        let rows = (-radius..self.rows.len() as i32 + radius).into_par_iter().with_min_len(64);
        let rows = rows.map_init(
            || (Vec::<ColumnRun>::new(), Vec::new()),
            |(union, spare), row| {
                union.clear();
                for &(rise, reach) in &disc {
                    let source =
                        self.rows.get((row + rise) as usize).filter(|runs| !runs.is_empty());
                    let Some(source) = source else { continue };
                    let mut so_far = &union[..];
                    spare.clear();
                    for run in source.iter().map(|run| (run.0 - reach, run.1 + reach)) {
                        while let [earlier, rest @ ..] = so_far
                            && earlier.0 < run.0
                        {
                            add(spare, *earlier);
                            so_far = rest;
                        }
                        add(spare, run);
                    }
                    so_far.iter().for_each(|&later| add(spare, later));
                    std::mem::swap(union, spare);
                }
                union.clone()
            },
        );
        Self { first_row: self.first_row - radius, rows: rows.collect() }
    }

    /// The rest of each row, and a whole row below and above.
    fn complement(&self) -> Self {
        let empty = Vec::new();
        let rows = [&empty].into_iter().chain(&self.rows).chain([&empty]).map(|runs| {
            let starts = [-FAR].into_iter().chain(runs.iter().map(|run| run.1 + 1));
            let ends = runs.iter().map(|run| run.0 - 1).chain([FAR]);
            starts.zip(ends).filter(|gap| gap.0 <= gap.1).collect()
        });
        Self { first_row: self.first_row - 1, rows: rows.collect() }
    }

    /// The same with every bay filled that a disc of `radius` rows cannot enter.
    pub fn closed(&self, radius: i32) -> Self {
        let mut closed = self.grown(radius).complement().grown(radius).complement();
        closed.rows.drain(..(self.first_row - closed.first_row) as usize);
        closed.rows.truncate(self.rows.len());
        Self { first_row: self.first_row, rows: closed.rows }
    }

    /// The same with every hole filled that is smaller than a square of `side` rows.
    pub fn without_small_holes(&self, side: i32) -> Self {
        let limit = i64::from(side * side * COLUMNS_PER_ROW);
        let area =
            |gap: &Self| gap.runs().map(|(_, run)| i64::from(run.1 - run.0 + 1)).sum::<i64>();
        let gaps = self.complement().pieces();
        let small = gaps.iter().filter(|gap| area(gap) < limit);
        Self::new(small.flat_map(Self::runs).chain(self.runs()).collect())
    }

    /// The connected pieces.
    pub fn pieces(&self) -> Vec<Self> {
        let mut sets = UnionFind::new(self.rows.iter().map(Vec::len).sum());
        let mut first = 0;
        for pair in self.rows.windows(2) {
            let (lower, upper) = (&pair[0], &pair[1]);
            let (mut i, mut j) = (0, 0);
            while i < lower.len() && j < upper.len() {
                if lower[i].0 <= upper[j].1 && upper[j].0 <= lower[i].1 {
                    sets.union((first + i) as u32, (first + lower.len() + j) as u32);
                }
                if lower[i].1 < upper[j].1 { i += 1 } else { j += 1 }
            }
            first += lower.len();
        }
        let mut runs: Vec<_> =
            crate::index::lowest_members(sets).into_iter().zip(self.runs()).collect();
        runs.sort_by_key(|run| run.0);
        let piece =
            |runs: &[(u32, (i32, ColumnRun))]| Self::new(runs.iter().map(|run| run.1).collect());
        runs.chunk_by(|a, b| a.0 == b.0).map(piece).collect()
    }

    /// The outlines, as column and row, through the ends of the runs.
    pub fn rings(&self) -> Vec<Vec<[i32; 2]>> {
        let ends: Vec<_> =
            self.runs().flat_map(|(row, run)| [[run.0, row], [run.1 + 1, row]]).collect();
        // Between two rows, the ends of both pair up from west to east.
        let mut links = vec![[0; 2]; ends.len()];
        let (mut lower, mut upper) = (0, 0);
        for (row, count) in (self.first_row..).zip(self.rows.iter().map(Vec::len).chain([0])) {
            let mut both: Vec<usize> = (lower..upper + 2 * count).collect();
            both.sort_by_key(|&end| ends[end][0]);
            for pair in both.chunks(2) {
                for (end, other) in [(pair[0], pair[1]), (pair[1], pair[0])] {
                    links[end][usize::from(ends[end][1] < row)] = other;
                }
            }
            lower = upper;
            upper += 2 * count;
        }
        let mut seen = vec![false; ends.len()];
        let follow = |mut end: usize| {
            let (mut ring, mut upward) = (Vec::new(), true);
            while !std::mem::replace(&mut seen[end], true) {
                ring.push(ends[end]);
                let other = links[end][usize::from(upward)];
                upward ^= ends[other][1] == ends[end][1];
                end = other;
            }
            ring
        };
        (0..ends.len()).map(follow).filter(|ring| ring.len() > 2).collect()
    }
}
