//! The shader features that a surface needs.

use glam::{Affine2, Vec3};

use crate::asset::{Alpha, Channel, Lobes, Map, Material, MeshLayout};
use crate::gpu::Topology;

bitflags::bitflags! {
    /// What a surface's shaders must be able to do. The first five follow [`Channel`].
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Features: u64 {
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
        const ALPHA_BLEND = 1 << 8;
        const UNLIT = 1 << 9;
        const POINTS = 1 << 10;
        const LINES = 1 << 11;
        /// Normals come from the triangles, as they are once deformed.
        const FACETED = 1 << 12;
        /// A non-metal's reflectance is not the usual 4%.
        const SPECULAR = 1 << 13;
        const CLEARCOAT = 1 << 14;
        const SHEEN = 1 << 15;
        const TRANSMISSION = 1 << 16;
        const DIFFUSE_TRANSMISSION = 1 << 17;
        const IRIDESCENCE = 1 << 18;
        const ANISOTROPY = 1 << 19;
        /// It may be smooth enough to reflect the picture.
        const GLOSSY = 1 << 20;
    }
}

impl Features {
    /// Those that read a row of lobes. Their maps are uniform branches, which keeps the permutations few.
    pub const LOBES: Self = Self::from_bits_retain(0b111_1111 * Self::SPECULAR.bits());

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
        let has_gloss_map = [Channel::MetallicRoughness, Channel::Glossiness]
            .iter()
            .any(|&it| material.maps[it as usize].is_some());
        let is_smooth = material.roughness < Self::ROUGHEST_GLOSS || has_gloss_map || lobes.clearcoat > 0.0;
        features.set(Self::GLOSSY, is_smooth && material.alpha != Alpha::Blend && lobes.transmission == 0.0);
        if material.unlit {
            features = features & Self::BASE_COLOR_MAP | Self::UNLIT;
        }
        let is_moved = |map: &Map| map.second_uvs || map.transform != Affine2::IDENTITY;
        features.set(Self::UV_TRANSFORMS, material.maps.iter().flatten().any(is_moved));
        features.set(Self::ALPHA_MASK, matches!(material.alpha, Alpha::Mask(_)));
        features.set(Self::ALPHA_BLEND, material.alpha == Alpha::Blend);
        features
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
        !self.intersects(Self::ALPHA_BLEND | Self::TRANSMISSION)
    }
}
