//! The register audit's public face.

use std::path::PathBuf;

use rayon::prelude::*;

use crate::render::pipelines;
use crate::shader::{Hooks, PipelineKey, Profiler, ShaderProfile};
use crate::{Error, Result, jobs};

/// Compiles pipelines on a device, and reports their registers. It draws nothing.
///
/// A pipeline is named by its family and its permutation, as in `forward/standard reference` or
/// `forward/standard base_color_map+sun_shadow`. Names follow the shaders, so a release may change them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ShaderAudit {
    device: Option<String>,
    shader_folder: Option<PathBuf>,
}

impl ShaderAudit {
    /// Of the built-in shaders, on the best device.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the device with this index in [`devices`](crate::devices), or with this in its name.
    pub fn device(self, index_or_name: impl Into<String>) -> Self {
        Self { device: Some(index_or_name.into()), ..self }
    }

    /// Shaders in this folder take the place of the built-in ones.
    pub fn shader_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { shader_folder: Some(folder.into()), ..self }
    }

    /// Every family with no feature, with each alone, and with all of them. For the combinations that a
    /// scene uses, see [`Renderer::take_built_pipelines`](crate::Renderer::take_built_pipelines).
    pub fn standard_pipelines() -> Vec<String> {
        let names = |key: PipelineKey| {
            key.audited_permutations()
                .into_iter()
                .map(move |permutation| format!("{} {permutation}", key.name()))
        };
        pipelines::programs().into_iter().flat_map(names).collect()
    }

    /// A profile for each stage of each pipeline, in their order.
    pub fn run(&self, pipelines: &[String]) -> Result<Vec<ShaderProfile>> {
        if let Some(folder) = &self.shader_folder {
            std::fs::read_dir(folder).map_err(|error| Error::file(folder, error))?;
        }
        let (profiler, programs) =
            (Profiler::new(self.device.as_deref(), self.shader_folder.clone())?, pipelines::programs());
        let profile = |name: &String| {
            let (family, permutation) = name.split_once(' ').unwrap_or((name, "base"));
            let (own, hooks) = Hooks::split_from(permutation)?;
            let key =
                programs.iter().find(|key| key.name() == family).and_then(|key| key.permutation_named(own));
            profiler.profile(
                key.ok_or_else(|| Error::Invalid(format!("there is no pipeline '{name}'")))?,
                hooks,
                permutation,
            )
        };
        let profiles: Vec<_> =
            jobs::bulk().install(|| pipelines.par_iter().map(profile).collect::<Result<_>>())?;
        Ok(profiles.concat())
    }
}
