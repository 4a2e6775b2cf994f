//! The material table, and the shader features that each material needs.

use glam::{Affine2, Vec3};
use slotmap::SecondaryMap;

use super::residency::Residency;
use super::{MaterialHandle, Table};
use crate::Result;
use crate::asset::{Alpha, Channel, Map, Material, MeshLayout, Wrap};
use crate::gpu::{SamplerDesc, vk};
use crate::shader::{gpu_struct, pack_rgb, pack_unorms};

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
    material: Material,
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
    /// Those whose rows are out of date, and those whose rows hold a stand-in for a texture.
    changed: Vec<MaterialHandle>,
    incomplete: Vec<MaterialHandle>,
    anisotropy: u32,
}

impl Materials {
    pub fn get(&self, handle: MaterialHandle) -> &Entry {
        &self.entries[handle]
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
        let row = self.entries.get(handle).map(|entry| entry.row).or_else(|| self.free_rows.pop());
        let row = row.unwrap_or(self.rows.len() as u32);
        self.rows.set(row, MaterialRow::default());
        self.changed.push(handle);
        let entry = Entry { row, features: Features::of(&material), material };
        let state = (entry.features, entry.double_sided());
        self.entries
            .insert(handle, entry)
            .is_some_and(|before| (before.features, before.double_sided()) != state)
    }

    pub(super) fn remove(&mut self, handle: MaterialHandle) {
        self.free_rows.extend(self.entries.remove(handle).map(|entry| entry.row));
    }

    /// Writes the rows that are out of date, and says whether there were any.
    pub(super) fn resolve(
        &mut self,
        residency: &Residency,
        textures_arrived: bool,
        anisotropy: u32,
    ) -> Result<bool> {
        if std::mem::replace(&mut self.anisotropy, anisotropy) != anisotropy {
            self.changed.extend(self.entries.keys());
        }
        if textures_arrived {
            self.changed.append(&mut self.incomplete);
        }
        self.changed.sort_unstable();
        self.changed.dedup();
        let any = !self.changed.is_empty();
        for handle in self.changed.drain(..) {
            let Some(Entry { row, material, .. }) = self.entries.get(handle) else { continue };
            *self.rows.edit(*row) = table_row(material, residency, anisotropy)?;
            if !material.textures().all(|texture| residency.has_texture(texture)) {
                self.incomplete.push(handle);
            }
        }
        Ok(any)
    }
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
        row.maps[channel] = residency.texture_handle(map.texture, channel, sampler)?;
        row.second_uvs |= u32::from(map.second_uvs) << channel;
        let matrix = glam::Mat3::from(map.transform);
        row.uv_from_mesh[2 * channel..][..2].copy_from_slice(&[matrix.row(0), matrix.row(1)]);
    }
    Ok(row)
}
