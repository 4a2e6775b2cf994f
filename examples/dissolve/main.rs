//! Ghouls that burn away with their shadows, to `dissolve.png`: `cargo run --release --example dissolve`.

#[path = "../common/mod.rs"]
mod common;

use common::{file, model, standing};
use emberline::glam::{Vec4, vec3, vec4};
use emberline::*;

fn main() -> Result<()> {
    let (mut world, shader) = (common::yard()?, CustomShader::load(file("dissolve/dissolve.glsl"))?);
    let values = [vec4(5.0, 1.3, 0.2, 1.5), Vec4::ZERO];
    let ghoul =
        model("ghoul")?.restyled(None, move |material| material.custom(shader, values).double_sided(true))?;
    let ghoul = world.add_model(&ghoul)?;
    for (step, burnt) in [0.0, 0.36, 0.5, 0.64].into_iter().enumerate() {
        let along = 2.2 - 1.5 * step as f32;
        let instance = world.add_model_instance(ghoul, standing(0.5 * along, 0.87 * along, 110.0))?;
        world.set_look(instance, Look::default().values([Vec4::X * burnt, Vec4::ZERO]))?;
    }
    world.commit();

    let mut renderer = Renderer::builder().size(960, 540).build(&mut world)?;
    let view = View::new(Camera::look_at(vec3(6.0, 3.4, -2.2), vec3(0.9, 0.2, -0.4)).fov_degrees(40.0));
    renderer.capture(&view, PictureKind::Display)?.save("dissolve.png")?;
    renderer.close()
}
