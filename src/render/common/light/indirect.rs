//! The light that rays have gathered.

use glam::UVec3;

use crate::graph::{Image, Sampled, Task};
use crate::shader::gpu_struct;

gpu_struct! {
    /// What `gi/indirect.glsl` reads.
    #[derive(Default)]
    pub struct IndirectLight { light: Sampled, lean: Sampled, volume: Sampled, has_volume: u32, unit_nits: f32, padding: u32 }
    const INDIRECT_COLUMNS: u32 = 16;
    const INDIRECT_ROWS: u32 = 8;
    const INDIRECT_LAYERS: u32 = 12;
    /// The lean is stored in bytes, with so many steps to a unit.
    const INDIRECT_LEAN_STEPS: f32 = 64.0;
}

impl IndirectLight {
    /// The volume's texels: a probe has six.
    pub const VOLUME_SIZE: UVec3 =
        UVec3::new(Self::INDIRECT_COLUMNS, Self::INDIRECT_ROWS, 6 * Self::INDIRECT_LAYERS);
}

/// Light is exposed, and has the fraction of the sky that shows in alpha.
pub struct IndirectImages {
    /// For each pixel's opaque surface: its light, and the side from which more of that comes.
    pub light: Image,
    pub lean: Image,
    /// For any point in view. `None` if nothing reads it.
    pub volume: Option<Image>,
    pub exposure: f32,
}

impl IndirectImages {
    pub(super) fn bind(&self, task: &mut Task) -> IndirectLight {
        IndirectLight {
            light: task.fetch(&self.light),
            lean: task.fetch(&self.lean),
            volume: self.volume.as_ref().map(|volume| task.sample(volume)).unwrap_or_default(),
            has_volume: self.volume.is_some().into(),
            unit_nits: self.exposure.max(1e-30).recip(),
            padding: 0,
        }
    }
}
