//! Small graphs whose best plan is plain to see.

use glam::UVec2;

use super::{THREE_LANES, filter, graph_after, image, output, plan, plan_after};
use crate::gpu::Queue::{self, *};
use crate::gpu::{Format, ImageDesc, SamplerDesc, vk};
use crate::graph::command::{Call, Draw, Faces, Geometry, PipelineId};
use crate::graph::compile::{Plan, Wait};
use crate::graph::persistent::{Cached, Persistent};
use crate::graph::render_graph::RenderGraph;
use crate::graph::report::GraphReport;
use crate::graph::resource::Image;

fn names(graph: &RenderGraph) -> Vec<&'static str> {
    plan(graph).unwrap().steps.iter().map(|step| graph.tasks[step.task].name).collect()
}

/// Each task filters the image of the one before.
fn chain(queues: &[Queue]) -> RenderGraph {
    let (mut graph, mut last) = (RenderGraph::default(), None);
    for (index, &queue) in queues.iter().enumerate() {
        let mut next =
            if index + 1 < queues.len() { image(&mut graph, "step") } else { output(&mut graph, "out") };
        filter(&mut graph, "filter", queue, &Vec::from_iter(&last), &mut next);
        last = Some(next);
    }
    graph
}

#[test]
fn a_task_whose_product_nothing_consumes_is_dropped_with_its_memory() {
    let mut graph = chain(&[Graphics]);
    let (mut depth, mut occlusion) = (image(&mut graph, "depth"), image(&mut graph, "occlusion"));
    filter(&mut graph, "prepass", Graphics, &[], &mut depth);
    filter(&mut graph, "ssao", Graphics, &[&depth], &mut occlusion);
    assert_eq!(names(&graph), ["filter"]);
    assert_eq!(plan(&graph).unwrap().transient_bytes(), 0);
}

#[test]
fn order_decides_among_free_tasks_but_never_against_data() {
    let mut graph = RenderGraph::default();
    let mut images = ["a", "b"].map(|name| output(&mut graph, name));
    for (name, order, image) in [("first", 0, 0), ("second", -2, 0), ("urgent", -1, 1)] {
        let mut task = graph.task(name, Graphics);
        task.store(&mut images[image]);
        task.order(order);
    }
    assert_eq!(names(&graph), ["urgent", "first", "second"]);
}

#[test]
fn a_chain_of_any_length_needs_memory_for_two() {
    let plan = plan(&chain(&[Graphics; 9])).unwrap();
    assert_eq!((plan.transient_bytes(), plan.unaliased_bytes()), (2 * 1024, 8 * 1024));
}

#[test]
fn queues_wait_for_each_other_and_one_queue_needs_no_waits() {
    let graph = chain(&[Graphics, Compute, Compute, Graphics]);
    let waits = |hw_queues| -> Vec<_> {
        plan_after(None, &graph, hw_queues).unwrap().batches.iter().map(|it| it.waits).collect()
    };
    let after = |batch| Some(Wait::ThisFrame(batch));
    assert_eq!(waits(THREE_LANES), [[None; 3], [after(0), None, None], [None, after(1), None]]);
    assert_eq!(waits([0; 3]), [[None; 3]]);
}

#[test]
fn readers_after_the_first_need_no_barrier() {
    let mut graph = RenderGraph::default();
    let mut source = image(&mut graph, "source");
    filter(&mut graph, "write", Graphics, &[], &mut source);
    for name in ["a", "b", "c"] {
        let mut out = output(&mut graph, name);
        filter(&mut graph, "read", Graphics, &[&source], &mut out);
    }
    assert_eq!(plan(&graph).unwrap().barriers.iter().filter(|barrier| barrier.resource == 0).count(), 2);
}

#[test]
fn an_attachment_is_stored_only_if_something_reads_it() {
    let mut graph = RenderGraph::default();
    let (mut depth, mut out) = (image(&mut graph, "depth"), output(&mut graph, "out"));
    graph.task("prepass", Graphics).depth(&mut depth);
    let mut task = graph.task("forward", Graphics);
    task.depth(&mut depth);
    task.color(&mut out);
    let plan = plan(&graph).unwrap();
    assert_eq!([(0, 0), (1, 0), (1, 1)].map(|(step, id)| plan.stores(&graph, step, id)), [true, false, true]);
}

#[test]
fn many_draws_are_shared_evenly_among_jobs() {
    let draw = Draw {
        pipeline: PipelineId(0),
        geometry: Geometry {
            address: 0,
            buffer: vk::Buffer::null(),
            streams: [0; 3],
            index_type: vk::IndexType::UINT16,
            replaced: None,
        },
        faces: Faces { cull: vk::CullModeFlags::NONE, mirrored: false },
        call: Call::Direct(Default::default()),
    };
    let mut graph = RenderGraph::default();
    let mut out = output(&mut graph, "out");
    let mut task = graph.task("crowd", Graphics);
    task.color(&mut out);
    task.draw::<u32>(&0u32, &[], vec![draw; 240]);
    let plan = plan(&graph).unwrap();
    let jobs: Vec<_> = plan.batches[0].jobs.iter().map(|job| job.draws.clone()).collect();
    assert_eq!(jobs, [0..80, 80..160, 160..240]);
}

#[test]
fn names_stay_text_in_dot() {
    let mut graph = RenderGraph::default();
    let (mut first, mut out) = (image(&mut graph, r#"a"]; b"#), output(&mut graph, "out"));
    filter(&mut graph, r"back\slash", Graphics, &[], &mut first);
    filter(&mut graph, "show", Graphics, &[&first], &mut out);
    let dot = GraphReport::new(&graph, &plan(&graph).unwrap()).to_dot();
    assert!(
        dot.contains(r#"t0 [label="back\\slash""#) && dot.contains(r#"t0 -> t1 [label="a\"]; b"];"#),
        "{dot}"
    );
}

#[test]
fn background_work_on_parts_of_an_image_is_awaited_only_through_a_fence() {
    let pages = Persistent::<Image>::default();
    let frame = |previous: Option<&Plan>, hw_queues| {
        let mut graph = graph_after(previous);
        let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, UVec2::splat(16));
        let (Cached { resource: old, filled }, mut out) =
            (graph.persistent(&pages, "pages", desc, 0), output(&mut graph, "out"));
        let (mut new, done) = (old.clone(), graph.fence("done"));
        let mut task = graph.task("make", Compute);
        task.store_parts(&mut new, 0);
        task.signal(&done);
        let mut task = graph.task("use", Graphics);
        task.color(&mut out);
        task.sample_parts(if filled { &old } else { &new }, SamplerDesc::CLAMP);
        if !filled {
            task.wait(&done);
        }
        plan_after(previous, &graph, hw_queues).unwrap()
    };
    let waits = |plan: &Plan| plan.batches.iter().flat_map(|batch| batch.waits).flatten().count();
    let first = frame(None, THREE_LANES);
    let second = frame(Some(&first), THREE_LANES);
    assert_eq!([&first, &second, &frame(Some(&second), THREE_LANES)].map(waits), [1, 0, 0]);
    // On one queue it takes a barrier, as any other write does.
    let folded = frame(Some(&frame(None, [0; 3])), [0; 3]);
    assert!(folded.barriers[folded.steps[1].before.clone()].iter().any(|barrier| barrier.resource == 0));
}

#[test]
fn an_image_is_shared_between_queues_only_if_they_run_on_different_lanes() {
    let graph = chain(&[Graphics, Compute, Graphics]);
    let is_shared = |hw_queues| {
        plan_after(None, &graph, hw_queues)
            .unwrap()
            .spans
            .iter()
            .flatten()
            .any(|span| span.needs.1.count_ones() > 1)
    };
    assert_eq!([THREE_LANES, [0, 0, 2]].map(is_shared), [true, false]);
}
