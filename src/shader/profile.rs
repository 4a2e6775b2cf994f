//! Register profiles: what a driver's compiler makes of each stage of a pipeline.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::cache::DiskCache;
use super::hooks::Hooks;
use super::pipeline_key::PipelineKey;
use super::pipeline_source::PipelineSource;
use super::sources::Sources;
use crate::Result;
use crate::gpu::Inspector;

/// One stage of one pipeline, as a driver compiled it. What the driver does not report is `None`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct ShaderProfile {
    /// The family of pipelines, such as `forward/standard`.
    pub pipeline: String,
    /// `base`, a name such as `reference`, or the features that are on, joined by `+`.
    pub permutation: String,
    /// `vertex`, `fragment` or `compute`.
    pub stage: String,
    /// The device that it was compiled for.
    pub device: String,
    /// Vector registers, which each thread has to itself.
    pub vgprs: Option<u32>,
    /// Scalar registers, which a wave shares.
    pub sgprs: Option<u32>,
    /// Registers of either kind that did not fit.
    pub spills: Option<u32>,
    /// Shared memory.
    pub lds_bytes: Option<u32>,
    /// Machine instructions.
    pub instructions: Option<u32>,
    /// How many waves of it fit on one SIMD. On RDNA, a wave of 64 threads counts as two.
    pub waves: Option<u32>,
    /// The threads in a wave.
    pub wave_size: u32,
    /// All that the driver reports, under its own names.
    pub statistics: BTreeMap<String, f64>,
}

pub struct Profiler {
    inspector: Inspector,
    sources: Sources,
    disk: DiskCache,
}

impl Profiler {
    pub fn new(device: Option<&str>, folder: Option<PathBuf>) -> Result<Self> {
        Ok(Self {
            inspector: Inspector::open(device)?,
            sources: Sources { folder, ..Default::default() },
            disk: DiskCache::for_user(),
        })
    }

    /// With the layout and the fixed state that the renderer gives it. It is empty if the device could not run it.
    pub fn profile(&self, key: PipelineKey, hooks: Hooks, permutation: &str) -> Result<Vec<ShaderProfile>> {
        if key.needs_ray_queries() && !self.inspector.context.has_ray_queries() {
            return Ok(Vec::new());
        }
        let stages =
            PipelineSource::read(key, &Sources { hooks, ..self.sources.clone() })?.compile(&self.disk)?;
        let executables = self.inspector.inspect(&stages, key.raster().as_ref())?;
        let profiles = executables.into_iter().map(|executable| {
            // Each list has the names that AMD's, NVIDIA's and Intel's drivers use. One driver uses one of them.
            let sum = |names: &[&str]| {
                let values = names.iter().filter_map(|name| executable.statistics.get(*name));
                values.map(|&value| value as u32).reduce(u32::saturating_add)
            };
            ShaderProfile {
                pipeline: key.name().into(),
                permutation: permutation.into(),
                stage: executable.stage.name().into(),
                device: self.inspector.context.info().name.clone(),
                vgprs: sum(&["VGPRs", "numUsedVgprs", "Register Count"]),
                sgprs: sum(&["SGPRs", "numUsedSgprs"]),
                spills: sum(&["Spilled VGPRs", "Spilled SGPRs", "Spill Count"]),
                lds_bytes: sum(&["LDS size", "ldsUsageSizeInBytes", "Shared Memory Size"]),
                instructions: sum(&["Instructions", "Instruction Count"]),
                waves: sum(&["Subgroups per SIMD"]),
                wave_size: executable.wave_size,
                statistics: executable.statistics,
            }
        });
        Ok(profiles.collect())
    }
}
