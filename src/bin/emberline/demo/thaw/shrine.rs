//! Four pillars and a roof over a hot spring. Its rune, its light and its wisps are custom GLSL.

use emberline::glam::{Affine3A, Quat, Vec3, Vec4, vec3, vec4};
use emberline::*;

use crate::demo::cache::write_to_cache;
use crate::demo::camp::materials::STONE;
use crate::demo::dungeon::crypt::{ashlar, pillar};
use crate::demo::pattern::Grain;
use crate::demo::set::Set;
use crate::demo::shape::Shape;

pub const FLOOR_M: f32 = 0.8;
const GLOW: Vec3 = vec3(0.15, 0.75, 1.0);

macro_rules! shader {
    ($file:literal) => {
        CustomShader::load(write_to_cache(concat!("thaw/", $file), include_bytes!($file))?)?
    };
}

fn stonework() -> Shape {
    let flags = (-3..3).flat_map(|x| (-3..3).map(move |z| vec3(x as f32 + 0.5, 0.0, z as f32 + 0.5) * 0.8));
    let flags = flags.map(|at| ashlar(at.with_y(FLOOR_M - 0.12), vec3(0.82, 0.26, 0.82)));
    let pillars = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(|[x, z]| {
        pillar(Vec3::ZERO, 5).moved(Affine3A::from_scale(vec3(0.55, 0.72, 0.55))).at(vec3(
            1.3 * x,
            FLOOR_M,
            1.3 * z,
        ))
    });
    let roof = [3.3, 3.7, 2.9, 2.1, 1.3, 0.5].into_iter().zip(0..).map(|(edge_m, course)| {
        ashlar(Vec3::Y * (FLOOR_M + 2.72 + 0.2 * course as f32), vec3(edge_m, 0.24, edge_m))
    });
    let basin = Shape::lathe(
        24,
        &[[0.42, 0.0], [0.26, 0.1], [0.24, 0.4], [0.52, 0.62], [0.52, 0.7], [0.44, 0.7], [0.0, 0.55]],
    );
    flags.chain(pillars).chain(roof).chain([basin.at(Vec3::Y * FLOOR_M).tinted(Vec3::splat(0.4))]).collect()
}

pub fn build(world: &mut World, set: &mut Set) -> Result<()> {
    let stone = Grain::new(world, set, STONE)?
        .dyed(Vec3::splat(1.5), 1.0)
        .normal_scale(0.5)
        .roughness(0.58)
        .porosity(1.0);
    set.put(world, stonework().mesh()?, stone, &[Affine3A::IDENTITY])?;
    let spring = Vec3::Y * (FLOOR_M + 0.66);
    let water = Material::new(Vec3::ZERO).roughness(0.1).emissive_nits(GLOW * 1.5);
    set.put(
        world,
        Shape::lathe(24, &[[0.45, 0.0], [0.0, 0.0]]).at(spring).mesh()?,
        water,
        &[Affine3A::IDENTITY],
    )?;
    let light = Light::spot(spring + Vec3::Y * 0.1, Vec3::Y, 4.0, 0.6, 1.1).color(GLOW).range_m(4.0);
    set.light(world, light.custom(shader!("ripple.glsl"), Vec4::X * 4.0))?;

    let values = |nits: f32| [(GLOW * nits).extend(0.0), Vec4::ZERO];
    let glaze = Material::new(vec3(0.55, 0.7, 0.8)).transmission(1.0).clearcoat(1.0, 0.1);
    let rune = set.material(world, glaze.custom(shader!("rune.glsl"), values(2.0)))?;
    let floor =
        Affine3A::from_scale_rotation_translation(vec3(2.2, 0.3, 2.2), Quat::IDENTITY, Vec3::Y * FLOOR_M);
    set.decals.push(world.add_decal(Decal::new(rune, floor))?);

    let wisp = Material::new(Vec3::ONE)
        .unlit(true)
        .blending(Blending::AdditiveAlpha)
        .custom(shader!("wisp.glsl"), values(3.0));
    let wisp = ParticleType::new(set.material(world, wisp)?)
        .life_s([2.0, 3.0])
        .size_m([0.1, 0.16])
        .turbulence(0.4, 0.8);
    let steam = ParticleType::new(set.material(world, Material::new(Vec3::ONE))?)
        .life_s([3.5, 5.0])
        .size_m([0.6, 1.7]);
    let steam =
        steam.fog_per_m(1.1).tints(&[0.0, 1.0, 0.45, 0.15, 0.0].map(|alpha| vec4(1.0, 1.0, 1.0, alpha)));
    let steam = steam.gravity(vec3(0.12, 0.05, 0.0)).turbulence(0.3, 1.0);
    for (kind, per_s) in [(wisp, 5.0), (steam, 6.0)] {
        let rising =
            Emitter::stream(set.particle_type(world, kind)?, per_s, Affine3A::from_translation(spring));
        set.emitter(world, rising.speed_m_per_s([0.25, 0.45]).spread_degrees(30.0))?;
    }
    Ok(())
}
