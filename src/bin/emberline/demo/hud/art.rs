//! The textures of the HUD.

use emberline::glam::{UVec2, Vec2, Vec3, Vec4};
use emberline::{ColorSpace, Result, Texture};
use rayon::prelude::*;

use crate::demo::noise::{cells, field, smoothstep, tiling};

const BRASS: Vec3 = Vec3::new(0.72, 0.55, 0.28);

/// `texel` takes texture coordinates, and gives sRGB with straight alpha.
pub fn paint(size: UVec2, texel: impl Fn(Vec2) -> Vec4 + Sync) -> Result<Texture> {
    let bytes = |index: u32| {
        let uv = (UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5) / size.as_vec2();
        (texel(uv) * 255.0).round().as_u8vec4().to_array()
    };
    let texels = (0..size.element_product()).into_par_iter().flat_map_iter(bytes).collect();
    Texture::from_rgba8(size.x, size.y, texels, ColorSpace::Srgb)
}

/// A round brass moulding that runs from -1 to 1 `across`, which is along `outward`, lit from the top left.
fn moulding(across: f32, outward: Vec2, uv: Vec2) -> Vec3 {
    let normal = (outward * across).extend((1.0 - across * across).max(0.0).sqrt());
    let light = normal.dot(Vec3::new(-0.45, -0.6, 0.66)).max(0.0);
    BRASS * (0.18 + 0.72 * light) * (0.75 + 0.4 * field(uv * 40.0, 3)) + 0.4 * light.powi(24)
}

pub fn leather() -> Result<Texture> {
    paint(UVec2::splat(256), |uv| {
        let grain = 0.8 + 0.3 * tiling(uv, [4, 4], 4, 1) - 0.22 * cells(uv, 56, 2).0;
        (Vec3::new(0.2, 0.135, 0.105) * grain).extend(1.0)
    })
}

/// A square of moulding with a shadow inside it, to be cut in nine.
pub fn frame() -> Result<Texture> {
    paint(UVec2::splat(96), |uv| {
        let beyond = ((uv - 0.5).abs() - 0.25).max(Vec2::ZERO);
        let (across, outward) =
            ((beyond.length() - 0.19) / 0.055, beyond.normalize_or_zero() * (uv - 0.5).signum());
        let alpha = smoothstep(1.0, 0.8, across)
            * (0.7 * smoothstep(-3.4, -1.0, across)).max(smoothstep(-1.1, -0.9, across));
        (moulding(across, outward, Vec2::ZERO) * smoothstep(-1.1, -0.9, across)).extend(alpha)
    })
}

/// What lies over an orb's liquid: a ring, and the shade and the glint of glass.
pub fn glass() -> Result<Texture> {
    paint(UVec2::splat(256), |uv| {
        let (point, glint) = (
            uv * 2.0 - 1.0,
            smoothstep(0.34, 0.0, ((uv - Vec2::new(0.37, 0.28)) * Vec2::new(1.7, 2.6)).length()),
        );
        let (across, shade) =
            ((point.length() - 0.91) / 0.08, 0.85 * smoothstep(0.25, 0.9, point.length()).powi(2));
        let ring = moulding(across, point.normalize_or_zero(), uv).extend(smoothstep(1.0, 0.85, across));
        Vec3::splat(glint / (glint + shade + 1e-3))
            .extend(shade.max(glint * 0.6))
            .lerp(ring, smoothstep(-1.1, -0.95, across))
    })
}

/// White, to be tinted.
pub fn liquid() -> Result<Texture> {
    paint(UVec2::splat(256), |uv| {
        let swirl = field((uv - 0.5).rotate(Vec2::from_angle(uv.distance(Vec2::splat(0.5)) * 7.0)) * 6.0, 4);
        Vec3::splat(0.45 + 0.6 * swirl).extend(smoothstep(0.46, 0.45, uv.distance(Vec2::splat(0.5))))
    })
}

/// A glowing rose with this many points. White, to be tinted.
pub fn sigil(points: f32) -> Result<Texture> {
    paint(UVec2::splat(96), |uv| {
        let point = uv * 2.0 - 1.0;
        let (radius, ray) =
            (point.length(), ((point.to_angle() + std::f32::consts::FRAC_PI_2) * points / 2.0).sin().abs());
        let star = smoothstep(0.03, -0.03, radius - 0.8 / (1.0 + 2.2 * ray));
        let ring = smoothstep(0.05, 0.02, (radius - 0.56).abs());
        Vec3::ONE.extend(star.max(ring * 0.7).max(0.45 * smoothstep(1.0, 0.1, radius)))
    })
}
