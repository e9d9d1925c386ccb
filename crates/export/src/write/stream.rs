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

/// The eight digits of a number under 10^8, one in each byte, the first in the lowest. Each step
/// divides all the parts of the word at once.
#[inline]
fn digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let high = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = high | ((fours - 100 * high) << 16);
    let high = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    high | ((twos - 10 * high) << 8)
}

/// Appends the first `count` of `digits`. All are copied, since copying a few would take a call.
#[inline]
fn push_digits(to: &mut Vec<u8>, digits: u64, count: usize) {
    let end = to.len() + count;
    to.extend_from_slice(&(digits | u64::from_le_bytes([b'0'; 8])).to_le_bytes());
    to.truncate(end);
}

/// Appends all of `scaled` up to its point, and returns its `DECIMALS`, which are one to eight.
#[inline]
fn push_whole<const DECIMALS: usize>(to: &mut Vec<u8>, scaled: i64) -> u64 {
    let (size, one) = (scaled.unsigned_abs(), 10u64.pow(DECIMALS as u32));
    if scaled < 0 {
        to.push(b'-');
    }
    match size / one {
        whole @ ..100_000_000 => {
            let zeros = (digits(whole).trailing_zeros() as usize / 8).min(7);
            push_digits(to, digits(whole) >> (8 * zeros), 8 - zeros);
        }
        whole => to.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes()),
    }
    to.push(b'.');
    digits(size % one) >> (8 * (8 - DECIMALS))
}

/// Appends `scaled` divided by ten to the power of `DECIMALS`, with all its decimals.
#[inline]
pub fn push_decimal<const DECIMALS: usize>(to: &mut Vec<u8>, scaled: i64) {
    let decimals = push_whole::<DECIMALS>(to, scaled);
    push_digits(to, decimals, DECIMALS);
}

/// Appends `scaled` as [`push_decimal`] does, with no zeros at the end but one after the point.
#[inline]
pub fn push_trimmed<const DECIMALS: usize>(to: &mut Vec<u8>, scaled: i64) {
    let decimals = push_whole::<DECIMALS>(to, scaled);
    push_digits(to, decimals, 8 - (decimals | 1).leading_zeros() as usize / 8);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_agree_with_the_library() {
        let sizes = (0..19).flat_map(|power| [-1, 0, 1].map(|step| 10i64.pow(power) + step));
        let spread = (0..20_000).map(|step: i64| step.pow(3) * 7);
        for scaled in sizes.chain(spread).flat_map(|it| [it, -it]).chain([i64::MIN, i64::MAX]) {
            let (sign, size) = (if scaled < 0 { "-" } else { "" }, scaled.unsigned_abs());
            let (mut all, mut trimmed) = (Vec::new(), Vec::new());
            push_decimal::<3>(&mut all, scaled);
            assert_eq!(all, format!("{sign}{}.{:03}", size / 1000, size % 1000).as_bytes());
            push_trimmed::<7>(&mut trimmed, scaled);
            let decimals = format!("{:07}", size % 10_000_000);
            let expected =
                format!("{sign}{}.{:0<1}", size / 10_000_000, decimals.trim_end_matches('0'));
            assert_eq!(trimmed, expected.as_bytes());
        }
    }
}
