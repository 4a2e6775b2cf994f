//! Which pages of the terrain's virtual texture a view needs, and which of them the GPU has.

mod cache;
mod demand;
mod terrain;
#[cfg(test)]
mod tests;

pub use cache::{PageCache, PageCounts, PageTable};
pub use demand::{Page, Pages, Sight};
pub use terrain::VirtualTexture;
