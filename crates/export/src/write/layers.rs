//! The map layers of a run.

use catchment_model::{Center, Run, Scenery, Share, TransitMap};
use catchment_units::CenterId;

use super::sites;
use super::table::{Geometries, Layer, Table, Theme};
use crate::source::Source;

pub fn unserved_shares(run: &Run) -> Vec<&Share> {
    run.chosen.shares.iter().filter(|share| share.center.is_err()).collect()
}

/// The layers from top to bottom. `unserved` lists the unserved shares of the chosen plan.
pub fn all<'a>(source: Source<'a>, unserved: &'a [&'a Share]) -> Vec<Layer<'a>> {
    let run = source.run;
    let (zones, shares, streets) =
        (run.chosen.zones.iter().as_slice(), &run.chosen.shares, &run.streets);
    let street_center = |row| streets.center(row).map(CenterId::index);
    let mut layers = vec![Layer {
        theme: Theme::Centers,
        table: source.centers("centers", run.centers.len(), false, CenterId::new),
        geometries: Geometries::Points(Box::new(|row| run.centers[row].position)),
    }];
    layers.extend(run.sites.iter().flat_map(|choice| sites::layers(source, choice)));
    let is_a_change = run.sites.is_none();
    layers.extend(Some(opened_and_closed(run)).filter(|layer| is_a_change && has_rows(layer)));
    layers.extend(flows(source).filter(has_rows));
    if !unserved.is_empty() {
        let mut layer =
            homes(source, Theme::Unserved, "unserved", unserved.len(), |row| unserved[row]);
        layer
            .table
            .fields
            .retain(|field| !["center_id", "cost", "color"].contains(&field.name.as_str()));
        layers.push(layer);
    }
    layers.extend(run.earlier.as_ref().map(|earlier| moved(source, &earlier.centers)));
    layers.push(homes(source, Theme::Demand, "demand", shares.len(), |row| &shares[row]));
    layers.extend(Some(localities(&run.scenery)).filter(has_rows));
    layers.extend(transit(&run.scenery.transit));
    layers.extend(Some(landmarks(&run.scenery)).filter(has_rows));
    layers.extend(zones_before(run).filter(has_rows));
    layers.push(Layer {
        theme: Theme::Streets,
        table: Table::new("streets", streets.len())
            .text("center_id", "Center id", move |row| Some(&run.centers[street_center(row)?].id))
            .text("color", "Color", move |row| Some(&source.colors[street_center(row)?]))
            .text("street", "Street", |row| Some(run.street_list.name(streets.street(row)?))),
        geometries: Geometries::Lines(Box::new(|row| Some(streets.line(row)))),
    });
    layers.extend(Some(water(&run.scenery)).filter(has_rows));
    layers.extend(run.unserved_area.as_ref().map(|area| Layer {
        theme: Theme::UnservedArea,
        table: Table::new("unserved_area", 1).text("name", "Name", |_| Some("Unserved")),
        geometries: Geometries::Areas(Box::new(|_| Some(&area.0[..]))),
    }));
    let changed = &run.highlights.moved.0;
    layers.extend((!changed.is_empty()).then(|| Layer {
        theme: Theme::ChangedHands,
        table: Table::new("changed_hands", 1).text("name", "Name", |_| Some("Changes center")),
        geometries: Geometries::Areas(Box::new(|_| Some(&changed[..]))),
    }));
    layers.extend(Some(blocks(source)).filter(has_rows));
    layers.push(Layer {
        theme: Theme::Zones,
        table: source.centers("zones", zones.len(), false, |row| zones[row].center),
        geometries: Geometries::Areas(Box::new(|row| Some(&zones[row].area.0[..]))),
    });
    layers
}

fn homes<'a>(
    source: Source<'a>,
    theme: Theme,
    name: &'static str,
    rows: usize,
    share: impl Fn(usize) -> &'a Share + Copy + Send + Sync + 'a,
) -> Layer<'a> {
    let position = move |row| source.run.demand.positions.get(share(row).demand.index()).copied();
    let table = source.shares(name, rows, false, share);
    Layer { theme, table, geometries: Geometries::Points(Box::new(position)) }
}

fn moved<'a>(source: Source<'a>, earlier: &'a [Center]) -> Layer<'a> {
    let (run, moves) = (source.run, &source.figures.moves);
    let from = move |row: usize| &earlier[moves[row].from.index()];
    let to = move |row: usize| &run.centers[moves[row].to.index()];
    let table = Table::new("moved", moves.len())
        .text("demand_id", "Demand id", |row| Some(&run.demand.ids[moves[row].demand.index()]))
        .text("from_id", "From center id", move |row| Some(&from(row).id))
        .text("from_name", "From", move |row| Some(&from(row).name))
        .text("center_id", "To center id", move |row| Some(&to(row).id))
        .text("name", "To", move |row| Some(&to(row).name))
        .number("amount", "People", |row| Some(moves[row].amount))
        .number("cost_before", &source.with_unit("Trip before"), |row| moves[row].cost_before)
        .number("cost", &source.with_unit("Trip now"), |row| Some(moves[row].cost))
        .text("color", "Color", move |row| Some(&source.colors[moves[row].to.index()]))
        .note(source.short_note());
    let position = |row: usize| run.demand.positions.get(moves[row].demand.index()).copied();
    Layer { theme: Theme::Moved, table, geometries: Geometries::Points(Box::new(position)) }
}

fn opened_and_closed(run: &Run) -> Layer<'_> {
    let events: std::sync::Arc<[_]> = crate::report::events(run).into();
    let [ids, names, states, places] = [(); 4].map(|()| events.clone());
    let table = Table::new("opened_closed", events.len())
        .text("center_id", "Center id", move |row| Some(ids[row].1.id.clone()))
        .text("name", "Name", move |row| Some(names[row].1.name.clone()))
        .text("status", "Status", move |row| {
            Some(if states[row].0 == crate::report::Event::Opens { "opened" } else { "closed" })
        });
    Layer {
        theme: Theme::Sites,
        table,
        geometries: Geometries::Points(Box::new(move |row| places[row].1.position)),
    }
}

fn flows(source: Source<'_>) -> Option<Layer<'_>> {
    let (today, flows) = (source.run.today.as_ref()?, &source.figures.flows);
    let table = Table::new("flow_lines", flows.len())
        .text("from_name", "From", |row| Some(today.centers[flows[row].from.index()].label()))
        .text("name", "To", move |row| Some(source.run.centers[flows[row].to.index()].label()))
        .number("amount", "People", |row| Some(flows[row].amount))
        .note(source.short_note());
    let line = |row: usize| {
        flows[row].line.as_ref().map(|line| &line[..]).filter(|line| line[0] != line[1])
    };
    Some(Layer { theme: Theme::Flows, table, geometries: Geometries::Lines(Box::new(line)) })
}

fn zones_before(run: &Run) -> Option<Layer<'_>> {
    let earlier = run.earlier.as_ref()?;
    let zones = earlier.plan.zones.iter().as_slice();
    let center = move |row: usize| &earlier.centers[zones[row].center.index()];
    let table = Table::new("zones_before", zones.len())
        .text("center_id", "Center id", move |row| Some(&center(row).id))
        .text("name", "Name", move |row| Some(&center(row).name));
    let geometries = Geometries::Areas(Box::new(|row| Some(&zones[row].area.0[..])));
    Some(Layer { theme: Theme::ZonesBefore, table, geometries })
}

fn blocks(source: Source<'_>) -> Layer<'_> {
    let (run, list) = (source.run, &source.run.blocks.list);
    let table = Table::new("blocks", list.len())
        .text("block_id", "Block id", |row| Some(&list[row].id))
        .text("center_id", "Center id", move |row| Some(&run.centers[list[row].center?.index()].id))
        .number("people", "People", |row| Some(list[row].people))
        .note(source.short_note());
    let area = |row: usize| Some(&list[row].area.0[..]).filter(|parts| !parts.is_empty());
    Layer { theme: Theme::Blocks, table, geometries: Geometries::Areas(Box::new(area)) }
}

fn has_rows(layer: &Layer<'_>) -> bool {
    layer.table.rows > 0
}

fn localities(Scenery { localities, .. }: &Scenery) -> Layer<'_> {
    let table = Table::new("localities", localities.len())
        .text("name", "Name", |row| Some(&localities[row].name))
        .text("kind", "Kind", |row| Some(localities[row].kind.as_str()));
    Layer {
        theme: Theme::Localities,
        table,
        geometries: Geometries::Points(Box::new(|row| Some(localities[row].position))),
    }
}

fn landmarks(Scenery { landmarks, .. }: &Scenery) -> Layer<'_> {
    let table = Table::new("landmarks", landmarks.len())
        .text("name", "Name", |row| Some(&landmarks[row].name))
        .text("kind", "Kind", |row| Some(landmarks[row].kind.as_str()));
    Layer {
        theme: Theme::Landmarks,
        table,
        geometries: Geometries::Lines(Box::new(|row| Some(&landmarks[row].line[..]))),
    }
}

/// The stops and the lines, if there are any.
pub fn transit(TransitMap { lines, stops }: &TransitMap) -> impl Iterator<Item = Layer<'_>> {
    let of_stops = Layer {
        theme: Theme::TransitStops,
        table: Table::new("transit_stops", stops.len())
            .text("name", "Name", |row| Some(&stops[row].name))
            .text("lines", "Lines", |row| Some(&stops[row].lines)),
        geometries: Geometries::Points(Box::new(|row| Some(stops[row].position))),
    };
    let of_lines = Layer {
        theme: Theme::TransitLines,
        table: Table::new("transit_lines", lines.len())
            .text("name", "Line", |row| Some(&lines[row].name))
            .text("kind", "Kind", |row| Some(lines[row].kind.as_str())),
        geometries: Geometries::Lines(Box::new(|row| Some(&lines[row].line[..]))),
    };
    [of_stops, of_lines].into_iter().filter(has_rows)
}

fn water(Scenery { waters, .. }: &Scenery) -> Layer<'_> {
    let table =
        Table::new("water", waters.len()).text("name", "Name", |row| Some(&waters[row].name));
    let area = |row: usize| Some(std::slice::from_ref(&waters[row].area));
    Layer { theme: Theme::Water, table, geometries: Geometries::Areas(Box::new(area)) }
}
