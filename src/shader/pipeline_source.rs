//! GLSL to SPIR-V, through shaderc and the disk cache.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::cache::DiskCache;
use super::hooks::Hooks;
use super::pack::Pack;
use super::pipeline_key::PipelineKey;
use super::sources::{File, Sources};
use crate::gpu::ShaderStage;
use crate::{Error, Result};

/// Far more than any sane shader, and few enough to stop a file that includes itself.
const MAX_INCLUDE_DEPTH: usize = 32;

/// The whole source of one pipeline, as it was at one moment.
pub struct PipelineSource {
    stages: Vec<Unit>,
}

struct Unit {
    stage: ShaderStage,
    file: &'static str,
    text: String,
    files: BTreeMap<String, File>,
    hash: blake3::Hash,
}

impl PipelineSource {
    pub fn read(key: PipelineKey, sources: &Sources) -> Result<Self> {
        let unit = |(stage, file): (ShaderStage, &'static str)| {
            let software = u8::from(sources.software_driver);
            let text = format!(
                "{}#define SOFTWARE_DRIVER {software}\n{}",
                key.prelude(stage),
                key.body(stage, file)
            );
            let files = sources.gather(&text, key.custom_file().as_ref())?;
            let mut hasher = blake3::Hasher::new();
            for part in
                [env!("CARGO_PKG_VERSION"), &text].into_iter().chain(files.values().map(|file| &*file.text))
            {
                hasher.update(&part.len().to_le_bytes()).update(part.as_bytes());
            }
            Ok(Unit { stage, file, text, files, hash: hasher.finalize() })
        };
        Ok(Self { stages: key.stages().into_iter().map(unit).collect::<Result<_>>()? })
    }

    /// Changes whenever the SPIR-V might.
    pub fn hashes(&self) -> Vec<blake3::Hash> {
        self.stages.iter().map(|unit| unit.hash).collect()
    }

    pub fn includes_any(&self, hooks: &Hooks) -> bool {
        self.stages.iter().flat_map(|unit| unit.files.keys()).any(|name| hooks.named(name).is_some())
    }

    /// Or else the first stage's file that the pack lacks.
    pub fn unpack(&self, pack: &Pack) -> Result<Vec<(ShaderStage, Vec<u32>)>, &str> {
        let spirv = |unit: &Unit| pack.get(unit.hash).map(|bytes| bytemuck::pod_collect_to_vec(&bytes));
        self.stages.iter().map(|unit| Ok((unit.stage, spirv(unit).ok_or(unit.main_file())?))).collect()
    }

    pub fn compile(&self, cache: &DiskCache) -> Result<Vec<(ShaderStage, Vec<u32>)>> {
        let spirv = |unit: &Unit| match cache.load(unit.hash) {
            Some(bytes) => Ok(bytemuck::pod_collect_to_vec(&bytes)),
            None => unit.compile().inspect(|words| cache.store(unit.hash, bytemuck::cast_slice(words))),
        };
        self.stages.iter().map(|unit| Ok((unit.stage, spirv(unit)?))).collect()
    }
}

impl Unit {
    /// Without spirv-opt: drivers optimise anyway, and names survive for RenderDoc.
    fn compile(&self) -> Result<Vec<u32>> {
        puffin::profile_function!();
        // One compiler for good, since glslang parses its built-ins again after the last one is gone.
        static COMPILER: LazyLock<shaderc::Result<shaderc::Compiler>> = LazyLock::new(shaderc::Compiler::new);
        let mut options = shaderc::CompileOptions::new().map_err(|error| describe(&error))?;
        options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_3 as u32);
        options.set_include_callback(|name, _, _, depth| match self.files.get(name) {
            _ if depth > MAX_INCLUDE_DEPTH => Err(format!("includes nest deeper than {MAX_INCLUDE_DEPTH}")),
            // The crate passes text on as a C string, and panics on a zero byte.
            Some(file) => Ok(shaderc::ResolvedInclude {
                resolved_name: file.path.clone(),
                content: file.text.replace('\0', " "),
            }),
            None => Err(format!("there is no shader file '{name}'")),
        });
        let kind = match self.stage {
            ShaderStage::Vertex => shaderc::ShaderKind::Vertex,
            ShaderStage::Fragment => shaderc::ShaderKind::Fragment,
            ShaderStage::Compute => shaderc::ShaderKind::Compute,
        };
        let compiler = COMPILER.as_ref().map_err(describe)?;
        let spirv = compiler.compile_into_spirv(&self.text, kind, "(generated)", "main", Some(&options));
        match spirv {
            Ok(spirv) => Ok(spirv.as_binary().to_vec()),
            // The linker's errors have no place, so they get that of the stage's own file.
            Err(error) => {
                Err(Error::Shader(describe(&error).to_string().replace("(generated)", self.main_file())))
            }
        }
    }

    fn main_file(&self) -> &str {
        self.files.get(self.file).map_or(self.file, |file| &file.path)
    }
}

/// The first error alone, as `file:line: error: cause`. Later ones mostly follow from it.
fn describe(error: &shaderc::Error) -> Error {
    Error::Shader(match error {
        shaderc::Error::CompilationError(_, log) => {
            log.lines().find(|line| line.contains("error:")).unwrap_or(log.trim()).to_owned()
        }
        other => format!("shaderc failed: {other}"),
    })
}
