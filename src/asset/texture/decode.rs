//! From the bytes of an image file to a texture.

use std::io::Cursor;

use glam::{UVec2, Vec4};

use super::container::{faces, is_container, widened};
use super::sharing::decode_once;
use super::{AlphaUse, ColorSpace, ContentId, MAX_EDGE, Texture, check_size};
use crate::files::Inputs;
use crate::gpu::{Format, ImageDesc};

/// How an image is to be read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub space: ColorSpace,
    pub alpha: AlphaUse,
}

impl From<ColorSpace> for Reading {
    /// For an image whose materials are not known.
    fn from(space: ColorSpace) -> Self {
        Self { space, alpha: if space == ColorSpace::Srgb { AlphaUse::Unknown } else { AlphaUse::Data } }
    }
}

impl Texture {
    pub(crate) fn decode(
        bytes: &[u8],
        name: &str,
        reading: Reading,
        inputs: &Inputs,
    ) -> Result<Self, String> {
        puffin::profile_function!(name);
        if is_cut_short_jpeg(bytes) {
            inputs.note_fault();
        }
        let file = ContentId::of(bytes);
        let texture = decode_once(file.then(reading), || {
            let stored = if is_container(bytes) {
                let [flat] = faces(bytes, reading.space)?
                    .try_into()
                    .map_err(|_| "a cube map can only be an environment")?;
                flat
            } else {
                first_mip(decode_image(bytes)?, reading.space)?
            };
            let stored = Self { content: file.then(reading.space), ..stored };
            Ok(if reading.alpha == AlphaUse::Premultiplied { stored } else { stored.straightened() }
                .with_mips_for(reading.alpha))
        })?;
        Ok(Self { name: name.into(), ..texture })
    }
}

fn first_mip(image: image::DynamicImage, space: ColorSpace) -> Result<Texture, String> {
    let size = UVec2::new(image.width(), image.height());
    check_size(size).map_err(|error| error.to_string())?;
    let color = image.color();
    let (format, bytes) = if color.bytes_per_pixel() == 2 * color.channel_count() {
        let texels = image.into_rgba16();
        let texels = texels.as_chunks().0.iter().map(|texel| Vec4::from(texel.map(f32::from)) / 65535.0);
        (Format::R16G16B16A16_SFLOAT, texels.flat_map(|texel| widened(texel, space)).collect())
    } else {
        (space.rgba8(), image.into_rgba8().into_raw())
    };
    Ok(Texture::new("texture", ImageDesc::new(format, size), bytes))
}

/// The decoder fills in what is missing, without a word.
pub(super) fn is_cut_short_jpeg(bytes: &[u8]) -> bool {
    let last = |marker| bytes.array_windows().rposition(|&pair| pair == [0xFF, marker]);
    let (start_of_scan, end_of_image) = (0xDA, 0xD9);
    bytes.starts_with(&[0xFF, 0xD8]) && last(end_of_image) < last(start_of_scan)
}

/// Goes by the bytes, since names and MIME types are often wrong.
pub fn decode_image(bytes: &[u8]) -> Result<image::DynamicImage, String> {
    let mut reader =
        image::ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|e| e.to_string())?;
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height, limits.max_alloc) =
        (Some(MAX_EDGE), Some(MAX_EDGE), Some(2 << 30));
    reader.limits(limits);
    reader.decode().map_err(|error| match error {
        image::ImageError::Limits(_) => {
            format!("the image is beyond the limit of {MAX_EDGE} texels an edge, or 2 GiB")
        }
        other => other.to_string(),
    })
}
