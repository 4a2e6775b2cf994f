//! Orbit, fly and game cameras, steered by keys and the mouse.

use std::collections::HashSet;
use std::f32::consts::FRAC_PI_2;

use emberline::glam::{EulerRot, Quat, Vec2, Vec3};
use emberline::{Camera, Lens};
use winit::event::MouseButton;
use winit::keyboard::KeyCode;

/// A drag across the window's height turns by this much.
const TURN_RADIANS: f32 = 3.5;
const ZOOM_PER_LINE: f32 = 0.88;
const GAME_PITCH_DEGREES: f32 = -42.0;
const GAME_FOV_DEGREES: f32 = 24.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    /// Turns about a point.
    Orbit,
    /// Turns about the eye.
    Fly,
    /// High and narrow, at a fixed angle. It slides over the ground.
    Game,
}

pub struct Controls {
    pub mode: Mode,
    camera: Camera,
    /// How far ahead the point of interest is. It scales every movement.
    distance: f32,
    home: (Camera, f32),
    keys: HashSet<KeyCode>,
    dragging: Option<MouseButton>,
    pointer: Option<Vec2>,
}

impl Controls {
    pub fn new(camera: Camera, interest: Vec3) -> Self {
        let distance = camera.position.distance(interest).max(camera.near_m * 2.0).max(1e-4);
        Self {
            mode: Mode::Orbit,
            camera,
            distance,
            home: (camera, distance),
            keys: HashSet::new(),
            dragging: None,
            pointer: None,
        }
    }

    pub fn camera(&self) -> Camera {
        self.camera
    }

    /// Rides along with a scene's own camera, until the user moves it, and again after a reset.
    pub fn follow(&mut self, camera: Camera) {
        if self.camera == self.home.0 {
            const AHEAD_M: f32 = 30.0;
            (self.camera, self.distance, self.home) = (camera, AHEAD_M, (camera, AHEAD_M));
        }
    }

    pub fn reset(&mut self) {
        (self.mode, (self.camera, self.distance)) = (Mode::Orbit, self.home);
    }

    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        if mode == Mode::Game {
            let (focus, yaw) = (self.focus(), self.home.0.rotation.to_euler(EulerRot::YXZ).0);
            self.distance = self.view_height() / (2.0 * (GAME_FOV_DEGREES / 2.0).to_radians().tan());
            let back = Quat::from_euler(EulerRot::YXZ, yaw, GAME_PITCH_DEGREES.to_radians(), 0.0) * Vec3::Z;
            self.camera = Camera::look_at(focus + back * self.distance, focus).fov_degrees(GAME_FOV_DEGREES);
        }
    }

    pub fn key(&mut self, key: KeyCode, pressed: bool) {
        _ = if pressed { self.keys.insert(key) } else { self.keys.remove(&key) };
    }

    pub fn button(&mut self, button: MouseButton, pressed: bool) {
        self.dragging = pressed.then_some(button);
    }

    pub fn release_all(&mut self) {
        self.keys.clear();
        self.dragging = None;
    }

    /// `position` is in heights of the window.
    pub fn pointer(&mut self, position: Vec2) {
        let moved = position - self.pointer.replace(position).unwrap_or(position);
        match (self.dragging, self.mode) {
            (None, _) => {}
            (Some(MouseButton::Left), Mode::Orbit | Mode::Fly) => self.turn(moved * -TURN_RADIANS),
            (Some(_), Mode::Game) => self.slide(Vec3::new(-moved.x, 0.0, -moved.y) * self.view_height()),
            (Some(_), _) => self.slide(Vec3::new(-moved.x, moved.y, 0.0) * self.view_height()),
        }
    }

    /// Zooms, or in flight changes the speed.
    pub fn wheel(&mut self, lines: f32) {
        let (focus, before) = (self.focus(), self.distance);
        let lines = if self.mode == Mode::Fly { -lines } else { lines };
        self.distance = (before * ZOOM_PER_LINE.powf(lines)).clamp(self.home.1 * 1e-3, self.home.1 * 1e3);
        match &mut self.camera.lens {
            _ if self.mode == Mode::Fly => {}
            Lens::Orthographic { height_m } => {
                *height_m *= self.distance / before;
                self.distance = before;
            }
            _ => {
                self.orbit(focus);
                self.camera.focus_m *= self.distance / before;
                // The scene's own clipping planes suit only its own place.
                (self.camera.near_m, self.camera.far_m) = (self.distance * 1e-3, f32::INFINITY);
            }
        }
    }

    pub fn advance(&mut self, seconds: f32) {
        let axis = |more, less| f32::from(self.keys.contains(&more)) - f32::from(self.keys.contains(&less));
        let wish = Vec3::new(
            axis(KeyCode::KeyD, KeyCode::KeyA),
            axis(KeyCode::KeyE, KeyCode::KeyQ),
            axis(KeyCode::KeyS, KeyCode::KeyW),
        );
        let speed = self.view_height()
            * if [KeyCode::ShiftLeft, KeyCode::ShiftRight].iter().any(|key| self.keys.contains(key)) {
                3.0
            } else {
                0.75
            };
        // A long frame must not throw the camera far away.
        self.slide(wish.normalize_or_zero() * speed * seconds.min(0.25));
    }

    fn focus(&self) -> Vec3 {
        self.camera.position - self.camera.rotation * Vec3::Z * self.distance
    }

    /// How much is in view, from bottom to top, at the point of interest.
    fn view_height(&self) -> f32 {
        match self.camera.lens {
            Lens::Perspective { fov_degrees } => 2.0 * self.distance * (fov_degrees / 2.0).to_radians().tan(),
            Lens::Orthographic { height_m } => height_m,
            _ => self.distance,
        }
    }

    fn orbit(&mut self, focus: Vec3) {
        self.camera.position = focus + self.camera.rotation * Vec3::Z * self.distance;
    }

    fn turn(&mut self, by: Vec2) {
        let (focus, (yaw, pitch, _)) = (self.focus(), self.camera.rotation.to_euler(EulerRot::YXZ));
        let pitch = (pitch + by.y).clamp(0.01 - FRAC_PI_2, FRAC_PI_2 - 0.01);
        self.camera.rotation = Quat::from_euler(EulerRot::YXZ, yaw + by.x, pitch, 0.0);
        if self.mode == Mode::Orbit {
            self.orbit(focus);
        }
    }

    /// Moves along the camera's axes, which for the game camera are kept level.
    fn slide(&mut self, by: Vec3) {
        let level = Quat::from_rotation_y(self.camera.rotation.to_euler(EulerRot::YXZ).0);
        self.camera.position += if self.mode == Mode::Game { level } else { self.camera.rotation } * by;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dragged(mode: Mode) -> (Controls, Camera) {
        let mut controls = Controls::new(Camera::look_at(Vec3::new(0.0, 3.0, 4.0), Vec3::ZERO), Vec3::ZERO);
        controls.set_mode(mode);
        let before = controls.camera();
        controls.pointer(Vec2::ZERO);
        controls.button(MouseButton::Left, true);
        controls.pointer(Vec2::new(0.2, 0.1));
        (controls, before)
    }

    #[test]
    fn orbiting_keeps_the_focus_and_flying_the_eye() {
        let (orbit, before) = dragged(Mode::Orbit);
        assert!(orbit.focus().length() < 1e-5 && orbit.camera.position.distance(before.position) > 1.0);
        let (fly, before) = dragged(Mode::Fly);
        assert!(
            fly.camera.position == before.position
                && fly.camera.rotation.angle_between(before.rotation) > 0.5
        );
    }

    #[test]
    fn the_game_camera_keeps_its_angle_and_its_height() {
        let (mut game, before) = dragged(Mode::Game);
        game.key(KeyCode::KeyW, true);
        game.advance(0.1);
        assert_eq!(game.camera.rotation, before.rotation);
        let moved = game.camera.position - before.position;
        assert!(moved.y.abs() < 1e-5 && moved.z < -0.3, "{moved}");
    }
}
