//! The vertices that skinning has written.

use glam::{UVec4, Vec3};

use crate::asset::Pivots;
use crate::graph::{Buffer, Task, Vertices};
use crate::shader::gpu_struct;

gpu_struct! {
    /// How a particle of cloth is off the skin, in the mesh's space. Normals are octahedral.
    pub plain struct Drape { shift: Vec3, skin_normal: u32, normal: u32 }
}
gpu_struct! {
    pub plain struct ClothParticle {
        position: Vec3,
        velocity: Vec3,
        /// Where the skin had it at the last step, and where it has it in this frame.
        anchor: Vec3,
        skinned: Vec3,
        /// Now, and in the last picture.
        drapes: [Drape; 2],
    }
}

/// Streams as a mesh has them, so that no pipeline needs to know of deformation.
#[derive(Clone)]
pub struct Deformed {
    pub positions: Buffer<Vec3>,
    pub attributes: Buffer<UVec4>,
    pub extras: Buffer<UVec4>,
    pub pivots: Buffer<Pivots>,
    /// What has moved those of cloth.
    pub cloth: Option<Buffer<ClothParticle>>,
}

impl Deformed {
    pub(super) fn bind(&self, task: &mut Task) -> [Vertices; 3] {
        [task.vertices(&self.positions), task.vertices(&self.attributes), task.vertices(&self.extras)]
    }
}
