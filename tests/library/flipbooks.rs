//! Flipbooks that `cook` has repacked.

use emberline::glam::{UVec2, Vec2};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

const SCENE: &str = r#"version = 1
environment = "none"
[material.puff]
color_map = "puff.png"
opacity = 0.999
unlit = true
[particle.puff]
material = "puff"
flipbook = [4, 4]
size_m = [1.9, 1.9]
[[emitter]]
particle = "puff"
burst = { count = 1 }
speed_m_per_s = [0, 0]
variety = 0
"#;

#[test]
fn a_cooked_flipbook_takes_about_half_the_texels_and_shows_the_same() {
    let workshop = Workshop::new();
    // A disc that grows as it moves to the right, and turns from green to red.
    let sheet = image::RgbaImage::from_fn(256, 256, |x, y| {
        let frame = (y / 64 * 4 + x / 64) as f32;
        let gap = (UVec2::new(x, y) % 64).as_vec2().distance(Vec2::new(17.0 + frame, 32.0));
        [frame as u8 * 17, 255 - frame as u8 * 17, 0, ((4.0 + 1.5 * frame - gap) * 128.0) as u8].into()
    });
    sheet.save(workshop.path("puff.png")).unwrap();
    let scenes = [
        SceneFile::load(workshop.write("puff.toml", SCENE)).unwrap(),
        workshop.cook("puff.toml").scene().unwrap(),
    ];
    let file = std::fs::read_dir(workshop.path("cooked/textures")).unwrap().next().unwrap().unwrap().path();
    let size = Texture::load(file, ColorSpace::Srgb).unwrap().size();
    assert!(size.element_product() <= 256 * 256 * 55 / 100, "{size}");

    let mut studio = Studio::new();
    studio.set("particles.most", "9");
    let [plain, cooked] = scenes.map(|scene| {
        let handle = studio.world.add_scene(&scene).unwrap();
        let shots = [0.1, 0.5, 0.97].map(|time_s| {
            studio.view.time_s = time_s;
            studio.radiance()
        });
        studio.world.remove_scene(handle).map(|()| shots).unwrap()
    });
    for (plain, cooked) in plain.iter().zip(&cooked) {
        assert!(
            plain.mean().truncate().length() > 0.01 && cooked.error(plain) < 0.01,
            "{}",
            cooked.error(plain)
        );
    }
}
