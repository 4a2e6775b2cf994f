//! What a material's textures stand for.

use crate::asset::texture::ColorSpace;

/// What a texture stands for in a material. The layouts are glTF's.
// Cooked models store these by number, so new ones go at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channel {
    /// Colour in sRGB, with alpha.
    BaseColor,
    /// Roughness in green and metalness in blue.
    MetallicRoughness,
    /// A tangent-space normal, with green up. It needs a mesh with tangents.
    Normal,
    /// How much of the environment's light arrives, in red.
    Occlusion,
    /// Emission in sRGB.
    Emissive,
    /// The strength of a non-metal's reflection, in alpha.
    Specular,
    /// Its colour, in sRGB.
    SpecularColor,
    /// Multiplies one minus the roughness, in alpha.
    Glossiness,
    /// The amount of clear coat, in red.
    Clearcoat,
    /// Its roughness, in green.
    ClearcoatRoughness,
    /// Its tangent-space normal.
    ClearcoatNormal,
    /// The colour of sheen, in sRGB.
    SheenColor,
    /// Its roughness, in alpha.
    SheenRoughness,
    /// The fraction of light that passes through, in red.
    Transmission,
    /// The thickness of a volume, in green.
    Thickness,
    /// The fraction of diffuse light that leaves by the far side, in alpha.
    DiffuseTransmission,
    /// Its colour, in sRGB.
    DiffuseTransmissionColor,
    /// The amount of thin film, in red.
    Iridescence,
    /// Where its thickness lies in its range, in green.
    IridescenceThickness,
    /// The tangent-space direction of anisotropy in red and green, and its strength in blue.
    Anisotropy,
    /// Fuzz in red, and translucency in green.
    Softness,
    /// Wetness in red, and porosity in green.
    Wetness,
    /// The height of the relief for parallax, in red, with white at the surface. On hair it shifts the second highlight.
    Height,
    /// Texels from [`Gear::pack`](crate::Gear::pack). It takes the place of the map of metalness and roughness.
    Gear,
    /// What a custom material reads with `custom_map`, as it is stored.
    Custom,
}

impl Channel {
    pub(crate) const COUNT: usize = 25;
    /// How many the core material has. They come first.
    pub(crate) const CORE: usize = 5;
    pub(crate) const ALL: [Self; Self::COUNT] = [
        Self::BaseColor,
        Self::MetallicRoughness,
        Self::Normal,
        Self::Occlusion,
        Self::Emissive,
        Self::Specular,
        Self::SpecularColor,
        Self::Glossiness,
        Self::Clearcoat,
        Self::ClearcoatRoughness,
        Self::ClearcoatNormal,
        Self::SheenColor,
        Self::SheenRoughness,
        Self::Transmission,
        Self::Thickness,
        Self::DiffuseTransmission,
        Self::DiffuseTransmissionColor,
        Self::Iridescence,
        Self::IridescenceThickness,
        Self::Anisotropy,
        Self::Softness,
        Self::Wetness,
        Self::Height,
        Self::Gear,
        Self::Custom,
    ];
    /// What each core channel, and then gear, shows until its texture arrives.
    pub(crate) const PLACEHOLDERS: [[u8; 4]; Self::CORE + 1] = [
        [128, 128, 128, 255],
        [255, 255, 0, 255],
        [128, 128, 255, 255],
        [255; 4],
        [0, 0, 0, 255],
        [255, 64, 32, 0],
    ];

    /// Its place in [`PLACEHOLDERS`](Self::PLACEHOLDERS).
    pub(crate) fn placeholder(self) -> usize {
        match self {
            Self::ClearcoatNormal => Self::Normal as usize,
            Self::Gear => Self::CORE,
            _ if (self as usize) < Self::CORE => self as usize,
            _ => Self::Occlusion as usize,
        }
    }

    /// Those in alpha count as colour, since they tend to share its image, and alpha is linear either way.
    pub(crate) fn space(self) -> ColorSpace {
        use Channel::*;
        match self {
            BaseColor | Emissive | SpecularColor | SheenColor | DiffuseTransmissionColor => ColorSpace::Srgb,
            Specular | Glossiness | SheenRoughness | DiffuseTransmission => ColorSpace::Srgb,
            _ => ColorSpace::Linear,
        }
    }
}
