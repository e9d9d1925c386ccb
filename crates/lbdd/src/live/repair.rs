//! Restores the optimum after a change, by the cheapest chains of transfers.

use super::Live;
use super::seats::{NO_TRANSFER, Parcel, ranked};
use crate::curve::Direction;
use crate::{Amount, Cost};

const FAR: i128 = i128::MAX / 2;

/// The direction of the transfer that a search takes from `center` to `next`.
fn directed(way: Direction, center: usize, next: usize) -> (usize, usize) {
    if way == Direction::Shed { (center, next) } else { (next, center) }
}

impl Live {
    pub(super) fn balance(&mut self) {
        for way in [Direction::Shed, Direction::Draw] {
            for start in 0..self.accounts.len() {
                while self.accounts[start].need(way) > Amount::ZERO {
                    let path = self.nearest_outlet(start, way);
                    while self.push(&path, way).is_some() {}
                }
            }
        }
    }

    /// How much `center` can absorb, and how far its price must move first.
    fn outlet(&self, center: usize, way: Direction) -> Option<(i128, Amount)> {
        let account = &self.accounts[center];
        let step = account.outlet(way, Cost::ZERO)?;
        let price = if way == Direction::Shed { -self.prices[center] } else { self.prices[center] };
        Some((
            if account.need(way) < Amount::ZERO { 0 } else { ranked(step.rate) + price },
            step.room,
        ))
    }

    /// At most what the cheapest transfer between two centers costs, after prices.
    #[inline]
    fn length(&self, (from, to): (usize, usize)) -> i128 {
        match self.seats.bound(from, to) {
            NO_TRANSFER => FAR,
            bound => (i128::from(bound) + self.prices[to] - self.prices[from]).max(0),
        }
    }

    /// Dijkstra on the bounds, which are made exact just before an edge is used. Moves the prices so
    /// that the path is free, and returns its centers from the outlet back to `start`.
    fn nearest_outlet(&mut self, start: usize, way: Direction) -> Vec<usize> {
        let mut distance = vec![FAR; self.accounts.len()];
        let mut parent = vec![start; self.accounts.len()];
        let mut open: Vec<usize> =
            (0..self.accounts.len()).filter(|&center| center != start).collect();
        let mut settled = Vec::new();
        let (mut reach, mut outlet) = (FAR, start);
        distance[start] = 0;
        let mut nearest = Some(start);
        while let Some(center) = nearest.take() {
            settled.push(center);
            let here = distance[center];
            if let Some((rise, _)) =
                self.outlet(center, way).filter(|outlet| here + outlet.0 < reach)
            {
                reach = here + rise;
                outlet = center;
            }
            if reach == here {
                break;
            }
            for &next in &open {
                let through = here + self.length(directed(way, center, next));
                if through < distance[next] {
                    distance[next] = through;
                    parent[next] = center;
                }
            }
            while let Some(place) = (0..open.len()).min_by_key(|&place| distance[open[place]]) {
                let next = open[place];
                if distance[next] >= reach {
                    break;
                }
                let (from, to) = directed(way, parent[next], next);
                self.seats.cheapest(from, to);
                if distance[parent[next]] + self.length((from, to)) == distance[next] {
                    nearest = Some(open.swap_remove(place));
                    break;
                }
                let ways_in = settled
                    .iter()
                    .map(|&via| (distance[via] + self.length(directed(way, via, next)), via));
                let (new_distance, new_parent) = ways_in.fold((FAR, start), Ord::min);
                distance[next] = new_distance;
                parent[next] = new_parent;
            }
        }
        for center in settled {
            let lead = reach - distance[center];
            self.prices[center] += if way == Direction::Shed { lead } else { -lead };
        }
        std::iter::successors(Some(outlet), |&center| (center != start).then(|| parent[center]))
            .collect()
    }

    /// Moves as much as one parcel per hop allows along `path`, if that is still free and needed.
    fn push(&mut self, path: &[usize], way: Direction) -> Option<()> {
        let (outlet, start) = (*path.first()?, *path.last()?);
        let (_, room) = self.outlet(outlet, way).filter(|outlet| outlet.0 == 0)?;
        let mut amount = Some(self.accounts[start].need(way).min(room))
            .filter(|&amount| amount > Amount::ZERO)?;
        let mut movers = Vec::new();
        for hop in path.windows(2) {
            let (from, to) = directed(way, hop[1], hop[0]);
            let (point, place) =
                self.seats.cheapest(from, to).filter(|_| self.length((from, to)) == 0)?;
            let parcel = self.seats.points[point].parcels[place];
            amount = amount.min(parcel.amount);
            movers.push((point, parcel, to));
        }
        self.accounts[outlet].absorb(way, amount);
        for (point, parcel, to) in movers {
            // An earlier hop may have moved another parcel of the same point.
            let mut parcels = self.seats.points[point].parcels.iter();
            let place =
                parcels.position(|other| (other.at, other.home) == (parcel.at, parcel.home))?;
            let taken = self.unseat(point, place, amount);
            self.seat(point, Parcel { at: to, ..taken });
        }
        Some(())
    }
}
