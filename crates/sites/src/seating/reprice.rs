//! Moves one column's price to where it balances, whatever that does to the others.
//!
//! A chain moves one row at a time. Where columns have many rows, a few rounds of this do most of
//! the work, and leave the chains little to do. The value never falls.

use super::state::{SeatingState, Stand};
use crate::table::ColumnCost;
use crate::terms::{CenterFill, Item, LoadTerms, SHORT, fill};

/// Whether `column` is out of balance by several of its many rows.
pub(super) fn is_worth_repricing(state: &SeatingState, column: usize) -> bool {
    let (stand, rows) = (&state.stands[column], state.members[column].len() as i64);
    let is_center = column < state.table.columns.len() && stand.terms.is_some();
    is_center
        && !stand.tempts_from_afar()
        && rows >= 12
        && (stand.load - stand.intake).abs() > 2 * stand.load / rows
}

pub(super) fn reprice(state: &mut SeatingState, column: usize, items: &mut Vec<Item<i64>>) {
    let stand = state.stands[column];
    let terms = stand.terms.expect("it is open");
    items.clear();
    if stand.load > stand.intake {
        raise(state, column, terms, items);
    } else {
        lower(state, column, terms, items);
    }
    state.work += 12 * items.len() as u64;
}

/// The least price at which a center takes `items` as `filling` says, and then has `load`.
pub(super) fn price_of(
    terms: &LoadTerms,
    items: &[Item<i64>],
    filling: CenterFill,
    load: i64,
) -> i64 {
    let last_rate = terms.below(load).map_or(-SHORT, |step| step.rate);
    let floor = if terms.min_load > 0 { last_rate } else { last_rate.max(0) };
    match items.get(filling.whole) {
        Some(next) if filling.part > 0 => next.gain,
        next => next.map_or(floor, |next| next.gain.max(floor)),
    }
}

fn raise(state: &mut SeatingState, column: usize, terms: &LoadTerms, items: &mut Vec<Item<i64>>) {
    let mut moves = Vec::with_capacity(state.members[column].len());
    for place in 0..state.members[column].len() {
        let ColumnCost { at: row, cost } = state.members[column][place];
        let to = state.cheapest_but(row, Some(column as u32));
        let gain = state.priced(to) - i64::from(cost);
        items.push(Item { gain, people: state.people_at(row, column as u32), point: place as u32 });
        moves.push((row, ColumnCost { at: column as u32, cost }, to));
    }
    let filling = fill(items, |gain| terms.worth_filling(gain));
    let price = price_of(terms, items, filling, filling.load);
    if price <= state.stands[column].price {
        return;
    }
    state.set_stand(column, Stand { price, intake: filling.load, ..state.stands[column] });
    for item in items[filling.whole..].iter().skip(usize::from(filling.part > 0)) {
        let (row, from, to) = moves[item.point as usize];
        state.transfer(row, from, to, item.people);
    }
}

fn lower(state: &mut SeatingState, column: usize, terms: &LoadTerms, items: &mut Vec<Item<i64>>) {
    let stand = state.stands[column];
    for &ColumnCost { at: row, cost } in &state.listed[column] {
        let elsewhere = state.parcels[row as usize].iter().filter(|it| it.seat.at != column as u32);
        let people = elsewhere.map(|parcel| parcel.people).sum();
        let gain = state.paid(row) - i64::from(cost);
        if gain > 0 && people > 0 {
            items.push(Item { gain, people, point: row });
        }
    }
    state.work += 4 * state.listed[column].len() as u64;
    let filling = fill(items, |gain| terms.worth_filling(gain) - stand.load);
    let intake = stand.load + filling.load;
    let price = price_of(terms, items, filling, intake);
    if price >= stand.price {
        return;
    }
    state.take_rows(column, &items[..filling.whole]);
    state.set_stand(column, Stand { price, intake, ..state.stands[column] });
}
