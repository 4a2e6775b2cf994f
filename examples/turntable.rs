//! Draws a glTF file from eight sides: `cargo run --release --example turntable -- assets/cube.gltf`.

use emberline::glam::Affine3A;
use emberline::{Camera, Environment, Model, PictureKind, Renderer, View, World};

fn main() -> emberline::Result<()> {
    let model = Model::load(std::env::args_os().nth(1).unwrap_or("assets/cube.gltf".into()))?;
    let mut world = World::new();
    let handle = world.add_model(&model)?;
    let instance = world.add_model_instance(handle, Affine3A::IDENTITY)?;
    world.set_environment(Some(Environment::studio()));

    let mut renderer = Renderer::builder().size(512, 512).build(&mut world)?;
    let view = View::new(Camera::framing(model.bounds(), 1.0));
    let center = Affine3A::from_translation(model.bounds().center());
    for side in 0..8 {
        let turn = Affine3A::from_rotation_y((side as f32 * 45.0).to_radians());
        world.set_transform(instance, center * turn * center.inverse())?;
        world.commit();
        renderer.capture(&view, PictureKind::Display)?.save(format!("turntable_{side}.png"))?;
    }
    renderer.close()
}
