//! Failures on demand, with which tests reach what a healthy driver never does.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Error, Result};

/// Clones share their counts, which outlive a device. A count of 0 is off.
#[derive(Clone, Default)]
pub struct Faults(Arc<Counts>);

#[derive(Default)]
struct Counts {
    calls_to_loss: AtomicU64,
    calls_to_surface_loss: AtomicU64,
    allocations_to_refusal: AtomicU64,
    acquisitions_to_timeout: AtomicU64,
    max_bytes: AtomicU64,
}

fn runs_out(count: &AtomicU64) -> bool {
    count.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1)) == Ok(1)
}

impl Faults {
    pub(super) fn on_call(&self) -> Result<()> {
        if runs_out(&self.0.calls_to_loss) { Err(Error::DeviceLost) } else { Ok(()) }
    }

    pub(super) fn on_surface_call(&self) -> ash::prelude::VkResult<()> {
        if runs_out(&self.0.calls_to_surface_loss) {
            Err(ash::vk::Result::ERROR_SURFACE_LOST_KHR)
        } else {
            Ok(())
        }
    }

    pub(super) fn on_acquire(&self) -> ash::prelude::VkResult<()> {
        if runs_out(&self.0.acquisitions_to_timeout) { Err(ash::vk::Result::TIMEOUT) } else { Ok(()) }
    }

    pub(super) fn refuses(&self, total_bytes: u64) -> bool {
        runs_out(&self.0.allocations_to_refusal)
            || (1..total_bytes).contains(&self.0.max_bytes.load(Ordering::Relaxed))
    }
}

#[cfg(feature = "internals")]
impl Faults {
    /// The device is lost at the last of so many submissions, waits and presentations.
    pub fn lose_device_in(&self, calls: u64) {
        self.0.calls_to_loss.store(calls, Ordering::Relaxed);
    }

    /// The window's surface is lost at the last of so many acquisitions and presentations.
    pub fn lose_surface_in(&self, calls: u64) {
        self.0.calls_to_surface_loss.store(calls, Ordering::Relaxed);
    }

    /// The last of so many acquisitions gets no image in time.
    pub fn time_out_in(&self, acquisitions: u64) {
        self.0.acquisitions_to_timeout.store(acquisitions, Ordering::Relaxed);
    }

    /// The last of so many allocations fails.
    pub fn refuse_memory_in(&self, allocations: u64) {
        self.0.allocations_to_refusal.store(allocations, Ordering::Relaxed);
    }

    /// Allocations fail beyond this sum.
    pub fn limit_memory(&self, bytes: u64) {
        self.0.max_bytes.store(bytes, Ordering::Relaxed);
    }

    /// Whether a loss or a refusal has yet to happen.
    pub fn is_armed(&self) -> bool {
        [
            &self.0.calls_to_loss,
            &self.0.calls_to_surface_loss,
            &self.0.allocations_to_refusal,
            &self.0.acquisitions_to_timeout,
        ]
        .iter()
        .any(|it| it.load(Ordering::Relaxed) > 0)
    }
}
