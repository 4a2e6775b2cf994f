//! The terrain, for the passes that draw it beside the meshes.

use super::frustum::Frustum;
use super::light::{Lights, ShadingKey};
use super::viewpoint::Viewpoint;
use crate::asset::Bounds;
use crate::gpu::Format;
use crate::gpu_scene::Features;
use crate::graph::Task;

/// What the terrain's shading writes.
#[derive(Clone, Copy)]
pub enum TerrainPass {
    Forward,
    GBuffer,
    ProbeCapture,
}

/// The patches that one viewpoint has chosen. They can be drawn from any other.
pub trait TerrainMesh {
    /// All that its paints have.
    fn features(&self) -> Features;

    /// The box around the ground and its clutter, as far as `reach_m` from the eye.
    fn bounds_within(&self, reach_m: f32) -> Bounds;

    /// Changes whenever its shadow, or that of its clutter, may have.
    fn version(&self) -> u64;

    /// With the patches of another viewpoint, and without footprints.
    fn seen_from(&self, view: &Viewpoint) -> Box<dyn TerrainMesh + '_>;

    /// To a depth buffer or a shadow map, by its `format`. Returns the number of triangles.
    fn draw_depth(&self, task: &mut Task, frustum: &Frustum, format: Format) -> u64;

    /// `key` has the macros that go with `light`.
    fn shade(&self, task: &mut Task, pass: TerrainPass, view: &Viewpoint, light: Lights, key: ShadingKey);
}
