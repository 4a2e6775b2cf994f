//! The light that shading passes share, and the features that go with it.

use glam::Vec3;

use super::environment::{Ambient, AmbientLight};
use super::light_bins::{Bins, LightBins};
use super::permutation;
use super::shadow::{ShadowMap, SunShadow};
use super::ssao::{Occlusion, ScreenLight};
use crate::asset::Light;
use crate::graph::Task;
use crate::settings::{Settings, ShadowFilter, Shadows};
use crate::shader::gpu_struct;

gpu_struct! {
    #[derive(Default)]
    pub struct Sun { to_light: Vec3, lux: Vec3 }
}

gpu_struct! {
    /// What `forward/shading.glsl` expects as `params.light`.
    pub struct Lights { bins: Bins, sun: Sun, shadow: SunShadow, ambient: AmbientLight, ssao: ScreenLight }
}

/// All the light that falls on one kind of surface.
#[derive(Clone, Copy)]
pub struct Lighting<'a> {
    pub sun: Option<&'a Light>,
    pub ambient: &'a Ambient,
    pub shadow: Option<&'a ShadowMap>,
    pub bins: Option<&'a LightBins>,
    pub ssao: Option<&'a Occlusion>,
}

impl Lighting<'_> {
    pub(super) fn bind(&self, task: &mut Task) -> Lights {
        Lights {
            bins: self.bins.map(|bins| bins.bind(task)).unwrap_or_default(),
            sun: self
                .sun
                .map(|sun| Sun { to_light: -sun.direction, lux: sun.color * sun.intensity })
                .unwrap_or_default(),
            shadow: self.shadow.map(|shadow| shadow.bind(task)).unwrap_or_default(),
            ambient: self.ambient.bind(task),
            ssao: self.ssao.map(|ssao| ssao.bind(task)).unwrap_or_default(),
        }
    }
}

/// What `forward/shading.glsl` expects of a program's features.
pub(super) const LIGHT_FEATURES: [&str; 4] = ["SUN_SHADOW", "SHADOW_FILTER_3", "SHADOW_FILTER_5", "SSAO"];

/// The bits of [`LIGHT_FEATURES`], for a surface that is in the prepass or is not.
///
/// Settings choose permutations. What a scene has, such as a sun, is a uniform branch, so that adding
/// a light never waits for a pipeline.
pub(super) fn light_features(settings: &Settings, is_opaque: bool) -> u32 {
    let filter = (settings.shadows != Shadows::Off).then_some(settings.shadow_filter);
    permutation([
        filter.is_some(),
        filter == Some(ShadowFilter::Soft),
        filter == Some(ShadowFilter::Softer),
        settings.ssao && is_opaque,
    ])
}
