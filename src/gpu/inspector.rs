//! Asks a driver what it makes of a pipeline: its registers, its instructions and the like.

use std::collections::BTreeMap;
use std::sync::Arc;

use ash::{khr, vk};

use super::adapter::Adapter;
use super::context::{Context, Purpose};
use super::instance::Instance;
use super::pipeline::{RasterState, ShaderStage};
use super::result::During;
use crate::{Error, Result};

/// It only creates pipelines, so it also works on a driver that compiles for an absent GPU.
pub struct Inspector {
    pub context: Context,
    executables: khr::pipeline_executable_properties::Device,
}

/// The machine code of one stage.
pub struct Executable {
    pub stage: ShaderStage,
    pub wave_size: u32,
    /// Under the driver's own names.
    pub statistics: BTreeMap<String, f64>,
}

impl Inspector {
    pub fn open(wanted: Option<&str>) -> Result<Self> {
        let instance = Arc::new(Instance::new(false, &[])?);
        let adapter = Adapter::choose(&instance, wanted, None)?;
        if !adapter.has_extension(khr::pipeline_executable_properties::NAME) {
            let name = &adapter.info.name;
            return Err(Error::NoDevice(format!(
                "{name} lacks VK_KHR_pipeline_executable_properties, so it reports no registers"
            )));
        }
        let context = Context::new(instance, adapter, Purpose::Inspect)?;
        let executables =
            khr::pipeline_executable_properties::Device::new(&context.instance.raw, &context.raw);
        Ok(Self { context, executables })
    }

    pub fn inspect(
        &self,
        stages: &[(ShaderStage, Vec<u32>)],
        raster: Option<&RasterState>,
    ) -> Result<Vec<Executable>> {
        let flags = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR;
        let pipeline = self.context.create_pipeline(stages, raster, vk::PipelineCache::null(), flags)?;
        let executables = self.describe(pipeline, stages);
        // SAFETY: no command has ever used it.
        unsafe { self.context.raw.destroy_pipeline(pipeline, None) };
        executables.during("reading a pipeline's statistics")
    }

    fn describe(
        &self,
        pipeline: vk::Pipeline,
        stages: &[(ShaderStage, Vec<u32>)],
    ) -> ash::prelude::VkResult<Vec<Executable>> {
        let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
        // SAFETY: the pipeline is alive.
        let all = unsafe { self.executables.get_pipeline_executable_properties(&info) }?;
        // A driver may add stages of its own, or compile one stage several times. The first one counts.
        let wanted = stages.iter().filter_map(|&(stage, _)| {
            Some((stage, all.iter().position(|properties| properties.stages.contains(stage.flags()))?))
        });
        let read = |(stage, index): (ShaderStage, usize)| {
            let info =
                vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index as u32);
            // SAFETY: the pipeline captured statistics, and has an executable of this index.
            let statistics = unsafe { self.executables.get_pipeline_executable_statistics(&info) }?;
            Ok(Executable {
                stage,
                wave_size: all[index].subgroup_size,
                statistics: statistics.iter().map(named_value).collect(),
            })
        };
        wanted.map(read).collect()
    }
}

fn named_value(statistic: &vk::PipelineExecutableStatisticKHR) -> (String, f64) {
    use vk::PipelineExecutableStatisticFormatKHR as Kind;
    // SAFETY: `format` says which field of the union was written.
    let value = unsafe {
        match statistic.format {
            Kind::BOOL32 => f64::from(statistic.value.b32),
            Kind::INT64 => statistic.value.i64 as f64,
            Kind::UINT64 => statistic.value.u64 as f64,
            _ => statistic.value.f64,
        }
    };
    (statistic.name_as_c_str().unwrap_or_default().to_string_lossy().into(), value)
}
