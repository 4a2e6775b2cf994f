//! Each of the material models, labelled, on three stone steps after rain.

mod exhibits;
mod prints;

use emberline::glam::{Affine3A, Vec2, Vec3, vec3};
use emberline::{Alpha, Bounds, Camera, Channel, Exposure, Light, Material, Result, Texture, Weather, World};

use super::camp::materials::{Grain, STONE};
use super::shape::Shape;
use super::{Built, Set, Still};
use crate::stage::Framing;

const COLUMNS: usize = 6;
/// From one exhibit to the next along a step, and to the one behind and above it.
const PITCH: Vec3 = vec3(0.6, 0.56, -0.62);
const LABEL_M: f32 = 0.062;

/// Where an exhibit stands.
fn place(index: usize) -> Vec3 {
    let step = 2.0 - (index / COLUMNS) as f32;
    vec3((index % COLUMNS) as f32 - (COLUMNS - 1) as f32 / 2.0, step, step) * PITCH + Vec3::Y * 0.16
}

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let slate = Grain::new(world, &mut set, STONE)?
        .dyed(vec3(0.17, 0.175, 0.19), 0.5)
        .normal_scale(0.25)
        .roughness(0.8);
    let steps = (0..3)
        .map(|step| place(step * COLUMNS))
        .map(|at| Shape::block(vec3(0.0, at.y / 2.0, at.z - 1.0), vec3(3.9, at.y, 2.5)));
    let wall = Shape::block(vec3(0.0, 2.0, -2.0), vec3(12.0, 4.0, 0.4)).tinted(Vec3::splat(0.55));
    let floor = Shape::block(Vec3::Y * -0.1, vec3(12.0, 0.2, 12.0));
    for (shape, is_outside) in [(steps.chain([wall]).collect::<Shape>(), false), (floor, true)] {
        let material = slate.clone().takes_weather(is_outside).takes_decals(false).wetness(if is_outside {
            0.51
        } else {
            0.0
        });
        let look = (set.mesh(world, shape.mesh()?), set.material(world, material)?);
        set.instance(world, look, Affine3A::IDENTITY)?;
    }
    world.set_weather(Some(Weather::new(0.4).puddles(0.5, 0.7)))?;

    for (index, (name, parts)) in exhibits::all(world, &mut set)?.into_iter().enumerate() {
        for (shape, material) in parts {
            let material = material.takes_weather(false).takes_decals(name == exhibits::DECALS);
            let look = (set.mesh(world, shape.mesh()?), set.material(world, material)?);
            set.instance(world, look, Affine3A::from_translation(place(index)))?;
        }
        if name == exhibits::DECALS {
            prints::add(world, &mut set, Affine3A::from_translation(place(index)) * exhibits::slab_top())?;
        }
        label(world, &mut set, name, place(index) + vec3(0.0, -0.075, 0.252))?;
    }

    set.light(world, Light::sun(vec3(0.72, -0.55, -0.5), 5.0).color(vec3(1.0, 0.94, 0.85)))?;
    set.light(world, Light::point(vec3(2.8, 2.6, -1.5), 22.0).color(vec3(0.6, 0.78, 1.0)).range_m(9.0))?;
    let camera = Camera::look_at(vec3(0.0, 2.35, 6.3), vec3(0.0, 0.8, -0.55)).fov_degrees(18.5);
    let close = (0..3 * COLUMNS)
        .map(|index| place(index) + Vec3::Y * 0.14)
        .map(|at| Camera::look_at(at + vec3(0.1, 0.35, 1.5), at).fov_degrees(22.0));
    let bounds = Bounds { min: vec3(-2.0, 0.0, -1.6), max: vec3(2.0, 1.8, 0.5) };
    let framing = Framing::new(bounds, [camera].into_iter().chain(close).collect());
    let settings = vec![("shadows.distance_m".into(), "11".into())];
    Ok((Box::new(Still(set)), Framing { exposure: Exposure::Fixed(0.55), settings, ..framing }))
}

fn label(world: &mut World, set: &mut Set, text: &str, middle: Vec3) -> Result<()> {
    let letters = Texture::from_text(text, 64)?;
    let size = letters.size().as_vec2() * LABEL_M / 64.0;
    let card = Shape::sheet(1, 1, |u, v| (((Vec2::new(u, v) - 0.5) * size).extend(0.0), Vec2::new(u, v)));
    let gilt = Material::new(vec3(1.0, 0.88, 0.66))
        .unlit(true)
        .alpha(Alpha::Blend)
        .map(Channel::BaseColor, set.texture(world, letters));
    let look = (set.mesh(world, card.mesh()?), set.material(world, gilt)?);
    set.instance(world, look, Affine3A::from_translation(middle)).map(drop)
}
