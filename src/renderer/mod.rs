//! The public face: create, draw a frame, read the results.

mod adaptation;
mod audit;
mod builder;
mod drive;
mod ledger;
mod paging;
mod stats;
mod stillness;
mod view;

use std::sync::Arc;

use adaptation::Adaptation;
pub use audit::ShaderAudit;
pub use builder::RendererBuilder;
use drive::Order;
use glam::UVec2;
use ledger::Ledger;
use paging::Paging;
pub use stats::{FrameStats, StreamingStats, TaskStats, TerrainStats};
use stillness::Stillness;
pub use view::{Background, Exposure, View};

use crate::asset::{Picture, PictureKind};
use crate::error::require;
use crate::frame::Target;
use crate::gpu::{Device, DeviceInfo, Swapchain};
use crate::graph::{Executor, GraphReport};
use crate::passes::Viewpoint;
use crate::passes::terrain::pages;
use crate::scene::Scene;
use crate::shader::Library;
use crate::stream::{MipStreamer, Page};
use crate::{Result, Settings};

/// A reading is exact unless light was beyond half floats, and each round gains 16 stops or more on that.
const METERING_ROUNDS: usize = 4;

/// Draws a [`World`](crate::World), to a window or to pictures.
pub struct Renderer {
    scene: Scene,
    library: Library,
    executor: Executor,
    swapchain: Option<Swapchain>,
    size: UVec2,
    settings: Settings,
    last_view: Option<Viewpoint>,
    stillness: Stillness,
    paging: Paging,
    mips: MipStreamer,
    adaptation: Adaptation,
    ledger: Ledger,
    device: Arc<Device>,
}

impl Renderer {
    /// Draws what has been committed and has finished loading. It waits only if two frames are in flight.
    ///
    /// Returns `false` if there was no frame: the window is minimised or has just changed, or pipelines
    /// for new settings are still being built. The window then keeps its picture.
    pub fn draw(&mut self, view: &View) -> Result<bool> {
        puffin::profile_function!();
        self.enter(view)?;
        let order = match &mut self.swapchain {
            Some(swapchain) => {
                let size = swapchain.prepare(self.size, self.settings.present_mode)?;
                size.map(|size| Order { target: Target::Window(swapchain.format), size, meters_only: false })
            }
            None => self.offscreen(Target::Offscreen).ok(),
        };
        match order {
            Some(order) => self.frame(view, order),
            // Commits would otherwise pile up for as long as the window is minimised.
            None => self.update(false).map(|()| false),
        }
    }

    /// Waits until all that has been committed can be drawn, reads the view's mips, makes its terrain pages, and
    /// lets automatic exposure adapt fully.
    pub fn settle(&mut self, view: &View) -> Result<()> {
        puffin::profile_function!();
        self.enter(view)?;
        let order = self.offscreen(Target::Offscreen)?;
        self.load(view, order)?;
        self.stream_mips(view, order)?;
        self.make_pages(view, order)?;
        for _ in (0..METERING_ROUNDS).filter(|_| matches!(view.exposure, Exposure::Auto { .. })) {
            let before = self.adaptation.stops_at(view.time_s);
            self.make_pages(view, Order { meters_only: true, ..order })?;
            self.frame_now(view, Order { meters_only: true, ..order })?;
            self.adaptation.snap();
            if (self.adaptation.stops_at(view.time_s) - before).abs() < 4.0 {
                break;
            }
        }
        Ok(())
    }

    /// Draws a frame of all that has been committed, waits for it and returns it. A window is left as it is.
    ///
    /// If automatic exposure has seen no frame yet, it settles first.
    pub fn capture(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        puffin::profile_function!();
        self.enter(view)?;
        if matches!(view.exposure, Exposure::Auto { .. }) && !self.adaptation.has_reading() {
            self.settle(view)?;
        }
        let order = self.offscreen(Target::Offscreen)?;
        self.stream_mips(view, order)?;
        self.make_pages(view, order)?;
        self.snapshot(view, kind)
    }

    /// As [`capture`](Self::capture), but of the frame that [`draw`](Self::draw) would make now: with exposure as far
    /// as it has adapted, and with only the mips and terrain pages that are ready.
    pub fn snapshot(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        self.enter(view)?;
        self.frame_now(view, self.offscreen(Target::Capture(kind))?)?;
        Ok(Picture::new(kind, self.size, &std::mem::take(&mut self.ledger.picture)))
    }

    /// Waits for the frames in flight, so that their statistics are there to be taken.
    pub fn finish(&mut self) -> Result<()> {
        self.executor.finish()?;
        self.close_finished_frames();
        self.device.validation().check()
    }

    /// Finishes and shuts down. Unlike dropping, this reports a failure, even one of validation at teardown.
    pub fn close(mut self) -> Result<()> {
        let (finished, messages) = (self.finish(), self.device.validation().clone());
        drop(self);
        finished.and(messages.check())
    }

    /// Changes the picture's size, in physical pixels. Call it when the window's size changes, even to 0.
    pub fn resize(&mut self, width: u32, height: u32) -> Result<()> {
        let size = UVec2::new(width, height);
        check_fits(&self.device, size, &self.settings).map(|()| self.size = size)
    }

    /// The settings in use.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the settings, from the next frame on.
    pub fn set_settings(&mut self, settings: Settings) -> Result<()> {
        settings.check()?;
        check_fits(&self.device, self.size, &settings).map(|()| self.settings = settings)
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        self.device.info()
    }

    /// Whether some of what has been committed is not being drawn yet.
    pub fn is_loading(&self) -> bool {
        self.scene.is_loading() || self.library.pending() > 0
    }

    /// The statistics of the frames that have ended since the last call, oldest first. The last 256 are kept.
    pub fn take_stats(&mut self) -> Vec<FrameStats> {
        self.ledger.stats.drain(..).collect()
    }

    /// The pipelines that have been built or reloaded since the last call, as a [`ShaderAudit`] names them.
    pub fn take_built_pipelines(&mut self) -> Vec<String> {
        let names: std::collections::BTreeSet<_> =
            self.library.take_built().map(|key| key.full_name()).collect();
        names.into_iter().collect()
    }

    /// Finishes loading, and describes the frame that would be drawn next.
    pub fn describe_frame(&mut self, view: &View) -> Result<GraphReport> {
        self.enter(view)?;
        let graph = self.load(view, self.offscreen(Target::Offscreen)?)?;
        self.executor.report(&graph)
    }
}

fn check_fits(device: &Device, size: UVec2, settings: &Settings) -> Result<()> {
    let limits = device.limits();
    let most =
        limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height);
    let largest = most / settings.supersampling;
    require!(
        size.max_element() <= largest,
        "the size {}x{} is beyond this device's {largest} pixels an edge",
        size.x,
        size.y
    );
    require!(
        pages::slots_across(settings) * Page::SLOT_TEXELS <= most,
        "terrain.cache_pages is beyond this device's {most} texels"
    );
    require!(settings.shadow_size <= most, "shadows.size is beyond this device's {most} texels");
    Ok(())
}
