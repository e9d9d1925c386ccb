//! The access hierarchy.

use super::Tags;
use crate::Mode;

/// Who may pass, from least to most open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Closed,
    /// Trips may start or end here, but not cut through.
    EndsOnly,
    Open,
}

/// What the most specific access tag says.
#[derive(Clone, Copy)]
pub struct Permit<'a> {
    pub access: Access,
    pub key: &'static str,
    pub value: &'a str,
}

impl Permit<'_> {
    /// Whether the tag names this kind of traffic. A plain `access=yes` does not open a footway
    /// to cars.
    pub fn is_specific(self) -> bool {
        self.key != "access"
    }
}

impl Mode {
    /// Most specific first.
    pub(super) fn access_keys(self) -> &'static [&'static str] {
        match self {
            Self::Walk | Self::Transit => &["foot", "access"],
            Self::Bike => &["bicycle", "vehicle", "access"],
            Self::Drive => &["motorcar", "motor_vehicle", "vehicle", "access"],
        }
    }

    /// `direction` is `forward` or `backward`. Unreadable values leave it to the next key.
    pub(super) fn permit<'a>(self, tags: Tags<'a>, direction: &str) -> Option<Permit<'a>> {
        self.access_keys().iter().find_map(|&key| {
            let value = tags.get_narrowed(key, direction).or_else(|| tags.get(key))?;
            let access = value.split(';').filter_map(|word| self.access(word.trim())).max()?;
            Some(Permit { access, key, value })
        })
    }

    fn access(self, word: &str) -> Option<Access> {
        Some(match word {
            "yes" | "designated" | "permissive" | "official" | "public" | "dismount"
            | "discouraged" | "optional_sidepath" => Access::Open,
            "private" | "destination" | "customers" | "delivery" | "residents" | "permit"
            | "use_sidepath" => Access::EndsOnly,
            "agricultural" | "forestry" if self != Self::Drive => Access::EndsOnly,
            "no" | "agricultural" | "forestry" | "emergency" | "military" | "restricted"
            | "psv" | "bus" => Access::Closed,
            _ => return None,
        })
    }
}
