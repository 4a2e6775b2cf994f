//! To and from premultiplied alpha.

use glam::Vec4;

use super::color_space::{ColorSpace, Premultiplication, to_byte};
use super::data::Texture;
use super::mips;
use crate::gpu::{Format, ImageDesc};

impl Texture {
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

    pub(crate) fn was_premultiplied(&self) -> bool {
        self.premultiplication == Premultiplication::Undone
    }

    /// With straight alpha. Blocks are decoded for that.
    pub(super) fn straightened(self) -> Self {
        let of_encoding = match self.premultiplication {
            Premultiplication::None | Premultiplication::Undone => return self,
            other => other == Premultiplication::OfEncoding,
        };
        let plain = self.without_blocks().unswizzled();
        let straight = |index| {
            let texel = plain.texel(index);
            let divided = |light: f32| match texel.w {
                ..=0.0 => light,
                alpha if of_encoding => mips::decode_srgb(mips::encode_srgb(light) / alpha),
                alpha => light / alpha,
            };
            texel.truncate().map(divided).extend(texel.w)
        };
        let encoded = |texel: Vec4| match ColorSpace::of(plain.desc.format) {
            ColorSpace::Srgb => texel.truncate().map(mips::encode_srgb).extend(texel.w),
            ColorSpace::Linear => texel,
        };
        // Only the first mip is kept, as the clear texels of the others have no colour to give back.
        let (desc, texels) = (plain.desc.mips(1), 0..plain.desc.size.element_product() as usize);
        let bytes = match plain.is_float() {
            true => texels.flat_map(|index| mips::to_halves(straight(index))).collect(),
            false => texels.flat_map(|index| encoded(straight(index)).to_array().map(to_byte)).collect(),
        };
        Self {
            premultiplication: Premultiplication::Undone,
            mips_for: None,
            ..plain.remade(desc, bytes, "straight")
        }
    }
}
