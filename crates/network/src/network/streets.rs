//! Streets to draw, and sites that tell which zone the land around them belongs to.

use std::borrow::Cow;

use catchment_model::Streets;
use catchment_units::{LonLat, Meters, floored};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::edges::Edge;
use super::obstacles::Firmness;
use super::shared::Shared;
use super::snap::Spot;
use super::street_names::own_name;
use super::{Connections, Departure, Network};
use crate::geometry::{Measured, Point, Rect, distances_along};
use crate::map::is_in;
use crate::rules::{FootRole, WayLevel};

/// A position on a street or a river bank.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StreetSample {
    /// Where it is.
    pub position: LonLat,
    /// From there.
    pub departure: Departure,
}

/// In meters: the longest piece of street, and how far bank samples are from the river's line.
const STREET_PIECE: f32 = 300.0;
const BANK: f64 = 4.0;
/// In meters. Looking further for a street on the same bank would mean trying every street of a town.
const BANK_DETOUR: f64 = 400.0;

impl Network {
    /// Every usable street once, in pieces of at most 300 m, near ones together. Ferries are left
    /// out, and so is what lies clear of a district's box. Each batch comes with its pieces' names.
    #[doc(hidden)]
    pub fn street_batches(&self) -> Vec<(Streets, Vec<Option<&str>>)> {
        let (edges, frame) = (&self.shared.edges, self.shared.frame);
        let of_batch = |batch: &[Edge]| {
            let (mut lines, mut names) = (Streets::default(), Vec::with_capacity(batch.len()));
            for edge in batch.iter().filter(|edge| self.shared.is_shown(edge) && is_a_street(edge))
            {
                for (points, _) in pieces(edges.line(edge)) {
                    lines.push(None, points.iter().map(|&point| frame.position(point)));
                }
                names.resize(lines.len(), own_name(edges, edge));
            }
            (lines, names)
        };
        edges.list.par_chunks(2048).map(of_batch).collect()
    }
}

impl Connections {
    /// Sites about `spacing` (at least 1 m) apart along the streets, with one or more between any
    /// two junctions, and in pairs on the two banks of rivers and canals. Tunnels, motorways and
    /// ferries have none. A bank site leaves by a street on its own bank, and is left out if there
    /// is none nearly as close as the nearest street. With a [`District`](crate::District), there
    /// are none outside it.
    pub fn samples(&self, spacing: Meters) -> Vec<StreetSample> {
        self.samples_where(spacing, None, |_| true)
    }

    /// Those of [`samples`](Self::samples) whose position is `wanted`. With a `square`, the streets
    /// have at most one in each square of about that side.
    #[doc(hidden)]
    pub fn samples_where(
        &self,
        spacing: Meters,
        square: Option<Meters>,
        wanted: impl Fn(LonLat) -> bool + Sync,
    ) -> Vec<StreetSample> {
        let (network, spacing) = (&*self.network, spacing.0.max(1.0));
        let sample = move |point, spot| StreetSample {
            position: network.frame.position(point),
            departure: self.departure_from(spot),
        };
        let is_wanted =
            |point| is_in(network.focus.as_deref(), point) && wanted(network.frame.position(point));
        let streets =
            self.edges(|edge| matches!(edge.setting, WayLevel::Ground | WayLevel::Bridge));
        let on_streets = streets.flat_map_iter(|(edge, _, line)| {
            line.stations(spacing).map(move |along| (line.locate(along).1, edge, along))
        });
        let mut on_streets: Vec<_> = on_streets.filter(|it| is_wanted(it.0)).collect();
        if let Some(side) = square {
            let mut taken = FxHashSet::with_capacity_and_hasher(on_streets.len(), FxBuildHasher);
            on_streets.retain(|it| taken.insert(it.0.square(side.0)));
        }
        let on_streets = on_streets.into_par_iter().with_min_len(1024);
        let on_streets =
            on_streets.map(|(point, edge, along)| sample(point, Spot::on(edge, along)));
        let banks = network
            .obstacles
            .rivers()
            .into_par_iter()
            .flat_map(|river| bank_points(river, spacing));
        let on_banks = banks.filter(|&point| is_wanted(point)).filter_map(|point| {
            let (snapper, edges, most) = (&network.snapper, &network.edges, 3.0 * network.max_snap);
            let nearest = snapper.search(edges, point, most, Edge::is_open, |_| true)?;
            let (land, reach) =
                ((edges, &network.obstacles), most.min(3.0 * nearest.spot.leg + BANK_DETOUR));
            let hit =
                snapper.or_in_view(nearest, land, point, reach, Firmness::Land, Edge::is_open)?;
            Some(sample(point, hit.spot))
        });
        let on_banks: Vec<_> = on_banks.collect();
        on_streets.chain(on_banks).collect()
    }

    pub(super) fn edges(
        &self,
        wanted: fn(&Edge) -> bool,
    ) -> impl ParallelIterator<Item = (u32, &Edge, Measured<'_>)> {
        let edges = &self.network.edges;
        let all = edges.list.par_iter().enumerate();
        all.filter(move |(_, edge)| wanted(edge) && self.network.is_shown(edge))
            .map(|(index, edge)| (index as u32, edge, edges.line(edge)))
    }
}

impl Shared {
    #[inline]
    fn is_shown(&self, edge: &Edge) -> bool {
        let is_near = |bounds: Rect| {
            let points = self.edges.line(edge).points;
            bounds.contains(points[0]) || bounds.meets(Rect::around(points))
        };
        let focus = self.focus.as_ref();
        edge.is_open() && edge.length > 0.0 && focus.is_none_or(|focus| is_near(focus.bounds))
    }
}

pub(super) fn is_a_street(edge: &Edge) -> bool {
    edge.setting != WayLevel::Ferry && edge.role != FootRole::Crossing
}

/// Equal pieces of `line`, each with the meters from the start of the line to its middle.
pub(super) fn pieces(line: Measured<'_>) -> impl Iterator<Item = (Cow<'_, [Point]>, f32)> {
    let count = -floored(f64::from(-line.length() / STREET_PIECE)) as f32;
    (0..count as usize).map(move |piece| {
        let at = |share: f32| line.length() * ((piece as f32 + share) / count);
        (line.part(at(0.0), at(1.0)), at(0.5))
    })
}

/// Pairs that mirror each other, so that a border between them follows the river.
fn bank_points(points: &[Point], spacing: f64) -> Vec<Point> {
    let along: Vec<_> = distances_along(points).map(|meters| meters as f32).collect();
    let river = Measured { points, along: &along };
    let pair = |station| {
        let (segment, middle) = river.locate(station);
        middle.beside([points[segment], points[segment + 1]], BANK)
    };
    river.stations(spacing).flat_map(pair).collect()
}
