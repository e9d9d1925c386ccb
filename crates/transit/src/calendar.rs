//! The days on which a feed's services run.

use std::collections::BTreeMap;

use catchment_model::Notice;
use gtfs_structures::{Calendar, CalendarDate, Exception};
use jiff::ToSpan;
use jiff::civil::Date;
use rustc_hash::FxHashMap;

use crate::files::FeedFiles;
use crate::rows::Columns;

const WEEKS: Columns = Columns {
    table: "calendar.txt",
    required: &[
        "service_id",
        "monday",
        "tuesday",
        "wednesday",
        "thursday",
        "friday",
        "saturday",
        "sunday",
        "start_date",
        "end_date",
    ],
    optional: &[],
};
const EXCEPTIONS: Columns = Columns {
    table: "calendar_dates.txt",
    required: &["service_id", "date", "exception_type"],
    optional: &[],
};

#[derive(Default)]
pub(crate) struct Service {
    weeks: Vec<Calendar>,
    /// Whether it runs on each of these days.
    exceptions: BTreeMap<Date, bool>,
    pub has_trips: bool,
}

impl Service {
    pub fn runs_on(&self, date: Date) -> bool {
        let is_usual = |week: &Calendar| {
            (week.start_date..=week.end_date).contains(&date) && week.valid_weekday(date)
        };
        self.exceptions.get(&date).copied().unwrap_or_else(|| self.weeks.iter().any(is_usual))
    }

    /// Some of its days, among which are its first, its last, and the nearest on each side of `date`.
    fn notable_days(&self, date: Date) -> impl Iterator<Item = Date> {
        // Each exception can put the next day off by a week.
        let patience = 7 * (self.exceptions.len() + 1);
        let of_week = move |&Calendar { start_date, end_date, .. }: &Calendar| {
            let walks = [(start_date, 1), (end_date, -1), (date, 1), (date, -1)].into_iter();
            walks.filter_map(move |(from, step)| {
                let mut days = from.series(step.days()).take(patience);
                days.find(|&day| self.runs_on(day))
            })
        };
        let added = self.exceptions.iter().filter(|it| *it.1).map(|it| *it.0);
        self.weeks.iter().flat_map(of_week).chain(added)
    }
}

/// By their ids.
pub(crate) struct Services(pub FxHashMap<String, Service>);

/// Days on which some trip runs.
#[derive(Clone, Copy)]
pub(crate) struct ServiceDays {
    pub first: Date,
    pub last: Date,
    /// To the date that was asked for. It is that date if a trip runs then.
    pub nearest: Date,
}

impl Services {
    pub fn read(files: &mut FeedFiles) -> Result<Self, Notice> {
        let mut services = FxHashMap::<String, Service>::default();
        files.each_row(WEEKS, |row| {
            let week: Calendar = row.parse()?;
            services.entry(week.id.clone()).or_default().weeks.push(week);
            Ok(())
        })?;
        files.each_row(EXCEPTIONS, |row| {
            let CalendarDate { service_id, date, exception_type } = row.parse()?;
            let exceptions = &mut services.entry(service_id).or_default().exceptions;
            *exceptions.entry(date).or_default() |= exception_type == Exception::Added;
            Ok(())
        })?;
        Ok(Self(services))
    }

    /// `None` if no trip ever runs.
    pub fn days_around(&self, date: Date) -> Option<ServiceDays> {
        let used = self.0.values().filter(|service| service.has_trips);
        let days: Vec<Date> = used.flat_map(|service| service.notable_days(date)).collect();
        Some(ServiceDays {
            first: *days.iter().min()?,
            last: *days.iter().max()?,
            nearest: *days
                .iter()
                .min_by_key(|&&day| (day.duration_since(date).abs(), day < date))?,
        })
    }
}
