//! A disk cache for compiled shaders. It only saves time, so every failure is a miss.

use std::path::PathBuf;

use crate::files;

#[derive(Clone)]
pub struct DiskCache {
    folder: Option<PathBuf>,
}

impl DiskCache {
    /// In `EMBERLINE_CACHE`, or else in the user's cache folder.
    pub fn for_user() -> Self {
        let chosen = std::env::var_os("EMBERLINE_CACHE").map(PathBuf::from);
        Self { folder: chosen.or_else(|| Some(dirs::cache_dir()?.join("emberline/shaders"))) }
    }

    /// An entry starts with a checksum, because a driver may crash on damaged input.
    pub fn load(&self, key: blake3::Hash) -> Option<Vec<u8>> {
        let bytes = files::read(&self.folder.as_ref()?.join(key.to_hex().as_str())).ok()?;
        let (checksum, contents) = bytes.split_first_chunk()?;
        (blake3::hash(contents) == *checksum).then(|| contents.to_vec())
    }

    pub fn store(&self, key: blake3::Hash, contents: &[u8]) {
        let Some(folder) = &self.folder else { return };
        let bytes = [blake3::hash(contents).as_bytes(), contents].concat();
        let _ = std::fs::create_dir_all(folder)
            .and_then(|()| files::write_atomically(&folder.join(key.to_hex().as_str()), &bytes));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_entry_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, key) = (DiskCache { folder: Some(folder.path().into()) }, blake3::hash(b"key"));
        cache.store(key, b"machine code");
        assert_eq!(cache.load(key).unwrap(), b"machine code");

        let path = folder.path().join(key.to_hex().as_str());
        let whole = std::fs::read(&path).unwrap();
        std::fs::write(&path, &whole[..whole.len() - 1]).unwrap();
        assert_eq!(cache.load(key), None);
    }
}
