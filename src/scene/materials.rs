//! The material table, and the shader features that each material needs.

use glam::{Affine2, Vec3, Vec4Swizzles};
use rustc_hash::{FxHashMap, FxHashSet};
use slotmap::SecondaryMap;

use super::residency::Residency;
use super::{MaterialHandle, Table};
use crate::asset::{Alpha, Channel, Map, Material, MeshLayout, TextureHandle, Wrap};
use crate::gpu::{SamplerDesc, vk};
use crate::shader::{gpu_struct, pack_rgb, pack_unorms};
use crate::{Result, Settings, StreamingDebug};

bitflags::bitflags! {
    /// What a surface's shaders must be able to do. The first five follow [`Channel`].
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Features: u32 {
        const BASE_COLOR_MAP = 1 << 0;
        const METALLIC_ROUGHNESS_MAP = 1 << 1;
        const NORMAL_MAP = 1 << 2;
        const OCCLUSION_MAP = 1 << 3;
        const EMISSIVE_MAP = 1 << 4;
        /// Some map has a transform, or uses the second texture coordinates.
        const UV_TRANSFORMS = 1 << 5;
        /// The mesh has colours or second texture coordinates.
        const VERTEX_EXTRAS = 1 << 6;
        const ALPHA_MASK = 1 << 7;
        const ALPHA_BLEND = 1 << 8;
        const UNLIT = 1 << 9;
    }
}

impl Features {
    fn of(material: &Material) -> Self {
        let maps = material.maps.iter().enumerate().map(|(bit, map)| u32::from(map.is_some()) << bit);
        let mut features = Self::from_bits_retain(maps.sum());
        if material.unlit {
            features = features & Self::BASE_COLOR_MAP | Self::UNLIT;
        }
        let is_moved = |map: &Map| map.second_uvs || map.transform != Affine2::IDENTITY;
        features.set(Self::UV_TRANSFORMS, material.maps.iter().flatten().any(is_moved));
        features.set(Self::ALPHA_MASK, matches!(material.alpha, Alpha::Mask(_)));
        features.set(Self::ALPHA_BLEND, material.alpha == Alpha::Blend);
        features
    }

    pub(super) fn on_mesh(mut self, mesh: &MeshLayout) -> Self {
        self.set(Self::VERTEX_EXTRAS, mesh.has_extras);
        if mesh.has_tangents { self } else { self - Self::NORMAL_MAP }
    }
}

gpu_struct! {
    pub plain struct MaterialRow {
        /// These three are packed, so that a plain material takes few loads.
        base_color: u64,
        emissive_nits: u64,
        metallic_roughness: u32,
        alpha_cutoff: f32,
        normal_scale: f32,
        occlusion_strength: f32,
        /// Texture handles, by channel.
        maps: [u32; Channel::COUNT],
        /// One bit for each channel that uses the second texture coordinates.
        second_uvs: u32,
        /// The two rows of each channel's transform.
        uv_from_mesh: [Vec3; 2 * Channel::COUNT],
    }
    const BASE_COLOR: u32 = Channel::BaseColor as u32;
    const METALLIC_ROUGHNESS: u32 = Channel::MetallicRoughness as u32;
    const NORMAL: u32 = Channel::Normal as u32;
    const OCCLUSION: u32 = Channel::Occlusion as u32;
    const EMISSIVE: u32 = Channel::Emissive as u32;
}

pub struct Entry {
    pub row: u32,
    pub features: Features,
    pub material: Material,
}

impl Entry {
    pub fn double_sided(&self) -> bool {
        self.material.double_sided
    }
}

#[derive(Default)]
pub struct Materials {
    pub rows: Table<MaterialRow>,
    entries: SecondaryMap<MaterialHandle, Entry>,
    free_rows: Vec<u32>,
    /// Those whose rows are out of date.
    changed: Vec<MaterialHandle>,
    users: FxHashMap<TextureHandle, FxHashSet<MaterialHandle>>,
    /// The anisotropy of the rows, and whether they show resident mips.
    look: (u32, bool),
}

impl Materials {
    pub fn get(&self, handle: MaterialHandle) -> &Entry {
        &self.entries[handle]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values()
    }

    /// Its row as it is now, and a bit for each channel that has a map.
    pub(super) fn row_and_maps(
        &self,
        handle: MaterialHandle,
        residency: &Residency,
        anisotropy: u32,
    ) -> Result<(MaterialRow, u32)> {
        let Entry { material, features, .. } = self.get(handle);
        Ok((table_row(material, residency, anisotropy)?, features.bits() & ((1 << Channel::COUNT) - 1)))
    }

    /// Says whether the material's instances now belong in another bucket.
    pub(super) fn set(&mut self, handle: MaterialHandle, material: Material) -> bool {
        let before = self.remove(handle);
        let row = self.free_rows.pop().unwrap_or(self.rows.len() as u32);
        self.rows.set(row, MaterialRow::default());
        self.changed.push(handle);
        material.textures().for_each(|texture| _ = self.users.entry(texture).or_default().insert(handle));
        let entry = Entry { row, features: Features::of(&material), material };
        let state = (entry.features, entry.double_sided());
        self.entries.insert(handle, entry);
        before.is_some_and(|before| (before.features, before.double_sided()) != state)
    }

    /// Its row is the next to be taken.
    pub(super) fn remove(&mut self, handle: MaterialHandle) -> Option<Entry> {
        let entry = self.entries.remove(handle)?;
        self.free_rows.push(entry.row);
        for texture in entry.material.textures() {
            if self.users.get_mut(&texture).is_some_and(|users| users.remove(&handle) && users.is_empty()) {
                self.users.remove(&texture);
            }
        }
        Some(entry)
    }

    /// Writes the rows that are out of date, and returns the features of them all, if there were any.
    pub(super) fn resolve(
        &mut self,
        residency: &Residency,
        changed_textures: &[TextureHandle],
        settings: &Settings,
    ) -> Result<Option<Features>> {
        let look @ (anisotropy, shows_mips) =
            (settings.anisotropy, settings.streaming_debug == StreamingDebug::Mips);
        if std::mem::replace(&mut self.look, look) != look {
            self.changed.extend(self.entries.keys());
        }
        self.changed.extend(changed_textures.iter().filter_map(|texture| self.users.get(texture)).flatten());
        self.changed.sort_unstable();
        self.changed.dedup();
        let mut all = None;
        for Entry { row, material, features } in
            self.changed.drain(..).filter_map(|handle| self.entries.get(handle))
        {
            let shown = if shows_mips { &tinted_by_mip(material, residency) } else { material };
            *self.rows.edit(*row) = table_row(shown, residency, anisotropy)?;
            *all.get_or_insert(*features) |= *features;
        }
        Ok(all)
    }
}

/// From blue for all mips, through green and yellow, to red for a thumbnail alone. It goes by the first cooked map.
fn tinted_by_mip(material: &Material, residency: &Residency) -> Material {
    const TINTS: [[f32; 3]; 5] =
        [[0.1, 0.25, 1.0], [0.1, 1.0, 0.9], [0.15, 1.0, 0.1], [1.0, 0.9, 0.1], [1.0, 0.4, 0.05]];
    let tint = material.textures().find_map(|texture| residency.textures.streamed.get(texture)).map(|it| {
        match it.first_mip() {
            mip @ 1.. if mip == it.file.footprint.thumbnail_mip() => Vec3::X,
            mip => TINTS[(mip as usize).min(TINTS.len() - 1)].into(),
        }
    });
    material.clone().base_color(tint.unwrap_or(material.base_color.xyz()).extend(material.base_color.w))
}

fn table_row(material: &Material, residency: &Residency, anisotropy: u32) -> Result<MaterialRow> {
    let mut row = MaterialRow {
        base_color: pack_unorms(material.base_color.into()),
        emissive_nits: pack_rgb(material.emissive_nits),
        alpha_cutoff: if let Alpha::Mask(cutoff) = material.alpha { cutoff } else { 0.0 },
        metallic_roughness: pack_unorms([material.metallic, material.roughness]) as u32,
        normal_scale: material.normal_scale,
        occlusion_strength: material.occlusion_strength.clamp(0.0, 1.0),
        ..MaterialRow::default()
    };
    for (channel, map) in material.maps.iter().enumerate() {
        let Some(map) = map else { continue };
        let wrap = map.wrap.map(|wrap| match wrap {
            Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
            Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
            Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
        });
        let sampler = SamplerDesc { filter: map.filter, wrap, anisotropy, compare: false };
        row.maps[channel] = residency.textures.handle(map.texture, channel, sampler)?;
        row.second_uvs |= u32::from(map.second_uvs) << channel;
        let matrix = glam::Mat3::from(map.transform);
        row.uv_from_mesh[2 * channel..][..2].copy_from_slice(&[matrix.row(0), matrix.row(1)]);
    }
    Ok(row)
}
