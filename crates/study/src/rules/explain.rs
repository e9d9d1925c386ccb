//! The solver's refusals, in the user's terms.

use catchment_lbdd as lbdd;
use catchment_model::{Center, Demand, Kind, Notice, People, Setting, notice};
use catchment_units::{Amount, CenterId, Cost};

use crate::Error;

pub fn explain(error: lbdd::Error, centers: &[Center], demand: &Demand) -> Error {
    let name = |id: CenterId| centers[id.index()].name_and_id();
    let [paper, priced] = ["paper", "priced"].map(|name| Setting::new("algorithm").to(name));
    Error::Refused(match error {
        lbdd::Error::Shortfall(short) => {
            let line = |&(id, lack): &(CenterId, Amount)| {
                let (center, min_load) = (name(id), centers[id.index()].min_load);
                notice!(
                    Kind::Shortfall,
                    "{center} is {lack} short of its min_load of {min_load}",
                    center,
                    lack,
                    min_load
                )
            };
            notice!(
                Kind::Shortfall,
                "the minimum loads cannot all be met; the closest plan lacks {lack}:{centers}\nLower min_load, close a center, or loosen {max_cost}, pins and bars",
                lack = People(short.iter().map(|short| short.1).sum()),
                centers = short.iter().map(line).collect::<Vec<Notice>>();
                max_cost
            )
        }
        lbdd::Error::FractionalDemand(point) => notice!(
            Kind::NoPlan,
            "{paper} takes whole people, but the demand {id} has {amount}; give {demand} with whole numbers, or use {priced}, which finds the same optimum",
            paper,
            id = &demand.ids[point.index()],
            amount = demand.amounts[point.index()],
            priced;
            demand
        ),
        lbdd::Error::FractionalCenter(id) => notice!(
            Kind::NoPlan,
            "{paper} takes whole places, but {center} has a fraction in its capacity, min_load or tiers; round it, or use {priced}, which finds the same optimum",
            paper,
            center = name(id),
            priced
        ),
        lbdd::Error::BadCenter(id) => notice!(
            Kind::TooLarge,
            "the penalty of {center} grows beyond {limit} per person; use a smaller penalty or step, or `hard`",
            center = name(id),
            limit = Cost::MAX
        ),
        other => return other.into(),
    })
}
