//! All that sways have in common: their tables, the moment, and where the influence map lies.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DVec2, IVec2, Vec2, Vec3, Vec3Swizzles};

use super::air::Wind;
use super::materials::Materials;
use super::{Features, Scene, Table};
use crate::Settings;
use crate::asset::{Camera, Key, Lens, SwayRow};
use crate::shader::gpu_struct;

/// In this wind, all that it drives has its full amount.
const FULL_M_PER_S: f32 = 12.0;

gpu_struct! {
    /// One moment, as vertices know it.
    pub plain struct Breeze {
        /// As a share of the full one.
        wind: Vec2,
        gusts: f32,
        /// Each of the waves that gusts are made of: its radians a metre along X and Z, and its phase.
        gust_waves: [Vec3; 3],
        /// The share of the clock's period that has passed.
        clock: f32,
        /// The player, or else the eye.
        focus: Vec3,
        /// The camera's, also in a shadow map.
        eye: Vec3,
        up: Vec3,
        orthographic_back: Vec3,
    }
    /// Rates are rounded to whole cycles in this time, so that nothing jumps when the clock wraps.
    const SWAY_PERIOD_S: f32 = 1000.0;
}

impl Breeze {
    /// The same moment, with billboards that face this camera.
    pub fn facing(self, camera: &Camera, player: Option<Vec3>) -> Self {
        let is_orthographic = matches!(camera.lens, Lens::Orthographic { .. });
        Self {
            focus: player.unwrap_or(camera.position),
            eye: camera.position,
            up: camera.rotation * Vec3::Y,
            orthographic_back: camera.rotation * Vec3::Z * f32::from(is_orthographic),
            ..self
        }
    }
}

/// Where the influence map is, and when.
#[derive(Clone, Copy, PartialEq)]
pub struct MapPlace {
    pub first_texel: IVec2,
    pub texels: u32,
    pub texel_m: f32,
    pub time_s: f64,
}

#[derive(Default)]
pub struct Stirring {
    pub rows: Table<SwayRow>,
    pub keys: Table<Key>,
    /// This frame's and the last picture's.
    pub breezes: [Breeze; 2],
    /// This frame's if it has a map, and the last one's if that is to be carried on.
    pub maps: [Option<MapPlace>; 2],
    /// Whose keys the table has, in order.
    keyed: Vec<Arc<[Key]>>,
    yields: bool,
    /// The wind's velocity, and how far it would have carried the air at time 0, had it always been so.
    carriage: Option<[DVec2; 2]>,
}

impl Stirring {
    /// Call when a material that sways has come, changed or gone.
    pub(super) fn list(&mut self, materials: &Materials) {
        let (mut keyed, mut rows) = (Vec::<Arc<[Key]>>::new(), Vec::new());
        self.yields = false;
        for (row, sway) in
            materials.iter().filter_map(|it| Some((it.row as usize, it.material.style.sway.as_ref()?)))
        {
            let keys = sway.keyframes.as_ref().map(|it| &it.keys);
            let others = keyed.iter().take_while(|known| !keys.is_some_and(|keys| Arc::ptr_eq(known, keys)));
            let (count, first_key) =
                others.fold((0, 0), |(count, sum), it| (count + 1, sum + it.len() as u32));
            keyed.extend(keys.filter(|_| count == keyed.len()).cloned());
            rows.resize(rows.len().max(row + 1), SwayRow::default());
            rows[row] = sway.row(first_key);
            self.yields |= sway.yields();
        }
        if !keyed.iter().map(Arc::as_ptr).eq(self.keyed.iter().map(Arc::as_ptr)) {
            (self.keys, self.keyed) = (keyed.concat().into(), keyed);
        }
        self.rows = rows.into();
    }

    fn gust_waves(&mut self, wind: Wind, time_s: f64) -> [Vec3; 3] {
        const WAVES: [DVec2; 3] = [DVec2::new(0.93, 0.37), DVec2::new(-0.41, 0.63), DVec2::new(0.59, -1.51)];
        let velocity = wind.m_per_s.as_dvec2();
        let [before, start] = self.carriage.unwrap_or([velocity, DVec2::ZERO]);
        let start = start + (before - velocity) * time_s;
        self.carriage = Some([velocity, start]);
        WAVES
            .map(|wave| wave * TAU / f64::from(wind.gust_size_m))
            .map(|wave| wave.extend((-wave.dot(start + velocity * time_s)).rem_euclid(TAU)).as_vec3())
    }
}

impl Scene {
    /// Follows changes to sways, to the batches that wear them and to the settings.
    pub(super) fn fit_sways(&mut self, materials_changed: bool) {
        if materials_changed {
            self.stirring.list(&self.materials);
        }
        let is_on = !self.disabled.contains(Features::SWAYS);
        let has_changed = self.instances.fit_reaches(materials_changed || self.lists_are_stale, |key| {
            let sway = self.materials.get(key.material).material.style.sway.as_deref();
            (&self.residency.mesh(key.mesh).layout, sway.filter(|_| is_on))
        });
        self.instances.casters.everywhere += u64::from(has_changed || materials_changed);
    }

    /// Whether the wind moves grass.
    pub fn has_wind(&self) -> bool {
        self.air.wind.is_some_and(|it| it.m_per_s != Vec2::ZERO) && !self.disabled.contains(Features::SWAYS)
    }

    pub(super) fn has_influence(&self, settings: &Settings) -> bool {
        settings.influence_texels > 0 && (self.stirring.yields && settings.sway || self.particles.has_marks())
    }

    /// Whether vertices move with time alone.
    pub(super) fn sways(&self) -> bool {
        self.lists.features.contains(Features::SWAYS)
            || self.ground.exists() && (self.has_wind() || self.stirring.maps[0].is_some())
    }

    /// Works out the frame's moment and the place of its map.
    pub fn plan_stirring(&mut self, camera: &Camera, settings: &Settings) {
        let (time_s, wind) = (self.actors.time_s, self.air.wind.filter(|_| settings.sway));
        self.stirring.breezes[0] = Breeze {
            wind: wind.map_or(Vec2::ZERO, |it| it.m_per_s / FULL_M_PER_S),
            gusts: wind.map_or(0.0, |it| it.gusts),
            gust_waves: wind.map(|it| self.stirring.gust_waves(it, time_s)).unwrap_or_default(),
            clock: (time_s / f64::from(Breeze::SWAY_PERIOD_S)).rem_euclid(1.0) as f32,
            ..Breeze::default()
        }
        .facing(camera, self.player);
        self.stirring.maps[0] = self.has_influence(settings).then(|| {
            let (texels, size_m) = (settings.influence_texels, settings.influence_size_m);
            let (middle, texel_m) = (
                self.player.unwrap_or(camera.position - camera.rotation * Vec3::Z * size_m * 0.4),
                size_m / texels as f32,
            );
            let first_texel = (middle.xz() / texel_m).clamp(Vec2::splat(-1e9), Vec2::splat(1e9)).as_ivec2()
                - texels as i32 / 2;
            MapPlace { first_texel, texels, texel_m, time_s }
        });
    }
}
