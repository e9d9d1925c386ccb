//! How QGIS labels each layer.

use maud::{Markup, html};

use crate::source::Source;
use crate::write::table::Theme;

pub const NAME_OR_ID: &str = r#"coalesce(nullif("name", ''), "center_id")"#;
/// Without the words that most schools' names share.
const SHORT_NAME: &str = r#"regexp_replace(coalesce(nullif("name", ''), "center_id"), '(?<=.)( (Church of England|CE|CofE|Controlled|Aided|Community|Voluntary|Primary|Elementary|School))+', '')"#;
const INK: &str = "30,38,48,255";
const NORMAL: u8 = 50;
const BOLD: u8 = 75;

/// The text of an `expression`, in points, with a pale halo.
fn text(expression: &str, size: f32, weight: u8, color: &str) -> Markup {
    html! {
        text-style fieldName=(expression) isExpression="1" fontFamily="Arial" fontSize=(size)
            fontSizeUnit="Point" fontWeight=(weight) textColor=(color) textOpacity="1" allowHtml="0" {
            text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255"
                bufferOpacity="0.8" bufferJoinStyle="128" {}
        }
    }
}

/// `None` for a layer without labels.
pub fn of(source: Source<'_>, theme: Theme) -> Option<Markup> {
    let settings = match theme {
        Theme::Centers => return Some(centers(source)),
        Theme::Localities => return Some(localities()),
        Theme::Zones => html! {
            // A small zone's name may stand outside it, on a line to it.
            (text(&format!("wordwrap({SHORT_NAME}, 16)"), 7.0, BOLD, INK))
            text-format multilineAlign="1" {}
            placement placement="4" priority="9" centroidInside="1" polygonPlacementFlags="3" dist="2" distUnits="MM"
                overlapHandling="AllowOverlapIfRequired" layerType="PolygonGeometry" {}
            rendering drawLabels="1" displayAll="1" labelPerPart="0" obstacle="0" {}
            callout type="simple" { Option type="Map" { Option type="QString" name="enabled" value="1" {} } }
        },
        Theme::Sites => html! {
            @let closes = format!(r#"WHEN "status" = 'closed' THEN 'Closes: ' || {NAME_OR_ID}"#);
            (text(&format!(r#"CASE {closes} WHEN "status" = 'opened' THEN 'Opens' END"#), 8.0, BOLD, INK))
            text-format autoWrapLength="22" useMaxLineLengthForAutoWrap="1" multilineAlign="3" {}
            placement placement="0" dist="3.5" distUnits="MM" priority="10" layerType="PointGeometry" {}
            rendering drawLabels="1" obstacle="0" {}
        },
        Theme::Streets => html! {
            (text(r#""street""#, 7.0, NORMAL, "58,66,78,255"))
            placement placement="3" placementFlags="9" priority="2" maxCurvedCharAngleIn="25"
                maxCurvedCharAngleOut="-25" layerType="LineGeometry" {}
            rendering drawLabels="1" mergeLines="1" obstacle="0" scaleVisibility="1" scaleMin="0" scaleMax="15000" {}
        },
        Theme::Water => html! {
            (text(r#""name""#, 8.0, NORMAL, "70,110,145,255"))
            placement placement="4" priority="1" fitInPolygonOnly="1" polygonPlacementFlags="2" layerType="PolygonGeometry" {}
            rendering drawLabels="1" obstacle="0" {}
        },
        _ => return None,
    };
    Some(html! { labeling type="simple" { settings { (settings) } } })
}

fn centers(source: Source<'_>) -> Markup {
    let note = source.short_note().map_or(String::new(), |note| format!(" || ' ({note})'"));
    let of = match source.run.sketch {
        Some(_) => "' people'",
        None => r#"' of ' || format_number("capacity", 0)"#,
    };
    html! {
        labeling type="rule-based" {
            rules key="center-labels" {
                rule key="keep-clear" description="Keeps other labels off the centers" {
                    settings {
                        text-style fieldName="center_id" {}
                        placement placement="0" layerType="PointGeometry" {}
                        rendering drawLabels="0" obstacle="1" obstacleFactor="2" {}
                    }
                }
                rule key="load" description="Load and capacity, close up" scalemaxdenom="50000" {
                    settings {
                        (text(&format!(r#"format_number("load", 0) || {of}{note}"#), 8.0, NORMAL, INK))
                        placement placement="6" offsetType="1" dist="0.4" distUnits="MM" priority="5"
                            predefinedPositionOrder="R,L,TR,BR,TL,BL,T,B" layerType="PointGeometry" {}
                        rendering drawLabels="1" obstacle="0" {}
                    }
                }
            }
        }
    }
}

fn localities() -> Markup {
    // The kinds, the smallest scale that shows them, their size and their priority.
    let classes = [
        ("Cities", "'city'", None, 10.0, 8),
        ("Towns", "'town'", Some(400_000), 10.0, 8),
        ("Villages", "'village'", Some(150_000), 7.5, 3),
        ("Smaller places", "'suburb', 'hamlet', 'neighbourhood'", Some(60_000), 7.0, 2),
    ];
    html! {
        labeling type="rule-based" {
            rules key="locality-labels" {
                @for (name, kinds, scale, size, priority) in classes {
                    rule key=(name) description=(name) filter=(format!(r#""kind" IN ({kinds})"#)) scalemaxdenom=[scale] {
                        settings {
                            (text(r#""name""#, size, NORMAL, "74,84,98,255"))
                            placement placement="0" dist="0" priority=(priority) layerType="PointGeometry" {}
                            rendering drawLabels="1" obstacle="0" {}
                        }
                    }
                }
            }
        }
    }
}
