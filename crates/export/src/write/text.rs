//! Numbers and texts as bytes, for millions of rows.

use catchment_units::rounded;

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

/// What turns [`digits`] into text.
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// Appends the first `count` of `bytes`. All are copied, since copying a few would take a call.
#[inline]
fn push_first<const ALL: usize>(to: &mut Vec<u8>, bytes: &[u8; ALL], count: usize) {
    let end = to.len() + count;
    to.extend_from_slice(bytes);
    to.truncate(end);
}

#[inline]
fn push_bytes(to: &mut Vec<u8>, bytes: u64, count: usize) {
    push_first(to, &bytes.to_le_bytes(), count);
}

/// A text that is appended very often.
pub struct Refrain {
    text: String,
    start: [u8; Self::SHORT],
}

impl Refrain {
    const SHORT: usize = 48;

    pub fn new(text: String) -> Self {
        Self { start: std::array::from_fn(|at| *text.as_bytes().get(at).unwrap_or(&0)), text }
    }

    #[inline]
    pub fn push(&self, to: &mut Vec<u8>) {
        match self.text.len() {
            count @ ..=Self::SHORT => push_first(to, &self.start, count),
            _ => to.extend_from_slice(self.text.as_bytes()),
        }
    }
}

/// Appends `number` in digits.
#[inline]
pub fn push_integer(to: &mut Vec<u8>, number: u64) {
    if number >= 100_000_000 {
        return to.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
    let digits = digits(number);
    let zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
    push_bytes(to, (digits | ZEROS) >> (8 * zeros), 8 - zeros);
}

/// Appends all of `scaled` up to its point, and returns its `DECIMALS`, which are one to eight.
#[inline]
fn push_whole<const DECIMALS: usize>(to: &mut Vec<u8>, scaled: i64) -> u64 {
    let (size, one) = (scaled.unsigned_abs(), 10u64.pow(DECIMALS as u32));
    if let whole @ ..100 = size / one {
        let (sign, tens) = (u64::from(scaled < 0), u64::from(whole >= 10));
        let text = ((whole / 10) | ((whole % 10) << 8)) + u64::from_le_bytes(*b"00.\0\0\0\0\0");
        // Drops a leading zero, and makes room for a sign.
        let text = (text >> (8 - 8 * tens) << (8 * sign)) | (sign * u64::from(b'-'));
        push_bytes(to, text, (2 + sign + tens) as usize);
    } else {
        to.extend((scaled < 0).then_some(b'-'));
        push_integer(to, size / one);
        to.push(b'.');
    }
    digits(size % one) >> (8 * (8 - DECIMALS))
}

/// Appends `scaled` divided by ten to the power of `DECIMALS`, with all its decimals.
#[inline]
pub fn push_decimal<const DECIMALS: usize>(to: &mut Vec<u8>, scaled: i64) {
    let decimals = push_whole::<DECIMALS>(to, scaled);
    push_bytes(to, decimals | ZEROS, DECIMALS);
}

/// Appends `scaled` as [`push_decimal`] does, with no zeros at the end but one after the point.
#[inline]
pub fn push_trimmed<const DECIMALS: usize>(to: &mut Vec<u8>, scaled: i64) {
    let decimals = push_whole::<DECIMALS>(to, scaled);
    push_bytes(to, decimals | ZEROS, 8 - (decimals | 1).leading_zeros() as usize / 8);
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
            let mut whole = Vec::new();
            push_integer(&mut whole, size);
            assert_eq!(whole, size.to_string().as_bytes());
            push_trimmed::<7>(&mut trimmed, scaled);
            let decimals = format!("{:07}", size % 10_000_000);
            let expected =
                format!("{sign}{}.{:0<1}", size / 10_000_000, decimals.trim_end_matches('0'));
            assert_eq!(trimmed, expected.as_bytes());
        }
    }
}
