//! The tickets for what the CPU reads once a frame has ended.

use glam::{UVec2, Vec2};

use super::common::ClothParticle;
use super::overlay::picking::PendingPicks;
use super::particles::simulation::Particle;
use crate::graph::Readback;

#[derive(Default)]
pub struct FrameResults {
    pub mip_needs: Option<Readback<UVec2>>,
    pub particles: Option<Readback<Particle>>,
    pub cloth: Option<Readback<ClothParticle>>,
    pub tone_curve: Option<Readback<u64>>,
    /// How many each task has traced.
    pub rays: Vec<Readback<u32>>,
    /// The texels of a picture that no one view fills.
    pub picture: Option<Readback<u8>>,
    /// One for each buffer that the game has asked for.
    pub buffers: Vec<Option<Readback<u8>>>,
    /// In the order of the views.
    pub views: Vec<ViewResults>,
}

#[derive(Default)]
pub struct ViewResults {
    /// Those that the GPU will not count itself.
    pub triangles: u64,
    pub triangle_counts: Vec<Readback<u32>>,
    pub grass_card_counts: Option<Readback<u32>>,
    pub histograms: Option<Readback<u32>>,
    pub grid_samples: Option<Readback<Vec2>>,
    pub distances: Option<Readback<f32>>,
    pub picks: Option<PendingPicks>,
    pub presented: super::output::Presented,
    /// What must last through the frames in which it rests.
    pub owners: crate::graph::Owners,
}
