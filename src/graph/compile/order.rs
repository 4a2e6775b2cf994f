//! Checks the declarations, drops the tasks that nothing needs, and orders the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::gpu::{ImageKind, Queue};
use crate::graph::command::Command;
use crate::graph::render_graph::RenderGraph;
use crate::graph::render_task::RenderTask;
use crate::graph::resource::{Lifetime, Shape, TaskId};
use crate::graph::usage::Usage;

#[derive(Clone, Default)]
struct Node {
    /// The tasks whose products or signals it consumes.
    needs: SmallVec<[TaskId; 8]>,
    /// The tasks that must come later. That includes whichever overwrites what it reads.
    before: SmallVec<[TaskId; 8]>,
    blockers: usize,
}

pub fn schedule(graph: &RenderGraph) -> Result<Vec<TaskId>, String> {
    if let Some(misuse) = &graph.misuse {
        return Err(misuse.clone());
    }
    graph.tasks.iter().try_for_each(check_queue)?;
    graph.tasks.iter().try_for_each(|task| check_attachments(graph, task))?;
    let mut nodes = link(graph)?;
    let mut order = sort(graph, &mut nodes)?;

    // What outlives the frame is needed, and so is whatever a needed task consumes.
    let mut needed = vec![false; nodes.len()];
    for &task in order.iter().rev() {
        let mut written = graph.tasks[task].accesses.iter().filter(|access| access.usage.writes());
        needed[task] |= graph.tasks[task].divides;
        needed[task] |=
            written.any(|access| graph.resources[access.found.resource].lifetime != Lifetime::Transient);
        if needed[task] {
            nodes[task].needs.iter().for_each(|&producer| needed[producer] = true);
        }
    }
    order.retain(|&task| needed[task]);
    Ok(order)
}

fn check_queue(task: &RenderTask) -> Result<(), String> {
    let draws = |command: &Command| {
        matches!(
            command,
            Command::Generate { .. } | Command::Draws { .. } | Command::Tile { .. } | Command::ClipPlane(_)
        )
    };
    let dispatches = |command: &Command| matches!(command, Command::Dispatch { .. } | Command::Build { .. });
    let fault = match task.is_raster() {
        true if task.queue != Queue::Graphics => "has attachments, so it needs the graphics queue",
        true if !task.commands.iter().all(draws) => "has attachments, so it can only draw",
        false if task.divides && task.queue != Queue::Graphics => {
            "rewrites a texture, so it needs the graphics queue"
        }
        false if task.commands.iter().any(draws) => "draws without an attachment",
        false if task.queue == Queue::Transfer && task.commands.iter().any(dispatches) => {
            "dispatches on the transfer queue"
        }
        _ => return Ok(()),
    };
    Err(format!("task '{}' {fault}", task.name))
}

fn check_attachments(graph: &RenderGraph, task: &RenderTask) -> Result<(), String> {
    for access in task.accesses.iter().filter(|access| access.usage.intersects(Usage::ATTACHMENT)) {
        let resource = &graph.resources[access.found.resource];
        if let Shape::Image(desc) = resource.shape
            && (matches!(desc.kind, ImageKind::Volume(_)) || task.layer >= desc.layers())
        {
            return Err(format!(
                "task '{}' draws to layer {} of '{}', which has no such layer",
                task.name, task.layer, resource.name
            ));
        }
    }
    Ok(())
}

fn link(graph: &RenderGraph) -> Result<Vec<Node>, String> {
    let name = |task: TaskId| graph.tasks[task].name;
    let mut overwriters = FxHashMap::with_capacity_and_hasher(graph.tasks.len() * 2, Default::default());
    let mut signallers = vec![SmallVec::<[TaskId; 2]>::new(); graph.fences.len()];
    for (id, task) in graph.tasks.iter().enumerate() {
        for access in task.accesses.iter().filter(|access| access.usage.writes()) {
            if let Some(other) = overwriters.insert(access.found, id) {
                return Err(format!(
                    "tasks '{}' and '{}' both write the same state of '{}', so nothing orders them",
                    name(other),
                    task.name,
                    graph.resources[access.found.resource].name
                ));
            }
        }
        task.signals.iter().for_each(|&fence| signallers[fence].push(id));
    }

    let mut nodes = vec![Node::default(); graph.tasks.len()];
    let precede = |nodes: &mut [Node], early: TaskId, late: TaskId| {
        nodes[early].before.push(late);
        nodes[late].blockers += 1;
    };
    let mut divider = None;
    for (id, task) in graph.tasks.iter().enumerate() {
        divider.into_iter().for_each(|divider| precede(&mut nodes, divider, id));
        if task.divides {
            (divider.replace(id).map_or(0, |last| last + 1)..id)
                .for_each(|earlier| precede(&mut nodes, earlier, id));
        }
        let mut needs = SmallVec::new();
        for access in &task.accesses {
            needs.extend(access.found.producer);
            let resource = &graph.resources[access.found.resource];
            let loads_texels =
                matches!(resource.shape, Shape::Image(_)) && access.usage.contains(Usage::READ);
            if (loads_texels || !access.usage.writes())
                && access.found.producer.is_none()
                && resource.found_in().is_none()
            {
                return Err(format!(
                    "task '{}' reads '{}', which nothing has produced",
                    task.name, resource.name
                ));
            }
            if let Some(&overwriter) = overwriters
                .get(&access.found)
                .filter(|_| !access.usage.writes() && !access.usage.contains(Usage::PARTS))
            {
                precede(&mut nodes, id, overwriter);
            }
        }
        for &fence in &task.waits {
            if signallers[fence].is_empty() {
                let fence = graph.fences[fence];
                return Err(format!(
                    "task '{}' waits for the fence '{fence}', which nothing signals",
                    task.name
                ));
            }
            needs.extend_from_slice(&signallers[fence]);
        }
        needs.iter().for_each(|&producer| precede(&mut nodes, producer, id));
        nodes[id].needs = needs;
    }
    Ok(nodes)
}

/// Kahn's algorithm. Ties go to the lowest order, and then to the earliest declaration.
fn sort(graph: &RenderGraph, nodes: &mut [Node]) -> Result<Vec<TaskId>, String> {
    let priority = |task: TaskId| Reverse((graph.tasks[task].order, task));
    let mut ready: BinaryHeap<_> =
        (0..nodes.len()).filter(|&task| nodes[task].blockers == 0).map(priority).collect();
    let mut order = Vec::with_capacity(nodes.len());
    while let Some(Reverse((_, task))) = ready.pop() {
        order.push(task);
        for later in std::mem::take(&mut nodes[task].before) {
            nodes[later].blockers -= 1;
            if nodes[later].blockers == 0 {
                ready.push(priority(later));
            }
        }
    }
    match nodes.iter().position(|node| node.blockers > 0) {
        None => Ok(order),
        Some(stuck) => Err(describe_cycle(graph, nodes, stuck)),
    }
}

/// Every stuck task has a stuck blocker, so walking back from one must come round.
fn describe_cycle(graph: &RenderGraph, nodes: &[Node], stuck: TaskId) -> String {
    let mut path = vec![stuck];
    let start = loop {
        let task = path[path.len() - 1];
        let blocker =
            nodes.iter().position(|node| node.before.contains(&task)).expect("a stuck task has a blocker");
        let seen = path.iter().position(|&earlier| earlier == blocker);
        path.push(blocker);
        if let Some(start) = seen {
            break start;
        }
    };
    let names: Vec<_> = path[start..].iter().map(|&task| format!("'{}'", graph.tasks[task].name)).collect();
    format!("tasks form a cycle: {}", names.join(" waits for "))
}
