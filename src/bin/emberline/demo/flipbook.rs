//! Flipbooks for particles, and the picture of a flame.

use std::path::Path;

use emberline::glam::{Vec2, Vec3, Vec4, vec3, vec4};
use emberline::{ColorSpace, Result, Texture};
use image::RgbaImage;

use super::noise::{smoothstep, solid};

/// From a flame's birth to its end.
pub const FLAME_TINTS: [Vec4; 5] = [
    vec4(1.2, 0.6, 0.2, 0.0),
    vec4(1.9, 0.62, 0.07, 0.6),
    vec4(2.0, 0.42, 0.025, 0.65),
    vec4(1.8, 0.22, 0.008, 0.55),
    vec4(0.8, 0.06, 0.0, 0.0),
];

/// `cells` x `cells` grey pictures of `edge` texels, in sRGB. `picture` takes a place from -1 to 1 with y up, and a time from 0 to 1.
/// It gives a shade and an alpha.
pub fn image(cells: u32, edge: u32, picture: impl Fn(Vec2, f32) -> (f32, f32)) -> RgbaImage {
    RgbaImage::from_fn(edge * cells, edge * cells, |x, y| {
        let place =
            (Vec2::new((x % edge) as f32, (edge - 1 - y % edge) as f32) + 0.5) * 2.0 / edge as f32 - 1.0;
        let (shade, alpha) = picture(place, (y / edge * cells + x / edge) as f32 / (cells * cells) as f32);
        let texel = Vec3::splat(shade.powf(1.0 / 2.2))
            .extend(alpha * smoothstep(1.0, 0.9, place.abs().max_element()));
        (texel * 255.0 + 0.5).to_array().map(|value| value as u8).into()
    })
}

/// An [`image`] with small pictures.
pub fn texture(cells: u32, picture: impl Fn(Vec2, f32) -> (f32, f32)) -> Result<Texture> {
    let image = image(cells, 64, picture);
    Texture::from_rgba8(image.width(), image.height(), image.into_raw(), ColorSpace::Srgb)
}

pub fn billows(at: Vec3, seed: u32) -> f32 {
    0.55 * solid(at, seed) + 0.3 * solid(at * 2.2, seed + 1) + 0.15 * solid(at * 4.7, seed + 2)
}

/// A tongue of flame that rises and frays.
pub fn tongue(at: Vec2, time: f32) -> (f32, f32) {
    let (rising, up) = (vec3(at.x * 2.4, at.y * 1.2 - time * 2.2, time), at.y * 0.5 + 0.5);
    let across = at.x + (billows(rising * 0.8, 7) - 0.5) * 1.3 * up;
    let body = 1.0 - Vec2::new(across / (0.8 - 0.55 * up), at.y).length();
    let heat = body + (billows(rising * 1.4, 3) - 0.55) * (0.7 + 1.2 * time) * smoothstep(-0.1, 0.3, body)
        - 0.25 * time;
    (0.35 + 0.65 * smoothstep(0.1, 0.7, heat), smoothstep(0.05, 0.3, heat))
}

/// Writes a flipbook that cooking will repack, and returns a scene file's tables for the particle `flame`.
pub fn write_flames(folder: &Path) -> std::io::Result<String> {
    image(4, 128, tongue).save(folder.join("flames.png")).map_err(std::io::Error::other)?;
    Ok(format!(
        "[material.flame]
        color_map = 'flames.png'
        unlit = true
        blending = 'additive_alpha'
        depth_fade_m = 0.08
        [particle.flame]
        material = 'flame'
        flipbook = [4, 4]
        life_s = [0.5, 0.8]
        size_m = [0.6, 0.45]
        facing = 'velocity'
        stretch_s = 0.14
        turbulence = {{ strength = 0.7, size_m = 0.5 }}
        tints = {:?}\n",
        FLAME_TINTS.map(|it| it.to_array())
    ))
}

/// A scene file's table for an emitter of those.
pub fn brazier_flames(position: Vec3) -> String {
    format!(
        "[[emitter]]
        particle = 'flame'
        per_s = 30
        position = {position}
        size_m = [0.55, 0.1, 0.55]
        round = true
        speed_m_per_s = [0.5, 1]
        spread_degrees = 5
        variety = 0.35"
    )
}
