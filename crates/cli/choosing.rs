//! The flags that ask which sites to choose.

use std::path::PathBuf;

use catchment_study::{Amount, Cost, SiteCount};

pub const EXAMPLES: &str = "\
Examples:
  Where would one to five new schools of 210 places help most?
    catchment sites town.osm.pbf --centers schools.csv --population 9000 \\
        --candidates streets --candidate-capacity 210 --open 1..5 --out new

  Which two schools could close?
    catchment sites town.osm.pbf --centers schools.csv --population 9000 --close 2 --out fewer

  The fewest new clinics that bring 95% of the people within an hour's walk of one:
    catchment sites region.osm.pbf --centers clinics.gpkg --demand population.tif \\
        --candidates plots.csv --max-cost 1h --serve 95% --out clinics

Candidates have the columns of centers, and may have fixed_cost, build_cost and site. Centers may
have fixed_cost and keep. Ctrl-C ends the search, and keeps the best choice so far.";

#[derive(clap::Args)]
#[command(next_help_heading = "Choosing sites")]
pub struct Choosing {
    /// How many candidates to open. A range such as 1..5 shows what each further one gains
    #[arg(long, value_name = "N|N..M")]
    pub open: Option<SiteCount>,
    /// How many centers to close, or a range
    #[arg(long, value_name = "N|N..M")]
    pub close: Option<SiteCount>,
    /// The most to spend, by the candidates' build_cost
    #[arg(long, value_name = "B", allow_negative_numbers = true)]
    pub budget: Option<Cost>,
    /// Open the fewest or cheapest sites that serve this share of the people, such as 95%
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    pub serve: Option<String>,
    /// Make the longest trip as short as possible
    #[arg(long)]
    pub minimax: bool,
    /// Sites that could be built: a table or GIS file like that of the centers, or the word streets [default: streets]
    #[arg(long, value_name = "FILE|streets")]
    pub candidates: Option<PathBuf>,
    /// The capacity of candidates that state none [default: that of the median center]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub candidate_capacity: Option<Amount>,
    /// Polygons that the candidates must lie in
    #[arg(long, value_name = "FILE")]
    pub candidate_area: Option<PathBuf>,
    /// The most candidates to take from the streets [default: 2000]
    #[arg(long, value_name = "N")]
    pub candidate_count: Option<usize>,
    /// The fixed_cost of candidates that state none, in people times cost
    #[arg(long, value_name = "F", allow_negative_numbers = true)]
    pub candidate_fixed_cost: Option<Cost>,
    /// Stop once the choice is proven to be this near the best, such as 1% [default: 0]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    pub gap: Option<String>,
    /// How much work the search may do, as a multiple of the usual [default: 1]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    pub effort: Option<f64>,
}
