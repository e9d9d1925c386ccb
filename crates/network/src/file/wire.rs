//! The protocol buffer wire format, for the frames around blocks and for keeping node lists packed.

/// The bytes are not what the format allows.
#[derive(Clone, Copy, Debug)]
pub struct Malformed;

pub type WireResult<T> = Result<T, Malformed>;

pub enum WireValue<'a> {
    Number(u64),
    Bytes(&'a [u8]),
    Fixed,
}

/// The unread part of a message or of a packed list.
#[derive(Clone, Copy, Default)]
pub struct WireReader<'a>(pub &'a [u8]);

impl<'a> WireReader<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub fn number(&mut self) -> WireResult<u64> {
        if let [byte @ ..0x80, rest @ ..] = self.0 {
            self.0 = rest;
            return Ok((*byte).into());
        }
        let mut value = 0;
        for (index, &byte) in self.0.iter().take(10).enumerate() {
            value |= u64::from(byte & 0x7f) << (7 * index);
            if byte < 0x80 {
                self.0 = &self.0[index + 1..];
                return Ok(value);
            }
        }
        Err(Malformed)
    }

    /// Adds the next signed difference to `sum`, and returns the result.
    #[inline(always)]
    fn delta(&mut self, sum: &mut i64) -> WireResult<i64> {
        *sum = sum.wrapping_add(signed(self.number()?));
        Ok(*sum)
    }

    /// The values of a list of signed differences, as far as it is well formed.
    pub fn sums(mut self) -> impl Iterator<Item = i64> + use<'a> {
        let mut sum = 0;
        std::iter::from_fn(move || self.delta(&mut sum).ok())
    }

    #[inline]
    fn take(&mut self, length: u64) -> WireResult<&'a [u8]> {
        let length = usize::try_from(length).map_err(|_| Malformed)?;
        self.0.split_off(..length).ok_or(Malformed)
    }

    /// The next field's number and value.
    #[inline(always)]
    pub fn field(&mut self) -> WireResult<Option<(u64, WireValue<'a>)>> {
        if self.is_empty() {
            return Ok(None);
        }
        let key = self.number()?;
        let value = match key & 7 {
            0 => WireValue::Number(self.number()?),
            2 => {
                let length = self.number()?;
                WireValue::Bytes(self.take(length)?)
            }
            1 => self.take(8).map(|_| WireValue::Fixed)?,
            5 => self.take(4).map(|_| WireValue::Fixed)?,
            _ => return Err(Malformed),
        };
        Ok(Some((key >> 3, value)))
    }

    /// The message from the start of its first field with this `number`, and that field's bytes.
    pub fn find(mut self, number: u64) -> Option<(&'a [u8], &'a [u8])> {
        loop {
            let start = self.0;
            if let (field, WireValue::Bytes(bytes)) = self.field().ok()??
                && field == number
            {
                return Some((start, bytes));
            }
        }
    }
}

/// Undoes zigzag encoding.
#[inline]
fn signed(number: u64) -> i64 {
    (number >> 1).cast_signed() ^ -(number & 1).cast_signed()
}

pub fn push_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Appends a list that [`WireReader::sums`] reads back.
pub fn push_differences(bytes: &mut Vec<u8>, values: impl IntoIterator<Item = i64>) {
    let mut last = 0;
    for value in values {
        let step = value.wrapping_sub(last);
        push_number(bytes, (step << 1 ^ step >> 63).cast_unsigned());
        last = value;
    }
}
