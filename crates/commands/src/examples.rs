//! The examples under each command's help.

pub const ALL: &str = "\
Examples:
  catchment case-study
  catchment zones town.osm.pbf --centers schools.csv --population 9000 --out zones
  catchment zones town.osm.pbf --centers-tag amenity=school --out zones
  catchment sites town.osm.pbf --centers schools.csv --population 9000 --open 2 --out new
  catchment what-if zones --close 12 --out closed
  catchment verify zones

Exit status: 0 for a result, 1 for bad data or a failed verify, 2 for a wrong call.";

pub const ZONES: &str = "\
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

pub const SOLVE: &str = "\
Examples:
  catchment solve --costs times.csv --centers clinics.csv --demand villages.csv --out plan
  catchment solve --costs matrix.csv --centers stores.csv --capacity equal --out plan \\
    --column costs.demand_id=tract --column costs.center_id=store --column costs.cost=distance

The cost file is long (demand_id, center_id, cost) or wide (a row per demand id, a column per
center id). A missing pair is forbidden.";

pub const ACCESS: &str = "\
Example:
  The share of each district's people within an hour's walk of a clinic, over roads and open ground:
    catchment access region.osm.pbf --centers clinics.gpkg --demand population.tif --within 1h \\
      --areas districts.gpkg --land-cover worldcover.tif --elevation heights.tif --out access";

pub const WHAT_IF: &str = "\
Examples:
  catchment what-if zones --close 12 --out closed
  catchment what-if closed --set-capacity 7=450 --add-demand estate.csv --out extended";

pub const SITES: &str = "\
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

pub const COMPARE: &str = "Example:\n  catchment compare keep close-north extend-south --out board";

pub const PUBLISH: &str = "\
Examples:
  catchment publish adopted --out site
  catchment publish primary secondary --title 'School zones from 2028' --out site";

pub const VERIFY: &str = "Example:\n  catchment verify zones";

pub const CASE_STUDY: &str = "\
Examples:
  catchment case-study
  catchment case-study zones/study.toml --out compared";

pub const RUN: &str = "Example:\n  catchment run zones/study.toml --out repeated";

pub const COMPLETIONS: &str = "Example:\n  catchment completions bash >> ~/.bashrc";
