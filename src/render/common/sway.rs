//! What vertex shaders need to sway. It has no task of its own, since every pass that draws a mesh moves it alike.

use glam::Vec3;

use super::influence::InfluenceMap;
use crate::asset::{Key, Pivots, SwayRow};
use crate::gpu_scene::{BatchRow, WindConstants};
use crate::graph::Read;
use crate::shader::gpu_struct;

gpu_struct! {
    /// All that differs between two moments.
    #[derive(Default)]
    pub struct SwayMoment { posed: Read<Pivots>, wind_constants: WindConstants, influence: InfluenceMap, is_earlier: u32, padding: u32 }
}
gpu_struct! {
    /// What `lib/instance.glsl` expects as `params.sway`. The default leaves all at rest.
    #[derive(Default)]
    pub struct Swaying { rows: Read<SwayRow>, batches: Read<BatchRow>, keys: Read<Key>, lobes: Read<crate::gpu_scene::LobeRow>, now: SwayMoment, origin: Vec3, is_on: u32 }
}
