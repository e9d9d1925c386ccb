//! Errors and warnings as values, which each face of the program words in its own terms.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};

use catchment_units::{Amount, Cost};

use crate::{Count, Kind, Listing, People, Place, Setting};

/// Something that the user should hear: what kind of thing it is, its facts, and its words.
///
/// It prints in the terms of the command line. Make one with [`notice!`](crate::notice!).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    kind: Kind,
    /// Has `{name}` where a fact goes. Users' text is never part of it.
    template: &'static str,
    facts: Vec<(&'static str, Fact)>,
}

/// One value that a [`Notice`] is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// An id, a name or other text.
    Text(String),
    /// A number of things.
    Count(Count),
    /// A number of people.
    People(People),
    /// A number of people or places, which prints without a noun.
    Amount(Amount),
    /// A cost or a penalty.
    Cost(Cost),
    /// A file, or the name of values in memory.
    Path(PathBuf),
    /// A place in that file.
    Place(Place),
    /// The first of some ids or names.
    Listing(Listing),
    /// An option that the user can give.
    Setting(Setting),
    /// A part of the message that has facts of its own.
    Notice(Box<Notice>),
    /// Such parts, each on a line of its own.
    Lines(Vec<Notice>),
}

/// Makes a [`Notice`] from a kind, a template, its facts and, after a semicolon, the settings that it
/// names without a value. As with `format!`, a slot without a fact does not compile.
///
/// ```
/// use catchment_model::{Kind, notice};
///
/// let center = "Hill School";
/// let notice = notice!(Kind::OffRoad, "{center} is far from any road; raise {max_snap}", center; max_snap);
/// assert_eq!(notice.to_string(), "Hill School is far from any road; raise --max-snap");
/// assert!(notice.worded(&|setting| format!("{}=", setting.name)).ends_with("raise max_snap="));
/// ```
#[macro_export]
macro_rules! notice {
    ($kind:expr, $template:literal $(, $name:ident $(= $value:expr)?)* $(,)? $(; $($setting:ident),+)?) => {{
        let _check_slots = || format!(concat!($template) $(, $name = "")* $($(, $setting = "")+)?);
        $crate::Notice::new($kind, $template, vec![
            $((stringify!($name), $crate::Fact::from($crate::notice!(@value $name $($value)?))),)*
            $($((stringify!($setting), $crate::Setting::new(stringify!($setting)).into()),)+)?
        ])
    }};
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
}

impl Notice {
    #[doc(hidden)]
    pub fn new(kind: Kind, template: &'static str, facts: Vec<(&'static str, Fact)>) -> Self {
        Self { kind, template, facts }
    }

    /// A notice that names no setting, and whose only fact is its `cause`.
    pub fn plain(kind: Kind, cause: impl Into<String>) -> Self {
        Self::new(kind, "{cause}", vec![("cause", Fact::Text(cause.into()))])
    }

    /// The same notice with one more fact, which its words need not show.
    #[must_use]
    pub fn with_fact(mut self, name: &'static str, fact: impl Into<Fact>) -> Self {
        self.facts.push((name, fact.into()));
        self
    }

    /// What it is about.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its facts by name, followed by those of each [`Fact::Notice`] within it.
    pub fn facts(&self) -> Vec<(&'static str, &Fact)> {
        let mut facts: Vec<_> = self.facts.iter().map(|(name, fact)| (*name, fact)).collect();
        for (_, fact) in &self.facts {
            if let Fact::Notice(part) = fact {
                facts.extend(part.facts());
            }
        }
        facts
    }

    /// The first of its [facts](Self::facts) with this name.
    pub fn fact(&self, name: &str) -> Option<&Fact> {
        self.facts().into_iter().find(|fact| fact.0 == name).map(|fact| fact.1)
    }

    /// The whole message, with each setting as `word` writes it.
    pub fn worded(&self, word: &dyn Fn(&Setting) -> String) -> String {
        let (mut text, mut rest) = (String::new(), self.template);
        while let Some((before, slot)) = rest.split_once('{')
            && let Some((name, after)) = slot.split_once('}')
        {
            text += before;
            let fact = self.facts.iter().find(|fact| fact.0 == name);
            text.extend(fact.map(|fact| fact.1.worded(word)));
            rest = after;
        }
        text + rest
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(&Setting::as_flag))
    }
}

impl std::error::Error for Notice {}

impl Fact {
    fn worded(&self, word: &dyn Fn(&Setting) -> String) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Count(count) => count.to_string(),
            Self::People(people) => people.to_string(),
            Self::Amount(amount) => format!("{amount:#}"),
            Self::Cost(cost) => format!("{cost:#}"),
            Self::Path(path) => as_users_write(path),
            Self::Place(place) => place.to_string(),
            Self::Listing(listing) => listing.to_string(),
            Self::Setting(setting) => word(setting),
            Self::Notice(part) => part.worded(word),
            Self::Lines(lines) => {
                lines.iter().flat_map(|line| ["\n  ".to_owned(), line.worded(word)]).collect()
            }
        }
    }
}

/// Without the prefix that Windows gives a canonical path.
fn as_users_write(path: &Path) -> String {
    let text = path.display().to_string();
    match text.strip_prefix(r"\\?\") {
        Some(rest) => {
            rest.strip_prefix(r"UNC\").map_or(rest.to_owned(), |share| format!(r"\\{share}"))
        }
        None => text,
    }
}

macro_rules! facts_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Fact {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
facts_from!(
    String => Text, &String => Text, &str => Text, Cow<'_, str> => Text,
    Count => Count, usize => Count, People => People, Amount => Amount, Cost => Cost,
    PathBuf => Path, &PathBuf => Path, &Path => Path, Place => Place, Listing => Listing,
    Setting => Setting, Notice => Notice, Vec<Notice> => Lines
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_canonical_path_of_windows_prints_as_users_write_it() {
        assert_eq!(as_users_write(Path::new(r"\\?\D:\a.csv")), r"D:\a.csv");
        assert_eq!(as_users_write(Path::new(r"\\?\UNC\office\a.csv")), r"\\office\a.csv");
    }

    #[test]
    fn users_text_is_never_taken_for_a_slot_or_a_flag() {
        let inner =
            notice!(Kind::UnknownId, "{id} is unknown; see {close}", id = "{close} --x"; close);
        let outer = notice!(inner.kind(), "{path}: {inner}", path = Path::new("a.csv"), inner);
        let keyword = |setting: &Setting| setting.name.to_uppercase();
        assert_eq!(outer.worded(&keyword), "a.csv: {close} --x is unknown; see CLOSE");
        assert_eq!(outer.fact("id"), Some(&Fact::from("{close} --x")));
    }
}
