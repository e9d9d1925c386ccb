//! The solver alone: a plan with its proof, and then a live update.
//!
//!     cargo run --example allot

use catchment_lbdd::{
    Amount, Center, CenterId, Cost, CostMatrix, Live, Penalty, Problem, check, solve,
};

const SCHOOLS: [(&str, i64); 3] = [("Harbour", 100), ("Hill", 60), ("Mill", 90)];
/// Made-up villages: their pupils, and the minutes to each school.
const VILLAGES: [(&str, i64, [i64; 3]); 4] = [
    ("Quay", 80, [4, 15, 25]),
    ("Green", 50, [9, 12, 20]),
    ("Ridge", 45, [20, 5, 11]),
    ("Ford", 55, [22, 14, 6]),
];

fn school(center: Option<CenterId>) -> &'static str {
    center.map_or("no school", |center| SCHOOLS[center.index()].0)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let costs = CostMatrix::from_fn(VILLAGES.len(), SCHOOLS.len(), |village, school| {
        Some(Cost::whole(VILLAGES[village.index()].2[school.index()]))
    })?;
    let crowding = Penalty::rising(Cost::whole(10), Cost::whole(1));
    let problem = Problem::new(
        VILLAGES.map(|village| Amount::whole(village.1)).to_vec(),
        SCHOOLS.map(|school| Center::new(Amount::whole(school.1), crowding.clone())).to_vec(),
    )?;

    let plan = solve(&problem, &costs)?;
    check(&problem, &costs, &plan)?;
    for share in plan.shares() {
        let village = VILLAGES[share.demand.index()].0;
        println!("{:#} pupils go from {village} to {}.", share.amount, school(share.center));
    }
    for ((name, _), price) in SCHOOLS.iter().zip(plan.prices()) {
        println!("One more place at {name} would save {price:#} minutes.");
    }

    println!("If Hill closes:");
    for step in Live::new(&problem, &costs)?.close(CenterId::new(1))? {
        let (village, from, to) =
            (VILLAGES[step.demand.index()].0, school(step.from), school(step.to));
        println!("  {:#} pupils of {village} move from {from} to {to}.", step.amount);
    }
    Ok(())
}
