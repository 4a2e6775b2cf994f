//! Parses the values of options.

use std::path::{Path, PathBuf};

use emberline::glam::{UVec2, Vec3};
use emberline::{DisplayMode, PictureKind, Result, Settings};

/// No device draws more along one edge.
const MAX_EDGE_PX: u32 = 32_768;

pub(super) fn size(text: &str) -> Result<UVec2, String> {
    let edge = |text: &str| text.trim().parse().ok().filter(|edge| (1..=MAX_EDGE_PX).contains(edge));
    let size = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some(UVec2::new(edge(width)?, edge(height)?)));
    size.ok_or_else(|| format!("a size is like 1280x720, with edges from 1 to {MAX_EDGE_PX}"))
}

pub(super) fn number(text: &str, is_usable: fn(f64) -> bool, range: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|&x: &f64| x.is_finite() && is_usable(x))
        .ok_or_else(|| format!("it must be a number, {range}"))
}

pub fn rate(text: &str) -> Result<f64, String> {
    number(text, |fps| fps >= 0.1, "0.1 or more")
}

pub(super) fn vector(text: &str) -> Result<Vec3, String> {
    let numbers: Option<Vec<f32>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    let vector = numbers.and_then(|numbers| <[f32; 3]>::try_from(numbers).ok()).map(Vec3::from);
    vector.filter(|vector| vector.is_finite()).ok_or_else(|| "it must be three numbers, like 1,-2.5,0".into())
}

pub fn setting(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("a setting is KEY=VALUE")?;
    Settings::default()
        .set(key, value)
        .map(|()| (key.into(), value.into()))
        .map_err(|error| error.to_string())
}

/// A path that can be written, as far as can be told before the work is done.
pub fn output_path(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder '{}'", folder.display())),
        None => Ok(path),
    }
}

pub fn picture_path(text: &str) -> Result<PathBuf, String> {
    PictureKind::of_file(text).map_err(|error| error.to_string()).and_then(|_| output_path(text))
}

/// What a file's name and the `display` setting ask for.
pub fn picture_kind(path: &Path, settings: &Settings) -> Result<PictureKind> {
    Ok(match (PictureKind::of_file(path)?, settings.display) {
        (PictureKind::Display, DisplayMode::Hdr10) => PictureKind::Hdr10,
        (PictureKind::Linear, DisplayMode::ScRgb) => PictureKind::ScRgb,
        (kind, _) => kind,
    })
}
