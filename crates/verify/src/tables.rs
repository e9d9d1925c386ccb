//! What each table and layer of a run should hold.

use catchment_lbdd::{Allotment, Saving};
use catchment_model::{Share, match_by_id};
use catchment_study::steps::DemandAreas;
use catchment_units::{Amount, CenterId, Cost, Total};

use crate::expected::{Expected, ExpectedCell};
use crate::figures::{CountedMove, PlanTally, TripTally};
use crate::plans::{EarlierTally, FromToday, Plans};

/// What a table's rows are on the map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RowShape {
    Table,
    Points,
    Areas,
}

impl Plans<'_> {
    fn color(&self, center: CenterId) -> Option<&String> {
        self.colors[center.index()].as_ref()
    }

    /// A row for each of `rows`, which are centers.
    pub fn centers<'a>(
        &'a self,
        rows: &'a [CenterId],
        form: RowShape,
        savings: Option<&'a [Saving]>,
    ) -> Expected<'a> {
        let plan = &self.chosen;
        let index = move |row: usize| rows[row].index();
        let center = move |row| &plan.centers[index(row)];
        let trips = move |row| plan.trips[index(row)];
        let saving =
            move |row| savings.filter(|_| !self.is_format_1).map(|savings| savings[index(row)]);
        let mut table = Expected::new(rows.len(), 1)
            .column("center_id", move |row| &center(row).id)
            .column("name", move |row| &center(row).name)
            .column("capacity", move |row| center(row).capacity)
            .column("penalty_step", move |row| center(row).penalty.step())
            .column("min_load", move |row| center(row).min_load)
            .column("load", move |row| trips(row).people)
            .column("overload", move |row| plan.overload(index(row)))
            .column("utilization", move |row| ExpectedCell::ratio(plan.utilization(index(row))))
            .column("mean_cost", move |row| trips(row).mean)
            .column("p90_cost", move |row| trips(row).p90)
            .column("max_cost", move |row| trips(row).max)
            .column("nearest_load", move |row| self.nearest.trips[index(row)].people)
            .column("price", move |row| self.prices[index(row)])
            .column("color", move |row| self.color(rows[row]))
            .column("saving", move |row| match saving(row) {
                Some(Saving::Of(saving)) => saving.into(),
                Some(Saving::ServesMore) => Cost::ZERO.into(),
                None => ExpectedCell::Unknown,
            });
        if !self.is_format_1 {
            table = table.column("serves_more", move |row| {
                saving(row).map_or(ExpectedCell::Unknown, |saving| {
                    if saving == Saving::ServesMore { "yes" } else { "no" }.into()
                })
            });
        }
        if plan.bus_cost.is_some() {
            table = table.column("bused", move |row| plan.bused(Some(rows[row])));
        }
        for group in &self.demand.groups {
            let members = TripTally::by_center(&plan.members(group), plan.centers.len());
            table = table
                .column(&format!("group_{}", group.name), move |row| members[index(row)].people);
        }
        // A spreadsheet may have saved the table's penalties in its own way, so they are read as terms.
        if form != RowShape::Table {
            table = table.column("penalty", move |row| {
                ExpectedCell::Text(center(row).penalty.to_string().into())
            });
        }
        match form {
            RowShape::Areas => table,
            _ => table.position(form == RowShape::Points, move |row| center(row).position),
        }
    }

    /// A row for each of `shares`. Rows that are all unserved have no center.
    pub fn shares<'a>(
        &'a self,
        shares: &'a [Share],
        form: RowShape,
        all_unserved: bool,
    ) -> Expected<'a> {
        let center = move |row: usize| shares[row].center.ok();
        let mut table = Expected::new(shares.len(), if all_unserved { 1 } else { 2 })
            .column("demand_id", move |row| &self.demand.ids[shares[row].demand.index()]);
        if !all_unserved {
            table = table
                .column("center_id", move |row| {
                    center(row).map(|center| &self.chosen.centers[center.index()].id)
                })
                .column("cost", move |row| center(row).map(|_| shares[row].cost));
        }
        if self.chosen.bus_cost.is_some() && !all_unserved {
            table = table.column("bused", move |row| {
                center(row).map(|_| if shares[row].is_bused { "yes" } else { "no" })
            });
        }
        if self.chosen.is_by_transit && !all_unserved {
            table = table.column("rides", move |row| {
                center(row).map(|_| if shares[row].rides { "yes" } else { "no" })
            });
        }
        if form == RowShape::Points && !all_unserved {
            table =
                table.column("color", move |row| center(row).and_then(|center| self.color(center)));
        }
        table
            .column("amount", move |row| shares[row].amount)
            .column("reason", move |row| shares[row].center.err().map(|reason| reason.as_str()))
            .position(form == RowShape::Points, move |row| {
                self.demand.positions.get(shares[row].demand.index()).copied()
            })
    }

    pub fn moved<'a>(&'a self, EarlierTally { plan, moves, .. }: &'a EarlierTally) -> Expected<'a> {
        let from = move |row: usize| &plan.centers[moves[row].from.index()];
        let to = move |row: usize| &self.chosen.centers[moves[row].to.index()];
        Expected::new(moves.len(), 3)
            .column("demand_id", move |row| &self.demand.ids[moves[row].point.index()])
            .column("from_id", move |row| &from(row).id)
            .column("center_id", move |row| &to(row).id)
            .column("from_name", move |row| &from(row).name)
            .column("name", move |row| &to(row).name)
            .column("amount", move |row| moves[row].amount)
            .column("cost_before", move |row| moves[row].cost_before)
            .column("cost", move |row| moves[row].cost)
            .column("color", move |row| self.color(moves[row].to))
            .position(true, move |row| self.demand.positions.get(moves[row].point.index()).copied())
    }

    pub fn changes<'a>(
        &'a self,
        EarlierTally { plan: before, seats, moves, .. }: &'a EarlierTally,
    ) -> Expected<'a> {
        let after = &self.chosen;
        let open = match_by_id(&after.centers, &before.centers)
            .into_iter()
            .zip(CenterId::all(after.centers.len()));
        let closed =
            CenterId::all(before.centers.len()).zip(match_by_id(&before.centers, &after.centers));
        let rows: Vec<[Option<CenterId>; 2]> = (open.map(|(was, is)| [was, Some(is)]))
            .chain(closed.filter(|(_, is)| is.is_none()).map(|(was, _)| [Some(was), None]))
            .collect();
        let listed = |cells: Vec<ExpectedCell<'a>>| move |row: usize| cells[row].clone();
        let each = |cell: &dyn Fn([Option<CenterId>; 2]) -> ExpectedCell<'a>| {
            listed(rows.iter().copied().map(cell).collect())
        };
        let center = |[was, is]: [Option<CenterId>; 2]| {
            is.map(|is| &after.centers[is.index()]).or(was.map(|was| &before.centers[was.index()]))
        };
        let mut table = Expected::new(rows.len(), 1)
            .column("center_id", each(&|row| center(row).map(|center| &center.id).into()))
            .column("name", each(&|row| center(row).map(|center| &center.name).into()))
            .column(
                "status",
                each(&|row| match row {
                    [None, _] => "opened".into(),
                    [_, None] => "closed".into(),
                    _ => "kept".into(),
                }),
            );
        // The people of a center that has closed may be unserved in the earlier plan.
        let mut loads =
            [before, after].map(|plan| plan.trips.iter().map(|it| it.people).collect::<Vec<_>>());
        for &(_, center, people, cost) in seats {
            if cost.is_none() && rows.contains(&[Some(center), None]) {
                loads[0][center.index()] += people;
            }
        }
        let ends: [fn(&CountedMove) -> CenterId; 2] = [|moved| moved.from, |moved| moved.to];
        for (side, (plan, suffix, moved_header)) in
            [(before, "_before", "moved_out"), (after, "", "moved_in")].into_iter().enumerate()
        {
            let mut moved = vec![Amount::ZERO; plan.centers.len()];
            moves.iter().for_each(|it| moved[ends[side](it).index()] += it.amount);
            let people = |of: &dyn Fn(usize) -> Amount| {
                each(&|row| row[side].map_or(Amount::ZERO, |center| of(center.index())).into())
            };
            let trip = |of: fn(TripTally) -> Option<Cost>| {
                each(&|row| row[side].and_then(|center| of(plan.trips[center.index()])).into())
            };
            table = table
                .column(
                    &format!("capacity{suffix}"),
                    people(&|center| plan.centers[center].capacity),
                )
                .column(&format!("load{suffix}"), people(&|center| loads[side][center]))
                .column(&format!("overload{suffix}"), people(&|center| plan.overload(center)))
                .column(&format!("mean_cost{suffix}"), trip(|trips| trips.mean))
                .column(&format!("p90_cost{suffix}"), trip(|trips| trips.p90))
                .column(moved_header, people(&|center| moved[center]));
        }
        table
    }

    pub fn flows(FromToday { flows, .. }: &FromToday) -> Expected<'_> {
        Expected::new(flows.len(), 2)
            .column("from_id", |row| &flows[row].0)
            .column("center_id", |row| &flows[row].1)
            .column("amount", |row| flows[row].2)
    }

    pub fn areas<'a>(&'a self, areas: &'a DemandAreas) -> Expected<'a> {
        let mut shares = vec![Vec::new(); areas.len()];
        self.chosen.shares.iter().for_each(|it| shares[areas.of(it.demand).index()].push(it));
        let center = |shares: &Vec<&Share>| shares.iter().find_map(|share| share.center.ok());
        let centers: Vec<_> = shares.iter().map(center).collect();
        let served: Vec<_> =
            shares.into_iter().map(|shares| TripTally::of(shares).people).collect();
        let unserved: Vec<_> =
            areas.demand.amounts.iter().zip(&served).map(|(&all, &it)| all - it).collect();
        Expected::new(areas.len(), 0)
            .column("area_id", |row| &areas.demand.ids[row])
            .column("center_id", move |row| {
                centers[row].map(|it| &self.chosen.centers[it.index()].id)
            })
            .column("amount", move |row| served[row])
            .column("unserved", move |row| unserved[row])
    }

    pub fn groups(&self) -> Expected<'_> {
        let (PlanTally { centers, .. }, groups) = (&self.chosen, &self.demand.groups);
        let members = groups
            .iter()
            .flat_map(|group| TripTally::by_center(&self.chosen.members(group), centers.len()));
        let members: std::rc::Rc<[TripTally]> = members.collect();
        let trip = |of: fn(TripTally) -> ExpectedCell<'static>| {
            let members = members.clone();
            move |row: usize| of(members[row])
        };
        let table = Expected::new(members.len(), 2)
            .column("center_id", |row| &centers[row % centers.len()].id)
            .column("group", |row| &groups[row / centers.len()].name)
            .column("name", |row| &centers[row % centers.len()].name)
            .column("amount", trip(|trips| trips.people.into()))
            .column("mean_cost", trip(|trips| trips.mean.into()))
            .column("p90_cost", trip(|trips| trips.p90.into()))
            .column("max_cost", trip(|trips| trips.max.into()));
        if self.is_before_0_4 {
            return table;
        }
        let people = |row: usize| self.chosen.trips[row % centers.len()].people;
        let counts: Vec<Amount> = members.iter().map(|trips| trips.people).collect();
        let bands = crate::measures::bands(self.instance, &self.demand);
        let has_bands = !bands.is_empty();
        let table = table.column("share", move |row| match people(row) {
            Amount::ZERO => ExpectedCell::Blank,
            people => ExpectedCell::Number(counts[row].to_f64() / people.to_f64(), 5.01e-5),
        });
        let is_within = move |row: usize| {
            let band = bands.iter().find(|band| band.0 == row / centers.len())?;
            Some(if crate::measures::is_kept(*band, members[row].people, people(row)) {
                "yes"
            } else {
                "no"
            })
        };
        if has_bands { table.column("within_band", is_within) } else { table }
    }

    /// `optima` are the proven plans at each charge, with the charge in their costs.
    pub fn trade_off<'a>(&'a self, optima: &'a [(Cost, Allotment)]) -> Expected<'a> {
        let moved = move |row: usize| -> Amount {
            let shares = optima[row].1.shares().iter();

            shares
                .filter(|it| {
                    it.center.is_some_and(|now| {
                        self.instance.constraints.current.is_charged(it.demand, now)
                    })
                })
                .map(|it| it.amount)
                .sum()
        };
        let travel = move |row: usize| {
            let rules = self.instance.rules_at(Some(optima[row].0));
            let trips = optima[row].1.shares().iter().filter_map(|it| {
                Some(it.amount * (it.cost - rules.charges(it.demand, it.center?)))
            });
            trips.sum::<Total>()
        };
        let overload = move |row: usize| -> Amount {
            let loads = optima[row].1.loads().into_iter().zip(&self.chosen.centers);
            loads.map(|(load, center)| (load - center.capacity).max(Amount::ZERO)).sum()
        };
        Expected::new(optima.len(), 0)
            .column("move_cost", move |row| optima[row].0)
            .column("moved", moved)
            .column("travel_cost", travel)
            .column("overload", overload)
    }
}
