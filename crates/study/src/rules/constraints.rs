//! What binds people to centers: their centers of today, pins and bars.

use std::collections::BTreeSet;

use catchment_lbdd::Rules;
use catchment_model::{Kind, count, notice};
use catchment_units::{CenterId, Cost, DemandId};
use rustc_hash::FxHashSet;

use super::CurrentCenters;
use super::pairs::{Finder, Pairs};
use crate::load::{Bond, DemandAreas, Inputs, Who};
use crate::notes::Notes;
use crate::{Error, Study};

#[derive(Default)]
pub struct Constraints {
    pub current: CurrentCenters,
    pins: Pairs,
    bars: Pairs,
    notes: Notes,
}

impl Constraints {
    pub fn new(inputs: &Inputs, areas: Option<&DemandAreas>) -> Result<Self, Error> {
        let finder = Finder::new(&inputs.centers, &inputs.people);
        let mut notes = Notes::default();
        let current = CurrentCenters::find(&finder, inputs.pins.current.as_deref(), &mut notes)?;
        let mut pins = Pairs::new();
        let mut new_pins = finder.pairs_in_columns(Bond::Pin)?;
        let mut bars = finder.pairs_in_columns(Bond::Bar)?;
        for round in &inputs.pins.rounds {
            for (bond, who) in round {
                let pairs = match who {
                    Who::Within(areas) => finder.pairs_within(areas, &mut notes)?,
                    Who::Listed(ids) => finder.pairs_listed(ids),
                    Who::Assigned(ids) => finder.pairs_assigned(ids, areas),
                };
                if *bond == Bond::Pin { &mut new_pins } else { &mut bars }.extend(pairs);
            }
            finder.check_pins(&mut new_pins)?;
            let pinned_anew: FxHashSet<DemandId> = new_pins.iter().map(|pin| pin.0).collect();
            pins.retain(|pin| !pinned_anew.contains(&pin.0));
            pins.append(&mut new_pins);
        }
        bars.retain(|bar| bar.1 != Rules::CLOSED);
        Ok(Self { current, pins, bars, notes })
    }

    pub fn pins(&self) -> &[(DemandId, CenterId)] {
        &self.pins
    }

    pub fn has_pins_or_bars(&self) -> bool {
        !self.pins.is_empty() || !self.bars.is_empty()
    }

    /// The rules of the model, at the given limit and charge.
    pub fn rules(&self, max_cost: Option<Cost>, move_cost: Option<Cost>) -> Rules {
        let mut rules = Rules::default();
        max_cost.into_iter().for_each(|most| rules.limit_cost(most));
        move_cost.into_iter().for_each(|charge| self.current.charge_moves(charge, &mut rules));
        for &(point, center) in &self.pins {
            // Those who are pinned to a site that was not chosen may go nowhere.
            let open = if center == Rules::CLOSED { CenterId::new(0) } else { center };
            rules.pin(point, open);
            if open != center {
                rules.bar(point, open);
            }
        }
        self.bars.iter().for_each(|&(point, center)| rules.bar(point, center));
        rules
    }

    /// Notes the rules of `study`, and refuses those that need a plan for today and have none.
    pub fn describe(&self, study: &Study, notes: &mut Notes) -> Result<(), Error> {
        if !self.current.is_known() && (study.move_cost.is_some() || study.trade_off.is_some()) {
            return Err(Error::Refused(notice!(
                Kind::Options,
                "{move_cost} and {trade_off} need today's plan; give {current_zones}, or a current_center column in the demand";
                move_cost, trade_off, current_zones
            )));
        }
        notes.add(&self.notes);
        let unit = study.unit();
        let unit = unit.symbol();
        let barred: BTreeSet<_> = self.bars.iter().map(|bar| bar.0).collect();
        let sentences = [
            study.max_cost.map(|most| format!("Nobody travels more than {most:#} {unit}.")),
            study.move_cost.map(|charge| {
                format!("Each person who changes center counts as {charge:#} {unit} of travel.")
            }),
            (!self.pins.is_empty()).then(|| {
                format!("Pinned to a center: {}.", count(self.pins.len(), "demand point"))
            }),
            (!barred.is_empty())
                .then(|| format!("Barred from a center: {}.", count(barred.len(), "demand point"))),
            (study.trade_off.is_some() && (study.whole || study.contiguous)).then(|| {
                "The trade-off curve shows exact optima, which need not be whole or contiguous.".to_owned()
            }),
            (study.trade_off.is_some() && !study.what_if.is_empty()).then(|| {
                "The trade-off curve counts moves from today's plan, not from the run before the what-if.".to_owned()
            }),
            ((study.whole || study.contiguous) && !study.what_if.is_empty() && study.last_question().is_none()).then(|| {
                let sentence = "After a what-if, the search moves people only where that saves a twentieth of the mean trip each";
                match study.charges_for_borders() {
                    true => format!("{sentence}, or a whole mean trip if the change has not made their new center more attractive."),
                    false => format!("{sentence}."),
                }
            }),
            (!study.years.is_empty()).then(|| {
                format!("One plan serves all of {}. People, places, overload and penalties are their means over those years.", study.years.join(", "))
            }),
            (!study.grades.is_empty()).then(|| {
                format!("Each of {} has its own places. People, places, overload and penalties are their sums over those grades.", study.grades.join(", "))
            }),
            study.bus_beyond.map(|walk| {
                let charge = study.bus_cost.map(|it| format!(", and counts as {it:#} {unit} more of travel"));
                format!("Anyone whose shortest walk is longer than {} m rides a bus{}.", walk.0, charge.unwrap_or_default())
            }),
            study.whole.then(|| match study.blocks {
                _ if study.feeders.is_some() => "Each zone of the lower level goes to one center.".to_owned(),
                true => "Each street block goes to one center.".to_owned(),
                false => "Each demand feature goes to one center.".to_owned(),
            }),
            study.charges_for_borders().then(|| {
                "The search prefers short borders along streets, railways and water. The cost and the gap leave that out, so the gap includes what such borders cost.".to_owned()
            }),
            study.contiguous.then(|| {
                "Each zone is one piece that holds its center, apart from islands.".to_owned()
            }),
        ];
        sentences.into_iter().flatten().for_each(|sentence| notes.assume(sentence));
        for (group, width) in &study.balance {
            let points = (width * 1e9).round() / 1e7;
            notes.assume(format!("The share of {group} at each center is to be within {points} points of its share overall."));
        }
        Ok(())
    }
}
