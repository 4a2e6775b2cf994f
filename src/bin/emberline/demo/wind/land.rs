//! The ground, with its pond and the prints in its path.

use emberline::glam::{Affine3A, Quat, UVec2, Vec2, Vec2Swizzles, Vec3, Vec4, vec2, vec3};
use emberline::*;

use crate::demo::camp::materials::{EARTH, Stuff, TURF};
use crate::demo::camp::nature;
use crate::demo::noise::{field, smoothstep};
use crate::demo::pattern::{Grain, texture};
use crate::demo::set::Set;
use crate::demo::shape::{Shape, around, spline};

pub const POND: Vec2 = vec2(4.2, 2.2);
pub const WATER_M: f32 = -0.16;
/// Where the prints end.
pub const WALKER: Vec2 = vec2(-0.75, 1.6);
const PATH: [Vec2; 6] =
    [vec2(0.6, 12.0), vec2(0.1, 6.0), WALKER, vec2(0.2, -4.0), vec2(4.5, -13.0), vec2(7.3, -28.5)];

fn height(at: Vec2) -> f32 {
    let hollow = smoothstep(3.3, 1.2, ((at - POND) * vec2(0.85, 1.15)).length() + field(at * 0.6, 5) - 0.5);
    let hills = smoothstep(14.0, 70.0, at.length()) * field(at * 0.022, 2) * 15.0;
    (field(at * 0.3, 1) - 0.5) * 0.14 + hills - 0.8 * hollow
}

pub fn surface(at: Vec2) -> Vec3 {
    vec3(at.x, height(at), at.y)
}

fn path(share: f32) -> Vec2 {
    spline(&PATH.map(|it| it.extend(0.0).extend(0.0)), share).truncate().truncate()
}

pub fn lay(world: &mut World, set: &mut Set, stuffs: &[MaterialHandle]) -> Result<()> {
    let (earth, turf) = (Grain::new(world, set, EARTH)?, Grain::new(world, set, TURF)?);
    let [green, straw, mud, sand] = [
        turf.dyed(vec3(0.14, 0.22, 0.055), 1.0),
        turf.dyed(vec3(0.3, 0.29, 0.1), 1.3),
        earth.dyed(vec3(0.26, 0.2, 0.13), 0.6).wetness(0.3),
        earth.dyed(vec3(0.62, 0.5, 0.33), 0.35).normal_scale(0.3),
    ]
    .map(|material| set.material(world, material));
    let dry = Rule::everywhere().height_m(-0.13..=1e3, 0.06);
    let grass = Grass::new(dry.clone().noise(2.5, 0.85, 0.5, 2), 42.0)
        .distance_m(46.0)
        .height_m(0.18..=0.42)
        .width_m(0.4);
    let fir = nature::fir(1)
        .into_iter()
        .map(|(stuff, shape)| Ok((set.mesh(world, shape.mesh()?), stuffs[stuff as usize])));
    let fir = fir.collect::<Result<Vec<_>>>()?;
    let wood = Rule::everywhere().height_m(2.6..=1e3, 1.0).noise(28.0, 0.4, 0.2, 4);
    let stone = (set.mesh(world, nature::rock(2)[0].1.mesh()?), stuffs[Stuff::Stone as usize]);
    let shore = Rule::everywhere().height_m(-0.4..=-0.12, 0.04);
    let terrain = Terrain::new(HeightMap::from_fn(UVec2::splat(641), Vec2::splat(200.0), height)?)
        .layer(Layer::new(green?, Rule::everywhere()))
        .layer(Layer::new(straw?, Rule::everywhere().noise(14.0, 0.3, 0.7, 1).opacity(0.8)))
        .layer(Layer::new(mud?, Rule::everywhere().height_m(-9.0..=-0.11, 0.05)))
        .grass(grass.colors([vec3(0.085, 0.16, 0.03), vec3(0.2, 0.24, 0.055)]))
        .clutter(
            Clutter::new(fir[0].0, fir[0].1, wood, 0.022)
                .with(fir[1].0, fir[1].1)
                .distance_m(110.0)
                .scale(0.9..=1.5),
        )
        .clutter(Clutter::new(stone.0, stone.1, shore, 2.0).distance_m(24.0).scale(0.06..=0.3).lean(1.0));
    world.set_terrain(Some(terrain))?;
    set.stamp(
        world,
        Stamp::path(sand?, (0..=40).map(|step| path(step as f32 / 40.0)).collect(), 1.9).fade_m(0.5),
    )?;
    prints(world, set)?;
    pond(world, set)
}

fn prints(world: &mut World, set: &mut Set) -> Result<()> {
    let print = footprint(world, set, 0.045)?;
    for step in 0..17 {
        let share = 0.385 - 0.0185 * step as f32;
        let ahead = (path(share + 0.01) - path(share)).normalize();
        let at = path(share) + ahead.perp() * if step % 2 == 0 { 0.13 } else { -0.13 };
        let place = Affine3A::from_rotation_translation(
            Quat::from_rotation_y((-ahead.x).atan2(-ahead.y)),
            surface(at),
        );
        set.emitter(world, Emitter::burst(print, 1, 0.0, place).variety(0.0))?;
    }
    Ok(())
}

/// Its toes point to -Z.
pub fn footprint(world: &mut World, set: &mut Set, depth_m: f32) -> Result<ParticleTypeHandle> {
    let sole = texture(64, ColorSpace::Linear, |x, y| {
        let at = vec2(x as f32, y as f32) / 32.0 - 1.0;
        let [ball, heel] = [(-0.32, 0.4, 0.58), (0.6, 0.3, 0.3)]
            .map(|(y, wide, long)| ((at - Vec2::Y * y) / vec2(wide, long)).length());
        Vec3::ONE.extend(smoothstep(1.1, 0.75, ball.min(heel)))
    })?;
    let sole = Material::new(Vec3::ONE).map(Channel::BaseColor, set.texture(world, sole));
    let print = ParticleType::new(set.material(world, sole)?)
        .life_s([600.0; 2])
        .size_m([0.36; 2])
        .mark(Mark::new().press_m(depth_m));
    set.particle_type(world, print)
}

fn pond(world: &mut World, set: &mut Set) -> Result<()> {
    let middle = POND.xxy().with_y(WATER_M);
    let level = Shape::sheet(1, 1, |u, v| (vec3(u - 0.5, 0.0, 0.5 - v) * vec3(8.0, 0.0, 6.0), vec2(u, v)));
    let water = Material::new(Vec3::ONE).roughness(0.05).water(vec3(0.16, 0.3, 0.24), 0.35).waves(0.05, 0.7);
    set.put(world, level.mesh()?, water, &[Affine3A::from_translation(middle)])?;

    // The first drops of a shower.
    let ring = |number: u32| {
        let at = around(number as f32 * 0.382) * (number as f32 / 18.0).sqrt() * vec3(1.9, 0.0, 1.2);
        let ridge = Shape::lathe(28, &[[0.3, 0.0], [0.285, 0.006], [0.27, 0.0]]);
        let inner = ridge.clone().moved(Affine3A::from_scale(Vec3::splat(0.6)));
        [ridge, inner].into_iter().collect::<Shape>().at(at).leaf(|_| at)
    };
    let rings = Material::new(Vec3::ONE)
        .base_color(Vec4::new(0.5, 0.58, 0.62, 0.7))
        .roughness(0.2)
        .alpha(Alpha::Blend);
    let rings = rings.sway(Sway::new().about(Pivot::Leaf).ripples(0.35, 0.7));
    set.put(
        world,
        (0..18).map(ring).collect::<Shape>().mesh()?,
        rings,
        &[Affine3A::from_translation(middle + Vec3::Y * 0.01)],
    )
}

pub(super) fn standing(at: Vec2, yaw: f32, scale: f32) -> Affine3A {
    Affine3A::from_scale_rotation_translation(Vec3::splat(scale), Quat::from_rotation_y(yaw), surface(at))
}
