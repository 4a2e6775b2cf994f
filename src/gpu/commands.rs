//! Command pools and recording.

use std::sync::Arc;

use ash::vk;
use glam::{UVec2, UVec3};
use smallvec::SmallVec;

use super::arena::Arena;
use super::device::Device;
use super::garbage::Garbage;
use super::image_desc::ImageDesc;
use super::memory::ParamsBuffer;
use super::result::During;
use crate::Result;

/// The command buffers of one thread, hardware queue and frame.
pub struct CommandPool {
    device: Arc<Device>,
    raw: vk::CommandPool,
    arena: Option<Arc<Arena>>,
    /// Primary and secondary ones, each with the number in use.
    buffers: [(Vec<vk::CommandBuffer>, usize); 2],
    needs_reset: bool,
}

impl CommandPool {
    pub fn new(device: &Arc<Device>, hw_queue: usize) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.hw_queues.get(hw_queue).family.index);
        let arena = device.is_software().then(Arc::default);
        // SAFETY: the device has a queue of this family, and the arena is retired with the pool.
        let raw =
            unsafe { device.raw.create_command_pool(&info, arena.as_deref().map(Arena::callbacks).as_ref()) }
                .during("creating a command pool")?;
        device.name(raw, "command pool");
        Ok(Self { device: device.clone(), raw, arena, buffers: Default::default(), needs_reset: false })
    }

    /// Makes every buffer available again. The GPU must have finished with them.
    ///
    /// Freeing their commands takes time, so it is left to the thread that records next.
    pub fn reset(&mut self) {
        for (_, used) in &mut self.buffers {
            self.needs_reset |= std::mem::take(used) > 0;
        }
    }

    /// Records one command buffer, to be submitted once.
    pub fn record(&mut self, body: impl FnOnce(&Commands)) -> Result<vk::CommandBuffer> {
        self.record_at(vk::CommandBufferLevel::PRIMARY, Default::default(), body)
    }

    /// Records a secondary command buffer, for a render pass with attachments of these formats.
    pub fn record_draws(
        &mut self,
        colors: &[vk::Format],
        depth: vk::Format,
        body: impl FnOnce(&Commands),
    ) -> Result<vk::CommandBuffer> {
        let mut rendering = vk::CommandBufferInheritanceRenderingInfo::default()
            .color_attachment_formats(colors)
            .depth_attachment_format(depth)
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let inherited = vk::CommandBufferInheritanceInfo::default().push_next(&mut rendering);
        let info =
            vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::RENDER_PASS_CONTINUE);
        self.record_at(vk::CommandBufferLevel::SECONDARY, info.inheritance_info(&inherited), body)
    }

    fn record_at(
        &mut self,
        level: vk::CommandBufferLevel,
        mut info: vk::CommandBufferBeginInfo,
        body: impl FnOnce(&Commands),
    ) -> Result<vk::CommandBuffer> {
        let (device, (buffers, used)) = (&*self.device, &mut self.buffers[level.as_raw() as usize]);
        if std::mem::take(&mut self.needs_reset) {
            // SAFETY: `&mut self` gives sole use of the pool.
            unsafe { device.raw.reset_command_pool(self.raw, Default::default()) }
                .during("resetting a command pool")?;
        }
        if *used == buffers.len() {
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(self.raw)
                .level(level)
                .command_buffer_count(1);
            // SAFETY: as above.
            buffers
                .extend(unsafe { device.raw.allocate_command_buffers(&info) }.during("allocating commands")?);
        }
        let raw = buffers[*used];
        *used += 1;
        info.flags |= vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT;
        // SAFETY: the buffer is new or has been reset.
        unsafe { device.raw.begin_command_buffer(raw, &info) }.during("recording commands")?;
        body(&Commands { device, raw });
        // SAFETY: the buffer is recording.
        unsafe { device.raw.end_command_buffer(raw) }.during("recording commands")?;
        Ok(raw)
    }
}

impl Drop for CommandPool {
    fn drop(&mut self) {
        self.device.retire(Garbage::CommandPool(self.raw, self.arena.clone()));
    }
}

/// A command buffer that is being recorded.
pub struct Commands<'a> {
    pub(super) device: &'a Device,
    pub(super) raw: vk::CommandBuffer,
}

/// Calls a `cmd_` function of ash on the buffer.
macro_rules! cmd {
    ($commands:expr, $function:ident($($argument:expr),*)) => {
        // SAFETY: a `Commands` exists only while its buffer records on one thread, and the handles
        // that it is given outlive the frame, as the module's documentation explains.
        unsafe { $commands.device.raw.$function($commands.raw, $($argument),*) }
    };
}
pub(super) use cmd;

impl Commands<'_> {
    /// Opens a region in RenderDoc's event list.
    pub fn begin_label(&self, name: &str) {
        let Some(debug) = &self.device.debug else { return };
        let text: SmallVec<[u8; 64]> = name.bytes().chain([0]).collect();
        let name = std::ffi::CStr::from_bytes_until_nul(&text).unwrap_or_default();
        // SAFETY: the buffer is recording.
        unsafe {
            debug.cmd_begin_debug_utils_label(self.raw, &vk::DebugUtilsLabelEXT::default().label_name(name))
        };
    }

    pub fn end_label(&self) {
        if let Some(debug) = &self.device.debug {
            // SAFETY: the buffer is recording, and a label is open on its queue.
            unsafe { debug.cmd_end_debug_utils_label(self.raw) };
        }
    }

    pub fn barrier(&self, memory: &[vk::MemoryBarrier2], images: &[vk::ImageMemoryBarrier2]) {
        if !memory.is_empty() || !images.is_empty() {
            let info = vk::DependencyInfo::default().memory_barriers(memory).image_memory_barriers(images);
            cmd!(self, cmd_pipeline_barrier2(&info));
        }
    }

    pub fn bind_pipeline(&self, point: vk::PipelineBindPoint, pipeline: vk::Pipeline) {
        cmd!(self, cmd_bind_pipeline(point, pipeline));
    }

    /// Binds the bindless table, the parameter block at `offset` in the frame's data, and a task's images.
    pub fn bind_params(
        &self,
        point: vk::PipelineBindPoint,
        params: &ParamsBuffer,
        offset: u32,
        images: vk::DescriptorSet,
    ) {
        // Apart, because a driver may copy every set that comes before a dynamic offset, and the table is large.
        let layout = self.device.pipeline_layout;
        cmd!(self, cmd_bind_descriptor_sets(point, layout, 0, &[self.device.bindless_set], &[]));
        cmd!(self, cmd_bind_descriptor_sets(point, layout, 1, &[params.set, images], &[offset]));
    }

    /// See `lib/clip_plane.glsl`.
    pub fn set_clip_plane(&self, plane: glam::Vec4) {
        let (layout, stage) = (self.device.pipeline_layout, vk::ShaderStageFlags::VERTEX);
        cmd!(self, cmd_push_constants(layout, stage, 0, bytemuck::bytes_of(&plane)));
    }

    pub fn dispatch(&self, groups: UVec3) {
        cmd!(self, cmd_dispatch(groups.x, groups.y, groups.z));
    }

    /// With the numbers of workgroups that are at `offset` in a buffer.
    pub fn dispatch_indirect(&self, buffer: vk::Buffer, offset: u64) {
        cmd!(self, cmd_dispatch_indirect(buffer, offset));
    }

    /// Starts rendering to the whole of the attachments.
    pub fn begin_rendering(
        &self,
        size: UVec2,
        colors: &[vk::RenderingAttachmentInfo],
        depth: Option<&vk::RenderingAttachmentInfo>,
        flags: vk::RenderingFlags,
    ) {
        let area = vk::Rect2D::from(vk::Extent2D { width: size.x, height: size.y });
        let info = vk::RenderingInfo::default()
            .flags(flags)
            .render_area(area)
            .layer_count(1)
            .color_attachments(colors);
        let info = depth.map_or(info, |depth| info.depth_attachment(depth));
        cmd!(self, cmd_begin_rendering(&info));
    }

    pub fn set_area(&self, corner: UVec2, size: UVec2) {
        let [x, y, width, height] = [corner.x, corner.y, size.x, size.y].map(|pixels| pixels as f32);
        cmd!(
            self,
            cmd_set_viewport(0, &[vk::Viewport { x, y, width, height, min_depth: 0.0, max_depth: 1.0 }])
        );
        cmd!(self, cmd_set_scissor(0, &[rectangle(corner, size)]));
    }

    /// Sets a part of an attachment to zero.
    pub fn clear(&self, attachment: ImageDesc, corner: UVec2, size: UVec2) {
        let which = vk::ClearAttachment::default().aspect_mask(attachment.whole().aspect_mask);
        cmd!(
            self,
            cmd_clear_attachments(
                &[which],
                &[vk::ClearRect::default().rect(rectangle(corner, size)).layer_count(1)]
            )
        );
    }

    pub fn execute(&self, secondaries: &[vk::CommandBuffer]) {
        cmd!(self, cmd_execute_commands(secondaries));
    }

    pub fn end_rendering(&self) {
        cmd!(self, cmd_end_rendering());
    }

    pub fn set_faces(&self, cull: vk::CullModeFlags, front: vk::FrontFace) {
        cmd!(self, cmd_set_cull_mode(cull));
        cmd!(self, cmd_set_front_face(front));
    }

    pub fn bind_vertices(&self, binding: u32, buffer: vk::Buffer, offset: u64) {
        cmd!(self, cmd_bind_vertex_buffers(binding, &[buffer], &[offset]));
    }

    pub fn bind_indices(&self, buffer: vk::Buffer, offset: u64, kind: vk::IndexType) {
        cmd!(self, cmd_bind_index_buffer(buffer, offset, kind));
    }

    pub fn draw_vertices(&self, count: u32) {
        cmd!(self, cmd_draw(count, 1, 0, 0));
    }

    pub fn draw(&self, draw: &vk::DrawIndexedIndirectCommand) {
        let vk::DrawIndexedIndirectCommand { index_count, instance_count, first_index, .. } = *draw;
        cmd!(
            self,
            cmd_draw_indexed(
                index_count,
                instance_count,
                first_index,
                draw.vertex_offset,
                draw.first_instance
            )
        );
    }

    /// Up to `maximum` draws from one buffer and offset, as many as the count at another says. A device that cannot count makes them all.
    pub fn draw_indirect(&self, draws: (vk::Buffer, u64), count: (vk::Buffer, u64), maximum: u32) {
        let stride = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
        if self.device.has_draw_counts() {
            return cmd!(
                self,
                cmd_draw_indexed_indirect_count(draws.0, draws.1, count.0, count.1, maximum, stride)
            );
        }
        let each = self.device.limits().max_draw_indirect_count;
        for first in (0..maximum).step_by(each as usize) {
            cmd!(
                self,
                cmd_draw_indexed_indirect(
                    draws.0,
                    draws.1 + u64::from(first) * u64::from(stride),
                    each.min(maximum - first),
                    stride
                )
            );
        }
    }

    pub fn copy_buffer(&self, from: vk::Buffer, to: vk::Buffer, regions: &[vk::BufferCopy]) {
        cmd!(self, cmd_copy_buffer(from, to, regions));
    }

    pub fn zero(&self, buffer: vk::Buffer) {
        cmd!(self, cmd_fill_buffer(buffer, 0, vk::WHOLE_SIZE, 0));
    }

    pub fn copy_to_image(&self, from: vk::Buffer, to: vk::Image, regions: &[vk::BufferImageCopy]) {
        cmd!(self, cmd_copy_buffer_to_image(from, to, vk::ImageLayout::TRANSFER_DST_OPTIMAL, regions));
    }

    pub fn copy_from_image(
        &self,
        from: vk::Image,
        layout: vk::ImageLayout,
        to: vk::Buffer,
        region: vk::BufferImageCopy,
    ) {
        cmd!(self, cmd_copy_image_to_buffer(from, layout, to, &[region]));
    }
}

fn rectangle(corner: UVec2, size: UVec2) -> vk::Rect2D {
    vk::Rect2D {
        offset: vk::Offset2D { x: corner.x as i32, y: corner.y as i32 },
        extent: vk::Extent2D { width: size.x, height: size.y },
    }
}
