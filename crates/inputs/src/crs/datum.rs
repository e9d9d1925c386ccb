//! Datum shifts, without which positions are off by up to some hundred meters.

use catchment_units::LonLat;
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::area::AreaOfUse;

/// How many degrees beyond its area a shift still beats none. Areas often stop at the coast.
const REACH: f64 = 1.0;
/// Meters. A smaller error is not worth a warning.
const TOLERATED: f64 = 10.0;
const REMEDY: &str = "to be sure, export the layer from QGIS in EPSG:4326";
const WGS84: &str = "+proj=longlat +datum=WGS84";

#[derive(Clone, Debug)]
pub(super) struct Datum {
    /// The ellipsoid's two radii in meters.
    pub radii: [f64; 2],
    /// Degrees east of Greenwich.
    pub meridian: f64,
    /// Best first.
    shifts: Vec<DatumShift>,
}

#[derive(Clone, Debug)]
struct DatumShift {
    /// Meters. Infinite if unknown.
    accuracy: f64,
    area: AreaOfUse,
    /// This datum and WGS 84, unless they are the same.
    ends: Option<(Proj, Proj)>,
}

impl Datum {
    pub fn new(radii: [f64; 2], meridian: f64) -> Self {
        Self { radii, meridian, shifts: Vec::new() }
    }

    /// Adds the shift that a PROJ term such as `+towgs84=1,2,3` gives.
    pub fn add_shift(&mut self, term: &str, accuracy: f64, area: AreaOfUse) -> Result<(), String> {
        let is_zero = |list: &str| list.split(',').all(|number| number.parse() == Ok(0.0));
        let mut ends = None;
        if !(self.is_modern() && term.strip_prefix("+towgs84=").is_some_and(is_zero)) {
            let [a, b] = self.radii;
            let build = |text| Proj::from_proj_string(text).map_err(|cause| cause.to_string());
            ends = Some((build(&format!("+proj=longlat +a={a} +b={b} {term}"))?, build(WGS84)?));
        }
        self.shifts.push(DatumShift { accuracy, area, ends });
        Ok(())
    }

    /// Whether it has the ellipsoid of satellite datums, which agree to about two meters. The spheres
    /// of world maps take their positions from those.
    fn is_modern(&self) -> bool {
        let [a, b] = self.radii;
        a == b || ((a - 6_378_137.0).abs() < 1.0 && (b - 6_356_752.3).abs() < 1.0)
    }

    pub fn is_wgs84(&self) -> bool {
        self.meridian == 0.0 && self.is_modern() && self.shifts.iter().all(|it| it.ends.is_none())
    }

    /// The best shift for a position, as PROJ chooses it, or else a near one.
    fn shift_at(&self, position: LonLat) -> Option<&DatumShift> {
        let within = |reach| self.shifts.iter().find(|it| it.area.degrees_to(position) <= reach);
        within(0.0).or_else(|| within(REACH))
    }

    /// Longitudes are from Greenwich.
    pub fn to_wgs84(&self, position: LonLat) -> Option<LonLat> {
        match self.shift_at(position).and_then(|shift| shift.ends.as_ref()) {
            Some((own, wgs84)) => shifted(own, wgs84, position),
            None => Some(position),
        }
    }

    pub fn to_own(&self, position: LonLat) -> Option<LonLat> {
        match self.shift_at(position).and_then(|shift| shift.ends.as_ref()) {
            Some((own, wgs84)) => shifted(wgs84, own, position),
            None => Some(position),
        }
    }

    /// What to say if these positions cannot be shifted. It continues a sentence about the system.
    pub fn doubt(&self, positions: &[LonLat]) -> Option<String> {
        let is_unknown =
            !self.is_modern() && positions.iter().any(|&at| self.shift_at(at).is_none());
        is_unknown.then(|| {
            format!(
                "has a datum with no known shift to WGS 84 in this place, so positions may be off \
                 by some hundred meters; {REMEDY}"
            )
        })
    }

    /// Likewise of the accuracy of their shifts.
    pub fn caveat(&self, positions: &[LonLat]) -> Option<String> {
        let mut worst = 0.0;
        let mut is_beyond = false;
        for &position in positions {
            match self.shift_at(position) {
                None | Some(DatumShift { ends: None, .. }) => {}
                Some(shift) => {
                    worst = shift.accuracy.max(worst);
                    is_beyond |= shift.area.degrees_to(position) > 0.0;
                }
            }
        }
        let (cause, error) = match worst {
            _ if is_beyond => ("is made for the area next to this", "tens of meters".to_owned()),
            100.0.. => ("is of unknown accuracy", "tens of meters".to_owned()),
            TOLERATED.. => ("is a regional mean", format!("{worst:.0} m")),
            _ => return None,
        };
        Some(format!(
            "has a shift to WGS 84 that {cause}, so positions may be {error} off; {REMEDY}"
        ))
    }
}

fn shifted(from: &Proj, to: &Proj, LonLat { lon, lat }: LonLat) -> Option<LonLat> {
    let (lon, lat) = transform_xy(from, to, lon.to_radians(), lat.to_radians()).ok()?;
    Some(LonLat { lon: lon.to_degrees(), lat: lat.to_degrees() })
}
