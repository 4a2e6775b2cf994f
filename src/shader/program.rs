//! What a pass says about its shaders: files, parameters, permutations and fixed state.

use std::marker::PhantomData;

use glam::UVec3;

use super::custom::CustomShader;
use super::layout::{Glsl, GpuType};
use super::permutation::{Macro, Permutation};
use super::pipeline_key::{Family, PipelineKey};
use crate::gpu::{Format, RasterState, ShaderStage};

/// A family of pipelines whose shaders take `P` as `params`, with one for each permutation `K`.
pub struct Program<P, K: Permutation = ()> {
    name: &'static str,
    /// Permutations that the register audit knows by a name.
    named: &'static [(&'static str, K)],
    kind: Kind<K>,
    /// Of one that was made at run time.
    file: Option<CustomShader>,
    params: PhantomData<fn(P)>,
}

enum Kind<K> {
    Compute { file: &'static str, group: UVec3 },
    Raster { vertex: &'static str, fragment: Option<&'static str>, state: fn(K) -> RasterState },
}

impl<P: GpuType + 'static, K: Permutation> Program<P, K> {
    /// A compute shader with workgroups of the given size.
    pub const fn compute(name: &'static str, file: &'static str, group: [u32; 3]) -> Self {
        Self::new(name, Kind::Compute { file, group: UVec3::from_array(group) })
    }

    /// Vertex and fragment shaders. `state` gives the fixed state of each permutation.
    pub const fn raster(
        name: &'static str,
        vertex: &'static str,
        fragment: Option<&'static str>,
        state: fn(K) -> RasterState,
    ) -> Self {
        Self::new(name, Kind::Raster { vertex, fragment, state })
    }

    /// A fragment shader for every pixel of a colour image, of any format that holds fractions.
    pub const fn fullscreen(name: &'static str, fragment: &'static str) -> Self {
        Self::raster(name, "common/fullscreen.vert", Some(fragment), |_| {
            RasterState::fullscreen(Format::R16G16B16A16_SFLOAT)
        })
    }

    const fn new(name: &'static str, kind: Kind<K>) -> Self {
        assert!(K::BITS < u128::BITS, "the permutation has too many macros");
        Self { name, named: &[], kind, file: None, params: PhantomData }
    }

    /// Names some permutations. Unless it is among them, `everything` has every macro on.
    pub const fn named(self, named: &'static [(&'static str, K)]) -> Self {
        Self { named, ..self }
    }

    pub(super) fn with_file(self, file: CustomShader) -> Self {
        Self { file: Some(file), ..self }
    }

    /// One pipeline of the family, to dispatch or draw with.
    pub fn with(&'static self, permutation: K) -> Variant<P> {
        Variant { key: self.key(permutation), params: PhantomData }
    }

    /// One pipeline of the family, whatever its parameters.
    pub fn key(&'static self, permutation: K) -> PipelineKey {
        PipelineKey::new(self, permutation.pack(), self.file.or(permutation.custom_shader()))
    }

    /// The pipeline with every macro off.
    pub fn base(&'static self) -> PipelineKey {
        self.key(K::NONE)
    }
}

/// One permutation of a program that takes `P`. A program that has no others converts to it.
pub struct Variant<P> {
    pub key: PipelineKey,
    params: PhantomData<fn(P)>,
}

impl<P: GpuType + 'static> From<&'static Program<P>> for Variant<P> {
    fn from(program: &'static Program<P>) -> Self {
        program.with(())
    }
}

impl<P: GpuType, K: Permutation> Family for Program<P, K> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn declare_params(&self, glsl: &mut Glsl) -> String {
        P::declare(glsl)
    }

    fn macros(&self) -> Vec<Macro> {
        let mut macros = Vec::new();
        K::declare("", 0, &mut macros);
        macros
    }

    fn named_permutations(&self) -> Vec<(&'static str, u128)> {
        self.named.iter().map(|(name, permutation)| (*name, permutation.pack())).collect()
    }

    fn stages(&self) -> Vec<(ShaderStage, &'static str)> {
        match self.kind {
            Kind::Compute { file, .. } => vec![(ShaderStage::Compute, file)],
            Kind::Raster { vertex, fragment, .. } => [(ShaderStage::Vertex, vertex)]
                .into_iter()
                .chain(fragment.map(|file| (ShaderStage::Fragment, file)))
                .collect(),
        }
    }

    fn group(&self) -> Option<UVec3> {
        match self.kind {
            Kind::Compute { group, .. } => Some(group),
            Kind::Raster { .. } => None,
        }
    }

    fn raster_state(&self, permutation: u128) -> Option<RasterState> {
        let Kind::Raster { state, .. } = self.kind else { return None };
        Some(state(K::unpack(permutation)))
    }
}
