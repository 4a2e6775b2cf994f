//! The light grid.

use glam::Vec3;

use crate::graph::{Image, Read, Sampled, Task};
use crate::shader::gpu_struct;

gpu_struct! {
    /// Its corner is an offset from the eye.
    #[derive(Default)]
    pub struct GridShape { corner: Vec3, cell_m: Vec3, cells: Vec3 }
}
gpu_struct! {
    /// What shading reads. `exact` is laid out as a bin, and holds the local lights that the grid leaves out.
    #[derive(Default)]
    pub struct GridLight { shape: GridShape, directions: Sampled, radiance: Sampled, fraction: f32, unit_lux: f32, exact: Read<u32> }
}

pub struct GridImages {
    pub directions: Image,
    pub radiance: Image,
    pub exact: Vec<u32>,
    pub light: GridLight,
}

impl GridImages {
    pub fn bind(&self, task: &mut Task) -> GridLight {
        GridLight {
            directions: task.sample(&self.directions),
            radiance: task.sample(&self.radiance),
            exact: task.upload(&self.exact),
            ..self.light
        }
    }
}
