//! Instances and their batches, as shaders read them.

use std::ops::Range;

use glam::{Affine3A, Mat4, Vec3, Vec4};

use crate::asset::{Bounds, MAX_LODS, MeshLayout, Sway};
use crate::shader::gpu_struct;

gpu_struct! {
    pub plain struct InstanceRow {
        /// The rows of the matrix that takes the mesh into the world.
        world_from_mesh: [Vec4; 3],
        batch: u32,
        /// One of the constants below, or zero for a row that is not in use.
        kind: u32,
        /// If this is the stamp of the scene's moves, `motion` is twice its place among them, and 1 more if it is deformed.
        moved_in: u32,
        motion: u32,
    }
    const STATIC: u32 = 1;
    const MOVING: u32 = 2;
    /// Deformed, and near enough to the player for the sharper shadow map.
    const CHARACTER: u32 = 4;
    const CLUTTER: u32 = 8;
    /// No row holds it: culling takes a still one for this if its batch has a reach.
    const SWAYING: u32 = 16;
}

gpu_struct! {
    pub plain struct BatchRow {
        /// Where the records would start if the mesh's first vertex were its page's. 0 without any.
        pivots: u64,
        /// The mesh's box.
        center: Vec3,
        first_row: u32,
        half_size: Vec3,
        row_count: u32,
        material: u32,
        vertex_offset: i32,
        lod_count: u32,
        /// A deformed instance has one level for pictures, and may have coarser ones for the shadows of local lights.
        lamp_lod_count: u32,
        layers: u32,
        /// Along u and along v, as the high halves of floats.
        metres_per_uv: u32,
        lod_error: [f32; MAX_LODS],
        lod_edge: [f32; MAX_LODS],
        lod_first_index: [u32; MAX_LODS],
        lod_index_count: [u32; MAX_LODS],
        arms: [f32; 3],
        /// How far a sway may take a vertex out of the box, in the mesh's units. It is negative if they also wrap around the player.
        reach: f32,
        /// How far before its indices the welded ones lie, or 0.
        welded_before: u32,
        padding: u32,
    }
    /// As `pivots`, it says that they are deformed with the vertices.
    const POSED_PIVOTS: u32 = 1;
    /// In place of the `motion` of one of its visible instances that has not moved.
    const UNMOVED: u32 = 0x7FFF_FFFE;
}

impl InstanceRow {
    pub fn transform(&self) -> Affine3A {
        let [x, y, z] = self.world_from_mesh;
        Affine3A::from_mat4(Mat4::from_cols(x, y, z, Vec4::W).transpose())
    }

    pub(super) fn set_transform(&mut self, transform: &Affine3A) {
        let rows = Mat4::from(*transform).transpose();
        self.world_from_mesh = [rows.x_axis, rows.y_axis, rows.z_axis];
    }
}

impl BatchRow {
    pub fn rows(&self) -> Range<usize> {
        self.first_row as usize..(self.first_row + self.row_count) as usize
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.center - self.half_size, max: self.center + self.half_size }
    }

    /// Around all that an instance can sway to, unless it wraps.
    pub fn bounds_at(&self, transform: &Affine3A) -> Bounds {
        let bounds = self.bounds().transformed(transform);
        if self.reach == 0.0 { bounds } else { bounds.grown(self.reach.abs() * scale_of(transform)) }
    }

    /// Even then.
    pub fn range_at(&self, transform: &Affine3A) -> Bounds {
        self.bounds_at(transform).grown(if self.reach < 0.0 { 1e7 } else { 0.0 })
    }

    pub(super) fn swaying(mut self, mesh: &MeshLayout, sway: Option<&Sway>) -> Self {
        self.reach = sway.map_or(0.0, |it| it.reach(mesh).max(1e-12) * if it.wraps() { -1.0 } else { 1.0 });
        // An artist's levels take turns only while their errors agree.
        let is_generated = mesh.lods.iter().all(|lod| lod.index_count > 0);
        let stiffness = sway.filter(|_| is_generated).map_or(0.0, |it| it.stiffness(mesh));
        self.lod_error
            .iter_mut()
            .zip(&mesh.lods)
            .skip(1)
            .for_each(|(error, lod)| *error = lod.error + stiffness);
        self
    }
}

/// Along its longest axis.
pub fn scale_of(transform: &Affine3A) -> f32 {
    (0..3).map(|axis| transform.matrix3.col(axis).length()).fold(0.0, f32::max)
}
