//! Finds boxes that overlap a box, or lie near a point.

use catchment_model::{Bounds, BoxTree};

use super::{Plane, Rect};

/// A [`BoxTree`] in a map's own units.
pub struct BoxIndex(BoxTree);

impl BoxIndex {
    /// Indexes boxes by their place in the list.
    pub fn new(boxes: impl IntoIterator<Item = Rect>) -> Self {
        Self(BoxTree::new(boxes.into_iter().map(bounds)))
    }

    /// The boxes that overlap `rect`, and perhaps some that miss it by a meter or two, in order.
    pub fn overlapping(&self, rect: Rect) -> impl Iterator<Item = usize> {
        let mut found = Vec::new();
        self.0.visit_overlapping(bounds(rect), |index| found.push(index));
        found.sort_unstable();
        found.into_iter()
    }

    /// Whether `test` holds for any of [`Self::overlapping`].
    pub fn any_overlapping(&self, rect: Rect, test: impl FnMut(usize) -> bool) -> bool {
        self.0.any_overlapping(bounds(rect), test)
    }

    /// Offers `visit` the boxes within the squared distance `reach` of the plane's origin, roughly
    /// nearest first. It lowers the reach as it finds things.
    pub fn search(&self, plane: &Plane, reach: f64, visit: impl FnMut(usize, &mut f64)) {
        self.0.search(plane.origin, plane.scale, reach, visit);
    }
}

#[inline]
fn bounds(Rect { min, max }: Rect) -> Bounds {
    Bounds::new([min.x.into(), min.y.into()], [max.x.into(), max.y.into()])
}
