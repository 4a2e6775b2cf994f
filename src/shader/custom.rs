//! The files of custom materials and passes. Each has a number, which permutations carry in their top bits.

use std::path::{Path, PathBuf};

use parking_lot::RwLock;

use crate::error::require;
use crate::{Error, Result, files};

/// The built-in files whose place a custom one takes. No program includes both.
pub(super) const STAND_INS: [&str; 2] = ["material/custom.glsl", "custom/paint.glsl"];

/// Paths are interned for the life of the process, so that a pipeline's key stays a few plain words.
static PATHS: RwLock<Vec<PathBuf>> = RwLock::new(Vec::new());

/// A GLSL file with the function of a [custom material](crate::Material::custom) or [pass](crate::Pass). A renderer reloads it when it changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CustomShader(u64);

impl CustomShader {
    /// The bits of a permutation that hold its number. 0 is none.
    pub(crate) const BITS: u64 = u64::MAX << Self::SHIFT;
    pub(crate) const SHIFT: u32 = 54;

    /// Checks that the file can be read. It is compiled when something first wears it. A process can name 1,023 files.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let whole = files::read(path)
            .and_then(|_| std::path::absolute(path))
            .map_err(|error| Error::file(path, error))?;
        let mut paths = PATHS.write();
        let index = paths.iter().position(|known| *known == whole).unwrap_or(paths.len());
        let most = Self::BITS >> Self::SHIFT;
        require!(
            (index as u64) < most,
            "{}: a process can name at most {most} custom shaders",
            path.display()
        );
        if index == paths.len() {
            paths.push(whole);
        }
        Ok(Self(index as u64 + 1))
    }

    pub(crate) fn bits(self) -> u64 {
        self.0 << Self::SHIFT
    }

    pub(super) fn path_in(permutation: u64) -> Option<PathBuf> {
        let index = (permutation >> Self::SHIFT).checked_sub(1)?;
        PATHS.read().get(index as usize).cloned()
    }
}
