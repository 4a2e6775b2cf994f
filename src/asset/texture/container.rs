//! What KTX2 and DDS files have in common: faces and mips of a GPU format.

use glam::{UVec2, Vec4};
use half::f16;

use super::color_space::{ColorSpace, Premultiplication};
use super::data::{Texture, swizzled};
use super::mips::{decode_srgb, to_halves};
use super::size::check_size;
use crate::gpu::{AS_STORED, Format, ImageDesc, Swizzle};

/// How texels are stored.
#[derive(Clone, Copy)]
enum Layout {
    /// In this format, which is sampled as it is unless `decodes`.
    Blocks {
        format: Format,
        decodes: bool,
    },
    /// So many channels of so many bytes each.
    Unorm(usize, usize),
    Float(usize, usize),
    SharedExponent,
}

/// The shape of each face in a file.
pub struct Shape {
    layout: Layout,
    size: UVec2,
    pub mips: u32,
    swizzle: Swizzle,
    space: ColorSpace,
}

impl Shape {
    /// `swizzle` is the file's own, which applies after that of its format.
    pub fn new(
        format: Format,
        size: UVec2,
        mips: u32,
        swizzle: Swizzle,
        space: ColorSpace,
    ) -> Result<Self, String> {
        use Format as F;
        check_size(size).map_err(|error| error.to_string())?;
        if mips > size.max_element().ilog2() + 1 {
            return Err(format!("{}x{} cannot have {mips} mips", size.x, size.y));
        }
        let color = |srgb, linear| Layout::Blocks { format: space.choose(srgb, linear), decodes: false };
        let data = |decodes| Layout::Blocks { format, decodes: decodes || space == ColorSpace::Srgb };
        let bc1 = color(F::BC1_RGBA_SRGB_BLOCK, F::BC1_RGBA_UNORM_BLOCK);
        let (layout, own) = match format {
            F::BC1_RGB_UNORM_BLOCK | F::BC1_RGB_SRGB_BLOCK => (bc1, b"rgb1"),
            F::BC1_RGBA_UNORM_BLOCK | F::BC1_RGBA_SRGB_BLOCK => (bc1, b"rgba"),
            F::BC2_UNORM_BLOCK | F::BC2_SRGB_BLOCK => (color(F::BC2_SRGB_BLOCK, F::BC2_UNORM_BLOCK), b"rgba"),
            F::BC3_UNORM_BLOCK | F::BC3_SRGB_BLOCK => (color(F::BC3_SRGB_BLOCK, F::BC3_UNORM_BLOCK), b"rgba"),
            F::BC7_UNORM_BLOCK | F::BC7_SRGB_BLOCK => (color(F::BC7_SRGB_BLOCK, F::BC7_UNORM_BLOCK), b"rgba"),
            F::BC4_UNORM_BLOCK | F::BC4_SNORM_BLOCK => (data(format == F::BC4_SNORM_BLOCK), b"rrr1"),
            F::BC5_UNORM_BLOCK | F::BC5_SNORM_BLOCK => (data(format == F::BC5_SNORM_BLOCK), b"rgba"),
            F::BC6H_UFLOAT_BLOCK | F::BC6H_SFLOAT_BLOCK => {
                (Layout::Blocks { format, decodes: format == F::BC6H_SFLOAT_BLOCK }, b"rgba")
            }
            F::R8_UNORM | F::R8_SRGB => (Layout::Unorm(1, 1), b"rrr1"),
            F::R8G8_UNORM | F::R8G8_SRGB => (Layout::Unorm(2, 1), b"rgba"),
            F::R8G8B8_UNORM | F::R8G8B8_SRGB => (Layout::Unorm(3, 1), b"rgba"),
            F::B8G8R8_UNORM | F::B8G8R8_SRGB => (Layout::Unorm(3, 1), b"bgra"),
            F::R8G8B8A8_UNORM | F::R8G8B8A8_SRGB => (Layout::Unorm(4, 1), b"rgba"),
            F::B8G8R8A8_UNORM | F::B8G8R8A8_SRGB => (Layout::Unorm(4, 1), b"bgra"),
            F::R16_UNORM => (Layout::Unorm(1, 2), b"rrr1"),
            F::R16G16_UNORM => (Layout::Unorm(2, 2), b"rgba"),
            F::R16G16B16_UNORM => (Layout::Unorm(3, 2), b"rgba"),
            F::R16G16B16A16_UNORM => (Layout::Unorm(4, 2), b"rgba"),
            F::R16_SFLOAT => (Layout::Float(1, 2), b"rrr1"),
            F::R16G16B16_SFLOAT => (Layout::Float(3, 2), b"rgba"),
            F::R16G16B16A16_SFLOAT => (Layout::Float(4, 2), b"rgba"),
            F::R32_SFLOAT => (Layout::Float(1, 4), b"rrr1"),
            F::R32G32B32_SFLOAT => (Layout::Float(3, 4), b"rgba"),
            F::R32G32B32A32_SFLOAT => (Layout::Float(4, 4), b"rgba"),
            F::E5B9G9R9_UFLOAT_PACK32 => (Layout::SharedExponent, b"rgba"),
            _ => return Err(format!("its format, {format:?}, is not read")),
        };
        let swizzle = if swizzle == AS_STORED { *own } else { swizzled(*own, swizzle, *b"01") };
        Ok(Self { layout, size, mips: mips.max(1), swizzle, space })
    }

    pub fn mip_bytes(&self, mip: u32) -> usize {
        let texel_bytes = match self.layout {
            Layout::Blocks { format, .. } => {
                return ImageDesc::new(format, self.size).mip_bytes(mip) as usize;
            }
            Layout::Unorm(channels, bytes) | Layout::Float(channels, bytes) => channels * bytes,
            Layout::SharedExponent => 4,
        };
        (self.size >> mip).max(UVec2::ONE).element_product() as usize * texel_bytes
    }

    /// For a file that says that its alpha is premultiplied, and whose format `is_srgb` or not.
    pub fn premultiplication(&self, is_srgb: bool) -> Premultiplication {
        let is_float = matches!(self.layout, Layout::Float(..) | Layout::SharedExponent);
        match self.space {
            _ if self.swizzle[3] == b'1' => Premultiplication::None,
            ColorSpace::Srgb if !is_srgb && !is_float => Premultiplication::OfEncoding,
            _ => Premultiplication::OfLight,
        }
    }

    /// From the mips of one face, largest first.
    pub fn texture(&self, stored: Vec<u8>) -> Texture {
        let plain =
            |format, bytes| Texture::new("texture", ImageDesc::new(format, self.size).mips(self.mips), bytes);
        let halves = |texel_bytes, texel: &dyn Fn(&[u8]) -> Vec4| {
            let bytes = stored.chunks(texel_bytes).flat_map(|bytes| to_halves(texel(bytes))).collect();
            plain(Format::R16G16B16A16_SFLOAT, bytes)
        };
        let mut texture = match self.layout {
            Layout::Blocks { format, decodes } if decodes => plain(format, stored).without_blocks(),
            Layout::Blocks { format, .. } => plain(format, stored),
            Layout::Unorm(channels, 1) => {
                let whole = |texel: &[u8]| -> [u8; 4] {
                    std::array::from_fn(|c| *texel.get(c).unwrap_or(&[0, 0, 0, 255][c]))
                };
                plain(self.space.rgba8(), stored.chunks(channels).flat_map(whole).collect())
            }
            Layout::Unorm(channels, _) => {
                let whole = |texel: &[[u8; 2]]| {
                    let fraction = |c: usize| {
                        texel.get(c).map_or(Vec4::W[c], |&it| f32::from(u16::from_le_bytes(it)) / 65535.0)
                    };
                    widened(std::array::from_fn(fraction).into(), self.space)
                };
                plain(
                    Format::R16G16B16A16_SFLOAT,
                    stored.as_chunks().0.chunks(channels).flat_map(whole).collect(),
                )
            }
            Layout::Float(channels, bytes) => halves(channels * bytes, &|texel| floats(texel, bytes)),
            Layout::SharedExponent => halves(4, &shared_exponent),
        };
        if texture.desc.format == Format::R8G8B8A8_UNORM {
            texture.desc.format = self.space.rgba8();
        }
        Texture { swizzle: self.swizzle, ..texture }
    }
}

/// A texel of more than 8 bits a channel, as half floats. No such format is decoded from sRGB by the sampler.
pub fn widened(texel: Vec4, space: ColorSpace) -> [u8; 8] {
    to_halves(if space == ColorSpace::Srgb {
        texel.truncate().map(decode_srgb).extend(texel.w)
    } else {
        texel
    })
}

fn floats(texel: &[u8], bytes: usize) -> Vec4 {
    let mut all = Vec4::W;
    for (channel, value) in texel.chunks(bytes).enumerate() {
        all[channel] = match *value {
            [low, high] => f16::from_le_bytes([low, high]).to_f32(),
            _ => bytemuck::pod_read_unaligned(value),
        };
    }
    all
}

fn shared_exponent(texel: &[u8]) -> Vec4 {
    let bits: u32 = bytemuck::pod_read_unaligned(texel);
    let mantissas = glam::UVec3::new(bits, bits >> 9, bits >> 18) & 511;
    (mantissas.as_vec3() * ((bits >> 27) as f32 - 24.0).exp2()).extend(1.0)
}
