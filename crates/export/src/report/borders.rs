//! Each zone in sentences that a resolution could quote.

use catchment_model::{BorderKind, BorderStep, LandmarkKind, Run};
use catchment_units::compass;
use maud::{Markup, html};

use super::words::{named, number};

/// More would make the report too large to mail.
const MOST_STEPS: usize = 30_000;

/// "along Mill Road", "along the railway".
fn way(step: &BorderStep) -> Markup {
    let unnamed = match step.kind {
        BorderKind::Line(LandmarkKind::Street | LandmarkKind::MainRoad) => {
            "along a road with no name"
        }
        BorderKind::Line(LandmarkKind::Path) => "along a path or lane",
        BorderKind::Line(LandmarkKind::Railway) => "along the railway",
        BorderKind::Line(LandmarkKind::River) => "along the river",
        BorderKind::Line(_) => "along the shore",
        BorderKind::Water => "across the water",
        BorderKind::OpenGround => "off the roads, as the map shows,",
        BorderKind::OuterEdge => "along the edge of the study area",
    };
    html! {
        @if step.along.is_empty() {
            (unnamed)
        } @else if matches!(step.kind, BorderKind::Line(LandmarkKind::Railway | LandmarkKind::Shore)) {
            (unnamed) " (" (named(&step.along)) ")"
        } @else {
            "along " (named(&step.along))
        }
    }
}

/// One closed line, with a paragraph for each neighbour in turn.
fn ring(run: &Run, steps: &[BorderStep]) -> Markup {
    let sentence = |place: usize| {
        let step = &steps[place];
        let east = (step.end.lon_near(step.start.lon) - step.start.lon)
            * step.start.lat.to_radians().cos();
        let meters = ((step.length.0 / 10.0).round() * 10.0).max(10.0);
        html! {
            @if place == 0 { "From " (named(&step.from)) ", the border runs " } @else { "Then " }
            @if step.start != step.end { (compass([east, step.end.lat - step.start.lat])) " " }
            (way(step)) " for " (number(meters, 0)) "\u{a0}m, "
            @if place + 1 < steps.len() { "to " (named(&step.to)) ". " } @else { "back to the start." }
        }
    };
    let places: Vec<usize> = (0..steps.len()).collect();
    html! {
        @for stretch in places.chunk_by(|&one, &next| steps[one].beyond == steps[next].beyond) {
            p {
                @if let Some(beyond) = steps[stretch[0]].beyond {
                    i { "Beside the zone of " (named(run.centers[beyond.index()].label())) ": " }
                }
                @for &place in stretch { (sentence(place)) }
            }
        }
    }
}

fn zone(run: &Run, steps: &[BorderStep]) -> Markup {
    let rings = steps.chunk_by(|one, next| one.ring == next.ring);
    let (told, islands): (Vec<_>, Vec<_>) = rings
        .partition(|steps| steps[0].ring == 0 || steps.iter().any(|step| step.beyond.is_some()));
    html! {
        details.border data-center=(steps[0].center.index()) {
            summary { (named(run.centers[steps[0].center.index()].label())) }
            @for (place, steps) in told.iter().enumerate() {
                @if place > 0 { p { b { "A further line bounds the zone:" } } }
                (ring(run, steps))
            }
            @if !islands.is_empty() {
                p { "Pieces of land that border on no other zone also belong to it, as the map shows: " (islands.len()) "." }
            }
        }
    }
}

pub fn section(run: &Run) -> Markup {
    html! {
        @if run.borders.len() > MOST_STEPS {
            p { "The borders are too long for this page. " code { "borders.csv" } " has them." }
        } @else if !run.borders.is_empty() {
            p.aside {
                "Each walk keeps its zone on the right. A border along a road or a river runs down its middle. "
                "Points are given as latitude and longitude."
            }
            @for steps in run.borders.chunk_by(|one, next| one.center == next.center) { (zone(run, steps)) }
        }
    }
}
