//! What the benches that run the binary have in common.

use std::process::Command;

use serde_json::Value;

pub const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");

pub fn emberline(arguments: &str) -> Vec<u8> {
    let output = Command::new(env!("CARGO_BIN_EXE_emberline"))
        .current_dir(FOLDER)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

pub fn bench(arguments: &str) -> Value {
    serde_json::from_slice(&emberline(&format!("bench {arguments} --json"))).unwrap()
}

/// Runs the cases that the command line's filter picks.
pub fn run(cases: &[(&str, fn())]) {
    // The first argument that is neither one of criterion's options nor a baseline's name.
    let arguments: Vec<_> = std::env::args().collect();
    let filter = arguments
        .array_windows()
        .find(|[before, it]| !it.starts_with('-') && !before.ends_with("baseline"))
        .map_or("", |[_, it]| it);
    for (name, run) in cases.iter().filter(|(name, _)| name.contains(filter)) {
        println!("\n{name}");
        run();
    }
}
