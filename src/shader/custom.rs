//! The files of custom materials, passes and tasks.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use parking_lot::RwLock;

use crate::{Error, Result, files};

/// The main file of a program that is made at run time.
pub(super) const PROGRAM_PLACEHOLDER: &str = "post/custom/program.glsl";
/// The files whose place a custom one takes. No program includes two.
pub(super) const PLACEHOLDERS: [&str; 4] =
    ["material/custom.glsl", "post/custom/paint.glsl", "extension/task.glsl", PROGRAM_PLACEHOLDER];

/// They are interned for the life of the process, so that a pipeline's key stays a few plain words.
static FILES: RwLock<Vec<CustomFile>> = RwLock::new(Vec::new());

#[derive(Clone)]
pub(super) struct CustomFile {
    pub path: PathBuf,
    /// The macros that come before its text, as `name=value;` for each.
    pub macros: String,
    discards: bool,
    reads_time: bool,
}

/// A GLSL file of a [custom material](crate::Material::custom), a [pass](crate::Pass) or a [task](crate::CustomTask). A renderer reloads it when it changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CustomShader(pub(crate) NonZeroU16);

impl CustomShader {
    /// Checks that the file can be read. It is compiled when something first wears it. A process can name 65,535 files.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = || Ok((files::read(path)?, std::path::absolute(path)?));
        let (bytes, path) = read().map_err(|error: std::io::Error| Error::file(path, error))?;
        let text = files::text(&bytes);
        let has = |wanted: &[&str]| {
            let code = text.lines().flat_map(|line| line.split("//").next());
            code.flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_'))
                .any(|word| wanted.contains(&word))
        };
        let (discards, reads_time) = (has(&["discard", "demote"]), has(&["time_s"]));
        CustomFile { path, macros: String::new(), discards, reads_time }.intern()
    }

    /// The same file, after some macros. Each is `name=value;`.
    pub(crate) fn with_macros(self, macros: &str) -> Result<Self> {
        CustomFile { macros: macros.into(), ..self.file() }.intern()
    }

    /// Whether it did when it was last loaded.
    pub(crate) fn discards(self) -> bool {
        FILES.read()[self.index()].discards
    }

    pub(crate) fn reads_time(self) -> bool {
        FILES.read()[self.index()].reads_time
    }

    pub(super) fn file(self) -> CustomFile {
        FILES.read()[self.index()].clone()
    }

    fn index(self) -> usize {
        usize::from(self.0.get()) - 1
    }
}

impl CustomFile {
    /// It leaves the file's line numbers as they are.
    pub fn prelude(&self) -> String {
        let macros = self.macros.split(';').filter_map(|it| it.split_once('='));
        let lines = String::from_iter(macros.map(|(name, value)| format!("#define {name} {value}\n")));
        if lines.is_empty() { lines } else { lines + "#line 1\n" }
    }

    fn intern(self) -> Result<CustomShader> {
        let mut all = FILES.write();
        let index =
            all.iter().position(|it| it.path == self.path && it.macros == self.macros).unwrap_or(all.len());
        let number = u16::try_from(index + 1).ok().and_then(NonZeroU16::new).ok_or_else(|| {
            Error::Invalid(format!(
                "{}: a process can name at most {} custom shaders",
                self.path.display(),
                u16::MAX
            ))
        })?;
        match all.get_mut(index) {
            Some(known) => *known = self,
            None => all.push(self),
        }
        Ok(CustomShader(number))
    }
}
