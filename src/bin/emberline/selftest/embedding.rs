//! What only a game can ask for: a streamed texture, a custom pass, an outline, a second view, picking and debug lines.

use std::path::Path;

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec2, vec3, vec4};
use emberline::{
    Camera, Canvas, Channel, Cook, CookedFolder, CustomShader, Error, Look, Material, Mesh, Pass,
    PictureKind, Result, Sketch, Sprite, View,
};

use super::compare;
use crate::cli::session::Session;

const TINT: &str =
    "vec4 paint(vec2 uv) { return picture(uv) * (position_at(uv).y < 0.3 ? value(0) : vec4(1.0)); }";

pub fn furnish(session: &mut Session, folder: &Path) -> Result<()> {
    let path = |name| folder.join(name);
    std::fs::write(path("tint.glsl"), TINT)
        .map_err(|error| Error::System(format!("{}: {error}", folder.display())))?;
    // Its squares are too fine for a thumbnail.
    let squares = image::RgbaImage::from_fn(256, 256, |x, y| {
        if (x / 4 + y / 4) % 2 == 0 { [230, 60, 30, 255] } else { [30, 60, 230, 255] }.into()
    });
    compare::save(&squares, &path("squares.png"))?;
    Cook::new(path("squares.png"), path("cooked")).run()?;

    let (world, camera) = (&mut session.world, session.view.camera);
    let texture = world.add_texture(CookedFolder::open(path("cooked"))?.texture("squares.png")?);
    let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE];
    let card = Mesh::builder(corners.map(|it| it.extend(0.0)).into()).uvs(corners.map(|it| it / 8.0).into());
    let card = world.add_mesh(card.indices(vec![0, 1, 2, 2, 1, 3]).build()?);
    let material = world.add_material(Material::new(Vec3::ONE).map(Channel::BaseColor, texture))?;
    let before_eye = Affine3A::from_rotation_translation(camera.rotation, camera.position);
    let card = world.add_instance(
        card,
        material,
        before_eye
            * Affine3A::from_translation(vec3(0.3, 0.0, -2.5))
            * Affine3A::from_scale(Vec3::splat(0.5)),
    )?;
    world.set_look(card, Look::default().outline(Some(vec4(0.0, 1.0, 0.0, 1.0))))?;
    world.set_passes(vec![
        Pass::new("tint", CustomShader::load(path("tint.glsl"))?).values(vec![vec4(0.5, 1.0, 1.5, 1.0)]),
    ])?;
    world.commit();

    // The answers go into the picture, which is how they are checked.
    session.renderer.settle(&session.view)?;
    let above = View::new(Camera::look_at(camera.position + Vec3::Y * 3.0, Vec3::ZERO))
        .exposure(session.view.exposure);
    let (map, hit) =
        (session.renderer.draw_texture(&above, 64, 48)?, session.renderer.pick(vec2(96.0, 70.0)));
    session.renderer.capture(&session.view, PictureKind::Display)?;
    let (Some(map), Some(Some(hit))) = (map.get(), hit.get()) else {
        return Err(Error::System("the second view or the pick gave no answer".into()));
    };
    let (mut ui, mut sketch) = (Canvas::new(108.0), Sketch::new());
    ui.sprite(Sprite::new(Vec2::splat(2.0), vec2(64.0, 48.0)).texture(map));
    sketch.circle(hit.position, 0.5, Vec4::ONE);
    session.world.set_ui(ui)?;
    session.world.set_sketch(sketch)
}
