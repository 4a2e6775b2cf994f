//! Images and samplers in the bindless table.

use std::sync::Arc;

use ash::vk;

use super::device::Device;
use super::garbage::Garbage;
use super::result::During;
use super::sampler::{Filter, SamplerDesc};
use super::set_layout::{SAMPLED, SAMPLERS};
use crate::Result;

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
            .mip_lod_bias(-0.5 * f32::from(desc.finer_half_mips))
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
