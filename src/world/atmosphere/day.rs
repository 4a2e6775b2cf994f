//! Keyframes of the time of day.

use glam::{FloatExt, Quat, Vec3};

use super::fog::{Fog, FogRow};
use super::sky::Sky;
use crate::Result;
use crate::asset::{Light, setters};
use crate::error::require;

/// How the day is at one hour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    hour: f32,
    sun_lux: f32,
    moon_lux: f32,
    tint: Vec3,
    clouds: f32,
    haze: f32,
    fog: Option<Fog>,
    exposure_stops: f32,
}

impl Moment {
    /// A clear one, at an hour from 0 to 24, with a sun of 10 lux and a moon of 0.02.
    pub fn new(hour: f32) -> Self {
        Self {
            hour,
            sun_lux: 10.0,
            moon_lux: 0.02,
            tint: Vec3::ONE,
            clouds: 0.0,
            haze: 1.0,
            fog: None,
            exposure_stops: 0.0,
        }
    }

    /// With fog.
    #[must_use]
    pub fn fog(self, fog: Fog) -> Self {
        Self { fog: Some(fog), ..self }
    }

    setters! {
        /// Above the air, which reddens and dims it by itself.
        sun_lux: f32,
        /// The same for the moon.
        moon_lux: f32,
        /// Multiplies the direct light of either.
        tint: Vec3,
        /// See [`Sky::clouds`].
        clouds: f32,
        /// See [`Sky::haze`].
        haze: f32,
        /// Added to the view's exposure, so that night can stay dark.
        exposure_stops: f32
    }
}

/// The course of the sun and the moon, and keyframes that are mixed around the clock.
///
/// It is an equinox. The sun rises at 6 toward +X, north is -Z, and the moon is opposite the sun.
#[derive(Clone, Debug, PartialEq)]
pub struct Day {
    latitude_degrees: f32,
    heading_degrees: f32,
    moments: Vec<Moment>,
}

/// What a day gives the world at one hour.
pub struct Daylight {
    pub sky: Sky,
    pub light: Light,
    pub fog: Option<Fog>,
    pub exposure_stops: f32,
}

impl Day {
    /// At 45° north. It needs at least one moment.
    pub fn new(moments: impl IntoIterator<Item = Moment>) -> Self {
        Self { latitude_degrees: 45.0, heading_degrees: 0.0, moments: moments.into_iter().collect() }
    }

    setters! {
        /// How far from overhead the sun is at noon.
        latitude_degrees: f32,
        /// Turns its course about +Y.
        heading_degrees: f32
    }

    pub(crate) fn at(&self, hour: f32) -> Daylight {
        let since = |moment: &Moment| (hour - moment.hour).rem_euclid(24.0);
        let by_age = |one: &&Moment, other: &&Moment| since(one).total_cmp(&since(other));
        let [from, to] = [self.moments.iter().min_by(by_age), self.moments.iter().max_by(by_age)]
            .map(|moment| moment.copied().unwrap_or(Moment::new(hour)));
        let fraction = since(&from) / (since(&from) + 24.0 - since(&to)).max(1e-6);
        let mix = |value: fn(&Moment) -> f32| {
            value(&from)
                .lerp(value(&to), fraction)
                .max(value(&from).min(value(&to)))
                .min(value(&from).max(value(&to)))
        };

        let course = Quat::from_rotation_y(self.heading_degrees.to_radians())
            * Quat::from_rotation_x(self.latitude_degrees.to_radians());
        let to_sun = course * Quat::from_rotation_z(((hour - 6.0) * 15.0).to_radians()) * Vec3::X;
        let sky = Sky::new(to_sun, mix(|it| it.sun_lux)).moon(-to_sun, mix(|it| it.moon_lux));
        let sky = sky.clouds(mix(|it| it.clouds)).haze(mix(|it| it.haze));
        // Where only one has fog, it thins out.
        let thinned = |fog: Fog| Fog(FogRow { density: 0.0, height_density: 0.0, contrast: 0.0, ..fog.0 });
        let fogs = from.fog.or(to.fog.map(thinned)).zip(to.fog.or(from.fog.map(thinned)));
        Daylight {
            light: sky.light().color(sky.light().color * from.tint.lerp(to.tint, fraction)),
            sky,
            fog: fogs.map(|(from, to)| from.lerp(to, fraction)),
            exposure_stops: mix(|it| it.exposure_stops),
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!(!self.moments.is_empty(), "a day needs at least one moment");
        require!(
            self.latitude_degrees.abs() <= 90.0 && self.heading_degrees.is_finite(),
            "a day's latitude or heading is out of range"
        );
        for (index, it) in self.moments.iter().enumerate() {
            require!((0.0..=24.0).contains(&it.hour), "a moment's hour is {}, not within 0 to 24", it.hour);
            require!(
                self.moments[..index].iter().all(|other| other.hour % 24.0 != it.hour % 24.0),
                "two moments have the hour {}",
                it.hour
            );
            require!(it.exposure_stops.abs() <= 32.0, "a moment's exposure is beyond 32 stops");
            Sky::new(Vec3::Y, it.sun_lux)
                .moon(Vec3::Y, it.moon_lux)
                .clouds(it.clouds)
                .haze(it.haze)
                .check()?;
            Light::sun(Vec3::Y, 1e12).color(it.tint).check()?;
            it.fog.iter().try_for_each(Fog::check)?;
        }
        Ok(())
    }
}
