//! Formats rows on all threads and writes them in order.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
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
        /// The bytes that one thread reads in a row.
        const PART: u64 = 16 << 20;
        let of_part = |part: u64| {
            let (mut file, mut hasher) = (File::open(path)?, Hasher::new());
            file.seek(SeekFrom::Start(part * PART))?;
            let (mut rest, mut buffer) = (file.take(PART), vec![0; 1 << 17]);
            while let count @ 1.. = rest.read(&mut buffer)? {
                hasher.update(&buffer[..count]);
            }
            Ok(hasher)
        };
        let bytes = std::fs::metadata(path)?.len();
        let parts: io::Result<Vec<_>> = (0..=bytes / PART).into_par_iter().map(of_part).collect();
        let mut whole = Hasher::new();
        parts?.iter().for_each(|part| whole.combine(part));
        Ok(Self { bytes, crc: whole.finalize() })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_read_in_parts_has_the_stamp_of_its_stream() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        let mut stream = Stream::create(&path).unwrap();
        assert_eq!(Stamp::of_file(&path).unwrap(), stream.stamp);
        for byte in 0..40 {
            stream.write(&vec![byte; 1_000_003]).unwrap();
        }
        assert_eq!(Stamp::of_file(&path).unwrap(), stream.stamp);
    }
}
