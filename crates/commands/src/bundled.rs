//! The built-in case study. `data/README.md` credits its files.

use std::path::Path;

use catchment_export::Folder;
use catchment_study::{CaseStudy, Error, Progress, Study};

const FILES: [(&str, &[u8]); 5] = [
    ("isle-of-wight.osm.pbf", include_bytes!("../../../data/isle-of-wight.osm.pbf")),
    ("boundary.geojson", include_bytes!("../../../data/boundary.geojson")),
    ("case-study.toml", include_bytes!("../../../data/case-study.toml")),
    ("review.toml", include_bytes!("../../../data/review.toml")),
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

/// Writes the case study of the `study.toml` at `study` to `out`. The default is the built-in one,
/// which also has a review.
///
/// # Errors
/// As [`CaseStudy::write`].
pub fn write_case_study(
    study: Option<&Path>,
    out: &Path,
    progress: &dyn Progress,
) -> Result<CaseStudy, Error> {
    if let Some(path) = study {
        return CaseStudy::write(&Study::load(path)?, None, out, progress);
    }
    let study = unpack(out)?;
    let review = Study::load(out.join("inputs/review.toml"))?;
    CaseStudy::write(&study, Some(&review), out, progress)
}
