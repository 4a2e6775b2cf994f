//! An instance as each back end reads it.

use glam::Vec4;

use crate::shader::gpu_struct;

gpu_struct! {
    pub plain struct RayInstanceRow {
        grid_from_anchor: [Vec4; 3],
        /// Addresses: of its hierarchy, of its triangles' corners and vertices, and of two of its mesh's streams.
        nodes: u64,
        corners: u64,
        vertices: u64,
        attributes: u64,
        extras: u64,
        root: u32,
        material: u32,
        traits: u32,
        padding: [u32; 3],
    }
    const HAS_ALPHA: u32 = 1;
    const IS_ONE_SIDED: u32 = 2;
    const HAS_EXTRAS: u32 = 4;
    const IS_UNLIT: u32 = 8;
    const HAS_OWN_SPECULAR: u32 = 16;
    /// It has no vertices, and takes the mean of each map.
    const IS_PROXY: u32 = 32;
}

gpu_struct! {
    /// `VkAccelerationStructureInstanceKHR`.
    pub plain struct HardwareInstance { anchor_from_grid: [Vec4; 3], mask: u32, flags: u32, structure: u64 }
}
