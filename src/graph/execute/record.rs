//! Turns the jobs of a plan into Vulkan commands.

use std::ops::Range;

use glam::UVec2;
use smallvec::SmallVec;

use super::resources::{Bound, LayerViews};
use super::slot::Slot;
use crate::Result;
use crate::gpu::vk::{
    self, AccessFlags2 as Access, PipelineBindPoint as BindPoint, PipelineStageFlags2 as Stages,
};
use crate::gpu::{CommandPool, Commands, ImageDesc};
use crate::gpu::{TexelBox, TexelSource};
use crate::graph::command::Texels;
use crate::graph::command::{Call, Command, Draw, Groups, INSTANCE_BINDING, Instances};
use crate::graph::compile::{Barrier, Job, Plan};
use crate::graph::render_graph::RenderGraph;
use crate::graph::render_task::{self, RenderTask};
use crate::graph::resource::Shape;
use crate::graph::usage::{Scope, Usage};
use crate::jobs::worker_index;

/// All that a recording job reads. Every thread shares one.
pub struct Recorder<'a> {
    pub graph: &'a RenderGraph,
    pub plan: &'a Plan,
    pub bound: &'a [Bound],
    pub layer_views: &'a LayerViews,
    pub pipelines: &'a [vk::Pipeline],
    /// The images of each parameter block.
    pub sets: &'a [vk::DescriptorSet],
    pub slot: &'a Slot,
}

impl Recorder<'_> {
    /// Records whole steps into one command buffer.
    pub fn steps(&self, hw_queue: usize, jobs: &[Job]) -> Result<vk::CommandBuffer> {
        let whole = |commands: &Commands, job: &Job| {
            self.step(commands, job.step, Default::default(), |task| self.job(commands, task, job))
        };
        self.with_pool(hw_queue, |pool| {
            pool.record(|commands| jobs.iter().for_each(|job| whole(commands, job)))
        })
    }

    /// Records a part of a step's draws into a secondary command buffer.
    pub fn part(&self, hw_queue: usize, job: &Job) -> Result<vk::CommandBuffer> {
        let task = &self.graph.tasks[self.plan.steps[job.step].task];
        puffin::profile_scope!("record task", task.name);
        let formats = |usage| {
            self.attachments(task).filter(move |it| it.0.usage.intersects(usage)).map(|it| it.1.format)
        };
        let colors: SmallVec<[_; 4]> = formats(Usage::COLOR).collect();
        let depth = formats(Usage::DEPTH | Usage::DEPTH_TEST).next().unwrap_or_default();
        self.with_pool(hw_queue, |pool| {
            pool.record_draws(&colors, depth, |commands| self.job(commands, task, job))
        })
    }

    /// Records the step around its parts. They run in one render pass, so a tiled GPU keeps its tiles.
    pub fn join(
        &self,
        hw_queue: usize,
        step: usize,
        parts: &[vk::CommandBuffer],
    ) -> Result<vk::CommandBuffer> {
        let flags = vk::RenderingFlags::CONTENTS_SECONDARY_COMMAND_BUFFERS;
        self.with_pool(hw_queue, |pool| {
            pool.record(|commands| self.step(commands, step, flags, |_| commands.execute(parts)))
        })
    }

    fn job(&self, commands: &Commands, task: &RenderTask, job: &Job) {
        let record = || match task.is_raster() {
            true => self.raster(commands, task, job.draws.clone()),
            false => self.compute_and_copy(commands, task),
        };
        match self.slot.statistics.as_ref().filter(|_| task.runs_shaders()) {
            Some(statistics) => statistics.count(commands, job.number, task.is_raster(), record),
            None => record(),
        }
    }

    /// Each worker has a pool of its own.
    fn with_pool<T>(&self, hw_queue: usize, body: impl FnOnce(&mut CommandPool) -> Result<T>) -> Result<T> {
        match &mut *self.slot.pools[worker_index() % self.slot.pools.len()][hw_queue].lock() {
            Some(pool) => body(pool),
            empty => body(empty.insert(CommandPool::new(&self.slot.device, hw_queue)?)),
        }
    }

    fn step(
        &self,
        commands: &Commands,
        index: usize,
        flags: vk::RenderingFlags,
        record: impl FnOnce(&RenderTask),
    ) {
        let step = &self.plan.steps[index];
        let task = &self.graph.tasks[step.task];
        puffin::profile_scope!("record task", task.name);
        commands.begin_label(task.name);
        if step.fenced {
            let everything = Scope::new(Stages::ALL_COMMANDS, Access::MEMORY_READ | Access::MEMORY_WRITE);
            commands.barrier(&[memory_barrier(everything, everything)], &[]);
        }
        self.slot.timestamps().inspect(|clock| clock.write(commands, step.hw_queue, 2 * index as u32));
        self.barriers(commands, &self.plan.barriers[step.before.clone()]);
        if task.is_raster() {
            self.begin_rendering(commands, task, index, flags);
            record(task);
            commands.end_rendering();
        } else {
            record(task);
        }
        self.barriers(commands, &self.plan.barriers[step.after.clone()]);
        self.slot.timestamps().inspect(|clock| clock.write(commands, step.hw_queue, 2 * index as u32 + 1));
        commands.end_label();
    }

    /// One call for them all. Only a change of layout needs a barrier of its own.
    fn barriers(&self, commands: &Commands, barriers: &[Barrier]) {
        let (mut from, mut to) = Default::default();
        let mut images = SmallVec::<[_; 8]>::new();
        for barrier in barriers {
            let [old, new] = barrier.layouts;
            // What held an image's memory before was another resource, which its barrier would miss.
            if old == new || (old == vk::ImageLayout::UNDEFINED && !barrier.from.access.is_empty()) {
                (from, to) = (barrier.from.with(from), barrier.to.with(to));
            }
            if let (true, Shape::Image(desc)) = (old != new, self.graph.resources[barrier.resource].shape) {
                images.push(vk::ImageMemoryBarrier2 {
                    src_stage_mask: barrier.from.stages,
                    src_access_mask: barrier.from.access,
                    dst_stage_mask: barrier.to.stages,
                    dst_access_mask: barrier.to.access,
                    old_layout: old,
                    new_layout: new,
                    src_queue_family_index: vk::QUEUE_FAMILY_IGNORED,
                    dst_queue_family_index: vk::QUEUE_FAMILY_IGNORED,
                    image: self.bound[barrier.resource].image,
                    subresource_range: desc.whole(),
                    ..Default::default()
                });
            }
        }
        let global = (from != Scope::default()).then(|| memory_barrier(from, to));
        commands.barrier(global.as_slice(), &images);
    }

    fn bind_params(&self, commands: &Commands, point: BindPoint, block: usize) {
        commands.bind_params(point, &self.slot.data, self.graph.blocks[block].offset, self.sets[block]);
    }

    fn compute_and_copy(&self, commands: &Commands, task: &RenderTask) {
        for (index, command) in task.commands.iter().enumerate() {
            if index > 0 {
                let (from, to) = (own_scope(&task.commands[index - 1]), own_scope(command));
                commands.barrier(&[memory_barrier(from, to)], &[]);
            }
            match *command {
                Command::Dispatch { pipeline, params, groups } => {
                    commands.bind_pipeline(BindPoint::COMPUTE, self.pipelines[pipeline.0]);
                    self.bind_params(commands, BindPoint::COMPUTE, params);
                    match groups {
                        Groups::Direct(groups) => commands.dispatch(groups),
                        Groups::Indirect(buffer, offset) => {
                            commands.dispatch_indirect(self.bound[buffer].buffer, offset)
                        }
                    }
                }
                Command::Fill { from, bytes, to, offset } => {
                    let (source, src_offset) = self.slot.find(from);
                    let region = vk::BufferCopy { src_offset, dst_offset: offset as u64, size: bytes as u64 };
                    commands.copy_buffer(source.raw(), self.bound[to].buffer, &[region]);
                }
                Command::Build { target, items, from, scratch } => commands.build_structure(
                    target,
                    items,
                    self.bound[from].address,
                    self.bound[scratch].address,
                ),
                Command::CopyBuffer { from, to, bytes } => {
                    let region = vk::BufferCopy::default().size(bytes as u64);
                    commands.copy_buffer(self.bound[from].buffer, self.bound[to].buffer, &[region]);
                }
                Command::Rewrite { to, from } => {
                    commands.rewrite_texture(to, self.texel_source(task, from, to.desc.size))
                }
                Command::Zero { to } => commands.zero(self.bound[to].buffer),
                Command::CopyImage { from, to } => {
                    let Shape::Image(desc) = self.graph.resources[from].shape else { continue };
                    let layout = task.usage_of(from).layout();
                    commands.copy_from_image(
                        self.bound[from].image,
                        layout,
                        self.bound[to].buffer,
                        desc.copy_region(0, 0),
                    );
                }
                Command::Generate { .. }
                | Command::Draws { .. }
                | Command::Tile { .. }
                | Command::ClipPlane(_) => {
                    unreachable!("compiling refuses this")
                }
            }
        }
    }

    /// For a texture of this size.
    fn texel_source(&self, task: &RenderTask, texels: Texels, size: UVec2) -> TexelSource {
        match texels {
            Texels::Upload(upload, part) => {
                let (buffer, offset) = self.slot.find(upload);
                TexelSource::Buffer(buffer.raw(), offset, part)
            }
            Texels::Buffer(from) => TexelSource::Buffer(self.bound[from].buffer, 0, TexelBox::whole(size)),
            Texels::Image(from) => {
                let size =
                    if let Shape::Image(desc) = self.graph.resources[from].shape { desc.size } else { size };
                TexelSource::Image(self.bound[from].image, task.usage_of(from).layout(), size)
            }
        }
    }

    fn attachments(&self, task: &RenderTask) -> impl Iterator<Item = (render_task::Access, ImageDesc)> {
        task.accesses.iter().filter_map(|&access| match self.graph.resources[access.found.resource].shape {
            Shape::Image(desc) if access.usage.intersects(Usage::ATTACHMENT) => Some((access, desc)),
            _ => None,
        })
    }

    fn area(&self, task: &RenderTask) -> UVec2 {
        self.attachments(task).map(|(_, desc)| desc.size).fold(UVec2::MAX, UVec2::min)
    }

    fn begin_rendering(
        &self,
        commands: &Commands,
        task: &RenderTask,
        step: usize,
        flags: vk::RenderingFlags,
    ) {
        let (mut colors, mut depth) = (SmallVec::<[_; 4]>::new(), None);
        for (access, _) in self.attachments(task) {
            let (id, usage) = (access.found.resource, access.usage);
            let resource = &self.graph.resources[id];
            let load = match access.found.producer.is_some() || resource.found_in().is_some() {
                _ if usage.contains(Usage::OVERWRITE) => vk::AttachmentLoadOp::DONT_CARE,
                _ if task.clears_layer && usage.writes() => vk::AttachmentLoadOp::CLEAR,
                true => vk::AttachmentLoadOp::LOAD,
                // The default value is zero, which is both transparent black and the far plane.
                false => vk::AttachmentLoadOp::CLEAR,
            };
            let store = match self.plan.stores(self.graph, step, id) {
                _ if !usage.writes() => vk::AttachmentStoreOp::NONE,
                true => vk::AttachmentStoreOp::STORE,
                false => vk::AttachmentStoreOp::DONT_CARE,
            };
            let layer_view = self.layer_views.get(&(self.plan.steps[step].task, id));
            let info = vk::RenderingAttachmentInfo::default()
                .image_view(layer_view.copied().unwrap_or(self.bound[id].attachment))
                .image_layout(usage.layout())
                .load_op(load)
                .store_op(store);
            if usage.contains(Usage::COLOR) {
                colors.push(info);
            } else {
                depth = Some(info);
            }
        }
        commands.begin_rendering(self.area(task), &colors, depth.as_ref(), flags);
    }

    /// Records the task's draws whose running numbers are in `part`.
    fn raster(&self, commands: &Commands, task: &RenderTask, part: Range<usize>) {
        commands.set_area(UVec2::ZERO, self.area(task));
        let mut passed = 0;
        for command in &task.commands {
            let count = command.draw_count();
            let local = |number: usize| number.saturating_sub(passed).min(count);
            let range = local(part.start)..local(part.end);
            passed += count;
            match command {
                // Every part needs the viewport, but only one clears.
                Command::Tile { corner, size, clears } => {
                    commands.set_area(*corner, *size);
                    for (_, desc) in self.attachments(task).filter(|_| *clears && !range.is_empty()) {
                        commands.clear(desc, *corner, *size);
                    }
                }
                Command::ClipPlane(plane) => commands.set_clip_plane(*plane),
                _ if range.is_empty() => {}
                Command::Generate { pipeline, params, vertices } => {
                    commands.bind_pipeline(BindPoint::GRAPHICS, self.pipelines[pipeline.0]);
                    self.bind_params(commands, BindPoint::GRAPHICS, *params);
                    commands.set_faces(vk::CullModeFlags::NONE, vk::FrontFace::COUNTER_CLOCKWISE);
                    commands.draw_vertices(*vertices);
                }
                Command::Draws { params, instances, draws } => {
                    self.bind_params(commands, BindPoint::GRAPHICS, *params);
                    self.draws(commands, *instances, &draws[range]);
                }
                _ => unreachable!("only draws are counted"),
            }
        }
    }

    fn draws(&self, commands: &Commands, instances: Instances, draws: &[Draw]) {
        match instances {
            Instances::Data(offset) => {
                commands.bind_vertices(INSTANCE_BINDING, self.slot.data.buffer.raw(), offset as u64)
            }
            Instances::Culled { stream, .. } => {
                commands.bind_vertices(INSTANCE_BINDING, self.bound[stream].buffer, 0)
            }
        }
        let mut last: Option<&Draw> = None;
        for draw in draws {
            if last.is_none_or(|last| last.pipeline != draw.pipeline) {
                commands.bind_pipeline(BindPoint::GRAPHICS, self.pipelines[draw.pipeline.0]);
            }
            if last.is_none_or(|last| last.faces != draw.faces) {
                let front = if draw.faces.mirrored {
                    vk::FrontFace::CLOCKWISE
                } else {
                    vk::FrontFace::COUNTER_CLOCKWISE
                };
                commands.set_faces(draw.faces.cull, front);
            }
            if last.is_none_or(|last| last.geometry != draw.geometry) {
                commands.bind_indices(draw.geometry.buffer, 0, draw.geometry.index_type);
                let own = draw.geometry.streams.map(|offset| (draw.geometry.buffer, offset));
                let streams =
                    draw.geometry.replaced.map_or(own, |all| all.map(|it| (self.bound[it.0].buffer, 0)));
                for (binding, (buffer, offset)) in (INSTANCE_BINDING + 1..).zip(streams) {
                    commands.bind_vertices(binding, buffer, offset);
                }
            }
            match (draw.call, instances) {
                (Call::Direct(arguments), _) => commands.draw(&arguments),
                (Call::Indirect { first, maximum, count_at }, Instances::Culled { draws, counts, .. }) => {
                    let first = u64::from(first) * size_of::<vk::DrawIndexedIndirectCommand>() as u64;
                    let count = (self.bound[counts].buffer, u64::from(count_at) * 4);
                    commands.draw_indirect((self.bound[draws].buffer, first), count, maximum);
                }
                (Call::Indirect { .. }, Instances::Data(_)) => {
                    unreachable!("indirect draws come with their buffers")
                }
            }
            last = Some(draw);
        }
    }
}

/// Everything that one dispatch or copy may do.
fn own_scope(command: &Command) -> Scope {
    match command {
        Command::Dispatch { groups: Groups::Indirect(..), .. } => {
            (Usage::SAMPLE | Usage::WRITE | Usage::INDIRECT).scope(false)
        }
        Command::Dispatch { .. } => (Usage::SAMPLE | Usage::WRITE).scope(false),
        Command::Build { .. } => (Usage::BUILD | Usage::BUILD_FROM).scope(false),
        _ => (Usage::COPY_FROM | Usage::COPY_TO).scope(false),
    }
}

fn memory_barrier(from: Scope, to: Scope) -> vk::MemoryBarrier2<'static> {
    vk::MemoryBarrier2::default()
        .src_stage_mask(from.stages)
        .src_access_mask(from.access)
        .dst_stage_mask(to.stages)
        .dst_access_mask(to.access)
}
