//! A summary of a world, for choosing pipelines.

use super::materials::Features;

bitflags::bitflags! {
    /// The first of each of these changes pipelines, or needs new ones.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Kinds: u16 {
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
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contents {
    pub kinds: Kinds,
    /// If there are decals, what they ask of the surfaces under them.
    pub decals: Option<Features>,
}
