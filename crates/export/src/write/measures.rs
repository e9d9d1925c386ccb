//! The tables of years, grades, groups and feeder zones.

use catchment_model::Feeders;
use catchment_units::Amount;

use super::table::{Number, Table, yes_or_no};
use crate::source::Source;

pub fn loads(Source { run, figures, .. }: Source<'_>) -> Table<'_> {
    let count = run.demand.measures.len();
    let center = move |row: usize| &run.centers[row / count];
    let load = move |row: usize| figures.chosen.measures[row % count][row / count];
    let capacity = move |row: usize| center(row).capacity_in(row % count);
    Table::new("loads", run.centers.len() * count)
        .text("center_id", "", move |row| Some(&center(row).id))
        .text("measure", "", move |row| Some(&run.demand.measures[row % count].name))
        .number("load", "", move |row| Some(load(row)))
        .number("capacity", "", move |row| Some(capacity(row)))
        .number("overload", "", move |row| Some((load(row) - capacity(row)).max(Amount::ZERO)))
        .number("price", "", move |row| Some(run.measure_prices[row / count][row % count]))
        .text("name", "", move |row| Some(&center(row).name))
        .note(run.illustrative.as_deref())
}

pub fn groups(Source { run, figures, .. }: Source<'_>) -> Table<'_> {
    let count = run.demand.groups.len();
    let trips = move |row: usize| figures.chosen.groups[row % count].centers[row / count];
    let members = move |row: usize| trips(row).unwrap_or_default().people;
    let people = move |row: usize| figures.chosen.centers[row / count].load;
    let mut table = Table::new("groups", run.centers.len() * count)
        .text("center_id", "", move |row| Some(&run.centers[row / count].id))
        .text("name", "", move |row| Some(&run.centers[row / count].name))
        .text("group", "", move |row| Some(&run.demand.groups[row % count].name))
        .number("amount", "", move |row| Some(members(row)))
        .number("mean_cost", "", move |row| Some(trips(row)?.mean))
        .number("p90_cost", "", move |row| Some(trips(row)?.p90))
        .number("max_cost", "", move |row| Some(trips(row)?.max))
        .number("share", "", move |row| {
            (people(row) > Amount::ZERO)
                .then(|| Number::Ratio(members(row).to_f64() / people(row).to_f64()))
        });
    if !run.balances.is_empty() {
        let band = move |row: usize| run.balances.iter().position(|it| it.group == row % count);
        let price = move |row: usize, side: usize| {
            Some(run.measure_prices[row / count][run.demand.measures.len() + 2 * band(row)? + side])
        };
        table = table
            .text("within_band", "", move |row| {
                Some(yes_or_no(run.balances[band(row)?].is_kept(members(row), people(row))))
            })
            .number("price_above", "", move |row| price(row, 0))
            .number("price_below", "", move |row| price(row, 1));
    }
    table.note(run.illustrative.as_deref())
}

pub fn feeders<'a>(source: Source<'a>, feeders: &'a Feeders) -> Table<'a> {
    let feeds = &source.figures.feeds;
    let center = move |row: usize| &source.run.centers[feeds[row].center.index()];
    Table::new("feeders", feeds.len())
        .text("feeder_id", "", |row| Some(&feeders.ids[feeds[row].feeder]))
        .text("center_id", "", move |row| Some(&center(row).id))
        .number("amount", "", |row| Some(feeds[row].amount))
        .text("feeder_name", "", |row| Some(&feeders.names[feeds[row].feeder]))
        .text("name", "", move |row| Some(&center(row).name))
        .note(source.short_note())
}
