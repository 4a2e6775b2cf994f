//! Reading KTX2.
//!
//! The `ktx2` crate gives the header and the keys. Its `Reader` is not used, since that overflows on a damaged descriptor.

use std::borrow::Cow;
use std::io::Read;

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use glam::UVec2;
use ktx2::{Header, KeyValueDataIterator, LevelIndex, SupercompressionScheme};

use super::color_space::{ColorSpace, Premultiplication};
use super::container::Shape;
use super::data::Texture;
use crate::gpu::{AS_STORED, Format, Swizzle};

/// Supercompression lets a small file ask for any amount of memory.
const MAX_BYTES: usize = 2 << 30;

pub fn read(bytes: &[u8], space: ColorSpace) -> Result<Vec<Texture>, String> {
    let cut_short = || format!("the file is cut short at {} bytes", bytes.len());
    let header = Header::from_bytes(bytes.first_chunk().ok_or_else(cut_short)?);
    let header = header.map_err(|error| format!("the KTX2 file is damaged: {error}"))?;
    let faces = header.face_count as usize;
    if header.pixel_depth > 1 || header.layer_count > 1 || ![1, 6].contains(&faces) {
        return Err("arrays and volumes are not read".into());
    }
    let size = UVec2::new(header.pixel_width, header.pixel_height.max(1));
    let letters = value(bytes, &header, "KTXswizzle").and_then(|letters| letters.first_chunk().copied());
    let swizzle =
        letters.filter(|letters| letters.iter().all(|it| b"rgba01".contains(it))).unwrap_or(AS_STORED);
    let shape = |format, swizzle| {
        let shape = Shape::new(format, size, header.level_count, swizzle, space)?;
        let fits = shape.mip_bytes(0) * faces <= MAX_BYTES;
        if fits { Ok(shape) } else { Err(String::from("the image is beyond the limit of 2 GiB")) }
    };
    let Some(format) = header.format else { return transcode(bytes, &header, swizzle, shape) };

    let shape = shape(Format::from_raw(format.value() as i32), swizzle)?;
    let mut stored = vec![Vec::new(); faces];
    for mip in 0..shape.mips {
        let data = level(bytes, mip).and_then(|level| part(bytes, level.byte_offset, level.byte_length));
        let face_bytes = shape.mip_bytes(mip);
        let data = expand(data.ok_or_else(cut_short)?, header.supercompression_scheme, face_bytes * faces)?;
        if data.len() != face_bytes * faces {
            return Err(format!("mip {mip} has {} bytes, not {}", data.len(), face_bytes * faces));
        }
        stored.iter_mut().zip(data.chunks(face_bytes)).for_each(|(face, data)| face.extend_from_slice(data));
    }
    let premultiplication = premultiplication(bytes, &header, &shape);
    Ok(stored.into_iter().map(|face| Texture { premultiplication, ..shape.texture(face) }).collect())
}

/// By the descriptor's transfer function and flags, which are its bytes 14 and 15.
fn premultiplication(bytes: &[u8], header: &Header, shape: &Shape) -> Premultiplication {
    const SRGB: u8 = 2;
    match part(bytes, header.index.dfd_byte_offset, header.index.dfd_byte_length)
        .and_then(|all| all.get(14..16))
    {
        Some(&[transfer, flags]) if flags & 1 != 0 => shape.premultiplication(transfer == SRGB),
        _ => Premultiplication::None,
    }
}

pub fn part(bytes: &[u8], offset: impl Into<u64>, length: impl Into<u64>) -> Option<&[u8]> {
    bytes.get(offset.into() as usize..)?.get(..length.into() as usize)
}

pub fn level(bytes: &[u8], mip: u32) -> Option<LevelIndex> {
    bytes.get(Header::LENGTH..)?.as_chunks().0.get(mip as usize).map(LevelIndex::from_bytes)
}

pub fn value<'a>(bytes: &'a [u8], header: &Header, key: &str) -> Option<&'a [u8]> {
    let pairs = part(bytes, header.index.kvd_byte_offset, header.index.kvd_byte_length)?;
    KeyValueDataIterator::new(pairs).find(|pair| pair.0 == key).map(|pair| pair.1)
}

fn expand(
    data: &[u8],
    scheme: Option<SupercompressionScheme>,
    maximum: usize,
) -> Result<Cow<'_, [u8]>, String> {
    let damaged = |error: &dyn std::fmt::Display| format!("its compressed data is damaged: {error}");
    match scheme {
        None => Ok(data.into()),
        Some(SupercompressionScheme::Zstandard) => {
            let mut out = Vec::new();
            let decoder = ruzstd::StreamingDecoder::new(data).map_err(|error| damaged(&error))?;
            decoder.take(maximum as u64).read_to_end(&mut out).map_err(|error| damaged(&error))?;
            Ok(out.into())
        }
        Some(SupercompressionScheme::ZLIB) => {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(data, maximum)
                .map(Cow::Owned)
                .map_err(|error| damaged(&error))
        }
        Some(other) => Err(format!("its supercompression, {other:?}, is not read")),
    }
}

/// Basis Universal, to BC7 if it has its mips.
fn transcode(
    bytes: &[u8],
    header: &Header,
    swizzle: Swizzle,
    shape: impl Fn(Format, Swizzle) -> Result<Shape, String>,
) -> Result<Vec<Texture>, String> {
    let damaged = |error| format!("its Basis Universal data is damaged: {error:?}");
    // The descriptor's samples are 16 bytes each, and start after 28.
    let samples =
        part(bytes, header.index.dfd_byte_offset, header.index.dfd_byte_length).and_then(|all| all.get(28..));
    let channels =
        Vec::from_iter(samples.unwrap_or_default().as_chunks::<16>().0.iter().map(|sample| sample[3] & 15));
    // Two channels, as a normal map has, are kept as grey and alpha: ETC1S's RRR and GGG, or UASTC's RRRG.
    let swizzle =
        if swizzle == AS_STORED && matches!(channels[..], [3, 4] | [5]) { *b"ra01" } else { swizzle };
    shape(Format::BC7_UNORM_BLOCK, swizzle)?;
    let basis = Transcoder::new(bytes).map_err(damaged)?;
    let (format, target) = match basis.source_format() {
        SourceFormat::UastcHdr4x4 | SourceFormat::AstcHdr6x6 | SourceFormat::UastcHdr6x6 => {
            (Format::R16G16B16A16_SFLOAT, TargetFormat::RgbaHalf)
        }
        _ if basis.level_count() > 1 => (Format::BC7_UNORM_BLOCK, TargetFormat::Bc7Rgba),
        _ => (Format::R8G8B8A8_UNORM, TargetFormat::Rgba32),
    };
    let shape = shape(format, swizzle)?;
    let face = |face| {
        let mut stored = Vec::new();
        for mip in 0..shape.mips {
            let data = basis.transcode_image(mip, 0, face, target, DecodeFlags::NONE).map_err(damaged)?;
            if data.len() != shape.mip_bytes(mip) {
                return Err(format!("mip {mip} has the wrong size"));
            }
            stored.extend(data);
        }
        Ok(Texture { premultiplication: premultiplication(bytes, header, &shape), ..shape.texture(stored) })
    };
    (0..header.face_count).map(face).collect()
}
