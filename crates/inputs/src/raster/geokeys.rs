//! The keys in which a GeoTIFF states its coordinate system.

use crate::crs::datum_of;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CODE: u16 = 2048;
const DATUM_CODE: u16 = 2050;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PROJECTED_CODE: u16 = 3072;
const PROJECTION_CODE: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const VERTICAL_CODE: u16 = 4096;
const HEIGHT_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32767;
const DOUBLES_TAG: u16 = 34736;

pub(super) struct GeoKeys {
    /// A header, then per key: its id, the tag that holds its value, a count, and the value or its
    /// index in that tag.
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: String,
}

impl GeoKeys {
    fn entry(&self, key: u16, tag: u16) -> Option<u16> {
        let mut entries = self.directory.chunks_exact(4).skip(1);
        entries.find(|entry| entry[0] == key && entry[1] == tag).map(|entry| entry[3])
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key, 0).filter(|code| (1..USER_DEFINED).contains(code))
    }

    fn double(&self, key: u16) -> Option<f64> {
        self.doubles.get(usize::from(self.entry(key, DOUBLES_TAG)?)).copied()
    }

    /// Whether tie points refer to the middle of a pixel, and not to its corner.
    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    pub fn height_unit(&self) -> Option<&'static str> {
        /// EPSG's systems of heights in feet.
        const IN_FEET: [u16; 9] = [5702, 5754, 6130, 6131, 6132, 6360, 8050, 8052, 8228];
        let of_system = || self.code(VERTICAL_CODE).is_some_and(|code| IN_FEET.contains(&code));
        self.code(HEIGHT_UNIT)
            .map_or_else(of_system, |unit| matches!(unit, 9002 | 9003))
            .then_some("foot")
    }

    /// Then the tags that place the raster also have the scale and offset of its values.
    pub fn has_vertical_system(&self) -> bool {
        self.entry(VERTICAL_CODE, 0).is_some()
    }

    /// A code, WKT or a PROJ string. `None` if the raster states no system.
    pub fn crs(&self) -> Option<String> {
        let is_geographic = self.code(MODEL_TYPE) == Some(2);
        if let Some(code) = self.code(if is_geographic { GEOGRAPHIC_CODE } else { PROJECTED_CODE })
        {
            return Some(format!("EPSG:{code}"));
        }
        // This is how systems with no GeoTIFF method, such as Mollweide, are stored.
        if let Some((_, wkt)) = self.text.split_once("ESRI PE String = ") {
            return Some(wkt.to_owned());
        }
        self.entry(MODEL_TYPE, 0)?;
        let projection = if is_geographic { Some("longlat".to_owned()) } else { self.projection() };
        Some(match projection.zip(self.earth()) {
            Some((projection, earth)) => format!("+proj={projection} {earth}"),
            None => self.text.split('|').next().unwrap_or_default().to_owned(),
        })
    }

    fn earth(&self) -> Option<String> {
        let of_system = self.code(GEOGRAPHIC_CODE).and_then(datum_of).map(str::to_owned);
        let datum = of_system.or_else(|| self.code(DATUM_CODE).map(|code| code.to_string()));
        datum.map(|code| format!("+datum={code}")).or_else(|| {
            let major = self.double(SEMI_MAJOR_AXIS)?;
            Some(match self.double(INVERSE_FLATTENING).filter(|&value| value != 0.0) {
                Some(flattening) => format!("+a={major} +rf={flattening}"),
                None => format!("+a={major} +b={}", self.double(SEMI_MINOR_AXIS).unwrap_or(major)),
            })
        })
    }

    fn projection(&self) -> Option<String> {
        let meters = match self.entry(LINEAR_UNIT, 0) {
            None | Some(9001) => 1.0,
            Some(9002) => 0.3048,
            Some(9003) => 1200.0 / 3937.0,
            Some(_) => return None,
        };
        let method = match (self.code(PROJECTION_CODE), self.code(METHOD)) {
            (Some(code @ 16001..=16060), _) => format!("utm +zone={}", code - 16000),
            (Some(code @ 16101..=16160), _) => format!("utm +south +zone={}", code - 16100),
            (_, Some(1)) => "tmerc".to_owned(),
            (_, Some(7)) => match self.double(3078) {
                Some(parallel) => format!("merc +lat_ts={parallel}"),
                None => "merc".to_owned(),
            },
            (_, Some(8)) => "lcc".to_owned(),
            (_, Some(9)) => format!("lcc +lat_1={}", self.double(3081)?),
            (_, Some(16)) => "sterea".to_owned(),
            (_, Some(18)) => "cass".to_owned(),
            (_, Some(22)) => "poly".to_owned(),
            (_, Some(10)) => "laea".to_owned(),
            (_, Some(11)) => "aea".to_owned(),
            (_, Some(24)) => "sinu".to_owned(),
            _ => return None,
        };
        // Each may be given for the natural origin, the false origin or the center.
        let parameters: [(&str, &[u16], f64); 7] = [
            ("lat_1", &[3078], 1.0),
            ("lat_2", &[3079], 1.0),
            ("lon_0", &[3080, 3084, 3088], 1.0),
            ("lat_0", &[3081, 3085, 3089], 1.0),
            ("x_0", &[3082, 3086, 3090], meters),
            ("y_0", &[3083, 3087, 3091], meters),
            ("k", &[3092, 3093], 1.0),
        ];
        let terms = parameters.iter().filter_map(|(name, keys, unit)| {
            Some(format!(" +{name}={}", keys.iter().find_map(|&key| self.double(key))? * unit))
        });
        Some(format!("{method}{} +to_meter={meters}", terms.collect::<String>()))
    }
}
