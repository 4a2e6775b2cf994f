//! Shader files: those built into the library, and a folder that overrides them.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::PathBuf;

use include_dir::{Dir, include_dir};

use super::hooks::{self, Hooks};
use super::{custom, former_names};
use crate::{Error, Result, files};

static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/shaders");

#[derive(Clone, Default)]
pub struct Sources {
    pub folder: Option<PathBuf>,
    /// The value of the macro `SOFTWARE_DRIVER`, which keeps workarounds for one off real hardware.
    pub software_driver: bool,
    pub hooks: Hooks,
}

pub struct File {
    /// What error messages call it.
    pub path: String,
    pub text: String,
}

impl File {
    fn new(path: &str, bytes: &[u8]) -> Self {
        Self {
            // shaderc writes it into a `#line` directive, which a quote or a new line would end.
            path: path.replace(|letter: char| letter.is_control() || letter == '"', "?"),
            // A checkout on Windows may have other line ends, and a pack goes by the hash of the text.
            text: files::text(bytes).replace("\r\n", "\n"),
        }
    }
}

impl Sources {
    /// Reads every file that `text` includes, however indirectly, by its name under `shaders/`.
    ///
    /// Conditions are ignored, so this finds too much rather than too little. Hashing and compiling
    /// both use the result, so a file that changes between the two cannot poison the cache.
    pub fn gather(&self, text: &str, custom: Option<&custom::CustomFile>) -> Result<BTreeMap<String, File>> {
        let mut found = BTreeMap::new();
        let mut wanted: Vec<_> = includes(text).collect();
        while let Some(name) = wanted.pop() {
            // A missing file is left for the compiler to report, since it knows the line.
            if let Some(file) = if found.contains_key(&name) { None } else { self.read(&name, custom)? } {
                wanted.extend(includes(&file.text));
                found.insert(name, file);
            }
        }
        Ok(found)
    }

    fn read(&self, name: &str, custom: Option<&custom::CustomFile>) -> Result<Option<File>> {
        let text_of = |shader: custom::CustomShader| {
            files::text(&files::read(&shader.file().path).unwrap_or_default()).to_string()
        };
        if let Some(text) = self.hooks.generate(name, text_of) {
            return Ok(Some(File { path: format!("(generated {name})"), text }));
        }
        let hook = self.hooks.named(name).map(custom::CustomShader::file);
        let is_built_in = |name: &String| BUILT_IN.contains(name);
        let name = Some(former_names::current(name)).filter(is_built_in).unwrap_or_else(|| name.into());
        let custom = custom.filter(|_| custom::PLACEHOLDERS.contains(&&*name)).or(hook.as_ref());
        let spellings = [name.clone()].into_iter().chain(former_names::former(&name));
        let overrides = spellings.filter_map(|spelling| Some(self.folder.as_ref()?.join(spelling)));
        for path in custom.map(|it| it.path.clone()).into_iter().chain(overrides) {
            match files::read(&path) {
                Ok(bytes) => {
                    let mut file = File::new(&path.display().to_string(), &bytes);
                    file.text += &hooks::complaint(&name, &file.text).unwrap_or_default();
                    file.text.insert_str(0, &custom.map(custom::CustomFile::prelude).unwrap_or_default());
                    return Ok(Some(file));
                }
                Err(error) if error.kind() == ErrorKind::NotFound && custom.is_none() => {}
                Err(error) => return Err(Error::file(&path, error)),
            }
        }
        let file = BUILT_IN.get_file(&name);
        Ok(file.map(|file| File::new(&format!("shaders/{name}"), file.contents())))
    }
}

/// Tells the built-in shaders of one release from those of another.
pub fn fingerprint() -> String {
    let mut hasher = blake3::Hasher::new();
    let mut names = built_in_files();
    names.sort_unstable();
    for file in names.into_iter().filter_map(|name| BUILT_IN.get_file(name)) {
        hasher.update(File::new("", file.contents()).text.as_bytes());
    }
    hasher.finalize().to_string()
}

pub fn built_in_files() -> Vec<&'static str> {
    fn within(folder: &'static Dir) -> Vec<&'static str> {
        folder.files().filter_map(|file| file.path().to_str()).chain(folder.dirs().flat_map(within)).collect()
    }
    within(&BUILT_IN)
}

fn includes(text: &str) -> impl Iterator<Item = String> {
    text.lines().filter_map(|line| {
        let directive = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
        Some(directive.split(['"', '<', '>']).nth(1)?.to_owned())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_overrides_and_includes_files_by_their_former_names() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("light")).unwrap();
        std::fs::write(folder.path().join("light/own.glsl"), "// own").unwrap();
        let own = "#include \"light/own.glsl\"\n#include \"forward/lobes.glsl\"\n";
        std::fs::write(folder.path().join("sky.frag"), own).unwrap();
        let sources = Sources { folder: Some(folder.path().into()), ..Sources::default() };
        let found = sources.gather("#include \"atmosphere/sky.frag\"", None).unwrap();
        assert_eq!((&*found["atmosphere/sky.frag"].text, &*found["light/own.glsl"].text), (own, "// own"));
        assert_eq!(found["forward/lobes.glsl"].path, "shaders/shading/forward/lobes.glsl");
    }
}
