//! `emberline sheet`: every validation view of a scene, in one HTML file.

use std::fmt::Write;
use std::path::PathBuf;

use base64::prelude::*;
use emberline::{DisplayMode, Error, Inspection, Picture, PictureKind, Result};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::options::SceneOptions;
use super::session::Session;
use super::values::output_path;
use crate::files;

const STYLE: &str = "body{margin:2em;background:#17181b;color:#ddd;font:15px system-ui,sans-serif}\
    main{display:grid;gap:2em;grid-template-columns:repeat(auto-fill,minmax(min(36em,100%),1fr))}\
    figure{margin:0}img{width:100%}ul{margin:.4em 0;padding:0}li{display:inline-block;margin-right:1.2em}\
    i{display:inline-block;width:.9em;height:.9em;margin-right:.4em}code{color:#999}";

#[derive(clap::Args)]
pub struct Options {
    /// The page, which holds its pictures
    #[arg(short, long, value_name = "FILE.html", value_parser = output_path)]
    output: PathBuf,
    #[command(flatten)]
    pub scene: SceneOptions,
}

pub fn run(options: &Options) -> Result<()> {
    let mut session = Session::open(&options.scene)?;
    let (title, device) =
        (escape(&options.scene.source.to_string()), escape(&session.renderer.device().name));
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>{title}</title><style>{STYLE}</style>\n\
        <h1>{title}</h1><p>Drawn on {device}.</p><main>\n"
    );
    for (key, view) in Inspection::all() {
        let mut settings = session.renderer.settings().clone();
        (settings.inspect, settings.display) = (view, DisplayMode::Srgb);
        session.renderer.set_settings(settings)?;
        let (png, name) = (encode(&session.capture(PictureKind::Display, 1)?)?, view.title());
        let _ = write!(page, "<figure><img alt=\"{name}\" src=\"data:image/png;base64,{png}\">");
        let _ = write!(page, "<figcaption><b>{name}</b> <code>inspect={key}</code><ul>");
        for ([r, g, b], meaning) in view.legend() {
            let _ = write!(
                page,
                "<li><i style=\"background:#{r:02x}{g:02x}{b:02x}\"></i>{}</li>",
                escape(meaning)
            );
        }
        page += "</ul></figcaption></figure>\n";
    }
    session.close()?;
    files::write_atomically(&options.output, (page + "</main></html>\n").as_bytes())
        .map_err(|error| Error::System(format!("{}: {error}", options.output.display())))
}

fn encode(picture: &Picture) -> Result<String> {
    let (pixels, mut png) = (picture.pixels(), Vec::new());
    let bytes = Vec::from_iter(pixels.as_flattened().iter().map(|value| (value * 255.0).round() as u8));
    let written = PngEncoder::new(&mut png).write_image(
        &bytes,
        picture.size().x,
        picture.size().y,
        ExtendedColorType::Rgba8,
    );
    written.map(|()| BASE64_STANDARD.encode(png)).map_err(|error| Error::System(error.to_string()))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
