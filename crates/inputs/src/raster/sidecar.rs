//! The small files beside a GeoTIFF, in which GDAL, QGIS and ArcGIS keep what they know of it.

use std::path::{Path, PathBuf};

use super::source::{RasterSource, Zip};
use crate::disk::{is_tiff, start_of};
use crate::error::{Attempt, Unplaced};
use crate::xml::Element;

/// What a .aux.xml can say that changes the reading. Its statistics do not.
const AUX_FACTS: [&str; 5] = ["<NoDataValue", "<Scale", "<Offset", "<SRS", "<GeoTransform"];

/// A GeoTIFF and its sidecars.
pub(super) struct RasterFiles {
    pub tiff: RasterSource,
    aux: Option<RasterSource>,
    world: Option<RasterSource>,
    prj: Option<RasterSource>,
    pub mask: Option<RasterSource>,
}

/// The `x` of a raster's corner, its step per column and per row, and then the same for `y`.
pub(super) type Transform = [f64; 6];

/// What a .aux.xml says of one band. It overrides the GeoTIFF's own tags, as in GDAL.
#[derive(Default)]
pub(super) struct Aux {
    pub crs: Option<String>,
    pub transform: Option<Transform>,
    pub no_data: Option<String>,
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    pub unit: Option<String>,
}

impl RasterFiles {
    pub fn on_disk(path: &Path) -> Attempt<Self> {
        let find = |name: &Path| Ok(name.is_file().then(|| RasterSource::File(name.to_owned())));
        Self::gather(RasterSource::File(path.to_owned()), path, find)
    }

    pub fn in_zip(zip: &mut Zip, index: usize) -> Attempt<Self> {
        let path = PathBuf::from(&zip.names[index]);
        Self::gather(RasterSource::member(zip, index)?, &path, |name| {
            let found = zip.find(&name.to_string_lossy());
            found.map(|index| RasterSource::member(zip, index)).transpose()
        })
    }

    fn gather(
        tiff: RasterSource,
        path: &Path,
        mut find: impl FnMut(&Path) -> Attempt<Option<RasterSource>>,
    ) -> Attempt<Self> {
        let mut first = |name: fn(&Path, &str) -> PathBuf, endings: &[&str]| {
            let spellings = endings.iter().flat_map(|it| [it.to_lowercase(), it.to_uppercase()]);
            spellings.into_iter().find_map(|it| find(&name(path, &it)).transpose()).transpose()
        };
        let added = |path: &Path, ending: &str| path.with_added_extension(ending);
        let replaced = |path: &Path, ending: &str| path.with_extension(ending);
        Ok(Self {
            tiff,
            aux: first(added, &["aux.xml"])?,
            world: first(replaced, &["tfw", "tifw", "tiffw", "wld"])?,
            prj: first(replaced, &["prj"])?,
            mask: first(added, &["msk"])?,
        })
    }

    /// `band` counts from 0.
    pub fn aux(&self, band: usize) -> Attempt<Aux> {
        let Some(aux) = &self.aux else { return Ok(Aux::default()) };
        let text = aux.text()?;
        let damaged = || Unplaced::damaged("GeoTIFF", "its .aux.xml");
        let document = match Element::parse(&text) {
            Ok(document) => document,
            Err(_) if has_facts(&text) => return Err(damaged()),
            Err(_) => Element::default(),
        };
        let Some(root) = document.child("PAMDataset") else { return Ok(Aux::default()) };
        let number = (band + 1).to_string();
        let band = root.all("PAMRasterBand").find(|it| it.attribute("band") == Some(&number));
        let of_band = |name| Some(band?.child(name)?.text().to_owned());
        let number = |name| of_band(name).map(|it| it.parse().map_err(|_| damaged())).transpose();
        let transform = root.child("GeoTransform");
        Ok(Aux {
            crs: root.child("SRS").map(|it| it.text().to_owned()).filter(|it| !it.is_empty()),
            transform: transform
                .map(|it| six(it.text().split(',')).ok_or_else(damaged))
                .transpose()?,
            no_data: of_band("NoDataValue"),
            scale: number("Scale")?,
            offset: number("Offset")?,
            unit: of_band("UnitType"),
        })
    }

    /// What a world file says. It gives the middle of the first cell.
    pub fn world(&self) -> Attempt<Option<Transform>> {
        let Some(world) = &self.world else { return Ok(None) };
        let numbers = six(world.text()?.replace(',', ".").split_whitespace());
        let [a, d, b, e, x, y] = numbers.ok_or_else(|| Unplaced::damaged("GeoTIFF", "its .tfw"))?;
        Ok(Some([x - (a + b) / 2.0, a, b, y - (d + e) / 2.0, d, e]))
    }

    pub fn prj(&self) -> Attempt<Option<String>> {
        self.prj.as_ref().map(RasterSource::text).transpose()
    }
}

fn has_facts(aux: &str) -> bool {
    AUX_FACTS.iter().any(|tag| aux.contains(tag))
}

fn six<'a>(words: impl Iterator<Item = &'a str>) -> Option<[f64; 6]> {
    let numbers: Option<Vec<f64>> = words.take(6).map(|word| word.trim().parse().ok()).collect();
    numbers?.try_into().ok()
}

/// The sidecars of a GeoTIFF. A .aux.xml of mere statistics is left out, since QGIS writes one
/// whenever it shows a raster.
pub(crate) fn sidecars_in_use(path: &Path) -> Vec<PathBuf> {
    let files = is_tiff(&start_of(path)).then(|| RasterFiles::on_disk(path).ok()).flatten();
    let Some(RasterFiles { aux, world, prj, mask, .. }) = files else { return Vec::new() };
    let aux = aux.filter(|aux| aux.text().is_ok_and(|text| has_facts(&text)));
    let on_disk = |source| match source {
        Some(RasterSource::File(path)) => Some(path),
        _ => None,
    };
    [aux, world, prj, mask].into_iter().filter_map(on_disk).collect()
}
