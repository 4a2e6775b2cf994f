//! What decides a frame's tasks, and what the CPU reads of their results.

use glam::{UVec2, Vec2};

use super::state::{FrameState, ViewState};
use crate::asset::PictureKind;
use crate::gpu::{DisplayMode, Format};
use crate::graph::Readback;
use crate::passes::environment::Refilter;
use crate::passes::particles::Particle;
use crate::passes::silhouette::pick;
use crate::passes::{Viewpoint, micro};
use crate::scene::Scene;
use crate::scene::air::SkyRow;
use crate::settings::Settings;
use crate::stream::{PageCache, ProbeSchedule, ShadowSlots};

/// What is the same for every view of a frame.
#[derive(Clone, Copy)]
pub struct FrameDesc<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub state: &'a FrameState,
    /// `None` unless a terrain is drawn from its virtual texture.
    pub pages: Option<&'a PageCache>,
    pub lights: &'a LightPlan,
    /// The longest edge that an image may have.
    pub most_texels: u32,
}

/// One view of a frame.
#[derive(Clone, Copy)]
pub struct ViewDesc<'a> {
    pub scene: &'a Scene,
    pub settings: &'a Settings,
    pub state: &'a ViewState,
    pub view: &'a Viewpoint,
    /// That of the last picture, unless this one follows a cut.
    pub before: Option<&'a Viewpoint>,
    pub sampling: Sampling,
    /// For what share of the time since the last picture the shutter is open. At 0 there is no motion blur.
    pub shutter: f32,
    /// What the picture and the sun's cascades may draw as micro triangles.
    pub micro: Option<&'a micro::Plan>,
    pub micro_shadow: Option<&'a micro::Plan>,
    pub shows_sky: bool,
    pub shows_page_cache: bool,
    pub meters_exposure: bool,
    pub target: Target,
    pub target_size: UVec2,
    /// The points to pick at, as shares of the picture.
    pub picks: &'a [Vec2],
}

/// What earlier frames leave this one to do.
#[derive(Clone, Default)]
pub struct LightPlan {
    pub shadows: ShadowSlots,
    pub probes: ProbeSchedule,
    /// Changes whenever a caster that stands still may have.
    pub still_revision: u64,
    pub grid_share: f32,
    /// Whether the grid is made, and compared with the lamps, even if it has no share.
    pub checks_grid: bool,
    /// With its unit, in nits.
    pub sky: Option<(SkyRow, f32)>,
    pub refilter: Refilter,
}

/// Which frames make up the picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Sampling {
    Single,
    /// This one and the last.
    Moving,
    /// All since the last change.
    Still,
}

/// Where the picture goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Window(Format, DisplayMode),
    /// An image that stays on the GPU.
    Offscreen,
    Capture(PictureKind),
    /// A second view, for the CPU to make a texture of. It has no covers, and is no part of the film.
    Texture,
    /// Nowhere: the frame only makes terrain pages.
    Pages,
    /// Nowhere: the frame only measures which mips are needed.
    Needs,
    /// Nowhere: the frame is only drawn for the exposure meter, or to step particles.
    Meter,
    /// Nowhere: the frame only works on probes and on the sky's light.
    Light,
    /// Nowhere: the frame only bakes the tone curve for the CPU.
    Curve,
}

impl Target {
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Window(..) | Self::Offscreen | Self::Capture(_))
    }

    pub fn draws_scene(self, scene: &Scene) -> bool {
        matches!(self, Self::Meter | Self::Texture | Self::Capture(PictureKind::Linear))
            || (self.is_picture() && scene.layers.shows_3d())
    }
}

/// The tickets for what the CPU reads once a frame has ended.
#[derive(Default)]
pub struct FrameResults {
    pub mip_needs: Option<Readback<UVec2>>,
    pub particles: Option<Readback<Particle>>,
    pub tone_curve: Option<Readback<u64>>,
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
    pub picks: Option<pick::Questions>,
    pub picture: Option<Readback<u8>>,
}
