//! The decal table.

use glam::{Mat3, Vec2, Vec3, Vec4};
use slotmap::SecondaryMap;

use super::materials::{Entry, Features, MaterialTables};
use super::table::Table;
use crate::shader::{HookList, gpu_struct};
use crate::world::{DEEPEST_PRESS_M, Decal, DecalHandle, DecalKind, MaterialHandle};

gpu_struct! {
    pub plain struct DecalRow {
        /// The centre and radius of a sphere around its box.
        reach: Vec4,
        /// Of the matrix that takes an offset from that centre into the box.
        rows: [Vec3; 3],
        /// Its axes, of unit length.
        right: Vec3,
        down: Vec3,
        /// A surface has `saturate(dot(normal, facing) + facing_offset)` of it.
        facing: Vec3,
        facing_offset: f32,
        opacity: f32,
        material: u32,
        kind: u32,
        /// Above 0, it is weighted by the influence map's press times this.
        per_press: f32,
        /// What its row of lobes is read for.
        lends: u32,
        transmits: u32,
        has_masks: u32,
        /// One more than its custom shader's place among the hooks, or 0.
        hook: u32,
        padding: u32,
    }
    const THIN: u32 = DecalKind::Thin as u32;
    const STANDARD_DECAL: u32 = DecalKind::Standard as u32;
    const GEOMETRY: u32 = DecalKind::Geometry as u32;
    const DARKENING: u32 = DecalKind::Darkening as u32;
    const ADDITIVE: u32 = DecalKind::Additive as u32;
    const BLENDED_DECAL: u32 = DecalKind::Blended as u32;
}

impl DecalRow {
    fn new(decal: &Decal, Entry { row, features, .. }: &Entry, hook: u32) -> Self {
        let axes = Mat3::from(decal.transform.matrix3);
        let rows = axes.inverse().transpose();
        let corners =
            [Vec3::ONE, Vec3::new(1.0, 1.0, -1.0), Vec3::new(1.0, -1.0, 1.0), Vec3::new(-1.0, 1.0, 1.0)];
        let radius = corners.map(|corner| (axes * corner).length() / 2.0).into_iter().fold(0.0, f32::max);
        let [whole, none] = decal.fade_degrees.map(|degrees| degrees.to_radians().cos());
        let steepness = (whole - none).max(1e-3).recip();
        Self {
            reach: Vec3::from(decal.transform.translation).extend(radius),
            rows: [rows.x_axis, rows.y_axis, rows.z_axis],
            right: axes.x_axis.normalize_or_zero(),
            down: axes.z_axis.normalize_or_zero(),
            facing: axes.y_axis.normalize_or_zero() * steepness,
            facing_offset: 1.0 - whole * steepness,
            opacity: decal.opacity,
            material: *row,
            lends: features.intersects(Features::LENDABLE).into(),
            transmits: features.contains(Features::TRANSMISSION).into(),
            has_masks: features.contains(Features::MASKS).into(),
            hook,
            kind: decal.kind as u32,
            per_press: if decal.in_prints_m > 0.0 {
                DEEPEST_PRESS_M / decal.in_prints_m.max(1e-6)
            } else {
                0.0
            },
            padding: 0,
        }
    }
}

/// The renderer's copy.
#[derive(Default)]
pub struct Decals {
    /// From the bottom up.
    pub rows: Table<DecalRow>,
    /// If there has ever been one, what they have asked of the surfaces under them. Going back would cost a change of pipelines.
    pub features: Option<Features>,
    /// Whether any adds light, or lies over it.
    pub emits: bool,
    /// The custom shaders that any has had.
    pub hooks: HookList,
    /// Each with its age.
    all: SecondaryMap<DecalHandle, (Decal, u64)>,
    added: u64,
    is_stale: bool,
}

impl Decals {
    /// Each one's material, and its width and height.
    pub fn iter(&self) -> impl Iterator<Item = (MaterialHandle, Vec2)> {
        self.all.values().map(|(Decal { material, transform, .. }, _)| {
            (*material, Vec2::new(transform.x_axis.length(), transform.z_axis.length()))
        })
    }

    pub(super) fn set(&mut self, handle: DecalHandle, decal: Option<Decal>) {
        (self.added, self.is_stale) = (self.added + 1, true);
        let age = self.all.remove(handle).map_or(self.added, |known| known.1);
        self.all.extend(decal.map(|decal| (handle, (decal, age))));
    }

    pub(super) fn settle(&mut self, materials: &MaterialTables, disabled: Features, materials_changed: bool) {
        if !std::mem::take(&mut self.is_stale) && !materials_changed {
            return;
        }
        let mut sorted = Vec::from_iter(self.all.values());
        sorted.sort_unstable_by_key(|(decal, age)| (decal.order, *age));
        self.rows.resize(sorted.len());
        self.emits = false;
        for (index, (decal, _)) in (0..).zip(sorted) {
            let entry = materials.get(decal.material);
            let custom = entry.material.style.custom.filter(|_| !disabled.contains(Features::CUSTOM));
            let row = DecalRow::new(decal, entry, custom.map_or(0, |it| self.hooks.number_of(it.0)));
            if row != self.rows[index as usize] {
                self.rows.set(index, row);
            }
            *self.features.get_or_insert_default() |= entry.features & Features::OF_DECALS;
            self.emits |= decal.kind == DecalKind::Blended
                || entry.features.intersects(Features::GLOW | Features::UNLIT | Features::CUSTOM)
                || entry.material.emission_nits() != Vec3::ZERO;
        }
    }
}
