//! The light table, and the one sun that is kept out of it.

use std::f32::consts::PI;

use glam::{Vec2, Vec3, Vec4};
use slotmap::{Key, KeyData, SecondaryMap};

use super::table::Table;
use super::textures::Textures;
use crate::Result;
use crate::asset::{Bounds, Light, LightKind, LightShape, TextureHandle};
use crate::gpu::{SamplerDesc, vk};
use crate::shader::{HookList, gpu_struct, pack_pair, pack_rgb};
use crate::world::LightHandle;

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
        /// Its row among the shadows of local lights, or `FIRST_SUN` plus its rank among the suns that cast.
        shadow: u32,
        shape: u32,
        /// The centre and radius of a sphere around all that it lights.
        reach: Vec4,
        /// Its light at its range.
        outer_candela: u64,
        inverse_range: f32,
        haze: f32,
        /// The frame of its shape and of its cookie.
        right: Vec3,
        inverse_area: f32,
        down: Vec3,
        cookie: u32,
        half_size: Vec2,
        /// The cookie's coordinates for each unit of slope from the axis, or 0 if it wraps all round.
        cookie_zoom: f32,
        /// Its custom shader's number among the hooks, or 0.
        hook: u32,
        hook_values: [f32; 4],
    }
    const NO_SHADOW: u32 = u32::MAX;
    const FIRST_SUN: u32 = 1 << 31;
    const NO_COOKIE: u32 = u32::MAX;
    const POINT: u32 = 0;
    const SPHERE: u32 = 1;
    const TUBE: u32 = 2;
    const RECTANGLE: u32 = 3;
}

impl LightRow {
    /// A box around all that it lights.
    pub fn bounds(&self) -> Bounds {
        let center = self.reach.truncate();
        Bounds { min: center, max: center }.grown(self.reach.w)
    }

    /// Whether it has what the light grid cannot show.
    pub fn is_exact(&self) -> bool {
        self.shadow != Self::NO_SHADOW || self.cookie != Self::NO_COOKIE || self.hook != 0
    }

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
        let (half_size, [right, down]) = (light.half_size(), light.frame());
        let (shape, area) = match light.shape {
            LightShape::Point => (Self::POINT, 1.0),
            LightShape::Sphere { radius } => (Self::SPHERE, PI * radius * radius),
            LightShape::Tube { half_length, radius } => {
                (Self::TUBE, radius * (4.0 * half_length + PI * radius))
            }
            LightShape::Rectangle { half_size } => (Self::RECTANGLE, 4.0 * half_size.element_product()),
        };
        let outer_color = light.outer_color.filter(|_| light.kind != LightKind::Sun);
        Self {
            sphere,
            candela: pack_rgb(candela),
            cone: -direction * spot_scale,
            cone_offset: spot_offset,
            shadow: Self::NO_SHADOW,
            cookie: Self::NO_COOKIE,
            cookie_zoom: light.narrow_cone().map_or(0.0, |slope| 0.5 / slope),
            shape,
            reach,
            outer_candela: pack_rgb(outer_color.map_or(candela, |color| color * light.intensity)),
            inverse_range: range.recip().min(f32::MAX),
            haze: light.haze_per_m,
            right,
            inverse_area: f32::recip(area),
            down,
            half_size,
            ..Self::default()
        }
    }
}

#[derive(Default)]
pub struct LightTable {
    /// Every light but the main sun, without gaps.
    pub rows: Table<LightRow>,
    owners: Vec<LightHandle>,
    row_of: SecondaryMap<LightHandle, u32>,
    /// The brightest first.
    suns: Vec<(LightHandle, Light)>,
    /// The rows that have been set since they were last sorted.
    changes: usize,
    /// Those of the rows, as the game set them.
    all: SecondaryMap<LightHandle, Light>,
    /// Those that flicker, with the factor that each has in its row.
    wavering: SecondaryMap<LightHandle, f32>,
    /// Whether any has ever had a shape or two colours. Going back would cost a change of pipelines.
    pub has_had_areas: bool,
    /// The same for a cookie, and for a second sun.
    pub has_had_cookies: bool,
    pub has_had_more_suns: bool,
    pub has_had_haze: bool,
    /// What a shader samples for the brightest sun's cookie.
    pub sun_cookie: Option<u32>,
    /// The custom shaders that any has had.
    pub hooks: HookList,
}

impl LightTable {
    /// The brightest sun.
    pub fn sun(&self) -> Option<&Light> {
        self.suns.first().map(|(_, light)| light)
    }

    /// The brightest first.
    pub fn suns(&self) -> &[(LightHandle, Light)] {
        &self.suns
    }

    /// The number of a light's custom shader, and its values.
    pub fn hook_of(&self, light: &Light) -> (u32, Vec4) {
        light.custom.map(|(shader, values)| (self.hooks.find(shader), values)).unwrap_or_default()
    }

    pub fn has_environment_sun(&self) -> bool {
        self.suns.iter().any(|sun| sun.0 == environment_sun())
    }

    /// Says whether that is a change.
    pub(super) fn set_environment_sun(&mut self, sun: Option<Light>) -> bool {
        let is_other = self.get(environment_sun()) != sun;
        match sun {
            _ if !is_other => {}
            Some(sun) => self.set(environment_sun(), sun),
            None => self.remove(environment_sun()),
        }
        is_other
    }

    /// A light shines without its cookie until that has arrived.
    pub(super) fn resolve_cookies(&mut self, textures: &Textures) -> Result<()> {
        use vk::SamplerAddressMode as Wrap;
        let sampled = |cookie: Option<TextureHandle>, wrap| {
            cookie.map_or(Ok(None), |it| textures.arrived(it, SamplerDesc { wrap, ..SamplerDesc::CLAMP }))
        };
        self.sun_cookie = sampled(self.sun().and_then(|sun| sun.cookie), [Wrap::REPEAT; 2])?;
        for row in 0..if self.has_had_cookies { self.owners.len() } else { 0 } {
            let (handle, light) = (self.owners[row], &self.all[self.owners[row]]);
            if light.cookie.is_none() {
                continue;
            }
            let across = if light.narrow_cone().is_some() { Wrap::CLAMP_TO_EDGE } else { Wrap::REPEAT };
            let cookie = sampled(
                light.cookie.filter(|_| light.kind != LightKind::Sun),
                [across, Wrap::CLAMP_TO_EDGE],
            )?;
            self.amend(handle, |row| row.cookie = cookie.unwrap_or(LightRow::NO_COOKIE));
        }
        Ok(())
    }

    pub(super) fn get(&self, handle: LightHandle) -> Option<Light> {
        self.all
            .get(handle)
            .or_else(|| self.suns.iter().find(|sun| sun.0 == handle).map(|sun| &sun.1))
            .copied()
    }

    /// Each row's light.
    pub fn iter(&self) -> impl Iterator<Item = (LightHandle, &Light, &LightRow)> {
        self.owners.iter().zip(self.rows.iter()).map(|(&handle, row)| (handle, &self.all[handle], row))
    }

    /// The rows for a view of some layers, in which the other lights are dark and reach nothing. `None` if it sees them all.
    pub fn rows_seen_by(&self, layers: u32) -> Option<Vec<LightRow>> {
        let is_seen = |light: &Light| light.layers & layers != 0;
        let seen = |(_, light, row): (_, &Light, &LightRow)| match is_seen(light) {
            true => *row,
            false => {
                LightRow { candela: 0, outer_candela: 0, reach: row.reach.truncate().extend(0.0), ..*row }
            }
        };
        (!self.all.values().all(is_seen)).then(|| self.iter().map(seen).collect())
    }

    /// Whether any shines through one of these.
    pub(super) fn has_cookie_among(&self, textures: &[TextureHandle]) -> bool {
        let mut all = self.all.values().chain(self.suns.iter().map(|sun| &sun.1));
        self.has_had_cookies
            && !textures.is_empty()
            && all.any(|light| light.cookie.is_some_and(|it| textures.contains(&it)))
    }

    /// Changes the row of a light that may be gone. The change lasts until the game sets that light again.
    pub fn amend(&mut self, handle: LightHandle, change: impl FnOnce(&mut LightRow)) {
        let Some(&index) = self.row_of.get(handle) else { return };
        let mut row = self.rows[index as usize];
        change(&mut row);
        if row != self.rows[index as usize] {
            self.rows.set(index, row);
        }
    }

    /// Brings flickering lights to a time, or with `None` to rest. Says whether any has changed.
    pub(super) fn flicker(&mut self, time_s: Option<f64>) -> bool {
        let mut has_changed = false;
        for (handle, shown) in &mut self.wavering {
            let light = self.all[handle];
            let noise = |time_s| waver(time_s * f64::from(light.flicker.y), handle.data().as_ffi());
            let factor = 1.0 + light.flicker.x * time_s.map_or(0.0, noise);
            if std::mem::replace(shown, factor) != factor {
                let now = LightRow::new(&Light { intensity: light.intensity * factor, ..light });
                let row = self.rows.edit(self.row_of[handle]);
                (row.candela, row.outer_candela, has_changed) = (now.candela, now.outer_candela, true);
            }
        }
        has_changed
    }

    pub(super) fn set(&mut self, handle: LightHandle, light: Light) {
        self.suns.retain(|sun| sun.0 != handle);
        self.has_had_cookies |= light.cookie.is_some() || light.custom.is_some();
        light.custom.iter().for_each(|it| _ = self.hooks.number_of(it.0));
        self.has_had_haze |= light.haze_per_m > 0.0;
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
        if self.changes >= self.rows.len().max(1) {
            self.sort();
        }
    }

    /// The order then depends only on the lights that there are. Rays choose among them by their rows.
    pub fn sort(&mut self) {
        self.changes = 0;
        let mut lights: Vec<_> = self.rows.iter().copied().zip(self.owners.iter().copied()).collect();
        lights.sort_unstable_by_key(|it| it.1);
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
        self.has_had_more_suns |= self.suns.len() > 1;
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
        let (hook, values) =
            if light.kind == LightKind::Sun { Default::default() } else { self.hook_of(light) };
        self.rows.set(row, LightRow { hook, hook_values: values.into(), ..LightRow::new(light) });
        self.all.insert(handle, *light);
        _ = if light.flicker.x > 0.0 {
            self.wavering.insert(handle, 1.0)
        } else {
            self.wavering.remove(handle)
        };
        self.has_had_areas |= light.shape != LightShape::Point || light.outer_color.is_some();
        self.changes += 1;
    }

    fn remove_row(&mut self, handle: LightHandle) {
        let Some(row) = self.row_of.remove(handle) else { return };
        self.owners.swap_remove(row as usize);
        self.all.remove(handle);
        self.wavering.remove(handle);
        if let Some(&moved) = self.owners.get(row as usize) {
            self.row_of[moved] = row;
            self.rows.set(row, self.rows[self.owners.len()]);
        }
        self.rows.resize(self.owners.len());
    }
}

/// It is in the first slot, which a slot map never gives out.
fn environment_sun() -> LightHandle {
    KeyData::from_ffi(1 << 32).into()
}

/// Smooth noise from -1 to 1, in two octaves.
fn waver(time: f64, seed: u64) -> f32 {
    let random = |step: f64| {
        let bits = (0..3).fold(step as i64 as u64 ^ seed.rotate_left(24), |bits, _| {
            (bits ^ bits >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        });
        (bits >> 40) as f32 / (1 << 23) as f32 - 1.0
    };
    let octave = |time: f64| {
        let (step, fraction) = (time.floor(), (time - time.floor()) as f32);
        random(step) + (random(step + 1.0) - random(step)) * fraction * fraction * (3.0 - 2.0 * fraction)
    };
    0.7 * octave(time) + 0.3 * octave(time * 2.7 + 1e3)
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

/// About how much of a local light's light comes to the place that the picture is about.
pub fn prominence(light: &Light, focus: Vec3) -> f32 {
    let distance = light.position.distance(focus).max(light.range_m.min(8.0) / 4.0);
    light.intensity * light.color.max_element() / distance.powi(2)
}
