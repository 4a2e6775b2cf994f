//! Where the pictures of a flipbook lie in its map.

use glam::Vec2;
use serde::{Deserialize, Serialize};

use crate::shader::gpu_struct;

gpu_struct! {
    /// Cooked models store it by the names of its fields.
    #[derive(Serialize, Deserialize)]
    pub plain struct FrameRow {
        /// Around what shows, from 0 to 1 across the card.
        low: Vec2,
        high: Vec2,
        /// From a place on the card to the map.
        uv_scale: Vec2,
        uv_shift: Vec2,
    }
}
