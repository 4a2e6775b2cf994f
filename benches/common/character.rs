//! A skinned character for benches.

use crate::common::FOLDER;

/// The gallery's octopus, which the demo leaves in the cache folder.
pub fn character() -> String {
    let mut gallery = std::process::Command::new(env!("CARGO_BIN_EXE_emberline"));
    assert!(
        gallery
            .args(["graph", "demo:gallery"])
            .env("EMBERLINE_CACHE", FOLDER)
            .output()
            .unwrap()
            .status
            .success()
    );
    format!("{FOLDER}/octopus.glb")
}
