//! The words in which pages speak of a run.

/// Each noun in the singular and the plural, in lower case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nouns {
    /// Such as school or clinic.
    pub center: [String; 2],
    /// Such as pupil or patient.
    pub person: [String; 2],
}

impl Default for Nouns {
    fn default() -> Self {
        Self { center: Self::forms("center"), person: Self::forms("person") }
    }
}

impl Nouns {
    /// The forms of `child,children`, or of a word with a regular plural.
    pub fn forms(words: &str) -> [String; 2] {
        let words = words.trim();
        match words.split_once(',') {
            Some((one, many)) => [one.trim().to_owned(), many.trim().to_owned()],
            None if words == "person" || words == "people" => {
                ["person", "people"].map(str::to_owned)
            }
            None if words == "child" || words == "children" => {
                ["child", "children"].map(str::to_owned)
            }
            None => match (words.strip_suffix('y'), words.strip_suffix('s')) {
                (Some(stem), _) if !stem.ends_with(['a', 'e', 'o']) => {
                    [words.to_owned(), format!("{stem}ies")]
                }
                (_, Some(one)) => [one.to_owned(), words.to_owned()],
                _ => [words.to_owned(), format!("{words}s")],
            },
        }
    }
}
