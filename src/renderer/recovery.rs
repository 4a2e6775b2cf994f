//! All that lives and dies with a device, and going on after the device is lost or memory runs short.

use std::sync::Arc;

use super::continuity::Continuity;
use super::drive::Driver;
use super::paging::Paging;
use super::{Renderer, RendererBuilder};
use crate::frame::{FrameState, ViewState};
use crate::gpu::{Device, Swapchain};
use crate::graph::Executor;
use crate::jobs::JobPool;
use crate::passes;
use crate::shader::Library;
use crate::stream::MipStreamer;
use crate::{Error, Result};

/// In one call. More would mean that the frame itself brings the device down.
const MOST_LOSSES: u32 = 2;
/// Each leaves streaming three eighths of what it had.
const MOST_SHEDDINGS: u32 = 12;

pub(super) struct Gpu {
    pub library: Library,
    pub executor: Executor,
    pub swapchain: Option<Swapchain>,
    pub mips: MipStreamer,
    pub paging: Paging,
    pub continuity: Continuity,
    pub frame_state: FrameState,
    pub main_view: ViewState,
    /// As many as one frame has had. They hold memory only while frames use them.
    pub texture_views: Vec<ViewState>,
    pub device: Arc<Device>,
}

impl Gpu {
    pub fn open(recipe: &RendererBuilder) -> Result<Self> {
        let (device, swapchain) = Device::open(&recipe.device)?;
        let pool = JobPool::new(recipe.threads)
            .map_err(|error| Error::System(format!("starting threads failed: {error}")))?;
        let (mut library, programs) = (Library::new(&device, recipe.shaders.clone())?, passes::programs());
        let listed = recipe.shaders.pack.iter().flat_map(|pack| &pack.pipelines);
        library.prefetch(listed.filter_map(|it| programs.iter().find_map(|key| key.as_listed(it))));
        let (paging, continuity, frame_state, main_view, texture_views) = Default::default();
        let (executor, mips) = (Executor::new(&device, pool)?, MipStreamer::new(&device)?);
        Ok(Self {
            library,
            executor,
            swapchain,
            mips,
            paging,
            continuity,
            frame_state,
            main_view,
            texture_views,
            device,
        })
    }
}

impl Renderer {
    /// Every call that needs the device goes through here. `work` is done again after a failure that can be mended.
    pub(super) fn drive<T>(&mut self, mut work: impl FnMut(&mut Driver) -> Result<T>) -> Result<T> {
        let (mut losses, mut shortages) = (0, 0);
        loop {
            let error = match self.driver().and_then(|mut driver| work(&mut driver)) {
                Err(Error::OutOfMemory(cause)) => {
                    shortages += 1;
                    match self.make_room() {
                        // What was waiting to be freed may be enough.
                        Ok(has_shed) if shortages == 1 || (has_shed && shortages <= MOST_SHEDDINGS) => {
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
            if losses > MOST_LOSSES {
                return Err(error);
            }
            log::warn!("the GPU device was lost, and is being opened again");
        }
    }

    fn driver(&mut self) -> Result<Driver<'_>> {
        let gpu = match self.gpu.take() {
            Some(gpu) => gpu,
            None => {
                let gpu = Gpu::open(&self.recipe)?;
                super::check_fits(gpu.device.limits(), self.size, &self.in_effect)?;
                self.scene.attach(&gpu.device).inspect_err(|_| self.scene.detach())?;
                (self.info, self.limits) = (gpu.device.info().clone(), *gpu.device.limits());
                gpu
            }
        };
        let Self { scene, in_effect, lights, adaptation, ledger, orders, .. } = self;
        Ok(Driver {
            gpu: self.gpu.insert(gpu),
            scene,
            in_effect,
            size: self.size,
            lights,
            adaptation,
            ledger,
            orders,
        })
    }

    /// Says whether streaming had anything to give.
    fn make_room(&mut self) -> Result<bool> {
        if self.gpu.is_none() {
            return Ok(false);
        }
        let mut driver = self.driver()?;
        let has_shed = driver.gpu.mips.shed(driver.scene)?;
        driver.finish()?;
        driver.gpu.executor.release();
        driver.gpu.library.forgive();
        driver.gpu.continuity = Continuity::default();
        let device = &driver.gpu.device;
        device.wait(device.submitted())?;
        device.collect_garbage();
        Ok(has_shed)
    }

    /// The old device is gone before the next is opened, since a window has only one swapchain.
    pub(super) fn close_device(&mut self) -> Result<()> {
        self.scene.detach();
        for entry in self.ledger.in_flight.drain(..) {
            self.orders.picks.extend(entry.picks);
            self.orders.textures.extend(entry.textures);
        }
        // All of the world is loaded afresh.
        self.orders.textures.iter_mut().for_each(|order| order.question.backlog = None);
        let messages = self.gpu.take().map(|gpu| gpu.device.validation().clone());
        messages.map_or(Ok(()), |messages| messages.check())
    }
}
