//! The halls' stonework and floors. Each seed gives another, so that there is much to stream.

use std::f32::consts::TAU;

use emberline::glam::{IVec2, Vec2, Vec3};

use crate::demo::glb::Maps;
use crate::demo::noise::{hash, smoothstep, tiling};

const EDGE: u32 = 1024;
/// What one repeat of the stonework covers.
pub const WALL_M: f32 = 4.0;
/// The floor's maps hold a quarter of it.
pub const FLOOR_M: f32 = 6.0;

const STONES: [[f32; 3]; 6] = [
    [0.56, 0.43, 0.28],
    [0.42, 0.41, 0.38],
    [0.5, 0.27, 0.18],
    [0.62, 0.56, 0.45],
    [0.33, 0.35, 0.31],
    [0.55, 0.36, 0.2],
];
const INLAYS: [[f32; 3]; 5] =
    [[0.04, 0.11, 0.24], [0.34, 0.06, 0.035], [0.04, 0.17, 0.13], [0.5, 0.27, 0.05], [0.05, 0.045, 0.05]];
const MOSS: Vec3 = Vec3::new(0.09, 0.13, 0.035);

/// Noise that tiles. It is worked out once, and each hall reads it from another place.
pub struct Weather(Vec<[f32; 3]>);

impl Weather {
    pub fn new() -> Self {
        let texel =
            |uv| [tiling(uv, [5, 5], 6, 1), tiling(uv, [40, 40], 4, 10), tiling(uv, [300, 300], 2, 20)];
        Self((0..EDGE * EDGE).map(|index| texel(uv_of(index))).collect())
    }

    /// Stains, lumps and grit.
    fn at(&self, uv: Vec2, shift: f32) -> [f32; 3] {
        let at = ((uv + Vec2::new(shift, shift * 7.3)) * EDGE as f32).as_uvec2() % EDGE;
        self.0[(at.y * EDGE + at.x) as usize]
    }
}

fn uv_of(index: u32) -> Vec2 {
    (Vec2::new((index % EDGE) as f32, (index / EDGE) as f32) + 0.5) / EDGE as f32
}

/// `point` gives a height in metres and a colour.
fn bake(metres: f32, point: impl Fn(Vec2) -> (f32, Vec3)) -> Maps {
    let samples = Vec::from_iter((0..EDGE * EDGE).map(|index| point(uv_of(index))));
    let bytes = |value: Vec3| (value * 255.0 + 0.5).to_array().map(|value| value as u8);
    let height = |x: u32, y: u32| samples[(y % EDGE * EDGE + x % EDGE) as usize].0;
    let normal = |index: u32| {
        let (x, y) = (index % EDGE + EDGE, index / EDGE + EDGE);
        let rise = Vec2::new(height(x - 1, y) - height(x + 1, y), height(x, y + 1) - height(x, y - 1));
        bytes(rise.extend(2.0 * metres / EDGE as f32).normalize() * 0.5 + 0.5)
    };
    let color = samples.iter().map(|sample| bytes(sample.1.powf(1.0 / 2.2))).collect();
    Maps { edge: EDGE, color, normal: (0..EDGE * EDGE).map(normal).collect() }
}

/// Courses of blocks over the unit square. Gives the distance to a joint, and the block's own number from 0 to 1.
fn blocks(uv: Vec2, rows: i32, across: i32, seed: u32) -> (f32, f32) {
    let row = (uv.y * rows as f32).floor() as i32;
    let along = (uv.x + hash(IVec2::new(row, -1), seed)) * across as f32;
    let joint =
        |column: i32| column as f32 + 0.6 * hash(IVec2::new(row, column.rem_euclid(across)), seed) - 0.3;
    let column = along.round() as i32 - i32::from(along < joint(along.round() as i32));
    let sideways = (along - joint(column)).min(joint(column + 1) - along) / across as f32;
    let upward = (0.5 - ((uv.y * rows as f32).fract() - 0.5).abs()) / rows as f32;
    // A smooth minimum rounds the corners.
    (
        sideways * upward / sideways.hypot(upward).max(1e-6),
        hash(IVec2::new(row, column.rem_euclid(across)), seed + 1),
    )
}

fn stone_color(seed: u32) -> Vec3 {
    STONES[seed as usize % STONES.len()].into()
}

pub fn wall(weather: &Weather, seed: u32) -> Maps {
    let (rows, across) = [(10, 5), (16, 7), (12, 6), (22, 9)][seed as usize % 4];
    let shift = hash(IVec2::ZERO, seed);
    bake(WALL_M, |uv| {
        let (inside, own) = blocks(uv, rows, across, seed);
        let ([stain, ..], [cloud, lumps, grit]) = (weather.at(uv, shift), weather.at(uv, own));
        let inside_m = inside * WALL_M - 0.03 * (lumps - 0.25).max(0.0) * cloud;
        let (face, is_stone) = (smoothstep(-0.005, 0.035, inside_m), smoothstep(0.0, 0.007, inside_m));
        let stone = stone_color(seed).lerp(stone_color(seed + 1), (own * 37.0).fract() * 0.35)
            * (0.62 + 0.45 * own)
            * (0.55 + 0.45 * cloud + 0.25 * lumps + 0.2 * grit);
        let color = (Vec3::new(0.2, 0.18, 0.15) * (0.5 + grit)).lerp(stone * (0.75 + 0.25 * face), is_stone);
        let moss = smoothstep(0.66, 0.8, stain + 0.14 * (1.0 - face) + 0.12 * (grit - 0.5));
        let height = face * (0.012 + 0.006 * own) + is_stone * (cloud * 0.035 + lumps * 0.007) + grit * 0.001;
        (height, (color * (1.2 - 0.5 * stain)).lerp(MOSS * (0.6 + grit), moss * 0.75))
    })
}

/// A quarter of a rosette of small tiles, among flagstones.
pub fn floor(weather: &Weather, seed: u32) -> Maps {
    const TILE_M: f32 = 0.075;
    const RADIUS_M: f32 = 3.9;
    let (petals, shift) = ([8.0, 12.0, 16.0][seed as usize % 3], hash(IVec2::ONE, seed));
    let [dark, bright] =
        [0, 1 + seed / 5 % 3].map(|step| Vec3::from(INLAYS[(seed + step) as usize % INLAYS.len()]));
    let pale = Vec3::new(0.6, 0.53, 0.4);
    let design = |radius_m: f32, turns: f32| {
        let petal = ((turns * petals).fract() - 0.5).abs() * 2.0;
        let zigzag = ((turns * petals * 3.0).fract() - 0.5).abs() * 2.0;
        match radius_m {
            ..0.45 => bright,
            ..0.6 | 2.55..2.7 | 3.3..3.45 | 3.75.. => dark,
            ..2.55 if radius_m < 2.35 - 1.3 * petal * petal => {
                if radius_m < 1.8 - 1.7 * petal {
                    bright
                } else {
                    dark
                }
            }
            2.7..3.3 if radius_m < 2.72 + 0.56 * zigzag => bright,
            _ => pale,
        }
    };
    bake(FLOOR_M, |uv| {
        let (radius_m, [stain, lumps, grit]) = (uv.length() * FLOOR_M, weather.at(uv, shift));
        let (inside_m, color, own) = if radius_m < RADIUS_M {
            let ring = (radius_m / TILE_M).floor();
            let count = ((ring + 0.5) * TAU / 4.0).ceil() * 4.0;
            let around = uv.to_angle() / TAU * count;
            let inside = 0.5 - (Vec2::new(around, radius_m / TILE_M).fract() - 0.5).abs().max_element();
            let own = hash(IVec2::new(around as i32, ring as i32), seed);
            (inside * TILE_M, design((ring + 0.5) * TILE_M, (around.floor() + 0.5) / count), own)
        } else {
            let (inside, own) = blocks(uv, 9, 7, seed + 50);
            (
                (inside * FLOOR_M).min(radius_m - RADIUS_M) - 0.012 * lumps,
                stone_color(seed + 3) * (0.45 + 0.5 * lumps),
                own,
            )
        };
        let face = smoothstep(0.001, 0.009, inside_m);
        let joint = Vec3::new(0.14, 0.12, 0.09).lerp(MOSS, smoothstep(0.45, 0.6, stain));
        let color = joint.lerp(color * (0.7 + 0.45 * own) * (0.85 + 0.3 * grit), face);
        (
            face * (0.003 + 0.002 * own) + lumps * 0.003,
            color.lerp(Vec3::new(0.25, 0.2, 0.14), smoothstep(0.5, 0.85, stain) * 0.6),
        )
    })
}
