//! A pipeline's identity, with the types of its program erased, and its name.

use std::fmt::Write;
use std::hash::{Hash, Hasher};

use glam::UVec3;

use super::custom::{CustomFile, CustomShader};
use super::layout::Glsl;
use super::pack::ListedPipeline;
use super::permutation::Macro;
use crate::gpu::{Format, RasterState, ShaderStage};

/// In a permutation's name, it comes before the path of a custom shader.
const CUSTOM_MARK: &str = "+@";
/// After that, it comes before the shader's own macros.
const MACROS_MARK: &str = "+#";
const CLIPPED: &str = "+clipped";
/// The macro of a program that traces rays.
const RAY_QUERY: &str = "ray_query";

/// A [`Program`](super::Program) of any parameters and permutation.
pub(super) trait Family: Sync {
    fn name(&self) -> &'static str;
    /// Returns the name of their type.
    fn declare_params(&self, glsl: &mut Glsl) -> String;
    fn macros(&self) -> Vec<Macro>;
    fn named_permutations(&self) -> Vec<(&'static str, u128)>;
    fn stages(&self) -> Vec<(ShaderStage, &'static str)>;
    fn group(&self) -> Option<UVec3>;
    fn raster_state(&self, permutation: u128) -> Option<RasterState>;
}

/// Everything that decides a pipeline.
#[derive(Clone, Copy)]
pub struct PipelineKey {
    program: &'static dyn Family,
    permutation: u128,
    custom: Option<CustomShader>,
    /// The colour format, where it is not the program's own.
    target: Option<Format>,
    /// Whether a clip plane cuts what it draws.
    clips: bool,
}

impl PipelineKey {
    pub(super) fn new(program: &'static dyn Family, permutation: u128, custom: Option<CustomShader>) -> Self {
        Self { program, permutation, custom, target: None, clips: false }
    }

    /// The program's name.
    pub fn name(&self) -> &'static str {
        self.program.name()
    }

    /// The program's name and the permutation's, with a space between.
    pub fn full_name(&self) -> String {
        let custom = self.custom_file().map(|CustomFile { path, macros, .. }| {
            format!(
                "{CUSTOM_MARK}{}{}{macros}",
                path.display(),
                if macros.is_empty() { "" } else { MACROS_MARK }
            )
        });
        format!("{} {}{}", self.name(), self.permutation_name(), custom.unwrap_or_default())
    }

    /// The file of its custom material, if it has one.
    pub(super) fn custom_file(&self) -> Option<CustomFile> {
        self.custom.map(CustomShader::file)
    }

    /// The names of the program's permutations that every audit covers.
    pub fn audited_permutations(&self) -> Vec<String> {
        let macros = self.program.macros();
        let mut names = vec!["base".to_string()];
        names.extend(macros.iter().map(|alone| alone.name.clone()));
        names.extend(self.program.named_permutations().into_iter().map(|(name, _)| name.into()));
        if macros.len() > 1 && !names.iter().any(|name| name == "everything") {
            names.push("everything".into());
        }
        names
    }

    /// The same program's permutation of this name. Macros may come in any order.
    pub fn permutation_named(self, name: &str) -> Option<Self> {
        if let Some((name, path)) = name.split_once(CUSTOM_MARK) {
            let (path, macros) = path.rsplit_once(MACROS_MARK).unwrap_or((path, ""));
            return Some(Self {
                custom: Some(CustomShader::load(path).ok()?.with_macros(macros).ok()?),
                ..self.permutation_named(name)?
            });
        }
        if let Some(name) = name.strip_suffix(CLIPPED) {
            return self.permutation_named(name).map(Self::clipped);
        }
        let macros = self.program.macros();
        let mask =
            |part: &str| macros.iter().find(|known| known.name.eq_ignore_ascii_case(part)).map(Macro::mask);
        let permutation = match self.program.named_permutations().into_iter().find(|known| known.0 == name) {
            Some((_, permutation)) => permutation,
            None if name == "base" => 0,
            None if name == "everything" => macros.iter().map(Macro::mask).sum(),
            None => name.split('+').try_fold(0, |bits, part| Some(bits | mask(part)?))?,
        };
        Some(Self { permutation, custom: None, clips: false, ..self })
    }

    /// Its own name if it has one, or else those of the macros that are on, joined by `+`.
    fn permutation_name(&self) -> String {
        if self.clips {
            return Self { clips: false, ..*self }.permutation_name() + CLIPPED;
        }
        let named = self.program.named_permutations().into_iter().find(|known| known.1 == self.permutation);
        if let (Some((name, _)), None) = (named, self.custom) {
            return name.into();
        }
        let on: Vec<_> = self.macros().filter_map(|(name, is_on)| is_on.then_some(name)).collect();
        if on.is_empty() { "base".into() } else { on.join("+") }
    }

    /// The same shaders, drawing to an image of this format.
    pub fn drawing_to(self, format: Option<Format>) -> Self {
        let own = Self { target: None, ..self }.raster().and_then(|state| state.color);
        Self { target: format.filter(|_| format != own), ..self }
    }

    /// The same shaders, within a clip plane.
    pub fn clipped(self) -> Self {
        Self { clips: true, ..self }
    }

    /// The generated GLSL that includes a stage's file.
    pub(super) fn body(&self, stage: ShaderStage, file: &str) -> String {
        match self.clips && stage == ShaderStage::Vertex {
            true => format!(
                "#define main unclipped_main\n#include \"{file}\"\n#include \"lib/clip_plane.glsl\"\n"
            ),
            false => format!("#include \"{file}\"\n"),
        }
    }

    /// As a pack lists it. `None` with a custom shader, whose path means nothing on another machine.
    pub(super) fn listed(&self) -> Option<ListedPipeline> {
        self.custom.is_none().then(|| ListedPipeline {
            program: self.name().into(),
            permutation: self.permutation_name(),
            target: self.target.map(Format::as_raw),
        })
    }

    /// `self` is any key of the program.
    pub fn as_listed(self, listed: &ListedPipeline) -> Option<Self> {
        let is_own = self.name() == listed.program && !listed.permutation.contains(CUSTOM_MARK);
        let key = is_own.then(|| self.permutation_named(&listed.permutation))??;
        Some(Self { target: listed.target.map(Format::from_raw), ..key })
    }

    /// Whether only a device with `VK_KHR_ray_query` can build it.
    pub(super) fn needs_ray_queries(&self) -> bool {
        self.macros().any(|(name, is_on)| is_on && name == RAY_QUERY)
    }

    /// The same for the other back end of rays, if it traces any.
    pub(super) fn for_other_rays(self) -> Option<Self> {
        let known = self.program.macros().into_iter().find(|known| known.name == RAY_QUERY)?;
        Some(Self { permutation: self.permutation ^ known.mask(), ..self })
    }

    /// The size of a compute shader's workgroups.
    pub fn group(&self) -> Option<UVec3> {
        self.program.group()
    }

    pub fn raster(&self) -> Option<RasterState> {
        let state = self.program.raster_state(self.permutation)?;
        Some(RasterState { color: self.target.or(state.color), ..state })
    }

    pub fn stages(&self) -> Vec<(ShaderStage, &'static str)> {
        self.program.stages()
    }

    /// The generated GLSL that comes before a stage's file.
    pub(super) fn prelude(&self, stage: ShaderStage) -> String {
        let mut glsl = Glsl::default();
        let params = self.program.declare_params(&mut glsl);
        let mut text = String::from("#version 460\n#include \"lib/extensions.glsl\"\n");
        let _ = writeln!(text, "#define {}_STAGE 1", stage.name().to_uppercase());
        for (name, is_on) in self.macros() {
            let _ = writeln!(text, "#define {} {}", name.to_uppercase(), u8::from(is_on));
        }
        text += &glsl.text;
        let _ = writeln!(text, "layout(set = 1, binding = 0, scalar) uniform Block {{ {params} params; }};");
        if let Some(UVec3 { x, y, z }) = self.group() {
            let _ = writeln!(text, "layout(local_size_x = {x}, local_size_y = {y}, local_size_z = {z}) in;");
        }
        let streams =
            self.raster().filter(|_| stage == ShaderStage::Vertex).map_or(&[][..], |state| state.streams);
        for (location, input) in streams.iter().flat_map(|stream| stream.attributes).enumerate() {
            let _ = writeln!(text, "layout(location = {location}) in {};", input.declaration);
        }
        text
    }

    fn macros(&self) -> impl Iterator<Item = (String, bool)> {
        self.program.macros().into_iter().map(|known| {
            let is_on = self.permutation & known.mask() != 0;
            (known.name, is_on)
        })
    }

    fn identity(&self) -> (*const (), u128, Option<CustomShader>, Option<Format>, bool) {
        (std::ptr::from_ref(self.program).cast(), self.permutation, self.custom, self.target, self.clips)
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
