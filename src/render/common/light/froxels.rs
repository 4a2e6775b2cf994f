//! Froxels: a grid that fills a view, whose cells are slices of the rays through a coarse picture.

use std::ops::Range;

use glam::Vec3;

use crate::graph::{Image, Sampled, Task};
use crate::shader::gpu_struct;

gpu_struct! {
    /// What `atmosphere/froxels/lookup.glsl` reads. The default holds nothing.
    #[derive(Default)]
    pub struct FroxelGrid {
        image: Sampled,
        /// A distance `d` is `log2(x * d + y) * z` of the way from the first slice to the last.
        slicing: Vec3,
    }
    const FROXEL_SLICES: u32 = 64;
}

/// What has been summed along each ray, up to each slice.
pub struct Froxels {
    pub image: Image,
    pub slicing: Vec3,
}

impl Froxels {
    /// Slices grow by one ratio over some distances, and the last is at most 65 times as thick as the first.
    pub fn slicing(Range { start, end }: Range<f32>) -> Vec3 {
        let end = end.max(start * 1.001 + 1e-6);
        let (shift, first) = (end / 64.0, start + end / 64.0);
        Vec3::new(first.recip(), shift / first, ((end + shift) / first).log2().recip())
    }

    pub fn bind(this: Option<&Self>, task: &mut Task) -> FroxelGrid {
        this.map(|it| FroxelGrid { image: task.sample(&it.image), slicing: it.slicing }).unwrap_or_default()
    }
}
