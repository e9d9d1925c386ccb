//! A study area, and how much of the map to keep around it.

use catchment_units::Meters;
use geo::MultiPolygon;

use crate::Mode;
use crate::geometry::{Frame, HALF_TURN, Plane, Point, Rect};

/// The part of a map that a study is about.
///
/// Homes are judged by what is usual inside it, so nothing depends on how much more the file holds.
/// Of a large file, only a margin around it is kept. Ask
/// [`Network::wider_district`](crate::Network::wider_district) whether that was enough.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct District {
    /// Its outline in degrees. Without one, that of [`ReadOptions::area`](crate::MapOptions::area).
    pub boundary: Option<MultiPolygon>,
    /// How much to keep around it.
    pub margin: Margin,
    /// Around the places beyond the boundary that the study has turned out to need.
    also: Option<Rect>,
}

/// How much of a map to keep around a [`District`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Margin {
    /// All of a small file, and else a margin that suits the district's size and the mode.
    #[default]
    Automatic,
    /// So much, if the file is a sorted PBF with the positions on its nodes. Otherwise all.
    Of(Meters),
    /// Everything.
    WholeMap,
}

/// In meters: how far inward the lack of a road or a wall can change the others.
const FRINGE: f64 = 600.0;

impl District {
    /// In the frame of Greenwich.
    fn core(&self) -> Option<Rect> {
        let rings = self.boundary.iter().flatten().map(|polygon| polygon.exterior());
        let mut corners: Vec<_> = rings.flat_map(|ring| Frame::Greenwich.line(ring)).collect();
        corners.extend(self.also.iter().flat_map(|also| [also.min, also.max]));
        (!corners.is_empty()).then(|| Rect::around(&corners))
    }

    /// `None` if the whole map is to be kept, as it is where the margin meets the 180th meridian.
    pub(crate) fn window(&self, mode: Mode) -> Option<Window> {
        let core = self.core()?;
        // Going round must take longer than going across, even by a faster road.
        let margin = match (self.margin, mode) {
            (Margin::WholeMap, _) => return None,
            (Margin::Of(margin), _) => margin.0.max(1.0),
            (Margin::Automatic, Mode::Drive) => 1.2 * diagonal(core) + 12_000.0,
            (Margin::Automatic, _) => 0.6 * diagonal(core) + 4000.0,
        };
        let sure = core.grown(margin);
        let kept = sure.grown(FRINGE);
        (kept.min.x > -HALF_TURN && kept.max.x < HALF_TURN).then(|| Window {
            district: self.clone(),
            margin,
            sure,
            kept,
        })
    }
}

fn diagonal(rect: Rect) -> f64 {
    rect.min.distance(rect.max)
}

/// The box in which a map is kept.
#[derive(Clone)]
pub struct Window {
    district: District,
    margin: f64,
    /// In here, the map is just as it would be if read whole.
    sure: Rect,
    pub kept: Rect,
}

impl Window {
    /// Moves it into `frame`, and opens the sides beyond which the file has no `nodes`. `None` if
    /// that leaves no side.
    pub fn fitted(mut self, nodes: Rect, frame: Frame) -> Option<Self> {
        let Rect { min, max } = self.kept;
        let is_open = [
            min.x <= nodes.min.x,
            min.y <= nodes.min.y,
            max.x >= nodes.max.x,
            max.y >= nodes.max.y,
        ];
        let (mut min, mut max) = (frame.shift(self.sure.min), frame.shift(self.sure.max));
        let sides = [
            (&mut min.x, i32::MIN),
            (&mut min.y, i32::MIN),
            (&mut max.x, i32::MAX),
            (&mut max.y, i32::MAX),
        ];
        for ((side, far), _) in sides.into_iter().zip(is_open).filter(|(_, is_open)| *is_open) {
            *side = far;
        }
        self.sure = Rect { min, max };
        is_open.contains(&false).then_some(self)
    }

    pub fn holds(&self, point: Point) -> bool {
        self.sure.contains(point)
    }

    /// The meters from a point to the nearest side; negative outside.
    pub fn room(&self, point: Point) -> f64 {
        let plane = Plane::at(point);
        let ([west, south], [east, north]) =
            (plane.offset(self.sure.min), plane.offset(self.sure.max));
        (-west).min(-south).min(east).min(north)
    }

    /// The district with a wider margin, which also goes round `points` in the frame of Greenwich.
    pub fn widened(&self, mut points: Vec<Point>) -> District {
        let mut district = self.district.clone();
        points.extend(district.also.iter().flat_map(|also| [also.min, also.max]));
        district.also = (!points.is_empty()).then(|| Rect::around(&points));
        let across = district.core().map_or(0.0, diagonal);
        district.margin = Margin::Of(Meters((2.5 * self.margin).max(0.6 * across).max(1000.0)));
        district
    }
}
