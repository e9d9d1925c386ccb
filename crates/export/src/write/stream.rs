//! Formats rows on all threads and writes them in order.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use catchment_units::rounded;
use rayon::prelude::*;

/// Enough to tell whether a file has been edited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    pub bytes: u64,
    pub crc: u32,
}

impl Stamp {
    fn add(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.crc);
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

    /// Writes `count` rows, which `format` appends to a buffer `chunk` at a time. One batch of
    /// chunks is written while the next is formatted, so memory does not grow with the file.
    pub fn write_rows(
        &mut self,
        count: usize,
        chunk: usize,
        format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
    ) -> io::Result<()> {
        let batch = 2 * rayon::current_num_threads();
        let (mut ready, mut filling) = (vec![Vec::new(); batch], vec![Vec::new(); batch]);
        for first in (0..count).step_by(batch * chunk).chain([count]) {
            let fill = |(place, buffer): (usize, &mut Vec<u8>)| {
                let start = first + place * chunk;
                buffer.clear();
                format(start.min(count)..(start + chunk).min(count), buffer);
            };
            let (written, ()) = rayon::join(
                || ready.iter().try_for_each(|buffer| self.write(buffer)),
                || filling.par_iter_mut().enumerate().for_each(fill),
            );
            written?;
            std::mem::swap(&mut ready, &mut filling);
        }
        Ok(())
    }
}

/// Appends `scaled` divided by ten to the power of `DECIMALS`, with all its decimals.
#[inline]
pub fn push_decimal<const DECIMALS: usize>(to: &mut Vec<u8>, scaled: i64) {
    const LONGEST: usize = 24;
    let one = 10u64.pow(DECIMALS as u32);
    let (mut whole, mut fraction) =
        (scaled.unsigned_abs() / one, (scaled.unsigned_abs() % one) as u32);
    let (start, sign) = (to.len(), usize::from(scaled < 0));
    let point = sign + whole.max(1).ilog10() as usize + 1;
    // Digits are written in place, since copying a few bytes would take a call.
    to.extend_from_slice(&[b'-'; LONGEST]);
    let text = &mut to[start..];
    for digit in text[sign..point].iter_mut().rev() {
        (*digit, whole) = (b'0' + (whole % 10) as u8, whole / 10);
    }
    text[point] = b'.';
    for digit in text[point + 1..][..DECIMALS].iter_mut().rev() {
        (*digit, fraction) = (b'0' + (fraction % 10) as u8, fraction / 10);
    }
    to.truncate(start + point + 1 + DECIMALS);
}

/// Appends `scaled` as [`push_decimal`] does, with no zeros at the end but one after the point.
#[inline]
pub fn push_trimmed<const DECIMALS: usize>(to: &mut Vec<u8>, scaled: i64) {
    push_decimal::<DECIMALS>(to, scaled);
    while let [.., b'0'..=b'9', b'0'] = to[..] {
        to.pop();
    }
}

/// Appends degrees rounded to `DECIMALS`, as [`push_trimmed`] does.
#[inline]
pub fn push_degrees<const DECIMALS: usize>(to: &mut Vec<u8>, degrees: f64) {
    push_trimmed::<DECIMALS>(to, rounded(degrees * 10u64.pow(DECIMALS as u32) as f64));
}

/// Whether `text` has a byte that `special` flags. It is quicker than comparing each byte in turn.
#[inline]
pub fn has_any(text: &str, special: &[bool; 256]) -> bool {
    text.bytes().fold(false, |found, byte| found | special[usize::from(byte)])
}

/// The table for [`has_any`] that flags `bytes` and every control character.
pub const fn controls_and(bytes: &[u8]) -> [bool; 256] {
    let (mut special, mut place) = ([false; 256], 0);
    while place < 32 + bytes.len() {
        special[if place < 32 { place } else { bytes[place - 32] as usize }] = true;
        place += 1;
    }
    special
}
