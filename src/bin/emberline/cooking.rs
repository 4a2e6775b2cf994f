//! Cooks with a progress bar.

use emberline::{Cook, CookReport, Result};

/// With a progress bar, if standard error is a terminal.
pub fn cook(job: Cook) -> Result<CookReport> {
    let bar = crate::progress::bar("cooking");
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
