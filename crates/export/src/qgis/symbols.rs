//! How QGIS draws each layer.

use catchment_model::{LandmarkKind, VehicleKind};
use catchment_units::Amount;
use maud::{Markup, html};

use crate::source::Source;
use crate::write::table::Theme;

const INK: &str = "30,38,48,255";
const WHITE: &str = "255,255,255,255";
const GREY: &str = "125,133,145,255";
const GREEN: &str = "0,122,77,255";
const PURPLE: &str = "136,34,136,255";
/// Paler and greyer than any zone.
const BUS: &str = "36,84,150,255";
const WATER: &str = "219,231,238,255";

/// Filter, legend text and color. Blue against orange stays distinct for color-blind readers.
const UTILIZATION: [(&str, &str, &str); 5] = [
    (
        r#""overload" >= 0.5 AND "overload" > 0.1 * "capacity""#,
        "More than 10% over capacity",
        "179,53,6,255",
    ),
    (
        r#""overload" >= 0.5 AND "overload" <= 0.1 * "capacity""#,
        "Up to 10% over capacity",
        "253,174,97,255",
    ),
    (r#""overload" < 0.5 AND "load" >= 0.95 * "capacity""#, "95% to 100% full", "8,69,148,255"),
    (
        r#""load" >= 0.7 * "capacity" AND "load" < 0.95 * "capacity""#,
        "70% to 95% full",
        "107,174,214,255",
    ),
    (r#""load" < 0.7 * "capacity""#, "Under 70% full", WHITE),
];

/// One symbol layer: fixed options, and options that an expression sets for each feature.
fn symbol_layer(class: &str, options: &[(&str, &str)], computed: &[(&str, &str)]) -> Markup {
    html! {
        layer class=(class) enabled="1" pass="0" {
            Option type="Map" { @for (name, value) in options { Option type="QString" name=(name) value=(value) {} } }
            @if !computed.is_empty() {
                data_defined_properties {
                    Option type="Map" {
                        Option type="Map" name="properties" {
                            @for (name, expression) in computed {
                                Option type="Map" name=(name) {
                                    Option type="bool" name="active" value="true" {}
                                    Option type="QString" name="expression" value=(expression) {}
                                    Option type="int" name="type" value="3" {}
                                }
                            }
                        }
                        Option type="QString" name="type" value="collection" {}
                    }
                }
            }
        }
    }
}

/// Symbols of one `kind`, numbered from zero.
fn symbols<'a>(kind: &str, layers: impl IntoIterator<Item = &'a Markup>) -> Markup {
    html! {
        symbols {
            @for (index, layer) in layers.into_iter().enumerate() {
                symbol type=(kind) name=(index) alpha="1" clip_to_extent="1" { (layer) }
            }
        }
    }
}

/// Sizes are in millimeters.
fn marker(
    shape: &str,
    size: &str,
    fill: &str,
    outline: [&str; 2],
    computed: &[(&str, &str)],
) -> Markup {
    let [color, width] = outline;
    let options = [
        ("name", shape),
        ("size", size),
        ("color", fill),
        ("outline_color", color),
        ("outline_width", width),
    ];
    symbol_layer("SimpleMarker", &options, computed)
}

fn single(kind: &str, layer: &Markup) -> Markup {
    html! { renderer-v2 type="singleSymbol" { (symbols(kind, [layer])) } }
}

pub fn renderer(source: Source<'_>, theme: Theme) -> Markup {
    let shade =
        |factor: u32| format!(r#"if("color" IS NULL, '#9aa0a6', darker("color", {factor}))"#);
    match theme {
        Theme::Zones => zones(source),
        Theme::Centers => centers(source),
        // The others are inside the hatched area, and show only close up.
        Theme::Unserved => {
            let size = r#"if("reason" = 'too far from any road' OR coalesce(@map_scale, 1e5) < 15000, 1.1, 0)"#;
            single("marker", &marker("cross2", "1.1", GREY, [GREY, "0.2"], &[("size", size)]))
        }
        Theme::UnservedArea => {
            let veil = [("color", "255,255,255,225"), ("outline_style", "no")];
            let hatch = [
                ("color", "90,98,110,255"),
                ("style", "b_diagonal"),
                ("outline_color", "90,98,110,255"),
                ("outline_width", "0.15"),
            ];
            let layers =
                [&veil[..], &hatch].map(|options| symbol_layer("SimpleFill", options, &[]));
            single("fill", &html! { @for layer in layers { (layer) } })
        }
        Theme::Water => single(
            "fill",
            &symbol_layer("SimpleFill", &[("color", WATER), ("outline_style", "no")], &[]),
        ),
        Theme::Blocks => {
            let options = [
                ("style", "no"),
                ("outline_color", "58,66,78,110"),
                ("outline_width", "0.1"),
                ("outline_style", "dot"),
            ];
            let close_up = "if(coalesce(@map_scale, 1e5) < 20000, 'dot', 'no')";
            single("fill", &symbol_layer("SimpleFill", &options, &[("outlineStyle", close_up)]))
        }
        Theme::Landmarks => landmarks(),
        Theme::TransitLines => transit_lines(),
        Theme::TransitStops => {
            let size = "scale_linear(coalesce(@map_scale, 1e5), 1e4, 1e5, 1.4, 0.5)";
            single(
                "marker",
                &marker("circle", "1", "255,255,255,255", [BUS, "0.15"], &[("size", size)]),
            )
        }
        Theme::Localities => html! { renderer-v2 type="nullSymbol" {} },
        Theme::Sites => sites(source.run.sites.is_some()),
        Theme::ZonesBefore => {
            let options = [
                ("style", "no"),
                ("outline_color", INK),
                ("outline_width", "0.3"),
                ("outline_style", "dash"),
            ];
            single("fill", &symbol_layer("SimpleFill", &options, &[]))
        }
        Theme::ChangedHands => {
            let options = [
                ("color", "106,44,145,90"),
                ("outline_color", "106,44,145,255"),
                ("outline_width", "0.2"),
            ];
            single("fill", &symbol_layer("SimpleFill", &options, &[]))
        }
        Theme::Flows => flows(source),
        Theme::Prospects => prospects(source),
        Theme::Moved if source.run.sites.is_some() => {
            let size = if source.run.demand.amounts.len() < 3000 { "1.6" } else { "0.8" };
            let dot = |color| marker("circle", size, color, ["0,0,0,0", "0"], &[]);
            by_rules(&[
                (r#""cost" > "cost_before""#, "To a longer trip", dot(PURPLE)),
                (
                    r#""cost_before" IS NULL OR "cost" <= "cost_before""#,
                    "To a shorter trip",
                    dot(GREEN),
                ),
            ])
        }
        Theme::Moved => single(
            "marker",
            &marker("diamond", "1.5", INK, [INK, "0.08"], &[("fillColor", &shade(150))]),
        ),
        Theme::Demand => single(
            "marker",
            &marker("circle", "0.9", INK, ["0,0,0,0", "0"], &[("fillColor", &shade(170))]),
        ),
        Theme::Streets => {
            let options = [
                ("line_color", "120,128,136,255"),
                ("line_width", "0.15"),
                ("capstyle", "round"),
                ("joinstyle", "round"),
            ];
            let width = "scale_linear(coalesce(@map_scale, 1e5), 1e4, 1e5, 0.35, 0.13)";
            single(
                "line",
                &symbol_layer(
                    "SimpleLine",
                    &options,
                    &[("outlineColor", &shade(145)), ("outlineWidth", width)],
                ),
            )
        }
    }
}

fn line(color: &str, width: &str, style: &str) -> Markup {
    let options = [
        ("line_color", color),
        ("line_width", width),
        ("line_style", style),
        ("capstyle", "flat"),
        ("joinstyle", "round"),
    ];
    symbol_layer("SimpleLine", &options, &[])
}

fn transit_lines() -> Markup {
    let kinds = [
        (VehicleKind::Bus, "Bus", line(BUS, "0.2", "solid")),
        (VehicleKind::Rail, "Train, metro or tram", line("160,30,50,255", "0.5", "solid")),
        (VehicleKind::Other, "Ferry or other", line(BUS, "0.3", "dot")),
    ];
    categorized("kind", "line", &kinds.map(|(kind, label, line)| (kind.as_str(), label, line)))
}

fn landmarks() -> Markup {
    let kinds = [
        (LandmarkKind::MainRoad, "Main road", line("255,255,255,255", "0.55", "solid")),
        (LandmarkKind::Railway, "Railway", line("95,103,115,255", "0.3", "dash")),
        (LandmarkKind::River, "River", line("150,185,210,255", "0.35", "solid")),
    ];
    categorized("kind", "line", &kinds.map(|(kind, label, line)| (kind.as_str(), label, line)))
}

/// Each class is a value of `field`, its legend text and its symbol.
fn categorized(field: &str, kind: &str, classes: &[(&str, &str, Markup)]) -> Markup {
    html! {
        renderer-v2 type="categorizedSymbol" attr=(field) {
            categories {
                @for (index, (value, label, _)) in classes.iter().enumerate() {
                    category value=(value) label=(label) symbol=(index) render="true" {}
                }
            }
            (symbols(kind, classes.iter().map(|class| &class.2)))
        }
    }
}

/// A class per zone, so that the legend names it and a planner can recolor it.
fn zones(source: Source<'_>) -> Markup {
    let classes = source.run.chosen.zones.iter().map(|zone| {
        let center = &source.run.centers[zone.center.index()];
        // Translucent, so that a base map shows through.
        let fill = source.colors[zone.center.index()].replace('#', "#8c");
        let options = [
            ("color", &*fill),
            ("outline_color", "58,66,78,255"),
            ("outline_width", "0.3"),
            ("joinstyle", "round"),
        ];
        (center.id.as_str(), center.label(), symbol_layer("SimpleFill", &options, &[]))
    });
    categorized("center_id", "fill", &classes.collect::<Vec<_>>())
}

/// Area by load, color by utilization.
fn centers(source: Source<'_>) -> Markup {
    let largest = source
        .figures
        .chosen
        .centers
        .iter()
        .map(|center| center.load)
        .fold(Amount::ONE, Amount::max);
    let size = format!(r#"max(1.6, 5 * sqrt("load" / {largest}))"#);
    by_rules(&UTILIZATION.map(|(filter, label, color)| {
        (filter, label, marker("circle", "3", color, [INK, "0.3"], &[("size", &size)]))
    }))
}

fn sites(has_runners_up: bool) -> Markup {
    let rules = [
        (r#""status" = 'opened'"#, "Opens", marker("star", "12", GREEN, [WHITE, "1.0"], &[])),
        (r#""status" = 'closed'"#, "Closes", marker("cross2", "3.5", PURPLE, [PURPLE, "0.9"], &[])),
        (
            r#""runner_up_to" != ''"#,
            "Runner-up",
            marker("diamond", "4", "0,0,0,0", [INK, "0.35"], &[]),
        ),
    ];
    by_rules(&rules[..2 + usize::from(has_runners_up)])
}

/// Arrows as wide as their people. Those under a twentieth of the largest would only clutter the map.
fn flows(source: Source<'_>) -> Markup {
    let largest =
        source.figures.flows.iter().map(|flow| flow.amount).fold(Amount::ONE, Amount::max);
    let size = |most: f64| {
        format!(r#"if("amount" < {largest} / 20, 0, {most} * sqrt("amount" / {largest}))"#)
    };
    let (shaft, head) = (size(1.2), size(2.2));
    let options = [
        ("arrow_width", "0.8"),
        ("arrow_start_width", "0.8"),
        ("head_length", "1.6"),
        ("head_thickness", "1.6"),
        ("is_curved", "0"),
    ];
    let computed = [
        ("arrowWidth", &*shaft),
        ("arrowStartWidth", &shaft),
        ("arrowHeadLength", &head),
        ("arrowHeadThickness", &head),
    ];
    let fill =
        symbol_layer("SimpleFill", &[("color", "106,44,145,220"), ("outline_style", "no")], &[]);
    let arrow = symbol_layer("ArrowLine", &options, &computed).0;
    let inner = html! { symbol type="fill" name="@0@0" alpha="1" { (fill) } };
    single("line", &maud::PreEscaped(arrow.replacen("</layer>", &(inner.0 + "</layer>"), 1)))
}

/// By the people that one more site would serve, or else by what it would save.
fn prospects(source: Source<'_>) -> Markup {
    let all = source.run.sites.iter().flat_map(|choice| &choice.prospects);
    let best = all.map(|prospect| prospect.difference).max().unwrap_or_default();
    let (field, most, verb) = match best.more_served > Amount::ZERO {
        true => ("more_served", best.more_served.to_f64(), "Serves"),
        false => ("saving", best.saving.to_f64().max(1e-6), "Saves"),
    };
    let classes = [
        (0.8, "3.2", "122,1,119,255"),
        (0.6, "2.6", "197,27,138,255"),
        (0.4, "2", "247,104,161,255"),
        (0.2, "1.5", "251,180,185,255"),
        (0.0, "1", "254,235,226,255"),
    ];
    let classes = classes.map(|(least, size, color)| {
        let filter = format!(
            r#""{field}" > {} AND "{field}" <= {}"#,
            least * most,
            (least + 0.2) * most + if least > 0.7 { 1.0 } else { 0.0 }
        );
        let label = format!("{verb} {:.0} to {:.0}", least * most, (least + 0.2) * most);
        (filter, label, marker("circle", size, color, [INK, "0.1"], &[]))
    });
    by_rules(&classes)
}

/// Each rule is a filter, its legend text and its marker.
fn by_rules(list: &[(impl AsRef<str>, impl AsRef<str>, Markup)]) -> Markup {
    html! {
        renderer-v2 type="RuleRenderer" {
            rules key="rules" {
                @for (index, (filter, label, _)) in list.iter().enumerate() {
                    rule key={ "class" (index) } filter=(filter.as_ref()) label=(label.as_ref()) symbol=(index) {}
                }
            }
            (symbols("marker", list.iter().map(|rule| &rule.2)))
        }
    }
}
