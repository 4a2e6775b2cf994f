//! Draws a model to `first_picture.png`: `cargo run --release --example first_picture [FILE.gltf]`.

use emberline::glam::Affine3A;
use emberline::{Camera, Environment, Model, PictureKind, Renderer, View, World};

const CUBE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/cube.gltf");

fn main() -> emberline::Result<()> {
    let model = Model::load(std::env::args_os().nth(1).unwrap_or(CUBE.into()))?;
    let mut world = World::new();
    let handle = world.add_model(&model)?;
    world.add_model_instance(handle, Affine3A::IDENTITY)?;
    world.set_environment(Some(Environment::studio()));
    world.commit();

    let mut renderer = Renderer::builder().size(640, 480).build(&mut world)?;
    let view = View::new(Camera::framing(model.bounds(), 640.0 / 480.0));
    renderer.capture(&view, PictureKind::Display)?.save("first_picture.png")?;
    renderer.close()
}
