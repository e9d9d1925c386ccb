//! Fixed-point numbers.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;

/// Why a value is not an [`Amount`] or a [`Cost`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// The text is no number at all.
    #[error("is not a number")]
    NotANumber,
    /// The number is below zero.
    #[error("is negative; use 0 or more")]
    Negative,
    /// The number is above the limit.
    #[error("is too large; the limit is {limit}")]
    TooLarge {
        /// The largest whole number accepted.
        limit: i64,
    },
}

macro_rules! additive {
    ($name:ident) => {
        impl Add for $name {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }
        impl Sub for $name {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }
        impl Neg for $name {
            type Output = Self;
            #[inline]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }
        impl AddAssign for $name {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }
        impl SubAssign for $name {
            #[inline]
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }
        impl Sum for $name {
            fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
                items.fold(Self::ZERO, Add::add)
            }
        }
        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }
    };
}

macro_rules! thousandths {
    ($(#[$doc:meta])* $name:ident, $limit:expr) => {
        $(#[$doc])*
        ///
        /// It prints with exactly three decimals; `{:#}` leaves out trailing zeros.
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(i64);

        impl $name {
            /// Nothing.
            pub const ZERO: Self = Self(0);
            /// The largest value accepted as input.
            pub const MAX: Self = Self::whole($limit);

            /// A whole number of units.
            #[inline]
            pub const fn whole(units: i64) -> Self {
                Self(units.saturating_mul(1000))
            }

            /// A number of thousandths.
            #[inline]
            pub const fn from_milli(thousandths: i64) -> Self {
                Self(thousandths)
            }

            /// The value in thousandths.
            #[inline]
            pub const fn milli(self) -> i64 {
                self.0
            }

            /// Rounds to the nearest thousandth.
            ///
            /// # Errors
            /// If `value` is negative, above [`Self::MAX`] or not a number.
            pub fn from_f64(value: f64) -> Result<Self, NumberError> {
                if value.is_nan() {
                    Err(NumberError::NotANumber)
                } else if value < 0.0 {
                    Err(NumberError::Negative)
                } else if value > Self::MAX.to_f64() {
                    Err(NumberError::TooLarge { limit: $limit })
                } else {
                    Ok(Self((value * 1000.0).round() as i64))
                }
            }

            /// The value in units.
            #[inline]
            pub fn to_f64(self) -> f64 {
                self.0 as f64 / 1000.0
            }
        }

        impl FromStr for $name {
            type Err = NumberError;
            fn from_str(text: &str) -> Result<Self, NumberError> {
                Self::from_f64(text.trim().parse().map_err(|_| NumberError::NotANumber)?)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write_decimal(f, self.0.into(), 3)
            }
        }

        additive!($name);
    };
}

thousandths!(
    /// A number of people, exact to a thousandth.
    Amount,
    100_000_000_000
);
thousandths!(
    /// A cost, penalty or price per person, exact to a thousandth of a minute, meter or other unit.
    Cost,
    1_000_000_000_000
);

impl Amount {
    /// One person.
    pub const ONE: Self = Self::whole(1);

    /// Whether this is a whole number of people.
    pub const fn is_whole(self) -> bool {
        self.0 % 1000 == 0
    }

    /// The least whole number of people that is no fewer.
    #[must_use]
    pub const fn rounded_up(self) -> Self {
        Self::whole((self.0 + 999).div_euclid(1000))
    }

    /// Divides this amount in proportion to `weights`, so that the parts add up to it exactly.
    ///
    /// Each part is within a thousandth of its true share. Returns `None` unless the weights are
    /// finite, none is negative and one is above zero.
    pub fn apportion(self, weights: &[f64]) -> Option<Vec<Self>> {
        let sum: f64 = weights.iter().sum();
        if !(sum > 0.0 && sum.is_finite()) || weights.iter().any(|&weight| weight < 0.0) {
            return None;
        }
        // Rounding the running total spreads the remainders evenly along the list.
        let (mut weight_so_far, mut given) = (0.0, 0);
        let parts = weights.iter().map(|weight| {
            weight_so_far += weight;
            let due = (self.0 as f64 * (weight_so_far / sum)).round() as i64;
            Self(due - std::mem::replace(&mut given, due))
        });
        Some(parts.collect())
    }
}

impl Cost {
    /// The largest cost of one trip, which lets a cost matrix use 32 bits per pair.
    pub const MAX_TRIP: Self = Self::whole(4_000_000);
}

/// A sum of amounts times costs, exact to a millionth.
///
/// It prints with three decimals, or with six where three would round.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Total(i128);

impl Total {
    /// Nothing.
    pub const ZERO: Self = Self(0);

    /// A number of millionths.
    pub const fn from_micro(millionths: i128) -> Self {
        Self(millionths)
    }

    /// The value in millionths.
    pub const fn micro(self) -> i128 {
        self.0
    }

    /// The value in person-units.
    pub fn to_f64(self) -> f64 {
        self.0 as f64 / 1e6
    }
}

additive!(Total);

impl Mul<Cost> for Amount {
    type Output = Total;
    #[inline]
    fn mul(self, cost: Cost) -> Total {
        Total(i128::from(self.0) * i128::from(cost.0))
    }
}

impl fmt::Display for Total {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 % 1000 {
            0 => write_decimal(f, self.0 / 1000, 3),
            _ => write_decimal(f, self.0, 6),
        }
    }
}

fn write_decimal(f: &mut fmt::Formatter<'_>, scaled: i128, decimals: usize) -> fmt::Result {
    let (size, one) = (scaled.unsigned_abs(), 10u128.pow(decimals as u32));
    let text = format!("{}.{:0decimals$}", size / one, size % one);
    let text = if f.alternate() { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    f.pad_integral(scaled >= 0, "", text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_print_exactly() {
        assert_eq!(Amount::from_milli(1_050).to_string(), "1.050");
        assert_eq!(Cost::from_milli(-7).to_string(), "-0.007");
        assert_eq!(format!("{:#} {:#}", Amount::whole(200), Cost::from_milli(2_500)), "200 2.5");
        assert_eq!((Amount::from_milli(1) * Cost::from_milli(1_001)).to_string(), "0.001001");
    }

    #[test]
    fn bad_numbers_are_refused() {
        assert_eq!("-1".parse::<Amount>(), Err(NumberError::Negative));
        assert_eq!("NaN".parse::<Amount>(), Err(NumberError::NotANumber));
        assert!(matches!("1e300".parse::<Cost>(), Err(NumberError::TooLarge { .. })));
        assert_eq!(" 0.0126 ".parse(), Ok(Cost::from_milli(13)));
    }

    #[test]
    fn apportioning_keeps_the_total() {
        let parts = Amount::ONE.apportion(&[1.0, 0.0, 1.0, 1.0]).unwrap();
        assert_eq!(parts, [333, 0, 334, 333].map(Amount::from_milli));
        assert_eq!(Amount::ONE.apportion(&[0.0]), None);
    }
}
