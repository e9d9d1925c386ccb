//! Reads the WKT of a coordinate system, in the OGC's or ESRI's flavour.

use std::fmt::Write;

use super::area::AreaOfUse;
use super::codes::{self, WEB_MERCATOR};
use super::datum::Datum;
use super::projection::{Projection, unsupported};
use super::system::System;
use crate::error::quote;
use crate::fields::key;

const MAX_DEPTH: usize = 16;

// The keys of each parameter, as GDAL, ESRI and EPSG name it.
const LATITUDE: &str = "latitudeoforigin latitudeofcenter centralparallel latitudeofnaturalorigin \
                        latitudeoffalseorigin latitudeofprojectioncentre";
const LONGITUDE: &str = "centralmeridian longitudeofcenter longitudeoforigin longitudeofnaturalorigin \
                         longitudeoffalseorigin longitudeofprojectioncentre";
const FIRST_PARALLEL: &str = "standardparallel1 latitudeof1ststandardparallel";
const SECOND_PARALLEL: &str = "standardparallel2 latitudeof2ndstandardparallel";
const SCALE: &str = "scalefactor scalefactoratnaturalorigin";
const EASTING: &str = "falseeasting eastingatfalseorigin";
const NORTHING: &str = "falsenorthing northingatfalseorigin";
const ROTATION: &str = "rectifiedgridangle xyplanerotation";
const OTHERS: &str = "azimuth height xscale yscale pseudostandardparallel1";

/// `KEYWORD["text", 1.5, CHILD[...]]`.
#[derive(Default)]
struct WktNode<'a> {
    keyword: String,
    values: Vec<&'a str>,
    children: Vec<WktNode<'a>>,
}

impl<'a> WktNode<'a> {
    /// Reads what follows the opening bracket, and leaves `text` after the closing one.
    fn parse(keyword: &str, text: &mut &'a str, depth: usize) -> Option<Self> {
        let mut node = Self { keyword: keyword.trim().to_uppercase(), ..Self::default() };
        loop {
            *text = text.trim_start_matches(|letter: char| letter.is_whitespace() || letter == ',');
            if let Some(rest) = text.strip_prefix(']') {
                *text = rest;
                return Some(node);
            }
            let value;
            if let Some(rest) = text.strip_prefix('"') {
                let (new_value, new_text) = rest.split_once('"')?;
                value = new_value;
                *text = new_text;
            } else {
                let (new_value, new_text) = text.split_at(text.find([',', '[', ']'])?);
                value = new_value;
                *text = new_text;
                if let Some(rest) = text.strip_prefix('[') {
                    *text = rest;
                    node.children.push(Self::parse(value, text, depth.checked_sub(1)?)?);
                    continue;
                }
            }
            node.values.push(value.trim());
        }
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| keywords.contains(&child.keyword.as_str()))
    }

    fn name(&self) -> &'a str {
        self.values.first().copied().unwrap_or_default()
    }

    fn number(&self, index: usize) -> Option<f64> {
        self.values.get(index)?.parse().ok().filter(|value: &f64| value.is_finite())
    }

    /// The size of the node's unit, in meters or radians.
    fn unit(&self) -> Option<f64> {
        self.child(&["UNIT"])?.number(1).filter(|&size| size > 0.0)
    }
}

/// The system's name, and the system or why it cannot be used.
pub(super) fn parse(text: &str) -> Result<(String, Result<System, String>), String> {
    let root = text
        .split_once('[')
        .and_then(|(keyword, mut rest)| WktNode::parse(keyword, &mut rest, MAX_DEPTH));
    let root = root.ok_or("its WKT is cut short or damaged")?;
    // Of a system with heights, only the horizontal part matters.
    let horizontal = root.child(&["PROJCS", "GEOGCS", "PROJCRS", "GEOGCRS"]);
    let system = horizontal.filter(|_| root.keyword.starts_with("COMP")).unwrap_or(&root);
    if let Some(id) = system.child(&["AUTHORITY", "ID"])
        && matches!(id.name(), "EPSG" | "ESRI")
        && let Some(code) = id.number(1)
        && let Some(known) = codes::system(code as u32)
    {
        return Ok((format!("{}:{code}", id.name()), known));
    }
    let described = match system.keyword.as_str() {
        "GEOGCS" => datum(system).map(|it| System::new(Projection::Angles(degrees(system)), it)),
        "PROJCS" => projected(system),
        _ => Err("has no known EPSG code, and is not in WKT 1".to_owned()),
    };
    Ok((quote(system.name()), described))
}

/// The size of a `GEOGCS`'s unit in degrees.
fn degrees(system: &WktNode) -> f64 {
    system.unit().map(f64::to_degrees).filter(|size| (size - 1.0).abs() > 1e-6).unwrap_or(1.0)
}

/// The datum of a `GEOGCS`. ESRI's WKT gives only its name, and no shift.
fn datum(system: &WktNode) -> Result<Datum, String> {
    let node = system.child(&["DATUM"]).ok_or("has no datum")?;
    let spheroid = node.child(&["SPHEROID", "ELLIPSOID"]);
    let size = spheroid.and_then(|spheroid| spheroid.number(1).zip(spheroid.number(2)));
    let radii = match size.ok_or("has no ellipsoid")? {
        (a, 0.0) => [a, a],
        (a, flattening) => [a, a - a / flattening],
    };
    let mut datum = Datum::new(radii, 0.0);
    if let Some(shift) = node.child(&["TOWGS84"]) {
        let numbers = (0..7).map(|index| shift.number(index).unwrap_or(0.0).to_string());
        let term = format!("+towgs84={}", numbers.collect::<Vec<_>>().join(","));
        datum.add_shift(&term, 0.0, AreaOfUse::world())?;
    } else {
        let names = [node.name(), system.name().trim_start_matches("GCS_")];
        datum = names.iter().find_map(|name| codes::datum_named(name, radii)).unwrap_or(datum);
    }
    datum.meridian = match system.child(&["PRIMEM"]).map(|it| (it.name(), it.number(1))) {
        // Writers disagree on whether Paris is given in degrees or in grads.
        Some(("Paris", _)) => 2.337_229_17,
        meridian => meridian.and_then(|it| it.1).unwrap_or(0.0),
    };
    Ok(datum)
}

fn projected(system: &WktNode) -> Result<System, String> {
    let base = system.child(&["GEOGCS"]).ok_or("has no geographic system")?;
    let method_name = system.child(&["PROJECTION"]).ok_or("has no projection")?.name();
    let method = key(method_name);
    let title = key(system.name());
    if method == "mercatorauxiliarysphere"
        || title.contains("pseudomercator")
        || title.contains("webmercator")
    {
        return codes::system(WEB_MERCATOR).unwrap_or_else(|| Err(unsupported(method_name)));
    }
    let meters = system.unit().unwrap_or(1.0);
    let degrees = degrees(base);
    let parameters = || system.children.iter().filter(|child| child.keyword == "PARAMETER");
    let is_among = |node: &WktNode, keys: &str| keys.split(' ').any(|it| it == key(node.name()));
    let known = [
        LATITUDE,
        LONGITUDE,
        FIRST_PARALLEL,
        SECOND_PARALLEL,
        SCALE,
        EASTING,
        NORTHING,
        ROTATION,
        OTHERS,
    ];
    let is_unknown =
        |node: &&WktNode| node.number(1) != Some(0.0) && !known.iter().any(|it| is_among(node, it));
    if let Some(unknown) = parameters().find(is_unknown) {
        return Err(format!("has the parameter {}, which is not supported", quote(unknown.name())));
    }
    let parameter = |keys| parameters().filter(|it| is_among(it, keys)).find_map(|it| it.number(1));
    let angle = |keys| parameter(keys).map(|value| value * degrees);
    let mut lat_0 = angle(LATITUDE);
    let lon_0 = angle(LONGITUDE);
    let (lat_1, lat_2) = (angle(FIRST_PARALLEL), angle(SECOND_PARALLEL));
    let azimuth = angle("azimuth");
    let is_right_angle = azimuth.is_some_and(|azimuth| (azimuth - 90.0).abs() < 1e-9);
    let oblique = vec![("lonc", lon_0), ("alpha", azimuth), ("gamma", angle(ROTATION))];
    let parallels = vec![("lat_1", lat_1.or(lat_0)), ("lat_2", lat_2)];
    let true_scale = vec![("lat_ts", lat_1)];

    let scale = parameter(SCALE);

    let (projection, mut terms) = match method.as_str() {
        "transversemercator" if scale.is_some_and(|scale| scale < 0.0) => {
            ("tmerc +axis=wsu", vec![])
        }
        "transversemercator" | "gausskruger" | "transversemercatorcomplex" => ("tmerc", vec![]),
        "transversemercatorsouthorientated" => ("tmerc +axis=wsu", vec![]),
        "lambertconformalconic" | "lambertconformalconic1sp" | "lambertconformalconic2sp" => {
            ("lcc", parallels)
        }
        "albers" | "albersconicequalarea" => ("aea", parallels),
        "equidistantconic" => ("eqdc", parallels),
        "lambertazimuthalequalarea" => ("laea", vec![]),
        "mercator" | "mercator1sp" | "mercator2sp" => ("merc", true_scale),
        "cylindricalequalarea" | "behrmann" => ("cea", true_scale),
        "equirectangular" | "equidistantcylindrical" | "platecarree" => ("eqc", true_scale),
        "obliquestereographic" | "doublestereographic" => ("sterea", vec![]),
        "stereographic" => ("stere", vec![]),
        "polarstereographic" | "stereographicnorthpole" | "stereographicsouthpole" => {
            let parallel = lat_1.or(lat_0);
            lat_0 = parallel.map(|parallel| 90f64.copysign(parallel));
            ("stere", vec![("lat_ts", parallel)])
        }
        "hotineobliquemercatorazimuthcenter" if is_right_angle => ("somerc", vec![]),
        "hotineobliquemercatorazimuthcenter" | "rectifiedskeworthomorphiccenter" => {
            ("omerc", oblique)
        }
        "hotineobliquemercator"
        | "hotineobliquemercatorazimuthnaturalorigin"
        | "rectifiedskeworthomorphicnaturalorigin" => ("omerc +no_uoff", oblique),
        "krovak" if parameter("xscale") == Some(1.0) => ("krovak +axis=swu", vec![]),
        "krovak" => ("krovak", vec![]),
        "cassini" | "cassinisoldner" => ("cass", vec![]),
        "igacplanocartesiano" => ("col_urban", vec![("h_0", parameter("height"))]),
        "azimuthalequidistant" => ("aeqd", vec![]),
        "polyconic" => ("poly", vec![]),
        "mollweide" => ("moll", vec![]),
        "sinusoidal" => ("sinu", vec![]),
        "robinson" => ("robin", vec![]),
        "equalearth" => ("eqearth", vec![]),
        _ => return Err(unsupported(method_name)),
    };
    terms.extend([
        ("lat_0", lat_0),
        ("lon_0", lon_0),
        ("k", scale.map(f64::abs)),
        ("x_0", parameter(EASTING).map(|value| value * meters)),
        ("y_0", parameter(NORTHING).map(|value| value * meters)),
        ("to_meter", Some(meters)),
    ]);
    let datum = datum(base)?;
    let [a, b] = datum.radii;
    let mut definition = format!("+proj={projection} +a={a} +b={b}");
    let axes = system.children.iter().filter(|child| child.keyword == "AXIS");
    let directions: Vec<_> = axes.filter_map(|axis| Some(key(axis.values.get(1)?))).collect();
    if directions == ["south", "west"] {
        definition += " +axis=swu";
    }
    for (name, value) in terms {
        if let Some(value) = value {
            let _ = write!(definition, " +{name}={value}");
        }
    }
    Ok(System::new(Projection::new(&definition)?, datum))
}
