//! Textures, with their mips.

mod blocks;
mod container;
mod dds;
mod hair;
pub mod ktx;
pub mod mips;
#[cfg(test)]
mod tests;
mod text;

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

#[cfg(feature = "cook")]
pub use container::peek;
pub use container::{faces, is_container};
use glam::{UVec2, Vec4};
use half::f16;

use super::cooked::MipFile;
use crate::error::require;
use crate::files::{Inputs, Origin};
use crate::gpu::{AS_STORED, Bytes, Format, ImageDesc, Swizzle, Upload};
use crate::jobs::Pending;
use crate::{Error, Result};

/// The longest edge of a texture or an environment.
pub const MAX_EDGE: u32 = 16_384;

/// How the colour channels of a texture are encoded. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// For colour and emission.
    Srgb,
    /// For normals, roughness and other data.
    Linear,
}

/// An image with its mips, ready for a [`World`](crate::World). Clones share the texels.
#[derive(Clone)]
pub struct Texture {
    pub(crate) name: String,
    pub(crate) desc: ImageDesc,
    /// Its mips, largest first.
    pub(crate) bytes: Bytes,
    pub(crate) swizzle: Swizzle,
    /// If there is more, `bytes` is only what shows until that comes.
    pub(crate) more: Option<More>,
    pub(crate) origin: Option<Origin<Self>>,
}

#[derive(Clone)]
pub enum More {
    /// The finer mips of a thumbnail.
    Mips(Arc<MipFile>),
    /// The real texture.
    Decoding(Pending<Texture>),
}

impl Texture {
    /// From rows of RGBA bytes, top row first. Edges are at most 16,384 texels long.
    pub fn from_rgba8(width: u32, height: u32, mut texels: Vec<u8>, space: ColorSpace) -> Result<Self> {
        puffin::profile_function!();
        check_size(UVec2::new(width, height))?;
        let desc = ImageDesc::new(space.rgba8(), UVec2::new(width, height)).mips(u32::MAX);
        require!(
            texels.len() as u64 == desc.mip_bytes(0),
            "a texture of {width}x{height} cannot have {} bytes",
            texels.len()
        );
        mips::extend_rgba8(desc, &mut texels, space);
        Ok(Self::new("texture", desc, texels))
    }

    /// From a PNG, JPEG, WebP, KTX2 or DDS file. `space` holds whatever the file says of itself.
    pub fn load(path: impl AsRef<Path>, space: ColorSpace) -> Result<Self> {
        let (path, inputs) = (path.as_ref().to_owned(), Inputs::default());
        let bytes = inputs.read(&path).map_err(|error| Error::file(&path, error))?;
        let texture = Self::decode(&bytes, &path.display().to_string(), space, &inputs);
        let texture = texture.map_err(|cause| Error::file(&path, cause))?;
        Ok(Self { origin: Some(inputs.origin(move || Self::load(&path, space))), ..texture })
    }

    /// Its width and height.
    pub fn size(&self) -> UVec2 {
        match &self.more {
            Some(More::Mips(file)) => file.footprint.desc.size,
            _ => self.desc.size,
        }
    }

    /// The same for its clones, and for no other texture while it lives.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.bytes).addr()
    }

    /// As encoded bytes times their alpha, which a filter can mix without the colours of clear texels showing.
    pub(crate) fn premultiplied(self) -> Self {
        let mut plain = self.without_blocks();
        let is_float = plain.desc.format == Format::R16G16B16A16_SFLOAT;
        if !is_float {
            plain.desc.format = Format::R8G8B8A8_UNORM;
        }
        let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, plain.desc.size);
        let texel = |index| {
            let straight = plain.texel(index).clamp(Vec4::ZERO, Vec4::ONE);
            let color =
                if is_float { straight.truncate().map(mips::encode_srgb) } else { straight.truncate() };
            ((color * straight.w).extend(straight.w) * 255.0).round().as_u8vec4().to_array()
        };
        Self::new(&plain.name, desc, (0..desc.size.element_product() as usize).flat_map(texel).collect())
            .with_all_mips()
    }

    pub(crate) fn new(name: &str, desc: ImageDesc, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), desc, bytes: Arc::new(bytes), swizzle: AS_STORED, more: None, origin: None }
    }

    pub(crate) fn solid(name: &str, texel: [u8; 4]) -> Self {
        Self::new(name, ImageDesc::new(Format::R8G8B8A8_UNORM, UVec2::ONE), texel.into())
    }

    /// Makes them from the first, unless it has them all. It must have no blocks.
    pub(crate) fn with_all_mips(self) -> Self {
        let desc = self.desc.mips(u32::MAX);
        if desc == self.desc {
            return self;
        }
        let mut bytes = self.mip(0).to_vec();
        match desc.format {
            Format::R16G16B16A16_SFLOAT => mips::extend(desc, &mut bytes, from_halves, to_halves),
            format => mips::extend_rgba8(desc, &mut bytes, ColorSpace::of(format)),
        }
        Self { desc, bytes: Arc::new(bytes), ..self }
    }

    pub(crate) fn decode(
        bytes: &[u8],
        name: &str,
        space: ColorSpace,
        inputs: &Inputs,
    ) -> Result<Self, String> {
        puffin::profile_function!(name);
        let texture = if is_container(bytes) {
            let [flat] =
                faces(bytes, space)?.try_into().map_err(|_| "a cube map can only be an environment")?;
            flat
        } else {
            if is_cut_short_jpeg(bytes) {
                inputs.note_fault();
            }
            let image = decode_image(bytes)?.into_rgba8();
            let texture = Self::from_rgba8(image.width(), image.height(), image.into_raw(), space);
            texture.map_err(|error| error.to_string())?
        };
        Ok(Self { name: name.into(), ..texture })
    }

    pub(crate) fn mip(&self, mip: u32) -> &[u8] {
        let start = self.desc.bytes() - self.desc.tail(mip).bytes();
        &self.bytes[start as usize..][..self.desc.mip_bytes(mip) as usize]
    }

    /// Without the mips whose edge is longer than this, as far as it has others.
    pub(crate) fn at_most(self, edge: u32) -> Self {
        let Some(first @ 1..) = first_mip_within(self.desc, edge) else { return self };
        let desc = self.desc.tail(first);
        Self { desc, bytes: Arc::new(self.bytes[self.bytes.len() - desc.bytes() as usize..].into()), ..self }
    }

    /// A texel of the first mip, in linear light and as a shader sees it. The texture must have no blocks.
    pub(crate) fn texel(&self, index: usize) -> Vec4 {
        let stored = match self.desc.format {
            Format::R16G16B16A16_SFLOAT => from_halves(self.bytes.as_chunks().0[index]),
            format => ColorSpace::of(format).to_linear(self.bytes.as_chunks().0[index]),
        };
        swizzled(stored.to_array(), self.swizzle, [0.0, 1.0]).into()
    }

    /// Decodes its blocks, unless the device `samples_blocks`.
    pub(crate) fn upload(self, samples_blocks: bool) -> Upload {
        let Self { name, desc, bytes, swizzle, .. } =
            if samples_blocks { self } else { self.without_blocks() };
        Upload::Image { bytes, name, desc, swizzle }
    }
}

impl ColorSpace {
    pub(crate) fn of(format: Format) -> Self {
        let all = [
            Format::R8G8B8A8_SRGB,
            Format::BC1_RGBA_SRGB_BLOCK,
            Format::BC2_SRGB_BLOCK,
            Format::BC3_SRGB_BLOCK,
            Format::BC7_SRGB_BLOCK,
        ];
        if all.contains(&format) { Self::Srgb } else { Self::Linear }
    }

    pub(crate) fn choose(self, srgb: Format, linear: Format) -> Format {
        if self == Self::Srgb { srgb } else { linear }
    }

    fn rgba8(self) -> Format {
        self.choose(Format::R8G8B8A8_SRGB, Format::R8G8B8A8_UNORM)
    }
}

pub fn check_size(size: UVec2) -> Result<()> {
    require!(
        size.min_element() > 0 && size.max_element() <= MAX_EDGE,
        "a texture of {}x{} is not within 1 to {MAX_EDGE}",
        size.x,
        size.y
    );
    Ok(())
}

pub fn first_mip_within(desc: ImageDesc, edge: u32) -> Option<u32> {
    (0..desc.mips).find(|&mip| desc.mip_size(mip).max_element() <= edge)
}

/// `constants` are 0 and 1.
pub fn swizzled<T: Copy>(stored: [T; 4], swizzle: Swizzle, constants: [T; 2]) -> [T; 4] {
    swizzle.map(|letter| match AS_STORED.iter().position(|&channel| channel == letter) {
        Some(channel) => stored[channel],
        None => constants[usize::from(letter != b'0')],
    })
}

pub fn from_halves(texel: [u8; 8]) -> Vec4 {
    bytemuck::pod_read_unaligned::<[f16; 4]>(&texel).map(f16::to_f32).into()
}

/// Negative values and NaN become 0.
fn to_halves(texel: Vec4) -> [u8; 8] {
    let clean = |value: f32| if value > 0.0 { value.min(f16::MAX.to_f32()) } else { 0.0 };
    bytemuck::cast(texel.to_array().map(|value| f16::from_f32(clean(value))))
}

/// The decoder fills in what is missing, without a word.
fn is_cut_short_jpeg(bytes: &[u8]) -> bool {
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
