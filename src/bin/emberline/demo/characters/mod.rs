//! A troupe of figures that drill on a windy hill.

mod clips;
mod figure;
mod land;
mod skeleton;
pub mod troupe;

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use emberline::*;
use land::RING_M;
use troupe::{Part, Role, Troupe};

use super::camp::materials;
use super::set::{Built, Demo, Set, keep};
use crate::framing::Framing;

const TO_SUN: Vec3 = vec3(-0.55, 0.46, 0.7);

const CAST: [Role; 5] = [
    Role::new(Part::Spars { at: vec2(-0.95, 0.2), way: 1.0, lead_ticks: 14 }, vec3(0.5, 0.045, 0.03), true),
    Role::new(Part::Spars { at: vec2(0.95, 0.2), way: -1.0, lead_ticks: 52 }, vec3(0.04, 0.12, 0.34), false),
    Role::new(circles(RING_M, 3.0, 9.0), vec3(0.62, 0.36, 0.05), false),
    Role::new(circles(RING_M - 0.75, 0.75, 2.5), vec3(0.05, 0.22, 0.13), true),
    Role::new(circles(RING_M + 0.75, 4.3, 5.0), vec3(0.6, 0.57, 0.5), false),
];

/// Round the origin, from an angle.
const fn circles(radius_m: f32, radians: f32, lead_s: f64) -> Part {
    Part::Patrols { ends: [Vec2::ZERO; 2], radius_m, start_m: (PI - radians) * radius_m, lead_s, haste: 1.0 }
}

struct Drill(Set, Troupe);

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let stuffs = materials::add(world, &mut set)?;
    land::lay(world, &mut set, &stuffs)?;
    set.light(world, Light::sun(-TO_SUN, 5.0).color(vec3(1.0, 0.86, 0.68)))?;
    world.set_fog(Some(Fog::new(0.003)))?;
    world.set_wind(Some(Wind::new(vec2(-3.2, -2.2)).gusts(0.6, 9.0)))?;

    let troupe = Troupe::new(world, &mut set, &CAST)?;
    for (at, color) in [(vec2(-2.9, -4.8), CAST[0].cape), (vec2(3.2, -4.7), CAST[1].cape)] {
        let bar = Affine3A::from_rotation_translation(
            Quat::from_rotation_y(3.0),
            land::surface(at) + Vec3::Y * 3.1,
        );
        let model = keep(&mut set.models, world.add_model(&troupe.banner(color)?)?);
        keep(&mut set.instances, world.add_model_instance(model, bar)?);
        land::add_standard(world, &mut set, &stuffs, bar)?;
    }

    let whole = Camera::look_at(vec3(0.4, 1.9, 8.6), vec3(0.0, 1.15, 0.0)).fov_degrees(32.0);
    let close = Camera::look_at(vec3(0.5, 1.5, 3.4), vec3(-0.3, 1.05, 0.0)).fov_degrees(36.0);
    let framing = Framing {
        exposure: Exposure::Fixed(0.95),
        settings: vec![("shadows.distance_m".into(), "70".into())],
        ..Framing::new(Bounds { min: vec3(-5.0, -0.5, -5.0), max: vec3(5.0, 3.5, 5.0) }, vec![whole, close])
    };
    Ok((Box::new(Drill(set, troupe)), framing))
}

impl Demo for Drill {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        self.1.animate(world, time_s)
    }

    fn set(&mut self) -> &mut Set {
        &mut self.0
    }
}
