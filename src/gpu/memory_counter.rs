//! A shared count of device memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A number of bytes. Clones share it.
#[derive(Clone, Default)]
pub struct MemoryCounter(pub(super) Arc<AtomicU64>);

impl MemoryCounter {
    pub fn bytes(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn release(&self, bytes: u64) {
        self.0.fetch_sub(bytes, Ordering::Relaxed);
    }
}
