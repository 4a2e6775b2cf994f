//! The standard material, and its maps.

use glam::{Affine2, Vec3, Vec4};

use super::channel::Channel;
use super::effect::{Alpha, Blending};
use super::lobes::Lobes;
use super::style::Style;
use crate::Result;
use crate::asset::setters::setters;
use crate::asset::texture::AlphaUse;
use crate::error::require;
use crate::gpu::Filter;

slotmap::new_key_type! {
    /// A texture in a [`World`](crate::World).
    pub struct TextureHandle;
}

/// How a surface looks. Each value is multiplied by its map, if it has one.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub(crate) base_color: Vec4,
    pub(crate) metallic: f32,
    pub(crate) roughness: f32,
    pub(crate) emissive_nits: Vec3,
    pub(crate) normal_scale: f32,
    pub(crate) occlusion_strength: f32,
    pub(crate) alpha: Alpha,
    pub(crate) double_sided: bool,
    pub(crate) unlit: bool,
    pub(crate) lobes: Lobes,
    pub(crate) style: Style,
    pub(crate) maps: [Option<Map>; Channel::COUNT],
}

/// What lies beyond a texture's edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    Repeat,
    /// Its mirror image.
    Mirror,
    /// Its last texel.
    Clamp,
}

/// A texture, and how it is laid on a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Map {
    pub(crate) texture: TextureHandle,
    pub(crate) second_uvs: bool,
    pub(crate) transform: Affine2,
    pub(crate) wrap: [Wrap; 2],
    pub(crate) filter: Filter,
    pub(crate) min_filter: Filter,
    pub(crate) mip_filter: Option<Filter>,
}

impl From<TextureHandle> for Map {
    /// Repeating and smooth, on the first set of texture coordinates.
    fn from(texture: TextureHandle) -> Self {
        Self {
            texture,
            second_uvs: false,
            transform: Affine2::IDENTITY,
            wrap: [Wrap::Repeat; 2],
            filter: Filter::Linear,
            min_filter: Filter::Linear,
            mip_filter: Some(Filter::Linear),
        }
    }
}

impl Map {
    setters! {
        /// Whether it uses the mesh's second set of texture coordinates.
        second_uvs: bool,
        /// With the texture coordinates transformed.
        transform: Affine2,
        /// With this wrapping along u and v.
        wrap: [Wrap; 2],
        /// With this filter where it is magnified.
        filter: Filter,
        /// With this filter within a mip, where it is minified.
        min_filter: Filter,
        /// With this filter between mips. `None` reads the first alone, so that an atlas's tiles never mix, and streams all of it.
        mip_filter: Option<Filter>
    }
}

impl Material {
    /// An opaque, fully rough non-metal of a linear colour.
    pub fn new(color: Vec3) -> Self {
        Self {
            base_color: color.extend(1.0),
            metallic: 0.0,
            roughness: 1.0,
            emissive_nits: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            alpha: Alpha::Opaque,
            double_sided: false,
            unlit: false,
            lobes: Lobes::default(),
            style: Style::default(),
            maps: [None; Channel::COUNT],
        }
    }

    setters! {
        /// With this linear colour and alpha.
        base_color: Vec4,
        /// From 0 for a non-metal to 1 for a metal.
        metallic: f32,
        /// From 0 for a mirror to 1, on glTF's perceptual scale.
        roughness: f32,
        /// With this linear radiance of its own.
        emissive_nits: Vec3,
        /// With the slopes of its normal map multiplied by this.
        normal_scale: f32,
        /// From 0, which ignores its occlusion map, to 1.
        occlusion_strength: f32,
        /// With this use of alpha.
        alpha: Alpha,
        /// Whether back faces are drawn too.
        double_sided: bool,
        /// Whether it ignores all light, and shows its base colour as a radiance in nits.
        unlit: bool
    }

    /// With a texture in one of its channels.
    #[must_use]
    pub fn map(mut self, channel: Channel, map: impl Into<Map>) -> Self {
        self.maps[channel as usize] = Some(map.into());
        self
    }

    pub(crate) fn textures(&self) -> impl Iterator<Item = TextureHandle> {
        self.maps.iter().flatten().map(|map| map.texture)
    }

    /// For masked hair, the cutoff that its colour map's mips are to be made for.
    pub(crate) fn strand_cutoff(&self) -> Option<f32> {
        if let (Alpha::Mask(cutoff), Some(_)) = (self.alpha, self.style.hair) { Some(cutoff) } else { None }
    }

    /// What the alpha of one of its maps stands for, if that has a say in how its mips are made.
    pub(crate) fn alpha_use(&self, channel: Channel) -> Option<AlphaUse> {
        Some(match (channel, self.alpha, self.style.effect.blending) {
            (Channel::Emissive, Alpha::Mask(_) | Alpha::Blend, _) => return None,
            (Channel::BaseColor, Alpha::Mask(cutoff), _) if self.style.hair.is_none() => {
                AlphaUse::mask(cutoff / self.base_color.w)
            }
            (Channel::BaseColor, Alpha::Blend, Blending::Premultiplied | Blending::Additive) => {
                AlphaUse::Premultiplied
            }
            (Channel::BaseColor, Alpha::Blend, _) => AlphaUse::Blend,
            _ => AlphaUse::Data,
        })
    }

    /// For one that counts on a premultiplied colour map, and gets a straight one.
    pub(crate) fn multiply_by_alpha(&mut self) {
        let blending = &mut self.style.effect.blending;
        *blending = match *blending {
            Blending::Premultiplied => Blending::Alpha,
            Blending::Additive => Blending::AdditiveAlpha,
            other => other,
        };
    }

    pub(crate) fn emission_nits(&self) -> Vec3 {
        self.emissive_nits * self.lobes.emissive_strength
    }

    /// Leaves out a map whose image is missing. The factors stay, but for those that would turn it all to light or to metal.
    pub(crate) fn do_without(&mut self, channel: usize) {
        match Channel::ALL[channel] {
            _ if self.maps[channel].take().is_none() => {}
            Channel::Emissive => self.emissive_nits = Vec3::ZERO,
            Channel::MetallicRoughness => self.metallic = 0.0,
            _ => {}
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let scalars = Vec4::new(self.metallic, self.roughness, self.normal_scale, self.occlusion_strength);
        let finite = scalars.is_finite()
            && self.base_color.is_finite()
            && self.emission_nits().is_finite()
            && self.lobes.is_finite()
            && self.style.is_finite();
        require!(
            finite && self.maps.iter().flatten().all(|map| map.transform.is_finite()),
            "a material's values are not all finite"
        );
        self.style.sway.iter().try_for_each(|sway| sway.check())
    }
}
