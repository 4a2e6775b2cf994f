//! A shrine at night: fire and smoke, sparks, rain, a pool, glass, a ghost and shields.

mod layout;
mod sprays;
mod wards;

use emberline::glam::{Affine3A, Vec2, Vec3, vec3};
use emberline::*;
use layout::{ANVIL, BRAZIER, DOOR, PANE, PEDESTALS, POOL, POOL_HALF_M, put};

use super::camp::fire::{Blaze, Fuel};
use super::camp::materials::{self, STONE, Stuff};
use super::noise::{hash, smoothstep};
use super::pattern::Grain;
use super::set::{Built, Set, Still};
use super::shape::Shape;
use crate::framing::Framing;

pub fn sky() -> Environment {
    Environment::from_fn(256, |way| {
        let moon = way.dot(vec3(-0.45, 0.6, 0.65).normalize());
        vec3(0.015, 0.017, 0.02).lerp(vec3(0.075, 0.12, 0.22), smoothstep(-0.1, 0.3, way.y))
            + vec3(0.9, 1.1, 1.5) * (0.15 * smoothstep(0.7, 1.0, moon) + 6.0 * smoothstep(0.992, 0.996, moon))
    })
}

/// Blocks with joints between them, which fill a box but for where `is_open` says.
fn masonry(corner: Vec3, counts: [i32; 3], size: Vec3, is_open: impl Fn(Vec3) -> bool) -> Shape {
    let cells =
        (0..counts[0]).flat_map(|x| (0..counts[1]).flat_map(move |y| (0..counts[2]).map(move |z| [x, y, z])));
    let block = |[x, y, z]: [i32; 3]| {
        let chance = |salt| hash([x, y * 64 + z].into(), salt);
        let middle = corner
            + (vec3(x as f32 + (y % 2) as f32 * 0.5 * f32::from(counts[0] > 1), y as f32, z as f32) + 0.5)
                * size;
        let shape = Shape::block(middle + (vec3(0.0, chance(1), chance(2)) - 0.5) * 0.012, size - 0.016);
        (!is_open(middle)).then(|| shape.tinted(vec3(0.3, 0.29, 0.27) * (0.65 + 0.5 * chance(0))))
    };
    cells.filter_map(block).collect()
}

fn stonework() -> Shape {
    let in_pool = |at: Vec3| (Vec2::new(at.x, at.z - POOL.z).abs() - POOL_HALF_M).max_element() < 0.0;
    let pedestal = |top: Vec3| {
        let profile = [
            [0.3, 0.0],
            [0.3, 0.1],
            [0.19, 0.16],
            [0.16, top.y - 0.14],
            [0.28, top.y - 0.07],
            [0.28, top.y],
            [0.0, top.y],
        ];
        Shape::lathe(20, &profile).at(top.with_y(0.0)).tinted(Vec3::splat(0.3))
    };
    let basin = (0..5).map(|step| {
        let at = POOL + vec3(0.0, -0.62 - 0.13 * step as f32, -1.0 + 0.5 * step as f32);
        masonry(at - vec3(1.8, 0.0, 0.25), [6, 1, 1], vec3(0.6, 0.5, 0.5), |_| false).tinted(Vec3::splat(1.8))
    });
    let parts = [
        masonry(vec3(-8.4, -1.2, -3.75), [28, 1, 15], vec3(0.6, 1.2, 0.6), in_pool),
        masonry(vec3(-8.4, 0.0, -3.3), [28, 14, 1], vec3(0.6, 0.3, 0.6), |at| at.x.abs() < 1.0 && at.y < 3.0),
        masonry(vec3(-1.4, 0.0, -3.3), [1, 5, 1], vec3(0.55, 0.58, 0.75), |_| false),
        masonry(vec3(0.85, 0.0, -3.3), [1, 5, 1], vec3(0.55, 0.58, 0.75), |_| false),
        masonry(vec3(-1.6, 2.9, -3.3), [1, 1, 1], vec3(3.2, 0.42, 0.85), |_| false),
        masonry(vec3(-2.1, 0.0, -4.5), [7, 14, 1], vec3(0.6, 0.3, 0.3), |_| false),
        masonry(vec3(-1.5, 0.0, -4.3), [5, 1, 4], vec3(0.6, 0.3, 0.55), |_| false),
        masonry(vec3(-1.8, 0.0, -2.7), [6, 1, 2], vec3(0.6, 0.15, 0.5), |_| false),
        masonry(ANVIL.with_y(0.0) - vec3(0.3, 0.0, 0.3), [1, 2, 1], vec3(0.6, 0.3, 0.6), |_| false),
    ];
    parts.into_iter().chain(basin).chain(PEDESTALS.map(pedestal)).collect()
}

fn ironwork() -> Shape {
    let bowl = [[0.3, 0.0], [0.08, 0.08], [0.06, 0.65], [0.3, 0.76], [0.46, 1.0], [0.42, 1.0], [0.0, 0.86]];
    let anvil =
        [(0.63, vec3(0.42, 0.06, 0.26)), (0.73, vec3(0.2, 0.16, 0.13)), (0.87, vec3(0.56, 0.13, 0.2))];
    let anvil = anvil.map(|(y, size)| Shape::block(ANVIL.with_y(y), size));
    let bars = [
        (-0.46, -0.05, 0.04, 1.0),
        (0.46, -0.05, 0.04, 1.0),
        (0.0, 0.45, 0.96, 0.04),
        (0.0, -0.45, 0.96, 0.04),
    ];
    let frame =
        bars.map(|(x, y, width, height)| Shape::block(PANE + vec3(x, y, 0.0), vec3(width, height, 0.04)));
    [Shape::lathe(24, &bowl).at(BRAZIER.with_y(0.0))].into_iter().chain(anvil).chain(frame).collect()
}

fn glassware(world: &mut World, set: &mut Set) -> Result<()> {
    let ball = |top: Vec3, radius_m: f32| Shape::globe(48, |_| radius_m).at(top + Vec3::Y * 0.27);
    let glass = Material::new(Vec3::ONE).roughness(0.02).transmission(1.0);
    put(world, set, &ball(PEDESTALS[1], 0.28), glass.clone().volume(0.5, vec3(0.75, 0.6, 1.0), 0.5))?;
    put(
        world,
        set,
        &ball(PEDESTALS[0], 0.28),
        glass.clone().volume(0.02, vec3(0.6, 0.85, 1.0), 0.04).thin_shell(true),
    )?;
    let pearl = glass
        .volume(0.2, vec3(1.0, 0.25, 0.3), 0.2)
        .refracts_cubemap(true)
        .emissive_nits(vec3(0.25, 0.01, 0.03));
    put(world, set, &ball(PEDESTALS[0], 0.13), pearl)?;
    let pane = Material::new(Vec3::ONE)
        .base_color(Vec3::new(0.5, 0.8, 0.7).extend(0.25))
        .roughness(0.08)
        .blending(Blending::Pane);
    put(world, set, &Shape::block(PANE, vec3(0.9, 0.9, 0.02)), pane)?;
    let surface = Shape::sheet(1, 1, |u, v| {
        (POOL + vec3((u - 0.5) * POOL_HALF_M.x, 0.0, (0.5 - v) * POOL_HALF_M.y) * 2.04, Vec2::new(u, v))
    });
    put(
        world,
        set,
        &surface,
        Material::new(Vec3::ONE).roughness(0.06).water(vec3(0.2, 0.62, 0.62), 0.7).waves(0.07, 0.9),
    )?;
    set.light(world, Light::point(POOL + vec3(0.0, -0.2, 0.5), 0.8).color(vec3(0.5, 0.9, 1.0)).range_m(2.2))
        .map(drop)
}

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let stuffs = materials::add(world, &mut set)?;
    let stone = Grain::new(world, &mut set, STONE)?.dyed(Vec3::ONE, 0.7).normal_scale(0.6).roughness(0.6);
    put(world, &mut set, &stonework(), stone)?;
    let iron = (set.mesh(world, ironwork().mesh()?), stuffs[Stuff::Iron as usize]);
    set.instance(world, iron, Affine3A::IDENTITY)?;
    glassware(world, &mut set)?;
    wards::add(world, &mut set, &stuffs)?;
    sprays::add(world, &mut set)?;
    let blaze = Blaze {
        flames_per_s: 40.0,
        sparks_per_s: 14.0,
        puffs_per_s: 14.0,
        height_m: 1.1,
        radius_m: 0.27,
        candela: 14.0,
        range_m: 9.0,
        haze_per_m: 0.008,
    };
    Fuel::new(world, &mut set)?.kindle(world, &mut set, BRAZIER, blaze)?;
    set.light(world, Light::sun(vec3(0.45, -0.6, -0.65), 0.45).color(vec3(0.55, 0.7, 1.0)))?;

    let whole = Camera::look_at(vec3(0.0, 3.9, 11.5), vec3(0.0, 0.95, 0.0)).fov_degrees(27.0);
    let close = [
        BRAZIER + Vec3::Y * 0.7,
        ANVIL,
        POOL,
        DOOR + vec3(0.0, 1.0, 1.5),
        PEDESTALS[0].midpoint(PEDESTALS[1]),
    ];
    let close = close.map(|at| Camera::look_at(at + vec3(-0.1 * at.x, 1.5, 4.5), at).fov_degrees(36.0));
    let framing = Framing::new(
        Bounds { min: vec3(-5.5, -1.0, -3.5), max: vec3(5.5, 4.0, 4.0) },
        [whole].into_iter().chain(close).collect(),
    );
    Ok((Box::new(Still(set)), Framing { exposure: Exposure::Fixed(0.85), ..framing }))
}
