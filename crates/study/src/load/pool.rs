//! The centers and candidates that a question about sites chooses among.

use catchment_inputs::Siting;
use catchment_model::{Center, Kind, Notice, notice};
use catchment_units::Cost;
use rustc_hash::FxHashSet;

use super::Centers;
use crate::notes::Notes;
use catchment_settings::Chosen;

/// The file of a run that holds the multipliers of its bounds.
pub const SITE_PROOF: &str = "site-proof.json";

/// Its rows are `centers`, and then `extensions`.
pub struct Pool {
    /// Those of today, and then the new candidates.
    pub centers: Centers,
    /// How many of them exist today.
    pub existing: usize,
    /// Each with the row of the center that it extends.
    pub extensions: Vec<(Center, usize)>,
    /// One per row.
    pub siting: Vec<Siting>,
    /// Places on the streets at which to try one more site, unless the candidates are such.
    pub probes: Vec<Center>,
    /// The study's limit on trips before the choice.
    pub max_cost: Option<Cost>,
}

impl Pool {
    pub fn rows(&self) -> impl Iterator<Item = &Center> {
        self.centers.list.iter().chain(self.extensions.iter().map(|it| &it.0))
    }

    /// For each row, whether it opens or closes.
    pub fn changes(&self, chosen: &Chosen) -> Result<Vec<bool>, Notice> {
        let [mut closed, mut opened] =
            [&chosen.closed, &chosen.opened].map(|ids| ids.iter().collect::<FxHashSet<_>>());
        let rows = self.rows().enumerate();
        let changes = rows
            .map(|(row, center)| {
                if row < self.existing { &mut closed } else { &mut opened }.remove(&center.id)
            })
            .collect();
        match closed.union(&opened).min() {
            None => Ok(changes),
            Some(&id) => Err(notice!(
                Kind::UnknownId,
                "the recorded choice of sites names \"{id}\", which is no center or candidate of the study; delete its `chosen` table from study.toml, and run it again",
                id
            )),
        }
    }

    /// The centers that are open after `chosen`.
    pub fn open_after(&self, chosen: &Chosen, notes: &mut Notes) -> Result<Centers, Notice> {
        let (changes, mut centers) = (self.changes(chosen)?, self.centers.clone());
        let built = self.extensions.iter().zip(&changes[centers.list.len()..]).filter(|it| *it.1);
        for ((extension, row), _) in built {
            let center = &mut centers.list[*row];
            center.stated = center.stated.extended_by(&extension.stated);
            let places = extension.stated.capacity.unwrap_or_default();
            notes.assume(format!("{} is extended by {places:#} places.", center.name_and_id()));
        }
        let is_open = |&row: &usize| changes[row] != (row < self.existing);
        let (open, shut): (Vec<usize>, Vec<usize>) = (0..centers.list.len()).partition(is_open);
        centers.not_chosen.extend(shut.into_iter().map(|row| self.centers.list[row].id.clone()));
        centers.keep(&open);
        if centers.list.is_empty() {
            return Err(
                notice!(Kind::NoPlan, "no center would be open; close fewer, or add {open}"; open),
            );
        }
        Ok(centers)
    }
}
