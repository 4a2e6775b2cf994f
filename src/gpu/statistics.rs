//! Pipeline statistics: counts of work, which unlike times carry over from one device to another.

use std::sync::Arc;

use ash::vk::{self, QueryPipelineStatisticFlags as Counter};

use super::commands::{Commands, cmd};
use super::device::Device;
use super::result::During;
use super::retire::Owned;
use crate::Result;

/// How often each kind of shader has run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub vertices: u64,
    pub fragments: u64,
    pub invocations: u64,
}

/// A query of draws and one of dispatches for each index, since a compute queue may not count draws.
pub struct Statistics {
    pools: [Owned<vk::QueryPool>; 2],
    pub capacity: u32,
}

impl Statistics {
    pub fn new(device: &Arc<Device>, capacity: u32) -> Result<Self> {
        let pool = |counters| {
            let info = vk::QueryPoolCreateInfo::default()
                .query_type(vk::QueryType::PIPELINE_STATISTICS)
                .pipeline_statistics(counters)
                .query_count(capacity);
            // SAFETY: the info holds no pointers, and the caller has checked the feature.
            let pool = unsafe { device.raw.create_query_pool(&info, None) }.during("creating queries")?;
            Result::Ok(Owned::new(device, pool, "pipeline statistics"))
        };
        let draws = Counter::VERTEX_SHADER_INVOCATIONS | Counter::FRAGMENT_SHADER_INVOCATIONS;
        Ok(Self { pools: [pool(Counter::COMPUTE_SHADER_INVOCATIONS)?, pool(draws)?], capacity })
    }

    /// Must come before each frame's queries, and after the GPU has finished the last ones.
    pub fn reset(&mut self) {
        for pool in &self.pools {
            // SAFETY: `&mut self` gives sole use of the pool.
            unsafe { pool.device.raw.reset_query_pool(pool.raw(), 0, self.capacity) };
        }
    }

    /// Counts what `record` draws, or else what it dispatches.
    pub fn count(&self, commands: &Commands, index: u32, draws: bool, record: impl FnOnce()) {
        let pool = self.pools[usize::from(draws)].raw();
        cmd!(commands, cmd_begin_query(pool, index, vk::QueryControlFlags::empty()));
        record();
        cmd!(commands, cmd_end_query(pool, index));
    }

    /// Adds the counts of a finished query.
    pub fn add_to(&self, work: &mut Work, index: u32, draws: bool) {
        let (pool, mut counts) = (&self.pools[usize::from(draws)], [[0_u64; 2]]);
        let flags = vk::QueryResultFlags::TYPE_64;
        // SAFETY: the index is inside the pool, and without the WAIT flag this cannot block.
        let read = unsafe { pool.device.raw.get_query_pool_results(pool.raw(), index, &mut counts, flags) };
        let [first, second] = read.map_or([0; 2], |()| counts[0]);
        if draws {
            (work.vertices, work.fragments) = (work.vertices + first, work.fragments + second);
        } else {
            work.invocations += first;
        }
    }
}
