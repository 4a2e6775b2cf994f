//! A world's terrain pieces, and the height map that is made of them in the background.

use std::time::Duration;

use glam::{Affine3A, Vec3};
use slotmap::SlotMap;

use super::area::Area;
use super::piece::TerrainPiece;
use crate::asset::HeightMap;
use crate::jobs::Pending;
use crate::world::handles::{StampHandle, TerrainPieceHandle};

type DrawnHeights = Pending<Result<HeightMap, String>>;

pub struct PlacedPiece {
    pub piece: TerrainPiece,
    pub transform: Affine3A,
    pub stamps: Vec<StampHandle>,
}

#[derive(Default)]
pub struct Pieces {
    pub all: SlotMap<TerrainPieceHandle, PlacedPiece>,
    /// The terrain's own heights, and its position.
    base: Option<(HeightMap, Vec3)>,
    /// Where pieces have come or gone since the last map was begun.
    stale: Vec<Area>,
    /// One at a time, so that many rooms at once cost two maps at most.
    drawing: Option<(DrawnHeights, Vec<Area>)>,
}

impl Pieces {
    pub fn set_base(&mut self, base: Option<(HeightMap, Vec3)>) {
        (self.base, self.drawing) = (base, None);
        self.stale = self.all.values().filter_map(|it| it.piece.reach(&it.transform)).collect();
    }

    /// Call when one comes or goes.
    pub fn outdate(&mut self, placed: &PlacedPiece) {
        self.stale.extend(placed.piece.reach(&placed.transform).filter(|_| self.base.is_some()));
    }

    /// A map that has been finished, or with `wait` the next one, and where it differs from the last.
    pub fn take_heights(&mut self, wait: bool) -> Option<(HeightMap, Vec<Area>)> {
        if self.drawing.is_none() && !self.stale.is_empty() {
            let (base, position) = self.base.clone()?;
            let from_world = Affine3A::from_translation(-position);
            let all =
                Vec::from_iter(self.all.values().map(|it| (it.piece.clone(), from_world * it.transform)));
            let draw = move || {
                base.imprinted(&Vec::from_iter(all.into_iter().map(|(piece, place)| piece.imprint(place))))
            };
            let pending =
                Pending::start(Duration::ZERO, draw, |drawn| drawn?.map_err(|error| error.to_string()));
            self.drawing = Some((pending, std::mem::take(&mut self.stale)));
        }
        let (pending, areas) = self.drawing.take_if(|it| wait || it.0.get().is_some())?;
        let drawn = pending
            .wait()
            .clone()
            .inspect_err(|cause| log::warn!("the terrain is left without its pieces: {cause}"));
        Some((drawn.ok()?, areas))
    }
}
