//! `emberline cook`.

use std::path::PathBuf;
use std::time::Instant;

use emberline::{Cook, CookReport, Result};

use super::output::{print, print_json};
use crate::cooking::cook;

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
