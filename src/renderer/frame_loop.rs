//! Taking one frame from the game's commits to the GPU.

use std::time::Instant;

use glam::UVec2;

use super::frame_request::{FrameKind, FrameRequest};
use super::gpu::Gpu;
use super::in_flight::{FrameInFlight, FramesInFlight};
use super::requests::ReadbackRequests;
use super::stats::{StreamingStats, mebibytes};
use super::view::View;
use crate::Result;
use crate::error::require;
use crate::gpu::later;
use crate::gpu_scene::GpuScene;
use crate::graph::{RenderGraph, Submit};
use crate::render::common::Shading;
use crate::render::desc::ViewTarget;
use crate::render::pipelines;
use crate::render::post::custom;
use crate::render::state::{FrameState, ViewState};
use crate::settings::Settings;

/// A game that requests many at once gets them over several frames, and no hitch.
const MAX_TEXTURES_PER_FRAME: usize = 4;

impl FrameLoop<'_> {
    pub fn draw(&mut self, view: &View) -> Result<bool> {
        puffin::profile_function!();
        self.enter(view)?;
        let request = match &mut self.gpu.swapchain {
            Some(swapchain) => {
                let size =
                    swapchain.prepare(self.size, self.in_effect.present_mode, self.in_effect.display)?;

                size.map(|size| FrameRequest {
                    kind: FrameKind::Views(ViewTarget::Window(swapchain.format, swapchain.display)),
                    size,
                    meters_only: false,
                })
            }
            None => self.offscreen(ViewTarget::Offscreen).ok(),
        };
        match request {
            Some(request) => self.frame(view, request),
            // Commits would otherwise pile up for as long as the window is minimised.
            None => {
                self.update(false)?;
                self.gpu.device.collect_garbage();
                self.scene.mark_shown();
                self.main_view.temporal.cut();
                Ok(false)
            }
        }
    }

    pub fn finish(&mut self) -> Result<()> {
        self.gpu.executor.finish()?;
        self.close_finished_frames();
        self.gpu.device.validation().check()
    }

    /// Every call that takes a view starts here.
    pub fn enter(&mut self, view: &View) -> Result<()> {
        self.requests.drop_cancelled();
        if self.gpu.executor.set_async_compute(self.in_effect.async_compute) {
            self.main_view.lose_history();
        }
        self.gpu.executor.times_tasks = !self.frames.skips_timings
            || self.in_effect.render_scale_target_ms > 0.0
            || puffin::are_scopes_on();
        view.check().map(|()| self.scene.animation.time_s = view.time_s)
    }

    pub fn offscreen(&self, target: ViewTarget) -> Result<FrameRequest> {
        require!(
            self.size.min_element() > 0,
            "a picture of size {}x{} has no pixels",
            self.size.x,
            self.size.y
        );
        Ok(FrameRequest { kind: FrameKind::Views(target), size: self.size, meters_only: false })
    }

    /// Takes in commits, uploads and pipelines: those that are ready, or with `wait` all that have been started.
    pub fn update(&mut self, wait: bool) -> Result<()> {
        if !self.gpu.library.update(wait).is_empty() {
            // Whatever the old shaders left in cached images is out of date.
            self.gpu.executor.forget();
            self.main_view.lose_history();
        }
        self.gpu.mips.update(self.scene, self.in_effect)?;
        self.scene.update(self.in_effect, &self.gpu.executor.pool, wait)?;
        let shading = Shading::of(self.scene, self.in_effect);
        self.gpu
            .library
            .get_all(&pipelines::particle_pipelines(&self.scene.particles.live_emitters, shading))?;
        self.scene.take_ready_passes(|passes| {
            Ok(self.gpu.library.get_all(&custom::pipelines(passes))?.is_some())
        })?;
        self.scene.take_ready(|features| {
            Ok(self.gpu.library.get_all(&pipelines::surface_pipelines(features, shading))?.is_some())
        })
    }

    /// Waits until the frame could be drawn whole, and returns its graph.
    pub fn load(&mut self, view: &View, request: FrameRequest) -> Result<RenderGraph> {
        // The first round waits for nothing, so that pipelines are built while data is uploaded.
        let mut wait = false;
        loop {
            self.update(wait)?;
            let mut graph = self.gpu.executor.begin()?;
            let textures = if matches!(request.target(), ViewTarget::Capture(_)) {
                self.requests.textures.len()
            } else {
                0
            };
            self.declare(&mut graph, view, request, textures, true)?;
            if self.gpu.library.get_all(graph.pipelines())?.is_some() && !self.scene.is_loading() {
                return Ok(graph);
            }
            wait = true;
        }
    }

    /// Draws a frame with nothing missing from it, and waits for it.
    pub fn frame_now(&mut self, view: &View, request: FrameRequest) -> Result<()> {
        self.update(false)?;
        while self.scene.is_loading() || !self.frame(view, request)? {
            self.load(view, request)?;
        }
        self.finish()
    }

    pub fn frame(&mut self, view: &View, request: FrameRequest) -> Result<bool> {
        let start = Instant::now();
        let mut graph = self.gpu.executor.begin()?;
        self.close_finished_frames();
        self.update(false)?;
        let waits = !matches!(request.target(), ViewTarget::Window(..) | ViewTarget::Offscreen);
        let mut textures = match request.target() {
            ViewTarget::Capture(_) => self.requests.textures.len(),
            _ if waits => 0,
            _ => self.requests.count_ready_textures(self.scene).min(MAX_TEXTURES_PER_FRAME),
        };
        let (mut viewpoint, mut results) = self.declare(&mut graph, view, request, textures, waits)?;
        if textures > 0 && !waits && self.gpu.library.get_all(graph.pipelines())?.is_none() {
            // The picture does not wait for the pipelines of other views.
            (graph, textures) = (self.gpu.executor.begin()?, 0);
            (viewpoint, results) = self.declare(&mut graph, view, request, textures, waits)?;
        }
        let prewarm = if waits { Vec::new() } else { graph.prewarm_pipelines().to_vec() };
        let swapchain =
            self.gpu.swapchain.as_mut().filter(|_| matches!(request.target(), ViewTarget::Window(..)));
        let arrived = [self.gpu.mips.arrived(), self.scene.rays.arrived()]
            .into_iter()
            .fold(self.scene.residency.arrived(), later);
        let submitted =
            self.gpu.executor.run(graph, &mut self.gpu.library, Submit::After(arrived, swapchain))?;
        // Started now, they are ready before a frame would be skipped for them.
        self.gpu.library.prefetch(prewarm);
        if submitted {
            if request.kind != FrameKind::ToneCurve {
                self.frame_state.paging.mark_sent();
            }
            if !matches!(request.kind, FrameKind::TerrainPages | FrameKind::ToneCurve) {
                self.scene.mark_sent();
            }
            let draws_scene = request.draws_scene(self.scene);
            if draws_scene || textures > 0 || request.kind == FrameKind::Light {
                self.frame_state.lights.mark_sent();
            }
            if draws_scene {
                self.main_view.last_drawn = Some(viewpoint);
            }
            if draws_scene || textures > 0 {
                self.scene.mark_simulated(draws_scene);
            }
            if request.target().is_picture() {
                self.main_view.temporal.mark_sent();
                self.scene.mark_shown();
            }
            let (counts, residency) = (request.target().is_picture(), &self.scene.residency);
            let picks = if counts { self.requests.points().len() } else { 0 };
            let mips = if counts { self.gpu.mips.take_counts() } else { Default::default() };
            self.frames.in_flight.push_back(FrameInFlight {
                results,
                picks: self.requests.picks.drain(..picks).collect(),
                textures: self.requests.textures.drain(..textures).collect(),
                render_scale: self.render_scale(request.target()),
                pages: self.frame_state.paging.counts(),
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

    pub fn close_finished_frames(&mut self) {
        for frame in self.gpu.executor.take_finished() {
            self.frames.close(
                frame,
                self.in_effect,
                self.main_view,
                &mut self.frame_state.lights,
                &mut self.gpu.mips,
            );
        }
    }
}

/// A renderer whose device is open.
pub(super) struct FrameLoop<'a> {
    pub gpu: &'a mut Gpu,
    pub scene: &'a mut GpuScene,
    pub in_effect: &'a Settings,
    pub size: UVec2,
    pub frame_state: &'a mut FrameState,
    pub main_view: &'a mut ViewState,
    pub frames: &'a mut FramesInFlight,
    pub requests: &'a mut ReadbackRequests,
}
