//! The charts of the report, as HTML and SVG.

use std::cmp::Reverse;

use catchment_model::{CenterFigures, CostUnit, Run, SiteChoice, SiteStep};
use catchment_units::Amount;
use maud::{Markup, html};
use rustc_hash::FxHashMap;

use super::view::{CURVE_STEPS, Page};
use super::words::{InUnit, count, joined, number};

/// The most centers in the chart of loads.
const MOST_BARS: usize = 60;

/// The style sheet's class for a view: the first is grey, the last dark, and those between vary.
pub fn series(place: usize, count: usize) -> &'static str {
    match place {
        _ if place + 1 == count => "last",
        0 => "first",
        _ => ["second", "third", "fourth"][(place - 1) % 3],
    }
}

pub fn key(page: &Page<'_>) -> Markup {
    html! {
        @for (place, view) in page.views.iter().enumerate() {
            span { i class={ "swatch " (series(place, page.views.len())) } {} (view.name) }
        }
    }
}

/// A bar per center and view, on one scale, with the fullest centers first.
pub fn loads(page: &Page<'_>) -> Markup {
    let mut rows: Vec<(&str, Vec<Option<[Amount; 2]>>)> = Vec::new();
    let mut places = FxHashMap::default();
    for (place, view) in page.views.iter().enumerate() {
        for (center, figures) in view.centers.iter().zip(&view.figures.centers) {
            let row = *places.entry(&center.id).or_insert_with(|| {
                rows.push((center.label(), vec![None; page.views.len()]));
                rows.len() - 1
            });
            rows[row].1[place] = Some([figures.load, center.capacity]);
        }
    }
    rows.sort_by_key(|row| {
        Reverse(row.1.iter().flatten().map(|[load, capacity]| *load - *capacity).max())
    });
    let all = rows.len();
    rows.truncate(MOST_BARS);
    let widest = rows
        .iter()
        .flat_map(|row| row.1.iter().flatten().flatten())
        .fold(Amount::ONE, |a, &b| a.max(b));
    let width = |amount: Amount| format!("{:.1}%", 100.0 * amount.to_f64() / widest.to_f64());
    let bar = |place: usize, [load, capacity]: [Amount; 2]| {
        let over = Some(load - capacity).filter(|&it| it >= CenterFigures::LEAST_OVERFULL);
        html! {
            div title={ (page.views[place].name) ": " (count(load)) " of " (count(capacity)) } {
                i class=(series(place, page.views.len())) style={ "width:" (width(load.min(capacity))) } {}
                i.excess style={ "width:" (width(over.unwrap_or_default())) } {}
                u style={ "left:" (width(capacity)) } {}
            }
        }
    };
    html! {
        @if all > MOST_BARS {
            p.aside {
                "The " (MOST_BARS) " of " (number(all as f64, 0))
                " ⟨centers⟩ that are furthest over capacity in any plan."
            }
        }
        div.loads {
            @for (name, loads) in &rows {
                div.load {
                    span { (name) }
                    small {
                        (joined(loads.iter().map(|bar| bar.map_or("–".to_owned(), |bar| count(bar[0]))), " → "))
                        @if let Some([_, capacity]) = loads[loads.len() - 1] { " of " (count(capacity)) } @else { " closed" }
                    }
                    div.bars {
                        @for (place, &load) in loads.iter().enumerate() {
                            @if let Some(load) = load { (bar(place, load)) } @else { div {} }
                        }
                    }
                }
            }
        }
    }
}

struct Axis<'a> {
    title: String,
    from: f64,
    step: f64,
    steps: u32,
    label: &'a dyn Fn(f64) -> String,
}

impl<'a> Axis<'a> {
    /// About five round steps that cover `low` to `high`.
    fn new(
        title: impl Into<String>,
        low: f64,
        high: f64,
        label: &'a dyn Fn(f64) -> String,
    ) -> Self {
        let span = if high > low { high - low } else { 1.0 };
        let round =
            (-3..20).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
        let step = round.into_iter().find(|step| span / step <= 6.0).unwrap_or(span);
        let from = (low / step).floor() * step;
        Self {
            title: title.into(),
            from,
            step,
            steps: (((high - from) / step).ceil() as u32).max(1),
            label,
        }
    }

    fn part(&self, value: f64) -> f64 {
        (value - self.from) / (self.step * f64::from(self.steps))
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        (0..=self.steps)
            .map(|tick| self.from + self.step * f64::from(tick))
            .map(|at| (self.part(at), (self.label)(at)))
    }
}

fn line_chart(x: &Axis<'_>, y: &Axis<'_>, lines: &[(&str, &[[f64; 2]])], dotted: bool) -> Markup {
    let across = |part: f64| format!("{:.1}", 62.0 + 352.0 * part);
    let up = |part: f64| format!("{:.1}", 228.0 - 196.0 * part);
    let place = |at: &[f64; 2]| format!("{} {}", across(x.part(at[0]).min(1.0)), up(y.part(at[1])));
    html! {
        svg.chart viewBox="0 0 440 274" role="img" aria-label={ (y.title) " against: " (x.title) } {
            text.title y="14" { (y.title) }
            text.x.title x="238" y="268" { (x.title) }
            @for (part, label) in y.ticks() {
                path.grid d={ "M62 " (up(part)) "H414" } {}
                text.y x="55" y=(up(part)) { (label) }
            }
            @for (part, label) in x.ticks() {
                path.grid d={ "M" (across(part)) " 228v5" } {}
                text.x x=(across(part)) y="247" { (label) }
            }
            @for (class, points) in lines {
                @let points: Vec<_> = points.iter().map(place).collect();
                path class={ "line " (class) } d={ "M" (points.join(" ")) } {}
                @if dotted { path class={ "line dots " (class) } d={ "M" (points.join("h0M")) "h0" } {} }
            }
        }
    }
}

pub fn trip_curve(page: &Page<'_>) -> Markup {
    let reach = page
        .views
        .iter()
        .filter_map(|view| view.curve.get(CURVE_STEPS))
        .fold(0.0, |reach, end| end[0].max(reach));
    let (length, percentage) = (|cost| page.unit.round(cost), |value| number(value, 0) + "%");
    let lines = page
        .views
        .iter()
        .enumerate()
        .map(|(place, view)| (series(place, page.views.len()), &view.curve[..]));
    let y = Axis::new("⟨People⟩ within that trip of their ⟨center⟩", 0.0, 100.0, &percentage);
    line_chart(&Axis::new("Trip", 0.0, reach, &length), &y, &lines.collect::<Vec<_>>(), false)
}

/// Travel, and overload, against the people moved.
pub fn trade_off(run: &Run) -> Markup {
    let (per, unit) = large_unit(&run.unit);
    let travel =
        run.trade_off.iter().map(|point| [point.moved.to_f64(), point.travel_cost.to_f64() / per]);
    let overload =
        run.trade_off.iter().map(|point| [point.moved.to_f64(), point.overload.to_f64()]);
    let (travel, overload): (Vec<_>, Vec<_>) = (travel.collect(), overload.collect());
    let least_travel = travel.iter().fold(f64::MAX, |least, point| point[1].min(least));
    let plain = |value| number(value, 3);
    let chart = |title: &str, points: &[[f64; 2]], low: f64| {
        let [right, top] =
            [0, 1].map(|axis| points.iter().fold(0.0, |most, point| point[axis].max(most)));
        let (x, y) =
            (Axis::new("⟨People⟩ moved", 0.0, right, &plain), Axis::new(title, low, top, &plain));
        line_chart(&x, &y, &[("last", points)], true)
    };
    html! {
        (chart("⟨People⟩ over capacity", &overload, 0.0))
        (chart(&format!("All trips together ({unit})"), &travel, least_travel))
    }
}

/// The cost at each count of sites, and the people served and the longest trip where those vary.
pub fn site_curve(run: &Run, choice: &SiteChoice, counted: &str, is_opening: bool) -> Markup {
    let plain = |value| number(value, 3);
    let whole = |value: f64| if value.fract() == 0.0 { number(value, 0) } else { String::new() };
    let chart = |title: &str, figure: &dyn Fn(&SiteStep) -> Option<f64>| {
        let count =
            |step: &SiteStep| if is_opening { step.opened.len() } else { step.closed.len() } as f64;
        let points: Vec<[f64; 2]> =
            choice.curve.iter().filter_map(|step| Some([count(step), figure(step)?])).collect();
        let [x, y] = [0, 1].map(|axis| {
            points.iter().fold([f64::MAX, f64::MIN], |[low, high], at| {
                [low.min(at[axis]), high.max(at[axis])]
            })
        });
        let draw = || {
            line_chart(
                &Axis::new(counted, x[0], x[1], &whole),
                &Axis::new(title, y[0], y[1], &plain),
                &[("last", &points)],
                true,
            )
        };
        (y[0] < y[1]).then(draw).unwrap_or_default()
    };
    let served = chart("⟨People⟩ served", &|step| Some(step.served.to_f64().round()));
    let longest = chart(&format!("Longest trip ({})", run.unit.symbol()), &|step| {
        Some(step.longest_trip?.to_f64())
    });
    html! { (served) (longest) (chart("Cost, with penalties", &|step| Some(step.objective.to_f64()))) }
}

/// The size and the symbol of a unit for sums over people.
fn large_unit(unit: &CostUnit) -> (f64, String) {
    match unit {
        CostUnit::Minutes => (60.0, "h".to_owned()),
        CostUnit::Meters => (1000.0, "km".to_owned()),
        other => (1.0, other.symbol().to_owned()),
    }
}
