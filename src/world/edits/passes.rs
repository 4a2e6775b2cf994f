//! Setting the game's own passes.

use crate::Result;
use crate::error::require;
use crate::world::change::Change;
use crate::world::pass::Pass;
use crate::world::state::World;

const MAX_PASSES: usize = 256;
const MAX_VALUES: usize = 65_536;

impl World {
    /// Sets up to 256 custom passes, in their order. They take the last ones' place once their shaders have been compiled.
    pub fn set_passes(&mut self, passes: Vec<Pass>) -> Result<()> {
        require!(passes.len() <= MAX_PASSES, "a world has at most {MAX_PASSES} custom passes");
        for Pass { name, values, aside, texture, .. } in &passes {
            require!(values.len() <= MAX_VALUES, "the pass '{name}' has more than {MAX_VALUES} values");
            require!(
                aside.is_none_or(|it| (1..=64).contains(&it)),
                "the pass '{name}' must shrink by 1 to 64"
            );
            texture.map(|texture| self.textures.get(texture)).transpose()?;
        }
        let before =
            std::mem::replace(&mut self.pass_textures, passes.iter().flat_map(|it| it.texture).collect());
        self.pass_textures.iter().for_each(|&texture| self.textures.hold(texture));
        before.into_iter().for_each(|texture| self.textures.release(texture));
        self.changes.push(Change::Passes(passes));
        Ok(())
    }
}
