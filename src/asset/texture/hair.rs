//! Mips for hair and fur.

use glam::Vec4;

use super::color_space::ColorSpace;
use super::data::Texture;
use super::mips::{self, downsample};
use crate::gpu::ImageDesc;

/// A texel's alpha goes from nothing to all over this range around the cutoff, which keeps the edges of strands smooth.
const EDGE: f32 = 0.25;

impl Texture {
    /// With mips for a [hair](crate::Material::hair) material. Each texel holds the fraction of it where alpha reaches the cutoff, and the
    /// colour of those strands alone, so that the gaps between them neither thin nor tint distant hair.
    ///
    /// It must not be a cooked texture, for which cooking has done this.
    #[must_use]
    pub fn for_hair(self, cutoff: f32) -> Self {
        if self.more.is_some() {
            return self;
        }
        let (origin, plain) = (self.origin.clone(), self.without_blocks());
        let desc = ImageDesc::new(ColorSpace::Srgb.rgba8(), plain.desc.size).mips(u32::MAX);
        let covered = |texel: Vec4| {
            let fraction =
                ((texel.w - cutoff.clamp(EDGE / 2.0, 1.0 - EDGE / 2.0)) / EDGE + 0.5).clamp(0.0, 1.0);
            texel.truncate().extend(1.0) * fraction
        };
        let mut mips = vec![Vec::from_iter(
            (0..desc.size.element_product() as usize).map(|index| covered(plain.texel(index))),
        )];
        for mip in 1..desc.mips {
            let (above, mut below) =
                (&mips[mip as usize - 1], vec![Vec4::ZERO; desc.mip_size(mip).element_product() as usize]);
            downsample(desc.mip_size(mip - 1), |index| above[index], &mut below, |mean| mean);
            mips.push(below);
        }
        // A gap takes the colour of the strands around it, since filtering reads it too.
        for mip in (0..desc.mips).rev() {
            let (size, coarser) = (desc.mip_size(mip), desc.mip_size((mip + 1).min(desc.mips - 1)));
            let (own, rest) = mips[mip as usize..].split_at_mut(1);
            for (index, texel) in (0..).zip(&mut own[0]) {
                let parent = (glam::uvec2(index % size.x, index / size.x) / 2).min(coarser - 1);
                let around =
                    rest.first().map_or(Vec4::ZERO, |mip| mip[(parent.y * coarser.x + parent.x) as usize]);
                *texel = if texel.w > 0.0 { *texel / texel.w } else { around }.with_w(texel.w);
            }
        }
        let encode = |texel: &Vec4| {
            (texel.truncate().map(mips::encode_srgb).extend(texel.w) * 255.0).round().as_u8vec4().to_array()
        };
        let origin = origin.map(|origin| origin.then(move |texture| Ok(texture.for_hair(cutoff))));
        Self {
            origin,
            content: plain.content.then(("hair", cutoff)),
            ..Self::new(&plain.name, desc, mips.iter().flatten().flat_map(encode).collect())
        }
    }
}
