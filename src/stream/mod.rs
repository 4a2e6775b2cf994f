//! Which pages of the terrain's virtual texture and which mips of cooked textures a view needs, and which the GPU has.

mod cache;
mod demand;
mod mips;
mod terrain;
#[cfg(test)]
mod tests;

pub use cache::{PageCache, PageCounts, PageTable};
pub use demand::{Page, Pages};
pub use mips::{MipCounts, MipStreamer};
pub use terrain::VirtualTexture;
