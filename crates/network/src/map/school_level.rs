//! Which level a school teaches, as far as its tags or its name say.

use std::fmt;

use crate::rules::Tags;

/// The ages that a school is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SchoolLevel {
    /// Before school age.
    Nursery,
    /// Up to about 11.
    Primary,
    /// From then on.
    Secondary,
}

/// A school's level, with the condition of a [`TagFilter`](crate::TagFilter) that shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelSign {
    /// What it shows.
    pub level: SchoolLevel,
    /// The key and the sign, such as `name~`.
    pub test: &'static str,
    /// What follows those.
    pub value: String,
}

/// A primary school with a nursery is primary, so those words come first.
const WORDS: [(SchoolLevel, &str); 3] = [
    (
        SchoolLevel::Primary,
        "primary|elementary|infant school|junior school|grundschule|volksschule|élémentaire|primaire|primaria|primária|basisschool|ensino fundamental",
    ),
    (
        SchoolLevel::Secondary,
        "secondary|high school|middle school|grammar school|gymnasium|realschule|gesamtschule|collège|lycée|secundaria|secundária|liceo|ensino médio",
    ),
    (SchoolLevel::Nursery, "nursery|kindergarten|preschool|pre-school|maternelle|infantil"),
];

impl LevelSign {
    pub(super) fn of(tags: Tags) -> Option<Self> {
        let is_school = matches!(tags.get("amenity"), Some("school" | "kindergarten"));
        let by_code = || {
            let codes = tags.get("isced:level")?;
            let levels = [
                ("1", SchoolLevel::Primary),
                ("2", SchoolLevel::Secondary),
                ("3", SchoolLevel::Secondary),
                ("0", SchoolLevel::Nursery),
            ];
            let (code, level) =
                levels.into_iter().find(|it| super::tag_filter::is_among_levels(it.0, codes))?;
            Some(Self { level, test: "isced:level=", value: code.to_owned() })
        };
        let by_word = |key: &str, test: &'static str| {
            let text = tags.get(key)?.to_lowercase();
            let mut words = WORDS.iter().flat_map(|it| it.1.split('|').map(|word| (it.0, word)));
            let (level, word) = words.find(|it| text.contains(it.1))?;
            Some(Self { level, test, value: word.to_owned() })
        };
        is_school.then_some(())?;
        let by_words = [("school", "school~"), ("amenity", "amenity~"), ("name", "name~")];
        by_code().or_else(|| by_words.into_iter().find_map(|(key, test)| by_word(key, test)))
    }
}

impl fmt::Display for SchoolLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Nursery => "nursery",
            Self::Primary => "primary",
            Self::Secondary => "secondary",
        })
    }
}
