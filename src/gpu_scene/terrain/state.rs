//! The terrain, with its stamps, forces and clutter.

use slotmap::SecondaryMap;

use super::gpu_terrain::GpuTerrain;
use super::stack::Stack;
use crate::Result;
use crate::asset::{Ramp, TextureHandle};
use crate::gpu_scene::instances::Instances;
use crate::gpu_scene::materials::{Features, MaterialTables};
use crate::gpu_scene::residency::Residency;
use crate::settings::Settings;
use crate::world::terrain::{Area, Force, Stamp, TerrainAssets, TerrainChange};
use crate::world::{ForceHandle, MaterialHandle, StampHandle};

/// A page has a weight for each.
const MAX_LENDERS: usize = 4;

/// The terrain, if there is one, and what lies on it.
#[derive(Default)]
pub struct TerrainState {
    /// It is `None` while the terrain's own textures and meshes are on their way.
    pub heightfield: Option<GpuTerrain>,
    pub stack: Stack,
    pub forces: SecondaryMap<ForceHandle, Force>,
    /// Those of the last picture, if any has changed since.
    pub earlier_forces: Option<SecondaryMap<ForceHandle, Force>>,
    /// The batch of each part of each kind of clutter, if clutter is on.
    pub clutter_batches: Vec<Vec<u32>>,
    /// How far clutter rises above the ground.
    pub clutter_height_m: f32,
    /// Changes whenever the land or its clutter may have.
    pub revision: u64,
    /// All that its paints have had. Going back would cost a change of pipelines.
    pub features: Features,
    /// Whether any has had metalness, fuzz, translucency, iridescence or glow, which take a third texture of pages.
    pub has_extras: bool,
    /// The ramp of the first that is iridescent, which all others share.
    pub tints: Option<Ramp>,
    /// The paints that lend their lobes. They take a fourth texture of pages.
    pub lenders: Vec<MaterialHandle>,
    /// Where the land changes when its textures next arrive.
    reshaping: Vec<Area>,
    terrain_assets: Option<TerrainAssets>,
    /// Counts the terrains that there have been.
    number: u64,
    /// Oldest first.
    stamps: Vec<(StampHandle, Stamp)>,
    anisotropy: u32,
    is_stale: bool,
}

impl TerrainState {
    pub fn exists(&self) -> bool {
        self.terrain_assets.is_some()
    }

    /// The materials that paint it, with the texels that it has in a metre.
    pub fn paints(&self) -> impl Iterator<Item = (MaterialHandle, f32)> {
        self.terrain_assets.iter().flat_map(|TerrainAssets { terrain, .. }| {
            let layers = terrain.layers.iter().map(|layer| layer.material);
            layers
                .chain(self.stamps.iter().map(|stamp| stamp.1.material))
                .map(|material| (material, terrain.texels_per_m))
        })
    }

    /// Where grass may lie otherwise than in the last picture.
    pub fn stirred(&self) -> impl Iterator<Item = Area> {
        let pairs =
            self.earlier_forces.iter().flat_map(|earlier| [(earlier, &self.forces), (&self.forces, earlier)]);
        pairs
            .flat_map(|(one, other)| one.iter().filter(|&(handle, force)| other.get(handle) != Some(force)))
            .map(|(_, force)| force.reach())
    }

    pub fn has_lobes(&self) -> bool {
        self.features.intersects(Features::LENDABLE)
    }

    /// For each kind of grass, the material that has its lobes.
    pub fn grass_materials(&self) -> &[Option<MaterialHandle>] {
        self.terrain_assets.as_ref().map_or(&[], |it| &it.grass_materials)
    }

    pub fn grass_atlas(&self) -> Option<TextureHandle> {
        self.terrain_assets.as_ref().map(|terrain_assets| terrain_assets.atlas)
    }

    pub fn apply(&mut self, change: TerrainChange, instances: &mut Instances) {
        self.is_stale |= !matches!(change, TerrainChange::SetForce(..));
        match change {
            TerrainChange::Replace(terrain_assets) => {
                self.release_clutter(instances);
                (self.terrain_assets, self.heightfield, self.number) =
                    (terrain_assets, None, self.number + 1);
                (self.features, self.has_extras) = Default::default();
            }
            TerrainChange::Repaint(terrain_assets) => self.terrain_assets = Some(terrain_assets),
            TerrainChange::Reshape(terrain_assets, areas) => {
                self.terrain_assets = Some(terrain_assets);
                self.reshaping.extend(areas);
            }
            TerrainChange::SetStamp(handle, Some(stamp)) => {
                // The layers of pieces lie under all true stamps.
                let place = self.stamps.partition_point(|it| it.1.rule.is_some() || stamp.rule.is_none());
                self.stamps.insert(place, (handle, stamp));
            }
            TerrainChange::SetStamp(handle, None) => self.stamps.retain(|stamp| stamp.0 != handle),
            TerrainChange::SetForce(handle, force) if self.forces.get(handle) == force.as_ref() => {}
            TerrainChange::SetForce(handle, force) => {
                self.earlier_forces.get_or_insert_with(|| self.forces.clone());
                match force {
                    Some(force) => self.forces.insert(handle, force),
                    None => self.forces.remove(handle),
                };
            }
        }
    }

    /// Forgets all that names something on the device.
    pub fn detach(&mut self) {
        (self.heightfield, self.stack, self.is_stale) = (None, Stack::default(), true);
    }

    /// Keeps rows of the instance table for clutter while it is on. The GPU fills them.
    pub fn reserve_clutter(
        &mut self,
        settings: &Settings,
        instances: &mut Instances,
        residency: &Residency,
        materials: &MaterialTables,
    ) -> Result<()> {
        if settings.clutter_density == 0.0 {
            self.release_clutter(instances);
        } else if let Some(terrain_assets) =
            self.terrain_assets.as_ref().filter(|_| self.clutter_batches.is_empty())
        {
            for clutter in &terrain_assets.terrain.clutter {
                let reserve = |&(mesh, material, transform): &(_, _, _)| {
                    let look = residency.mesh(mesh).batch_row(materials.get(material).row);
                    self.clutter_height_m = self
                        .clutter_height_m
                        .max(look.bounds().transformed(&transform).max.y * clutter.scale.end());
                    instances.reserve((mesh, material), &transform, &look, clutter.extent().pow(2))
                };
                let (batches, failures): (Vec<_>, Vec<_>) =
                    clutter.parts.iter().map(reserve).partition(Result::is_ok);
                let batches = Vec::from_iter(batches.into_iter().flatten());
                if let Some(Err(error)) = failures.into_iter().next() {
                    batches.into_iter().for_each(|batch| instances.release(batch));
                    return Err(error);
                }
                self.clutter_batches.push(batches);
            }
        }
        Ok(())
    }

    /// `sources_changed` says whether a material, a texture or a mesh has.
    pub fn resolve(
        &mut self,
        residency: &Residency,
        materials: &MaterialTables,
        anisotropy: u32,
        sources_changed: bool,
    ) -> Result<()> {
        let is_stale = std::mem::take(&mut self.is_stale)
            | (std::mem::replace(&mut self.anisotropy, anisotropy) != anisotropy);
        let Some(terrain_assets) = self.terrain_assets.as_ref().filter(|_| is_stale || sources_changed)
        else {
            return Ok(());
        };
        self.heightfield = GpuTerrain::new(terrain_assets, self.number, residency, anisotropy)?;
        let has_arrived = [terrain_assets.heights, terrain_assets.shading]
            .iter()
            .all(|&it| !residency.textures.awaited.contains_key(it));
        if has_arrived && !self.reshaping.is_empty() {
            self.stack.reshaped.append(&mut self.reshaping);
            self.revision += 1;
        }
        self.lenders.clear();
        for (material, _) in Vec::from_iter(self.paints()) {
            let entry = materials.get(material);
            let lobes = entry.features & Features::LENDABLE;
            if !lobes.is_empty() && self.lenders.len() < MAX_LENDERS && !self.lenders.contains(&material) {
                self.lenders.push(material);
                self.features |= lobes;
            }
            self.features |= entry.features & (Features::GLOSSY | Features::WET | Features::SOFT);
            self.has_extras |= entry.material.metallic > 0.0
                || !lobes.is_empty()
                || entry.features.intersects(Features::SOFT | Features::GLOW | Features::TINT_RAMP);
        }
        let tints =
            self.paints().find_map(|(material, _)| materials.get(material).material.style.tints.clone());
        self.tints = tints.map(|it| it.0).or(self.tints.take());
        if let Some(heightfield) = &self.heightfield {
            let changed = self.stack.update(
                heightfield,
                &self.stamps,
                residency,
                materials,
                (anisotropy, &self.lenders),
            )?;
            self.revision += u64::from(changed || is_stale || !heightfield.is_whole);
            // Once more when the last mask has arrived.
            self.is_stale = !heightfield.is_whole;
        }
        Ok(())
    }

    fn release_clutter(&mut self, instances: &mut Instances) {
        self.clutter_height_m = 0.0;
        self.clutter_batches.drain(..).flatten().for_each(|batch| instances.release(batch));
    }
}
