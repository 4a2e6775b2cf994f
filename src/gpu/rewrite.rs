//! Changes a texture in place, while it stays in the bindless table.

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use glam::UVec2;

use super::commands::{Commands, cmd};
use super::image_desc::ImageDesc;

const FROM: Layout = Layout::TRANSFER_SRC_OPTIMAL;
const TO: Layout = Layout::TRANSFER_DST_OPTIMAL;

/// An uploaded image whose format can be blitted.
#[derive(Clone, Copy, PartialEq)]
pub struct WritableTexture {
    pub image: vk::Image,
    pub desc: ImageDesc,
}

/// The texels from `low` up to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TexelBox {
    pub low: UVec2,
    pub high: UVec2,
}

pub enum TexelSource {
    /// Packed rows at an offset, for a part of the first mip.
    Buffer(vk::Buffer, u64, TexelBox),
    /// An image of this size, which is stretched over all of it.
    Image(vk::Image, Layout, UVec2),
}

impl TexelBox {
    pub fn whole(size: UVec2) -> Self {
        Self { low: UVec2::ZERO, high: size }
    }

    /// What it touches of the next mip, and all of its own mip that has a say there. An odd edge is resampled whole.
    fn halved(self, size: UVec2) -> [Self; 2] {
        let (next, is_even) = ((size / 2).max(UVec2::ONE), (size % 2).cmpeq(UVec2::ZERO));
        let to = Self {
            low: UVec2::select(is_even, self.low / 2, UVec2::ZERO),
            high: UVec2::select(is_even, (self.high + 1) / 2, next),
        };
        [Self { low: to.low * 2, high: UVec2::select(is_even, to.high * 2, size) }, to]
    }

    fn corners(self) -> [vk::Offset3D; 2] {
        [self.low.extend(0), self.high.extend(1)].map(|it| it.as_ivec3()).map(|it| vk::Offset3D {
            x: it.x,
            y: it.y,
            z: it.z,
        })
    }
}

impl Commands<'_> {
    /// Also makes the mips under what has changed. It follows all earlier work on its queue, and all later work follows it.
    pub fn rewrite_texture(&self, WritableTexture { image, desc }: WritableTexture, source: TexelSource) {
        let barrier = |mips: std::ops::Range<u32>, old, new| {
            let range = desc.whole().base_mip_level(mips.start).level_count(mips.len() as u32);
            let any = Access::MEMORY_READ | Access::MEMORY_WRITE;
            let barrier = vk::ImageMemoryBarrier2::default()
                .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                .src_stage_mask(Stage::ALL_COMMANDS)
                .dst_stage_mask(Stage::ALL_COMMANDS)
                .src_access_mask(any)
                .dst_access_mask(any);
            self.barrier(
                &[],
                &[barrier.old_layout(old).new_layout(new).image(image).subresource_range(range)],
            );
        };
        let level = |mip| desc.copy_region(mip, 0).image_subresource;
        let blit = |(source, layout), [from, to]: [TexelBox; 2], mips: [u32; 2]| {
            let region = vk::ImageBlit {
                src_subresource: level(mips[0]),
                src_offsets: from.corners(),
                dst_subresource: level(mips[1]),
                dst_offsets: to.corners(),
            };
            cmd!(self, cmd_blit_image(source, layout, image, TO, &[region], vk::Filter::LINEAR));
        };

        barrier(0..desc.mips, Layout::SHADER_READ_ONLY_OPTIMAL, TO);
        let mut changed = TexelBox::whole(desc.size);
        match source {
            TexelSource::Buffer(buffer, offset, part) => {
                let UVec2 { x: width, y: height } = part.high - part.low;
                let region = desc.copy_region(0, offset).image_offset(part.corners()[0]);
                let region = region.image_extent(vk::Extent3D { width, height, depth: 1 });
                cmd!(self, cmd_copy_buffer_to_image(buffer, image, TO, &[region]));
                changed = part;
            }
            TexelSource::Image(source, layout, size) => {
                blit((source, layout), [TexelBox::whole(size), changed], [0; 2])
            }
        }
        for mip in 1..desc.mips {
            let parts = changed.halved(desc.mip_size(mip - 1));
            barrier(mip - 1..mip, TO, FROM);
            blit((image, FROM), parts, [mip - 1, mip]);
            changed = parts[1];
        }
        barrier(desc.mips - 1..desc.mips, TO, FROM);
        barrier(0..desc.mips, FROM, Layout::SHADER_READ_ONLY_OPTIMAL);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_halved_by_whole_texels_and_an_odd_edge_whole() {
        let part = |low: [u32; 2], high: [u32; 2]| TexelBox { low: low.into(), high: high.into() };
        assert_eq!(
            part([3, 2], [5, 3]).halved(UVec2::new(8, 7)),
            [part([2, 0], [6, 7]), part([1, 0], [3, 3])]
        );
        assert_eq!(
            part([0, 1], [1, 2]).halved(UVec2::new(1, 2)),
            [part([0, 0], [1, 2]), part([0, 0], [1, 1])]
        );
    }
}
