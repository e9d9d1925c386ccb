//! Today's zones, pins and bars, as polygons and what-ifs state them.

use std::sync::Arc;

use catchment_inputs::{Input, Shapes};
use catchment_model::Regions;

use super::Terrain;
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
}

#[derive(Clone, Default)]
pub struct StatedTies {
    pub current: Option<Arc<Areas>>,
    /// The study's own, and then those of each what-if that has any.
    pub rounds: Vec<Vec<(Bond, Who)>>,
}

impl Areas {
    pub fn read(
        file: &InputFile,
        input: Input,
        terrain: &Terrain,
        notes: &mut Notes,
    ) -> Result<Arc<Self>, Error> {
        let shapes = terrain.shapes(file, input, notes)?;
        let regions = Arc::new(Regions::new(shapes.list.iter().map(|shape| &shape.polygons)));
        Ok(Arc::new(Self { shapes, regions }))
    }
}

impl StatedTies {
    pub fn read(
        study: &Study,
        terrain: Option<&Terrain>,
        notes: &mut Notes,
    ) -> Result<Self, Error> {
        let current = study.current_zones.as_ref().zip(terrain);
        let current =
            current.map(|(file, terrain)| Areas::read(file, Input::Current, terrain, notes));
        let current = current.transpose()?;
        let own = Self::read_round(study.pin.as_slice(), study.bar.as_slice(), terrain, notes)?;
        Ok(Self { current, rounds: vec![own] })
    }

    /// Polygons need a map, which a valid study then has.
    pub fn read_round(
        pins: &[InputFile],
        bars: &[InputFile],
        terrain: Option<&Terrain>,
        notes: &mut Notes,
    ) -> Result<Vec<(Bond, Who)>, Error> {
        let mut round = Vec::new();
        for (files, input, bond) in [(pins, Input::Pin, Bond::Pin), (bars, Input::Bar, Bond::Bar)] {
            for (file, terrain) in files.iter().zip(terrain.into_iter().cycle()) {
                round.push((bond, Who::Within(Areas::read(file, input, terrain, notes)?)));
            }
        }
        Ok(round)
    }
}
