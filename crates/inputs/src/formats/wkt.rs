//! Geometry as well-known text.

use geo::Geometry;
use wkt::TryFromWkt;

use crate::geometry::MAX_NESTING;

/// Reads WKT or PostGIS's EWKT, whose SRID comes second. Heights and measures are dropped.
pub(crate) fn parse(text: &str) -> Result<(Geometry, Option<u32>), String> {
    if text.is_empty() {
        return Err("is blank; fill in the geometry or delete the row".to_owned());
    }
    let prefix = text.split_once(';').and_then(|(start, rest)| {
        Some((Some(start.to_uppercase().strip_prefix("SRID=")?.parse().ok()?), rest))
    });
    let (srid, rest) = prefix.unwrap_or((None, text));
    match is_one_geometry(rest).then(|| Geometry::try_from_wkt_str(&flattened(rest))) {
        Some(Ok(geometry)) => Ok((geometry, srid)),
        _ if text.len() == 32_767 => {
            Err("was cut at Excel's limit for a cell; use a GeoPackage or GeoJSON".to_owned())
        }
        _ => Err(format!(
            "is not WKT such as POINT (-1.29 50.7), with straight edges and nested at most {MAX_NESTING} deep"
        )),
    }
}

/// The crate ignores what follows the first geometry, and has no limit on nesting.
fn is_one_geometry(text: &str) -> bool {
    // A MultiPolygon in the innermost collection has three brackets of its own.
    const DEEPEST: usize = MAX_NESTING + 3;
    let mut depth = 0usize;
    for (place, sign) in text.match_indices(['(', ')']) {
        depth = if sign == "(" { depth + 1 } else { depth.saturating_sub(1) };
        if depth == 0 || depth > DEEPEST {
            return depth == 0 && text[place + 1..].trim().is_empty();
        }
    }
    text.split_whitespace().last().is_some_and(|word| word.eq_ignore_ascii_case("EMPTY"))
}

/// Without heights and measures, since PostGIS writes them with no Z and the crate refuses that.
fn flattened(text: &str) -> String {
    let mut flat = String::with_capacity(text.len());
    for part in text.split_inclusive(['(', ')', ',']) {
        let words = part.trim_end_matches(['(', ')', ',']);
        let is_position = words.split_whitespace().all(|word| word.parse::<f64>().is_ok());
        for (place, word) in words.split_whitespace().enumerate() {
            match is_position {
                true if (2..4).contains(&place) => continue,
                true => flat.push_str(word),
                false => flat.push_str(word.trim_end_matches(['Z', 'M', 'z', 'm'])),
            }
            flat.push(' ');
        }
        flat.push_str(&part[words.len()..]);
    }
    flat
}
