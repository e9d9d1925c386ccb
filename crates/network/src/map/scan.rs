//! Picks the objects that matter out of each block.

use std::sync::Arc;

use rayon::prelude::*;

use super::MapOptions;
use super::admin::AdminArea;
use super::buildings::{Building, LandUse, is_campus};
use super::divides::{Divide, Lake, is_lake};
use super::label::PlaceLabel;
use super::nodes::NodeBlock;
use super::shapes::{MappedOutline, WayBlock};
use super::sights::Sights;
use super::tag_filter::Counts;
use crate::OsmId;
use crate::file::{Visitor, WireReader};
use crate::geometry::Point;
use crate::rules::{NodeRule, Tags, TurnRule, WayRule, WayRules};

/// A gate or a door.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gate {
    /// Tagged as a way in.
    Entrance,
    /// Perhaps only for the groundskeeper.
    Plain,
    /// Not for everyday use.
    Shut,
}

pub struct RoadWay {
    pub id: i64,
    pub rule: WayRule,
    pub name: Option<Arc<str>>,
}

impl RoadWay {
    fn new(id: i64, rule: WayRule, tags: Tags) -> Self {
        Self { id, rule, name: tags.text(&["name", "ref"]).map(Arc::from) }
    }
}

/// A square or a ferry route, whose ways need no tags of their own.
pub struct RoadRelation {
    pub road: RoadWay,
    pub members: Vec<i64>,
}

#[derive(Clone)]
pub struct Restriction {
    pub rule: TurnRule,
    pub from: Vec<i64>,
    pub via: Via,
    pub to: Vec<i64>,
}

impl Restriction {
    pub fn via_ways(&self) -> &[i64] {
        match &self.via {
            Via::Ways(ways) => ways,
            Via::Node(_) => &[],
        }
    }
}

#[derive(Clone)]
pub enum Via {
    Node(i64),
    Ways(Vec<i64>),
}

/// The objects of interest, without their geometry.
#[derive(Default)]
pub struct MappedObjects {
    pub roads: Vec<RoadWay>,
    pub road_relations: Vec<RoadRelation>,
    pub node_rules: Vec<(i64, NodeRule)>,
    pub restrictions: Vec<Restriction>,
    pub gates: Vec<(i64, Gate)>,
    pub divides: Vec<(i64, Divide)>,
    pub lakes: Vec<(OsmId, Lake)>,
    pub building_nodes: Vec<(i64, Building)>,
    pub buildings: Vec<(i64, Building)>,
    pub building_relations: Vec<(MappedOutline, Building)>,
    pub land: Vec<(MappedOutline, LandUse)>,
    /// Campuses, and the places that may be areas.
    pub grounds: Vec<MappedOutline>,
    pub places: Vec<(MappedOutline, PlaceLabel)>,
    pub values: Counts,
    pub admin_areas: Vec<AdminArea>,
    pub sights: Sights,
}

pub type ScannedBlock = (NodeBlock, WayBlock, MappedObjects);

impl MappedObjects {
    /// The ways that its relations are made of.
    pub fn member_ways(&self) -> impl Iterator<Item = i64> {
        let outlines = (self.building_relations.iter().map(|it| &it.0))
            .chain(self.land.iter().map(|it| &it.0))
            .chain(&self.grounds)
            .map(|outline| &outline.members[..]);
        let lakes = self.lakes.iter().flat_map(|(_, lake)| [&lake.outer[..], &lake.inner]);
        let roads = self.road_relations.iter().map(|relation| &relation.members[..]);
        let turns = self.restrictions.iter().flat_map(|it| [&it.from[..], it.via_ways(), &it.to]);
        outlines.chain(lakes).chain(roads).chain(turns).flatten().copied()
    }

    /// Joins the blocks' findings, in order of id and without repeats.
    pub fn gather(mut parts: Vec<Self>) -> Self {
        let mut values = Counts::new();
        for (value, count) in parts.iter_mut().flat_map(|part| std::mem::take(&mut part.values)) {
            *values.entry(value).or_default() += count;
        }
        let parts = &mut parts;
        Self {
            roads: by_id(parts, |part| &mut part.roads, |road| road.id),
            node_rules: by_id(parts, |part| &mut part.node_rules, |node| node.0),
            restrictions: parts.iter_mut().flat_map(|part| part.restrictions.drain(..)).collect(),
            gates: by_id(parts, |part| &mut part.gates, |gate| gate.0),
            divides: by_id(parts, |part| &mut part.divides, |divide| divide.0),
            lakes: by_id(parts, |part| &mut part.lakes, |lake| lake.0),
            road_relations: by_id(parts, |part| &mut part.road_relations, |it| it.road.id),
            building_nodes: by_id(parts, |part| &mut part.building_nodes, |building| building.0),
            buildings: by_id(parts, |part| &mut part.buildings, |building| building.0),
            building_relations: by_id(parts, |part| &mut part.building_relations, |it| it.0.id),
            land: by_id(parts, |part| &mut part.land, |land| land.0.id),
            grounds: by_id(parts, |part| &mut part.grounds, |outline| outline.id),
            places: by_id(parts, |part| &mut part.places, |place| place.0.id),
            admin_areas: by_id(parts, |part| &mut part.admin_areas, |district| district.outline.id),
            sights: Sights {
                landmarks: by_id(parts, |part| &mut part.sights.landmarks, |it| it.0),
                localities: by_id(parts, |part| &mut part.sights.localities, |it| it.0),
                addresses: by_id(parts, |part| &mut part.sights.addresses, |it| it.0),
                streets_of_houses: by_id(
                    parts,
                    |part| &mut part.sights.streets_of_houses,
                    |it| it.0,
                ),
            },
            values,
        }
    }
}

fn by_id<T: Send, K: Ord>(
    parts: &mut [MappedObjects],
    list: impl Fn(&mut MappedObjects) -> &mut Vec<T>,
    id: impl Fn(&T) -> K + Sync,
) -> Vec<T> {
    let mut all = Vec::with_capacity(parts.iter_mut().map(|part| list(part).len()).sum());
    parts.iter_mut().for_each(|part| all.extend(std::mem::take(list(part))));
    if !all.is_sorted_by_key(&id) {
        all.par_sort_by_key(&id);
    }
    all.dedup_by_key(|item| id(item));
    all
}

pub struct Scanner<'a> {
    options: &'a MapOptions,
    nodes: NodeBlock,
    ways: WayBlock,
    way_rules: WayRules,
    found: MappedObjects,
}

impl<'a> Scanner<'a> {
    pub fn new(options: &'a MapOptions) -> Self {
        Self {
            options,
            nodes: NodeBlock::default(),
            ways: WayBlock::default(),
            way_rules: WayRules::default(),
            found: MappedObjects::default(),
        }
    }

    pub fn finish(self) -> ScannedBlock {
        (self.nodes, self.ways.trimmed(), self.found)
    }

    /// Notes the tags of an object that is not kept.
    pub fn count(&mut self, tags: Tags) {
        if let Some(filter) = &self.options.places {
            filter.is_of_the_sort(tags, &mut self.found.values);
        }
    }

    /// Records the object if it has the tag asked for.
    fn place(&mut self, outline: &MappedOutline, tags: Tags) -> bool {
        let Some(filter) = &self.options.places else { return false };
        let matched = filter.is_of_the_sort(tags, &mut self.found.values);
        if matched {
            self.found.places.push((outline.clone(), PlaceLabel::new(tags, filter.matches(tags))));
        }
        matched
    }

    /// What ways and relations have in common.
    fn area(&mut self, outline: MappedOutline, tags: Tags) {
        if self.place(&outline, tags) || is_campus(tags) {
            self.found.grounds.push(outline.clone());
        }
        if (self.options.area.is_some() || self.options.admin_level.is_some())
            && tags.is("boundary", "administrative")
        {
            self.found.admin_areas.extend(AdminArea::new(&outline, tags));
        }
        if !self.options.homes {
            return;
        }
        if self.options.surroundings {
            self.found.sights.note_address(outline.id, tags);
        }
        if tags.has("building") {
            let building = Building::new(tags);
            match (outline.id, building) {
                (_, None) => {}
                (OsmId::Way(id), Some(building)) => self.found.buildings.push((id, building)),
                (_, Some(building)) => self.found.building_relations.push((outline, building)),
            }
        } else if let Some(land) = LandUse::new(tags) {
            self.found.land.push((outline, land));
        }
    }
}

impl Visitor for Scanner<'_> {
    fn expect_locations(&mut self, count: usize) {
        self.nodes.expect(count);
    }

    #[inline]
    fn location(&mut self, id: i64, point: Point) {
        self.nodes.push(id, point);
    }

    fn tagged_node(&mut self, id: i64, tags: Tags) {
        self.place(&OsmId::Node(id).into(), tags);
        if self.options.surroundings {
            self.found.sights.note_node(id, tags);
        }
        if self.options.homes
            && let Some(building) = Building::new(tags)
        {
            self.found.building_nodes.push((id, building));
        }
        if !tags.0.iter().any(|tag| matches!(tag.0, "barrier" | "highway" | "entrance" | "ford")) {
            return;
        }
        self.found.node_rules.extend(self.options.profile.node_rule(tags).map(|rule| (id, rule)));
        let entrance = tags.get("entrance");
        if entrance.is_some()
            || tags.get("barrier").is_some_and(|kind| kind.ends_with("gate") || kind == "entrance")
        {
            let shut = matches!(entrance, Some("no" | "emergency" | "exit" | "service"))
                || matches!(tags.get("access"), Some("no" | "emergency")) && !tags.has("foot");
            let open = if entrance.is_some() { Gate::Entrance } else { Gate::Plain };
            self.found.gates.push((id, if shut { Gate::Shut } else { open }));
        }
    }

    fn way(&mut self, id: i64, nodes: WireReader, tags: Tags) {
        self.ways.push(id, nodes);
        let (mut may_be_a_road, mut may_divide) = (false, false);
        for (key, _) in tags.0 {
            may_be_a_road |= matches!(*key, "highway" | "route" | "man_made" | "railway");
            may_divide |= matches!(
                *key,
                "highway" | "railway" | "waterway" | "natural" | "barrier" | "landuse"
            );
        }
        if may_be_a_road && let Some(rule) = self.way_rules.of(&self.options.profile, tags) {
            self.found.roads.push(RoadWay::new(id, rule, tags));
        }
        if may_divide {
            if self.options.surroundings {
                self.found.sights.note_way(id, tags);
            }
            self.found.divides.extend(Divide::of(tags).map(|divide| (id, divide)));
            if is_lake(tags) {
                self.found.lakes.push((OsmId::Way(id), Lake::new(vec![id], Vec::new(), tags)));
            }
        }
        self.area(OsmId::Way(id).into(), tags);
    }

    fn relation(&mut self, id: i64, members: &[(OsmId, &str)], tags: Tags) {
        let ways = |roles: &[&str]| {
            let way = |&(member, role): &(OsmId, &str)| match member {
                OsmId::Way(way) if roles.contains(&role) => Some(way),
                _ => None,
            };
            let mut ways: Vec<_> = members.iter().filter_map(way).collect();
            ways.sort_unstable();
            ways.dedup();
            ways
        };
        if let Some(rule) = self.options.profile.turn_rule(tags) {
            let via = match members.iter().find(|member| member.1 == "via") {
                Some(&(OsmId::Node(node), _)) => Via::Node(node),
                _ => Via::Ways(ways(&["via"])),
            };
            let (from, to) = (ways(&["from"]), ways(&["to"]));
            self.found.restrictions.push(Restriction { rule, from, via, to });
        }
        if let Some(rule) = self.options.profile.relation_rule(tags) {
            let members = ways(&["outer", "inner", "forward", "backward", "main", "route", ""]);
            self.found
                .road_relations
                .push(RoadRelation { road: RoadWay::new(id, rule, tags), members });
        }
        if self.options.surroundings {
            self.found.sights.note_relation(members, tags);
        }
        if tags.is("type", "multipolygon") && is_lake(tags) {
            let lake = Lake::new(ways(&["outer", ""]), ways(&["inner"]), tags);
            self.found.lakes.push((OsmId::Relation(id), lake));
        }
        if matches!(tags.get("type"), Some("multipolygon" | "boundary" | "site")) {
            let members = ways(&["outer", "inner", "perimeter", ""]);
            self.area(MappedOutline { id: OsmId::Relation(id), members }, tags);
        }
    }
}
