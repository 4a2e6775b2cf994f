//! The `emberline` command. It is a crate of its own, so it can use only the library's public API.

mod choices;
mod cli;
mod demo;
/// The library's own, compiled again so that they need not be public API.
#[path = "../../files"]
mod files {
    mod read;
    mod toml_file;
    mod write;

    pub use read::{read, text};
    pub use toml_file::{nearest, parse_toml};
    pub use write::write_atomically;
}
mod registers;
mod selftest;
mod stage;
#[cfg(feature = "viewer")]
mod viewer;

fn main() -> std::process::ExitCode {
    cli::main()
}
