//! The `emberline` command, run as a user runs it.

mod commands;
mod cook;
#[path = "../fixtures/mod.rs"]
mod fixtures;
mod profile;
mod run;
#[cfg(target_os = "linux")]
mod selftest;
mod shaders;
mod terrain;
#[cfg(target_os = "linux")]
mod window;
