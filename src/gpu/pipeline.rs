//! Pipelines from SPIR-V, and the driver's cache of them.

use std::sync::Arc;

use ash::vk::{self, Format};

use super::context::Context;
use super::device::Device;
use super::result::During;
use super::retire::Owned;
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ShaderStage {
    Vertex,
    Fragment,
    Compute,
}

/// One input of a vertex shader. Locations count up through the streams, in order.
pub struct VertexAttribute {
    /// Its type and name in GLSL.
    pub declaration: &'static str,
    pub format: Format,
    pub offset: usize,
}

pub struct VertexStream {
    pub binding: u32,
    pub stride: usize,
    pub per_instance: bool,
    pub attributes: &'static [VertexAttribute],
}

/// The depth test. Depth is reversed, so nearer is greater.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    Off,
    /// Keeps the nearest surface.
    Write,
    /// As `Write`, with a slope bias, and with what is before the near plane flattened onto it.
    Shadow,
    /// Passes where a prepass left this very surface.
    Equal,
    /// Passes what is in front, and writes nothing.
    Test,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Blend {
    Off,
    Premultiplied,
    Add,
    /// The first target is premultiplied, and the others add.
    OverAndAdd,
    Max,
}

/// What a mesh's indices describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Three for each triangle.
    #[default]
    Triangles,
    /// Two for each line.
    Lines,
    /// One for each point.
    Points,
}

impl Topology {
    pub(crate) fn corners(self) -> usize {
        3 - self as usize
    }
}

/// The fixed state of a graphics pipeline. Viewport, culling and winding are dynamic.
#[derive(Clone, Copy)]
pub struct RasterState {
    pub streams: &'static [VertexStream],
    pub topology: Topology,
    pub color: Option<Format>,
    /// The colour targets after the first.
    pub more_colors: &'static [Format],
    pub blend: Blend,
    pub depth: Depth,
    pub depth_format: Format,
}

impl RasterState {
    /// Without vertices, blending or depth.
    pub const fn fullscreen(color: Format) -> Self {
        Self {
            streams: &[],
            topology: Topology::Triangles,
            color: Some(color),
            more_colors: &[],
            blend: Blend::Off,
            depth: Depth::Off,
            depth_format: Format::UNDEFINED,
        }
    }
}

impl Context {
    /// A graphics pipeline if there is a `raster` state, and otherwise a compute pipeline.
    pub(super) fn create_pipeline(
        &self,
        stages: &[(ShaderStage, Vec<u32>)],
        raster: Option<&RasterState>,
        cache: vk::PipelineCache,
        flags: vk::PipelineCreateFlags,
    ) -> Result<vk::Pipeline> {
        let mut infos = Vec::new();
        let mut create = || {
            for (stage, spirv) in stages {
                // SAFETY: the code comes from shaderc, or from a cache file with a matching checksum.
                let module = unsafe {
                    self.raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(spirv), None)
                }?;
                infos.push(
                    vk::PipelineShaderStageCreateInfo::default()
                        .stage(stage.flags())
                        .module(module)
                        .name(c"main"),
                );
            }
            let pipelines = match raster {
                Some(state) => self.create_graphics_pipeline(&infos, state, cache, flags),
                None => {
                    let info = vk::ComputePipelineCreateInfo::default().flags(flags).stage(infos[0]);
                    // SAFETY: the module and the layout are alive, and caches synchronise themselves.
                    unsafe {
                        self.raw.create_compute_pipelines(cache, &[info.layout(self.pipeline_layout)], None)
                    }
                }
            };
            pipelines.map(|pipelines| pipelines[0]).map_err(|(_, code)| code)
        };
        let pipeline = create();
        for info in infos {
            // SAFETY: a pipeline does not need its modules once it exists.
            unsafe { self.raw.destroy_shader_module(info.module, None) };
        }
        pipeline.during("creating a pipeline")
    }

    fn create_graphics_pipeline(
        &self,
        stages: &[vk::PipelineShaderStageCreateInfo],
        state: &RasterState,
        cache: vk::PipelineCache,
        flags: vk::PipelineCreateFlags,
    ) -> Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)> {
        let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
        for &VertexStream { binding, stride, per_instance, attributes: inputs } in state.streams {
            let input_rate =
                if per_instance { vk::VertexInputRate::INSTANCE } else { vk::VertexInputRate::VERTEX };
            bindings.push(vk::VertexInputBindingDescription { binding, stride: stride as u32, input_rate });
            for &VertexAttribute { format, offset, .. } in inputs {
                let (location, offset) = (attributes.len() as u32, offset as u32);
                attributes.push(vk::VertexInputAttributeDescription { location, binding, format, offset });
            }
        }
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(match state.topology {
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
        });
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let shadow = state.depth == Depth::Shadow;
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .line_width(1.0)
            .depth_clamp_enable(shadow)
            .depth_bias_enable(shadow)
            .depth_bias_constant_factor(-2.0)
            .depth_bias_slope_factor(-1.5);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(state.depth != Depth::Off)
            .depth_write_enable(matches!(state.depth, Depth::Write | Depth::Shadow))
            .depth_compare_op(match state.depth {
                Depth::Equal => vk::CompareOp::EQUAL,
                _ => vk::CompareOp::GREATER_OR_EQUAL,
            });
        let colors = [state.color.as_slice(), state.more_colors].concat();
        let targets = Vec::from_iter((0..colors.len()).map(|index| {
            let adds = state.blend == Blend::Add || (state.blend == Blend::OverAndAdd && index > 0);
            let kept = if adds { vk::BlendFactor::ONE } else { vk::BlendFactor::ONE_MINUS_SRC_ALPHA };
            let operation = if state.blend == Blend::Max { vk::BlendOp::MAX } else { vk::BlendOp::ADD };
            vk::PipelineColorBlendAttachmentState::default()
                .color_blend_op(operation)
                .alpha_blend_op(operation)
                .color_write_mask(vk::ColorComponentFlags::RGBA)
                // Integers cannot be blended.
                .blend_enable(
                    state.blend != Blend::Off
                        && !matches!(
                            colors[index],
                            Format::R32_UINT | Format::R32G32_UINT | Format::R32G32B32A32_UINT
                        ),
                )
                .src_color_blend_factor(vk::BlendFactor::ONE)
                .dst_color_blend_factor(kept)
                .src_alpha_blend_factor(vk::BlendFactor::ONE)
                .dst_alpha_blend_factor(kept)
        }));
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&targets);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&[
            vk::DynamicState::VIEWPORT,
            vk::DynamicState::SCISSOR,
            vk::DynamicState::CULL_MODE,
            vk::DynamicState::FRONT_FACE,
        ]);
        let mut formats = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&colors)
            .depth_attachment_format(state.depth_format);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .flags(flags)
            .stages(stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.pipeline_layout)
            .push_next(&mut formats);
        // SAFETY: `info` refers only to locals and live handles, and caches synchronise themselves.
        unsafe { self.raw.create_graphics_pipelines(cache, &[info], None) }
    }
}

impl ShaderStage {
    pub fn name(self) -> &'static str {
        ["vertex", "fragment", "compute"][self as usize]
    }

    pub(super) fn flags(self) -> vk::ShaderStageFlags {
        match self {
            Self::Vertex => vk::ShaderStageFlags::VERTEX,
            Self::Fragment => vk::ShaderStageFlags::FRAGMENT,
            Self::Compute => vk::ShaderStageFlags::COMPUTE,
        }
    }
}

/// Creates pipelines, from any thread, and remembers the driver's machine code for them.
pub struct PipelineCache(Owned<vk::PipelineCache>);

impl PipelineCache {
    /// Tells apart the devices and drivers whose saved caches do not fit each other.
    pub fn identity(device: &Device) -> Vec<u8> {
        let properties = &device.adapter.properties;
        let ids = [properties.vendor_id, properties.device_id, properties.driver_version];
        [bytemuck::bytes_of(&ids), &properties.pipeline_cache_uuid].concat()
    }

    /// `saved` is empty, or exactly what [`save`](Self::save) gave under the same identity.
    pub fn new(device: &Arc<Device>, saved: &[u8]) -> Result<Self> {
        let info = vk::PipelineCacheCreateInfo::default().initial_data(saved);
        // SAFETY: the data is the driver's own.
        let raw =
            unsafe { device.raw.create_pipeline_cache(&info, None) }.during("creating the pipeline cache")?;
        Ok(Self(Owned::new(device, raw, "pipeline cache")))
    }

    pub fn save(&self) -> Result<Vec<u8>> {
        // SAFETY: the cache is alive.
        unsafe { self.0.device.raw.get_pipeline_cache_data(self.0.raw()) }
            .during("reading the pipeline cache")
    }

    pub fn create(
        &self,
        name: &str,
        stages: &[(ShaderStage, Vec<u32>)],
        raster: Option<&RasterState>,
    ) -> Result<Owned<vk::Pipeline>> {
        puffin::profile_function!(name);
        let device = &self.0.device;
        Ok(Owned::new(
            device,
            device.create_pipeline(stages, raster, self.0.raw(), Default::default())?,
            name,
        ))
    }
}
