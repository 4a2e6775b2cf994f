//! Ambient occlusion.

use crate::graph::{Image, Sampled, Task};
use crate::shader::gpu_struct;

gpu_struct! {
    /// What shading reads.
    #[derive(Default)]
    pub struct ScreenLight { blocked: Sampled, bounce: Sampled, bounce_nits: f32, padding: u32 }
}

pub struct Occlusion {
    /// For each pixel, the cosine-weighted sum of its blocked directions, and in alpha the fraction of the environment that arrives.
    pub blocked: Image,
    /// The cosine-weighted sum of the radiance from those directions, and in alpha their fraction. With its unit, in nits.
    pub bounce: Option<(Image, f32)>,
}

impl Occlusion {
    pub(super) fn bind(&self, task: &mut Task) -> ScreenLight {
        let (bounce, bounce_nits) =
            self.bounce.as_ref().map(|(image, unit)| (task.fetch(image), *unit)).unwrap_or_default();
        ScreenLight { blocked: task.fetch(&self.blocked), bounce, bounce_nits, padding: 0 }
    }
}

/// The light of earlier frames, which shows how bright the things are that block it.
#[derive(Clone, Copy)]
pub struct PastRadiance<'a> {
    pub image: &'a Image,
    pub exposure: f32,
}
