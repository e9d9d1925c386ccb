//! The parts of a trip: how it starts, how it ends, and what it costs in all.

/// The part of a trip between a place and a node of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    /// The node.
    pub node: u32,
    /// The cost, the leg off the road included, in the graph's unit.
    pub cost: u32,
}

/// The ways in which a trip can start from a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Departure(pub(super) [Link; 2]);

impl Departure {
    const NO_LINK: Link = Link { node: u32::MAX, cost: u32::MAX };
    /// A departure without links, for a position from which no trip can start.
    pub const NONE: Self = Self([Self::NO_LINK; 2]);

    pub(super) fn at(node: u32) -> Self {
        Self([Link { node, cost: 0 }, Self::NO_LINK])
    }

    pub(super) fn plus(mut self, cost: u32) -> Self {
        let count = self.links().len();
        self.0[..count].iter_mut().for_each(|link| link.cost += cost);
        self
    }

    /// Up to two links, one for each direction of the road.
    #[inline]
    pub fn links(&self) -> &[Link] {
        &self.0[..self.0.iter().filter(|link| link.node != u32::MAX).count()]
    }
}

/// A cost above the place of a center, so that the first center wins a tie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Trip(u64);

impl Trip {
    pub const NONE: Self = Self(u64::MAX);

    pub fn new(cost: u32, center: usize) -> Self {
        Self(u64::from(cost) << 32 | center as u64)
    }

    pub fn cost(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn center(self) -> usize {
        self.0 as u32 as usize
    }

    /// The same trip, with a step of this `cost` before it.
    #[inline]
    pub fn after(self, cost: u32) -> Self {
        Self(self.0.saturating_add(u64::from(cost) << 32))
    }
}
