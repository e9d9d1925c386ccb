//! Who may use a way, in which direction, and how fast.

use super::{Access, Profile, Tags, values};
use crate::Mode;

/// What a way is, whatever the mode. Traffic gives way to the kinds after its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum WayKind {
    Path,
    Service,
    Residential,
    Unclassified,
    Tertiary,
    Secondary,
    Primary,
    Trunk,
}

/// Only ways on the ground can be joined from the side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WayLevel {
    Ground,
    Bridge,
    /// In a tunnel or a building, or a motorway.
    Enclosed,
    Ferry,
}

/// What a way means to someone on foot, besides its speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FootRole {
    Plain,
    /// Its speed already allows for a climb.
    Steps,
    Sidewalk,
    /// A street that can be crossed anywhere.
    Quiet,
    /// The same, where the tags say that the paths beside it are its sidewalks.
    QuietBetweenPaths,
    /// From a sidewalk to its street. It is not in the map.
    Crossing,
    /// The side of a road for motor traffic only.
    Verge,
}

/// Arrays hold the direction of the way's nodes, then the opposite one.
#[derive(Clone, Copy, Debug)]
pub struct WayRule {
    pub kind: WayKind,
    pub setting: WayLevel,
    pub role: FootRole,
    pub is_roundabout: bool,
    /// Its tags keep even walkers out, so it is no way into a site.
    pub is_barred: bool,
    /// It is a ferry whose own tags say whether this mode may use it.
    pub states_access: bool,
    pub access: [Access; 2],
    /// In km/h.
    pub speed: [f32; 2],
    /// In seconds, for the whole of a ferry route.
    pub duration: Option<f32>,
}

const DIRECTIONS: [&str; 2] = ["forward", "backward"];

impl Profile {
    /// `None` for a way that is no road in any mode.
    pub(crate) fn way_rule(&self, tags: Tags) -> Option<WayRule> {
        let is_ferry = matches!(tags.get("route"), Some("ferry" | "shuttle_train"));
        let class = match tags.get("highway") {
            Some(class) if self.settings.roads.contains_key(class) => class,
            Some("construction" | "proposed") => return None,
            Some("ford") => "road",
            _ if is_ferry => "ferry",
            _ if tags.is("man_made", "pier") => "pier",
            _ if tags.is("railway", "platform") => "platform",
            _ => return None,
        };
        let is_ferry = class == "ferry";
        let is_roundabout = matches!(tags.get("junction"), Some("roundabout" | "circular"));
        let mut lanes = DIRECTIONS.map(|direction| {
            if is_ferry {
                self.ferry_lane(tags, direction)
            } else {
                self.road_lane(tags, class, direction)
            }
        });
        let allowed = self.directions(tags, is_roundabout || class == "motorway");
        for (lane, _) in lanes.iter_mut().zip(allowed).filter(|(_, allowed)| !allowed) {
            let walkable = self.mode() == Mode::Bike && !is_ferry && !tags.is("foot", "no");
            lane.1 = if walkable { lane.1.min(self.settings.push_speed) } else { 0.0 };
        }
        let is_closed = self.closed.iter().any(|filter| filter.holds_for(tags));
        let mut fitness = if is_closed { Access::Closed } else { self.fitness(tags) };
        let is_a_verge = self.has_verge(tags, class);
        if is_a_verge {
            fitness = fitness.min(Access::EndsOnly);
        }
        Some(WayRule {
            kind: kind(class),
            setting: setting(tags, class, is_a_verge),
            role: if is_a_verge { FootRole::Verge } else { role(tags, class) },
            is_roundabout,
            states_access: is_ferry
                && (self.mode().permit(tags, "").is_some() || lanes[0].0 == Access::Closed),
            is_barred: Mode::Walk.permit(tags, "").is_some_and(|it| it.access == Access::Closed),
            access: lanes.map(
                |(access, speed)| if speed > 0.0 { access.min(fitness) } else { Access::Closed },
            ),
            speed: lanes.map(|lane| lane.1),
            duration: tags.get("duration").filter(|_| is_ferry).and_then(values::duration),
        })
    }

    /// The rule for the ways of a square or a ferry route that is mapped as a relation.
    pub(crate) fn relation_rule(&self, tags: Tags) -> Option<WayRule> {
        let kind = tags.get("type").filter(|&kind| matches!(kind, "route" | "multipolygon"))?;
        let mut rule = self.way_rule(tags)?;
        if kind == "route" {
            return (rule.setting == WayLevel::Ferry).then_some(rule);
        }
        if self.mode() == Mode::Drive {
            rule.access = [Access::Closed; 2];
        }
        (rule.setting != WayLevel::Ferry && rule.kind <= WayKind::Residential).then_some(rule)
    }

    /// Whether only the tag `motorroad` keeps a walker off it.
    fn has_verge(&self, tags: Tags, class: &str) -> bool {
        self.mode() == Mode::Walk
            && tags.is("motorroad", "yes")
            && !class.starts_with("motorway")
            && tags.get("foot").is_none()
    }

    fn ferry_lane(&self, tags: Tags, direction: &str) -> (Access, f32) {
        let permit = self.mode().permit(tags, direction);
        // A route that lists only its walkers or cyclists takes no cars.
        let passengers_only =
            (tags.has("foot") || tags.has("bicycle") || tags.is("ferry", "footway"))
                && !permit.is_some_and(|permit| permit.is_specific());
        let access = match permit {
            _ if passengers_only && self.mode() == Mode::Drive => Access::Closed,
            Some(permit) => permit.access,
            None => Access::Open,
        };
        (access, self.settings.ferry.speed)
    }

    fn road_lane(&self, tags: Tags, class: &str, direction: &str) -> (Access, f32) {
        const CLOSED: (Access, f32) = (Access::Closed, 0.0);
        let (mode, settings) = (self.mode(), &self.settings);
        let permit = mode.permit(tags, direction);
        let signed =
            permit.is_some_and(|permit| permit.is_specific() && permit.access != Access::Closed);
        let impassable = tags.is("impassable", "yes")
            || mode == Mode::Drive
                && (tags.is("area", "yes") || matches!(class, "steps" | "elevator"));
        let not_for_us = match mode {
            Mode::Drive => tags.is("service", "emergency_access"),
            _ => tags.is("motorroad", "yes") && !self.has_verge(tags, class),
        };
        let mut speed = settings.roads.get(class).copied().unwrap_or(0.0);
        if impassable || !signed && (not_for_us || speed == 0.0) {
            return CLOSED;
        }
        if signed && (speed == 0.0 || !matches!(class, "steps" | "elevator")) {
            speed = speed.max(settings.signed_speed);
        }
        let posted = tags.get_narrowed("maxspeed", direction).or_else(|| tags.get("maxspeed"));
        if let Some(limit) =
            posted.filter(|_| settings.limit_share > 0.0).and_then(values::speed_limit)
        {
            // A country lane is not driven at the national limit.
            speed = (limit * settings.limit_share).min(speed * MAX_GAIN_FROM_LIMIT);
        }
        let caps = [
            ("surface", &settings.surfaces),
            ("tracktype", &settings.tracktypes),
            ("service", &settings.services),
            ("smoothness", &settings.smoothness),
            ("sac_scale", &settings.sac_scales),
        ];
        for (key, caps) in caps {
            if let Some(&cap) = tags.get(key).and_then(|value| caps.get(value)) {
                speed = speed.min(cap);
            }
        }
        let is_technical =
            tags.get("mtb:scale").is_some_and(|grade| grade.starts_with(['2', '3', '4', '5', '6']));
        if mode == Mode::Bike
            && (is_technical || permit.is_some_and(|permit| permit.value == "dismount"))
        {
            speed = speed.min(settings.push_speed);
        }
        let access = match permit {
            // A mapped sidewalk is often not joined up, so its street stays open to walkers.
            Some(permit) if permit.key == "foot" && permit.value == "use_sidepath" => Access::Open,
            Some(permit) => permit.access,
            None => Access::Open,
        };
        (access, speed.min(settings.top_speed))
    }

    /// Which directions the one-way tags allow.
    fn directions(&self, tags: Tags, implied: bool) -> [bool; 2] {
        const BOTH: [bool; 2] = [true, true];
        let read = |value| match value {
            "yes" | "true" | "1" => Some([true, false]),
            "-1" | "reverse" => Some([false, true]),
            "no" | "false" | "0" | "alternating" => Some(BOTH),
            "reversible" => Some([false, false]),
            _ => None,
        };
        let keys = self.mode().access_keys().iter();
        if let Some(own) = keys.filter_map(|key| tags.get_narrowed("oneway", key)).find_map(read) {
            return own;
        }
        let contraflow = |&(key, value): &(&str, &str)| match key {
            "cycleway" | "cycleway:left" | "cycleway:right" | "cycleway:both" => {
                value.starts_with("opposite")
            }
            "cycleway:left:oneway" | "cycleway:right:oneway" => matches!(value, "-1" | "no"),
            "bicycle:backward" => matches!(value, "yes" | "designated"),
            _ => false,
        };
        match self.mode() {
            Mode::Walk | Mode::Transit => BOTH,
            Mode::Bike if tags.0.iter().any(contraflow) => BOTH,
            _ => tags.get("oneway").and_then(read).unwrap_or([true, !implied]),
        }
    }
}

/// How many times the speed of its class a posted limit can make a road.
const MAX_GAIN_FROM_LIMIT: f32 = 1.6;

fn kind(class: &str) -> WayKind {
    match class.trim_end_matches("_link") {
        "motorway" | "trunk" => WayKind::Trunk,
        "primary" => WayKind::Primary,
        "secondary" => WayKind::Secondary,
        "tertiary" => WayKind::Tertiary,
        "unclassified" | "road" => WayKind::Unclassified,
        "residential" | "living_street" => WayKind::Residential,
        "service" | "busway" => WayKind::Service,
        _ => WayKind::Path,
    }
}

fn role(tags: Tags, class: &str) -> FootRole {
    const QUIET_LIMIT: f32 = 50.0;
    match kind(class) {
        WayKind::Path if matches!(class, "steps" | "elevator") => FootRole::Steps,
        WayKind::Path
            if tags.is(class, "sidewalk")
                || tags.is("footway", "sidewalk")
                || tags.is("is_sidepath", "yes") =>
        {
            FootRole::Sidewalk
        }
        WayKind::Residential | WayKind::Unclassified => {
            let is_fast = tags.get("maxspeed").and_then(values::speed_limit) > Some(QUIET_LIMIT);
            let is_wide =
                tags.get("lanes").and_then(values::leading_number).is_some_and(|it| it.0 > 2.0);
            let is_drawn =
                |tag: &(&str, &str)| tag.1 == "separate" && tag.0.starts_with("sidewalk");
            match tags.0.iter().any(is_drawn) {
                _ if is_fast || is_wide => FootRole::Plain,
                true => FootRole::QuietBetweenPaths,
                false => FootRole::Quiet,
            }
        }
        _ => FootRole::Plain,
    }
}

fn setting(tags: Tags, class: &str, is_a_verge: bool) -> WayLevel {
    match class {
        "ferry" => WayLevel::Ferry,
        "motorway" | "motorway_link" | "corridor" | "elevator" => WayLevel::Enclosed,
        _ if tags.has("tunnel") && !tags.is("tunnel", "building_passage") => WayLevel::Enclosed,
        _ if tags.is("motorroad", "yes") && !is_a_verge
            || tags.has("indoor")
            || tags.is("location", "underground") =>
        {
            WayLevel::Enclosed
        }
        _ if tags.has("bridge") && !tags.is("bridge", "boardwalk") => WayLevel::Bridge,
        _ => WayLevel::Ground,
    }
}
