//! Reading KTX2.

use std::borrow::Cow;
use std::io::Read;

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use glam::UVec2;
use ktx2::{Reader, SupercompressionScheme};

use super::container::Shape;
use super::{ColorSpace, Texture};
use crate::gpu::{AS_STORED, Format, Swizzle};

/// Supercompression lets a small file ask for any amount of memory.
const MAX_BYTES: usize = 2 << 30;

pub fn read(bytes: &[u8], space: ColorSpace) -> Result<Vec<Texture>, String> {
    let file = Reader::new(bytes).map_err(|error| format!("the KTX2 file is damaged: {error}"))?;
    let header = file.header();
    let faces = header.face_count as usize;
    if header.pixel_depth > 1 || header.layer_count > 1 || ![1, 6].contains(&faces) {
        return Err("arrays and volumes are not read".into());
    }
    let size = UVec2::new(header.pixel_width, header.pixel_height.max(1));
    let value = file
        .key_value_data()
        .find(|(key, _)| *key == "KTXswizzle")
        .and_then(|(_, it)| it.first_chunk().copied());
    let swizzle =
        value.filter(|letters| letters.iter().all(|it| b"rgba01".contains(it))).unwrap_or(AS_STORED);
    let shape = |format, swizzle| {
        let shape = Shape::new(format, size, header.level_count, swizzle, space)?;
        let fits = shape.mip_bytes(0) * faces <= MAX_BYTES;
        if fits { Ok(shape) } else { Err(String::from("the image is beyond the limit of 2 GiB")) }
    };
    let Some(format) = header.format else { return transcode(&file, swizzle, shape) };

    let shape = shape(Format::from_raw(format.value() as i32), swizzle)?;
    let mut stored = vec![Vec::new(); faces];
    for (mip, level) in (0..).zip(file.levels()) {
        let face_bytes = shape.mip_bytes(mip);
        let data = expand(level.data, header.supercompression_scheme, face_bytes * faces)?;
        if data.len() != face_bytes * faces {
            return Err(format!("mip {mip} has {} bytes, not {}", data.len(), face_bytes * faces));
        }
        stored.iter_mut().zip(data.chunks(face_bytes)).for_each(|(face, data)| face.extend_from_slice(data));
    }
    Ok(stored.into_iter().map(|face| shape.texture(face)).collect())
}

fn expand(data: &[u8], scheme: Option<SupercompressionScheme>, most: usize) -> Result<Cow<'_, [u8]>, String> {
    let damaged = |error: &dyn std::fmt::Display| format!("its compressed data is damaged: {error}");
    match scheme {
        None => Ok(data.into()),
        Some(SupercompressionScheme::Zstandard) => {
            let mut out = Vec::new();
            let decoder = ruzstd::StreamingDecoder::new(data).map_err(|error| damaged(&error))?;
            decoder.take(most as u64).read_to_end(&mut out).map_err(|error| damaged(&error))?;
            Ok(out.into())
        }
        Some(SupercompressionScheme::ZLIB) => {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(data, most)
                .map(Cow::Owned)
                .map_err(|error| damaged(&error))
        }
        Some(other) => Err(format!("its supercompression, {other:?}, is not read")),
    }
}

/// Basis Universal, to BC7 if it has its mips.
fn transcode(
    file: &Reader<&[u8]>,
    swizzle: Swizzle,
    shape: impl Fn(Format, Swizzle) -> Result<Shape, String>,
) -> Result<Vec<Texture>, String> {
    let damaged = |error| format!("its Basis Universal data is damaged: {error:?}");
    let channels = Vec::from_iter(
        file.basic_dfd().iter().flat_map(|it| &it.sample_information).map(|it| it.channel_type),
    );
    // Two channels, as a normal map has, are kept as grey and alpha: ETC1S's RRR and GGG, or UASTC's RRRG.
    let swizzle =
        if swizzle == AS_STORED && matches!(channels[..], [3, 4] | [5]) { *b"ra01" } else { swizzle };
    shape(Format::BC7_UNORM_BLOCK, swizzle)?;
    let basis = Transcoder::new(file.data()).map_err(damaged)?;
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
        Ok(shape.texture(stored))
    };
    (0..file.header().face_count).map(face).collect()
}
