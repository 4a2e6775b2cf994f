//! What a mesh holds, and where, without the data itself.

use glam::{Vec2, Vec3};

use super::lod::Lod;
use super::motion::Motion;
use super::pivots::{Pivots, Reaches};
use super::vertex::{Attributes, Extras};
use crate::asset::bounds::Bounds;
use crate::gpu::Topology;

#[derive(Clone)]
pub struct MeshLayout {
    pub vertex_count: u32,
    /// Indices take 32 bits instead of 16.
    pub wide_indices: bool,
    pub has_tangents: bool,
    pub has_extras: bool,
    /// The full mesh first. Empty if the mesh has no triangles.
    pub lods: Vec<Lod>,
    pub bounds: Bounds,
    /// Nearly the most that one unit of u, and of v, covers.
    pub metres_per_uv: Vec2,
    pub topology: Topology,
    /// Whether it is closed and faces outward.
    pub is_solid: bool,
    pub motion: Option<Motion>,
    pub pivots: Option<Reaches>,
    /// Those of the meshes that it sways with, or zeros.
    pub shared_arms: [f32; 3],
}

impl MeshLayout {
    /// The farthest that a vertex is from each kind of [`Pivot`](crate::Pivot).
    pub fn arms(&self) -> [f32; 3] {
        let [branch, leaf] = self.pivots.unwrap_or_default().arms;
        let own = Vec3::new(self.bounds.min.abs().max(self.bounds.max.abs()).length(), branch, leaf);
        own.max(self.shared_arms.into()).into()
    }

    /// Whether it is of triangles that have nothing to move by.
    pub(super) fn is_rigid(&self) -> bool {
        self.topology == Topology::Triangles && self.motion.is_none() && self.pivots.is_none()
    }

    /// Those of its pivots and of its motion, which end its bytes.
    pub fn last_words(&self) -> [u32; 2] {
        let pivots = self.pivots.map_or(0, |_| self.vertex_count * (size_of::<Pivots>() / 4) as u32);
        [pivots, self.motion.as_ref().map_or(0, |it| it.words)]
    }

    pub fn vertex_bytes(&self) -> usize {
        self.vertex_count as usize
            * (size_of::<Vec3>()
                + size_of::<Attributes>()
                + usize::from(self.has_extras) * size_of::<Extras>())
    }
}
