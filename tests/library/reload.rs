//! Shaders from a folder.

use emberline::glam::Vec3;
use emberline::{Camera, Environment, PictureKind, View};

use crate::studio::*;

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
