//! Finding, reading and writing files.

mod inputs;
mod listing;
pub mod names;
mod read;
pub mod toml_file;
mod write;

pub use inputs::{FileStamp, Inputs, Origin};
pub use read::{read, text};
#[cfg(feature = "cook")]
pub use write::UNFINISHED;
pub use write::write_atomically;
