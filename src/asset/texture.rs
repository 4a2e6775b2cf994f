//! Textures, with their mips.

use std::io::Cursor;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use glam::{UVec2, Vec4};
use rayon::prelude::*;

use crate::error::require;
use crate::gpu::{Bytes, Format, ImageDesc};
use crate::{Error, Result, files, jobs};

/// The longest edge of a texture or an environment.
pub(super) const MAX_EDGE: u32 = 16_384;

/// How the colour channels of a texture are encoded. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// For colour and emission.
    Srgb,
    /// For normals, roughness and other data.
    Linear,
}

/// An image with all of its mips, ready for a [`World`](crate::World). Clones share the texels.
#[derive(Clone)]
pub struct Texture {
    pub(crate) name: String,
    pub(crate) desc: ImageDesc,
    pub(crate) bytes: Bytes,
}

impl Texture {
    /// From rows of RGBA bytes, top row first. Edges are at most 16,384 texels long.
    pub fn from_rgba8(width: u32, height: u32, mut texels: Vec<u8>, space: ColorSpace) -> Result<Self> {
        puffin::profile_function!();
        require!(
            [width, height].iter().all(|edge| (1..=MAX_EDGE).contains(edge)),
            "a texture of {width}x{height} is not within 1 to {MAX_EDGE}"
        );
        let format = if space == ColorSpace::Srgb { Format::R8G8B8A8_SRGB } else { Format::R8G8B8A8_UNORM };
        let desc = ImageDesc::new(format, UVec2::new(width, height)).mips(u32::MAX);
        require!(
            texels.len() as u64 == desc.mip_bytes(0),
            "a texture of {width}x{height} cannot have {} bytes",
            texels.len()
        );

        let total = (0..desc.mips).map(|mip| desc.mip_bytes(mip) as usize).sum();
        texels.reserve_exact(total - texels.len());
        texels.resize(total, 0);
        jobs::bulk().install(|| {
            let mut rest = &mut texels[..];
            for mip in 1..desc.mips {
                let (above, below) = rest.split_at_mut(desc.mip_bytes(mip - 1) as usize);
                halve(above, desc.mip_size(mip - 1), below, desc.mip_size(mip), space);
                rest = below;
            }
        });
        Ok(Self { name: "texture".into(), desc, bytes: Arc::new(texels) })
    }

    /// From a PNG or JPEG file.
    pub fn load(path: impl AsRef<Path>, space: ColorSpace) -> Result<Self> {
        let path = path.as_ref();
        let bytes = files::read(path).map_err(|error| Error::file(path, error))?;
        Self::decode(&bytes, path.display().to_string(), space).map_err(|cause| Error::file(path, cause))
    }

    pub(crate) fn decode(bytes: &[u8], name: String, space: ColorSpace) -> Result<Self, String> {
        puffin::profile_function!(&name);
        let image = decode_image(bytes)?.into_rgba8();
        let texture = Self::from_rgba8(image.width(), image.height(), image.into_raw(), space);
        Ok(Self { name, ..texture.map_err(|error| error.to_string())? })
    }

    pub(crate) fn solid(name: &str, texel: [u8; 4]) -> Self {
        Self {
            name: name.into(),
            desc: ImageDesc::new(Format::R8G8B8A8_UNORM, UVec2::ONE),
            bytes: Arc::new(texel.into()),
        }
    }

    /// Without the mips that are longer than a device allows.
    pub(crate) fn at_most(self, edge: u32) -> Self {
        let first =
            (0..self.desc.mips).find(|&mip| self.desc.mip_size(mip).max_element() <= edge).unwrap_or(0);
        if first == 0 {
            return self;
        }
        let skipped: u64 = (0..first).map(|mip| self.desc.mip_bytes(mip)).sum();
        let desc = ImageDesc { size: self.desc.mip_size(first), mips: self.desc.mips - first, ..self.desc };
        Self { desc, bytes: Arc::new(self.bytes[skipped as usize..].into()), ..self }
    }
}

/// Goes by the bytes, since names and MIME types are often wrong.
pub(super) fn decode_image(bytes: &[u8]) -> Result<image::DynamicImage, String> {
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

const ENCODE_STEPS: usize = 1 << 14;

/// Tables from bytes to linear light and back.
struct Curve {
    decode: [f32; 256],
    encode: Vec<u8>,
}

impl Curve {
    fn new(decode: fn(f32) -> f32, encode: fn(f32) -> f32) -> Self {
        let encode =
            (0..=ENCODE_STEPS).map(|step| (encode(step as f32 / ENCODE_STEPS as f32) * 255.0).round() as u8);
        Self { decode: std::array::from_fn(|byte| decode(byte as f32 / 255.0)), encode: encode.collect() }
    }
}

static LINEAR: LazyLock<Curve> = LazyLock::new(|| Curve::new(|value| value, |value| value));
static SRGB: LazyLock<Curve> = LazyLock::new(|| {
    Curve::new(
        |value| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) },
        |light| if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 },
    )
});

/// The texels under texel `index` of the next mip, and their shares. An odd edge needs three.
fn footprint(index: usize, above: u32, below: u32) -> impl Iterator<Item = (usize, f32)> {
    let (at, length) = (index as f32, below as f32);
    let (count, shares) = match above {
        1 => (1, [1.0; 3]),
        _ if above.is_multiple_of(2) => (2, [0.5; 3]),
        _ => (3, [length - at, length, at + 1.0].map(|share| share / above as f32)),
    };
    (2 * index..).zip(shares).take(count)
}

/// A box filter in linear light, so that every mip keeps the image's mean.
fn halve(above: &[u8], from: UVec2, below: &mut [u8], to: UVec2, space: ColorSpace) {
    let (color, alpha) = (if space == ColorSpace::Srgb { &*SRGB } else { &*LINEAR }, &*LINEAR);
    let (above, curves) = (above.as_chunks::<4>().0, [color, color, color, alpha]);
    let below = &mut below.as_chunks_mut::<4>().0[..to.element_product() as usize];
    below.par_chunks_mut(to.x as usize).with_min_len(32).enumerate().for_each(|(y, row)| {
        for (x, texel) in row.iter_mut().enumerate() {
            let mut sum = Vec4::ZERO;
            for (source_y, share_y) in footprint(y, from.y, to.y) {
                for (source_x, share_x) in footprint(x, from.x, to.x) {
                    let source = above[source_y * from.x as usize + source_x];
                    sum += Vec4::from_array(std::array::from_fn(|c| curves[c].decode[source[c] as usize]))
                        * share_x
                        * share_y;
                }
            }
            let steps = (sum.min(Vec4::ONE) * ENCODE_STEPS as f32 + 0.5).to_array();
            *texel = std::array::from_fn(|c| curves[c].encode[steps[c] as usize]);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_mip(width: u32, height: u32, greys: &[u8], space: ColorSpace) -> [u8; 4] {
        let texels = greys.iter().flat_map(|&grey| [grey; 4]).collect();
        *Texture::from_rgba8(width, height, texels, space).unwrap().bytes.last_chunk().unwrap()
    }

    #[test]
    fn mips_average_light_and_not_its_encoding() {
        // Half of white is 0.5 in linear light, which sRGB encodes as 188.
        assert_eq!(last_mip(2, 1, &[0, 255], ColorSpace::Srgb), [188, 188, 188, 128]);
        assert_eq!(last_mip(2, 1, &[0, 255], ColorSpace::Linear), [128; 4]);
    }

    #[test]
    fn an_odd_edge_loses_no_texel() {
        assert_eq!(last_mip(1, 5, &[0, 0, 0, 0, 250], ColorSpace::Linear), [50; 4]);
    }

    #[test]
    fn a_small_device_gets_the_mips_that_fit() {
        let texture = Texture::from_rgba8(8, 2, vec![9; 64], ColorSpace::Linear).unwrap().at_most(4);
        assert_eq!((texture.desc.size, texture.desc.mips, texture.bytes.len()), (UVec2::new(4, 1), 3, 28));
    }

    #[test]
    fn sizes_that_disagree_are_refused() {
        assert!(Texture::from_rgba8(2, 2, vec![0; 15], ColorSpace::Srgb).is_err());
        assert!(Texture::from_rgba8(0, 2, vec![], ColorSpace::Srgb).is_err());
    }
}
