//! Declaring a task.

use std::marker::PhantomData;

use bytemuck::Pod;
use glam::{UVec2, UVec3, Vec4};
use smallvec::SmallVec;

use super::command::{Command, Draw, Groups, Instances, PipelineId, Vertices};
use super::reference::{Block, ImageUse, Read, Reference, Sampled, Stored, Target, Write};
use super::render_graph::RenderGraph;
use super::render_task::{Access, RenderTask};
use super::resource::{Buffer, Fence, Handle, Image, Lifetime, ResourceId, Shape, TaskId};
use super::staging::Upload;
use super::usage::Usage;
use crate::gpu::{Binding, MAX_PARAMS_BYTES, Queue, SamplerDesc, StructureItems, vk};
use crate::shader::{GpuType, PipelineKey, Variant};

/// The most that Vulkan lets a device demand of a uniform block's offset.
const PARAMS_ALIGNMENT: usize = 256;
/// The least that Vulkan lets a device offer, along each axis of a dispatch.
const MAX_GROUPS: u32 = 65_535;

/// A task that is being declared. It either draws to attachments, or dispatches and copies.
pub struct Task<'graph> {
    graph: &'graph mut RenderGraph,
    id: TaskId,
    /// The last that it has set.
    clip_plane: Option<Vec4>,
}

/// What the task consumes and produces.
impl Task<'_> {
    /// Samples an image, filtered and clamped.
    pub fn sample(&mut self, image: &Image) -> Sampled {
        self.sample_with(image, SamplerDesc::CLAMP)
    }

    /// Reads an image texel by texel, which any format allows.
    pub fn fetch(&mut self, image: &Image) -> Sampled {
        self.sample_with(image, SamplerDesc::FETCH)
    }

    /// Samples an image from a vertex shader, which finds it in `early_2d`.
    pub fn sample_early(&mut self, image: &Image, sampler: SamplerDesc) -> Sampled {
        let image = self.consume(image.handle, Usage::SAMPLE | Usage::EARLY);
        Sampled(self.refer(Target::Image(
            image,
            ImageUse { mip: None, sampler: Some(sampler), binding: Binding::Early },
        )))
    }

    /// Samples an image in any other way.
    pub fn sample_with(&mut self, image: &Image, sampler: SamplerDesc) -> Sampled {
        self.consume(image.handle, Usage::SAMPLE);
        Sampled(self.refer_to_image(image, None, Some(sampler)))
    }

    /// Samples one mip, which an earlier dispatch of this same task may have stored.
    pub fn sample_mip(&mut self, image: &Image, mip: u32) -> Sampled {
        let resource = self.consume(image.handle, Usage::SAMPLE);
        if self.graph.resources[resource].import.is_some() {
            self.misuse("samples one mip of an imported image");
        }
        Sampled(self.refer_to_image(image, Some(mip), Some(SamplerDesc::CLAMP)))
    }

    /// Stores to an image from a shader.
    pub fn store(&mut self, image: &mut Image) -> Stored {
        self.store_mip(image, 0)
    }

    /// Stores to one mip.
    pub fn store_mip(&mut self, image: &mut Image, mip: u32) -> Stored {
        self.produce(&mut image.handle, Usage::WRITE);
        Stored(self.refer_to_image(image, Some(mip), None))
    }

    /// Loads from a flat image and stores to it, through `lib/storage_images.glsl`. Loading needs a state that holds something.
    pub fn load_and_store(&mut self, image: &mut Image) -> Stored {
        let Some(binding) = Binding::of_storage(image.desc) else {
            self.misuse("loads from a storage image that is not flat RGBA16F, R32F or R32UI");
            return Stored::default();
        };
        let image = self.produce(&mut image.handle, Usage::READ | Usage::WRITE);
        Stored(self.refer(Target::Image(image, ImageUse { mip: Some(0), sampler: None, binding })))
    }

    /// Samples only those parts of a persistent image that are known to be finished, so it waits for no other queue.
    ///
    /// Parts that a task of this frame stores take a fence. Those of an earlier frame are finished once
    /// [`RenderGraph::progress`] says so.
    pub fn sample_parts(&mut self, image: &Image, sampler: SamplerDesc) -> Sampled {
        self.consume(image.handle, Usage::PARTS);
        self.sample_with(image, sampler)
    }

    /// Stores to parts of a persistent image that no frame in flight reads. A task that does nothing else runs
    /// in the background: unless a fence says otherwise, no frame waits for it, on the GPU or the CPU.
    pub fn store_parts(&mut self, image: &mut Image, mip: u32) -> Stored {
        self.consume(image.handle, Usage::PARTS);
        self.store_mip(image, mip)
    }

    /// Reads an array from a shader.
    pub fn read<T>(&mut self, buffer: &Buffer<T>) -> Read<T> {
        let buffer = self.consume(buffer.handle, Usage::READ);
        Read(self.refer(Target::Address(buffer)), PhantomData)
    }

    /// Writes an array from a shader.
    pub fn write<T>(&mut self, buffer: &mut Buffer<T>) -> Write<T> {
        let buffer = self.produce(&mut buffer.handle, Usage::WRITE);
        Write(self.refer(Target::Address(buffer)), PhantomData)
    }

    /// Writes an array as bare words, for a shader that serves arrays of any type.
    pub fn write_words<T>(&mut self, buffer: &mut Buffer<T>) -> Write<u32> {
        Write(self.write(buffer).0, PhantomData)
    }

    /// Reads an array as a vertex stream of a [`Draw`].
    pub fn vertices<T>(&mut self, buffer: &Buffer<T>) -> Vertices {
        Vertices(self.consume(buffer.handle, Usage::VERTICES))
    }

    /// Traces rays through the acceleration structure that lies in a buffer.
    pub fn trace(&mut self, memory: &Buffer<u8>) {
        self.consume(memory.handle, Usage::TRACE);
    }

    /// Reads values from the CPU.
    pub fn upload<T: Pod>(&mut self, values: &[T]) -> Read<T> {
        let place = self.stage(values);
        Read(self.refer(Target::Data(place)), PhantomData)
    }

    /// Draws to a colour image, or to several in the order of the calls. One that holds nothing yet is cleared to transparent black.
    pub fn color(&mut self, image: &mut Image) {
        self.produce(&mut image.handle, Usage::COLOR);
    }

    /// Draws to every pixel of a colour image, which is therefore neither loaded nor cleared.
    pub fn overwrite_color(&mut self, image: &mut Image) {
        self.produce(&mut image.handle, Usage::COLOR | Usage::OVERWRITE);
    }

    /// Tests and writes depth. An image that holds nothing yet is cleared to the far plane.
    pub fn depth(&mut self, image: &mut Image) {
        self.produce(&mut image.handle, Usage::DEPTH);
    }

    /// Tests depth without writing it.
    pub fn depth_test(&mut self, image: &Image) {
        self.consume(image.handle, Usage::DEPTH_TEST);
    }

    /// Draws to this layer, or face, of its attachments. With `clears` the layer starts afresh, as one that holds nothing must.
    pub fn layer(&mut self, layer: u32, clears: bool) {
        (self.declared().layer, self.declared().clears_layer) = (layer, clears);
    }

    /// Starts only after every task that signals the fence has ended.
    pub fn wait(&mut self, fence: &Fence) {
        self.declared().waits.push(fence.0);
    }

    /// Signals the fence when it ends.
    pub fn signal(&mut self, fence: &Fence) {
        self.declared().signals.push(fence.0);
    }

    /// Among the tasks that could go next, the lowest order is submitted first. The default is 0.
    pub fn order(&mut self, order: i32) {
        self.declared().order = order;
    }
}

/// What the task does. A dispatch sees what the task's earlier dispatches wrote.
impl Task<'_> {
    /// Runs at least `threads` invocations of a compute shader.
    pub fn dispatch<P: GpuType>(&mut self, program: impl Into<Variant<P>>, params: P, threads: UVec3) {
        let key = program.into().key;
        let Some(group) = key.group() else { return self.misuse("dispatches a program that draws") };
        let groups = (threads + group - 1) / group;
        if groups.max_element() > MAX_GROUPS {
            self.misuse("dispatches more than 65,535 workgroups along one axis");
        }
        self.push_dispatch(key, &params, Groups::Direct(groups));
    }

    /// Builds an acceleration structure, which lies in a buffer, from items at the start of another.
    pub fn build_structure<T>(
        &mut self,
        (target, memory): (vk::AccelerationStructureKHR, &mut Buffer<u8>),
        (items, from): (StructureItems, &Buffer<T>),
        scratch: &mut Buffer<u8>,
    ) {
        self.produce(&mut memory.handle, Usage::BUILD);
        let (from, scratch) =
            (self.consume(from.handle, Usage::BUILD_FROM), self.produce(&mut scratch.handle, Usage::BUILD));
        self.declared().commands.push(Command::Build { target, items, from, scratch });
    }

    /// Runs as many workgroups as an element of an array says. The shader that wrote it keeps each axis within 65,535.
    pub fn dispatch_indirect<P: GpuType>(
        &mut self,
        program: impl Into<Variant<P>>,
        params: P,
        groups: &Buffer<UVec3>,
        index: u32,
    ) {
        let (key, offset) = (program.into().key, u64::from(index) * size_of::<UVec3>() as u64);
        let buffer = self.consume(groups.handle, Usage::INDIRECT);
        if key.group().is_none() {
            self.misuse("dispatches a program that draws");
        } else if !matches!(self.graph.resources[buffer].shape, Shape::Buffer(bytes) if offset + size_of::<UVec3>() as u64 <= bytes)
        {
            self.misuse("reads its workgroups from beyond their array");
        }
        self.push_dispatch(key, &params, Groups::Indirect(buffer, offset));
    }

    /// The draws that follow go to this part of the attachments, which with `clears` starts afresh.
    pub fn tile(&mut self, corner: UVec2, size: UVec2, clears: bool) {
        self.declared().commands.push(Command::Tile { corner, size, clears });
    }

    /// Draws one triangle over all of the attachments.
    pub fn fullscreen<P: GpuType>(&mut self, program: impl Into<Variant<P>>, params: P) {
        self.generate(program, params, 3);
    }

    /// Draws triangles that the vertex shader makes from `gl_VertexIndex` alone.
    pub fn generate<P: GpuType>(&mut self, program: impl Into<Variant<P>>, params: P, vertices: u32) {
        let command = Command::Generate {
            pipeline: self.pipeline(program.into().key),
            params: self.block(&params),
            vertices,
        };
        self.declared().commands.push(command);
    }

    /// The form of a pipeline that draws geometry within the graph's clip plane, if it has one.
    pub fn clipped(&mut self, key: PipelineKey) -> PipelineKey {
        let Some(plane) = self.graph.clip_plane else { return key };
        if self.clip_plane.replace(plane) != Some(plane) {
            self.declared().commands.push(Command::ClipPlane(plane));
        }
        key.clipped()
    }

    /// As [`RenderGraph::set_clip_plane`].
    pub fn set_clip_plane(&mut self, plane: Option<Vec4>) {
        self.graph.clip_plane = plane;
    }

    /// As [`generate`](Self::generate), for geometry in the world.
    pub fn generate_clipped<P: GpuType>(&mut self, program: impl Into<Variant<P>>, params: P, vertices: u32) {
        let mut variant = program.into();
        variant.key = self.clipped(variant.key);
        self.generate(variant, params, vertices);
    }

    /// A pipeline for a [`Draw`] to the attachments that have been declared.
    pub fn pipeline(&mut self, key: PipelineKey) -> PipelineId {
        let target =
            self.graph.tasks[self.id].accesses.iter().find(|access| access.usage.contains(Usage::COLOR));
        let format = target.and_then(|target| match self.graph.resources[target.found.resource].shape {
            Shape::Image(desc) => Some(desc.format),
            Shape::Buffer(_) => None,
        });
        self.request(key.drawing_to(format))
    }

    /// Makes direct draws, of instances from the CPU.
    pub fn draw<I: Pod>(&mut self, params: &impl GpuType, instances: &[I], draws: Vec<Draw>) {
        let instances = Instances::Data(self.append(instances));
        let command = Command::Draws { params: self.block(params), instances, draws };
        self.declared().commands.push(command);
    }

    /// Makes indirect draws. The buffers hold the instances, the draws' arguments and their counts.
    pub fn draw_indirect<I, D>(
        &mut self,
        params: &impl GpuType,
        (stream, arguments, counts): (&Buffer<I>, &Buffer<D>, &Buffer<u32>),
        draws: Vec<Draw>,
    ) {
        let instances = Instances::Culled {
            stream: self.consume(stream.handle, Usage::VERTICES),
            draws: self.consume(arguments.handle, Usage::INDIRECT),
            counts: self.consume(counts.handle, Usage::INDIRECT),
        };
        let command = Command::Draws { params: self.block(params), instances, draws };
        self.declared().commands.push(command);
    }

    /// Copies values from the CPU to the start of an array.
    pub fn fill<T: Pod>(&mut self, buffer: &mut Buffer<T>, values: &[T]) {
        self.fill_at(buffer, 0, values);
    }

    /// The same from some element on.
    pub fn fill_at<T: Pod>(&mut self, buffer: &mut Buffer<T>, first: usize, values: &[T]) {
        let to = self.produce(&mut buffer.handle, Usage::COPY_TO);
        if !values.is_empty() {
            let (bytes, offset) = (size_of_val(values), first * size_of::<T>());
            let command = Command::Fill { from: self.stage(values), bytes, to, offset };
            self.declared().commands.push(command);
        }
    }

    /// Copies so many elements from the start of one array to that of another.
    pub fn copy_buffer<T>(&mut self, from: &Buffer<T>, to: &mut Buffer<T>, len: usize) {
        let (from, to) =
            (self.consume(from.handle, Usage::COPY_FROM), self.produce(&mut to.handle, Usage::COPY_TO));
        self.declared().commands.push(Command::CopyBuffer { from, to, bytes: len * size_of::<T>() });
    }

    /// Sets every byte of an array to zero.
    pub fn zero<T>(&mut self, buffer: &mut Buffer<T>) {
        let to = self.produce(&mut buffer.handle, Usage::COPY_TO);
        self.declared().commands.push(Command::Zero { to });
    }

    /// Copies the first mip of an image, tightly packed.
    pub fn copy(&mut self, image: &Image, buffer: &mut Buffer<u8>) {
        let from = self.consume(image.handle, Usage::COPY_FROM);
        let to = self.produce(&mut buffer.handle, Usage::COPY_TO);
        self.declared().commands.push(Command::CopyImage { from, to });
    }
}

impl<'graph> Task<'graph> {
    pub(super) fn new(graph: &'graph mut RenderGraph, name: &'static str, queue: Queue) -> Self {
        let (accesses, waits, signals, commands) = Default::default();
        graph.tasks.push(RenderTask {
            name,
            queue,
            order: 0,
            view: graph.view,
            accesses,
            waits,
            signals,
            commands,
            layer: 0,
            clears_layer: false,
            divides: false,
        });
        Self { id: graph.tasks.len() - 1, graph, clip_plane: None }
    }

    pub(super) fn declared(&mut self) -> &mut RenderTask {
        &mut self.graph.tasks[self.id]
    }

    fn misuse(&mut self, what: &str) {
        let name = self.declared().name;
        self.graph.misuse.get_or_insert(format!("task '{name}' {what}"));
    }

    fn push_dispatch(&mut self, key: PipelineKey, params: &impl GpuType, groups: Groups) {
        let command = Command::Dispatch { pipeline: self.request(key), params: self.block(params), groups };
        self.declared().commands.push(command);
    }

    pub(super) fn consume(&mut self, found: Handle, usage: Usage) -> ResourceId {
        let resource = &self.graph.resources[found.resource];
        if let (Lifetime::Imported(_), Shape::Image(_)) = (resource.lifetime, resource.shape)
            && !(Usage::SAMPLE | Usage::EARLY).contains(usage)
        {
            self.misuse(&format!("does more than sample the imported image '{}'", resource.name));
        }
        let own = found.producer == Some(self.id);
        let accesses = &mut self.declared().accesses;
        match accesses.iter_mut().find(|known| known.found.resource == found.resource) {
            Some(known) if own || known.found == found => known.usage |= usage,
            Some(_) => {
                self.misuse(&format!("uses two states of '{}'", self.graph.resources[found.resource].name))
            }
            None => accesses.push(Access { found, usage }),
        }
        found.resource
    }

    fn produce(&mut self, handle: &mut Handle, usage: Usage) -> ResourceId {
        self.consume(*handle, usage);
        handle.producer = Some(self.id);
        handle.resource
    }

    fn refer(&mut self, target: Target) -> Option<u32> {
        self.graph.references.push(Reference { task: self.id, target });
        Some(self.graph.references.len() as u32 - 1)
    }

    fn refer_to_image(
        &mut self,
        image: &Image,
        mip: Option<u32>,
        sampler: Option<SamplerDesc>,
    ) -> Option<u32> {
        self.refer(Target::Image(
            image.handle.resource,
            ImageUse { mip, sampler, binding: Binding::of(image.desc, sampler) },
        ))
    }

    fn request(&mut self, key: PipelineKey) -> PipelineId {
        let RenderGraph { pipelines, pipeline_ids, .. } = self.graph;
        *pipeline_ids.entry(key).or_insert_with(|| {
            pipelines.push(key);
            PipelineId(pipelines.len() - 1)
        })
    }

    pub(super) fn stage<T: Pod>(&mut self, values: &[T]) -> Upload {
        let staged = self.graph.staging.put(bytemuck::cast_slice(values));
        staged.unwrap_or_else(|| Upload::Gathered(self.append(values)))
    }

    fn append<T: Pod>(&mut self, values: &[T]) -> usize {
        let offset = self.graph.data.align(16);
        self.graph.data.bytes.extend_from_slice(bytemuck::cast_slice(values));
        offset
    }

    /// Writes parameters, and numbers the images among them.
    fn block(&mut self, params: &impl GpuType) -> usize {
        let RenderGraph { data, references, blocks, .. } = self.graph;
        let (offset, first_hole) = (data.align(PARAMS_ALIGNMENT), data.holes.len());
        data.put(params);
        let (mut images, mut counts, mut borrowed) = (SmallVec::new(), [0u32; Binding::ALL.len()], false);
        for &(hole, token) in &data.holes[first_hole..] {
            let Reference { task, target } = references[token as usize];
            borrowed |= task != self.id;
            if let Target::Image(image, how) = target {
                let count = &mut counts[how.binding as usize];
                data.bytes[hole..][..4].copy_from_slice(&count.to_ne_bytes());
                *count += 1;
                images.push((image, how));
            }
        }
        blocks.push(Block { task: self.id, offset: offset as u32, images });
        if data.bytes.len() - offset > MAX_PARAMS_BYTES as usize
            || Binding::ALL.iter().any(|&binding| counts[binding as usize] > binding.capacity())
        {
            self.misuse("has more parameters or images than one command can take");
        } else if borrowed {
            self.misuse("uses an access that another task declared");
        }
        self.graph.blocks.len() - 1
    }
}

impl RenderGraph {
    /// Starts a task. It runs only if something needs what it produces.
    pub fn task(&mut self, name: &'static str, queue: Queue) -> Task<'_> {
        Task::new(self, name, queue)
    }

    /// Adds a task that draws every pixel of an image with a fullscreen program, and returns the image.
    pub fn fullscreen_pass<P: GpuType>(
        &mut self,
        name: &'static str,
        mut target: Image,
        program: impl Into<Variant<P>>,
        params: impl FnOnce(&mut Task) -> P,
    ) -> Image {
        let mut task = self.task(name, Queue::Graphics);
        task.overwrite_color(&mut target);
        let params = params(&mut task);
        task.fullscreen(program, params);
        target
    }
}
