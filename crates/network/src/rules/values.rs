//! Numbers as mappers write them.

/// The number that `text` starts with, and the rest. A decimal comma is accepted.
pub fn leading_number(text: &str) -> Option<(f32, &str)> {
    let text = text.trim();
    let end =
        text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').unwrap_or(text.len());
    let digits = &text[..end];
    let number: f32 = digits.parse().or_else(|_| digits.replace(',', ".").parse()).ok()?;
    number.is_finite().then(|| (number, text[end..].trim_start()))
}

const MPH: f32 = 1.609_344;

/// A `maxspeed` value in km/h. Of a list, the lowest.
pub fn speed_limit(text: &str) -> Option<f32> {
    text.split(';').filter_map(|part| one_limit(part.trim())).reduce(f32::min)
}

fn one_limit(text: &str) -> Option<f32> {
    if let Some((number, unit)) = leading_number(text) {
        let factor = match unit {
            "" | "km/h" | "kmh" | "kph" | "kmph" => 1.0,
            "mph" => MPH,
            "knots" => 1.852,
            _ => return None,
        };
        return (number >= 1.0).then_some(number * factor);
    }
    let (country, zone) = text.split_once(':').unwrap_or(("", text));
    let british = matches!(country, "GB" | "UK");
    Some(match zone {
        "none" => 140.0,
        "walk" | "living_street" => 7.0,
        "bicycle_road" => 30.0,
        "urban" | "nsl_restricted" if british => 30.0 * MPH,
        "rural" | "nsl_single" | "national" if british => 60.0 * MPH,
        "motorway" | "nsl_dual" if british => 70.0 * MPH,
        "urban" if matches!(country, "RU" | "BY") => 60.0,
        "urban" => 50.0,
        "rural" if matches!(country, "DE" | "AT") => 100.0,
        "rural" if matches!(country, "FR" | "CH" | "NL" | "DK" | "NO") => 80.0,
        "rural" => 90.0,
        "trunk" => 100.0,
        "motorway" => 130.0,
        _ => {
            let (number, _) = leading_number(zone.strip_prefix("zone")?.trim_start_matches(':'))?;
            (number >= 1.0).then_some(if british { number * MPH } else { number })?
        }
    })
}

/// A `duration` in seconds: minutes, `HH:MM`, `HH:MM:SS` or ISO 8601.
pub fn duration(text: &str) -> Option<f32> {
    let seconds = if let Some(mut rest) = text.trim().strip_prefix('P') {
        let (mut sum, mut is_time) = (0.0, false);
        while !rest.is_empty() {
            is_time |= rest.starts_with('T');
            let (number, tail) = leading_number(rest.trim_start_matches('T'))?;
            let (unit, tail) = tail.split_at_checked(1)?;
            sum += number
                * match (unit, is_time) {
                    ("D", false) => 86_400.0,
                    ("H", true) => 3600.0,
                    ("M", true) => 60.0,
                    ("S", true) => 1.0,
                    _ => return None,
                };
            rest = tail;
        }
        sum
    } else {
        let part = |part| leading_number(part).filter(|(_, unit)| matches!(*unit, "" | "min"));
        match text.split(':').map(|text| Some(part(text)?.0)).collect::<Option<Vec<_>>>()?[..] {
            [minutes] => minutes * 60.0,
            [hours, minutes] => hours * 3600.0 + minutes * 60.0,
            [hours, minutes, seconds] => hours * 3600.0 + minutes * 60.0 + seconds,
            _ => return None,
        }
    };
    (seconds > 0.0).then_some(seconds)
}
