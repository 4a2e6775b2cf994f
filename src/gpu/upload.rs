//! A thread that copies meshes and textures to the GPU on the transfer queue, while frames go on.

use std::sync::Arc;
use std::thread::JoinHandle;

use ash::vk;
use crossbeam_channel::{Receiver, Sender};

use super::commands::{CommandPool, Commands};
use super::device::Device;
use super::image::{Image, Swizzle};
use super::image_desc::ImageDesc;
use super::memory::{Buffer, Location};
use super::queue::{Queue, Timeline, later};
use super::submit::Submission;
use crate::{Error, Result};

/// Uploads are gathered until they reach this size, which bounds the staging memory.
const BATCH_BYTES: usize = 8 << 20;

pub type Bytes = Arc<Vec<u8>>;

pub enum Upload {
    /// Parts of `bytes` go to parts of the buffer that no frame in flight reads.
    Buffer { bytes: Bytes, to: Arc<Buffer>, regions: Vec<vk::BufferCopy> },
    /// A new image, ready to be sampled on any queue. `bytes` holds its mips, largest first.
    Image { bytes: Bytes, name: String, desc: ImageDesc, swizzle: Swizzle },
}

/// Makes an upload, on the uploader's thread.
type Prepare = Box<dyn FnOnce() -> Upload + Send>;

const IMAGE_USE: (vk::ImageUsageFlags, u8) = (
    vk::ImageUsageFlags::from_raw(
        vk::ImageUsageFlags::SAMPLED.as_raw()
            | vk::ImageUsageFlags::TRANSFER_DST.as_raw()
            | vk::ImageUsageFlags::TRANSFER_SRC.as_raw(),
    ),
    u8::MAX,
);

/// The device memory that an uploaded image takes.
pub fn uploaded_bytes(device: &Device, desc: ImageDesc) -> u64 {
    Image::requirements(device, desc, IMAGE_USE).size
}

impl Upload {
    fn bytes(&self) -> &[u8] {
        let (Self::Buffer { bytes, .. } | Self::Image { bytes, .. }) = self;
        bytes
    }

    /// Rounded up, so that the next upload is aligned for any texel.
    fn staged_bytes(&self) -> usize {
        self.bytes().len().next_multiple_of(16)
    }
}

/// An upload's tag, with its image if it was one, or with why it failed.
type Arrival<T> = (T, Result<Option<Image>>);

/// Uploads arrive in the order in which they were sent. `T` tells the sender which is which.
pub struct Uploader<T> {
    requests: Option<Sender<(T, Prepare)>>,
    unsent: Receiver<(T, Prepare)>,
    results: Receiver<(Vec<Arrival<T>>, Timeline)>,
    thread: Option<JoinHandle<()>>,
    pending: usize,
    /// How many have ever been sent.
    pub sent: u64,
    /// Work that reads what has arrived waits for this, which has passed, to make the data visible.
    pub arrived: Timeline,
}

impl<T: Send + 'static> Uploader<T> {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let (requests, unsent) = crossbeam_channel::unbounded::<(T, Prepare)>();
        let (report, results) = crossbeam_channel::unbounded();
        let (device, inbox) = (device.clone(), unsent.clone());
        let mut pool = CommandPool::new(&device, device.hw_queue(Queue::Transfer))?;
        let serve = move || {
            let mut staging = None;
            let prepare = |(tag, upload): (T, Prepare)| (tag, upload());
            while let Ok(first) = inbox.recv().map(prepare) {
                let mut bytes = first.1.staged_bytes();
                let mut batch = vec![first];
                while let Some(next) =
                    (bytes < BATCH_BYTES).then(|| inbox.try_recv().map(prepare).ok()).flatten()
                {
                    bytes += next.1.staged_bytes();
                    batch.push(next);
                }
                let (tags, uploads): (Vec<T>, Vec<Upload>) = batch.into_iter().unzip();
                let _ = report.send(match copy_batch(&device, &mut pool, &mut staging, &uploads) {
                    Ok((images, done)) => (tags.into_iter().zip(images.into_iter().map(Ok)).collect(), done),
                    Err(error) => {
                        (tags.into_iter().map(|tag| (tag, Err(error.clone()))).collect(), Timeline::default())
                    }
                });
                if inbox.is_empty() {
                    staging = None;
                }
            }
        };
        let thread = std::thread::Builder::new().name("upload".into()).spawn(serve);
        let thread =
            Some(thread.map_err(|error| Error::System(format!("starting a thread failed: {error}")))?);
        Ok(Self {
            requests: Some(requests),
            unsent,
            results,
            thread,
            pending: 0,
            sent: 0,
            arrived: Timeline::default(),
        })
    }

    /// `upload` is called on the uploader's thread, so it may take time.
    pub fn send(&mut self, tag: T, upload: impl FnOnce() -> Upload + Send + 'static) {
        self.pending += 1;
        self.sent += 1;
        let _ = self.requests.as_ref().map(|requests| requests.send((tag, Box::new(upload))));
    }

    pub fn pending(&self) -> usize {
        self.pending
    }

    /// What has arrived since the last call. With `wait`, that is everything that was sent.
    pub fn receive(&mut self, wait: bool) -> Result<Vec<Arrival<T>>> {
        let mut arrivals = Vec::new();
        while self.pending > 0 && (wait || !self.results.is_empty()) {
            let (batch, arrived) =
                self.results.recv().map_err(|_| Error::System("the upload thread has stopped".into()))?;
            self.pending -= batch.len();
            self.arrived = later(self.arrived, arrived);
            arrivals.extend(batch);
        }
        Ok(arrivals)
    }
}

impl<T> Drop for Uploader<T> {
    fn drop(&mut self) {
        self.requests = None;
        self.unsent.try_iter().for_each(drop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn copy_batch(
    device: &Arc<Device>,
    pool: &mut CommandPool,
    staging: &mut Option<Buffer>,
    batch: &[Upload],
) -> Result<(Vec<Option<Image>>, Timeline)> {
    puffin::profile_function!();
    device.check()?;
    let bytes = batch.iter().map(|upload| upload.staged_bytes() as u64).sum();
    let staging = match staging.take().filter(|buffer| buffer.bytes >= bytes) {
        Some(buffer) => staging.insert(buffer),
        // Host memory: the window into device memory is small, and better spent on frame data.
        None => staging.insert(Buffer::new(device, "staging", bytes, Location::GpuToCpu)?),
    };
    let mut staged = Vec::new();
    let mut offset = 0;
    for upload in batch {
        staging.mapped()[offset..][..upload.bytes().len()].copy_from_slice(upload.bytes());
        let image = match upload {
            Upload::Image { name, desc, swizzle, .. } => {
                let mut image = Image::new(device, name, *desc, IMAGE_USE, None)?;
                image.swizzle = *swizzle;
                Some(image)
            }
            Upload::Buffer { .. } => None,
        };
        staged.push((offset as u64, image));
        offset += upload.staged_bytes();
    }

    pool.reset();
    let commands = pool.record(|commands| {
        commands.begin_label("upload");
        for (&(offset, _), upload) in staged.iter().zip(batch) {
            if let Upload::Buffer { to, regions, .. } = upload {
                let regions: Vec<_> =
                    regions.iter().map(|part| part.src_offset(part.src_offset + offset)).collect();
                commands.copy_buffer(staging.raw(), to.raw(), &regions);
            }
        }
        let images: Vec<_> =
            staged.iter().filter_map(|(offset, image)| Some((*offset, image.as_ref()?))).collect();
        copy_images(commands, staging, &images);
        commands.end_label();
    })?;
    let (hw_queue, mut done) = (device.hw_queue(Queue::Transfer), Timeline::default());
    done[hw_queue] = device.submit(hw_queue, &Submission { commands: &[commands], ..Default::default() })?;
    // Its pool and its staging may still be in use.
    device.wait(done).inspect_err(|_| device.give_up())?;
    Ok((staged.into_iter().map(|(_, image)| image).collect(), done))
}

fn copy_images(commands: &Commands, staging: &Buffer, images: &[(u64, &Image)]) {
    use vk::{AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
    let transition = |template: vk::ImageMemoryBarrier2| {
        let each =
            images.iter().map(|(_, image)| template.image(image.raw()).subresource_range(image.desc.whole()));
        commands.barrier(&[], &each.collect::<Vec<_>>());
    };
    let barrier = vk::ImageMemoryBarrier2::default()
        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED);
    transition(
        barrier
            .dst_stage_mask(Stage::ALL_TRANSFER)
            .dst_access_mask(Access::TRANSFER_WRITE)
            .new_layout(Layout::TRANSFER_DST_OPTIMAL),
    );
    for &(mut offset, image) in images {
        // Whole mips meet any transfer granularity that a queue may have.
        let regions = (0..image.desc.mips).map(|mip| {
            let region = image.desc.copy_region(mip, offset);
            offset += image.desc.mip_bytes(mip);
            region
        });
        commands.copy_to_image(staging.raw(), image.raw(), &regions.collect::<Vec<_>>());
    }
    transition(
        barrier
            .src_stage_mask(Stage::ALL_TRANSFER)
            .src_access_mask(Access::TRANSFER_WRITE)
            .dst_stage_mask(Stage::ALL_COMMANDS)
            .old_layout(Layout::TRANSFER_DST_OPTIMAL)
            .new_layout(Layout::SHADER_READ_ONLY_OPTIMAL),
    );
}
