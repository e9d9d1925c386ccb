//! Line simplification (Douglas and Peucker, 1973).

/// The ends of `line`, and the vertices needed to stay within `tolerance` of it.
pub fn simplify(line: &[[f64; 2]], tolerance: f64) -> Vec<[f64; 2]> {
    let mut kept = Vec::from_iter(line.first().copied());
    let (mut from, mut pending) = (0, Vec::from_iter(line.len().checked_sub(1)));
    while let Some(&to) = pending.last() {
        let away = (from + 1..to)
            .map(|index| (squared_distance(line[index], line[from], line[to]), index));
        match away.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((distance, index)) if distance > tolerance * tolerance => pending.push(index),
            _ => {
                kept.push(line[to]);
                pending.pop();
                from = to;
            }
        }
    }
    kept
}

fn squared_distance(point: [f64; 2], from: [f64; 2], to: [f64; 2]) -> f64 {
    let ([x, y], [dx, dy]) =
        ([point[0] - from[0], point[1] - from[1]], [to[0] - from[0], to[1] - from[1]]);
    let part = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (x - part * dx).powi(2) + (y - part * dy).powi(2)
}
