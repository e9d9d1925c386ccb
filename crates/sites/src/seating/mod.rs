//! An optimal allotment on a table, for trying out many openings and closings.
//!
//! As in `lbdd`, every row sits at its cheapest priced column, and chains of transfers bring each
//! load to the intake that its price justifies. The [value](Seating::value) is a lower bound on the
//! cost throughout, and only rises. So a trial is given up as soon as it cannot pay, and undone.

mod chains;
mod reprice;
mod state;

use chains::ShortestChains;
use reprice::{is_worth_repricing, price_of, reprice};
use state::{SeatingState, Stand};

use crate::table::{ColumnCost, GroupedCosts};
use crate::terms::{CenterFill, Item, LoadTerms, SHORT, UNSERVED, fill};

/// A state to come back to.
pub(crate) struct Mark {
    journal: usize,
    unsettled: Vec<u32>,
}

pub(crate) struct SiteSeating<'a> {
    state: SeatingState<'a>,
    chains: ShortestChains,
    items: Vec<Item<i64>>,
    /// Once more pairs than this are listed, the lists are trimmed.
    most_listed: usize,
}

impl<'a> SiteSeating<'a> {
    /// Seats everyone by the prices of the `open` columns. It must then [settle](Self::settle).
    pub fn new(
        table: &'a GroupedCosts,
        open: impl Iterator<Item = (usize, &'a LoadTerms, i64)>,
    ) -> Self {
        let mut state = SeatingState::new(table);
        let (hub, hub_terms) = table.hub();
        let mut columns = vec![state.nowhere().at as usize];
        for (column, terms, price) in open.chain([(hub, &table.terms[hub_terms], 0)]) {
            state.set_stand(column, Stand { terms: Some(terms), price, load: 0, intake: 0 });
            columns.push(column);
        }
        for (row, &people) in (0..).zip(&table.people) {
            let seat = state.cheapest_but(row, None);
            state.enter(row, seat, people);
        }
        for column in columns {
            let mut stand = state.stands[column];
            let terms = stand.terms.expect("it is open");
            let least = terms.worth_filling(stand.price);
            stand.intake = stand.load.clamp(least, terms.worth_filling(stand.price + 1));
            state.set_stand(column, stand);
        }
        Self {
            chains: ShortestChains::new(state.stands.len()),
            state,
            items: Vec::new(),
            most_listed: 0,
        }
    }

    /// Travel and penalties, with [`UNSERVED`] and [`SHORT`] for each person they apply to.
    pub fn value(&self) -> i128 {
        self.state.value
    }

    pub fn shortfall(&self) -> i64 {
        self.state.shortfall
    }

    pub fn unserved(&self) -> i64 {
        self.state.stands[self.state.nowhere().at as usize].load
    }

    /// Travel and penalties, once settled.
    pub fn cost(&self) -> i128 {
        self.value()
            - i128::from(self.unserved()) * i128::from(UNSERVED)
            - i128::from(self.shortfall()) * i128::from(SHORT)
    }

    pub fn work(&self) -> u64 {
        self.state.work
    }

    pub fn price(&self, column: usize) -> i64 {
        self.state.stands[column].price
    }

    /// What each person of `row` pays for travel, and as a price.
    pub fn payment(&self, row: usize) -> (i64, i64) {
        let seat = self.state.parcels[row][0].seat;
        (seat.cost.into(), self.price(seat.at as usize))
    }

    /// The columns at which `row` has people, and how many. The unserved are after the last.
    pub fn parcels(&self, row: u32) -> impl Iterator<Item = (usize, i64)> {
        self.state.parcels[row as usize].iter().map(|it| (it.seat.at as usize, it.people))
    }

    /// What `row` would pay at its nearest open column other than `column`.
    pub fn next_best(&self, row: u32, column: usize) -> Option<i64> {
        let is_open = |pair: &&ColumnCost| self.state.stands[pair.at as usize].terms.is_some();
        let mut open = self.state.table.rows[row as usize].iter().filter(is_open);
        open.find(|pair| pair.at as usize != column).map(|&pair| self.state.priced(pair))
    }

    /// Whether `column` is open, and takes more people at no price.
    pub fn is_free(&self, column: usize) -> bool {
        let Stand { terms, price, load, .. } = self.state.stands[column];
        terms.is_some_and(|terms| price == 0 && load < terms.capacity)
    }

    /// The rows that cost less at `column` than they pay.
    pub fn tempted(&self, column: usize) -> impl Iterator<Item = u32> {
        let pairs = self.state.listed[column].iter();
        pairs.filter(|pair| i64::from(pair.cost) < self.state.paid(pair.at)).map(|pair| pair.at)
    }

    pub fn members(&self, column: usize) -> impl ExactSizeIterator<Item = u32> {
        self.state.members[column].iter().map(|member| member.at)
    }

    /// The columns that cost `row` less than it pays.
    pub fn tempting(&self, row: u32) -> impl Iterator<Item = usize> {
        let paid = self.state.paid(row);
        let pairs = self.state.table.rows[row as usize].iter();
        pairs.take_while(move |pair| i64::from(pair.cost) < paid).map(|pair| pair.at as usize)
    }

    /// The most that a center could earn from what people pay now. Opening it saves no more.
    pub fn earnings(&mut self, column: usize, terms: &LoadTerms) -> i128 {
        let CenterFill { whole, part, load } = self.fill(column, terms);
        let earned = |item: &Item<i64>, people| i128::from(item.gain) * i128::from(people);
        self.items[..whole].iter().map(|item| earned(item, item.people)).sum::<i128>()
            + self.items.get(whole).map_or(0, |item| earned(item, part))
            - terms.penalty(load)
            - i128::from(terms.shortfall(load)) * i128::from(SHORT)
    }

    fn fill(&mut self, column: usize, terms: &LoadTerms) -> CenterFill {
        let state = &self.state;
        let is_whole = terms.min_load > 0;
        let pairs = if is_whole { &state.table.columns[column] } else { &state.listed[column] };
        self.items.clear();
        for &ColumnCost { at: point, cost } in pairs {
            let gain = state.paid(point) - i64::from(cost);
            if gain > 0 || is_whole {
                self.items.push(Item { gain, people: state.table.people[point as usize], point });
            }
        }
        let length = pairs.len();
        let filling = fill(&mut self.items, |gain| terms.worth_filling(gain));
        let per_item = if filling.whole == self.items.len() { 2 } else { 10 };
        self.state.work += (10 + 2 * length + per_item * self.items.len()) as u64;
        filling
    }

    /// Opens a closed column at the price that fills it best.
    pub fn open(&mut self, column: usize, terms: &'a LoadTerms) {
        let filling = self.fill(column, terms);
        let price = price_of(terms, &self.items, filling, filling.load);
        let stand = Stand { terms: Some(terms), price, load: 0, intake: filling.load };
        self.state.set_stand(column, stand);
        self.state.take_rows(column, &self.items[..filling.whole]);
    }

    pub fn close(&mut self, column: usize) {
        let state = &mut self.state;
        state.set_stand(column, Stand { load: state.stands[column].load, ..Stand::default() });
        while let Some(&ColumnCost { at: row, cost }) = state.members[column].last() {
            let (from, to) =
                (ColumnCost { at: column as u32, cost }, state.cheapest_but(row, None));
            state.transfer(row, from, to, state.people_at(row, from.at));
        }
    }

    /// Makes the allotment optimal. It gives up, and says so, once the value reaches `ceiling` or
    /// `work` is spent.
    pub fn settle(&mut self, ceiling: i128, work: u64) -> bool {
        const FAR: i64 = 1 << 61;
        let last_work = self.state.work.saturating_add(work);
        self.settle_roughly(ceiling);
        while let Some(&column) = self.state.unsettled.last() {
            let stand = self.state.stands[column as usize];
            if stand.load == stand.intake {
                self.state.unsettled.pop();
                continue;
            }
            if self.value() >= ceiling || self.state.work > last_work {
                return false;
            }
            // The value rises by the need times the change of price.
            let need = (stand.load - stand.intake).abs();
            let radius = (ceiling.saturating_sub(self.value()) as f64 / need as f64) as i64;
            if !self.chains.push(&mut self.state, column as usize, radius.min(FAR) + 1) {
                return false;
            }
        }
        self.value() < ceiling
    }

    /// Brings the loads of large columns near to balance, unless the value reaches `ceiling`.
    pub fn settle_roughly(&mut self, ceiling: i128) {
        const ROUNDS: usize = 12;
        for _ in 0..ROUNDS {
            let state = &mut self.state;
            if !state.unsettled.iter().any(|&it| is_worth_repricing(state, it as usize)) {
                return;
            }
            let before = state.value;
            state.unsettled.sort_unstable();
            state.unsettled.dedup();
            for place in 0..state.unsettled.len() {
                let column = state.unsettled[place] as usize;
                if state.value < ceiling && is_worth_repricing(state, column) {
                    reprice(state, column, &mut self.items);
                }
            }
            if state.value == before {
                return;
            }
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { journal: self.state.journal_length(), unsettled: self.state.unsettled.clone() }
    }

    pub fn undo(&mut self, mark: &Mark) {
        self.state.undo_to(mark.journal);
        self.state.unsettled.clone_from(&mark.unsettled);
    }

    /// The columns that people have left or entered since `mark`.
    pub fn touched_since(&self, mark: &Mark) -> impl Iterator<Item = usize> {
        self.state.touched_since(mark.journal)
    }

    /// Keeps the present state, after which no mark is valid.
    pub fn commit(&mut self) {
        self.state.forget();
        if self.state.listed_count > self.most_listed {
            self.state.trim();
            self.most_listed = 5 * self.state.listed_count + 8 * self.state.parcels.len();
        }
    }
}
