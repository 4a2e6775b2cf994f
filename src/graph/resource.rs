//! Resources, and the handles that name their states.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use crate::gpu::{self, ImageDesc, vk};

pub(super) type ResourceId = usize;

pub(super) type TaskId = usize;

/// One state of a resource: the one that `producer` left, or the one that the frame found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    pub(super) resource: ResourceId,
    pub(super) producer: Option<TaskId>,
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

    /// Whether no task has written one since it was cloned from the other.
    pub fn is_same_state(&self, other: &Self) -> bool {
        self.handle == other.handle
    }
}

/// One state of an array of `T`.
#[derive(Clone)]
pub struct Buffer<T> {
    pub(super) handle: Handle,
    pub(super) element: PhantomData<T>,
}

/// An image or a buffer.
pub trait ResourceKind {
    /// What decides its shape: an image's description, or an array's length.
    type Desc;

    /// What it needs memory for.
    fn shape(desc: Self::Desc) -> Shape;
    /// The state that a handle names.
    fn with_handle(handle: Handle, shape: Shape) -> Self;
}

impl ResourceKind for Image {
    type Desc = ImageDesc;

    fn shape(desc: ImageDesc) -> Shape {
        Shape::Image(desc)
    }

    fn with_handle(handle: Handle, shape: Shape) -> Self {
        let Shape::Image(desc) = shape else { unreachable!("a handle has one type for life") };
        Self { handle, desc }
    }
}

impl<T> ResourceKind for Buffer<T> {
    type Desc = usize;

    fn shape(len: usize) -> Shape {
        Shape::array::<T>(len)
    }

    fn with_handle(handle: Handle, _: Shape) -> Self {
        Self { handle, element: PhantomData }
    }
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
    pub lifetime: Lifetime,
    /// The handle of a persistent one.
    pub owner: Weak<u64>,
    pub import: Option<Arc<Import>>,
    pub has_any_use: bool,
}

pub(super) struct Import {
    pub key: PersistentKey,
    pub shape: Shape,
    pub object: ImportedObject,
}

pub(super) enum ImportedObject {
    Image {
        view: vk::ImageView,
        _image: Box<gpu::Image>,
    },
    Buffer(Arc<gpu::Buffer>),
    /// For graphs that are compiled without a device.
    #[cfg(test)]
    Absent,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PersistentKey {
    pub id: u64,
    /// Which of a history's two.
    pub side: u8,
}

impl PersistentKey {
    pub fn unique() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self { id: NEXT_ID.fetch_add(1, Ordering::Relaxed), side: 0 }
    }
}

/// The same from one frame to the next, so that the buffer is used again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ReadbackKey {
    pub name: &'static str,
    /// Tells apart those of one name, such as those of two views.
    pub number: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lifetime {
    Transient,
    /// `found_in` is the layout of what an earlier frame left, if that is still wanted.
    Persistent {
        key: PersistentKey,
        version: u64,
        found_in: Option<vk::ImageLayout>,
    },
    Imported(PersistentKey),
    Readback(ReadbackKey),
    Window,
}

impl Resource {
    pub fn found_in(&self) -> Option<vk::ImageLayout> {
        match (self.lifetime, self.shape) {
            (Lifetime::Persistent { found_in, .. }, _) => found_in,
            (Lifetime::Imported(_), Shape::Image(_)) => Some(vk::ImageLayout::READ_ONLY_OPTIMAL),
            (Lifetime::Imported(_), Shape::Buffer(_)) => Some(vk::ImageLayout::UNDEFINED),
            _ => None,
        }
    }

    /// The view of an imported image, with a number that nothing else has.
    pub fn imported_view(&self) -> Option<(u64, vk::ImageView)> {
        match self.import.as_deref()? {
            Import { key, object: ImportedObject::Image { view, .. }, .. } => Some((!key.id, *view)),
            _ => None,
        }
    }

    pub fn readback_key(&self) -> Option<ReadbackKey> {
        if let Lifetime::Readback(key) = self.lifetime { Some(key) } else { None }
    }
}

/// What one frame tells the next about a persistent resource that holds something.
#[derive(Clone)]
pub struct Retained {
    pub key: PersistentKey,
    pub owner: Weak<u64>,
    pub name: &'static str,
    pub shape: Shape,
    pub version: u64,
    pub layout: vk::ImageLayout,
}
