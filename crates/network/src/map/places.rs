//! Tagged places, one per real site.

use catchment_model::{Kind, Notice, notice};
use catchment_units::{Amount, LonLat};

use super::label::{Day, OpeningState, PlaceLabel, words};
use super::scan::MappedObjects;
use super::shapes::MapGeometry;
use super::sites::{Campus, Campuses};
use super::{LevelSign, Site, TagFilter};
use crate::OsmId;
use crate::geometry::{BoxIndex, Point, Rect};

/// A school, clinic or other place with the tag asked for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// The largest of the objects that map it.
    pub id: OsmId,
    /// Its `name` tag.
    pub name: Option<String>,
    /// What it is, such as `school`: the value of its `amenity` or a like tag.
    pub kind: Option<String>,
    /// Its `capacity` tag, if that is a whole number above zero.
    pub capacity: Option<Amount>,
    /// For a school, its level, if the map shows it.
    pub level: Option<LevelSign>,
    /// Where it is.
    pub site: Site,
}

/// An object of the sort asked for that is no [`Place`] of its own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Omitted {
    /// The object.
    pub id: OsmId,
    /// Its `name` tag.
    pub name: Option<String>,
    /// Where it is.
    pub position: LonLat,
    /// Why it is none.
    pub reason: Omission,
}

/// Why an object is no [`Place`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Omission {
    /// It belongs to the site with this id.
    PartOf(OsmId),
    /// Its tags say that it has closed.
    Closed,
    /// Its tags say that it is planned, or being built.
    NotYetOpen,
    /// It fails a further condition of the filter.
    Filtered,
}

/// Objects this close, in meters, are one site if they have the same name, or if one has none.
const SAME_NAME_REACH: f64 = 200.0;
const NO_NAME_REACH: f64 = 40.0;

struct Mapped<'a> {
    id: OsmId,
    label: PlaceLabel,
    state: OpeningState,
    point: Point,
    ground: Option<&'a Campus>,
    /// The name is its own, and not that of something that it has taken in.
    is_named: bool,
}

pub fn find(
    found: &MappedObjects,
    shapes: &MapGeometry,
    grounds: &Campuses,
    (filter, today): (&TagFilter, Day),
    notices: &mut Vec<Notice>,
) -> (Vec<Place>, Vec<Omitted>) {
    let mut mapped = Vec::new();
    for (outline, label) in &found.places {
        let (id, ground) = (outline.id, grounds.of(outline.id));
        match ground.map(|ground| ground.area.inner_point()).or_else(|| shapes.any_point(outline)) {
            Some(point) => mapped.push(Mapped {
                id,
                label: label.clone(),
                state: label.state(today),
                point,
                ground,
                is_named: label.name.is_some(),
            }),
            None => notices.push(notice!(
                Kind::LeftOut,
                "{name} ({id}) is left out, because the map does not have its outline.",
                name = label.name.as_deref().unwrap_or("A place without a name"),
                id = id.to_string()
            )),
        }
    }
    // Larger objects take in smaller ones; among equals, named ones come first.
    let size = |it: &Mapped| it.ground.map_or(0.0, |ground| ground.area.size);
    mapped.sort_by(|a, b| {
        size(b).total_cmp(&size(a)).then(a.label.name.is_none().cmp(&b.label.name.is_none()))
    });
    let index = BoxIndex::new(mapped.iter().map(|it| {
        it.ground
            .map_or(Rect::around([&it.point]), |ground| ground.area.bounds())
            .grown(SAME_NAME_REACH)
    }));
    let frame = shapes.nodes.frame;
    let omit = |it: &Mapped, reason| Omitted {
        id: it.id,
        name: it.label.name.clone(),
        position: frame.position(it.point),
        reason,
    };
    let mut omitted = Vec::new();
    // For each site, the objects that it has taken in.
    let mut parts: Vec<Option<Vec<usize>>> = vec![None; mapped.len()];
    for next in 0..mapped.len() {
        let near = index.overlapping(Rect::around([&mapped[next].point]));
        match near
            .filter(|&site| parts[site].is_some() && mapped[site].takes_in(&mapped[next]))
            .min()
        {
            Some(site) => {
                omitted.push(omit(&mapped[next], Omission::PartOf(mapped[site].id)));
                parts[site].get_or_insert_default().push(next);
                let (more, label) = (mapped[next].label.clone(), &mut mapped[site].label);
                label.name = label.name.take().or(more.name);
                label.references.extend(more.references);
                label.matches |= more.matches;
            }
            None => parts[next] = Some(Vec::new()),
        }
    }
    let mut places = Vec::new();
    for (it, parts) in mapped.iter().zip(&parts) {
        let Some(parts) = parts else { continue };
        match it.state {
            _ if !filter.accepts(it.label.matches) => omitted.push(omit(it, Omission::Filtered)),
            OpeningState::Closed => omitted.push(omit(it, Omission::Closed)),
            OpeningState::NotYetOpen => omitted.push(omit(it, Omission::NotYetOpen)),
            OpeningState::Open => {
                let position = frame.position(it.point);
                let ground = grounds.around(it.point).or(it.ground);
                let site = ground
                    .map_or_else(|| Site::new(position), |ground| ground.site(position, frame));
                let capacity = it
                    .label
                    .capacity
                    .or_else(|| joint_capacity(parts.iter().map(|&part| &mapped[part].label)));
                places.push(Place {
                    id: it.id,
                    name: it.label.name.clone(),
                    kind: it.label.kind.clone(),
                    level: it.label.level.clone(),
                    capacity,
                    site,
                });
            }
        }
    }
    places.sort_by_key(|place| place.id);
    omitted.sort_by_key(|object| object.id);
    (places, omitted)
}

/// The sum over the parts of a site, counting each name once.
fn joint_capacity<'a>(parts: impl Iterator<Item = &'a PlaceLabel>) -> Option<Amount> {
    let mut stated: Vec<_> =
        parts.filter_map(|part| Some((part.name.as_deref().map(words), part.capacity?))).collect();
    if stated.iter().any(|part| part.0.is_some()) {
        stated.retain(|part| part.0.is_some());
    }
    stated.sort_by(|a, b| a.0.cmp(&b.0));
    stated.dedup_by(|a, b| a.0 == b.0);
    stated.into_iter().map(|part| part.1).reduce(|a, b| a + b)
}

impl Mapped<'_> {
    fn takes_in(&self, other: &Self) -> bool {
        let inside = self.ground.is_some_and(|ground| ground.area.contains(other.point));
        let apart = match self.ground {
            _ if inside => 0.0,
            Some(ground) => ground.area.distance_to_outline(other.point),
            None => self.point.distance(other.point),
        };
        let names = [self, other].map(|it| it.label.name.as_deref().map(words));
        if self.state != OpeningState::Open || other.state != OpeningState::Open {
            // What has closed takes its own unnamed buildings with it, but no successor.
            let is_its_own = inside && (names[1].is_none() || names[0] == names[1]);
            return self.state != OpeningState::Open && is_its_own;
        }
        let [Some(words), Some(other_words)] = &names else { return apart <= NO_NAME_REACH };
        let within = |some: &[String], all: &[String]| some.iter().all(|word| all.contains(word));
        let is_on_its_campus =
            (self.is_named || other.label.is_building) && !self.is_registered_apart_from(other);
        words == other_words && apart <= SAME_NAME_REACH
            || inside
                && (is_on_its_campus || within(words, other_words) || within(other_words, words))
    }

    fn is_registered_apart_from(&self, other: &Self) -> bool {
        let differs = |(key, value): &(String, String)| {
            other.label.references.iter().any(|theirs| theirs.0 == *key && theirs.1 != *value)
        };
        self.label.references.iter().any(differs)
    }
}
