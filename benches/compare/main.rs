//! Times catchment beside its peers, on the same instances and in one run. `benches/run` installs
//! the peers and starts it; `docs/performance.md` explains the results.

mod access;
#[path = "../../crates/cli/allocator.rs"]
#[expect(dead_code, reason = "only the command hands memory back")]
mod allocator;
mod blocks;
mod centers;
mod changes;
mod city;
mod contiguous;
mod flow;
mod forecast;
mod instances;
mod jobs;
mod measure;
mod python;
mod sites;
mod solver;
mod tiles;
mod transit;
mod updates;

use std::error::Error;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

type Part = (&'static str, fn() -> Outcome);

const PARTS: &[Part] = &[
    ("solver", solver::in_a_town),
    ("large", solver::in_a_region),
    ("roads", solver::with_costs),
    ("scaling", jobs::ten_times_the_points),
    ("centers", centers::ten_times_as_many),
    ("updates", updates::live),
    ("paper", updates::paper_growth),
    ("job", jobs::island_and_city),
    ("maps", jobs::other_maps),
    ("changes", changes::on_the_island),
    ("python", python::beside_rust),
    ("panel", python::panel),
    ("district", jobs::district),
    ("country", jobs::country),
    ("contiguous", contiguous::beside_highs),
    ("blocks", jobs::of_blocks),
    ("forecast", forecast::beside_highs),
    ("access", access::beside_a_raster_search),
    ("land", access::of_a_country),
    ("transit", transit::beside_cafein),
    ("feed", transit::of_a_huge_feed),
    ("sites", sites::on_the_island),
    ("mip", sites::beside_highs),
    ("budget", sites::under_a_budget),
    ("million", sites::among_a_million),
];

fn main() -> Outcome {
    allocator::set_up();
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with("--"));
    // `cargo test --all-targets` starts this too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return Ok(());
    }
    if let Some(unknown) = names.iter().find(|name| PARTS.iter().all(|part| part.0 != *name)) {
        return Err(format!(
            "{unknown} is none of {}",
            PARTS.iter().map(|part| part.0).collect::<Vec<_>>().join(", ")
        )
        .into());
    }
    println!("{} threads", rayon::current_num_threads());
    for (name, part) in
        PARTS.iter().filter(|part| names.is_empty() || names.iter().any(|name| name == part.0))
    {
        println!("\n## {name}\n");
        part()?;
    }
    Ok(())
}
