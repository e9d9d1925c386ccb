//! Schools, clinics and other centers.

use catchment_units::{Amount, CenterId, Cost, LonLat, Penalty};
use geo::MultiPolygon;
use rustc_hash::FxHashMap;

use crate::Origin;

/// A school, clinic or other service center.
///
/// A reader fills in who and where it is, and [`stated`](Self::stated). The study's rules turn those
/// terms into `capacity`, `penalty` and `min_load`. What solving finds is its [`Pricing`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Center {
    /// The user's id.
    pub id: String,
    /// The name. Maps and the report show the id where it is empty.
    pub name: String,
    /// Whether the name was made up from its kind and its street, for want of one.
    pub is_name_made_up: bool,
    /// Where it is, if the run has a map.
    pub position: Option<LonLat>,
    /// The land that it stands on. Trips may arrive by any usable way inside.
    pub grounds: Option<MultiPolygon>,
    /// The gates of its grounds, as far as the map has them.
    pub entrances: Vec<LonLat>,
    /// Where an input lists it, unless it is from the map.
    pub origin: Option<Origin>,
    /// Its terms as the input or a what-if gives them.
    pub stated: Terms,
    /// The number of places.
    pub capacity: Amount,
    /// The places in each year or grade, of which `capacity` is the mean or the sum. It may be empty.
    pub capacities: Vec<Amount>,
    /// The charge per person over capacity, as applied.
    pub penalty: Penalty,
    /// The least load allowed.
    pub min_load: Amount,
}

impl Center {
    /// A center with no name, position or least load.
    pub fn new(id: impl Into<String>, capacity: Amount, penalty: Penalty) -> Self {
        Self {
            id: id.into(),
            name: String::new(),
            is_name_made_up: false,
            position: None,
            grounds: None,
            entrances: Vec::new(),
            origin: None,
            stated: Terms::default(),
            capacity,
            capacities: Vec::new(),
            penalty,
            min_load: Amount::ZERO,
        }
    }

    /// A center as a reader finds it, with no places until its terms are applied.
    pub fn with_terms(id: impl Into<String>, stated: Terms) -> Self {
        Self { stated, ..Self::new(id, Amount::ZERO, Penalty::hard()) }
    }

    /// Its places in one year or grade.
    pub fn capacity_in(&self, measure: usize) -> Amount {
        self.capacities.get(measure).copied().unwrap_or(self.capacity)
    }

    /// "Hill School (12)", or the id alone.
    pub fn name_and_id(&self) -> String {
        let Self { id, name, .. } = self;
        let holds_id = name == id || self.is_name_made_up && name.starts_with(&format!("{id} "));
        if name.is_empty() || holds_id { self.label().to_owned() } else { format!("{name} ({id})") }
    }

    /// The name, or else the id.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { &self.id } else { &self.name }
    }
}

/// What the exact optimum says about one center.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pricing {
    /// The price in the proof of optimality. It is negative where `min_load` binds.
    pub price: Cost,
    /// What one more place would take off the objective, unless `serves_more`.
    pub saving: Cost,
    /// Whether one more place would serve people whom hard limits now turn away.
    pub serves_more: bool,
}

/// What an input says about a center's load. The study's defaults fill in the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms {
    /// How many people it takes without a penalty.
    pub capacity: Option<Amount>,
    /// The same for each year or grade. It may be empty.
    pub capacities: Vec<Option<Amount>>,
    /// The penalty, without its step.
    pub penalty: Option<Penalty>,
    /// The step, which applies only to a penalty that is a plain number.
    pub penalty_step: Option<Cost>,
    /// The fewest people it must get.
    pub min_load: Option<Amount>,
    /// The places that an extension adds to its capacity.
    pub added_places: Amount,
}

impl Terms {
    /// The terms after `extension` is built. Its places are added, and whatever else it states applies.
    #[must_use]
    pub fn extended_by(&self, extension: &Self) -> Self {
        Self {
            capacity: self.capacity,
            capacities: self.capacities.clone(),
            penalty: extension.penalty.clone().or_else(|| self.penalty.clone()),
            penalty_step: extension.penalty_step.or(self.penalty_step),
            min_load: extension.min_load.or(self.min_load),
            added_places: self.added_places + extension.capacity.unwrap_or_default(),
        }
    }
}

/// The centers by the user's ids.
pub fn center_index(centers: &[Center]) -> FxHashMap<&str, CenterId> {
    centers.iter().map(|center| center.id.as_str()).zip(CenterId::all(centers.len())).collect()
}

/// For each of `centers`, the one in `others` with the same id.
pub fn match_by_id(centers: &[Center], others: &[Center]) -> Vec<Option<CenterId>> {
    let index = center_index(others);
    centers.iter().map(|center| index.get(center.id.as_str()).copied()).collect()
}
