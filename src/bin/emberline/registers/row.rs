//! One line of the audit.

use emberline::ShaderProfile;
use serde::{Deserialize, Serialize};

use super::gpu::Gpu;
use super::occupancy;

/// One stage of one pipeline on one GPU.
#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    #[serde(flatten)]
    pub profile: ShaderProfile,
    pub gpu: Gpu,
    /// What keeps more waves off a SIMD.
    pub limited_by: Option<String>,
    /// How many fewer vector registers would let another wave on.
    pub vgprs_to_next_wave: Option<u32>,
    pub budget_vgprs: Option<u32>,
}

impl Row {
    pub(super) fn new(gpu: Gpu, profile: ShaderProfile) -> Self {
        let (limited_by, vgprs_to_next_wave) = occupancy::limit(&profile).unzip();
        Self {
            profile,
            gpu,
            limited_by: limited_by.map(Into::into),
            vgprs_to_next_wave: vgprs_to_next_wave.flatten(),
            budget_vgprs: None,
        }
    }

    /// The same in every report.
    pub fn identity(&self) -> String {
        let ShaderProfile { pipeline, permutation, stage, .. } = &self.profile;
        format!("{} {pipeline} {} {stage}", self.gpu, sorted_macros(permutation))
    }

    pub fn name(&self) -> String {
        let ShaderProfile { pipeline, permutation, stage, .. } = &self.profile;
        format!("{} {pipeline} {permutation} {stage}", self.gpu)
    }
}

/// A release may name a permutation's macros in another order, and stored budgets and reports must still apply.
pub(super) fn sorted_macros(permutation: &str) -> String {
    let mut macros = Vec::from_iter(permutation.split('+'));
    macros.sort_unstable();
    macros.join("+")
}
