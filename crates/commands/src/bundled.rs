//! The built-in case study. `data/README.md` credits its files.

use std::path::Path;

use catchment_export::Folder;
use catchment_study::{Error, Study};

const FILES: [(&str, &[u8]); 4] = [
    ("isle-of-wight.osm.pbf", include_bytes!("../../../data/isle-of-wight.osm.pbf")),
    ("boundary.geojson", include_bytes!("../../../data/boundary.geojson")),
    ("case-study.toml", include_bytes!("../../../data/case-study.toml")),
    ("README.md", include_bytes!("../../../data/README.md")),
];

/// Unpacks the study into `out`, where `verify` and `what-if` will find its inputs.
///
/// # Errors
/// If the folder cannot be written.
pub fn unpack(out: &Path) -> Result<Study, Error> {
    let inputs = out.join("inputs");
    let mut folder = Folder::begin(&inputs)?;
    FILES.iter().try_for_each(|(name, bytes)| folder.write_file(name, bytes))?;
    folder.commit()?;
    Ok(Study::load(inputs.join("case-study.toml"))?)
}
