//! Waiting until a picture has all that it needs.

use super::frame_loop::FrameLoop;
use super::frame_request::{FrameKind, FrameRequest};
use super::view_states::ViewId;
use crate::Result;
use crate::asset::{Picture, PictureKind};
use crate::render::desc::ViewTarget;
use crate::render::gi::indirect;
use crate::render::shadows::{lamps_cast, sun};
use crate::render::state::GatherInputs;
use crate::settings::LightGrid;
use crate::world::{Exposure, View};

/// A reading is exact unless light was beyond half floats, and each round gains 16 stops or more on that.
const METERING_ROUNDS: usize = 4;
/// Enough for every probe that a world can hold.
const MAX_LIGHT_FRAMES: u32 = 300;

impl FrameLoop<'_> {
    pub fn settle(&mut self, view: &View) -> Result<()> {
        puffin::profile_function!();
        self.enter(view)?;
        let request = FrameRequest { is_awaited: true, ..self.offscreen(ViewTarget::Offscreen)? };
        self.load(view, request)?;
        crate::jobs::release_freed_memory();
        self.stream_mips(view, request)?;
        self.make_pages(view, request)?;
        self.settle_light(view, request)?;
        self.settle_indirect_light(view, request)?;
        let metered = self.metered_views(view);
        for _ in (0..METERING_ROUNDS).filter(|_| !metered.is_empty()) {
            let request =
                FrameRequest { kind: FrameKind::Views(ViewTarget::Nowhere), meters_only: true, ..request };
            let lag_s = self.in_effect.exposure_adaptation_s;
            let before = Vec::from_iter(
                metered.iter().map(|&id| Some(self.views.get_mut(id)?.exposure.stops_at(view.time_s, lag_s))),
            );
            self.make_pages(view, request)?;
            self.frame_now(view, request)?;
            let steps = metered
                .iter()
                .zip(before)
                .filter_map(|(&id, before)| Some((self.views.get_mut(id)?.exposure.snap() - before?).abs()));
            if steps.fold(0.0, f32::max) < 4.0 {
                break;
            }
        }
        Ok(())
    }

    /// Those with automatic exposure.
    fn metered_views(&self, main: &View) -> Vec<ViewId> {
        let others = self.scene.views.all.iter().map(|it| (ViewId::Secondary(it.handle), &it.desc.view));
        let all = [(ViewId::Main, main)].into_iter().chain(others);
        all.filter(|it| matches!(it.1.exposure, Exposure::Auto { .. })).map(|it| it.0).collect()
    }

    /// Builds the pipelines that later frames of a view may start to need.
    pub fn build_later_pipelines(&mut self, view: &View) -> Result<()> {
        let graph = self.load(view, self.offscreen(ViewTarget::Offscreen)?)?;
        self.gpu.library.prefetch(graph.prewarm_pipelines().iter().copied());
        self.update(true)
    }

    pub fn capture(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        puffin::profile_function!();
        self.enter(view)?;
        self.update(false)?;
        if self.metered_views(view).into_iter().any(|id| !self.views.get(id).exposure.has_reading()) {
            self.settle(view)?;
        }
        let request = FrameRequest { is_awaited: true, ..self.offscreen(ViewTarget::Offscreen)? };
        self.stream_mips(view, request)?;
        self.make_pages(view, request)?;
        self.settle_light(view, request)?;
        self.settle_indirect_light(view, request)?;
        if self.scene.replay(view.camera) {
            self.frame_now(view, FrameRequest { kind: FrameKind::Views(ViewTarget::Nowhere), ..request })?;
        }
        self.views.lasting().for_each(|state| state.temporal.start_still());
        self.snapshot(view, kind)
    }

    pub fn snapshot(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        self.enter(view)?;
        self.frame_now(view, self.offscreen(ViewTarget::Capture(kind))?)?;
        Ok(Picture::new(kind, self.size, &std::mem::take(&mut self.frames.picture)))
    }

    /// Reads exactly the mips that a frame needs, as measured by one that draws nothing.
    fn stream_mips(&mut self, view: &View, request: FrameRequest) -> Result<()> {
        // Waiting for uploads is what shows whether there are any cooked textures.
        self.update(true)?;
        if self.scene.residency.textures.streamed.is_empty() {
            return Ok(());
        }
        self.frame_now(view, FrameRequest { kind: FrameKind::MipFeedback, ..request })?;
        self.gpu.executor.finish_background()?;
        self.gpu.mips.settle(self.scene, self.in_effect)
    }

    /// Makes every terrain page that a frame needs, in frames that draw nothing.
    fn make_pages(&mut self, view: &View, request: FrameRequest) -> Result<()> {
        self.update(false)?;
        while self.scene.terrain.exists() {
            self.finish()?;
            self.gpu.executor.finish_background()?;
            let request = FrameRequest { kind: FrameKind::TerrainPages, ..request };
            self.load(view, request)?;
            if self.frame_state.paging.counts().missing == 0 && !self.frame_state.paging.counts().waited {
                break;
            }
            self.frame(view, request)?;
        }
        Ok(())
    }

    /// Finds the range of depths that cascades follow, afresh, so that a picture does not depend on those before it.
    fn measure_depth(&mut self, view: &View, request: FrameRequest) -> Result<()> {
        let wanted = |it: &Self| Some((view.camera, it.scene.revision + it.scene.views.revision));
        if sun::follows_depth(self.scene, self.in_effect)
            && (self.views.main.measured_for != wanted(self) || self.views.main.has_aged)
        {
            self.finish()?;
            self.views.lasting().for_each(|state| state.depth_range = None);
            self.frame_now(view, FrameRequest { kind: FrameKind::DepthRange, meters_only: true, ..request })?;
            self.views.main.measured_for = wanted(self);
        }
        Ok(())
    }

    /// Gathers it afresh, so that a picture does not depend on those before it.
    fn settle_indirect_light(&mut self, view: &View, request: FrameRequest) -> Result<()> {
        let request = FrameRequest { kind: FrameKind::IndirectLight, ..request };
        let has_aged =
            self.views.lasting().fold(false, |any, state| std::mem::take(&mut state.has_aged) | any);
        if !self.in_effect.gi {
            return Ok(());
        }
        self.load(view, request)?;
        let environment = self.scene.residency.environment.as_ref().map_or(0, |it| it.number);
        let inputs = GatherInputs {
            camera: view.camera,
            size: request.size,
            time_s: view.time_s,
            settings: self.in_effect.clone(),
            revisions: [self.scene.edits, environment],
            views_revision: self.scene.views.revision,
        };
        if has_aged || self.views.main.gathered_for.as_ref() != Some(&inputs) {
            indirect::forget(&self.frame_state.techniques, self.views.lasting().map(|it| &it.techniques));
            self.scene.rays.outdate();
            self.scene.lights.sort();
            self.load(view, request)?;
            self.frame_now(view, request)?;
            for entry in &self.scene.views.all {
                let own = GatherInputs { camera: entry.desc.view.camera, ..inputs.clone() };
                self.views.secondary.entry(entry.handle).or_default().view.gathered_for = Some(own);
            }
            self.views.main.gathered_for = Some(inputs);
        }
        Ok(())
    }

    /// Draws the shadows of local lights, captures and lights all probes, filters the sky, checks the light grid and ends any fade, in frames that draw nothing else.
    fn settle_light(&mut self, view: &View, request: FrameRequest) -> Result<()> {
        self.update(false)?;
        self.measure_depth(view, request)?;
        let may_want_grid = self.in_effect.light_grid == LightGrid::Auto
            && self.scene.lights.rows.len() as f32 > self.in_effect.light_grid_load;
        if may_want_grid {
            self.frame_now(
                view,
                FrameRequest { kind: FrameKind::Views(ViewTarget::Nowhere), meters_only: true, ..request },
            )?;
        }
        let has_probes = self.in_effect.probes && !self.scene.probes.is_empty();
        let has_cached_lamps = self.in_effect.shadow_cache && lamps_cast(self.scene, self.in_effect);
        // A game that goes on committing could keep them changing for ever.
        for _ in 0..MAX_LIGHT_FRAMES
            * u32::from(
                may_want_grid
                    || has_probes
                    || has_cached_lamps
                    || self.scene.atmosphere.sky.is_some()
                    || self.frame_state.lights.lags(),
            )
        {
            self.frame_now(view, FrameRequest { kind: FrameKind::Light, ..request })?;
            if !self.frame_state.lights.lags() {
                break;
            }
        }
        Ok(())
    }
}
