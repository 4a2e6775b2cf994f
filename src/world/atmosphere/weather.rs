//! Rain, as it shows on surfaces.

use crate::Result;
use crate::asset::setters;
use crate::error::require;
use crate::shader::gpu_struct;

/// Puddles take this many times as long as a film of water, to come and to go.
const PUDDLE_LAG: f32 = 4.0;

gpu_struct! {
    pub plain struct Rain { wetness: f32, puddles: f32, puddles_per_m: f32 }
}

/// Wets all that [takes it](crate::Material::takes_weather) and has no roof over it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("rain"))]
pub struct Weather {
    rain: Rain,
    /// The latest are last.
    showers: [Option<[f64; 2]>; Self::MAX_SHOWERS],
    soak_s: f32,
    dry_s: f32,
}

impl Weather {
    pub(crate) const MAX_SHOWERS: usize = 4;

    /// What faces the sky has this [`wetness`](crate::Material::wetness), a wall half of it, and what faces down none.
    pub fn new(wetness: f32) -> Self {
        let rain = Rain { wetness, puddles: 0.0, puddles_per_m: 1.0 };
        Self { rain, showers: [None; Self::MAX_SHOWERS], soak_s: 10.0, dry_s: 60.0 }
    }

    /// With about this fraction of level ground under puddles of about this size.
    #[must_use = "it returns the changed value"]
    pub fn puddles(self, fraction: f32, size_m: f32) -> Self {
        Self { rain: Rain { puddles: fraction, puddles_per_m: size_m.recip(), ..self.rain }, ..self }
    }

    /// Adds a shower between two times on the view's clock, of which the second may be infinite. The last four count. With any, things
    /// begin dry, soak while it rains, and dry again afterwards.
    #[must_use = "it returns the changed value"]
    pub fn shower_s(mut self, from: f64, to: f64) -> Self {
        self.showers.rotate_left(1);
        self.showers[Self::MAX_SHOWERS - 1] = Some([from, to]);
        self
    }

    setters! {
        /// In this time a shower takes a surface 63% of the way to its whole wetness. It is 10 s unless set.
        soak_s: f32,
        /// In this time a surface loses 63% of its wetness. It is 60 s unless set. Puddles take four times as long, both ways.
        dry_s: f32
    }

    pub(crate) fn has_showers(&self) -> bool {
        self.showers.iter().any(Option::is_some)
    }

    pub(crate) fn at(&self, time_s: f64) -> Rain {
        let [film, puddles] = [1.0, PUDDLE_LAG].map(|lag| self.soaked(time_s, lag));
        Rain { wetness: self.rain.wetness * film, puddles: self.rain.puddles * puddles, ..self.rain }
    }

    /// From 0 to 1. It is in closed form, so it depends neither on the frame rate nor on earlier frames.
    fn soaked(&self, time_s: f64, lag: f32) -> f32 {
        let left = |span_s: f64, constant_s: f32| (-span_s as f32 / (constant_s * lag)).exp();
        let (mut soaked, mut since_s) = (f32::from(!self.has_showers()), None);
        for &[from, to] in self.showers.iter().flatten().filter(|it| it[0] < time_s) {
            soaked *= since_s.map_or(1.0, |since_s| left(from - since_s, self.dry_s));
            soaked = 1.0 - (1.0 - soaked) * left(to.min(time_s) - from, self.soak_s);
            since_s = Some(to.min(time_s));
        }
        soaked * since_s.map_or(1.0, |since_s| left(time_s - since_s, self.dry_s))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Rain { wetness, puddles, puddles_per_m } = self.rain;
        require!(
            [wetness, puddles].iter().all(|it| (0.0..=1.0).contains(it)),
            "the weather's wetness and puddles must be within 0 to 1"
        );
        require!(
            (1e-6..=1e3).contains(&puddles_per_m),
            "the size of puddles must be within 0.001 to 1,000,000 m"
        );
        require!(
            [self.soak_s, self.dry_s].iter().all(|it| (1e-3..=1e9).contains(it)),
            "the times to soak and to dry must be within 0.001 to 1e9 s"
        );
        let showers = || self.showers.iter().flatten();
        require!(
            showers().flatten().is_sorted() && showers().all(|it| it[0].is_finite()),
            "showers must begin at finite times, end no sooner, and follow one another"
        );
        Ok(())
    }
}
