//! Making mips with a box filter in linear light, so that every mip keeps the image's mean.

use std::sync::LazyLock;

use glam::{UVec2, Vec4};
use rayon::prelude::*;

use super::ColorSpace;
use crate::gpu::ImageDesc;
use crate::jobs;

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
        encode_srgb,
    )
});

pub fn encode_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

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
pub fn halve<T: Send>(
    from: UVec2,
    fetch: impl Fn(usize) -> Vec4 + Sync,
    below: &mut [T],
    store: impl Fn(Vec4) -> T + Sync,
) {
    let to = (from / 2).max(UVec2::ONE);
    let rows = below[..to.element_product() as usize].par_chunks_mut(to.x as usize).with_min_len(32);
    rows.enumerate().for_each(|(y, row)| {
        for (x, texel) in row.iter_mut().enumerate() {
            let mut sum = Vec4::ZERO;
            for (source_y, share_y) in footprint(y, from.y, to.y) {
                for (source_x, share_x) in footprint(x, from.x, to.x) {
                    sum += fetch(source_y * from.x as usize + source_x) * share_x * share_y;
                }
            }
            *texel = store(sum);
        }
    });
}

/// Appends the other mips to the first.
pub fn extend<const N: usize>(
    desc: ImageDesc,
    bytes: &mut Vec<u8>,
    load: impl Fn([u8; N]) -> Vec4 + Sync,
    store: impl Fn(Vec4) -> [u8; N] + Sync,
) {
    bytes.reserve_exact(desc.bytes() as usize - bytes.len());
    bytes.resize(desc.bytes() as usize, 0);
    jobs::bulk().install(|| {
        let mut rest = bytes.as_chunks_mut().0;
        for from in (1..desc.mips).map(|mip| desc.mip_size(mip - 1)) {
            let (above, below) = rest.split_at_mut(from.element_product() as usize);
            halve(from, |index| load(above[index]), below, &store);
            rest = below;
        }
    });
}

pub fn extend_rgba8(desc: ImageDesc, bytes: &mut Vec<u8>, space: ColorSpace) {
    let curves = space.curves();
    let load =
        |texel: [u8; 4]| Vec4::from_array(std::array::from_fn(|c| curves[c].decode[texel[c] as usize]));
    extend(desc, bytes, load, |light| {
        let steps = (light.min(Vec4::ONE) * ENCODE_STEPS as f32 + 0.5).to_array();
        std::array::from_fn(|c| curves[c].encode[steps[c] as usize])
    });
}
