//! What a center charges for each person over its capacity.

use std::fmt;
use std::str::FromStr;

use crate::{Amount, Cost, NumberError, Total};

/// The charge per person over capacity. It never falls, and may turn into a hard limit.
///
/// As text it is a number, `hard`, or tiers such as `0:5|20:30|50:hard`: from that many people
/// over capacity, this much each. A fraction of a person pays that fraction. The text leaves out
/// the [step](Self::step), which tables keep in a column of its own.
///
/// ```
/// use catchment_units::{Amount, Penalty};
///
/// let tiers: Penalty = "0:5|20:30|50:hard".parse()?;
/// assert_eq!(tiers.total(Amount::whole(22)).unwrap().to_f64(), 160.0);
/// assert_eq!(tiers.total(Amount::whole(51)), None);
/// # Ok::<(), catchment_units::PenaltyError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Penalty(PenaltyShape);

#[derive(Clone, Debug, PartialEq, Eq)]
enum PenaltyShape {
    Rising {
        first: Cost,
        step: Cost,
    },
    /// Starts increase from zero. Only the last rate may be `None`, which is hard.
    Tiers(Vec<(Amount, Option<Cost>)>),
}

/// A range of overload in which each person pays the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    /// The overload at which the range starts.
    pub from: Amount,
    /// The overload at which it ends, if it does.
    pub until: Option<Amount>,
    /// The charge per person, or `None` beyond a hard limit.
    pub rate: Option<Cost>,
}

/// Why a penalty is not valid. Each message continues a sentence that starts with the penalty.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PenaltyError {
    /// The text has none of the three forms.
    #[error("is not a penalty; use a number, `hard`, or tiers such as 0:5|20:30|50:hard")]
    Unreadable,
    /// A number is out of range.
    #[error("has a number that {0}")]
    Number(NumberError),
    /// A tier charges less than the one before it.
    #[error(
        "falls as the overload grows; each tier must charge at least as much as the one before"
    )]
    Falling,
    /// The tiers do not start at increasing overloads.
    #[error("has tiers out of order; each must start at a larger overload than the one before")]
    Unordered,
    /// A step was given for a penalty that is hard or has tiers.
    #[error("cannot take a step; only a plain number can, so leave the step out")]
    StepWithoutNumber,
}

impl From<NumberError> for PenaltyError {
    fn from(error: NumberError) -> Self {
        match error {
            NumberError::NotANumber => Self::Unreadable,
            other => Self::Number(other),
        }
    }
}

impl Penalty {
    /// Nobody may be over capacity.
    pub fn hard() -> Self {
        Self(PenaltyShape::Tiers(vec![(Amount::ZERO, None)]))
    }

    /// Each person over capacity pays `rate`.
    pub fn constant(rate: Cost) -> Self {
        Self::rising(rate, Cost::ZERO)
    }

    /// The *e*-th person over capacity pays `first + step × (e − 1)`.
    pub fn rising(first: Cost, step: Cost) -> Self {
        Self(PenaltyShape::Rising { first, step })
    }

    /// From each overload on, each person pays its rate; `None` is a hard limit. Overload below the
    /// first tier is free.
    ///
    /// # Errors
    /// If the starts do not increase, or the rates fall.
    pub fn tiers(
        tiers: impl IntoIterator<Item = (Amount, Option<Cost>)>,
    ) -> Result<Self, PenaltyError> {
        let mut tiers: Vec<_> = tiers.into_iter().collect();
        if tiers.first().ok_or(PenaltyError::Unreadable)?.0 != Amount::ZERO {
            tiers.insert(0, (Amount::ZERO, Some(Cost::ZERO)));
        }
        for pair in tiers.windows(2) {
            if pair[0].0 >= pair[1].0 {
                return Err(PenaltyError::Unordered);
            }
            if pair[0].1.is_none_or(|rate| pair[1].1.is_some_and(|next| next < rate)) {
                return Err(PenaltyError::Falling);
            }
        }
        Ok(Self(PenaltyShape::Tiers(tiers)))
    }

    /// Parses the text form, reading each rate with `read_rate`, so that rates can carry a unit.
    ///
    /// # Errors
    /// If the text is no valid penalty.
    pub fn parse_with(
        text: &str,
        read_rate: impl Fn(&str) -> Result<Cost, NumberError>,
    ) -> Result<Self, PenaltyError> {
        let rate = |text: &str| match text.trim() {
            word if word.eq_ignore_ascii_case("hard") => Ok(None),
            number => read_rate(number).map(Some),
        };
        if !text.contains(':') {
            return Ok(rate(text)?.map_or_else(Self::hard, Self::constant));
        }
        let tier = |tier: &str| -> Result<_, PenaltyError> {
            let (start, charge) = tier.split_once(':').ok_or(PenaltyError::Unreadable)?;
            Ok((start.parse()?, rate(charge)?))
        };
        Self::tiers(text.split('|').map(tier).collect::<Result<Vec<_>, _>>()?)
    }

    /// The same first charge, rising by `step` per person.
    ///
    /// # Errors
    /// If the penalty is hard or has tiers, unless `step` is zero.
    pub fn with_step(self, step: Cost) -> Result<Self, PenaltyError> {
        match self.0 {
            PenaltyShape::Rising { first, .. } => Ok(Self::rising(first, step)),
            PenaltyShape::Tiers(_) if step == Cost::ZERO => Ok(self),
            PenaltyShape::Tiers(_) => Err(PenaltyError::StepWithoutNumber),
        }
    }

    /// How much more each person pays than the one before. Zero for a hard or tiered penalty.
    pub fn step(&self) -> Cost {
        match self.0 {
            PenaltyShape::Rising { step, .. } => step,
            PenaltyShape::Tiers(_) => Cost::ZERO,
        }
    }

    /// The largest overload allowed, if there is a hard limit.
    pub fn limit(&self) -> Option<Amount> {
        match &self.0 {
            PenaltyShape::Rising { .. } => None,
            PenaltyShape::Tiers(tiers) => {
                tiers.last().filter(|tier| tier.1.is_none()).map(|tier| tier.0)
            }
        }
    }

    /// The range that applies to the next thousandth of a person, when `overload` (zero or more)
    /// are over capacity already.
    pub fn stretch(&self, overload: Amount) -> Stretch {
        match &self.0 {
            PenaltyShape::Rising { first, step: Cost::ZERO } => {
                Stretch { from: Amount::ZERO, until: None, rate: Some(*first) }
            }
            PenaltyShape::Rising { first, step } => {
                let people = overload.milli() / 1000;
                let rate = step.milli().saturating_mul(people).saturating_add(first.milli());
                Stretch {
                    from: Amount::whole(people),
                    until: Some(Amount::whole(people + 1)),
                    rate: Some(Cost::from_milli(rate)),
                }
            }
            PenaltyShape::Tiers(tiers) => {
                let next = tiers.partition_point(|tier| tier.0 <= overload).max(1);
                let (from, rate) = tiers[next - 1];
                Stretch { from, until: tiers.get(next).map(|tier| tier.0), rate }
            }
        }
    }

    /// What `overload` people over capacity pay together, or `None` if that breaks a hard limit.
    pub fn total(&self, overload: Amount) -> Option<Total> {
        let overload = overload.max(Amount::ZERO);
        match &self.0 {
            PenaltyShape::Rising { first, step } => {
                let (people, part) =
                    (i128::from(overload.milli() / 1000), i128::from(overload.milli() % 1000));
                let steps = people * (people - 1) / 2 * 1000 + people * part;
                Some(
                    overload * *first
                        + Total::from_micro(steps.saturating_mul(step.milli().into())),
                )
            }
            PenaltyShape::Tiers(_) => {
                let (mut paid, mut counted) = (Total::ZERO, Amount::ZERO);
                while counted < overload {
                    let stretch = self.stretch(counted);
                    let end = stretch.until.map_or(overload, |until| until.min(overload));
                    paid += (end - counted) * stretch.rate?;
                    counted = end;
                }
                Some(paid)
            }
        }
    }
}

impl FromStr for Penalty {
    type Err = PenaltyError;
    fn from_str(text: &str) -> Result<Self, PenaltyError> {
        Self::parse_with(text, str::parse)
    }
}

impl fmt::Display for Penalty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            PenaltyShape::Rising { first, .. } => fmt::Display::fmt(first, f),
            PenaltyShape::Tiers(_) if self.limit() == Some(Amount::ZERO) => f.write_str("hard"),
            PenaltyShape::Tiers(tiers) => {
                let tier = |(start, rate): &(Amount, Option<Cost>)| match rate {
                    Some(rate) => format!("{start:#}:{rate:#}"),
                    None => format!("{start:#}:hard"),
                };
                f.write_str(&tiers.iter().map(tier).collect::<Vec<_>>().join("|"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_survives_a_round_trip() {
        for text in ["hard", "12.500", "0:5|20:30.5|50:hard"] {
            assert_eq!(text.parse::<Penalty>().unwrap().to_string(), text);
        }
        assert_eq!("10:HARD".parse::<Penalty>().unwrap().to_string(), "0:0|10:hard");
    }

    #[test]
    fn bad_penalties_name_their_fault() {
        for (text, fault) in [
            ("0:9|5:3", PenaltyError::Falling),
            ("0:hard|5:3", PenaltyError::Falling),
            ("5:1|5:3", PenaltyError::Unordered),
            ("soft", PenaltyError::Unreadable),
            ("-2", PenaltyError::Number(NumberError::Negative)),
        ] {
            assert_eq!(text.parse::<Penalty>(), Err(fault), "{text}");
        }
    }

    #[test]
    fn a_fraction_of_a_person_pays_that_fraction() {
        let penalty = Penalty::rising(Cost::whole(10), Cost::whole(2));
        assert_eq!(
            penalty.total(Amount::from_milli(3_500)).unwrap().to_f64(),
            10.0 + 12.0 + 14.0 + 8.0
        );
    }
}
