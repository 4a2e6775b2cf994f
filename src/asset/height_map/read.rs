//! Height map files.

use std::io::Cursor;
use std::path::Path;

use exr::prelude::{ReadChannels, ReadLayers};
use glam::UVec2;
use image::ImageFormat;

use super::grid::MAX_SAMPLES;
use crate::asset::texture::decode_image;
use crate::files;

/// The size and the values. Integers are scaled to run from 0 to 1.
pub fn read(path: &Path) -> Result<(UVec2, Vec<f32>), String> {
    let bytes = files::read(path).map_err(|error| error.to_string())?;
    let unit = |value: u16| f32::from(value) / 65535.0;
    // A raw file may start with any bytes, so its name comes first.
    match (path.extension().unwrap_or_default().to_ascii_lowercase().to_str(), image::guess_format(&bytes)) {
        (Some("raw" | "r16"), _) => raw(&bytes, |value| unit(u16::from_le_bytes(value))),
        (Some("r32"), _) => raw(&bytes, f32::from_le_bytes),
        (_, Ok(ImageFormat::OpenExr)) => exr(&bytes),
        (_, Ok(_)) => {
            let image = decode_image(&bytes)?;
            if image.color().bytes_per_pixel() == image.color().channel_count() {
                log::warn!("{}: it has 8 bits, so its slopes will be stepped", path.display());
            }
            let image = image.into_luma16();
            Ok((image.dimensions().into(), image.iter().copied().map(unit).collect()))
        }
        _ => Err("not a PNG or an EXR, and not named .raw, .r16 or .r32".into()),
    }
}

fn raw<const N: usize>(bytes: &[u8], value: impl Fn([u8; N]) -> f32) -> Result<(UVec2, Vec<f32>), String> {
    let extent = (bytes.len() / N).isqrt();
    if extent * extent * N != bytes.len() || extent > MAX_SAMPLES as usize {
        return Err(format!(
            "its {} bytes are not a square of {}-bit values, with edges up to {MAX_SAMPLES}",
            bytes.len(),
            N * 8
        ));
    }
    Ok((UVec2::splat(extent as u32), bytes.as_chunks().0.iter().copied().map(value).collect()))
}

/// Terrain tools write one channel, under any name, which the image crate does not read.
fn exr(bytes: &[u8]) -> Result<(UVec2, Vec<f32>), String> {
    let headers = exr::meta::MetaData::read_from_buffered(Cursor::new(bytes), false)
        .map_err(|error| error.to_string())?
        .headers;
    if headers.iter().any(|header| header.layer_size.x().max(header.layer_size.y()) > MAX_SAMPLES as usize) {
        return Err(format!("it has more than {MAX_SAMPLES} samples an edge"));
    }
    let reader =
        exr::prelude::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    let layer = reader
        .all_attributes()
        .from_buffered(Cursor::new(bytes))
        .map_err(|error| error.to_string())?
        .layer_data;
    // Channels are sorted by name, so the last is Z, Y or R before any alpha.
    let channel =
        layer.channel_data.list.iter().rfind(|channel| channel.sample_data.len() == layer.size.area());
    let values = channel.ok_or("it has no channel at full size")?.sample_data.values_as_f32().collect();
    Ok((UVec2::new(layer.size.x() as u32, layer.size.y() as u32), values))
}
