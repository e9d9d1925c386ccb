//! The fields of each input, and the headers that they usually go by.

/// A value that a reader looks for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WantedField {
    pub name: &'static str,
    /// [`key`]s in ranks that `|` separates, best first. Two columns of one rank are ambiguous.
    /// A final `#` stands for a year. Keys cut short are what a Shapefile makes of the name.
    headers: &'static str,
}

impl WantedField {
    /// Whether it holds numbers of people or of places.
    pub fn is_count(&self) -> bool {
        matches!(self.name, "population" | "capacity" | "min_load")
    }

    pub fn rank(&self, key: &str) -> Option<usize> {
        let stem = key.trim_end_matches(|letter: char| letter.is_ascii_digit());
        if stem.is_empty() {
            return None;
        }
        let dated = matches!(key.len() - stem.len(), 2 | 4);
        let fits = |header: &str| match header.strip_suffix('#') {
            Some(start) => dated && start == stem,
            None => header == key,
        };
        self.headers.split('|').position(|rank| rank.split(' ').any(fits))
    }
}

/// A header's name, and its closing remark, such as "(m)".
pub(crate) fn split_remark(header: &str) -> (&str, &str) {
    match header.find(['(', '[']) {
        Some(start) if start > 0 && header.ends_with([')', ']']) => header.split_at(start),
        _ => (header, ""),
    }
}

/// A header without its case, punctuation, or closing remark.
pub(crate) fn key(header: &str) -> String {
    let letters = split_remark(header).0.chars().filter(|letter| letter.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// Whether a header speaks of a percentage, a share or a rate.
pub(crate) fn is_share(header: &str) -> bool {
    let stems = ["percent", "pct", "prozent", "porcent", "pourcent", "proportion", "anteil"];
    let lower = header.to_lowercase();
    let is_share_word = |word: &str| {
        ["share", "rate", "ratio", "cent"].contains(&word)
            || stems.iter().any(|stem| word.starts_with(stem))
    };
    header.contains(['%', '‰', '％'])
        || lower.split(|letter: char| !letter.is_alphabetic()).any(is_share_word)
        || is_per_area(header)
}

/// Whether a header says that its numbers are thousands or millions.
pub(crate) fn is_in_thousands(header: &str) -> bool {
    let has_any = |text: &str, words: &[&str]| {
        text.to_lowercase()
            .split(|letter: char| !letter.is_alphanumeric())
            .any(|word| words.contains(&word))
    };
    let anywhere = [
        "000s",
        "1000s",
        "thousand",
        "thousands",
        "tsd",
        "tausend",
        "milliers",
        "million",
        "millions",
        "mio",
    ];
    has_any(header, &anywhere)
        || has_any(split_remark(header).1, &["000", "1000", "k", "miles", "mil"])
}

/// Whether a header speaks of a number of people.
pub(crate) fn sounds_like_a_count(header: &str) -> bool {
    let stems = [
        "pop",
        "pers",
        "people",
        "count",
        "total",
        "inhab",
        "habit",
        "einw",
        "anzahl",
        "resid",
        "child",
        "kids",
        "kinder",
        "pupils",
        "students",
        "patients",
        "households",
        "dwellings",
        "enrol",
    ];
    let lower = header.to_lowercase();
    let mut words = lower.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| {
        stems.iter().any(|stem| word.starts_with(stem)) && !["county", "country"].contains(&word)
    })
}

/// Whether a header speaks of a time or a distance. A router's other percentiles do not count.
pub(crate) fn sounds_like_a_cost(header: &str) -> bool {
    let key = key(header);
    ["travel", "time", "duration", "dist", "minutes", "seconds"]
        .iter()
        .any(|stem| key.starts_with(stem))
        && !["traveltimep", "district", "timestamp"].iter().any(|stem| key.starts_with(stem))
}

/// Whether a header, a unit or a file's name speaks of a density.
pub(crate) fn is_per_area(text: &str) -> bool {
    let words = text.to_lowercase().replace(['_', '-'], " ").replace('/', " per ");
    let words: Vec<_> =
        words.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let areas = ["km", "km2", "km²", "sq", "sqkm", "square", "ha", "hectare", "acre", "mi2"];
    words.iter().any(|word| ["densit", "densid", "dichte"].iter().any(|stem| word.contains(stem)))
        || words.windows(2).any(|pair| {
            ["per", "pro", "je", "par", "por"].contains(&pair[0]) && areas.contains(&pair[1])
        })
}

const fn field(name: &'static str, headers: &'static str) -> WantedField {
    WantedField { name, headers }
}

pub(crate) const LON: WantedField =
    field("lon", "lon|longitude|long|lng|longitud|londd|längengrad|долгота");
pub(crate) const LAT: WantedField = field("lat", "lat|latitude|latitud|latdd|breitengrad|широта");
pub(crate) const X: WantedField =
    field("lon", "x|xcoord xcoordinate coordx pointx|easting eastings east rechtswert");
pub(crate) const Y: WantedField =
    field("lat", "y|ycoord ycoordinate coordy pointy|northing northings north hochwert");
pub(crate) const GEOMETRY: WantedField =
    field("geometry", "geometry|wkt|geom thegeom wktgeom geomwkt geometrywkt");

pub(crate) const CENTER_ID: WantedField = field(
    "id",
    "id|centerid centreid|schoolid facilityid clinicid siteid|urn|code|schoolcode|identifier|ref|featureid",
);
pub(crate) const NAME: WantedField = field(
    "name",
    "name|centername centrename schoolname facilityname clinicname sitename establishmentname\
     |nom nombre nome naam название|school facility clinic center centre|label",
);
pub(crate) const CAPACITY: WantedField = field(
    "capacity",
    "capacity|places seats cap schoolcapacity totalcapacity capacity# capacité capacite capacidad \
     capacidade kapazität plätze вместимость",
);
pub(crate) const PENALTY: WantedField = field("penalty", "penalty");
pub(crate) const PENALTY_STEP: WantedField = field("penalty_step", "penaltystep|penaltyst");
pub(crate) const MIN_LOAD: WantedField = field("min_load", "minload|minimumload");
pub(crate) const FIXED_COST: WantedField = field("fixed_cost", "fixedcost");
pub(crate) const BUILD_COST: WantedField = field("build_cost", "buildcost");
pub(crate) const SITE: WantedField = field("site", "site");
pub(crate) const KEEP: WantedField = field("keep", "keep");

pub(crate) const DEMAND_ID: WantedField =
    field("id", "id|demandid|geoid geoid#|pointid homeid blockid areaid|code|identifier|featureid");
pub(crate) const POPULATION: WantedField = field(
    "population",
    "population|pop totalpopulation totalpop totpop poptotal population# pop# people persons \
     residents inhabitants pupils students demand población poblacion população populacao \
     einwohner население|weight amount",
);
pub(crate) const CURRENT_CENTER: WantedField =
    field("current_center", "currentcenter currentcentre|currentcenterid currentschool currentce");
pub(crate) const PINNED_CENTER: WantedField =
    field("pinned_center", "pinnedcenter pinnedcentre|pinnedcen");
pub(crate) const BARRED_CENTERS: WantedField =
    field("barred_centers", "barredcenters barredcentres|barredcenter barredcentre barredcen");

pub(crate) const LABEL: WantedField = field(
    "center_id",
    "centerid centreid|schoolid facilityid clinicid siteid|urn|currentcenter|center centre school\
     |id|code|featureid",
);

pub(crate) const FROM: WantedField =
    field("demand_id", "demandid|fromid originid sourceid inputid|from origin source|demand");
pub(crate) const TO: WantedField = field(
    "center_id",
    "centerid centreid|toid destinationid destid targetid schoolid facilityid\
     |to destination dest target|center centre school facility",
);
pub(crate) const COST: WantedField = field(
    "cost",
    "cost|totalcost traveltime traveltimep50 traveltimep050 time duration minutes distance dist \
     meters metres fare",
);
/// Only read when the user names its column.
pub(crate) const COST_POPULATION: WantedField = field("population", "population");

pub(crate) const OF_CENTERS: &[WantedField] = &[
    CENTER_ID,
    NAME,
    LON,
    LAT,
    GEOMETRY,
    CAPACITY,
    PENALTY,
    PENALTY_STEP,
    MIN_LOAD,
    FIXED_COST,
    BUILD_COST,
    SITE,
    KEEP,
];
pub(crate) const OF_DEMAND: &[WantedField] =
    &[DEMAND_ID, LON, LAT, GEOMETRY, POPULATION, CURRENT_CENTER, PINNED_CENTER, BARRED_CENTERS];
pub(crate) const OF_COSTS: &[WantedField] = &[FROM, TO, COST, COST_POPULATION];
/// What marks the header row of a run's own tables.
pub(crate) const OF_RESULTS: &[WantedField] = &[FROM, TO, COST, NAME, CAPACITY, LON, LAT];

/// The column of a GeoJSON feature's own id, which is often a mere counter, so it ranks last.
pub(crate) const FEATURE_ID: &str = "feature_id";
