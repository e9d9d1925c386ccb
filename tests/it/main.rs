//! The command line as a planner uses it, on the bundled map and on small cost files.

mod access;
mod blocks;
mod borders;
mod coverage;
#[path = "../../crates/network/tests/it/support/encode.rs"]
#[allow(dead_code, reason = "the tests of network use the rest")]
mod encode;
mod failures;
mod fair_sites;
mod figures;
mod first_map;
mod homes;
mod inputs;
mod keywords;
mod large;
mod made_up;
mod manual;
mod measures;
mod open_ground;
mod papers;
mod privacy;
mod reopening;
mod rules;
mod searches;
mod site_claims;
mod sites;
mod sketch;
mod solve;
mod spoiled;
mod stored;
mod support;
mod today;
mod town;
mod transit;
mod travel;
mod verify;
mod what_if;
mod workbench;
mod zones;
