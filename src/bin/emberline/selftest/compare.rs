//! How far a picture is from the stored one.
//!
//! GPUs differ in how they round corners, filter textures and pick mips, which changes single pixels at every edge. So pictures are compared
//! by the means of small blocks, in which that cancels and a missing shadow or a wrong colour does not.

use std::fmt::{self, Display};
use std::io::Cursor;
use std::path::Path;

use emberline::glam::Vec4;
use emberline::{Error, Picture, Result};
use image::{ImageFormat, RgbaImage};

const BLOCK_PX: u32 = 4;
/// In sRGB from 0 to 1: the most that blocks may differ on average, and the difference at which one is wrong.
const MOST_MEAN: f32 = 0.012;
const WRONG: f32 = 0.08;
/// The share of blocks that may be, for particles and grass that fall otherwise.
const MOST_WRONG: f32 = 0.01;
const DIFFERENCE_GAIN: u8 = 8;

#[derive(serde::Serialize)]
pub struct Difference {
    /// How many differ at all.
    pub pixels: usize,
    mean: f32,
    wrong_share: f32,
}

impl Difference {
    /// They are of one size.
    pub fn between(one: &RgbaImage, other: &RgbaImage) -> Self {
        let across = one.width().div_ceil(BLOCK_PX);
        let mut sums = vec![Vec4::ZERO; (across * one.height().div_ceil(BLOCK_PX)) as usize];
        for ((x, y, one), other) in one.enumerate_pixels().zip(other.pixels()) {
            sums[(y / BLOCK_PX * across + x / BLOCK_PX) as usize] +=
                Vec4::from(one.0.map(f32::from)) - Vec4::from(other.0.map(f32::from));
        }
        let errors = sums.iter().map(|sum| sum.abs().max_element() / (255 * BLOCK_PX * BLOCK_PX) as f32);
        Self {
            pixels: one.pixels().zip(other.pixels()).filter(|(one, other)| one != other).count(),
            mean: errors.clone().sum::<f32>() / sums.len() as f32,
            wrong_share: errors.filter(|&error| error > WRONG).count() as f32 / sums.len() as f32,
        }
    }

    pub fn is_tolerable(&self) -> bool {
        self.mean <= MOST_MEAN && self.wrong_share <= MOST_WRONG
    }
}

impl Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.pixels {
            0 => write!(out, "identical"),
            pixels => write!(
                out,
                "{pixels} pixels differ, by {:.2}% in the mean, and {:.1}% of the picture is wrong",
                self.mean * 100.0,
                self.wrong_share * 100.0
            ),
        }
    }
}

pub fn bytes_of(picture: &Picture) -> RgbaImage {
    let (pixels, size) = (picture.pixels(), picture.size());
    RgbaImage::from_fn(size.x, size.y, |x, y| {
        pixels[(y * size.x + x) as usize].map(|it| (it * 255.0).round() as u8).into()
    })
}

pub fn amplified(one: &RgbaImage, other: &RgbaImage) -> RgbaImage {
    RgbaImage::from_fn(one.width(), one.height(), |x, y| {
        let [r, g, b] =
            [0, 1, 2].map(|c| one[(x, y)][c].abs_diff(other[(x, y)][c]).saturating_mul(DIFFERENCE_GAIN));
        [r, g, b, 255].into()
    })
}

pub fn save(image: &RgbaImage, path: &Path) -> Result<()> {
    let mut bytes = Cursor::new(Vec::new());
    let encoded = image.write_to(&mut bytes, ImageFormat::Png).map_err(std::io::Error::other);
    let written = encoded.and_then(|()| crate::files::write_atomically(path, bytes.get_ref()));
    written.map_err(|error| Error::System(format!("{}: {error}", path.display())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tolerates(change: impl Fn(u32, u32, u8) -> u8) -> bool {
        let grey = |x: u32, y: u32| 100 + ((x + y) % 2 * 40) as u8;
        let [one, other] = [false, true].map(|changes| {
            RgbaImage::from_fn(192, 108, |x, y| {
                [if changes { change(x, y, grey(x, y)) } else { grey(x, y) }; 4].into()
            })
        });
        Difference::between(&one, &other).is_tolerable()
    }

    #[test]
    fn noise_passes_and_a_cast_or_a_missing_thing_does_not() {
        assert!(tolerates(|_, _, grey| 240 - grey) && tolerates(|_, _, grey| grey + 2));
        assert!(!tolerates(|_, _, grey| grey + 5));
        assert!(!tolerates(|x, y, grey| if x < 16 && y < 16 { grey - 30 } else { grey }));
    }
}
