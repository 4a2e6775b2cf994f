//! Each of the material models, labelled, on three stone steps after rain.

mod exhibits;
mod prints;

use emberline::glam::{Affine3A, Vec2, Vec3, vec3};
use emberline::{
    Alpha, Bounds, Camera, Channel, Environment, Exposure, Light, Material, Result, Texture, Weather, World,
};

use super::camp::materials::STONE;
use super::noise::smoothstep;
use super::pattern::Grain;
use super::set::{Built, Set, Still};
use super::shape::Shape;
use crate::framing::Framing;

const COLUMNS: usize = 6;
/// From one exhibit to the next along a step, and to the one behind and above it.
const PITCH: Vec3 = vec3(0.6, 0.56, -0.62);
const LABEL_M: f32 = 0.062;

/// Where an exhibit stands.
fn place(index: usize) -> Vec3 {
    let step = 2.0 - (index / COLUMNS) as f32;
    vec3((index % COLUMNS) as f32 - (COLUMNS - 1) as f32 / 2.0, step, step) * PITCH + Vec3::Y * 0.16
}

/// A dark hall, with a skylight of panes for water to show, and a window on either side.
pub fn sky() -> Environment {
    Environment::from_fn(512, |way| {
        let window = |toward: Vec3, half_size: Vec2| {
            let right = toward.cross(Vec3::X.lerp(Vec3::Y, 0.3)).normalize();
            let along = way.dot(toward.normalize()).max(1e-3);
            let place = Vec2::new(way.dot(right), way.dot(right.cross(toward).normalize())) / along;
            let bars = ((place / half_size * 1.5).fract_gl() - 0.5).abs().min_element();
            smoothstep(0.03, 0.0, (place.abs() - half_size).max_element()) * smoothstep(0.03, 0.08, bars)
        };
        vec3(0.05, 0.04, 0.035).lerp(vec3(0.12, 0.15, 0.21), smoothstep(-0.4, 0.6, way.y))
            + vec3(13.0, 15.0, 18.0) * window(vec3(0.0, 1.0, -0.05), Vec2::new(0.11, 0.13))
            + vec3(3.6, 3.2, 2.6) * window(vec3(-0.75, 0.45, 0.55), Vec2::splat(0.3))
            + vec3(0.7, 0.95, 1.4) * window(vec3(0.8, 0.2, 0.55), Vec2::splat(0.4))
    })
}

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let slate = Grain::new(world, &mut set, STONE)?
        .dyed(vec3(0.1, 0.105, 0.12), 0.22)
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

    set.light(world, Light::sun(vec3(0.72, -0.42, -0.5), 5.5).color(vec3(1.0, 0.92, 0.8)))?;
    set.light(world, Light::point(vec3(2.8, 2.6, -1.5), 22.0).color(vec3(0.6, 0.78, 1.0)).range_m(9.0))?;
    let camera = Camera::look_at(vec3(0.0, 2.35, 6.3), vec3(0.0, 0.8, -0.55)).fov_degrees(18.5);
    let close = (0..3 * COLUMNS)
        .map(|index| place(index) + Vec3::Y * 0.11)
        .map(|at| Camera::look_at(at + vec3(0.1, 0.35, 1.5), at).fov_degrees(25.0));
    let bounds = Bounds { min: vec3(-2.0, 0.0, -1.6), max: vec3(2.0, 1.8, 0.5) };
    let framing = Framing::new(bounds, [camera].into_iter().chain(close).collect());
    let settings = vec![("shadows.distance_m".into(), "11".into())];
    Ok((Box::new(Still(set)), Framing { exposure: Exposure::Fixed(0.7), settings, ..framing }))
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
