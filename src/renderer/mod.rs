//! The public face: create, draw a frame, read the results.

mod adaptation;
mod audit;
mod builder;
mod continuity;
mod drive;
mod ledger;
mod light_plan;
mod paging;
mod resolution;
mod stats;
mod view;

use std::sync::Arc;

use adaptation::Adaptation;
pub use audit::ShaderAudit;
pub use builder::RendererBuilder;
use continuity::Continuity;
use drive::Order;
use glam::{UVec2, Vec3};
use ledger::Ledger;
use paging::Paging;
pub use stats::{FrameStats, StreamingStats, TaskStats, TerrainStats};
pub use view::{Background, Exposure, View};

use crate::asset::{Camera, Canvas, Lut, Picture, PictureKind};
use crate::error::require;
use crate::frame::{self, Target};
use crate::gpu::{Device, DeviceInfo, DisplayMode, Swapchain};
use crate::graph::{Executor, GraphReport};
use crate::passes::Viewpoint;
use crate::passes::post::color_lut;
use crate::passes::terrain::pages;
use crate::scene::{Level, Scene};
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
    /// What a validation view leaves of them.
    in_effect: Settings,
    last_view: Option<Viewpoint>,
    continuity: Continuity,
    paging: Paging,
    lights: light_plan::LightPlanner,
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
                let size =
                    swapchain.prepare(self.size, self.in_effect.present_mode, self.in_effect.display)?;
                // Started now, they are ready before a frame would be skipped for them.
                self.library.get_all(&frame::spare_pipelines(&self.in_effect))?;
                size.map(|size| Order {
                    target: Target::Window(swapchain.format, swapchain.display),
                    size,
                    meters_only: false,
                })
            }
            None => self.offscreen(Target::Offscreen).ok(),
        };
        match order {
            Some(order) => self.frame(view, order),
            // Commits would otherwise pile up for as long as the window is minimised.
            None => {
                self.update(false)?;
                self.scene.mark_shown();
                self.cut();
                Ok(false)
            }
        }
    }

    /// Waits until all that has been committed can be drawn, reads the view's mips, makes its terrain pages, lights its probes, and
    /// lets automatic exposure adapt fully.
    pub fn settle(&mut self, view: &View) -> Result<()> {
        puffin::profile_function!();
        self.enter(view)?;
        let order = self.offscreen(Target::Offscreen)?;
        self.load(view, order)?;
        self.stream_mips(view, order)?;
        self.make_pages(view, order)?;
        self.settle_light(view, order)?;
        for _ in (0..METERING_ROUNDS).filter(|_| matches!(view.exposure, Exposure::Auto { .. })) {
            let order = Order { target: Target::Meter, meters_only: true, ..order };
            let before = self.adaptation.stops_at(view.time_s, self.in_effect.exposure_adaptation_s);
            self.make_pages(view, order)?;
            self.frame_now(view, order)?;
            if (self.adaptation.snap() - before).abs() < 4.0 {
                break;
            }
        }
        Ok(())
    }

    /// Draws a frame of all that has been committed, waits for it and returns it. A window is left as it is.
    ///
    /// If automatic exposure has seen no frame yet, it settles first. Particles are worked out afresh from their births, and the
    /// influence map from those that are alive, so that the picture depends on no earlier one.
    pub fn capture(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        puffin::profile_function!();
        self.enter(view)?;
        if matches!(view.exposure, Exposure::Auto { .. }) && !self.adaptation.has_reading() {
            self.settle(view)?;
        }
        let order = self.offscreen(Target::Offscreen)?;
        self.stream_mips(view, order)?;
        self.make_pages(view, order)?;
        self.settle_light(view, order)?;
        if self.scene.replay(view.camera) {
            self.frame_now(view, Order { target: Target::Meter, ..order })?;
        }
        self.snapshot(view, kind)
    }

    /// As [`capture`](Self::capture), but of the frame that [`draw`](Self::draw) would make now: with exposure as far
    /// as it has adapted, and with only the mips, terrain pages and probes that are ready.
    pub fn snapshot(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        self.enter(view)?;
        self.frame_now(view, self.offscreen(Target::Capture(kind))?)?;
        Ok(Picture::new(kind, self.size, &std::mem::take(&mut self.ledger.picture)))
    }

    /// Says that the next frame does not follow from the last, as after a teleport. It has no motion blur, and takes nothing from the last.
    ///
    /// A capture is a cut by itself, unless its time is up to a quarter of a second after the last frame's.
    pub fn cut(&mut self) {
        self.continuity = Continuity::default();
    }

    /// A [`cut`](Self::cut) that also forgets the exposure, the light of probes, the trails of particles and the influence map, as for a new level.
    pub fn restart(&mut self) -> Result<()> {
        self.finish()?;
        self.cut();
        self.adaptation = Adaptation::default();
        self.scene.forget_steps();
        self.lights.restart();
        Ok(())
    }

    /// Sets a canvas that lies over the world's UI, for the host's own panels. It needs no commit.
    pub fn set_overlay(&mut self, canvas: Canvas) -> Result<()> {
        canvas.check()?;
        self.scene.layers.set(Level::Overlay, canvas, &mut self.scene.residency)
    }

    /// The signal that [`draw`](Self::draw) made last. A window may lack the one that the settings ask for.
    pub fn display(&self) -> DisplayMode {
        self.swapchain.as_ref().map_or(self.in_effect.display, |swapchain| swapchain.display)
    }

    /// The tone curve and display mapping of the settings, as the GPU bakes them, for a grading tool.
    ///
    /// It takes a [`PictureKind::Linear`] picture in PQ, with 1 at 100 nits, and gives sRGB or HDR10.
    pub fn export_lut(&mut self) -> Result<Lut> {
        let view = View::new(Camera::look_at(Vec3::Z, Vec3::ZERO)).exposure(Exposure::Fixed(1.0));
        self.frame_now(&view, Order { target: Target::Curve, size: UVec2::ONE, meters_only: false })?;
        color_lut::exported(&std::mem::take(&mut self.ledger.picture), self.in_effect.display)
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
        check_fits(&self.device, size, &self.in_effect).map(|()| self.size = size)
    }

    /// The settings in use.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the settings, from the next frame on.
    pub fn set_settings(&mut self, settings: Settings) -> Result<()> {
        settings.check()?;
        check_fits(&self.device, self.size, &settings)
            .map(|()| (self.in_effect, self.settings) = (settings.in_effect(), settings))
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

fn most_texels(device: &Device) -> u32 {
    let limits = device.limits();
    limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height)
}

fn check_fits(device: &Device, size: UVec2, settings: &Settings) -> Result<()> {
    let most = most_texels(device);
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
    let atlas = (settings.shadow_tiles as f32).sqrt().ceil() as u32 * settings.shadow_tile_size;
    require!(atlas <= most, "shadows.tiles of shadows.tile_size are beyond this device's {most} texels");
    Ok(())
}
