//! `emberline cook`.

use std::path::PathBuf;
use std::time::Instant;

use emberline::{Cook, CookReport, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{print, print_json};

#[derive(clap::Args)]
pub struct Options {
    /// A .gltf or .glb file, a .toml scene file, an image, or a folder of those
    source: PathBuf,
    /// The cooked folder. What it holds already is reused where the source has not changed
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Find the pivots of branches and leaves in the models whose names contain this text. It may be given many times
    #[arg(long, value_name = "TEXT")]
    pivots: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let start = Instant::now();
    let report =
        cook(options.pivots.iter().fold(Cook::new(&options.source, &options.output), Cook::derive_pivots))?;
    if options.json {
        return print_json(&report);
    }
    let CookReport { cooked, reused, removed, textures_mb, .. } = report;
    print(&format!(
        "{cooked} files cooked, {reused} up to date and {removed} removed in {:.2} s; {textures_mb:.1} MiB of textures\n",
        start.elapsed().as_secs_f64()
    ))
}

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
