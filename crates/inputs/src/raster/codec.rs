//! Unpacks the blocks of a TIFF.

use std::io::Read;

use crate::error::{Attempt, Unplaced};

pub(super) const CONVERT: &str =
    "convert it with `gdal_translate -co COMPRESS=DEFLATE IN.tif OUT.tif`";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Codec {
    None,
    Lzw,
    Deflate,
    PackBits,
    Lzma,
    Zstd,
    Lerc,
}

pub(super) enum RasterBlock {
    /// Samples as the file stores them, perhaps as differences.
    Stored(Vec<u8>),
    /// `NaN` where there is no data.
    Values(Vec<f64>),
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Unplaced {
    Unplaced::damaged("GeoTIFF", cause)
}

impl Codec {
    pub fn of(code: u16) -> Attempt<Self> {
        let name = match code {
            1 => return Ok(Self::None),
            5 => return Ok(Self::Lzw),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            34887 => return Ok(Self::Lerc),
            34925 => return Ok(Self::Lzma),
            50000 => return Ok(Self::Zstd),
            2..=4 => "CCITT".to_owned(),
            6 | 7 => "JPEG".to_owned(),
            50001 => "WebP".to_owned(),
            50002 | 52546 => "JPEG XL".to_owned(),
            _ => code.to_string(),
        };
        Err(format!("has the compression {name}, which cannot be read; {CONVERT}").into())
    }

    /// Unpacks at least `size` bytes, which hold `samples` samples.
    pub fn unpack(self, packed: Vec<u8>, size: usize, samples: usize) -> Attempt<RasterBlock> {
        let bytes = match self {
            Self::None => packed,
            Self::Lzw => lzw(&packed, size),
            Self::Deflate => first(flate2::bufread::ZlibDecoder::new(&packed[..]), size)?,
            Self::PackBits => pack_bits(&packed, size),
            Self::Lzma => {
                first(lzma_rust2::XzReader::new_mem_limit(&packed[..], false, 1 << 17), size)?
            }
            Self::Zstd => zstd(&packed, size)?,
            Self::Lerc => return lerc(packed, size, samples).map(RasterBlock::Values),
        };
        match bytes.len() < size {
            true => Err(damaged("a block is too short")),
            false => Ok(RasterBlock::Stored(bytes)),
        }
    }
}

fn first(from: impl Read, size: usize) -> Attempt<Vec<u8>> {
    let mut bytes = Vec::with_capacity(size.min(1 << 22));
    from.take(size as u64).read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

fn zstd(packed: &[u8], size: usize) -> Attempt<Vec<u8>> {
    first(ruzstd::decoding::StreamingDecoder::new(packed).map_err(damaged)?, size)
}

/// Some writers leave out the code that ends a block, or follow it with noise.
fn lzw(packed: &[u8], size: usize) -> Vec<u8> {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let mut bytes = vec![0; size];
    let mut read = 0;
    let mut written = 0;
    while written < size {
        let step = decoder.decode_bytes(&packed[read..], &mut bytes[written..]);
        read += step.consumed_in;
        written += step.consumed_out;
        if !matches!(step.status, Ok(weezl::LzwStatus::Ok)) {
            break;
        }
    }
    bytes.truncate(written);
    bytes
}

fn pack_bits(mut packed: &[u8], size: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Some(&header) = packed.split_off_first().filter(|_| bytes.len() < size) {
        let count = usize::from(header);
        if count < 128 {
            bytes.extend(packed.split_off(..packed.len().min(count + 1)).unwrap_or_default());
        } else if count > 128
            && let Some(&byte) = packed.split_off_first()
        {
            bytes.resize(bytes.len() + 257 - count, byte);
        }
    }
    bytes
}

/// LERC may be packed once more, with Deflate or Zstandard.
fn lerc(packed: Vec<u8>, size: usize, samples: usize) -> Attempt<Vec<f64>> {
    let most = 2 * size + 1024;
    let blob = match packed[..] {
        [b'L', b'e', b'r', b'c', b'2', ..] => packed,
        [0x28, 0xb5, 0x2f, 0xfd, ..] => zstd(&packed, most)?,
        _ => first(flate2::bufread::ZlibDecoder::new(&packed[..]), most)?,
    };
    let misfit = || damaged("a LERC block has the wrong size");
    let about = blob.starts_with(b"Lerc2").then(|| lerc_reader::inspect_first(&blob));
    let about = about.ok_or_else(misfit)?.map_err(damaged)?;
    let stated = [about.width, about.height, about.depth].map(u128::from).iter().product::<u128>();
    // The last row of blocks may be padded.
    if stated < samples as u128 || stated > samples.max(1 << 22) as u128 {
        return Err(misfit());
    }
    let mut decoded = lerc_reader::decode_first_to_f64(&blob).map_err(damaged)?;
    let pixels = decoded.pixels.chunks_mut(about.depth as usize);
    for (pixel, _) in pixels.zip(decoded.mask.iter().flatten()).filter(|pair| *pair.1 == 0) {
        pixel.fill(f64::NAN);
    }
    if decoded.pixels.len() < samples { Err(misfit()) } else { Ok(decoded.pixels) }
}
