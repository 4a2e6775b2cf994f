//! A game's own tasks, with their buffers and images, and the instances and textures that those feed.

mod instances;
mod resources;
mod run;
mod shaders;

pub use run::ExtensionPasses;
pub use shaders::{helper_pipelines, pipeline};

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        shaders::ROW.base(),
        shaders::GRID.base(),
        shaders::FULLSCREEN.base(),
        shaders::DRAW.base(),
        shaders::NORMALS.base(),
        instances::FEED.base(),
    ]
}
