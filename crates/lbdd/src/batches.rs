//! Many short lists, kept in the batches in which threads made them.

use std::sync::Arc;

use rayon::prelude::*;

/// Small enough to share a few thousand lists among threads.
const LISTS_PER_BATCH: usize = 512;

#[derive(Clone, Debug)]
struct Batch<T> {
    /// List `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Batch<T> {
    fn new() -> Self {
        let mut starts = Vec::with_capacity(LISTS_PER_BATCH + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(3 * LISTS_PER_BATCH) }
    }

    #[inline]
    fn end_list(&mut self) {
        self.starts.push(u32::try_from(self.items.len()).expect("lists of under 2^23 items"));
    }
}

/// Clones share their lists.
#[derive(Clone, Debug)]
pub(crate) struct Batches<T> {
    batches: Arc<Vec<Batch<T>>>,
    len: usize,
}

impl<T> Default for Batches<T> {
    fn default() -> Self {
        Self { batches: Arc::default(), len: 0 }
    }
}

impl<T: Clone + Send + Sync> Batches<T> {
    /// `fill(scratch, i, items)` appends the items of list `i`.
    pub fn build<Scratch>(
        len: usize,
        scratch: impl Fn() -> Scratch + Sync,
        fill: impl Fn(&mut Scratch, usize, &mut Vec<T>) + Sync,
    ) -> Self {
        let batch = |first: usize| {
            let (mut batch, mut scratch) = (Batch::new(), scratch());
            for list in first..len.min(first + LISTS_PER_BATCH) {
                fill(&mut scratch, list, &mut batch.items);
                batch.end_list();
            }
            if batch.items.len() < batch.items.capacity() / 2 {
                // The allocator would keep the room if it were only asked to shrink the list.
                batch.items = batch.items.to_vec();
            }
            batch
        };
        let firsts = (0..len).into_par_iter().step_by(LISTS_PER_BATCH);
        Self { batches: Arc::new(firsts.with_max_len(4).map(batch).collect()), len }
    }

    /// The lists with `change(list, item)` in place of each item.
    pub fn map(&self, change: impl Fn(usize, &T) -> T + Sync) -> Self {
        let batch = |(number, Batch { starts, items }): (usize, &Batch<T>)| {
            // One flat loop, since the length of each short list would be hard to predict.
            let mut ends_before = vec![0u16; items.len() + 1];
            starts[1..].iter().for_each(|&end| ends_before[end as usize] += 1);
            let mut list = number * LISTS_PER_BATCH;
            let changed = items.iter().zip(ends_before).map(|(item, ends)| {
                list += usize::from(ends);
                change(list, item)
            });
            Batch { starts: starts.clone(), items: changed.collect() }
        };
        let batches = self.batches.par_iter().enumerate().map(batch).collect();
        Self { batches: Arc::new(batches), len: self.len }
    }

    /// The first item of each list that has any.
    pub fn firsts(&self) -> Self {
        let batch = |old: &Batch<T>| {
            let mut new = Batch::new();
            for ends in old.starts.windows(2) {
                new.items.extend(old.items[ends[0] as usize..ends[1] as usize].first().cloned());
                new.end_list();
            }
            new
        };
        Self { batches: Arc::new(self.batches.par_iter().map(batch).collect()), len: self.len }
    }

    /// The lists that differ from the one before, and a few others. They are in order, from the first.
    pub fn run_starts(&self) -> Vec<usize>
    where
        T: PartialEq,
    {
        let of_batch = |(number, Batch { starts, items }): (usize, &Batch<T>)| {
            let (mut found, mut last) = (Vec::new(), None::<&[T]>);
            for (list, ends) in (number * LISTS_PER_BATCH..).zip(starts.windows(2)) {
                let own = &items[ends[0] as usize..ends[1] as usize];
                if last.replace(own) != Some(own) {
                    found.push(list);
                }
            }
            found
        };
        self.batches.par_iter().enumerate().flat_map_iter(of_batch).collect()
    }

    /// Gives the lists `numbers`, which are in order, the items of those of `others`.
    pub fn replace(&mut self, numbers: &[usize], others: &Self) {
        let mend = |(number, batch): (usize, &mut Batch<T>)| {
            let first = number * LISTS_PER_BATCH;
            let mut next = numbers.partition_point(|&list| list < first);
            if numbers.get(next).is_none_or(|&list| list >= first + LISTS_PER_BATCH) {
                return;
            }
            let old = std::mem::replace(batch, Batch::new());
            for (list, ends) in (first..).zip(old.starts.windows(2)) {
                if numbers.get(next) == Some(&list) {
                    batch.items.extend_from_slice(others.get(next));
                    next += 1;
                } else {
                    batch.items.extend_from_slice(&old.items[ends[0] as usize..ends[1] as usize]);
                }
                batch.end_list();
            }
        };
        Arc::make_mut(&mut self.batches).par_iter_mut().enumerate().for_each(mend);
    }

    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        let batches = Arc::make_mut(&mut self.batches);
        batches.resize_with(self.len / LISTS_PER_BATCH + 1, Batch::new);
        let batch = &mut batches[self.len / LISTS_PER_BATCH];
        batch.items.extend(items);
        batch.end_list();
        self.len += 1;
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[T] {
        let (batch, place) = (&self.batches[list / LISTS_PER_BATCH], list % LISTS_PER_BATCH);
        let end = batch.starts[place + 1] as usize;
        &batch.items[batch.starts[place] as usize..end]
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn item_count(&self) -> usize {
        self.batches.iter().map(|batch| batch.items.len()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replacing_lists_changes_only_those_and_no_clone() {
        let of = |lists: &[Vec<usize>]| {
            Batches::build(lists.len(), || (), |(), list, items| items.extend(&lists[list]))
        };
        let read = |all: &Batches<usize>| Vec::from_iter((0..all.len).map(|i| all.get(i).to_vec()));
        let old: Vec<_> = (0..2100).map(|list| vec![list; list % 4]).collect();
        let numbers = [0, 1, 511, 512, 1536, 2099];
        let others = numbers.map(|number| vec![number + 1; number % 3]);
        let mut new = old.clone();
        numbers.iter().zip(&others).for_each(|(&number, list)| new[number].clone_from(list));

        let before = of(&old);
        let mut after = before.clone();
        after.replace(&numbers, &of(&others));
        assert_eq!((read(&before), read(&after)), (old, new));
    }
}
