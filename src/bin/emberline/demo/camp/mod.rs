//! An encampment at dusk, under a high, narrow camera.

pub mod cast;
pub mod chart;
pub mod fire;
pub mod gear;
mod grades;
mod land;
mod layout;
pub mod living;
pub mod materials;
pub mod nature;
pub mod tents;
mod watch;

use emberline::glam::{Vec2, Vec3};
use emberline::{Bounds, Camera, Environment, Exposure, Fog, Force, Light, Result, Wind, World};
use fire::Fuel;
use layout::Layout;
use materials::Stuff;
use watch::Watch;

use super::noise::{smoothstep, solid};
use super::set::{Built, Set};
use crate::framing::Framing;

const TO_SUN: Vec3 = Vec3::new(-0.87, 0.31, -0.39);
const TO_MOON: Vec3 = Vec3::new(0.2, 0.6, -0.78);

/// Deep blue overhead, with the last of the sunset low on one side.
pub fn sky() -> Environment {
    Environment::from_fn(256, |way| {
        let (low, sunward) = ((1.0 - way.y.abs()).powi(4), (way.dot(TO_SUN.normalize()) * 0.5 + 0.5).powi(5));
        let blue = Vec3::new(0.075, 0.135, 0.25).lerp(Vec3::new(0.2, 0.23, 0.32), low);
        let air = blue + Vec3::new(0.9, 0.33, 0.1) * low * sunward + Vec3::new(0.06, 0.045, 0.05) * sunward;
        // The moon behind thin cloud, where the puddles mirror it.
        let clouds = smoothstep(0.3, 0.7, solid(way * Vec3::new(14.0, 30.0, 30.0), 3));
        let halo = smoothstep(0.94, 1.0, way.dot(TO_MOON.normalize())) * (0.45 + clouds);
        let air = air + Vec3::new(0.75, 1.05, 1.5) * halo;
        Vec3::new(0.016, 0.018, 0.018).lerp(air, smoothstep(-0.1, 0.02, way.y))
    })
}

pub fn build(world: &mut World) -> Result<Built> {
    let (mut camp, framing) = pitch(world)?;
    camp.set().light(world, Light::sun(-TO_SUN, 2.0).color(Vec3::new(1.0, 0.66, 0.46)))?;
    grades::add(world, camp.set())?;
    let mist = Fog::new(0.0).low(0.06, 0.0, 0.8).color(Vec3::new(0.25, 0.4, 0.5), Vec3::ZERO);
    world.set_fog(Some(mist.god_rays(0.25, 0.3)))?;
    Ok((camp, framing))
}

/// Without its sun, its mist and its grades.
pub fn pitch(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let (materials, layout) = rayon::join(|| materials::add(world, &mut set), Layout::new);
    let (materials, Layout { props, blazes, dropped, land, .. }) = (materials?, layout);
    let stone = (set.mesh(world, nature::rock(7)[0].1.mesh()?), materials[Stuff::Stone as usize]);
    land.lay(world, &mut set, stone)?;
    dropped.into_iter().try_for_each(|place| set.force(world, Force::new(place, 0.7)))?;

    materials::place(world, &mut set, &materials, &props)?;

    world.set_wind(Some(Wind::new(Vec2::new(-1.2, 4.4))))?;
    let fuel = Fuel::new(world, &mut set)?;
    for (root, blaze) in blazes {
        fuel.kindle(world, &mut set, root, blaze)?;
    }

    let focus = Vec3::new(0.9, 0.7, -2.5);
    let camera = Camera::look_at(focus + Vec3::new(-4.0, 20.0, 26.0), focus).fov_degrees(24.0);
    let by_the_fire = Camera::look_at(Vec3::new(0.4, 1.5, 6.2), Vec3::new(-0.2, 0.9, 0.0))
        .fov_degrees(32.0)
        .aperture_m(0.06);
    let half_size = Vec3::new(15.0, 4.0, 12.0);
    let bounds = Bounds { min: focus - half_size, max: focus + half_size };
    Ok((
        Box::new(Watch::new(world, set, &materials, &fuel)?),
        Framing {
            exposure: Exposure::Auto { bias_stops: -1.5 },
            ..Framing::new(bounds, vec![camera, by_the_fire])
        },
    ))
}
