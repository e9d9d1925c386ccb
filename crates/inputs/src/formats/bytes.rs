//! Reads binary formats without trusting the counts in them.

use geo::Coord;

/// The unread part of a record. Each method gives `None` if too little is left.
pub(super) struct Bytes<'a> {
    rest: &'a [u8],
    pub big_endian: bool,
}

impl<'a> Bytes<'a> {
    pub fn new(rest: &'a [u8]) -> Self {
        Self { rest, big_endian: false }
    }

    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    fn little_endian<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = *self.take(N)?.first_chunk()?;
        if self.big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    pub fn u8(&mut self) -> Option<u8> {
        self.take(1)?.first().copied()
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.little_endian().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.little_endian().map(u32::from_le_bytes)
    }

    /// The number of items that follow, if that many of at least `size` bytes can.
    pub fn count(&mut self, size: usize) -> Option<usize> {
        self.u32().map(|count| count as usize).filter(|&count| count <= self.rest.len() / size)
    }

    /// Two numbers, skipping `extra` more.
    pub fn coord(&mut self, extra: usize) -> Option<Coord> {
        let mut number = || self.little_endian().map(f64::from_le_bytes);
        let coord = Coord { x: number()?, y: number()? };
        self.take(8 * extra).map(|_| coord)
    }
}
