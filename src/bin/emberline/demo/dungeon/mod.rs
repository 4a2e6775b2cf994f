//! A pitch-dark crypt, lit by a wanderer's staff, by braziers and runes, and by hundreds of spells.

pub(super) mod crypt;

use std::f32::consts::TAU;

use crypt::{GRATE, HALF_SIZE_M, HEIGHT_M, PORTAL, TOMBS};
use emberline::glam::{Affine3A, IVec2, Quat, Vec2, Vec3};
use emberline::*;

use super::camp::fire::{Blaze, Fuel, TORCH};
use super::camp::materials::{self, STONE, Stuff};
use super::noise::{field, hash, smoothstep};
use super::pattern::Grain;
use super::set::{Built, Demo, Set};
use super::shape::{Shape, around};
use crate::framing::Framing;

const SPELLS: i32 = 300;
const BRAZIERS: [Vec3; 2] = [Vec3::new(-3.2, 1.1, -6.6), Vec3::new(3.2, 1.1, -6.6)];
const STAFF_TIP: Vec3 = Vec3::new(0.4, 2.12, 0.5);
const FROST: Vec3 = Vec3::new(0.2, 0.5, 1.0);
const VIOLET: Vec3 = Vec3::new(0.6, 0.16, 1.0);
const VENOM: Vec3 = Vec3::new(0.25, 1.0, 0.35);

/// What fills the shadows, wherever global attenuation lets it.
pub fn sky() -> Environment {
    Environment::from_fn(32, |way| Vec3::new(0.035, 0.045, 0.07) * (1.0 + 0.6 * way.y))
}

struct Dungeon {
    set: Set,
    wanderer: InstanceHandle,
    /// The staff's, and then the spells'.
    sparks: Vec<(LightHandle, InstanceHandle)>,
}

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let stuffs = materials::add(world, &mut set)?;
    let wet = Grain::new(world, &mut set, STONE)?.dyed(Vec3::splat(0.8), 1.3).roughness(0.42);
    let wet = set.material(world, wet)?;
    let mut place = |shape: Shape, material| {
        let mesh = set.mesh(world, shape.mesh()?);
        set.instance(world, (mesh, material), Affine3A::IDENTITY)
    };
    place(crypt::floor(), wet)?;
    place(crypt::masonry(), stuffs[Stuff::Stone as usize])?;
    place(crypt::ironwork(&BRAZIERS), stuffs[Stuff::Iron as usize])?;
    let wanderer = place(crypt::wanderer(), stuffs[Stuff::Cloth as usize])?;

    let blaze = Blaze {
        flames_per_s: 30.0,
        sparks_per_s: 4.0,
        height_m: 0.75,
        radius_m: 0.13,
        candela: 9.0,
        range_m: 7.0,
        haze_per_m: 0.008,
        ..TORCH
    };
    let fuel = Fuel::new(world, &mut set)?;
    BRAZIERS.iter().try_for_each(|&top| fuel.kindle(world, &mut set, top, blaze))?;
    add_fixed_lights(world, &mut set)?;
    add_mist(world, &mut set)?;
    let sparks = add_sparks(world, &mut set)?;

    let size = Vec3::new(2.0 * HALF_SIZE_M.x, HEIGHT_M, 2.0 * HALF_SIZE_M.y);
    let room = Affine3A::from_scale_rotation_translation(size, Quat::IDENTITY, Vec3::Y * HEIGHT_M / 2.0);
    set.probes(world, Probes::cube_map(room))?;
    world.set_attenuation(Some(Attenuation::new(0.6)))?;

    let focus = Vec3::new(-0.5, 0.6, -1.6);
    let camera = Camera::look_at(focus + Vec3::new(7.0, 19.0, 23.0), focus).fov_degrees(27.0);
    let bounds = Bounds { min: -size.with_y(0.0) / 2.0, max: size * Vec3::new(0.5, 1.0, 0.5) };
    let settings = vec![("blended.probe_m".into(), "2".into())];
    let framing = Framing { exposure: Exposure::Fixed(2.2), settings, ..Framing::new(bounds, vec![camera]) };
    Ok((Box::new(Dungeon { set, wanderer, sparks }), framing))
}

/// A body for a light. It is unlit and blended, so that it casts no shadow.
fn glow(color: Vec3) -> Material {
    Material::new(color).unlit(true).alpha(Alpha::Blend)
}

fn add_fixed_lights(world: &mut World, set: &mut Set) -> Result<()> {
    let (door, opening) = PORTAL;
    let swirl = |at: Vec3| {
        let from_middle = Vec2::new(at.x - door.x, at.y - door.y) / opening * 2.0;
        let streaks = field(from_middle.rotate(Vec2::from_angle(from_middle.length() * 3.5)) * 3.0, 2);
        (VIOLET * 0.12).lerp(
            Vec3::new(0.85, 0.6, 1.0),
            (streaks * 1.7 - 0.55 * from_middle.length()).clamp(0.0, 1.0).powi(2),
        )
    };
    let veil =
        Shape::sheet(40, 54, |u, v| (door + ((Vec2::new(u, v) - 0.5) * opening).extend(0.0), Vec2::ZERO))
            .painted(|it| swirl(it.position));
    let mut bodies = vec![veil];
    set.light(
        world,
        Light::rectangle(door + Vec3::Z * 0.05, Vec3::Z, opening, 9.0)
            .color(VIOLET)
            .range_m(9.0)
            .flicker(0.15, 1.5)
            .shadow_priority(0.2),
    )?;
    for tomb in TOMBS.into_iter().filter(|tomb| tomb.x < 0.0) {
        let ends = [-0.9, 0.9].map(|x| tomb + Vec3::new(x, 0.5, 0.58));
        bodies.push(Shape::pole(ends[0], ends[1], 0.03).tinted(VENOM));
        set.light(world, Light::tube(ends, 0.03, 0.7).color(VENOM).range_m(3.5))?;
    }
    let look = (
        set.mesh(world, bodies.into_iter().collect::<Shape>().mesh()?),
        set.material(world, glow(Vec3::ONE))?,
    );
    set.instance(world, look, Affine3A::IDENTITY)?;

    let way = Vec3::new(0.8, -0.6, 0.12).normalize();
    let moon = Light::spot(GRATE - way * 4.0, way, 420.0, 0.13, 0.18).color(Vec3::new(0.55, 0.72, 1.0));
    set.light(world, moon.range_m(22.0).haze_per_m(0.1).shadow_priority(8.0)).map(drop)
}

/// Level wisps over the floor, each lit by a probe of its own.
fn add_mist(world: &mut World, set: &mut Set) -> Result<()> {
    let texels = (0..64 * 64).flat_map(|index| {
        let uv = Vec2::new((index % 64) as f32, (index / 64) as f32) / 63.0;
        let alpha =
            smoothstep(0.5, 0.05, uv.distance(Vec2::splat(0.5))) * smoothstep(0.25, 0.8, field(uv * 4.0, 6));
        [255, 255, 255, (alpha * 70.0) as u8]
    });
    let wisp = set.texture(world, Texture::from_rgba8(64, 64, texels.collect(), ColorSpace::Srgb)?);
    let material = Material::new(Vec3::splat(0.7)).alpha(Alpha::Blend).map(Channel::BaseColor, wisp);
    let sheet = Shape::sheet(1, 1, |u, v| (Vec3::new(u - 0.5, 0.0, 0.5 - v) * 2.6, Vec2::new(u, v)));
    let look = (set.mesh(world, sheet.mesh()?), set.material(world, material)?);
    (0..70).try_for_each(|index| {
        let random = |salt: u32| hash(IVec2::splat(index), salt + 20);
        let place =
            Vec3::new((random(0) * 2.0 - 1.0) * 11.5, 0.06 + 0.1 * random(1), (random(2) * 2.0 - 1.0) * 6.5);
        set.instance(
            world,
            look,
            Affine3A::from_rotation_translation(Quat::from_rotation_y(random(3) * TAU), place),
        )
        .map(drop)
    })
}

fn add_sparks(world: &mut World, set: &mut Set) -> Result<Vec<(LightHandle, InstanceHandle)>> {
    let ball = Vec::from_iter(
        (0..=4).map(|step| Vec2::from_angle((step as f32 - 2.0) * TAU / 8.0).max(Vec2::NEG_Y).to_array()),
    );
    let mesh = set.mesh(world, Shape::lathe(7, &ball).mesh()?);
    let mut look =
        |nits: Vec3| set.material(world, Material::new(Vec3::ZERO).alpha(Alpha::Blend).emissive_nits(nits));
    let [staff, frost, fire] =
        [look(Vec3::new(9.0, 7.0, 4.0))?, look(FROST * 5.0)?, look(Vec3::new(5.0, 1.3, 0.2))?];
    let spark = |index: i32| {
        let material = if index < 0 { staff } else { [frost, frost, fire][index as usize % 3] };
        Ok((
            set.light(world, Light::point(Vec3::ZERO, 0.0))?,
            set.instance(world, (mesh, material), Affine3A::IDENTITY)?,
        ))
    };
    (-1..SPELLS).map(spark).collect()
}

/// Where one is, and how bright. Frost leaves the wanderer in rings, and embers circle the far tombs.
fn spell(index: i32, time: f32, caster: impl Fn(f32) -> Vec3) -> (Vec3, f32) {
    let random = |salt| hash(IVec2::splat(index), salt);
    if index % 3 == 2 {
        let age = (time * 0.16 + random(0)).fract();
        let swirl = around(random(1) + time * 0.12 + age) * (1.6 - 1.1 * age) * (0.7 + 0.5 * random(2));
        return (
            TOMBS[2 + index as usize % 2] + swirl + Vec3::Y * (0.5 + 3.0 * age),
            (4.0 * age * (1.0 - age)).powi(2),
        );
    }
    let age = (time / 6.0 + 0.3 + (index % 3) as f32 * 0.33 + 0.05 * random(0)).fract();
    let outward = around(index as f32 / SPELLS as f32 + 0.1 * age) * (0.6 + 7.5 * age);
    (
        caster(time - age * 6.0) + outward + Vec3::Y * (0.55 + 0.3 * random(1)),
        smoothstep(0.0, 0.2, age) * smoothstep(1.0, 0.4, age),
    )
}

impl Demo for Dungeon {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        let (time, path) = ((time_s % 3600.0) as f32, |time: f32| {
            around(time / 40.0 + 0.05) * Vec3::new(3.4, 0.0, 1.9) + Vec3::Z * 0.3
        });
        let heading = Quat::from_rotation_arc(Vec3::Z, (path(time + 0.1) - path(time)).normalize());
        let pose = Affine3A::from_rotation_translation(
            heading,
            path(time) + Vec3::Y * 0.02 * (time * 5.0).sin().abs(),
        );
        world.set_transform(self.wanderer, pose)?;
        world.set_player(path(time))?;
        for (index, &(light, body)) in (-1..).zip(&self.sparks) {
            let (lamp, place, radius_m) = if index < 0 {
                let tip = pose.transform_point3(STAFF_TIP);
                let staff = Light::sphere(tip, 0.16, 11.0)
                    .color(Vec3::new(1.0, 0.78, 0.5))
                    .outer_color(Vec3::new(0.7, 0.5, 0.45));
                (staff.range_m(10.0).haze_per_m(0.012).shadow_priority(100.0), tip, 0.09)
            } else {
                let (place, power) = spell(index, time, path);
                let color = if index % 3 == 2 { Vec3::new(1.0, 0.3, 0.06) } else { FROST };
                (
                    Light::point(place, 0.1 * power).color(color).range_m(1.8),
                    place,
                    0.028 * power.sqrt() + 1e-3,
                )
            };
            world.set_light(light, lamp)?;
            world.set_transform(
                body,
                Affine3A::from_scale_rotation_translation(Vec3::splat(radius_m), Quat::IDENTITY, place),
            )?;
        }
        Ok(())
    }

    fn set(&mut self) -> &mut Set {
        &mut self.set
    }
}
