//! Shaders from a folder, and assets whose files change.

use emberline::glam::{Affine3A, Vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::{Workshop, until};

#[test]
fn a_shader_that_never_compiled_is_an_error_with_its_file_and_line() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("sky.frag"),
        "\u{feff}// Saved on Windows.\r\nvoid main() {\r\n  oops;\r\n}\r\n",
    )
    .unwrap();
    let mut studio = Studio::with(|builder| builder.shader_folder(folder.path()));
    studio.world.set_environment(Some(Environment::uniform(Vec3::ONE)));
    studio.world.commit();
    let view = View::new(Camera::look_at(Vec3::Z, Vec3::ZERO));
    let error = studio.renderer().capture(&view, PictureKind::Display).err().unwrap().to_string();
    assert!(error.contains("sky.frag:3: error: 'oops'"), "{error}");
}

/// Ticks as a game would, until the lower left of the picture has this colour.
#[track_caller]
fn tick_until(studio: &mut Studio, color: Vec3) {
    until(|| {
        studio.world.reload_changed();
        studio.world.set_player(Vec3::ZERO).unwrap();
        studio.live().at(-0.5, -0.5).truncate().abs_diff_eq(color, 0.02)
    });
}

#[test]
fn a_model_follows_its_image_and_keeps_the_old_while_that_is_half_written() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let model = studio.world.add_model(&Model::load(workshop.path("panel.gltf")).unwrap()).unwrap();
    let instance = studio.world.add_model_instance(model, at(9.0, 0.0, 0.0, 1.0)).unwrap();
    studio.world.set_transform(instance, Affine3A::IDENTITY).unwrap();
    workshop.paint("green.png", 64, |_, _| [0, 255, 0]);
    let green = std::fs::read(workshop.path("green.png")).unwrap();

    std::fs::write(workshop.path("chequer.png"), &green[..green.len() / 2]).unwrap();
    until(|| {
        studio.world.reload_changed().is_empty()
            && was_logged(&format!("{}: image 0 is left out", workshop.path("chequer.png").display()))
    });
    assert!(studio.live().at(-0.5, -0.5).truncate().abs_diff_eq(Vec3::X, 0.01));
    std::fs::write(workshop.path("chequer.png"), green).unwrap();
    tick_until(&mut studio, Vec3::Y);
    studio.world.remove_instance(instance).and_then(|()| studio.world.remove_model(model)).unwrap();
}

#[test]
fn a_texture_follows_its_file_cooked_or_not() {
    for is_cooked in [false, true] {
        let (workshop, mut studio) = (Workshop::new(), Studio::new());
        let texture = match is_cooked {
            true => workshop.cook("chequer.png").texture("chequer.png"),
            false => Texture::load(workshop.path("chequer.png"), ColorSpace::Srgb),
        };
        let texture = studio.world.add_texture(texture.unwrap());
        studio.add(square(), glowing(Vec3::ONE).map(Channel::BaseColor, texture), Affine3A::IDENTITY);
        tick_until(&mut studio, Vec3::X);
        workshop.paint("chequer.png", 99, |_, _| [0, 255, 0]);
        workshop.cook("chequer.png");
        tick_until(&mut studio, Vec3::Y);
    }
}

#[test]
fn a_scene_and_the_models_of_its_rooms_follow_their_files_cooked_or_not() {
    for is_cooked in [false, true] {
        let (workshop, mut studio) = (Workshop::new(), Studio::new());
        let scene = if is_cooked {
            workshop.cook("yard.toml").scene()
        } else {
            SceneFile::load(workshop.path("yard.toml"))
        };
        studio.world.add_scene(&scene.unwrap()).unwrap();
        studio.world.set_environment(None);
        studio.view.camera.position.y = 2.0;
        tick_until(&mut studio, Vec3::X);

        workshop.edit("yard.toml", "position = [0, 1, 0]\n\n", "position = [-1, 1, 0]\n\n");
        workshop.cook("yard.toml");
        tick_until(&mut studio, Vec3::Z);
        assert_eq!(studio.live().at(0.5, 0.5).y, 0.0, "the game's own environment stays");
        workshop.paint("chequer.png", 8, |_, _| [0, 255, 0]);
        workshop.cook("yard.toml");
        tick_until(&mut studio, Vec3::Y);

        let broken = workshop.path(if is_cooked { "cooked/emberline.manifest" } else { "yard.toml" });
        std::fs::write(&broken, "version = 1\n[[room").unwrap();
        until(|| studio.world.reload_changed().is_empty() && was_logged(&broken.display().to_string()));
        assert!(studio.live().at(-0.5, -0.5).y > 0.98);
    }
}

#[test]
fn a_replaced_model_lists_its_new_clips() {
    let mut world = World::new();
    let model = world.add_model(&crate::gltf::Gltf::marker().model()).unwrap();
    assert_eq!(world.clips(model).unwrap().len(), 0);
    world.set_model(model, &crate::attachments::walker()).unwrap();
    assert_eq!(Vec::from_iter(world.clips(model).unwrap().map(|clip| clip.1)), [2.0]);
}
