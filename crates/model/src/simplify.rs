//! Fewer corners for a line.

/// The corners that Douglas and Peucker's method keeps, so that no other is further than
/// `tolerance` from the line. geo's allocates at each step, and takes several times as long.
pub fn simplified(line: &[[f64; 2]], tolerance: f64) -> Vec<[f64; 2]> {
    let mut kept = Vec::with_capacity(line.len().min(8));
    kept.extend(line.first());
    let (mut start, mut end, mut later_ends) = (0, line.len().saturating_sub(1), Vec::new());
    while start < end {
        let ([x, y], to) = (line[start], line[end]);
        let (east, north) = (to[0] - x, to[1] - y);
        let per_length = 1.0 / (east * east + north * north).max(f64::MIN_POSITIVE);
        let (mut furthest, mut most) = (start, tolerance * tolerance);
        for (corner, at) in (start + 1..).zip(&line[start + 1..end]) {
            let (across, up) = (at[0] - x, at[1] - y);
            let part = ((across * east + up * north) * per_length).clamp(0.0, 1.0);
            let squared = (across - part * east).powi(2) + (up - part * north).powi(2);
            if squared > most {
                (furthest, most) = (corner, squared);
            }
        }
        if furthest > start {
            later_ends.push(std::mem::replace(&mut end, furthest));
        } else {
            kept.push(to);
            (start, end) = (end, later_ends.pop().unwrap_or(end));
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use geo::{LineString, Simplify};

    #[test]
    fn it_keeps_the_corners_that_geo_keeps() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..200 {
            let mut line: Vec<_> =
                (0..count).map(|at| [f64::from(at) + random.f64(), 3.0 * random.f64()]).collect();
            line.extend(line.first().copied().filter(|_| count % 3 == 2));
            let by_geo = LineString::from(line.clone()).simplify(1.0);
            assert_eq!(LineString::from(super::simplified(&line, 1.0)), by_geo);
        }
    }
}
