//! What blended surfaces and particles are drawn with.

use super::blend_layer::{LayerRow, LayerStyle};
use super::draw_context::DrawContext;
use super::light::Lighting;
use super::scene_color::SceneColor;
use super::viewpoint::Viewpoint;
use crate::graph::Task;

#[derive(Clone, Copy)]
pub struct TranslucentContext<'a> {
    pub view: &'a Viewpoint,
    pub context: &'a DrawContext<'a>,
    pub light: Lighting<'a>,
    /// What shows through glass.
    pub scene_color: Option<&'a SceneColor>,
    pub particles: Option<&'a dyn BlendedParticles>,
}

/// Particles, for the pass that sorts them among blended surfaces.
pub trait BlendedParticles {
    /// Those of some emitters, by their numbers, in that order. Returns the number of triangles.
    fn draw(
        &self,
        task: &mut Task,
        translucent: TranslucentContext,
        style: LayerStyle,
        layer: LayerRow,
        emitters: &[u32],
    ) -> u64;
}
