//! Reading DDS.

use ddsfile::{AlphaMode, Caps2, D3DFormat, Dds, DxgiFormat, MiscFlag};
use glam::UVec2;

use super::color_space::{ColorSpace, Premultiplication};
use super::container::Shape;
use super::data::Texture;
use crate::gpu::{AS_STORED, Format, Swizzle};

pub fn read(bytes: &[u8], space: ColorSpace) -> Result<Vec<Texture>, String> {
    let file = Dds::read(bytes).map_err(|error| format!("the DDS file is damaged: {error}"))?;
    let newer = file.header10.as_ref();
    // Some writers count a cube's faces as its array.
    let is_array =
        newer.is_some_and(|header| header.array_size > 1 && !(header.array_size == 6 && is_cube(&file)));
    if file.get_depth() > 1 || is_array {
        return Err("arrays and volumes are not read".into());
    }
    let (format, swizzle) = format(&file)?;
    let size = UVec2::new(file.get_width(), file.get_height());
    let shape = Shape::new(format, size, file.get_num_mipmap_levels(), swizzle, space)?;
    let face_bytes: usize = (0..shape.mips).map(|mip| shape.mip_bytes(mip)).sum();
    let all = file.data.get(..face_bytes * if is_cube(&file) { 6 } else { 1 });
    let all = all.ok_or_else(|| format!("the file is cut short at {} bytes", bytes.len()))?;
    let is_srgb = newer.is_some_and(|header| format!("{:?}", header.dxgi_format).ends_with("sRGB"));
    let premultiplication =
        if is_premultiplied(&file) { shape.premultiplication(is_srgb) } else { Premultiplication::None };
    Ok(all
        .chunks(face_bytes)
        .map(|face| Texture { premultiplication, ..shape.texture(face.into()) })
        .collect())
}

fn is_premultiplied(file: &Dds) -> bool {
    match &file.header10 {
        Some(header) => header.alpha_mode == AlphaMode::PreMultiplied,
        None => matches!(file.get_d3d_format(), Some(D3DFormat::DXT2 | D3DFormat::DXT4)),
    }
}

pub fn is_cube(file: &Dds) -> bool {
    file.header.caps2.contains(Caps2::CUBEMAP)
        || file.header10.as_ref().is_some_and(|header| header.misc_flag.contains(MiscFlag::TEXTURECUBE))
}

pub fn format(file: &Dds) -> Result<(Format, Swizzle), String> {
    match file.header10.as_ref().map(|header| header.dxgi_format) {
        Some(format) => dxgi(format).ok_or_else(|| format!("its format, {format:?}, is not read")),
        None => legacy(file).ok_or_else(|| "its pixel format is not read".into()),
    }
}

fn dxgi(format: DxgiFormat) -> Option<(Format, Swizzle)> {
    use DxgiFormat::*;
    let format = match format {
        B8G8R8X8_Typeless | B8G8R8X8_UNorm | B8G8R8X8_UNorm_sRGB => {
            return Some((Format::B8G8R8A8_UNORM, *b"rgb1"));
        }
        BC1_Typeless | BC1_UNorm | BC1_UNorm_sRGB => Format::BC1_RGBA_UNORM_BLOCK,
        BC2_Typeless | BC2_UNorm | BC2_UNorm_sRGB => Format::BC2_UNORM_BLOCK,
        BC3_Typeless | BC3_UNorm | BC3_UNorm_sRGB => Format::BC3_UNORM_BLOCK,
        BC4_Typeless | BC4_UNorm => Format::BC4_UNORM_BLOCK,
        BC4_SNorm => Format::BC4_SNORM_BLOCK,
        BC5_Typeless | BC5_UNorm => Format::BC5_UNORM_BLOCK,
        BC5_SNorm => Format::BC5_SNORM_BLOCK,
        BC6H_Typeless | BC6H_UF16 => Format::BC6H_UFLOAT_BLOCK,
        BC6H_SF16 => Format::BC6H_SFLOAT_BLOCK,
        BC7_Typeless | BC7_UNorm | BC7_UNorm_sRGB => Format::BC7_UNORM_BLOCK,
        R8_UNorm => Format::R8_UNORM,
        R8G8_UNorm => Format::R8G8_UNORM,
        R8G8B8A8_Typeless | R8G8B8A8_UNorm | R8G8B8A8_UNorm_sRGB => Format::R8G8B8A8_UNORM,
        B8G8R8A8_Typeless | B8G8R8A8_UNorm | B8G8R8A8_UNorm_sRGB => Format::B8G8R8A8_UNORM,
        R16_UNorm => Format::R16_UNORM,
        R16G16_UNorm => Format::R16G16_UNORM,
        R16G16B16A16_UNorm => Format::R16G16B16A16_UNORM,
        R16_Float => Format::R16_SFLOAT,
        R16G16B16A16_Float => Format::R16G16B16A16_SFLOAT,
        R32_Float => Format::R32_SFLOAT,
        R32G32B32_Float => Format::R32G32B32_SFLOAT,
        R32G32B32A32_Float => Format::R32G32B32A32_SFLOAT,
        R9G9B9E5_SharedExp => Format::E5B9G9R9_UFLOAT_PACK32,
        _ => return None,
    };
    Some((format, AS_STORED))
}

fn legacy(file: &Dds) -> Option<(Format, Swizzle)> {
    use D3DFormat::*;
    let code = file.header.spf.fourcc.as_ref().map(|code| code.0.to_le_bytes()).unwrap_or_default();
    let format = match (&code, file.get_d3d_format()) {
        (b"ATI1" | b"BC4U", _) => Format::BC4_UNORM_BLOCK,
        (b"ATI2" | b"BC5U", _) => Format::BC5_UNORM_BLOCK,
        (b"BC4S", _) => Format::BC4_SNORM_BLOCK,
        (b"BC5S", _) => Format::BC5_SNORM_BLOCK,
        (_, older) => match older? {
            X8R8G8B8 => return Some((Format::B8G8R8A8_UNORM, *b"rgb1")),
            X8B8G8R8 => return Some((Format::R8G8B8A8_UNORM, *b"rgb1")),
            A8L8 => return Some((Format::R8G8_UNORM, *b"rrrg")),
            DXT1 => Format::BC1_RGBA_UNORM_BLOCK,
            DXT2 | DXT3 => Format::BC2_UNORM_BLOCK,
            DXT4 | DXT5 => Format::BC3_UNORM_BLOCK,
            A8B8G8R8 => Format::R8G8B8A8_UNORM,
            A8R8G8B8 => Format::B8G8R8A8_UNORM,
            R8G8B8 => Format::B8G8R8_UNORM,
            L8 => Format::R8_UNORM,
            L16 => Format::R16_UNORM,
            G16R16 => Format::R16G16_UNORM,
            A16B16G16R16 => Format::R16G16B16A16_UNORM,
            R16F => Format::R16_SFLOAT,
            R32F => Format::R32_SFLOAT,
            A16B16G16R16F => Format::R16G16B16A16_SFLOAT,
            A32B32G32R32F => Format::R32G32B32A32_SFLOAT,
            _ => return None,
        },
    };
    Some((format, AS_STORED))
}
