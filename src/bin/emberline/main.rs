//! The `emberline` command. It is a crate of its own, so it can use only the library's public API.

mod choices;
mod cli;
mod cooking;
mod demo;
mod files;
mod framing;
mod progress;
mod registers;
mod selftest;
mod stage;
#[cfg(feature = "viewer")]
mod viewer;

fn main() -> std::process::ExitCode {
    cli::main()
}
