//! Skinned characters for benches.

use crate::common::FOLDER;

/// A demo leaves the files that it makes in the cache folder.
pub fn leave_files_of(demo: &str) {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_emberline"));
    assert!(command.args(["graph", demo]).env("EMBERLINE_CACHE", FOLDER).output().unwrap().status.success());
}

/// The gallery's octopus.
pub fn character() -> String {
    leave_files_of("demo:gallery");
    format!("{FOLDER}/octopus.glb")
}
