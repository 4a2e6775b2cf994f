//! What the views need of the terrain's pages and of textures' mips, and what is resident.

mod mips;
mod pages;

pub use mips::{MipCounts, MipStreamer};
pub use pages::{Page, PageCache, PageCounts, PageTable, Pages, VirtualTexture};
