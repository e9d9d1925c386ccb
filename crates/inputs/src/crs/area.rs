//! Where a coordinate system or a datum shift is meant to be used.

use catchment_units::LonLat;

/// In degrees. It may cross the 180th meridian.
#[derive(Clone, Copy, Debug)]
pub(super) struct AreaOfUse {
    middle: LonLat,
    half_width: f64,
    half_height: f64,
}

impl AreaOfUse {
    pub fn new([west, south, east, north]: [f64; 4]) -> Self {
        let half_width = (east - west + if east < west { 360.0 } else { 0.0 }) / 2.0;
        let middle = LonLat { lon: west + half_width, lat: (south + north) / 2.0 };
        Self { middle, half_width, half_height: (north - south) / 2.0 }
    }

    pub fn world() -> Self {
        Self::new([-180.0, -90.0, 180.0, 90.0])
    }

    /// 0 inside.
    pub fn degrees_to(&self, position: LonLat) -> f64 {
        let across = (position.lon_near(self.middle.lon) - self.middle.lon).abs() - self.half_width;
        let up = (position.lat - self.middle.lat).abs() - self.half_height;
        across.max(up).max(0.0)
    }
}
