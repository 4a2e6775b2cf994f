//! `emberline shaders`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, TypedValueParser};
use emberline::glam::UVec2;
use emberline::{Error, Quality, Renderer, Result, ShaderAudit, View, World};

use super::options::{scene_settings, source};
use super::output::{print, print_json};
use super::saved;
use super::values::output_path;
use crate::registers::budgets::{self, Budgets};
use crate::registers::{Compiler, Gpu, Row, report};
use crate::stage::{Loaded, Reading, Source};
use crate::{demo, progress};

#[derive(clap::Args)]
pub struct Options {
    /// Also audit the combinations of features that these scenes use [default: every demo]
    #[arg(value_name = "SCENE", value_parser = OsStringValueParser::new().try_map(source))]
    scenes: Vec<Source>,
    /// What to compile for; it repeats [default: the four AMD families]
    #[arg(long = "gpu", value_name = "NAME")]
    gpus: Vec<Gpu>,
    /// Only the pipelines with this in their names, such as "forward/standard reference"
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// Print JSON
    #[arg(long, conflicts_with = "compare")]
    json: bool,
    /// Fail if a shader is over its budget, has none, or spills
    #[arg(long)]
    check: bool,
    /// Budgets to use in place of the built-in ones
    #[arg(long, value_name = "FILE.toml")]
    budgets: Option<PathBuf>,
    /// Save the report
    #[arg(long, value_name = "FILE.json", value_parser = output_path)]
    save: Option<PathBuf>,
    /// Print only what differs from a saved report
    #[arg(long, value_name = "FILE.json")]
    compare: Option<PathBuf>,
    /// Shaders that replace the built-in ones
    #[arg(long, value_name = "FOLDER")]
    shaders: Option<PathBuf>,
    /// The native device's index or part of its name [default: the best]
    #[arg(long, value_name = "INDEX|NAME")]
    device: Option<String>,
    #[arg(long, hide = true)]
    child: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let compiler = Compiler { device: options.device.clone(), shaders: options.shaders.clone() };
    if options.child {
        return print(&compiler.serve()?);
    }
    let budgets = Budgets::load(options.budgets.as_deref())?;
    let before: Option<Vec<Row>> = options.compare.as_deref().map(saved::load).transpose()?;
    let spinner = progress::spinner();
    spinner.set_message("finding the pipelines that the scenes use");
    let pipelines = options.pipelines()?;

    let mut rows = Vec::new();
    for &gpu in if options.gpus.is_empty() { &Gpu::AMD[..] } else { &options.gpus } {
        spinner.set_message(format!("compiling {} pipelines for {gpu}", pipelines.len()));
        rows.extend(
            compiler
                .profile(gpu, &pipelines)?
                .into_iter()
                .map(|row| Row { budget_vgprs: budgets.of(&row), ..row }),
        );
    }
    drop(spinner);
    options.save.iter().try_for_each(|path| saved::store(path, &rows))?;

    let faults: Vec<_> = rows.iter().filter(|_| options.check).filter_map(budgets::fault).collect();
    match before {
        Some(before) => print(&report::comparison(&before, &rows)),
        None if options.json => print_json(&rows),
        None if !options.check => print(&report::table(&rows)),
        None if faults.is_empty() => print(&format!("all {} shaders are within their budgets\n", rows.len())),
        None => print(&(faults.join("\n") + "\n")),
    }?;
    faults.first().map_or(Ok(()), |first| {
        Err(Error::Shader(format!("{} of {} shaders fail the check; {first}", faults.len(), rows.len())))
    })
}

impl Options {
    fn pipelines(&self) -> Result<Vec<String>> {
        let mut names = BTreeSet::from_iter(ShaderAudit::standard_pipelines());
        let demos = demo::ALL.iter().map(Source::Demo).collect();
        for scene in if self.scenes.is_empty() { &demos } else { &self.scenes } {
            match self.used_by(scene) {
                Err(Error::NoDevice(cause)) if !self.check => log::warn!("{scene} is left out: {cause}"),
                used => names.extend(used?),
            }
        }
        names.retain(|name| name.contains(&self.only));
        if names.is_empty() {
            return Err(Error::Invalid(format!("no pipeline has '{}' in its name", self.only)));
        }
        Ok(names.into_iter().collect())
    }

    /// Asks a real renderer, at every preset, so that the audit cannot drift from what is drawn.
    fn used_by(&self, scene: &Source) -> Result<Vec<String>> {
        let (mut world, size) = (World::new(), UVec2::new(320, 180));
        let builder = self.device.iter().fold(Renderer::builder(), |builder, name| builder.device(name));
        let mut renderer = builder.size(size.x, size.y).build(&mut world)?;
        let (mut stage, framing) = Loaded::read(scene, &Reading::default())?.place(&mut world)?;
        stage.arrive(&mut world, 0.0, framing.player(&framing.camera(size)))?;
        for quality in [Quality::Plain, Quality::Low, Quality::Medium, Quality::High, Quality::Ultra] {
            renderer.set_settings(scene_settings(quality, &framing.settings, &[])?)?;
            renderer.describe_frame(&View::new(framing.camera(size)))?;
        }
        Ok(renderer.take_built_pipelines())
    }
}
