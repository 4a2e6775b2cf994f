//! What lasts from frame to frame. Dropping a state frees all that it owns on the GPU.

use glam::UVec2;

use super::common::{DepthRange, TechniqueStates, ViewContext, Viewpoint};
use super::desc::{ViewDesc, ViewTarget};
use super::light_plan::LightPlanner;
use super::post::adaptation::Adaptation;
use super::temporal_state::{SamplePlan, TemporalState};
use super::terrain::paging::Paging;
use super::visibility::micro::plan::MicroPlans;
use crate::asset::Camera;
use crate::gpu_scene::GpuScene;
use crate::settings::Settings;
use crate::world::ExtensionHandle;

/// What all views share.
#[derive(Default)]
pub struct FrameState {
    pub techniques: TechniqueStates,
    pub lights: LightPlanner,
    pub paging: Paging,
}

/// All that one view remembers.
#[derive(Default)]
pub struct ViewState {
    /// Histories, cascades and other caches.
    pub techniques: TechniqueStates,
    pub temporal: TemporalState,
    pub exposure: Adaptation,
    /// Where its depth was last drawn from.
    pub last_drawn: Option<Viewpoint>,
    pub depth_range: Option<DepthRange>,
    /// The camera and the scene's revision for which a capture has last measured that.
    pub measured_for: Option<(Camera, u64)>,
    /// What its indirect light has last settled for.
    pub gathered_for: Option<GatherInputs>,
    /// Whether a picture has moved that and its depth range on since.
    pub has_aged: bool,
}

impl ViewState {
    /// For when the GPU has lost what earlier frames left on it.
    pub fn lose_history(&mut self) {
        self.temporal.cut();
        self.gathered_for = None;
    }
}

/// All that decides a view's indirect light.
#[derive(Clone, PartialEq)]
pub struct GatherInputs {
    pub camera: Camera,
    pub size: UVec2,
    pub time_s: f64,
    pub settings: Settings,
    /// The scene's count of edits, and its environment's number.
    pub revisions: [u64; 2],
    pub views_revision: u64,
}

/// A frame whose shared work has been planned.
#[derive(Clone, Copy)]
pub struct PlannedFrame<'a> {
    pub scene: &'a GpuScene,
    pub settings: &'a Settings,
    pub state: &'a FrameState,
    /// That of the whole picture.
    pub target: ViewTarget,
    /// The main view, or the first other if the 2D layer hides that. It need not be drawn.
    pub lead: &'a PlannedView<'a>,
    /// Of every view, drawn or resting. The lead's is first.
    pub viewpoints: &'a [Viewpoint],
    /// `None` if the main view fills the picture.
    pub screen: Option<&'a PlannedScreen<'a>>,
    /// The buffers that the CPU is to get.
    pub buffer_reads: &'a [(ExtensionHandle, &'a str)],
}

/// A picture that is made of viewports and overlays.
pub struct PlannedScreen<'a> {
    pub whole: PlannedView<'a>,
    /// From the bottom up, each with its corner and its size.
    pub viewports: Vec<(&'a ViewState, [UVec2; 2])>,
}

/// A view with what this frame takes from its past.
#[derive(Clone)]
pub struct PlannedView<'a> {
    pub desc: ViewDesc<'a>,
    pub state: &'a ViewState,
    pub samples: SamplePlan,
    pub micro: MicroPlans,
    pub is_lead: bool,
}

impl PlannedView<'_> {
    pub fn context<'a>(&'a self, scene: &'a GpuScene) -> ViewContext<'a> {
        ViewContext {
            viewpoint: &self.samples.view,
            previous: self.samples.before.as_ref(),
            last_drawn: self.state.last_drawn.as_ref(),
            depth_range: self.state.depth_range,
            output_size: self.desc.output_size,
            max_size: self.desc.max_size,
            sampling: self.samples.sampling,
            history_frames: self.samples.history_frames,
            shutter: self.samples.shutter,
            scene,
            settings: self.desc.settings,
            states: &self.state.techniques,
        }
    }
}
