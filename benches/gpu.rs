//! GPU time for each task, from timestamp queries, over the demos and the presets.
//!
//! It takes criterion's filter, `--save-baseline NAME` and `--baseline NAME`, so that one `cargo bench`
//! saves or compares everything.

use std::path::Path;
use std::process::{Command, ExitCode};

use clap::Parser;

const SCENES: [&str; 12] = [
    "camp",
    "daycycle",
    "dungeon",
    "effects",
    "fireflies",
    "gallery",
    "hud",
    "materials",
    "shadows",
    "terrain",
    "wind",
    "world",
];
const PRESETS: [&str; 4] = ["low", "medium", "high", "ultra"];

#[derive(Parser)]
#[command(ignore_errors = true)]
struct Options {
    /// Only the cases with this in their names
    #[arg(default_value = "")]
    filter: String,
    /// Save the results under this name
    #[arg(long, default_value = "base")]
    save_baseline: String,
    /// Compare with these results, and save nothing
    #[arg(long)]
    baseline: Option<String>,
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> std::io::Result<ExitCode> {
    let options = Options::parse();
    let presets = SCENES.iter().flat_map(|scene| {
        PRESETS.map(|preset| (format!("{scene}/{preset}"), format!("demo:{scene} --quality {preset}")))
    });
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("gpu")
        .join(options.baseline.as_ref().unwrap_or(&options.save_baseline));
    std::fs::create_dir_all(&folder)?;
    for (name, arguments) in presets.filter(|(name, _)| format!("gpu/{name}").contains(&options.filter)) {
        println!("\ngpu/{name}: emberline bench {arguments}");
        let (mut command, saved) =
            (Command::new(env!("CARGO_BIN_EXE_emberline")), folder.join(name.replace('/', " ") + ".json"));
        command.args(["bench", "--frames", "10"]).args(arguments.split(' '));
        if saved.exists() || options.baseline.is_some() {
            command.arg("--compare").arg(&saved);
        }
        if options.baseline.is_none() {
            command.arg("--save").arg(&saved);
        }
        if !command.status()?.success() {
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}
