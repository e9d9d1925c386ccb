//! The QGIS project, and the style of each layer.

mod layout;
mod symbols;

pub use layout::{is_shown, legend_name};

use crate::source::{Format, GEOPACKAGE, OSM_CREDIT, Source};
use crate::template::{escape, fill};
use crate::write::table::{Extent, Geometries, Layer, Theme, union};

const TILES: &str =
    "type=xyz&url=https://tile.openstreetmap.org/%7Bz%7D/%7Bx%7D/%7By%7D.png&zmax=19&zmin=0";
const SKETCH: &str =
    "A sketch: capacities are made up. Enter the real ones in centers-to-fill-in.csv.";
const NAME_OR_ID: &str = r#"coalesce(nullif("name", ''), "center_id")"#;

/// A layer's `.qml` file.
pub fn style(source: Source<'_>, layer: &Layer<'_>) -> String {
    let slots = [("labelled", labelled(layer)), ("style", &style_elements(source, layer))];
    fill(include_str!("../../assets/qgis/style.qml"), &slots)
}

fn labelled(layer: &Layer<'_>) -> &'static str {
    if matches!(
        layer.theme,
        Theme::Zones
            | Theme::Centers
            | Theme::Sites
            | Theme::Localities
            | Theme::Streets
            | Theme::Water
    ) {
        "1"
    } else {
        "0"
    }
}

fn style_elements(source: Source<'_>, layer: &Layer<'_>) -> String {
    let labels = |template, text: &str| fill(template, &[("text", &escape(text))]);
    let (labels, display) = match layer.theme {
        Theme::Zones => {
            (labels(include_str!("../../assets/qgis/zone-labels.xml"), NAME_OR_ID), NAME_OR_ID)
        }
        Theme::Centers => {
            let note = source.short_note().map_or(String::new(), |note| format!(" || ' ({note})'"));
            let of = match source.run.sketch {
                Some(_) => "' people'",
                None => r#"' of ' || format_number("capacity", 0)"#,
            };
            let text = format!(r#"format_number("load", 0) || {of}{note}"#);
            (labels(include_str!("../../assets/qgis/center-labels.xml"), &text), NAME_OR_ID)
        }
        Theme::Streets => {
            (include_str!("../../assets/qgis/street-labels.xml").to_owned(), r#""center_id""#)
        }
        Theme::Localities => {
            (include_str!("../../assets/qgis/locality-labels.xml").to_owned(), r#""name""#)
        }
        Theme::Water => {
            (include_str!("../../assets/qgis/water-labels.xml").to_owned(), r#""name""#)
        }
        Theme::Sites => {
            let text = format!(
                r#"CASE WHEN "status" = 'closed' THEN 'Closes: ' || {NAME_OR_ID} WHEN "status" = 'opened' THEN 'Opens' END"#
            );
            (labels(include_str!("../../assets/qgis/site-labels.xml"), &text), NAME_OR_ID)
        }
        Theme::Landmarks | Theme::UnservedArea | Theme::Prospects => (String::new(), r#""name""#),
        _ => (String::new(), r#""demand_id""#),
    };
    let aliases = layer.table.fields.iter().map(|field| {
        format!("  <alias field=\"{}\" name=\"{}\"/>\n", escape(&field.name), escape(&field.alias))
    });
    format!(
        "{}{labels}<aliases>\n{}</aliases>\n<previewExpression>{}</previewExpression>\n",
        symbols::renderer(source, layer.theme),
        aliases.collect::<String>(),
        escape(display),
    )
}

/// `catchment.qgs`. Its paths are relative, so the folder can be moved.
pub fn project(source: Source<'_>, layers: &[Layer<'_>], format: Format) -> String {
    let (mut tree, mut definitions) = (String::new(), String::new());
    for layer in layers.iter().filter(|layer| layer.table.rows > 0) {
        let file = match format {
            Format::GeoPackage => format!("./{GEOPACKAGE}|layername={}", layer.table.name),
            // Without the option, GDAL turns ids and names that look like dates into dates.
            _ => format!("./{}.geojson|option:DATE_AS_STRING=YES", layer.table.name),
        };
        let (id, name) = (layout::layer_id(layer), legend_name(source, layer.theme));
        let checked = if is_shown(layer) { "Checked" } else { "Unchecked" };
        let expanded =
            u8::from(matches!(layer.theme, Theme::Centers | Theme::Sites | Theme::Prospects));
        tree += &format!(
            "    <layer-tree-layer id=\"{id}\" name=\"{name}\" providerKey=\"ogr\" \
             source=\"{file}\" checked=\"Qt::{checked}\" expanded=\"{expanded}\"/>\n"
        );
        let geometry = match layer.geometries {
            Geometries::Points(_) => "Point",
            Geometries::Lines(_) => "Line",
            Geometries::Areas(_) => "Polygon",
        };
        let slots = [
            ("geometry", geometry),
            ("type", layer.geometries.type_name()),
            ("labelled", labelled(layer)),
            ("id", &id),
            ("source", &file),
            ("name", &name),
            ("credit", OSM_CREDIT),
            ("style", &style_elements(source, layer)),
        ];
        definitions += &fill(include_str!("../../assets/qgis/layer.xml"), &slots);
    }
    if source.run.sites.as_ref().is_some_and(|choice| !choice.curve.is_empty()) {
        tree += include_str!("../../assets/qgis/curve-entry.xml");
        definitions += include_str!("../../assets/qgis/curve-layer.xml");
    }
    let notes = [
        source.run.illustrative.as_deref(),
        source.run.sketch.as_ref().map(|_| SKETCH),
        Some(OSM_CREDIT),
    ];
    let footer = notes.into_iter().flatten().collect::<Vec<_>>().join("\n");
    let view = first_view(layers).map(in_mercator);
    let layout = view.map(|view| layout::page(source, layers, view)).unwrap_or_default();
    let slots = [
        ("title", &*escape(&source.run.heading())),
        ("layout", &layout),
        ("mercator", include_str!("../../assets/qgis/mercator.xml")),
        ("tree", &tree),
        ("layers", &definitions),
        ("extent", &view.map(extent_elements).unwrap_or_default()),
        ("tiles", &escape(TILES)),
        ("credit", OSM_CREDIT),
        ("footer", &layout::label_text(&footer)),
    ];
    fill(include_str!("../../assets/qgis/project.qgs"), &slots)
}

/// The extent of the zones and centers. Across the 180th meridian it is that of the eastern
/// hemisphere's part, since the two parts are at opposite ends of the map.
fn first_view(layers: &[Layer<'_>]) -> Option<Extent> {
    let shown = layers
        .iter()
        .filter(|layer| matches!(layer.theme, Theme::Zones | Theme::Centers | Theme::UnservedArea));
    let extents: Vec<_> = shown
        .flat_map(|layer| (0..layer.table.rows).filter_map(|row| layer.geometries.extent(row)))
        .collect();
    let whole = extents.iter().copied().reduce(union)?;
    let eastern = extents.into_iter().filter(|extent| extent[0] >= 0.0).reduce(union);
    eastern.filter(|_| whole[1] - whole[0] > 180.0).or(Some(whole))
}

/// In meters, with a margin.
fn in_mercator([west, east, south, north]: Extent) -> Extent {
    const RADIUS: f64 = 6_378_137.0;
    let [west, east] = [west, east].map(|lon| lon.to_radians() * RADIUS);
    let [south, north] =
        [south, north].map(|lat| lat.clamp(-85.0, 85.0).to_radians().tan().asinh() * RADIUS);
    let margin = 0.04 * (east - west).max(north - south) + 100.0;
    [west - margin, east + margin, south - margin, north + margin]
}

fn extent_elements([west, east, south, north]: Extent) -> String {
    let sides = [("xmin", west), ("ymin", south), ("xmax", east), ("ymax", north)];
    sides.map(|(name, value)| format!("<{name}>{value:.0}</{name}>")).concat()
}
