//! Procedural textures.

use emberline::glam::{Affine2, Vec2, Vec3, Vec4};
use emberline::{Channel, ColorSpace, Map, Material, Result, Texture, TextureHandle, World};
use rayon::prelude::*;

use super::set::Set;

/// A tiling surface: its texels an edge, the metres that it covers, its relief in metres, and at each
/// point its height from 0 to 1 and its colour.
pub type Pattern = (u32, f32, f32, fn(Vec2) -> (f32, Vec3));

pub fn texture(edge: u32, space: ColorSpace, texel: impl Fn(u32, u32) -> Vec4) -> Result<Texture> {
    let encode = |color: Vec4| {
        if space == ColorSpace::Srgb { color.truncate().powf(1.0 / 2.2).extend(color.w) } else { color }
    };
    let bytes = (0..edge * edge)
        .flat_map(|i| (encode(texel(i % edge, i / edge)) * 255.0 + 0.5).to_array().map(|value| value as u8));
    Texture::from_rgba8(edge, edge, bytes.collect(), space)
}

/// The textures of a pattern, and the metres that they cover.
pub struct Grain([TextureHandle; 2], f32);

impl Grain {
    pub fn new(world: &mut World, set: &mut Set, pattern: Pattern) -> Result<Self> {
        Ok(Self(bake(pattern)?.map(|texture| set.texture(world, texture)), pattern.1))
    }

    /// Enlarged by `scale`. That turns it too, so that two layers of one grain do not repeat together.
    pub fn dyed(&self, color: Vec3, scale: f32) -> Material {
        let uv_from_m = Affine2::from_angle(scale.ln() * 5.0)
            * Affine2::from_scale(Vec2::splat((self.1 * scale).recip()));
        let [albedo, normal] = self.0.map(|texture| Map::from(texture).transform(uv_from_m));
        Material::new(color).roughness(0.9).map(Channel::BaseColor, albedo).map(Channel::Normal, normal)
    }

    /// The same, white and with its bumps alone.
    pub fn relief(&self, scale: f32) -> Material {
        let normal =
            Map::from(self.0[1]).transform(Affine2::from_scale(Vec2::splat((self.1 * scale).recip())));
        Material::new(Vec3::ONE).roughness(0.9).map(Channel::Normal, normal)
    }
}

/// The colour map, with the height as its alpha, and the normal map.
fn bake((edge, metres, relief, pattern): Pattern) -> Result<[Texture; 2]> {
    let point = |index: u32| pattern(Vec2::new((index % edge) as f32, (index / edge) as f32) / edge as f32);
    let samples: Vec<_> = (0..edge * edge).into_par_iter().map(point).collect();
    let at = |x: u32, y: u32| samples[(y % edge * edge + x % edge) as usize];
    let normal = |x, y| {
        let rise = Vec2::new(at(x + edge - 1, y).0 - at(x + 1, y).0, at(x, y + 1).0 - at(x, y + edge - 1).0)
            * relief;
        (rise.extend(2.0 * metres / edge as f32).normalize() * 0.5 + 0.5).extend(1.0)
    };
    Ok([
        texture(edge, ColorSpace::Srgb, |x, y| at(x, y).1.extend(at(x, y).0.min(0.99)))?,
        texture(edge, ColorSpace::Linear, normal)?,
    ])
}
