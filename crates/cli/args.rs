//! The command line as typed.

use std::path::PathBuf;

use catchment_study::{Amount, AreaUnit, Capacity, Check};
use clap::{Parser, Subcommand, ValueEnum};

use crate::choosing::{self, Choosing};

const EXAMPLES: &str = "\
Examples:
  catchment case-study
  catchment zones town.osm.pbf --centers schools.csv --population 9000 --out zones
  catchment zones town.osm.pbf --centers-tag amenity=school --out zones
  catchment sites town.osm.pbf --centers schools.csv --population 9000 --open 2 --out new
  catchment what-if zones --close 12 --out closed
  catchment verify zones

Exit status: 0 for a result, 1 for bad data or a failed verify, 2 for a wrong call.";

const ZONES_EXAMPLES: &str = "\
Examples:
  Schools from a spreadsheet, with 9,000 pupils spread over the map's homes:
    catchment zones town.osm.pbf --centers schools.xlsx --population 9000 --out zones
  Clinics from the map, by car, with a population raster and at most an hour's drive:
    catchment zones region.osm.pbf --centers-tag amenity=clinic,hospital --mode drive \\
      --demand population.tif --max-cost 1h --out clinics
  Whole census blocks, changing today's zones only where it saves five minutes:
    catchment zones town.osm.pbf --centers schools.csv --demand blocks.gpkg --demand-column children \\
      --current-zones today.shp --move-cost 5min --whole --out proposal

Costs and penalties are minutes (--cost time) or meters (--cost distance), or carry a unit:
s, min, h, m, km, mi.";

const SOLVE_EXAMPLES: &str = "\
Examples:
  catchment solve --costs times.csv --centers clinics.csv --demand villages.csv --out plan
  catchment solve --costs matrix.csv --centers stores.csv --capacity equal --out plan \\
    --column costs.demand_id=tract --column costs.center_id=store --column costs.cost=distance

The cost file is long (demand_id, center_id, cost) or wide (a row per demand id, a column per
center id). A missing pair is forbidden.";

const WHAT_IF_EXAMPLES: &str = "\
Examples:
  catchment what-if zones --close 12 --out closed
  catchment what-if closed --set-capacity 7=450 --add-demand estate.csv --out extended";

/// Draws school and clinic catchment zones that are proven optimal, from an OpenStreetMap extract.
#[derive(Parser)]
#[command(name = "catchment", bin_name = "catchment", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
    /// How many threads to use [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Solver")]
    pub threads: Option<u16>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Draw optimal zones on a map
    #[command(after_help = ZONES_EXAMPLES)]
    Zones(Box<Zones>),
    /// Allot demand to centers from a cost matrix, with no map
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(Box<Solve>),
    /// Choose where to build and what to close, with a proven gap
    #[command(after_help = choosing::EXAMPLES)]
    Sites(Box<Sites>),
    /// Change a finished run, and see who moves
    #[command(after_help = WHAT_IF_EXAMPLES)]
    WhatIf(Box<WhatIf>),
    /// Check a run, its proof and all its files against its inputs
    #[command(after_help = "Example:\n  catchment verify zones")]
    Verify {
        /// The folder that a run wrote
        run_dir: PathBuf,
    },
    /// Compare nearest-center zoning, soft capacity and hard capacity
    #[command(
        after_help = "Examples:\n  catchment case-study\n  catchment case-study zones/study.toml --out compared"
    )]
    CaseStudy {
        /// The study.toml of any run [default: the built-in Isle of Wight]
        #[arg(value_name = "STUDY.toml")]
        study: Option<PathBuf>,
        /// The folder to write
        #[arg(long, value_name = "DIR", default_value = "case-study")]
        out: PathBuf,
    },
    /// Repeat a run from its study.toml
    #[command(after_help = "Example:\n  catchment run zones/study.toml --out repeated")]
    Run {
        /// The study.toml of any run, or one of your own
        #[arg(value_name = "STUDY.toml")]
        study: PathBuf,
        /// The folder to write
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Print a script that makes the Tab key complete commands and flags
    #[command(after_help = "Example:\n  catchment completions bash >> ~/.bashrc")]
    Completions {
        /// The shell that you type in
        shell: clap_complete::Shell,
    },
    /// Print every flag of every command, as Markdown
    Flags,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("center-source").required(true))]
pub struct Zones {
    /// An OpenStreetMap extract
    #[arg(value_name = "MAP.osm.pbf", required = true)]
    pub map: Option<PathBuf>,
    /// Schools or clinics: a table or GIS file with id, name, lon, lat and capacity
    #[arg(long, value_name = "FILE", group = "center-source")]
    pub centers: Option<PathBuf>,
    /// Take the centers from the map, such as amenity=school. Join conditions with `and` and `or`; != excludes, and ~ means contains: "amenity=school and name~primary"
    #[arg(long, value_name = "KEY=VALUE[,VALUE...]", group = "center-source")]
    pub centers_tag: Option<String>,
    /// The study area: a file of polygons, or the name or id of an administrative area in the map
    #[arg(long, value_name = "FILE|NAME", help_heading = "Study area")]
    pub boundary: Option<PathBuf>,
    /// Cut zones to the land even with --boundary or --whole areas, which they otherwise fill
    #[arg(long, help_heading = "Study area")]
    pub cut_water: bool,
    #[command(flatten)]
    pub travel: Travel,
    /// Costs from another router, in place of those over the map's roads
    #[arg(long, value_name = "FILE", conflicts_with_all = ["cost", "max_snap"], help_heading = "Travel")]
    pub costs: Option<PathBuf>,
    /// The name of those costs' unit, such as min or m [default: units]
    #[arg(long, value_name = "NAME", requires = "costs", help_heading = "Travel")]
    pub cost_unit: Option<String>,
    #[command(flatten, next_help_heading = None::<&str>)]
    pub model: Model,
    /// How map layers are written. `auto` is geojson, or gpkg for over half a million homes and streets
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,

    /// Today's zones, as polygons with a center id
    #[arg(long, value_name = "FILE", help_heading = "Planning rules")]
    pub current_zones: Option<PathBuf>,
    /// The column of --current-zones that holds the center id
    #[arg(long, value_name = "NAME", requires = "current_zones", help_heading = "Planning rules")]
    pub current_column: Option<String>,
    /// Polygons whose people must go to the center in their center_id column
    #[arg(long, value_name = "FILE", help_heading = "Planning rules")]
    pub pin: Option<PathBuf>,
    /// Polygons whose people must not go to the centers in their center_id column
    #[arg(long, value_name = "FILE", help_heading = "Planning rules")]
    pub bar: Option<PathBuf>,
    /// Keep each zone in one piece that holds its center (a search, with a proven gap)
    #[arg(long, help_heading = "Planning rules")]
    pub contiguous: bool,

    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args)]
#[command(mut_arg("map", |map| map.required(false).required_unless_present("costs")))]
#[command(mut_group("center-source", |group| group.required(false)))]
pub struct Sites {
    #[command(flatten)]
    pub choosing: Choosing,
    #[command(flatten, next_help_heading = None::<&str>)]
    pub zones: Zones,
}

#[derive(clap::Args)]
pub struct Solve {
    /// The cost of each pair of a demand id and a center id
    #[arg(long, value_name = "FILE")]
    pub costs: PathBuf,
    /// The centers: a table with id and capacity
    #[arg(long, value_name = "FILE")]
    pub centers: PathBuf,
    /// The name of the costs' unit, such as min or m [default: units]
    #[arg(long, value_name = "NAME")]
    pub cost_unit: Option<String>,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("change").required(true).multiple(true))]
pub struct WhatIf {
    /// The folder that a run wrote
    pub run_dir: PathBuf,
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Close a center. Each of these changes can be repeated
    #[arg(long, value_name = "ID", group = "change")]
    pub close: Vec<String>,
    /// Open the centers of a file
    #[arg(long, value_name = "FILE", group = "change")]
    pub open: Vec<PathBuf>,
    /// Give a center another capacity
    #[arg(long, value_name = "ID=N", group = "change")]
    pub set_capacity: Vec<String>,
    /// Give a center another penalty
    #[arg(long, value_name = "ID=P", group = "change")]
    pub set_penalty: Vec<String>,
    /// Move a center to another longitude and latitude
    #[arg(long, value_name = "ID=LON,LAT", group = "change")]
    pub set_position: Vec<String>,
    /// Add the demand of a file
    #[arg(long, value_name = "FILE", group = "change")]
    pub add_demand: Vec<PathBuf>,
    /// Remove a demand point or feature
    #[arg(long, value_name = "ID", group = "change")]
    pub remove_demand: Vec<String>,
    /// Polygons whose people must go to the center in their center_id column
    #[arg(long, value_name = "FILE", group = "change")]
    pub pin: Vec<PathBuf>,
    /// Polygons whose people must not go to the centers in their center_id column
    #[arg(long, value_name = "FILE", group = "change")]
    pub bar: Vec<PathBuf>,
    /// Send a demand point or feature to a center
    #[arg(long, value_name = "ID=CENTER", group = "change")]
    pub pin_demand: Vec<String>,
    /// Keep a demand point or feature from a center
    #[arg(long, value_name = "ID=CENTER", group = "change")]
    pub bar_demand: Vec<String>,
    /// The column of --add-demand that holds the people [default: as in the run]
    #[arg(long, value_name = "NAME", requires = "add_demand")]
    pub demand_column: Option<String>,
    /// Also write costs.csv, with every allowed pair
    #[arg(long)]
    pub write_costs: bool,
    #[command(flatten)]
    pub rules: ChangedRules,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Changed rules")]
pub struct ChangedRules {
    /// The capacity of centers that state none
    #[arg(long, value_name = "N|equal", group = "change")]
    pub capacity: Option<Capacity>,
    /// The charge per person over capacity at centers that state none
    #[arg(long, value_name = "P", group = "change")]
    pub penalty: Option<String>,
    /// How much more each further person over capacity is charged
    #[arg(long, value_name = "S", group = "change")]
    pub penalty_step: Option<String>,
    /// The longest trip allowed
    #[arg(long, value_name = "C|none", group = "change")]
    pub max_cost: Option<String>,
    /// The charge for each person who leaves their center of today's plan
    #[arg(long, value_name = "C", group = "change")]
    pub move_cost: Option<String>,
    /// Send each demand feature to one center, or with =false no longer
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", group = "change")]
    pub whole: Option<bool>,
    /// Keep each zone in one piece, or with =false no longer
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", group = "change")]
    pub contiguous: Option<bool>,
}

/// What `zones` and `solve` share.
#[derive(clap::Args)]
pub struct Model {
    /// Where people live: points, polygons or a GeoTIFF [default: the map's homes, or the cost file's ids]
    #[arg(long, value_name = "FILE")]
    pub demand: Option<PathBuf>,
    /// Scale the demand to this many people
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub population: Option<Amount>,
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,

    /// The column that holds the people
    #[arg(long, value_name = "NAME", help_heading = "Demand")]
    pub demand_column: Option<String>,
    /// Further columns of people to sum per zone, such as an age band
    #[arg(long, value_name = "NAME", help_heading = "Demand")]
    pub group: Vec<String>,

    /// The capacity of centers that state none [default: equal shares, as a sketch]
    #[arg(long, value_name = "N|equal", allow_negative_numbers = true, help_heading = "Capacity")]
    pub capacity: Option<Capacity>,
    /// The charge per person over capacity at centers that state none: a number, hard, or tiers
    /// such as '0:5|20:30|50:hard' [default: high and gently rising; low if capacities are made up]
    #[arg(long, value_name = "P", allow_negative_numbers = true, help_heading = "Capacity")]
    pub penalty: Option<String>,
    /// How much more each further person over capacity is charged
    #[arg(long, value_name = "S", allow_negative_numbers = true, help_heading = "Capacity")]
    pub penalty_step: Option<String>,

    /// The longest trip allowed
    #[arg(long, value_name = "C", allow_negative_numbers = true, help_heading = "Planning rules")]
    pub max_cost: Option<String>,
    /// The charge for each person who leaves their current center
    #[arg(long, value_name = "C", allow_negative_numbers = true, help_heading = "Planning rules")]
    pub move_cost: Option<String>,
    /// Also find the best plan at each of these move costs, or at a usual range of them
    #[arg(long, value_name = "C,C...", num_args = 0..=1, value_delimiter = ',', help_heading = "Planning rules")]
    pub trade_off: Option<Vec<String>>,
    /// Send each demand feature to one center (a search, with a proven gap)
    #[arg(long, help_heading = "Planning rules")]
    pub whole: bool,

    /// The heading of the report
    #[arg(long, value_name = "TEXT", help_heading = "Output")]
    pub title: Option<String>,
    /// Label the capacities and people as made up, wherever they appear
    #[arg(long, help_heading = "Output")]
    pub illustrative: bool,
    /// Also write costs.csv, with every allowed pair
    #[arg(long, help_heading = "Output")]
    pub write_costs: bool,
    /// The solver; both find the same optimum
    #[arg(long, value_enum, default_value_t, help_heading = "Solver")]
    pub algorithm: Algorithm,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Travel")]
pub struct Travel {
    /// How people travel
    #[arg(long, value_enum, default_value_t)]
    pub mode: Mode,
    /// What a trip costs
    #[arg(long, value_enum, default_value_t)]
    pub cost: Metric,
    /// Overrides for the mode's speeds and access rules
    #[arg(long, value_name = "FILE.toml")]
    pub profile: Option<PathBuf>,
    /// Close the roads that cross these lines or polygons
    #[arg(long, value_name = "FILE")]
    pub avoid: Vec<PathBuf>,
    /// Leave ferries out
    #[arg(long)]
    pub no_ferries: bool,
    /// Close the roads at fords
    #[arg(long)]
    pub no_fords: bool,
    /// Heights that slow walkers and cyclists: GeoTIFF or SRTM .hgt tiles, zipped or not. Repeat it for more files
    #[arg(long, value_name = "FILE")]
    pub elevation: Vec<PathBuf>,
    /// How far a home or center may be from a road [default: 1km, and people beyond walk overland]
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true)]
    pub max_snap: Option<String>,
    /// How far people beyond that may walk overland to a road [default: 10km, or none with --max-snap]
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true)]
    pub max_overland: Option<String>,
    /// How much of the map to keep around the boundary at first; it grows if a route needs more [default: chosen for maps over 32 MB]
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true)]
    pub map_margin: Option<String>,
    /// Keep all of a large map; the plan is the same
    #[arg(long)]
    pub whole_map: bool,
    /// How costs are held; both forms give the same objective
    #[arg(long, value_enum, default_value_t)]
    pub cost_source: CostSource,
}

/// Settles what a file leaves open.
#[derive(clap::Args)]
#[command(
    next_help_heading = "Reading files (INPUT is centers, demand, costs, boundary, current, pin, bar, avoid, candidates or area)"
)]
pub struct Reading {
    /// The column that holds a field, such as centers.capacity=Places
    #[arg(long, value_name = "[INPUT.]FIELD=NAME")]
    pub column: Vec<String>,
    /// The coordinate system of files that state none, such as EPSG:27700
    #[arg(long, value_name = "[INPUT=]EPSG:N")]
    pub crs: Vec<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "[INPUT=]NAME")]
    pub sheet: Vec<String>,
    /// The layer of a GeoPackage, the file in a zip archive, or the band of a raster
    #[arg(long, value_name = "[INPUT=]NAME")]
    pub layer: Vec<String>,
    /// The text encoding, such as windows-1251
    #[arg(long, value_name = "[INPUT=]NAME")]
    pub encoding: Vec<String>,
    /// The decimal mark
    #[arg(long, value_name = "[INPUT=]comma|point")]
    pub decimal: Vec<String>,
    /// Take each suppressed count of people, such as <5 or *, as this many
    #[arg(long, value_name = "N")]
    pub suppressed: Option<Amount>,
    /// The demand raster holds people per square kilometer or hectare, not per cell
    #[arg(long, value_name = "km2|ha")]
    pub density: Option<AreaUnit>,
    /// What the cost file has where there is no route, such as 9999
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub no_route: Option<String>,
    /// Leave out faulty rows and features, and list them in skipped.csv
    #[arg(long)]
    pub skip_faulty: bool,
    /// Take the files as they stand where this check doubts them: counts, columns, costs, crs, coverage, ids or rows
    #[arg(long, value_name = "CHECK")]
    pub trust: Vec<Check>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Mode {
    #[default]
    Walk,
    Bike,
    Drive,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Metric {
    #[default]
    Time,
    Distance,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Algorithm {
    #[default]
    Priced,
    Paper,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum CostSource {
    #[default]
    Auto,
    Matrix,
    Network,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Auto,
    Geojson,
    Gpkg,
}
