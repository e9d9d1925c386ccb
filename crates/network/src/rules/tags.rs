//! Looking tags up.

/// The keys and values of one object.
#[derive(Clone, Copy)]
pub struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

impl<'a> Tags<'a> {
    pub fn get(self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }

    /// The value of the first of `keys` that has any text, without stray spaces around it.
    pub fn text(self, keys: &[&str]) -> Option<&'a str> {
        keys.iter().filter_map(|key| self.get(key)).map(str::trim).find(|text| !text.is_empty())
    }

    /// The value of `key:suffix`.
    pub fn get_narrowed(self, key: &str, suffix: &str) -> Option<&'a str> {
        let matches = |name: &str| {
            name.len() == key.len() + 1 + suffix.len()
                && name.strip_prefix(key).and_then(|rest| rest.strip_prefix(':')) == Some(suffix)
        };
        self.0.iter().find(|tag| matches(tag.0)).map(|tag| tag.1)
    }

    pub fn is(self, key: &str, value: &str) -> bool {
        self.get(key) == Some(value)
    }

    /// Whether the key is there with any value but `no`.
    pub fn has(self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value != "no")
    }
}

/// Whether a key only names a way, or says where its data came from.
#[inline]
pub(super) fn is_only_a_label(key: &str) -> bool {
    matches!(key, "name" | "ref" | "note" | "source" | "created_by" | "prow_ref")
        || ["name:", "source:", "tiger:"].iter().any(|prefix| key.starts_with(prefix))
}
