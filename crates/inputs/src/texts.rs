//! Many short texts in one buffer.

use std::ops::Index;

/// A list of texts that costs four bytes an item beside the text itself. Index it to get a `str`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Texts {
    buffer: String,
    /// Where each item ends in `buffer`. Readers keep a file's text under 4 GB.
    ends: Vec<u32>,
}

impl Texts {
    /// The number of items.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The items in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|index| &self[index])
    }

    #[inline]
    pub(crate) fn push(&mut self, text: &str) {
        self.buffer.push_str(text);
        self.ends.push(self.buffer.len() as u32);
    }

    /// Drops items or adds blank ones.
    pub(crate) fn resize(&mut self, len: usize) {
        self.ends.resize(len, self.buffer.len() as u32);
        self.buffer.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    pub(crate) fn is_all_blank(&self) -> bool {
        self.buffer.is_empty()
    }

    pub(crate) fn collect(items: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut texts = Self::default();
        items.into_iter().for_each(|item| texts.push(item.as_ref()));
        texts
    }
}

impl Index<usize> for Texts {
    type Output = str;
    #[inline]
    fn index(&self, index: usize) -> &str {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.buffer[start as usize..self.ends[index] as usize]
    }
}

/// A column of a file, as text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// The header.
    pub name: String,
    /// One cell per record, without the spaces around it.
    pub values: Texts,
}
