//! The print layout of the QGIS project, and the names in its legend.

use catchment_model::{Run, SiteStep};
use maud::{Markup, html};

use crate::source::{OSM_CREDIT, Source};
use crate::write::table::{Extent, Layer, Theme};

/// The map's width and height on the page, in millimeters.
const MAP: [f64; 2] = [224.0, 170.0];
/// The longest curve of sites that fits beside it.
const MOST_STEPS: usize = 6;

pub fn layer_id(layer: &Layer<'_>) -> String {
    format!("catchment_{}", layer.table.name)
}

/// Layers that would cover the rest, or slow it down, start switched off.
pub fn is_shown(layer: &Layer<'_>) -> bool {
    match layer.theme {
        Theme::Demand | Theme::Prospects => false,
        Theme::Unserved => layer.table.rows <= 20_000,
        _ => true,
    }
}

pub fn legend_name(source: Source<'_>, theme: Theme) -> String {
    let name = match theme {
        Theme::Centers => "Centers",
        Theme::Sites if source.run.sites.is_none() => "What opens and closes",
        Theme::Sites => "Sites",
        Theme::Flows => "From where to where",
        Theme::ZonesBefore => "Borders before",
        Theme::ChangedHands => "Changes hands",
        Theme::Prospects => "One more site",
        Theme::Unserved => "Unserved homes",
        Theme::UnservedArea => "Unserved area",
        Theme::Moved => "Who moved",
        Theme::Demand => "Demand",
        Theme::Zones => "Zones",
        Theme::Blocks => "Blocks",
        Theme::Streets => return "Streets".to_owned(),
        Theme::Localities => return "Place names".to_owned(),
        Theme::Landmarks => return "Roads, rails and rivers".to_owned(),
        Theme::TransitStops => return "Stops".to_owned(),
        Theme::TransitLines => return "Public transport".to_owned(),
        Theme::Water => return "Water".to_owned(),
    };
    let note = source.short_note().or(source.run.sketch.as_ref().map(|_| "sketch"));
    let is_noted = source.short_note().is_some() || matches!(theme, Theme::Centers | Theme::Zones);
    note.filter(|_| is_noted).map_or(name.to_owned(), |note| format!("{name} ({note})"))
}

/// `text` for a label, in which QGIS would evaluate what follows "[%".
pub fn label_text(text: &str) -> String {
    text.replace("[%", "[ %")
}

/// The curve of sites as lines of text, if it is short.
fn curve(run: &Run) -> Option<String> {
    let choice = run.sites.as_ref()?;
    let (steps, is_opening) = (&choice.curve, choice.has_curve_of_openings());
    let line = |step: &SiteStep| {
        let (verb, rows) =
            if is_opening { ("Open", &step.opened) } else { ("Close", &step.closed) };
        let served = step.served.to_f64();
        let mean = step.objective.to_f64() / served.max(0.001);
        format!("\n{verb} {}: {served:.0}; {mean:.1} {}", rows.len(), run.unit.symbol())
    };
    let lines = || steps.iter().map(line).collect::<String>();
    (1..=MOST_STEPS)
        .contains(&steps.len())
        .then(|| format!("People served; cost per person{}", lines()))
}

/// An A4 page that shows `view`, which is in Mercator meters.
pub fn page(
    source: Source<'_>,
    layers: &[Layer<'_>],
    [west, east, south, north]: Extent,
) -> Markup {
    let per_millimeter = ((east - west) / MAP[0]).max((north - south) / MAP[1]);
    let (x, y) = (west.midpoint(east), south.midpoint(north));
    let [across, up] = MAP.map(|side| side * per_millimeter / 2.0);
    let [left, right, bottom, top] =
        [x - across, x + across, y - up, y + up].map(|side| side.round() as i64);
    // The bar has two segments of a round length, and is about a fifth of the map wide.
    let on_the_ground = 2.0 * across / (y / 6_378_137.0).cosh();
    let round = (0..8).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let segment = round.take_while(|&meters| meters <= on_the_ground / 10.0).last().unwrap_or(1.0);
    let (unit, per_unit) = if segment >= 1000.0 { ("km", "1000") } else { ("m", "1") };

    // Zones are named on the map, and are too many for a legend.
    let is_in_legend = |layer: &&Layer<'_>| {
        layer.table.rows > 0
            && is_shown(layer)
            && !matches!(
                layer.theme,
                Theme::Zones | Theme::Blocks | Theme::Streets | Theme::Localities
            )
    };
    let run = source.run;
    let notes = [curve(run), Some("Each color is the zone of one center.".to_owned())];
    let caveats = [run.illustrative.as_deref(), run.sketch.as_deref()];
    let notes = notes.into_iter().flatten().collect::<Vec<_>>().join("\n\n");
    let caveats = caveats.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let credit = format!("Map data {OSM_CREDIT}. Made with catchment.");
    let small = font(8.0, 50);
    // Qt's flags for aligning left or right, and to the top, the bottom or the middle.
    let labels = [
        (2, "title", "10,4,mm", "277,10,mm", [1, 128], font(18.0, 75), run.heading()),
        (3, "notes", "238,140,mm", "54,54,mm", [1, 64], small.clone(), notes),
        (7, "caveats", "10,14.5,mm", "277,9.5,mm", [1, 32], small.clone(), caveats),
        (4, "credit", "110,196,mm", "124,6,mm", [2, 32], small, credit),
    ];
    html! {
        Layouts {
            Layout name="Zones" units="mm" printResolution="300" worldFileMap=(uuid(1)) {
                PageCollection {
                    LayoutItem type="65638" position="0,0,mm" size="297,210,mm" visibility="1" opacity="1" background="true" {
                        BackgroundColor red="255" green="255" blue="255" alpha="255" {}
                    }
                }
                LayoutItem type="65639" id="map" uuid=(uuid(1)) position="10,24,mm" size="224,170,mm" zValue="1"
                    visibility="1" opacity="1" background="true" frame="true" outlineWidthM="0.2,mm"
                    keepLayerSet="false" drawCanvasItems="true" {
                    FrameColor red="120" green="128" blue="136" alpha="255" {}
                    BackgroundColor red="255" green="255" blue="255" alpha="255" {}
                    Extent xmin=(left) xmax=(right) ymin=(bottom) ymax=(top) {}
                    LayerSet {}
                }
                @for (number, id, position, size, [halign, valign], font, text) in labels {
                    LayoutItem type="65641" id=(id) uuid=(uuid(number)) position=(position) size=(size) zValue=(number)
                        visibility="1" opacity="1" background="false" frame="false"
                        halign=(halign) valign=(valign) labelText=(label_text(&text)) {
                        LabelFont description=(font) style="" {}
                        FontColor red="30" green="38" blue="48" alpha="255" {}
                    }
                }
                LayoutItem type="65642" id="legend" uuid=(uuid(5)) map_uuid=(uuid(1)) position="237,24,mm"
                    size="52,100,mm" zValue="5" visibility="1" opacity="1" background="true" frame="false" title=""
                    resizeToContents="1" symbolWidth="6" symbolHeight="3.5" boxSpace="1.5" columnCount="1" fontColor="#1e2630" {
                    BackgroundColor red="238" green="240" blue="234" alpha="255" {}
                    styles {
                        style name="subgroup" marginTop="3" { styleFont description=(font(8.0, 75)) style="" {} }
                        style name="symbol" marginTop="1.5" {}
                        style name="symbolLabel" marginLeft="2" { styleFont description=(font(7.5, 50)) style="" {} }
                    }
                    layer-tree-group {
                        @for layer in layers.iter().filter(is_in_legend) {
                            layer-tree-layer id=(layer_id(layer)) name=(legend_name(source, layer.theme)) checked="Qt::Checked" {}
                        }
                    }
                }
                LayoutItem type="65646" id="scale bar" uuid=(uuid(6)) mapUuid=(uuid(1)) position="9,195,mm" size="60,9,mm"
                    zValue="6" visibility="1" opacity="1" background="false" frame="false" style="Single Box"
                    unitType="meters" unitLabel=(unit) numMapUnitsPerScaleBarUnit=(per_unit)
                    numUnitsPerSegment=(segment) numSegments="2" numSegmentsLeft="0"
                    segmentSizeMode="0" height="1.5" labelBarSpace="1" boxContentSpace="1" outlineWidth="0.2" {
                    text-style fontFamily="Arial" fontSize="8" fontSizeUnit="Point" textColor="30,38,48,255" textOpacity="1" {}
                    fillColor red="30" green="38" blue="48" alpha="255" {}
                    fillColor2 red="255" green="255" blue="255" alpha="255" {}
                    strokeColor red="30" green="38" blue="48" alpha="255" {}
                }
            }
        }
    }
}

fn uuid(item: u8) -> String {
    format!("{{00000000-0000-0000-0000-{item:012}}}")
}

fn font(points: f32, weight: u8) -> String {
    format!("Arial,{points},-1,5,{weight},0,0,0,0,0")
}
