//! Compiles for a GPU, in a child process where that GPU is absent.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use emberline::{Error, Result, ShaderAudit, ShaderProfile};

use super::gpu::Gpu;
use super::row::Row;

#[derive(Clone)]
pub struct Compiler {
    /// For [`Gpu::Native`].
    pub device: Option<String>,
    pub shaders: Option<PathBuf>,
}

impl Compiler {
    pub fn profile(&self, gpu: Gpu, pipelines: &[String]) -> Result<Vec<Row>> {
        let profiles = match gpu.family() {
            Some(family) => self.in_child(gpu, family, pipelines)?,
            None => self.here(pipelines)?,
        };
        Ok(profiles.into_iter().map(|profile| Row::new(gpu, profile)).collect())
    }

    /// The child's side. It prints the profiles, or the error for its parent to report.
    pub fn serve(&self) -> Result<String> {
        // As JSON, since the name of a custom shader's file may hold anything.
        let pipelines: Vec<String> = serde_json::from_reader(std::io::stdin().lock())
            .map_err(|error| Error::System(error.to_string()))?;
        let answer =
            self.here(&pipelines).map_err(|error| (matches!(error, Error::NoDevice(_)), error.to_string()));
        serde_json::to_string(&answer).map_err(|error| Error::System(error.to_string()))
    }

    fn here(&self, pipelines: &[String]) -> Result<Vec<ShaderProfile>> {
        let audit = self.device.iter().fold(ShaderAudit::new(), ShaderAudit::device);
        self.shaders.iter().fold(audit, ShaderAudit::shader_folder).run(pipelines)
    }

    fn in_child(&self, gpu: Gpu, family: &str, pipelines: &[String]) -> Result<Vec<ShaderProfile>> {
        let driver = radv_manifest().ok_or_else(|| {
            Error::NoDevice(format!("compiling for {gpu} needs Mesa's AMD driver (RADV), and no radeon_icd*.json is installed; --gpu native needs none"))
        })?;
        let run = || {
            let mut command = Command::new(std::env::current_exe()?);
            command.args(["shaders", "--child", "--device", family]).env("RADV_FORCE_FAMILY", family);
            command.env("VK_DRIVER_FILES", &driver).env("VK_ICD_FILENAMES", &driver);
            // Layers expect a device that can run work, and debug options change the code.
            command.env("VK_LOADER_LAYERS_DISABLE", "~all~").env("NODEVICE_SELECT", "1");
            command.env_remove("VK_INSTANCE_LAYERS").env_remove("RADV_DEBUG").env_remove("RADV_PERFTEST");
            self.shaders.iter().for_each(|folder| _ = command.arg("--shaders").arg(folder));
            let mut child =
                command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
            child
                .stdin
                .take()
                .map(|mut input| input.write_all(serde_json::json!(pipelines).to_string().as_bytes()))
                .transpose()?;
            child.wait_with_output()
        };
        let output = run()
            .map_err(|error| Error::System(format!("starting the compiler for {gpu} failed: {error}")))?;
        match serde_json::from_slice::<Result<_, (bool, String)>>(&output.stdout) {
            Ok(Ok(profiles)) => Ok(profiles),
            Ok(Err((false, cause))) => Err(Error::Shader(cause)),
            Ok(Err((true, cause))) => Err(Error::NoDevice(format!(
                "RADV_FORCE_FAMILY={family} gave no fit {gpu} device with this Mesa ({cause}); Mesa 25.0 does"
            ))),
            Err(_) => {
                let said = String::from_utf8_lossy(&output.stderr);
                Err(Error::System(format!(
                    "the compiler for {gpu} ended with {}: {}",
                    output.status,
                    said.trim()
                )))
            }
        }
    }
}

/// Looks where the Vulkan loader does.
fn radv_manifest() -> Option<PathBuf> {
    let listed = |name, default: &str| {
        Vec::from_iter(std::env::split_paths(&std::env::var_os(name).unwrap_or(default.into())))
    };
    let roots =
        [listed("XDG_DATA_DIRS", "/usr/local/share"), vec!["/etc".into(), "/usr/share".into()]].concat();
    let installed =
        roots.into_iter().filter_map(|root| root.join("vulkan/icd.d").read_dir().ok()).flatten().flatten();
    let names = ["radeon_icd.json".into(), format!("radeon_icd.{}.json", std::env::consts::ARCH)];
    (listed("VK_DRIVER_FILES", "").into_iter().chain(listed("VK_ICD_FILENAMES", "")))
        .chain(installed.map(|entry| entry.path()))
        .find(|path| names.iter().any(|name| path.ends_with(name)))
}
