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
        let named: Vec<_> = items.collect();
        let mut starts = vec![0; count + 1];
        named.iter().for_each(|item| starts[item.0 as usize] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items: Vec<T> = named.iter().map(|item| item.1).collect();
        for (list, item) in named.into_iter().rev() {
            starts[list as usize] -= 1;
            items[starts[list as usize] as usize] = item;
        }
        Self { starts, items }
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
