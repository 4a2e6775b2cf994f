//! The images that blended things are drawn to.

use glam::Vec2;

use super::formats::{DEPTH_FORMAT, HDR_FORMAT};
use crate::gpu::{Blend, Depth, Format, RasterState};
use crate::gpu_scene::Features;
use crate::graph::Sampled;
use crate::settings::{Settings, Transparency};
use crate::shader::{gpu_struct, permutation};

/// Of revealage, which is kept as an optical depth, and of the moments of depth: as a rule, and in the wide layout.
pub static EXTRA_FORMATS: [[Format; 2]; 2] = [[Format::R16_SFLOAT, HDR_FORMAT], [HDR_FORMAT; 2]];

gpu_struct! {
    /// What `transparency/layer.glsl` expects as `params.layer`.
    pub struct LayerRow { pixels_per_texel: Vec2, near_m: f32, depths: Sampled, peeled: Sampled, side: u32 }
    const EITHER_SIDE: u32 = 0;
    const IN_FRONT: u32 = 1;
    const BEHIND: u32 = 2;
}

permutation! {
    /// The images that a layer is drawn to.
    pub struct LayerStyle {
        /// Its layers are summed with weights (McGuire and Bavoil 2013), and not laid over each other.
        weighted: bool,
        reduced: bool,
        wide: bool,
    }
}

impl LayerStyle {
    pub const DIRECT: Self = Self { weighted: false, reduced: false, wide: false };

    pub fn new(weighted: bool, reduced: bool, settings: &Settings) -> Self {
        Self { weighted, reduced, wide: weighted && settings.wide_revealage }
    }

    /// Those that a thing of these features may be drawn in.
    pub fn all_for(features: Features, settings: &Settings) -> [Self; 2] {
        let weighted = settings.transparency == Transparency::Oit && !features.contains(Features::ADDITIVE);
        [false, features.intersects(Features::HALF_SIZE | Features::QUARTER_SIZE)]
            .map(|reduced| Self::new(weighted, reduced, settings))
    }

    pub fn state(self) -> RasterState {
        RasterState {
            more_colors: &EXTRA_FORMATS[usize::from(self.wide)]
                [usize::from(!self.weighted)..1 + usize::from(self.reduced)],
            blend: if self.weighted { Blend::Add } else { Blend::OverAndAdd },
            depth: Depth::Test,
            depth_format: DEPTH_FORMAT,
            ..RasterState::fullscreen(HDR_FORMAT)
        }
    }
}
