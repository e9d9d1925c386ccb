//! What a check finds.

use catchment_model::some_of;

/// What [`Verdict::of`] found, in whole sentences.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// What holds.
    pub confirmed: Vec<String>,
    /// What does not. The run is verified if there is nothing here.
    pub faults: Vec<String>,
    /// What the folder gives no means to check.
    pub unchecked: Vec<String>,
    /// Whether the run is as an earlier version wrote it, and fails only by what this one corrects.
    pub is_outdated: bool,
}

impl Verdict {
    /// Adds a fault that lists `items` after `opening`, if there are any. Says whether there are none.
    pub(crate) fn expect_none(
        &mut self,
        opening: &str,
        items: impl IntoIterator<Item = impl std::fmt::Display>,
    ) -> bool {
        let items = some_of(items);
        if !items.is_empty() {
            self.faults.push(format!("{opening}: {items}."));
        }
        items.is_empty()
    }
}
