//! The columns of the CSV files.

use catchment_model::{
    Blocks, Center, CenterFigures, Earlier, EarlierKind, PlanFigures, Run, Share, Terms, Today,
    match_by_id,
};
use catchment_units::{Amount, CenterId, Cost};

use super::sites;
use super::table::{Number, Table, yes_or_no};
use crate::source::{Source, TO_FILL_IN};

pub fn all(source: Source<'_>) -> Vec<Table<'_>> {
    let Source { run, figures, .. } = source;
    let shares = &run.chosen.shares;
    let mut tables = vec![
        source.centers("centers", run.centers.len(), true, CenterId::new),
        with_addresses(
            source.shares("allotment", shares.len(), true, move |row| &shares[row]),
            run,
        ),
    ];
    tables.extend(
        run.earlier.as_ref().zip(figures.earlier.as_ref()).map(|e| source.changes(e.0, e.1)),
    );
    let changed = run.earlier.as_ref().filter(|earlier| earlier.kind == EarlierKind::BeforeChange);
    tables.extend(changed.map(|earlier| before(run, earlier)));
    tables.extend(run.today.as_ref().map(|today| source.flows(today)));
    tables.extend(run.today.as_ref().filter(|it| it.is_further_back).map(|it| source.today(it)));
    tables.extend((!run.whole_areas.is_empty()).then(|| source.areas()));
    tables.extend((!run.street_list.names.is_empty()).then(|| source.streets()));
    tables.extend((!run.borders.is_empty()).then(|| borders(run)));
    tables.extend((!run.demand.groups.is_empty()).then(|| super::measures::groups(source)));
    tables.extend((!run.demand.measures.is_empty()).then(|| super::measures::loads(source)));
    tables.extend(run.feeders.as_ref().map(|feeders| super::measures::feeders(source, feeders)));
    tables.extend(run.sites.iter().flat_map(|choice| sites::tables(source, choice)));
    tables.extend((!run.trade_off.is_empty()).then(|| trade_off(run)));
    tables
}

impl<'a> Source<'a> {
    pub fn with_unit(self, alias: &str) -> String {
        format!("{alias} ({})", self.run.unit.symbol())
    }

    /// One word for the long tables, in place of the whole label.
    pub fn short_note(self) -> Option<&'static str> {
        self.run.illustrative.as_ref().map(|_| "illustrative")
    }

    /// A row per center. Layers need no position among their fields.
    pub fn centers(
        self,
        name: &'static str,
        rows: usize,
        with_position: bool,
        id: impl Fn(usize) -> CenterId + Copy + Send + Sync + 'a,
    ) -> Table<'a> {
        let Self { run, figures, colors } = self;
        let center = move |row| &run.centers[id(row).index()];
        let pricing = move |row| run.pricing[id(row).index()];
        let chosen = move |row| figures.chosen.center(id(row));
        let mut table = Table::new(name, rows)
            .text("center_id", "Center id", move |row| Some(&center(row).id))
            .text("name", "Name", move |row| Some(&center(row).name));
        if with_position {
            table = table.position(move |row| center(row).position);
        }
        table = table
            .number("capacity", "Capacity (places)", move |row| Some(center(row).capacity))
            .text("penalty", &self.with_unit("Penalty per person over"), move |row| {
                Some(center(row).penalty.to_string())
            })
            .number("penalty_step", &self.with_unit("Rise of the penalty"), move |row| {
                Some(center(row).penalty.step())
            })
            .number("load", "Load (people)", move |row| Some(chosen(row).load))
            .number("overload", "Over capacity (people)", move |row| Some(chosen(row).overload))
            .number("price", &self.with_unit("Price"), move |row| Some(pricing(row).price))
            .number("saving", &self.with_unit("Saving from one more place"), move |row| {
                run.measure_prices.is_empty().then(|| pricing(row).saving)
            })
            .number("min_load", "Least load (people)", move |row| Some(center(row).min_load))
            .number("utilization", "Utilization (1 = full)", move |row| {
                chosen(row).utilization.map(Number::Ratio)
            })
            .number("mean_cost", &self.with_unit("Mean trip"), move |row| {
                Some(chosen(row).trips?.mean)
            })
            .number("p90_cost", &self.with_unit("90th-percentile trip"), move |row| {
                Some(chosen(row).trips?.p90)
            })
            .number("max_cost", &self.with_unit("Longest trip"), move |row| {
                Some(chosen(row).trips?.max)
            })
            .number("nearest_load", "Load if all went to the nearest (people)", move |row| {
                Some(figures.nearest.center(id(row)).load)
            })
            .text("color", "Color", move |row| Some(&colors[id(row).index()]))
            .text("serves_more", "One more place would serve more people", move |row| {
                run.measure_prices.is_empty().then(|| yes_or_no(pricing(row).serves_more))
            });
        if run.bus.is_some() {
            table = table.number("bused", "On a bus (people)", move |row| Some(chosen(row).bused));
        }
        for (group, sums) in run.demand.groups.iter().zip(&figures.chosen.groups) {
            let people = move |row| Some(sums.centers[id(row).index()].unwrap_or_default().people);
            table = table.number(
                &format!("group_{}", group.name),
                &format!("{} (people)", group.name),
                people,
            );
        }
        table
            .note(run.illustrative.as_deref())
            .carry(&run.center_columns, move |row| id(row).index())
    }

    /// A row per share. Layers have a color in place of the position.
    pub fn shares(
        self,
        name: &'static str,
        rows: usize,
        with_position: bool,
        share: impl Fn(usize) -> &'a Share + Copy + Send + Sync + 'a,
    ) -> Table<'a> {
        let Self { run, colors, .. } = self;
        let (point, center) =
            (move |row| share(row).demand.index(), move |row| share(row).center.ok());
        let table = Table::new(name, rows)
            .text("demand_id", "Demand id", move |row| Some(&run.demand.ids[point(row)]))
            .text("center_id", "Center id", move |row| Some(&run.centers[center(row)?.index()].id))
            .number("amount", "People", move |row| Some(share(row).amount))
            .number("cost", &self.with_unit("Trip"), move |row| {
                center(row).map(|_| share(row).cost)
            });
        let table = if with_position {
            table.position(move |row| run.demand.positions.get(point(row)).copied())
        } else {
            table.text("color", "Color", move |row| Some(&colors[center(row)?.index()]))
        };
        let table = table
            .text("reason", "Why unserved", move |row| Some(share(row).center.err()?.as_str()))
            .note(self.short_note());
        let table = with_riders(table, run, share);
        let Blocks { list, of_points } = &run.blocks;
        let table = match of_points.is_empty() {
            true => table,
            false => {
                table.text("block_id", "Block id", move |row| Some(&list[of_points[point(row)]].id))
            }
        };
        table.carry(&run.demand.columns, point)
    }

    /// Before and after for the run's centers, and then for those that were closed.
    fn changes(self, earlier: &'a Earlier, was: &'a PlanFigures) -> Table<'a> {
        type Side<'a> = Option<(&'a Center, CenterFigures, Amount)>;
        let Self { run, figures, .. } = self;
        let mut moved =
            [earlier.centers.len(), run.centers.len()].map(|count| vec![Amount::ZERO; count]);
        for step in &figures.moves {
            moved[0][step.from.index()] += step.amount;
            moved[1][step.to.index()] += step.amount;
        }
        // The people of a center that has closed are unserved in the earlier plan, but were its load.
        let mut were = was.centers.clone();
        let successors = match_by_id(&earlier.centers, &run.centers);
        for seat in
            earlier.unserved_seats.iter().filter(|it| successors[it.center.index()].is_none())
        {
            were[seat.center.index()].load += seat.amount;
        }
        let before = |index: usize| (&earlier.centers[index], were[index], moved[0][index]);
        let after =
            |index: usize| (&run.centers[index], figures.chosen.centers[index], moved[1][index]);
        let open = match_by_id(&run.centers, &earlier.centers).into_iter().enumerate();
        let closed = match_by_id(&earlier.centers, &run.centers).into_iter().enumerate();
        let rows: std::sync::Arc<[[Side<'a>; 2]]> = open
            .map(|(index, old)| [old.map(|old| before(old.index())), Some(after(index))])
            .chain(closed.filter(|old| old.1.is_none()).map(|old| [Some(before(old.0)), None]))
            .collect();
        let row = || {
            let rows = rows.clone();
            move |row: usize| rows[row]
        };
        let center = |[before, after]: [Side<'a>; 2]| Some(after.or(before)?.0);
        let (ids, names, states) = (row(), row(), row());
        let mut table = Table::new("changes", rows.len())
            .text("center_id", "", move |row| Some(&center(ids(row))?.id))
            .text("name", "", move |row| Some(&center(names(row))?.name))
            .text("status", "", move |row| match states(row) {
                [None, _] => Some("opened"),
                [_, None] => Some("closed"),
                _ => Some("kept"),
            });
        type Measure = fn(Side<'_>) -> Option<Number>;
        let measures: [([&str; 2], Measure); 6] = [
            (["capacity_before", "capacity"], |side| {
                Some(side.map_or(Amount::ZERO, |s| s.0.capacity).into())
            }),
            (["load_before", "load"], |side| Some(side.map_or(Amount::ZERO, |s| s.1.load).into())),
            (["overload_before", "overload"], |side| {
                Some(side.map_or(Amount::ZERO, |s| s.1.overload).into())
            }),
            (["mean_cost_before", "mean_cost"], |side| Some(side?.1.trips?.mean.into())),
            (["p90_cost_before", "p90_cost"], |side| Some(side?.1.trips?.p90.into())),
            (["moved_out", "moved_in"], |side| Some(side.map_or(Amount::ZERO, |s| s.2).into())),
        ];
        for (names, measure) in measures {
            for (side, name) in names.into_iter().enumerate() {
                let sides = row();
                table = table.number(name, "", move |row| measure(sides(row)[side]));
            }
        }
        table.note(run.illustrative.as_deref())
    }

    fn flows(self, today: &'a Today) -> Table<'a> {
        let flows = &self.figures.flows;
        let from = |row: usize| &today.centers[flows[row].from.index()];
        let to = |row: usize| &self.run.centers[flows[row].to.index()];
        Table::new("flows", flows.len())
            .text("from_id", "", move |row| Some(&from(row).id))
            .text("center_id", "", move |row| Some(&to(row).id))
            .number("amount", "", |row| Some(flows[row].amount))
            .text("from_name", "", move |row| Some(&from(row).name))
            .text("name", "", move |row| Some(&to(row).name))
            .note(self.short_note())
    }

    /// The first plan of a chain of what-ifs, from which the next one counts its moves too.
    fn today(self, Today { centers, seats, .. }: &'a Today) -> Table<'a> {
        Table::new("today", seats.len())
            .text("demand_id", "", |row| Some(&self.run.demand.ids[seats[row].demand.index()]))
            .text("center_id", "", |row| Some(&centers[seats[row].center.index()].id))
            .number("amount", "", |row| Some(seats[row].amount))
            .note(self.short_note())
    }

    fn areas(self) -> Table<'a> {
        let areas = &self.run.whole_areas;
        let mean = |row: usize| {
            let mean = areas[row].travel.to_f64() / areas[row].served.to_f64();
            Cost::from_f64(mean).ok()
        };
        Table::new("areas", areas.len())
            .text("area_id", "", |row| Some(&areas[row].id))
            .text("center_id", "", |row| Some(&self.run.centers[areas[row].center?.index()].id))
            .number("amount", "", |row| Some(areas[row].served))
            .number("unserved", "", |row| Some(areas[row].unserved))
            .number("cost", "", mean)
            .note(self.short_note())
    }

    fn streets(self) -> Table<'a> {
        let (run, list) = (self.run, &self.run.street_list);
        let center = |row: usize| Some(&run.centers[list.parts[row].center?.index()]);
        street_parts(list.parts.len(), move |row| (list, &list.parts[row]), center)
            .number("people", "", move |row| {
                Some(list.parts[row].people).filter(|&people| run.may_show(people))
            })
            .note(self.short_note())
    }
}

/// The columns of `streets.csv` that say nothing about people.
pub(super) fn street_parts<'a>(
    rows: usize,
    part: impl Fn(usize) -> (&'a catchment_model::StreetList, &'a catchment_model::StreetPart)
    + Copy
    + Send
    + Sync
    + 'a,
    center: impl Fn(usize) -> Option<&'a Center> + Copy + Send + Sync + 'a,
) -> Table<'a> {
    let numbers = move |row: usize| part(row).1.homes.numbers();
    Table::new("streets", rows)
        .text("street", "", move |row| Some(part(row).0.name(part(row).1.street)))
        .text("locality", "", move |row| Some(part(row).0.locality(part(row).1.street)))
        .text("part", "", move |row| Some(part(row).1.homes.to_string()))
        .text("from_number", "", move |row| Some(numbers(row)?.0.start().to_string()))
        .text("to_number", "", move |row| Some(numbers(row)?.0.end().to_string()))
        .text("side", "", move |row| Some(numbers(row)?.1.as_str()))
        .text("center_id", "", move |row| Some(&center(row)?.id))
        .text("name", "", move |row| Some(&center(row)?.name))
}

/// The plan that a what-if changed, which lets the folder account for every move on its own.
fn before<'a>(run: &'a Run, Earlier { centers, plan, departed, .. }: &'a Earlier) -> Table<'a> {
    let share =
        |row: usize| plan.shares.get(row).unwrap_or_else(|| &departed[row - plan.shares.len()]);
    let table = Table::new("before", plan.shares.len() + departed.len())
        .text("demand_id", "", |row| Some(&run.demand.ids[plan.shares.get(row)?.demand.index()]))
        .text("center_id", "", move |row| Some(&centers[share(row).center.ok()?.index()].id))
        .number("amount", "", move |row| Some(share(row).amount))
        .number("cost", "", move |row| share(row).center.ok().map(|_| share(row).cost))
        .text("reason", "", move |row| Some(share(row).center.err()?.as_str()))
        .note(run.illustrative.as_ref().map(|_| "illustrative"));
    with_riders(table, run, share)
}

pub(super) fn with_riders<'a>(
    mut table: Table<'a>,
    run: &Run,
    share: impl Fn(usize) -> &'a Share + Copy + Send + Sync + 'a,
) -> Table<'a> {
    if run.bus.is_some() {
        table = table.text("bused", "Rides a bus", move |row| {
            share(row).center.ok().map(|_| yes_or_no(share(row).is_bused))
        });
    }
    if run.is_by_transit {
        table = table.text("rides", "Rides public transport", move |row| {
            share(row).center.ok().map(|_| yes_or_no(share(row).rides))
        });
    }
    table
}

fn borders(run: &Run) -> Table<'_> {
    let steps = &run.borders;
    let id = |center: CenterId| &run.centers[center.index()].id;
    let first = |row: usize| steps.partition_point(|step| step.center < steps[row].center);
    Table::new("borders", steps.len())
        .text("center_id", "", move |row| Some(id(steps[row].center)))
        .text("step", "", move |row| Some((row - first(row) + 1).to_string()))
        .text("along", "", |row| Some(&steps[row].along))
        .text("kind", "", |row| Some(steps[row].kind.as_str()))
        .text("from", "", |row| Some(&steps[row].from))
        .text("to", "", |row| Some(&steps[row].to))
        .text("beyond_id", "", move |row| steps[row].beyond.map(id))
        .number("length", "", |row| Cost::from_f64(steps[row].length.0.round()).ok())
        .text("ring", "", |row| Some((steps[row].ring + 1).to_string()))
        .position(|row| Some(steps[row].start))
}

fn trade_off(run: &Run) -> Table<'_> {
    let curve = &run.trade_off;
    Table::new("trade-off", curve.len())
        .number("move_cost", "", |row| Some(curve[row].move_cost))
        .number("moved", "", |row| Some(curve[row].moved))
        .number("travel_cost", "", |row| Some(Number::Total(curve[row].travel_cost)))
        .number("overload", "", |row| Some(curve[row].overload))
        .note(run.illustrative.as_deref())
}

/// These come last, so that a column of the user's keeps its name.
fn with_addresses<'a>(allotment: Table<'a>, run: &'a Run) -> Table<'a> {
    let list = &run.street_list;
    if list.streets_of_points.is_empty() {
        return allotment;
    }
    let point = |row: usize| run.chosen.shares[row].demand.index();
    allotment
        .text("map_street", "", move |row| Some(list.name(list.streets_of_points[point(row)])))
        .text("map_number", "", move |row| Some(&list.house_numbers[point(row)]))
        .text("map_locality", "", move |row| {
            Some(list.locality(list.streets_of_points[point(row)]))
        })
}

/// The centers as an input, with a blank wherever the capacity is made up.
pub fn to_fill_in(run: &Run) -> Table<'_> {
    let centers = &run.centers;
    let mut table = Table::new(TO_FILL_IN.trim_end_matches(".csv"), centers.len())
        .text("id", "", |row| Some(&centers[row].id))
        .text("name", "", |row| Some(&centers[row].name))
        .text("capacity", "", |row| {
            centers[row].stated.capacity.map(|places| format!("{places:#}"))
        });
    if centers.iter().any(|center| center.position.is_some()) {
        table = table.position(|row| centers[row].position);
    }
    type Term = fn(&Terms) -> Option<String>;
    let terms: [(&str, Term); 3] = [
        ("penalty", |terms| terms.penalty.as_ref().map(|it| format!("{it:#}"))),
        ("penalty_step", |terms| terms.penalty_step.map(|it| format!("{it:#}"))),
        ("min_load", |terms| terms.min_load.map(|it| format!("{it:#}"))),
    ];
    for (name, term) in terms {
        if centers.iter().any(|center| term(&center.stated).is_some()) {
            table = table.text(name, "", move |row| term(&centers[row].stated));
        }
    }
    table.carry(&run.center_columns, |row| row)
}
