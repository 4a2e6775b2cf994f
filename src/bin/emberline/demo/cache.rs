//! The files that demos make.

use std::path::PathBuf;

use emberline::{Error, Result};

/// Where demos keep the files that they make.
pub(super) fn cache() -> PathBuf {
    let chosen = std::env::var_os("EMBERLINE_CACHE").map(PathBuf::from);
    chosen.or_else(|| Some(dirs::cache_dir()?.join("emberline"))).unwrap_or_else(std::env::temp_dir)
}

/// There it can serve as a sample. One that is there already is left alone, since something may be watching it.
pub(super) fn write_to_cache(name: &str, bytes: &[u8]) -> Result<PathBuf> {
    let path = cache().join(name);
    if std::fs::read(&path).ok().is_none_or(|known| known != bytes) {
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        let written = folder.and_then(|()| crate::files::write_atomically(&path, bytes));
        written.map_err(|error| Error::System(format!("{}: {error}", path.display())))?;
    }
    Ok(path)
}
