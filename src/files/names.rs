//! Finds the files that other files name.

use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::listing;

/// The file that a scene names, with either kind of slash and in any case. It never reaches the network.
pub fn locate(folder: &Path, name: &str) -> Result<PathBuf, String> {
    let portable = name.replace('\\', "/");
    if is_remote(&portable) {
        return Err(format!("'{name}' is not a local file"));
    }
    find(folder, Path::new(&portable)).ok_or_else(|| format!("'{name}' was not found"))
}

/// For a name with forward slashes. Two of them start a network share on Windows.
pub fn is_remote(name: &str) -> bool {
    name.contains("://") || name.starts_with("//")
}

/// Falls back on any case and any composition of accents, since a file that was made on Windows or macOS may rely on that.
pub fn find(folder: &Path, relative: &Path) -> Option<PathBuf> {
    relative.components().try_fold(Path::new(".").join(folder), |parent, component| {
        let exact = parent.join(component);
        match component {
            Component::Normal(name) if !exact.exists() => {
                listing::twin(&parent, name).map(|name| parent.join(name))
            }
            _ => Some(exact),
        }
    })
}

/// A name as it is, and then with its accents composed (NFC) and apart (NFD).
pub fn spellings(name: String) -> impl Iterator<Item = String> {
    let others = (!name.is_ascii()).then(|| [name.nfc().collect(), name.nfd().collect()]);
    [name].into_iter().chain(others.into_iter().flatten())
}

/// `name` as seen from outside the folder of `beside`, with forward slashes and no needless steps.
pub fn join(beside: &str, name: &str) -> String {
    let name = name.replace('\\', "/");
    let folder = beside.rsplit_once('/').filter(|_| !name.starts_with('/')).map_or("", |parts| parts.0);
    let mut steps = Vec::new();
    for step in folder.split('/').chain(name.split('/')).filter(|step| !["", "."].contains(step)) {
        if step != ".." || steps.pop_if(|last| *last != "..").is_none() {
            steps.push(step);
        }
    }
    steps.join("/")
}

/// Whether a file's name ends in a dot and one of these, in any case.
#[cfg(feature = "cook")]
pub fn has_suffix(path: &Path, suffixes: &[&str]) -> bool {
    path.extension().is_some_and(|own| suffixes.iter().any(|suffix| own.eq_ignore_ascii_case(suffix)))
}

/// Things that may have names, for an error that says which there are.
pub fn numbered<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const MOST: usize = 20;
    let more = if names.len() > MOST { format!(" and {} more", names.len() - MOST) } else { String::new() };
    let label = |(number, name): (usize, &str)| {
        if name.is_empty() { format!("{number} (unnamed)") } else { format!("{number} ({name})") }
    };
    let list = Vec::from_iter(names.take(MOST).enumerate().map(label));
    if list.is_empty() { "none".into() } else { list.join(", ") + &more }
}
