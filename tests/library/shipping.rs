//! Running from SPIR-V that was compiled beforehand.

use emberline::glam::{Vec3, Vec4};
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
fn a_pack_serves_custom_shaders_before_and_after_they_come_and_a_pack_made_from_it_keeps_them() {
    let workshop = Workshop::new();
    let load = |name, text| CustomShader::load(workshop.write(name, text)).unwrap();
    let green = load("green.glsl", "vec3 custom_light(LitPoint point) { return vec3(0.0, 1.0, 0.0); }");
    let blue = load(
        "blue.glsl",
        "void custom_material(inout Inputs inputs, Fragment fragment) { inputs.emission.b = 1.0; }",
    );
    let play = |studio: &mut Studio| {
        studio.backdrop(chalk(Vec3::ONE));
        studio.radiance();
        studio.light(Light::point(Vec3::Z * 2.0, 5.0).custom(green, Vec4::ZERO));
        studio.add(ball(), chalk(Vec3::ONE).custom(blue, [Vec4::ZERO; 2]), at(0.0, 0.0, 0.0, 0.5));
        studio.radiance().middle()
    };
    let (path, mut studio) = (workshop.path("game.spirv"), Studio::new());
    play(&mut studio);
    studio.renderer().save_shader_pack(&path).unwrap();
    drop(studio);
    Studio::with(|builder| builder.shader_pack(&path)).renderer().save_shader_pack(&path).unwrap();

    let lit = play(&mut Studio::with(|builder| builder.shader_pack(&path).compiles_shaders(false)));
    assert!(lit.x == 0.0 && lit.y > 0.1 && lit.z > 0.99, "{lit}");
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
