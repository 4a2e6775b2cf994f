//! Adds the custom tasks of each point of a frame.

use glam::UVec2;

use super::instances::{self, Feed};
use super::resources::{self, Held, State};
use super::shaders::{NORMALS, NormalsParams, TaskParams, variant};
use crate::gpu::{Queue, SamplerDesc};
use crate::gpu_scene::{GpuScene, LiveExtension, WindConstants};
use crate::graph::{Fence, Image, Readback, RenderGraph, Task};
use crate::render::common::tables::Tables;
use crate::render::common::{HDR_FORMAT, SceneTextures, VELOCITY_FORMAT, ViewContext, Viewpoint, textures};
use crate::world::ExtensionHandle;
use crate::world::extension::{BoundTask, Resource, Slot, Source, TaskPoint, ViewImage, Work};

/// A longer pause is no step of a simulation.
const LONGEST_STEP_S: f64 = 0.25;

/// One extension, part of the way through a frame.
struct Running<'a> {
    extension: &'a LiveExtension,
    held: Vec<Option<Held>>,
    /// Each with whether a task has waited for it, after which a signal starts another.
    fences: Vec<(&'static str, Fence, bool)>,
}

pub struct ExtensionPasses<'a> {
    scene: &'a GpuScene,
    all: Vec<Running<'a>>,
    /// Only a picture's frame does, so that one which settles takes no step.
    runs_tasks: bool,
}

impl<'a> ExtensionPasses<'a> {
    /// Uploads what the game has written to their buffers.
    pub fn new(graph: &mut RenderGraph, scene: &'a GpuScene, runs_tasks: bool) -> Self {
        let start = |extension| Running {
            extension,
            held: resources::of_frame(graph, extension, runs_tasks),
            fences: Vec::new(),
        };
        Self { scene, all: scene.extensions.all.iter().map(start).collect(), runs_tasks }
    }

    /// The tasks of [`TaskPoint::FrameStart`], and the instances that follow their buffers.
    pub fn start_frame(&mut self, graph: &mut RenderGraph, lead: &Viewpoint, tables: &mut Tables) {
        self.run(graph, TaskPoint::FrameStart, lead, None);
        let mut feeds = Vec::new();
        for Running { extension, held, .. } in self.all.iter().filter(|it| it.extension.is_ready) {
            for fed in &extension.batches {
                let Some(Held { now: State::Buffer(places), .. }) = &held[fed.resource] else { continue };
                feeds.push(Feed { batch: fed.batch, places, shown_rows: &fed.earlier_rows });
            }
        }
        instances::feed(graph, self.scene, &feeds, self.runs_tasks, tables);
    }

    /// The tasks of one of a view's points, which must come in their order.
    pub fn in_view(
        &mut self,
        graph: &mut RenderGraph,
        point: TaskPoint,
        view: &ViewContext,
        textures: &mut SceneTextures,
    ) {
        let enters = self.runs_tasks && point == TaskPoint::AfterDepth;
        for Running { extension, held, .. } in
            self.all.iter_mut().filter(|it| enters && it.extension.is_ready)
        {
            resources::enter_view(graph, extension, view, held);
        }
        self.run(graph, point, view, Some(textures));
    }

    /// The tasks of [`TaskPoint::FrameEnd`]. Returns a ticket for each of the buffers that exists.
    pub fn end_frame(
        mut self,
        graph: &mut RenderGraph,
        lead: &Viewpoint,
        reads: &[(ExtensionHandle, &str)],
    ) -> Vec<Option<Readback<u8>>> {
        self.run(graph, TaskPoint::FrameEnd, lead, None);
        let read = |&(handle, name): &(ExtensionHandle, &str)| {
            let Running { extension, held, .. } = self.all.iter().find(|it| it.extension.handle == handle)?;
            let Held { now: State::Buffer(buffer), .. } = held[extension.desc.find(name)?].as_ref()? else {
                return None;
            };
            let bytes = extension.desc.buffer_bytes(name)?;
            let (mut copy, ticket) = graph.readback("buffer readback", bytes);
            graph.task("read buffer", Queue::Graphics).copy_buffer(buffer, &mut copy, bytes);
            Some(ticket)
        };
        reads.iter().map(read).collect()
    }

    fn run(
        &mut self,
        graph: &mut RenderGraph,
        point: TaskPoint,
        view: &Viewpoint,
        mut textures: Option<&mut SceneTextures>,
    ) {
        for running in &mut self.all {
            let (extension, is_seen) =
                (running.extension, |layers: u32| !point.is_in_view() || layers & view.layers != 0);
            for bound in extension
                .tasks
                .iter()
                .filter(|it| self.runs_tasks && extension.is_ready && it.task.at == point)
            {
                if is_seen(bound.task.layers) {
                    running.add_task(graph, self.scene, bound, view, textures.as_deref_mut());
                }
            }
            running.write_outputs(graph, self.scene);
        }
    }
}

impl Running<'_> {
    fn add_task(
        &mut self,
        graph: &mut RenderGraph,
        scene: &GpuScene,
        bound: &BoundTask,
        view: &Viewpoint,
        mut textures: Option<&mut SceneTextures>,
    ) {
        let (name, work) = (bound.task.name, bound.task.work);
        let mut states = Vec::from_iter(
            bound.bindings.iter().map(|it| self.state(graph, it.0, view, textures.as_deref())),
        );
        let target = bound
            .target
            .and_then(|(source, _)| Some((source, self.image(graph, source, view, textures.as_deref())?)));
        let (work_size, mut target) = match work {
            Work::Compute(threads) => (threads, None),
            _ => (
                target.as_ref().map_or(UVec2::ONE, |it| it.1.size()).extend(1),
                target.filter(|_| !matches!(work, Work::PerTexel(_))),
            ),
        };
        // It cannot sample what it draws to.
        for (state, _) in states
            .iter_mut()
            .zip(&bound.bindings)
            .filter(|(_, it)| target.as_ref().is_some_and(|target| target.0 == it.0))
        {
            *state = target.as_ref().map(|it| State::Image(resources::copy_of(graph, name, &it.1)));
        }
        self.open_fences(graph, bound);

        let mut task =
            graph.task(name, if bound.task.on_compute_queue { Queue::Compute } else { Queue::Graphics });
        self.bind_fences(&mut task, bound);
        let mut params = TaskParams {
            buffer_slots: Default::default(),
            sampled_slots: Default::default(),
            stored_slots: Default::default(),
            texture_slots: Default::default(),
            view: view.constants,
            view_size: view.size.as_vec2(),
            work_size: work_size.extend(0),
            time_s: scene.animation.time_s.rem_euclid(WindConstants::HOOK_PERIOD_S) as f32,
            delta_s: (scene.animation.time_s - scene.shown_at_s).clamp(0.0, LONGEST_STEP_S) as f32,
        };
        self.bind_resources(&mut task, scene, bound, &mut states, &mut params);
        match (work, &mut target, textures.as_deref_mut()) {
            (Work::Draw(_, vertices), Some((Source::View(_), image)), Some(SceneTextures { depth, .. })) => {
                task.color(image);
                if bound.writes_depth {
                    task.depth(depth)
                } else {
                    task.depth_test(depth)
                }
                task.generate_clipped(variant(bound), params, vertices);
            }
            (Work::Draw(_, vertices), Some((_, image)), _) => {
                task.color(image);
                task.generate(variant(bound), params, vertices);
            }
            (_, Some((_, image)), _) => {
                task.overwrite_color(image);
                task.fullscreen(variant(bound), params);
            }
            _ => task.dispatch(variant(bound), params, work_size),
        }

        let stored = bound
            .bindings
            .iter()
            .zip(states)
            .filter(|(it, _)| matches!(it.1, Slot::WrittenBuffer | Slot::Stored));
        let drawn = target.map(|(source, image)| (source, State::Image(image)));
        for (source, state) in stored.filter_map(|(it, state)| Some((it.0, state?))).chain(drawn) {
            match (source, state, textures.as_deref_mut()) {
                (Source::Own(index), state, _) => {
                    self.held[index].iter_mut().for_each(|it| (it.now, it.is_fresh) = (state.clone(), true))
                }
                (_, State::Image(color), Some(textures)) => textures.color = color,
                _ => {}
            }
        }
    }

    /// Each takes the next of its slots, as the macros before its shader expect.
    fn bind_resources(
        &self,
        task: &mut Task,
        scene: &GpuScene,
        bound: &BoundTask,
        states: &mut [Option<State>],
        params: &mut TaskParams,
    ) {
        let (mut buffers, mut sampled) = (params.buffer_slots.iter_mut(), params.sampled_slots.iter_mut());
        let (mut stored, mut textures) = (params.stored_slots.iter_mut(), params.texture_slots.iter_mut());
        fn put<T>(slot: Option<&mut T>, value: T) {
            *slot.expect("the world has counted its bindings") = value;
        }
        for (&(source, slot), state) in bound.bindings.iter().zip(states) {
            match (slot, state, source) {
                (Slot::WrittenBuffer, Some(State::Buffer(buffer)), _) => {
                    put(buffers.next(), task.write_words(buffer))
                }
                (_, Some(State::Buffer(buffer)), _) => put(buffers.next(), task.read(buffer).unguarded()),
                (Slot::Stored, Some(State::Image(image)), _) => {
                    put(stored.next(), task.load_and_store(image))
                }
                (_, Some(State::Image(image)), Source::View(ViewImage::Depth)) => {
                    put(sampled.next(), task.fetch(image))
                }
                (_, Some(State::Image(image)), _) => {
                    put(sampled.next(), task.sample_with(image, SamplerDesc::CLAMP))
                }
                (_, None, Source::Own(index))
                    if let Resource::Texture(texture) = self.extension.desc.resources[index].1 =>
                {
                    put(textures.next(), scene.texture_of(Some(texture)))
                }
                (_, None, _) => {}
            }
        }
    }

    fn open_fences(&mut self, graph: &mut RenderGraph, bound: &BoundTask) {
        self.fences.iter_mut().filter(|it| bound.task.waits.contains(&it.0)).for_each(|it| it.2 = true);
        for &name in &bound.task.signals {
            if !self.fences.iter().any(|it| it.0 == name && !it.2) {
                self.fences.push((name, graph.fence(name), false));
            }
        }
    }

    fn bind_fences(&self, task: &mut Task, bound: &BoundTask) {
        for (name, fence, is_closed) in &self.fences {
            match is_closed {
                true if bound.task.waits.contains(name) => task.wait(fence),
                false if bound.task.signals.contains(name) => task.signal(fence),
                _ => {}
            }
        }
    }

    /// `None` for one of the world's textures.
    fn state(
        &self,
        graph: &mut RenderGraph,
        source: Source,
        view: &Viewpoint,
        textures: Option<&SceneTextures>,
    ) -> Option<State> {
        match source {
            Source::Own(index) => Some(self.held[index].as_ref()?.now.clone()),
            Source::Previous(index) => self.held[index].as_ref()?.previous.clone(),
            Source::View(which) => Some(State::Image(view_image(graph, which, view, textures?))),
        }
    }

    fn image(
        &self,
        graph: &mut RenderGraph,
        source: Source,
        view: &Viewpoint,
        textures: Option<&SceneTextures>,
    ) -> Option<Image> {
        if let State::Image(image) = self.state(graph, source, view, textures)? { Some(image) } else { None }
    }

    fn write_outputs(&mut self, graph: &mut RenderGraph, scene: &GpuScene) {
        let desc = &self.extension.desc;
        for &(name, texture) in &desc.outputs {
            let Some(Held { now, is_fresh: true, .. }) =
                desc.find(name).and_then(|index| self.held[index].as_ref())
            else {
                continue;
            };
            let Some(to) = textures::writable(graph, scene, texture) else { continue };
            match now {
                State::Image(image) => {
                    graph.task("write texture", Queue::Graphics).blit_to_texture(to, image)
                }
                // The game may have given the texture another size since.
                State::Buffer(_) if desc.buffer_bytes(name) < Some(to.desc.mip_bytes(0) as usize) => {}
                State::Buffer(buffer) => {
                    graph.task("write texture", Queue::Graphics).copy_to_texture(to, buffer)
                }
            }
        }
        self.held.iter_mut().flatten().for_each(|held| held.is_fresh = false);
    }
}

fn view_image(
    graph: &mut RenderGraph,
    which: ViewImage,
    view: &Viewpoint,
    textures: &SceneTextures,
) -> Image {
    match (which, &textures.velocity) {
        (ViewImage::Color, _) => textures.color.clone(),
        (ViewImage::Depth, _) => textures.depth.clone(),
        (ViewImage::Normals, _) => {
            let normals = graph.image("normals", HDR_FORMAT, view.size);
            graph.fullscreen_pass("normals", normals, &NORMALS, |task| NormalsParams {
                view: view.constants,
                depth: task.fetch(&textures.depth),
            })
        }
        (ViewImage::Velocity, Some(velocity)) => velocity.clone(),
        // Nothing moves in the first picture after a cut.
        (ViewImage::Velocity, None) => {
            let mut still = graph.image("velocity", VELOCITY_FORMAT, view.size);
            graph.task("clear image", Queue::Graphics).color(&mut still);
            still
        }
    }
}
