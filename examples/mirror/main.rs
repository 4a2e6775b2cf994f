//! A standing mirror, to `mirror.png`: `cargo run --release --example mirror`.

#[path = "../common/mod.rs"]
mod common;

use common::{file, model, standing};
use emberline::glam::{Affine3A, Vec3, Vec4, vec3, vec4};
use emberline::*;

const SIZE: [u32; 2] = [960, 540];
const MIRROR_LAYER: u32 = 0b10;

fn main() -> Result<()> {
    let mut world = common::yard()?;
    for (name, place) in [("hero", standing(0.1, 0.2, 185.0)), ("ghoul", standing(-2.6, 2.6, 140.0))] {
        let figure = world.add_model(&model(name)?)?;
        world.add_model_instance(figure, place)?;
    }
    let (place, slab) = (standing(0.0, -1.6, 0.0), world.add_model(&model("slate")?)?);
    let frame =
        Affine3A::from_translation(vec3(0.0, 1.35, -0.16)) * Affine3A::from_scale(vec3(3.7, 2.8, 0.3));
    world.add_model_instance(slab, place * frame)?;

    // At an exposure of 1 the texture holds nits, which the glass gives off again. The values are its reflectance.
    let texture = world.add_texture(Texture::render_target(SIZE[0], SIZE[1], PictureKind::Linear)?);
    let shader = CustomShader::load(file("mirror/mirror.glsl"))?;
    let silver = Material::new(Vec3::ZERO)
        .specular(0.0, Vec3::ONE)
        .custom(shader, [vec4(0.84, 0.9, 0.88, 0.0), Vec4::ZERO]);
    let silver = world.add_material(silver.map(Channel::Custom, texture))?;
    let corners = [vec3(-1.6, 0.2, 0.0), vec3(1.6, 0.2, 0.0), vec3(1.6, 2.5, 0.0), vec3(-1.6, 2.5, 0.0)];
    let pane = world.add_mesh(Mesh::builder(corners.into()).indices(vec![0, 1, 2, 0, 2, 3]).build()?);
    let pane = world.add_instance(pane, silver, place)?;
    world.set_look(pane, Look::default().layers(MIRROR_LAYER))?;

    // A game calls `set_view` with this whenever its camera has moved.
    let camera = Camera::look_at(vec3(2.9, 1.7, 3.4), vec3(-0.1, 1.15, -1.0));
    let normal = place.transform_vector3(Vec3::Z);
    let plane = normal.extend(-normal.dot(place.translation.into()));
    let behind = View::new(camera.mirrored(plane))
        .clip_plane(plane)
        .layers(!MIRROR_LAYER)
        .exposure(Exposure::Fixed(1.0));
    world.add_view(SecondaryView::new(behind).texture(texture))?;
    world.commit();

    let mut renderer = Renderer::builder().size(SIZE[0], SIZE[1]).build(&mut world)?;
    renderer.capture(&View::new(camera), PictureKind::Display)?.save("mirror.png")?;
    renderer.close()
}
