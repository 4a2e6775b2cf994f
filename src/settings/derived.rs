//! What follows from several settings together.

use super::{AntiAliasing, Prepass, Settings, Shadows};
use crate::gpu::SamplerDesc;

impl Settings {
    /// Whether glossy surfaces reflect the scene, in either way.
    pub(crate) fn reflects(&self) -> bool {
        self.ssr || self.traces_reflections()
    }

    pub(crate) fn traces_reflections(&self) -> bool {
        self.gi && self.gi_reflections
    }

    /// Whether there is a prepass whatever the scene holds.
    pub(crate) fn always_prepasses(&self) -> bool {
        self.depth_prepass == Prepass::On
            || self.occludes()
            || self.ssao
            || self.gi
            || self.has_contact_shadows()
    }

    /// The part of the budget that the images of models take before further ones are streamed.
    pub(crate) fn whole_textures_bytes(&self) -> u64 {
        (u64::from(self.streaming_budget_mb) << 20) / 2
    }

    pub(crate) fn culls_clusters(&self) -> bool {
        self.culling && self.cluster_culling
    }

    pub(crate) fn has_contact_shadows(&self) -> bool {
        self.shadows != Shadows::Off && self.shadow_contact_steps > 0
    }

    pub(crate) fn jitters(&self) -> bool {
        matches!(self.aa, AntiAliasing::Temporal | AntiAliasing::T2x)
    }

    /// The lowest that the render scale may be.
    pub(crate) fn least_scale(&self) -> f32 {
        self.render_scale.min(if self.render_scale_target_ms > 0.0 { self.render_scale_least } else { 1.0 })
    }

    /// The mip bias. Samples that are spread over a pixel do some of the filtering themselves, and an upscaled picture has finer pixels
    /// than the scene. Dynamic resolution keeps the bias of the middle of its range, so that a step rewrites no material.
    pub(crate) fn finer_half_mips(&self) -> u8 {
        let half_mips = match self.aa {
            AntiAliasing::Temporal => {
                2.0 * self.aa_finer_mips as f32 - (self.render_scale * self.least_scale()).log2()
            }
            AntiAliasing::T2x => 2.0 * self.aa_finer_mips as f32,
            AntiAliasing::Off | AntiAliasing::Smaa => 0.0,
        };
        (half_mips.round() as u8).min(SamplerDesc::MAX_FINER_HALF_MIPS)
    }

    pub(crate) fn local_lights_cast(&self) -> bool {
        matches!(self.shadows, Shadows::On | Shadows::Chosen)
    }

    /// It is finite, as a ray query needs.
    pub(crate) fn ray_reach_m(&self) -> f32 {
        if self.gi_reach_m > 0.0 { self.gi_reach_m } else { 1e8 }
    }

    pub(crate) fn needs_motion(&self) -> bool {
        self.motion_blur || self.jitters()
    }

    pub(crate) fn occludes(&self) -> bool {
        self.culling && self.occlusion_culling
    }

    pub(crate) fn lod_tolerance_px(&self) -> f32 {
        if self.lod { self.lod_error_px } else { 0.0 }
    }
}
