//! What lasts from one frame to the next.

use glam::UVec2;

use super::{THREE_LANES, filter, graph_after, plan_after};
use crate::gpu::Queue::*;
use crate::gpu::{Format, ImageDesc};
use crate::graph::compile::Plan;
use crate::graph::persistent::{History, Persistent};
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{Buffer, Image, Lifetime};

/// Frames that are compiled one after another, as the executor would.
#[derive(Default)]
struct Frames(Option<Plan>);

impl Frames {
    fn run<T>(&mut self, declare: impl FnOnce(&mut RenderGraph) -> T) -> T {
        let mut graph = graph_after(self.0.as_ref());
        let found = declare(&mut graph);
        graph.carry_over();
        self.0 = Some(plan_after(self.0.as_ref(), &graph, THREE_LANES).unwrap());
        found
    }

    /// Fills it if it is empty, and says whether it was filled already.
    fn fill(&mut self, owner: &Persistent<Image>, version: u64) -> bool {
        self.run(|graph| {
            let mut map = graph.persistent(owner, "map", square(1), version);
            if !map.filled {
                filter(graph, "fill", Compute, &[], &mut map.resource);
            }
            map.filled
        })
    }

    fn retained_count(&self) -> usize {
        self.0.as_ref().map_or(0, |plan| plan.retained.len())
    }
}

fn square(size: u32) -> ImageDesc {
    ImageDesc::new(Format::R32_SFLOAT, UVec2::splat(size))
}

#[test]
fn an_image_is_filled_until_its_version_changes() {
    let (mut frames, owner) = (Frames::default(), Persistent::default());
    assert_eq!([1, 1, 1, 2, 2].map(|version| frames.fill(&owner, version)), [false, true, true, false, true]);
}

#[test]
fn it_lasts_through_other_graphs_until_its_handle_is_dropped() {
    let (mut frames, [one, other]) = (Frames::default(), <[Persistent<Image>; 2]>::default());
    assert_eq!([&one, &other, &one, &other].map(|owner| frames.fill(owner, 0)), [false, false, true, true]);
    assert_eq!(frames.retained_count(), 2);
    drop(other);
    frames.run(|_| ());
    assert_eq!(frames.retained_count(), 1);
    assert!(frames.fill(&one, 0));
}

#[test]
fn a_whole_frame_releases_what_it_does_not_use() {
    let (mut frames, owner) = (Frames::default(), Persistent::default());
    frames.fill(&owner, 0);
    graph_after(frames.0.as_ref()).release_unused();
    assert!(frames.fill(&owner, 0), "a graph that never runs frees nothing");
    frames.run(RenderGraph::release_unused);
    assert!(!frames.fill(&owner, 0));
}

#[test]
fn a_history_survives_a_resize_with_its_old_size() {
    let (mut frames, history) = (Frames::default(), History::<Image>::default());
    let seen = [8, 8, 32, 32].map(|size| {
        frames.run(|graph| {
            let (previous, mut current) = graph.history(&history, "past", square(size));
            filter(graph, "blend", Graphics, &Vec::from_iter(&previous), &mut current);
            previous.map(|image| image.size().x)
        })
    });
    assert_eq!(seen, [None, Some(8), Some(8), Some(32)]);
}

#[test]
fn a_history_of_buffers_hands_each_frame_what_the_last_one_wrote() {
    let (mut frames, history) = (Frames::default(), History::<Buffer<u32>>::default());
    let mut frame = || {
        frames.run(|graph| {
            let (previous, mut current) = graph.history(&history, "counts", 4);
            graph.task("count", Compute).write(&mut current);
            let lifetime = |buffer: &Buffer<u32>| graph.resources[buffer.handle.resource].lifetime;
            let side = |buffer| match lifetime(buffer) {
                Lifetime::Persistent { key, .. } => key.side,
                _ => unreachable!(),
            };
            (previous.as_ref().map(side), side(&current))
        })
    };
    assert_eq!([frame(), frame(), frame()], [(None, 0), (Some(0), 1), (Some(1), 0)]);
}
