//! The material tables.

mod feature_key;
mod features;
mod rows;
mod skin_profiles;

pub(crate) use feature_key::feature_key;
pub use features::Features;
use glam::{Vec3, Vec4, Vec4Swizzles};
use rows::RowMaker;
pub use rows::{LobeRow, MaterialRow, Traits};
use rustc_hash::{FxHashMap, FxHashSet};
use slotmap::SecondaryMap;

use super::residency::Residency;
use super::table::Table;
use crate::Result;
use crate::asset::{Alpha, Material, TextureHandle};
use crate::gpu::SamplerDesc;
use crate::settings::{Settings, StreamingDebug};
use crate::world::{Look, MaterialHandle, ShadowCasting};

pub struct Entry {
    pub row: u32,
    pub features: Features,
    pub material: Material,
    pub look: Look,
    /// What it is a copy of, if it is one.
    original: Option<MaterialHandle>,
}

impl Entry {
    pub fn double_sided(&self) -> bool {
        self.material.double_sided
    }

    /// For a particle, whose custom shader runs even if it is unlit.
    pub fn card_features(&self) -> Features {
        self.material
            .style
            .custom
            .map_or(self.features, |it| self.features | Features::of_custom_shader(it.0))
    }

    pub fn casts(&self) -> bool {
        self.features.may_cast_shadows() && self.look.shadow != ShadowCasting::Off
    }

    /// What is unlit or glows all over may be a sky dome around the scene or a bulb around a lamp, which must let light in or out.
    pub fn casts_from_behind(&self) -> bool {
        let glows =
            self.material.emission_nits() != Vec3::ZERO && !self.features.contains(Features::EMISSIVE_MAP);
        self.double_sided() || !(self.material.unlit || glows)
    }

    /// All that decides in which draw lists it is.
    fn kind(&self) -> (Features, [bool; 3], ShadowCasting, Option<Vec4>) {
        let sides = [self.double_sided(), self.casts_from_behind(), self.look.is_visible];
        (self.features, sides, self.look.shadow, self.look.outline)
    }
}

/// How a material has changed, by how much of its past that outdates.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MaterialEdit {
    Factors,
    /// A map has moved, or is another.
    Maps,
}

impl MaterialEdit {
    fn between(before: &Material, after: &Material) -> Option<Self> {
        (before != after).then(|| if before.maps == after.maps { Self::Factors } else { Self::Maps })
    }
}

#[derive(Default)]
pub struct MaterialTables {
    pub rows: Table<MaterialRow>,
    pub lobe_rows: Table<LobeRow>,
    /// A row for each skin that the G-buffer tells apart.
    pub skin_rows: Vec<u32>,
    has_other_skins: bool,
    /// Whether one that sways has come, changed or gone.
    pub(super) has_other_sways: bool,
    /// Those that cast by their alpha and have changed, but for copies.
    pub(super) other_alphas: FxHashSet<MaterialHandle>,
    /// Those whose rows have been written again, but for copies.
    pub(super) restyled: FxHashSet<MaterialHandle>,
    /// The values that a `custom_vertex` had in the last picture, where they have changed since.
    earlier_values: FxHashMap<MaterialHandle, [Vec4; 4]>,
    entries: SecondaryMap<MaterialHandle, Entry>,
    free_rows: Vec<u32>,
    /// Those whose rows are out of date.
    changed: Vec<MaterialHandle>,
    users: FxHashMap<TextureHandle, FxHashSet<MaterialHandle>>,
    copies: FxHashMap<MaterialHandle, FxHashSet<MaterialHandle>>,
    /// Those that have been edited since the last picture.
    edited: FxHashMap<MaterialHandle, MaterialEdit>,
    /// Those that a dither fades.
    dithered: FxHashSet<MaterialHandle>,
    /// How the rows are filtered, and whether they show resident mips.
    look: Option<(SamplerDesc, bool)>,
}

impl MaterialTables {
    /// One that is gone may have.
    pub fn may_cast(&self, handle: MaterialHandle) -> bool {
        self.entries.get(handle).is_none_or(Entry::casts)
    }

    /// What it is a copy of, or else itself.
    pub(super) fn original(&self, handle: MaterialHandle) -> MaterialHandle {
        self.get(handle).original.unwrap_or(handle)
    }

    /// Whether it has a texture as a map.
    pub fn uses(&self, handle: MaterialHandle, texture: TextureHandle) -> bool {
        self.users.get(&texture).is_some_and(|users| users.contains(&handle))
    }

    pub fn get(&self, handle: MaterialHandle) -> &Entry {
        &self.entries[handle]
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values()
    }

    /// The rows of those that have been edited so since the last picture.
    pub fn edited_rows(&self, how: MaterialEdit) -> impl Iterator<Item = u32> {
        self.edited.iter().filter(move |(_, edit)| **edit == how).map(|(&handle, _)| self.get(handle).row)
    }

    /// The rows of those that a dither fades.
    pub fn dithered_rows(&self) -> impl Iterator<Item = u32> {
        self.dithered.iter().map(|&handle| self.get(handle).row)
    }

    pub(super) fn mark_shown(&mut self) {
        self.edited.clear();
        self.changed.extend(self.earlier_values.drain().map(|it| it.0));
    }

    /// Its row as it is now.
    pub(super) fn row(
        &self,
        handle: MaterialHandle,
        residency: &Residency,
        anisotropy: u32,
    ) -> Result<MaterialRow> {
        let maker = RowMaker {
            textures: &residency.textures,
            sampler: SamplerDesc { anisotropy, ..SamplerDesc::CLAMP },
        };
        maker.core(&self.get(handle).material)
    }

    /// Says whether the material's instances now belong in another bucket. It has the `kept` features whether it needs them or not.
    pub(super) fn set(&mut self, handle: MaterialHandle, material: Material, kept: Features) -> bool {
        let material = material.swaying_for_hooks();
        let features = Features::of(&material) | kept;
        let mut is_another_kind =
            self.put(handle, Entry { row: 0, features, material, look: Look::default(), original: None });
        for copy in self.copies.get(&handle).cloned().unwrap_or_default() {
            is_another_kind |= self.copy(copy, handle, self.get(copy).look);
        }
        is_another_kind
    }

    /// As [`set`](Self::set), for one that follows another.
    pub(super) fn copy(&mut self, handle: MaterialHandle, original: MaterialHandle, look: Look) -> bool {
        let Entry { features, material, .. } = self.get(original);
        let mut features =
            if look.dithered_fade(material) > 0.0 { *features | Features::ALPHA_MASK } else { *features };
        features.set(Features::UNSHADOWED, !look.receives_shadows);
        if look.tint.max_element() > 1.0 && !material.unlit {
            features |= Features::GLOW;
        }
        let entry =
            Entry { row: 0, features, material: look.over(material.clone()), look, original: Some(original) };
        let is_another_kind = self.put(handle, entry);
        self.copies.entry(original).or_default().insert(handle);
        is_another_kind
    }

    /// Every row is made again.
    pub(super) fn outdate(&mut self) {
        self.look = None;
    }

    fn put(&mut self, handle: MaterialHandle, entry: Entry) -> bool {
        let material = &entry.material;
        let sways = self.entries.get(handle).and_then(|it| it.material.style.sway.as_ref());
        let has_other_sways = self.has_other_sways || sways != material.style.sway.as_ref();
        let earlier_edit = self.edited.get(&handle).copied();
        let before = self.remove(handle);
        self.has_other_sways = has_other_sways;
        let row = self.free_rows.pop().unwrap_or(self.rows.len() as u32);
        self.rows.set(row, MaterialRow::default());
        self.changed.push(handle);
        material.textures().for_each(|texture| _ = self.users.entry(texture).or_default().insert(handle));
        if let Some(before) = before.as_ref().filter(|_| entry.features.contains(Features::CUSTOM_VERTEX)) {
            self.earlier_values.entry(handle).or_insert(before.material.style.hook_values());
        }
        let kind = entry.kind();
        let edit = before.as_ref().and_then(|before| MaterialEdit::between(&before.material, material));
        self.edited.extend(edit.max(earlier_edit).map(|edit| (handle, edit)));
        self.dithered.extend((entry.look.dithered_fade(material) > 0.0).then_some(handle));
        self.entries.insert(handle, Entry { row, ..entry });
        before.is_some_and(|before| before.kind() != kind)
    }

    /// Its row is the next to be taken.
    pub(super) fn remove(&mut self, handle: MaterialHandle) -> Option<Entry> {
        let entry = self.entries.remove(handle)?;
        self.free_rows.push(entry.row);
        self.edited.remove(&handle);
        self.dithered.remove(&handle);
        self.has_other_skins |= entry.features.contains(Features::SKIN);
        self.has_other_sways |= entry.features.contains(Features::SWAYS);
        entry.material.textures().for_each(|texture| unlist(&mut self.users, texture, handle));
        entry.original.into_iter().for_each(|original| unlist(&mut self.copies, original, handle));
        Some(entry)
    }

    /// Writes the rows that are out of date, and returns the features of all but copies, if there were any.
    pub(super) fn resolve(
        &mut self,
        residency: &Residency,
        changed_textures: &[TextureHandle],
        settings: &Settings,
    ) -> Result<Option<Features>> {
        let sampler = SamplerDesc {
            anisotropy: settings.anisotropy,
            finer_half_mips: settings.finer_half_mips(),
            ..SamplerDesc::CLAMP
        };
        let shows_mips = settings.streaming_debug == StreamingDebug::Mips;
        if self.look.replace((sampler, shows_mips)) != self.look {
            self.changed.extend(self.entries.keys());
        }
        self.changed.extend(changed_textures.iter().filter_map(|texture| self.users.get(texture)).flatten());
        self.changed.sort_unstable();
        self.changed.dedup();
        let mut all = None;
        for handle in self.changed.drain(..) {
            let Some(entry @ Entry { row, material, features, look, original }) = self.entries.get(handle)
            else {
                continue;
            };
            // A cutout's mips keep their coverage for a texel in each pixel. Finer ones would thin it.
            let less = 2 * settings.aa_finer_mips as u8 * u8::from(matches!(material.alpha, Alpha::Mask(_)));
            let finer_half_mips = sampler.finer_half_mips.saturating_sub(less);
            let maker = RowMaker {
                textures: &residency.textures,
                sampler: SamplerDesc { finer_half_mips, ..sampler },
            };
            let shown = if shows_mips { &tinted_by_mip(material, residency) } else { material };
            *self.rows.edit(*row) = MaterialRow {
                dithered_fade: look.dithered_fade(material),
                shadow_opacity: look.shadow_opacity(material)
                    * if material.alpha == Alpha::Blend { -1.0 } else { 1.0 },
                ..maker.core(shown)?
            };
            if features.intersects(Features::LOBE_ROW) || material.style.custom.is_some() {
                let mut lobes = maker.lobes(shown)?;
                self.earlier_values
                    .get(&handle)
                    .into_iter()
                    .for_each(|earlier| lobes.custom[4..].copy_from_slice(earlier));
                self.lobe_rows.set(*row, lobes);
                self.has_other_skins |= features.contains(Features::SKIN);
            }
            if original.is_none() {
                *all.get_or_insert(*features) |= *features;
                let has_alpha = features.intersects(Features::ALPHA_MASK | Features::ALPHA_BLEND);
                self.other_alphas.extend((entry.casts() && has_alpha).then_some(handle));
                self.restyled.insert(handle);
            }
        }
        if std::mem::take(&mut self.has_other_skins) {
            let skins = self.entries.values().filter(|it| it.features.contains(Features::SKIN));
            self.skin_rows = skin_profiles::assign(skins.map(|it| it.row), &mut self.lobe_rows);
        }
        Ok(all)
    }
}

fn unlist<K: Eq + std::hash::Hash>(
    lists: &mut FxHashMap<K, FxHashSet<MaterialHandle>>,
    key: K,
    handle: MaterialHandle,
) {
    if lists.get_mut(&key).is_some_and(|list| list.remove(&handle) && list.is_empty()) {
        lists.remove(&key);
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
