//! Where people live.

use catchment_units::{Amount, LonLat};

use crate::{Column, Texts};

/// The demand points, as columns of equal length.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Demand {
    /// The user's ids.
    pub ids: Texts,
    /// The positions, or none at all if the run has no map.
    pub positions: Vec<LonLat>,
    /// The people at each point.
    pub amounts: Vec<Amount>,
    /// Input columns carried through to the outputs.
    pub columns: Vec<Column>,
    /// Groups of people to sum per zone.
    pub groups: Vec<Group>,
    /// The years or grades that each have a capacity. It may be empty.
    pub measures: Vec<Group>,
    /// Which of the two those are.
    pub measure_kind: MeasureKind,
}

/// A count of people, such as an age band, at each demand point.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// The group's name.
    pub name: String,
    /// Its members per demand point, or per row of a file. They are split as the point is.
    pub amounts: Vec<Amount>,
}

impl Group {
    /// A group with these members.
    pub fn new(name: impl Into<String>, amounts: Vec<Amount>) -> Self {
        Self { name: name.into(), amounts }
    }
}

/// What the [measures](Demand::measures) of the demand are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MeasureKind {
    /// A point's people are their mean, and so are a center's overload and penalty.
    #[default]
    Years,
    /// Those are their sum.
    Grades,
}

impl MeasureKind {
    /// What the sum over so many `measures` is divided by.
    pub fn divisor(self, measures: usize) -> i64 {
        if self == Self::Years { measures.max(1) as i64 } else { 1 }
    }

    /// The mean or the sum of `amounts`, to the nearest thousandth.
    pub fn combine(self, amounts: impl ExactSizeIterator<Item = Amount>) -> Amount {
        let divisor = self.divisor(amounts.len());
        Amount::from_milli((amounts.sum::<Amount>().milli() + divisor / 2) / divisor)
    }
}
