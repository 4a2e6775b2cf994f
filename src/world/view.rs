//! What a game says about one frame.

use glam::{UVec2, Vec2, Vec4};

use crate::Result;
use crate::asset::Camera;
use crate::error::require;

/// How radiance is scaled before tone mapping.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Exposure {
    /// Follows the picture's brightness over [`View::time_s`].
    Auto {
        /// How much brighter than middle grey the picture is kept. A night scene wants less than 0.
        bias_stops: f32,
    },
    /// Multiplies by this. At 1, a white surface that faces a sun of π lux has the value 1.
    Fixed(f32),
}

/// What shows where no surface does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Background {
    /// The environment, or black if there is none.
    Environment,
    /// Black, with an alpha of 0. The environment still lights the scene.
    Clear,
}

/// How the world is seen in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Where from.
    pub camera: Camera,
    /// The game's clock, in seconds. While it stands still, so does automatic exposure.
    pub time_s: f64,
    /// How bright.
    pub exposure: Exposure,
    /// Against what.
    pub background: Background,
    /// A mask of the instances, lights and custom tasks that it has. Terrain and particles are in the lowest bit.
    pub layers: u32,
    /// Its top left and its bottom right corner, as fractions of the picture. What no view covers is black.
    pub viewport: [Vec2; 2],
    /// Only the points `p` with `dot(plane.xyz, p) + plane.w >= 0` are drawn. The others still cast shadows.
    pub clip_plane: Option<Vec4>,
}

impl View {
    /// At time 0, with automatic exposure, the environment behind, every layer and all of the picture.
    pub fn new(camera: Camera) -> Self {
        Self {
            camera,
            time_s: 0.0,
            exposure: Exposure::Auto { bias_stops: 0.0 },
            background: Background::Environment,
            layers: u32::MAX,
            viewport: [Vec2::ZERO, Vec2::ONE],
            clip_plane: None,
        }
    }

    /// At another time.
    #[must_use]
    pub fn time_s(self, time_s: f64) -> Self {
        Self { time_s, ..self }
    }

    /// With another exposure.
    #[must_use]
    pub fn exposure(self, exposure: Exposure) -> Self {
        Self { exposure, ..self }
    }

    /// With another background.
    #[must_use]
    pub fn background(self, background: Background) -> Self {
        Self { background, ..self }
    }

    /// With only the layers of a mask.
    #[must_use]
    #[doc(alias("culling mask"))]
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// In the part of the picture between two corners, which run from (0, 0) at its top left to (1, 1).
    #[must_use]
    pub fn viewport(self, top_left: Vec2, bottom_right: Vec2) -> Self {
        Self { viewport: [top_left, bottom_right], ..self }
    }

    /// Without what lies behind a plane, as for a mirror.
    #[must_use]
    pub fn clip_plane(self, plane: Vec4) -> Self {
        Self { clip_plane: Some(plane), ..self }
    }

    /// The corner and the size of its viewport, which has at least one pixel.
    pub(crate) fn pixels_in(&self, picture: UVec2) -> [UVec2; 2] {
        let [low, high] = self.viewport.map(|corner| (corner * picture.as_vec2()).round().as_uvec2());
        let corner = low.min(picture.saturating_sub(UVec2::ONE));
        [corner, (high - corner).max(UVec2::ONE)]
    }

    pub(crate) fn check(&self) -> Result<()> {
        let usable = match self.exposure {
            Exposure::Auto { bias_stops } => bias_stops.abs() <= 32.0,
            Exposure::Fixed(factor) => factor.is_finite() && factor >= 0.0,
        };
        require!(usable, "the exposure is out of range: {:?}", self.exposure);
        require!(self.time_s.is_finite(), "the time is not finite");
        let [low, high] = self.viewport;
        require!(
            (low.cmpge(Vec2::ZERO) & low.cmplt(high) & high.cmple(Vec2::ONE)).all(),
            "the viewport from {low} to {high} is not within 0 to 1"
        );
        require!(self.clip_plane.is_none_or(Vec4::is_finite), "the clip plane is not finite");
        self.camera.check()
    }
}
