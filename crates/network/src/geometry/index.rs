//! Finds boxes that overlap a box, or lie near a point.

use catchment_spatial::{BoxTree, Corners};

use super::{Plane, Point, Rect};

/// A [`BoxTree`] in a map's own units.
pub struct BoxIndex(BoxTree);

impl BoxIndex {
    /// Indexes boxes by their place in the list.
    pub fn new(boxes: impl IntoIterator<Item = Rect>) -> Self {
        let boxes: Vec<Rect> = boxes.into_iter().collect();
        let middle = boxes.get(boxes.len() / 2).map_or(Point::default(), |it| it.min);
        let [east, north] = Plane::at(middle).scale;
        Self(BoxTree::with_aspect(boxes.into_iter().map(corners), east / north))
    }

    /// The boxes that overlap `rect`, in order.
    pub fn overlapping(&self, rect: Rect) -> impl Iterator<Item = usize> + use<> {
        let mut found = Vec::new();
        self.0.visit_overlapping(corners(rect), |index| found.push(index));
        found.sort_unstable();
        found.into_iter()
    }

    /// Whether `test` holds for any of [`Self::overlapping`].
    pub fn any_overlapping(&self, rect: Rect, test: impl FnMut(usize) -> bool) -> bool {
        self.0.any_overlapping(corners(rect), test)
    }

    /// Offers `visit` the boxes within the squared distance `reach` of the plane's origin, roughly
    /// nearest first. It lowers the reach as it finds things.
    pub fn search(&self, plane: &Plane, reach: f64, visit: impl FnMut(usize, &mut f64)) {
        self.0.search(plane.origin, plane.scale, reach, visit);
    }
}

fn corners(Rect { min, max }: Rect) -> Corners {
    [min, max].map(|corner| [corner.x.into(), corner.y.into()])
}
