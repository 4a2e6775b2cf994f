//! The public face: create, draw a frame, read the results.

mod adaptation;
mod audit;
mod builder;
mod ledger;
mod paging;
mod stats;
mod view;

use std::sync::Arc;
use std::time::Instant;

use adaptation::Adaptation;
pub use audit::ShaderAudit;
pub use builder::RendererBuilder;
use glam::UVec2;
use ledger::{Entry, Ledger};
use paging::Paging;
pub use stats::{FrameStats, TaskStats, TerrainStats};
pub use view::{Background, Exposure, View};

use crate::asset::{Picture, PictureKind};
use crate::error::require;
use crate::frame::{self, Frame, Target};
use crate::gpu::{Device, DeviceInfo, Swapchain};
use crate::graph::{Executor, GraphReport, RenderGraph, Submit};
use crate::passes::Viewpoint;
use crate::passes::terrain::pages;
use crate::scene::Scene;
use crate::shader::Library;
use crate::stream::Page;
use crate::{Result, Settings};

/// Exposure settles on pictures of this size, so the result does not depend on the real one.
const METERING_SIZE: UVec2 = UVec2::new(192, 128);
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
    paging: Paging,
    adaptation: Adaptation,
    ledger: Ledger,
    device: Arc<Device>,
}

/// One frame to be drawn.
#[derive(Clone, Copy)]
struct Order {
    target: Target,
    size: UVec2,
    /// Draws at [`METERING_SIZE`] what a picture of `size` would show, and leaves no statistics.
    meters_only: bool,
}

impl Renderer {
    /// Draws what has been committed and has finished loading. It waits only if two frames are in flight.
    ///
    /// Returns `false` if there was no frame: the window is minimised or has just changed, or pipelines
    /// for new settings are still being built. The window then keeps its picture.
    pub fn draw(&mut self, view: &View) -> Result<bool> {
        puffin::profile_function!();
        view.check()?;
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

    /// Waits until all that has been committed can be drawn, makes the view's terrain pages, and lets
    /// automatic exposure adapt fully.
    pub fn settle(&mut self, view: &View) -> Result<()> {
        puffin::profile_function!();
        view.check()?;
        let order = self.offscreen(Target::Offscreen)?;
        self.load(view, order)?;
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
        view.check()?;
        if matches!(view.exposure, Exposure::Auto { .. }) && !self.adaptation.has_reading() {
            self.settle(view)?;
        }
        self.make_pages(view, self.offscreen(Target::Offscreen)?)?;
        self.snapshot(view, kind)
    }

    /// As [`capture`](Self::capture), but of the frame that [`draw`](Self::draw) would make now: with exposure as far
    /// as it has adapted, and with only the terrain pages that are ready.
    pub fn snapshot(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        view.check()?;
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
        view.check()?;
        let graph = self.load(view, self.offscreen(Target::Offscreen)?)?;
        self.executor.report(&graph)
    }

    fn offscreen(&self, target: Target) -> Result<Order> {
        require!(
            self.size.min_element() > 0,
            "a picture of size {}x{} has no pixels",
            self.size.x,
            self.size.y
        );
        Ok(Order { target, size: self.size, meters_only: false })
    }

    /// Takes in commits, uploads and pipelines: those that are ready, or with `wait` all that have been started.
    fn update(&mut self, wait: bool) -> Result<()> {
        if !self.library.update(wait).is_empty() {
            // Whatever the old shaders left in cached images is out of date.
            self.executor.forget();
        }
        self.scene.update(&self.settings, wait)?;
        self.scene.admit(|features| {
            Ok(self.library.get_all(&frame::surface_pipelines(features, &self.settings))?.is_some())
        })
    }

    /// Waits until the frame could be drawn whole, and returns its graph.
    fn load(&mut self, view: &View, order: Order) -> Result<RenderGraph> {
        // The first round waits for nothing, so that pipelines are built while data is uploaded.
        let mut wait = false;
        loop {
            self.update(wait)?;
            let mut graph = self.executor.begin()?;
            self.declare(&mut graph, view, order);
            if self.library.get_all(graph.pipelines())?.is_some() && !self.scene.is_loading() {
                return Ok(graph);
            }
            wait = true;
        }
    }

    /// Makes every terrain page that a frame needs, in frames that draw nothing.
    fn make_pages(&mut self, view: &View, order: Order) -> Result<()> {
        self.update(false)?;
        while self.scene.ground.exists() {
            self.finish()?;
            self.executor.finish_background()?;
            let order = Order { target: Target::Pages, ..order };
            self.load(view, order)?;
            if self.paging.counts().missing == 0 && !self.paging.counts().waited {
                break;
            }
            self.frame(view, order)?;
        }
        Ok(())
    }

    /// Draws a frame with nothing missing from it, and waits for it.
    fn frame_now(&mut self, view: &View, order: Order) -> Result<()> {
        self.update(false)?;
        while self.scene.is_loading() || !self.frame(view, order)? {
            self.load(view, order)?;
        }
        self.finish()
    }

    fn frame(&mut self, view: &View, order: Order) -> Result<bool> {
        let start = Instant::now();
        let mut graph = self.executor.begin()?;
        self.close_finished_frames();
        self.update(false)?;
        let (viewpoint, triangles) = self.declare(&mut graph, view, order);
        let swapchain = self.swapchain.as_mut().filter(|_| matches!(order.target, Target::Window(_)));
        let submitted = self.executor.run(
            graph,
            &mut self.library,
            Submit::After(self.scene.residency.arrived(), swapchain),
        )?;
        if submitted {
            self.paging.mark_sent();
            if order.target != Target::Pages {
                self.scene.mark_sent();
                self.last_view = Some(viewpoint);
            }
            self.ledger.in_flight.push_back(Entry {
                triangles,
                pages: self.paging.counts(),
                gpu_memory_mb: self.device.memory_bytes() as f64 / f64::from(1 << 20),
                exposure_stops: viewpoint.constants.exposure.log2(),
                counts: !order.meters_only && order.target != Target::Pages,
                cpu_ms: start.elapsed().saturating_sub(self.executor.blocked).as_secs_f64() * 1e3,
            });
        }
        self.device.validation().check().map(|()| submitted)
    }

    fn declare(&mut self, graph: &mut RenderGraph, view: &View, order: Order) -> (Viewpoint, u64) {
        let exposure = match view.exposure {
            Exposure::Auto { bias_stops } => (self.adaptation.stops_at(view.time_s) + bias_stops).exp2(),
            Exposure::Fixed(factor) => factor,
        };
        let (size, samples) =
            if order.meters_only { (METERING_SIZE, 1) } else { (order.size, self.settings.supersampling) };
        let viewpoint =
            Viewpoint::new(view.camera, size * samples, order.size.x as f32 / order.size.y as f32, exposure);
        self.executor.async_compute = self.settings.async_compute;
        let hurry = order.target == Target::Pages;
        let frame = Frame {
            pages: self.paging.plan(graph, &mut self.scene.ground, &viewpoint, &self.settings, hurry),
            scene: &self.scene,
            settings: &self.settings,
            view: &viewpoint,
            last_view: self.last_view.as_ref(),
            shows_sky: view.background == Background::Environment,
            meters_exposure: matches!(view.exposure, Exposure::Auto { .. }),
            target: order.target,
            target_size: size,
        };
        (viewpoint, frame::declare(graph, &frame))
    }

    fn close_finished_frames(&mut self) {
        for frame in self.executor.take_finished() {
            self.ledger.close(frame, &mut self.adaptation);
        }
    }
}

#[cfg(feature = "internals")]
impl Renderer {
    /// How long it takes to reset the pools and record the command buffers of a settled frame. Nothing is submitted.
    #[doc(hidden)]
    pub fn time_recording(&mut self, view: &View) -> Result<std::time::Duration> {
        let graph = self.load(view, self.offscreen(Target::Offscreen)?)?;
        self.executor.run(graph, &mut self.library, Submit::Never).map(|_| self.executor.recording)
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
