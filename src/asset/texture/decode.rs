//! From the bytes of an image file to a texture.

use std::io::Cursor;
use std::path::Path;

use glam::{UVec2, Vec4};

use super::alpha::AlphaUse;
use super::color_space::ColorSpace;
use super::container::widened;
use super::content_id::ContentId;
use super::data::Texture;
use super::encoded::EncodedImage;
use super::sharing::decode_once;
use super::size::{MAX_SIZE, check_size};
use super::two_channels::TwoChannels;
use super::{dds, ktx};
use crate::files::Inputs;
use crate::gpu::{Format, ImageDesc};
use crate::{Error, Result};

/// How an image is to be read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub space: ColorSpace,
    pub alpha: AlphaUse,
    /// If no more are read. Such a texture is only for the GPU.
    pub channels: Option<TwoChannels>,
}

impl From<ColorSpace> for Reading {
    /// For an image whose materials are not known.
    fn from(space: ColorSpace) -> Self {
        Self {
            space,
            alpha: if space == ColorSpace::Srgb { AlphaUse::Unknown } else { AlphaUse::Data },
            channels: None,
        }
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
                let image = decode_image(bytes)?;
                check_size(UVec2::new(image.width(), image.height())).map_err(|error| error.to_string())?;
                if let Some((channels, (desc, texels))) =
                    reading.channels.and_then(|it| Some((it, it.of(&image)?)))
                {
                    let (swizzle, content) = (channels.swizzle(), file.then(reading));
                    return Ok(Self { swizzle, content, ..Self::new(name, desc, texels) });
                }
                first_mip(image, reading.space)
            };
            let stored = Self { content: file.then(reading.space), ..stored };
            Ok(if reading.alpha == AlphaUse::Premultiplied { stored } else { stored.straightened() }
                .with_mips_for(reading.alpha))
        })?;
        Ok(Self { name: name.into(), ..texture })
    }
}

impl EncodedImage {
    pub fn decode(&self) -> Option<Texture> {
        let reading = Reading { space: self.space, alpha: self.alpha, channels: self.channels };
        Texture::decode(&self.source.read()?, &self.name, reading, &Inputs::default()).ok()
    }

    /// What stands in for one that cannot be decoded again: grey, or a flat normal.
    pub fn placeholder(&self) -> Texture {
        let blue = if self.channels == Some(TwoChannels::Normal) { 255 } else { 128 };
        Texture::solid(&self.name, [128, 128, blue, 255])
    }
}

fn first_mip(image: image::DynamicImage, space: ColorSpace) -> Texture {
    let size = UVec2::new(image.width(), image.height());
    let color = image.color();
    let (format, bytes) = if color.bytes_per_pixel() == 2 * color.channel_count() {
        let texels = image.into_rgba16();
        let texels = texels.as_chunks().0.iter().map(|texel| Vec4::from(texel.map(f32::from)) / 65535.0);
        (Format::R16G16B16A16_SFLOAT, texels.flat_map(|texel| widened(texel, space)).collect())
    } else {
        (space.rgba8(), image.into_rgba8().into_raw())
    };
    Texture::new("texture", ImageDesc::new(format, size), bytes)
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
        (Some(MAX_SIZE), Some(MAX_SIZE), Some(2 << 30));
    reader.limits(limits);
    reader.decode().map_err(|error| match error {
        image::ImageError::Limits(_) => {
            format!("the image is beyond the limit of {MAX_SIZE} texels an edge, or 2 GiB")
        }
        other => other.to_string(),
    })
}

impl Texture {
    /// From a PNG, JPEG, WebP, KTX2 or DDS file. `space` holds whatever the file says of itself.
    ///
    /// Alpha is straight, even if the file's is premultiplied. The mips of an sRGB image weight its colours by it.
    pub fn load(path: impl AsRef<Path>, space: ColorSpace) -> Result<Self> {
        let (path, inputs) = (path.as_ref().to_owned(), Inputs::default());
        let bytes = inputs.read(&path).map_err(|error| Error::file(&path, error))?;
        let texture = Self::decode(&bytes, &path.display().to_string(), space.into(), &inputs);
        let texture = texture.map_err(|cause| Error::file(&path, cause))?;
        Ok(Self { origin: Some(inputs.origin(move || Self::load(&path, space))), ..texture })
    }
}

pub fn is_container(bytes: &[u8]) -> bool {
    bytes.starts_with(&ktx2::MAGIC) || bytes.starts_with(b"DDS ")
}

/// The format of a KTX2 or DDS file, and whether it is a cube map, by its header alone.
#[cfg(feature = "cook")]
pub fn peek(bytes: &[u8]) -> Option<(Format, bool)> {
    if let Ok(file) = ddsfile::Dds::read(&bytes[..bytes.len().min(256)]) {
        return Some((dds::format(&file).ok()?.0, dds::is_cube(&file)));
    }
    let header = ktx2::Header::from_bytes(bytes.first_chunk()?).ok()?;
    Some((Format::from_raw(header.format.map_or(0, |format| format.value() as i32)), header.face_count == 6))
}

/// One texture, or the six faces of a cube map in Vulkan's order.
pub fn faces(bytes: &[u8], space: ColorSpace) -> Result<Vec<Texture>, String> {
    if bytes.starts_with(b"DDS ") { dds::read(bytes, space) } else { ktx::read(bytes, space) }
}
