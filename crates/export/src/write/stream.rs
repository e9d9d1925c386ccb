//! Formats rows on all threads and writes them in order.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use crc32fast::Hasher;
use rayon::prelude::*;

/// Enough to tell whether a file has been edited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    pub bytes: u64,
    pub crc: u32,
}

impl Stamp {
    fn add(&mut self, bytes: &[u8]) {
        let mut hasher = Hasher::new_with_initial(self.crc);
        hasher.update(bytes);
        *self = Self { bytes: self.bytes + bytes.len() as u64, crc: hasher.finalize() };
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        let (mut file, mut stamp, mut buffer) =
            (File::open(path)?, Self::default(), vec![0; 1 << 17]);
        loop {
            match file.read(&mut buffer)? {
                0 => return Ok(stamp),
                count => stamp.add(&buffer[..count]),
            }
        }
    }
}

/// A file being written.
pub struct Stream {
    file: File,
    pub stamp: Stamp,
}

impl Stream {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(Self { file: File::create(path)?, stamp: Stamp::default() })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stamp.add(bytes);
        self.file.write_all(bytes)
    }

    /// Writes `count` rows, which `format` appends to a buffer `chunk` at a time.
    pub fn write_rows(
        &mut self,
        count: usize,
        chunk: usize,
        format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
    ) -> io::Result<()> {
        let refill = |rows, buffer: &mut Vec<u8>| {
            buffer.clear();
            format(rows, buffer);
        };
        in_order(count, chunk, refill, |buffer| self.write(buffer))
    }
}

/// Has `refill` put `count` rows into buffers, `chunk` at a time, and gives each buffer to `write`.
/// One batch of chunks is written while the next is filled, so memory does not grow with the file.
pub fn in_order<Buffer: Default + Send>(
    count: usize,
    chunk: usize,
    refill: impl Fn(Range<usize>, &mut Buffer) + Sync,
    mut write: impl FnMut(&mut Buffer) -> io::Result<()> + Send,
) -> io::Result<()> {
    let batch = 2 * rayon::current_num_threads();
    let (mut ready, mut filling) = (Vec::new(), Vec::new());
    for first in (0..count).step_by(batch * chunk).chain([count]) {
        filling.resize_with((count - first).div_ceil(chunk).min(batch), Buffer::default);
        let fill = |(place, buffer): (usize, &mut Buffer)| {
            let start = first + place * chunk;
            refill(start..(start + chunk).min(count), buffer);
        };
        let (written, ()) = rayon::join(
            || ready.iter_mut().try_for_each(&mut write),
            || filling.par_iter_mut().enumerate().for_each(fill),
        );
        written?;
        std::mem::swap(&mut ready, &mut filling);
    }
    Ok(())
}
