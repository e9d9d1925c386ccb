//! The bound of [`bound`](crate::bound) on a table, in floats, with the loads that it implies.
//! Multipliers count thousandths, and values millionths.

use catchment_lbdd::Cost;
use rayon::prelude::*;

use crate::bound::BoundKind;
use crate::knapsack::WholeFill;
use crate::scope::Scope;
use crate::select::{Selection, Slate};
use crate::table::{ColumnCost, GroupedCosts};
use crate::terms::{CenterFill, Item, LoadTerms, fill};

/// What an unserved person costs when the aim is to serve.
pub(crate) const PER_UNSERVED: f64 = 1000.0;
/// With fewer listed pairs, one thread is quicker.
const PAIRS_FOR_THREADS: usize = 200_000;

/// An option or the hub, under the present multipliers.
#[derive(Clone, Default)]
struct Bid {
    /// The price of its last exact knapsack, from which a bound is quick to get.
    price: f64,
    is_exact: bool,
    /// Whom it takes, and what share of them, unless that is everyone who earns it anything.
    taken: Option<Vec<(u32, f64)>>,
}

pub(crate) struct Relaxation<'a> {
    pub table: &'a GroupedCosts,
    pub scope: Scope<'a>,
    pub aim: BoundKind,
    pub has_min_loads: bool,
    /// Whether an option takes all of a row or none of it.
    pub is_whole: bool,
    terms: Vec<LoadTerms>,
    /// By column, at least the pairs that cost less than their row's multiplier.
    listed: Vec<Vec<ColumnCost>>,
    /// By row: how many pairs are listed, and the cost of the next.
    cursors: Vec<(u32, f64)>,
    /// By row: its multiplier and its people.
    rows: Vec<[f64; 2]>,
    bids: Vec<Bid>,
    /// By variant.
    values: Vec<f64>,
    hub_value: f64,
    items: Vec<Item<f64>>,
    selection: Option<Selection>,
    pub work: u64,
}

impl<'a> Relaxation<'a> {
    pub fn new(table: &'a GroupedCosts, scope: Scope<'a>, aim: BoundKind) -> Self {
        let for_aim = |terms: &LoadTerms| match aim {
            BoundKind::Cost => terms.clone(),
            BoundKind::Served => LoadTerms::between(terms.min_load, terms.limit),
        };
        Self {
            table,
            aim,
            has_min_loads: table.terms.iter().any(|terms| terms.min_load > 0),
            is_whole: false,
            terms: table.terms.iter().map(for_aim).collect(),
            listed: vec![Vec::new(); table.columns.len()],
            cursors: vec![(0, 0.0); table.rows.len()],
            rows: table.people.iter().map(|&people| [0.0, people as f64]).collect(),
            bids: vec![Bid::default(); table.terms.len()],
            values: vec![0.0; scope.site_variants.variants.len()],
            hub_value: 0.0,
            items: Vec::new(),
            selection: None,
            scope,
            work: 0,
        }
    }

    /// Forgets the pairs that earlier multipliers had listed.
    pub fn trim(&mut self) {
        self.listed.iter_mut().for_each(Vec::clear);
        self.cursors.fill((0, 0.0));
    }

    fn trip(&self, pair: ColumnCost) -> u32 {
        if self.aim == BoundKind::Cost { pair.cost } else { 0 }
    }

    fn set_multipliers(&mut self, multipliers: &[f64]) {
        for (row, &multiplier) in multipliers.iter().enumerate() {
            self.rows[row][0] = multiplier;
            while self.cursors[row].1 < multiplier {
                let Some(&pair) = self.table.rows[row].get(self.cursors[row].0 as usize) else {
                    self.cursors[row].1 = f64::INFINITY;
                    break;
                };
                let cost = self.trip(pair);
                self.cursors[row].1 = cost.into();
                if f64::from(cost) < multiplier {
                    self.listed[pair.at as usize].push(ColumnCost { at: row as u32, cost });
                    self.cursors[row].0 += 1;
                    self.work += 4;
                }
            }
        }
    }

    /// The advance less the earnings of the best plan of `slate`, and the size of the numbers
    /// summed. `None` if there is no plan.
    pub fn evaluate(&mut self, slate: &Slate, multipliers: &[f64]) -> Option<(f64, f64)> {
        self.set_multipliers(multipliers);
        let site_variants = self.scope.site_variants;
        let options = slate.variants.iter().filter(|&&variant| site_variants.is_option(variant));
        let options: Vec<usize> = options.copied().collect();
        let pairs: usize = options.iter().map(|&it| self.listed[self.column(it)].len()).sum();
        let quick: Vec<(f64, bool)> = if pairs > PAIRS_FOR_THREADS {
            options.par_iter().with_min_len(16).map(|&it| self.quick_earnings(it)).collect()
        } else {
            options.iter().map(|&option| self.quick_earnings(option)).collect()
        };
        for (&option, (earnings, is_exact)) in options.iter().zip(quick) {
            self.values[option] = self.fixed(option) - earnings;
            self.bids[option].is_exact = is_exact;
            if is_exact {
                self.bids[option].taken = None;
            }
        }
        self.work += (pairs + 12 * options.len() + 10 * multipliers.len()) as u64;
        self.hub_value = -self.exact_earnings(self.table.hub().1);
        self.select(slate)?;
        let selection = self.selection.as_ref()?;
        let advance: f64 = self.rows.iter().map(|[each, people]| each * people).sum();
        let size: f64 = self.rows.iter().map(|[each, people]| each.abs() * people).sum();
        let picked: f64 = selection.blend().map(|(variant, _)| self.values[variant].abs()).sum();
        let weighed = self.scope.knapsack.as_ref().map_or(0.0, |it| it.room.abs() as f64);
        let size = size + picked + selection.weight_price * weighed + self.hub_value.abs();
        Some((advance + selection.value + self.hub_value, size))
    }

    /// Selects until every selected option's value is exact.
    fn select(&mut self, slate: &Slate) -> Option<()> {
        loop {
            let last = self.selection.take();
            let selection = Selection::new(&self.scope, slate, &self.values, last.as_ref())?;
            let passes = if selection.weight_price > 0.0 { 8 } else { 1 };
            self.work += 8 * passes * slate.variants.len() as u64;
            let mut is_exact = true;
            for (variant, _) in selection.blend() {
                is_exact &= !self.refine(variant);
            }
            self.selection = Some(selection);
            if is_exact {
                return Some(());
            }
        }
    }

    /// Makes a variant's value exact, and says whether it was not.
    fn refine(&mut self, variant: usize) -> bool {
        let is_rough = self.scope.site_variants.is_option(variant) && !self.bids[variant].is_exact;
        if is_rough {
            self.values[variant] = self.fixed(variant) - self.exact_earnings(variant);
        }
        is_rough
    }

    fn fixed(&self, option: usize) -> f64 {
        if self.aim == BoundKind::Cost {
            self.scope.site_variants.variants[option].fixed as f64
        } else {
            0.0
        }
    }

    /// The column of an option or of the hub.
    fn column(&self, bidder: usize) -> usize {
        self.scope.site_variants.column(bidder).unwrap_or(self.table.hub().0)
    }

    /// No less than the most that `option` can earn, and whether it is exactly that.
    fn quick_earnings(&self, option: usize) -> (f64, bool) {
        let (terms, price) = (&self.terms[option], self.bids[option].price);
        let mut earned = [0.0; 2];
        let mut load = [0.0; 2];
        let mut add = |lane: usize, pair: &ColumnCost| {
            let [multiplier, people] = self.rows[pair.at as usize];
            let gain = multiplier - price - f64::from(pair.cost);
            let taken = f64::from_bits(people.to_bits() & u64::from(gain > 0.0).wrapping_neg());
            earned[lane] += gain * taken;
            load[lane] += taken;
        };
        let (twos, rest) = self.listed[self.column(option)].as_chunks::<2>();
        for [first, second] in twos {
            add(0, first);
            add(1, second);
        }
        rest.iter().for_each(|pair| add(0, pair));
        let earned = earned[0] + earned[1];
        if price == 0.0 && terms.min_load == 0 {
            return (earned, load[0] + load[1] <= terms.capacity as f64);
        }
        let filled = terms.worth_filling(whole_above(price));
        (earned + price * filled as f64 - terms.penalty(filled) as f64, false)
    }

    /// The most that an option or the hub can earn. It is minus infinity if it cannot open.
    fn exact_earnings(&mut self, bidder: usize) -> f64 {
        let column = self.column(bidder);
        let mut filling = self.fill(bidder, false);
        if filling.load < self.terms[bidder].min_load {
            filling = self.fill(bidder, true);
            self.work += 4 * self.table.columns[column].len() as u64;
        }
        let CenterFill { whole, part, load } = filling;
        let (terms, bid) = (&self.terms[bidder], &mut self.bids[bidder]);
        let taken = bid.taken.get_or_insert_default();
        taken.clear();
        taken.extend(self.items[..whole].iter().map(|item| (item.point, 1.0)));
        let mut earned: f64 = self.items[..whole].iter().map(|it| it.gain * it.people as f64).sum();
        let mut price = terms.below(load).map_or(0, |step| step.rate.max(0)) as f64;
        if let Some(next) = self.items.get(whole) {
            taken.push((next.point, part as f64 / next.people as f64));
            earned += next.gain * part as f64;
            price = price.max(next.gain);
        }
        bid.price = price;
        bid.is_exact = true;
        if self.is_whole && part > 0 && terms.min_load == 0 {
            let mut whole =
                WholeFill::new(&self.items, terms, price, terms.worth_filling(whole_above(price)));
            let best = whole.solve();
            self.work += 30 * self.items.len() as u64 + 6 * whole.tries;
            if let Some((earnings, rows)) = best {
                bid.taken = Some(rows.into_iter().map(|row| (row, 1.0)).collect());
                return earnings;
            }
        }
        if load < terms.min_load { f64::NEG_INFINITY } else { earned - terms.penalty(load) as f64 }
    }

    fn fill(&mut self, bidder: usize, takes_losses: bool) -> CenterFill {
        let column = self.column(bidder);
        let pairs = if takes_losses { &self.table.columns[column] } else { &self.listed[column] };
        let mut items = std::mem::take(&mut self.items);
        items.clear();
        for &pair in pairs {
            let gain = self.rows[pair.at as usize][0] - f64::from(self.trip(pair));
            if gain > 0.0 || takes_losses {
                items.push(Item {
                    gain,
                    people: self.table.people[pair.at as usize],
                    point: pair.at,
                });
            }
        }
        self.work += (20 + 2 * pairs.len() + 12 * items.len()) as u64;
        let terms = &self.terms[bidder];
        // Rates are whole numbers. A loss, however great, must not keep a minimum load unfilled.
        let filling = fill(&mut items, |gain| terms.worth_filling(whole_above(gain)));
        self.items = items;
        filling
    }

    /// After [`evaluate`](Self::evaluate): the share of each row that no center takes, which is
    /// negative where several do.
    pub fn write_untaken(&mut self, untaken: &mut [f64]) {
        untaken.fill(1.0);
        let blend = self.selection.iter().flat_map(Selection::blend);
        let options = blend.filter(|&(variant, _)| self.scope.site_variants.is_option(variant));
        let mut work = 0;
        for (bidder, weight) in options.chain([(self.table.hub().1, 1.0)]) {
            if let Some(taken) = &self.bids[bidder].taken {
                taken.iter().for_each(|&(row, share)| untaken[row as usize] -= weight * share);
                work += taken.len();
                continue;
            }
            let pairs = &self.listed[self.column(bidder)];
            for pair in pairs {
                let is_taken = self.rows[pair.at as usize][0] > f64::from(pair.cost);
                untaken[pair.at as usize] -= weight * f64::from(u8::from(is_taken));
            }
            work += pairs.len();
        }
        self.work += work as u64;
    }

    /// After [`evaluate`](Self::evaluate): the part of `slate` that is near to being selected or has
    /// had a share, unless that would save little.
    pub fn core(&mut self, slate: &Slate, shares: &[f64]) -> Option<Slate> {
        let site_variants = self.scope.site_variants;
        let selection = self.selection.as_ref()?;
        let options = slate.variants.iter().filter(|&&it| site_variants.is_option(it)).count();
        let selected = selection.blend().filter(|it| site_variants.is_option(it.0)).count();
        let size = (options / 8).max(3 * selected + 20);
        if 2 * size > options {
            return None;
        }
        let mut surcharges = selection.surcharges(&self.scope, slate, &self.values);
        surcharges.retain(|it| site_variants.is_option(it.0));
        surcharges.select_nth_unstable_by(size, |a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        let mut is_near = vec![false; site_variants.options.len()];
        surcharges[..size].iter().for_each(|it| is_near[it.0] = true);
        // Far from the optimum the best options crowd together, and all others would be forgotten.
        if self.table.is_merged() {
            is_near.iter_mut().step_by(8).for_each(|is_near| *is_near = true);
        }
        self.work += 20 * slate.variants.len() as u64;
        Some(slate.only(&self.scope, |it| {
            !site_variants.is_option(it) || is_near[it] || shares[it] > 1e-4
        }))
    }

    /// The listed rows that would earn `option` something under `multipliers`.
    pub fn tempted(&self, option: usize, multipliers: &[f64]) -> impl Iterator<Item = usize> {
        let pairs = self.listed[self.column(option)].iter();
        let pairs = pairs.filter(|pair| f64::from(pair.cost) < multipliers[pair.at as usize]);
        pairs.map(|pair| pair.at as usize)
    }

    /// The price at which `option` last turned people away.
    pub fn price(&self, option: usize) -> Cost {
        Cost::from_milli(self.bids[option].price as i64)
    }

    pub fn blend(&self) -> impl Iterator<Item = (usize, f64)> {
        self.selection.iter().flat_map(Selection::blend)
    }

    /// After [`evaluate`](Self::evaluate): how much higher the bound is for the plans that have each
    /// variant of `slate`.
    pub fn surcharges(&mut self, slate: &Slate) -> Vec<(usize, f64)> {
        slate.variants.iter().for_each(|&variant| _ = self.refine(variant));
        let Some(before) = self.selection.take() else { return Vec::new() };
        self.selection = Selection::new(&self.scope, slate, &self.values, Some(&before));
        let Some(selection) = &self.selection else { return Vec::new() };
        let mut surcharges = selection.surcharges(&self.scope, slate, &self.values);
        surcharges.iter_mut().for_each(|it| it.1 += selection.value - before.value);
        surcharges
    }
}

/// The least whole number that is not under `gain`, or zero.
#[inline]
fn whole_above(gain: f64) -> i64 {
    let whole = gain as i64;
    if gain > 0.0 { whole.saturating_add(i64::from((whole as f64) < gain)) } else { 0 }
}
