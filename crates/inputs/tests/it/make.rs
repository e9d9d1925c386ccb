//! Writers of the binary formats, from their specifications.

use std::io::{Cursor, Write};

use tiff::encoder::{Compression, TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

pub type Ring = Vec<(f64, f64)>;

/// A clockwise square.
pub fn square(x: f64, y: f64, size: f64) -> Ring {
    vec![(x, y), (x, y + size), (x + size, y + size), (x + size, y), (x, y)]
}

pub fn zip(members: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(name.as_ref(), zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The parts of a workbook whose sheets are given as lines of cells between `|`. A cell is a number
/// if it starts with `#`, a number shown as `000` with `@`, a date with `~`, and else text.
pub fn workbook_parts(sheets: &[(&str, &str)]) -> Vec<(String, Vec<u8>)> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut list, mut links, mut strings) = (String::new(), String::new(), Vec::new());
    let mut parts = Vec::new();
    for (n, (name, content)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{n}" Type="{TYPES}/worksheet" Target="worksheets/s{n}.xml"/>"#
        );
        let mut xml = r#"<worksheet><dimension ref="A1:XFD1048576"/><sheetData>"#.to_owned();
        for (line, row) in content.lines().zip(1..) {
            xml += &format!(r#"<row r="{row}">"#);
            for (text, column) in line.split('|').zip('A'..).filter(|cell| !cell.0.is_empty()) {
                let (kind, value) = match text.find(['#', '@', '~']) {
                    Some(0) => (
                        format!(r#"s="{}""#, "#@~".find(&text[..1]).unwrap()),
                        text[1..].to_owned(),
                    ),
                    _ => {
                        strings.push(format!("<si><t>{text}</t></si>"));
                        (r#"t="s""#.to_owned(), (strings.len() - 1).to_string())
                    }
                };
                xml += &format!(r#"<c r="{column}{row}" {kind}><v>{value}</v></c>"#);
            }
            xml += "</row>";
        }
        parts.push((format!("xl/worksheets/s{n}.xml"), xml + "</sheetData></worksheet>"));
    }
    let styles = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    let root =
        format!(r#"<Relationship Id="w" Type="{TYPES}/officeDocument" Target="xl/workbook.xml"/>"#);
    let rest = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{TYPES}"><sheets>{list}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        ("xl/sharedStrings.xml", format!("<sst>{}</sst>", strings.concat())),
        ("xl/styles.xml", styles.to_owned()),
    ];
    parts.extend(rest.map(|(name, xml)| (name.to_owned(), xml)));
    parts.into_iter().map(|(name, xml)| (name, xml.into_bytes())).collect()
}

pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    zip(&workbook_parts(sheets))
}

fn doubles(points: &[(f64, f64)]) -> Vec<u8> {
    points.iter().flat_map(|&(x, y)| [x, y]).flat_map(f64::to_le_bytes).collect()
}

fn words(numbers: impl IntoIterator<Item = usize>) -> Vec<u8> {
    numbers.into_iter().flat_map(|number| (number as u32).to_le_bytes()).collect()
}

/// A PointZ record.
pub fn shp_point(x: f64, y: f64) -> Vec<u8> {
    [words([11]), doubles(&[(x, y), (35.0, 0.0)])].concat()
}

pub fn shp_polygon(rings: &[Ring]) -> Vec<u8> {
    let starts = (0..rings.len()).map(|ring| rings[..ring].concat().len());
    let counts = words([rings.len(), rings.concat().len()]);
    [words([5]), vec![0; 32], counts, words(starts), doubles(&rings.concat())].concat()
}

/// The .shp and the .shx.
pub fn shp(shapes: &[Vec<u8>]) -> [Vec<u8>; 2] {
    let halved = |bytes: usize| (bytes as u32 / 2).to_be_bytes();
    let mut files = [vec![0; 100], vec![0; 100]];
    for (shape, number) in shapes.iter().zip(1u32..) {
        let offset = halved(files[0].len());
        files[1].extend([offset, halved(shape.len())].concat());
        files[0].extend([&number.to_be_bytes()[..], &halved(shape.len()), shape].concat());
    }
    files.map(|mut file| {
        let length = halved(file.len());
        file[..4].copy_from_slice(&9994u32.to_be_bytes());
        file[24..28].copy_from_slice(&length);
        file
    })
}

/// Fields are `NAME:KIND`. Each row has its deletion mark, then cells between `|`.
pub fn dbf(fields: &[&str], rows: &[&[u8]]) -> Vec<u8> {
    const WIDTH: usize = 20;
    let padded = |bytes: &[u8], width, filler| [bytes, &vec![filler; width - bytes.len()]].concat();
    let sizes = words([rows.len(), (33 + 32 * fields.len()) | (1 + WIDTH * fields.len()) << 16]);
    let mut file = padded(&[&[3, 0, 0, 0], &sizes[..]].concat(), 32, 0);
    for (name, kind) in fields.iter().map(|field| field.split_once(':').unwrap()) {
        file.extend(padded(name.as_bytes(), 11, 0));
        file.extend(padded(&[kind.as_bytes()[0], 0, 0, 0, 0, WIDTH as u8], 21, 0));
    }
    file.push(b'\r');
    for row in rows {
        file.push(row[0]);
        file.extend(
            row[1..].split(|&byte| byte == b'|').flat_map(|cell| padded(cell, WIDTH, b' ')),
        );
    }
    file
}

/// A big-endian point with a height.
pub fn wkb_point(x: f64, y: f64) -> Vec<u8> {
    [&[0][..], &1001u32.to_be_bytes(), &[x, y, 9.0].map(f64::to_be_bytes).concat()].concat()
}

pub fn wkb_multipolygon(outer_rings: &[Ring]) -> Vec<u8> {
    let polygon = |ring: &Ring| [vec![1], words([3, 1, ring.len()]), doubles(ring)].concat();
    [vec![1], words([6, outer_rings.len()]), outer_rings.iter().flat_map(polygon).collect()]
        .concat()
}

/// Each layer has a name, a geometry type and one geometry. `sql` runs last.
pub fn geopackage(epsg: i32, layers: &[(&str, &str, Vec<u8>)], sql: &str) -> Vec<u8> {
    let file = crate::file("made.gpkg", "");
    let database = rusqlite::Connection::open(&file.path).unwrap();
    let mut script = format!(
        "PRAGMA page_size = 512; PRAGMA synchronous = OFF;
         CREATE TABLE gpkg_contents (table_name, data_type);
         CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);
         CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
         INSERT INTO gpkg_spatial_ref_sys VALUES ({epsg}, 'epsg', {epsg}, 'undefined');"
    );
    for (name, kind, wkb) in layers {
        let blob = [&b"GP\0\x03\0\0\0\0"[..], &[0; 32], wkb].concat();
        let hex: String = blob.iter().map(|byte| format!("{byte:02x}")).collect();
        script += &format!(
            "INSERT INTO gpkg_contents VALUES ('{name}', 'features');
             INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'geom', '{kind}', {epsg});
             CREATE TABLE '{name}' (fid INTEGER PRIMARY KEY, geom, id, name, capacity);
             INSERT INTO '{name}' VALUES (1, x'{hex}', '007', '{name}', 1.125);"
        );
    }
    database.execute_batch(&(script + sql)).unwrap();
    drop(database);
    std::fs::read(&file.path).unwrap()
}

/// A raster three cells wide, in strips of one row, with -99999 for no data.
#[derive(Clone)]
pub struct GeoTiff {
    pub values: Vec<f32>,
    pub corner: (f64, f64),
    pub cell_size: f64,
    /// Pairs of a key and its value.
    pub keys: Vec<[u16; 2]>,
    pub citation: String,
    pub compression: Compression,
}

impl GeoTiff {
    pub fn in_degrees(values: &[f32]) -> Self {
        Self {
            values: values.to_vec(),
            corner: (10.0, 50.0),
            cell_size: 0.5,
            keys: vec![[1024, 2], [2048, 4326]],
            citation: "made up|".to_owned(),
            compression: Compression::Lzw,
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut file = Cursor::new(Vec::new());
        let mut tiff = TiffEncoder::new(&mut file).unwrap().with_compression(self.compression);
        let mut image = tiff.new_image::<Gray32Float>(3, self.values.len() as u32 / 3).unwrap();
        image.rows_per_strip(1).unwrap();
        let mut keys = vec![1, 1, 0, self.keys.len() as u16];
        keys.extend(self.keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]));
        let (tags, (x, y)) = (image.encoder(), self.corner);
        tags.write_tag(Tag::ModelPixelScaleTag, &[self.cell_size, self.cell_size, 0.0][..])
            .unwrap();
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, x, y, 0.0][..]).unwrap();
        tags.write_tag(Tag::GeoKeyDirectoryTag, &keys[..]).unwrap();
        tags.write_tag(Tag::GeoAsciiParamsTag, &self.citation[..]).unwrap();
        tags.write_tag(Tag::GdalNodata, "-99999").unwrap();
        image.write_data(&self.values).unwrap();
        file.into_inner()
    }
}

/// A system as ESRI's software writes it: no code and no datum shift.
pub fn esri_wkt(datum: &str, spheroid: &str, method: &str, parameters: &str, unit: f64) -> String {
    let parameter = |pair: &str| format!("PARAMETER[\"{}],", pair.replace('=', "\","));
    let parameters: String = parameters.split(' ').map(parameter).collect();
    format!(
        "PROJCS[\"Grid\",GEOGCS[\"GCS_{datum}\",DATUM[\"D_{datum}\",SPHEROID[\"S\",{spheroid}]],\
         PRIMEM[\"Greenwich\",0.0],UNIT[\"Degree\",0.0174532925199433]],PROJECTION[\"{method}\"],\
         {parameters}UNIT[\"Unit\",{unit}]]"
    )
}

pub fn british_grid() -> String {
    let parameters = "False_Easting=400000 False_Northing=-100000 Central_Meridian=-2 \
                      Scale_Factor=0.9996012717 Latitude_Of_Origin=49";
    esri_wkt("OSGB_1936", "6377563.396,299.3249646", "Transverse_Mercator", parameters, 1.0)
}
