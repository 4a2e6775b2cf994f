//! Going on after the device is lost or memory runs short.

use super::fallback::{Fallback, Stage};
use super::frame_loop::FrameLoop;
use super::gpu::Gpu;
use super::limits::check_fits;
use super::state::Renderer;
use crate::render::terrain::paging::Paging;
use crate::{Error, Result};

/// In one call. More would mean that the frame itself brings the device down.
const MAX_LOSSES: u32 = 2;
/// Each leaves streaming three eighths of what it had.
const MAX_EVICTIONS: u32 = 12;

impl Renderer {
    /// Every call that needs the device goes through here. `work` is done again after a failure that can be mended.
    pub(super) fn with_frame_loop<T>(
        &mut self,
        mut work: impl FnMut(&mut FrameLoop) -> Result<T>,
    ) -> Result<T> {
        let (mut losses, mut shortages) = (0, 0);
        loop {
            let error = match self.frame_loop().and_then(|mut frame_loop| work(&mut frame_loop)) {
                Err(Error::OutOfMemory(cause)) => {
                    shortages += 1;
                    match self.make_room() {
                        // What was waiting to be freed may be enough.
                        Ok(has_evicted) if shortages == 1 || (has_evicted && shortages <= MAX_EVICTIONS) => {
                            continue;
                        }
                        Err(Error::DeviceLost) if losses == 0 => Error::DeviceLost,
                        _ => Error::OutOfMemory(cause),
                    }
                }
                Err(error) => error,
                done => return done,
            };
            if !matches!(error, Error::DeviceLost) || !self.scene.residency.keeps_sources {
                return Err(error);
            }
            self.close_device()?;
            losses += 1;
            if losses > MAX_LOSSES {
                return Err(error);
            }
            log::warn!("the GPU device was lost, and is being opened again");
        }
    }

    fn frame_loop(&mut self) -> Result<FrameLoop<'_>> {
        let gpu = match self.gpu.take() {
            Some(gpu) => gpu,
            None => {
                let gpu = Gpu::open(&self.options)?;
                check_fits(gpu.device.limits(), self.size, &self.in_effect)?;
                self.scene.attach(&gpu.device).inspect_err(|_| self.scene.detach())?;
                (self.info, self.limits) = (gpu.device.info().clone(), *gpu.device.limits());
                gpu
            }
        };
        let Self { scene, in_effect, frame_state, views, frames, requests, fallback, .. } = self;
        Ok(FrameLoop {
            gpu: self.gpu.insert(gpu),
            scene,
            in_effect,
            size: self.size,
            frame_state,
            views,
            fallback,
            stage: Stage::Wanted,
            frames,
            requests,
        })
    }

    /// Says whether streaming had anything to give.
    fn make_room(&mut self) -> Result<bool> {
        if self.gpu.is_none() {
            return Ok(false);
        }
        let mut frame_loop = self.frame_loop()?;
        let has_evicted = frame_loop.gpu.mips.evict(frame_loop.scene)?;
        frame_loop.finish()?;
        frame_loop.gpu.executor.release();
        frame_loop.gpu.library.forgive();
        frame_loop.views.lose_history();
        let device = &frame_loop.gpu.device;
        device.wait(device.submitted())?;
        device.collect_garbage();
        Ok(has_evicted)
    }

    /// The old device is gone before the next is opened, since a window has only one swapchain.
    pub(super) fn close_device(&mut self) -> Result<()> {
        self.scene.detach();
        self.views.lose_history();
        self.views.secondary.values_mut().for_each(|it| it.last = None);
        self.fallback = Fallback::default();
        self.frame_state.paging = Paging::default();
        for entry in self.frames.in_flight.drain(..) {
            self.requests.picks.extend(entry.picks.into_iter().map(|it| it.0));
            self.requests.buffers.extend(entry.buffers);
            self.requests.textures.extend(entry.textures);
        }
        // All of the world is loaded afresh.
        self.requests.textures.iter_mut().for_each(|request| request.query.backlog = None);
        let messages = self.gpu.take().map(|gpu| gpu.device.validation().clone());
        messages.map_or(Ok(()), |messages| messages.check())
    }
}
