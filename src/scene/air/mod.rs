//! What fills the space between things: fog, the sky, global attenuation, rain, wind, and the day that changes them.

mod day;
mod fog;
mod sky;
mod weather;
mod wind;

pub use day::{Day, Moment};
pub use fog::{Fog, FogRow};
pub use sky::{AIR, AirRow, Sky, SkyRow};
pub use weather::{Rain, Weather};
pub use wind::Wind;

use super::changes::Change;
use super::{LightHandle, SceneHandle, World};
use crate::Result;
use crate::asset::setters;
use crate::error::require;

/// Ambient light fades where no direct light reaches, so that a dungeon can be pitch dark beyond its lamps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attenuation {
    pub(crate) full_lux: f32,
    pub(crate) least: f32,
}

impl Attenuation {
    /// A point has all its ambient light if suns and lamps give it this much, whichever way it faces and whatever shadows it.
    pub fn new(full_lux: f32) -> Self {
        Self { full_lux, least: 0.0 }
    }

    setters! {
        /// The share that is left where they give none.
        least: f32
    }
}

/// The game and the renderer each have a copy.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Air {
    pub fog: Option<Fog>,
    pub sky: Option<Sky>,
    pub attenuation: Option<Attenuation>,
    pub weather: Option<Weather>,
    pub wind: Option<Wind>,
    pub exposure_stops: f32,
}

/// What a scene file or the game can set by itself.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Day,
    Fog,
    Sky,
    Weather,
    Wind,
    Attenuation,
}

/// The game's side.
pub(super) struct Climate {
    pub air: Air,
    pub hour: f32,
    /// With its sun or moon.
    day: Option<(Day, LightHandle)>,
    /// For each [`Part`], the scene that set it last, unless the game did.
    pub owners: [Option<SceneHandle>; 6],
}

impl Default for Climate {
    fn default() -> Self {
        Self { air: Air::default(), hour: 12.0, day: None, owners: [None; 6] }
    }
}

impl World {
    /// Sets the fog. A world has none until then.
    pub fn set_fog(&mut self, fog: Option<Fog>) -> Result<()> {
        fog.iter()
            .try_for_each(Fog::check)
            .map(|()| self.set_part(Part::Fog, Air { fog, ..self.climate.air }))
    }

    /// Sets a dynamic sky, which takes the environment's place. Add its [`light`](Sky::light) for a sun that matches.
    pub fn set_sky(&mut self, sky: Option<Sky>) -> Result<()> {
        sky.iter()
            .try_for_each(Sky::check)
            .map(|()| self.set_part(Part::Sky, Air { sky, ..self.climate.air }))
    }

    /// Sets the weather. To let rain come and go with no change of pipelines, keep one whose wetness is 0.
    pub fn set_weather(&mut self, weather: Option<Weather>) -> Result<()> {
        weather
            .iter()
            .try_for_each(Weather::check)
            .map(|()| self.set_part(Part::Weather, Air { weather, ..self.climate.air }))
    }

    /// Sets the wind. It may change in every tick.
    pub fn set_wind(&mut self, wind: Option<Wind>) -> Result<()> {
        wind.iter()
            .try_for_each(Wind::check)
            .map(|()| self.set_part(Part::Wind, Air { wind, ..self.climate.air }))
    }

    /// Sets global attenuation.
    pub fn set_attenuation(&mut self, attenuation: Option<Attenuation>) -> Result<()> {
        let is_sound =
            |it: Attenuation| (1e-12..1e12).contains(&it.full_lux) && (0.0..=1.0).contains(&it.least);
        require!(
            attenuation.is_none_or(is_sound),
            "attenuation needs lux above 0, and a least share from 0 to 1"
        );
        self.set_part(Part::Attenuation, Air { attenuation, ..self.climate.air });
        Ok(())
    }

    /// Lets the time of day drive a sun of its own, the sky, the fog and the exposure. `None` takes all four away.
    pub fn set_day(&mut self, day: Option<Day>) -> Result<()> {
        day.iter().try_for_each(Day::check)?;
        self.climate.owners[Part::Day as usize] = None;
        if let Some((_, light)) = self.climate.day.take() {
            self.remove_light(light)?;
            self.set_air(Air { fog: None, sky: None, exposure_stops: 0.0, ..self.climate.air });
        }
        if let Some(day) = day {
            let light = self.add_light(day.at(self.climate.hour).light)?;
            self.climate.day = Some((day, light));
        }
        self.set_time_of_day(self.climate.hour)
    }

    /// Sets the hour for grades and for the [`Day`]. It wraps at 24, and is noon until then.
    pub fn set_time_of_day(&mut self, hour: f32) -> Result<()> {
        require!(hour.is_finite(), "the time of day is not finite");
        self.climate.hour = hour.rem_euclid(24.0);
        self.changes.push(Change::TimeOfDay(self.climate.hour));
        if let Some((now, light)) =
            self.climate.day.as_ref().map(|(day, light)| (day.at(self.climate.hour), *light))
        {
            self.set_light(light, now.light)?;
            self.set_air(Air {
                fog: now.fog,
                sky: Some(now.sky),
                exposure_stops: now.exposure_stops,
                ..self.climate.air
            });
        }
        Ok(())
    }

    /// The hour, from 0 to 24. It is 12 until it is set.
    pub fn time_of_day(&self) -> f32 {
        self.climate.hour
    }

    /// Takes away the parts that a scene was the last to set.
    pub(super) fn clear_air(&mut self, scene: SceneHandle) -> Result<()> {
        let [day, fog, sky, weather, wind, attenuation] = self.climate.owners.map(|it| it == Some(scene));
        day.then(|| self.set_day(None)).transpose()?;
        fog.then(|| self.set_fog(None)).transpose()?;
        sky.then(|| self.set_sky(None)).transpose()?;
        weather.then(|| self.set_weather(None)).transpose()?;
        wind.then(|| self.set_wind(None)).transpose()?;
        attenuation.then(|| self.set_attenuation(None)).transpose().map(drop)
    }

    fn set_part(&mut self, part: Part, air: Air) {
        self.climate.owners[part as usize] = None;
        self.set_air(air);
    }

    fn set_air(&mut self, air: Air) {
        if std::mem::replace(&mut self.climate.air, air) != air {
            self.changes.push(Change::Air(air.into()));
        }
    }
}
