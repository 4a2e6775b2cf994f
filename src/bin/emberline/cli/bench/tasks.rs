//! What each task of a bench has cost.

use emberline::{FrameStats, TaskStats};
use serde::{Deserialize, Serialize};

use super::percentile::percentile;

#[derive(Serialize, Deserialize)]
pub struct TaskReport {
    pub name: String,
    queue: String,
    /// Over the frames in which it ran.
    pub gpu_ms_median: Option<f64>,
    /// The steadiest figure on a machine that has other work.
    gpu_ms_min: Option<f64>,
    /// Over all frames, which is what a task costs that runs only now and then.
    gpu_ms_mean: Option<f64>,
    /// Medians too. A device without pipeline statistics has none.
    vertices: Option<u64>,
    fragments: Option<u64>,
    invocations: Option<u64>,
    pub frames: usize,
}

impl TaskReport {
    /// One for each name, in the order of their first runs.
    pub fn all(frames: &[FrameStats]) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for first in frames.iter().flat_map(|frame| &frame.tasks) {
            if all.iter().all(|known| known.name != first.name) {
                all.push(Self::new(first, frames));
            }
        }
        all
    }

    fn new(first: &TaskStats, frames: &[FrameStats]) -> Self {
        // A frame may have several tasks of one name.
        let sums = |figure: fn(&TaskStats) -> Option<f64>| {
            frames.iter().filter_map(move |frame| {
                let own = frame.tasks.iter().filter(|task| task.name == first.name);
                own.filter_map(figure).reduce(|sum, value| sum + value)
            })
        };
        let times = || sums(|task| Some(task.gpu_ms));
        let count = |figure| percentile(sums(figure), 0.5).map(|median| median as u64);
        Self {
            name: first.name.into(),
            queue: first.queue.into(),
            gpu_ms_median: percentile(times(), 0.5),
            gpu_ms_min: percentile(times(), 0.0),
            gpu_ms_mean: Some(times().sum::<f64>() / frames.len() as f64),
            vertices: count(|task| Some(task.vertices? as f64)),
            fragments: count(|task| Some(task.fragments? as f64)),
            invocations: count(|task| Some(task.invocations? as f64)),
            frames: times().count(),
        }
    }

    pub fn work(&self) -> [Option<u64>; 3] {
        [self.vertices, self.fragments, self.invocations]
    }

    /// What follows its time, in a table of so many frames.
    pub fn remark(&self, frames: usize) -> String {
        let mut text = format!("ms on {}", self.queue);
        if self.frames < frames {
            text += &format!(", in {} frames", self.frames);
        }
        for (count, what) in self.work().into_iter().zip(["vertices", "fragments", "invocations"]) {
            if let Some(count @ 500..) = count {
                text += &format!(", {}k {what}", (count + 500) / 1000);
            }
        }
        text
    }
}
