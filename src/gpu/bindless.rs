//! The one descriptor set through which shaders reach every resident texture and sampler by index.

use ash::vk;
use rustc_hash::FxHashMap;

use super::context::Context;
use super::result::During;
use super::sampler::SamplerDesc;
use super::set_layout::{SAMPLED, TABLES};
use crate::{Error, Result};

pub(super) struct Bindless {
    pool: vk::DescriptorPool,
    pub set: vk::DescriptorSet,
    used: [u32; TABLES.len()],
    free: [Vec<u32>; TABLES.len()],
    /// Samplers are few, so they live as long as the device.
    pub(super) samplers: FxHashMap<SamplerDesc, (u32, vk::Sampler)>,
}

impl Bindless {
    pub fn new(context: &Context) -> Result<Self> {
        let flags = vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND;
        let (pool, set) = allocate_set(context, context.set_layouts[0], &TABLES, flags)?;
        context.name(set, "bindless table");
        Ok(Self {
            pool,
            set,
            used: Default::default(),
            free: Default::default(),
            samplers: Default::default(),
        })
    }

    pub(super) fn insert(
        &mut self,
        context: &Context,
        table: usize,
        info: vk::DescriptorImageInfo,
    ) -> Result<u32> {
        let (kind, capacity) = TABLES[table];
        let index = self.free[table].pop().unwrap_or(self.used[table]);
        if index == capacity {
            return Err(Error::OutOfMemory(format!(
                "the bindless table holds at most {capacity} of {kind:?}"
            )));
        }
        self.used[table] = self.used[table].max(index + 1);
        let info = [info];
        let write = vk::WriteDescriptorSet::default()
            .dst_set(self.set)
            .dst_binding(table as u32)
            .dst_array_element(index)
            .descriptor_type(kind)
            .image_info(&info);
        // SAFETY: `&mut self` serialises updates, and no work in flight uses a free index.
        unsafe { context.raw.update_descriptor_sets(&[write], &[]) };
        Ok(index)
    }

    pub fn free(&mut self, index: u32) {
        self.free[SAMPLED].push(index);
    }

    pub fn destroy(&mut self, context: &Context) {
        // SAFETY: the device is idle, and about to be destroyed.
        unsafe {
            context.raw.destroy_descriptor_pool(self.pool, None);
            self.samplers.drain().for_each(|(_, (_, sampler))| context.raw.destroy_sampler(sampler, None));
        }
    }
}

/// A pool that holds exactly one set, and that set.
pub(super) fn allocate_set(
    context: &Context,
    layout: vk::DescriptorSetLayout,
    sizes: &[(vk::DescriptorType, u32)],
    flags: vk::DescriptorPoolCreateFlags,
) -> Result<(vk::DescriptorPool, vk::DescriptorSet)> {
    let sizes: Vec<_> =
        sizes.iter().map(|&(ty, descriptor_count)| vk::DescriptorPoolSize { ty, descriptor_count }).collect();
    let info = vk::DescriptorPoolCreateInfo::default().flags(flags).max_sets(1).pool_sizes(&sizes);
    // SAFETY: the sizes are those of the layout, and the pool is not shared before it is returned.
    unsafe {
        let pool = context.raw.create_descriptor_pool(&info, None).during("creating a descriptor pool")?;
        let layouts = [layout];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        let sets = context.raw.allocate_descriptor_sets(&info);
        let sets = sets.inspect_err(|_| context.raw.destroy_descriptor_pool(pool, None));
        Ok((pool, sets.during("allocating a descriptor set")?[0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::sampler::Filter;
    use crate::gpu::set_layout::SAMPLERS;

    #[test]
    fn every_sampler_that_maps_and_settings_can_ask_for_fits_the_table_at_once() {
        let (filters, mut all) = ([Filter::Linear, Filter::Nearest], rustc_hash::FxHashSet::default());
        let biases = usize::from(SamplerDesc::MAX_FINER_HALF_MIPS) + 1;
        for mut rest in 0..2 * 2 * 3 * 3 * 3 * 16 * biases {
            let [filter, min_filter, mip_filter, u, v, anisotropy, bias] =
                [2, 2, 3, 3, 3, 16, biases].map(|base: usize| {
                    let digit = rest % base;
                    rest /= base;
                    digit
                });
            let desc = SamplerDesc {
                filter: filters[filter],
                min_filter: filters[min_filter],
                mip_filter: filters.get(mip_filter).copied(),
                wrap: [u, v].map(|mode| vk::SamplerAddressMode::from_raw(mode as i32)),
                anisotropy: anisotropy as u32 + 1,
                compare: false,
                finer_half_mips: bias as u8,
            };
            all.insert(desc.canonical());
        }
        assert!(all.len() + 16 < TABLES[SAMPLERS].1 as usize, "{}", all.len());
    }
}
