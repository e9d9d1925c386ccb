//! Decodes one data block without copying it.

use std::borrow::Cow;

use super::wire::{Decoded, Malformed, Reader, Value, signed};
use crate::OsmId;
use crate::geometry::{HALF_TURN, Point};
use crate::rules::Tags;

/// Receives the objects of a block.
pub trait Visitor {
    /// Announces so many calls of [`Self::location`].
    fn expect_locations(&mut self, count: usize);
    /// A node's position, from the node itself or from a way that carries it.
    fn location(&mut self, id: i64, point: Point);
    fn tagged_node(&mut self, id: i64, tags: Tags);
    /// `nodes` is a packed list of differences between node ids.
    fn way(&mut self, id: i64, nodes: Reader, tags: Tags);
    fn relation(&mut self, id: i64, members: &[(OsmId, &str)], tags: Tags);
}

struct Block<'a> {
    strings: Vec<Cow<'a, str>>,
    /// Nanodegrees per step, and at step zero.
    granularity: i64,
    lat_offset: i64,
    lon_offset: i64,
}

type TagList<'a> = Vec<(&'a str, &'a str)>;

pub fn decode(bytes: &[u8], visitor: &mut impl Visitor) -> Decoded<()> {
    let mut block = Block { strings: Vec::new(), granularity: 100, lat_offset: 0, lon_offset: 0 };
    let (mut message, mut groups) = (Reader(bytes), Vec::new());
    while let Some(field) = message.field()? {
        match field {
            (1, Value::Bytes(table)) => {
                let mut table = Reader(table);
                while let Some(field) = table.field()? {
                    if let (1, Value::Bytes(text)) = field {
                        block.strings.push(String::from_utf8_lossy(text));
                    }
                }
            }
            (2, Value::Bytes(group)) => groups.push(Reader(group)),
            (17, Value::Number(number)) => block.granularity = number.cast_signed(),
            (19, Value::Number(number)) => block.lat_offset = number.cast_signed(),
            (20, Value::Number(number)) => block.lon_offset = number.cast_signed(),
            _ => {}
        }
    }
    let mut tags = TagList::new();
    for mut group in groups {
        while let Some(field) = group.field()? {
            match field {
                (1, Value::Bytes(node)) => block.node(node, &mut tags, visitor)?,
                (2, Value::Bytes(nodes)) => block.dense_nodes(nodes, &mut tags, visitor)?,
                (3, Value::Bytes(way)) => block.way(way, &mut tags, visitor)?,
                (4, Value::Bytes(relation)) => block.relation(relation, &mut tags, visitor)?,
                _ => {}
            }
        }
    }
    Ok(())
}

/// The fields that all objects number alike: 1 to 3, and 8 to 10.
#[derive(Default)]
struct Object<'a> {
    numbers: [u64; 11],
    lists: [Reader<'a>; 11],
}

impl<'a> Object<'a> {
    fn read(bytes: &'a [u8]) -> Decoded<Self> {
        let (mut object, mut message) = (Self::default(), Reader(bytes));
        while let Some(field) = message.field()? {
            match field {
                (field @ (1 | 8 | 9), Value::Number(number)) => {
                    object.numbers[field as usize] = number
                }
                (field @ (1..=3 | 8..=10), Value::Bytes(list)) => {
                    let slot = &mut object.lists[field as usize];
                    if !slot.is_empty() || list.last().is_some_and(|&byte| byte >= 0x80) {
                        return Err(Malformed);
                    }
                    *slot = Reader(list);
                }
                (2 | 3 | 10, _) => return Err(Malformed),
                _ => {}
            }
        }
        Ok(object)
    }
}

impl Block<'_> {
    #[inline]
    fn string(&self, index: u64) -> Decoded<&str> {
        let index = usize::try_from(index).map_err(|_| Malformed)?;
        self.strings.get(index).map(|text| &**text).ok_or(Malformed)
    }

    /// Positions off the globe stand for nodes whose place is unknown.
    #[inline]
    fn locate(&self, id: i64, lat: i64, lon: i64, visitor: &mut impl Visitor) {
        let units = |steps: i64, offset| {
            steps.saturating_mul(self.granularity).saturating_add(offset) / 100
        };
        let (x, y) = (units(lon, self.lon_offset), units(lat, self.lat_offset));
        if x.abs() <= HALF_TURN.into() && y.abs() <= (HALF_TURN / 2).into() {
            visitor.location(id, Point { x: x as i32, y: y as i32 });
        }
    }

    fn tags<'s, 't>(&'s self, object: &Object, tags: &'t mut TagList<'s>) -> Decoded<Tags<'t>> {
        let (mut keys, mut values) = (object.lists[2], object.lists[3]);
        tags.clear();
        while !(keys.is_empty() && values.is_empty()) {
            tags.push((self.string(keys.number()?)?, self.string(values.number()?)?));
        }
        Ok(Tags(tags))
    }

    fn node<'s>(
        &'s self,
        bytes: &[u8],
        tags: &mut TagList<'s>,
        visitor: &mut impl Visitor,
    ) -> Decoded<()> {
        let node = Object::read(bytes)?;
        let [id, lat, lon] = [1, 8, 9].map(|field| signed(node.numbers[field]));
        self.locate(id, lat, lon, visitor);
        let tags = self.tags(&node, tags)?;
        if !tags.0.is_empty() {
            visitor.tagged_node(id, tags);
        }
        Ok(())
    }

    fn dense_nodes<'s>(
        &'s self,
        bytes: &[u8],
        tags: &mut TagList<'s>,
        visitor: &mut impl Visitor,
    ) -> Decoded<()> {
        let nodes = Object::read(bytes)?;
        let [mut ids, mut lats, mut lons, mut words] =
            [1, 8, 9, 10].map(|field| nodes.lists[field]);
        let (mut id, mut lat, mut lon) = (0, 0, 0);
        visitor.expect_locations(ids.count());
        while !ids.is_empty() {
            self.locate(ids.delta(&mut id)?, lats.delta(&mut lat)?, lons.delta(&mut lon)?, visitor);
            tags.clear();
            while !words.is_empty()
                && let key @ 1.. = words.number()?
            {
                tags.push((self.string(key)?, self.string(words.number()?)?));
            }
            if !tags.is_empty() {
                visitor.tagged_node(id, Tags(tags));
            }
        }
        if lats.is_empty() && lons.is_empty() { Ok(()) } else { Err(Malformed) }
    }

    fn way<'s>(
        &'s self,
        bytes: &[u8],
        tags: &mut TagList<'s>,
        visitor: &mut impl Visitor,
    ) -> Decoded<()> {
        let way = Object::read(bytes)?;
        let [nodes, lats, lons] = [8, 9, 10].map(|field| way.lists[field]);
        for ((lat, lon), id) in lats.sums().zip(lons.sums()).zip(nodes.sums()) {
            self.locate(id, lat, lon, visitor);
        }
        visitor.way(way.numbers[1].cast_signed(), nodes, self.tags(&way, tags)?);
        Ok(())
    }

    fn relation<'s>(
        &'s self,
        bytes: &[u8],
        tags: &mut TagList<'s>,
        visitor: &mut impl Visitor,
    ) -> Decoded<()> {
        let relation = Object::read(bytes)?;
        let [mut roles, ids, mut kinds] = [8, 9, 10].map(|field| relation.lists[field]);
        let member = |id| {
            let member = match kinds.number()? {
                0 => OsmId::Node(id),
                1 => OsmId::Way(id),
                2 => OsmId::Relation(id),
                _ => return Err(Malformed),
            };
            Ok((member, self.string(roles.number()?)?))
        };
        let members = ids.sums().map(member).collect::<Decoded<Vec<_>>>()?;
        visitor.relation(relation.numbers[1].cast_signed(), &members, self.tags(&relation, tags)?);
        Ok(())
    }
}
