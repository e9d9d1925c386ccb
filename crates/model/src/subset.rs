//! Some of the numbers below a limit, each with its rank among them.

/// It takes a bit and a half for each number below the limit, and so stays in the cache.
pub struct Subset {
    bits: Vec<u64>,
    /// How many members come before each word, and then how many there are.
    before: Vec<u32>,
}

impl Subset {
    /// `members` are below `limit`, in any order and with any repeats.
    pub fn new(limit: usize, members: impl Iterator<Item = usize>) -> Self {
        let mut bits = vec![0u64; limit.div_ceil(64)];
        members.for_each(|member| bits[member / 64] |= 1 << (member % 64));
        let mut before = Vec::with_capacity(bits.len() + 1);
        let count = bits.iter().fold(0, |count, word| {
            before.push(count);
            count + word.count_ones()
        });
        before.push(count);
        Self { bits, before }
    }

    /// How many members it has.
    pub fn count(&self) -> usize {
        self.before[self.bits.len()] as usize
    }

    /// Whether `number`, which may be past the limit, is a member.
    #[inline]
    pub fn contains(&self, number: usize) -> bool {
        self.bits.get(number / 64).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    /// How many members are less than `number`, which is below the limit.
    #[inline]
    pub fn rank(&self, number: usize) -> usize {
        let lower = self.bits[number / 64] & ((1 << (number % 64)) - 1);
        (self.before[number / 64] + lower.count_ones()) as usize
    }

    /// The members, from the least up.
    pub fn to_vec(&self) -> Vec<usize> {
        let mut members = Vec::with_capacity(self.count());
        for (mut word, first) in self.bits.iter().copied().zip((0..).step_by(64)) {
            while word != 0 {
                members.push(first + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        members
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_agrees_with_an_ordered_set() {
        let mut random = fastrand::Rng::with_seed(1);
        for limit in [0, 1, 63, 64, 65, 1000] {
            let members: Vec<usize> = (0..limit).map(|_| random.usize(..limit)).collect();
            let subset = Subset::new(limit, members.iter().copied());
            let set = BTreeSet::from_iter(members);
            assert_eq!(subset.to_vec(), Vec::from_iter(set.iter().copied()));
            assert_eq!(subset.count(), set.len());
            assert!((0..limit + 100).all(|it| subset.contains(it) == set.contains(&it)));
            assert!((0..limit).all(|it| subset.rank(it) == set.range(..it).count()));
        }
    }
}
