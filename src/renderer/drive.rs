//! Taking one frame from the game's commits to the GPU.

use std::time::Instant;

use glam::UVec2;

use super::adaptation::Adaptation;
use super::continuity::{Continuity, Subject};
use super::ledger::{Entry, Ledger};
use super::light_plan::LightPlanner;
use super::orders::Orders;
use super::recovery::Gpu;
use super::stats::{StreamingStats, mebibytes};
use super::{Background, Exposure, View};
use crate::error::require;
use crate::frame::{self, Declared, Frame, Target};
use crate::gpu::later;
use crate::graph::{RenderGraph, Submit};
use crate::passes::lighting::Shading;
use crate::passes::{Viewpoint, custom, micro};
use crate::scene::Scene;
use crate::{Error, Inspection, MicroTriangles, PictureKind, Result, Settings, TerrainDebug};

/// Exposure settles on pictures of this size, so the result does not depend on the real one.
const METERING_SIZE: UVec2 = UVec2::new(192, 128);

/// One frame to be drawn.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub target: Target,
    pub size: UVec2,
    /// Draws at [`METERING_SIZE`] what a picture of `size` would show.
    pub meters_only: bool,
}

/// A renderer whose device is open.
pub(super) struct Driver<'a> {
    pub gpu: &'a mut Gpu,
    pub scene: &'a mut Scene,
    pub in_effect: &'a Settings,
    pub size: UVec2,
    pub lights: &'a mut LightPlanner,
    pub adaptation: &'a mut Adaptation,
    pub ledger: &'a mut Ledger,
    pub orders: &'a mut Orders,
}

impl Driver<'_> {
    pub fn draw(&mut self, view: &View) -> Result<bool> {
        puffin::profile_function!();
        self.enter(view)?;
        let order = match &mut self.gpu.swapchain {
            Some(swapchain) => {
                let size =
                    swapchain.prepare(self.size, self.in_effect.present_mode, self.in_effect.display)?;

                size.map(|size| Order {
                    target: Target::Window(swapchain.format, swapchain.display),
                    size,
                    meters_only: false,
                })
            }
            None => self.offscreen(Target::Offscreen).ok(),
        };
        match order {
            Some(order) => {
                self.draw_textures(view, false)?;
                let is_drawn = self.frame(view, order)?;
                // Started now, they are ready before a frame would be skipped for them.
                self.gpu.library.prefetch(frame::spare_pipelines(self.scene, self.in_effect));
                Ok(is_drawn)
            }
            // Commits would otherwise pile up for as long as the window is minimised.
            None => {
                self.update(false)?;
                self.gpu.device.collect_garbage();
                self.scene.mark_shown();
                self.gpu.continuity = Continuity::default();
                Ok(false)
            }
        }
    }

    pub fn finish(&mut self) -> Result<()> {
        self.gpu.executor.finish()?;
        self.close_finished_frames();
        self.gpu.device.validation().check()
    }

    /// Draws the second views that have been ordered, at the time of the first: all of them with `wait`, and otherwise one at most.
    pub fn draw_textures(&mut self, first: &View, wait: bool) -> Result<()> {
        while let Some(&(view, size)) = self.orders.textures.front().map(|order| &order.question) {
            let (view, order) =
                (view.time_s(first.time_s), Order { target: Target::Texture, size, meters_only: false });
            if !wait {
                return if self.scene.is_loading() { Ok(()) } else { self.frame(&view, order).map(drop) };
            }
            self.frame_now(&view, order)?;
        }
        Ok(())
    }

    /// Every call that takes a view starts here.
    pub fn enter(&mut self, view: &View) -> Result<()> {
        self.orders.drop_cancelled();
        if self.gpu.executor.set_async_compute(self.in_effect.async_compute) {
            self.gpu.continuity = Continuity::default();
        }
        self.gpu.executor.times_tasks = !self.ledger.skips_timings
            || self.in_effect.render_scale_target_ms > 0.0
            || puffin::are_scopes_on();
        view.check().map(|()| self.scene.actors.time_s = view.time_s)
    }

    pub fn offscreen(&self, target: Target) -> Result<Order> {
        require!(
            self.size.min_element() > 0,
            "a picture of size {}x{} has no pixels",
            self.size.x,
            self.size.y
        );
        Ok(Order { target, size: self.size, meters_only: false })
    }

    /// Takes in commits, uploads and pipelines: those that are ready, or with `wait` all that have been started.
    pub fn update(&mut self, wait: bool) -> Result<()> {
        if !self.gpu.library.update(wait).is_empty() {
            // Whatever the old shaders left in cached images is out of date.
            self.gpu.executor.forget();
            self.gpu.continuity = Continuity::default();
        }
        self.gpu.mips.update(self.scene, self.in_effect)?;
        self.scene.update(self.in_effect, &self.gpu.executor.pool, wait)?;
        let shading = Shading::of(self.scene, self.in_effect);
        self.gpu
            .library
            .get_all(&crate::passes::particles::pipelines(&self.scene.particles.swarms, shading))?;
        self.scene
            .admit_passes(|passes| Ok(self.gpu.library.get_all(&custom::pipelines(passes))?.is_some()))?;
        self.scene.admit(|features| {
            Ok(self.gpu.library.get_all(&frame::surface_pipelines(features, shading))?.is_some())
        })
    }

    /// Waits until the frame could be drawn whole, and returns its graph.
    pub fn load(&mut self, view: &View, order: Order) -> Result<RenderGraph> {
        // The first round waits for nothing, so that pipelines are built while data is uploaded.
        let mut wait = false;
        loop {
            self.update(wait)?;
            let mut graph = self.gpu.executor.begin()?;
            self.declare(&mut graph, view, order, true)?;
            if self.gpu.library.get_all(graph.pipelines())?.is_some() && !self.scene.is_loading() {
                return Ok(graph);
            }
            wait = true;
        }
    }

    /// Draws a frame with nothing missing from it, and waits for it.
    pub fn frame_now(&mut self, view: &View, order: Order) -> Result<()> {
        self.update(false)?;
        while self.scene.is_loading() || !self.frame(view, order)? {
            self.load(view, order)?;
        }
        self.finish()
    }

    pub fn frame(&mut self, view: &View, order: Order) -> Result<bool> {
        let start = Instant::now();
        let mut graph = self.gpu.executor.begin()?;
        self.close_finished_frames();
        self.update(false)?;
        let waits = !matches!(order.target, Target::Window(..) | Target::Offscreen);
        let (viewpoint, declared) = self.declare(&mut graph, view, order, waits)?;
        let swapchain = self.gpu.swapchain.as_mut().filter(|_| matches!(order.target, Target::Window(..)));
        let submitted = self.gpu.executor.run(
            graph,
            &mut self.gpu.library,
            Submit::After(later(self.scene.residency.arrived(), self.gpu.mips.arrived()), swapchain),
        )?;
        if submitted {
            if order.target != Target::Curve {
                self.gpu.paging.mark_sent();
            }
            if !matches!(order.target, Target::Pages | Target::Curve) {
                self.scene.mark_sent();
            }
            if order.target.draws_scene(self.scene) || order.target == Target::Light {
                self.lights.mark_sent();
            }
            if order.target.draws_scene(self.scene) {
                self.gpu.last_view = Some(viewpoint);
                self.scene.mark_stepped(order.target != Target::Texture);
            }
            if order.target.is_picture() {
                self.gpu.continuity.mark_sent();
                self.scene.mark_shown();
            }
            let (counts, residency) = (order.target.is_picture(), &self.scene.residency);
            let picks = if counts { self.orders.points().len() } else { 0 };
            let mips = if counts { self.gpu.mips.take_counts() } else { Default::default() };
            self.ledger.in_flight.push_back(Entry {
                declared,
                picks: self.orders.picks.drain(..picks).collect(),
                texture: self.orders.textures.pop_front_if(|_| order.target == Target::Texture),
                render_scale: self.render_scale(order.target),
                pages: self.gpu.paging.counts(),
                gpu_memory_mb: mebibytes(self.gpu.device.memory_bytes()),
                exposure_stops: viewpoint.constants.exposure.log2(),
                streaming: StreamingStats::new(mips, residency.streamed_memory.bytes()),
                texture_memory_mb: mebibytes(
                    residency.streamed_memory.bytes() + residency.whole_memory.bytes(),
                ),
                counts,
                cpu_ms: start.elapsed().saturating_sub(self.gpu.executor.blocked).as_secs_f64() * 1e3,
            });
        }
        self.gpu.device.validation().check().map(|()| submitted)
    }

    /// Radiance is never enlarged.
    fn render_scale(&self, target: Target) -> f32 {
        if matches!(target, Target::Capture(PictureKind::Linear) | Target::Texture) {
            1.0
        } else {
            self.ledger.resolution.scale(self.in_effect)
        }
    }

    /// The hardware can draw micro triangles too, so only a frame that `waits` is held up by their pipelines.
    fn usable(&mut self, plan: Option<micro::Plan>, waits: bool) -> Result<Option<micro::Plan>> {
        let Some(plan) = plan else { return Ok(None) };
        let is_ready = match self.gpu.library.get_all(&plan.pipelines(self.in_effect)) {
            // A shader pack may have been saved at a size, or on a device, that needed none of them.
            Err(Error::File { .. }) => return Ok(None),
            other => other?.is_some(),
        };
        Ok((is_ready || waits).then_some(plan))
    }

    fn declare(
        &mut self,
        graph: &mut RenderGraph,
        view: &View,
        order: Order,
        waits: bool,
    ) -> Result<(Viewpoint, Declared)> {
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
        if order.target == Target::Curve {
            frame::declare_curve(graph, self.in_effect);
            return Ok((viewpoint, Declared::default()));
        }
        // The meter would read the cache and not the scene, so exposure holds while that shows.
        let shows_page_cache = self.in_effect.terrain_debug == TerrainDebug::Cache && !order.meters_only;
        let (hurry, draws_scene) = (order.target == Target::Pages, order.target.draws_scene(self.scene));
        // Its thresholds were measured on a software driver, and a GPU's rasteriser is another matter.
        let may_pay = self.gpu.device.is_software() || self.in_effect.micro_triangles == MicroTriangles::On;
        let sifts = draws_scene && may_pay && self.gpu.device.has_wide_atomics();
        let (scene, settings) = (&*self.scene, self.in_effect);
        let plans = sifts.then(|| {
            (micro::Plan::of_picture(scene, settings, size), micro::Plan::of_shadow(scene, settings))
        });
        let (micro, micro_shadow) = plans.unwrap_or_default();
        let (micro, micro_shadow) = (self.usable(micro, waits)?, self.usable(micro_shadow, waits)?);
        self.lights.advance(
            graph,
            self.scene,
            &viewpoint,
            self.in_effect,
            (view.time_s, order.target == Target::Light),
        );
        let shadowed = Vec::from_iter(self.lights.plan().shadows.slots.iter().map(|slot| slot.reach));
        self.scene.plan_deformation(&viewpoint.sight(), self.in_effect, &shadowed);
        self.scene.plan_stirring(&view.camera, self.in_effect);
        // The influence map stays with the first view.
        self.scene.stirring.maps[0].take_if(|_| order.target == Target::Texture);
        let pages = self.gpu.paging.plan(graph, &mut self.scene.ground, &viewpoint, self.in_effect, hurry);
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
            true => self.gpu.continuity.plan(viewpoint, subject, (order.target, view.time_s), has_moved),
            false => self.gpu.continuity.skip(viewpoint),
        };
        let picks = if order.target.is_picture() { self.orders.points() } else { Vec::new() };
        let frame = Frame {
            picks: &picks,
            pages,
            lights: self.lights.plan(),
            micro: micro.as_ref(),
            micro_shadow: micro_shadow.as_ref(),
            most_texels: super::most_texels(self.gpu.device.limits()),
            before: take.before.as_ref(),
            sampling: take.sampling,
            shutter: take.shutter,
            scene: self.scene,
            settings: self.in_effect,
            view: &take.view,
            last_view: self.gpu.last_view.as_ref(),
            shows_sky: view.background == Background::Environment && !inspects,
            shows_page_cache,
            meters_exposure: matches!(view.exposure, Exposure::Auto { .. })
                && !shows_page_cache
                && !inspects
                && order.target != Target::Texture,
            target: order.target,
            target_size: order.size,
        };
        Ok((take.view, frame::declare(graph, &frame)))
    }

    pub fn close_finished_frames(&mut self) {
        for frame in self.gpu.executor.take_finished() {
            self.ledger.close(frame, self.in_effect, self.adaptation, self.lights, &mut self.gpu.mips);
        }
    }
}
