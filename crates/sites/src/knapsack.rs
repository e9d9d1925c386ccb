//! The whole points that earn a center most.
//!
//! At a price per place, the center wants exactly those who earn it more. Each departure from that
//! choice has a regret, so only a few cheap departures can be worth the better fit.

use crate::terms::{Item, LoadTerms};

/// The search gives up after so many sets. The bound of split points then stands in, which stalls an ascent.
const MOST_TRIES: u64 = 100_000;

/// Taking a point that the price rules out, or leaving one that it lets in.
struct Departure {
    regret: f64,
    load: i64,
    point: u32,
}

pub(crate) struct WholeFill<'a> {
    terms: &'a LoadTerms,
    price: f64,
    /// The least regret first.
    departures: Vec<Departure>,
    /// The most that places bring in at the price, less their penalty.
    most_rent: f64,
    made: Vec<usize>,
    /// What the best set loses against split points, and its departures.
    best: (f64, Vec<usize>),
    pub tries: u64,
}

impl<'a> WholeFill<'a> {
    /// `filled` is the load that suits the center best at `price`.
    pub fn new(items: &[Item<f64>], terms: &'a LoadTerms, price: f64, filled: i64) -> Self {
        let departure = |item: &Item<f64>| Departure {
            regret: (item.gain - price).abs() * item.people as f64,
            load: if item.gain > price { -item.people } else { item.people },
            point: item.point,
        };
        let mut departures: Vec<_> = items.iter().map(departure).collect();
        departures.sort_by(|one, other| one.regret.total_cmp(&other.regret));
        let most_rent = price * filled as f64 - terms.penalty(filled) as f64;
        Self {
            terms,
            price,
            departures,
            most_rent,
            made: Vec::new(),
            best: (f64::INFINITY, Vec::new()),
            tries: 0,
        }
    }

    /// The earnings and the points. `None` if the search gives up.
    pub fn solve(&mut self) -> Option<(f64, Vec<u32>)> {
        let wanted = || self.departures.iter().filter(|it| it.load < 0);
        let surplus: f64 = wanted().map(|it| it.regret).sum();
        let load = wanted().map(|it| -it.load).sum();
        self.try_from(0, 0.0, load)?;
        let all = self.departures.iter().enumerate();
        let taken = all.filter(|(place, it)| (it.load < 0) != self.best.1.contains(place));
        Some((surplus + self.most_rent - self.best.0, taken.map(|it| it.1.point).collect()))
    }

    fn try_from(&mut self, first: usize, regret: f64, load: i64) -> Option<()> {
        self.tries += 1;
        if load <= self.terms.limit {
            let loss = regret + self.most_rent - self.price * load as f64
                + self.terms.penalty(load) as f64;
            if loss < self.best.0 {
                self.best.0 = loss;
                self.best.1.clone_from(&self.made);
            }
        }
        for next in first..self.departures.len() {
            let (regret, load) =
                (regret + self.departures[next].regret, load + self.departures[next].load);
            if regret >= self.best.0 || self.tries > MOST_TRIES {
                break;
            }
            self.made.push(next);
            self.try_from(next + 1, regret, load)?;
            self.made.pop();
        }
        (self.tries <= MOST_TRIES).then_some(())
    }
}
