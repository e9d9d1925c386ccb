//! What makes a way or a node unfit for a daily trip, whoever may use it.

use super::{Access, Profile, Tags};

impl Profile {
    /// The most access that the state of a way or a node leaves.
    pub(super) fn fitness(&self, tags: Tags) -> Access {
        let settings = &self.settings;
        let is_last_resort = |key: &str| settings.last_resort.get(key) == Some(&true);
        let of_tag = |&(key, value): &(&str, &str)| {
            let (is_closed, is_avoided) = match (key, value) {
                (_, "no") => (false, false),
                ("ford", _) | ("highway", "ford") => (!settings.fords, false),
                ("ice_road" | "winter_road", _) | ("surface", "ice" | "snow") => {
                    (!settings.ice_roads, false)
                }
                ("via_ferrata_scale", _) => (true, false),
                ("smoothness", grade) => (false, is_last_resort(grade)),
                ("seasonal" | "4wd_only", _) => (false, is_last_resort(key)),
                _ => (false, self.shuts_for_a_season(key, value) && is_last_resort("seasonal")),
            };
            match (is_closed, is_avoided) {
                (true, _) => Access::Closed,
                (_, true) => Access::EndsOnly,
                _ => Access::Open,
            }
        };

        tags.0.iter().map(of_tag).min().unwrap_or(Access::Open)
    }

    /// For a tag such as `access:conditional=no @ (Nov-Apr)`.
    fn shuts_for_a_season(&self, key: &str, value: &str) -> bool {
        let is_ours = |key| self.mode().access_keys().contains(&key);
        key.strip_suffix(":conditional").is_some_and(is_ours)
            && value
                .split(';')
                .filter_map(|rule| rule.split_once('@'))
                .any(|(access, when)| access.trim() == "no" && is_a_season(&when.to_lowercase()))
    }
}

/// Hours of the day are no season, and nor are road works with a year.
fn is_a_season(when: &str) -> bool {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    const SEASONS: [&str; 6] = ["winter", "summer", "spring", "autumn", "snow", "season"];
    let has_year = when.split(|c: char| !c.is_ascii_digit()).any(|number| number.len() == 4);
    let months = MONTHS.iter().filter(|month| when.contains(*month)).count();
    !has_year && !when.contains(':') && (months >= 2 || SEASONS.iter().any(|it| when.contains(it)))
}
