//! A terrain as the game describes it.

mod area;
pub mod blades;
mod change;
mod description;
mod piece;
mod pieces;
mod rule;
mod scatter;

pub use area::Area;
pub use change::{TILE_CARDS, TerrainAssets, TerrainChange};
pub use description::{Layer, MAX_CLUTTER_KINDS, Stamp, Terrain};
pub use piece::TerrainPiece;
pub use pieces::{Pieces, PlacedPiece};
pub use rule::{Rule, RuleRow};
pub use scatter::{Clutter, Force, Grass};
