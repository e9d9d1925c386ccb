//! A node's few cheapest centers, each in one word, so that two lists merge without a branch.

use crate::Link;

/// A priced cost above a center's index.
pub type Key = u64;

pub const CENTER_BITS: u32 = 20;
pub const CENTER: Key = (1 << CENTER_BITS) - 1;
/// It names no center, and has room to grow by any link.
pub const NO_KEY: Key = 1 << 63 | CENTER;

/// The least keys of different centers, in order.
#[derive(Clone, Copy)]
pub struct Ranking<const WIDTH: usize>(pub [Key; WIDTH]);

impl<const WIDTH: usize> Ranking<WIDTH> {
    pub const EMPTY: Self = Self([NO_KEY; WIDTH]);

    #[inline]
    pub fn insert(&mut self, mut key: Key) {
        for slot in &mut self.0 {
            let is_same_center = (*slot ^ key) & CENTER == 0;
            key = std::hint::select_unpredictable(is_same_center, key.min(*slot), key);
            *slot = std::hint::select_unpredictable(is_same_center, NO_KEY, *slot);
        }
        self.insert_new(key);
    }

    /// [`insert`](Self::insert), for a center that it lacks.
    #[inline]
    pub fn insert_new(&mut self, mut key: Key) {
        for slot in &mut self.0 {
            let dearer = key.max(*slot);
            *slot = key.min(*slot);
            key = dearer;
        }
    }

    #[inline]
    pub fn gains_by(&self, key: Key) -> bool {
        let is_known = |known, &slot: &Key| known | (((slot ^ key) & CENTER == 0) & (slot <= key));
        !self.0.iter().fold(key >= self.0[WIDTH - 1], is_known)
    }

    /// The best trips that start with one of `links`.
    #[inline]
    pub fn by_way_of<'a>(
        mut links: impl Iterator<Item = Link>,
        ranking_at: impl Fn(usize) -> &'a Self,
    ) -> Self {
        let onward = |link: Link| ranking_at(link.index()).0.map(|key| extended(key, link));
        let Some(first) = links.next() else { return Self::EMPTY };
        let mut ranking = Self(onward(first).map(|key| key.min(NO_KEY)));
        for link in links {
            let keys = onward(link);
            let differences =
                keys.iter().zip(ranking.0).fold(0, |bits, (key, own)| bits | (key ^ own));
            // Near nodes mostly rank the same centers alike.
            if differences & CENTER == 0 {
                ranking = Self(std::array::from_fn(|rank| ranking.0[rank].min(keys[rank])));
            } else {
                keys.into_iter().for_each(|key| ranking.insert(key));
            }
        }
        ranking
    }
}

#[inline]
pub fn extended(key: Key, link: Link) -> Key {
    key + (Key::from(link.cost) << CENTER_BITS)
}

/// `None` unless `key` names an open center.
#[inline]
pub fn surcharge_on(key: Key, surcharges: &[Option<u64>]) -> Option<Key> {
    Some((*surcharges.get((key & CENTER) as usize)?)? << CENTER_BITS)
}

#[inline]
pub fn unpriced(key: Key, surcharges: &[Option<u64>]) -> Key {
    key - surcharge_on(key, surcharges).unwrap_or(0)
}
