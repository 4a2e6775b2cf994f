//! The `emberline` command. It is a crate of its own, so it can use only the library's public API.

mod cli;
mod demo;
#[path = "../../files/mod.rs"]
mod files;
mod registers;
mod stage;
#[cfg(feature = "viewer")]
mod viewer;

fn main() -> std::process::ExitCode {
    cli::main()
}
