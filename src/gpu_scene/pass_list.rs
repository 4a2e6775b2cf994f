//! The game's own passes, as the renderer has them.

use crate::world::Pass;

/// The renderer's copy.
#[derive(Default)]
pub struct CustomPasses {
    pub shown: Vec<Pass>,
    /// While they wait for their pipelines.
    pub next: Option<Vec<Pass>>,
}
