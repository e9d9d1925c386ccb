//! Decodes one inflated block.
//!
//! osmpbf decodes headers, relations and plain nodes. Dense nodes and ways are nearly all of a
//! file, and are decoded in place: `docs/architecture.md` has what osmpbf costs for those.

use std::borrow::Cow;

use osmpbf::{BlobReader, HeaderBlock, PrimitiveBlock, RelMemberType};

use super::visitor::Visitor;
use super::wire::{Decoded, Malformed, Reader, Value, push_number};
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
    let mut has_other_objects = false;
    for mut group in groups {
        while let Some(field) = group.field()? {
            match field {
                (1, _) => has_other_objects = true,
                (2, Value::Bytes(nodes)) => block.dense_nodes(nodes, &mut tags, visitor)?,
                (3, Value::Bytes(way)) => block.way(way, &mut tags, visitor)?,
                (4, Value::Bytes(relation)) => {
                    check_member_types(relation)?;
                    has_other_objects = true;
                }
                _ => {}
            }
        }
    }
    if has_other_objects {
        let decoded = as_blob(bytes)?.to_primitiveblock().map_err(|_| Malformed)?;
        block.plain_nodes_and_relations(&decoded, &mut tags, visitor)?;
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
    lists: [Reader<'a>; 11],
}

impl<'a> Object<'a> {
    fn read(bytes: &'a [u8]) -> Decoded<Self> {
        let (mut object, mut message) = (Self::default(), Reader(bytes));
        while let Some(field) = message.field()? {
            match field {
                (1, Value::Number(id)) => object.id = id.cast_signed(),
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
        let (mut keys, mut values) = (way.lists[2], way.lists[3]);
        tags.clear();
        while !(keys.is_empty() && values.is_empty()) {
            tags.push((self.string(keys.number()?)?, self.string(values.number()?)?));
        }
        visitor.way(way.id, nodes, Tags(tags));
        Ok(())
    }

    fn plain_nodes_and_relations<'s>(
        &'s self,
        decoded: &PrimitiveBlock,
        tags: &mut TagList<'s>,
        visitor: &mut impl Visitor,
    ) -> Decoded<()> {
        for node in decoded.groups().flat_map(|group| group.nodes()) {
            locate(node.id(), node.nano_lat(), node.nano_lon(), visitor);
            let tags = self.tags(node.raw_tags(), tags)?;
            if !tags.0.is_empty() {
                visitor.tagged_node(node.id(), tags);
            }
        }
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
