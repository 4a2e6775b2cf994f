//! What decides a frame's tasks.

use glam::{UVec2, Vec2};

use super::common::Viewpoint;
use crate::asset::{PictureKind, TextureHandle};
use crate::gpu::{DisplayMode, Format};
use crate::gpu_scene::GpuScene;
use crate::settings::Settings;
use crate::world::Background;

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
    /// Whether it is drawn only so that something can be measured, and leaves no history.
    pub meters_only: bool,
    pub shows_page_cache: bool,
    /// The points to pick at, as fractions of its picture.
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
    /// A part of one of those three, which starts at a corner.
    Viewport(PictureKind, UVec2),
    /// One of the world's textures, with whether that is to hold radiance.
    Texture(TextureHandle, bool),
    /// For the CPU to make a texture of. It has no overlays and no history.
    Readback,
    /// The scene is drawn only for the exposure meter, or to simulate particles.
    Nowhere,
}

impl ViewTarget {
    /// Whether it is the whole of one of the pictures that follow each other in time.
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Window(..) | Self::Offscreen | Self::Capture(_))
    }

    /// Whether the render scale applies. A picture of radiance is never enlarged.
    pub fn is_scaled(self) -> bool {
        !matches!(
            self,
            Self::Capture(PictureKind::Linear) | Self::Viewport(PictureKind::Linear, _) | Self::Readback
        )
    }

    /// Otherwise the 2D layer hides all of it.
    pub fn draws_scene(self, scene: &GpuScene) -> bool {
        !self.is_picture() || self == Self::Capture(PictureKind::Linear) || scene.layers.shows_3d()
    }

    /// The signal that it takes, or `None` for radiance.
    pub fn display(self, settings: &Settings) -> Option<DisplayMode> {
        match self {
            Self::Window(_, display) => Some(display),
            Self::Offscreen => Some(settings.display),
            Self::Capture(kind) | Self::Viewport(kind, _) => kind.display(),
            Self::Texture(_, true) | Self::Nowhere => None,
            Self::Texture(_, false) | Self::Readback => Some(DisplayMode::Srgb),
        }
    }

    /// What the viewports of a picture hold: its signal, before the target's own encoding.
    pub fn viewport_kind(self, settings: &Settings) -> PictureKind {
        match self.display(settings) {
            None => PictureKind::Linear,
            Some(DisplayMode::Srgb) => PictureKind::Display,
            Some(_) => PictureKind::Hdr10,
        }
    }
}
