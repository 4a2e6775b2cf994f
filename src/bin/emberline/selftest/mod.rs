//! `emberline selftest`: draws built-in scenes on this device, and compares them with stored pictures.

mod cases;
mod compare;
mod embedding;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use cases::Case;
use clap::Parser;
use compare::Difference;
use emberline::{DeviceInfo, Error, Picture, PictureKind, Renderer, Result, World};
use include_dir::{Dir, include_dir};
use serde::Serialize;

use crate::cli::options::SceneOptions;
use crate::cli::session::Session;
use crate::cli::{print, print_json};

static STORED: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/selftest");

const SIZE: &str = "192x108";
/// A moving picture follows a frame that is this much earlier.
const STEP_S: f64 = 1.0 / 30.0;

#[derive(clap::Args)]
pub struct Options {
    /// Only the scenes with this in their names
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// Where the picture and the difference of each failure are kept
    #[arg(short, long, value_name = "FOLDER", default_value = "emberline-selftest")]
    output: PathBuf,
    /// Allow no difference at all, as on the driver and the CPU that drew the stored pictures
    #[arg(long)]
    exact: bool,
    /// Write every picture to this folder, and compare none
    #[arg(long, value_name = "FOLDER", conflicts_with = "exact")]
    save: Option<PathBuf>,
    /// The device, by its index or a part of its name [default: the best]
    #[arg(long, value_name = "INDEX|NAME")]
    device: Option<String>,
    /// One setting on top of each scene's own, to narrow a failure down; it repeats
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = crate::cli::setting)]
    settings: Vec<(String, String)>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    version: u32,
    device: DeviceInfo,
    validation: bool,
    passed: bool,
    scenes: Vec<Outcome>,
    /// The families of all that were built.
    pipelines: BTreeSet<String>,
}

#[derive(Default, Serialize)]
struct Outcome {
    name: &'static str,
    passed: bool,
    difference: Option<Difference>,
    error: Option<String>,
    files: Vec<String>,
    seconds: f64,
}

#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true)]
struct Call {
    #[command(flatten)]
    scene: SceneOptions,
}

pub fn run(options: &Options) -> Result<()> {
    let cases = Vec::from_iter(cases::ALL.iter().filter(|case| case.name.contains(&options.only)));
    if cases.is_empty() {
        let names = Vec::from_iter(cases::ALL.iter().map(|case| case.name)).join(", ");
        return Err(Error::Invalid(format!(
            "no scene has '{}' in its name; there are {names}",
            options.only
        )));
    }
    let open = |validate| {
        let builder = options
            .device
            .iter()
            .fold(Renderer::builder().validate(validate), |builder, name| builder.device(name));
        builder.build(&mut World::new()).map(|renderer| (renderer.device().clone(), validate))
    };
    let (device, validation) =
        open(true).or_else(|error| if let Error::System(_) = error { open(false) } else { Err(error) })?;
    let say = |line: String| if options.json { Ok(()) } else { print(&(line + "\n")) };
    let layer =
        if validation { "with validation" } else { "without validation, whose layer is not installed" };
    say(format!("{} ({}, Vulkan {}), {layer}", device.name, device.kind, device.vulkan))?;

    let mut report = Report {
        version: 1,
        device,
        validation,
        passed: true,
        scenes: Vec::new(),
        pipelines: BTreeSet::new(),
    };
    for case in cases {
        let (start, mut outcome) = (Instant::now(), Outcome { name: case.name, ..Outcome::default() });
        let drawn = draw(case, options, &mut report);
        outcome.error =
            drawn.and_then(|picture| outcome.judge(&picture, options)).err().map(|error| error.to_string());
        outcome.seconds = start.elapsed().as_secs_f64();
        say(outcome.line())?;
        report.passed &= outcome.passed;
        report.scenes.push(outcome);
    }
    if options.json {
        print_json(&report)?;
    }
    match report.scenes.iter().filter(|scene| !scene.passed).count() {
        0 => Ok(()),
        failed => Err(Error::System(format!(
            "{failed} of {} scenes failed on {}",
            report.scenes.len(),
            report.device.name
        ))),
    }
}

fn draw(case: &Case, options: &Options, report: &mut Report) -> Result<Picture> {
    let mut words = Vec::from_iter(case.call.split_whitespace().map(String::from));
    words.extend([format!("--size={SIZE}"), format!("--device={}", report.device.index)]);
    words.extend(report.validation.then(|| "--validate".into()));
    let own = case.settings.split_whitespace().map(String::from);
    words.extend(
        own.chain(options.settings.iter().map(|(key, value)| format!("{key}={value}")))
            .map(|it| format!("--set={it}")),
    );
    let scene = Call::try_parse_from(words).map_err(|error| Error::Invalid(error.to_string()))?.scene;

    let folder = tempfile::tempdir()
        .map_err(|error| Error::System(format!("there is no temporary folder: {error}")))?;
    let mut session = Session::open(&scene)?;
    (case.furnish)(&mut session, folder.path())?;
    if case.moves {
        session.lead_up_to(scene.time.start_s, STEP_S, PictureKind::Display)?;
    }
    let picture = session.capture(PictureKind::Display, if case.moves { 1 } else { 3 })?;
    let built = session.renderer.take_built_pipelines();
    report.pipelines.extend(built.iter().filter_map(|name| name.split(' ').next().map(String::from)));
    session.close().map(|()| picture)
}

impl Outcome {
    fn judge(&mut self, picture: &Picture, options: &Options) -> Result<()> {
        let file = format!("{}.png", self.name);
        if let Some(folder) = &options.save {
            return self.keep(folder, &file, |path| picture.save(path)).map(|()| self.passed = true);
        }
        let stored = STORED.get_file(&file).and_then(|file| image::load_from_memory(file.contents()).ok());
        let stored = stored.map(|it| it.into_rgba8()).filter(|it| it.dimensions() == picture.size().into());
        let stored = stored.ok_or_else(|| Error::Invalid("this build has no picture of it".into()))?;
        let drawn = compare::bytes_of(picture);
        let difference = self.difference.insert(Difference::between(&drawn, &stored));
        self.passed = if options.exact { difference.pixels == 0 } else { difference.is_tolerable() };
        if self.passed {
            return Ok(());
        }
        self.keep(&options.output, &file, |path| picture.save(path))?;
        for (suffix, image) in [("difference", compare::amplified(&drawn, &stored)), ("expected", stored)] {
            self.keep(&options.output, &format!("{}-{suffix}.png", self.name), |path| {
                compare::save(&image, path)
            })?;
        }
        Ok(())
    }

    fn keep(&mut self, folder: &Path, name: &str, save: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        std::fs::create_dir_all(folder)
            .map_err(|error| Error::System(format!("{}: {error}", folder.display())))?;
        save(&folder.join(name)).map(|()| self.files.push(folder.join(name).display().to_string()))
    }

    fn line(&self) -> String {
        let details = self
            .difference
            .iter()
            .map(Difference::to_string)
            .chain(self.error.clone())
            .chain(self.files.clone());
        let verdict = if self.passed { "ok" } else { "FAIL" };
        format!("{verdict:<5}{:<20}{:5.1} s  {}", self.name, self.seconds, Vec::from_iter(details).join("; "))
    }
}
