//! What vertex shaders need to sway. It has no task of its own, since every pass that draws a mesh moves it alike.

use glam::Vec3;

use super::culling::Culler;
use super::deform::Deformed;
use super::influence::{Influence, InfluenceMap};
use crate::asset::{Key, Pivots, SwayRow};
use crate::gpu::SamplerDesc;
use crate::graph::{Read, Task};
use crate::scene::{BatchRow, Breeze, Features};
use crate::settings::Inspection;
use crate::shader::gpu_struct;

#[derive(Clone, Copy)]
pub enum When {
    Now,
    /// In the last picture.
    Before,
}

gpu_struct! {
    /// All that differs between two moments.
    #[derive(Default)]
    pub struct Stir { posed: Read<Pivots>, breeze: Breeze, influence: InfluenceMap, padding: u32 }
}
gpu_struct! {
    /// What `lib/instance.glsl` expects as `params.sway`. The default leaves all at rest.
    #[derive(Default)]
    pub struct Swaying { rows: Read<SwayRow>, batches: Read<BatchRow>, keys: Read<Key>, now: Stir, origin: Vec3, is_on: u32 }
}

impl Culler<'_> {
    /// For a view whose offsets are measured from `origin`.
    pub fn swaying(&self, task: &mut Task, origin: Vec3) -> Swaying {
        let is_read =
            self.scene.lists.features.contains(Features::SWAYS) || self.settings.inspect != Inspection::Off;
        if !(is_read && self.sways) {
            return Swaying::default();
        }
        Swaying {
            rows: task.read(&self.tables.sways),
            batches: task.read(&self.tables.batches),
            keys: task.read(&self.tables.keys),
            now: self.stir(task, When::Now, self.deformed),
            origin,
            is_on: 1,
        }
    }

    pub fn stir(&self, task: &mut Task, when: When, deformed: Option<&Deformed>) -> Stir {
        Stir {
            posed: deformed.map(|it| task.read(&it.pivots)).unwrap_or_default(),
            breeze: self.breezes[when as usize],
            influence: Influence::bind(self.influence, when, |it| task.sample_early(it, SamplerDesc::CLAMP)),
            padding: 0,
        }
    }
}
