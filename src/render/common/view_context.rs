//! One view, as its passes see it.

use std::any::Any;
use std::ops::Deref;
use std::sync::Arc;

use glam::UVec2;

use super::technique_states::TechniqueStates;
use super::viewpoint::Viewpoint;
use crate::gpu_scene::GpuScene;
use crate::settings::Settings;
use crate::world::extension::ViewImage;

/// Which frames make up the picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Sampling {
    Single,
    /// This one, and what velocity finds of those before it.
    Moving,
    /// All since the last change.
    Still,
}

/// How near and how far nearly all the surfaces in a view are.
#[derive(Clone, Copy)]
pub struct DepthRange {
    pub near_m: f32,
    pub far_m: f32,
}

impl DepthRange {
    /// How far one of its ends may be from the truth. It stays put within that, so that a cascade does not come and go with every step.
    pub fn slack_m(self, end_m: f32) -> f32 {
        0.25 * end_m.min(self.far_m - self.near_m)
    }
}

/// It dereferences to this frame's [`Viewpoint`], whose size is the render size.
#[derive(Clone, Copy)]
pub struct ViewContext<'a> {
    pub viewpoint: &'a Viewpoint,
    /// That of the last picture, unless this one follows a cut.
    pub previous: Option<&'a Viewpoint>,
    /// That of the last frame that drew depth, whether or not it made a picture.
    pub last_drawn: Option<&'a Viewpoint>,
    /// As a frame or two ago, if it has been measured.
    pub depth_range: Option<DepthRange>,
    pub output_size: UVec2,
    /// The render size, unless dynamic resolution has lowered that.
    pub max_size: UVec2,
    pub sampling: Sampling,
    /// How many frames the temporal upscaler has gathered before this one. `None` if it does not run.
    pub history_frames: Option<u32>,
    /// For what fraction of the time since the last picture the shutter is open. At 0 there is no motion blur.
    pub shutter: f32,
    pub scene: &'a GpuScene,
    pub settings: &'a Settings,
    pub states: &'a TechniqueStates,
}

impl Deref for ViewContext<'_> {
    type Target = Viewpoint;

    fn deref(&self) -> &Viewpoint {
        self.viewpoint
    }
}

impl ViewContext<'_> {
    /// What a technique keeps for this view.
    pub fn state<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.states.get()
    }

    /// That of the picture from the temporal upscaler on, or without that the render size.
    pub fn resolved_size(&self) -> UVec2 {
        self.history_frames.map_or(self.size, |_| self.output_size * self.settings.supersampling)
    }

    /// How many of a noisy pass's samples one frame takes. With a temporal history, the frames before it have taken the rest.
    pub fn samples_per_frame(&self, samples: u32) -> u32 {
        let has_history =
            self.sampling == Sampling::Moving && self.history_frames.is_some_and(|frames| frames > 0);
        if has_history { (2 * samples + 1) / 3 } else { samples }
    }

    /// Whether any of its frames may need velocity.
    pub fn needs_motion(&self) -> bool {
        self.settings.needs_motion() || self.scene.extensions.read(ViewImage::Velocity)
    }

    /// The viewpoint that velocity is measured from. `None` if no pass of this frame reads velocity.
    pub fn velocity_origin(&self) -> Option<&Viewpoint> {
        let previous = self.previous.filter(|_| {
            self.shutter > 0.0
                || self.sampling == Sampling::Moving
                || self.scene.extensions.read(ViewImage::Velocity)
        });
        previous.or(self.marks_dither().then_some(self.viewpoint))
    }

    /// Whether velocity says which pixels are of faded surfaces, for the upscaler or the gather of indirect light. Even a still then has it.
    pub fn marks_dither(&self) -> bool {
        let is_read = self.history_frames.is_some() || self.settings.gi && self.settings.needs_motion();
        is_read && self.scene.materials.dithered_rows().next().is_some()
    }

    /// Whether the temporal upscaler has faded surfaces to resolve.
    pub fn resolves_dither(&self) -> bool {
        self.history_frames.is_some() && self.marks_dither()
    }
}
