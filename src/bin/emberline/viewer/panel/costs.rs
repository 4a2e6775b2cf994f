//! The pages on what frames cost: the GPU's time for each task, and memory and streaming.

use std::collections::VecDeque;

use egui::{ProgressBar, RichText, Ui};
use emberline::{FrameStats, TaskStats};

use super::page::grid;

/// Figures are of this many frames, so that they can be read.
const FRAMES: usize = 30;

#[derive(Default)]
pub struct Costs(VecDeque<FrameStats>);

impl Costs {
    pub fn note(&mut self, frames: Vec<FrameStats>) {
        self.0.extend(frames);
        self.0.drain(..self.0.len().saturating_sub(FRAMES));
    }

    fn mean(&self, figure: impl Fn(&FrameStats) -> f64) -> f64 {
        self.0.iter().map(figure).sum::<f64>() / self.0.len().max(1) as f64
    }

    pub fn show_times(&self, ui: &mut Ui) {
        let Some(last) = self.0.back() else { return };
        let (frame_ms, cpu_ms) = (self.mean(|it| it.frame_ms.unwrap_or(0.0)), self.mean(|it| it.cpu_ms));
        ui.label(format!(
            "GPU {frame_ms:.2} ms, CPU {cpu_ms:.2} ms, {} triangles, scale {:.2}",
            last.triangles, last.render_scale
        ));
        let mut tasks: Vec<TaskStats> = Vec::new();
        for run in self.0.iter().flat_map(|frame| &frame.tasks) {
            match tasks.iter_mut().find(|known| known.name == run.name) {
                Some(known) => known.gpu_ms += run.gpu_ms,
                None => tasks.push(run.clone()),
            }
        }
        let longest = tasks.iter().map(|task| task.gpu_ms).fold(f64::MIN_POSITIVE, f64::max);
        grid(ui, |ui| {
            for task in tasks {
                ui.label(task.name);
                ui.weak(task.queue);
                ui.monospace(format!("{:8.3} ms", task.gpu_ms / self.0.len() as f64));
                ui.add(bar(task.gpu_ms / longest));
                ui.end_row();
            }
        });
    }

    pub fn show_memory(&self, ui: &mut Ui) {
        let Some(last @ FrameStats { streaming, terrain, .. }) = self.0.back() else { return };
        let each_frame =
            |count: fn(&FrameStats) -> u32| format!("{:.1} a frame", self.mean(|it| count(it).into()));
        let rows = [
            ("Device memory", format!("{:.1} MiB", last.gpu_memory_mb), None),
            (
                "Textures",
                format!("{:.1} MiB", last.texture_memory_mb),
                Some(last.texture_memory_mb / last.gpu_memory_mb),
            ),
            (
                "Streamed",
                format!("{:.1} of {:.0} MiB", streaming.used_mb, streaming.budget_mb),
                Some(streaming.used_mb / streaming.budget_mb),
            ),
            ("Reads under way", streaming.reads_pending.to_string(), None),
            ("Reads started", each_frame(|it| it.streaming.reads_started), None),
            ("Reads cancelled", each_frame(|it| it.streaming.reads_cancelled), None),
            ("Evictions", each_frame(|it| it.streaming.evictions), None),
            ("Blurry textures", streaming.textures_blurry.to_string(), None),
            ("Terrain pages held", terrain.pages_resident.to_string(), None),
            ("Terrain pages missing", terrain.pages_missing.to_string(), None),
            ("Terrain pages made", each_frame(|it| it.terrain.pages_generated), None),
            ("Grass cards", terrain.grass_cards.to_string(), None),
        ];
        grid(ui, |ui| {
            for (name, value, share) in rows {
                ui.label(name);
                ui.label(RichText::new(value).monospace());
                share.filter(|share| share.is_finite()).map(|share| ui.add(bar(share)));
                ui.end_row();
            }
        });
    }
}

fn bar(share: f64) -> ProgressBar {
    ProgressBar::new(share as f32).desired_width(120.0).desired_height(8.0).corner_radius(0)
}
