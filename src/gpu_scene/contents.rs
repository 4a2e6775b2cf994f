//! The kinds of thing in a world that decide which pipelines a frame needs.

use super::materials::Features;
use super::scene::GpuScene;
use super::shown::{Contents, Kinds};

impl GpuScene {
    /// What the world has, and what the game has said that it will have.
    pub fn contents(&self) -> Contents {
        let Self { atmosphere, lights, expected, .. } = self;
        let all = [
            (Kinds::ENVIRONMENT, self.residency.environment.is_some()),
            (Kinds::SKY, atmosphere.sky.is_some()),
            (Kinds::FOG, atmosphere.fog.is_some()),
            (Kinds::FOG_VOLUMES, self.air.has_had_volumes || self.particles.has_fog()),
            (Kinds::PAINTED_SKY, atmosphere.painted_sky.is_some()),
            (Kinds::WEATHER, atmosphere.weather.is_some()),
            (Kinds::ATTENUATION, atmosphere.attenuation.is_some()),
            (Kinds::PROBES, !self.probes.is_empty()),
            (Kinds::AREA_LIGHTS, lights.has_had_areas),
            (Kinds::COOKIES, lights.has_had_cookies),
            (Kinds::MORE_SUNS, lights.has_had_more_suns),
            (Kinds::SHAFTS, lights.has_had_haze),
            (Kinds::TERRAIN, self.terrain.heightfield.is_some()),
            (Kinds::PARTICLES, self.particles.has_types()),
            (Kinds::MARKS, self.wind.yields || self.particles.has_marks()),
        ];
        Contents {
            kinds: all
                .into_iter()
                .filter(|it| it.1)
                .map(|it| it.0)
                .chain([expected.kinds, self.animation.kinds])
                .collect(),
            decals: self.decals.features.into_iter().chain(expected.decals).reduce(Features::union),
        }
    }

    /// Sets what frames draw of it.
    pub fn show(&mut self, contents: Contents) {
        self.lists_are_stale |= self.shown.decals != contents.decals;
        let has_changed = std::mem::replace(&mut self.shown, contents) != contents;
        self.note_light(has_changed);
    }

    /// Whether new decals have given surfaces other features, whose pipelines are not ready. The picture would lack those surfaces.
    pub fn waits_for_decals_since(&self, before: Contents) -> bool {
        before.decals != self.shown.decals && self.waiting.iter().any(|it| it.contains(Features::LENT_LOBES))
    }

    /// Whether frames draw a kind of thing, which they do once it has its pipelines.
    pub fn shows(&self, kind: Kinds) -> bool {
        self.shown.kinds.contains(kind)
    }
}
