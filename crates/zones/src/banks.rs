//! Closes a tidal river where an extract has cut its two banks.
//!
//! An extract keeps whole ways, so one bank often runs on alone. Nothing would then hold the water
//! behind it off the land.

use catchment_units::{LonLat, Meters};
use rustc_hash::FxHashSet;

/// Wider water is left open, as the sea.
const WIDEST_RIVER: Meters = Meters(1000.0);

/// Where the way straight across a river meets a bank.
struct Landing {
    /// The side of the bank, by its first corner.
    side: usize,
    position: LonLat,
    width: f64,
}

/// `coast` has the land on its left. The longer bank of each cut river is made to end opposite the
/// shorter one, and the two are joined.
pub(crate) fn with_rivers_closed(coast: &[Vec<LonLat>]) -> Vec<Vec<LonLat>> {
    let mut coast: Vec<_> = coast.iter().filter(|line| line.len() > 1).cloned().collect();
    let key = |at: LonLat| [at.lon, at.lat].map(f64::to_bits);
    let end_of = |line: &[LonLat]| line[line.len() - 1];
    let starts: FxHashSet<_> = coast.iter().map(|line| key(line[0])).collect();
    let ends: FxHashSet<_> = coast.iter().map(|line| key(end_of(line))).collect();
    let lines = || 0..coast.len();
    let leaving: Vec<_> =
        lines().filter(|&it| !starts.contains(&key(end_of(&coast[it])))).collect();
    let mut entering: Vec<_> = lines().filter(|&it| !ends.contains(&key(coast[it][0]))).collect();
    for out in leaving {
        let end = end_of(&coast[out]);
        let crossings = entering.iter().filter(|&&back| back != out).flat_map(|&back| {
            let from_end = landing(end, &coast[back]).map(|it| (back, true, it));
            from_end
                .into_iter()
                .chain(landing(coast[back][0], &coast[out]).map(|it| (back, false, it)))
        });
        let Some((back, is_from_end, landing)) =
            crossings.min_by(|a, b| a.2.width.total_cmp(&b.2.width))
        else {
            continue;
        };
        if is_from_end {
            coast[back].splice(..=landing.side, [end, landing.position]);
        } else {
            let start = coast[back][0];
            coast[out].splice(landing.side + 1.., [landing.position, start]);
        }
        entering.retain(|&line| line != back);
    }
    coast
}

/// The nearest point of `bank`, if `from` lies close by on its wet side, and not beyond its ends.
fn landing(from: LonLat, bank: &[LonLat]) -> Option<Landing> {
    let narrowing = from.lat.to_radians().cos();
    let flat = |at: LonLat| [(at.lon_near(from.lon) - from.lon) * narrowing, at.lat - from.lat];
    let nearest_on = |(side, ends): (usize, &[LonLat])| {
        let [a, b] = [flat(ends[0]), flat(ends[1])];
        let step = [b[0] - a[0], b[1] - a[1]];
        let part = (-(a[0] * step[0] + a[1] * step[1]) / (step[0].powi(2) + step[1].powi(2)))
            .clamp(0.0, 1.0);
        let [x, y] = [0, 1].map(|axis| a[axis] + part * step[axis]);
        let is_an_end = (side, part) == (0, 0.0) || (side + 2, part) == (bank.len(), 1.0);
        let is_wet = a[0] * step[1] - a[1] * step[0] < 0.0;
        let position = LonLat { lon: from.lon + x / narrowing, lat: from.lat + y };
        (Landing { side, position, width: x.hypot(y) * LonLat::DEGREE.0 }, is_wet && !is_an_end)
    };
    let sides = bank.windows(2).enumerate().map(nearest_on).filter(|it| !it.0.width.is_nan());
    let (landing, is_across) = sides.min_by(|a, b| a.0.width.total_cmp(&b.0.width))?;
    (is_across && landing.width <= WIDEST_RIVER.0).then_some(landing)
}

#[cfg(test)]
mod tests {
    use geo::{Contains, Point, Rect};

    use super::*;

    #[test]
    fn the_sea_ends_where_the_shorter_bank_does() {
        let line = |corners: &[(f64, f64)]| {
            corners.iter().map(|&(lon, lat)| LonLat { lon, lat }).collect()
        };
        for (west_reach, east_reach) in [(0.03, 0.09), (0.09, 0.03)] {
            let west = line(&[(-0.2, 0.0), (-0.001, 0.0), (-0.001, west_reach)]);
            let east = line(&[(0.001, east_reach), (0.001, 0.0), (0.2, 0.0)]);
            let sea = crate::sea(&[west, east], &[], Rect::new((-0.1, -0.1), (0.1, 0.1)));
            let is_wet = |lon, lat| sea.contains(&Point::new(lon, lat));
            assert!(is_wet(0.0, -0.05) && is_wet(0.0, 0.02));
            assert!([-0.05, -0.005, 0.005, 0.05].iter().all(|&lon| !is_wet(lon, 0.08)));
        }
    }
}
