//! The rules of ways whose tags have been seen before.

use rustc_hash::FxHashMap;

use super::tags::is_only_a_label;
use super::{Profile, Tags, WayRule};

/// Most roads have the same tags as many others, but for their names.
#[derive(Default)]
pub struct WayRules {
    /// By the tags that may matter, each text followed by a byte that UTF-8 never has.
    known: FxHashMap<Vec<u8>, Option<WayRule>>,
    key: Vec<u8>,
}

impl WayRules {
    /// As [`Profile::way_rule`]. The profile must be the same each time.
    pub fn of(&mut self, profile: &Profile, tags: Tags) -> Option<WayRule> {
        let telling = || tags.0.iter().filter(|tag| !is_only_a_label(tag.0));
        self.key.clear();
        for text in telling().flat_map(|&(key, value)| [key, value]) {
            self.key.extend_from_slice(text.as_bytes());
            self.key.push(0xff);
        }
        if let Some(&rule) = self.known.get(&self.key) {
            return rule;
        }
        let rule = profile.way_rule(Tags(&Vec::from_iter(telling().copied())));
        self.known.insert(self.key.clone(), rule);
        rule
    }
}
