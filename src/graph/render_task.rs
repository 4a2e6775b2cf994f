//! A task as it has been declared.

use smallvec::SmallVec;

use super::command::Command;
use super::resource::{Handle, ResourceId};
use super::usage::Usage;
use crate::gpu::Queue;

/// A unit of GPU work, as it was declared.
pub(super) struct RenderTask {
    pub name: &'static str,
    pub queue: Queue,
    pub order: i32,
    /// The number of the view that it is for.
    pub view: Option<usize>,
    pub accesses: SmallVec<[Access; 8]>,
    pub waits: SmallVec<[usize; 2]>,
    pub signals: SmallVec<[usize; 2]>,
    pub commands: Vec<Command>,
    /// The layer of its attachments that it draws to, and whether that starts afresh.
    pub layer: u32,
    pub clears_layer: bool,
    /// Whether it follows every task that was declared before it, and comes before all others.
    pub divides: bool,
}

/// Every use that one task makes of one resource.
#[derive(Clone, Copy)]
pub(super) struct Access {
    /// The state in which the task finds it.
    pub found: Handle,
    pub usage: Usage,
}

impl RenderTask {
    pub fn runs_shaders(&self) -> bool {
        self.is_raster() || self.commands.iter().any(|it| matches!(it, Command::Dispatch { .. }))
    }

    pub fn is_raster(&self) -> bool {
        self.accesses.iter().any(|access| access.usage.intersects(Usage::ATTACHMENT))
    }

    pub fn is_background(&self) -> bool {
        !self.divides && self.accesses.iter().all(|access| access.usage.contains(Usage::PARTS))
    }

    pub fn usage_of(&self, resource: ResourceId) -> Usage {
        let access = self.accesses.iter().find(|access| access.found.resource == resource);
        access.map_or(Usage::empty(), |access| access.usage)
    }
}
