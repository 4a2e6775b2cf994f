//! What a pass says about its shaders: files, parameters, features and fixed state.

use std::fmt::Write;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::path::PathBuf;

use glam::UVec3;

use super::pack::Listed;
use super::{CustomShader, Glsl, GpuType};
use crate::gpu::{Format, RasterState, Stage};

/// In a permutation's name, it comes before the path of a custom shader.
const CUSTOM_MARK: &str = "+@";

/// A family of pipelines whose shaders take `P` as `params`.
pub struct Program<P> {
    desc: ProgramDesc,
    params: PhantomData<fn(P)>,
}

struct ProgramDesc {
    name: &'static str,
    declare_params: fn(&mut Glsl) -> String,
    /// The macro that each bit of a permutation sets to 1 or 0.
    features: &'static [&'static str],
    /// Permutations that the register audit knows by a name.
    named: &'static [(&'static str, u64)],
    kind: Kind,
}

enum Kind {
    Compute { file: &'static str, group: UVec3 },
    Raster { vertex: &'static str, fragment: Option<&'static str>, state: fn(u64) -> RasterState },
}

impl<P: GpuType> Program<P> {
    /// A compute shader with workgroups of the given size.
    pub const fn compute(name: &'static str, file: &'static str, group: [u32; 3]) -> Self {
        Self::new(name, Kind::Compute { file, group: UVec3::from_array(group) })
    }

    /// Vertex and fragment shaders. `state` gives the fixed state of each permutation.
    pub const fn raster(
        name: &'static str,
        vertex: &'static str,
        fragment: Option<&'static str>,
        state: fn(u64) -> RasterState,
    ) -> Self {
        Self::new(name, Kind::Raster { vertex, fragment, state })
    }

    /// A fragment shader for every pixel of a colour image, of any format that holds fractions.
    pub const fn fullscreen(name: &'static str, fragment: &'static str) -> Self {
        Self::raster(name, "fullscreen.vert", Some(fragment), |_| {
            RasterState::fullscreen(Format::R16G16B16A16_SFLOAT)
        })
    }

    const fn new(name: &'static str, kind: Kind) -> Self {
        Self {
            desc: ProgramDesc { name, declare_params: P::declare, features: &[], named: &[], kind },
            params: PhantomData,
        }
    }

    /// Names the bits of its permutations, lowest first.
    pub const fn features(mut self, features: &'static [&'static str]) -> Self {
        assert!(features.len() <= CustomShader::SHIFT as usize);
        self.desc.features = features;
        self
    }

    /// Names some permutations. Unless it is among them, `everything` has every feature.
    pub const fn named(mut self, named: &'static [(&'static str, u64)]) -> Self {
        self.desc.named = named;
        self
    }

    /// One pipeline of the family.
    pub fn key(&'static self, permutation: u64) -> PipelineKey {
        PipelineKey { program: &self.desc, permutation, target: None }
    }
}

/// Everything that decides a pipeline.
#[derive(Clone, Copy)]
pub struct PipelineKey {
    program: &'static ProgramDesc,
    permutation: u64,
    /// The colour format, where it is not the program's own.
    target: Option<Format>,
}

impl PipelineKey {
    /// The program's name.
    pub fn name(&self) -> &'static str {
        self.program.name
    }

    /// Its features, as bits.
    pub fn permutation(&self) -> u64 {
        self.permutation
    }

    /// The program's name and the permutation's, with a space between.
    pub fn full_name(&self) -> String {
        let custom = self.custom_file().map(|path| format!("{CUSTOM_MARK}{}", path.display()));
        format!("{} {}{}", self.name(), self.permutation_name(), custom.unwrap_or_default())
    }

    /// The file of its custom material, if it has one.
    pub(super) fn custom_file(&self) -> Option<PathBuf> {
        CustomShader::path_in(self.permutation)
    }

    /// The names of the program's permutations that every audit covers.
    pub fn audited_permutations(&self) -> Vec<String> {
        let alone = self.features().map(|(name, _)| name.to_lowercase());
        let mut names: Vec<_> = ["base".into()].into_iter().chain(alone).collect();
        names.extend(self.program.named.iter().map(|(name, _)| name.to_string()));
        if self.program.features.len() > 1 && !names.iter().any(|name| name == "everything") {
            names.push("everything".into());
        }
        names
    }

    /// The same program's permutation of this name.
    pub fn permutation_named(self, name: &str) -> Option<Self> {
        if let Some((name, path)) = name.split_once(CUSTOM_MARK) {
            let permutation =
                self.permutation_named(name)?.permutation | CustomShader::load(path).ok()?.bits();
            return Some(Self { permutation, ..self });
        }
        let ProgramDesc { named, features, .. } = self.program;
        let bit = |part: &str| features.iter().position(|feature| feature.eq_ignore_ascii_case(part));
        let permutation = match named.iter().find(|known| known.0 == name) {
            Some(known) => known.1,
            None if name == "base" => 0,
            None if name == "everything" => (1 << features.len()) - 1,
            None => name.split('+').try_fold(0, |bits, part| Some(bits | 1 << bit(part)?))?,
        };
        Some(Self { permutation, ..self })
    }

    /// Its own name if it has one, or else those of the features that are on, joined by `+`.
    fn permutation_name(&self) -> String {
        if let Some((name, _)) = self.program.named.iter().find(|known| known.1 == self.permutation) {
            return name.to_string();
        }
        let on: Vec<_> = self.features().filter(|(_, on)| *on).map(|(name, _)| name.to_lowercase()).collect();
        if on.is_empty() { "base".into() } else { on.join("+") }
    }

    /// The same shaders, drawing to an image of this format.
    pub fn drawing_to(self, format: Option<Format>) -> Self {
        let own = Self { target: None, ..self }.raster().and_then(|state| state.color);
        Self { target: format.filter(|_| format != own), ..self }
    }

    /// As a pack lists it. A custom shader's number means nothing to another process.
    pub(super) fn listed(&self) -> Option<Listed> {
        self.custom_file()
            .is_none()
            .then(|| (self.name().into(), self.permutation, self.target.map(Format::as_raw)))
    }

    /// `self` is any key of the program.
    pub fn as_listed(self, (name, permutation, target): &Listed) -> Option<Self> {
        (self.name() == name).then(|| Self {
            permutation: *permutation,
            target: target.map(Format::from_raw),
            ..self
        })
    }

    /// The size of a compute shader's workgroups.
    pub fn group(&self) -> Option<UVec3> {
        match self.program.kind {
            Kind::Compute { group, .. } => Some(group),
            Kind::Raster { .. } => None,
        }
    }

    pub(super) fn raster(&self) -> Option<RasterState> {
        let Kind::Raster { state, .. } = self.program.kind else { return None };
        let state = state(self.permutation);
        Some(RasterState { color: self.target.or(state.color), ..state })
    }

    pub fn stages(&self) -> Vec<(Stage, &'static str)> {
        match self.program.kind {
            Kind::Compute { file, .. } => vec![(Stage::Compute, file)],
            Kind::Raster { vertex, fragment, .. } => [(Stage::Vertex, vertex)]
                .into_iter()
                .chain(fragment.map(|file| (Stage::Fragment, file)))
                .collect(),
        }
    }

    /// The generated GLSL that comes before a stage's file.
    pub(super) fn prelude(&self, stage: Stage) -> String {
        let mut glsl = Glsl::default();
        let params = (self.program.declare_params)(&mut glsl);
        let mut text = String::from("#version 460\n#include \"lib/extensions.glsl\"\n");
        let _ = writeln!(text, "#define {}_STAGE 1", stage.name().to_uppercase());
        for (name, on) in self.features() {
            let _ = writeln!(text, "#define {name} {}", u8::from(on));
        }
        text += &glsl.text;
        let _ = writeln!(text, "layout(set = 1, binding = 0, scalar) uniform Block {{ {params} params; }};");
        if let Some(UVec3 { x, y, z }) = self.group() {
            let _ = writeln!(text, "layout(local_size_x = {x}, local_size_y = {y}, local_size_z = {z}) in;");
        }
        let streams = self.raster().filter(|_| stage == Stage::Vertex).map_or(&[][..], |state| state.streams);
        for (location, input) in streams.iter().flat_map(|stream| stream.attributes).enumerate() {
            let _ = writeln!(text, "layout(location = {location}) in {};", input.declaration);
        }
        text
    }

    fn features(&self) -> impl Iterator<Item = (&'static str, bool)> {
        self.program.features.iter().enumerate().map(|(bit, name)| (*name, self.permutation >> bit & 1 == 1))
    }

    fn identity(&self) -> (*const ProgramDesc, u64, Option<Format>) {
        (self.program, self.permutation, self.target)
    }
}

impl PartialEq for PipelineKey {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for PipelineKey {}

impl Hash for PipelineKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
