//! Hands the objects of one inflated block to a visitor.

use std::borrow::Cow;

use osmpbf::{BlobReader, HeaderBlock, PrimitiveGroup, RelMemberType, Relation, Way};

use super::visitor::Visitor;
use super::wire::{Malformed, WireReader, WireResult, WireValue, push_differences, push_number};
use crate::OsmId;
use crate::geometry::{HALF_TURN, Point};
use crate::rules::Tags;

/// The strings of a block, and a list to look tags up into.
struct Strings<'a> {
    table: &'a [Cow<'a, str>],
    tags: Vec<(&'a str, &'a str)>,
}

impl<'a> Strings<'a> {
    fn get(&self, index: impl TryInto<usize>) -> WireResult<&'a str> {
        let text = index.try_into().ok().and_then(|index| self.table.get(index));
        text.map(|text| &**text).ok_or(Malformed)
    }

    fn tags<I: TryInto<usize>>(
        &mut self,
        pairs: impl Iterator<Item = (I, I)>,
    ) -> WireResult<Tags<'_>> {
        self.tags.clear();
        for (key, value) in pairs {
            self.tags.push((self.get(key)?, self.get(value)?));
        }
        Ok(Tags(&self.tags))
    }
}

pub fn decode(bytes: &mut [u8], visitor: &mut impl Visitor) -> WireResult<()> {
    hide_node_metadata(bytes);
    let block = as_blob(bytes)?.to_primitiveblock().map_err(|_| Malformed)?;
    if block.groups().any(|group| group.relations().len() > 0) {
        check_member_types(bytes)?;
    }
    // osmpbf's own tags end without a word at a string that is not UTF-8.
    let table: Vec<_> =
        block.raw_stringtable().iter().map(|it| String::from_utf8_lossy(it)).collect();
    let mut strings = Strings { table: &table, tags: Vec::new() };
    let mut packed = Vec::new();
    for group in block.groups() {
        nodes(&group, &mut strings, visitor)?;
        group.ways().try_for_each(|it| way(&it, &mut packed, &mut strings, visitor))?;
        group.relations().try_for_each(|it| relation(&it, &mut strings, visitor))?;
    }
    Ok(())
}

pub fn header(bytes: &[u8]) -> WireResult<HeaderBlock> {
    as_blob(bytes)?.to_headerblock().map_err(|_| Malformed)
}

fn nodes(
    group: &PrimitiveGroup,
    strings: &mut Strings,
    visitor: &mut impl Visitor,
) -> WireResult<()> {
    visitor.expect_locations(group.dense_nodes().len());
    for node in group.dense_nodes() {
        locate(node.id, node.nano_lat(), node.nano_lon(), visitor);
        if node.raw_tags().len() > 0 {
            visitor.tagged_node(node.id, strings.tags(node.raw_tags())?);
        }
    }
    for node in group.nodes() {
        locate(node.id(), node.nano_lat(), node.nano_lon(), visitor);
        if node.raw_tags().len() > 0 {
            visitor.tagged_node(node.id(), strings.tags(node.raw_tags())?);
        }
    }
    Ok(())
}

fn way(
    way: &Way,
    packed: &mut Vec<u8>,
    strings: &mut Strings,
    visitor: &mut impl Visitor,
) -> WireResult<()> {
    for (at, id) in way.node_locations().zip(way.refs()) {
        locate(id, at.nano_lat(), at.nano_lon(), visitor);
    }
    packed.clear();
    push_differences(packed, way.refs());
    visitor.way(way.id(), WireReader(packed), strings.tags(way.raw_tags())?);
    Ok(())
}

fn relation(
    relation: &Relation,
    strings: &mut Strings,
    visitor: &mut impl Visitor,
) -> WireResult<()> {
    let members = relation.members().map(|member| {
        let id = match member.member_type {
            RelMemberType::Node => OsmId::Node(member.member_id),
            RelMemberType::Way => OsmId::Way(member.member_id),
            RelMemberType::Relation => OsmId::Relation(member.member_id),
        };
        Ok((id, strings.get(member.role_sid)?))
    });
    let members = members.collect::<WireResult<Vec<_>>>()?;
    visitor.relation(relation.id(), &members, strings.tags(relation.raw_tags())?);
    Ok(())
}

/// osmpbf takes a block only in the frame that it has in a file.
fn as_blob(block: &[u8]) -> WireResult<osmpbf::Blob> {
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

/// osmpbf decodes the version, time and author of every node, which is over half of the numbers in
/// a block of nodes. It skips them under the number of a field that it does not know.
fn hide_node_metadata(block: &mut [u8]) {
    /// The fields that lead from a block to its first group, its dense nodes and their metadata.
    const PATH: [u64; 3] = [2, 2, 5];
    const METADATA_KEY: u8 = 5 << 3 | 2;
    const UNKNOWN_KEY: u8 = 15 << 3 | 2;
    let found = PATH
        .iter()
        .try_fold((&block[..], &block[..]), |(_, message), &field| WireReader(message).find(field));
    let key = found.map(|(field, _)| field.as_ptr().addr() - block.as_ptr().addr());
    if let Some(key) = key.filter(|&key| block[key] == METADATA_KEY) {
        block[key] = UNKNOWN_KEY;
    }
}

/// osmpbf panics on a member that is no node, way or relation.
fn check_member_types(block: &[u8]) -> WireResult<()> {
    /// The fields that lead from a block to its groups, their relations, and the members' types.
    const PATH: [u64; 3] = [2, 4, 10];
    fn check(message: &[u8], path: &[u64]) -> WireResult<()> {
        let Some((wanted, deeper)) = path.split_first() else {
            return if message.iter().all(|&kind| kind <= 2) { Ok(()) } else { Err(Malformed) };
        };
        let mut message = WireReader(message);
        while let Some((field, value)) = message.field()? {
            match value {
                WireValue::Bytes(inner) if field == *wanted => check(inner, deeper)?,
                WireValue::Number(3..) if field == *wanted => return Err(Malformed),
                _ => {}
            }
        }
        Ok(())
    }
    check(block, &PATH)
}

/// Takes nanodegrees. Positions off the globe stand for nodes whose place is unknown.
#[inline]
pub fn locate(id: i64, lat: i64, lon: i64, visitor: &mut impl Visitor) {
    let [x, y] = [lon / 100, lat / 100];
    if x.abs() <= HALF_TURN.into() && y.abs() <= (HALF_TURN / 2).into() {
        visitor.location(id, Point { x: x as i32, y: y as i32 });
    }
}
