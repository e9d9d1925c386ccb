//! `sites` from end to end: worked by hand, and held to trying every choice.

use std::fmt::Write;
use std::sync::Mutex;

use catchment_lbdd::{Center, CostMatrix, Problem, solve};
use catchment_study::{
    Amount, BestSoFar, Change, Cost, Progress, Silent, SiteCount, SiteQuestion, Stage, Study,
    Total, Workbench,
};
use catchment_verify::Verdict;
use fastrand::Rng;

use crate::support::{Desk, milli, rectangles};

const SITES: &str = "sites --costs costs.csv --demand demand.csv --candidates candidates.csv";

/// Villages of 30, 20 and 10 people at 0, 10 and 30 along a road, with a school at the first, and a
/// candidate at each of the others.
fn road() -> Desk {
    let desk = Desk::new();
    desk.write("costs.csv", "demand_id,A,B,C\na,0,10,30\nb,10,0,20\nc,30,20,0\n");
    desk.write("demand.csv", "id,population\na,30\nb,20\nc,10\n");
    desk.write("centers.csv", "id,capacity,penalty\nA,60,hard\n");
    desk.write(
        "candidates.csv",
        "id,capacity,penalty,fixed_cost,build_cost\nB,60,hard,0,5\nC,60,hard,150,4\n",
    );
    desk
}

fn with_status(desk: &Desk, status: &str) -> String {
    let rows = desk.table("run/sites.csv").into_iter().filter(|row| row["status"] == status);
    rows.map(|row| row["center_id"].clone()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_question_has_its_answer_by_hand() {
    let desk = road();
    for (question, opened, closed, objective) in [
        ("--open 1", "B", "", 200.0),
        ("--open 1..2", "B C", "", 150.0),
        ("", "B C", "", 150.0),
        ("--budget 4", "C", "", 350.0),
        ("--open 1 --close 1", "B", "A", 500.0),
        ("--open 1 --max-cost 10", "C", "", 350.0),
        ("--serve 100% --max-cost 20", "C", "", 350.0),
        ("--open 1 --minimax", "C", "", 350.0),
    ] {
        let said =
            desk.run(&format!("{SITES} --centers centers.csv {question} --write-costs --out run"));
        let found = &desk.json("run/summary.json")["sites"];
        assert_eq!(
            [with_status(&desk, "opened"), with_status(&desk, "closed")],
            [opened, closed],
            "{question}"
        );
        assert_eq!(
            [&found["objective"], &found["lower_bound"], &found["gap"]],
            [objective, objective, 0.0],
            "{question}"
        );
        assert!(
            found["optimal"] == true && said.contains("choice of sites is proven optimal"),
            "{said}"
        );
        assert!(desk.read("run/costs.csv").contains("c,C,0.000"));
        desk.run("verify run");
        desk.run("run run/study.toml --out again");
        desk.assert_same_files("run", "again");
    }
    desk.run(&format!("{SITES} --open 1 --out run"));
    assert_eq!(
        (with_status(&desk, "opened"), desk.figure("run", "objective")),
        ("B".to_owned(), 500.0)
    );
    desk.run("verify run");
}

#[test]
fn the_curve_the_runners_up_and_one_more_site_are_exact() {
    let desk = road();
    desk.run(&format!("{SITES} --centers centers.csv --open 1..2 --out run"));
    let savings: Vec<_> =
        desk.table("run/site-curve.csv").iter().map(|row| milli(&row["saving"])).collect();
    assert_eq!(savings, [300_000, 50_000]);
    desk.run(&format!("{SITES} --centers centers.csv --open 1 --out run"));
    let runner_up = &desk.table("run/runners-up.csv")[0];
    assert_eq!((&*runner_up["runner_up_id"], milli(&runner_up["extra_cost"])), ("C", 150_000));
    assert_eq!(milli(&desk.table("run/sites.csv")[2]["saving"]), 50_000);
    assert_eq!(desk.figure("run", "moved"), 30.0);

    desk.run("what-if run --set-capacity B=20 --out smaller");
    assert_eq!(desk.figure("smaller", "objective"), 300.0);
    desk.run("verify smaller");
}

#[test]
fn a_question_with_no_answer_names_the_nearest_that_has_one() {
    let desk = road();
    desk.write("kept.csv", "id,capacity,keep\nA,60,yes\n");
    desk.write("odd.csv", "id,capacity,keep\nA,60,perhaps\n");
    desk.write("one.csv", "id,capacity\nB,60\n");
    for (flags, status, phrases) in [
        ("--open 3", 1, &["only 2", "--open 2"][..]),
        ("--centers kept.csv --open 1 --close 1", 1, &["--close 0"]),
        ("--centers odd.csv --open 1", 1, &["odd.csv", "line 2", "neither yes nor no"]),
        ("--open 2 --budget 5", 1, &["at least 9", "--open 1"]),
        ("--serve 95% --max-cost 5", 1, &["95% of the people cannot", "--serve 50%"]),
        ("--serve 95", 2, &["95% or 0.95"]),
        ("--minimax", 2, &["needs a count"]),
        ("--open 2..1", 2, &["1..2"]),
    ] {
        desk.refuses(&format!("{SITES} {flags} --out run"), status, phrases);
    }
    let plain = "sites --costs costs.csv --demand demand.csv --out run";
    desk.refuses(&format!("{plain} --open 1"), 2, &["no costs for the streets"]);
    desk.refuses(&format!("{plain} --candidates one.csv"), 2, &["say what to choose"]);
    desk.refuses(&format!("{plain} --candidates one.csv --budget 9"), 1, &["no build_cost: B"]);
}

#[test]
fn a_spoiled_choice_is_caught() {
    let desk = road();
    let ask = format!("{SITES} --centers centers.csv --open 1 --out run");
    for (file, old, new, phrase) in [
        ("sites.csv", "unused", "opened", "sites.csv"),
        ("sites.csv", "150.000", "15.000", "sites.csv"),
        ("study.toml", "open = 1", "open = 2", "do not answer the question"),
        ("study.toml", "opened = [\"B\"]", "opened = [\"C\"]", "centers.csv"),
        ("summary.json", "\"certified_bound\": ", "\"certified_bound\": 1", "certified_bound"),
        ("summary.json", "\"most_served\": 60", "\"most_served\": 50", "summary.json"),
        ("runners-up.csv", "150.000", "15.000", "runners-up.csv"),
        ("site-proof.json", "{", "[", "site-proof.json"),
    ] {
        desk.run(&ask);
        desk.replace(&format!("run/{file}"), old, new);
        desk.refuses("verify run", 1, &[phrase]);
    }
}

const POINTS: usize = 9;
/// Three centers and three sites, of which the last has two sizes. The last row extends c0.
const COLUMNS: [usize; 8] = [0, 1, 2, 3, 4, 5, 5, 0];
const IDS: [&str; 8] = ["c0", "c1", "c2", "c3", "c4", "small", "large", "wing"];

/// The people served and the objective, if the rows in the bits of `open` can all be open.
fn value_of(
    open: usize,
    terms: &[(Center, i64)],
    costs: &[[Option<i64>; 6]],
    people: &[Amount],
) -> Option<(Amount, Total)> {
    let is_open = |row: usize| open >> row & 1 == 1;
    (!(is_open(5) && is_open(6)) && (is_open(0) || !is_open(7))).then_some(())?;
    let rows: Vec<usize> = (0..7).filter(|&row| is_open(row)).collect();
    let mut centers: Vec<Center> = rows.iter().map(|&row| terms[row].0.clone()).collect();
    centers[0].capacity += if is_open(7) { terms[7].0.capacity } else { Amount::ZERO };
    let matrix = CostMatrix::from_fn(POINTS, rows.len(), |point, center| {
        costs[point.index()][COLUMNS[rows[center.index()]]].map(Cost::whole)
    });
    let problem = Problem::new(people.to_vec(), centers).unwrap();
    let plan = solve(&problem, &matrix.unwrap()).ok()?;
    let fixed: i64 = (0..8).filter(|&row| is_open(row)).map(|row| terms[row].1).sum();
    Some((
        problem.total() - plan.unserved(),
        plan.objective(&problem)? + Amount::ONE * Cost::whole(fixed),
    ))
}

#[test]
fn with_every_rule_at_once_no_choice_is_better() {
    let (mut random, mut answered) = (Rng::with_seed(15), 0);
    for round in 0..25 {
        let desk = Desk::new();
        let (mut centers, mut candidates) = (String::new(), String::new());
        let mut terms = Vec::new();
        for (row, id) in IDS.into_iter().enumerate() {
            let (capacity, fixed) = (random.i64(3..14), random.i64(0..30));
            let (penalty, least) = if row < 7 {
                (["hard", "6", "0:2|3:20"][random.usize(..3)], random.i64(0..3))
            } else {
                ("", 0)
            };
            let center = Center::new(
                Amount::whole(capacity),
                penalty.parse().unwrap_or(catchment_study::Penalty::hard()),
            );
            terms.push((center.with_min_load(Amount::whole(least)), fixed));
            let (least, site) = if row < 7 {
                (least.to_string(), if row > 4 { "c5" } else { "" })
            } else {
                (String::new(), "c0")
            };
            writeln!(
                if row < 3 { &mut centers } else { &mut candidates },
                "{id},{capacity},{penalty},{least},{fixed},{site}"
            )
            .unwrap();
        }
        let (mut table, mut demand, mut costs, mut people) =
            (String::new(), String::new(), Vec::new(), Vec::new());
        for point in 0..POINTS {
            let trips = [(); 6].map(|()| random.i64(0..20));
            let (amount, today, tie, named) =
                (random.i64(1..6), random.usize(..3), random.u8(..6), random.usize(..5));
            let [pin, bar] = [0, 1].map(|kind| if tie == kind { IDS[named] } else { "" });
            writeln!(table, "p{point},{}", trips.map(|trip| trip.to_string()).join(",")).unwrap();
            writeln!(demand, "p{point},{amount},c{today},{pin},{bar}").unwrap();
            let is_allowed = |column: usize| {
                trips[column] <= 16
                    && (tie != 0 || column == named)
                    && (tie != 1 || column != named)
            };
            costs.push(std::array::from_fn(|column| {
                is_allowed(column).then(|| trips[column] + if column == today { 0 } else { 3 })
            }));
            people.push(Amount::whole(amount));
        }
        let header = "id,capacity,penalty,min_load,fixed_cost,site\n";
        desk.write("centers.csv", &(header.to_owned() + &centers));
        desk.write("candidates.csv", &(header.to_owned() + &candidates));
        desk.write("costs.csv", &format!("demand_id,c0,c1,c2,c3,c4,c5\n{table}"));
        desk.write(
            "demand.csv",
            &format!("id,population,current_center,pinned_center,barred_centers\n{demand}"),
        );

        let (open, close) = (random.u32(0..3), random.u32(0..3));
        let choices = (0..256usize).filter(|bits| {
            ((bits >> 3).count_ones(), (bits & 7).count_ones()) == (open, 3 - close)
        });
        let best = choices
            .filter_map(|bits| value_of(bits, &terms, &costs, &people))
            .max_by_key(|it| (it.0, -it.1));
        let ask = format!(
            "{SITES} --centers centers.csv --open {open} --close {close} --max-cost 16 --move-cost 3 --out run"
        );
        let Some((served, objective)) = best else {
            desk.refuses(&ask, 1, &["min_load"]);
            continue;
        };
        desk.run(&ask);
        let found = [
            desk.figure("run", "served"),
            desk.json("run/summary.json")["sites"]["objective"].as_f64().unwrap(),
        ];
        assert_eq!(found, [served.to_f64(), objective.to_f64()], "round {round}");
        desk.run("verify run");
        answered += 1;
    }
    assert!(answered >= 15);
}

#[test]
fn sites_are_found_on_the_streets_of_an_area_and_drawn() {
    let desk = Desk::new();
    crate::town::write(&desk);
    let homes: String =
        (0..100).map(|home| format!("h{home},0.00{},0.00{}\n", home % 10, home / 10)).collect();
    desk.write(
        "homes.csv",
        &format!("id,lon,lat\n{}", homes.replace("h0,0.000,0.000", "h0,0.0005,0.0005")),
    );
    desk.write("centers.csv", "id,name,lon,lat,capacity\n1,Old School,0.001,0.001,50\n");
    desk.write("east.geojson", &rectangles([(serde_json::json!({}), [0.0085, 0.0, 0.012, 0.012])]));
    desk.write("plots.csv", "id,lon,lat,capacity,site\nfar,0.007,0.007,50,\nwing,,,50,1\n");
    let ask = "sites town.osm.pbf --centers centers.csv --demand homes.csv --open 1 --out run";
    for flags in [
        "--candidate-area east.geojson",
        "--candidates plots.csv --contiguous",
        "--candidate-count 20 --format gpkg",
    ] {
        desk.run(&format!("{ask} {flags}"));
        let sites = desk.table("run/sites.csv");
        let opened = sites.iter().find(|row| row["status"] == "opened").unwrap();
        assert!(
            milli(&opened["lon"]) >= if flags.contains("east") { 9 } else { 5 },
            "{flags}: {opened:?}"
        );
        assert_eq!(opened["capacity"], "50.000");
        assert!(sites.len() <= 21 || flags.contains("east"));
        let report = desk.read("run/report.html");
        for part in [
            "What opens and closes",
            "Who gains and who loses",
            "The runners-up",
            "id=\"one-more-map\"",
            "site opened",
        ] {
            assert!(report.contains(part), "{flags}: {part}");
        }
        desk.run("verify run");
    }
    for (fixed_cost, opens) in [("1", true), ("1000000", false)] {
        let worth = format!("--candidate-count 5 --candidate-fixed-cost {fixed_cost}");
        desk.run(&ask.replace("--open 1", &worth));
        assert_eq!(desk.table("run/sites.csv").iter().any(|row| row["status"] == "opened"), opens);
    }
}

/// Is content with the first choice that it hears of.
#[derive(Default)]
struct Impatient(Mutex<Vec<BestSoFar>>);

impl Progress for Impatient {
    fn begin(&self, _: Stage) {}

    fn found(&self, best: BestSoFar) {
        self.0.lock().unwrap().push(best);
    }

    fn is_content(&self) -> bool {
        true
    }
}

#[test]
fn a_workbench_chooses_sites_as_a_step_and_keeps_the_best_when_stopped() {
    let desk = Desk::new();
    // Costs by chance, so that the first choice cannot be proven at once.
    let mut random = fastrand::Rng::with_seed(1);
    let sites: Vec<String> = (0..40).map(|site| format!("s{site}")).collect();
    let mut costs = format!("demand_id,A,{}\n", sites.join(","));
    for home in 0..150 {
        let row: Vec<String> = (0..=40).map(|_| random.u8(1..100).to_string()).collect();
        costs += &format!("h{home},{}\n", row.join(","));
    }
    desk.write("costs.csv", &costs);
    desk.write("centers.csv", "id,capacity\nA,150\n");
    desk.write("candidates.csv", &format!("id,capacity\n{},150\n", sites.join(",150\n")));
    desk.run("solve --costs costs.csv --centers centers.csv --out first");
    let mut bench = Workbench::open(&Study::load(desk.path("first")).unwrap(), &Silent).unwrap();
    let mut question = SiteQuestion::default();
    question.candidates = Some(catchment_study::InputFile::new(desk.path("candidates.csv")));
    question.open = Some(SiteCount::exactly(5));
    let impatient = Impatient::default();
    bench.choose_sites(question, &impatient).unwrap();
    let choice = bench.run().sites.as_ref().unwrap();

    assert!(choice.stopped && !choice.optimal);
    assert_eq!(
        impatient.0.lock().unwrap().last().map(|best| best.objective),
        Some(choice.objective)
    );
    let opened = bench.run().centers[1].id.clone();
    let verifies = |bench: &mut Workbench| {
        bench.write(desk.path("run"), &Silent).unwrap();
        assert_eq!(Verdict::of(desk.path("run"), &Silent).unwrap().faults, [""; 0]);
    };
    verifies(&mut bench);

    let mut change = Change::default();
    change.close.push(opened);
    bench.change(change, &Silent).unwrap();
    assert!(bench.run().sites.is_none() && bench.run().centers.len() == 5);
    verifies(&mut bench);
    assert!(bench.undo() && bench.undo() && bench.run().centers.len() == 1);
}
