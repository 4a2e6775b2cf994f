//! The one descriptor set through which shaders reach every resident texture and sampler by index.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

use super::retire::Garbage;
use super::{Context, Device, During};
use crate::{Error, Result};

/// With a task's own, the samplers are within Metal's 1,024.
///
/// The type and length of each binding, in the order of `shaders/lib/images.glsl`.
pub(super) const TABLES: [(vk::DescriptorType, u32); 2] =
    [(vk::DescriptorType::SAMPLED_IMAGE, 1 << 15), (vk::DescriptorType::SAMPLER, 960)];
const SAMPLED: usize = 0;
const SAMPLERS: usize = 1;

/// How a texture is filtered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// Blends texels and mips.
    #[default]
    Linear,
    /// Shows texels as squares when magnified, and blends when minified.
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerDesc {
    pub filter: Filter,
    pub wrap: [vk::SamplerAddressMode; 2],
    /// 1 is off, and 0 is no filtering of any kind.
    pub anisotropy: u32,
    /// Returns how far the reference depth is at least as near as the stored one.
    pub compare: bool,
    /// Reads this many mips finer than a pixel needs.
    pub finer_mips: u8,
}

impl SamplerDesc {
    pub const FETCH: Self = Self { filter: Filter::Nearest, anisotropy: 0, ..Self::CLAMP };
    pub const CLAMP: Self = Self {
        filter: Filter::Linear,
        wrap: [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2],
        anisotropy: 1,
        compare: false,
        finer_mips: 0,
    };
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
        let mut bindless = self.bindless.lock();
        if let Some(&known) = bindless.samplers.get(&desc) {
            return Ok(known);
        }
        let smooth = desc.filter == Filter::Linear;
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(if smooth { vk::Filter::LINEAR } else { vk::Filter::NEAREST })
            .min_filter(if desc.anisotropy > 0 { vk::Filter::LINEAR } else { vk::Filter::NEAREST })
            // A depth map has no mips to blend.
            .mipmap_mode(if desc.compare || desc.anisotropy == 0 {
                vk::SamplerMipmapMode::NEAREST
            } else {
                vk::SamplerMipmapMode::LINEAR
            })
            .max_lod(if desc.compare { 0.0 } else { vk::LOD_CLAMP_NONE })
            .mip_lod_bias(-f32::from(desc.finer_mips))
            .address_mode_u(desc.wrap[0])
            .address_mode_v(desc.wrap[1])
            // Some drivers blur magnified texels whenever anisotropy is on.
            .anisotropy_enable(smooth && desc.anisotropy > 1)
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
