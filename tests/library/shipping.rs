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
