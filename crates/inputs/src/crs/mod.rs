//! Coordinate systems, and the way from each to WGS 84.

mod area;
mod codes;
mod datum;
mod proj_string;
mod projection;
mod system;
mod wkt;

use std::sync::Arc;

use catchment_model::{Kind, Notice, notice};
use catchment_units::LonLat;
use geo::Coord;

pub(crate) use self::codes::datum_of;
use self::projection::Projection;
use self::system::System;
use crate::error::{Attempt, quote};
use crate::geometry::{lon_lat, wrap};
use crate::options::{Check, Request};

/// How many degrees beyond its area a system may well be used.
const USUAL_REACH: f64 = 3.0;

/// Whether a coordinate can be a longitude and a latitude. Pacific data may run on to 360.
pub(crate) fn is_degrees(coord: Coord) -> bool {
    (-180.000_001..=360.0).contains(&coord.x) && coord.y.abs() <= 90.0
}

#[derive(Clone, Debug)]
pub(crate) struct Crs {
    name: String,
    /// `None` for WGS 84 and its likes.
    system: Option<Arc<System>>,
}

impl Default for Crs {
    fn default() -> Self {
        Self::wgs84()
    }
}

impl Crs {
    pub fn wgs84() -> Self {
        Self { name: "WGS 84".to_owned(), system: None }
    }

    /// Reads a code such as `EPSG:27700` in any usual spelling, a PROJ string, or WKT.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
        if text.starts_with('+') {
            return Self::new(quote(text), proj_string::parse(text));
        }
        if text.contains('[') {
            let (name, system) = wkt::parse(text)?;
            return Self::new(name, system);
        }
        // In EPSG:27700+5701, the second code is that of the heights.
        let upper = text.split('+').next().unwrap_or_default().to_uppercase();
        let code = upper.rsplit([':', '/', '#']).next().unwrap_or_default();
        let code = code.trim_start_matches("EPSG").trim();
        let number = match code {
            "CRS84" | "CRS84H" | "WGS84" | "WGS 84" | "4326" | "4979" => return Ok(Self::wgs84()),
            "CRS83" => 4269,
            "CRS27" => 4267,
            _ => code.parse().unwrap_or(0),
        };
        let system =
            codes::system(number).ok_or_else(|| format!("{} is no known code", quote(text)))?;
        let authority = if number > 32_767 { "ESRI" } else { "EPSG" };
        Self::new(format!("{authority}:{number}"), system)
    }

    fn new(name: String, system: Result<System, String>) -> Result<Self, String> {
        let system = system.map_err(|cause| format!("{name}: {cause}"))?;
        let is_same =
            matches!(system.projection, Projection::Angles(1.0)) && system.datum.is_wgs84();
        Ok(Self { name, system: (!is_same).then(|| Arc::new(system)) })
    }

    /// The system that a file states, or else the user, or else WGS 84.
    ///
    /// One `--crs` may be meant for another file, so it does not apply a projection to coordinates
    /// that are `all_degrees`.
    pub fn choose(
        own: Option<&str>,
        request: Request,
        all_degrees: bool,
        warnings: &mut Vec<Notice>,
    ) -> Attempt<Self> {
        let given = request.options.crs.as_deref().map(|text| {
            Self::parse(text).map_err(|cause| {
                notice!(Kind::Options, "{crs} cannot be used ({cause}); give a code such as EPSG:27700, or a PROJ string", cause; crs)
            })
        });
        Ok(match (own.map(Self::parse), given.transpose()?) {
            (Some(Ok(own)), _) if all_degrees && !own.is_geographic() => {
                let name = own.name;
                warnings.push(notice!(
                    Kind::Guess,
                    "states {name} but holds degrees; read them as WGS 84",
                    name
                ));
                Self::wgs84()
            }
            (Some(Ok(own)), _) => own,
            (Some(Err(cause)), None) => {
                return Err(notice!(
                    Kind::BadInput,
                    "its coordinate system cannot be used ({cause}); name it with {setting}, or \
                     export the layer from QGIS in EPSG:4326",
                    cause,
                    setting = request.setting("crs", "EPSG:CODE")
                )
                .into());
            }
            (Some(Err(cause)), Some(given)) => {
                let name = &given.name;
                warnings.push(notice!(
                    Kind::Guess,
                    "its coordinate system cannot be used ({cause}); used {name}",
                    cause,
                    name
                ));
                given
            }
            (None, Some(given)) if all_degrees && !given.is_geographic() => {
                warnings.push(notice!(
                    Kind::Guess,
                    "holds degrees, so read as WGS 84 and not {name}",
                    name = given.name
                ));
                Self::wgs84()
            }
            (None, given) => given.unwrap_or_else(Self::wgs84),
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_geographic(&self) -> bool {
        self.system.as_ref().is_none_or(|it| matches!(it.projection, Projection::Angles(_)))
    }

    #[inline]
    pub fn to_wgs84(&self, coord: Coord) -> Option<LonLat> {
        let Some(System { projection, datum, .. }) = self.system.as_deref() else {
            return is_degrees(coord).then(|| lon_lat(coord));
        };
        let checked =
            |LonLat { lon, lat }| Some(Coord { x: lon, y: lat }).filter(|&it| is_degrees(it));
        let coord = Some(coord).filter(|it| it.x.abs() < 1e9 && it.y.abs() < 1e9)?;
        let own = checked(projection.inverse(coord)?)?;
        checked(datum.to_wgs84(LonLat { lon: wrap(own.x + datum.meridian), lat: own.y })?)
            .map(lon_lat)
    }

    /// The reverse of [`Self::to_wgs84`].
    pub fn project(&self, position: LonLat) -> Option<Coord> {
        let Some(System { projection, datum, .. }) = self.system.as_deref() else {
            return Some(Coord { x: position.lon, y: position.lat });
        };
        let own = datum.to_own(position)?;
        projection.forward(LonLat { lon: wrap(own.lon - datum.meridian), lat: own.lat })
    }

    /// Where a position would be with its two coordinates exchanged.
    pub fn swapped(&self, position: LonLat) -> Option<LonLat> {
        let Coord { x, y } = self.project(position)?;
        self.to_wgs84(Coord { x: y, y: x })
    }

    fn is_within(&self, coord: Coord, degrees: f64) -> bool {
        let position = self.to_wgs84(coord).zip(self.system.as_ref());
        position.is_some_and(|(position, system)| system.area.degrees_to(position) <= degrees)
    }

    /// Whether all of some coordinates are far from the system's area, but most would be in it the
    /// other way round.
    pub fn seems_swapped(&self, sample: &[Coord]) -> bool {
        let fitting = sample.iter().filter(|it| self.is_within(Coord { x: it.y, y: it.x }, 0.0));
        2 * fitting.count() > sample.len()
            && !sample.iter().any(|&it| self.is_within(it, USUAL_REACH))
    }

    /// What the user should know about the accuracy at some coordinates.
    pub fn caveats(&self, sample: &[Coord]) -> Vec<Notice> {
        let Some(system) = &self.system else { return Vec::new() };
        let positions: Vec<_> = sample.iter().filter_map(|&coord| self.to_wgs84(coord)).collect();
        let is_astray = positions.iter().all(|&it| system.area.degrees_to(it) > USUAL_REACH);
        let astray = positions.first().filter(|_| is_astray).map(|LonLat { lon, lat }| {
            format!(
                "puts it at longitude {lon:.1}, latitude {lat:.1}, far from the area that this \
                 coordinate system is made for; check that it is the right one"
            )
        });
        let [a, b] = system.datum.radii;
        let disputed = (system.projection.is_plate_carree() && a != b).then(|| {
            "is read as on a sphere, unlike in PROJ from 9.8 on, so positions may be tens of \
             kilometers off; to be sure, export the layer in EPSG:4326"
                .to_owned()
        });
        let about = |caveat| notice!(Kind::Guess, "{name} {caveat}", name = &self.name, caveat);
        let doubts = astray.into_iter().chain(disputed).chain(system.datum.doubt(&positions));
        let doubts = doubts.map(|doubt| Check::Crs.doubt(about(doubt)));
        doubts.chain(system.datum.caveat(&positions).map(about)).collect()
    }

    /// Why [`Self::to_wgs84`] gave nothing.
    pub fn explain_failure(&self, Coord { x, y }: Coord) -> String {
        let is_swapped = self.is_geographic() && is_degrees(Coord { x: y, y: x });
        let remedy =
            if is_swapped { "swap longitude and latitude" } else { "correct the position" };
        format!("{x:?}, {y:?} is no place on Earth in {}; {remedy}", self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `ANSWERS` may name another table, whose first column can also hold WKT.
    #[test]
    fn positions_agree_with_proj_or_have_a_warning() {
        let path = std::env::var("ANSWERS")
            .unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/epsg/answers.tsv").to_owned());
        let answers = std::fs::read_to_string(path).unwrap();
        let mut right = 0;
        let mut silent = Vec::new();
        for line in answers.lines() {
            let (system, numbers) = line.split_once('\t').unwrap();
            let numbers: Vec<f64> = numbers.split('\t').map(|it| it.parse().unwrap()).collect();
            let coord = Coord { x: numbers[0], y: numbers[1] };
            let expected = LonLat { lon: numbers[2], lat: numbers[3] };
            let Ok(crs) = Crs::parse(system).inspect_err(|cause| println!("refused: {cause}"))
            else {
                continue;
            };
            let Some(found) = crs.to_wgs84(coord) else { continue };
            let meters = found.distance(expected).0;
            if meters <= 10.0 {
                right += 1;
                let back = crs.project(found).and_then(|coord| crs.to_wgs84(coord));
                assert!(back.is_some_and(|back| back.distance(found).0 < 10.0), "{line}");
                assert!(!crs.seems_swapped(&[coord]), "{line}");
            } else if crs.caveats(&[coord]).is_empty() {
                silent.push(format!("{} is {meters:.0} m off", crs.name()));
            } else {
                println!("off, with a warning: {} by {meters:.0} m", crs.name());
            }
        }
        let all = answers.lines().count();
        println!("{right} of {all} are right");
        assert!(silent.is_empty(), "{silent:?}");
        assert!(right * 100 >= all * 98);
    }
}
