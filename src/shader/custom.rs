//! The files of custom materials and passes.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use parking_lot::RwLock;

use crate::{Error, Result, files};

/// The main file of a program that is made at run time.
pub(super) const PROGRAM_PLACEHOLDER: &str = "post/custom/program.glsl";
/// The files whose place a custom one takes. No program includes two.
pub(super) const PLACEHOLDERS: [&str; 3] =
    ["material/custom.glsl", "post/custom/paint.glsl", PROGRAM_PLACEHOLDER];

/// Paths are interned for the life of the process, so that a pipeline's key stays a few plain words.
static PATHS: RwLock<Vec<PathBuf>> = RwLock::new(Vec::new());

/// A GLSL file with the function of a [custom material](crate::Material::custom) or [pass](crate::Pass). A renderer reloads it when it changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CustomShader(pub(crate) NonZeroU16);

impl CustomShader {
    /// Checks that the file can be read. It is compiled when something first wears it. A process can name 65,535 files.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let whole = files::read(path)
            .and_then(|_| std::path::absolute(path))
            .map_err(|error| Error::file(path, error))?;
        let mut paths = PATHS.write();
        let index = paths.iter().position(|known| *known == whole).unwrap_or(paths.len());
        let number = u16::try_from(index + 1).ok().and_then(NonZeroU16::new).ok_or_else(|| {
            Error::Invalid(format!(
                "{}: a process can name at most {} custom shaders",
                path.display(),
                u16::MAX
            ))
        })?;
        if index == paths.len() {
            paths.push(whole);
        }
        Ok(Self(number))
    }

    pub(super) fn path(self) -> PathBuf {
        PATHS.read()[usize::from(self.0.get()) - 1].clone()
    }
}
