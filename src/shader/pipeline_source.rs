//! A pipeline's source, and its SPIR-V: from a pack, from the disk cache or from the compiler.

use std::collections::BTreeMap;

use super::cache::DiskCache;
use super::hooks::Hooks;
use super::pack::Pack;
use super::pipeline_key::PipelineKey;
use super::sources::{File, Sources};
use crate::Result;
use crate::gpu::ShaderStage;

/// The whole source of one pipeline, as it was at one moment.
pub struct PipelineSource {
    stages: Vec<Unit>,
}

struct Unit {
    stage: ShaderStage,
    file: &'static str,
    #[cfg_attr(not(has_shaderc), expect(dead_code, reason = "a pack needs only its hash"))]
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
    #[cfg(has_shaderc)]
    fn compile(&self) -> Result<Vec<u32>> {
        super::compiler::compile(self.stage, &self.text, &self.files, self.main_file())
    }

    #[cfg(not(has_shaderc))]
    fn compile(&self) -> Result<Vec<u32>> {
        Err(crate::Error::Shader(format!("{}: compiling it needs the feature `shaderc`", self.main_file())))
    }

    fn main_file(&self) -> &str {
        self.files.get(self.file).map_or(self.file, |file| &file.path)
    }
}
