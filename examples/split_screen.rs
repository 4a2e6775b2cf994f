//! Two players side by side and a map over both, to `split_screen.png`: `cargo run --release --example split_screen`.

mod common;

use common::{model, standing};
use emberline::glam::{Vec2, Vec3, Vec4, vec2, vec3};
use emberline::*;

const MAP_LAYER: u32 = 0b10;

fn main() -> Result<()> {
    let mut world = common::yard()?;
    let players = [
        ("hero", standing(-1.0, 1.5, 150.0), vec3(0.1, 0.5, 1.0)),
        ("ghoul", standing(1.0, -1.5, -30.0), vec3(1.0, 0.15, 0.05)),
    ];
    let arrow = world.add_mesh(
        Mesh::builder(vec![vec3(0.0, 5.0, 1.4), vec3(0.9, 5.0, -0.9), vec3(-0.9, 5.0, -0.9)]).build()?,
    );
    for (name, place, color) in players {
        let player = world.add_model(&model(name)?)?;
        world.add_model_instance(player, place)?;
        // Only the map sees its layer.
        let paint = world.add_material(Material::new(color).unlit(true))?;
        let marker = world.add_instance(arrow, paint, place)?;
        world.set_look(marker, Look::default().layers(MAP_LAYER).shadow(ShadowCasting::Off))?;
    }
    let [first, second] = players.map(|(_, place, _)| {
        let [eye, target] = [vec3(-1.3, 2.1, -3.4), vec3(0.0, 0.9, 2.0)].map(|it| place.transform_point3(it));
        View::new(Camera::look_at(eye, target).fov_degrees(55.0)).layers(!MAP_LAYER)
    });
    world.add_view(SecondaryView::new(second.viewport(vec2(0.5, 0.0), Vec2::ONE)))?;

    let map = world.add_texture(Texture::render_target(160, 160, PictureKind::Display)?);
    let above = View::new(Camera::look_at(vec3(0.0, 10.0, 0.01), Vec3::ZERO).orthographic(22.0, 20.0));
    let cheap = SecondaryView::new(above).texture(map).settings(Settings::preset(Quality::Low));
    world.add_view(cheap.refresh(Refresh::Every(4)))?;
    let (mut ui, ink) = (Canvas::new(540.0), Vec4::W);
    ui.anchor(vec2(0.5, 0.0)).sprite(Sprite::new(vec2(-2.0, 0.0), vec2(4.0, 540.0)).tint(ink));
    ui.sprite(Sprite::new(vec2(-84.0, 12.0), Vec2::splat(168.0)).tint(ink));
    ui.sprite(Sprite::new(vec2(-80.0, 16.0), Vec2::splat(160.0)).texture_handle(map));
    world.set_ui(ui)?;
    world.commit();

    let mut renderer = Renderer::builder().size(960, 540).build(&mut world)?;
    renderer
        .capture(&first.viewport(Vec2::ZERO, vec2(0.5, 1.0)), PictureKind::Display)?
        .save("split_screen.png")?;
    renderer.close()
}
