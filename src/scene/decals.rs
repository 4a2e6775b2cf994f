//! Decals: materials that are projected onto whatever lies in a box.

use glam::{Affine3A, Mat3, Vec2, Vec3, Vec4};
use slotmap::SecondaryMap;

use super::changes::Change;
use super::materials::Materials;
use super::{DecalHandle, Features, MaterialHandle, Table, World};
use crate::Result;
use crate::asset::setters;
use crate::error::require;
use crate::shader::gpu_struct;

/// A bin has a bit for each, so this many take 64 MiB at 1920x1080.
const MAX_DECALS: usize = 65_536;

/// What a decal does to the surface under it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DecalKind {
    /// Replaces the material and keeps the bumps, as paint does.
    #[default]
    Thin,
    /// Replaces both, as a sign does.
    Standard,
    /// Replaces only normals and occlusion, as a dent does.
    Geometry,
    /// Multiplies the albedo by its colour, and makes it at least as wet as itself.
    Darkening,
    /// Adds its emission, or if it is unlit its colour, to the lit surface.
    Additive,
    /// Lays the same over the lit surface.
    Blended,
}

/// A material on the opaque meshes, terrain and grass within a box. Its alpha says how much of it shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decal {
    material: MaterialHandle,
    transform: Affine3A,
    kind: DecalKind,
    order: i32,
    opacity: f32,
    fade_degrees: [f32; 2],
}

impl Decal {
    /// A thin one. The transform places a cube of edge 1 around the origin. It projects along -Y, with u along +X and v along +Z.
    pub fn new(material: MaterialHandle, transform: Affine3A) -> Self {
        Self {
            material,
            transform,
            kind: DecalKind::Thin,
            order: 0,
            opacity: 1.0,
            fade_degrees: [50.0, 75.0],
        }
    }

    setters! {
        /// Of this kind.
        kind: DecalKind,
        /// A higher order lies on top. Of two with the same, the newer does.
        order: i32,
        /// Multiplies its alpha.
        opacity: f32,
        /// It fades out on surfaces that are turned from it by between these angles, which are 50 and 75 unless given.
        fade_degrees: [f32; 2]
    }

    fn check(&self) -> Result<()> {
        require!(
            self.transform.is_finite() && self.transform.inverse().is_finite(),
            "a decal's box must be finite, and have a size along each axis"
        );
        require!(
            (0.0..=1.0).contains(&self.opacity),
            "a decal's opacity is {}, not within 0 to 1",
            self.opacity
        );
        let [from, to] = self.fade_degrees;
        require!(
            0.0 <= from && from <= to && to <= 180.0,
            "a decal's fade must rise within 0 to 180 degrees, and is {from} to {to}"
        );
        Ok(())
    }
}

impl World {
    /// Adds a decal, of up to 65,536. The first changes the world's pipelines, so add one while a level loads.
    pub fn add_decal(&mut self, decal: Decal) -> Result<DecalHandle> {
        self.check_room_for_decals(1)?;
        decal.check().and(self.materials.get(decal.material))?;
        self.materials.hold(decal.material);
        let handle = self.decals.add(decal.material);
        self.changes.push(Change::Decal(handle, Some(decal.into())));
        Ok(handle)
    }

    /// Replaces a decal. It keeps its age.
    pub fn set_decal(&mut self, handle: DecalHandle, decal: Decal) -> Result<()> {
        decal.check().and(self.materials.get(decal.material))?;
        self.materials.release(std::mem::replace(self.decals.get(handle)?, decal.material));
        self.materials.hold(decal.material);
        self.changes.push(Change::Decal(handle, Some(decal.into())));
        Ok(())
    }

    /// Removes a decal.
    pub fn remove_decal(&mut self, decal: DecalHandle) -> Result<()> {
        self.materials.release(self.decals.remove(decal)?);
        self.changes.push(Change::Decal(decal, None));
        Ok(())
    }

    pub(super) fn check_room_for_decals(&self, more: usize) -> Result<()> {
        require!(self.decals.len() + more <= MAX_DECALS, "a world holds at most {MAX_DECALS} decals");
        Ok(())
    }
}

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

    pub(super) fn settle(&mut self, materials: &Materials, materials_changed: bool) {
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
            *self.features.get_or_insert_default() |= entry.features & (Features::WET | Features::SOFT);
            self.emits |= decal.kind == DecalKind::Blended
                || entry.features.intersects(Features::GLOW | Features::UNLIT)
                || entry.material.emission_nits() != Vec3::ZERO;
        }
    }
}
