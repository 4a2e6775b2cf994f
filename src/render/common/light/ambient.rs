//! Image-based light.

use glam::Vec3;

use crate::gpu::{SamplerDesc, vk};
use crate::graph::{Image, Sampled, Task};
use crate::shader::gpu_struct;
use crate::world::atmosphere::SkyRow;

pub const TABLE_SIZE: u32 = 32;
/// Samples for each specular mip after the first, which is the mirror. Rough mips are small, so they can afford more.
pub const SPECULAR_SAMPLES: [u32; 5] = [32, 128, 512, 1024, 1024];
pub const AROUND: SamplerDesc = SamplerDesc {
    wrap: [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE],
    ..SamplerDesc::CLAMP
};

gpu_struct! {
    /// What shading reads.
    #[derive(Default)]
    pub struct AmbientLight {
        brdf_table: Sampled,
        specular: Sampled,
        diffuse: Sampled,
        last_mip: f32,
        unit_nits: f32,
        /// Without it, all directions have this colour.
        has_directions: u32,
        color: Vec3,
    }
    const TABLE_SIZE_TEXELS: f32 = TABLE_SIZE as f32;
}

/// What the light comes from.
#[derive(Clone)]
pub enum AmbientSource {
    Panorama(u32),
    /// With the image of its clear air.
    Dynamic(SkyRow, Image),
}

#[derive(Clone)]
pub struct Cubes {
    pub source: AmbientSource,
    pub specular: Image,
    pub diffuse: Image,
    pub unit_nits: f32,
    /// If it is the same in all directions.
    pub color: Option<Vec3>,
}

#[derive(Clone)]
pub struct Ambient {
    pub brdf_table: Image,
    pub cubes: Option<Cubes>,
}

impl Ambient {
    pub fn has_sky(&self) -> bool {
        self.cubes.is_some()
    }

    /// With the unit of its light.
    pub fn source(&self) -> Option<(&AmbientSource, f32)> {
        self.cubes.as_ref().map(|cubes| (&cubes.source, cubes.unit_nits))
    }

    pub fn bind(&self, task: &mut Task) -> AmbientLight {
        let dark = AmbientLight { brdf_table: task.sample(&self.brdf_table), ..AmbientLight::default() };
        self.cubes.as_ref().map_or(dark, |cubes| AmbientLight {
            specular: task.sample(&cubes.specular),
            diffuse: task.sample(&cubes.diffuse),
            last_mip: SPECULAR_SAMPLES.len() as f32,
            unit_nits: cubes.unit_nits,
            has_directions: cubes.color.is_none().into(),
            color: cubes.color.unwrap_or_default(),
            ..dark
        })
    }
}
