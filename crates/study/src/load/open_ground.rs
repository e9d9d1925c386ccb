//! What a study needs for walks over open ground: the ways on foot, and how slow the ground is.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use catchment_inputs::Cover;
use catchment_model::{Kind, notice, some_of};
use catchment_network::{District, Map, MapOptions, Margin, Mode, Network, NetworkOptions, Paces};
use catchment_units::Meters;
use rustc_hash::FxHashMap;

use super::extract::{Extract, profile};
use crate::notes::Notes;
use crate::{Error, Study};

/// In meters: how far beyond the boundary the ways on foot are read, for a study of another mode.
const MARGIN: Meters = Meters(15_000.0);
/// In minutes per meter. Friction that is mostly slower is in another unit.
const IMPASSABLE: f32 = 1.0;

/// The ways on foot of a study that rides or drives. Most never need them, so they are read on request.
pub struct Footways {
    path: PathBuf,
    wanted: MapOptions,
    options: NetworkOptions,
    network: OnceLock<Network>,
}

impl Footways {
    /// `None` if the study is on foot.
    pub fn of(
        study: &Study,
        extract: &Extract,
        options: &NetworkOptions,
    ) -> Result<Option<Self>, Error> {
        let Some(map) = study.map.as_ref().filter(|_| study.mode.on_roads() != Mode::Walk) else {
            return Ok(None);
        };
        let own = profile(study, study.mode, study.profile.as_ref())?;
        let mut wanted = MapOptions::new(profile(study, Mode::Walk, None)?.with_ground_of(&own));
        wanted.district = extract.boundary.as_ref().map(|boundary| {
            let mut district = District::default();
            district.boundary = Some(boundary.clone());
            district.margin = Margin::Of(MARGIN);
            district
        });
        Ok(Some(Self {
            path: map.path.clone(),
            wanted,
            options: options.clone(),
            network: OnceLock::new(),
        }))
    }

    /// `None` if the map has no ways on foot.
    pub fn network(&self) -> Result<Option<&Network>, Error> {
        if self.network.get().is_none() {
            // Not inside `get_or_init`, where a worker that steals a task could wait for itself.
            match Network::build(&Map::read(&self.path, &self.wanted)?, &self.options) {
                Err(catchment_network::Error::NoRoads { .. }) => {}
                network => _ = self.network.set(network?),
            }
        }
        Ok(self.network.get())
    }
}

/// From the study's land cover or friction, if it has either.
pub fn read_paces(
    study: &Study,
    extract: &Extract,
    notes: &mut Notes,
) -> Result<Option<Paces>, Error> {
    let Some(file) = study.land_cover.as_ref().or(study.friction.as_ref()) else { return Ok(None) };
    let cover = Arc::new(notes.take(Cover::read(&file.path, &file.read, extract.window())?));
    if study.friction.is_some() {
        if 2 * cover.values().filter(|&pace| pace > IMPASSABLE).count() > cover.values().count() {
            let cause = notice!(
                Kind::BadInput,
                "has mostly values above 1, and {friction} takes minutes per meter, which are 0.02 at 3 km/h; convert it, or give classes as {land_cover}";
                friction, land_cover
            );
            return Err(Error::about(&file.path, cause));
        }
        return Ok(Some(Paces::new(move |position| cover.at(position).map(f64::from), true)));
    }
    let profile = profile(study, study.mode, study.profile.as_ref())?;
    let paces: FxHashMap<u32, f64> = profile
        .speeds_by_land_cover()
        .map(|(class, speed)| (class, 0.06 / f64::from(speed)))
        .collect();
    // WorldCover has 0 where it has no data, whether or not a copy says so.
    let is_known =
        |class: f32| class == 0.0 || class.fract() == 0.0 && paces.contains_key(&(class as u32));
    let unknown: BTreeSet<u32> =
        cover.values().filter(|&it| !is_known(it)).take(100_000).map(f32::to_bits).collect();
    if !unknown.is_empty() {
        let cause = notice!(
            Kind::BadInput,
            "has classes that the profile has no speed for ({classes}); give each its km/h under [land_cover] in a {profile}",
            classes = some_of(unknown.into_iter().map(|class| f32::from_bits(class).to_string()));
            profile
        );
        return Err(Error::about(&file.path, cause));
    }
    Ok(Some(Paces::new(move |position| paces.get(&(cover.at(position)? as u32)).copied(), false)))
}
