//! A meadow on a windy afternoon, in which every motion is the work of a vertex shader.

mod creatures;
pub mod land;
mod plants;
mod works;

use std::f32::consts::TAU;

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use emberline::*;

use super::camp::materials::{self, Stuff};
use super::camp::nature;
use super::set::{Built, Demo, Set};
use super::shape;
use crate::framing::Framing;

const TO_SUN: Vec3 = vec3(-0.62, 0.55, 0.5);
const WEED_RADIUS_M: f32 = 0.42;

/// A tumbleweed, which rolls through the reeds and presses them down.
struct Meadow {
    set: Set,
    weed: InstanceHandle,
    force: ForceHandle,
}

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let stuffs = materials::add(world, &mut set)?;
    land::lay(world, &mut set, &stuffs)?;
    plants::add(world, &mut set)?;
    works::add(world, &mut set, &stuffs)?;
    creatures::add(world, &mut set)?;
    set.light(world, Light::sun(-TO_SUN, 5.0).color(vec3(1.0, 0.9, 0.74)))?;
    world.set_fog(Some(Fog::new(0.0022)))?;
    world.set_wind(Some(Wind::new(vec2(6.5, -2.0)).gusts(0.55, 14.0)))?;

    let mut twigs = nature::bush(3).remove(0).1;
    twigs.vertices.iter_mut().for_each(|it| it.color = vec3(0.5, 0.36, 0.17) * (0.35 + it.position.length()));
    let ball =
        [twigs.clone(), twigs.turned(Quat::from_rotation_x(TAU / 2.0))].into_iter().collect::<shape::Shape>();
    let look = (set.mesh(world, ball.mesh()?), stuffs[Stuff::Leaf as usize]);
    let weed = set.instance(world, look, Affine3A::IDENTITY)?;
    set.force(world, Force::new(Vec3::ZERO, 0.5))?;
    let force = set.forces[0];

    let whole = Camera::look_at(vec3(0.0, 3.3, 13.6), vec3(0.0, 2.1, -2.0)).fov_degrees(42.0);
    let close = [
        (land::POND, 0.0),
        (land::WALKER, 0.6),
        (plants::REEDS, 0.5),
        (works::LINE, 1.5),
        (plants::OAK, 3.5),
    ];
    let close = close.map(|(at, up_m)| {
        let at = land::surface(at) + Vec3::Y * up_m;
        Camera::look_at(at + vec3(-0.2 * at.x, 2.2 - 0.8 * up_m, 4.2 + up_m), at).fov_degrees(44.0)
    });
    let bounds = Bounds { min: vec3(-12.0, -1.0, -12.0), max: vec3(12.0, 9.0, 8.0) };
    let framing = Framing {
        exposure: Exposure::Fixed(0.95),
        settings: vec![("shadows.distance_m".into(), "90".into())],
        ..Framing::new(bounds, [whole].into_iter().chain(close).collect())
    };
    Ok((Box::new(Meadow { set, weed, force }), framing))
}

impl Demo for Meadow {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        // It circles in an eddy.
        let (radius_m, angle) = (1.3, ((time_s / 9.0).fract() as f32 + 0.2) * TAU);
        let foot = land::surface(plants::REEDS + Vec2::from_angle(angle) * radius_m);
        let roll = Quat::from_rotation_y(-angle) * Quat::from_rotation_x(3.0 * angle);
        let place = Affine3A::from_scale_rotation_translation(
            Vec3::splat(0.62),
            roll,
            foot + Vec3::Y * WEED_RADIUS_M,
        );
        world.set_transform(self.weed, place)?;
        world.set_force(self.force, Force::new(foot, 0.7))
    }

    fn set(&mut self) -> &mut Set {
        &mut self.set
    }
}
