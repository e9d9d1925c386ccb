//! The QGIS project, and the style of each layer.

mod labels;
mod layout;
mod symbols;
mod xml;

use labels::NAME_OR_ID;
pub use layout::{is_shown, legend_name};
use maud::{Markup, html};

use crate::source::{Format, GEOPACKAGE, OSM_COPYRIGHT, OSM_CREDIT, Source};
use crate::write::table::{Extent, Geometries, Layer, Theme, union};

const VERSION: &str = "3.22.0";
const MERCATOR: &str = "+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +wktext +no_defs";
const TILES: &str =
    "type=xyz&url=https://tile.openstreetmap.org/%7Bz%7D/%7Bx%7D/%7By%7D.png&zmax=19&zmin=0";
const SKETCH: &str =
    "A sketch: capacities are made up. Enter the real ones in centers-to-fill-in.csv.";
const CURVE: &str = "What each site gains";

/// A layer's `.qml` file.
pub fn style(source: Source<'_>, layer: &Layer<'_>) -> String {
    xml::document(html! {
        qgis version=(VERSION) styleCategories="Symbology|Labeling|Fields|LayerConfiguration"
            labelsEnabled=(labelled(source, layer)) { (style_elements(source, layer)) }
    })
}

fn labelled(source: Source<'_>, layer: &Layer<'_>) -> u8 {
    labels::of(source, layer.theme).is_some().into()
}

fn style_elements(source: Source<'_>, layer: &Layer<'_>) -> Markup {
    let display = match layer.theme {
        Theme::Zones | Theme::Centers | Theme::Sites => NAME_OR_ID,
        Theme::Streets => r#""center_id""#,
        Theme::Blocks => r#""block_id""#,
        Theme::Unserved | Theme::Moved | Theme::Demand => r#""demand_id""#,
        _ => r#""name""#,
    };
    html! {
        (symbols::renderer(source, layer.theme))
        (labels::of(source, layer.theme).unwrap_or_default())
        aliases { @for field in &layer.table.fields { alias field=(field.name) name=(field.alias) {} } }
        previewExpression { (display) }
    }
}

fn system(code: u16, description: &str, proj: &str) -> Markup {
    html! {
        spatialrefsys {
            proj4 { (proj) }
            srid { (code) }
            authid { "EPSG:" (code) }
            description { (description) }
            geographicflag { (code == 4326) }
        }
    }
}

fn file_of(layer: &Layer<'_>, format: Format) -> String {
    match format {
        Format::GeoPackage => format!("./{GEOPACKAGE}|layername={}", layer.table.name),
        // Without the option, GDAL turns ids and names that look like dates into dates.
        _ => format!("./{}.geojson|option:DATE_AS_STRING=YES", layer.table.name),
    }
}

fn map_layer(source: Source<'_>, layer: &Layer<'_>, format: Format) -> Markup {
    let geometry = match layer.geometries {
        Geometries::Points(_) => "Point",
        Geometries::Lines(_) => "Line",
        Geometries::Areas(_) => "Polygon",
    };
    html! {
        maplayer type="vector" geometry=(geometry) wkbType=(layer.geometries.type_name())
            labelsEnabled=(labelled(source, layer)) {
            id { (layout::layer_id(layer)) }
            datasource { (file_of(layer, format)) }
            layername { (legend_name(source, layer.theme)) }
            attribution href=(OSM_COPYRIGHT) { (OSM_CREDIT) }
            srs { (system(4326, "WGS 84", "+proj=longlat +datum=WGS84 +no_defs")) }
            provider encoding="UTF-8" { "ogr" }
            (style_elements(source, layer))
        }
    }
}

/// `catchment.qgs`. Its paths are relative, so the folder can be moved.
pub fn project(source: Source<'_>, layers: &[Layer<'_>], format: Format) -> String {
    let run = source.run;
    let filled = || layers.iter().filter(|layer| layer.table.rows > 0);
    let has_curve = run.sites.as_ref().is_some_and(|choice| !choice.curve.is_empty());
    let notes =
        [run.illustrative.as_deref(), run.sketch.as_ref().map(|_| SKETCH), Some(OSM_CREDIT)];
    let footer = notes.into_iter().flatten().collect::<Vec<_>>().join("\n");
    let view = first_view(layers).map(in_mercator);
    let mercator = system(3857, "WGS 84 / Pseudo-Mercator", MERCATOR);
    xml::document(html! {
        qgis version=(VERSION) projectname=(run.heading()) {
            homePath path="" {}
            title { (run.heading()) }
            projectCrs { (mercator) }
            layer-tree-group {
                @for layer in filled() {
                    @let is_expanded = matches!(layer.theme, Theme::Centers | Theme::Sites | Theme::Prospects);
                    layer-tree-layer id=(layout::layer_id(layer)) name=(legend_name(source, layer.theme))
                        providerKey="ogr" source=(file_of(layer, format))
                        checked=(if is_shown(layer) { "Qt::Checked" } else { "Qt::Unchecked" })
                        expanded=(u8::from(is_expanded)) {}
                }
                @if has_curve {
                    layer-tree-layer id="catchment_site_curve" name=(CURVE) providerKey="ogr"
                        source="./site-curve.csv" checked="Qt::Unchecked" expanded="0" {}
                }
                layer-tree-layer id="catchment_base_map" name="OpenStreetMap" providerKey="wms"
                    source=(TILES) checked="Qt::Unchecked" expanded="0" {}
            }
            @if let Some([west, east, south, north]) = view.map(|view| view.map(|side| side.round() as i64)) {
                mapcanvas name="theMapCanvas" annotationsVisible="1" {
                    units { "meters" }
                    extent { xmin { (west) } ymin { (south) } xmax { (east) } ymax { (north) } }
                    rotation { "0" }
                    destinationsrs { (mercator) }
                }
            }
            projectlayers {
                @for layer in filled() { (map_layer(source, layer, format)) }
                @if has_curve {
                    maplayer type="vector" geometry="No geometry" wkbType="NoGeometry" {
                        id { "catchment_site_curve" }
                        datasource { "./site-curve.csv" }
                        layername { (CURVE) }
                        provider encoding="UTF-8" { "ogr" }
                    }
                }
                maplayer type="raster" {
                    id { "catchment_base_map" }
                    datasource { (TILES) }
                    layername { "OpenStreetMap" }
                    attribution href=(OSM_COPYRIGHT) { (OSM_CREDIT) }
                    srs { (mercator) }
                    provider { "wms" }
                    pipe {
                        rasterrenderer type="singlebandcolordata" band="1" opacity="1" alphaBand="-1" {}
                        huesaturation saturation="-70" {}
                    }
                }
            }
            properties {
                Paths { Absolute type="bool" { "false" } }
                SpatialRefSys { ProjectionsEnabled type="int" { "1" } }
                Measure { Ellipsoid type="QString" { "EPSG:7030" } }
                CopyrightLabel {
                    Enabled type="bool" { "true" }
                    Label type="QString" { (layout::label_text(&footer)) }
                    Placement type="int" { "3" }
                    MarginH type="int" { "2" }
                    MarginV type="int" { "2" }
                    MarginUnit type="QString" { "MM" }
                }
            }
            @if let Some(view) = view { (layout::page(source, layers, view)) }
        }
    })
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
