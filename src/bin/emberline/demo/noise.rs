//! Noise that can tile, as textures need. All of it runs from 0 to 1.

use emberline::glam::{IVec2, Vec2, Vec3};

/// A period so long that nothing repeats.
const ENDLESS: IVec2 = IVec2::splat(1 << 16);

pub fn hash(cell: IVec2, seed: u32) -> f32 {
    let mut bits = (cell.x as u32).wrapping_mul(0x9E37_79B1)
        ^ (cell.y as u32).wrapping_mul(0x85EB_CA77)
        ^ seed.wrapping_mul(0xC2B2_AE3D);
    bits = (bits ^ bits >> 15).wrapping_mul(0x2C1B_3C6D);
    bits = (bits ^ bits >> 12).wrapping_mul(0x297A_2D39);
    (bits >> 8) as f32 / (1 << 24) as f32
}

pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

fn value(point: Vec2, period: IVec2, seed: u32) -> f32 {
    let (cell, blend) = (point.floor().as_ivec2(), (point - point.floor()).map(|t| smoothstep(0.0, 1.0, t)));
    let corner = |x, y| hash((cell + IVec2::new(x, y)).rem_euclid(period), seed);
    let row = |y| corner(0, y) + (corner(1, y) - corner(0, y)) * blend.x;
    let low = row(0);
    low + (row(1) - low) * blend.y
}

fn octaves(point: Vec2, period: IVec2, count: u32, seed: u32) -> f32 {
    let sum: f32 =
        (0..count).map(|i| value(point * (1 << i) as f32, period << i, seed + i) / (1 << i) as f32).sum();
    sum / (2.0 - 2.0 / (1 << count) as f32)
}

/// With features about one unit across.
pub fn field(point: Vec2, seed: u32) -> f32 {
    // Turned, so that the lattice does not line up with anything.
    octaves(point.rotate(Vec2::new(0.8, 0.6)), ENDLESS, 3, seed)
}

pub fn solid(point: Vec3, seed: u32) -> f32 {
    let slice = |level: f32| field(Vec2::new(point.x, point.z) + level * 17.3, seed);
    let (floor, blend) = (point.y.floor(), smoothstep(0.0, 1.0, point.y - point.y.floor()));
    slice(floor) * (1.0 - blend) + slice(floor + 1.0) * blend
}

/// Tiles over the unit square, with this many features each way.
pub fn tiling(uv: Vec2, features: [i32; 2], detail: u32, seed: u32) -> f32 {
    octaves(uv * IVec2::from(features).as_vec2(), features.into(), detail, seed)
}

/// Tiles over the unit square. Gives the distance to the nearest scattered point, in cells, and that point's hash.
pub fn cells(uv: Vec2, count: i32, seed: u32) -> (f32, f32) {
    let point = uv * count as f32;
    let candidates = (0..9).map(|i| {
        let cell = point.floor().as_ivec2() + IVec2::new(i % 3 - 1, i / 3 - 1);
        let random = |salt| hash(cell.rem_euclid(IVec2::splat(count)), seed + salt);
        (point.distance(cell.as_vec2() + Vec2::new(random(0), random(1))), random(2))
    });
    candidates.fold((f32::MAX, 0.0), |nearest, other| if other.0 < nearest.0 { other } else { nearest })
}
