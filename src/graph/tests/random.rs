//! Random runs of frames, compiled and then checked.

use glam::{UVec2, UVec3};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::checker::{Frame, check};
use super::{THREE_LANES, graph_after, plan_after};
use crate::gpu::{Binding, Format, ImageDesc, ImageKind, MAX_HW_QUEUES, Queue};
use crate::graph::import::Imported;
use crate::graph::persistent::{History, Persistent};
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{Buffer, Image, ImportedObject, Shape};
use crate::shader::Program;

const FENCES: usize = 3;

#[derive(Clone, Debug)]
struct TaskRecipe {
    /// Draws, or computes on either of two queues, or copies.
    kind: u8,
    order: i32,
    /// What to do, to which resource, and whether to read the state before its newest.
    uses: Vec<(u8, usize, bool)>,
    wait: Option<usize>,
    signal: Option<usize>,
}

#[derive(Clone, Debug)]
struct FrameRecipe {
    /// The size of each transient resource. The first few also decide what becomes of the persistent ones.
    sizes: Vec<u32>,
    tasks: Vec<TaskRecipe>,
}

fn frame_recipe() -> impl Strategy<Value = FrameRecipe> {
    let fence = |chance| proptest::option::weighted(chance, 0..FENCES);
    let uses = proptest::collection::vec((0..9u8, 0..64usize, proptest::bool::weighted(0.1)), 1..5);
    let task = (0..7u8, -1..2, uses, fence(0.1), fence(0.1))
        .prop_map(|(kind, order, uses, wait, signal)| TaskRecipe { kind, order, uses, wait, signal });
    (proptest::collection::vec(1..5u32, 6..20), proptest::collection::vec(task, 1..24))
        .prop_map(|(sizes, tasks)| FrameRecipe { sizes, tasks })
}

/// A resource's newest state, and those of its states that hold something.
struct States<R> {
    newest: R,
    filled: Vec<R>,
    /// The last task that used it, since a task may see only one state.
    user: usize,
}

impl<R: Clone> States<R> {
    fn new(newest: R, filled: bool) -> Self {
        Self { filled: Vec::from_iter(filled.then(|| newest.clone())), newest, user: usize::MAX }
    }

    fn read(&mut self, task: usize, older: bool, read: impl FnOnce(&R)) {
        if std::mem::replace(&mut self.user, task) != task {
            self.filled.iter().rev().take(1 + usize::from(older)).next_back().map(read);
        }
    }

    fn write(&mut self, task: usize, write: impl FnOnce(&mut R)) {
        if std::mem::replace(&mut self.user, task) != task {
            write(&mut self.newest);
            self.filled.push(self.newest.clone());
        }
    }
}

static COMPUTE: Program<u32> = Program::compute("compute", "", [1, 1, 1]);

struct Imports(Imported<Image>, Imported<Buffer<u8>>);

impl Default for Imports {
    fn default() -> Self {
        let texture = Shape::Image(ImageDesc::new(Format::R8G8B8A8_UNORM, UVec2::ONE));
        Self(
            Imported::new(texture, ImportedObject::Absent),
            Imported::new(Shape::Buffer(64), ImportedObject::Absent),
        )
    }
}

#[derive(Default)]
struct Owners {
    imports: Imports,
    images: [Persistent<Image>; 2],
    table: Persistent<Buffer<u8>>,
    image_history: History<Image>,
    buffer_history: History<Buffer<u8>>,
}

fn declare(graph: &mut RenderGraph, owners: &mut Owners, recipe: &FrameRecipe) {
    let desc = |format, size: u32| ImageDesc::new(format, UVec2::new(24, size));
    let (mut images, mut buffers): (Vec<States<Image>>, Vec<States<Buffer<u8>>>) = Default::default();
    for (index, &size) in recipe.sizes.iter().enumerate() {
        let shape = match index {
            _ if index % 5 == 0 => desc(Format::D32_SFLOAT, size),
            _ if index % 4 == 0 => ImageDesc::layered(Format::R8G8B8A8_UNORM, UVec2::splat(size), 3),
            _ if index % 7 == 0 => ImageDesc::volume(Format::R8G8B8A8_UNORM, UVec3::splat(size)),
            _ => desc(Format::R16G16B16A16_SFLOAT, size),
        };
        match index % 3 {
            2 => buffers.push(States::new(graph.buffer("buffer", size as usize * 100), false)),
            _ => images.push(States::new(graph.image_of("image", shape), false)),
        }
    }
    if recipe.sizes[2] == 1 {
        owners.images[0] = Persistent::default();
    }
    if recipe.sizes[3] == 1 {
        graph.release_unused();
    }
    for (owner, size) in owners.images.iter().zip(&recipe.sizes).filter(|(_, size)| **size > 1) {
        let cached = graph.persistent(owner, "map", desc(Format::R8G8B8A8_UNORM, 1), u64::from(size / 4));
        images.push(States::new(cached.resource, cached.filled));
    }
    let (previous, current) = graph.history(&owners.image_history, "past", desc(Format::R32_SFLOAT, 1));
    images.extend(previous.map(|image| States::new(image, true)));
    images.push(States::new(current, false));
    let (previous, current) = graph.history(&owners.buffer_history, "counts", 64);
    buffers.extend(previous.map(|buffer| States::new(buffer, true)));
    let table = graph.persistent(&owners.table, "table", 64, 0);
    buffers.extend([
        States::new(current, false),
        States::new(table.resource, table.filled),
        States::new(graph.readback("results", 16).0, false),
        States::new(graph.import(&owners.imports.1, "mesh"), true),
    ]);
    let texture = graph.import(&owners.imports.0, "texture");
    let mut window = graph.window(Format::B8G8R8A8_SRGB, UVec2::ONE);
    let (fences, mut signalled) = ([(); FENCES].map(|()| graph.fence("fence")), [false; FENCES]);
    let mut awaited = [false; FENCES];

    for (id, recipe) in recipe.tasks.iter().enumerate() {
        let queue = [Queue::Graphics, Queue::Compute, Queue::Transfer]
            [usize::from(recipe.kind.saturating_sub(3)).div_ceil(2)];
        let (draws, mut task) = (recipe.kind < 2, graph.task("task", queue));
        task.order(recipe.order);
        if let Some(fence) = recipe.wait.filter(|&fence| signalled[fence]) {
            awaited[fence] = true;
            task.wait(&fences[fence]);
        }
        if let Some(fence) = recipe.signal.filter(|&fence| !awaited[fence]) {
            signalled[fence] = true;
            task.signal(&fences[fence]);
        }
        let mut draws_to_layer = false;
        if draws {
            let which = recipe.uses[0].1 % (images.len() + 1);
            match images.get_mut(which) {
                Some(image) if image.newest.desc.format == Format::D32_SFLOAT => {
                    image.write(id, |it| task.depth(it))
                }
                Some(image) if !matches!(image.newest.desc.kind, ImageKind::Volume(_)) => {
                    draws_to_layer = image.newest.desc.layers() > 1;
                    task.layer(image.newest.desc.layers() - 1, id % 2 == 0);
                    image.write(id, |it| task.color(it))
                }
                _ => task.overwrite_color(&mut window),
            }
        }
        for &(action, which, older) in &recipe.uses {
            let (image, buffer) = (which % images.len(), which % buffers.len());
            let (image, buffer) = (&mut images[image], &mut buffers[buffer]);
            match (queue, action) {
                (Queue::Transfer, 0..3) => buffer.write(id, |it| task.fill(it, &[0])),
                (Queue::Transfer, _) => {
                    image.read(id, older, |from| buffer.write(id, |to| task.copy(from, to)))
                }
                (_, 0) if draws && !draws_to_layer && image.newest.desc.format == Format::D32_SFLOAT => {
                    image.read(id, older, |it| task.depth_test(it))
                }
                (_, 0 | 1) => image.read(id, older, |it| _ = task.sample(it)),
                (_, 2) => buffer.read(id, older, |it| _ = task.read(it)),
                (_, 3) => buffer.write(id, |it| _ = task.write(it)),
                (_, 6) => _ = task.sample(&texture),
                _ if draws => {
                    buffer.read(id, older, |it| task.draw_indirect(&0u32, (it, it, &cast(it)), vec![]))
                }
                (_, 7) => buffer.read(id, older, |it| task.dispatch_indirect(&COMPUTE, 0, &cast(it), 0)),
                (_, 8) if !image.filled.is_empty() && Binding::of_storage(image.newest.desc).is_some() => {
                    image.write(id, |it| _ = task.load_and_store(it))
                }
                _ => image.write(id, |it| _ = task.store(it)),
            }
        }
    }
}

fn cast<T>(buffer: &Buffer<u8>) -> Buffer<T> {
    Buffer { handle: buffer.handle, element: std::marker::PhantomData }
}

/// A frame that reads an older state may be a cycle, and is then skipped, as the executor would skip it.
fn compile_all(recipes: &[FrameRecipe], hw_queues: [usize; MAX_HW_QUEUES]) -> Vec<Frame> {
    let (mut frames, mut owners) = (Vec::<Frame>::new(), Owners::default());
    for recipe in recipes {
        let previous = frames.last().map(|(_, plan)| plan);
        let mut graph = graph_after(previous);
        declare(&mut graph, &mut owners, recipe);
        graph.carry_over();
        match plan_after(previous, &graph, hw_queues) {
            Ok(plan) => frames.push((graph, plan)),
            Err(error) => {
                let reads_older = recipe.tasks.iter().flat_map(|task| &task.uses).any(|used| used.2);
                assert!(reads_older && error.to_string().contains("cycle"), "{error}");
            }
        }
    }
    frames
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_hazard_is_ordered_and_no_live_resources_overlap(
        recipes in proptest::collection::vec(frame_recipe(), 3),
        hw_queues in proptest::sample::select(&[THREE_LANES, THREE_LANES, [0, 0, 2], [0, 1, 0], [0; 3]][..]),
    ) {
        prop_assert_eq!(check(&compile_all(&recipes, hw_queues)), Ok(()));
    }
}

/// Shows that the random frames are rich enough, and the checker strict enough, to notice a fault.
#[test]
fn the_checker_notices_missing_barriers_missing_waits_and_overlaps() {
    use proptest::strategy::ValueTree;
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let faults: [fn(&mut Frame) -> Option<()>; 3] = [
        |(_, plan)| {
            plan.barriers
                .iter_mut()
                .rfind(|it| !it.from.access.is_empty())
                .map(|it| it.from = Default::default())
        },
        |(_, plan)| {
            plan.batches.iter_mut().flat_map(|batch| &mut batch.waits).find_map(Option::take).map(drop)
        },
        |(_, plan)| plan.placements.iter_mut().flatten().find(|at| at.offset > 0).map(|at| at.offset = 0),
    ];
    for (kind, fault) in faults.into_iter().enumerate() {
        let (mut made, mut noticed) = (0, 0);
        for _ in 0..300 {
            let mut frames =
                compile_all(&[frame_recipe().new_tree(&mut runner).unwrap().current()], THREE_LANES);
            if frames.first_mut().and_then(fault).is_some() {
                made += 1;
                noticed += usize::from(check(&frames).is_err());
            }
        }
        // Not all, since another wait or a fence may happen to cover the gap.
        assert!(made > 100 && noticed * 4 > made * 3, "fault {kind}: {noticed} of {made}");
    }
}
