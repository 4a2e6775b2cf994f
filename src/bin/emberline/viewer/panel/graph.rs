//! The page on the compiled graph.

use egui::{CollapsingHeader, Ui};
use emberline::{GraphReport, Result};

/// A report waits for all that is loading, so one is made only when the page opens, or on demand.
pub fn show(
    ui: &mut Ui,
    kept: &mut Option<GraphReport>,
    describe: impl FnOnce() -> Result<GraphReport>,
) -> Result<()> {
    let is_outdated = ui.button("Take the next frame").clicked();
    let report = kept.take().filter(|_| !is_outdated).map_or_else(describe, Ok)?;
    let GraphReport { tasks, transient_mb, transient_mb_unaliased, .. } = kept.insert(report);
    ui.label(format!(
        "{} tasks; {transient_mb:.1} MiB transient, or {transient_mb_unaliased:.1} without aliasing",
        tasks.len()
    ));
    egui::ScrollArea::vertical().auto_shrink([false, true]).show(ui, |ui| {
        for (index, task) in tasks.iter().enumerate() {
            let title = format!("{} · {} · submission {}", task.name, task.queue, task.submission);
            CollapsingHeader::new(title).id_salt(index).show(ui, |ui| {
                let lists = [
                    ("consumes", &task.consumes),
                    ("produces", &task.produces),
                    ("waits for", &task.waits),
                    ("signals", &task.signals),
                ];
                for (verb, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
                    ui.label(format!("{verb} {}", names.join(", ")));
                }
                ui.weak(format!("{} barriers", task.barriers));
            });
        }
    });
    Ok(())
}
