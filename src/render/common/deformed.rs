//! The vertices that skinning has written.

use glam::{UVec4, Vec3};

use crate::asset::Pivots;
use crate::graph::{Buffer, Task, Vertices};

/// Streams as a mesh has them, so that no pipeline needs to know of deformation.
#[derive(Clone)]
pub struct Deformed {
    pub positions: Buffer<Vec3>,
    pub attributes: Buffer<UVec4>,
    pub extras: Buffer<UVec4>,
    pub pivots: Buffer<Pivots>,
}

impl Deformed {
    pub(super) fn bind(&self, task: &mut Task) -> [Vertices; 3] {
        [task.vertices(&self.positions), task.vertices(&self.attributes), task.vertices(&self.extras)]
    }
}
