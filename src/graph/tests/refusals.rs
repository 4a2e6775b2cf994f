//! Each kind of bad graph, with its message.

use glam::{UVec2, UVec3};

use super::{filter, image, output, plan};
use crate::gpu::Queue::*;
use crate::gpu::{Format, RasterState};
use crate::graph::import::Imported;
use crate::graph::persistent::Persistent;
use crate::graph::reference::Sampled;
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{Image, ImportedObject, Shape};
use crate::shader::Program;

static COMPUTE: Program<u32> = Program::compute("compute", "", [1, 1, 1]);
static SAMPLES: Program<Sampled> = Program::compute("samples", "", [1, 1, 1]);
static RASTER: Program<u32> =
    Program::raster("raster", "", None, |_| RasterState::fullscreen(Format::R8_UNORM));

#[track_caller]
fn refused(message: &str, declare: impl FnOnce(&mut RenderGraph, Image)) {
    let mut graph = RenderGraph::default();
    let color = image(&mut graph, "color");
    declare(&mut graph, color);
    assert_eq!(plan(&graph).err().map(|error| error.to_string()), Some(format!("render graph: {message}")));
}

#[test]
fn a_cycle_of_fences_names_its_tasks_and_no_others() {
    refused("tasks form a cycle: 'hen' waits for 'egg' waits for 'hen'", |graph, _| {
        let fences = ["laid", "hatched", "fed"].map(|name| graph.fence(name));
        for (name, waits, signals) in [("fox", 0, 2), ("hen", 1, 0), ("egg", 0, 1)] {
            let mut task = graph.task(name, Graphics);
            task.wait(&fences[waits]);
            task.signal(&fences[signals]);
        }
    });
}

#[test]
fn needing_a_state_after_it_has_been_overwritten_is_a_cycle() {
    refused("tasks form a cycle: 'blur' waits for 'mix' waits for 'blur'", |graph, mut color| {
        let (mut glow, mut out) = (image(graph, "glow"), output(graph, "out"));
        filter(graph, "draw", Graphics, &[], &mut color);
        let sharp = color.clone();
        let mut task = graph.task("blur", Graphics);
        task.store(&mut color);
        task.store(&mut glow);
        filter(graph, "mix", Graphics, &[&sharp, &glow], &mut out);
    });
}

#[test]
fn reading_what_was_never_produced() {
    refused("task 'blur' reads 'color', which nothing has produced", |graph, color| {
        graph.task("blur", Compute).sample(&color);
    });
}

#[test]
fn unordered_writers() {
    refused(
        "tasks 'sky' and 'fog' both write the same state of 'color', so nothing orders them",
        |graph, color| {
            for name in ["sky", "fog"] {
                graph.task(name, Graphics).color(&mut color.clone());
            }
        },
    );
}

#[test]
fn a_fence_that_nothing_signals() {
    refused("task 'terrain' waits for the fence 'pages', which nothing signals", |graph, _| {
        let fence = graph.fence("pages");
        graph.task("terrain", Graphics).wait(&fence);
    });
}

#[test]
fn work_that_a_queue_or_a_pass_cannot_do() {
    refused("task 'sky' has attachments, so it needs the graphics queue", |graph, mut color| {
        graph.task("sky", Compute).color(&mut color);
    });
    refused("task 'sky' has attachments, so it can only draw", |graph, mut color| {
        let mut task = graph.task("sky", Graphics);
        task.color(&mut color);
        task.dispatch(&COMPUTE, 0, UVec3::ONE);
    });
    refused("task 'sky' draws without an attachment", |graph, _| {
        graph.task("sky", Graphics).fullscreen(&RASTER, 0)
    });
    refused("task 'sort' dispatches on the transfer queue", |graph, _| {
        graph.task("sort", Transfer).dispatch(&COMPUTE, 0, UVec3::ONE);
    });
    refused("task 'sort' dispatches a program that draws", |graph, _| {
        graph.task("sort", Compute).dispatch(&RASTER, 0, UVec3::ONE);
    });
}

#[test]
fn work_beyond_the_limits_that_vulkan_guarantees() {
    refused("task 'sort' dispatches more than 65,535 workgroups along one axis", |graph, _| {
        graph.task("sort", Compute).dispatch(&COMPUTE, 0, UVec3::new(1, 65_536, 1));
    });
    refused("task 'sky' has more parameters or images than one command can take", |graph, _| {
        graph.task("sky", Graphics).draw::<u32>(&[0u32; 1025], &[], vec![]);
    });
}

#[test]
fn two_states_in_one_task() {
    refused("task 'mix' uses two states of 'color'", |graph, mut color| {
        let (before, mut out) = (color.clone(), output(graph, "out"));
        filter(graph, "draw", Graphics, &[], &mut color);
        filter(graph, "mix", Graphics, &[&before, &color], &mut out);
    });
}

#[test]
fn an_index_that_another_task_declared() {
    refused("task 'borrower' uses an access that another task declared", |graph, color| {
        let index = graph.task("owner", Compute).sample(&color);
        graph.task("borrower", Compute).dispatch(&SAMPLES, index, UVec3::ONE);
    });
}

#[test]
fn a_persistent_resource_that_is_declared_twice() {
    refused("the persistent resource 'map' is declared twice", |graph, color| {
        let owner = Persistent::<Image>::default();
        (0..2).for_each(|_| _ = graph.persistent(&owner, "map", color.desc, 0));
    });
}

#[test]
fn uses_that_a_kind_of_resource_does_not_allow() {
    refused("task 'sky' draws to layer 1 of 'color', which has no such layer", |graph, mut color| {
        let mut task = graph.task("sky", Graphics);
        task.color(&mut color);
        task.layer(1, true);
    });
    refused(
        "task 'add' loads from a storage image that is not flat RGBA16F, R32F or R32UI",
        |graph, mut color| {
            graph.task("add", Compute).load_and_store(&mut color);
        },
    );
    refused("task 'add' reads 'sums', which nothing has produced", |graph, _| {
        let mut sums = graph.image("sums", Format::R32_UINT, UVec2::ONE);
        graph.task("add", Compute).load_and_store(&mut sums);
    });
    refused("task 'sort' reads its workgroups from beyond their array", |graph, _| {
        let groups = graph.buffer("groups", 1);
        graph.task("sort", Compute).dispatch_indirect(&COMPUTE, 0, &groups, 1);
    });
    refused("task 'paint' does more than sample the imported image 'map'", |graph, color| {
        let map = Imported::<Image>::new(Shape::Image(color.desc), ImportedObject::Absent);
        let mut map = graph.import(&map, "map");
        graph.task("paint", Compute).store(&mut map);
    });
}
