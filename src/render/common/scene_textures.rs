//! The images that a view's scene is drawn to.

use super::formats::{DEPTH_FORMAT, HDR_FORMAT};
use super::view_context::ViewContext;
use crate::graph::{Image, RenderGraph};

pub struct SceneTextures {
    /// Exposed radiance, premultiplied.
    pub color: Image,
    /// Reversed: 1 is the near plane.
    pub depth: Image,
    /// How many pixels each pixel's surface has moved since the last picture, and the reactive mask. The graph drops its tasks if nothing reads it.
    pub velocity: Option<Image>,
    /// The state of `depth` that it was made from.
    velocity_depth: Option<Image>,
}

impl SceneTextures {
    pub fn new(graph: &mut RenderGraph, view: &ViewContext) -> Self {
        Self {
            color: graph.image("color", HDR_FORMAT, view.size),
            depth: graph.image("depth", DEPTH_FORMAT, view.size),
            velocity: None,
            velocity_depth: None,
        }
    }

    /// Makes velocity from depth, unless that is as it was the last time.
    pub fn update_velocity(&mut self, from_depth: impl FnOnce(&Image) -> Option<Image>) {
        if !self.velocity_depth.as_ref().is_some_and(|depth| depth.is_same_state(&self.depth)) {
            (self.velocity, self.velocity_depth) = (from_depth(&self.depth), Some(self.depth.clone()));
        }
    }
}
