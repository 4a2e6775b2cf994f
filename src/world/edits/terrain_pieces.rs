//! Pieces of a world's terrain.

use glam::Affine3A;

use crate::world::change::Change;
use crate::world::handles::TerrainPieceHandle;
use crate::world::state::World;
use crate::world::terrain::{PlacedPiece, TerrainChange, TerrainPiece};
use crate::{Error, Result};

/// How far a height has a say in the shading of others, in samples.
const SHADING_REACH: f32 = 26.0;

impl World {
    /// Adds a piece to the terrain, and to any that is set later. Its heights are drawn in the background, and come with a later commit.
    pub fn add_terrain_piece(
        &mut self,
        piece: &TerrainPiece,
        transform: Affine3A,
    ) -> Result<TerrainPieceHandle> {
        piece.check(&transform)?;
        let paints = piece.paints(&transform);
        paints.iter().try_for_each(|it| self.materials.get(it.material).map(drop))?;
        let stamps = paints.into_iter().map(|it| self.add_stamp(it)).collect::<Result<_>>()?;
        let placed = PlacedPiece { piece: piece.clone(), transform, stamps };
        self.pieces.outdate(&placed);
        Ok(self.pieces.all.insert(placed))
    }

    /// Removes a piece. The land goes back to what it was.
    pub fn remove_terrain_piece(&mut self, piece: TerrainPieceHandle) -> Result<()> {
        let placed = self.pieces.all.remove(piece).ok_or(Error::StaleHandle("terrain piece"))?;
        self.pieces.outdate(&placed);
        placed.stamps.into_iter().try_for_each(|stamp| self.remove_stamp(stamp))
    }

    /// Waits until the terrain has the heights of all its pieces, as [`terrain_height_at`](Self::terrain_height_at) then does too.
    pub fn wait_for_terrain(&mut self) {
        self.reshape_terrain(true);
    }

    pub(super) fn reshape_terrain(&mut self, wait: bool) {
        while let Some((heights, areas)) = self.pieces.take_heights(wait) {
            let Some(assets) = &mut self.terrain else { return };
            let reach_m = SHADING_REACH * heights.cell_m().max_element();
            let textures = [(assets.heights, &heights.heights), (assets.shading, &heights.shading)];
            self.changes
                .extend(textures.map(|(handle, texture)| Change::SetTexture(handle, texture.clone().into())));
            assets.terrain.heights = heights;
            let change = TerrainChange::Reshape(
                assets.clone(),
                areas.into_iter().map(|it| it.grown(reach_m)).collect(),
            );
            self.changes.push(Change::Terrain(change.into()));
        }
    }
}
