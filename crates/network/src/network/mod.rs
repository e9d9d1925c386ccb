//! From roads to a directed graph in which every rule is an arc or the lack of one.
//!
//! - An *edge* is a stretch of one road between two *vertices*, with its geometry.
//! - A *lane* is an arc of the final graph that runs along an edge in one direction.
//! - A *node* belongs to the final graph. Most vertices become one node; a junction with turn
//!   restrictions becomes several, and so does a vertex on a private road.

mod avoid;

mod connect;
mod crossings;
mod edges;
mod ground;
mod hills;
mod junctions;
mod lanes;
mod links;
mod manoeuvres;
mod metric;
mod nearest;
mod obstacles;
mod open_ground;
mod overland;
mod parts;
mod pockets;
mod rim;
mod shared;
mod snap;
mod street_names;
mod streets;
mod turns;
mod verges;

mod visit;

pub use connect::Connections;
pub use ground::{Ground, Land};
pub use hills::Relief;
pub use links::{Departure, Link};
pub use metric::Metric;
pub use nearest::{Approaches, CellCosts, CellId, FirstSteps, Trips};
pub use open_ground::{OpenGround, Paces};
pub use overland::Walker;
pub use snap::{Spot, TooFar};
pub use street_names::StreetNames;
pub use streets::StreetSample;
pub use visit::ArcRef;

use std::fmt;
use std::sync::Arc;

use catchment_model::{Kind, Notice, notice};
use catchment_units::{LonLat, Meters};

use crate::map::is_in;
use crate::rules::WayLevel;
use crate::{District, Error, Map, Mode, Site};
use avoid::Avoid;
use edges::{Edge, Edges};
use hills::Hills;
use junctions::Junctions;
use lanes::Lanes;
use obstacles::Obstacles;
use parts::Components;
use rim::Rim;
use shared::Shared;
use snap::Snapper;

/// How to build a [`Network`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetworkOptions {
    /// What the weights measure. Time by default.
    pub metric: Metric,
    /// Whether ferries may be used. They may by default.
    pub ferries: bool,
    /// How far a home or center may be from its road. 1 km by default.
    pub max_snap: Meters,
    /// How far people who live beyond `max_snap` walk overland to a road. They do not by default.
    pub max_overland: Option<Meters>,
    /// The heights that slow walkers and cyclists. They change no distance, and no time in a car.
    pub relief: Option<Relief>,
    /// Lines and polygons, in degrees, that no road and no off-road leg may cross.
    pub avoid: Vec<geo::Geometry>,
    /// Who walks over open ground.
    pub open_ground: OpenGround,
    /// How slowly they do, if not at the profile's overland speed.
    pub paces: Option<Paces>,
}

impl Default for NetworkOptions {
    fn default() -> Self {
        Self {
            metric: Metric::Time,
            ferries: true,
            max_snap: Meters(1000.0),
            max_overland: None,
            relief: None,
            avoid: Vec::new(),
            open_ground: OpenGround::default(),
            paces: None,
        }
    }
}

/// The usable roads of a map, for one profile and metric. Clones share their data.
#[derive(Clone)]
pub struct Network {
    shared: Arc<Shared>,
    /// Only if a part of the map was left out.
    rim: Option<Arc<Rim>>,
}

/// The edges of a network, before it is known which of them are of use.
struct DraftNetwork {
    edges: Edges,
    obstacles: Obstacles,
    has_sidewalks: bool,
    junctions: Junctions,
    snapper: Snapper,
    parts: Components,
    notices: Vec<Notice>,
}

impl Network {
    /// Builds the graph for the profile that the map was read with.
    ///
    /// # Errors
    /// If an option is out of range, or no road is usable.
    pub fn build(map: &Map, options: &NetworkOptions) -> Result<Self, Error> {
        Self::build_beside(map, options, || ()).map(|(network, ())| network)
    }

    /// [`Self::build`], with `other` work done during the steps that take only one thread.
    #[doc(hidden)]
    pub fn build_beside<T: Send>(
        map: &Map,
        options: &NetworkOptions,
        other: impl FnOnce() -> T + Send,
    ) -> Result<(Self, T), Error> {
        let Meters(max_snap) = options.max_snap;
        if !(1.0..=100_000.0).contains(&max_snap) {
            return Err(Error::MaxSnap(max_snap));
        }
        let max_overland = options.max_overland.map(|meters| meters.0);
        if let Some(meters) = max_overland.filter(|meters| !(0.0..=100_000.0).contains(meters)) {
            return Err(Error::MaxOverland(meters));
        }
        let avoid = Avoid::new(&options.avoid, map.frame)?;
        let (mut edges, obstacles) = rayon::join(
            || Edges::new(map, options.ferries, &avoid),
            || Obstacles::new(&map.divides, &avoid),
        );
        verges::settle(&mut edges, options.open_ground);
        let has_sidewalks = map.profile.mode() != Mode::Drive
            && crossings::add(&mut edges, &obstacles, map.roads.node_count as u32);
        let mut notices = Vec::new();
        let junctions = junctions::prepare(&mut edges, map);
        if !options.avoid.is_empty() && !edges.was_cut {
            notices.push(notice!(
                Kind::NoEffect,
                "The shapes to avoid cross no usable road, so they close none."
            ));
        }
        map.window.iter().for_each(|window| edges.doubt_beyond(window));
        let (snapper, parts) =
            rayon::join(|| Snapper::new(&edges, |_| true), || Components::new(&edges, &junctions));
        let draft =
            DraftNetwork { edges, obstacles, has_sidewalks, junctions, snapper, parts, notices };
        let (network, other) = rayon::join(|| Self::of_draft(draft, map, options), other);
        Ok((network?, other))
    }

    fn of_draft(draft: DraftNetwork, map: &Map, options: &NetworkOptions) -> Result<Self, Error> {
        let DraftNetwork {
            mut edges,
            obstacles,
            has_sidewalks,
            junctions,
            snapper,
            parts,
            mut notices,
        } = draft;
        let (Meters(max_snap), settings) = (options.max_snap, &map.profile.settings);
        parts.close_stranded(
            &mut edges,
            &junctions,
            (&snapper, &obstacles),
            max_snap,
            map.window.as_ref(),
        );
        if !edges.list.iter().any(Edge::can_be_joined) {
            return Err(Error::NoRoads { path: map.path.clone(), mode: map.profile.mode() });
        }
        let turns = pockets::restrict(&mut edges, &junctions, &parts, map);
        let minds_hills = options.metric == Metric::Time
            && (map.profile.mode() != Mode::Drive || options.open_ground != OpenGround::Never);
        let hills = (options.relief.as_ref().filter(|_| minds_hills)).map(|relief| {
            Hills::new(relief, map.frame, &edges, junctions.vertex_count, &map.profile)
        });
        if let Some(hills) = &hills {
            notices.extend(missing_heights(hills, &edges, map));
            if map.window.is_some() {
                // A tunnel's slope depends on both its mouths.
                let is_built = |edge: &Edge| {
                    edge.is_open() && matches!(edge.setting, WayLevel::Bridge | WayLevel::Enclosed)
                };
                let built: Vec<_> = edges.list.iter().map(is_built).collect();
                edges.spread_doubt(junctions.vertex_count, &built);
            }
        }
        let lanes = Lanes::new(&edges, &junctions, &turns, options.metric, hills.as_ref());
        let mut off_road_speed = settings.off_road_speed.min(settings.top_speed);
        if options.open_ground == OpenGround::Anywhere {
            off_road_speed = off_road_speed.min(settings.overland_speed);
        }
        let shared = Shared {
            focus: map.focus.clone(),
            frame: map.frame,
            metric: options.metric,
            off_road_speed,
            overland_speed: settings.overland_speed.min(off_road_speed),
            max_snap,
            max_overland: options.max_overland.map(|it| it.0).filter(|&meters| meters > max_snap),
            open_ground: options.open_ground,
            paces: options.paces.clone(),
            has_sidewalks,
            obstacles,
            hills,
            edges,
            lanes,
            snapper,
            notices,
        };
        let rim = map.window.as_ref().map(|window| Arc::new(Rim::new(&shared, window)));
        Ok(Self { shared: Arc::new(shared), rim })
    }

    /// Where `position` joins the nearest usable road, unless it is too far from any.
    pub fn spot(&self, position: LonLat) -> Option<Spot> {
        self.shared.spot(position)
    }

    /// [`Self::spot`] for each position, in parallel. It is quicker where they are near each other.
    #[doc(hidden)]
    pub fn spots(&self, positions: &[LonLat]) -> Vec<Option<Spot>> {
        self.shared.spots(positions)
    }

    /// Tells which street each [`Spot`] is on.
    pub fn street_names(&self) -> StreetNames {
        StreetNames::new(Arc::clone(&self.shared))
    }

    /// Joins centers to the network. This is quick, so call it again when the centers change.
    pub fn connect(&self, centers: &[Site]) -> Connections {
        Connections::new(Arc::clone(&self.shared), centers, &[])
    }

    /// Who walks over open ground.
    pub fn open_ground(&self) -> OpenGround {
        self.shared.open_ground
    }

    /// Someone at `position`, if they start on open ground. `spot` is where they join the roads.
    pub fn walker(&self, position: LonLat, spot: Option<Spot>) -> Option<Walker> {
        let leads_nowhere = |spot: &Spot| self.shared.edges.list[spot.edge as usize].is_isolated;
        match self.shared.open_ground {
            OpenGround::Never => None,
            _ if !shared::is_on_earth(position) => None,
            OpenGround::AtTheEnds if !ground::is_away(spot) => {
                spot.filter(leads_nowhere).map(|_| Walker { position, spot })
            }
            OpenGround::AtTheEnds => Some(Walker { position, spot }),
            OpenGround::Anywhere => Some(Walker { position, spot: None }),
        }
    }

    /// Whether a road is near enough to `position` for someone to live there. What lies between
    /// counts only under a firm limit, which no walk round it may exceed.
    pub fn has_road_near(&self, position: LonLat) -> bool {
        let Shared { snapper, edges, frame, max_overland, .. } = &*self.shared;
        let Some(reach) = *max_overland else { return self.shared.spot(position).is_some() };
        snapper.search(edges, frame.point(position), reach, Edge::is_open, |_| true).is_some()
    }

    /// Lays cells on what is dry of `land`. `footways` are the network on foot, which may be this one.
    ///
    /// # Errors
    /// If there would be too many.
    pub fn ground(
        &self,
        footways: &Self,
        land: Land,
        waters: &[&geo::Polygon],
    ) -> Result<Ground, Error> {
        Ground::new(&self.shared, &footways.shared, land, waters)
    }

    /// As [`connect`](Self::connect), with the `ground` and the `walkers` on it in the graph.
    pub fn connect_over(
        &self,
        centers: &[Site],
        ground: &Arc<Ground>,
        walkers: &[Walker],
    ) -> Connections {
        let is_anywhere = self.shared.open_ground == OpenGround::Anywhere;
        let exits = if is_anywhere { &ground.entries[..] } else { &[] };
        let mut connections = Connections::new(Arc::clone(&self.shared), centers, exits);
        connections.add_ground(ground, centers, walkers);
        connections
    }

    /// Whether a part of the map was left out, as a [`District`] allows.
    pub fn is_cropped(&self) -> bool {
        self.rim.is_some()
    }

    /// `None` if every cost from `people` to `centers` is proven to be that of the whole map, and
    /// the map holds all of `areas`. Otherwise the district to read the map with next. Asking
    /// again and again ends, at the latest, with the whole map.
    pub fn wider_district(
        &self,
        centers: &[Site],
        people: &[LonLat],
        areas: &[geo::Rect],
    ) -> Option<District> {
        self.rim.as_ref()?.wider_district(&self.shared, centers, people, areas)
    }

    /// What the user should know about the network.
    pub fn notices(&self) -> &[Notice] {
        &self.shared.notices
    }
}

fn missing_heights(hills: &Hills, edges: &Edges, map: &Map) -> Option<Notice> {
    let (mut unknown, mut all) = (0.0, 0.0);
    for (edge, &is_unknown) in edges.list.iter().zip(&hills.is_unknown) {
        if edge.can_be_joined() && is_in(map.focus.as_deref(), edges.end_point(edge, 0)) {
            all += f64::from(edge.length);
            unknown += if is_unknown { f64::from(edge.length) } else { 0.0 };
        }
    }
    (unknown >= 0.01 * all && unknown > 0.0).then(|| {
        let warning = notice!(
            Kind::IncompleteMap,
            "There are no heights for about {percent}% of the roads. Small gaps are bridged, and the rest counts as flat; give {elevation} the missing tiles too.",
            percent = (100.0 * unknown / all).round() as usize;
            elevation
        );
        // So much flat ground would change a plan, so the check of that name stops a study.
        if unknown >= 0.1 * all { warning.with_fact("check", "coverage") } else { warning }
    })
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Network")
            .field("nodes", &self.shared.lanes.graph.node_count())
            .finish_non_exhaustive()
    }
}
