//! Shades the ground with a function of its own, to `custom_material.png`: `cargo run --release --example custom_material`.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec3, vec4};
use emberline::{Camera, CustomShader, Exposure, Light, Material, Mesh, PictureKind, Renderer, View, World};

fn main() -> emberline::Result<()> {
    let lava = CustomShader::load(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/lava.glsl"))?;
    // The shader reads these as the glow's colour in nits, and the plates in a metre.
    let values = [vec4(6.0, 3.0, 1.0, 1.6), Vec4::ZERO];
    let mut world = World::new();
    let material =
        world.add_material(Material::new(Vec3::splat(0.05)).roughness(0.6).custom(lava, values))?;
    let corners = [Vec2::NEG_ONE, Vec2::new(-1.0, 1.0), Vec2::ONE, Vec2::new(1.0, -1.0)];
    let ground = Mesh::builder(corners.map(|it| vec3(it.x, 0.0, it.y) * 20.0).into());
    let ground = world.add_mesh(ground.indices(vec![0, 1, 2, 0, 2, 3]).build()?);
    world.add_instance(ground, material, Affine3A::IDENTITY)?;
    world.add_light(Light::sun(vec3(0.5, -0.6, 0.6), 1.5).color(vec3(0.6, 0.75, 1.0)))?;
    world.commit();

    let mut renderer = Renderer::builder().size(640, 480).build(&mut world)?;
    let view = View::new(Camera::look_at(vec3(0.0, 2.5, 3.0), Vec3::ZERO)).exposure(Exposure::Fixed(1.0));
    renderer.capture(&view, PictureKind::Display)?.save("custom_material.png")?;
    renderer.close()
}
