//! The shape of the land.

use std::f32::consts::TAU;

use emberline::glam::{UVec2, Vec2};
use emberline::{HeightMap, Result};
use fastnoise_lite::{FastNoiseLite, FractalType};

use crate::demo::noise::smoothstep;

pub const SIZE_M: f32 = 4096.0;

fn radius_m(angle: f32) -> f32 {
    1330.0 + 170.0 * (3.0 * angle).sin() + 45.0 * (8.0 * angle + 1.0).sin()
}

/// A point on the valley's floor, this share of the way round.
pub fn middle(turns: f32) -> Vec2 {
    Vec2::from_angle(turns * TAU) * radius_m(turns * TAU)
}

pub fn heights() -> Result<HeightMap> {
    puffin::profile_function!();
    let field = |fractal, octaves, size_m: f32| {
        let mut noise = FastNoiseLite::with_seed(octaves);
        noise.set_fractal_type(Some(fractal));
        noise.set_fractal_octaves(Some(octaves));
        noise.set_fractal_gain(Some(0.46));
        noise.set_frequency(Some(size_m.recip()));
        move |at: Vec2| noise.get_noise_2d(at.x, at.y)
    };
    let (ridges, knolls) = (field(FractalType::Ridged, 7, 1150.0), field(FractalType::FBm, 3, 170.0));
    HeightMap::from_fn(UVec2::splat(2049), Vec2::splat(SIZE_M), |at| {
        let (angle, knoll) = (at.to_angle(), knolls(at));
        let beside = (at.length() - radius_m(angle)).abs();
        let floor = 12.0 + 9.0 * (5.0 * angle).sin() * smoothstep(0.0, 600.0, at.length());
        let mountain = 70.0 + 320.0 * (ridges(at + knoll * 14.0) * 0.5 + 0.5).powf(1.5);
        floor + knoll * 7.0 * smoothstep(3.0, 70.0, beside) + mountain * smoothstep(10.0, 620.0, beside)
    })
}
