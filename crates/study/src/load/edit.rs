//! Makes a what-if on the inputs.

use std::sync::Arc;

use catchment_model::{Center, Kind, Notice, People, count, notice, some_of};
use catchment_units::{Amount, LonLat, Watch};

use super::{Bond, Extract, Inputs, PinsAndBars, StudyArea, Who};
use crate::notes::Notes;
use crate::progress::Tracker;
use crate::{Change, Error, Stage, Study};

impl Inputs {
    /// Reads `study`, and makes all its what-ifs. Further ones need the extract too.
    pub fn load_changed(
        study: &Study,
        tracker: &mut Tracker,
    ) -> Result<(Self, Option<Arc<Extract>>), Error> {
        let (mut inputs, extract) = Self::load(study, tracker)?;
        let mut extract = extract.map(Arc::new);
        for change in &study.what_if {
            inputs = inputs.after(change, &mut extract, tracker)?;
        }
        Ok((inputs, extract))
    }

    /// The inputs after `change`. If that reaches beyond what was kept of a large map, they are
    /// read again, on a new `extract`.
    pub fn after(
        &self,
        change: &Change,
        extract: &mut Option<Arc<Extract>>,
        tracker: &mut Tracker,
    ) -> Result<Self, Error> {
        let mut inputs =
            tracker.stage(Stage::Read, |_| self.changed(change, extract.as_deref()))?;
        if change.open.is_empty()
            && change.set_position.is_empty()
            && change.add_demand.is_empty()
            && change.sites.is_none()
            && !change.changes_travel()
        {
            return Ok(inputs);
        }
        while let Some(wider) = inputs.wider_district() {
            let (base, wider) = Self::load_around(&inputs.record, Some(wider), tracker)?;
            let mut changes = inputs.record.what_if.iter();
            inputs = changes.try_fold(base, |now, change| now.changed(change, wider.as_ref()))?;
            *extract = wider.map(Arc::new);
        }
        Ok(inputs)
    }

    fn changed(&self, change: &Change, extract: Option<&Extract>) -> Result<Self, Error> {
        self.refuse_if_unanswered()?;
        let mut inputs = self.clone();
        let before = Arc::new(Self { before: None, pool: None, ..self.clone() });
        inputs.original.get_or_insert_with(|| Arc::clone(&before));
        inputs.before = Some(before);
        inputs.record.add_sealed(change.clone())?;
        inputs.rules = inputs.record.with_rules_changed();
        inputs.rules.validate()?;
        if change.changes_travel() {
            inputs.change_travel(change, extract)?;
        }
        inputs.change_centers(change, extract)?;
        inputs.people.check_balance(&inputs.rules)?;
        inputs.change_demand(change, extract)?;
        inputs.change_pins(change, extract)?;
        inputs.gather_sites(extract)?;
        Ok(inputs)
    }

    /// Refuses a study whose sites have yet to be chosen.
    pub fn refuse_if_unanswered(&self) -> Result<(), Notice> {
        let refusal = notice!(
            Kind::BadInput,
            "study.toml asks which sites to choose, but records no answer; run it first"
        );
        if self.awaits_choice() { Err(refusal) } else { Ok(()) }
    }

    fn change_travel(&mut self, change: &Change, extract: Option<&Extract>) -> Result<(), Error> {
        let (Some(extract), Some(map)) = (extract, &self.rules.map) else { return Ok(()) };
        // A profile decides what is read of the map.
        let has_own_profile = (&self.rules.profile, self.rules.no_fords)
            != (&self.record.profile, self.record.no_fords);
        let mut whole = self.rules.clone();
        whole.whole_map = true;
        let read = || Extract::read(&whole, map, None, &mut Notes::default(), Watch::NONE);
        let anew = has_own_profile.then(read).transpose()?;
        let mut said = Notes::default();
        let study_area =
            StudyArea::build(&self.rules, anew.as_ref().unwrap_or(extract), &mut said)?;
        self.study_area = Some(Arc::new(study_area));
        self.notes.add_new_warnings(said);
        if let Some(timetable) =
            super::transit::describe(&self.rules).filter(|_| change.changes_transit())
        {
            self.notes.assume(format!("What-if, in place of the earlier times: {timetable}"));
        }
        for file in &change.avoid {
            self.notes.assume(format!("What-if: the roads that cross {} are closed.", file.name()));
        }
        if let Some(file) = &change.profile {
            self.notes
                .assume(format!("What-if: speeds and access follow {} instead.", file.name()));
        }
        for (key, what, is_closed) in [
            ("no_fords", "fords", self.rules.no_fords),
            ("no_ferries", "ferries", self.rules.no_ferries),
        ] {
            if change.rules.sets(key) {
                self.notes.assume(format!(
                    "What-if: {what} are {}.",
                    if is_closed { "closed" } else { "open" }
                ));
            }
        }
        Ok(())
    }

    fn change_centers(&mut self, change: &Change, extract: Option<&Extract>) -> Result<(), Error> {
        let Self { centers, rules, notes, study_area, .. } = self;
        let closing = change.close.iter().map(|id| centers.find(id, "close"));
        let closing = closing.collect::<Result<Vec<_>, _>>()?;
        for center in closing.iter().map(|&row| &centers.list[row]) {
            notes.assume(format!("What-if: {} is closed.", center.name_and_id()));
            centers.closed.insert(center.id.clone());
        }
        centers.keep(
            &(0..centers.list.len()).filter(|row| !closing.contains(row)).collect::<Vec<_>>(),
        );
        for file in &change.open {
            let before = centers.list.len();
            centers.read(file, rules, extract, notes)?;
            study_area.iter().for_each(|study_area| centers.name_the_unnamed(study_area));
            let opened = some_of(centers.list[before..].iter().map(Center::name_and_id));
            notes.assume(format!("What-if: {opened} opened."));
        }
        if centers.list.is_empty() && change.sites.is_none() {
            let refusal = notice!(Kind::NoPlan, "no center would be left open; close fewer, or add others with {open}"; open);
            return Err(refusal.into());
        }

        for (id, &places) in &change.set_capacity {
            let row = centers.find(id, "set_capacity")?;
            let grades =
                centers.list[row].stated.capacities.iter().filter(|_| !rules.grades.is_empty());
            let weights: Vec<f64> =
                grades.map(|places| places.unwrap_or_default().to_f64().max(1e-6)).collect();
            let by_grade = places.apportion(&weights).unwrap_or_default();
            centers.list[row].stated.capacities = by_grade.into_iter().map(Some).collect();
            centers.list[row].stated.capacity = Some(places);
            centers.list[row].stated.added_places = Amount::ZERO;
            let center = centers.list[row].name_and_id();
            let how = match (rules.years.len(), rules.grades.len()) {
                (0, 0) => "",
                (0, _) => ", shared among the grades as its places were",
                _ => " in every year",
            };
            notes.assume(format!("What-if: {center} has {places:#} places{how}."));
        }
        for (id, penalty) in &change.set_penalty {
            let row = centers.find(id, "set_penalty")?;
            centers.list[row].stated.penalty = Some(penalty.clone());
            let center = centers.list[row].name_and_id();
            notes.assume(format!("What-if: {center} has the penalty {penalty:#}."));
        }
        for (id, &position) in &change.set_position {
            let row = centers.find(id, "set_position")?;
            let center = &mut centers.list[row];
            if center.position != Some(position) {
                center.position = Some(position);
                center.grounds = None;
                center.origin = None;
                extract.inspect(|extract| extract.find_grounds(center));
            }
            let LonLat { lon, lat } = position;
            let center = center.name_and_id();
            notes.assume(format!(
                "What-if: {center} stands at longitude {lon:.6}, latitude {lat:.6}."
            ));
        }
        Ok(())
    }

    fn change_demand(&mut self, change: &Change, extract: Option<&Extract>) -> Result<(), Error> {
        let Self { people, rules, notes, .. } = self;
        if !change.remove_demand.is_empty() {
            let removed = people.named(change.remove_demand.iter(), "remove_demand")?;
            let gone = People(removed.iter().map(|&point| people.points.amounts[point]).sum());
            notes.assume_of_homes(format!(
                "What-if: {gone} removed, at {}.",
                some_of(&change.remove_demand)
            ));
            let kept = (0..people.len()).filter(|point| removed.binary_search(point).is_err());
            let kept: Vec<usize> = kept.collect();
            Arc::make_mut(people).keep(&kept);
        }
        if let Some(factor) = change.scale_demand {
            Arc::make_mut(people).multiply(factor)?;
            notes.assume(format!("What-if: there are {factor} times as many people. The plan before is shown with those too."));
        }
        for file in &change.add_demand {
            let first = people.len();
            Arc::make_mut(people).read(file, rules, extract, notes)?;
            people.check_balance(rules)?;
            let added = People(people.points.amounts[first..].iter().copied().sum());
            notes.assume(format!(
                "What-if: {added} added at {}.",
                count(people.len() - first, "point")
            ));
        }
        Ok(())
    }

    fn change_pins(&mut self, change: &Change, extract: Option<&Extract>) -> Result<(), Error> {
        if change.assign.is_empty() {
            let by_hand = std::mem::take(&mut self.pins.assigned).into_iter();
            self.pins.rounds.extend(by_hand.map(|pairs| vec![(Bond::Pin, Who::Assigned(pairs))]));
        } else {
            change.assign.values().try_for_each(|id| self.centers.find(id, "assign").map(drop))?;
            let pairs =
                some_of(change.assign.iter().map(|(id, center)| format!("{id} to {center}")));
            self.notes.assume_of_homes(format!("What-if: assigned by hand, {pairs}."));
            self.pins.assigned.push(change.assign.clone().into_iter().collect());
        }
        let mut round =
            PinsAndBars::read_round(&change.pin, &change.bar, extract, &mut self.notes)?;
        let pins: Vec<_> = change.pin_demand.clone().into_iter().collect();
        let bars = change.bar_demand.iter().flat_map(|(demand, centers)| {
            centers.iter().map(move |center| (demand.clone(), center.clone()))
        });
        for (pairs, bond, setting) in
            [(pins, Bond::Pin, "pin_demand"), (bars.collect(), Bond::Bar, "bar_demand")]
        {
            if !pairs.is_empty() {
                self.people.named(pairs.iter().map(|pair| &pair.0), setting)?;
                pairs.iter().try_for_each(|pair| self.centers.find(&pair.1, setting).map(drop))?;
                round.push((bond, Who::Listed(pairs)));
            }
        }
        if !round.is_empty() {
            self.pins.rounds.push(round);
        }
        Ok(())
    }
}
