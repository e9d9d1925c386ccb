//! The moves of single points that chains are made of.

use catchment_lbdd::{Amount, CenterId, Cost, DemandId, Offer, Preference};

use crate::seating::Seating;
use crate::territory::Territory;

/// Of the points that could go from one center to another, a round tries so many of the cheapest,
/// the lightest, and a few more of the shortlist by chance, whose sizes may fit better.
const CHEAPEST: usize = 4;
const BY_CHANCE: usize = 3;
const SHORTLIST: usize = 24;
/// To how many other centers a center may pass people.
const TARGETS: usize = 8;
/// How many points inside each zone a round considers, on average, for giving up or taking a place.
const INLAND: usize = 128;

/// Who may move where.
pub(crate) enum Freedom<'a, 'b> {
    /// These points, to any of their choices. Among equal moves, the preferred are tried.
    Points(&'a [usize], Option<Preference<'a>>),
    /// Any point, as long as the zones stay in one piece.
    Within(&'a mut Territory<'b>),
}

/// One point's move. Places are centers by index, and after them the waiting list of the unserved.
#[derive(Clone, Copy)]
pub(crate) struct PointMove {
    pub from: usize,
    pub to: usize,
    pub point: usize,
    pub seat: Option<Offer>,
    pub people: Amount,
    /// What each of them pays more, the longer border included, and how much less they like it.
    pub rise: Cost,
    dislike: Cost,
}

/// The moves that are open, from one round to the next.
#[derive(Default)]
pub(crate) struct Moves {
    /// By the place that they leave, in order of the place that they join and then cheapest first.
    by_place: Vec<Vec<PointMove>>,
    /// The seat that each of the [`Freedom::Points`] had when its moves were listed.
    listed_from: Vec<Option<Offer>>,
}

impl Moves {
    pub fn update(&mut self, seating: &Seating, freedom: &Freedom, round: usize) {
        let choices = seating.choices;
        let waiting_list = seating.loads().len();
        let place = |seat: Option<Offer>| seat.map_or(waiting_list, |it| it.center().index());
        self.by_place.resize(waiting_list + 1, Vec::new());
        // Within a territory, a move also depends on the zones of the point's neighbours.
        let is_free = matches!(freedom, Freedom::Points(..));
        for (from, steps) in self.by_place.iter_mut().enumerate() {
            steps.retain(|step| is_free && place(seating.offer(step.point)) == from);
        }
        let cost = |seat: Option<Offer>| seat.map_or(Cost::ZERO, Offer::cost);
        let mut add = |point: usize, seat: Option<Offer>, preference: Option<Preference>| {
            let (own, people) = (seating.offer(point), choices.people(point));
            let may_be_turned_away = || own.is_some_and(|own| choices.has_limit(own.center()));
            if seat == own || seat.is_none() && !may_be_turned_away() {
                return;
            }
            let dislike = |seat: Option<Offer>| {
                preference
                    .map_or(Cost::ZERO, |it| it(DemandId::new(point), seat.map(Offer::center)))
            };
            let border = Cost::from_f64(freedom.border_rise(point, seat) / people.to_f64());
            self.by_place[place(own)].push(PointMove {
                from: place(own),
                to: place(seat),
                point,
                seat,
                people,
                rise: cost(seat) - cost(own) + border.unwrap_or_default(),
                dislike: dislike(seat) - dislike(own),
            });
        };
        match freedom {
            Freedom::Points(points, preference) => {
                let seats = points.iter().map(|&point| seating.offer(point)).collect();
                let before = std::mem::replace(&mut self.listed_from, seats);
                for (index, &point) in points.iter().enumerate() {
                    if before.get(index) != Some(&self.listed_from[index]) {
                        let offers = choices.lists.get(point).iter().take(TARGETS).copied();
                        offers
                            .map(Some)
                            .chain([None])
                            .for_each(|seat| add(point, seat, *preference));
                    }
                }
            }
            Freedom::Within(territory) => {
                within(territory, seating, round, |point, seat| add(point, seat, None));
            }
        }
        // Most are in order already, which this sort makes use of.
        let order = |step: &PointMove| (step.to, step.rise, step.dislike, step.point);
        self.by_place.iter_mut().for_each(|steps| steps.sort_by_key(order));
    }

    /// The moves that a round tries, in order of the place that they leave.
    pub fn shortlist(
        &self,
        seating: &Seating,
        freedom: &mut Freedom,
        random: &mut fastrand::Rng,
    ) -> Vec<PointMove> {
        let prices = seating.choices.optimum.prices();
        let mut chosen = Vec::new();
        for (from, steps) in self.by_place.iter().enumerate() {
            let mut pairs: Vec<&[PointMove]> =
                steps.chunk_by(|one, next| one.to == next.to).collect();
            if from < prices.len() {
                pairs.sort_by_key(|pair| prices.get(pair[0].to).map(|&price| price + pair[0].rise));
                pairs.truncate(TARGETS + 1);
            }
            for pair in pairs {
                let allowed = pair.iter().copied().filter(|step| freedom.allows(step));
                let mut shortlist: Vec<PointMove> = allowed.take(SHORTLIST).collect();
                if let Some(rest) = shortlist.get_mut(CHEAPEST..) {
                    random.shuffle(rest);
                    let lightest = (0..rest.len()).min_by_key(|&place| rest[place].people);
                    lightest.into_iter().for_each(|place| rest.swap(0, place));
                }
                chosen.extend(shortlist.into_iter().take(CHEAPEST + 1 + BY_CHANCE));
            }
        }
        chosen
    }
}

/// Gives `add` each point and seat that `round` considers in `territory`.
fn within(
    territory: &Territory,
    seating: &Seating,
    round: usize,
    mut add: impl FnMut(usize, Option<Offer>),
) {
    let (choices, graph) = (seating.choices, territory.graph);
    let stride = 1 + choices.points() / (INLAND * seating.loads().len());
    let mut zones = Vec::new();
    for point in (0..choices.points()).filter(|&it| choices.people(it) > Amount::ZERO) {
        // In a large problem, a round looks at a share of the points inside a zone.
        let is_due = (point + round).is_multiple_of(stride);
        if !is_due && !territory.is_on_a_border(point) {
            continue;
        }
        add(point, None);
        zones.extend(seating.offer(point).is_none().then(|| territory.zone(point)));
        let beside = graph.neighbours(point).map(|next| territory.zone(next));
        zones.extend(beside.filter(|&zone| zone != territory.zone(point)));
        if is_due {
            let early = choices.lists.get(point).iter().take(3).map(|it| it.center());
            zones.extend(early.filter(|&zone| territory.may_start_at(point, zone)));
        }
        zones.sort_unstable();
        zones.dedup();
        let offers = zones.drain(..).filter_map(|zone| choices.offer(point, zone));
        offers.for_each(|offer| add(point, Some(offer)));
    }
}

impl Freedom<'_, '_> {
    pub fn zone(&self, point: usize) -> Option<CenterId> {
        match self {
            Self::Points(..) => None,
            Self::Within(territory) => Some(territory.zone(point)),
        }
    }

    pub fn border_rise(&self, point: usize, seat: Option<Offer>) -> f64 {
        match (self, seat) {
            (Self::Within(territory), Some(seat)) => territory.border_rise(point, seat.center()),
            _ => 0.0,
        }
    }

    fn allows(&mut self, step: &PointMove) -> bool {
        match (self, step.seat) {
            (Self::Within(territory), Some(seat)) => territory.may_move(step.point, seat.center()),
            _ => true,
        }
    }

    /// Puts `point` into the zone of `center` if it may go there, and says whether it may.
    pub fn admit(&mut self, point: usize, center: CenterId) -> bool {
        let Self::Within(territory) = self else { return true };
        let may_move = territory.may_move(point, center);
        if may_move {
            territory.relabel(point, center);
        }
        may_move
    }
}
