//! The terrain's virtual texture: which pages are needed, made and evicted.

mod cache;
mod demand;
#[cfg(test)]
mod tests;
mod virtual_texture;

pub use cache::{PageCache, PageCounts, PageTable};
pub use demand::{Page, Pages};
pub use virtual_texture::VirtualTexture;
