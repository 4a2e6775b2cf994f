//! The shape of a terrain.

mod grid;
mod imprint;
mod pyramid;
mod read;
mod samples;
mod shading;
#[cfg(test)]
mod tests;

pub use imprint::Imprint;
pub use pyramid::{PATCH_CELLS, Relief};
pub use samples::HeightMap;
