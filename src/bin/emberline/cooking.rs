//! Cooks with a progress bar.

use emberline::{Cook, CookReport, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// With a progress bar, if standard error is a terminal.
pub fn cook(job: Cook) -> Result<CookReport> {
    let style = ProgressStyle::with_template("cooking {wide_bar} {pos}/{len} {elapsed}");
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    let show = move |progress: emberline::CookProgress| {
        bar.update(|state| {
            state.set_len(progress.total as u64);
            state.set_pos(progress.done as u64);
        })
    };
    let report = job.on_progress(show).run()?;
    report.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(report)
}
