//! The camp as a game extends it: an inset view, a live map with tasks of its own, bats that a compute shader flies, and a ward that
//! ripples and burns away.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec2, vec3, vec4};
use emberline::*;

use super::cache::write_to_cache;
use super::camp;
use super::set::{Built, Set};
use super::shape::Shape;
use crate::framing::Framing;

const MAP_LAYER: u32 = 0b10;
const INSET_CORNER: f32 = 0.64;
const BATS: usize = 90;

macro_rules! shader {
    ($file:literal) => {
        CustomShader::load(write_to_cache(concat!("views/", $file), include_bytes!($file))?)?
    };
}

pub fn build(world: &mut World) -> Result<Built> {
    let (mut camp, framing) = camp::build(world)?;
    let set = camp.set();
    let inset = View::new(framing.cameras[1]).exposure(framing.exposure).layers(!MAP_LAYER);
    set.views.push(world.add_view(SecondaryView::new(inset.viewport(Vec2::splat(INSET_CORNER), Vec2::ONE)))?);
    add_map(world, set, framing.exposure)?;
    add_bats(world, set)?;

    let ward = Material::new(vec3(0.05, 0.2, 0.3)).roughness(0.25).double_sided(true);
    let ward = ward.custom(shader!("ward.glsl"), [vec4(0.3, 1.6, 3.0, 0.12), Vec4::ZERO]).custom_vertex(0.12);
    let place = Affine3A::from_translation(vec3(-2.4, 1.5, -1.2));
    set.put(world, Shape::globe(48, |_| 0.7).mesh()?, ward, &[place])?;
    Ok((camp, Framing { layers: !MAP_LAYER, ..framing }))
}

fn add_map(world: &mut World, set: &mut Set, exposure: Exposure) -> Result<()> {
    let map = set.texture(world, Texture::render_target(256, 256, PictureKind::Display)?);
    let above = View::new(Camera::look_at(vec3(0.0, 30.0, 0.01), Vec3::ZERO).orthographic(34.0, 40.0))
        .exposure(exposure);
    let cheap = SecondaryView::new(above).texture(map).settings(Settings::preset(Quality::Low));
    set.views.push(world.add_view(cheap.refresh(Refresh::Every(2)))?);

    let ink = CustomTask::fullscreen("map ink", shader!("ink.glsl"), "color")
        .read("color")
        .read("normals")
        .read("mist");
    let compass = CustomTask::draw("map compass", shader!("compass.glsl"), "color", 6);
    let tasks = Extension::new().image("mist", ImageFormat::Rgba16Float, 64, 64).task(CustomTask::per_texel(
        "map mist",
        shader!("mist.glsl"),
        "mist",
    ));
    let tasks = [ink, compass]
        .into_iter()
        .fold(tasks, |all, task| all.task(task.at(TaskPoint::AfterScene).layers(MAP_LAYER)));
    set.extensions.push(world.add_extension(tasks)?);

    let (mut ui, brass) = (Canvas::new(720.0), vec4(0.42, 0.33, 0.2, 1.0));
    ui.sprite(Sprite::new(Vec2::splat(18.0), Vec2::splat(224.0)).tint(brass));
    ui.sprite(Sprite::new(Vec2::splat(20.0), Vec2::splat(220.0)).texture_handle(map));
    // The inset's two inner edges run off the picture, whatever its shape.
    ui.anchor(Vec2::splat(INSET_CORNER));
    for size in [vec2(1e4, 2.0), vec2(2.0, 1e4)] {
        ui.sprite(Sprite::new(Vec2::NEG_ONE, size).tint(brass));
    }
    world.set_ui(ui)
}

fn add_bats(world: &mut World, set: &mut Set) -> Result<()> {
    let (nose, tail) = (Vec3::Z * 0.09, Vec3::Z * -0.08);
    let wing = |side: f32| {
        let [wrist, tip, finger] = [vec3(0.13, 0.06, 0.1), vec3(0.3, 0.08, -0.02), vec3(0.15, 0.05, -0.05)]
            .map(|it| it * vec3(side, 1.0, 1.0));
        [nose, wrist, tail, wrist, finger, tail, wrist, tip, finger]
    };
    let mesh = set.mesh(world, Mesh::builder([wing(1.0), wing(-1.0)].concat()).build()?);
    let hide = set.material(world, Material::new(vec3(0.09, 0.06, 0.05)).double_sided(true))?;
    let fly = CustomTask::compute("bats", shader!("bats.glsl"), [BATS as u32, 1, 1])
        .write("places")
        .on_compute_queue(true);
    let bounds = Bounds { min: vec3(-9.0, 0.0, -9.0), max: Vec3::splat(9.0) };
    let bats = Extension::new()
        .buffer("places", &[[0.0f32; 12]; BATS])
        .task(fly)
        .instances("places", mesh, hide, bounds);
    world.add_extension(bats).map(|it| set.extensions.push(it))
}
