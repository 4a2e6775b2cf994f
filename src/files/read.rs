//! Reading whole files safely.

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

/// The largest file that is read. A GLB cannot be longer, since its header counts in 32 bits.
const MAX_FILE_BYTES: u64 = 4 << 30;

/// Reads a regular file. A device or a pipe is refused, because reading one may never end.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(io::Error::other("larger than the limit of 4 GiB"));
    }
    let bytes = fs::read(path)?;
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(io::Error::other("a Git LFS pointer, not the file itself; run `git lfs pull`"));
    }
    Ok(bytes)
}

/// Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        Cow::Owned(String::from_utf16_lossy(&units))
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [1..=127, 0, ..] => wide(bytes, u16::from_le_bytes),
        [0, 1..=127, ..] => wide(bytes, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest),
    }
}
