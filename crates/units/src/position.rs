//! Places on the Earth.

/// A length on the ground.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Meters(pub f64);

/// A WGS 84 position, in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LonLat {
    /// Degrees east, from -180 to 180.
    pub lon: f64,
    /// Degrees north, from -90 to 90.
    pub lat: f64,
}

impl LonLat {
    /// The length of one degree along a great circle of the mean Earth sphere.
    pub const DEGREE: Meters = Meters(6_371_008.8 * std::f64::consts::PI / 180.0);

    /// The great-circle distance to `other`.
    pub fn distance(self, other: Self) -> Meters {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let narrowing = self.lat.to_radians().cos() * other.lat.to_radians().cos();
        let angle = haversine(other.lat - self.lat) + narrowing * haversine(other.lon - self.lon);
        Meters(2.0 * angle.sqrt().min(1.0).asin().to_degrees() * Self::DEGREE.0)
    }

    /// The longitude, shifted by a full turn where that brings it within 180° of `meridian`.
    /// Neighbours across the 180th meridian stay neighbours this way.
    #[inline]
    pub fn lon_near(self, meridian: f64) -> f64 {
        match self.lon - meridian {
            gap if gap > 180.0 => self.lon - 360.0,
            gap if gap < -180.0 => self.lon + 360.0,
            _ => self.lon,
        }
    }
}

/// A position from which many distances are measured, several times as fast as
/// [`LonLat::distance`] and within a millimeter of it.
#[derive(Clone, Copy, Debug)]
pub struct Vantage {
    position: LonLat,
    sin_lat: f64,
    cos_lat: f64,
}

impl Vantage {
    /// Prepares to measure from `position`.
    pub fn new(position: LonLat) -> Self {
        let (sin_lat, cos_lat) = position.lat.to_radians().sin_cos();
        Self { position, sin_lat, cos_lat }
    }

    /// The great-circle distance to `other`.
    #[inline]
    pub fn distance(&self, other: LonLat) -> Meters {
        let east = (other.lon - self.position.lon).to_radians();
        let north = (other.lat - self.position.lat).to_radians();
        if east.abs() + north.abs() > 0.01 {
            return self.position.distance(other);
        }
        // At such small angles, two terms of each series are enough.
        let sin_north = north * (1.0 - north * north * (1.0 / 6.0));
        let cos_lat = self.cos_lat * (1.0 - north * north / 2.0) - self.sin_lat * sin_north;
        let haversine = |angle: f64| (angle * (0.5 - angle * angle * (1.0 / 48.0))).powi(2);
        let squared = haversine(north) + self.cos_lat * haversine(east) * cos_lat;
        const DIAMETER: f64 = 2.0_f64.to_degrees() * LonLat::DEGREE.0;
        Meters(squared.abs().sqrt() * (DIAMETER + squared * (DIAMETER / 6.0)))
    }
}

/// A key that sorts the points of a grid so that near ones are mostly near in the list.
#[inline]
pub fn z_order(point: [i32; 2]) -> u64 {
    let [x, y] = point.map(|coordinate| {
        let mut bits = u64::from(coordinate.cast_unsigned() ^ (1 << 31));
        bits = (bits | bits << 16) & 0x0000_ffff_0000_ffff;
        bits = (bits | bits << 8) & 0x00ff_00ff_00ff_00ff;
        bits = (bits | bits << 4) & 0x0f0f_0f0f_0f0f_0f0f;
        bits = (bits | bits << 2) & 0x3333_3333_3333_3333;
        (bits | bits << 1) & 0x5555_5555_5555_5555
    });
    x | y << 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distance_crosses_the_180th_meridian() {
        let (west, east) = (LonLat { lon: 179.5, lat: 0.0 }, LonLat { lon: -179.5, lat: 0.0 });
        assert!((west.distance(east).0 - 111_195.08).abs() < 0.01);
        assert_eq!(east.lon_near(west.lon), 180.5);
    }

    #[test]
    fn a_vantage_measures_to_a_millimeter() {
        let steps = [-1.0, -0.28, -0.01, 0.0, 1e-5, 0.2, 0.56];
        for lat in [-89.0, -45.0, 0.0, 12.0, 70.0] {
            let from = LonLat { lon: 179.9, lat };
            for (east, north) in steps.into_iter().flat_map(|east| steps.map(|north| (east, north)))
            {
                let to = LonLat { lon: from.lon + east, lat: lat + north };
                assert!((Vantage::new(from).distance(to).0 - from.distance(to).0).abs() < 1e-3);
            }
        }
    }
}
