//! Reads a PROJ string, such as `+proj=utm +zone=30 +datum=WGS84`.

use proj4rs::Proj;

use super::area::AreaOfUse;
use super::codes;
use super::datum::Datum;
use super::projection::{Projection, term};
use super::system::System;

/// The terms that say nothing about the projection. Grid files are never used.
const OF_THE_DATUM: [&str; 5] = ["+datum=", "+towgs84=", "+pm=", "+nadgrids=", "+geoidgrids="];
const OF_THE_ELLIPSOID: [&str; 6] = ["+ellps=", "+a=", "+b=", "+rf=", "+f=", "+R="];

/// Besides PROJ's own names, `+datum=` takes the EPSG code of a datum.
pub(super) fn parse(text: &str) -> Result<System, String> {
    // proj4rs panics on other letters in an angle.
    if !text.is_ascii() {
        return Err(
            "has a letter that no PROJ string has; give angles in decimal degrees".to_owned()
        );
    }
    if let Some(init) = term(text, "init") {
        let code = init.rsplit(':').next().and_then(|code| code.parse().ok());
        return code.and_then(codes::system).unwrap_or_else(|| Err("has no known code".to_owned()));
    }
    let is_one_of =
        |term: &str, starts: &[&str]| starts.iter().any(|start| term.starts_with(start));
    let only = |is_kept: &dyn Fn(&str) -> bool| {
        text.split_whitespace().filter(|term| is_kept(term)).collect::<Vec<_>>().join(" ")
    };
    let named = term(text, "datum");
    let known = named.and_then(|name| codes::datum(if name == "NAD27" { "6267" } else { name }));
    let is_of_earth = |term: &str| {
        is_one_of(term, &OF_THE_ELLIPSOID)
            || term.starts_with("+pm=")
            || (term.starts_with("+datum=") && known.is_none())
    };
    let earth = Proj::from_proj_string(&format!("+proj=longlat {}", only(&is_of_earth)));
    let earth = earth.map_err(|cause| cause.to_string())?;
    let radii = known.as_ref().map_or(earth.ellipse_parameters().into(), |known| known.radii);

    let shift = match (term(text, "towgs84"), named) {
        (Some(numbers), _) => Some(format!("+towgs84={numbers}")),
        (None, Some("WGS84" | "NAD83") | None) => None,
        (None, Some(name)) => known.is_none().then(|| format!("+datum={name}")),
    };
    let own = Datum::new(radii, earth.from_greenwich().to_degrees());
    let mut datum = known.filter(|_| shift.is_none()).unwrap_or(own);
    if let Some(shift) = shift {
        datum.add_shift(&shift, 0.0, AreaOfUse::world())?;
    }
    let rest = only(&|term| !is_one_of(term, &OF_THE_DATUM) && !is_one_of(term, &OF_THE_ELLIPSOID));
    let [a, b] = radii;
    Ok(System::new(Projection::new(&format!("{rest} +a={a} +b={b}"))?, datum))
}
