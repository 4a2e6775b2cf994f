//! A game as it ships, with no shader compiler, to `shipped.png`:
//!
//! ```sh
//! emberline pack assets/court.toml --quality high -o court.pack
//! cargo run --release --no-default-features --example shipped assets/court.toml court.pack
//! ```

use emberline::glam::{Vec2, vec2};
use emberline::{Canvas, PictureKind, Prewarm, Renderer, SceneFile, Settings, Sprite, View, World};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let [scene, pack] = &arguments[..] else { return Err("give a scene file and its shader pack".into()) };
    let (scene, mut settings, mut world) = (SceneFile::load(scene)?, Settings::default(), World::new());
    scene.settings().iter().try_for_each(|(key, value)| settings.set(key, value))?;
    let mut renderer =
        Renderer::builder().size(480, 270).settings(settings).shader_pack(pack).build(&mut world)?;
    let mut view = View::new(*scene.cameras().first().ok_or("the scene has no camera")?);
    world.add_scene(&scene)?;
    world.set_cross_fade(Some(1.0))?;
    world.commit();

    renderer.prewarm(&view, &Prewarm::new())?;
    while let fraction @ ..1.0 = renderer.load_progress()? {
        world.set_sprites(progress_bar(fraction))?;
        world.commit();
        renderer.draw(&view)?;
    }
    world.set_sprites(Canvas::default())?;
    world.set_cross_fade(None)?;
    world.commit();
    renderer.settle(&view)?;
    for _ in 0..8 {
        view.time_s += 1.0 / 60.0;
        view.camera.position.x += 0.02;
        renderer.draw(&view)?;
    }
    renderer.snapshot(&view, PictureKind::Display)?.save("shipped.png")?;
    Ok(renderer.close()?)
}

fn progress_bar(fraction: f32) -> Canvas {
    let mut canvas = Canvas::new(100.0);
    canvas.anchor(Vec2::splat(0.5));
    canvas.sprite(Sprite::new(vec2(-40.0, -1.0), vec2(80.0 * fraction, 2.0)));
    canvas
}
