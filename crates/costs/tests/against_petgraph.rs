//! Holds both forms of the costs to petgraph's Dijkstra, on seeded graphs with one-way streets,
//! loops, parallel arcs, free arcs and parts that no road joins.

use catchment_costs::{Link, Roads};
use catchment_lbdd::*;
use fastrand::Rng;
use petgraph::graph::{DiGraph, NodeIndex};

struct Town {
    nodes: u32,
    arcs: Vec<(u32, u32, u32)>,
    arrivals: Vec<Vec<Link>>,
    departures: Vec<Vec<Link>>,
    most_cost: u32,
}

impl Town {
    fn random(random: &mut Rng) -> Self {
        let (nodes, most_cost) = (random.u32(1..120), [2, 20, 5000][random.usize(..3)]);
        let (reach, mut arcs) = ([3, 12, 120][random.usize(..3)], Vec::new());
        for _ in 0..random.u32(0..6 * nodes) {
            let from = random.u32(..nodes);
            let to = (from + random.u32(..reach)) % nodes;
            arcs.push((from, to, random.u32(..most_cost)));
            arcs.extend((random.u8(..4) > 0).then(|| (to, from, random.u32(..most_cost))));
        }
        let centers = random.usize(1..12);
        let mut links = |most| {
            (0..random.usize(..=most))
                .map(|_| Link { node: random.u32(..nodes), cost: random.u32(..most_cost) })
                .collect()
        };
        Self {
            nodes,
            arcs,
            arrivals: (0..centers).map(|_| links(3)).collect(),
            departures: (0..60).map(|_| links(2)).collect(),
            most_cost,
        }
    }

    fn roads(&self) -> std::sync::Arc<Roads> {
        Roads::new(self.nodes as usize, self.arcs.iter().copied(), &self.arrivals)
    }

    fn by_petgraph(&self) -> CostMatrix {
        let first_center = self.nodes + self.departures.len() as u32;
        let leaving =
            self.departures.iter().zip(self.nodes..).flat_map(|(links, home)| {
                links.iter().map(move |link| (home, link.node, link.cost))
            });
        let arriving = self.arrivals.iter().zip(first_center..).flat_map(|(links, center)| {
            links.iter().map(move |link| (link.node, center, link.cost))
        });
        let graph = DiGraph::<(), u32>::from_edges(
            self.arcs.iter().copied().chain(leaving).chain(arriving).chain([(999, 999, 0)]),
        );
        let from = |home| {
            petgraph::algo::dijkstra(&graph, NodeIndex::new(home as usize), None, |arc| {
                *arc.weight()
            })
        };
        let rows: Vec<_> = (self.nodes..first_center).map(from).collect();
        let cost = |home: DemandId, center: CenterId| {
            rows[home.index()].get(&NodeIndex::new(first_center as usize + center.index()))
        };
        CostMatrix::from_fn(rows.len(), self.arrivals.len(), |home, center| {
            cost(home, center).map(|&cost| Cost::from_milli(cost.into()))
        })
        .unwrap()
    }

    fn cost(&self, random: &mut Rng) -> Cost {
        Cost::from_milli(random.u32(..3 * self.most_cost).into())
    }
}

#[test]
fn the_matrix_and_single_pairs_agree_with_petgraph() {
    for seed in 0..300 {
        let town = Town::random(&mut Rng::with_seed(seed));
        let roads = town.roads();
        let trips = roads.trips(60, |home| town.departures[home].clone());
        let pairs: Vec<_> = DemandId::all(60)
            .flat_map(|home| CenterId::all(town.arrivals.len()).map(move |center| (home, center)))
            .collect();
        let expected = town.by_petgraph();
        assert_eq!(trips.matrix().unwrap().costs(&pairs), expected.costs(&pairs), "seed {seed}");
        // With three centers or more, one origin alone is searched from.
        let (alone, own) =
            (roads.trips(1, |_| town.departures[0].clone()), &pairs[..town.arrivals.len()]);
        assert_eq!(alone.matrix().unwrap().costs(own), expected.costs(own), "seed {seed}");
        let few: Vec<_> = pairs.into_iter().step_by(1 + seed as usize % 97).collect();
        assert_eq!(trips.costs(&few), expected.costs(&few), "seed {seed}");
    }
}

#[test]
fn the_roads_answer_questions_as_the_matrix_does() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let town = Town::random(&mut random);
        let (roads, matrix) = (town.roads(), town.by_petgraph());
        let trips = roads.trips(60, |home| town.departures[home].clone());
        for _ in 0..10 {
            let mut question = Question::new(&[], random.usize(1..7));
            question.prices = town
                .arrivals
                .iter()
                .map(|_| {
                    (random.u8(..8) > 0).then(|| town.cost(&mut random) - town.cost(&mut random))
                })
                .collect();
            question.ties_only = random.bool();
            question.max_cost = random.bool().then(|| town.cost(&mut random));
            let points: Vec<_> = DemandId::all(60).step_by(random.usize(1..20)).collect();
            let (found, expected) =
                (trips.cheapest(&question, &points), matrix.cheapest(&question, &points));
            let priced = |offers: &[Offer]| -> Vec<_> {
                offers
                    .iter()
                    .map(|offer| offer.cost() + question.prices[offer.center().index()].unwrap())
                    .collect()
            };
            for ((&point, found), expected) in points.iter().zip(found.iter()).zip(expected.iter())
            {
                assert_eq!(priced(found), priced(expected), "seed {seed}");
                assert!(
                    found
                        .iter()
                        .all(|offer| matrix.cost(point, offer.center()) == Some(offer.cost())),
                    "seed {seed}"
                );
                assert!(found.iter().all(|offer| {
                    found.iter().filter(|other| other.center() == offer.center()).count() == 1
                }));
            }
        }
    }
}

#[test]
fn a_wide_question_gets_every_offer_under_its_ceilings() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let town = Town::random(&mut random);
        let trips = town.roads().trips(60, |home| town.departures[home].clone());
        let prices: Vec<_> =
            town.arrivals.iter().map(|_| town.cost(&mut random) - town.cost(&mut random)).collect();
        let ceilings: Vec<_> = (0..60).map(|_| town.cost(&mut random)).collect();
        let mut question = Question::new(&prices, 100);
        question.ceilings = Some(ceilings.clone().into());
        question.max_cost = random.bool().then(|| town.cost(&mut random));
        let points: Vec<_> = DemandId::all(60).step_by(random.usize(1..5)).collect();
        let useful = |source: &dyn CostSource| {
            let lists = source.cheapest(&question, &points);
            let pairs = points
                .iter()
                .zip(lists.iter())
                .flat_map(|(point, offers)| offers.iter().map(move |it| (point, it)));
            let under = pairs.filter(|(point, it)| it.priced(&prices) < ceilings[point.index()]);
            under
                .map(|(&point, it)| (point, it.center(), it.cost()))
                .collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(useful(&trips), useful(&town.by_petgraph()), "seed {seed}");
    }
}

#[test]
fn both_forms_give_one_objective_under_every_rule() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let town = Town::random(&mut random);
        let (roads, matrix, count) = (town.roads(), town.by_petgraph(), town.arrivals.len());
        let mut rules = Rules::default();
        if random.bool() {
            rules.limit_cost(town.cost(&mut random));
        }
        if random.bool() {
            rules.charge_moves(
                (0..60).map(|_| Some(CenterId::new(random.usize(..count)))).collect(),
                town.cost(&mut random),
            );
        }
        for _ in 0..random.usize(..10) {
            rules.pin(DemandId::new(random.usize(..60)), CenterId::new(random.usize(..count)));
            rules.bar(DemandId::new(random.usize(..60)), CenterId::new(random.usize(..count)));
        }
        let center = |_| {
            let penalty = if random.bool() {
                Penalty::hard()
            } else {
                Penalty::rising(town.cost(&mut random), Cost::from_milli(1))
            };
            Center::new(Amount::whole(random.i64(1..10)), penalty)
                .with_min_load(Amount::whole((random.u8(..8) == 0).into()))
        };
        let problem =
            Problem::new(vec![Amount::ONE; 60], (0..count).map(center).collect()).unwrap();
        let trips = roads.trips(60, |home| town.departures[home].clone());
        let value = |source: &dyn CostSource| {
            let ruled = rules.apply(source).unwrap();
            let plan = solve(&problem, &ruled).ok()?;
            assert_eq!(check(&problem, &ruled, &plan), Ok(()), "seed {seed}");
            Some((plan.unserved(), plan.objective(&problem)))
        };
        assert_eq!(value(&trips), value(&matrix), "seed {seed}");
    }
}

/// What `source` gives for each of `centers`, in order of point.
fn within(
    source: &dyn CostSource,
    centers: &[CenterId],
    reach: &[Cost],
) -> Vec<Vec<(DemandId, Cost)>> {
    let columns = std::sync::Mutex::new(vec![Vec::new(); centers.len()]);
    let visited = source.within(centers, reach, &|place, points| {
        columns.lock().unwrap()[place].extend(points);
        Ok(())
    });
    visited.unwrap();
    let mut columns = columns.into_inner().unwrap();
    columns.iter_mut().for_each(|column| column.sort());
    columns
}

#[test]
fn every_source_finds_the_points_within_their_reach() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let town = Town::random(&mut random);
        let (matrix, count) = (town.by_petgraph(), town.arrivals.len());
        let trips = town.roads().trips(60, |home| town.departures[home].clone());
        let points: Vec<_> = DemandId::all(60).collect();
        let lists = matrix.cheapest(&Question::new(&vec![Cost::ZERO; count], count), &points);
        let mut rules = Rules::default();
        if random.bool() {
            rules.limit_cost(town.cost(&mut random));
        }
        if random.bool() {
            let current = (0..60).map(|_| Some(CenterId::new(random.usize(..count))));
            rules.charge_moves(current.collect(), town.cost(&mut random));
        }
        for _ in 0..random.usize(..3) {
            rules.pin(DemandId::new(random.usize(..60)), CenterId::new(random.usize(..count)));
            rules.bar(DemandId::new(random.usize(..60)), CenterId::new(random.usize(..count)));
        }
        let centers: Vec<_> = CenterId::all(count).rev().filter(|_| random.u8(..4) > 0).collect();
        let reach = |_| if random.u8(..30) == 0 { Cost::MAX } else { town.cost(&mut random) };
        let reach: Vec<Cost> = (0..60).map(reach).collect();

        let ruled = rules.apply(&matrix).unwrap();
        let column = |&center: &CenterId| -> Vec<_> {
            let near = |&point: &DemandId| {
                let cost = ruled.costs(&[(point, center)])[0]?;
                (cost < reach[point.index()]).then_some((point, cost))
            };
            points.iter().filter_map(near).collect()
        };
        let expected: Vec<_> = centers.iter().map(column).collect();
        for source in [&trips as &dyn CostSource, &matrix, &lists] {
            let found = within(&rules.apply(source).unwrap(), &centers, &reach);
            assert_eq!(found, expected, "seed {seed}");
        }
    }
}

#[test]
fn a_large_core_answers_narrow_and_wide_questions_as_the_matrix_does() {
    const SIDE: u32 = 80;
    let mut random = fastrand::Rng::with_seed(1);
    // With diagonals, most junctions have too many neighbours to be eliminated.
    let streets = (0..SIDE * (SIDE - 1) - 1)
        .flat_map(|node| [1, SIDE - 1, SIDE, SIDE + 1].map(|step| (node, node + step)));
    let arcs = streets.flat_map(|(one, other)| [(one, other), (other, one)]);
    let arcs: Vec<_> = arcs.map(|(from, to)| (from, to, random.u32(1..6))).collect();
    let mut link = || Link { node: random.u32(..SIDE * SIDE), cost: random.u32(..3) };
    let arrivals: Vec<_> = (0..40).map(|_| vec![link()]).collect();
    let origins: Vec<_> = (0..500).map(|_| [link(), link()]).collect();
    let trips = Roads::new((SIDE * SIDE) as usize, arcs, &arrivals).trips(500, |it| origins[it]);
    let (matrix, points) = (trips.matrix().unwrap(), DemandId::all(500).collect::<Vec<_>>());

    for width in [1, 2, 3, 4, 7, 20, 40] {
        let prices: Vec<_> = (0..40).map(|_| Cost::from_milli(random.i64(0..100))).collect();
        let priced = |source: &dyn CostSource| -> Vec<Vec<Cost>> {
            let lists = source.cheapest(&Question::new(&prices, width), &points);
            let priced =
                |offer: &catchment_lbdd::Offer| offer.cost() + prices[offer.center().index()];
            lists.iter().map(|list| list.iter().map(priced).collect()).collect()
        };
        assert_eq!(priced(&trips), priced(&matrix), "{width}");
    }
}
