//! The end of a tick.

use crate::world::state::World;

impl World {
    /// Hands every change since the last commit to the renderer, for its next frame.
    pub fn commit(&mut self) {
        self.reshape_terrain(false);
        self.sender.send(std::mem::take(&mut self.changes));
    }
}
