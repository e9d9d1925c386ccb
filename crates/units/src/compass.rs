//! Directions in words.

/// The nearest of the four main directions to a step east and north.
pub fn cardinal([east, north]: [f64; 2]) -> &'static str {
    match east.abs() > north.abs() {
        true if east > 0.0 => "east",
        true => "west",
        false if north > 0.0 => "north",
        false => "south",
    }
}

/// The nearest of eight directions, such as "north-east".
pub fn compass([east, north]: [f64; 2]) -> &'static str {
    const WORDS: [&str; 8] =
        ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
    WORDS[(east.atan2(north).to_degrees() / 45.0).round().rem_euclid(8.0) as usize % 8]
}
