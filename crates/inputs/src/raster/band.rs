//! One band of a GeoTIFF, as GDAL reads it: with its place on Earth, its scale and its gaps.

use catchment_model::{Kind, Notice, notice};
use geo::Coord;
use rayon::prelude::*;
use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};

use super::codec::damaged;
use super::geokeys::GeoKeys;
use super::grid::{CellWindow, Georeference};
use super::image::{BandReader, Image, SampleFormat};
use super::sidecar::{Aux, RasterFiles, Transform};
use super::source::{RasterSource, ReadSeek};
use crate::crs::{Crs, is_degrees};
use crate::error::{Attempt, quote};
use crate::options::Request;
use crate::xml::Element;

const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// The `NewSubfileType` of a mask that is no overview.
const FULL_MASK: u32 = 4;
const MAX_IMAGES: usize = 100;
/// About how many cells are held at once.
const PIECE_CELLS: u32 = 1 << 20;

type Tiff = Decoder<Box<dyn ReadSeek>>;

pub(super) struct Band {
    pub frame: Georeference,
    pub image: Image,
    /// From 0.
    pub index: usize,
    /// The number of bands, without one of transparency.
    pub count: usize,
    /// What the file calls its unit.
    pub unit: String,
    /// What else the file says about its values.
    pub description: String,
    has_alpha: bool,
    mask: Option<Image>,
    no_data: Option<f64>,
    scale: f64,
    offset: f64,
}

fn open(source: &RasterSource) -> Attempt<(Tiff, Image)> {
    let mut tiff = Decoder::new(source.open()?)?;
    let is_big_endian = tiff.byte_order() == ByteOrder::BigEndian;
    let image = Image::new(source, &mut tiff.image_ifd(), is_big_endian)?;
    Ok((tiff, image))
}

impl Band {
    /// `layer` is the number of the band, where there are several.
    pub fn open(
        files: &RasterFiles,
        layer: Option<&str>,
        request: Request,
        warnings: &mut Vec<Notice>,
    ) -> Attempt<Self> {
        let (mut tiff, image) = open(&files.tiff)?;
        let extras = tiff.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();
        let has_alpha = image.bands > 1 && matches!(extras.last(), Some(1 | 2));
        let count = image.bands - usize::from(has_alpha);
        if tiff.find_tag_unsigned::<u16>(Tag::PhotometricInterpretation)? > Some(1)
            && layer.is_none()
        {
            return Err("is a picture and not a grid of numbers; download the data itself".into());
        }
        let index = match layer.map(str::parse::<usize>) {
            _ if count == 1 => 0,
            Some(Ok(band)) if (1..=count).contains(&band) => band - 1,
            _ if request.input.is_none() => {
                let remedy = "keep one with `gdal_translate -b 1 IN.tif OUT.tif`";
                return Err(format!("has {count} bands; {remedy}").into());
            }
            _ => {
                let setting = request.setting("layer", "NUMBER");
                let cause = notice!(
                    Kind::Ambiguous,
                    "has {count} bands; choose one with {setting}",
                    count,
                    setting
                );
                return Err(cause.into());
            }
        };

        let aux = files.aux(index)?;
        let keys = GeoKeys {
            directory: tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default(),
            doubles: doubles(&mut tiff, Tag::GeoDoubleParamsTag)?,
            text: text(&mut tiff, Tag::GeoAsciiParamsTag).unwrap_or_default(),
        };
        let transform = match aux.transform.or(transform(&mut tiff, &keys)?) {
            Some(transform) => transform,
            None => files.world()?.ok_or(
                "does not say where it lies; keep its .tfw file beside it, or georeference it in QGIS",
            )?,
        };
        let crs = match aux.crs.clone().or_else(|| keys.crs()) {
            None => files.prj()?,
            stated => stated,
        };
        let frame = frame(&image, transform, crs.as_deref(), request, warnings)?;

        let metadata = Element::parse(&text(&mut tiff, GDAL_METADATA).unwrap_or_default());
        let metadata = metadata.unwrap_or_default();
        let sample = index.to_string();
        let items: Vec<&Element> = (metadata.children.iter().flat_map(|root| root.all("Item")))
            .filter(|item| item.attribute("sample").is_none_or(|own| own == sample))
            .collect();
        let role =
            |role| items.iter().find(|it| it.attribute("role") == Some(role)).map(|it| it.text());
        let named_unit = items.iter().find(|item| {
            item.attribute("name").is_some_and(|name| name.to_lowercase().starts_with("unit"))
        });
        let unit =
            aux.unit.as_deref().or(named_unit.map(|item| item.text())).or(keys.height_unit());
        let (scale, offset) = vertical_scale(&mut tiff, &keys)?.unwrap_or((1.0, 0.0));
        Ok(Self {
            frame,
            index,
            count,
            unit: unit.unwrap_or_default().to_owned(),
            description: role("description").unwrap_or_default().to_owned(),
            has_alpha,
            mask: mask(&mut tiff, files, &image)?,
            no_data: no_data(&mut tiff, &aux, &image)?,
            scale: aux.scale.or_else(|| role("scale")?.parse().ok()).unwrap_or(scale),
            offset: aux.offset.or_else(|| role("offset")?.parse().ok()).unwrap_or(offset),
            image,
        })
    }

    /// The number that the file stores for a value.
    pub fn stored(&self, value: f64) -> f64 {
        (value - self.offset) / self.scale
    }

    /// Shows `visit` each piece of `window` with its values, which are `NaN` where there is no data.
    /// It works on a few stripes at once, and returns their states from the top.
    pub fn fold<T: Default + Send>(
        &self,
        window: &CellWindow,
        visit: impl Fn(&mut T, &CellWindow, &[f64]) -> Attempt<()> + Sync,
    ) -> Attempt<Vec<T>> {
        let Image { block_width, block_height, .. } = self.image;
        let block_rows = (window.rows.len() as u32).div_ceil(block_height);
        let stripe_height = block_height.saturating_mul(block_rows.div_ceil(16));
        let stripes: Vec<_> = window.split(stripe_height, u32::MAX).collect();
        let read_stripe = |stripe: &CellWindow| {
            let mut state = T::default();
            let mut cells = BandReader::new(&self.image, self.index)?;
            let alpha = self.has_alpha.then_some((&self.image, self.count));
            let mask = self.mask.as_ref().map(|mask| (mask, self.index.min(mask.bands - 1)));
            let mut mask =
                mask.or(alpha).map(|(image, band)| BandReader::new(image, band)).transpose()?;
            for block in stripe.split(block_height, block_width) {
                for piece in block.split(PIECE_CELLS.div_ceil(block_width), u32::MAX) {
                    let mut values = cells.read(&piece, self.no_data.unwrap_or(0.0))?;
                    values.iter_mut().for_each(|value| *value = self.value_of(*value));
                    if let Some(mask) = &mut mask {
                        let pairs = values.iter_mut().zip(mask.read(&piece, 0.0)?);
                        pairs.filter(|pair| pair.1 == 0.0).for_each(|pair| *pair.0 = f64::NAN);
                    }
                    visit(&mut state, &piece, &values)?;
                }
            }
            Ok(state)
        };
        let states: Vec<_> = stripes.par_iter().map(read_stripe).collect();
        states.into_iter().collect()
    }

    #[inline]
    fn value_of(&self, stored: f64) -> f64 {
        // The largest number is often written with too few digits to match.
        let is_gap = self.no_data.is_some_and(|gap| {
            stored == gap || (gap.abs() > 1e30 && (stored / gap - 1.0).abs() < 1e-4)
        });
        if is_gap { f64::NAN } else { stored * self.scale + self.offset }
    }
}

fn doubles(tiff: &mut Tiff, tag: Tag) -> Attempt<Vec<f64>> {
    Ok(tiff.find_tag(tag)?.map(|value| value.into_f64_vec()).transpose()?.unwrap_or_default())
}

fn text(tiff: &mut Tiff, tag: Tag) -> Attempt<String> {
    Ok(tiff.find_tag(tag)?.map(|value| value.into_string()).transpose()?.unwrap_or_default())
}

fn no_data(tiff: &mut Tiff, aux: &Aux, image: &Image) -> Attempt<Option<f64>> {
    let text = aux.no_data.clone().map_or_else(|| text(tiff, Tag::GdalNodata), Ok)?;
    let value: f64 = match text.trim() {
        "" => return Ok(None),
        // Microsoft's C library spells these in its own way.
        text if text.contains("#INF") => {
            f64::INFINITY * if text.starts_with('-') { -1.0 } else { 1.0 }
        }
        text if text.contains('#') || text.contains("nan") => f64::NAN,
        text => (text.replace(',', ".").parse())
            .map_err(|_| damaged(format_args!("its no-data value is {}", quote(text))))?,
    };
    // The tag is text, so it must be rounded as the cells were.
    Ok(Some(match (image.sample, image.bits) {
        (SampleFormat::Float, 16) => half::f16::from_f64(value).to_f64(),
        (SampleFormat::Float, 32) if value.is_finite() => {
            (value as f32).clamp(f32::MIN, f32::MAX).into()
        }
        _ => value,
    }))
}

/// The image that is 0 where there is no data: one of the file's own, or else a .msk file.
fn mask(tiff: &mut Tiff, files: &RasterFiles, image: &Image) -> Attempt<Option<Image>> {
    let is_big_endian = tiff.byte_order() == ByteOrder::BigEndian;
    let mut next = tiff.image_ifd().directory().next();
    let mut mask = None;
    for _ in 0..MAX_IMAGES {
        let Some(pointer) = next.filter(|_| mask.is_none()) else { break };
        let directory = tiff.read_directory(pointer)?;
        let mut tags = tiff.read_directory_tags(&directory);
        if tags.find_tag_unsigned(Tag::NewSubfileType)? == Some(FULL_MASK) {
            mask = Some(Image::new(&files.tiff, &mut tags, is_big_endian)?);
        }
        next = directory.next();
    }
    if let (None, Some(source)) = (&mask, &files.mask) {
        mask = Some(open(source).map_err(|_| damaged("its .msk"))?.1);
    }
    match mask {
        Some(mask) if (mask.width, mask.height) != (image.width, image.height) => {
            Err(damaged("its mask has another size"))
        }
        mask => Ok(mask),
    }
}

/// The scale and the offset of heights, where the tags that place the raster have them.
fn vertical_scale(tiff: &mut Tiff, keys: &GeoKeys) -> Attempt<Option<(f64, f64)>> {
    let scale = doubles(tiff, Tag::ModelPixelScaleTag)?;
    let tie = doubles(tiff, Tag::ModelTiepointTag)?;
    Ok(match (&scale[..], &tie[..]) {
        (&[_, _, scale], &[_, _, stored, _, _, height, ..])
            if scale != 0.0 && keys.has_vertical_system() =>
        {
            Some((scale, height - stored * scale))
        }
        _ => None,
    })
}

fn transform(tiff: &mut Tiff, keys: &GeoKeys) -> Attempt<Option<Transform>> {
    let scale = doubles(tiff, Tag::ModelPixelScaleTag)?;
    let tie = doubles(tiff, Tag::ModelTiepointTag)?;
    let matrix = doubles(tiff, Tag::ModelTransformationTag)?;
    let [x, a, b, y, c, d] = match (&scale[..], &tie[..], &matrix[..]) {
        (&[dx, dy, ..], &[column, row, _, x, y, ..], _) => {
            [x - column * dx, dx, 0.0, y + row * dy, 0.0, -dy]
        }
        (.., &[a, b, _, x, c, d, _, y, ..]) => [x, a, b, y, c, d],
        _ => return Ok(None),
    };
    let back = if keys.pixel_is_point() { 0.5 } else { 0.0 };
    Ok(Some([x - (a + b) * back, a, b, y - (c + d) * back, c, d]))
}

fn frame(
    &Image { width, height, .. }: &Image,
    [x, a, b, y, c, d]: Transform,
    own: Option<&str>,
    request: Request,
    warnings: &mut Vec<Notice>,
) -> Attempt<Georeference> {
    let [origin, across, down] = [(x, y), (a, c), (b, d)].map(Coord::from);
    let middle = origin + across * (f64::from(width) / 2.0) + down * (f64::from(height) / 2.0);
    let fits_degrees = is_degrees(middle) && across.x.abs() < 10.0;
    let crs = Crs::choose(own, request, own.is_none() && fits_degrees, warnings)?;
    warnings.extend(crs.caveats(&[middle]));
    let frame = Georeference { crs, origin, across, down, width, height };
    if !frame.determinant().is_normal() {
        return Err(damaged("its cells have no size"));
    }
    if !frame.crs.is_geographic() || fits_degrees {
        return Ok(frame);
    }
    let assign = "run \"Assign projection\" in QGIS";
    Err(match (own, request.input) {
        (Some(_), _) => format!("states degrees but holds none; {assign}").into(),
        (None, None) => {
            format!("is not in degrees, and states no coordinate system; {assign}").into()
        }
        (None, Some(_)) => notice!(
            Kind::Ambiguous,
            "is not in degrees; name its coordinate system with {setting}",
            setting = request.setting("crs", "EPSG:CODE")
        )
        .into(),
    })
}
