//! Whole numbers from fractions. On x86, `round` and `floor` are calls into a library.

/// As `value.round() as i64`, for sizes under 2^52.
#[inline]
pub fn rounded(value: f64) -> i64 {
    (value + 0.5f64.next_down().copysign(value)) as i64
}

/// As `value.floor() as i32`, within the range of that type.
#[inline]
pub fn floored(value: f64) -> i32 {
    let toward_zero = value as i32;
    toward_zero.saturating_sub(i32::from(f64::from(toward_zero) > value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_library_around_every_half() {
        for half in (-2000..2000).chain([1 << 30]).map(|halves| f64::from(halves) / 2.0) {
            for value in [half.next_down(), half, half.next_up()] {
                assert_eq!(
                    (rounded(value), floored(value)),
                    (value.round() as i64, value.floor() as i32)
                );
            }
        }
    }
}
