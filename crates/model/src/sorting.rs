//! A parallel sort on the standard library's, which takes about half the work of rayon's.

/// Shorter lists are not worth a second thread.
const LONG: usize = 20_000;

/// As `sort_unstable_by_key`. The order of equal items does not depend on the number of threads.
pub fn sort_in_parallel<T: Send, Key: Ord>(items: &mut [T], key: impl Fn(&T) -> Key + Copy + Sync) {
    if items.len() < LONG || items.is_sorted_by_key(key) {
        return items.sort_unstable_by_key(key);
    }
    let (lower, _, higher) = items.select_nth_unstable_by_key(items.len() / 2, key);
    rayon::join(|| sort_in_parallel(lower, key), || sort_in_parallel(higher, key));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, kinds) in [(0, 1), (LONG, 3), (5 * LONG, 1 << 30)] {
            let mut items: Vec<u32> = (0..count).map(|_| random.u32(..kinds)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            sort_in_parallel(&mut items, |&item| item);
            assert_eq!(items, expected);
        }
    }
}
