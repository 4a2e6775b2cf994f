//! The wind.

use glam::Vec2;

use crate::Result;
use crate::error::require;

/// It moves grass, and all that has a [`Sway`](crate::Sway).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wind {
    pub(crate) m_per_s: Vec2,
    pub(crate) gusts: f32,
    pub(crate) gust_size_m: f32,
}

impl Wind {
    /// With this mean velocity along X and Z. Gusts of about 20 m change it by half.
    pub fn new(m_per_s: Vec2) -> Self {
        Self { m_per_s, gusts: 0.5, gust_size_m: 20.0 }
    }

    /// With gusts that raise and lower it by up to this fraction. They travel with it, about this far apart.
    #[must_use = "it returns the changed value"]
    pub fn gusts(self, fraction: f32, size_m: f32) -> Self {
        Self { gusts: fraction, gust_size_m: size_m, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!(self.m_per_s.length() <= 1e3, "the wind's speed must be at most 1,000 m/s");
        require!(
            (0.0..=1.0).contains(&self.gusts) && (1e-3..=1e6).contains(&self.gust_size_m),
            "gusts have a share from 0 to 1, and a size from 0.001 to 1,000,000 m"
        );
        Ok(())
    }
}
