//! A small PBF writer that can produce every form of the format.

use std::collections::HashMap;

use catchment_network::OsmId;

pub type TagList = Vec<(String, String)>;
type Members = Vec<(OsmId, String)>;

#[derive(Clone, Default)]
pub struct Osm {
    /// Longitude and latitude are in ten-millionths of a degree.
    pub nodes: Vec<(i64, [i64; 2], TagList)>,
    pub ways: Vec<(i64, Vec<i64>, TagList)>,
    pub relations: Vec<(i64, Members, TagList)>,
}

/// The values are the format's field numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Packing {
    #[default]
    Raw = 1,
    Zlib = 3,
    Lzma = 4,
    Lz4 = 6,
    Zstd = 7,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Form {
    pub packing: Packing,
    pub plain_nodes: bool,
    /// Leaves out the nodes without tags, as osmium does.
    pub locations_on_ways: bool,
    /// Puts objects and blocks in a random order.
    pub shuffled: bool,
    /// Stores coordinates with a finer granularity and an offset.
    pub rescaled: bool,
    pub block_size: Option<usize>,
    pub required_feature: Option<&'static str>,
}

#[derive(Default)]
struct Message(Vec<u8>);

fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

impl Message {
    fn varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    fn number(mut self, field: u64, value: u64) -> Self {
        self.varint(field << 3);
        self.varint(value);
        self
    }

    fn bytes(mut self, field: u64, bytes: &[u8]) -> Self {
        self.varint(field << 3 | 2);
        self.varint(bytes.len() as u64);
        self.0.extend(bytes);
        self
    }

    fn list(self, field: u64, values: impl IntoIterator<Item = u64>) -> Self {
        let mut list = Self::default();
        values.into_iter().for_each(|value| list.varint(value));
        self.bytes(field, &list.0)
    }

    fn deltas(self, field: u64, values: impl IntoIterator<Item = i64>) -> Self {
        let step = |last: &mut i64, value: i64| {
            Some(zigzag(value.wrapping_sub(std::mem::replace(last, value))))
        };
        self.list(field, values.into_iter().scan(0, step))
    }
}

#[derive(Default)]
struct Strings(HashMap<String, u64>, Vec<String>);

impl Strings {
    fn index(&mut self, text: &str) -> u64 {
        *self.0.entry(text.into()).or_insert_with(|| {
            self.1.push(text.into());
            self.1.len() as u64
        })
    }

    fn object(&mut self, id: u64, tags: &TagList) -> Message {
        let keys =
            Message::default().number(1, id).list(2, tags.iter().map(|tag| self.index(&tag.0)));
        keys.list(3, tags.iter().map(|tag| self.index(&tag.1)))
    }
}

const OFFSET: i64 = 7_000;

impl Form {
    pub fn header(self) -> Vec<u8> {
        let features = ["OsmSchema-V0.6", "DenseNodes"].into_iter().chain(self.required_feature);
        let header =
            features.fold(Message::default(), |header, name| header.bytes(4, name.as_bytes()));
        self.frame("OSMHeader", &header.0)
    }

    pub fn frame(self, kind: &str, content: &[u8]) -> Vec<u8> {
        let packed = match self.packing {
            Packing::Zlib => {
                let mut zlib = libdeflater::Compressor::new(libdeflater::CompressionLvl::fastest());
                let mut packed = vec![0; zlib.zlib_compress_bound(content.len())];
                let size = zlib.zlib_compress(content, &mut packed).unwrap();
                packed[..size].to_vec()
            }
            Packing::Lz4 => lz4_flex::block::compress(content),
            _ => content.to_vec(),
        };
        let blob =
            Message::default().number(2, content.len() as u64).bytes(self.packing as u64, &packed);
        let header = Message::default().bytes(1, kind.as_bytes()).number(3, blob.0.len() as u64);
        [&(header.0.len() as u32).to_be_bytes(), &header.0[..], &blob.0].concat()
    }

    fn block(self, group: impl FnOnce(&mut Strings) -> Message) -> Vec<u8> {
        let mut strings = Strings::default();
        let group = group(&mut strings);
        let table = strings
            .1
            .iter()
            .fold(Message::default().bytes(1, b""), |table, text| table.bytes(1, text.as_bytes()));
        let mut block = Message::default().bytes(1, &table.0).bytes(2, &group.0);
        if self.rescaled {
            block = block.number(17, 10).number(19, OFFSET as u64).number(20, -OFFSET as u64);
        }
        self.frame("OSMData", &block.0)
    }

    /// Latitude, then longitude.
    fn steps(self, [lon, lat]: [i64; 2]) -> [i64; 2] {
        if self.rescaled { [lat * 10 - OFFSET / 10, lon * 10 + OFFSET / 10] } else { [lat, lon] }
    }

    fn nodes(self, nodes: &[(i64, [i64; 2], TagList)], strings: &mut Strings) -> Message {
        if self.plain_nodes {
            return nodes.iter().fold(Message::default(), |group, (id, at, tags)| {
                let [lat, lon] = self.steps(*at).map(zigzag);
                group.bytes(1, &strings.object(zigzag(*id), tags).number(8, lat).number(9, lon).0)
            });
        }
        let mut words = Vec::new();
        for (_, _, tags) in nodes {
            words.extend(
                tags.iter().flat_map(|(key, value)| [strings.index(key), strings.index(value)]),
            );
            words.push(0);
        }
        let axis = |axis: usize| nodes.iter().map(move |node| self.steps(node.1)[axis]);
        let dense = Message::default().deltas(1, nodes.iter().map(|node| node.0));
        Message::default().bytes(2, &dense.deltas(8, axis(0)).deltas(9, axis(1)).list(10, words).0)
    }
}

impl Osm {
    pub fn encode(&self, form: Form) -> Vec<u8> {
        [form.header(), self.clone().blocks(form).concat()].concat()
    }

    pub fn blocks(mut self, form: Form) -> Vec<Vec<u8>> {
        let mut locations = HashMap::new();
        if form.locations_on_ways {
            locations.extend(self.nodes.iter().map(|node| (node.0, node.1)));
            self.nodes.retain(|node| !node.2.is_empty());
        }
        let mut random = fastrand::Rng::with_seed(1);
        if form.shuffled {
            random.shuffle(&mut self.nodes);
            random.shuffle(&mut self.ways);
            random.shuffle(&mut self.relations);
        }
        let (size, mut blocks) = (form.block_size.unwrap_or(8000), Vec::new());
        blocks.extend(
            self.nodes.chunks(size).map(|nodes| form.block(|strings| form.nodes(nodes, strings))),
        );
        for ways in self.ways.chunks(size) {
            blocks.push(form.block(|strings| {
                ways.iter().fold(Message::default(), |group, (id, nodes, tags)| {
                    let mut way = strings.object(*id as u64, tags).deltas(8, nodes.iter().copied());
                    if form.locations_on_ways {
                        let at = |node| {
                            form.steps(*locations.get(node).unwrap_or(&[i32::MAX.into(); 2]))
                        };
                        way = way.deltas(9, nodes.iter().map(|node| at(node)[0]));
                        way = way.deltas(10, nodes.iter().map(|node| at(node)[1]));
                    }
                    group.bytes(3, &way.0)
                })
            }));
        }
        for relations in self.relations.chunks(size) {
            blocks.push(form.block(|strings| {
                relations.iter().fold(Message::default(), |group, (id, members, tags)| {
                    let split = || {
                        members.iter().map(|member| match member.0 {
                            OsmId::Node(id) => (id, 0),
                            OsmId::Way(id) => (id, 1),
                            OsmId::Relation(id) => (id, 2),
                        })
                    };
                    let relation = strings.object(*id as u64, tags);
                    let relation =
                        relation.list(8, members.iter().map(|member| strings.index(&member.1)));
                    group.bytes(
                        4,
                        &relation
                            .deltas(9, split().map(|it| it.0))
                            .list(10, split().map(|it| it.1))
                            .0,
                    )
                })
            }));
        }
        if form.shuffled {
            random.shuffle(&mut blocks);
        }
        blocks
    }
}
