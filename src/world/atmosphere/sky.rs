//! The dynamic sky.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Vec2, Vec3};

use crate::Result;
use crate::asset::{Light, setters};
use crate::error::require;
use crate::shader::gpu_struct;

gpu_struct! {
    /// Light is in the sky's own unit.
    pub plain struct SkyRow {
        to_sun: Vec3,
        sun: Vec3,
        sun_disc: Vec3,
        to_moon: Vec3,
        moon: Vec3,
        to_cloud_light: Vec3,
        cloud_light: Vec3,
        ground: Vec3,
        ground_light: Vec3,
        drift: Vec2,
        clouds: f32,
        haze: f32,
    }
    const PLANET_KM: f32 = 6360.0;
    /// The heights over which air and haze thin to 1/e.
    const AIR_KM: f32 = 8.0;
    const HAZE_KM: f32 = 1.2;
    const HAZE_PER_KM: f32 = 0.012;
}

gpu_struct! {
    /// For each kilometre at sea level.
    pub struct ScatteringRow { scattering: Vec3, absorption: Vec3, bounced: f32 }
}

/// Rayleigh's scattering, and the Earth's ozone as if it were mixed with the air.
pub const SCATTERING: ScatteringRow = ScatteringRow {
    scattering: Vec3::new(5.8e-3, 13.6e-3, 33.1e-3),
    absorption: Vec3::new(1.9e-3, 3.3e-3, 0.16e-3),
    bounced: 0.11,
};
/// The eye sees moonlight as blue.
const MOON_COLOR: Vec3 = Vec3::new(0.62, 0.8, 1.15);
const CLOUD_KM: f32 = 2.5;
/// The cells of cloud noise are about this wide.
const CLOUD_CELL_M: f64 = 1900.0;

/// A sky that is worked out from the air, the sun, the moon and one layer of cloud. It takes the environment's place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sky {
    /// The way to it, and its lux above the air.
    sun: (Vec3, f32),
    moon: (Vec3, f32),
    clouds: f32,
    haze: f32,
    ground: Vec3,
    wind_m_per_s: Vec2,
}

impl Sky {
    /// A clear sky. `lux` is the sun's, above the air.
    pub fn new(to_sun: Vec3, lux: f32) -> Self {
        let (ground, wind_m_per_s) = (Vec3::new(0.12, 0.13, 0.09), Vec2::new(12.0, 4.0));
        Self {
            sun: (to_sun.normalize_or_zero(), lux),
            moon: (Vec3::NEG_Y, 0.0),
            clouds: 0.0,
            haze: 1.0,
            ground,
            wind_m_per_s,
        }
    }

    /// With a full moon, and stars to match.
    #[must_use]
    pub fn moon(self, to_moon: Vec3, lux: f32) -> Self {
        Self { moon: (to_moon.normalize_or_zero(), lux), ..self }
    }

    setters! {
        /// From 0 for none to 1 for an overcast.
        clouds: f32,
        /// 1 is a clear day, and 10 a hazy one.
        haze: f32,
        /// The albedo of the land under the horizon.
        ground: Vec3,
        /// How clouds drift along X and Z, on the view's clock.
        wind_m_per_s: Vec2
    }

    /// The sun or the moon, whichever is brighter, as it arrives through this air. The sky adds no light of its own to the world.
    pub fn light(&self) -> Light {
        let (to_light, lux) = self.brighter(0.0);
        Light::sun(-to_light, 1.0 - 0.9 * self.clouds.powi(4)).color(lux)
    }

    /// With its unit in nits, which changes seldom.
    pub(crate) fn row(&self, time_s: f64, has_clouds: bool) -> (SkyRow, f32) {
        let sun_lux = self.sun.1 * if self.sun.0.y < -0.25 { 1e-3 } else { 1.0 };
        let unit_nits = 16f32.powf((sun_lux.max(self.moon.1).max(1e-9) * 1e-3).log(16.0).ceil());
        let ((to_cloud_light, cloud_lux), direct) = (self.brighter(CLOUD_KM), self.light());
        let drift = -self.wind_m_per_s.as_dvec2() * time_s * f64::from(has_clouds && self.clouds > 0.0)
            / CLOUD_CELL_M;
        let row = SkyRow {
            to_sun: self.sun.0,
            sun: Vec3::splat(self.sun.1 / unit_nits),
            // Far less than the real one, which no picture could hold.
            sun_disc: self.transmittance(0.0, self.sun.0.y.max(0.0)) * self.sun.1 * 60.0 / unit_nits,
            to_moon: self.moon.0,
            moon: MOON_COLOR * self.moon.1 / unit_nits,
            to_cloud_light,
            cloud_light: cloud_lux / unit_nits,
            ground: self.ground,
            ground_light: direct.color * direct.intensity * (-direct.direction.y).max(0.0) / (PI * unit_nits),
            drift: (drift % 4096.0).as_vec2(),
            clouds: if has_clouds { self.clouds } else { 0.0 },
            haze: self.haze,
        };
        (row, unit_nits)
    }

    /// The other's light is taken off, so that it is 0 where the two change places.
    fn brighter(&self, height_km: f32) -> (Vec3, Vec3) {
        let [sun, moon] = [(self.sun, Vec3::ONE), (self.moon, MOON_COLOR)].map(|((way, lux), color)| {
            let above_horizon = ((way.y + 0.012 * height_km) * 50.0 + 0.5).clamp(0.0, 1.0);
            (way, self.transmittance(height_km, way.y) * color * lux * above_horizon)
        });
        let [first, second] =
            if sun.1.element_sum() >= moon.1.element_sum() { [sun, moon] } else { [moon, sun] };
        (first.0, first.1 * (1.0 - second.1.element_sum() / first.1.element_sum().max(1e-30)))
    }

    /// As in `atmosphere/scattering.comp`, for a light above the horizon.
    fn transmittance(&self, height_km: f32, cosine: f32) -> Vec3 {
        let depth_km = |scale_km: f32| {
            let level = (FRAC_PI_2 * SkyRow::PLANET_KM / scale_km).sqrt();
            scale_km * level / ((level - 1.0) * cosine.max(0.0) + 1.0) * (-height_km / scale_km).exp()
        };
        let haze = self.haze * SkyRow::HAZE_PER_KM * depth_km(SkyRow::HAZE_KM);
        (-(SCATTERING.scattering + SCATTERING.absorption) * depth_km(SkyRow::AIR_KM) - haze).exp()
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (way, lux) in [self.sun, self.moon] {
            require!(way != Vec3::ZERO, "the sky's sun or moon has no direction");
            require!((0.0..=1e12).contains(&lux), "the sky's sun or moon has {lux} lux");
        }
        require!(
            (0.0..=1.0).contains(&self.clouds),
            "the sky's clouds are {}, not within 0 to 1",
            self.clouds
        );
        require!((0.0..=100.0).contains(&self.haze), "the sky's haze is {}, not within 0 to 100", self.haze);
        require!(
            self.ground.clamp(Vec3::ZERO, Vec3::ONE) == self.ground,
            "the sky's ground is not within 0 to 1"
        );
        require!(self.wind_m_per_s.is_finite(), "the sky's wind is not finite");
        Ok(())
    }
}
