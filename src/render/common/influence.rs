//! The influence map, as vertex shaders and the terrain read it.

use glam::Vec2;

use super::reprojection::When;
use crate::gpu_scene::MapPlace;
use crate::graph::{Image, Sampled};
use crate::shader::gpu_struct;

gpu_struct! {
    /// What `particles/influence/map.glsl` reads. The default holds nothing.
    #[derive(Default)]
    pub struct InfluenceMap { image: Sampled, corner: Vec2, per_m: f32 }
}

#[derive(Clone)]
pub struct Influence {
    /// This frame's, and the last one's or else the same.
    pub maps: [(Image, MapPlace); 2],
}

impl MapPlace {
    pub fn corner_and_scale(&self) -> (Vec2, f32) {
        (self.first_texel.as_vec2() * self.texel_m, (self.texel_m * self.texels as f32).recip())
    }
}

impl Influence {
    pub fn bind(this: Option<&Self>, when: When, sample: impl FnOnce(&Image) -> Sampled) -> InfluenceMap {
        let Some((image, place)) = this.map(|it| &it.maps[when as usize]) else {
            return InfluenceMap::default();
        };
        let (corner, per_m) = place.corner_and_scale();
        InfluenceMap { image: sample(image), corner, per_m }
    }
}
