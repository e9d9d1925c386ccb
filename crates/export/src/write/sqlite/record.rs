//! One row of a table, in SQLite's record format.

/// Its values are added in the order of the columns.
#[derive(Default)]
pub struct Record {
    /// The type of each value, which also gives its length.
    types: Vec<u8>,
    values: Vec<u8>,
}

impl Record {
    /// Also for an `INTEGER PRIMARY KEY`, whose value is the row's id.
    #[inline]
    pub fn null(&mut self) {
        self.types.push(0);
    }

    #[inline]
    pub fn integer(&mut self, value: u32) {
        let bytes = u64::from(value).to_be_bytes();
        let (kind, length) = if value < 1 << 23 { (3, 3) } else { (5, 6) };
        self.types.push(kind);
        self.values.extend_from_slice(&bytes[8 - length..]);
    }

    #[inline]
    pub fn real(&mut self, value: f64) {
        self.types.push(7);
        self.values.extend_from_slice(&value.to_be_bytes());
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        push_varint(&mut self.types, 13 + 2 * text.len());
        self.values.extend_from_slice(text.as_bytes());
    }

    /// The bytes that `append` adds to a list, or null if it gives `None`.
    #[inline]
    pub fn blob(&mut self, append: impl FnOnce(&mut Vec<u8>) -> Option<()>) {
        let start = self.values.len();
        if append(&mut self.values).is_some() {
            push_varint(&mut self.types, 12 + 2 * (self.values.len() - start));
        } else {
            self.values.truncate(start);
            self.null();
        }
    }

    /// Puts the row into `cell` as a leaf holds it, and is then empty. Returns the length of its
    /// payload, which ends the cell.
    #[inline]
    pub(super) fn move_into(&mut self, id: u32, cell: &mut Vec<u8>) -> usize {
        // The header's length counts itself.
        let header = self.types.len() + varint_length(self.types.len() + 1);
        let header = self.types.len() + varint_length(header);
        let payload = header + self.values.len();
        cell.clear();
        [payload, id as usize, header].into_iter().for_each(|number| push_varint(cell, number));
        cell.append(&mut self.types);
        cell.append(&mut self.values);
        payload
    }
}

#[inline]
fn varint_length(number: usize) -> usize {
    (number | 1).ilog2() as usize / 7 + 1
}

/// Seven bits in each byte, the highest first. `number` is under 2^56.
#[inline]
pub(super) fn push_varint(to: &mut Vec<u8>, number: usize) {
    for place in (1..varint_length(number)).rev() {
        to.push((number >> (7 * place)) as u8 | 0x80);
    }
    to.push(number as u8 & 0x7f);
}
