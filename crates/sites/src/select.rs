//! The plan whose variants have the least sum of given values.
//!
//! The counts are met exactly: sites move between three classes along cheapest paths, as in a
//! minimum-cost flow. The knapsack is relaxed with a price, so the least sum is a lower bound, which
//! a blend of two plans attains.

use crate::scope::{Class, Scope};
use crate::variants::SitePlan;

const NEITHER: usize = Class::Neither as usize;
const COUNTED: usize = Class::Counted as usize;
const CLOSING: usize = Class::Closing as usize;
const NEVER: f64 = f64::INFINITY;

/// The allowed variants of the sites that can still matter.
pub(crate) struct Slate {
    pub variants: Vec<usize>,
    /// Each site's span of `variants` ends here.
    ends: Vec<usize>,
}

impl Slate {
    pub fn new(scope: &Scope, allowed: &[bool]) -> Self {
        Self::of(scope, scope.site_variants.sites.iter().map(Vec::as_slice), |variant| {
            allowed[variant]
        })
    }

    pub fn only(&self, scope: &Scope, is_kept: impl Fn(usize) -> bool) -> Self {
        Self::of(scope, self.sites(), is_kept)
    }

    fn of<'a>(
        scope: &Scope,
        sites: impl Iterator<Item = &'a [usize]>,
        is_kept: impl Fn(usize) -> bool,
    ) -> Self {
        let mut slate = Self { variants: Vec::new(), ends: Vec::new() };
        for variants in sites {
            let start = slate.variants.len();
            slate.variants.extend(variants.iter().filter(|&&variant| is_kept(variant)));
            if let &[only] = &slate.variants[start..]
                && !scope.site_variants.is_option(only)
                && scope.classes[only] == Class::Neither
            {
                slate.variants.pop();
            } else {
                slate.ends.push(slate.variants.len());
            }
        }
        slate
    }

    pub fn sites(&self) -> impl Iterator<Item = &[usize]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.variants[start..end])
    }
}

/// A site's best variant in each class, and the class that it is in.
#[derive(Clone, Copy)]
struct SiteClasses {
    values: [f64; 3],
    variants: [u32; 3],
    class: usize,
}

/// The best variants within the counts.
#[derive(Clone)]
struct Counted {
    entries: Vec<SiteClasses>,
    /// What it costs at least to make one class smaller and another larger by one.
    shifts: [[f64; 3]; 3],
}

/// A cheapest change from one class to another. With no entry, it uses slack in the count.
#[derive(Clone, Copy)]
struct ClassChange {
    cost: f64,
    entry: Option<usize>,
}

impl Counted {
    /// `closing_price` is a guess, which only saves time.
    fn new(
        scope: &Scope,
        slate: &Slate,
        closing_price: f64,
        value: impl Fn(usize) -> f64,
    ) -> Option<Self> {
        let mut entries = Vec::with_capacity(slate.ends.len());
        let mut gains = Vec::with_capacity(slate.ends.len());
        for variants in slate.sites() {
            let mut entry = SiteClasses { values: [NEVER; 3], variants: [0; 3], class: NEITHER };
            for &variant in variants {
                let (class, value) = (scope.classes[variant] as usize, value(variant));
                if value < entry.values[class] {
                    entry.values[class] = value;
                    entry.variants[class] = variant as u32;
                }
            }
            let closed = entry.values[CLOSING] + closing_price;
            if closed < entry.values[NEITHER] {
                entry.class = CLOSING;
            }
            let uncounted = closed.min(entry.values[NEITHER]);
            if entry.values[COUNTED] < NEVER {
                gains.push((entry.values[COUNTED] - uncounted, entries.len()));
            } else if uncounted == NEVER {
                return None;
            }
            entries.push(entry);
        }
        let site = |entry: usize| {
            scope.site_variants.variants[entries[entry].variants[COUNTED] as usize].site
        };
        let mut gains = scope.quotas.apply(gains, site)?;
        let forced = gains.iter().filter(|gain| gain.0 == -NEVER).count();
        let least = forced.max(*scope.counted.start());
        let most = gains.len().min(*scope.counted.end());
        if least > most {
            return None;
        }
        let wanted = gains.iter().filter(|gain| gain.0 < 0.0).count();
        let count = wanted.clamp(least, most);
        if count == wanted {
            gains.retain(|gain| gain.0 < 0.0);
        } else if count < gains.len() {
            gains.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        }
        gains[..count].iter().for_each(|&(_, entry)| entries[entry].class = COUNTED);
        let mut counted = Self { entries, shifts: [[0.0; 3]; 3] };
        counted.meet_closings(scope).then_some(counted)
    }

    fn meet_closings(&mut self, scope: &Scope) -> bool {
        loop {
            let (direct, sizes) = self.direct_shifts(scope);
            let around = |from: usize, to: usize| {
                direct[from][3 - from - to].cost + direct[3 - from - to][to].cost
            };
            let (from, to) = match sizes[CLOSING].cmp(&scope.closings) {
                std::cmp::Ordering::Less => (NEITHER, CLOSING),
                std::cmp::Ordering::Greater => (CLOSING, NEITHER),
                std::cmp::Ordering::Equal => {
                    for (from, to) in [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)] {
                        self.shifts[from][to] = direct[from][to].cost.min(around(from, to));
                    }
                    return true;
                }
            };
            let path: &[usize] = match direct[from][to].cost {
                cost if around(from, to) < cost => &[from, COUNTED, to],
                NEVER => return false,
                _ => &[from, to],
            };
            for step in path.windows(2) {
                if let Some(entry) = direct[step[0]][step[1]].entry {
                    self.entries[entry].class = step[1];
                }
            }
        }
    }

    /// The cheapest single change between each two classes, and the sizes of the classes.
    fn direct_shifts(&self, scope: &Scope) -> ([[ClassChange; 3]; 3], [usize; 3]) {
        let mut shifts = [[ClassChange { cost: NEVER, entry: None }; 3]; 3];
        let mut sizes = [0; 3];
        for (place, entry) in self.entries.iter().enumerate() {
            sizes[entry.class] += 1;
            for (shift, value) in shifts[entry.class].iter_mut().zip(entry.values) {
                let cost = value - entry.values[entry.class];
                if cost < shift.cost {
                    *shift = ClassChange { cost, entry: Some(place) };
                }
            }
        }
        let slack = ClassChange { cost: 0.0, entry: None };
        if sizes[COUNTED] > *scope.counted.start() && shifts[NEITHER][COUNTED].cost >= 0.0 {
            shifts[NEITHER][COUNTED] = slack;
        }
        if sizes[COUNTED] < *scope.counted.end() && shifts[COUNTED][NEITHER].cost >= 0.0 {
            shifts[COUNTED][NEITHER] = slack;
        }
        (shifts, sizes)
    }

    fn variants(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().map(|entry| entry.variants[entry.class] as usize)
    }

    fn point(&self, scope: &Scope, values: &[f64]) -> CountedChoice {
        let variants: Vec<usize> = self.variants().collect();
        let excess = scope.knapsack.as_ref().map_or(0, |knapsack| {
            let weights = variants.iter().map(|&variant| i128::from(knapsack.weights[variant]));
            weights.sum::<i128>() - i128::from(knapsack.room)
        });
        let value = variants.iter().map(|&variant| values[variant]).sum();
        CountedChoice { variants, value, excess: excess as f64 }
    }
}

/// Variants within the counts, with their value and their weight beyond the knapsack's room.
struct CountedChoice {
    variants: Vec<usize>,
    value: f64,
    excess: f64,
}

pub(crate) struct Selection {
    /// No allowed plan has a lower sum.
    pub value: f64,
    /// The price of a unit of weight.
    pub weight_price: f64,
    counted: Counted,
    /// It fits the knapsack.
    light: Vec<usize>,
    /// It does not, and has this share in the blend.
    heavy: (Vec<usize>, f64),
}

impl Selection {
    /// `None` if no plan is allowed. A variant of infinite value is not allowed. `last` is a
    /// selection for similar values, which saves time.
    pub fn new(scope: &Scope, slate: &Slate, values: &[f64], last: Option<&Self>) -> Option<Self> {
        let guess = last.map_or(0.0, |last| last.class_prices()[CLOSING]);
        let at_price = |price: f64| {
            Counted::new(scope, slate, guess, |it| values[it] + price * scope.weight(it) as f64)
        };
        let counted = at_price(0.0)?;
        let mut heavy = counted.point(scope, values);
        if heavy.excess <= 0.0 {
            let CountedChoice { variants: light, value, .. } = heavy;
            return Some(Self { value, weight_price: 0.0, counted, light, heavy: (vec![], 0.0) });
        }
        let weight = |it: usize| if values[it] < NEVER { scope.weight(it) as f64 } else { NEVER };
        let mut light = Counted::new(scope, slate, 0.0, weight)?.point(scope, values);
        if light.excess > 0.0 {
            return None;
        }
        // The bound is concave in the price, and each plan is a line above it.
        for tries_left in (0..64).rev() {
            let price = ((light.value - heavy.value) / (heavy.excess - light.excess)).max(0.0);
            let counted = at_price(price)?;
            let found = counted.point(scope, values);
            let value = found.value + price * found.excess;
            let noise = 1e-12 * (light.value.abs() + heavy.value.abs());
            if value >= light.value + price * light.excess - noise || tries_left == 0 {
                let share = light.excess / (light.excess - heavy.excess);
                let (light, heavy) = (light.variants, (heavy.variants, share));
                return Some(Self { value, weight_price: price, counted, light, heavy });
            }
            if found.excess > 0.0 {
                heavy = found;
            } else {
                light = found;
            }
        }
        unreachable!("the last try returns")
    }

    /// The variants of the blend with their shares. One may come twice.
    pub fn blend(&self) -> impl Iterator<Item = (usize, f64)> {
        let (heavy, share) = (&self.heavy.0, self.heavy.1);
        let light = self.light.iter().map(move |&variant| (variant, 1.0 - share));
        light.chain(heavy.iter().map(move |&variant| (variant, share)))
    }

    /// An allowed plan, which is the best if there is no knapsack.
    pub fn plan(&self, scope: &Scope) -> SitePlan {
        let site_variants = scope.site_variants;
        let mut plan: SitePlan =
            (0..site_variants.sites.len()).map(|site| site_variants.empty(site)).collect();
        self.light.iter().for_each(|&variant| plan[site_variants.variants[variant].site] = variant);
        plan
    }

    /// A price for each class, at which every site likes its own best.
    pub fn class_prices(&self) -> [f64; 3] {
        let prices = self.counted.shifts.map(|shifts| shifts.into_iter().fold(0.0, f64::min));
        prices.map(|price| price - prices[NEITHER])
    }

    /// For each variant of the slate, how much higher the bound is for the plans that have it.
    pub fn surcharges(&self, scope: &Scope, slate: &Slate, values: &[f64]) -> Vec<(usize, f64)> {
        let sites = slate.sites().zip(&self.counted.entries);
        let surcharges = sites.flat_map(|(variants, entry)| {
            variants.iter().map(move |&variant| {
                let value = values[variant] + self.weight_price * scope.weight(variant) as f64;
                let repair = self.counted.shifts[scope.classes[variant] as usize][entry.class];
                (variant, value - entry.values[entry.class] + repair)
            })
        });
        surcharges.collect()
    }
}

/// An allowed plan of low value, if any plan is allowed.
pub(crate) fn plan_by(scope: &Scope, allowed: &[bool], values: &[f64]) -> Option<SitePlan> {
    Some(Selection::new(scope, &Slate::new(scope, allowed), values, None)?.plan(scope))
}
