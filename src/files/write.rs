//! Atomic writes.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// How the name of a file starts until it is whole.
pub const UNFINISHED: &str = ".emberline-new-";

/// Replaces the file in one step, so that a reader or a crash never meets half of it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // `make_in` gives the file the usual permissions, where `tempfile_in` would make it private.
    let mut file =
        tempfile::Builder::new().prefix(UNFINISHED).make_in(folder, |name| fs::File::create_new(name))?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}
