//! The light table, and the one sun that is kept out of it.

use glam::{Vec3, Vec4};
use slotmap::SecondaryMap;

use super::{LightHandle, Table};
use crate::asset::{Bounds, Light, LightKind};
use crate::shader::{gpu_struct, pack_pair, pack_rgb};

/// Suns after the first are point lights this far away, so shaders need no third kind of light.
const SUN_DISTANCE_M: f32 = 1e9;
/// The range of a light that has none. Its square is still a finite float.
const ENDLESS_M: f32 = 1e18;

gpu_struct! {
    pub plain struct LightRow {
        /// Its position, and the inverse square of its range, which is negated for a spot light.
        sphere: [u64; 2],
        candela: u64,
        /// A spot's cone is `saturate(dot(cone, to_light) + cone_offset)^2`.
        cone: Vec3,
        cone_offset: f32,
        padding: [u32; 2],
        /// The centre and radius of a sphere around all that it lights.
        reach: Vec4,
    }
}

impl LightRow {
    fn new(light: &Light) -> Self {
        let (mut position, mut candela, direction) =
            (light.position, light.color * light.intensity, light.direction);
        let mut range = light.range_m.min(ENDLESS_M);
        let (mut spot_scale, mut spot_offset, mut ahead, mut radius) = (0.0, 1.0, 0.0, 1.0);
        match light.kind {
            LightKind::Point => {}
            LightKind::Sun => {
                (position, range) = (-direction * SUN_DISTANCE_M, ENDLESS_M);
                candela = (candela * SUN_DISTANCE_M.powi(2)).min(Vec3::MAX);
            }
            LightKind::Spot { inner_radians, outer_radians } => {
                let (sin, cos) = outer_radians.sin_cos();
                spot_scale = 1.0 / (inner_radians.cos() - cos).max(1e-3);
                spot_offset = -cos * spot_scale;
                // The least sphere around a cone with a round cap, in units of its range.
                (ahead, radius) = match cos {
                    _ if range == ENDLESS_M || cos <= 0.0 => (0.0, 1.0),
                    _ if cos < sin => (cos, sin),
                    _ => (0.5 / cos, 0.5 / cos),
                };
            }
        }
        let reach = (position + direction * ahead * range).extend(radius * range);
        let inverse_range_squared = range.powi(-2).min(f32::MAX) * if spot_scale == 0.0 { 1.0 } else { -1.0 };
        let sphere = [pack_pair(position.x, position.y), pack_pair(position.z, inverse_range_squared)];
        Self {
            sphere,
            candela: pack_rgb(candela),
            cone: -direction * spot_scale,
            cone_offset: spot_offset,
            padding: [0; 2],
            reach,
        }
    }
}

#[derive(Default)]
pub struct Lights {
    /// Every light but the main sun, without gaps.
    pub rows: Table<LightRow>,
    owners: Vec<LightHandle>,
    row_of: SecondaryMap<LightHandle, u32>,
    /// The brightest first.
    suns: Vec<(LightHandle, Light)>,
    /// The rows that have been set since they were last sorted.
    changes: usize,
}

impl Lights {
    /// The brightest sun.
    pub fn sun(&self) -> Option<&Light> {
        self.suns.first().map(|(_, light)| light)
    }

    pub(super) fn set(&mut self, handle: LightHandle, light: Light) {
        self.suns.retain(|sun| sun.0 != handle);
        match light.kind {
            LightKind::Sun => self.suns.push((handle, light)),
            _ => self.set_row(handle, &light),
        }
        self.rank_suns();
    }

    pub(super) fn remove(&mut self, handle: LightHandle) {
        self.suns.retain(|sun| sun.0 != handle);
        self.remove_row(handle);
        self.rank_suns();
    }

    /// Puts neighbours in neighbouring rows, so that the lights of one tile share few words of its mask.
    ///
    /// That is once for as many changes as there are rows, so each change pays for one row.
    pub(super) fn settle(&mut self) {
        if self.changes < self.rows.len().max(1) {
            return;
        }
        self.changes = 0;
        let mut lights: Vec<_> = self.rows.iter().copied().zip(self.owners.iter().copied()).collect();
        cluster(&mut lights);
        for (row, (light, owner)) in (0..).zip(lights) {
            if std::mem::replace(&mut self.owners[row as usize], owner) != owner {
                self.row_of[owner] = row;
                self.rows.set(row, light);
            }
        }
    }

    fn rank_suns(&mut self) {
        let power = |light: &Light| light.color.element_sum() * light.intensity;
        self.suns.sort_by(|one, other| power(&other.1).total_cmp(&power(&one.1)).then(one.0.cmp(&other.0)));
        for rank in 0..self.suns.len() {
            let (handle, light) = self.suns[rank];
            if rank == 0 { self.remove_row(handle) } else { self.set_row(handle, &light) }
        }
    }

    fn set_row(&mut self, handle: LightHandle, light: &Light) {
        let row = self.row_of.get(handle).copied().unwrap_or_else(|| {
            self.row_of.insert(handle, self.owners.len() as u32);
            self.owners.push(handle);
            self.owners.len() as u32 - 1
        });
        self.rows.set(row, LightRow::new(light));
        self.changes += 1;
    }

    fn remove_row(&mut self, handle: LightHandle) {
        let Some(row) = self.row_of.remove(handle) else { return };
        self.owners.swap_remove(row as usize);
        if let Some(&moved) = self.owners.get(row as usize) {
            self.row_of[moved] = row;
            self.rows.set(row, self.rows[self.owners.len()]);
        }
        self.rows.resize(self.owners.len());
    }
}

/// Halves the lights along their longest extent, again and again, down to the 32 of one word.
fn cluster(lights: &mut [(LightRow, LightHandle)]) {
    if lights.len() > 32 {
        let axis =
            Bounds::around(lights.iter().map(|light| light.0.reach.truncate())).half_size().max_position();
        let half = lights.len().div_ceil(64) * 32;
        lights.select_nth_unstable_by(half, |one, other| one.0.reach[axis].total_cmp(&other.0.reach[axis]));
        let (low, high) = lights.split_at_mut(half);
        cluster(low);
        cluster(high);
    }
}
