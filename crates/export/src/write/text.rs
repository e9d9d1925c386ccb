//! Exact decimals as text.

use catchment_units::rounded;

/// Appends `scaled` divided by ten to the power of `DECIMALS`, with all its decimals.
pub fn push_decimal<const DECIMALS: u32>(to: &mut Vec<u8>, scaled: i64) {
    let (size, one) = (scaled.unsigned_abs(), 10u64.pow(DECIMALS));
    let mut digits = itoa::Buffer::new();
    // The added one keeps the zeros after the point.
    let digits = digits.format(if size < one { one + size } else { size }).as_bytes();
    let (whole, decimals) = digits.split_at(digits.len() - DECIMALS as usize);
    to.extend((scaled < 0).then_some(b'-'));
    to.extend_from_slice(if size < one { b"0" } else { whole });
    to.push(b'.');
    to.extend_from_slice(decimals);
}

/// Appends `scaled` as [`push_decimal`] does, with no zeros at the end but one after the point.
pub fn push_trimmed<const DECIMALS: u32>(to: &mut Vec<u8>, scaled: i64) {
    push_decimal::<DECIMALS>(to, scaled);
    while to.ends_with(b"0") && !to.ends_with(b".0") {
        to.pop();
    }
}

/// Appends degrees rounded to `DECIMALS`, as [`push_trimmed`] does.
pub fn push_degrees<const DECIMALS: u32>(to: &mut Vec<u8>, degrees: f64) {
    push_trimmed::<DECIMALS>(to, rounded(degrees * 10u64.pow(DECIMALS) as f64));
}
