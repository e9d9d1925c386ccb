//! The print layout of the QGIS project, and the names in its legend.

use catchment_model::{Run, SiteStep};

use crate::source::{OSM_CREDIT, Source};
use crate::template::{escape, fill};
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
        Theme::Sites => "Sites",
        Theme::Prospects => "One more site",
        Theme::Unserved => "Unserved homes",
        Theme::UnservedArea => "Unserved area",
        Theme::Moved => "Who moved",
        Theme::Demand => "Demand",
        Theme::Zones => "Zones",
        Theme::Streets => return "Streets".to_owned(),
        Theme::Localities => return "Place names".to_owned(),
        Theme::Landmarks => return "Roads, rails and rivers".to_owned(),
        Theme::Water => return "Water".to_owned(),
    };
    let note = source.short_note().or(source.run.sketch.as_ref().map(|_| "sketch"));
    let is_noted = source.short_note().is_some() || matches!(theme, Theme::Centers | Theme::Zones);
    note.filter(|_| is_noted).map_or(name.to_owned(), |note| format!("{name} ({note})"))
}

/// `text` for a label, in which QGIS would evaluate what follows "[%".
pub fn label_text(text: &str) -> String {
    escape(&text.replace("[%", "[ %"))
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
) -> String {
    let per_millimeter = ((east - west) / MAP[0]).max((north - south) / MAP[1]);
    let (x, y) = (west.midpoint(east), south.midpoint(north));
    let [across, up] = MAP.map(|side| side * per_millimeter / 2.0);
    let extent = format!(
        r#"xmin="{:.0}" xmax="{:.0}" ymin="{:.0}" ymax="{:.0}""#,
        x - across,
        x + across,
        y - up,
        y + up
    );

    // The bar has two segments of a round length, and is about a fifth of the map wide.
    let on_the_ground = 2.0 * across / (y / 6_378_137.0).cosh();
    let round = (0..8).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let segment = round.take_while(|&meters| meters <= on_the_ground / 10.0).last().unwrap_or(1.0);
    let (unit, per_unit) = if segment >= 1000.0 { ("km", "1000") } else { ("m", "1") };

    // Zones are named on the map, and are too many for a legend.
    let is_in_legend = |layer: &&Layer<'_>| {
        layer.table.rows > 0
            && is_shown(layer)
            && !matches!(layer.theme, Theme::Zones | Theme::Streets | Theme::Localities)
    };
    let legend = layers.iter().filter(is_in_legend).map(|layer| {
        let (id, name) = (layer_id(layer), legend_name(source, layer.theme));
        format!(
            "          <layer-tree-layer id=\"{id}\" name=\"{name}\" checked=\"Qt::Checked\"/>\n"
        )
    });
    let run = source.run;
    let notes = [curve(run), Some("Each color is the zone of one center.".to_owned())];
    let caveats = [run.illustrative.as_deref(), run.sketch.as_deref()];
    let slots = [
        ("title", &*label_text(&run.heading())),
        ("extent", &extent),
        ("segment", &segment.to_string()),
        ("unit", unit),
        ("per_unit", per_unit),
        ("legend", &legend.collect::<String>()),
        ("notes", &label_text(&notes.into_iter().flatten().collect::<Vec<_>>().join("\n\n"))),
        ("caveats", &label_text(&caveats.into_iter().flatten().collect::<Vec<_>>().join(" "))),
        ("credit", &format!("Map data {OSM_CREDIT}. Made with catchment.")),
    ];
    fill(include_str!("../../assets/qgis/layout.xml"), &slots)
}
