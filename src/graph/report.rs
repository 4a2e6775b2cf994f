//! A compiled frame, described for people and scripts.

use std::fmt::Write;

use super::compile::Plan;
use super::render_graph::RenderGraph;

/// The tasks of a frame, in the order in which they are submitted.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct GraphReport {
    /// The memory of the resources that last for one frame, in MiB.
    pub transient_mb: f64,
    /// What that would be if none of them shared memory.
    pub transient_mb_unaliased: f64,
    /// The tasks that run.
    pub tasks: Vec<TaskReport>,
}

/// One task of a frame.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct TaskReport {
    /// Its name, as in timings, profiles and captures.
    pub name: String,
    /// The queue that it asks for: `graphics`, `compute` or `transfer`.
    pub queue: &'static str,
    /// The resources whose contents it needs.
    pub consumes: Vec<String>,
    /// The resources that it writes.
    pub produces: Vec<String>,
    /// The fences that it waits for.
    pub waits: Vec<String>,
    /// The fences that it signals.
    pub signals: Vec<String>,
    /// The barriers that were derived for it.
    pub barriers: usize,
    /// The submission that it belongs to.
    pub submission: usize,
}

impl GraphReport {
    pub(crate) fn new(graph: &RenderGraph, plan: &Plan) -> Self {
        let tasks = plan.steps.iter().map(|step| {
            let task = &graph.tasks[step.task];
            let accesses =
                task.accesses.iter().map(|access| (access, &graph.resources[access.found.resource]));
            let filled = accesses
                .clone()
                .filter(|(it, resource)| it.found.producer.is_some() || resource.found_in().is_some());
            let fences =
                |fences: &[usize]| fences.iter().map(|&fence| graph.fences[fence].to_owned()).collect();
            TaskReport {
                name: task.name.into(),
                queue: task.queue.name(),
                consumes: filled.map(|(_, resource)| resource.name.into()).collect(),
                produces: accesses
                    .filter(|(it, _)| it.usage.writes())
                    .map(|(_, resource)| resource.name.into())
                    .collect(),
                waits: fences(&task.waits),
                signals: fences(&task.signals),
                barriers: step.before.len() + step.after.len(),
                submission: step.batch,
            }
        });
        let mb = |bytes: u64| bytes as f64 / f64::from(1 << 20);
        Self {
            transient_mb: mb(plan.transient_bytes()),
            transient_mb_unaliased: mb(plan.unaliased_bytes()),
            tasks: tasks.collect(),
        }
    }

    /// The graph in Graphviz's DOT language. Edges are resources, or fences if they are dashed.
    pub fn to_dot(&self) -> String {
        let quote = |name: &str| format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
        let mut dot = String::from("digraph frame {\n  node [shape=box, style=filled];\n");
        for (index, task) in self.tasks.iter().enumerate() {
            let color = if task.queue == "graphics" { "wheat" } else { "lightblue" };
            let _ = writeln!(dot, "  t{index} [label={}, fillcolor={color}];", quote(&task.name));
            let earlier = &self.tasks[..index];
            for name in &task.consumes {
                if let Some(from) = earlier.iter().rposition(|other| other.produces.contains(name)) {
                    let _ = writeln!(dot, "  t{from} -> t{index} [label={}];", quote(name));
                }
            }
            for name in &task.waits {
                for (from, _) in earlier.iter().enumerate().filter(|(_, other)| other.signals.contains(name))
                {
                    let _ = writeln!(dot, "  t{from} -> t{index} [label={}, style=dashed];", quote(name));
                }
            }
        }
        dot + "}\n"
    }
}
