//! Making mips with a box filter in linear light, so that every mip keeps the image's mean.
//!
//! One image takes one thread. Images are decoded side by side, and a rayon job that waits for others runs more of them on its own stack.

use std::sync::LazyLock;

use glam::{UVec2, Vec4};
use half::f16;

use super::alpha::AlphaUse;
use super::color_space::ColorSpace;
use crate::gpu::{Format, ImageDesc};

const ENCODE_STEPS: usize = 1 << 14;
/// What a clear texel counts for, so that a part that is all clear keeps its own mean.
const MIN_WEIGHT: f32 = 1e-5;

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
static SRGB: LazyLock<Curve> = LazyLock::new(|| Curve::new(decode_srgb, encode_srgb));

pub fn decode_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub fn encode_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

/// The texels under texel `index` of the next mip, and their shares. An odd edge needs three.
fn footprint(index: usize, above: u32, below: u32) -> impl Iterator<Item = (usize, f32)> {
    let (at, length) = (index as f32, below as f32);
    let (count, shares) = match above {
        1 => (1, [1.0; 3]),
        _ if above.is_multiple_of(2) => (2, [0.5; 3]),
        _ => (3, [length - at, length, at + 1.0].map(|fraction| fraction / above as f32)),
    };
    (2 * index..).zip(shares).take(count)
}

impl ColorSpace {
    fn curves(self) -> [&'static Curve; 4] {
        let color = if self == Self::Srgb { &*SRGB } else { &*LINEAR };
        [color, color, color, &*LINEAR]
    }

    pub(crate) fn to_linear(self, texel: [u8; 4]) -> Vec4 {
        let curves = self.curves();
        Vec4::from_array(std::array::from_fn(|c| curves[c].decode[texel[c] as usize]))
    }
}

/// Fills the mip below one of size `from`, whose texels `fetch` gives by their index.
pub fn downsample<T>(from: UVec2, fetch: impl Fn(usize) -> Vec4, below: &mut [T], store: impl Fn(Vec4) -> T) {
    let (to, width) = ((from / 2).max(UVec2::ONE), from.x as usize);
    for (y, row) in below[..to.element_product() as usize].chunks_mut(to.x as usize).enumerate() {
        for (x, texel) in row.iter_mut().enumerate() {
            let mut sum = Vec4::ZERO;
            if from == to * 2 {
                let first = 2 * (y * width + x);
                sum = (fetch(first) + fetch(first + 1) + fetch(first + width) + fetch(first + width + 1))
                    * 0.25;
            } else {
                for (source_y, fraction_y) in footprint(y, from.y, to.y) {
                    for (source_x, fraction_x) in footprint(x, from.x, to.x) {
                        sum += fetch(source_y * width + source_x) * fraction_x * fraction_y;
                    }
                }
            }
            *texel = store(sum);
        }
    }
}

/// Appends the other mips to the first, which holds RGBA bytes or half floats.
pub fn extend(desc: ImageDesc, bytes: &mut Vec<u8>, alpha: AlphaUse) {
    bytes.reserve_exact(desc.bytes() as usize - bytes.len());
    bytes.resize(desc.bytes() as usize, 0);
    if desc.format == Format::R16G16B16A16_SFLOAT {
        return fill(desc, bytes, alpha, from_halves, to_halves);
    }
    let curves = ColorSpace::of(desc.format).curves();
    let load =
        |texel: [u8; 4]| Vec4::from_array(std::array::from_fn(|c| curves[c].decode[texel[c] as usize]));
    fill(desc, bytes, alpha, load, |light| {
        let steps = (light.min(Vec4::ONE) * ENCODE_STEPS as f32 + 0.5).to_array();
        std::array::from_fn(|c| curves[c].encode[steps[c] as usize])
    });
}

fn fill<const N: usize>(
    desc: ImageDesc,
    bytes: &mut [u8],
    alpha: AlphaUse,
    load: impl Fn([u8; N]) -> Vec4,
    store: impl Fn(Vec4) -> [u8; N],
) {
    let mut mips = split(desc, bytes);
    let weighted = |texel: Vec4| (texel * (texel.w + MIN_WEIGHT)).with_w(texel.w);
    let unweighted = |mean: Vec4| (mean / (mean.w + MIN_WEIGHT)).with_w(mean.w);
    for mip in 1..mips.len() {
        let ([.., above], [below, ..]) = mips.split_at_mut(mip) else { continue };
        let size = desc.mip_size(mip as u32 - 1);
        match alpha.weights_color() {
            true => {
                downsample(size, |index| weighted(load(above[index])), below, |mean| store(unweighted(mean)))
            }
            false => downsample(size, |index| load(above[index]), below, &store),
        }
    }
    alpha.finish_mips(desc, &mut mips);
}

/// The texels of each mip.
pub fn split<const N: usize>(desc: ImageDesc, bytes: &mut [u8]) -> Vec<&mut [[u8; N]]> {
    let mut rest = bytes.as_chunks_mut().0;
    let next = |mip| {
        let padded = rest.split_off_mut(..desc.mip_bytes(mip) as usize / N)?;
        padded.get_mut(..desc.mip_size(mip).element_product() as usize)
    };
    (0..desc.mips).filter_map(next).collect()
}

pub fn from_halves(texel: [u8; 8]) -> Vec4 {
    bytemuck::pod_read_unaligned::<[f16; 4]>(&texel).map(f16::to_f32).into()
}

/// Negative values and NaN become 0.
pub fn to_halves(texel: Vec4) -> [u8; 8] {
    let clean = |value: f32| if value > 0.0 { value.min(f16::MAX.to_f32()) } else { 0.0 };
    bytemuck::cast(texel.to_array().map(|value| f16::from_f32(clean(value))))
}
