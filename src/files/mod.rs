//! Finding, reading and writing files.

pub mod names;
mod read;
pub mod toml_file;
mod write;

pub use read::{read, text};
pub use toml_file::parse_toml;
pub use write::write_atomically;
