//! A ruined colonnade at sunset. The sun is in its environment map, and every lantern casts.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, IVec2, Vec2, Vec3, Vec4};
use emberline::*;

use super::camp::materials::{self, STONE, Stuff, TURF};
use super::dungeon::crypt::{self, ashlar};
use super::noise::{field, hash, smoothstep};
use super::pattern::{Grain, texture};
use super::set::{Built, Demo, Set};
use super::shape::{Shape, around};
use crate::framing::Framing;

const TO_SUN: Vec3 = Vec3::new(-0.9, 0.33, -0.285);
/// The pillars stand this far apart along the walk, and this far to each side of it.
const BAY_M: f32 = 3.2;
const HALF_WIDTH_M: f32 = 2.6;
const BAYS: i32 = 12;
const FLAME: Vec3 = Vec3::new(1.0, 0.55, 0.22);

pub fn sky() -> Environment {
    Environment::from_fn(1024, |way| {
        let from_sun = way.angle_between(TO_SUN);
        let (low, glow) = ((1.0 - way.y.abs()).powi(5), (-from_sun * 2.2).exp());
        let air = Vec3::new(0.07, 0.11, 0.24).lerp(Vec3::new(0.42, 0.3, 0.27), low)
            + Vec3::new(1.1, 0.5, 0.16) * glow;
        let layer = Vec2::new(way.x, way.z) / (way.y.abs() + 0.1);
        let cloud =
            smoothstep(0.52, 0.8, field(layer * Vec2::new(0.5, 1.3), 3) * 0.8 + field(layer * 4.0, 8) * 0.2);
        let sky = air.lerp(Vec3::new(0.3, 0.2, 0.22) + Vec3::new(1.6, 0.7, 0.3) * glow, 0.8 * cloud);
        let disc = Vec3::new(1.0, 0.56, 0.3) * 1.0e4 * smoothstep(0.014, 0.009, from_sun);
        Vec3::new(0.1, 0.08, 0.07).lerp(sky, smoothstep(-0.03, 0.0, way.y)) * 0.55 + disc
    })
}

struct Colonnade {
    set: Set,
    walker: InstanceHandle,
    /// It fades, as one would that hid the walker.
    screen: InstanceHandle,
}

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let stuffs = materials::add(world, &mut set)?;
    let (texels, metres, relief_m, pattern) = STONE;
    let worn = Grain::new(world, &mut set, (texels, metres, 0.3 * relief_m, pattern))?;
    let paving = worn.dyed(Vec3::new(1.5, 1.35, 1.2), 1.3);
    let turf =
        Grain::new(world, &mut set, TURF)?.dyed(Vec3::new(0.2, 0.26, 0.07), 1.0).specular(0.0, Vec3::ONE);
    let turf = set.material(world, turf)?;
    let paving = set.material(world, paving)?;
    let gauze = Material::new(Vec3::ONE).base_color(Vec4::new(0.4, 0.07, 0.05, 0.8)).alpha(Alpha::Blend);
    let gauze = gauze.specular(0.0, Vec3::ONE).diffuse_transmission(0.3, Vec3::new(0.35, 0.07, 0.04));
    let gauze = set.material(world, gauze.double_sided(true))?;
    let mut place = |shape: Shape, material| {
        let mesh = set.mesh(world, shape.mesh()?);
        set.instance(world, (mesh, material), Affine3A::IDENTITY)
    };
    place(floor(), paving)?;
    place(Shape::block(Vec3::Y * -0.15, Vec3::new(2000.0, 0.2, 2000.0)), turf)?;
    place(masonry(), stuffs[Stuff::Stone as usize])?;
    place(lanterns().map(bracket).collect(), stuffs[Stuff::Iron as usize])?;
    place(veil(), gauze)?;
    let screen = place(screen(), stuffs[Stuff::Stone as usize])?;
    let walker = place(crypt::wanderer(), stuffs[Stuff::Cloth as usize])?;

    let pierced = texture(256, ColorSpace::Srgb, |x, y| {
        let cell = Vec2::new(x as f32 * 14.0 + 128.0 * (y * 10 / 256 % 2) as f32, y as f32 * 10.0) / 256.0;
        Vec3::splat(0.3 + 0.7 * smoothstep(0.42, 0.34, (cell.fract() - 0.5).abs().element_sum())).extend(1.0)
    })?;
    let pierced = set.texture(world, pierced);
    for at in lanterns() {
        let light = Light::point(at, 9.0).color(FLAME).range_m(7.0).flicker(0.12, 4.0);
        set.light(world, light.casts_shadows(true).shadow_radius_m(0.06).cookie(pierced))?;
    }
    let flames: Shape = lanterns().map(|at| Shape::globe(8, |_| 0.07).at(at)).collect();
    set.put(
        world,
        flames.mesh()?,
        Material::new(Vec3::ZERO).emissive_nits(FLAME * 14.0),
        &[Affine3A::IDENTITY],
    )?;
    set.light(world, Light::sun(Vec3::new(-0.6, -0.6, -0.5), 0.12).color(Vec3::new(0.55, 0.7, 1.0)))?;
    world.set_fog(Some(Fog::new(0.003).horizon_m(60.0, 250.0)))?;

    let camera = Camera::look_at(Vec3::new(1.3, 1.9, 6.5), Vec3::new(-0.3, 1.1, -4.0)).fov_degrees(52.0);
    let bounds = Bounds { min: Vec3::new(-8.0, 0.0, -BAY_M * BAYS as f32), max: Vec3::new(8.0, 4.2, 8.0) };
    let framing = Framing { exposure: Exposure::Fixed(1.9), ..Framing::new(bounds, vec![camera]) };
    Ok((Box::new(Colonnade { set, walker, screen }), framing))
}

fn foot(bay: i32, side: f32) -> Vec3 {
    Vec3::new(side * HALF_WIDTH_M, 0.0, 2.0 - bay as f32 * BAY_M)
}

fn floor() -> Shape {
    let places = (-40..8)
        .flat_map(|z| (-7..7).map(move |x| Vec3::new(x as f32 + 0.5 * (z & 1) as f32, -0.1, z as f32)));
    places.map(|middle| ashlar(middle, Vec3::new(1.0, 0.2, 1.0))).collect()
}

/// The side toward the sun has fallen in places. The other still has its beams, and a wall behind it.
fn masonry() -> Shape {
    let drums = |bay: i32| if bay < 2 { 5 } else { 2 + (hash(IVec2::splat(bay), 1) * 5.0).min(3.0) as u32 };
    let pillars = (0..BAYS)
        .flat_map(|bay| [crypt::pillar(foot(bay, -1.0), drums(bay)), crypt::pillar(foot(bay, 1.0), 5)]);
    let beam =
        |bay, side| ashlar(foot(bay, side) + Vec3::new(0.0, 3.9, -BAY_M / 2.0), Vec3::new(0.8, 0.45, BAY_M));
    let beams = (0..BAYS - 1).map(|bay| beam(bay, 1.0)).chain([beam(0, -1.0)]);
    let wall = (0..11).flat_map(|course| {
        (-40..7).map(move |z| {
            let middle = Vec3::new(5.4, 0.21 + 0.42 * course as f32, z as f32 + 0.5 * (course % 2) as f32);
            ashlar(middle, Vec3::new(0.8, 0.45, 1.03))
        })
    });
    pillars.chain(beams).chain(wall).collect()
}

fn screen() -> Shape {
    let block = |index: i32| {
        let (along, course) = (index % 2, index / 2);
        ashlar(
            foot(1, -1.0) + Vec3::new(0.0, 0.21 + 0.42 * course as f32, -1.1 - along as f32),
            Vec3::new(0.4, 0.45, 1.03),
        )
    };
    (0..8).map(block).collect()
}

/// It hangs under the one beam that the sunny side has left.
fn veil() -> Shape {
    Shape::sheet(96, 8, |u, v| {
        let fold = 0.03 * (u * 26.0 + 2.0 * (u * 9.0 + v).sin()).sin() * (1.0 - 0.5 * v);
        let hem = 0.7 + 0.5 * (u * PI).sin();
        (foot(0, -1.0) + Vec3::new(fold, hem + (3.68 - hem) * v, -0.55 - u * (BAY_M - 1.1)), Vec2::new(u, v))
    })
}

fn lanterns() -> impl Iterator<Item = Vec3> {
    (0..BAYS - 1).map(|bay| foot(bay, 1.0) + Vec3::new(1.3, 2.2, -BAY_M / 2.0))
}

fn bracket(lantern: Vec3) -> Shape {
    let top = lantern + Vec3::Y * 0.7;
    let cap = Shape::lathe(10, &[[0.0, 0.1], [0.13, 0.1], [0.02, 0.22], [0.0, 0.22]]).at(lantern);
    let poles =
        [Shape::pole(lantern + Vec3::Y * 0.2, top, 0.01), Shape::pole(top, top + Vec3::X * 1.2, 0.025)];
    poles.into_iter().chain([cap]).collect::<Shape>().tinted(Vec3::splat(0.15))
}

impl Demo for Colonnade {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        let turns = (time_s / 24.0).fract() as f32;
        let place = around(turns) * Vec3::new(1.2, 0.0, 3.0) + Vec3::new(0.0, 0.0, -2.5);
        let heading = around(turns + 0.25) * Vec3::new(1.2, 0.0, 3.0);
        world.set_transform(
            self.walker,
            Affine3A::from_translation(place) * Affine3A::from_rotation_y(heading.x.atan2(heading.z)),
        )?;
        let opacity = 0.65 + 0.35 * around(4.0 * turns).z;
        world.set_look(self.screen, Look::default().shadow(ShadowCasting::Whole).opacity(opacity.min(1.0)))
    }

    fn set(&mut self) -> &mut Set {
        &mut self.set
    }
}
