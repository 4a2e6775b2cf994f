//! A small isometric game: `cargo run --release --example game`. With `-- FILE.png` it plays itself for a while, without a window.
//!
//! [`sim`] has the rules, [`art`] says what units look like, and [`client`] joins them, with the hero's [`gait`], a [`minimap`], a [`fog_of_war`] and
//! [`walls`] that fade. This file owns the window.

mod art;
mod client;
mod fog_of_war;
mod gait;
mod minimap;
mod sim;
mod walls;

use std::collections::HashSet;
use std::error::Error;
use std::sync::Arc;

use client::{Client, Input};
use emberline::glam::Vec2;
use emberline::{PictureKind, Renderer};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::{Window, WindowId};

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    if let Some(picture) = std::env::args_os().nth(1) {
        return autopilot(picture.as_ref());
    }
    let mut app = App::default();
    EventLoop::new()?.run_app(&mut app)?;
    app.failure.map_or(Ok(()), Err)
}

fn autopilot(picture: &std::path::Path) -> Outcome {
    let size = Vec2::new(960.0, 540.0);
    let mut client = Client::start(Renderer::builder().size(size.x as u32, size.y as u32))?;
    // The hero backs up to a wall that hides him from the camera, and casts all round.
    let wall = Vec2::X * sim::ROOM_M / 2.0;
    for frame in 0.. {
        let aim = Vec2::from_angle(client.view.time_s as f32);
        client.frame(Input { walk: client.way_to(wall), pointer: size / 2.0 + aim * 170.0, casts: true })?;
        if frame > 8 && client.view.time_s > 6.0 && !client.renderer.is_loading() {
            break;
        }
    }
    client.renderer.snapshot(&client.view, PictureKind::Display)?.save(picture)?;
    Ok(client.renderer.close()?)
}

#[derive(Default)]
struct App {
    running: Option<(Client, Arc<Window>)>,
    input: Input,
    keys: HashSet<KeyCode>,
    failure: Option<Box<dyn Error>>,
}

impl App {
    fn open(&mut self, events: &ActiveEventLoop) -> Outcome {
        let window =
            Arc::new(events.create_window(Window::default_attributes().with_title("Emberline game"))?);
        let size = window.inner_size();
        self.running = Some((
            Client::start(Renderer::builder().size(size.width, size.height).window(window.clone()))?,
            window,
        ));
        Ok(())
    }

    fn handle(&mut self, events: &ActiveEventLoop, event: WindowEvent) -> Outcome {
        let Some((client, window)) = &mut self.running else { return Ok(()) };
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::Resized(size) => client.renderer.resize(size.width, size.height)?,
            WindowEvent::CursorMoved { position, .. } => {
                self.input.pointer = Vec2::new(position.x as f32, position.y as f32)
            }
            WindowEvent::MouseInput { state, .. } => self.input.casts = state.is_pressed(),
            WindowEvent::KeyboardInput { event, .. } => {
                match (event.physical_key, event.state.is_pressed()) {
                    (PhysicalKey::Code(KeyCode::Escape), _) => events.exit(),
                    (PhysicalKey::Code(key), true) => _ = self.keys.insert(key),
                    (PhysicalKey::Code(key), false) => _ = self.keys.remove(&key),
                    _ => {}
                }
            }
            WindowEvent::RedrawRequested => {
                let axis =
                    |more, less| f32::from(self.keys.contains(&more)) - f32::from(self.keys.contains(&less));
                self.input.walk =
                    Vec2::new(axis(KeyCode::KeyD, KeyCode::KeyA), axis(KeyCode::KeyS, KeyCode::KeyW));
                client.frame(self.input)?;
                window.request_redraw();
            }
            _ => {}
        }
        Ok(())
    }

    fn check(&mut self, outcome: Outcome, events: &ActiveEventLoop) {
        if let Err(error) = outcome {
            self.failure.get_or_insert(error);
            events.exit();
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let outcome = if self.running.is_none() { self.open(events) } else { Ok(()) };
        self.check(outcome, events);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let outcome = self.handle(events, event);
        self.check(outcome, events);
    }
}
