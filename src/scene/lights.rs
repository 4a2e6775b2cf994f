//! The light table, and the one sun that is kept out of it.

use glam::{Vec3, Vec4};
use slotmap::SecondaryMap;

use super::{LightHandle, Table};
use crate::asset::{Light, LightKind};
use crate::shader::gpu_struct;

/// Suns after the first are point lights this far away, so shaders need no third kind of light.
const SUN_DISTANCE_M: f32 = 1e9;
/// The range of a light that has none. Its square is still a finite float.
const ENDLESS_M: f32 = 1e18;

gpu_struct! {
    pub plain struct LightRow {
        position: Vec3,
        inverse_range_squared: f32,
        candela: Vec3,
        /// A spot's cone is `saturate(cos * spot_scale + spot_offset)^2`. The scale is 0 for other lights.
        spot_scale: f32,
        direction: Vec3,
        spot_offset: f32,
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
        let inverse_range_squared = range.powi(-2).min(f32::MAX);
        Self { position, inverse_range_squared, candela, spot_scale, direction, spot_offset, reach }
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
