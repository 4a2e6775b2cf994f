//! Light probes and reflection probes.

use glam::{Vec2, Vec3, Vec4};

use crate::graph::{Image, Read, Sampled, Task};
use crate::shader::gpu_struct;

gpu_struct! {
    pub plain struct VolumeRow {
        /// Rows, to a box from -1 to 1.
        box_from_offset: [Vec4; 3],
        /// The inverse widths of its fades, in the box's units.
        fade_low: Vec3,
        fade_high: Vec3,
        center: Vec3,
        cells: Vec3,
        /// In the texels of its image.
        corner: Vec2,
        roundness: f32,
        padding: u32,
    }
    /// The unit of probes' light. Half floats then reach from a moonless night to snow in the sun.
    const PROBE_NITS: f32 = 4.0;
    const CUBE_TEXELS: u32 = 128;
    const CUBE_MIPS: u32 = 5;
}
gpu_struct! {
    /// What shading reads. The diffuse volumes come first.
    #[derive(Default)]
    pub struct ProbeLight { diffuse: Sampled, specular: Sampled, diffuse_count: u32, count: u32, rows: Read<VolumeRow> }
}

#[derive(Clone)]
pub struct ProbeImages {
    /// For each kind that there is, its samples and its light.
    pub images: [Option<[Image; 2]>; 2],
    /// Of those that may be read, with how many are diffuse.
    pub rows: Vec<VolumeRow>,
    pub diffuse_count: u32,
}

impl ProbeImages {
    pub(super) fn bind(&self, task: &mut Task) -> ProbeLight {
        let has_cubes = self.rows.len() as u32 > self.diffuse_count;
        let specular = self.images[1].as_ref().filter(|_| has_cubes).map(|[_, light]| task.sample(light));
        ProbeLight {
            specular: specular.unwrap_or_default(),
            count: self.rows.len() as u32,
            ..self.bind_diffuse(task)
        }
    }

    pub fn bind_diffuse(&self, task: &mut Task) -> ProbeLight {
        let diffuse =
            self.images[0].as_ref().filter(|_| self.diffuse_count > 0).map(|[_, light]| task.sample(light));
        let (diffuse_count, rows) = (self.diffuse_count, task.upload(&self.rows));
        ProbeLight {
            diffuse: diffuse.unwrap_or_default(),
            specular: Sampled::default(),
            diffuse_count,
            count: diffuse_count,
            rows,
        }
    }
}
