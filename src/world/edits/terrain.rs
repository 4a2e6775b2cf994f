//! The game's side of a terrain.

use glam::{Vec2, Vec3};

use crate::asset::{Channel, Mask, Material, Mesh, PATCH_CELLS, TextureHandle};
use crate::error::require;
use crate::world::change::Change;
use crate::world::handles::{ForceHandle, MaterialHandle, MeshHandle, StampHandle};
use crate::world::state::World;
use crate::world::terrain::{Force, Layer, Stamp, TILE_CARDS, Terrain, TerrainAssets, TerrainChange, blades};
use crate::{Error, Result};

impl Terrain {
    fn masks(&self) -> impl Iterator<Item = &Mask> {
        let rules = self.layers.iter().map(|it| &it.rule).chain(self.grass.iter().map(|it| &it.rule));
        rules.chain(self.clutter.iter().map(|it| &it.rule)).filter_map(|rule| rule.mask.as_ref())
    }

    fn materials(&self) -> impl Iterator<Item = MaterialHandle> {
        let parts = self.clutter.iter().flat_map(|clutter| &clutter.parts);
        self.layers.iter().map(|layer| layer.material).chain(parts.map(|part| part.1))
    }

    fn meshes(&self) -> impl Iterator<Item = MeshHandle> {
        self.clutter.iter().flat_map(|clutter| &clutter.parts).map(|part| part.0)
    }
}

impl World {
    /// Sets the ground, or takes it away. A world has at most one terrain. Stamps, pieces and forces stay.
    pub fn set_terrain(&mut self, terrain: Option<Terrain>) -> Result<()> {
        let terrain_assets = terrain.map(|terrain| self.install(terrain)).transpose()?;
        self.pieces
            .set_base(terrain_assets.as_ref().map(|it| (it.terrain.heights.clone(), it.terrain.position)));
        self.push(TerrainChange::Replace(terrain_assets.clone()));
        let Some(old) = std::mem::replace(&mut self.terrain, terrain_assets) else { return Ok(()) };
        self.release_parts(&old.terrain);
        old.grass_materials.iter().flatten().try_for_each(|&material| self.remove_material(material))?;
        let own =
            [old.heights, old.shading].into_iter().chain(old.terrain.atlas.is_none().then_some(old.atlas));
        own.chain(old.masks.iter().map(|mask| mask.1))
            .try_for_each(|texture| self.remove_texture(texture))?;
        old.templates.into_iter().try_for_each(|mesh| self.remove_mesh(mesh))
    }

    /// Replaces one of the terrain's layers, counted from the bottom. Only the pages that it touches, or
    /// touched, are made again. So are they when its material changes.
    pub fn set_terrain_layer(&mut self, index: usize, layer: Layer) -> Result<()> {
        let mut new =
            self.terrain.clone().ok_or_else(|| Error::Invalid("the world has no terrain".into()))?;
        require!(index < new.terrain.layers.len(), "the terrain has no layer {index}");
        layer.rule.check()?;
        self.materials.get(layer.material)?;
        self.materials.hold(layer.material);
        self.materials.release(std::mem::replace(&mut new.terrain.layers[index], layer).material);
        let before = std::mem::take(&mut new.masks);
        new.masks = self.add_masks(&new.terrain, &before);
        let unused: Vec<_> = before
            .iter()
            .map(|mask| mask.1)
            .filter(|&old| new.masks.iter().all(|mask| mask.1 != old))
            .collect();
        self.push(TerrainChange::Repaint(new.clone()));
        self.terrain = Some(new);
        unused.into_iter().try_for_each(|texture| self.remove_texture(texture))
    }

    /// The height of the terrain at x and z, if there is a terrain.
    pub fn terrain_height_at(&self, at: Vec2) -> Option<f32> {
        self.terrain.as_ref().map(|terrain_assets| terrain_assets.terrain.height_at(at))
    }

    /// Lays a stamp over the terrain's layers and over all earlier stamps.
    pub fn add_stamp(&mut self, stamp: Stamp) -> Result<StampHandle> {
        stamp.check()?;
        self.materials.get(stamp.material)?;
        self.materials.hold(stamp.material);
        let handle = self.stamps.add(stamp.material);
        self.push(TerrainChange::SetStamp(handle, Some(stamp)));
        Ok(handle)
    }

    /// Removes a stamp.
    pub fn remove_stamp(&mut self, stamp: StampHandle) -> Result<()> {
        self.materials.release(self.stamps.remove(stamp)?);
        self.push(TerrainChange::SetStamp(stamp, None));
        Ok(())
    }

    /// Adds something that flattens grass.
    pub fn add_force(&mut self, force: Force) -> Result<ForceHandle> {
        force.check()?;
        let handle = self.forces.add(());
        self.set_force(handle, force).map(|()| handle)
    }

    /// Replaces a force.
    pub fn set_force(&mut self, handle: ForceHandle, force: Force) -> Result<()> {
        force.check()?;
        self.forces.get(handle).map(drop).map(|()| self.push(TerrainChange::SetForce(handle, Some(force))))
    }

    /// Removes a force.
    pub fn remove_force(&mut self, force: ForceHandle) -> Result<()> {
        self.forces.remove(force).map(|()| self.push(TerrainChange::SetForce(force, None)))
    }

    fn push(&mut self, change: TerrainChange) {
        self.changes.push(Change::Terrain(change.into()));
    }

    fn install(&mut self, mut terrain: Terrain) -> Result<TerrainAssets> {
        for clutter in &mut terrain.clutter {
            clutter.parts.extend(
                clutter
                    .model
                    .map(|model| self.models.get(model))
                    .transpose()?
                    .into_iter()
                    .flat_map(|it| it.parts()),
            );
        }
        terrain.check()?;
        terrain.materials().try_for_each(|material| self.materials.get(material).map(drop))?;
        terrain.meshes().try_for_each(|mesh| self.meshes.get(mesh).map(drop))?;
        let lobes = Vec::from_iter(
            terrain.grass.iter().map(|grass| grass.material.as_deref().map(with_only_lobe_maps)),
        );
        lobes
            .iter()
            .flatten()
            .flat_map(Material::textures)
            .try_for_each(|texture| self.textures.get(texture).map(drop))?;
        let atlas = match terrain.atlas {
            Some((atlas, _)) => self.textures.get(atlas).map(|_| atlas)?,
            None => self.add_texture(blades::atlas()?),
        };
        terrain.materials().for_each(|material| self.materials.hold(material));
        terrain.meshes().for_each(|mesh| self.meshes.hold(mesh));
        terrain.clutter.iter().filter_map(|clutter| clutter.model).for_each(|model| self.models.hold(model));
        terrain.atlas.iter().for_each(|atlas| self.textures.hold(atlas.0));
        Ok(TerrainAssets {
            heights: self.add_texture(terrain.heights.heights.clone()),
            shading: self.add_texture(terrain.heights.shading.clone()),
            atlas,
            masks: self.add_masks(&terrain, &[]),
            templates: [patch_grid(), tile_cards()].map(|mesh| self.add_mesh(mesh)),
            grass_materials: lobes
                .into_iter()
                .map(|it| it.map(|it| self.add_material(it)).transpose())
                .collect::<Result<_>>()?,
            terrain,
        })
    }

    fn release_parts(&mut self, terrain: &Terrain) {
        terrain.materials().for_each(|material| self.materials.release(material));
        terrain.meshes().for_each(|mesh| self.meshes.release(mesh));
        terrain
            .clutter
            .iter()
            .filter_map(|clutter| clutter.model)
            .for_each(|model| self.models.release(model));
        terrain.atlas.iter().for_each(|atlas| self.textures.release(atlas.0));
    }

    /// One texture for each image, however many rules share it.
    fn add_masks(
        &mut self,
        terrain: &Terrain,
        known: &[(Mask, TextureHandle)],
    ) -> Vec<(Mask, TextureHandle)> {
        let mut masks: Vec<(Mask, TextureHandle)> = Vec::new();
        for mask in terrain.masks() {
            if !masks.iter().any(|other| other.0.is_same_image(mask)) {
                let texture = known.iter().find(|other| other.0.is_same_image(mask)).map(|other| other.1);
                masks.push((mask.clone(), texture.unwrap_or_else(|| self.add_texture(mask.texture.clone()))));
            }
        }
        masks
    }
}

fn with_only_lobe_maps(material: &Material) -> Material {
    let mut own = material.clone();
    own.maps[..Channel::CORE].fill(None);
    own
}

/// Each cell is cut from its lowest corner to its highest.
fn patch_grid() -> Mesh {
    let row = PATCH_CELLS + 1;
    let cells = (0..PATCH_CELLS * row).filter(|at| at % row < PATCH_CELLS);
    let indices: Vec<_> =
        cells.flat_map(|at| [at, at + row, at + row + 1, at, at + row + 1, at + 1]).collect();
    let positions = (0..row * row).map(|at| Vec3::new((at % row) as f32, (at / row) as f32, 0.0));
    Mesh::template(positions, &meshopt::optimize_vertex_cache(&indices, (row * row) as usize))
}

/// A position is the corner's place on its card, and the card's number.
fn tile_cards() -> Mesh {
    let indices: Vec<_> =
        (0..TILE_CARDS).flat_map(|card| [0, 1, 3, 0, 3, 2].map(|corner| card * 4 + corner)).collect();
    Mesh::template(
        (0..TILE_CARDS * 4).map(|at| Vec3::new((at & 1) as f32, (at >> 1 & 1) as f32, (at / 4) as f32)),
        &indices,
    )
}
