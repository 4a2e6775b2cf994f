//! Global attenuation.

use crate::graph::Sampled;
use crate::shader::gpu_struct;
use crate::world::atmosphere::Attenuation;

gpu_struct! {
    /// What shading reads.
    #[derive(Default)]
    pub struct Attenuated { roots: Sampled, per_lux: f32, least: f32 }
}

impl Attenuated {
    pub(super) fn of(attenuation: Option<Attenuation>) -> Self {
        let (per_lux, least) = attenuation.map_or((0.0, 1.0), |it| (it.full_lux.recip(), it.least));
        Self { per_lux, least, roots: Sampled::default() }
    }
}
