//! What a run says about its inputs.

use catchment_inputs::Loaded;
use catchment_model::Notice;

/// The assumptions and warnings of a run.
#[derive(Clone, Default)]
pub struct Notes {
    assumptions: Vec<String>,
    warnings: Vec<Notice>,
    /// The warning that makes the run a sketch.
    pub sketch: Option<Notice>,
    /// The sentences that may name single homes.
    pub naming_homes: Vec<String>,
}

impl Notes {
    /// Adds an assumption.
    pub fn assume(&mut self, sentence: impl Into<String>) {
        self.assumptions.push(sentence.into());
    }

    /// Adds a warning.
    pub fn warn(&mut self, warning: Notice) {
        self.warnings.push(warning);
    }

    /// Adds an assumption that may name single homes.
    pub fn assume_of_homes(&mut self, sentence: String) {
        self.naming_homes.push(sentence.clone());
        self.assume(sentence);
    }

    /// Runs a `step` whose warnings may name single homes.
    pub fn on_homes<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.warnings.len();
        let result = step(self);
        self.naming_homes.extend(self.warnings[first..].iter().map(ToString::to_string));
        result
    }

    /// Says why the capacities are made up.
    pub fn call_it_a_sketch(&mut self, reason: Notice) {
        self.warnings.insert(0, reason.clone());
        self.sketch = Some(reason);
    }

    /// What a reader found, after noting what it has to say.
    pub fn take<T>(&mut self, loaded: Loaded<T>) -> T {
        self.assumptions.push(loaded.note);
        self.warnings.extend(loaded.notices);
        loaded.value
    }

    /// Adds all of `more`.
    pub fn add(&mut self, more: &Self) {
        self.assumptions.extend_from_slice(&more.assumptions);
        self.warnings.extend_from_slice(&more.warnings);
        self.naming_homes.extend_from_slice(&more.naming_homes);
    }

    /// Adds the warnings of `more` that it does not have yet.
    pub fn add_new_warnings(&mut self, mut more: Self) {
        let known: Vec<String> = self.warnings.iter().map(ToString::to_string).collect();
        more.warnings.retain(|warning| !known.contains(&warning.to_string()));
        self.warnings.append(&mut more.warnings);
    }

    /// The assumptions, and the warnings.
    pub fn into_lists(self) -> (Vec<String>, Vec<Notice>) {
        (self.assumptions, self.warnings)
    }
}
