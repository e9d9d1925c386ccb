//! The settings that a what-if changes.

use catchment_model::{Kind, Notice, notice};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

/// New values for settings of a [`Study`](crate::Study), by their keys in `study.toml`.
///
/// ```
/// let mut change = catchment_settings::Change::default();
/// change.rules.set("max_cost", 45)?;
/// change.rules.set("penalty", "hard")?;
/// assert!(change.rules.set("mode", "bike").is_err());
/// # Ok::<(), catchment_model::Notice>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Table")]
pub struct RuleChange(Table);

impl RuleChange {
    /// Gives `key` a new `value`. The word `none` takes a limit away.
    ///
    /// # Errors
    /// If no what-if can change that setting, or it takes no such value.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<(), Notice> {
        let entry = Table::from_iter([(key.to_owned(), value.into())]);
        let keys = crate::catalog::changeable();
        if !keys.contains(&key) {
            let keys = keys.join(", ");
            return Err(notice!(
                Kind::Options,
                "a what-if cannot change {key}, only {keys}",
                key,
                keys
            ));
        }
        let tried = entry.clone().try_into::<crate::Study>();
        tried.map_err(|cause| {
            notice!(Kind::Options, "{key}: {cause}", key, cause = cause.message())
        })?;
        self.0.extend(entry);
        Ok(())
    }

    /// Leaves `key` as the study has it.
    pub fn unset(&mut self, key: &str) {
        self.0.remove(key);
    }

    /// Whether `key` gets a new value.
    pub fn sets(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn values(&self) -> &Table {
        &self.0
    }
}

impl TryFrom<Table> for RuleChange {
    type Error = Notice;

    fn try_from(values: Table) -> Result<Self, Notice> {
        let mut rules = Self::default();
        values.into_iter().try_for_each(|(key, value)| rules.set(&key, value))?;
        Ok(rules)
    }
}
