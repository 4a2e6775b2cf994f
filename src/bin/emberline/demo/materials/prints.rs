//! One decal of each kind.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec3};
use emberline::{Channel, ColorSpace, Decal, DecalKind, Material, Result, World};

use crate::demo::noise::{field, smoothstep};
use crate::demo::pattern::texture;
use crate::demo::set::Set;

/// In two rows, on a surface that faces its +Y.
pub fn add(world: &mut World, set: &mut Set, surface: Affine3A) -> Result<()> {
    let mut map = |space, texel: &dyn Fn(Vec2) -> Vec4| {
        texture(128, space, |x, y| texel((Vec2::new(x as f32, y as f32) + 0.5) / 64.0 - 1.0))
            .map(|it| set.texture(world, it))
    };
    let mut mask = |alpha: &dyn Fn(Vec2) -> f32| map(ColorSpace::Srgb, &|at| Vec3::ONE.extend(alpha(at)));
    let disc = mask(&|at| smoothstep(0.9, 0.86, at.length()))?;
    let cross = mask(&|at| {
        smoothstep(
            0.04,
            0.0,
            (at.x.abs() - at.y.abs()).abs().max(at.length() - 0.75) - 0.34 * field(at * 5.0, 1) - 0.05,
        )
    })?;
    let splash = mask(&|at| smoothstep(0.1, -0.15, at.length() - 0.25 - 0.75 * field(at * 2.5, 2)))?;
    let rune = mask(&|at| {
        let triangle = (at.x.abs() * 0.866 - at.y * 0.5).max(at.y) - 0.38;
        smoothstep(0.07, 0.02, (at.length() - 0.8).abs().min(triangle.abs()))
    })?;
    let mut normals = |slope: fn(f32) -> f32| {
        map(ColorSpace::Linear, &|at| {
            ((at.normalize() * Vec2::new(1.0, -1.0) * slope(at.length())).extend(1.0).normalize() * 0.5 + 0.5)
                .extend(1.0)
        })
    };
    let (boss, dent) = (
        normals(|radius| 0.25 * radius + 0.6 * (radius * 16.0).sin() * radius)?,
        normals(|radius| -1.5 * radius * smoothstep(0.86, 0.6, radius))?,
    );
    let print = |color: Vec3, mask| Material::new(color).map(Channel::BaseColor, mask);
    let all = [
        (DecalKind::Thin, print(vec3(0.55, 0.02, 0.015), cross).smoothness(0.55)),
        (
            DecalKind::Standard,
            print(vec3(0.95, 0.7, 0.3), disc).metallic(1.0).smoothness(0.6).map(Channel::Normal, boss),
        ),
        (DecalKind::Geometry, print(Vec3::ONE, disc).map(Channel::Normal, dent)),
        (DecalKind::Darkening, print(vec3(0.45, 0.38, 0.3), splash).wetness(0.9)),
        (DecalKind::Additive, print(Vec3::ZERO, rune).emissive_nits(vec3(0.2, 2.5, 6.0))),
        (DecalKind::Blended, print(vec3(0.5, 1.0, 0.1), splash).unlit(true)),
    ];
    for (index, (kind, material)) in (0..).zip(all) {
        let place = Affine3A::from_translation(
            vec3((index % 3) as f32 - 1.0, 0.0, (index / 3) as f32 * 1.15 - 0.575) * 0.158,
        );
        let decal = Decal::new(
            set.material(world, material)?,
            surface * place * Affine3A::from_scale(vec3(0.15, 0.05, 0.15)),
        );
        set.decals.push(world.add_decal(decal.kind(kind))?);
    }
    Ok(())
}
