//! Resources, and the handles that name their states.

use std::marker::PhantomData;

use crate::gpu::{ImageDesc, vk};

pub(super) type ResourceId = usize;
pub(super) type TaskId = usize;

/// One state of a resource: the one that `producer` left, or the one that the frame found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Handle {
    pub resource: ResourceId,
    pub producer: Option<TaskId>,
}

/// One state of an image. A clone goes on naming that state after the original has been written.
#[derive(Clone)]
pub struct Image {
    pub(super) handle: Handle,
    /// Its shape.
    pub desc: ImageDesc,
}

impl Image {
    /// The size of its first mip.
    pub fn size(&self) -> glam::UVec2 {
        self.desc.size
    }
}

/// One state of an array of `T`.
#[derive(Clone)]
pub struct Buffer<T> {
    pub(super) handle: Handle,
    pub(super) element: PhantomData<T>,
}

/// A resource that outlives the frame.
pub struct Cached<R> {
    /// Its handle.
    pub resource: R,
    /// Whether it holds what an earlier frame wrote. If not, it must be written before it is read.
    pub filled: bool,
}

/// The two sides of an image that each frame hands to the next.
pub struct History {
    /// Last frame's image. After a resize it still has its old size and contents.
    pub previous: Option<Image>,
    /// The image to write.
    pub current: Image,
}

/// A point that some tasks signal and others wait for, on any queue.
pub struct Fence(pub(super) usize);

/// What a resource needs memory for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// An image.
    Image(ImageDesc),
    /// A buffer of this many bytes.
    Buffer(u64),
}

impl Shape {
    /// Rounded up by at most an eighth, so that a slowly growing array is seldom created again.
    pub(super) fn array<T>(len: usize) -> Self {
        let bytes = (len * size_of::<T>()).max(16) as u64;
        Self::Buffer(bytes.next_multiple_of((bytes.next_power_of_two() / 16).max(16)))
    }
}

pub(super) struct Resource {
    pub name: &'static str,
    pub shape: Shape,
    pub life: Life,
}

/// A name, and which side of a history.
pub(super) type KeptKey = (&'static str, u8);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Life {
    Transient,
    /// `found_in` is the layout of what an earlier frame left, if that is still wanted.
    Kept {
        key: KeptKey,
        stamp: u64,
        found_in: Option<vk::ImageLayout>,
    },
    Readback,
    Window,
}

impl Resource {
    pub fn found_in(&self) -> Option<vk::ImageLayout> {
        if let Life::Kept { found_in, .. } = self.life { found_in } else { None }
    }
}

/// What one frame tells the next about a resource that holds something.
#[derive(Clone, Copy)]
pub(super) struct Kept {
    pub key: KeptKey,
    pub shape: Shape,
    pub stamp: u64,
    pub layout: vk::ImageLayout,
}
