//! The program of `docs/first-hour.md`: `cargo run --release --example first_hour LEVEL.glb examples/game/art/hero.gltf`.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use emberline::glam::{Affine3A, Quat, Vec3, vec3};
use emberline::{Camera, InstanceHandle, Light, Model, Playback, Renderer, Sky, View, World};
use winit::application::ApplicationHandler;
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Window, WindowId};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn add_level(world: &mut World, path: &str) -> Outcome {
    let level = Model::load(path)?;
    level.warnings().iter().for_each(|warning| eprintln!("{path}: {warning}"));
    let level = world.add_model(&level)?;
    world.add_model_instance(level, Affine3A::IDENTITY)?;

    let sky = Sky::new(vec3(0.4, 0.8, 0.3), 3.0);
    world.add_light(sky.light())?;
    Ok(world.set_sky(Some(sky))?)
}

const IDLE_CLIP: &str = "idle";
const WALK_CLIP: &str = "walk";
const TORCH_JOINT: &str = "flame";

fn add_hero(world: &mut World, path: &str) -> Outcome<InstanceHandle> {
    let model = world.add_model(&Model::load(path)?)?;
    let hero = world.add_model_instance(model, Affine3A::IDENTITY)?;
    world.play(hero, Playback::named(IDLE_CLIP))?;

    // Its position turns with the joint, and must lie outside the mesh, whose shadow would hide it.
    // A range keeps it from costing time in every pixel.
    let torch = Light::point(Vec3::Y * 0.3, 4.0).color(vec3(1.0, 0.5, 0.2)).range_m(10.0);
    let torch = world.add_light(torch.flicker(0.2, 6.0).casts_shadows(true))?;
    world.attach(torch, hero, TORCH_JOINT)?;
    Ok(hero)
}

struct Game {
    world: World,
    renderer: Renderer,
    hero: InstanceHandle,
    position: Vec3,
    heading: f32,
    is_walking: bool,
    time_s: f64,
}

impl Game {
    fn new(window: Arc<Window>, level: &str, hero: &str) -> Outcome<Self> {
        let (mut world, size) = (World::new(), window.inner_size());
        add_level(&mut world, level)?;
        let hero = add_hero(&mut world, hero)?;
        world.commit();
        let renderer = Renderer::builder().window(window).size(size.width, size.height).build(&mut world)?;
        let mut game = Self {
            world,
            renderer,
            hero,
            position: Vec3::ZERO,
            heading: 0.0,
            is_walking: false,
            time_s: 0.0,
        };
        // Without this, the first frames show the level while it is still arriving.
        game.renderer.settle(&game.view())?;
        Ok(game)
    }

    fn view(&self) -> View {
        let eye = self.position + Quat::from_rotation_y(self.heading) * vec3(-0.8, 2.0, -3.2);
        View::new(Camera::look_at(eye, self.position + Vec3::Y * 1.3).fov_degrees(55.0)).time_s(self.time_s)
    }

    fn frame(&mut self, keys: &HashSet<KeyCode>, time_s: f64) -> Outcome {
        let step_s = (time_s - std::mem::replace(&mut self.time_s, time_s)).min(0.25) as f32;
        let axis = |more, less| f32::from(keys.contains(&more)) - f32::from(keys.contains(&less));
        let (forward, left) = (axis(KeyCode::KeyW, KeyCode::KeyS), axis(KeyCode::KeyA, KeyCode::KeyD));
        self.heading += 2.0 * left * step_s;
        let turn = Quat::from_rotation_y(self.heading);
        self.position += turn * Vec3::Z * 2.0 * forward * step_s;
        self.world.set_transform(self.hero, Affine3A::from_rotation_translation(turn, self.position))?;

        if self.is_walking != (forward != 0.0) {
            self.is_walking = !self.is_walking;
            let clip = Playback::named(if self.is_walking { WALK_CLIP } else { IDLE_CLIP });
            self.world.play(self.hero, clip.start_s(time_s).fade_s(0.2))?;
        }
        self.world.commit();
        self.renderer.draw(&self.view())?;
        Ok(())
    }
}

struct App {
    files: [String; 2],
    start: Instant,
    keys: HashSet<KeyCode>,
    running: Option<(Game, Arc<Window>)>,
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let window = Arc::new(events.create_window(Window::default_attributes()).unwrap_or_else(fail));
        let game = Game::new(window.clone(), &self.files[0], &self.files[1]).unwrap_or_else(fail);
        self.running = Some((game, window));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((game, window)) = &mut self.running else { return };
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::Resized(size) => game.renderer.resize(size.width, size.height).unwrap_or_else(fail),
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, .. },
                ..
            } => _ = if state.is_pressed() { self.keys.insert(key) } else { self.keys.remove(&key) },
            WindowEvent::RedrawRequested => {
                game.frame(&self.keys, self.start.elapsed().as_secs_f64()).unwrap_or_else(fail);
                window.request_redraw();
            }
            _ => {}
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The renderer must go before the display does.
        self.running = None;
    }
}

fn fail<T>(error: impl std::fmt::Display) -> T {
    eprintln!("error: {error}");
    std::process::exit(1)
}

fn main() -> Outcome {
    // Emberline's warnings go to the `log` crate.
    env_logger::init_from_env(env_logger::Env::new().default_filter_or("warn"));
    let files = Vec::from_iter(std::env::args().skip(1)).try_into().map_err(|_| "give a level and a hero")?;
    let mut app = App { files, start: Instant::now(), keys: HashSet::new(), running: None };
    Ok(EventLoop::new()?.run_app(&mut app)?)
}
