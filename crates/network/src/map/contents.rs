//! The objects that are kept of a file: all of them, or those around a district.

use std::path::Path;

use catchment_units::Watch;
use geo::MultiPolygon;

use super::MapOptions;
use super::admin::{self, AdminArea};
use super::crop::{Cropper, Shortlist};
use super::district::{District, Margin, Window};
use super::nodes::Nodes;
use super::scan::{MappedObjects, ScannedBlock, Scanner};
use super::shapes::MapGeometry;
use crate::Error;
use crate::file::MapFile;
use crate::geometry::{Frame, Rect};

/// A smaller file is read whole in about a second, and in under 300 MB.
const LARGE_FILE_BYTES: u64 = 32 << 20;

pub struct MapContents {
    pub shapes: MapGeometry,
    pub found: MappedObjects,
    /// The administrative area that was asked for.
    pub area: Option<MultiPolygon>,
    /// If a part of the file was left out: the window, and the box around all the file's nodes.
    pub cut: Option<(Window, Rect)>,
}

impl MapContents {
    pub fn whole(
        file: &MapFile,
        path: &Path,
        options: &MapOptions,
        watch: Watch,
    ) -> Result<Self, Error> {
        let blocks = file.read(watch, || Scanner::new(options), Scanner::finish)?;
        let (shapes, found) = gather(blocks, None, path)?;
        let area =
            options.area.as_ref().map(|name| find_area(name, &found.admin_areas, &shapes, path));
        Ok(Self { area: area.transpose()?, shapes, found, cut: None })
    }

    /// `None` if the file has to be read whole.
    pub fn around_district(
        file: &MapFile,
        path: &Path,
        options: &MapOptions,
        mut watch: Watch,
    ) -> Result<Option<Self>, Error> {
        let (MapFile::Pbf(pbf), Some(district)) = (file, &options.district) else {
            return Ok(None);
        };
        if district.margin == Margin::WholeMap
            || district.margin == Margin::Automatic && pbf.length < LARGE_FILE_BYTES
        {
            return Ok(None);
        }
        let cropper = Cropper::new(pbf, options)?;
        let mut district: District = district.clone();
        if let (None, Some(name)) = (&district.boundary, &options.area) {
            let Some(Shortlist { areas, blocks }) =
                cropper.admin_areas(name, options, watch.part(0.0, 0.5))?
            else {
                return Ok(None);
            };
            district.boundary =
                Some(find_area(name, &areas, &gather(blocks, None, path)?.0, path)?);
            watch = watch.part(0.5, 1.0);
        }
        let Some(window) = district.window(options.profile.mode()) else { return Ok(None) };
        let without_areas = MapOptions { area: None, ..options.clone() };
        let Some(cropped) = cropper.crop(window.kept, &without_areas, watch)? else {
            return Ok(None);
        };
        let straddles_greenwich = (window.kept.min.x < 0) != (window.kept.max.x < 0);
        if cropped.frame == Frame::Pacific && straddles_greenwich {
            return Ok(None);
        }
        let (shapes, found) = gather(cropped.blocks, Some(cropped.frame), path)?;
        let cut =
            window.fitted(cropped.bounds, cropped.frame).map(|window| (window, cropped.bounds));
        Ok(Some(Self {
            shapes,
            found,
            area: district.boundary.filter(|_| options.area.is_some()),
            cut,
        }))
    }
}

fn gather(
    blocks: Vec<ScannedBlock>,
    frame: Option<Frame>,
    path: &Path,
) -> Result<(MapGeometry, MappedObjects), Error> {
    let (nodes, ways, parts): (Vec<_>, Vec<_>, Vec<_>) = blocks.into_iter().collect();
    let shapes = || Nodes::new(nodes, frame).map(|nodes| MapGeometry::new(nodes, ways));
    let (shapes, found) = rayon::join(shapes, || MappedObjects::gather(parts));
    Ok((shapes.map_err(|fault| Error::File { path: path.into(), fault })?, found))
}

fn find_area(
    name: &str,
    areas: &[AdminArea],
    shapes: &MapGeometry,
    path: &Path,
) -> Result<MultiPolygon, Error> {
    admin::find(name, areas, shapes).map_err(|problem| Error::Area {
        path: path.into(),
        name: name.into(),
        problem,
    })
}
