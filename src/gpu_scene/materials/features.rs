//! The shader features that a surface needs.

use std::num::NonZeroU16;

use glam::{Affine2, Vec3};

use super::rows::SOLID_ALPHA;
use crate::asset::{Alpha, Blending, Channel, Lobes, Map, Material, MeshLayout, Resolution};
use crate::gpu::Topology;
use crate::settings::{EffectResolution, Settings, SkinShading, Transparency};
use crate::shader::CustomShader;

bitflags::bitflags! {
    /// What a surface's shaders must be able to do. The first five follow [`Channel`].
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Features: u128 {
        const BASE_COLOR_MAP = 1 << 0;
        const METALLIC_ROUGHNESS_MAP = 1 << 1;
        const NORMAL_MAP = 1 << 2;
        const OCCLUSION_MAP = 1 << 3;
        const EMISSIVE_MAP = 1 << 4;
        /// Some map has a transform, or uses the second texture coordinates.
        const UV_TRANSFORMS = 1 << 5;
        /// The mesh has colours or second texture coordinates.
        const VERTEX_EXTRAS = 1 << 6;
        const ALPHA_MASK = 1 << 7;
        const SWAYS = 1 << 8;
        const UNLIT = 1 << 9;
        const GEAR = 1 << 10;
        /// Its alpha test is that of hair.
        const STRANDS = 1 << 11;
        const POINTS = 1 << 12;
        const LINES = 1 << 13;
        /// Normals come from the triangles, as they are once deformed.
        const FACETED = 1 << 14;
        /// A non-metal's reflectance is not the usual 4%.
        const SPECULAR = 1 << 15;
        const CLEARCOAT = 1 << 16;
        const SHEEN = 1 << 17;
        const TRANSMISSION = 1 << 18;
        const DIFFUSE_TRANSMISSION = 1 << 19;
        const IRIDESCENCE = 1 << 20;
        const ANISOTROPY = 1 << 21;
        const RETRO = 1 << 22;
        const PAINTED_LOBE = 1 << 23;
        const TINT_RAMP = 1 << 24;
        /// Or occlusion saturation.
        const LIGHT_WRAP = 1 << 25;
        const SKIN = 1 << 26;
        const HAIR = 1 << 27;
        const PARALLAX = 1 << 28;
        /// It has a map of softness or of wetness.
        const MASKS = 1 << 29;
        const GLOW = 1 << 30;
        /// It has character light, or follows only some of the exposure.
        const READABLE = 1 << 31;
        /// See [`Features::custom_shader`].
        const CUSTOM = 1 << 32;
        /// It may be smooth enough to reflect the picture.
        const GLOSSY = 1 << 33;
        const WET = 1 << 34;
        /// It has fuzz or translucency.
        const SOFT = 1 << 35;
        const NO_DECALS = 1 << 36;
        const NO_WEATHER = 1 << 37;
        const ADDITIVE = 1 << 38;
        const GHOST = 1 << 39;
        /// It is blended, but parts of it may be opaque.
        const SOLID_PARTS = 1 << 40;
        const HALF_SIZE = 1 << 41;
        const QUARTER_SIZE = 1 << 42;
        /// With depth, or as a shield.
        const FADES = 1 << 43;
        const CUBE_REFRACTION = 1 << 44;
        const WAVES = 1 << 45;
        const ALPHA_BLEND = 1 << 46;
        /// It receives no shadows.
        const UNSHADOWED = 1 << 47;
        /// Its custom shader moves vertices, as the first step of a sway.
        const CUSTOM_VERTEX = 1 << 48;
        /// A pixel may take its lobes from another material, such as a decal's.
        const LENT_LOBES = 1 << 49;
        /// All its lobes are those.
        const ONLY_LENT = 1 << 50;
    }
}

impl Features {
    /// The maps of the core material, their transforms and vertex colours.
    pub const CORE: Self = Self::union_of(&[
        Self::BASE_COLOR_MAP,
        Self::METALLIC_ROUGHNESS_MAP,
        Self::NORMAL_MAP,
        Self::OCCLUSION_MAP,
        Self::EMISSIVE_MAP,
        Self::UV_TRANSFORMS,
        Self::VERTEX_EXTRAS,
    ]);
    /// Those that change the BRDF.
    pub const LOBES: Self = Self::union_of(&[
        Self::SPECULAR,
        Self::CLEARCOAT,
        Self::SHEEN,
        Self::TRANSMISSION,
        Self::DIFFUSE_TRANSMISSION,
        Self::IRIDESCENCE,
        Self::ANISOTROPY,
        Self::RETRO,
        Self::PAINTED_LOBE,
        Self::TINT_RAMP,
        Self::LIGHT_WRAP,
        Self::SKIN,
        Self::HAIR,
    ]);
    /// Those that read a row of lobes. Their maps are uniform branches, which keeps the permutations few.
    pub const LOBE_ROW: Self =
        Self::union_of(&[Self::LOBES, Self::PARALLAX, Self::MASKS, Self::READABLE, Self::CUSTOM, Self::GEAR]);
    /// Those that a decal asks of the surfaces under it.
    pub const OF_DECALS: Self = Self::union_of(&[Self::WET, Self::SOFT, Self::LENDABLE]);
    /// The lobes that a decal, a terrain's paint or a kind of grass lends to its pixels.
    pub const LENDABLE: Self = Self::LOBES.difference(Self::union_of(&[
        Self::TRANSMISSION,
        Self::TINT_RAMP,
        Self::SKIN,
        Self::HAIR,
    ]));
    /// Those whose shading may change with the time alone.
    pub const TIMED: Self = Self::union_of(&[Self::CUSTOM, Self::WAVES]);
    /// Those that have a say in alpha.
    pub const ALPHA_SOURCES: Self = Self::union_of(&[
        Self::BASE_COLOR_MAP,
        Self::UV_TRANSFORMS,
        Self::VERTEX_EXTRAS,
        Self::GEAR,
        Self::STRANDS,
    ]);
    /// Those that are no macros themselves, but help to choose a pass or the macros of its light.
    const HINTS: Self = Self::union_of(&[
        Self::GLOSSY,
        Self::WET,
        Self::SOFT,
        Self::NO_DECALS,
        Self::NO_WEATHER,
        Self::ADDITIVE,
        Self::GHOST,
        Self::SOLID_PARTS,
        Self::HALF_SIZE,
        Self::QUARTER_SIZE,
        Self::FADES,
        Self::CUBE_REFRACTION,
        Self::WAVES,
        Self::ALPHA_BLEND,
        Self::UNSHADOWED,
    ]);
    /// Those that the shaders of a material have as macros.
    pub const MACROS: Self = Self::all().difference(Self::HINTS);

    /// Above the flags is the number of a custom shader, so that materials with different ones share no bucket.
    const CUSTOM_SHIFT: u32 = u128::BITS - u16::BITS;
    /// A custom shader, with its number.
    pub const ANY_CUSTOM: Self = Self::HOOKS.union(Self::from_bits_retain(u128::MAX << Self::CUSTOM_SHIFT));
    const HOOKS: Self = Self::CUSTOM.union(Self::CUSTOM_VERTEX);
    /// Those that have a say in where a vertex is.
    pub const PLACING: Self = Self::union_of(&[Self::POINTS, Self::LINES, Self::SWAYS, Self::CUSTOM_VERTEX]);

    /// The top of the range of `ssr.roughness`.
    const ROUGHEST_GLOSS: f32 = 0.6;

    pub fn of(material: &Material) -> Self {
        let maps = material.maps[..Channel::CORE]
            .iter()
            .enumerate()
            .map(|(bit, map)| u32::from(map.is_some()) << bit);
        let (mut features, lobes) = (Self::from_bits_retain(maps.sum::<u32>().into()), &material.lobes);
        let reflectance = |it: &Lobes| (it.ior, it.specular, it.specular_color);
        let specular_maps = [Channel::Specular, Channel::SpecularColor, Channel::Glossiness]
            .map(|it| material.maps[it as usize]);
        features.set(
            Self::SPECULAR,
            reflectance(lobes) != reflectance(&Lobes::default()) || specular_maps != [None; 3],
        );
        features.set(Self::CLEARCOAT, lobes.clearcoat > 0.0);
        features.set(Self::SHEEN, lobes.sheen_color.cmpgt(Vec3::ZERO).any());
        features.set(Self::TRANSMISSION, lobes.transmission > 0.0);
        features.set(Self::DIFFUSE_TRANSMISSION, lobes.diffuse_transmission > 0.0);
        features.set(Self::IRIDESCENCE, lobes.iridescence > 0.0);
        features.set(Self::ANISOTROPY, lobes.anisotropy != 0.0);
        features |= Self::of_style(material);
        if features.contains(Self::GEAR) {
            features -= Self::METALLIC_ROUGHNESS_MAP;
        }
        let has_gloss_map = [Channel::MetallicRoughness, Channel::Glossiness, Channel::Gear]
            .iter()
            .any(|&it| material.maps[it as usize].is_some());
        let is_smooth = material.roughness < Self::ROUGHEST_GLOSS
            || has_gloss_map
            || lobes.clearcoat > 0.0
            || material.style.wetness > 0.5
            || features.contains(Self::CUSTOM);
        // A strand is no mirror.
        features
            .set(Self::GLOSSY, is_smooth && !features.contains(Self::HAIR) && material.alpha != Alpha::Blend);
        if material.unlit {
            features = features.among(Self::BASE_COLOR_MAP | Self::CUSTOM_VERTEX) | Self::UNLIT;
        }
        let is_moved = |map: &Map| map.second_uvs || map.transform != Affine2::IDENTITY;
        features.set(Self::UV_TRANSFORMS, material.maps.iter().flatten().any(is_moved));
        features.set(Self::ALPHA_MASK, material.has_holes());
        features.set(Self::ALPHA_BLEND, material.alpha == Alpha::Blend);
        features.set(Self::SWAYS, material.style.sway.is_some());
        features | Self::of_effect(material)
    }

    pub(super) fn of_custom_shader(shader: CustomShader) -> Self {
        Self::CUSTOM | Self::from_bits_retain(u128::from(shader.0.get()) << Self::CUSTOM_SHIFT)
    }

    pub fn custom_shader(self) -> Option<CustomShader> {
        NonZeroU16::new((self.bits() >> Self::CUSTOM_SHIFT) as u16).map(CustomShader)
    }

    /// Those that are in `kept`. A custom shader keeps its number.
    pub const fn among(self, kept: Self) -> Self {
        let number = Self::ANY_CUSTOM.difference(Self::HOOKS);
        self.intersection(if self.intersection(kept).intersects(Self::HOOKS) {
            kept.union(number)
        } else {
            kept
        })
    }

    /// `|`, for constants.
    pub const fn union_of(parts: &[Self]) -> Self {
        match parts {
            [] => Self::empty(),
            [first, rest @ ..] => first.union(Self::union_of(rest)),
        }
    }

    fn of_effect(material: &Material) -> Self {
        let (it, is_blended) = (&material.style.effect, material.alpha == Alpha::Blend);
        let transmits = material.lobes.transmission > 0.0 && !material.unlit;
        let is_plain = it.blending == Blending::Alpha && it.resolution == Resolution::Full && !it.fades();
        let blended = [
            (Self::ADDITIVE, matches!(it.blending, Blending::Additive | Blending::AdditiveAlpha)),
            (Self::GHOST, it.is_ghost),
            (Self::SOLID_PARTS, is_plain && !it.is_ghost && material.base_color.w >= SOLID_ALPHA),
            (Self::HALF_SIZE, it.resolution == Resolution::Half && !it.is_ghost),
            (Self::QUARTER_SIZE, it.resolution == Resolution::Quarter && !it.is_ghost),
            (Self::FADES, it.fades()),
        ];
        let glass =
            [(Self::CUBE_REFRACTION, it.refracts_cube && !is_blended), (Self::WAVES, it.wave_slope > 0.0)];
        let all = blended.into_iter().filter(|_| is_blended).chain(glass.into_iter().filter(|_| transmits));
        all.filter(|it| it.1).map(|it| it.0).collect()
    }

    fn of_style(material: &Material) -> Self {
        let (style, has) = (&material.style, |channel: Channel| material.maps[channel as usize].is_some());
        let all = [
            (Self::GEAR, has(Channel::Gear)),
            (Self::STRANDS, material.strand_cutoff().is_some()),
            (Self::RETRO, style.retro_reflection > 0.0),
            (Self::PAINTED_LOBE, style.painted_lobe.is_some()),
            (Self::TINT_RAMP, style.tints.is_some()),
            (Self::LIGHT_WRAP, style.light_wrap.max_element() > 0.0 || style.occlusion_saturation > 0.0),
            (Self::SKIN, style.scatter_m.max_element() > 0.0),
            (Self::HAIR, style.hair.is_some()),
            (Self::PARALLAX, style.parallax_m > 0.0 && has(Channel::Height)),
            (Self::MASKS, has(Channel::Softness) || has(Channel::Wetness)),
            (Self::GLOW, style.glow_nits > 0.0),
            (Self::CUSTOM_VERTEX, style.custom.is_some() && style.vertex_reach.is_some()),
            (Self::READABLE, style.character_light > 0.0 || style.exposure_fraction.is_some()),
            (Self::WET, style.wetness > 0.0 || style.custom.is_some()),
            (Self::SOFT, style.fuzz > 0.0 || style.translucency > 0.0),
            (Self::NO_DECALS, style.no_decals),
            (Self::NO_WEATHER, style.no_weather),
        ];
        let custom = style.custom.map(|it| Self::of_custom_shader(it.0));
        all.into_iter().filter(|it| it.1).map(|it| it.0).chain(custom).collect()
    }

    /// Those that the settings turn off.
    pub fn disabled_by(settings: &Settings) -> Self {
        let all = [
            (Self::LOBES | Self::SOFT | Self::CUBE_REFRACTION | Self::WAVES, settings.material_lobes),
            (Self::HALF_SIZE | Self::QUARTER_SIZE, settings.effect_resolution != EffectResolution::Full),
            (Self::SOLID_PARTS, settings.transparency == Transparency::Oit),
            (Self::LENT_LOBES, settings.decals),
            (Self::FADES, settings.fades),
            (Self::SWAYS, settings.sway),
            (Self::GLOSSY, settings.reflects()),
            (Self::SKIN, settings.skin != SkinShading::Off),
            (Self::PARALLAX, settings.parallax_steps > 0),
            (Self::READABLE, settings.readability),
            (Self::ANY_CUSTOM, settings.custom_materials),
        ];
        all.into_iter().filter(|it| !it.1).map(|it| it.0).collect()
    }

    /// With the lobes among these, for pixels to borrow.
    pub fn borrowing(self, lent: Self) -> Self {
        let (lent, only) = (
            lent & Self::LENDABLE,
            if self.intersects(Self::LOBES) { Self::empty() } else { Self::ONLY_LENT },
        );
        if lent.is_empty() { self } else { self | lent | Self::LENT_LOBES | only }
    }

    /// Under decals that have these features, and without those that are `disabled`.
    pub fn under_decals(self, decals: Option<Self>, disabled: Self) -> Self {
        let takes = self.is_opaque()
            && !self.intersects(Self::UNLIT | Self::NO_DECALS)
            && !disabled.contains(Self::LENT_LOBES);
        (self - disabled).borrowing(decals.filter(|_| takes).unwrap_or_default() - disabled)
    }

    /// For terrain and grass, which have no material of their own, so that their paints' lobes are lent too.
    pub fn of_ground(self, decals: Option<Self>, disabled: Self) -> Self {
        (self - Self::LENDABLE).under_decals(decals, disabled).borrowing(self - disabled)
    }

    pub fn on_mesh(mut self, mesh: &MeshLayout) -> Self {
        self.set(Self::VERTEX_EXTRAS, mesh.has_extras);
        self.set(Self::POINTS, mesh.topology == Topology::Points);
        self.set(Self::LINES, mesh.topology == Topology::Lines);
        self.set(
            Self::FACETED,
            mesh.motion.as_ref().is_some_and(|it| it.is_faceted) && !self.contains(Self::UNLIT),
        );
        if mesh.has_tangents { self } else { self - Self::NORMAL_MAP }
    }

    pub const fn topology(self) -> Topology {
        match (self.contains(Self::POINTS), self.contains(Self::LINES)) {
            (true, _) => Topology::Points,
            (_, true) => Topology::Lines,
            _ => Topology::Triangles,
        }
    }

    /// Whether nothing behind it shows, other than through holes.
    pub fn is_opaque(self) -> bool {
        !self.contains(Self::ALPHA_BLEND) && !self.is_glass()
    }

    /// Glass, glows and soft effects cast none.
    pub fn may_cast_shadows(self) -> bool {
        let effects =
            Self::UNLIT | Self::ADDITIVE | Self::GHOST | Self::FADES | Self::HALF_SIZE | Self::QUARTER_SIZE;
        self.is_opaque() || !self.intersects(effects | Self::TRANSMISSION)
    }

    /// Whether it shows the picture behind it, bent.
    pub fn is_glass(self) -> bool {
        self.contains(Self::TRANSMISSION) && !self.contains(Self::CUBE_REFRACTION)
    }
}
