//! What lasts on the GPU from frame to frame. Dropping either state frees all that it owns.

use crate::graph::{Buffer, History, Image, Persistent};
use crate::passes::Viewpoint;
use crate::passes::environment::EnvironmentCache;
use crate::passes::particles::ParticleCache;
use crate::passes::post::accumulate::MeanHistory;
use crate::passes::post::color_lut::LutCache;
use crate::passes::post::temporal::TemporalResolve;
use crate::passes::probes::ProbeCache;
use crate::passes::shadow::lamps::AtlasCache;
use crate::passes::tables::TableCache;
use crate::passes::terrain::clutter::ClutterHeights;
use crate::passes::terrain::pages::PageTextures;

/// What all views share.
#[derive(Default)]
pub struct FrameState {
    pub tables: TableCache,
    pub pages: PageTextures,
    pub particles: ParticleCache,
    pub influence: History<Image>,
    pub environment: EnvironmentCache,
    pub lamp_shadows: AtlasCache,
    pub probes: ProbeCache,
    pub probe_shadow: Persistent<Image>,
}

/// What one view has to itself.
#[derive(Default)]
pub struct ViewState {
    pub depth_pyramid: History<Image>,
    /// Where the last pyramid was seen from.
    pub last_view: Option<Viewpoint>,
    pub cascades: Persistent<Image>,
    pub clutter_heights: ClutterHeights,
    pub grass_heights: Persistent<Image>,
    pub mean: MeanHistory,
    pub temporal: TemporalResolve,
    pub luts: LutCache,
    pub blue_noise: Persistent<Buffer<f32>>,
    /// The picture of a renderer that has no window.
    pub offscreen: Persistent<Image>,
}
