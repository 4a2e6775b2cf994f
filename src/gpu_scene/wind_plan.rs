//! The wind and the influence map of one frame.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::materials::Features;
use super::scene::GpuScene;
use super::wind::{MapPlace, WindConstants};
use crate::asset::Camera;
use crate::settings::Settings;

impl GpuScene {
    /// Follows changes to sways, to the batches that wear them and to the settings.
    pub(super) fn fit_sways(&mut self, materials_changed: bool) {
        if materials_changed {
            self.wind.list(&self.materials);
        }
        let is_on = !self.disabled.contains(Features::SWAYS);
        self.instances.fit_reaches(materials_changed || self.lists_are_stale, |key| {
            let sway = self.materials.get(key.material).material.style.sway.as_deref();
            (&self.residency.mesh(key.mesh).layout, sway.filter(|_| is_on))
        });
    }

    /// Whether the wind moves grass.
    pub fn has_wind(&self) -> bool {
        self.atmosphere.wind.is_some_and(|it| it.m_per_s != Vec2::ZERO)
            && !self.disabled.contains(Features::SWAYS)
    }

    pub(super) fn has_influence(&self, settings: &Settings) -> bool {
        settings.influence_texels > 0
            && self.shows(super::shown::Kinds::MARKS)
            && (self.wind.yields && settings.sway || self.particles.has_marks())
    }

    /// Whether vertices move with time alone.
    pub(super) fn sways(&self) -> bool {
        self.lists.features.contains(Features::SWAYS)
            || self.terrain.exists() && (self.has_wind() || self.wind.maps[0].is_some())
    }

    /// Works out the frame's moment and the place of its map.
    pub fn plan_wind(&mut self, camera: &Camera, settings: &Settings) {
        let (time_s, wind) = (self.animation.time_s, self.atmosphere.wind.filter(|_| settings.sway));
        self.wind.winds[0] = WindConstants {
            wind: wind.map_or(Vec2::ZERO, |it| it.m_per_s / WindConstants::FULL_M_PER_S),
            gusts: wind.map_or(0.0, |it| it.gusts),
            gust_waves: wind.map(|it| self.wind.gust_waves(it, time_s)).unwrap_or_default(),
            clock: (time_s / f64::from(WindConstants::SWAY_PERIOD_S)).rem_euclid(1.0) as f32,
            time_s: time_s.rem_euclid(WindConstants::HOOK_PERIOD_S) as f32,
            ..WindConstants::default()
        }
        .facing(camera, self.player);
        self.wind.maps[0] = self.has_influence(settings).then(|| {
            let (texels, size_m) = (settings.influence_texels, settings.influence_size_m);
            let (center, texel_m) = (
                self.player.unwrap_or(camera.position - camera.rotation * Vec3::Z * size_m * 0.4),
                size_m / texels as f32,
            );
            let first_texel = (center.xz() / texel_m).clamp(Vec2::splat(-1e9), Vec2::splat(1e9)).as_ivec2()
                - texels as i32 / 2;
            MapPlace { first_texel, texels, texel_m, time_s }
        });
    }
}
