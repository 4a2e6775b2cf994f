//! Decoding BC blocks, for a device that cannot sample them and for cooking.

use half::f16;

use super::color_space::ColorSpace;
use super::data::Texture;
use crate::gpu::{Format, ImageDesc};

impl ImageDesc {
    /// The shape that [`Texture::upload`] gives.
    pub(crate) fn for_device(self, samples_blocks: bool) -> Self {
        if samples_blocks { self } else { self.without_blocks() }
    }

    fn without_blocks(self) -> Self {
        let format = match self.format {
            Format::BC6H_UFLOAT_BLOCK | Format::BC6H_SFLOAT_BLOCK => Format::R16G16B16A16_SFLOAT,
            format if self.has_blocks() => ColorSpace::of(format).rgba8(),
            format => format,
        };
        Self { format, ..self }
    }
}

impl Texture {
    /// As RGBA bytes or half floats. Signed channels are moved to the unsigned range, as normal maps have them.
    pub(crate) fn without_blocks(self) -> Self {
        if !self.desc.has_blocks() {
            return self;
        }
        puffin::profile_function!();
        let (desc, smallest) =
            (self.desc.without_blocks(), ImageDesc { size: glam::UVec2::ONE, ..self.desc });
        let (block_bytes, texel_bytes) =
            (smallest.mip_bytes(0) as usize, smallest.without_blocks().mip_bytes(0) as usize);
        let mut bytes = Vec::with_capacity(desc.bytes() as usize);
        for mip in 0..desc.mips {
            let size = desc.mip_size(mip).as_usizevec2();
            for (row, blocks) in self.mip(mip).chunks(size.x.div_ceil(4) * block_bytes).enumerate() {
                let decoded: Vec<_> =
                    blocks.chunks(block_bytes).map(|block| decode(self.desc.format, block)).collect();
                for y in 0..(size.y - row * 4).min(4) {
                    let end = bytes.len() + size.x * texel_bytes;
                    for block in &decoded {
                        let line = &block[y * 4 * texel_bytes..][..4 * texel_bytes];
                        bytes.extend_from_slice(&line[..line.len().min(end - bytes.len())]);
                    }
                }
            }
        }
        self.remade(desc, bytes, "decoded")
    }
}

/// Sixteen texels, row by row. Those of four bytes fill only the first half.
fn decode(format: Format, block: &[u8]) -> [u8; 128] {
    let mut out = [0; 128];
    match format {
        Format::BC2_UNORM_BLOCK | Format::BC2_SRGB_BLOCK => bcdec_rs::bc2(block, &mut out, 16),
        Format::BC3_UNORM_BLOCK | Format::BC3_SRGB_BLOCK => bcdec_rs::bc3(block, &mut out, 16),
        Format::BC7_UNORM_BLOCK | Format::BC7_SRGB_BLOCK => bcdec_rs::bc7(block, &mut out, 16),
        Format::BC4_UNORM_BLOCK
        | Format::BC4_SNORM_BLOCK
        | Format::BC5_UNORM_BLOCK
        | Format::BC5_SNORM_BLOCK => {
            let signed = matches!(format, Format::BC4_SNORM_BLOCK | Format::BC5_SNORM_BLOCK);
            let texels = &mut out.as_chunks_mut::<4>().0[..16];
            texels.fill([0, 0, 0, 255]);
            // BC5 is two blocks of BC4.
            for (channel, half) in block.chunks(8).enumerate() {
                let mut values = [0; 16];
                bcdec_rs::bc4(half, &mut values, 4, signed);
                for (texel, value) in texels.iter_mut().zip(values) {
                    texel[channel] = if signed { value ^ 0x80 } else { value };
                }
            }
        }
        Format::BC6H_UFLOAT_BLOCK | Format::BC6H_SFLOAT_BLOCK => {
            let mut halves = [0; 48];
            bcdec_rs::bc6h_half(block, &mut halves, 12, format == Format::BC6H_SFLOAT_BLOCK);
            for (texel, &[r, g, b]) in out.as_chunks_mut::<8>().0.iter_mut().zip(halves.as_chunks().0) {
                let positive = |bits: u16| if bits < 0x8000 { bits } else { 0 };
                *texel = bytemuck::cast([r, g, b, f16::ONE.to_bits()].map(positive));
            }
        }
        _ => bcdec_rs::bc1(block, &mut out, 16),
    }
    out
}
