//! Copies the triangles that rays see to the GPU, and builds their acceleration structures there.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stage};

use super::acceleration::{AccelerationStructure, StructureItems};
use super::commands::CommandPool;
use super::device::Device;
use super::memory::{Buffer, Location};
use super::queue::Timeline;
use super::submit::Submission;
use crate::Result;

pub struct TriangleUpload<'a> {
    pub bytes: &'a [u8],
    /// To build a structure, the number of triangles with which the bytes start.
    pub builds: Option<u32>,
}

pub struct UploadedTriangles {
    pub structure: Option<AccelerationStructure>,
    pub buffer: Buffer,
}

/// It waits until they are there. Work that reads them must wait for the timeline too, which makes them visible.
pub fn upload_triangles(
    device: &Arc<Device>,
    hw_queue: usize,
    batch: &[TriangleUpload],
) -> Result<(Vec<UploadedTriangles>, Timeline)> {
    puffin::profile_function!();
    device.check()?;
    let bytes = batch.iter().map(|upload| upload.bytes.len() as u64).sum();
    let mut staging = Buffer::new(device, "staging", bytes, Location::GpuToCpu)?;
    let (mut uploaded, mut regions, mut builds, mut offset) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for &TriangleUpload { bytes, builds: count } in batch {
        staging.mapped()[offset..][..bytes.len()].copy_from_slice(bytes);
        regions.push(vk::BufferCopy { src_offset: offset as u64, dst_offset: 0, size: bytes.len() as u64 });
        offset += bytes.len();
        let buffer = Buffer::new(device, "traced triangles", bytes.len() as u64, Location::GpuOnly)?;
        let items = count.map(StructureItems::Triangles);
        let structure = items.map(|items| AccelerationStructure::new(device, items)).transpose()?;
        if let Some((structure, items)) = structure.as_ref().zip(items) {
            let scratch = Buffer::new(device, "build scratch", structure.scratch_bytes, Location::GpuOnly)?;
            builds.push((structure.raw(), items, buffer.address, scratch));
        }
        uploaded.push(UploadedTriangles { structure, buffer });
    }

    let mut pool = CommandPool::new(device, hw_queue)?;
    let commands = pool.record(|commands| {
        commands.begin_label("upload traced triangles");
        for (to, region) in uploaded.iter().zip(regions) {
            commands.copy_buffer(staging.raw(), to.buffer.raw(), &[region]);
        }
        let copied = vk::MemoryBarrier2::default()
            .src_stage_mask(Stage::COPY)
            .src_access_mask(Access::TRANSFER_WRITE)
            .dst_stage_mask(Stage::ALL_COMMANDS)
            .dst_access_mask(Access::MEMORY_READ);
        commands.barrier(&[copied], &[]);
        for (structure, items, from, scratch) in &builds {
            commands.build_structure(*structure, *items, *from, scratch.address);
        }
        commands.end_label();
    })?;
    let mut done = Timeline::default();
    done[hw_queue] = device.submit(hw_queue, &Submission { commands: &[commands], ..Default::default() })?;
    device.wait(done).inspect_err(|_| device.give_up())?;
    Ok((uploaded, done))
}
