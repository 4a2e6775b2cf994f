//! What one frame is for.

use glam::UVec2;

use crate::asset::PictureKind;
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
    /// Whether the caller waits for it, with nothing missing. A game's frame does without what is not ready.
    pub is_awaited: bool,
}

impl FrameRequest {
    /// With those that settling and capturing make, and a small and a large picture, whose chains of mips take other passes.
    pub fn of_every_kind(self) -> impl Iterator<Item = Self> {
        use FrameKind::*;
        let targets = [
            ViewTarget::Capture(PictureKind::Display),
            ViewTarget::Capture(PictureKind::Linear),
            ViewTarget::Nowhere,
        ];
        let kinds = targets.map(Views).into_iter().chain([TerrainPages, MipFeedback, Light, IndirectLight]);
        let awaited = Self { is_awaited: true, ..self };
        let metering =
            [Views(ViewTarget::Nowhere), DepthRange].map(|kind| Self { kind, meters_only: true, ..awaited });
        let resized = [UVec2::new(128, 72), UVec2::new(1920, 1080)].map(|size| Self {
            kind: Views(targets[0]),
            size,
            ..awaited
        });
        kinds.map(move |kind| Self { kind, ..awaited }).chain(metering).chain(resized).chain([self])
    }

    /// That of the whole picture.
    pub fn target(&self) -> ViewTarget {
        if let FrameKind::Views(target) = self.kind { target } else { ViewTarget::Nowhere }
    }
}
