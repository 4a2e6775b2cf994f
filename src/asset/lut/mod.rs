//! Colour lookup tables.

mod cube;
mod table;
#[cfg(test)]
mod tests;

pub use table::{Lut, LutStage};
