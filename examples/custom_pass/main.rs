//! Adds a pass to the frame, and draws to `custom_pass.png`: `cargo run --release --example custom_pass`.

use emberline::glam::{Affine3A, vec3, vec4};
use emberline::{Camera, CustomShader, Environment, Model, Pass, PictureKind, Renderer, View, World};

fn main() -> emberline::Result<()> {
    let examples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let mut world = World::new();
    let ghoul = world.add_model(&Model::load(examples.join("game/art/ghoul.gltf"))?)?;
    world.add_model_instance(ghoul, Affine3A::IDENTITY)?;
    world.set_environment(Some(Environment::studio()));

    let scan = Pass::new("scan", CustomShader::load(examples.join("custom_pass/scan.glsl"))?);
    world.set_passes(vec![scan.values(vec![vec4(0.3, 2.0, 3.0, 0.9)])])?;
    world.commit();

    let mut renderer = Renderer::builder().size(640, 480).build(&mut world)?;
    let view = View::new(Camera::look_at(vec3(1.4, 1.3, 1.9), vec3(0.0, 0.7, 0.1)));
    renderer.capture(&view, PictureKind::Display)?.save("custom_pass.png")?;
    renderer.close()
}
