//! The tables and layers of a choice of sites.

use catchment_model::{Difference, SiteChoice, center_index};
use catchment_units::Amount;

use super::table::{Geometries, Layer, Number, Table, Theme, yes_or_no};
use crate::source::Source;

pub fn tables<'a>(source: Source<'a>, choice: &'a SiteChoice) -> Vec<Table<'a>> {
    let mut tables = vec![sites(source, choice, true)];
    tables.extend((!choice.runners_up.is_empty()).then(|| runners_up(source, choice)));
    tables.extend((!choice.curve.is_empty()).then(|| curve(source, choice)));
    tables
}

pub fn layers<'a>(source: Source<'a>, choice: &'a SiteChoice) -> Vec<Layer<'a>> {
    let mut layers = vec![Layer {
        theme: Theme::Sites,
        table: sites(source, choice, false),
        geometries: Geometries::Points(Box::new(|row| choice.sites[row].center.position)),
    }];
    let prospects = &choice.prospects;
    let table = Table::new("one_more_site", prospects.len())
        .text("name", "Name", |row| Some(&prospects[row].name))
        .number("capacity", "Capacity (places)", |row| Some(prospects[row].capacity));
    layers.extend((!prospects.is_empty()).then(|| Layer {
        theme: Theme::Prospects,
        table: with_gain(table, source, |row| Some(prospects[row].difference)),
        geometries: Geometries::Points(Box::new(|row| Some(prospects[row].position))),
    }));
    layers
}

fn with_gain<'a>(
    table: Table<'a>,
    source: Source<'a>,
    gain: impl Fn(usize) -> Option<Difference> + Copy + Send + Sync + 'a,
) -> Table<'a> {
    table
        .number("more_served", "One more site here serves (more people)", move |row| {
            Some(gain(row)?.more_served)
        })
        .number("saving", &source.with_unit("One more site here saves"), move |row| {
            Some(Number::Total(gain(row)?.saving))
        })
        .text("exact", "Those figures are exact", move |row| Some(yes_or_no(gain(row)?.is_exact)))
        .note(source.short_note())
}

fn sites<'a>(source: Source<'a>, choice: &'a SiteChoice, with_position: bool) -> Table<'a> {
    let (sites, index) = (&choice.sites, center_index(&source.run.centers));
    let load = move |row: usize| {
        Some(source.figures.chosen.center(*index.get(sites[row].center.id.as_str())?).load)
    };
    let runner_up_to = |row: usize| {
        let chosen = choice.runners_up.iter().filter(|it| it.instead == row);
        chosen.map(|it| sites[it.of].center.id.as_str()).collect::<Vec<_>>().join("|")
    };
    let mut table = Table::new("sites", sites.len())
        .text("center_id", "Center id", |row| Some(&sites[row].center.id))
        .text("name", "Name", |row| Some(&sites[row].center.name))
        .text("status", "Status", |row| Some(sites[row].status.as_str()));
    if with_position {
        table = table.position(|row| sites[row].center.position);
    }
    table = table
        .number("capacity", "Capacity (places)", |row| Some(sites[row].center.capacity))
        .text("penalty", &source.with_unit("Penalty per person over"), |row| {
            Some(sites[row].center.penalty.to_string())
        })
        .number("penalty_step", &source.with_unit("Rise of the penalty"), |row| {
            Some(sites[row].center.penalty.step())
        })
        .number("min_load", "Least load (people)", |row| Some(sites[row].center.min_load))
        .number("fixed_cost", "Fixed cost", |row| Some(Number::Total(sites[row].fixed_cost)))
        .number("build_cost", "Build cost", |row| Some(sites[row].build_cost))
        .text("site", "Size of, or extension of", |row| Some(&sites[row].site))
        .number("load", "Load (people)", load)
        .text("runner_up_to", "Runner-up to", move |row| Some(runner_up_to(row)));
    with_gain(table, source, |row| sites[row].one_more)
}

fn runners_up<'a>(source: Source<'a>, choice: &'a SiteChoice) -> Table<'a> {
    let list = &choice.runners_up;
    let (chosen, other) = (
        |row: usize| &choice.sites[list[row].of],
        |row: usize| &choice.sites[list[row].instead].center,
    );
    Table::new("runners-up", list.len())
        .text("center_id", "", move |row| Some(&chosen(row).center.id))
        .text("name", "", move |row| Some(&chosen(row).center.name))
        .text("status", "", move |row| Some(chosen(row).status.as_str()))
        .text("runner_up_id", "", move |row| Some(&other(row).id))
        .text("runner_up_name", "", move |row| Some(&other(row).name))
        .number("fewer_served", "", |row| Some(Amount::ZERO - list[row].difference.more_served))
        .number("extra_cost", "", |row| Some(Number::Total(-list[row].difference.saving)))
        .text("exact", "", |row| Some(yes_or_no(list[row].difference.is_exact)))
        .note(source.short_note())
}

fn curve<'a>(source: Source<'a>, choice: &'a SiteChoice) -> Table<'a> {
    let steps = &choice.curve;
    let ids = |rows: &[usize]| {
        rows.iter().map(|&row| choice.sites[row].center.id.as_str()).collect::<Vec<_>>().join("|")
    };
    Table::new("site-curve", steps.len())
        .text("opened", "", |row| Some(steps[row].opened.len().to_string()))
        .text("closed", "", |row| Some(steps[row].closed.len().to_string()))
        .number("served", "", |row| Some(steps[row].served))
        .number("objective", "", |row| Some(Number::Total(steps[row].objective)))
        .number("lower_bound", "", |row| Some(Number::Total(steps[row].lower_bound)))
        .text("optimal", "", |row| Some(yes_or_no(steps[row].optimal)))
        .number("longest_trip", "", |row| steps[row].longest_trip)
        .number("more_served", "", |row| Some(steps[row].gain?.more_served))
        .number("saving", "", |row| Some(Number::Total(steps[row].gain?.saving)))
        .text("opened_ids", "", move |row| Some(ids(&steps[row].opened)))
        .text("closed_ids", "", move |row| Some(ids(&steps[row].closed)))
        .number("mean_cost", "", |row| steps[row].mean_cost)
        .number("overload", "", |row| steps[row].overload)
        .note(source.short_note())
}
