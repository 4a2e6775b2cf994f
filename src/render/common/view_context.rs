//! One view, as its passes see it.

use std::any::Any;
use std::ops::Deref;
use std::sync::Arc;

use glam::UVec2;

use super::technique_states::TechniqueStates;
use super::viewpoint::Viewpoint;
use crate::gpu_scene::GpuScene;
use crate::settings::Settings;

/// Which frames make up the picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Sampling {
    Single,
    /// This one and the last.
    Moving,
    /// All since the last change.
    Still,
}

/// It dereferences to this frame's [`Viewpoint`], whose size is the render size.
#[derive(Clone, Copy)]
pub struct ViewContext<'a> {
    pub viewpoint: &'a Viewpoint,
    /// That of the last picture, unless this one follows a cut.
    pub previous: Option<&'a Viewpoint>,
    /// That of the last frame that drew depth, whether or not it made a picture.
    pub last_drawn: Option<&'a Viewpoint>,
    pub output_size: UVec2,
    pub sampling: Sampling,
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

    /// The viewpoint that velocity is measured from. `None` if no pass of this frame reads velocity.
    pub fn velocity_origin(&self) -> Option<&Viewpoint> {
        self.previous.filter(|_| self.shutter > 0.0 || self.sampling == Sampling::Moving)
    }
}
