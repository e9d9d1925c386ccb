//! Today's zones, pins and bars, as polygons and what-ifs state them.

use std::sync::Arc;

use catchment_inputs::{Input, Shapes};
use catchment_spatial::Regions;

use super::Extract;
use crate::notes::Notes;
use crate::{Error, InputFile, Study};

/// Polygons with center ids as their labels.
pub struct Areas {
    pub shapes: Shapes,
    pub regions: Arc<Regions>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bond {
    Pin,
    Bar,
}

/// The people and centers of a pin or a bar.
#[derive(Clone)]
pub enum Who {
    Within(Arc<Areas>),
    /// For the id of a point or feature, a center's id.
    Listed(Vec<(String, String)>),
    /// The same, where an id may also be that of a block.
    Assigned(Vec<(String, String)>),
}

#[derive(Clone, Default)]
pub struct PinsAndBars {
    pub current: Option<Arc<Areas>>,
    /// The zones of a lower level, as a rule or only to report on.
    pub feeders: Option<Arc<Areas>>,
    /// The study's own, and then those of each what-if that has any.
    pub rounds: Vec<Vec<(Bond, Who)>>,
    /// What the latest what-ifs have assigned by hand. A change of another kind pins those people.
    pub assigned: Vec<Vec<(String, String)>>,
}

impl Areas {
    pub fn read(
        file: &InputFile,
        input: Input,
        extract: &Extract,
        notes: &mut Notes,
    ) -> Result<Arc<Self>, Error> {
        let shapes = extract.shapes(file, input, notes)?;
        let regions = Arc::new(Regions::new(shapes.list.iter().map(|shape| &shape.polygons)));
        Ok(Arc::new(Self { shapes, regions }))
    }
}

impl PinsAndBars {
    pub fn read(
        study: &Study,
        extract: Option<&Extract>,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let mut zones = |file: Option<&InputFile>| {
            let read = |(file, extract)| Areas::read(file, Input::Current, extract, notes);
            file.zip(extract).map(read).transpose()
        };
        let current = zones(study.current_zones.as_ref())?;
        let feeders = zones(study.feeders.as_ref().or(study.splits.as_ref()))?;
        let own = Self::read_round(study.pin.as_slice(), study.bar.as_slice(), extract, notes)?;
        Ok(Self { current, feeders, rounds: vec![own], assigned: Vec::new() })
    }

    /// Polygons need a map, which a valid study then has.
    pub fn read_round(
        pins: &[InputFile],
        bars: &[InputFile],
        extract: Option<&Extract>,
        notes: &mut Notes,
    ) -> Result<Vec<(Bond, Who)>, Error> {
        let mut round = Vec::new();
        for (files, input, bond) in [(pins, Input::Pin, Bond::Pin), (bars, Input::Bar, Bond::Bar)] {
            for (file, extract) in files.iter().zip(extract.into_iter().cycle()) {
                round.push((bond, Who::Within(Areas::read(file, input, extract, notes)?)));
            }
        }
        Ok(round)
    }
}
