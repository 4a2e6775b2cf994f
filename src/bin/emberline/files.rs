//! The library's own file handling, compiled again so that it need not be public API.

#[path = "../../files/read.rs"]
mod read;
#[path = "../../files/toml_file.rs"]
mod toml_file;
#[path = "../../files/write.rs"]
mod write;
pub use read::{read, text};
pub use toml_file::{nearest, parse_toml};
pub use write::write_atomically;
