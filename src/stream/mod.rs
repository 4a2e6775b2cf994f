//! Which terrain pages, mips, shadow maps and probes a view needs, and which the GPU has.

mod cache;
mod demand;
mod mips;
mod probes;
mod shadow_slots;
mod terrain;
#[cfg(test)]
mod tests;

pub use cache::{PageCache, PageCounts, PageTable};
pub use demand::{Page, Pages};
pub use mips::{MipCounts, MipStreamer};
pub use probes::{ProbeBatch, ProbeSchedule, ProbeVolume};
pub use shadow_slots::{ShadowSlot, ShadowSlots, prominence};
pub use terrain::VirtualTexture;
