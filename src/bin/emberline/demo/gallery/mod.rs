//! A showroom: a vessel for each of the material's lobes, around an animated octopus.

mod octopus;

use std::f32::consts::{FRAC_PI_2, PI};

use emberline::glam::{Affine3A, Quat, Vec2, Vec3};
use emberline::{
    Bounds, Camera, Channel, ColorSpace, Exposure, Grade, Light, Material, Model, Playback, Result, Texture,
    World,
};

use super::cache::write_to_cache;
use super::grade::split_tone;
use super::noise::{smoothstep, tiling};
use super::set::{Built, Set, Still, keep};
use super::shape::{Shape, around};
use crate::framing::Framing;

/// The exhibit that has a lamp inside.
const LANTERN: usize = 3;
/// Radii at even heights, from the foot to the lip.
const VASE: &[f32] = &[0.09, 0.08, 0.15, 0.19, 0.17, 0.07, 0.045, 0.09];
const GOURD: &[f32] = &[0.09, 0.18, 0.19, 0.12, 0.07, 0.13, 0.09, 0.03, 0.035];
const JAR: &[f32] = &[0.1, 0.19, 0.22, 0.2, 0.11, 0.1];
const FLASK: &[f32] = &[0.11, 0.2, 0.19, 0.09, 0.035, 0.035, 0.05];

/// A smooth vessel with a lip that turns in. `ribs` is the depth of its fluting, as a share of its radius.
fn vessel(radii: &[f32], height_m: f32, ribs: f32) -> Shape {
    Shape::sheet(144, 72, |u, v| {
        let (along, lip) = ((v / 0.9).min(1.0), ((v - 0.9) / 0.1).max(0.0));
        let place = along * (radii.len() - 1) as f32;
        let knot = |step: f32| radii[(place.floor() + step).clamp(0.0, (radii.len() - 1) as f32) as usize];
        let (t, rest) = (place.fract(), 1.0 - place.fract());
        let inner = |t: f32| 4.0 - 6.0 * t * t + 3.0 * t * t * t;
        let radius = (knot(-1.0) * rest.powi(3)
            + knot(0.0) * inner(t)
            + knot(1.0) * inner(rest)
            + knot(2.0) * t.powi(3))
            / 6.0;
        let radius = radius * (1.0 + ribs * (along * PI).sin() * around(u * 18.0 + along * 1.5).x);
        let roll = Vec2::from_angle((lip * 1.4).min(1.0) * PI) * 0.009
            - Vec2::new(0.009, 0.06 * smoothstep(0.7, 1.0, lip));
        (around(u) * (radius + roll.x) + Vec3::Y * (along * height_m + roll.y), Vec2::new(u, v))
    })
}

fn plinth(radius_m: f32, height_m: f32) -> Shape {
    let edge = (0..=6).map(|step| {
        Vec2::new(radius_m, height_m) - 0.015 + Vec2::from_angle(step as f32 / 6.0 * FRAC_PI_2) * 0.015
    });
    let side = [[radius_m, 0.0], [radius_m, height_m - 0.02]].into_iter();
    let profile = side.chain(edge.map(Into::into)).chain([[radius_m - 0.02, height_m], [0.0, height_m]]);
    Shape::lathe(96, &Vec::from_iter(profile))
}

/// Its ribs show what glass does to lines.
fn wall() -> Shape {
    let wall = Shape::sheet(1100, 1, |u, v| {
        let rib = (u * 110.0 * PI).sin().abs().sqrt();
        (around(0.7 - 0.42 * u) * (2.7 - 0.035 * rib) + Vec3::Y * v * 3.2, Vec2::new(u * 10.0, v * 3.2))
    });
    wall.tinted(Vec3::new(0.1, 0.2, 0.22))
}

fn floor() -> Shape {
    let floor = Shape::sheet(1, 1, |u, v| (Vec3::new(u - 0.5, 0.0, 0.5 - v) * 12.0, Vec2::new(u, v) * 12.0));
    floor.tinted(Vec3::new(0.16, 0.1, 0.065))
}

fn exhibits() -> [(Shape, Material); 6] {
    let smooth = |r, g, b, roughness| Material::new(Vec3::new(r, g, b)).roughness(roughness);
    [
        (vessel(JAR, 0.42, 0.0), smooth(0.93, 0.62, 0.36, 0.16).metallic(1.0).anisotropy(0.65, FRAC_PI_2)),
        (vessel(GOURD, 0.62, 0.03), smooth(0.07, 0.005, 0.09, 0.9).sheen(Vec3::new(0.85, 0.35, 0.9), 0.45)),
        (vessel(VASE, 0.66, 0.0), smooth(0.02, 0.09, 0.55, 0.42).metallic(0.85).clearcoat(1.0, 0.03)),
        (
            vessel(VASE, 0.66, 0.035),
            smooth(0.6, 0.55, 0.45, 0.4)
                .diffuse_transmission(0.55, Vec3::new(1.0, 0.6, 0.25))
                .double_sided(true),
        ),
        (
            vessel(GOURD, 0.62, 0.0),
            smooth(0.5, 0.5, 0.5, 0.14).metallic(1.0).iridescence(1.0, 1.9, 0.0, 330.0),
        ),
        (
            vessel(FLASK, 0.5, 0.025),
            smooth(1.0, 1.0, 1.0, 0.03)
                .transmission(1.0)
                .volume(0.3, Vec3::new(0.95, 0.97, 0.92), 0.4)
                .dispersion(1.5),
        ),
    ]
}

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let grain = (0..256 * 256).flat_map(|index| {
        let uv = Vec2::new((index % 256) as f32, (index / 256) as f32) / 256.0;
        let value = (210.0 + 36.0 * tiling(uv, [3, 3], 6, 2) + 9.0 * tiling(uv, [96, 96], 1, 9)) as u8;
        [value, value, value, 255]
    });
    let grain = set.texture(world, Texture::from_rgba8(256, 256, grain.collect(), ColorSpace::Srgb)?);
    let plaster = set.material(
        world,
        Material::new(Vec3::ONE).roughness(0.6).double_sided(true).map(Channel::BaseColor, grain),
    )?;
    let dais = plinth(0.72, 0.26).tinted(Vec3::new(0.03, 0.032, 0.04)).at(Vec3::Z * 0.45);
    for (shape, roughness) in [(floor(), 0.27), (dais, 0.1)] {
        let polish = Material::new(Vec3::ONE).roughness(roughness).map(Channel::BaseColor, grain);
        let look = (set.mesh(world, shape.mesh()?), set.material(world, polish)?);
        set.instance(world, look, Affine3A::IDENTITY)?;
    }
    set.grade(
        world,
        Grade::at_hour(
            split_tone([Vec3::new(0.96, 1.0, 1.04), Vec3::new(1.03, 1.0, 0.96)], 1.14, 1.0)?,
            12.0,
        ),
    )?;
    let (mut furniture, stone) = (vec![wall()], Vec3::new(0.62, 0.56, 0.47));
    for (index, (shape, material)) in exhibits().into_iter().enumerate() {
        let side = index as f32 - 2.5;
        let (place, height_m) = (
            around(0.5 - side * 0.098 - side.signum() * 0.02) * Vec3::new(1.62, 0.0, 1.3),
            0.98 - 0.31 * side.abs(),
        );
        furniture.push(plinth(0.25, height_m).tinted(stone).at(place));
        if index == LANTERN {
            set.light(world, Light::point(place + Vec3::Y * (height_m + 0.26), 0.3).range_m(0.42))?;
        }
        let look = (set.mesh(world, shape.mesh()?), set.material(world, material)?);
        set.instance(world, look, Affine3A::from_translation(place + Vec3::Y * height_m))?;
    }
    let furniture = set.mesh(world, furniture.into_iter().collect::<Shape>().mesh()?);
    set.instance(world, (furniture, plaster), Affine3A::IDENTITY)?;

    let octopus = keep(
        &mut set.models,
        world.add_model(&Model::load(write_to_cache("octopus.glb", &octopus::glb())?)?)?,
    );
    let place = Affine3A::from_rotation_translation(Quat::from_rotation_y(-0.3), Vec3::new(0.0, 0.24, 0.45));
    let octopus = keep(&mut set.instances, world.add_model_instance(octopus, place)?);
    world.play(octopus, Playback::named("idle"))?;
    set.light(world, Light::sun(Vec3::new(0.62, -0.62, -0.62), 7.5).color(Vec3::new(1.0, 0.93, 0.82)))?;

    let camera = Camera::look_at(Vec3::new(0.0, 1.5, 4.3), Vec3::new(0.0, 0.66, 0.0)).fov_degrees(29.0);
    let camera = camera.focus_m(4.3).aperture_m(0.03);
    let bounds = Bounds { min: Vec3::new(-2.0, 0.0, -1.6), max: Vec3::new(2.0, 1.5, 1.2) };
    // The grooves of the wall are too narrow for occlusion at half the size.
    let settings =
        [("shadows.distance_m", "9"), ("ssao.half_size", "off")].map(|it| (it.0.into(), it.1.into())).into();
    Ok((
        Box::new(Still(set)),
        Framing { exposure: Exposure::Fixed(0.4), settings, ..Framing::new(bounds, vec![camera]) },
    ))
}
