//! GPU timestamps.

use std::sync::Arc;

use ash::vk;

use super::commands::{Commands, cmd};
use super::device::Device;
use super::result::During;
use super::retire::Owned;
use crate::Result;

pub struct Timestamps {
    pool: Owned<vk::QueryPool>,
    pub capacity: u32,
}

impl Timestamps {
    pub fn new(device: &Arc<Device>, capacity: u32) -> Result<Self> {
        let info =
            vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(capacity);
        // SAFETY: the info holds no pointers.
        let pool = unsafe { device.raw.create_query_pool(&info, None) }.during("creating timestamps")?;
        Ok(Self { pool: Owned::new(device, pool, "timestamps"), capacity })
    }

    /// Must come before each frame's writes, and after the GPU has finished the last ones.
    pub fn reset(&mut self) {
        // SAFETY: `&mut self` gives sole use of the pool.
        unsafe { self.pool.device.raw.reset_query_pool(self.pool.raw(), 0, self.capacity) };
    }

    /// Notes when all earlier work on the hardware queue has ended, if the hardware queue has a clock.
    pub fn write(&self, commands: &Commands, hw_queue: usize, index: u32) {
        if self.bits(hw_queue) > 0 {
            cmd!(
                commands,
                cmd_write_timestamp2(vk::PipelineStageFlags2::ALL_COMMANDS, self.pool.raw(), index)
            );
        }
    }

    /// Two neighbouring timestamps of finished work, in ticks.
    pub fn read_pair(&self, hw_queue: usize, first: u32) -> Option<[u64; 2]> {
        let mut ticks = [0; 2];
        let flags = vk::QueryResultFlags::TYPE_64;
        // SAFETY: the range is inside the pool, and without the WAIT flag this cannot block.
        let read = || unsafe {
            self.pool.device.raw.get_query_pool_results(self.pool.raw(), first, &mut ticks, flags)
        };
        (self.bits(hw_queue) > 0).then(read)?.ok()?;
        Some(ticks)
    }

    /// The signed time from one reading to another, on a clock that may have wrapped between them.
    pub fn elapsed_ms(&self, hw_queue: usize, from: u64, to: u64) -> f64 {
        let period_ns = f64::from(self.pool.device.limits().timestamp_period);
        ticks_between(from, to, self.bits(hw_queue)) as f64 * period_ns * 1e-6
    }

    fn bits(&self, hw_queue: usize) -> u32 {
        self.pool.device.hw_queues.get(hw_queue).family.timestamp_bits
    }
}

fn ticks_between(from: u64, to: u64, bits: u32) -> i64 {
    let unused = 64 - bits.max(1);
    ((to.wrapping_sub(from) << unused) as i64) >> unused
}

#[cfg(test)]
mod tests {
    use super::ticks_between;

    #[test]
    fn a_short_clock_may_wrap_between_readings() {
        assert_eq!(ticks_between((1 << 36) - 5, 7, 36), 12);
        assert_eq!(ticks_between(7, (1 << 36) - 5, 36), -12);
        assert_eq!(ticks_between(100, 350, 64), 250);
    }
}
