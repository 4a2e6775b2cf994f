//! Running from SPIR-V that was compiled beforehand.

use emberline::glam::Vec3;
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

#[test]
fn a_pack_draws_the_same_picture_without_compiling_and_names_what_it_lacks() {
    let workshop = Workshop::new();
    let (path, mut studio) = (workshop.path("game.spirv"), Studio::new());
    let draw = |studio: &mut Studio| {
        studio.add(ball(), matte(), at(0.0, 0.0, 0.0, 0.8));
        studio.light(Light::point(Vec3::splat(2.0), 20.0));
        studio.display()
    };
    let expected = draw(&mut studio);
    studio.renderer().save_shader_pack(&path).unwrap();
    drop(studio);

    let mut shipped = Studio::with(|builder| builder.shader_pack(&path).compiles_shaders(false));
    assert_eq!(draw(&mut shipped).distance(&expected), 0.0);
    let view = shipped.set("bloom", "on").view;
    let error = shipped.renderer().capture(&view, PictureKind::Display).err().unwrap().to_string();
    assert!(error.contains("game.spirv") && error.contains("lacks"), "{error}");
    assert_eq!(shipped.set("bloom", "off").display().distance(&expected), 0.0);
}

#[test]
fn a_pack_of_the_first_release_opens_and_what_it_lacks_is_compiled() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/shaders-v1.spirv");
    let mut studio = Studio::with(|builder| builder.shader_pack(path).compiles_shaders(false));
    studio.backdrop(glowing(Vec3::Y));
    assert_eq!(studio.radiance().middle().y, 1.0);
    assert!(was_logged("shaders-v1.spirv: another release"));
}

#[test]
fn a_pack_suits_a_checkout_with_other_line_ends() {
    let (workshop, sky) =
        (Workshop::new(), include_str!("../../shaders/atmosphere/sky.frag").replace("\r\n", "\n"));
    for (text, compiles) in [(sky.clone(), true), (sky.replace('\n', "\r\n"), false)] {
        let (folder, pack) =
            (workshop.write("sky.frag", text).with_file_name(""), workshop.path("game.spirv"));
        let mut studio = Studio::with(|builder| match compiles {
            true => builder.shader_folder(folder),
            false => builder.shader_folder(folder).shader_pack(&pack).compiles_shaders(false),
        });
        studio.sky(Environment::uniform(Vec3::Y));
        assert_eq!(studio.radiance().middle().y, 1.0);
        studio.renderer().save_shader_pack(&pack).unwrap();
    }
}
