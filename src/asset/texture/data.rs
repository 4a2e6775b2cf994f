//! A texture in memory.

use std::sync::Arc;

use glam::{UVec2, Vec4};

use super::alpha::{AlphaUse, alpha_of};
use super::color_space::{ColorSpace, Premultiplication};
use super::content_id::ContentId;
use super::encoded::EncodedImage;
use super::mips::{self, from_halves, to_halves};
use super::size::{check_size, first_mip_within};
use crate::Result;
use crate::asset::cooked::MipFile;
use crate::asset::picture::PictureKind;
use crate::error::require;
use crate::files::Origin;
use crate::gpu::{AS_STORED, Bytes, Format, ImageDesc, Swizzle, Upload};
use crate::jobs::Pending;

/// An image with its mips, ready for a [`World`](crate::World). Clones share the texels.
#[derive(Clone)]
pub struct Texture {
    pub(crate) name: String,
    pub(crate) desc: ImageDesc,
    /// Its mips, largest first.
    pub(crate) bytes: Bytes,
    pub(crate) swizzle: Swizzle,
    pub(crate) content: ContentId,
    /// What its mips were made for, if they were made here.
    pub(crate) mips_for: Option<AlphaUse>,
    pub(crate) premultiplication: Premultiplication,
    /// If there is more, `bytes` is only what shows until that comes.
    pub(crate) more: Option<More>,
    /// What exactly these texels were decoded from.
    pub(crate) encoded: Option<Arc<EncodedImage>>,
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
    pub fn from_rgba8(width: u32, height: u32, texels: Vec<u8>, space: ColorSpace) -> Result<Self> {
        puffin::profile_function!();
        check_size(UVec2::new(width, height))?;
        let desc = ImageDesc::new(space.rgba8(), UVec2::new(width, height));
        require!(
            texels.len() as u64 == desc.mip_bytes(0),
            "a texture of {width}x{height} cannot have {} bytes",
            texels.len()
        );
        Ok(Self::new("texture", desc, texels).with_new_mips(AlphaUse::Data))
    }

    /// A blank one, for a [view](crate::SecondaryView::texture) or an [extension](crate::Extension::output) to fill on the GPU.
    ///
    /// A [`Display`](crate::PictureKind::Display) one holds 8-bit sRGB, as for a sprite. Any other holds half floats, and a view leaves
    /// radiance times its exposure there, as for a mirror.
    #[doc(alias("render target", "render texture"))]
    pub fn render_target(width: u32, height: u32, kind: PictureKind) -> Result<Self> {
        check_size(UVec2::new(width, height))?;
        let format =
            if kind == PictureKind::Display { Format::R8G8B8A8_SRGB } else { Format::R16G16B16A16_SFLOAT };
        let desc = ImageDesc::new(format, UVec2::new(width, height)).mips(u32::MAX);
        Ok(Self::new("render target", desc, vec![0; desc.bytes() as usize]))
    }

    /// Whether the GPU can change it in place.
    pub(crate) fn is_writable(&self) -> bool {
        let formats = [Format::R8G8B8A8_UNORM, Format::R8G8B8A8_SRGB, Format::R16G16B16A16_SFLOAT];
        formats.contains(&self.desc.format)
            && self.desc.layers() == 1
            && self.swizzle == AS_STORED
            && self.more.is_none()
    }

    /// With mips for an [`Alpha::Mask`](crate::Alpha::Mask) material, such as foliage. Each hides as much as the first, and the colour
    /// of clear texels never shows. A model's textures get this by themselves, and mips that a file holds stay.
    #[must_use]
    #[doc(alias = "alpha_coverage")]
    pub fn for_cutout(self, cutoff: f32) -> Self {
        self.used_as(AlphaUse::mask(cutoff))
    }

    /// The same for an [`Alpha::Blend`](crate::Alpha::Blend) material, whose mips keep their mean alpha.
    #[must_use]
    pub fn for_blending(self) -> Self {
        self.used_as(AlphaUse::Blend)
    }

    fn used_as(mut self, alpha: AlphaUse) -> Self {
        let origin = self.origin.take().map(|origin| origin.then(move |texture| Ok(texture.used_as(alpha))));
        Self { origin, ..self.with_mips_for(alpha) }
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

    pub(crate) fn new(name: &str, desc: ImageDesc, bytes: Vec<u8>) -> Self {
        Self {
            name: name.into(),
            desc,
            bytes: Arc::new(bytes),
            swizzle: AS_STORED,
            content: ContentId::unique(),
            mips_for: None,
            premultiplication: Premultiplication::None,
            more: None,
            encoded: None,
            origin: None,
        }
    }

    pub(crate) fn solid(name: &str, texel: [u8; 4]) -> Self {
        Self::new(name, ImageDesc::new(Format::R8G8B8A8_UNORM, UVec2::ONE), texel.into())
    }

    /// With other texels, which `how` made of its own.
    pub(super) fn remade(self, desc: ImageDesc, bytes: Vec<u8>, how: impl std::fmt::Debug) -> Self {
        Self { desc, bytes: Arc::new(bytes), content: self.content.then(how), encoded: None, ..self }
    }

    /// Makes them from the first, unless it has them all. It must have no blocks.
    pub(crate) fn with_all_mips(self) -> Self {
        if self.desc.mips(u32::MAX) == self.desc { self } else { self.with_new_mips(AlphaUse::Data) }
    }

    /// Mips that its file or the cooker made stay as they are.
    pub(crate) fn with_mips_for(self, alpha: AlphaUse) -> Self {
        let is_own = self.mips_for.is_none() && (self.desc.mips > 1 || self.desc.size == UVec2::ONE);
        if is_own || self.more.is_some() {
            return self;
        }
        let plain = self.without_blocks();
        let alpha = if alpha.weights_color() && !plain.is_opaque() { alpha } else { AlphaUse::Data };
        if plain.mips_for == Some(alpha) { plain } else { plain.with_new_mips(alpha) }
    }

    fn with_new_mips(self, alpha: AlphaUse) -> Self {
        let mut first = if alpha.weights_color() { self.unswizzled() } else { self };
        let desc = first.desc.mips(u32::MAX);
        let mut bytes = Arc::unwrap_or_clone(std::mem::take(&mut first.bytes));
        bytes.truncate(desc.mip_bytes(0) as usize);
        mips::extend(desc, &mut bytes, alpha);
        Self { mips_for: Some(alpha), ..first.remade(desc, bytes, alpha) }
    }

    /// It must have no blocks, as must those below.
    pub(crate) fn is_opaque(&self) -> bool {
        match (self.swizzle[3], self.is_float()) {
            (b'a', false) => self.mip(0).as_chunks::<4>().0.iter().all(|texel| alpha_of(texel) == 255),
            (b'a', true) => self.mip(0).as_chunks::<8>().0.iter().all(|texel| alpha_of(texel) == 255),
            (other, _) => other == b'1',
        }
    }

    pub(crate) fn is_float(&self) -> bool {
        self.desc.format == Format::R16G16B16A16_SFLOAT
    }

    /// With each channel stored where a shader sees it.
    pub(crate) fn unswizzled(self) -> Self {
        let bytes = match (self.swizzle, self.is_float()) {
            (AS_STORED, _) => return self,
            (swizzle, false) => self
                .bytes
                .as_chunks()
                .0
                .iter()
                .flat_map(|&texel| swizzled(texel, swizzle, [0, 255]))
                .collect(),
            (_, true) => (0..self.bytes.len() / 8).flat_map(|index| to_halves(self.texel(index))).collect(),
        };
        let desc = self.desc;
        Self { swizzle: AS_STORED, ..self.remade(desc, bytes, "unswizzled") }
    }

    pub(crate) fn mip(&self, mip: u32) -> &[u8] {
        let start = self.desc.bytes() - self.desc.tail(mip).bytes();
        &self.bytes[start as usize..][..self.desc.mip_bytes(mip) as usize]
    }

    /// Without the mips whose edge is longer than this, as far as it has others.
    pub(crate) fn at_most(self, extent: u32) -> Self {
        let Some(first @ 1..) = first_mip_within(self.desc, extent) else { return self };
        let desc = self.desc.tail(first);
        let bytes = self.bytes[self.bytes.len() - desc.bytes() as usize..].into();
        self.remade(desc, bytes, desc)
    }

    /// A texel, counted from the first mip on, in linear light and as a shader sees it. The texture must have no blocks.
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

/// `constants` are 0 and 1.
pub fn swizzled<T: Copy>(stored: [T; 4], swizzle: Swizzle, constants: [T; 2]) -> [T; 4] {
    swizzle.map(|letter| match AS_STORED.iter().position(|&channel| channel == letter) {
        Some(channel) => stored[channel],
        None => constants[usize::from(letter != b'0')],
    })
}
