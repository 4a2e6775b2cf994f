//! A windy hilltop, with a trodden ring among hummocks and boulders.

use emberline::glam::{Affine3A, Quat, UVec2, Vec2, Vec3, vec2, vec3};
use emberline::*;

use crate::demo::camp::materials::{EARTH, Stuff, TURF};
use crate::demo::camp::nature;
use crate::demo::noise::{field, smoothstep};
use crate::demo::pattern::Grain;
use crate::demo::set::Set;
use crate::demo::shape::Shape;

pub const RING_M: f32 = 3.3;

fn height(at: Vec2) -> f32 {
    let hills = smoothstep(16.0, 80.0, at.length()) * field(at * 0.02, 7) * 18.0;
    (field(at * 0.42, 3) - 0.5) * 0.55 + (field(at * 1.3, 4) - 0.5) * 0.1 - 0.06 * at.y.clamp(-9.0, 9.0)
        + hills
}

pub fn surface(at: Vec2) -> Vec3 {
    vec3(at.x, height(at), at.y)
}

pub fn lay(world: &mut World, set: &mut Set, stuffs: &[MaterialHandle]) -> Result<()> {
    let (earth, turf) = (Grain::new(world, set, EARTH)?, Grain::new(world, set, TURF)?);
    let [green, straw, dirt] = [
        turf.dyed(vec3(0.15, 0.21, 0.06), 1.0),
        turf.dyed(vec3(0.34, 0.29, 0.11), 1.3),
        earth.dyed(vec3(0.42, 0.32, 0.21), 0.45),
    ]
    .map(|material| set.material(world, material));
    let grass = Grass::new(Rule::everywhere().noise(1.8, 0.75, 0.5, 2), 46.0)
        .distance_m(34.0)
        .height_m(0.1..=0.3)
        .width_m(0.34);
    let fir = nature::fir(1)
        .into_iter()
        .map(|(stuff, shape)| Ok((set.mesh(world, shape.mesh()?), stuffs[stuff as usize])));
    let (fir, wood) = (
        fir.collect::<Result<Vec<_>>>()?,
        Rule::everywhere().height_m(2.4..=1e3, 1.0).noise(26.0, 0.45, 0.2, 6),
    );
    let terrain = Terrain::new(HeightMap::from_fn(UVec2::splat(1025), Vec2::splat(200.0), height)?)
        .layer(Layer::new(green?, Rule::everywhere()))
        .layer(Layer::new(straw?, Rule::everywhere().noise(6.0, 0.4, 0.7, 1).opacity(0.85)))
        .grass(grass.colors([vec3(0.1, 0.16, 0.035), vec3(0.27, 0.26, 0.07)]))
        .clutter(
            Clutter::new(fir[0].0, fir[0].1, wood, 0.02)
                .with(fir[1].0, fir[1].1)
                .distance_m(110.0)
                .scale(0.9..=1.5),
        );
    world.set_terrain(Some(terrain))?;
    let ring = (0..=32).map(|step| Vec2::from_angle(step as f32 / 32.0 * std::f32::consts::TAU) * RING_M);
    set.stamp(world, Stamp::path(dirt?, ring.collect(), 2.0).fade_m(0.5))?;

    for (seed, (at, size)) in (1..).zip([
        (vec2(-5.6, -2.5), 0.9),
        (vec2(-6.6, -1.2), 0.45),
        (vec2(5.4, -4.4), 1.2),
        (vec2(0.6, -7.0), 0.7),
    ]) {
        let place = Affine3A::from_scale_rotation_translation(
            Vec3::splat(size),
            Quat::from_rotation_y(seed as f32),
            surface(at),
        );
        for (stuff, shape) in nature::mossy_rock(seed) {
            let look = (set.mesh(world, shape.mesh()?), stuffs[stuff as usize]);
            set.instance(world, look, place)?;
        }
    }
    Ok(())
}

/// Two poles with a bar, whose middle is at the origin.
pub fn add_standard(
    world: &mut World,
    set: &mut Set,
    stuffs: &[MaterialHandle],
    bar: Affine3A,
) -> Result<()> {
    let poles = [
        Shape::pole(vec3(-0.62, -4.0, 0.0), vec3(-0.62, 0.25, 0.0), 0.03),
        Shape::pole(vec3(0.62, -4.0, 0.0), vec3(0.62, 0.25, 0.0), 0.03),
        Shape::pole(Vec3::X * -0.72, Vec3::X * 0.72, 0.02),
    ];
    let look = (
        set.mesh(world, poles.into_iter().collect::<Shape>().tinted(vec3(0.25, 0.16, 0.09)).mesh()?),
        stuffs[Stuff::Wood as usize],
    );
    set.instance(world, look, bar).map(drop)
}
