//! One image of a TIFF: its cells, in blocks that are strips or tiles.

use std::io::{Read, SeekFrom};

use tiff::TiffError;
use tiff::decoder::IfdDecoder;
use tiff::tags::Tag;

use super::codec::{CONVERT, Codec, RasterBlock, damaged};
use super::grid::CellWindow;
use super::source::{RasterSource, ReadSeek};
use crate::error::{Attempt, Unplaced};

impl From<TiffError> for Unplaced {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::UnsupportedError(cause) => {
                format!("is a kind of TIFF that cannot be read ({cause}); {CONVERT}").into()
            }
            TiffError::LimitsExceeded => {
                format!("is damaged, or stored in blocks that are too large; {CONVERT}").into()
            }
            _ => damaged(error),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SampleFormat {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    /// Each sample is stored as its difference from the one to its left.
    Samples,
    /// A row has all first bytes, then all second bytes and so on, as differences.
    Bytes,
}

pub(super) struct Image {
    source: RasterSource,
    pub width: u32,
    pub height: u32,
    pub bands: usize,
    pub sample: SampleFormat,
    pub bits: usize,
    pub block_width: u32,
    pub block_height: u32,
    /// Whether each band has blocks of its own.
    is_planar: bool,
    is_big_endian: bool,
    codec: Codec,
    predictor: Predictor,
    offsets: Vec<u64>,
    /// 0 for a block that is left out, because it holds no data.
    lengths: Vec<u64>,
}

impl Image {
    pub fn new(source: &RasterSource, tags: &mut IfdDecoder, is_big_endian: bool) -> Attempt<Self> {
        let mut number = |tag, usual: u32| -> Attempt<u32> {
            Ok(tags
                .find_tag_unsigned_vec(tag)?
                .and_then(|all| all.first().copied())
                .unwrap_or(usual))
        };
        let (width, height) = (number(Tag::ImageWidth, 0)?, number(Tag::ImageLength, 0)?);
        let bits = number(Tag::BitsPerSample, 1)? as usize;
        let sample = match (number(Tag::SampleFormat, 1)?, bits) {
            (1 | 4, 1..=23 | 25..=32 | 64) => SampleFormat::Unsigned,
            (2, 8 | 16 | 32 | 64) => SampleFormat::Signed,
            (3, 16 | 32 | 64) => SampleFormat::Float,
            _ => {
                let remedy = "convert it with `gdal_translate -ot Float32 IN.tif OUT.tif`";
                return Err(format!("has a kind of number that cannot be read; {remedy}").into());
            }
        };
        let codec = Codec::of(number(Tag::Compression, 1)? as u16)?;
        let predictor = match number(Tag::Predictor, 1)? {
            _ if matches!(codec, Codec::None | Codec::PackBits | Codec::Lerc) => Predictor::None,
            1 => Predictor::None,
            2 if bits.is_multiple_of(8) => Predictor::Samples,
            3 if bits.is_multiple_of(8) => Predictor::Bytes,
            _ => return Err(damaged("its predictor does not fit its numbers")),
        };
        let bands = number(Tag::SamplesPerPixel, 1)? as usize;
        let is_planar = number(Tag::PlanarConfiguration, 1)? == 2;
        let (block_width, block_height, offsets, lengths) = match number(Tag::TileWidth, 0)? {
            0 => {
                let rows = number(Tag::RowsPerStrip, height)?.min(height);
                (width, rows, Tag::StripOffsets, Tag::StripByteCounts)
            }
            across => (across, number(Tag::TileLength, 0)?, Tag::TileOffsets, Tag::TileByteCounts),
        };
        let image = Self {
            source: source.clone(),
            width,
            height,
            bands,
            sample,
            bits,
            block_width,
            block_height,
            is_planar,
            is_big_endian,
            codec,
            predictor,
            offsets: tags.get_tag_u64_vec(offsets)?,
            lengths: tags.get_tag_u64_vec(lengths)?,
        };
        image.check_sizes().map(|()| image)
    }

    fn check_sizes(&self) -> Attempt<()> {
        if [self.width, self.height, self.block_width, self.block_height].contains(&0)
            || !(1..=65_535).contains(&self.bands)
        {
            return Err(damaged("it has no cells"));
        }
        // Real blocks this large shrink to a four-thousandth at best.
        let limit = self.source.size()?.saturating_mul(4000).clamp(1 << 24, 1 << 30);
        let block_bytes = (self.row_bytes() as u64).saturating_mul(self.block_height.into());
        if self.block_width > 1 << 24 || block_bytes > limit {
            return Err(TiffError::LimitsExceeded.into());
        }
        let planes = if self.is_planar { self.bands } else { 1 };
        match self.blocks_in_plane().saturating_mul(planes)
            > self.offsets.len().min(self.lengths.len())
        {
            true => Err(damaged("it has fewer blocks than its size needs")),
            false => Ok(()),
        }
    }

    fn blocks_across(&self) -> usize {
        self.width.div_ceil(self.block_width) as usize
    }

    fn blocks_in_plane(&self) -> usize {
        self.blocks_across().saturating_mul(self.height.div_ceil(self.block_height) as usize)
    }

    /// The number of samples from one cell of a block to the next.
    fn stride(&self) -> usize {
        if self.is_planar { 1 } else { self.bands }
    }

    fn row_samples(&self) -> usize {
        self.block_width as usize * self.stride()
    }

    fn row_bytes(&self) -> usize {
        (self.row_samples() * self.bits).div_ceil(8)
    }

    /// Turns a stored row into plain samples, least significant byte first.
    fn restore(&self, row: &mut [u8]) {
        let (size, stride) = (self.bits / 8, self.stride());
        if self.predictor == Predictor::Bytes {
            (stride..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - stride]));
            let (planes, count) = (row.to_vec(), self.row_samples());
            for (index, sample) in row.chunks_exact_mut(size).enumerate() {
                for (rank, byte) in sample.iter_mut().rev().enumerate() {
                    *byte = planes[rank * count + index];
                }
            }
            return;
        }
        if self.is_big_endian && self.bits.is_multiple_of(8) {
            row.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        match (self.predictor, size) {
            (Predictor::Samples, 1) => accumulate::<1>(row, stride),
            (Predictor::Samples, 2) => accumulate::<2>(row, stride),
            (Predictor::Samples, 4) => accumulate::<4>(row, stride),
            (Predictor::Samples, _) => accumulate::<8>(row, stride),
            _ => {}
        }
    }

    /// Fills `values` from a plain row, starting at the sample `first`.
    fn convert(&self, row: &[u8], first: usize, values: &mut [f64]) {
        let cells = values.iter_mut().zip((first..).step_by(self.stride()));
        macro_rules! each {
            ($kind:ty) => {
                each!(|bytes| <$kind>::from_le_bytes(bytes) as f64)
            };
            ($read:expr) => {{
                let (samples, read) = (row.as_chunks().0, $read);
                cells.for_each(|(value, at)| *value = read(samples[at]))
            }};
        }
        match (self.sample, self.bits) {
            (SampleFormat::Float, 16) => each!(|bytes| half::f16::from_le_bytes(bytes).to_f64()),
            (SampleFormat::Float, 32) => each!(f32),
            (SampleFormat::Float, _) => each!(f64),
            (SampleFormat::Signed, 8) => each!(i8),
            (SampleFormat::Signed, 16) => each!(i16),
            (SampleFormat::Signed, 32) => each!(i32),
            (SampleFormat::Signed, _) => each!(i64),
            (SampleFormat::Unsigned, 8) => each!(u8),
            (SampleFormat::Unsigned, 16) => each!(u16),
            (SampleFormat::Unsigned, 32) => each!(u32),
            (SampleFormat::Unsigned, 64) => each!(u64),
            (SampleFormat::Unsigned, bits) => cells.for_each(|(value, at)| {
                let bit = |index: usize| u32::from(row[index / 8] >> (7 - index % 8) & 1);
                let whole =
                    (at * bits..(at + 1) * bits).fold(0, |high, index| high << 1 | bit(index));
                *value = whole.into();
            }),
        }
    }
}

fn accumulate<const SIZE: usize>(row: &mut [u8], stride: usize) {
    let whole = |bytes: [u8; SIZE]| {
        let mut wide = [0; 8];
        wide[..SIZE].copy_from_slice(&bytes);
        u64::from_le_bytes(wide)
    };
    let samples = row.as_chunks_mut::<SIZE>().0;
    for at in stride..samples.len() {
        let sum = whole(samples[at]).wrapping_add(whole(samples[at - stride]));
        samples[at].copy_from_slice(&sum.to_le_bytes()[..SIZE]);
    }
}

/// Reads one band of an image, and keeps the last block.
pub(super) struct BandReader<'a> {
    image: &'a Image,
    band: usize,
    stream: Box<dyn ReadSeek>,
    last: Option<(usize, RasterBlock)>,
}

impl<'a> BandReader<'a> {
    pub fn new(image: &'a Image, band: usize) -> Attempt<Self> {
        Ok(Self { image, band, stream: image.source.open()?, last: None })
    }

    /// The values in `window`, row by row. A block that is left out gives `absent`.
    pub fn read(&mut self, window: &CellWindow, absent: f64) -> Attempt<Vec<f64>> {
        let image = self.image;
        let mut values = vec![absent; window.len() as usize];
        for part in window.split(image.block_height, image.block_width) {
            let first_band = if image.is_planar { 0 } else { self.band };
            let first =
                (part.columns.start % image.block_width) as usize * image.stride() + first_band;
            let Some(block) = self.block_at(part.rows.start, part.columns.start)? else { continue };
            for row in part.rows {
                let values =
                    &mut values[window.index(row, part.columns.start)..][..part.columns.len()];
                let row = (row % image.block_height) as usize;
                match block {
                    RasterBlock::Stored(bytes) => {
                        image.convert(&bytes[row * image.row_bytes()..], first, values)
                    }
                    RasterBlock::Values(all) => {
                        let own =
                            all[row * image.row_samples() + first..].iter().step_by(image.stride());
                        values.iter_mut().zip(own).for_each(|(value, own)| *value = *own);
                    }
                }
            }
        }
        Ok(values)
    }

    fn block_at(&mut self, row: u32, column: u32) -> Attempt<Option<&RasterBlock>> {
        let image = self.image;
        let plane = if image.is_planar { self.band } else { 0 };
        let block_row = row / image.block_height;
        let index = plane * image.blocks_in_plane()
            + block_row as usize * image.blocks_across()
            + (column / image.block_width) as usize;
        if image.lengths[index] == 0 {
            return Ok(None);
        }
        if self.last.as_ref().is_none_or(|last| last.0 != index) {
            let rows =
                image.block_height.min(image.height - block_row * image.block_height) as usize;
            let size = rows * image.row_bytes();
            let mut packed = Vec::new();
            self.stream.seek(SeekFrom::Start(image.offsets[index])).map_err(damaged)?;
            (&mut self.stream)
                .take(image.lengths[index])
                .read_to_end(&mut packed)
                .map_err(damaged)?;
            let mut block = image.codec.unpack(packed, size, rows * image.row_samples())?;
            if let RasterBlock::Stored(bytes) = &mut block {
                bytes[..size]
                    .chunks_exact_mut(image.row_bytes())
                    .for_each(|row| image.restore(row));
            }
            self.last = Some((index, block));
        }
        Ok(self.last.as_ref().map(|last| &last.1))
    }
}
