//! What the numbers of a texture stand for.

use crate::gpu::Format;

/// How the colour channels of a texture are encoded. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// For colour and emission.
    Srgb,
    /// For normals, roughness and other data.
    Linear,
}

impl ColorSpace {
    pub(crate) fn of(format: Format) -> Self {
        let all = [
            Format::R8G8B8A8_SRGB,
            Format::BC1_RGBA_SRGB_BLOCK,
            Format::BC2_SRGB_BLOCK,
            Format::BC3_SRGB_BLOCK,
            Format::BC7_SRGB_BLOCK,
        ];
        if all.contains(&format) { Self::Srgb } else { Self::Linear }
    }

    pub(crate) fn choose(self, srgb: Format, linear: Format) -> Format {
        if self == Self::Srgb { srgb } else { linear }
    }

    pub(super) fn rgba8(self) -> Format {
        self.choose(Format::R8G8B8A8_SRGB, Format::R8G8B8A8_UNORM)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Premultiplication {
    None,
    /// Of the linear light, as is done to formats that are sRGB or floats.
    OfLight,
    /// Of sRGB values, by a tool that took them for plain numbers.
    OfEncoding,
    /// Its file had one, and it has been divided out.
    Undone,
}

pub fn to_byte(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}
