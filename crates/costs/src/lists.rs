//! Many short lists in one allocation.

#[derive(Debug)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// `count` lists, from items that each name their list.
    pub fn gather(count: usize, items: impl Iterator<Item = (u32, T)>) -> Self {
        let mut items: Vec<_> = items.collect();
        items.sort_by_key(|item| item.0);
        let mut rest = items.as_slice();
        let mut lists = Self::default();
        for list in 0..count as u32 {
            let length = rest.iter().take_while(|item| item.0 == list).count();
            lists.push(rest[..length].iter().map(|item| item.1));
            rest = &rest[length..];
        }
        lists
    }
}

impl<T> Lists<T> {
    #[inline]
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(u32::try_from(self.items.len()).expect("fewer than 2^32 items"));
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }
}
