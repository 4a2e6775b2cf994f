//! A valley that winds in a ring through 4 km of mountains, and a camera that flies along it.

mod cover;
mod valley;

use emberline::glam::{Vec2, Vec3};
use emberline::{Bounds, Camera, Environment, Exposure, Fog, Light, Result, Terrain, World};

use super::noise::{field, smoothstep};
use super::set::{Built, Set, Still};
use crate::framing::Framing;

const TO_SUN: Vec3 = Vec3::new(0.8, 0.46, -0.38);
/// Round the ring in eight minutes, at about 20 m/s.
const LAP_S: f64 = 480.0;

pub fn sky() -> Environment {
    sky_over(Vec3::new(0.07, 0.085, 0.05))
}

/// A clear afternoon with thin cloud, over ground of this radiance.
pub fn sky_over(ground: Vec3) -> Environment {
    Environment::from_fn(1024, |way| {
        let (low, sunward) = ((1.0 - way.y.abs()).powi(3), (way.dot(TO_SUN.normalize()) * 0.5 + 0.5).powi(8));
        let air = Vec3::new(0.13, 0.27, 0.58).lerp(Vec3::new(0.52, 0.62, 0.74), low)
            + Vec3::new(0.7, 0.55, 0.35) * sunward;
        let layer = Vec2::new(way.x, way.z) / (way.y.abs() + 0.12);
        let cloud = smoothstep(0.5, 0.8, field(layer * 1.1, 3) * 0.75 + field(layer * 5.0, 8) * 0.25);
        ground.lerp(air.lerp(Vec3::new(0.92, 0.9, 0.87) + sunward, cloud * 0.9), smoothstep(-0.1, 0.0, way.y))
    })
}

pub fn build(world: &mut World) -> Result<Built> {
    let (mut set, heights) = (Set::default(), valley::heights()?);
    cover::lay(world, &mut set, Terrain::new(heights.clone()).texels_per_m(128.0))?;
    set.light(world, Light::sun(-TO_SUN, 5.0).color(Vec3::new(1.0, 0.88, 0.7)))?;

    world.set_fog(Some(Fog::new(0.00012).low(0.0006, 0.0, 90.0).sharp_m(2500.0)))?;

    let flight = move |time_s: f64| {
        let turns = (time_s / LAP_S).fract() as f32;
        let above = |turns: f32, lift_m: f32| {
            let at = valley::middle(turns);
            Vec3::new(at.x, heights.height_at(valley::middle(turns)) + lift_m, at.y)
        };
        // It swoops low over the grass, and climbs above the trees.
        let lift_m = 17.0 - 12.0 * (turns * 10.0 * std::f32::consts::TAU).cos();
        Camera::look_at(above(turns, lift_m), above(turns + 0.007, lift_m * 0.2))
    };
    let half_size = Vec3::new(valley::SIZE_M / 2.0, 300.0, valley::SIZE_M / 2.0);
    let framing = Framing {
        exposure: Exposure::Auto { bias_stops: 0.2 },
        settings: vec![("shadows.distance_m".into(), "900".into())],
        ..Framing::new(Bounds { min: -half_size.with_y(0.0), max: half_size }, Vec::new()).flying(flight)
    };
    Ok((Box::new(Still(set)), framing))
}
