//! Taking one frame from the game's commits to the GPU.

use std::time::Instant;

use glam::UVec2;

use super::continuity::Subject;
use super::ledger::Entry;
use super::stats::{StreamingStats, mebibytes};
use super::{Background, Exposure, Renderer, View};
use crate::error::require;
use crate::frame::{self, Frame, Target};
use crate::gpu::later;
use crate::graph::{RenderGraph, Submit};
use crate::passes::Viewpoint;
use crate::passes::lighting::Shading;
use crate::{Inspection, PictureKind, Result, TerrainDebug};

/// Exposure settles on pictures of this size, so the result does not depend on the real one.
const METERING_SIZE: UVec2 = UVec2::new(192, 128);

/// Enough for every probe that a world can hold.
const MOST_LIGHT_FRAMES: u32 = 300;

/// One frame to be drawn.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub target: Target,
    pub size: UVec2,
    /// Draws at [`METERING_SIZE`] what a picture of `size` would show.
    pub meters_only: bool,
}

impl Renderer {
    /// Every call that takes a view starts here.
    pub(super) fn enter(&mut self, view: &View) -> Result<()> {
        view.check().map(|()| self.scene.actors.time_s = view.time_s)
    }

    pub(super) fn offscreen(&self, target: Target) -> Result<Order> {
        require!(
            self.size.min_element() > 0,
            "a picture of size {}x{} has no pixels",
            self.size.x,
            self.size.y
        );
        Ok(Order { target, size: self.size, meters_only: false })
    }

    /// Takes in commits, uploads and pipelines: those that are ready, or with `wait` all that have been started.
    pub(super) fn update(&mut self, wait: bool) -> Result<()> {
        if !self.library.update(wait).is_empty() {
            // Whatever the old shaders left in cached images is out of date.
            self.executor.forget();
            self.cut();
        }
        self.mips.update(&mut self.scene, &self.in_effect)?;
        self.scene.update(&self.in_effect, &self.executor.pool, wait)?;
        let shading = Shading::of(&self.scene, &self.in_effect);
        self.library.get_all(&crate::passes::particles::pipelines(&self.scene.particles.swarms, shading))?;
        self.scene.admit(|features| {
            Ok(self.library.get_all(&frame::surface_pipelines(features, shading))?.is_some())
        })
    }

    /// Waits until the frame could be drawn whole, and returns its graph.
    pub(super) fn load(&mut self, view: &View, order: Order) -> Result<RenderGraph> {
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

    /// Reads exactly the mips that a frame needs, as measured by one that draws nothing.
    pub(super) fn stream_mips(&mut self, view: &View, order: Order) -> Result<()> {
        // Waiting for uploads is what shows whether there are any cooked textures.
        self.update(true)?;
        if self.scene.residency.textures.streamed.is_empty() {
            return Ok(());
        }
        self.frame_now(view, Order { target: Target::Needs, ..order })?;
        self.executor.finish_background()?;
        self.mips.settle(&mut self.scene, &self.in_effect)
    }

    /// Makes every terrain page that a frame needs, in frames that draw nothing.
    pub(super) fn make_pages(&mut self, view: &View, order: Order) -> Result<()> {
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

    /// Captures and lights all probes, filters the sky and ends any fade, in frames that draw nothing else.
    pub(super) fn settle_light(&mut self, view: &View, order: Order) -> Result<()> {
        self.update(false)?;
        let has_probes = self.in_effect.probes && !self.scene.probes.is_empty();
        // A game that goes on committing could keep them changing for ever.
        for _ in
            0..MOST_LIGHT_FRAMES * u32::from(has_probes || self.scene.air.sky.is_some() || self.lights.lags())
        {
            self.frame_now(view, Order { target: Target::Light, ..order })?;
            if !self.lights.lags() {
                break;
            }
        }
        Ok(())
    }

    /// Draws a frame with nothing missing from it, and waits for it.
    pub(super) fn frame_now(&mut self, view: &View, order: Order) -> Result<()> {
        self.update(false)?;
        while self.scene.is_loading() || !self.frame(view, order)? {
            self.load(view, order)?;
        }
        self.finish()
    }

    pub(super) fn frame(&mut self, view: &View, order: Order) -> Result<bool> {
        let start = Instant::now();
        let mut graph = self.executor.begin()?;
        self.close_finished_frames();
        self.update(false)?;
        let (viewpoint, triangles) = self.declare(&mut graph, view, order);
        let swapchain = self.swapchain.as_mut().filter(|_| matches!(order.target, Target::Window(..)));
        let submitted = self.executor.run(
            graph,
            &mut self.library,
            Submit::After(later(self.scene.residency.arrived(), self.mips.arrived()), swapchain),
        )?;
        if submitted {
            if order.target != Target::Curve {
                self.paging.mark_sent();
            }
            if !matches!(order.target, Target::Pages | Target::Curve) {
                self.scene.mark_sent();
            }
            if self.draws_scene(order.target) || order.target == Target::Light {
                self.lights.mark_sent();
            }
            if self.draws_scene(order.target) {
                self.last_view = Some(viewpoint);
                self.scene.mark_stepped();
            }
            if order.target.is_picture() {
                self.continuity.mark_sent();
                self.scene.mark_shown();
            }
            let (counts, residency) = (order.target.is_picture(), &self.scene.residency);
            let mips = if counts { self.mips.take_counts() } else { Default::default() };
            self.ledger.in_flight.push_back(Entry {
                triangles,
                render_scale: self.render_scale(order.target),
                pages: self.paging.counts(),
                gpu_memory_mb: mebibytes(self.device.memory_bytes()),
                exposure_stops: viewpoint.constants.exposure.log2(),
                streaming: StreamingStats::new(mips, residency.streamed_memory.bytes()),
                texture_memory_mb: mebibytes(
                    residency.streamed_memory.bytes() + residency.whole_memory.bytes(),
                ),
                counts,
                cpu_ms: start.elapsed().saturating_sub(self.executor.blocked).as_secs_f64() * 1e3,
            });
        }
        self.device.validation().check().map(|()| submitted)
    }

    /// Radiance is never enlarged.
    fn render_scale(&self, target: Target) -> f32 {
        if target == Target::Capture(PictureKind::Linear) {
            1.0
        } else {
            self.ledger.resolution.scale(&self.in_effect)
        }
    }

    fn draws_scene(&self, target: Target) -> bool {
        matches!(target, Target::Meter | Target::Capture(PictureKind::Linear))
            || (target.is_picture() && self.scene.layers.shows_3d())
    }

    fn declare(&mut self, graph: &mut RenderGraph, view: &View, order: Order) -> (Viewpoint, u64) {
        let inspects = self.in_effect.inspect != Inspection::Off;
        let exposure = match view.exposure {
            Exposure::Auto { bias_stops } => {
                (self.adaptation.stops_at(view.time_s, self.in_effect.exposure_adaptation_s) + bias_stops)
                    .exp2()
            }
            Exposure::Fixed(factor) => factor,
        } * self.scene.air.exposure_stops.exp2();
        let scaled =
            (order.size.as_vec2() * self.render_scale(order.target)).round().as_uvec2().max(UVec2::ONE);
        let size = if order.meters_only { METERING_SIZE } else { scaled * self.in_effect.supersampling };
        let viewpoint =
            Viewpoint::new(view.camera, size, order.size.x as f32 / order.size.y as f32, exposure);
        self.executor.async_compute = self.in_effect.async_compute;
        if order.target == Target::Curve {
            frame::declare_curve(graph, &self.in_effect);
            return (viewpoint, 0);
        }
        // The meter would read the cache and not the scene, so exposure holds while that shows.
        let shows_page_cache = self.in_effect.terrain_debug == TerrainDebug::Cache && !order.meters_only;
        let (hurry, draws_scene) = (order.target == Target::Pages, self.draws_scene(order.target));
        self.lights.advance(
            graph,
            &mut self.scene,
            &viewpoint,
            &self.in_effect,
            (view.time_s, order.target == Target::Light),
        );
        let shadowed = Vec::from_iter(self.lights.plan().shadows.slots.iter().map(|slot| slot.reach));
        self.scene.plan_deformation(&viewpoint.sight(), &self.in_effect, &shadowed);
        self.scene.plan_stirring(&view.camera, &self.in_effect);
        let pages = self.paging.plan(graph, &mut self.scene.ground, &viewpoint, &self.in_effect, hurry);
        let environment = self.scene.residency.environment.as_ref().map_or(0, |it| it.number);
        let is_hidden = self.in_effect.ui_stencil && order.target != Target::Capture(PictureKind::Linear);
        let subject = Subject {
            camera: view.camera,
            background: view.background,
            size,
            settings: self.in_effect.clone(),
            revisions: [
                self.scene.edits,
                self.scene.revision,
                environment,
                u64::from(is_hidden) * self.scene.layers.ui_revision,
            ],
            is_whole: pages.is_none_or(|cache| cache.counts.missing == 0) && !self.lights.lags(),
        };
        let has_moved = self.scene.has_moved();
        let take = match order.target.is_picture() && draws_scene {
            true => self.continuity.plan(viewpoint, subject, (order.target, view.time_s), has_moved),
            false => self.continuity.skip(viewpoint),
        };
        let frame = Frame {
            pages,
            lights: self.lights.plan(),
            most_texels: super::most_texels(&self.device),
            before: take.before.as_ref(),
            sampling: take.sampling,
            shutter: take.shutter,
            scene: &self.scene,
            settings: &self.in_effect,
            view: &take.view,
            last_view: self.last_view.as_ref(),
            shows_sky: view.background == Background::Environment && !inspects,
            shows_page_cache,
            meters_exposure: matches!(view.exposure, Exposure::Auto { .. }) && !shows_page_cache && !inspects,
            target: order.target,
            target_size: order.size,
        };
        (take.view, frame::declare(graph, &frame))
    }

    pub(super) fn close_finished_frames(&mut self) {
        for frame in self.executor.take_finished() {
            self.ledger.close(frame, &self.in_effect, &mut self.adaptation, &mut self.mips);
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

    /// Draws a frame as [`snapshot`](Self::snapshot) does, and returns each living particle's position, its velocity and whether it rests.
    #[doc(hidden)]
    pub fn read_particles(&mut self, view: &View) -> Result<Vec<(glam::Vec3, glam::Vec3, bool)>> {
        self.enter(view)?;
        self.scene.particles.is_read = true;
        let drawn = self.frame_now(view, self.offscreen(Target::Offscreen)?);
        self.scene.particles.is_read = false;
        drawn.map(|()| crate::passes::particles::living(&std::mem::take(&mut self.ledger.picture)))
    }

    /// How long it takes to pose every actor for a time.
    #[doc(hidden)]
    pub fn time_posing(&mut self, time_s: f64) -> std::time::Duration {
        let start = Instant::now();
        self.scene.actors.time_s = time_s;
        self.scene.actors.pose(&self.executor.pool, true);
        start.elapsed()
    }
}
