//! The game's calls that change the atmosphere.

use crate::Result;
use crate::error::require;
use crate::world::atmosphere::{
    Atmosphere, AtmospherePart, Attenuation, Day, Fog, FogVolume, PaintedSky, Sky, Weather, Wind,
};
use crate::world::change::Change;
use crate::world::handles::{FogVolumeHandle, SceneHandle};
use crate::world::state::World;

impl World {
    /// Sets the fog. A world has none until then.
    pub fn set_fog(&mut self, fog: Option<Fog>) -> Result<()> {
        fog.iter()
            .try_for_each(Fog::check)
            .map(|()| self.set_part(AtmospherePart::Fog, Atmosphere { fog, ..self.atmosphere.atmosphere }))
    }

    /// Adds a fog volume. A view shows the 256 nearest that it sees. The first changes the world's pipelines.
    pub fn add_fog_volume(&mut self, volume: FogVolume) -> Result<FogVolumeHandle> {
        volume.check()?;
        let handle = self.fog_volumes.add(());
        self.set_fog_volume(handle, volume).map(|()| handle)
    }

    /// Replaces a fog volume.
    pub fn set_fog_volume(&mut self, handle: FogVolumeHandle, volume: FogVolume) -> Result<()> {
        volume.check().and(self.fog_volumes.get(handle))?;
        self.changes.push(Change::FogVolume(handle, Some(volume.into())));
        Ok(())
    }

    /// Removes a fog volume.
    pub fn remove_fog_volume(&mut self, volume: FogVolumeHandle) -> Result<()> {
        self.fog_volumes.remove(volume).map(|()| self.changes.push(Change::FogVolume(volume, None)))
    }

    /// Sets a painted sky, which shows in place of the environment or the dynamic sky.
    pub fn set_painted_sky(&mut self, painted_sky: Option<PaintedSky>) -> Result<()> {
        let textures = |sky: Option<PaintedSky>| sky.into_iter().flat_map(PaintedSky::textures);
        painted_sky.iter().try_for_each(PaintedSky::check)?;
        textures(painted_sky).try_for_each(|texture| self.textures.get(texture).map(drop))?;
        textures(painted_sky).for_each(|texture| self.textures.hold(texture));
        textures(self.atmosphere.atmosphere.painted_sky).for_each(|texture| self.textures.release(texture));
        self.set_atmosphere(Atmosphere { painted_sky, ..self.atmosphere.atmosphere });
        Ok(())
    }

    /// Sets a dynamic sky, which takes the environment's place. Add its [`light`](Sky::light) for a sun that matches.
    pub fn set_sky(&mut self, sky: Option<Sky>) -> Result<()> {
        sky.iter()
            .try_for_each(Sky::check)
            .map(|()| self.set_part(AtmospherePart::Sky, Atmosphere { sky, ..self.atmosphere.atmosphere }))
    }

    /// Sets the weather. To let rain come and go with no change of pipelines, keep one whose wetness is 0.
    pub fn set_weather(&mut self, weather: Option<Weather>) -> Result<()> {
        weather.iter().try_for_each(Weather::check).map(|()| {
            self.set_part(AtmospherePart::Weather, Atmosphere { weather, ..self.atmosphere.atmosphere })
        })
    }

    /// Sets the wind. It may change in every tick.
    pub fn set_wind(&mut self, wind: Option<Wind>) -> Result<()> {
        wind.iter()
            .try_for_each(Wind::check)
            .map(|()| self.set_part(AtmospherePart::Wind, Atmosphere { wind, ..self.atmosphere.atmosphere }))
    }

    /// Sets global attenuation.
    pub fn set_attenuation(&mut self, attenuation: Option<Attenuation>) -> Result<()> {
        let is_sound =
            |it: Attenuation| (1e-12..1e12).contains(&it.full_lux) && (0.0..=1.0).contains(&it.least);
        require!(
            attenuation.is_none_or(is_sound),
            "attenuation needs lux above 0, and a least share from 0 to 1"
        );
        self.set_part(AtmospherePart::Attenuation, Atmosphere { attenuation, ..self.atmosphere.atmosphere });
        Ok(())
    }

    /// Lets the time of day drive a sun of its own, the sky, the fog and the exposure. `None` takes all four away.
    pub fn set_day(&mut self, day: Option<Day>) -> Result<()> {
        day.iter().try_for_each(Day::check)?;
        self.atmosphere.owners[AtmospherePart::Day as usize] = None;
        if let Some((_, light)) = self.atmosphere.day.take() {
            self.remove_light(light)?;
            self.set_atmosphere(Atmosphere {
                fog: None,
                sky: None,
                exposure_stops: 0.0,
                ..self.atmosphere.atmosphere
            });
        }
        if let Some(day) = day {
            let light = self.add_light(day.at(self.atmosphere.hour).light)?;
            self.atmosphere.day = Some((day, light));
        }
        self.set_time_of_day(self.atmosphere.hour)
    }

    /// Sets the hour for grades and for the [`Day`]. It wraps at 24, and is noon until then.
    pub fn set_time_of_day(&mut self, hour: f32) -> Result<()> {
        require!(hour.is_finite(), "the time of day is not finite");
        self.atmosphere.hour = hour.rem_euclid(24.0);
        self.changes.push(Change::TimeOfDay(self.atmosphere.hour));
        if let Some((now, light)) =
            self.atmosphere.day.as_ref().map(|(day, light)| (day.at(self.atmosphere.hour), *light))
        {
            self.set_light(light, now.light)?;
            self.set_atmosphere(Atmosphere {
                fog: now.fog,
                sky: Some(now.sky),
                exposure_stops: now.exposure_stops,
                ..self.atmosphere.atmosphere
            });
        }
        Ok(())
    }

    /// The hour, from 0 to 24. It is 12 until it is set.
    pub fn time_of_day(&self) -> f32 {
        self.atmosphere.hour
    }

    /// Takes away the parts that a scene was the last to set.
    pub(crate) fn clear_atmosphere(&mut self, scene: SceneHandle) -> Result<()> {
        let [day, fog, sky, weather, wind, attenuation] = self.atmosphere.owners.map(|it| it == Some(scene));
        day.then(|| self.set_day(None)).transpose()?;
        fog.then(|| self.set_fog(None)).transpose()?;
        sky.then(|| self.set_sky(None)).transpose()?;
        weather.then(|| self.set_weather(None)).transpose()?;
        wind.then(|| self.set_wind(None)).transpose()?;
        attenuation.then(|| self.set_attenuation(None)).transpose().map(drop)
    }

    fn set_part(&mut self, part: AtmospherePart, atmosphere: Atmosphere) {
        self.atmosphere.owners[part as usize] = None;
        self.set_atmosphere(atmosphere);
    }

    fn set_atmosphere(&mut self, atmosphere: Atmosphere) {
        if std::mem::replace(&mut self.atmosphere.atmosphere, atmosphere) != atmosphere {
            self.changes.push(Change::Atmosphere(atmosphere.into()));
        }
    }
}
