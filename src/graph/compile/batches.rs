//! Cuts each hardware queue's steps into submissions, and each step into recording jobs.

use super::barrier::Point;
use super::memory::Span;
use super::plan::{Batch, Job, Step, Wait};
use crate::gpu::MAX_HW_QUEUES;
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::Lifetime;

/// Semaphores act only between submissions. So a step that waits starts a batch, and one that is
/// awaited ends its batch, which keeps every wait as short as it can be.
pub fn split(
    graph: &RenderGraph,
    steps: &mut [Step],
    spans: &[Option<Span>],
    draws_per_job: usize,
) -> Vec<Batch> {
    let mut awaited = vec![false; steps.len()];
    steps.iter().flat_map(|step| step.waits).filter_map(Point::step).for_each(|step| awaited[step] = true);
    let window = graph
        .resources
        .iter()
        .position(|resource| resource.lifetime == Lifetime::Window)
        .and_then(|id| spans[id]);

    let mut batches: Vec<Batch> = Vec::new();
    let (mut open, mut jobs) = ([None; MAX_HW_QUEUES], 0);
    for index in 0..steps.len() {
        let Step { hw_queue, task, waits, .. } = steps[index];
        let waits = waits.map(|point| match point.step() {
            Some(step) => Some(Wait::ThisFrame(steps[step].batch)),
            None => point.last_frames_batch().map(Wait::LastFrame),
        });
        let acquires = window.is_some_and(|span| span.first == index);
        let batch =
            open[hw_queue].filter(|_| waits == [None; MAX_HW_QUEUES] && !acquires).unwrap_or_else(|| {
                batches.push(Batch { hw_queue, waits, jobs: Vec::new(), acquires, presents: false });
                batches.len() - 1
            });
        steps[index].batch = batch;
        open[hw_queue] = Some(batch).filter(|_| !awaited[index]);
        batches[batch].presents |= window.is_some_and(|span| span.last == index);

        let draws: usize = graph.tasks[task].commands.iter().map(|command| command.draw_count()).sum();
        let parts = draws.div_ceil(draws_per_job).max(1);
        batches[batch].jobs.extend((0..parts).map(|part| Job {
            number: (jobs + part) as u32,
            step: index,
            draws: draws * part / parts..draws * (part + 1) / parts,
            is_part: parts > 1,
        }));
        jobs += parts;
    }
    batches
}
