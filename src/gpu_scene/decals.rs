//! The decal table.

use glam::{Mat3, Vec2, Vec3, Vec4};
use slotmap::SecondaryMap;

use super::materials::{Features, MaterialTables};
use super::table::Table;
use crate::shader::gpu_struct;
use crate::world::{Decal, DecalHandle, DecalKind, MaterialHandle};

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
        padding: [u32; 2],
    }
    const THIN: u32 = DecalKind::Thin as u32;
    const GEOMETRY: u32 = DecalKind::Geometry as u32;
    const DARKENING: u32 = DecalKind::Darkening as u32;
    const ADDITIVE: u32 = DecalKind::Additive as u32;
    const BLENDED_DECAL: u32 = DecalKind::Blended as u32;
}

impl DecalRow {
    fn new(decal: &Decal, material: u32) -> Self {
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
            material,
            kind: decal.kind as u32,
            padding: [0; 2],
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

    pub(super) fn settle(&mut self, materials: &MaterialTables, materials_changed: bool) {
        if std::mem::take(&mut self.is_stale) {
            let mut sorted = Vec::from_iter(self.all.values());
            sorted.sort_unstable_by_key(|(decal, age)| (decal.order, *age));
            self.rows.resize(sorted.len());
            for (index, (decal, _)) in (0..).zip(sorted) {
                let row = DecalRow::new(decal, materials.get(decal.material).row);
                if row != self.rows[index as usize] {
                    self.rows.set(index, row);
                }
            }
        } else if !materials_changed {
            return;
        }
        self.emits = false;
        for (decal, _) in self.all.values() {
            let entry = materials.get(decal.material);
            *self.features.get_or_insert_default() |= entry.features & Features::OF_DECALS;
            self.emits |= decal.kind == DecalKind::Blended
                || entry.features.intersects(Features::GLOW | Features::UNLIT)
                || entry.material.emission_nits() != Vec3::ZERO;
        }
    }
}
