//! Union-find.

/// Disjoint sets of indices, each named by its smallest member.
#[derive(Clone)]
pub struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    /// Rem's method: the two walks to the top stop where they meet, and shorten the way as they go.
    #[inline]
    pub fn join(&mut self, mut a: usize, mut b: usize) {
        while self.0[a] != self.0[b] {
            if self.0[a] < self.0[b] {
                std::mem::swap(&mut a, &mut b);
            }
            let lower = self.0[b];
            let above = std::mem::replace(&mut self.0[a], lower) as usize;
            if above == a {
                return;
            }
            a = above;
        }
    }

    /// The name of each member's set.
    pub fn into_names(mut self) -> Vec<u32> {
        for member in 0..self.0.len() {
            self.0[member] = self.0[self.0[member] as usize];
        }
        self.0
    }
}
