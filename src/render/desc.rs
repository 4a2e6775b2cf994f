//! What decides a frame's tasks.

use glam::{UVec2, Vec2};

use super::common::Viewpoint;
use crate::asset::PictureKind;
use crate::gpu::{DisplayMode, Format};
use crate::gpu_scene::GpuScene;
use crate::settings::Settings;

/// One view of a frame.
#[derive(Clone, Copy)]
pub struct ViewDesc<'a> {
    /// Its camera, its render size and its exposure, without jitter.
    pub viewpoint: Viewpoint,
    pub target: ViewTarget,
    pub output_size: UVec2,
    /// The render size, unless dynamic resolution has lowered that.
    pub max_size: UVec2,
    pub settings: &'a Settings,
    pub background: Background,
    pub meters_exposure: bool,
    pub shows_page_cache: bool,
    /// The points to pick at, as fractions of the picture.
    pub picks: &'a [Vec2],
}

impl ViewDesc<'_> {
    pub fn shows_sky(&self) -> bool {
        self.background == Background::Environment && !self.settings.inspect.replaces_light()
    }
}

/// Where a view's picture goes.
#[derive(Clone, Copy, PartialEq)]
pub enum ViewTarget {
    Window(Format, DisplayMode),
    /// An image that stays on the GPU.
    Offscreen,
    Capture(PictureKind),
    /// For the CPU to make a texture of. It has no overlays and no history.
    Texture,
    /// The scene is drawn only for the exposure meter, or to simulate particles.
    Nowhere,
}

impl ViewTarget {
    /// Whether it is one of the pictures that follow each other in time.
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Window(..) | Self::Offscreen | Self::Capture(_))
    }

    /// Whether the render scale applies. Radiance is never enlarged.
    pub fn is_scaled(self) -> bool {
        !matches!(self, Self::Capture(PictureKind::Linear) | Self::Texture)
    }

    /// Otherwise the 2D layer hides all of it.
    pub fn draws_scene(self, scene: &GpuScene) -> bool {
        !self.is_picture() || self == Self::Capture(PictureKind::Linear) || scene.layers.shows_3d()
    }
}

/// What shows where no surface does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// The environment, or black if there is none.
    Environment,
    /// Black, with an alpha of 0. The environment still lights the scene.
    Clear,
}
