//! The groups, years and grades at each point.

use catchment_model::{Demand, Group, Kind, People, Setting, notice};
use catchment_units::Amount;

use super::Population;
use crate::{Error, Study};

impl Population {
    /// Refuses a band for a group that was not read, or that is no part of the people.
    pub fn check_balance(&self, study: &Study) -> Result<(), Error> {
        for (name, file) in
            study.balance.keys().flat_map(|it| self.files.iter().map(move |file| (it, file)))
        {
            let demand = &file.demand;
            let Some(group) = demand.groups.iter().find(|group| group.name == *name) else {
                let refusal = notice!(Kind::MissingColumn, "{balance} names {name}, which the run did not read; make it again with {group}", name, group = Setting::new("group").to(name); balance);
                return Err(refusal.into());
            };
            let faults = (0..demand.len()).filter(|&row| group.amounts[row] > demand.population[row]).map(|row| {
                let people = People(demand.population[row]);
                let fault = notice!(Kind::BadInput, "{name} is more than the {people} of its row; a group for {balance} is a count of some of those people", name, people; balance);
                (demand.place(row), fault)
            });
            catchment_inputs::Error::from_notices(&file.path, faults)?;
        }
        Ok(())
    }

    /// A group's members at each point: its feature's, in the proportion that the point has of the
    /// feature's people. So they are cut by a boundary and scaled just as the people are.
    fn members(&self, column: impl Fn(&catchment_inputs::DemandFile) -> &Group) -> Vec<Amount> {
        let mut members = Vec::with_capacity(self.len());
        for points in self.by_feature() {
            let Some((file, row)) = self.row(points.start) else {
                members.push(Amount::ZERO);
                continue;
            };
            let (stated, of) = (column(&file.demand).amounts[row], file.demand.population[row]);
            let weights: Vec<f64> =
                self.points.amounts[points.clone()].iter().map(|amount| amount.to_f64()).collect();
            let kept: Amount = self.points.amounts[points].iter().copied().sum();
            let total = if kept == of {
                stated
            } else {
                Amount::from_f64(stated.to_f64() * kept.to_f64() / of.to_f64())
                    .unwrap_or(Amount::MAX)
            };
            members.extend(
                total
                    .apportion(&weights)
                    .or_else(|| total.apportion(&vec![1.0; weights.len()]))
                    .unwrap_or_default(),
            );
        }
        members
    }

    /// The amounts of the points, with their groups, years and grades.
    pub fn counts(&self) -> Demand {
        let mut demand = Demand::default();
        demand.amounts.clone_from(&self.points.amounts);
        self.add_counts(&mut demand);
        demand
    }

    pub(super) fn add_counts(&self, demand: &mut Demand) {
        let Some(first) = self.files.first() else { return };
        let group = |(place, it): (usize, &Group)| {
            Group::new(&it.name, self.members(|file| &file.groups[place]))
        };
        let measure = |(place, it): (usize, &Group)| {
            Group::new(&it.name, self.members(|file| &file.measures[place]))
        };
        demand.groups = first.demand.groups.iter().enumerate().map(group).collect();
        demand.measures = first.demand.measures.iter().enumerate().map(measure).collect();
        demand.measure_kind = self.points.measure_kind;
    }
}
