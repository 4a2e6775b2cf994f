//! The yard in which several examples are set. Its models are the game example's.

use std::path::{Path, PathBuf};

use emberline::glam::{Affine3A, Quat, Vec3, vec3};
use emberline::{Model, Result, Sky, World};

pub fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)
}

pub fn model(name: &str) -> Result<Model> {
    Model::load(file(&format!("game/art/{name}.gltf")))
}

/// On the floor, and turned about the vertical.
pub fn standing(x: f32, z: f32, degrees: f32) -> Affine3A {
    Affine3A::from_rotation_translation(Quat::from_rotation_y(degrees.to_radians()), vec3(x, 0.0, z))
}

/// Flagstones in a ring of pillars, in the late sun.
pub fn yard() -> Result<World> {
    let (mut world, mut random) = (World::new(), fastrand::Rng::with_seed(3));
    let [stone, slate, pillar] = ["stone", "slate", "pillar"].map(|name| world.add_model(&model(name)?));
    let (stones, pillar) = ([stone?, slate?], pillar?);
    for (row, column) in (-24..24).flat_map(|row| (-16..16).map(move |column| (row, column))) {
        let tilt = Quat::from_scaled_axis((vec3(random.f32(), random.f32(), random.f32()) - 0.5) * 0.02);
        let middle = vec3(1.5 * column as f32 + 0.75 * (row & 1) as f32, -0.2, row as f32);
        let place = Affine3A::from_scale_rotation_translation(vec3(1.53, 0.4, 1.02), tilt, middle);
        world.add_model_instance(stones[usize::from(random.f32() < 0.25)], place)?;
    }
    for step in 0..10 {
        let place = Quat::from_rotation_y((36.0 * step as f32 + 14.0).to_radians()) * Vec3::Z * 9.0;
        world.add_model_instance(pillar, standing(place.x, place.z, 36.0 * step as f32))?;
    }
    let sky = Sky::new(vec3(-0.75, 0.5, 0.45), 4.0);
    world.add_light(sky.light())?;
    world.set_sky(Some(sky))?;
    world.set_fog(Some(emberline::Fog::new(0.002).horizon_m(13.0, 23.0)))?;
    Ok(world)
}
