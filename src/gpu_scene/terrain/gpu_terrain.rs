//! A terrain whose textures and meshes are on the GPU.

use glam::{IVec2, UVec2, Vec2, Vec3, Vec3Swizzles};

use crate::Result;
use crate::asset::{Bounds, HeightMap, Relief, TextureHandle};
use crate::gpu::{SamplerDesc, vk};
use crate::gpu_scene::residency::Residency;
use crate::graph::Geometry;
use crate::shader::gpu_struct;
use crate::world::terrain::{Area, Clutter, Grass, Rule, RuleRow, Terrain, TerrainAssets, blades};

gpu_struct! {
    #[derive(Default)]
    pub struct TerrainRow {
        /// The first sample's place in the world, at a height of 0.
        corner: Vec3,
        cell_m: Vec2,
        last_sample: IVec2,
        /// Texture handles.
        heights: u32,
        shading: u32,
    }
}

pub struct GpuTerrain {
    /// Differs for each terrain that a world has had.
    pub number: u64,
    pub row: TerrainRow,
    /// How to draw a patch, and a tile's cards.
    pub patch: (Geometry, vk::DrawIndexedIndirectCommand),
    pub cards: (Geometry, vk::DrawIndexedIndirectCommand),
    /// The grass atlas's texture handle, and its columns and rows.
    pub atlas: (u32, UVec2),
    /// Whether its masks and its atlas have arrived too.
    pub is_whole: bool,
    pub(super) terrain_assets: TerrainAssets,
    /// The texture handle of each of the installed masks.
    masks: Vec<Option<u32>>,
}

impl GpuTerrain {
    pub(super) fn new(
        terrain_assets: &TerrainAssets,
        number: u64,
        residency: &Residency,
        anisotropy: u32,
    ) -> Result<Option<Self>> {
        let handle = |texture: TextureHandle, anisotropy| {
            residency.textures.arrived(texture, SamplerDesc { anisotropy, ..SamplerDesc::CLAMP })
        };
        let [patch, cards] = terrain_assets.templates.map(|mesh| residency.mesh(mesh).whole_draw());
        let (Some(heights), Some(shading), Some(patch), Some(cards)) =
            (handle(terrain_assets.heights, 0)?, handle(terrain_assets.shading, anisotropy)?, patch, cards)
        else {
            return Ok(None);
        };
        let (terrain, atlas) = (&terrain_assets.terrain, handle(terrain_assets.atlas, 1)?);

        let masks: Vec<_> =
            terrain_assets.masks.iter().map(|mask| handle(mask.1, 1)).collect::<Result<_>>()?;
        let half_size = terrain.heights.size_m() / 2.0;
        let row = TerrainRow {
            corner: terrain.position - Vec3::new(half_size.x, 0.0, half_size.y),
            cell_m: terrain.heights.cell_m(),
            last_sample: terrain.heights.last_sample().as_ivec2(),
            heights,
            shading,
        };
        let is_whole = atlas.is_some() && masks.iter().all(Option::is_some);
        let atlas = (atlas.unwrap_or(shading), terrain.atlas.map_or(blades::GRID, |atlas| atlas.1));
        Ok(Some(Self {
            number,
            row,
            patch,
            cards,
            atlas,
            is_whole,
            terrain_assets: terrain_assets.clone(),
            masks,
        }))
    }

    pub fn terrain(&self) -> &Terrain {
        &self.terrain_assets.terrain
    }

    pub fn heights(&self) -> &HeightMap {
        &self.terrain_assets.terrain.heights
    }

    pub fn texels_per_m(&self) -> f32 {
        self.terrain_assets.terrain.texels_per_m
    }

    pub fn grass(&self) -> &[Grass] {
        &self.terrain_assets.terrain.grass
    }

    pub fn clutter(&self) -> &[Clutter] {
        &self.terrain_assets.terrain.clutter
    }

    pub fn area(&self) -> Area {
        Area { low: self.row.corner.xz(), high: self.row.corner.xz() + self.heights().size_m() }
    }

    /// In the world's heights.
    pub fn relief(&self, area: Area) -> Relief {
        let position = self.terrain_assets.terrain.position;
        let relief = self.heights().relief(area.low - position.xz(), area.high - position.xz());
        Relief { low_m: relief.low_m + position.y, high_m: relief.high_m + position.y, ..relief }
    }

    /// With the samples beyond the area that a filter reaches.
    pub fn filtered_relief(&self, area: Area) -> Relief {
        self.relief(area.grown(self.row.cell_m.max_element()))
    }

    /// The box around the ground in an area, or `None` if that is beyond the edge.
    pub fn bounds(&self, area: Area) -> Option<Bounds> {
        let whole = self.area();
        let area = area
            .meets(whole)
            .then(|| Area { low: area.low.max(whole.low), high: area.high.min(whole.high) })?;
        Some(area.with_heights(self.relief(area)))
    }

    /// A rule whose mask is still on its way gives 0.
    pub fn rule_row(&self, rule: &Rule) -> RuleRow {
        let Some(mask) = &rule.mask else { return rule.row(None) };
        let handle = self
            .terrain_assets
            .masks
            .iter()
            .position(|known| known.0.is_same_image(mask))
            .and_then(|index| self.masks[index]);
        let row = rule.row(handle);
        RuleRow { opacity: if handle.is_some() { row.opacity } else { 0.0 }, ..row }
    }

    /// Whether a rule may be above zero in an area that has this relief.
    pub fn may_hold(&self, rule: &Rule, area: Area, relief: Relief) -> bool {
        rule.may_hold(
            relief,
            [area.low, area.high].map(|at| (at - self.row.corner.xz()) / self.heights().size_m()),
        )
    }
}
