//! Simulated annealing of one level, under smoothed penalties.
//!
//! A site joins a zone that it touches, and takes along whatever it alone joined to its own. Length
//! of border counts in proportion to the temperature, so it shapes the zones where costs tie and
//! gives way where they do not. Where borders have costs of their own, those count instead.

use catchment_lbdd::CenterId;
use catchment_units::{Cancelled, Watch};

use crate::choices::Choices;
use crate::level::{Draft, Level};
use crate::tariff::Tariffs;
use crate::territory::Territory;

/// The share of the way to its marginal charge that a price goes in each sweep.
const PACE: f64 = 0.1;
/// On a level with more sites than this, the dearer kinds of move are tried only now and then.
const SMALL: usize = 300;
/// A move may cost so many temperatures as one of this many quantiles of the exponential distribution.
const TOLERANCES: usize = 1024;
/// More than the greatest of them.
const HOPELESS: f64 = 8.0;

/// How one annealing runs. Each pair is for the first sweep and the last.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub sweeps: usize,
    /// The temperature, as a share of what a typical move of an average site costs.
    pub heat: [f64; 2],
    /// By how many average sites a load strays from what its price justifies.
    pub slack: [f64; 2],
    /// What one more pair of touching sites in different zones costs, in temperatures.
    pub tension: [f64; 2],
}

impl Schedule {
    /// For points so large that loads must fit like a puzzle. No one schedule suits every puzzle, so
    /// each is drawn by chance.
    pub fn for_large_points(sweeps: usize, heat: f64, random: &mut fastrand::Rng) -> Self {
        let mut between = |least: f64, most: f64| least * (most / least).powf(random.f64());
        let heat = heat * between(0.5, 4.5);
        let slack = [between(0.25, 2.0), between(0.005, 0.3)];
        Self { sweeps, heat: [heat, 0.1 * heat], slack, tension: [0.2; 2] }
    }
}

/// What annealing keeps from level to level.
#[derive(Clone)]
pub(crate) struct Annealer {
    tariffs: Tariffs,
    /// By center.
    has_limit: Vec<bool>,
    /// The loads, which rise and fall together, so that each takes a part of the stiffness.
    loads: usize,
    typical: f64,
    wall: f64,
    pub random: fastrand::Rng,
    work: usize,
}

impl Annealer {
    pub fn new(choices: &Choices, seed: u64) -> Self {
        Self {
            tariffs: Tariffs::new(choices),
            has_limit: choices.centers().map(|center| choices.has_limit(center)).collect(),
            loads: choices.measures.load_count(),
            typical: choices.typical,
            wall: choices.wall,
            random: fastrand::Rng::with_seed(seed),
            work: 0,
        }
    }

    /// An annealer with the prices that this one has reached.
    pub fn restarted(&self, seed: u64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), work: 0, ..self.clone() }
    }

    pub fn centers(&self) -> usize {
        self.has_limit.len()
    }

    /// How many sites it has visited, as a measure of time.
    pub fn work(&self) -> usize {
        self.work
    }

    pub fn anneal(
        &mut self,
        level: &Level,
        draft: Draft,
        schedule: Schedule,
        watch: Watch,
    ) -> Result<Draft, Cancelled> {
        let grain = level.grain();
        let typical = self.typical * grain;
        let mut squares: Vec<f64> = level.grains().iter().map(|grain| grain * grain).collect();
        squares[1..=self.loads].iter_mut().for_each(|square| *square *= self.loads as f64);
        let mut run = Annealing::new(self, level, draft);
        let mut visits = 0;
        for sweep in 0..schedule.sweeps {
            let progress = sweep as f64 / (schedule.sweeps - 1).max(1) as f64;
            if sweep % 32 == 0 {
                watch.reached(progress)?;
            }
            let now = |[first, last]: [f64; 2]| first * (last / first).powf(progress);
            run.temperature = typical * now(schedule.heat);
            run.tension = if level.graph.borders.are_free() {
                run.temperature * now(schedule.tension)
            } else {
                0.0
            };
            let stiffness = run.temperature / now(schedule.slack).powi(2);
            run.tariffs.adjust(squares.iter().map(|square| stiffness / square), PACE);
            visits += run.sweep_borders() + level.len() / 16;
            run.sweep_jumpers();
            if sweep % 4 == 0 || level.len() < SMALL {
                run.sweep_waiting_lists();
            }
        }
        let draft = Draft { zones: run.territory.into_zones(), served: run.served };
        self.work += visits;
        Ok(draft)
    }
}

struct Annealing<'a> {
    level: &'a Level,
    territory: Territory<'a>,
    served: Vec<bool>,
    /// What each site's people cost in its zone.
    fares: Vec<f32>,
    /// The last other zone that each site was offered to, and its fare there.
    rivals: Vec<(CenterId, f32)>,
    /// The sites at which a zone might start a piece.
    jumpers: Vec<usize>,
    /// A sweep tries one in so many of them.
    jumper_stride: usize,
    tariffs: &'a mut Tariffs,
    has_limit: &'a [bool],
    random: &'a mut fastrand::Rng,
    wall: f64,
    temperature: f64,
    tension: f64,
    tolerances: [f64; TOLERANCES],
    branch: Vec<usize>,
    /// One in so many sites that may hold a branch is searched for it.
    branch_odds: u32,
}

impl<'a> Annealing<'a> {
    fn new(annealer: &'a mut Annealer, level: &'a Level, draft: Draft) -> Self {
        let Draft { zones, mut served } = draft;
        let fares: Vec<f32> = (0..level.len()).map(|site| level.fare(site, zones[site])).collect();
        for site in 0..level.len() {
            let must_serve = !annealer.has_limit[zones[site].index()];
            served[site] = (served[site] || must_serve) && fares[site].is_finite();
        }
        let seated = (0..level.len()).filter(|&site| served[site]);
        annealer.tariffs.reset(seated.map(|site| (zones[site], level.counts(site))));
        let graph = &level.graph;
        let may_jump = |&site: &usize| {
            let is_spare = |center| graph.root(center).is_some_and(|root| root.is_dispensable);
            graph.center_in(site).is_some_and(is_spare)
                || level.fares(site).iter().any(|fare| !graph.is_home(site, fare.0))
        };
        Self {
            level,
            rivals: zones.iter().copied().zip(fares.iter().copied()).collect(),
            territory: Territory::new(graph, zones),
            served,
            fares,
            jumpers: (0..level.len()).filter(may_jump).collect(),
            jumper_stride: if graph.has_borders() { (level.len() / 64).clamp(2, 64) } else { 1 },
            tariffs: &mut annealer.tariffs,
            has_limit: &annealer.has_limit,
            random: &mut annealer.random,
            wall: annealer.wall,
            temperature: 0.0,
            tension: 0.0,
            tolerances: std::array::from_fn(|it| -((it as f64 + 0.5) / TOLERANCES as f64).ln()),
            branch: Vec::new(),
            branch_odds: if level.len() < SMALL { 2 } else { 128 },
        }
    }

    /// Offers each site on a border to a zone beyond it. Returns how many there were.
    fn sweep_borders(&mut self) -> usize {
        let mut visits = 0;
        let mut until_branch = self.random.u32(..self.branch_odds);
        for site in 0..self.level.len() {
            if !self.territory.is_on_a_border(site) {
                continue;
            }
            visits += 1;
            if self.territory.is_loose(site) {
                let zone = self.zone_beside(site);
                self.try_move(site, zone);
            } else if until_branch > 0 {
                until_branch -= 1;
            } else {
                until_branch = self.random.u32(..2 * self.branch_odds - 1);
                let zone = self.zone_beside(site);
                self.try_branch(site, zone);
            }
        }
        visits
    }

    /// The zone of a neighbour across the border, drawn by chance.
    #[inline]
    fn zone_beside(&mut self, site: usize) -> CenterId {
        let own = self.territory.zone(site);
        let around = self.level.graph.neighbours(site).map(|next| self.territory.zone(next));
        let pick = self.random.u32(..(around.len() - self.territory.kin(site)) as u32);
        let mut passed = 0;
        // Without branches, which the processor could not predict here.
        around.fold(own, |chosen, zone| {
            let is_due = passed <= pick;
            passed += u32::from(zone != own);
            if is_due { zone } else { chosen }
        })
    }

    /// Offers sites to zones that have no piece on their island, most often to an early choice.
    fn sweep_jumpers(&mut self) {
        let stride = self.jumper_stride;
        for place in (self.random.usize(..stride)..self.jumpers.len()).step_by(stride) {
            let site = self.jumpers[place];
            let fares = self.level.fares(site);
            let rank = if stride > 1 && self.random.bool() {
                self.random.usize(..=fares.len())
            } else {
                self.random.u32(..).trailing_zeros() as usize
            };
            let own = self.territory.zone(site);
            let choices =
                self.level.graph.center_in(site).into_iter().chain(fares.iter().map(|it| it.0));
            if let Some(zone) = choices.filter(|&zone| zone != own).nth(rank)
                && self.territory.may_start_at(site, zone)
                && self.territory.is_loose(site)
            {
                self.try_move(site, zone);
            }
        }
    }

    /// Lets the sites of zones with a hard limit give up their places, or take some.
    fn sweep_waiting_lists(&mut self) {
        if !self.has_limit.contains(&true) {
            return;
        }
        for site in 0..self.level.len() {
            let zone = self.territory.zone(site);
            let people = f64::from(self.level.people[site]);
            let counts = self.level.counts(site);
            let sign = if self.served[site] { -1.0 } else { 1.0 };
            let travel = sign * (f64::from(self.fares[site]) - self.wall * people);
            let least = travel + self.tariffs.least_quote(zone, counts, sign);
            if least < HOPELESS * self.temperature && people > 0.0 && self.has_limit[zone.index()] {
                let rise = travel + self.tariffs.quote(zone, counts, sign);
                if self.accepts(rise) {
                    self.tariffs.book(zone, counts, sign);
                    self.served[site] ^= true;
                }
            }
        }
    }

    #[inline]
    fn accepts(&mut self, rise: f64) -> bool {
        rise <= self.temperature * self.tolerances[self.random.usize(..TOLERANCES)]
    }

    /// What a site costs as it is, and the counts that it is booked with.
    #[inline]
    fn standing(&self, site: usize) -> (f64, &'a [f32]) {
        if self.served[site] {
            (self.fares[site].into(), self.level.counts(site))
        } else {
            (self.wall * f64::from(self.level.people[site]), &[])
        }
    }

    #[inline]
    fn try_move(&mut self, site: usize, zone: CenterId) {
        if self.territory.is_rooted(site) {
            return;
        }
        if self.rivals[site].0 != zone {
            self.rivals[site] = (zone, self.level.fare(site, zone));
        }
        let fare = self.rivals[site].1;
        if fare.is_infinite() && !self.level.is_optional[site] && self.fares[site].is_finite() {
            return;
        }
        let people = f64::from(self.level.people[site]);
        let if_served = f64::from(fare) + self.tariffs.quote(zone, self.level.counts(site), 1.0);
        let is_served =
            fare.is_finite() && (!self.has_limit[zone.index()] || if_served <= self.wall * people);
        let (cost, counts) = self.standing(site);
        let own = self.territory.zone(site);
        let lengthening =
            self.territory.kin(site) as f64 - self.territory.contacts(site, zone) as f64;
        let rise = if is_served { if_served } else { self.wall * people } - cost
            + self.tariffs.quote(own, counts, -1.0)
            + self.tension * lengthening
            + self.territory.border_rise(site, zone);
        if self.accepts(rise) {
            self.shift(site, zone, fare, is_served);
        }
    }

    /// Tries to move `site` with all that depends on it. Those who are served stay served.
    fn try_branch(&mut self, site: usize, zone: CenterId) {
        let mut branch = std::mem::take(&mut self.branch);
        if !self.territory.is_rooted(site) && self.territory.find_branch(site, &mut branch) {
            branch.push(site);
            let own = self.territory.zone(site);
            let mut rise = self.tension * self.territory.kin(site).min(2) as f64;
            let mut sums = vec![0.0; self.level.counts(site).len()];
            for &member in &branch {
                let (cost, counts) = self.standing(member);
                let fare = f64::from(self.level.fare(member, zone));
                if self.served[member] || fare.is_infinite() && !self.level.is_optional[member] {
                    rise += fare - cost;
                }
                rise -= self.tension * self.territory.contacts(member, zone) as f64;
                rise += self.territory.border_rise(member, zone);
                let inner =
                    self.level.graph.borders.around(member).filter(|it| branch.contains(&it.0));
                rise -= inner.map(|it| it.1).sum::<f64>();
                sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
            }
            rise += self.tariffs.quote(own, &sums, -1.0) + self.tariffs.quote(zone, &sums, 1.0);
            if self.accepts(rise) {
                for &member in &branch {
                    self.shift(member, zone, self.level.fare(member, zone), self.served[member]);
                }
            }
        }
        self.branch = branch;
    }

    #[inline]
    fn shift(&mut self, site: usize, zone: CenterId, fare: f32, is_served: bool) {
        self.tariffs.book(self.territory.zone(site), self.standing(site).1, -1.0);
        self.rivals[site] = (self.territory.zone(site), self.fares[site]);
        self.territory.relabel(site, zone);
        self.fares[site] = fare;
        self.served[site] = is_served;
        self.tariffs.book(zone, self.standing(site).1, 1.0);
    }
}
