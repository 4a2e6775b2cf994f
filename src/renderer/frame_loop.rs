//! Taking one frame from the game's commits to the GPU.

use std::time::Instant;

use glam::UVec2;

use super::fallback::{Fallback, Stage};
use super::frame_request::{FrameKind, FrameRequest};
use super::gpu::Gpu;
use super::in_flight::FramesInFlight;
use super::requests::ReadbackRequests;
use super::view_list::Declared;
use super::view_states::ViewStates;
use crate::error::require;
use crate::gpu::later;
use crate::gpu_scene::GpuScene;
use crate::graph::{RenderGraph, Submit};
use crate::render::common::Shading;
use crate::render::desc::ViewTarget;
use crate::render::post::custom;
use crate::render::state::FrameState;
use crate::render::{extension, pipelines};
use crate::settings::Settings;
use crate::world::View;
use crate::{Error, Result};

/// A game that requests many at once gets them over several frames, and no hitch.
const MAX_TEXTURES_PER_FRAME: usize = 4;

impl FrameLoop<'_> {
    /// The same, for frames with other settings.
    pub fn with<'b>(&'b mut self, in_effect: &'b Settings, stage: Stage) -> FrameLoop<'b> {
        let Self { gpu, scene, size, frame_state, views, frames, requests, fallback, .. } = self;
        FrameLoop {
            gpu,
            scene,
            in_effect,
            stage,
            size: *size,
            frame_state,
            views,
            frames,
            requests,
            fallback,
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
            self.views.lose_history();
        }
        self.gpu.executor.counts_work = self.frames.counts_work;
        self.gpu.executor.times_tasks = !self.frames.skips_timings
            || self.in_effect.render_scale_target_ms > 0.0
            || puffin::are_scopes_on();
        view.check()
            .map(|()| (self.scene.animation.time_s, self.scene.animation.live_view) = (view.time_s, None))
    }

    pub fn offscreen(&self, target: ViewTarget) -> Result<FrameRequest> {
        require!(
            self.size.min_element() > 0,
            "a picture of size {}x{} has no pixels",
            self.size.x,
            self.size.y
        );
        Ok(FrameRequest {
            kind: FrameKind::Views(target),
            size: self.size,
            meters_only: false,
            is_awaited: target != ViewTarget::Offscreen,
        })
    }

    /// Takes in commits, uploads and pipelines: those that are ready, or with `wait` all that have been started.
    pub fn update(&mut self, wait: bool) -> Result<()> {
        if !self.gpu.library.update(wait).is_empty() {
            // Whatever the old shaders left in cached images is out of date.
            self.gpu.executor.forget();
            self.views.lose_history();
        }
        self.gpu.mips.update(self.scene, self.in_effect)?;
        self.scene.update(self.in_effect, &self.gpu.executor.pool, wait)?;
        self.views.follow(self.scene);
        let kept = self.fallback.shown.as_ref().filter(|_| self.stage != Stage::Wanted);
        self.scene.show(kept.map_or_else(|| self.scene.contents(), |it| it.contents));
        self.gpu.library.set_hooks(&self.scene.lights.hooks, &self.scene.decals.hooks);
        self.take_ready()
    }

    /// What has its pipelines joins the frame.
    fn take_ready(&mut self) -> Result<()> {
        let (library, shading) = (&mut self.gpu.library, Shading::of(self.scene, self.in_effect));
        library.get_all(&pipelines::particle_pipelines(&self.scene.particles.live_emitters, shading))?;
        self.scene.take_ready_passes(|passes| Ok(library.get_all(&custom::pipelines(passes))?.is_some()))?;
        self.scene.take_ready_extensions(|it| {
            let mut is_ready = library.get_all(&extension::helper_pipelines(it))?.is_some();
            for bound in &it.tasks {
                let named = |error| {
                    if let Error::Shader(cause) = error {
                        Error::Shader(format!("task '{}': {cause}", bound.task.name))
                    } else {
                        error
                    }
                };
                is_ready &= library.get_all(&[extension::pipeline(bound)]).map_err(named)?.is_some();
            }
            Ok(is_ready)
        })?;
        let (contents, views) = (self.scene.shown, self.scene.views.all.iter().map(|it| &it.desc));
        let unlike = views.filter(|it| it.settings.is_some() || it.view.clip_plane.is_some());
        let own = |own: &Option<std::sync::Arc<Settings>>| {
            own.as_ref().map_or_else(|| self.in_effect.clone(), |it| self.in_effect.for_view(it))
        };
        let unlike = Vec::from_iter(unlike.map(|it| (own(&it.settings), it.view.clip_plane.is_some())));
        let admits = library.have_ended(&self.fallback.awaited);
        self.scene.take_ready(|features| {
            let mut keys = pipelines::surface_pipelines(features, shading);
            for (settings, is_clipped) in &unlike {
                keys.extend(pipelines::view_pipelines(
                    features,
                    Shading::with(contents, settings),
                    *is_clipped,
                ));
            }
            Ok(library.get_all(&keys)?.is_some() && admits)
        })
    }

    fn is_loading(&self) -> bool {
        self.scene.is_loading() || self.gpu.library.lacks_hooks()
    }

    /// Waits until the frame could be drawn whole, and returns its graph.
    pub fn load(&mut self, view: &View, request: FrameRequest) -> Result<RenderGraph> {
        // The first round waits for nothing, so that pipelines are built while data is uploaded.
        let mut wait = false;
        loop {
            self.update(wait)?;
            let mut graph = self.gpu.executor.begin()?;
            let readbacks = if matches!(request.target(), ViewTarget::Capture(_)) {
                self.requests.textures.len()
            } else {
                0
            };
            let declared =
                self.declare(&mut graph, view, FrameRequest { is_awaited: true, ..request }, readbacks)?;
            if self.gpu.library.get_all(graph.pipelines())?.is_some() && !self.is_loading() {
                self.accept(&declared, request);
                return Ok(graph);
            }
            wait = true;
        }
    }

    /// Draws a frame with nothing missing from it, and waits for it.
    pub fn frame_now(&mut self, view: &View, request: FrameRequest) -> Result<()> {
        self.update(false)?;
        while self.is_loading() || !self.frame(view, request)? {
            self.load(view, request)?;
        }
        self.finish()
    }

    pub fn frame(&mut self, view: &View, request: FrameRequest) -> Result<bool> {
        let start = Instant::now();
        let mut graph = self.gpu.executor.begin()?;
        self.close_finished_frames();
        self.update(false)?;
        let mut readbacks = match request.target() {
            ViewTarget::Capture(_) => self.requests.textures.len(),
            _ if request.is_awaited || self.stage != Stage::Wanted => 0,
            _ => self.requests.count_ready_textures(self.scene).min(MAX_TEXTURES_PER_FRAME),
        };
        let mut declared = self.declare(&mut graph, view, request, readbacks)?;
        if readbacks > 0 && !request.is_awaited && self.gpu.library.get_all(graph.pipelines())?.is_none() {
            // The picture does not wait for the pipelines of views that are read back.
            (graph, readbacks) = (self.gpu.executor.begin()?, 0);
            declared = self.declare(&mut graph, view, request, readbacks)?;
        }
        let prewarm = if request.is_awaited { Vec::new() } else { graph.prewarm_pipelines().to_vec() };
        let lacks_lobes =
            self.fallback.shown.as_ref().is_some_and(|it| self.scene.waits_for_decals_since(it.contents));
        if self.gpu.library.get_all(graph.pipelines())?.is_none() || lacks_lobes {
            let has_withdrawn =
                !request.is_awaited && self.fallback.shown.is_some() && self.scene.withdraw_untried();
            if self.stage == Stage::Wanted || has_withdrawn {
                self.fallback.awaited = [graph.pipelines(), &prewarm].concat();
            }
            self.gpu.library.prefetch(prewarm);
            return self.gpu.device.validation().check().map(|()| false);
        }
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
            self.accept(&declared, request);
            self.mark_sent(&mut declared, request);
            let cpu_ms = start.elapsed().saturating_sub(self.gpu.executor.blocked).as_secs_f64() * 1e3;
            self.launch(declared, request, readbacks, cpu_ms);
        }
        self.gpu.device.validation().check().map(|()| submitted)
    }

    /// A picture has all its pipelines, so later ones can fall back on it.
    fn accept(&mut self, declared: &Declared, request: FrameRequest) {
        let is_wanted = self.stage == Stage::Wanted && request.target().is_picture();
        if is_wanted && self.fallback.accept(self.in_effect, self.scene.shown, &declared.list) {
            // Those that nothing uses now have no pipelines for this shading.
            let used = self.scene.surfaces(self.in_effect);
            self.scene.keep_ready(|features| used.contains(features));
        }
    }

    pub fn close_finished_frames(&mut self) {
        for frame in self.gpu.executor.take_finished() {
            self.frames.close(
                frame,
                self.in_effect,
                self.views,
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
    pub stage: Stage,
    pub size: UVec2,
    pub frame_state: &'a mut FrameState,
    pub views: &'a mut ViewStates,
    pub frames: &'a mut FramesInFlight,
    pub requests: &'a mut ReadbackRequests,
    pub fallback: &'a mut Fallback,
}
