//! `emberline pack`.

use std::path::{Path, PathBuf};

use clap::builder::{OsStringValueParser, TypedValueParser};
use emberline::glam::{Affine3A, UVec2, Vec2};
use emberline::{
    Canvas, Error, Exposure, Model, PictureKind, Playback, Prewarm, Quality, Renderer, Result, Settings,
    Sprite, View, World,
};

use super::options::{scene_settings, source};
use super::values::{output_path, setting};
use crate::stage::{Loaded, Reading, Source};

/// Of the frames that are really drawn. `Prewarm::for_pack` covers others.
const SIZE: UVec2 = UVec2::new(160, 90);
/// Enough for every history to fill.
const MOVING_FRAMES: u32 = 6;

#[derive(clap::Args)]
pub struct Options {
    /// The levels: .gltf or .glb files, .toml scene files, cooked folders, or demo:NAME
    #[arg(value_name = "SCENE", required = true, value_parser = OsStringValueParser::new().try_map(source))]
    scenes: Vec<Source>,
    /// The pack to write
    #[arg(short, long, value_name = "FILE", value_parser = output_path)]
    output: PathBuf,
    /// A glTF file that the game adds to its levels, such as a character; it repeats
    #[arg(long = "model", value_name = "FILE")]
    models: Vec<PathBuf>,
    /// The presets that a player can choose, with commas between them
    #[arg(
        long = "quality",
        value_name = "PRESETS",
        value_delimiter = ',',
        default_value = "low,medium,high,ultra"
    )]
    presets: Vec<Quality>,
    /// One setting on top of every preset; it repeats
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
    /// Also keep all that this pack has
    #[arg(long, value_name = "FILE")]
    shader_pack: Option<PathBuf>,
    /// A device's index or part of its name; the pack suits any [default: the best]
    #[arg(long, value_name = "INDEX|NAME")]
    device: Option<String>,
}

pub fn run(options: &Options) -> Result<()> {
    let models = options.models.iter().map(Model::load).collect::<Result<Vec<_>>>()?;
    let folder = tempfile::tempdir().map_err(|error| Error::System(error.to_string()))?;
    let (unfinished, mut so_far) = (folder.path().join("unfinished.pack"), options.shader_pack.as_deref());
    for (number, scene) in (1..).zip(&options.scenes) {
        let path = if number == options.scenes.len() { &options.output } else { &unfinished };
        let mut renderer = options.rehearse(scene, &models, so_far)?;
        log::info!("{scene}: compiling for other devices");
        renderer.save_shader_pack(path).and_then(|()| renderer.close())?;
        so_far = Some(path);
    }
    Ok(())
}

impl Options {
    /// A renderer that has built all that a scene may need, from its loading screen on.
    fn rehearse(&self, scene: &Source, models: &[Model], so_far: Option<&Path>) -> Result<Renderer> {
        let (loaded, mut world) = (Loaded::read(scene, &Reading::default())?, World::new());
        let builder = self.device.iter().fold(Renderer::builder(), |builder, name| builder.device(name));
        let builder = so_far.iter().fold(builder, |builder, path| builder.shader_pack(path));
        let mut renderer = builder.size(SIZE.x, SIZE.y).build(&mut world)?;
        let (mut stage, framing) = loaded.place(&mut world)?;
        let view = View::new(framing.camera(SIZE)).layers(framing.layers).exposure(framing.exposure);
        let presets =
            self.presets.iter().map(|&quality| scene_settings(quality, &framing.settings, &self.settings));
        let presets = presets.collect::<Result<Vec<_>>>()?;
        let all = presets.iter().cloned().fold(Prewarm::new().for_pack(), Prewarm::settings);
        let prewarm = |renderer: &mut Renderer| {
            [view.exposure(Exposure::Fixed(1.0)), View::new(view.camera), view]
                .iter()
                .try_for_each(|view| renderer.prewarm(view, &all))
        };
        renderer.set_settings(presets[0].clone())?;

        // Nothing has been committed yet, as while a game shows its loading screen.
        for overlay in [panel(), Canvas::new(1.0)] {
            renderer.set_overlay(overlay).and_then(|()| prewarm(&mut renderer))?;
        }
        stage.arrive(&mut world, 0.0, framing.player(&view.camera))?;
        prewarm(&mut renderer)?;

        for model in models {
            let handle = world.add_model(model)?;
            let instance = world.add_model_instance(handle, Affine3A::from_translation(framing.center()))?;
            (0..model.clips().len().min(1))
                .try_for_each(|clip| world.play(instance, Playback::clip(clip)))?;
        }
        world.set_room_radii(f32::MAX, f32::MAX)?;
        stage.arrive(&mut world, 0.0, framing.player(&view.camera))?;
        prewarm(&mut renderer)?;
        for (quality, settings) in self.presets.iter().zip(&presets) {
            log::info!("{scene}: building the pipelines of {}", format!("{quality:?}").to_lowercase());
            play(&mut renderer, settings, view)?;
        }

        for (sprites, cross_fade) in [(Canvas::new(1.0), None), (panel(), None), (panel(), Some(0.5))] {
            world.set_ui(panel()).and(world.set_sprites(sprites)).and(world.set_cross_fade(cross_fade))?;
            world.commit();
            prewarm(&mut renderer)?;
        }
        // `prewarm` looks past a loading screen, so this one is drawn.
        world.set_cross_fade(Some(1.0))?;
        for (ui, settings) in presets.iter().flat_map(|it| [(panel(), it), (Canvas::default(), it)]) {
            world.set_ui(ui).map(|()| world.commit())?;
            renderer.set_settings(settings.clone())?;
            renderer.snapshot(&view, PictureKind::Display)?;
        }
        Ok(renderer)
    }
}

fn panel() -> Canvas {
    let mut canvas = Canvas::new(2.0);
    canvas.sprite(Sprite::new(Vec2::ZERO, Vec2::ONE));
    canvas
}

/// Some passes run only once there is a history or a cache.
fn play(renderer: &mut Renderer, settings: &Settings, mut view: View) -> Result<()> {
    renderer.set_settings(settings.clone())?;
    renderer.capture(&view, PictureKind::Display)?;
    for _ in 0..MOVING_FRAMES {
        view.time_s += 1.0 / 60.0;
        view.camera.position.y += 0.01;
        renderer.snapshot(&view, PictureKind::Display)?;
    }
    renderer.prewarm(&view, &Prewarm::new().for_pack())
}
