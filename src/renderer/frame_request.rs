//! What one frame is for.

use glam::UVec2;

use crate::gpu_scene::GpuScene;
use crate::render::desc::ViewTarget;

#[derive(Clone, Copy, PartialEq)]
pub enum FrameKind {
    /// A whole frame, with the main view's target.
    Views(ViewTarget),
    TerrainPages,
    MipFeedback,
    DepthRange,
    Light,
    IndirectLight,
    ToneCurve,
}

#[derive(Clone, Copy)]
pub struct FrameRequest {
    pub kind: FrameKind,
    pub size: UVec2,
    /// Draws at a small, fixed size what a picture of `size` would show.
    pub meters_only: bool,
}

impl FrameRequest {
    /// The main view's.
    pub fn target(&self) -> ViewTarget {
        if let FrameKind::Views(target) = self.kind { target } else { ViewTarget::Nowhere }
    }

    /// Whether the main view does.
    pub fn draws_scene(&self, scene: &GpuScene) -> bool {
        matches!(self.kind, FrameKind::Views(target) if target.draws_scene(scene))
    }
}
