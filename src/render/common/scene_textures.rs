//! The images that a view's scene is drawn to.

use super::formats::{DEPTH_FORMAT, HDR_FORMAT, SPECULAR_GBUFFER_FORMAT};
use super::view_context::ViewContext;
use crate::graph::{Image, RenderGraph, Task};

pub struct SceneTextures {
    /// Exposed radiance, premultiplied.
    pub color: Image,
    /// Reversed: 1 is the near plane.
    pub depth: Image,
    /// How many pixels each pixel's surface has moved since the last picture, and the reactive mask. The graph drops its tasks if nothing reads it.
    pub velocity: Option<Image>,
    /// The glossiest lobe of each pixel, which shading writes if there are reflections.
    pub specular: Option<Image>,
    /// The state of `depth` that it was made from.
    velocity_depth: Option<Image>,
}

impl SceneTextures {
    pub fn new(graph: &mut RenderGraph, view: &ViewContext) -> Self {
        Self {
            color: graph.image("color", HDR_FORMAT, view.size),
            depth: graph.image("depth", DEPTH_FORMAT, view.size),
            velocity: None,
            specular: view
                .settings
                .reflects()
                .then(|| graph.image("specular g-buffer", SPECULAR_GBUFFER_FORMAT, view.size)),
            velocity_depth: None,
        }
    }

    /// For a task that shades to the colour, and to the specular G-buffer if there is one.
    pub fn shade_to(&mut self, task: &mut Task) {
        task.color(&mut self.color);
        self.specular.iter_mut().for_each(|specular| task.color(specular));
    }

    /// Makes velocity from depth, unless that is as it was the last time.
    pub fn update_velocity(&mut self, from_depth: impl FnOnce(&Image) -> Option<Image>) {
        if !self.velocity_depth.as_ref().is_some_and(|depth| depth.is_same_state(&self.depth)) {
            (self.velocity, self.velocity_depth) = (from_depth(&self.depth), Some(self.depth.clone()));
        }
    }
}
