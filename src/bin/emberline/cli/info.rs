//! `emberline info`.

use emberline::{Error, Quality, Result, SettingInfo, Settings};

use super::output::{print, print_json};

#[derive(clap::Args)]
pub struct Options {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Fail unless some device is fit, and print nothing
    #[arg(long)]
    check: bool,
    /// The preset whose values are shown
    #[arg(long, default_value = "high")]
    quality: Quality,
}

pub fn run(options: &Options) -> Result<()> {
    if options.check {
        return emberline::Renderer::builder().build(&mut emberline::World::new())?.close();
    }
    // The settings are worth listing even on a machine without Vulkan.
    let devices = emberline::devices().or_else(|error| match error {
        Error::NoDevice(cause) => {
            log::warn!("{cause}");
            Ok(Vec::new())
        }
        other => Err(other),
    })?;
    let settings = Settings::preset(options.quality).describe();
    if options.json {
        return print_json(&serde_json::json!({ "devices": devices, "settings": settings }));
    }

    let mut text = String::from(if devices.is_empty() { "Devices: none\n" } else { "Devices\n" });
    for device in &devices {
        let verdict =
            if device.lacks.is_empty() { "fit".into() } else { format!("lacks {}", device.lacks.join(", ")) };
        text += &format!("  {}: {} ({}, Vulkan {})\n", device.index, device.name, device.kind, device.vulkan);
        text += &format!("     queues: {}\n     {verdict}\n", device.queues.join(", "));
    }
    text += "\nSettings, for --set KEY=VALUE\n";
    for SettingInfo { key, value, accepts, unit, about, cost, .. } in &settings {
        text += &format!(
            "  {key}={value}  ({})\n     {about}\n     Cost: {cost}\n",
            format!("{accepts} {unit}").trim()
        );
    }
    print(&text)
}
