//! One frame's resources and tasks.

use std::marker::PhantomData;

use glam::UVec2;
use rustc_hash::FxHashMap;

use super::command::PipelineId;
use super::render_task::RenderTask;
use super::resource::{Buffer, Fence, Handle, Image, Lifetime, Resource, Retained, Shape};
use super::{reference, staging};
use crate::gpu::{Format, ImageDesc};
use crate::shader::{PipelineKey, Writer};

/// One frame's resources and tasks.
#[derive(Default)]
pub struct RenderGraph {
    pub(super) resources: Vec<Resource>,
    pub(super) tasks: Vec<RenderTask>,
    pub(super) fences: Vec<&'static str>,
    pub(super) progress: Progress,
    /// What earlier frames left behind.
    pub(super) retained: Vec<Retained>,
    /// Each changes a memo, once the graph has been submitted.
    pub(super) memos: Vec<Box<dyn FnOnce() + Send + Sync>>,
    pub(super) releases_unused: bool,
    /// The owners of persistent resources that stay though nothing asks for them.
    pub(super) kept: Vec<u64>,
    pub(super) rewrites_for_background: bool,
    pub(super) view: Option<usize>,
    pub(super) clip_plane: Option<glam::Vec4>,
    pub(super) keeps_heaps: bool,
    /// Parameter blocks and other data for the GPU. The token of a hole indexes `references`.
    pub(super) data: Writer,
    pub(super) staging: staging::Staging,
    pub(super) references: Vec<reference::Reference>,
    pub(super) blocks: Vec<reference::Block>,
    pub(super) pipelines: Vec<PipelineKey>,
    pub(super) prewarm: Vec<PipelineKey>,
    pub(super) pipeline_ids: FxHashMap<PipelineKey, PipelineId>,
    /// The first misuse of the API. Compiling reports it, so that declaring needs no `?`.
    pub(super) misuse: Option<String>,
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

    /// A flat image that lasts for this frame, and may share its memory with others.
    pub fn image(&mut self, name: &'static str, format: Format, size: UVec2) -> Image {
        self.image_of(name, ImageDesc::new(format, size))
    }

    /// As [`image`](Self::image), of any shape.
    pub fn image_of(&mut self, name: &'static str, desc: ImageDesc) -> Image {
        Image { handle: self.add(name, Shape::Image(desc), Lifetime::Transient), desc }
    }

    /// An array that lasts for this frame, and may share its memory with others.
    pub fn buffer<T>(&mut self, name: &'static str, len: usize) -> Buffer<T> {
        Buffer { handle: self.add(name, Shape::array::<T>(len), Lifetime::Transient), element: PhantomData }
    }

    /// The swapchain's image, which is presented after its last use.
    pub fn window(&mut self, format: Format, size: UVec2) -> Image {
        let desc = ImageDesc::new(format, size);
        Image { handle: self.add("window", Shape::Image(desc), Lifetime::Window), desc }
    }

    /// Keeps all the memory that transient resources have had, for a frame that is smaller than the next may be.
    pub fn keep_heaps(&mut self) {
        self.keeps_heaps = true;
    }

    /// The times of the tasks that follow are counted for the view of this number.
    pub fn set_view(&mut self, view: Option<usize>) {
        self.view = view;
    }

    /// From here on, geometry that a task names as [`clipped`](super::Task::clipped) is cut by this plane in clip space.
    pub fn set_clip_plane(&mut self, plane: Option<glam::Vec4>) {
        self.clip_plane = plane;
    }

    /// For tasks among a view's that draw from elsewhere.
    pub fn without_clip_plane<T>(&mut self, declare: impl FnOnce(&mut Self) -> T) -> T {
        let plane = self.clip_plane.take();
        let declared = declare(self);
        self.clip_plane = plane;
        declared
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

    /// Names pipelines that this frame does without, but that the next may need: once it has a history, or when UI appears.
    ///
    /// They are built in the background, so that no frame is skipped for them.
    pub fn prewarm(&mut self, pipelines: impl IntoIterator<Item = PipelineKey>) {
        self.prewarm.extend(pipelines);
    }

    /// All that have been named to [`prewarm`](Self::prewarm).
    pub fn prewarm_pipelines(&self) -> &[PipelineKey] {
        &self.prewarm
    }

    pub(super) fn add(&mut self, name: &'static str, shape: Shape, lifetime: Lifetime) -> Handle {
        self.resources.push(Resource {
            name,
            shape,
            lifetime,
            owner: Default::default(),
            import: None,
            has_any_use: false,
        });
        Handle { resource: self.resources.len() - 1, producer: None }
    }
}
