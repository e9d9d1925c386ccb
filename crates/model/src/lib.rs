//! Centers, demand, plans and their figures, shared by the catchment crates.
//!
//! Readers make [`Center`]s and [`Demand`]. Solving adds [`Plan`]s, drawing adds their [`Zones`],
//! and a [`Run`] holds all of it for the writers. [`Figures`] are worked out from a run. Errors and
//! warnings are [`Notice`]s.

mod access;
mod blocks;
mod center;
mod demand;
mod figures;
mod gains;
mod kind;
mod measures;
mod moves;
mod notice;
mod nouns;
mod origin;
mod output_error;
mod plan;
mod run;
mod scenery;
mod setting;
mod site_choice;
mod street_list;
mod streets;
mod texts;
mod totals;
mod transit;
mod trips;
mod words;
mod zones;

pub use access::{Access, AreaAccess, TravelTimes};
pub use blocks::{Block, Blocks, BorderKind, BorderStep};
pub use center::{Center, Pricing, Terms, center_index, match_by_id};
pub use demand::{Demand, Group, MeasureKind};
pub use figures::{CenterFigures, Figures, GroupFigures, PlanFigures};
pub use gains::Gains;
pub use kind::Kind;
pub use measures::{Balance, BusRule, Feed, Feeders, TripsWithoutBalance};
pub use moves::{Flow, Move};
pub use notice::{Fact, Notice};
pub use nouns::Nouns;
pub use origin::{Origin, Place};
pub use output_error::OutputError;
pub use plan::{Earlier, EarlierKind, Plan, Seat, Share, Today, Unserved, WholeArea};
pub use run::{CostUnit, Highlights, LEAST_SHOWN, Run};
pub use scenery::{Landmark, LandmarkKind, Locality, LocalityKind, Scenery, Water};
pub use setting::Setting;
pub use site_choice::{
    Difference, Prospect, RunnerUp, Site, SiteBounds, SiteChoice, SiteStatus, SiteStep,
};
pub use street_list::{Addresses, Homes, Side, StreetId, StreetList, StreetPart, leading_number};
pub use streets::Streets;
pub use texts::{Column, Texts};
pub use totals::{Scenario, Totals, TradeOff, excess};
pub use transit::{TransitLine, TransitMap, TransitStop, VehicleKind};
pub use trips::Trips;
pub use words::{Count, Listing, People, count, some_of};
pub use zones::{Zone, Zones};
