//! Maps of which shaders read only two channels. They are kept in half the memory.

use glam::{UVec2, Vec3, Vec4};
use image::DynamicImage;

use super::color_space::to_byte;
use super::mips::{downsample, split};
use crate::gpu::{Format, ImageDesc, Swizzle};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TwoChannels {
    /// Its x and y, from which a shader finds z.
    Normal,
    RoughnessAndMetalness,
}

impl TwoChannels {
    pub(super) fn swizzle(self) -> Swizzle {
        if self == Self::Normal { *b"rg01" } else { *b"1rg1" }
    }

    /// With all mips. `None` for an image of more than 8 bits, which keeps them.
    pub(super) fn of(self, image: &DynamicImage) -> Option<(ImageDesc, Vec<u8>)> {
        let size = UVec2::new(image.width(), image.height());
        let desc = ImageDesc::new(Format::R8G8_UNORM, size).mips(u32::MAX);
        let mut bytes = vec![0; desc.bytes() as usize];
        let mut mips = split::<2>(desc, &mut bytes);
        match image {
            DynamicImage::ImageRgb8(texels) => self.pick::<3>(texels, mips[0]),
            DynamicImage::ImageRgba8(texels) => self.pick::<4>(texels, mips[0]),
            DynamicImage::ImageLuma8(_) | DynamicImage::ImageLumaA8(_) => {
                self.pick::<3>(&image.to_rgb8(), mips[0])
            }
            _ => return None,
        }
        for mip in 1..mips.len() {
            if let ([.., above], [below, ..]) = mips.split_at_mut(mip) {
                halve(desc.mip_size(mip as u32 - 1), above, below);
            }
        }
        Some((desc, bytes))
    }

    fn pick<const N: usize>(self, bytes: &[u8], pairs: &mut [[u8; 2]]) {
        let each = pairs.iter_mut().zip(bytes.as_chunks::<N>().0);
        match self {
            Self::Normal => {
                each.for_each(|(pair, texel)| *pair = unit_normal([texel[0], texel[1], texel[2]]))
            }
            Self::RoughnessAndMetalness => each.for_each(|(pair, texel)| *pair = [texel[1], texel[2]]),
        }
    }
}

/// Only a normal of unit length can be found again from two of its parts. One without blue has only those.
fn unit_normal([r, g, b]: [u8; 3]) -> [u8; 2] {
    let square = |byte: u8| (2 * i32::from(byte) - 255).pow(2);
    if b == 0 || (square(r) + square(g) + square(b)).abs_diff(255 * 255) < 4 * 255 {
        return [r, g];
    }
    let normal = (Vec3::new(r.into(), g.into(), b.into()) - 127.5).normalize();
    [normal.x, normal.y].map(|it| to_byte(it * 0.5 + 0.5))
}

fn halve(size: UVec2, above: &[[u8; 2]], below: &mut [[u8; 2]]) {
    if size % 2 != UVec2::ZERO {
        let fetch = |index: usize| Vec4::new(above[index][0].into(), above[index][1].into(), 0.0, 0.0);
        return downsample(size, fetch, below, |mean| [mean.x, mean.y].map(|it| it.round() as u8));
    }
    let width = size.x as usize;
    for (y, (rows, means)) in above.chunks(2 * width).zip(below.chunks_mut(width / 2)).enumerate() {
        let [top, bottom] = [&rows[..width], &rows[width..]].map(|row| row.as_chunks::<2>().0);
        // Ties round up and down in turn, or each mip would be a little brighter than the last.
        let half = 1 + y as u16 % 2;
        for (mean, (top, bottom)) in means.iter_mut().zip(top.iter().zip(bottom)) {
            let sum = |it: usize| {
                [top[0], top[1], bottom[0], bottom[1]].map(|texel| u16::from(texel[it])).iter().sum::<u16>()
            };
            *mean = [0, 1].map(|it| ((sum(it) + half) / 4) as u8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mip_keeps_the_mean_and_starts_on_a_word() {
        let mut random = fastrand::Rng::with_seed(1);
        for (width, height) in [(256, 128), (45, 7), (3, 1)] {
            let image =
                image::RgbImage::from_fn(width, height, |_, _| [0, random.u8(..), random.u8(..100)].into());
            let (desc, mut bytes) = TwoChannels::RoughnessAndMetalness.of(&image.clone().into()).unwrap();
            let mean =
                |values: Vec<u8>| values.iter().map(|&it| f32::from(it)).sum::<f32>() / values.len() as f32;
            for (mip, texels) in (0..).zip(split::<2>(desc, &mut bytes)) {
                assert_eq!(desc.mip_bytes(mip) % 4, 0);
                for channel in 0..2 {
                    let expected = mean(image.pixels().map(|it| it[channel + 1]).collect());
                    assert!((mean(texels.iter().map(|it| it[channel]).collect()) - expected).abs() < 1.0);
                }
            }
        }
    }

    #[test]
    fn a_short_normal_keeps_its_direction() {
        // Half of (0.6, 0, 0.8).
        assert_eq!(unit_normal([166, 128, 179]), [204, 128]);
        assert_eq!(unit_normal([166, 128, 0]), [166, 128]);
    }
}
