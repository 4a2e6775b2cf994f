//! What the window's events and keys do.

use emberline::Result;
use emberline::glam::Vec2;
use winit::event::{ElementState, KeyEvent, MouseScrollDelta, WindowEvent};
use winit::keyboard::{KeyCode, PhysicalKey};
use winit::window::Fullscreen;

use super::Viewer;
use super::controls::Mode;
use crate::stage::{Sky, Source};

impl Viewer {
    /// Returns whether to go on.
    pub(super) fn handle(&mut self, event: WindowEvent) -> Result<bool> {
        // egui would take Tab for its own use. A release must always reach the camera, or it would go on moving.
        let (is_toggle, is_release) = match &event {
            WindowEvent::KeyboardInput { event, .. } => {
                (event.physical_key == KeyCode::Tab, !event.state.is_pressed())
            }
            WindowEvent::MouseInput { state, .. } => (false, !state.is_pressed()),
            _ => (false, false),
        };
        if !is_toggle && self.panel.takes(&self.window, &event) && !is_release {
            return Ok(true);
        }
        match event {
            WindowEvent::CloseRequested => return Ok(false),
            // A change of scale is followed by this too, with the new size in physical pixels.
            WindowEvent::Resized(size) => {
                self.size = <[u32; 2]>::from(size).into();
                self.renderer.resize(size.width, size.height)?
            }
            WindowEvent::Occluded(occluded) => self.occluded = occluded,
            WindowEvent::DroppedFile(path) => {
                let suffix = path.extension().unwrap_or_default().to_ascii_lowercase();
                if suffix == "hdr" || suffix == "exr" {
                    self.game.light(Sky::File(path))
                } else {
                    self.game.open(Source::File(path))
                }
            }
            WindowEvent::Focused(false) => self.controls.release_all(),
            WindowEvent::MouseInput { state, button, .. } => self.controls.button(button, state.is_pressed()),
            // In heights of the window, so that a drag does the same at any size and density.
            WindowEvent::CursorMoved { position, .. } => {
                self.controls
                    .pointer(Vec2::new(position.x as f32, position.y as f32) / self.size.y.max(1) as f32);
            }
            WindowEvent::MouseWheel { delta, .. } => self.controls.wheel(match delta {
                MouseScrollDelta::LineDelta(_, lines) => lines,
                MouseScrollDelta::PixelDelta(pixels) => (pixels.y / self.window.scale_factor()) as f32 / 40.0,
            }),
            WindowEvent::KeyboardInput {
                event: KeyEvent { physical_key: PhysicalKey::Code(key), state, repeat: false, .. },
                is_synthetic,
                ..
            } => {
                self.controls.key(key, state.is_pressed());
                // A key that is down when the focus comes, as Tab is after Alt+Tab, is no command.
                if state == ElementState::Pressed && !is_synthetic {
                    return self.command(key);
                }
            }
            _ => {}
        }
        Ok(true)
    }

    fn command(&mut self, key: KeyCode) -> Result<bool> {
        match key {
            KeyCode::Escape => return Ok(false),
            KeyCode::Digit1 => self.controls.set_mode(Mode::Orbit),
            KeyCode::Digit2 => self.controls.set_mode(Mode::Fly),
            KeyCode::Digit3 => self.controls.set_mode(Mode::Game),
            KeyCode::KeyR => {
                self.controls.reset();
                self.renderer.cut()
            }
            KeyCode::Tab => self.panel.is_open ^= true,
            KeyCode::KeyH => self.panel.lists_keys ^= true,
            KeyCode::Space => self.game.direct(|direction| direction.is_paused ^= true),
            KeyCode::F12 => self.wants_screenshot = true,
            KeyCode::F11 => {
                self.window.set_fullscreen(self.window.fullscreen().xor(Some(Fullscreen::Borderless(None))))
            }
            KeyCode::KeyT => self.cycle("terrain.debug")?,
            KeyCode::KeyM => self.cycle("streaming.debug")?,
            KeyCode::KeyV => self.cycle("present_mode")?,
            _ => {}
        }
        Ok(true)
    }

    /// Gives a setting the next of its choices.
    fn cycle(&mut self, key: &str) -> Result<()> {
        let mut settings = self.renderer.settings().clone();
        for setting in settings.describe().iter().filter(|setting| setting.key == key) {
            let mut after =
                setting.accepts.split('|').cycle().skip_while(|&choice| choice != setting.value).skip(1);
            settings.set(key, after.next().unwrap_or_default())?;
        }
        self.renderer.set_settings(settings)
    }
}
