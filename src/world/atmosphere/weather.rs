//! Rain, as it shows on surfaces.

use crate::Result;
use crate::error::require;
use crate::shader::gpu_struct;

gpu_struct! {
    pub plain struct Rain { wetness: f32, puddles: f32, puddles_per_m: f32 }
}

/// Wets all that [takes it](crate::Material::takes_weather). It knows of no roofs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weather(pub(crate) Rain);

impl Weather {
    /// What faces the sky has this [`wetness`](crate::Material::wetness), a wall half of it, and what faces down none.
    pub fn new(wetness: f32) -> Self {
        Self(Rain { wetness, puddles: 0.0, puddles_per_m: 1.0 })
    }

    /// With about this fraction of level ground under puddles of about this size.
    #[must_use = "it returns the changed value"]
    pub fn puddles(self, fraction: f32, size_m: f32) -> Self {
        Self(Rain { puddles: fraction, puddles_per_m: size_m.recip(), ..self.0 })
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Rain { wetness, puddles, puddles_per_m } = self.0;
        require!(
            [wetness, puddles].iter().all(|it| (0.0..=1.0).contains(it)),
            "the weather's wetness and puddles must be within 0 to 1"
        );
        require!(
            (1e-6..=1e3).contains(&puddles_per_m),
            "the size of puddles must be within 0.001 to 1,000,000 m"
        );
        Ok(())
    }
}
