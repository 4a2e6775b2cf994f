//! Which meshes rays can see, within the memory budget.

use std::sync::Arc;

use glam::Vec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, TracedMesh};
use crate::asset::Mesh;
use crate::gpu::{Device, Timeline, later};
use crate::gpu_scene::residency::Residency;
use crate::world::MeshHandle;
use crate::{Error, Result};

/// What the budget counts for a triangle: its corners and vertices, and a generous share of its hierarchy.
const COMPUTE_TRIANGLE_BYTES: u64 = 72;
const HARDWARE_TRIANGLE_BYTES: u64 = 160;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum TracedShape {
    /// With the number of its version.
    Mesh(MeshHandle, u64),
    /// Of radius 1. It stands in for a part of a skinned mesh.
    Ball,
}

pub struct TracedMeshes {
    pub for_hardware: bool,
    /// Changes when one arrives or is refused.
    pub revision: u64,
    pub arrived: Timeline,
    builder: Builder<TracedShape>,
    /// Each with the bytes that it counts for. It is `None` while it is built.
    all: FxHashMap<TracedShape, (Option<TracedMesh>, u64)>,
    /// What the device has had room for, once it has refused more.
    room_bytes: u64,
    was_refused: bool,
    has_warned: bool,
}

impl TracedMeshes {
    pub fn new(device: &Arc<Device>, hw_queue: usize, for_hardware: bool) -> Result<Self> {
        Ok(Self {
            for_hardware,
            revision: 0,
            arrived: Timeline::default(),
            builder: Builder::new(device, hw_queue, for_hardware)?,
            all: FxHashMap::default(),
            room_bytes: u64::MAX,
            was_refused: false,
            has_warned: false,
        })
    }

    pub fn get(&self, shape: TracedShape) -> Option<&TracedMesh> {
        self.all.get(&shape)?.0.as_ref()
    }

    pub fn pending(&self) -> usize {
        self.builder.pending
    }

    /// Keeps or starts as many as fit, from the first on, and drops all others. Says whether any is left out.
    pub fn keep(
        &mut self,
        wanted: impl Iterator<Item = TracedShape>,
        residency: &Residency,
        budget_mb: u32,
    ) -> bool {
        let each = if self.for_hardware { HARDWARE_TRIANGLE_BYTES } else { COMPUTE_TRIANGLE_BYTES };
        let (mut left, mut kept, mut is_short) =
            (self.room_bytes.min(u64::from(budget_mb) << 20), FxHashSet::default(), false);
        // One that changes in every frame is built again only once its last build has ended.
        let busy =
            FxHashSet::from_iter(self.all.iter().filter(|it| it.1.0.is_none()).map(|it| it.0.handle()));
        for shape in wanted {
            let source = match shape {
                // It may have been replaced or removed since it was wanted.
                TracedShape::Mesh(handle, version) => match residency.find_mesh(handle) {
                    Some(entry) if entry.version() == version => entry.shown_source().cloned(),
                    _ => continue,
                },
                TracedShape::Ball => Some(ball()),
            };
            let source = source.and_then(|mesh| Some((mesh.traced_level()?, mesh)));
            let bytes = source
                .as_ref()
                .map(|(level, mesh)| u64::from(mesh.layout.lods[*level].index_count / 3) * each);
            let Some(bytes) = self.all.get(&shape).map(|it| it.1).or(bytes) else { continue };
            let Some(rest) = left.checked_sub(bytes) else {
                is_short = true;
                continue;
            };
            left = rest;
            kept.insert(shape);
            if let Some((level, mesh)) =
                source.filter(|_| !self.all.contains_key(&shape) && !busy.contains(&shape.handle()))
            {
                self.builder.send(shape, mesh, level);
                self.all.insert(shape, (None, bytes));
            }
        }
        self.all.retain(|shape, (mesh, _)| mesh.is_none() || kept.contains(shape));
        if is_short && !std::mem::replace(&mut self.has_warned, true) {
            log::warn!(
                "the scene's meshes do not all fit gi.budget_mb ({budget_mb}) and the device's memory, so rays do not see the farthest, and light may leak there"
            );
        }
        is_short
    }

    /// The first refusal of memory is an error, so that the renderer makes room. At the next, it does with what it has.
    pub fn receive(&mut self, wait: bool) -> Result<()> {
        let (mut outcome, had_been_refused) = (Ok(()), self.was_refused);
        while let Some((shapes, built)) = self.builder.receive(wait) {
            self.revision += 1;
            match built {
                Ok((meshes, done)) => {
                    self.arrived = later(self.arrived, done);
                    for (shape, mesh) in shapes.into_iter().zip(meshes) {
                        self.all.entry(shape).or_default().0 = Some(mesh);
                    }
                }
                Err(error) => {
                    shapes.iter().for_each(|shape| _ = self.all.remove(shape));
                    self.was_refused |= matches!(error, Error::OutOfMemory(_));
                    match error {
                        Error::OutOfMemory(_) if had_been_refused => {
                            self.room_bytes =
                                self.all.values().filter(|it| it.0.is_some()).map(|it| it.1).sum()
                        }
                        error => outcome = outcome.and(Err(error)),
                    }
                }
            }
        }
        outcome
    }
}

impl TracedShape {
    pub fn handle(&self) -> Option<MeshHandle> {
        if let Self::Mesh(handle, _) = self { Some(*handle) } else { None }
    }
}

/// An octahedron, with each face cut in four.
fn ball() -> Mesh {
    let faces = (0..8).flat_map(|octant: u32| {
        let [a, b, c] =
            [0, 1, 2].map(|axis| Vec3::AXES[axis] * if octant >> axis & 1 == 0 { 1.0 } else { -1.0 });
        let [b, c] = if octant.count_ones().is_multiple_of(2) { [b, c] } else { [c, b] };
        let [ab, bc, ca] = [a + b, b + c, c + a].map(Vec3::normalize);
        [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca]
    });
    Mesh::template(faces, &Vec::from_iter(0..96))
}
