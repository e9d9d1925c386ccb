//! Where each point's people sit, and Γmin kept lazily.
//!
//! Every pair of centers has a lower bound on its cheapest transfer. A pair gets a heap only once a
//! search needs the true value, so an update never looks at all points.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::matrix::unpack;
use crate::{Amount, Cost};

/// A cost shifted up by [`MOVE_BITS`], plus the change in the number of people who are away from
/// where the update found them. Cost decides first; among equals, fewer people move.
pub(super) type Rank = i64;
const MOVE_BITS: u32 = 29;
pub(super) const NO_TRANSFER: Rank = Rank::MAX;

pub(super) fn ranked(cost: Cost) -> i128 {
    i128::from(cost.milli()) << MOVE_BITS
}

/// The cost in a rank, without the count of moves.
pub(super) fn unranked(rank: i128) -> Cost {
    Cost::from_milli(((rank + (1 << (MOVE_BITS - 1))) >> MOVE_BITS) as i64)
}

/// Centers are numbered from one here, after the overflow center.
pub(super) const OVERFLOW: usize = 0;

/// People of one point who sit together and came from the same place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parcel {
    pub at: usize,
    /// Where the update found them. Newcomers have no such place.
    pub home: Option<usize>,
    pub amount: Amount,
}

/// Nearly always one, which then costs no further trip to memory.
pub(super) type Parcels = SmallVec<[Parcel; 1]>;

#[derive(Clone, Debug, Default)]
pub(super) struct LivePoint {
    /// Packed costs by center; empty once the point is removed.
    pub row: Vec<u32>,
    pub parcels: Parcels,
}

impl LivePoint {
    pub fn cost(&self, center: usize) -> Option<Cost> {
        unpack(self.row[center])
    }

    pub fn amount(&self) -> Amount {
        self.parcels.iter().map(|parcel| parcel.amount).sum()
    }

    /// The rank of sitting at `center`, for people from `home`.
    #[inline]
    pub fn rank(&self, home: Option<usize>, center: usize) -> Option<Rank> {
        Some(
            (self.cost(center)?.milli() << MOVE_BITS)
                + Rank::from(home.is_some_and(|home| home != center)),
        )
    }

    #[inline]
    fn transfer(&self, parcel: Parcel, to: usize) -> Option<Rank> {
        Some(self.rank(parcel.home, to)? - self.rank(parcel.home, parcel.at)?)
    }

    /// The cheapest of the point's transfers between two centers, and whose it is.
    fn cheapest(&self, from: usize, to: usize) -> Option<(Rank, usize)> {
        let here = self.parcels.iter().zip(0..).filter(|(parcel, _)| parcel.at == from);
        here.filter_map(|(&parcel, place)| Some((self.transfer(parcel, to)?, place))).min()
    }

    fn lower(&self, parcel: Parcel, bounds: &mut [Rank]) {
        for (to, bound) in bounds.iter_mut().enumerate() {
            *bound = self.transfer(parcel, to).map_or(*bound, |rank| rank.min(*bound));
        }
    }
}

#[derive(Clone, Debug)]
struct Room {
    members: FxHashSet<u32>,
    /// By center: no transfer there has a lower rank.
    bounds: Vec<Rank>,
    /// By center. Each member has an entry that ranks no higher than its true transfer.
    heaps: FxHashMap<usize, BinaryHeap<Reverse<(Rank, u32)>>>,
}

impl Room {
    fn new(centers: usize) -> Self {
        Self {
            members: FxHashSet::default(),
            bounds: vec![NO_TRANSFER; centers],
            heaps: FxHashMap::default(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct LiveSeats {
    pub points: Vec<LivePoint>,
    rooms: Vec<Room>,
}

impl LiveSeats {
    pub fn new(points: Vec<LivePoint>, centers: usize) -> Self {
        let mut rooms = vec![Room::new(centers); centers];
        for (point, index) in points.iter().zip(0..) {
            for parcel in &point.parcels {
                rooms[parcel.at].members.insert(index);
            }
        }
        rooms.par_iter_mut().enumerate().for_each(|(center, room)| {
            for point in room.members.iter().map(|&member| &points[member as usize]) {
                let here = point.parcels.iter().filter(|parcel| parcel.at == center);
                here.for_each(|&parcel| point.lower(parcel, &mut room.bounds));
            }
        });
        Self { points, rooms }
    }

    #[inline]
    pub fn bound(&self, from: usize, to: usize) -> Rank {
        self.rooms[from].bounds[to]
    }

    /// The cheapest transfer between two centers, as a point and the place of its parcel. Makes the
    /// pair's bound exact.
    pub fn cheapest(&mut self, from: usize, to: usize) -> Option<(usize, usize)> {
        let (points, room) = (&self.points, &mut self.rooms[from]);
        let entry =
            |&point: &u32| Some(Reverse((points[point as usize].cheapest(from, to)?.0, point)));
        let heap =
            room.heaps.entry(to).or_insert_with(|| room.members.iter().filter_map(entry).collect());
        while let Some(&Reverse((listed, point))) = heap.peek() {
            let truth = points[point as usize].cheapest(from, to);
            if let Some((rank, place)) = truth.filter(|truth| truth.0 == listed) {
                room.bounds[to] = rank;
                return Some((point as usize, place));
            }
            heap.pop();
            truth.into_iter().for_each(|(rank, _)| heap.push(Reverse((rank, point))));
        }
        room.bounds[to] = NO_TRANSFER;
        None
    }

    pub fn seat(&mut self, index: usize, parcel: Parcel) {
        let (point, room) = (&mut self.points[index], &mut self.rooms[parcel.at]);
        if let Some(same) =
            point.parcels.iter_mut().find(|same| (same.at, same.home) == (parcel.at, parcel.home))
        {
            same.amount += parcel.amount;
            return;
        }
        point.parcels.push(parcel);
        room.members.insert(index as u32);
        point.lower(parcel, &mut room.bounds);
        // A heap that is mostly outdated is dropped, and built again if it is ever needed.
        let bloated = 2 * room.members.len() + 64;
        room.heaps.retain(|&to, heap| {
            if let Some(rank) = point.transfer(parcel, to) {
                heap.push(Reverse((rank, index as u32)));
            }
            heap.len() < bloated
        });
    }

    /// Takes `amount` from the parcel at `place`.
    pub fn unseat(&mut self, index: usize, place: usize, amount: Amount) -> Parcel {
        let parcels = &mut self.points[index].parcels;
        let taken = Parcel { amount, ..parcels[place] };
        parcels[place].amount -= amount;
        if parcels[place].amount == Amount::ZERO {
            parcels.remove(place);
            if parcels.iter().all(|parcel| parcel.at != taken.at) {
                self.rooms[taken.at].members.remove(&(index as u32));
            }
        }
        taken
    }

    /// Makes a point's present seats its homes. That only raises ranks, so bounds and heaps hold.
    pub fn settle(&mut self, index: usize) {
        let parcels = &mut self.points[index].parcels;
        parcels.sort_unstable_by_key(|parcel| parcel.at);
        parcels.iter_mut().for_each(|parcel| parcel.home = Some(parcel.at));
        parcels.dedup_by(|later, kept| {
            kept.amount += if later.at == kept.at { later.amount } else { Amount::ZERO };
            later.at == kept.at
        });
    }

    /// Adds a center, given each point's packed cost there.
    pub fn add_center(&mut self, column: &[u32]) {
        let center = self.rooms.len();
        self.rooms.iter_mut().for_each(|room| room.bounds.push(NO_TRANSFER));
        self.rooms.push(Room::new(center + 1));
        for (point, &cell) in
            self.points.iter_mut().zip(column).filter(|(point, _)| !point.row.is_empty())
        {
            if point.row.len() == point.row.capacity() {
                point.row.reserve_exact(16);
            }
            point.row.push(cell);
            for &parcel in &point.parcels {
                let bound = &mut self.rooms[parcel.at].bounds[center];
                *bound = point.transfer(parcel, center).map_or(*bound, |rank| rank.min(*bound));
            }
        }
    }

    /// Takes back the last center, which must be empty.
    pub fn remove_last_center(&mut self) {
        self.rooms.pop();
        let centers = self.rooms.len();
        for room in &mut self.rooms {
            room.bounds.pop();
            room.heaps.remove(&centers);
        }
        self.points.iter_mut().for_each(|point| point.row.truncate(centers));
    }
}
