//! Pictures read back from the GPU.

use std::io::Cursor;
use std::path::Path;

use glam::UVec2;
use half::f16;
use image::{DynamicImage, ImageBuffer, ImageFormat, Rgb, Rgba32FImage, RgbaImage};

use crate::gpu::{DisplayMode, Format};
use crate::{Error, Result, files};

/// Which stage of a frame a [`Picture`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureKind {
    /// Ready for a display: 8-bit sRGB with straight alpha. It is saved as a PNG.
    Display,
    /// Radiance times exposure, with premultiplied alpha, before tone mapping. It is saved as an EXR.
    Linear,
    /// Ready for an HDR10 display: 10-bit PQ in BT.2020, over black. It is saved as a 16-bit PNG that says so.
    Hdr10,
    /// Ready for an scRGB display: linear Rec. 709 in which 1 is 80 nits, over black. It is saved as an EXR.
    ScRgb,
}

impl PictureKind {
    /// The kind that a file of this name holds.
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        match ImageFormat::from_path(&path) {
            Ok(ImageFormat::Png) => Ok(Self::Display),
            Ok(ImageFormat::OpenExr) => Ok(Self::Linear),
            _ => Err(Error::file(path.as_ref(), "a picture's name must end in .png or .exr")),
        }
    }

    /// The display that it is ready for.
    pub(crate) fn display(self) -> Option<DisplayMode> {
        match self {
            Self::Display => Some(DisplayMode::Srgb),
            Self::Hdr10 => Some(DisplayMode::Hdr10),
            Self::ScRgb => Some(DisplayMode::ScRgb),
            Self::Linear => None,
        }
    }

    pub(crate) fn ready_for(display: DisplayMode) -> Self {
        match display {
            DisplayMode::Srgb => Self::Display,
            DisplayMode::Hdr10 => Self::Hdr10,
            DisplayMode::ScRgb => Self::ScRgb,
        }
    }

    pub(crate) fn format(self) -> Format {
        match self {
            Self::Display => Format::R8G8B8A8_UNORM,
            Self::Hdr10 => Format::A2B10G10R10_UNORM_PACK32,
            Self::Linear | Self::ScRgb => Format::R16G16B16A16_SFLOAT,
        }
    }
}

/// A finished frame, in the CPU's memory.
#[derive(Clone)]
pub struct Picture(DynamicImage);

impl Picture {
    /// `texels` are in the kind's format, and may end in padding.
    pub(crate) fn new(kind: PictureKind, size: UVec2, texels: &[u8]) -> Self {
        let values = size.x as usize * size.y as usize * 4;
        let image = match kind {
            PictureKind::Display => {
                RgbaImage::from_vec(size.x, size.y, texels[..values].into()).map(Into::into)
            }
            PictureKind::Hdr10 => {
                let widened =
                    |word: u32| [0, 10, 20].map(|shift| ((word >> shift & 1023) * 65_535 / 1023) as u16);
                let words = texels[..values].as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word));
                ImageBuffer::from_vec(size.x, size.y, words.flat_map(widened).collect())
                    .map(DynamicImage::ImageRgb16)
            }
            PictureKind::Linear | PictureKind::ScRgb => {
                let floats =
                    texels.as_chunks().0[..values].iter().map(|&half| f16::from_ne_bytes(half).to_f32());
                Rgba32FImage::from_vec(size.x, size.y, floats.collect()).map(Into::into)
            }
        };
        Self(image.expect("the texels fill the size"))
    }

    /// Its width and height.
    pub fn size(&self) -> UVec2 {
        UVec2::new(self.0.width(), self.0.height())
    }

    /// RGBA for each pixel, top row first. A display picture's values are still encoded, from 0 to 1.
    pub fn pixels(&self) -> Vec<[f32; 4]> {
        self.0.to_rgba32f().as_chunks().0.into()
    }

    /// Writes the file in one step. Its name must fit the picture's kind.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        puffin::profile_function!(path.to_string_lossy());
        let format = match (PictureKind::of_file(path)?, &self.0) {
            (PictureKind::Display, DynamicImage::ImageRgba8(_) | DynamicImage::ImageRgb16(_)) => {
                ImageFormat::Png
            }
            (PictureKind::Linear, DynamicImage::ImageRgba32F(_)) => ImageFormat::OpenExr,
            _ => {
                return Err(Error::file(
                    path,
                    "an sRGB or HDR10 picture is saved as .png, and a linear or scRGB one as .exr",
                ));
            }
        };
        let mut bytes = Cursor::new(Vec::new());
        match &self.0 {
            DynamicImage::ImageRgb16(image) => {
                write_hdr10(image, &mut bytes).map_err(|error| Error::file(path, error))
            }
            other => other.write_to(&mut bytes, format).map_err(|error| Error::file(path, error)),
        }?;
        files::write_atomically(path, bytes.get_ref()).map_err(|error| Error::file(path, error))
    }
}

fn write_hdr10(
    image: &ImageBuffer<Rgb<u16>, Vec<u16>>,
    out: impl std::io::Write,
) -> Result<(), png::EncodingError> {
    let mut encoder = png::Encoder::new(out, image.width(), image.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_depth(png::BitDepth::Sixteen);
    let mut writer = encoder.write_header()?;
    // The codes of ITU-T H.273 for BT.2020 primaries, PQ, RGB and full range.
    writer.write_chunk(png::chunk::cICP, &[9, 16, 0, 1])?;
    writer.write_image_data(&Vec::from_iter(image.iter().flat_map(|value| value.to_be_bytes())))?;
    writer.finish()
}
