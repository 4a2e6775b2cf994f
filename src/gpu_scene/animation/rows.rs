//! The rows that skinning and tessellation read.

use crate::shader::gpu_struct;

gpu_struct! {
    /// One level of one instance.
    pub plain struct DeformRow {
        /// The addresses of the mesh's vertices, and of its motion. Extras and pivots that it lacks are at 0.
        positions: u64,
        attributes: u64,
        extras: u64,
        pivots: u64,
        motion: u64,
        first_vertex: u32,
        vertex_count: u32,
        /// It writes to the vertices of whole groups, from this one on.
        first_group: u32,
        first_joint: u32,
        first_weight: u32,
        /// What takes the skin's overall scale out again.
        unscale: f32,
        /// Set in its colours. A cloth's alpha is no opacity.
        alpha_bits: u32,
        spare: u32,
    }
    const GROUP_VERTICES: u32 = 64;
}

gpu_struct! {
    /// One level of one instance.
    pub plain struct TessellationRow {
        triangles: u64,
        records: u64,
        /// Among the deformed vertices: the mesh's own first, and the first that it makes.
        first_slot: u32,
        first_new_slot: u32,
        vertex_count: u32,
        cuts: u32,
        has_extras: u32,
        has_pivots: u32,
    }
}
