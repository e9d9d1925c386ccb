//! The cheapest chain of transfers that brings one column nearer to its intake.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::state::{SeatingState, Stand};
use crate::table::ColumnCost;
use crate::terms::LoadStep;

const UNREACHED: i64 = i64::MAX;

/// The transfer by which the search came to a column.
#[derive(Clone, Copy)]
struct TransferArc {
    row: u32,
    from: ColumnCost,
    to: ColumnCost,
}

/// Dijkstra over columns, on costs that prices keep from being negative.
pub(super) struct ShortestChains {
    /// Whether the start has too many people, and not too few.
    is_shedding: bool,
    distances: Vec<i64>,
    arcs: Vec<Option<TransferArc>>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    /// The nearest column found that can make up the difference, and how far prices must move.
    outlet: Option<usize>,
    radius: i64,
}

impl ShortestChains {
    pub fn new(columns: usize) -> Self {
        Self {
            is_shedding: true,
            distances: vec![UNREACHED; columns],
            arcs: vec![None; columns],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
            outlet: None,
            radius: 0,
        }
    }

    /// Moves prices and people along the cheapest chain from `start`. It changes nothing, and says
    /// so, if prices would have to move by `radius` or more.
    pub fn push(&mut self, state: &mut SeatingState, start: usize, radius: i64) -> bool {
        self.reached.drain(..).for_each(|column| self.distances[column as usize] = UNREACHED);
        self.queue.clear();
        self.is_shedding = state.stands[start].load > state.stands[start].intake;
        self.outlet = None;
        self.radius = radius;
        self.label(state, start as u32, 0, None);
        while let Some(Reverse((distance, column))) = self.queue.pop() {
            if distance >= self.radius {
                break;
            }
            if distance > self.distances[column as usize] {
                continue;
            }
            match self.is_shedding {
                true => self.scan_members(state, column, distance),
                false => self.scan_tempted(state, column, distance),
            }
        }
        let Some(outlet) = self.outlet else { return false };
        let need = self.need(&state.stands[start]);
        let room = self.outlet_of(&state.stands[outlet]).expect("it is an outlet").room;
        self.move_prices(state);
        self.move_people(state, outlet, need.min(room));
        true
    }

    /// Negative if the column has the opposite need of the start.
    #[inline]
    fn need(&self, stand: &Stand) -> i64 {
        if self.is_shedding { stand.load - stand.intake } else { stand.intake - stand.load }
    }

    /// How much a column can make up, and how far its price must move first.
    #[inline]
    fn outlet_of(&self, stand: &Stand) -> Option<LoadStep> {
        let (terms, need) = (stand.terms?, self.need(stand));
        if need < 0 {
            Some(LoadStep { rate: 0, room: -need })
        } else if self.is_shedding {
            terms.above(stand.intake).map(|step| LoadStep { rate: step.rate - stand.price, ..step })
        } else {
            terms.below(stand.intake).map(|step| LoadStep { rate: stand.price - step.rate, ..step })
        }
    }

    #[inline]
    fn label(
        &mut self,
        state: &SeatingState,
        column: u32,
        distance: i64,
        arc: Option<TransferArc>,
    ) {
        let known = &mut self.distances[column as usize];
        if distance >= self.radius.min(*known) {
            return;
        }
        if std::mem::replace(known, distance) == UNREACHED {
            self.reached.push(column);
        }
        self.arcs[column as usize] = arc;
        self.queue.push(Reverse((distance, column)));
        if let Some(step) = self.outlet_of(&state.stands[column as usize])
            && distance + step.rate < self.radius
        {
            self.radius = distance + step.rate;
            self.outlet = Some(column as usize);
        }
    }

    fn scan_members(&mut self, state: &mut SeatingState, column: u32, distance: i64) {
        state.work += 20;
        for place in 0..state.members[column as usize].len() {
            let ColumnCost { at: row, cost } = state.members[column as usize][place];
            let from = ColumnCost { at: column, cost };
            let base = distance - state.priced(from);
            for &to in state.near[row as usize].iter().chain([&state.nowhere()]) {
                self.label(
                    state,
                    to.at,
                    base + state.priced(to),
                    Some(TransferArc { row, from, to }),
                );
            }
            state.work += 4 + 2 * state.near[row as usize].len() as u64;
            while let Some(to) = state.list_next(row, self.radius - base) {
                if state.stands[to.at as usize].terms.is_some() {
                    self.label(
                        state,
                        to.at,
                        base + state.priced(to),
                        Some(TransferArc { row, from, to }),
                    );
                }
            }
        }
    }

    fn scan_tempted(&mut self, state: &mut SeatingState, column: u32, distance: i64) {
        let stand = &state.stands[column as usize];
        let pairs = match stand.terms.is_some_and(|terms| stand.intake <= terms.min_load) {
            true => &state.table.columns[column as usize],
            false => &state.listed[column as usize],
        };
        for &ColumnCost { at: row, cost } in pairs {
            let to = ColumnCost { at: column, cost };
            let distance = distance + state.priced(to) - state.paid(row);
            if distance < self.radius {
                for from in state.parcels[row as usize].iter().map(|parcel| parcel.seat) {
                    self.label(state, from.at, distance, Some(TransferArc { row, from, to }));
                }
            }
        }
        state.work += 20 + 3 * pairs.len() as u64;
    }

    fn move_prices(&self, state: &mut SeatingState) {
        for column in self.reached.iter().map(|&column| column as usize) {
            let change = self.radius - self.distances[column];
            if change > 0 {
                let mut stand = state.stands[column];
                stand.price += if self.is_shedding { change } else { -change };
                state.set_stand(column, stand);
            }
        }
    }

    fn move_people(&self, state: &mut SeatingState, outlet: usize, most: i64) {
        let toward_start =
            |arc: &TransferArc| if self.is_shedding { arc.from.at } else { arc.to.at };
        let path =
            std::iter::successors(self.arcs[outlet], |arc| self.arcs[toward_start(arc) as usize]);
        let people = path.clone().map(|arc| state.people_at(arc.row, arc.from.at));
        let people = people.fold(most, i64::min);
        let mut stand = state.stands[outlet];
        if self.need(&stand) >= 0 {
            stand.intake += if self.is_shedding { people } else { -people };
            state.set_stand(outlet, stand);
        }
        path.for_each(|arc| state.transfer(arc.row, arc.from, arc.to, people));
    }
}
