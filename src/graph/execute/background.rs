//! Background work, which may go on after its frame has ended.

use std::collections::VecDeque;

use super::slot::Slot;
use crate::Result;
use crate::gpu::{Device, Timeline, later};

#[derive(Default)]
pub struct BackgroundWork {
    /// The frames before this one have ended in full.
    pub ended: u64,
    /// How far that took each hardware queue. Waiting for it takes no time, and makes what they wrote visible.
    pub reached: Timeline,
    /// Where each later frame ends.
    pending: VecDeque<Timeline>,
    /// Slots that were given up while work of theirs was still running.
    parked: Vec<Slot>,
}

impl BackgroundWork {
    pub fn follow(&mut self, ends_at: Timeline) {
        self.pending.push_back(ends_at);
    }

    pub fn poll(&mut self, device: &Device) {
        while let Some(ends_at) = self.pending.pop_front_if(|ends_at| device.has_reached(*ends_at)) {
            self.reached = later(self.reached, ends_at);
            self.ended += 1;
        }
    }

    /// Where all of it ends.
    pub fn end(&self) -> Timeline {
        self.pending.iter().copied().fold(self.reached, later)
    }

    /// Makes sure that nothing is running in `slot`, by exchanging it for another instead of waiting.
    pub fn free(&mut self, slot: &mut Slot) -> Result<()> {
        if !slot.is_idle() {
            let spare = match self.parked.iter().position(Slot::is_idle) {
                Some(index) => self.parked.swap_remove(index),
                None => Slot::new(&slot.device, slot.pools.len())?,
            };
            self.parked.push(std::mem::replace(slot, spare));
        }
        Ok(())
    }
}
