//! Barriers, and the points in a frame that they wait for.

use super::memory::Placement;
use crate::gpu::MAX_HW_QUEUES;
use crate::gpu::vk::{AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stages};
use crate::graph::resource::{PersistentKey, ResourceId};
use crate::graph::usage::Scope;

#[derive(Clone, Copy, Debug)]
pub struct Barrier {
    pub resource: ResourceId,
    pub from: Scope,
    pub to: Scope,
    /// Old and new. Both are `UNDEFINED` for a buffer.
    pub layouts: [Layout; 2],
}

/// A moment on one hardware queue: a batch of the last frame, or a step of this one. Later is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point(i32);

impl Point {
    pub const NEVER: Self = Self(i32::MIN);

    pub(super) fn at_step(step: usize) -> Self {
        Self(step as i32)
    }

    pub(super) fn at_last_frames(batch: usize) -> Self {
        Self(i32::MIN + 1 + batch as i32)
    }

    pub fn step(self) -> Option<usize> {
        usize::try_from(self.0).ok()
    }

    pub fn last_frames_batch(self) -> Option<usize> {
        (self != Self::NEVER && self.0 < 0).then(|| (self.0 - (i32::MIN + 1)) as usize)
    }
}

/// The uses on one hardware queue that a later use may have to wait for.
#[derive(Clone, Copy)]
pub(super) struct PendingAccess {
    pub(super) written: Point,
    /// The last use of any kind.
    pub(super) used: Point,
    pub(super) write: Scope,
    pub(super) read_stages: Stages,
}

impl PendingAccess {
    pub(super) const NONE: Self = Self {
        written: Point::NEVER,
        used: Point::NEVER,
        write: Scope::new(Stages::NONE, Access::NONE),
        read_stages: Stages::NONE,
    };
}

/// What one frame was last doing to some memory, for the next frame to wait for.
pub struct Trace {
    pub(super) place: Place,
    pub(super) hw_queues: [PendingAccess; MAX_HW_QUEUES],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Shared(Placement),
    Own(PersistentKey),
}

impl Place {
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Shared(one), Self::Shared(other)) => one.overlaps(other),
            (Self::Own(one), Self::Own(other)) => one == other,
            _ => false,
        }
    }
}
