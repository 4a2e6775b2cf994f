//! What a game says about one frame.

use crate::Result;
use crate::asset::Camera;
use crate::error::require;
use crate::render::desc::Background;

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
}

impl View {
    /// At time 0, with automatic exposure and the environment behind.
    pub fn new(camera: Camera) -> Self {
        Self {
            camera,
            time_s: 0.0,
            exposure: Exposure::Auto { bias_stops: 0.0 },
            background: Background::Environment,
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

    pub(super) fn check(&self) -> Result<()> {
        let usable = match self.exposure {
            Exposure::Auto { bias_stops } => bias_stops.abs() <= 32.0,
            Exposure::Fixed(factor) => factor.is_finite() && factor >= 0.0,
        };
        require!(usable, "the exposure is out of range: {:?}", self.exposure);
        require!(self.time_s.is_finite(), "the time is not finite");
        self.camera.check()
    }
}
