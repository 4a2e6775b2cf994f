//! Subcommands, and how their results and failures reach the terminal.

mod bench;
pub mod cook;
mod info;
mod lut;
pub mod options;
mod output;
mod pack;
pub mod profile;
mod saved;
mod sequence;
pub mod session;
mod shaders;
mod sheet;
mod values;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser, Subcommand};
use emberline::{Picture, Result};
use options::{SceneOptions, WindowOptions};
pub use output::{print, print_json};
use session::Session;
pub use values::setting;
use values::{picture_kind, picture_path, rate};

use crate::{progress, selftest};

/// A GPU-driven Vulkan renderer. Without a command, it opens a window.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: WindowOptions,
}

#[derive(Subcommand)]
enum Command {
    /// Open a window
    View(WindowOptions),
    /// Write a picture; needs no display
    Render {
        /// A .png for the display, or an .exr of linear radiance times exposure; a sequence's name holds %04d
        #[arg(short, long, value_name = "FILE", value_parser = picture_path)]
        output: PathBuf,
        /// Draw this many frames at the same time value, which aa=temporal and t2x average [default: 1, or enough for a still that is upscaled]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        frames: Option<u32>,
        /// The pictures in each second of a sequence
        #[arg(long, value_name = "N", default_value = "30", value_parser = rate)]
        fps: f64,
        #[command(flatten)]
        scene: SceneOptions,
    },
    /// Write every validation view of a scene as one HTML page
    Sheet(sheet::Options),
    /// Time frames, on the CPU and for each GPU task
    Bench(bench::Options),
    /// Report each shader's registers and occupancy, on console and desktop GPUs
    Shaders(shaders::Options),
    /// Print the compiled frame
    Graph {
        /// As a Graphviz file
        #[arg(long, conflicts_with = "json")]
        dot: bool,
        /// As JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        scene: SceneOptions,
    },
    /// Build streamable assets and their manifest
    Cook(cook::Options),
    /// Compile all the shaders of some scenes ahead of time, for a game that ships without a compiler
    Pack(pack::Options),
    /// Export the tone curve, for a grading tool
    Lut(lut::Options),
    /// List the devices, what each lacks, and every setting
    Info(info::Options),
    /// Draw built-in scenes on this device, and compare them with stored pictures
    Selftest(selftest::Options),
}

pub fn main() -> ExitCode {
    let started = Instant::now();
    let _ = log::set_logger(&Terminal).map(|()| log::set_max_level(log::LevelFilter::Info));
    refuse_mistyped_command();
    let cli = Cli::parse();
    let result = match cli.command.unwrap_or(Command::View(cli.view)) {
        Command::View(WindowOptions { scene, .. })
        | Command::Graph { scene, .. }
        | Command::Sheet(sheet::Options { scene, .. })
        | Command::Bench(bench::Options { scene, .. })
            if scene.time.end_s.is_some() =>
        {
            wrong_call("only render takes a span of time")
        }
        Command::View(options) => view(options),
        Command::Render { output, frames, fps, scene } => render(
            &scene,
            (frames, scene.time.end_s.map(|_| fps.recip())),
            scene.time.pictures(fps, &output).unwrap_or_else(|cause| wrong_call(&cause)),
        ),
        Command::Sheet(options) => sheet::run(&options),
        Command::Bench(options) => bench::run(&options, started),
        Command::Shaders(options) => shaders::run(&options),
        Command::Graph { dot, json, scene } => graph(&scene, dot, json),
        Command::Cook(options) => cook::run(&options),
        Command::Pack(options) => pack::run(&options),
        Command::Lut(options) => lut::run(&options),
        Command::Info(options) => info::run(&options),
        Command::Selftest(options) => selftest::run(&options),
    };
    result.map_or_else(
        |error| {
            log::error!(target: "emberline", "{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// clap would take it for a scene to view.
fn refuse_mistyped_command() {
    let Some(word) = std::env::args_os().nth(1).and_then(|word| word.into_string().ok()) else { return };
    let cli = Cli::command();
    let commands = Vec::from_iter(cli.get_subcommands().map(clap::Command::get_name).chain(["help"]));
    if word.chars().all(char::is_alphabetic)
        && !commands.contains(&word.as_str())
        && !Path::new(&word).exists()
    {
        let hint = match crate::files::nearest(&word, commands.iter().copied()) {
            Some(command) => format!("did you mean '{command}'?"),
            None => format!("the commands are {}", commands.join(", ")),
        };
        wrong_call(&format!("'{word}' is neither a command nor a file; {hint}"));
    }
}

fn wrong_call(cause: &str) -> ! {
    Cli::command().error(clap::error::ErrorKind::ValueValidation, cause).exit()
}

#[cfg(feature = "viewer")]
use crate::viewer::run as view;

#[cfg(not(feature = "viewer"))]
fn view(_: WindowOptions) -> Result<()> {
    Err(emberline::Error::Invalid("this build has no window; it needs the `viewer` feature".into()))
}

/// In a sequence, pictures are `step_s` apart.
fn render(
    options: &SceneOptions,
    (frames, step_s): (Option<u32>, Option<f64>),
    pictures: Vec<(f64, PathBuf)>,
) -> Result<()> {
    let (spinner, count) = (progress::spinner(), pictures.len());
    spinner.set_message(format!("reading {}", options.source));
    let (mut session, mut unsaved) = (Session::unsettled(options)?, None::<(Picture, PathBuf)>);
    spinner.set_message("building pipelines and settling the light");
    session.settle()?;
    session.renderer.set_gpu_timings(false);
    for (number, (time_s, path)) in (1..).zip(pictures) {
        spinner.set_message(format!("drawing picture {number} of {count}"));
        unsaved.take().map_or(Ok(()), |(picture, path)| picture.save(path))?;
        let kind = picture_kind(&path, session.renderer.settings())?;
        step_s.map_or(Ok(()), |step_s| session.lead_up_to(time_s, step_s, kind))?;
        let frames = frames.unwrap_or(if step_s.is_some() { 1 } else { session.frames_to_fill(kind) });
        unsaved = Some((session.capture(kind, frames)?, path));
    }
    // Closing comes first, so that a failure of any kind leaves no last picture.
    session.close()?;
    unsaved.map_or(Ok(()), |(picture, path)| picture.save(path))
}

fn graph(options: &SceneOptions, dot: bool, json: bool) -> Result<()> {
    let mut session = Session::unsettled(options)?;
    let report = session.renderer.describe_frame(&session.view)?;
    session.close()?;
    if dot || json {
        return if dot { print(&report.to_dot()) } else { print_json(&report) };
    }
    let mut text = String::new();
    for task in &report.tasks {
        text += &format!(
            "{} ({}, submission {}, {} barriers)\n",
            task.name, task.queue, task.submission, task.barriers
        );
        let lists = [
            ("consumes", &task.consumes),
            ("produces", &task.produces),
            ("waits", &task.waits),
            ("signals", &task.signals),
        ];
        for (verb, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
            text += &format!("    {verb:<9} {}\n", names.join(", "));
        }
    }
    let (shared, apart) = (report.transient_mb, report.transient_mb_unaliased);
    print(&format!("{text}\ntransient memory: {shared:.1} MiB, or {apart:.1} MiB without aliasing\n"))
}

/// Writes our own log to standard error, a line for each record.
struct Terminal;

impl log::Log for Terminal {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("emberline")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            let prefix = match record.level() {
                log::Level::Error => "error: ",
                log::Level::Warn => "warning: ",
                _ => "",
            };
            // Names come from files, and must not break the line or steer the terminal.
            let text = record.args().to_string().replace(char::is_control, " ");
            progress::hidden_for(|| _ = writeln!(std::io::stderr(), "{prefix}{text}"));
        }
    }

    fn flush(&self) {}
}
