//! When people travel.

use std::fmt;
use std::ops::{Add, RangeInclusive, Sub};
use std::str::FromStr;

use catchment_units::Cost;
use jiff::civil::{Date, DateTime};

/// A time of the day of travel, or a span of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Seconds(pub i32);

impl Seconds {
    pub const DAY: Self = Self(86_400);

    pub const fn minutes(count: i32) -> Self {
        Self(60 * count)
    }
}

impl Add for Seconds {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Seconds {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let minute = self.0.rem_euclid(Self::DAY.0) / 60;
        write!(f, "{:02}:{:02}", minute / 60, minute % 60)
    }
}

/// A date and a whole minute, on the clocks of the timetable. It is read from `2019-05-13 08:30`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment(DateTime);

impl FromStr for Moment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().replace('T', " ");
        let forms = ["%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:00"];
        let read = forms.iter().find_map(|form| DateTime::strptime(form, &text).ok());
        read.filter(|moment| (1900..9999).contains(&moment.year()))
            .map(Self)
            .ok_or("is not a date and a whole minute, such as \"2027-03-02 08:30\"")
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.strftime("%Y-%m-%d %H:%M").fmt(f)
    }
}

/// Which end of a trip has a set time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// People leave home in the window that starts then.
    Depart(Moment),
    /// They must be at the center in the window that ends then.
    Arrive(Moment),
}

/// What the cost of a trip means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Query {
    /// When people travel.
    pub timing: Timing,
    /// How many whole minutes are tried: one or more.
    pub window: usize,
    /// Which of those trips counts, from 1 to 100.
    pub percentile: usize,
    /// How many vehicles a trip may use: one or more.
    pub max_rides: usize,
}

impl Query {
    /// The longest walk to the first stop, and from the last.
    pub const END_WALK: Cost = Cost::whole(20);
    /// The longest walk between two rides.
    pub const CHANGE_WALK: Cost = Cost::whole(10);

    fn moment(&self) -> DateTime {
        let (Timing::Depart(moment) | Timing::Arrive(moment)) = self.timing;
        moment.0
    }

    pub(crate) fn date(&self) -> Date {
        self.moment().date()
    }

    /// The first and the last minute that are tried.
    pub(crate) fn minutes(&self) -> RangeInclusive<Seconds> {
        let moment = self.moment();
        let set = Seconds::minutes(60 * i32::from(moment.hour()) + i32::from(moment.minute()));
        let rest = Seconds::minutes(self.window as i32 - 1);
        match self.timing {
            Timing::Depart(_) => set..=set + rest,
            Timing::Arrive(_) => set - rest..=set,
        }
    }

    /// The window, and an hour more on the side where the trips are. Few trips take longer.
    pub(crate) fn span_of_trips(&self) -> RangeInclusive<Seconds> {
        let more = Seconds::minutes(60);
        let (first, last) = self.minutes().into_inner();
        match self.timing {
            Timing::Depart(_) => first..=last + more,
            Timing::Arrive(_) => first - more..=last,
        }
    }

    /// The place of the trip that counts, among the sorted ones.
    pub(crate) fn rank(&self) -> usize {
        (self.percentile * self.window).div_ceil(100) - 1
    }
}

/// What people do, to follow the word "people".
impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, last) = self.minutes().into_inner();
        let verb = match self.timing {
            Timing::Depart(_) => "leave home",
            Timing::Arrive(_) => "must arrive",
        };
        match first == last {
            true => write!(f, "{verb} at {first}")?,
            false => write!(f, "{verb} between {first} and {last}")?,
        }
        write!(f, " on {}", day_name(self.date()))
    }
}

pub(crate) fn day_name(date: Date) -> String {
    date.strftime("%A %Y-%m-%d").to_string()
}
