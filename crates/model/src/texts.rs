//! A compact list of strings.

use std::ops::Index;
use std::sync::Arc;

/// A list of strings in one allocation, for columns of millions of rows. Clones share it until one changes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Texts(Arc<Joined>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Joined {
    text: String,
    ends: Vec<usize>,
}

impl Joined {
    #[inline]
    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.ends.push(self.text.len());
    }
}

impl Texts {
    /// Adds a string at the end.
    #[inline]
    pub fn push(&mut self, text: &str) {
        Arc::make_mut(&mut self.0).push(text);
    }

    /// Drops strings from the end, or adds empty ones.
    pub fn resize(&mut self, len: usize) {
        let Joined { text, ends } = Arc::make_mut(&mut self.0);
        ends.resize(len, text.len());
        text.truncate(ends.last().copied().unwrap_or(0));
    }

    /// Whether every string is empty.
    pub fn is_all_blank(&self) -> bool {
        self.0.text.is_empty()
    }

    /// The number of strings.
    pub fn len(&self) -> usize {
        self.0.ends.len()
    }

    /// Whether there are no strings.
    pub fn is_empty(&self) -> bool {
        self.0.ends.is_empty()
    }

    /// The strings, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|index| &self[index])
    }
}

impl Index<usize> for Texts {
    type Output = str;
    #[inline]
    fn index(&self, index: usize) -> &str {
        let Joined { text, ends } = &*self.0;
        &text[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]]
    }
}

impl<T: AsRef<str>> FromIterator<T> for Texts {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut joined = Joined::default();
        items.into_iter().for_each(|item| joined.push(item.as_ref()));
        Self(Arc::new(joined))
    }
}

/// A named column of text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// The header. One that an output uses itself is written with `input_` before it.
    pub name: String,
    /// A value per row.
    pub values: Texts,
}

impl Column {
    /// A column of these values.
    pub fn new(name: impl Into<String>, values: Texts) -> Self {
        Self { name: name.into(), values }
    }
}
