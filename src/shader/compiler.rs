//! The call into shaderc.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::sources::File;
use crate::gpu::ShaderStage;
use crate::{Error, Result};

/// Far more than any sane shader, and few enough to stop a file that includes itself.
const MAX_INCLUDE_DEPTH: usize = 32;

/// Without spirv-opt: drivers optimise anyway, and names survive for RenderDoc.
pub fn compile(
    stage: ShaderStage,
    text: &str,
    files: &BTreeMap<String, File>,
    main_file: &str,
) -> Result<Vec<u32>> {
    puffin::profile_function!();
    // One compiler for good, since glslang parses its built-ins again after the last one is gone.
    static COMPILER: LazyLock<shaderc::Result<shaderc::Compiler>> = LazyLock::new(shaderc::Compiler::new);
    let mut options = shaderc::CompileOptions::new().map_err(|error| describe(&error))?;
    options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_3 as u32);
    options.set_include_callback(|name, _, _, depth| match files.get(name) {
        _ if depth > MAX_INCLUDE_DEPTH => Err(format!("includes nest deeper than {MAX_INCLUDE_DEPTH}")),
        // The crate passes text on as a C string, and panics on a zero byte.
        Some(file) => Ok(shaderc::ResolvedInclude {
            resolved_name: file.path.clone(),
            content: file.text.replace('\0', " "),
        }),
        None => Err(format!("there is no shader file '{name}'")),
    });
    let kind = match stage {
        ShaderStage::Vertex => shaderc::ShaderKind::Vertex,
        ShaderStage::Fragment => shaderc::ShaderKind::Fragment,
        ShaderStage::Compute => shaderc::ShaderKind::Compute,
    };
    let compiler = COMPILER.as_ref().map_err(describe)?;
    let spirv = compiler.compile_into_spirv(text, kind, "(generated)", "main", Some(&options));
    match spirv {
        Ok(spirv) => Ok(spirv.as_binary().to_vec()),
        // The linker's errors have no place, so they get that of the stage's own file.
        Err(error) => Err(Error::Shader(describe(&error).to_string().replace("(generated)", main_file))),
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
