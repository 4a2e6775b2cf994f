//! Sparks that bounce, drops that splash, motes from a rune, streamers and a beam.

use emberline::glam::{Affine3A, Quat, Vec3, vec3, vec4};
use emberline::*;

use super::layout::{ANVIL, PEDESTALS};
use super::wards::GHOST;
use crate::demo::camp::fire::{glint, sprite};
use crate::demo::noise::smoothstep;
use crate::demo::set::Set;

const GRAVITY: Vec3 = vec3(0.0, -9.81, 0.0);

fn region(middle: Vec3, size: Vec3) -> Affine3A {
    Affine3A::from_scale_rotation_translation(size, Quat::IDENTITY, middle)
}

pub fn add(world: &mut World, set: &mut Set) -> Result<()> {
    let dot = glint(world, set)?;
    let cooling = [
        vec4(30.0, 20.0, 8.0, 1.0),
        vec4(16.0, 5.0, 0.6, 1.0),
        vec4(7.0, 1.0, 0.04, 1.0),
        vec4(1.5, 0.06, 0.0, 0.0),
    ];
    let spark = ParticleType::new(dot)
        .life_s([1.0, 3.0])
        .size_m([0.014, 0.014])
        .gravity(GRAVITY)
        .drag_per_s(0.5)
        .elasticity(0.42);
    let spark = set.particle_type(world, spark.facing(Facing::Velocity).stretch_s(0.025).tints(&cooling))?;
    let struck = Affine3A::from_rotation_translation(Quat::from_rotation_z(-0.25), ANVIL + Vec3::Y * 0.02);
    set.emitter(
        world,
        Emitter::stream(spark, 420.0, struck).speed_m_per_s([1.0, 3.4]).spread_degrees(50.0).variety(0.6),
    )?;
    set.light(
        world,
        Light::point(ANVIL + Vec3::Y * 0.3, 2.0).color(vec3(1.0, 0.55, 0.2)).range_m(4.0).flicker(0.4, 14.0),
    )?;

    let ring = sprite(world, set, 1, |at, _| (1.0, smoothstep(0.16, 0.0, (at.length() - 0.72).abs())))?;
    let splash = ParticleType::new(set.material(world, ring.glow_nits(0.1))?)
        .life_s([0.25, 0.4])
        .size_m([0.02, 0.17])
        .facing(Facing::Up);
    let splash =
        set.particle_type(world, splash.tints(&[vec4(0.8, 0.9, 1.0, 0.7), vec4(0.8, 0.9, 1.0, 0.0)]))?;
    let drop = ParticleType::new(dot)
        .life_s([0.8; 2])
        .size_m([0.006; 2])
        .facing(Facing::Velocity)
        .stretch_s(0.03)
        .on_impact(splash);
    let drop = set.particle_type(world, drop.tints(&[vec4(0.3, 0.38, 0.5, 0.5)]))?;
    let cloud =
        region(vec3(0.0, 5.0, 1.0), vec3(13.0, 0.5, 7.0)) * Affine3A::from_rotation_z(std::f32::consts::PI);
    set.emitter(
        world,
        Emitter::stream(drop, 900.0, cloud)
            .shape(EmitterShape::Box)
            .speed_m_per_s([7.0, 8.5])
            .spread_degrees(1.5)
            .variety(0.5),
    )?;

    let rune = sprite(world, set, 1, |at, _| {
        let triangle = (at.x.abs() * 0.866 - at.y * 0.5).max(at.y) - 0.42;
        (1.0, smoothstep(0.04, 0.01, (at.length() - 0.86).abs().min(triangle.abs())))
    })?;
    let rune = EmitterShape::Picture(set.material(world, rune)?);
    let mote = ParticleType::new(dot)
        .life_s([0.6, 1.6])
        .size_m([0.03, 0.01])
        .gravity(Vec3::Y * 0.22)
        .turbulence(0.1, 0.4);
    let mote = set.particle_type(
        world,
        mote.tints(&[vec4(0.6, 2.6, 1.9, 1.0), vec4(0.15, 1.0, 0.9, 0.5), vec4(0.05, 0.3, 0.6, 0.0)]),
    )?;
    set.emitter(
        world,
        Emitter::stream(mote, 2200.0, region(GHOST + Vec3::Y * 0.03, Vec3::splat(1.8)))
            .shape(rune)
            .variety(0.6),
    )?;
    set.light(world, Light::point(GHOST + vec3(0.0, 0.4, 0.5), 0.5).color(vec3(0.3, 1.0, 0.8)).range_m(3.0))?;

    let band = sprite(world, set, 1, |at, _| (1.0, (-at.y * at.y * 7.0).exp()))?;
    let band = set.material(world, band.unlit(true).blending(Blending::AdditiveAlpha))?;
    let wisp = ParticleType::new(band)
        .life_s([1.8; 2])
        .size_m([0.05, 0.015])
        .facing(Facing::Ribbon)
        .drag_per_s(1.5)
        .gravity(Vec3::Y * 1.2);
    let wisp = set.particle_type(
        world,
        wisp.turbulence(1.3, 0.6).tints(&[
            vec4(2.2, 1.0, 4.0, 1.0),
            vec4(0.7, 0.2, 2.4, 0.6),
            vec4(0.2, 0.1, 1.0, 0.0),
        ]),
    )?;
    let bolt = ParticleType::new(band)
        .size_m([0.05; 2])
        .turbulence(0.09, 0.33)
        .tints(&[vec4(3.0, 3.5, 9.0, 1.0), vec4(5.0, 2.5, 9.0, 1.0)]);
    let (bolt, [from, to]) = (set.particle_type(world, bolt)?, PEDESTALS.map(|top| top + Vec3::Y * 0.56));
    for aside in [-0.12, 0.0, 0.12] {
        let root = Affine3A::from_rotation_translation(
            Quat::from_rotation_z(aside * 6.0),
            to - Vec3::X * aside * 0.4,
        );
        set.emitter(world, Emitter::stream(wisp, 30.0, root).speed_m_per_s([0.6; 2]))?;
        set.emitter(world, Emitter::beam(bolt, from, to).size(1.0 - 5.0 * f32::abs(aside)))?;
    }
    set.light(
        world,
        Light::tube([from, to], 0.02, 2.5).color(vec3(0.55, 0.45, 1.0)).range_m(5.0).flicker(0.4, 18.0),
    )
    .map(|_| ())
}
