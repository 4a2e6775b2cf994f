//! All that a renderer holds.

use glam::UVec2;

use super::fallback::Fallback;
use super::gpu::Gpu;
use super::in_flight::FramesInFlight;
use super::options::RendererBuilder;
use super::prewarm::Progress;
use super::requests::ReadbackRequests;
use super::view_states::ViewStates;
use crate::gpu::{DeviceInfo, vk};
use crate::gpu_scene::GpuScene;
use crate::render::state::FrameState;
use crate::settings::Settings;

/// Draws a [`World`](crate::World), to a window or to pictures.
///
/// After a lost device or surface it opens another, fills it and goes on. When memory runs short it gives up streamed mips first.
/// A call that fails all the same can be made again, perhaps with less in the world or with lower settings.
pub struct Renderer {
    pub(super) scene: GpuScene,
    pub(super) size: UVec2,
    pub(super) settings: Settings,
    /// What a validation view leaves of them.
    pub(super) in_effect: Settings,
    pub(super) frame_state: FrameState,
    pub(super) views: ViewStates,
    pub(super) fallback: Fallback,
    pub(super) progress: Progress,
    pub(super) frames: FramesInFlight,
    pub(super) requests: ReadbackRequests,
    /// Of the last device that was open.
    pub(super) info: DeviceInfo,
    pub(super) limits: vk::PhysicalDeviceLimits,
    /// `None` from the loss of a device until another has been opened.
    pub(super) gpu: Option<Gpu>,
    pub(super) options: RendererBuilder,
}
