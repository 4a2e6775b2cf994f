//! `emberline lut`.

use std::path::PathBuf;

use emberline::{Renderer, RendererBuilder, Result, Settings, World};

use super::values::{output_path, setting};

#[derive(clap::Args)]
pub struct Options {
    /// A cube that takes PQ, with 1.0 of a rendered EXR at 100 nits, and gives the display's signal
    #[arg(short, long, value_name = "FILE.cube", value_parser = output_path)]
    output: PathBuf,
    /// The tone curve
    #[arg(long, default_value = "game", value_parser = ["none", "neutral", "aces", "game"])]
    tonemap: String,
    /// One setting, such as display=hdr10 or display.peak_nits=600
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// A device's index or part of its name [default: the best]
    #[arg(long, value_name = "INDEX|NAME")]
    device: Option<String>,
    /// Vulkan validation; any message is a failure
    #[arg(long)]
    validate: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let (mut settings, mut world) = (Settings::default(), World::new());
    settings.set("tonemap", &options.tonemap)?;
    options.settings.iter().try_for_each(|(key, value)| settings.set(key, value))?;
    let builder = Renderer::builder().settings(settings).validate(options.validate);
    let mut renderer = options.device.iter().fold(builder, RendererBuilder::device).build(&mut world)?;
    let lut = renderer.export_lut()?;
    renderer.close()?;
    lut.save(&options.output)
}
