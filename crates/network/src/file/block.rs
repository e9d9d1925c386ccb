//! Decodes one inflated block.
//!
//! osmpbf decodes headers and relations. Nodes and ways are nearly all of a file, and are decoded
//! in place: `docs/architecture.md` has what osmpbf costs for those.

use std::borrow::Cow;

use osmpbf::{BlobReader, HeaderBlock, PrimitiveBlock, RelMemberType};

use super::visitor::Visitor;
use super::wire::{Decoded, Malformed, Reader, Value, push_number, signed};
use crate::OsmId;
use crate::geometry::{HALF_TURN, Point};
use crate::rules::Tags;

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
                        // The strict check is the quicker one.
                        let valid = str::from_utf8(text).map(Cow::Borrowed);
                        block.strings.push(valid.unwrap_or_else(|_| String::from_utf8_lossy(text)));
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
    let mut has_relations = false;
    for mut group in groups {
        while let Some(field) = group.field()? {
            match field {
                (1, Value::Bytes(node)) => block.plain_node(node, &mut tags, visitor)?,
                (1, _) => return Err(Malformed),
                (2, Value::Bytes(nodes)) => block.dense_nodes(nodes, &mut tags, visitor)?,
                (3, Value::Bytes(way)) => block.way(way, &mut tags, visitor)?,
                (4, Value::Bytes(relation)) => {
                    check_member_types(relation)?;
                    has_relations = true;
                }
                _ => {}
            }
        }
    }
    if has_relations {
        let decoded = as_blob(bytes)?.to_primitiveblock().map_err(|_| Malformed)?;
        block.relations(&decoded, &mut tags, visitor)?;
    }
    Ok(())
}

pub fn header(bytes: &[u8]) -> Decoded<HeaderBlock> {
    as_blob(bytes)?.to_headerblock().map_err(|_| Malformed)
}

/// osmpbf takes a block only in the frame that it has in a file.
fn as_blob(block: &[u8]) -> Decoded<osmpbf::Blob> {
    let mut raw_field = vec![0x0a];
    push_number(&mut raw_field, block.len() as u64);
    let mut header = b"\x0a\x00\x18".to_vec();
    push_number(&mut header, (raw_field.len() + block.len()) as u64);
    let frame = [&(header.len() as u32).to_be_bytes()[..], &header, &raw_field].concat();
    BlobReader::new(std::io::Read::chain(&frame[..], block))
        .next()
        .and_then(Result::ok)
        .ok_or(Malformed)
}

/// osmpbf panics on a member that is no node, way or relation.
fn check_member_types(relation: &[u8]) -> Decoded<()> {
    let is_known = Object::read(relation)?.lists[10].0.iter().all(|&kind| kind <= 2);
    if is_known { Ok(()) } else { Err(Malformed) }
}

/// Takes nanodegrees. Positions off the globe stand for nodes whose place is unknown.
#[inline]
pub fn locate(id: i64, lat: i64, lon: i64, visitor: &mut impl Visitor) {
    let (x, y) = (lon / 100, lat / 100);
    if x.abs() <= HALF_TURN.into() && y.abs() <= (HALF_TURN / 2).into() {
        visitor.location(id, Point { x: x as i32, y: y as i32 });
    }
}

/// The fields that all objects number alike: 1 to 3, and 8 to 10.
#[derive(Default)]
struct Object<'a> {
    id: i64,
    /// A plain node's latitude and longitude.
    position: [Option<i64>; 2],
    lists: [Reader<'a>; 11],
}

impl<'a> Object<'a> {
    #[inline(always)]
    fn read(bytes: &'a [u8]) -> Decoded<Self> {
        let (mut object, mut message) = (Self::default(), Reader(bytes));
        while let Some(field) = message.field()? {
            match field {
                (1, Value::Number(id)) => object.id = id.cast_signed(),
                (field @ (8 | 9), Value::Number(steps)) => {
                    object.position[field as usize - 8] = Some(signed(steps));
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

    #[inline]
    fn locate(&self, id: i64, lat: i64, lon: i64, visitor: &mut impl Visitor) {
        let nano =
            |steps: i64, offset| steps.saturating_mul(self.granularity).saturating_add(offset);
        locate(id, nano(lat, self.lat_offset), nano(lon, self.lon_offset), visitor);
    }

    fn tags<'s, 't>(
        &'s self,
        indices: impl Iterator<Item = (u32, u32)>,
        tags: &'t mut TagList<'s>,
    ) -> Decoded<Tags<'t>> {
        tags.clear();
        for (key, value) in indices {
            tags.push((self.string(key.into())?, self.string(value.into())?));
        }
        Ok(Tags(tags))
    }

    fn dense_nodes<'s>(
        &'s self,
        bytes: &[u8],
        tags: &mut TagList<'s>,
        visitor: &mut impl Visitor,
    ) -> Decoded<()> {
        let nodes = Object::read(bytes)?;
        let count = nodes.lists[1].count();
        let [mut ids, mut lats, mut lons] = [(); 3].map(|()| vec![0; count]);
        nodes.lists[1].add_up::<false>(&mut ids)?;
        nodes.lists[8].add_up::<true>(&mut lats)?;
        nodes.lists[9].add_up::<true>(&mut lons)?;
        let points = self.plain_points(&lats, &lons);
        visitor.expect_locations(count);
        let (mut words, mut first) = (nodes.lists[10], 0);
        while first < count {
            // A node without tags has only a zero.
            let untagged = words.skip_zeros();
            let end = if words.is_empty() { count } else { count.min(first + untagged + 1) };
            match &points {
                Some(points) => visitor.locations(&ids[first..end], &points[first..end]),
                None => {
                    (first..end).for_each(|it| self.locate(ids[it], lats[it], lons[it], visitor))
                }
            }
            tags.clear();
            while first + untagged < count
                && !words.is_empty()
                && let key @ 1.. = words.number()?
            {
                tags.push((self.string(key)?, self.string(words.number()?)?));
            }
            if !tags.is_empty() {
                visitor.tagged_node(ids[end - 1], Tags(tags));
            }
            first = end;
        }
        Ok(())
    }

    /// `None` unless all are on the globe, and in the units of a [`Point`], as in nearly every file.
    fn plain_points(&self, lats: &[i64], lons: &[i64]) -> Option<Vec<Point>> {
        // Without a branch: the sign bit is set if either sum is negative.
        let are_within = |values: &[i64], most: i32| {
            let margins =
                |value: i64| value.wrapping_add(most.into()) | i64::from(most).wrapping_sub(value);
            values.iter().fold(0, |signs, &value| signs | margins(value)) >= 0
        };
        let point = |(&y, &x): (&i64, &i64)| Point { x: x as i32, y: y as i32 };
        ((self.granularity, self.lat_offset, self.lon_offset) == (100, 0, 0)
            && are_within(lats, HALF_TURN / 2)
            && are_within(lons, HALF_TURN))
        .then(|| lats.iter().zip(lons).map(point).collect())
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
        visitor.way(way.id, nodes, self.tags_of(&way, tags)?);
        Ok(())
    }

    fn plain_node<'s>(
        &'s self,
        bytes: &[u8],
        tags: &mut TagList<'s>,
        visitor: &mut impl Visitor,
    ) -> Decoded<()> {
        let node = Object::read(bytes)?;
        let (id, [Some(lat), Some(lon)]) = (signed(node.id.cast_unsigned()), node.position) else {
            return Err(Malformed);
        };
        self.locate(id, lat, lon, visitor);
        let tags = self.tags_of(&node, tags)?;
        if !tags.0.is_empty() {
            visitor.tagged_node(id, tags);
        }
        Ok(())
    }

    #[inline]
    fn tags_of<'s, 't>(&'s self, object: &Object, tags: &'t mut TagList<'s>) -> Decoded<Tags<'t>> {
        let (mut keys, mut values) = (object.lists[2], object.lists[3]);
        tags.clear();
        while !(keys.is_empty() && values.is_empty()) {
            tags.push((self.string(keys.number()?)?, self.string(values.number()?)?));
        }
        Ok(Tags(tags))
    }

    fn relations<'s>(
        &'s self,
        decoded: &PrimitiveBlock,
        tags: &mut TagList<'s>,
        visitor: &mut impl Visitor,
    ) -> Decoded<()> {
        for relation in decoded.groups().flat_map(|group| group.relations()) {
            let members = relation.members().map(|member| {
                let id = match member.member_type {
                    RelMemberType::Node => OsmId::Node(member.member_id),
                    RelMemberType::Way => OsmId::Way(member.member_id),
                    RelMemberType::Relation => OsmId::Relation(member.member_id),
                };
                Ok((id, self.string(member.role_sid.cast_unsigned().into())?))
            });
            let members = members.collect::<Decoded<Vec<_>>>()?;
            visitor.relation(relation.id(), &members, self.tags(relation.raw_tags(), tags)?);
        }
        Ok(())
    }
}
