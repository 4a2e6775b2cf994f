//! The one descriptor set through which shaders reach every resident texture and sampler by index.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::retire::Garbage;
use super::{Context, Device, During};
use crate::{Error, Result};

/// The textures that a world may have, and the room beside them for sprites, placeholders and those that are being replaced.
const TEXTURES: u32 = (1 << 15) + (1 << 13);

/// With a task's own, the samplers are within Metal's 1,024.
///
/// The type and length of each binding, in the order of `shaders/lib/images.glsl`.
pub(super) const TABLES: [(vk::DescriptorType, u32); 2] =
    [(vk::DescriptorType::SAMPLED_IMAGE, TEXTURES), (vk::DescriptorType::SAMPLER, 960)];
const SAMPLED: usize = 0;
const SAMPLERS: usize = 1;

/// How a texture is filtered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// Blends neighbours.
    #[default]
    Linear,
    /// Takes the nearest, so that magnified texels show as squares.
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerDesc {
    /// Where it magnifies.
    pub filter: Filter,
    pub min_filter: Filter,
    /// `None` reads only the first mip.
    pub mip_filter: Option<Filter>,
    pub wrap: [vk::SamplerAddressMode; 2],
    /// 1 is off.
    pub anisotropy: u32,
    /// Returns how far the reference depth is at least as near as the stored one.
    pub compare: bool,
    /// Reads this many mips finer than a pixel needs.
    pub finer_mips: u8,
}

impl SamplerDesc {
    pub const FETCH: Self = Self {
        filter: Filter::Nearest,
        min_filter: Filter::Nearest,
        mip_filter: Some(Filter::Nearest),
        ..Self::CLAMP
    };
    pub const CLAMP: Self = Self {
        filter: Filter::Linear,
        min_filter: Filter::Linear,
        mip_filter: Some(Filter::Linear),
        wrap: [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2],
        anisotropy: 1,
        compare: false,
        finer_mips: 0,
    };

    /// Without what has no effect, which keeps all that can be asked for within the table.
    fn canonical(self) -> Self {
        // Some drivers blur magnified texels whenever anisotropy is on, and it would mix the tiles of an atlas.
        let is_smooth = self.filter == Filter::Linear && self.mip_filter == Some(Filter::Linear);
        Self {
            // GPUs have only powers of two.
            anisotropy: if is_smooth { 1 << self.anisotropy.max(1).ilog2() } else { 1 },
            finer_mips: self.mip_filter.map_or(0, |_| self.finer_mips),
            ..self
        }
    }
}

pub(super) struct Bindless {
    pool: vk::DescriptorPool,
    pub set: vk::DescriptorSet,
    used: [u32; TABLES.len()],
    free: [Vec<u32>; TABLES.len()],
    /// Samplers are few, so they live as long as the device.
    samplers: FxHashMap<SamplerDesc, (u32, vk::Sampler)>,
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

    fn insert(&mut self, context: &Context, table: usize, info: vk::DescriptorImageInfo) -> Result<u32> {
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

/// An image view's place in the table.
pub struct Descriptor {
    index: u32,
    device: Arc<Device>,
}

impl Descriptor {
    /// For an image as the uploader leaves it.
    pub fn new(device: &Arc<Device>, view: vk::ImageView) -> Result<Self> {
        let info = vk::DescriptorImageInfo::default()
            .image_view(view)
            .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        let index = device.bindless.lock().insert(device, SAMPLED, info)?;
        Ok(Self { index, device: device.clone() })
    }

    /// What a shader passes to `TEXTURE`.
    pub fn handle(&self, sampler: SamplerDesc) -> Result<u32> {
        Ok(self.index | self.device.sampler(sampler)?.0 << 20)
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        self.device.retire(Garbage::Descriptor(self.index));
    }
}

impl Device {
    /// A sampler, with its bindless index.
    pub fn sampler(&self, desc: SamplerDesc) -> Result<(u32, vk::Sampler)> {
        let (desc, mut bindless) = (desc.canonical(), self.bindless.lock());
        if let Some(&known) = bindless.samplers.get(&desc) {
            return Ok(known);
        }
        let filter = |filter| if filter == Filter::Linear { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(filter(desc.filter))
            .min_filter(filter(desc.min_filter))
            .mipmap_mode(match desc.mip_filter {
                Some(Filter::Linear) => vk::SamplerMipmapMode::LINEAR,
                _ => vk::SamplerMipmapMode::NEAREST,
            })
            // At a limit of 0 it would never minify. A quarter still rounds to the first mip.
            .max_lod(match desc.mip_filter {
                Some(_) => vk::LOD_CLAMP_NONE,
                None if desc.filter == desc.min_filter => 0.0,
                None => 0.25,
            })
            .mip_lod_bias(-f32::from(desc.finer_mips))
            .address_mode_u(desc.wrap[0])
            .address_mode_v(desc.wrap[1])
            .anisotropy_enable(desc.anisotropy > 1)
            .max_anisotropy((desc.anisotropy as f32).min(self.limits().max_sampler_anisotropy))
            .compare_enable(desc.compare)
            .compare_op(vk::CompareOp::GREATER_OR_EQUAL);
        // SAFETY: the info holds no pointers, and its anisotropy is within the device's limit.
        let sampler = unsafe { self.raw.create_sampler(&info, None) }.during("creating a sampler")?;
        let index = bindless.insert(self, SAMPLERS, vk::DescriptorImageInfo::default().sampler(sampler))?;
        bindless.samplers.insert(desc, (index, sampler));
        Ok((index, sampler))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sampler_that_maps_and_settings_can_ask_for_fits_the_table_at_once() {
        let (filters, mut all) = ([Filter::Linear, Filter::Nearest], rustc_hash::FxHashSet::default());
        for mut rest in 0..2 * 2 * 3 * 3 * 3 * 16 * 3 {
            let [filter, min_filter, mip_filter, u, v, anisotropy, finer_mips] =
                [2, 2, 3, 3, 3, 16, 3].map(|base: usize| {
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
                finer_mips: finer_mips as u8,
            };
            all.insert(desc.canonical());
        }
        assert!(all.len() + 16 < TABLES[SAMPLERS].1 as usize, "{}", all.len());
    }
}
