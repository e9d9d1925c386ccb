//! Says where on a street some homes are, by its side and its cross streets.

use catchment_units::{CenterId, cardinal};
use rustc_hash::FxHashMap;

use crate::household::Household;

/// In meters east and north.
pub(super) type Position = [f32; 2];

/// In meters: a home this near to the middle of a street is on both its sides, and one this far past
/// a cross street still stands at that corner.
const MIDDLE: f32 = 2.0;
const CORNER: f32 = 12.0;
/// A side that changes center more often than this cannot be put into words.
const MOST_STRETCHES: usize = 12;

/// A length of one street with no fork.
struct Route {
    points: Vec<Position>,
    /// The meters from its start to each point.
    along: Vec<f32>,
    /// Its two ends and its cross streets, in order.
    marks: Vec<(f32, String)>,
}

/// Where a household is: its route, the meters along that, and its offset from there.
#[derive(Clone, Copy)]
struct Frontage {
    route: usize,
    along: f32,
    left: f32,
    offset: Position,
}

/// The homes on one side of a route that follow each other and have one center.
struct Stretch {
    center: Option<CenterId>,
    homes: Vec<Position>,
    /// `None` if no words tell them from their neighbours.
    ends: Option<String>,
    side: Option<&'static str>,
}

/// One street, divided by its centers.
pub(super) struct Stretches(Vec<Stretch>);

impl Stretches {
    /// `pieces` are those of the street, and `cross_street` names any other that meets it at a point.
    pub fn new<'a>(
        pieces: Vec<Vec<Position>>,
        cross_street: impl Fn(Position) -> Option<&'a str>,
        households: &[Household],
    ) -> Self {
        let routes = routes(pieces, cross_street);
        let mut placed: Vec<_> =
            households.iter().filter_map(|it| Some((frontage(&routes, it.at)?, it))).collect();
        placed.sort_by(|(a, _), (b, _)| a.route.cmp(&b.route).then(a.along.total_cmp(&b.along)));
        let mut all = Vec::new();
        for on_route in placed.chunk_by(|one, next| one.0.route == next.0.route) {
            let route = &routes[on_route[0].0.route];
            let both = route.stretches(on_route, None);
            let sides = [1.0, -1.0].into_iter().flat_map(|sign: f32| {
                let side: Vec<_> =
                    on_route.iter().copied().filter(|it| sign * it.0.left > -MIDDLE).collect();
                route.stretches(&side, Some(sign))
            });
            let sides: Vec<_> = sides.collect();
            let is_plainer = both.len() <= sides.len() && both.iter().all(|it| it.ends.is_some());
            all.extend(if is_plainer { both } else { sides });
        }
        Self(all)
    }

    /// The stretches of a `center` that have some of `own`, in words.
    pub fn describe(&self, center: Option<CenterId>, own: &[Household]) -> Option<String> {
        let is_meant = |it: &&Stretch| {
            it.center == center && own.iter().any(|home| it.homes.contains(&home.at))
        };
        let words =
            |it: &Stretch| {
                let ends = it.ends.as_ref()?;
                Some(it.side.map_or_else(
                    || format!("both sides {ends}"),
                    |side| format!("{side} side {ends}"),
                ))
            };
        let mut clauses = self.0.iter().filter(is_meant).map(words).collect::<Option<Vec<_>>>()?;
        clauses.dedup();
        (!clauses.is_empty()).then(|| clauses.join("; "))
    }
}

impl Route {
    /// `homes` are in order along it. They are on its left if `side` is 1, and on its right if -1.
    fn stretches(&self, homes: &[(Frontage, &Household)], side: Option<f32>) -> Vec<Stretch> {
        let runs: Vec<_> = homes.chunk_by(|one, next| one.1.center == next.1.center).collect();
        let stretch = |(place, run): (usize, &&[(Frontage, &Household)])| {
            let (first, last) = (run[0].0.along, run[run.len() - 1].0.along);
            let from = match place.checked_sub(1).map(|before| runs[before]) {
                Some(before) => self.between(before[before.len() - 1].0.along, first),
                None => Some(self.mark_before(first).1.clone()),
            };
            let to = match runs.get(place + 1) {
                Some(next) => self.between(last, next[0].0.along),
                None => self
                    .marks
                    .iter()
                    .find(|mark| mark.0 >= last)
                    .or(self.marks.last())
                    .map(|mark| mark.1.clone()),
            };
            let toward = [0, 1].map(|axis| run.iter().map(|it| f64::from(it.0.offset[axis])).sum());
            Stretch {
                center: run[0].1.center,
                homes: run.iter().map(|it| it.1.at).collect(),
                ends: from.zip(to).filter(|_| runs.len() <= MOST_STRETCHES).map(|(from, to)| {
                    match from == to {
                        true => format!("at {from}"),
                        false => format!("from {from} to {to}"),
                    }
                }),
                side: side
                    .filter(|_| run.iter().any(|it| it.0.left.abs() >= MIDDLE))
                    .map(|_| cardinal(toward)),
            }
        };
        runs.iter().enumerate().map(stretch).collect()
    }

    fn mark_before(&self, along: f32) -> &(f32, String) {
        self.marks.iter().rfind(|mark| mark.0 <= along).unwrap_or(&self.marks[0])
    }

    /// A place that parts two homes, which are so far along: a cross street, or a distance from one.
    fn between(&self, one: f32, next: f32) -> Option<String> {
        let middle = one.midpoint(next);
        let corners =
            self.marks.iter().filter(|mark| (one - CORNER..=next + CORNER).contains(&mark.0));
        let corner = corners.min_by(|a, b| (a.0 - middle).abs().total_cmp(&(b.0 - middle).abs()));
        if let Some(corner) = corner.filter(|_| next - one >= MIDDLE) {
            return Some(corner.1.clone());
        }
        let (start, name) = self.mark_before(middle);
        let meters = [10.0, 1.0].map(|step: f32| ((middle - start) / step).round() * step);
        let meters =
            meters.into_iter().find(|&it| it > 0.0 && one < start + it && start + it < next)?;
        let [from, to] = [*start, middle].map(|at| {
            self.points[self.along.partition_point(|&it| it < at).min(self.points.len() - 1)]
        });
        let ahead = if from == to { self.points[self.points.len() - 1] } else { to };
        Some(format!(
            "{meters} m {} of {name}",
            cardinal([0, 1].map(|axis| f64::from(ahead[axis] - from[axis])))
        ))
    }
}

fn frontage(routes: &[Route], at: Position) -> Option<Frontage> {
    let mut best: Option<(f32, Frontage)> = None;
    for (route, Route { points, along, .. }) in routes.iter().enumerate() {
        for (place, ends) in points.windows(2).enumerate() {
            let length = (along[place + 1] - along[place]).max(0.01);
            let [dx, dy] = [0, 1].map(|axis| (ends[1][axis] - ends[0][axis]) / length);
            let [x, y] = [0, 1].map(|axis| at[axis] - ends[0][axis]);
            let (ahead, left) = (x * dx + y * dy, y * dx - x * dy);
            let within = ahead.clamp(0.0, length);
            let squared = left * left + (ahead - within).powi(2);
            if best.is_none_or(|best| squared < best.0) {
                best = Some((
                    squared,
                    Frontage {
                        route,
                        along: along[place] + within,
                        left,
                        offset: [-dy * left, dx * left],
                    },
                ));
            }
        }
    }
    best.map(|best| best.1)
}

/// Joins `pieces` end to end, wherever just two meet.
fn routes<'a>(
    mut pieces: Vec<Vec<Position>>,
    cross_street: impl Fn(Position) -> Option<&'a str>,
) -> Vec<Route> {
    let mut meeting = FxHashMap::<_, Vec<usize>>::default();
    let key = |at: Position| at.map(f32::to_bits);
    for (place, piece) in pieces.iter().enumerate() {
        for end in [piece[0], piece[piece.len() - 1]] {
            meeting.entry(key(end)).or_default().push(place);
        }
    }
    let ends = |piece: &Vec<Position>| [piece[0], piece[piece.len() - 1]];
    let mut starts: Vec<_> = pieces
        .iter()
        .enumerate()
        .flat_map(|(place, piece)| ends(piece).map(|end| (place, end)))
        .collect();
    // A loop has no end, and starts anywhere.
    starts.sort_by_key(|start| meeting[&key(start.1)].len() == 2);
    let mut routes = Vec::new();
    for (first, start) in starts {
        let mut points = vec![start];
        let mut joints = vec![0];
        let mut next = Some(first);
        while let Some(mut piece) =
            next.map(|place| std::mem::take(&mut pieces[place])).filter(|it| !it.is_empty())
        {
            if piece[0] != points[points.len() - 1] {
                piece.reverse();
            }
            points.extend(&piece[1..]);
            joints.push(points.len() - 1);
            let here = &meeting[&key(points[points.len() - 1])];
            next = here.iter().copied().find(|&other| here.len() == 2 && !pieces[other].is_empty());
        }
        if points.len() == 1 {
            continue;
        }
        let mut along = vec![0.0];
        for step in points.windows(2) {
            along.push(
                along[along.len() - 1] + (step[1][0] - step[0][0]).hypot(step[1][1] - step[0][1]),
            );
        }
        let last = points.len() - 1;
        let mark = |joint: usize| {
            let end = || {
                let toward =
                    [0, 1].map(|axis| f64::from(points[joint][axis] - points[last - joint][axis]));
                let what = if meeting[&key(points[joint])].len() > 2 { "fork" } else { "end" };
                format!("its {} {what}", cardinal(toward))
            };
            let name = cross_street(points[joint]).map(str::to_owned);
            Some((along[joint], name.or_else(|| (joint == 0 || joint == last).then(end))?))
        };
        let marks = joints.into_iter().filter_map(mark).collect();
        routes.push(Route { points, along, marks });
    }
    routes
}
