//! The atmosphere as a whole.

use super::attenuation::Attenuation;
use super::day::Day;
use super::fog::Fog;
use super::painted_sky::PaintedSky;
use super::sky::Sky;
use super::weather::Weather;
use super::wind::Wind;
use crate::world::handles::{LightHandle, SceneHandle};

/// The game and the renderer each have a copy.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Atmosphere {
    pub fog: Option<Fog>,
    pub sky: Option<Sky>,
    pub painted_sky: Option<PaintedSky>,
    pub attenuation: Option<Attenuation>,
    pub weather: Option<Weather>,
    pub wind: Option<Wind>,
    pub exposure_stops: f32,
}

/// What a scene file or the game can set by itself.
#[derive(Clone, Copy)]
pub enum AtmospherePart {
    Day,
    Fog,
    Sky,
    Weather,
    Wind,
    Attenuation,
}

/// The game's side.
pub struct AtmosphereState {
    pub atmosphere: Atmosphere,
    pub hour: f32,
    /// With its sun or moon.
    pub day: Option<(Day, LightHandle)>,
    /// For each [`AtmospherePart`], the scene that set it last, unless the game did.
    pub owners: [Option<SceneHandle>; 6],
}

impl Default for AtmosphereState {
    fn default() -> Self {
        Self { atmosphere: Atmosphere::default(), hour: 12.0, day: None, owners: [None; 6] }
    }
}
