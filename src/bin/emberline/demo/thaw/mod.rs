//! A wayside shrine in the first rain of spring, with mist among the trees and mud in the footprints.

mod land;
mod shrine;

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec3, vec4};
use emberline::*;

use super::camp::fire::glint;
use super::camp::materials;
use super::noise::{field, smoothstep};
use super::set::{Built, Set, Still};
use crate::framing::Framing;

const TO_SUN: Vec3 = vec3(-0.78, 0.27, -0.56);
/// The radiance of white in the paintings.
const PAINT_NITS: f32 = 1.5;

/// Without clouds or ground, as the fog has it.
fn air(way: Vec3) -> Vec3 {
    let glow = (-way.angle_between(TO_SUN) * 2.4).exp();
    vec3(0.1, 0.17, 0.33).lerp(vec3(0.36, 0.38, 0.48), (1.0 - way.y.max(0.0)).powi(4))
        + vec3(1.15, 0.66, 0.26) * glow
}

fn clouded(way: Vec3) -> Vec3 {
    let layer = Vec2::new(way.x, way.z) / (way.y.abs() + 0.14);
    let density = |layer: Vec2| {
        field(layer * 0.9, 4) * 0.62 + field(layer * 2.7, 5) * 0.26 + field(layer * 8.0, 6) * 0.12
    };
    let rim = smoothstep(0.0, 0.12, density(layer) - density(layer + Vec2::new(TO_SUN.x, TO_SUN.z) * 0.25));
    let cloud = vec3(0.15, 0.17, 0.25)
        + vec3(1.3, 0.7, 0.4) * (0.15 + rim) * (-way.angle_between(TO_SUN) * 1.5).exp();
    air(way).lerp(cloud, smoothstep(0.42, 0.62, density(layer)) * smoothstep(0.04, 0.2, way.y))
}

pub fn sky() -> Environment {
    Environment::from_fn(128, clouded)
}

fn painting(width: u32, nits: fn(Vec3) -> Vec3) -> Result<Texture> {
    let texel = |index: u32| {
        let place = (Vec2::new((index % width) as f32, (index / width) as f32) + 0.5) / width as f32
            * std::f32::consts::TAU;
        let way = (-Vec2::from_angle(place.x) * place.y.sin()).extend(place.y.cos());
        ((nits(vec3(way.x, way.z, way.y)) / PAINT_NITS).powf(1.0 / 2.2) * 255.0 + 0.5)
            .extend(255.0)
            .to_array()
            .map(|it| it as u8)
    };
    Texture::from_rgba8(width, width / 2, (0..width * width / 2).flat_map(texel).collect(), ColorSpace::Srgb)
}

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let stuffs = materials::add(world, &mut set)?;
    land::lay(world, &mut set, &stuffs)?;
    shrine::build(world, &mut set)?;
    set.light(world, Light::sun(-TO_SUN, 3.4).color(vec3(1.0, 0.7, 0.42)))?;

    let [sky, fog] = [painting(1024, clouded)?, painting(128, air)?].map(|it| set.texture(world, it));
    world.set_painted_sky(Some(PaintedSky::new(sky, PAINT_NITS).fog(fog)))?;
    world.set_fog(Some(
        Fog::new(0.006).low(0.0, 0.0, 1.5).sharp_m(90.0).horizon_m(70.0, 110.0).god_rays(0.2, 0.6),
    ))?;
    for (center, size) in
        [(vec3(-9.0, 0.2, -9.0), vec3(30.0, 4.0, 22.0)), (vec3(11.0, 0.4, -13.0), vec3(24.0, 5.0, 20.0))]
    {
        let place = Affine3A::from_scale_rotation_translation(size, Quat::IDENTITY, center);
        set.fog_volumes.push(
            world.add_fog_volume(FogVolume::new(place, 0.22).round(true).softness(0.9).anisotropy(0.4))?,
        );
    }

    // It ends after half a minute, and the stones dry.
    world.set_weather(Some(Weather::new(0.6).soak_s(6.0).dry_s(15.0).shower_s(-10.0, 30.0)))?;
    let drop = ParticleType::new(glint(world, &mut set)?).life_s([0.9; 2]).size_m([0.007; 2]).outdoors(true);
    let drop = drop.facing(Facing::Velocity).stretch_s(0.025).tints(&[vec4(0.8, 0.7, 0.6, 0.5)]);
    let cloud = Affine3A::from_scale_rotation_translation(
        vec3(16.0, 0.5, 16.0),
        Quat::from_rotation_z(3.1),
        vec3(0.0, 7.0, 2.0),
    );
    let rain = Emitter::stream(set.particle_type(world, drop)?, 2500.0, cloud).shape(EmitterShape::Box);
    set.emitter(world, rain.speed_m_per_s([7.0, 8.5]).spread_degrees(1.5).during_s([-10.0, 30.0]))?;

    let cameras = [(vec3(3.6, 2.5, 10.5), vec3(-0.5, 1.7, 0.0)), (vec3(2.2, 2.7, 3.6), vec3(0.0, 1.3, 0.0))];
    let cameras = cameras.map(|(eye, target)| Camera::look_at(eye, target).fov_degrees(46.0));
    let bounds = Bounds { min: vec3(-10.0, -1.0, -10.0), max: vec3(10.0, 6.0, 10.0) };
    let settings = vec![("shadows.distance_m".into(), "80".into())];
    Ok((
        Box::new(Still(set)),
        Framing { exposure: Exposure::Fixed(1.15), settings, ..Framing::new(bounds, cameras.into()) },
    ))
}
