//! Reads the blocks of a PBF file in parallel, holding one block per thread.
//!
//! osmpbf finds the blocks. They are inflated here, since it knows no lz4 and its zlib is slower.

use std::cmp::Reverse;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use catchment_units::Watch;
use osmpbf::{BlobReader, BlobType};
use rayon::prelude::*;

use super::block;
use super::visitor::Visitor;
use super::wire::{Malformed, WireReader, WireValue};
use crate::{Error, FileFault};

/// The format's own limit, before and after compression.
const MAX_BLOCK_BYTES: u64 = 32 << 20;

const REORDERED_BLOCKS: usize = 64;

struct Blob {
    is_header: bool,
    /// Where its frame starts, for messages.
    start: u64,
    end: u64,
    size: u64,
}

pub struct Pbf {
    path: PathBuf,
    file: Mutex<File>,
    data: Vec<Blob>,
    pub length: u64,
    pub(super) timestamp: Option<i64>,
}

impl Pbf {
    /// Checks the file's headers, and finds its data blocks.
    pub fn open(path: &Path, file: File, length: u64) -> Result<Self, FileFault> {
        let (headers, data): (Vec<_>, Vec<_>) =
            find_blobs(&file, length)?.into_iter().partition(|blob| blob.is_header);
        let file = Mutex::new(file);
        let mut timestamp = None;
        for blob in &headers {
            let header = block::header(Inflater::default().block(&file, blob)?);
            let header = header.map_err(blob.damaged())?;
            check_features(header.required_features())?;
            timestamp = timestamp.max(header.osmosis_replication_timestamp());
        }
        Ok(Self { path: path.into(), file, data, length, timestamp })
    }

    pub fn block_count(&self) -> usize {
        self.data.len()
    }

    /// Decodes each of `blocks` into a fresh visitor, and returns what `finish` makes of each.
    pub fn read<V: Visitor, T: Send>(
        &self,
        blocks: impl IntoParallelIterator<Item = usize, Iter: IndexedParallelIterator>,
        watch: Watch,
        visitor: impl Fn() -> V + Sync,
        finish: impl Fn(V) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let in_file = |fault| Error::File { path: self.path.clone(), fault };
        let mut queue: Vec<(usize, usize)> = blocks.into_par_iter().enumerate().collect();
        // Large blocks go first, so that the threads end together. Reading still moves forward.
        for near in queue.chunks_mut(REORDERED_BLOCKS) {
            near.sort_by_key(|&(_, index)| Reverse(self.data[index].size));
        }
        let decode = |inflater: &mut Inflater, turn: usize, index: usize| {
            watch.reached(turn as f64 / queue.len() as f64)?;
            let (blob, mut visitor) = (&self.data[index], visitor());
            let bytes = inflater.block(&self.file, blob).map_err(in_file)?;
            block::decode(bytes, &mut visitor).map_err(blob.damaged()).map_err(in_file)?;
            Ok(finish(visitor))
        };
        let begun = AtomicUsize::new(0);
        let work = |_| {
            let (mut inflater, mut results) = (Inflater::default(), Vec::new());
            while let turn = begun.fetch_add(1, Ordering::Relaxed)
                && let Some(&(place, index)) = queue.get(turn)
            {
                results.push((place, decode(&mut inflater, turn, index)));
            }
            results
        };
        let workers = (0..rayon::current_num_threads()).into_par_iter().with_max_len(1);
        let mut results: Vec<_> = workers.flat_map_iter(work).collect();
        // In the file's order again, so that the fault reported is the first.
        results.sort_by_cached_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }
}

fn find_blobs(mut file: &File, length: u64) -> Result<Vec<Blob>, FileFault> {
    file.rewind()?;
    let mut reader = BlobReader::new(std::io::BufReader::with_capacity(256, file));
    let (mut blobs, mut start) = (Vec::new(), 0);
    while start < length {
        let Some(Ok((header, _))) = reader.next_header_skip_blob() else {
            // A frame's header is a few dozen bytes long.
            let at_the_end = length - start < 64;
            return Err(if at_the_end {
                FileFault::Truncated(start)
            } else {
                FileFault::Damaged(start)
            });
        };
        let size =
            u64::try_from(header.get_blob_size()).ok().filter(|&size| size <= MAX_BLOCK_BYTES);
        let (Some(size), Ok(end)) = (size, reader.seek_raw(SeekFrom::Current(0))) else {
            return Err(FileFault::Damaged(start));
        };
        if end > length {
            return Err(FileFault::Truncated(start));
        }
        match header.blob_type() {
            BlobType::OsmHeader => blobs.push(Blob { is_header: true, start, end, size }),
            BlobType::OsmData => blobs.push(Blob { is_header: false, start, end, size }),
            // The format lets other blocks be skipped, but this is a data block with a bad byte.
            BlobType::Unknown(name) if strsim::levenshtein(name, "OSMData") <= 2 => {
                return Err(FileFault::Damaged(start));
            }
            BlobType::Unknown(_) => {}
        }
        start = end;
    }
    Ok(blobs)
}

fn check_features(required: &[String]) -> Result<(), FileFault> {
    required.iter().try_for_each(|feature| match feature.as_str() {
        "OsmSchema-V0.6" | "DenseNodes" | "LocationsOnWays" | "Sort.Type_then_ID" => Ok(()),
        "HistoricalInformation" => Err(FileFault::History),
        other => Err(FileFault::Feature(other.chars().take(60).collect())),
    })
}

impl Blob {
    fn damaged(&self) -> impl Fn(Malformed) -> FileFault {
        |Malformed| FileFault::Damaged(self.start)
    }
}

/// One thread's buffers.
#[derive(Default)]
struct Inflater {
    zlib: libdeflater::Decompressor,
    packed: Vec<u8>,
    plain: Vec<u8>,
}

impl Inflater {
    fn block(&mut self, file: &Mutex<File>, blob: &Blob) -> Result<&mut [u8], FileFault> {
        self.packed.resize(blob.size as usize, 0);
        {
            let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(blob.end - blob.size))?;
            file.read_exact(&mut self.packed)?;
        }
        let (mut message, mut size, mut content) = (WireReader(&self.packed), 0, None);
        while let Some(field) = message.field().map_err(blob.damaged())? {
            match field {
                (2, WireValue::Number(number @ ..=MAX_BLOCK_BYTES)) => size = number as usize,
                (kind @ (1 | 3..=7), WireValue::Bytes(bytes)) => content = Some((kind, bytes)),
                _ => {}
            }
        }
        if self.plain.len() < size {
            self.plain = vec![0; size];
        }
        let written = match content {
            Some((1, raw)) => {
                raw.clone_into(&mut self.plain);
                return Ok(&mut self.plain);
            }
            Some((3, zlib)) => self.zlib.zlib_decompress(zlib, &mut self.plain[..size]).ok(),
            Some((6, lz4)) => lz4_flex::block::decompress_into(lz4, &mut self.plain[..size]).ok(),
            Some((4, _)) => return Err(FileFault::Compression("lzma")),
            Some((5, _)) => return Err(FileFault::Compression("bzip2")),
            Some(_) => return Err(FileFault::Compression("zstd")),
            None => None,
        };
        (written == Some(size))
            .then(|| &mut self.plain[..size])
            .ok_or(FileFault::Damaged(blob.start))
    }
}
