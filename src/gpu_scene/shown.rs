//! A summary of a world, for choosing pipelines.

use super::materials::Features;
use crate::asset::MeshLayout;

bitflags::bitflags! {
    /// The first of each of these changes pipelines, or needs new ones.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Kinds: u32 {
        const ENVIRONMENT = 1 << 0;
        const SKY = 1 << 1;
        const FOG = 1 << 2;
        const WEATHER = 1 << 3;
        const ATTENUATION = 1 << 4;
        const PROBES = 1 << 5;
        const AREA_LIGHTS = 1 << 6;
        const COOKIES = 1 << 7;
        const MORE_SUNS = 1 << 8;
        const SHAFTS = 1 << 9;
        const TERRAIN = 1 << 10;
        const PARTICLES = 1 << 11;
        const MARKS = 1 << 12;
        const CLOTH = 1 << 13;
        const TESSELLATION = 1 << 14;
        const FOG_VOLUMES = 1 << 15;
        const PAINTED_SKY = 1 << 16;
    }
}

impl Kinds {
    pub fn of_mesh(mesh: &MeshLayout) -> Self {
        let own = mesh.motion.iter().flat_map(|it| {
            [(Self::CLOTH, it.cloth.is_some()), (Self::TESSELLATION, it.tessellation.is_some())]
        });
        own.filter(|it| it.1).map(|it| it.0).collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contents {
    pub kinds: Kinds,
    /// If there are decals, what they ask of the surfaces under them.
    pub decals: Option<Features>,
}
