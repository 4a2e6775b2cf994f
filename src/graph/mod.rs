//! The render graph: tasks say what they consume and produce, and everything else is derived.
//!
//! A frame is declared into a [`RenderGraph`], which is plain data. [`compile()`] turns that into a
//! [`Plan`] without a device, and an [`Executor`] gives the plan memory, records it on the job pool
//! and submits it.
//!
//! A handle names one state of a resource. Passing `&handle` to a task reads that state, and passing
//! `&mut handle` replaces it with the next. So the borrow checker shows the data flow of a frame.

mod command;
mod compile;
mod execute;
mod import;
mod persistent;
mod readback;
mod reference;
mod report;
mod resource;
mod staging;
mod task;
#[cfg(test)]
mod tests;
mod usage;

use std::marker::PhantomData;

pub use command::{Call, Draw, Faces, Geometry, INSTANCE_BINDING, PipelineId, Vertices};
pub use compile::{Footprint, Options, Plan, compile};
pub use execute::{Executor, FinishedFrame, Submit};
use glam::UVec2;
#[cfg(feature = "internals")]
pub use import::Imported;
pub use persistent::{Cached, History, Persistent};
pub use readback::{Readback, Readbacks};
pub use reference::{Read, Sampled, Stored, Write};
pub use report::{GraphReport, TaskReport};
pub use resource::{Buffer, Fence, Image, Shape};
use resource::{Handle, Life, Resource, Retained};
use rustc_hash::FxHashMap;
use task::RenderTask;
pub use task::Task;

use crate::gpu::{Format, ImageDesc, Queue};
use crate::shader::{GpuType, PipelineKey, Variant, Writer};

/// One frame's resources and tasks.
#[derive(Default)]
pub struct RenderGraph {
    resources: Vec<Resource>,
    tasks: Vec<RenderTask>,
    fences: Vec<&'static str>,
    progress: Progress,
    /// What earlier frames left behind.
    retained: Vec<Retained>,
    releases_unused: bool,
    /// Parameter blocks and other data for the GPU. The token of a hole indexes `references`.
    data: Writer,
    staging: staging::Staging,
    references: Vec<reference::Reference>,
    blocks: Vec<reference::Block>,
    pipelines: Vec<PipelineKey>,
    pipeline_ids: FxHashMap<PipelineKey, PipelineId>,
    /// The first misuse of the API. Compiling reports it, so that declaring needs no `?`.
    misuse: Option<String>,
}

/// How far the GPU has come, in frames counted from 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// This graph's frame. All but the one before it have finished drawing.
    pub frame: u64,
    /// The frames before this one have finished their background work too.
    pub ended: u64,
}

impl RenderGraph {
    /// How far the GPU had come when this graph was started.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// Starts a task. It runs only if something needs what it produces.
    pub fn task(&mut self, name: &'static str, queue: Queue) -> Task<'_> {
        Task::new(self, name, queue)
    }

    /// Adds a task that draws every pixel of an image with a fullscreen program, and returns the image.
    pub fn paint<P: GpuType>(
        &mut self,
        name: &'static str,
        mut target: Image,
        program: impl Into<Variant<P>>,
        params: impl FnOnce(&mut Task) -> P,
    ) -> Image {
        let mut task = self.task(name, Queue::Graphics);
        task.cover(&mut target);
        let params = params(&mut task);
        task.fullscreen(program, params);
        target
    }

    /// A flat image that lasts for this frame, and may share its memory with others.
    pub fn image(&mut self, name: &'static str, format: Format, size: UVec2) -> Image {
        self.image_of(name, ImageDesc::new(format, size))
    }

    /// As [`image`](Self::image), of any shape.
    pub fn image_of(&mut self, name: &'static str, desc: ImageDesc) -> Image {
        Image { handle: self.add(name, Shape::Image(desc), Life::Transient), desc }
    }

    /// An array that lasts for this frame, and may share its memory with others.
    pub fn buffer<T>(&mut self, name: &'static str, len: usize) -> Buffer<T> {
        Buffer { handle: self.add(name, Shape::array::<T>(len), Life::Transient), element: PhantomData }
    }

    /// The swapchain's image, which is presented after its last use.
    pub fn window(&mut self, format: Format, size: UVec2) -> Image {
        let desc = ImageDesc::new(format, size);
        Image { handle: self.add("window", Shape::Image(desc), Life::Window), desc }
    }

    /// Orders tasks that share no resource.
    pub fn fence(&mut self, name: &'static str) -> Fence {
        self.fences.push(name);
        Fence(self.fences.len() - 1)
    }

    /// Every pipeline that the tasks use.
    pub fn pipelines(&self) -> &[PipelineKey] {
        &self.pipelines
    }

    fn add(&mut self, name: &'static str, shape: Shape, life: Life) -> Handle {
        self.resources.push(Resource { name, shape, life, owner: Default::default(), import: None });
        Handle { resource: self.resources.len() - 1, producer: None }
    }
}
