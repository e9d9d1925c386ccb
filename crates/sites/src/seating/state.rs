//! Who sits where at what price, with a journal to undo changes.

use smallvec::SmallVec;

use crate::table::{ColumnCost, GroupedCosts};
use crate::terms::{Item, LoadTerms, SHORT, UNSERVED};

/// A column's center. Its price always lies between its rates around `intake`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stand<'a> {
    /// `None` if it is closed.
    pub terms: Option<&'a LoadTerms>,
    pub price: i64,
    pub load: i64,
    pub intake: i64,
}

impl Stand<'_> {
    /// Only a minimum load makes a price negative, which can tempt a row from any distance.
    pub fn tempts_from_afar(&self) -> bool {
        self.terms.is_some_and(|terms| terms.min_load > 0)
    }

    fn value(&self) -> i128 {
        self.terms.map_or(0, |terms| {
            terms.penalty(self.intake)
                + i128::from(terms.shortfall(self.intake)) * i128::from(SHORT)
                + i128::from(self.price) * i128::from(self.load - self.intake)
        })
    }
}

/// Some of a row's people, at one column.
#[derive(Clone, Copy, Debug)]
pub(super) struct SeatedPart {
    pub seat: ColumnCost,
    pub people: i64,
    /// The row's place among the column's members.
    place: u32,
}

enum UndoStep<'a> {
    Stand(usize, Stand<'a>),
    Move { row: u32, from: ColumnCost, to: ColumnCost, people: i64 },
}

pub(super) struct SeatingState<'a> {
    pub table: &'a GroupedCosts,
    /// By column, and last that of the unserved.
    pub stands: Vec<Stand<'a>>,
    /// By column, the rows seated there with their costs.
    pub members: Vec<Vec<ColumnCost>>,
    /// By row.
    pub parcels: Vec<SmallVec<[SeatedPart; 1]>>,
    /// By row, how many of its pairs are listed. That includes all that cost less than it pays.
    pub listed_lengths: Vec<u32>,
    /// By column, its listed pairs.
    pub listed: Vec<Vec<ColumnCost>>,
    pub listed_count: usize,
    /// By row, the open columns that are listed or tempt from afar.
    pub near: Vec<SmallVec<[ColumnCost; 6]>>,
    /// A lower bound on the cost, which is met once every load equals its intake.
    pub value: i128,
    pub shortfall: i64,
    /// Columns whose load may differ from their intake.
    pub unsettled: Vec<u32>,
    pub work: u64,
    journal: Vec<UndoStep<'a>>,
}

impl<'a> SeatingState<'a> {
    /// Nobody is seated yet, and only the place of the unserved is open.
    pub fn new(table: &'a GroupedCosts) -> Self {
        static OF_UNSERVED: std::sync::LazyLock<LoadTerms> =
            std::sync::LazyLock::new(LoadTerms::of_unserved);
        let (rows, columns) = (table.rows.len(), table.columns.len());
        let mut stands = vec![Stand::default(); columns];
        stands.push(Stand { terms: Some(&OF_UNSERVED), price: UNSERVED, load: 0, intake: 0 });
        Self {
            table,
            stands,
            members: vec![Vec::new(); columns + 1],
            parcels: vec![SmallVec::new(); rows],
            listed_lengths: vec![0; rows],
            listed: vec![Vec::new(); columns + 1],
            listed_count: 0,
            near: vec![SmallVec::new(); rows],
            value: 0,
            shortfall: 0,
            unsettled: Vec::new(),
            work: 0,
            journal: Vec::new(),
        }
    }

    /// The seat of the unserved.
    #[inline]
    pub fn nowhere(&self) -> ColumnCost {
        ColumnCost { at: self.table.columns.len() as u32, cost: 0 }
    }

    #[inline]
    pub fn priced(&self, seat: ColumnCost) -> i64 {
        i64::from(seat.cost) + self.stands[seat.at as usize].price
    }

    /// What each person of `row` pays, in cost plus price.
    #[inline]
    pub fn paid(&self, row: u32) -> i64 {
        self.priced(self.parcels[row as usize][0].seat)
    }

    /// Lists the next pair of `row` if it costs less than `bar`.
    #[inline]
    pub fn list_next(&mut self, row: u32, bar: i64) -> Option<ColumnCost> {
        let length = &mut self.listed_lengths[row as usize];
        let pair = *self.table.rows[row as usize].get(*length as usize)?;
        if i64::from(pair.cost) >= bar {
            return None;
        }
        *length += 1;
        self.listed[pair.at as usize].push(ColumnCost { at: row, cost: pair.cost });
        self.listed_count += 1;
        self.work += 4;
        let stand = &self.stands[pair.at as usize];
        if stand.terms.is_some() && !stand.tempts_from_afar() {
            self.near[row as usize].push(pair);
        }
        Some(pair)
    }

    pub fn cheapest_but(&mut self, row: u32, column: Option<u32>) -> ColumnCost {
        let mut best = self.nowhere();
        for &seat in &self.near[row as usize] {
            if self.priced(seat) < self.priced(best) && Some(seat.at) != column {
                best = seat;
            }
        }
        self.work += 4 + self.near[row as usize].len() as u64;
        while let Some(seat) = self.list_next(row, self.priced(best)) {
            let is_open = self.stands[seat.at as usize].terms.is_some();
            if is_open && self.priced(seat) < self.priced(best) && Some(seat.at) != column {
                best = seat;
            }
        }
        best
    }

    /// Lists only what must be listed. The journal must be empty.
    pub fn trim(&mut self) {
        self.listed.iter_mut().for_each(Vec::clear);
        self.listed_lengths.fill(0);
        self.listed_count = 0;
        for row in 0..self.near.len() {
            self.near[row].retain(|seat| self.stands[seat.at as usize].tempts_from_afar());
            while self.list_next(row as u32, self.paid(row as u32)).is_some() {}
        }
    }

    pub fn set_stand(&mut self, column: usize, stand: Stand<'a>) {
        self.journal.push(UndoStep::Stand(column, self.stands[column]));
        self.put_stand(column, stand);
        if stand.load != stand.intake {
            self.unsettled.push(column as u32);
        }
    }

    fn put_stand(&mut self, column: usize, stand: Stand<'a>) {
        let old = std::mem::replace(&mut self.stands[column], stand);
        let shortfall = |stand: &Stand| stand.terms.map_or(0, |it| it.shortfall(stand.intake));
        self.value += stand.value() - old.value();
        self.shortfall += shortfall(&stand) - shortfall(&old);
        self.work += 8;
        if stand.terms.is_some() == old.terms.is_some() {
            return;
        }
        let is_whole = stand.tempts_from_afar() || old.tempts_from_afar();
        let pairs = if is_whole { &self.table.columns[column] } else { &self.listed[column] };
        self.work += 3 * pairs.len() as u64;
        for pair in pairs {
            let near = &mut self.near[pair.at as usize];
            if stand.terms.is_some() {
                near.push(ColumnCost { at: column as u32, cost: pair.cost });
            } else if let Some(place) = near.iter().rposition(|seat| seat.at == column as u32) {
                near.swap_remove(place);
            }
        }
    }

    pub fn transfer(&mut self, row: u32, from: ColumnCost, to: ColumnCost, people: i64) {
        self.journal.push(UndoStep::Move { row, from, to, people });
        self.leave(row, from, people);
        self.enter(row, to, people);
        for column in [from.at, to.at] {
            if self.unsettled.iter().rev().take(4).all(|&known| known != column) {
                self.unsettled.push(column);
            }
        }
    }

    /// Moves the rows of `items` to `column`. A gain is what a row pays now less its cost there.
    pub fn take_rows(&mut self, column: usize, items: &[Item<i64>]) {
        for item in items {
            let to =
                ColumnCost { at: column as u32, cost: (self.paid(item.point) - item.gain) as u32 };
            for parcel in self.parcels[item.point as usize].clone() {
                if parcel.seat != to {
                    self.transfer(item.point, parcel.seat, to, parcel.people);
                }
            }
        }
    }

    pub fn enter(&mut self, row: u32, seat: ColumnCost, people: i64) {
        self.add_load(seat, people);
        let parcels = &mut self.parcels[row as usize];
        match parcels.iter_mut().find(|parcel| parcel.seat.at == seat.at) {
            Some(parcel) => parcel.people += people,
            None => {
                let members = &mut self.members[seat.at as usize];
                parcels.push(SeatedPart { seat, people, place: members.len() as u32 });
                members.push(ColumnCost { at: row, cost: seat.cost });
            }
        }
    }

    fn leave(&mut self, row: u32, seat: ColumnCost, people: i64) {
        self.add_load(seat, -people);
        let index = self.parcel_index(row, seat.at);
        let parcels = &mut self.parcels[row as usize];
        parcels[index].people -= people;
        if parcels[index].people == 0 {
            let place = parcels.swap_remove(index).place;
            let members = &mut self.members[seat.at as usize];
            members.swap_remove(place as usize);
            if let Some(moved) = members.get(place as usize).map(|member| member.at) {
                let index = self.parcel_index(moved, seat.at);
                self.parcels[moved as usize][index].place = place;
            }
        }
    }

    #[inline]
    fn add_load(&mut self, seat: ColumnCost, people: i64) {
        let stand = &mut self.stands[seat.at as usize];
        stand.load += people;
        self.value += i128::from(people) * i128::from(i64::from(seat.cost) + stand.price);
        self.work += 6;
    }

    #[inline]
    fn parcel_index(&self, row: u32, column: u32) -> usize {
        let mut parcels = self.parcels[row as usize].iter();
        parcels.position(|parcel| parcel.seat.at == column).expect("the row is a member")
    }

    pub fn people_at(&self, row: u32, column: u32) -> i64 {
        self.parcels[row as usize][self.parcel_index(row, column)].people
    }

    pub fn journal_length(&self) -> usize {
        self.journal.len()
    }

    pub fn undo_to(&mut self, length: usize) {
        while self.journal.len() > length {
            match self.journal.pop().expect("it is not empty") {
                UndoStep::Stand(column, stand) => self.put_stand(column, stand),
                UndoStep::Move { row, from, to, people } => {
                    self.leave(row, to, people);
                    self.enter(row, from, people);
                }
            }
        }
    }

    pub fn forget(&mut self) {
        self.journal.clear();
    }

    /// The columns that people have left or entered since the journal had `length`.
    pub fn touched_since(&self, length: usize) -> impl Iterator<Item = usize> {
        let moves = self.journal[length..].iter().filter_map(|change| match change {
            UndoStep::Move { from, to, .. } => Some([from.at as usize, to.at as usize]),
            UndoStep::Stand(..) => None,
        });
        moves.flatten()
    }
}
