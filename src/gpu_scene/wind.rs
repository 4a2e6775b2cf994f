//! All that sways have in common: their tables, the moment, and where the influence map lies.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DVec2, IVec2, Vec2, Vec3};

use super::materials::MaterialTables;
use super::table::Table;
use crate::asset::{Camera, Key, Lens, SwayRow};
use crate::shader::gpu_struct;
use crate::world::atmosphere::Wind;

gpu_struct! {
    /// One moment, as vertices know it.
    pub plain struct WindConstants {
        /// As a fraction of the full one.
        wind: Vec2,
        gusts: f32,
        /// Each of the waves that gusts are made of: its radians a metre along X and Z, and its phase.
        gust_waves: [Vec3; 3],
        /// The fraction of the clock's period that has passed.
        clock: f32,
        /// For custom materials.
        time_s: f32,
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

impl WindConstants {
    /// In this wind, all that it drives has its full amount.
    pub const FULL_M_PER_S: f32 = 12.0;
    /// As in a custom material's fragments.
    pub const HOOK_PERIOD_S: f64 = 3600.0;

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
pub struct WindState {
    pub rows: Table<SwayRow>,
    pub keys: Table<Key>,
    /// This frame's and the last picture's.
    pub winds: [WindConstants; 2],
    /// This frame's if it has a map, and the last one's if that is to be carried on.
    pub maps: [Option<MapPlace>; 2],
    /// Whose keys the table has, in order.
    keyed: Vec<Arc<[Key]>>,
    pub(super) yields: bool,
    /// The wind's velocity, and how far it would have carried the air at time 0, had it always been so.
    carriage: Option<[DVec2; 2]>,
}

impl WindState {
    /// Call when a material that sways has come, changed or gone.
    pub(super) fn list(&mut self, materials: &MaterialTables) {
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

    pub(super) fn gust_waves(&mut self, wind: Wind, time_s: f64) -> [Vec3; 3] {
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
