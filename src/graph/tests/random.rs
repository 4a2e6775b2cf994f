//! Random runs of frames, compiled and then checked.

use glam::UVec2;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::checker::{Frame, check};
use super::{THREE_LANES, graph_after, plan_after};
use crate::gpu::{Format, ImageDesc, LANES, Queue};
use crate::graph::{Buffer, Image, RenderGraph};

const NAMES: [&str; 4] = ["a", "b", "c", "d"];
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
    /// The size of each transient resource. The first few also stamp the cached images.
    sizes: Vec<u32>,
    tasks: Vec<TaskRecipe>,
}

fn frame_recipe() -> impl Strategy<Value = FrameRecipe> {
    let fence = |chance| proptest::option::weighted(chance, 0..FENCES);
    let uses = proptest::collection::vec((0..6u8, 0..64usize, proptest::bool::weighted(0.1)), 1..5);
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

fn declare(graph: &mut RenderGraph, recipe: &FrameRecipe) {
    let desc = |format, size: u32| ImageDesc::new(format, UVec2::new(24, size));
    let (mut images, mut buffers): (Vec<States<Image>>, Vec<States<Buffer<u8>>>) = Default::default();
    for (index, &size) in recipe.sizes.iter().enumerate() {
        let format = if index % 5 == 0 { Format::D32_SFLOAT } else { Format::R8G8B8A8_UNORM };
        match index % 3 {
            2 => buffers.push(States::new(graph.buffer("buffer", size as usize * 100), false)),
            _ => images.push(States::new(graph.image_of("image", desc(format, size)), false)),
        }
    }
    for (name, size) in NAMES[..2].iter().zip(&recipe.sizes) {
        let cached = graph.cached_image(name, desc(Format::R8G8B8A8_UNORM, 1), u64::from(size / 4));
        images.push(States::new(cached.resource, cached.filled));
    }
    let (history, table) =
        (graph.history(NAMES[2], desc(Format::R32_SFLOAT, 1)), graph.cached_buffer(NAMES[3], 64, 0));
    images.extend(history.previous.map(|image| States::new(image, true)));
    images.push(States::new(history.current, false));
    buffers.extend([
        States::new(table.resource, table.filled),
        States::new(graph.readback("results", 4), false),
    ]);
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
        if draws {
            let which = recipe.uses[0].1 % (images.len() + 1);
            match images.get_mut(which) {
                Some(image) if image.newest.desc.format == Format::D32_SFLOAT => {
                    image.write(id, |it| task.depth(it))
                }
                Some(image) => image.write(id, |it| task.color(it)),
                None => task.cover(&mut window),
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
                (_, 0) if draws && image.newest.desc.format == Format::D32_SFLOAT => {
                    image.read(id, older, |it| task.depth_test(it))
                }
                (_, 0 | 1) => image.read(id, older, |it| _ = task.sample(it)),
                (_, 2) => buffer.read(id, older, |it| _ = task.read(it)),
                (_, 3) => buffer.write(id, |it| _ = task.write(it)),
                _ if draws => {
                    buffer.read(id, older, |it| task.draw_indirect(&0u32, (it, it, &words(it)), vec![]))
                }
                _ => image.write(id, |it| _ = task.store(it)),
            }
        }
    }
}

fn words(buffer: &Buffer<u8>) -> Buffer<u32> {
    Buffer { handle: buffer.handle, element: std::marker::PhantomData }
}

/// A frame that reads an older state may be a cycle, and is then skipped, as the executor would skip it.
fn compile_all(recipes: &[FrameRecipe], lanes: [usize; LANES]) -> Vec<Frame> {
    let mut frames: Vec<Frame> = Vec::new();
    for recipe in recipes {
        let previous = frames.last().map(|(_, plan)| plan);
        let mut graph = graph_after(previous);
        declare(&mut graph, recipe);
        match plan_after(previous, &graph, lanes) {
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
        lanes in proptest::sample::select(&[THREE_LANES, THREE_LANES, [0, 0, 2], [0, 1, 0], [0; 3]][..]),
    ) {
        prop_assert_eq!(check(&compile_all(&recipes, lanes)), Ok(()));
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
