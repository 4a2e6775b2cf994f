//! From the game's views to a frame's graph: plans what the views share, and describes each.

use glam::UVec2;

use super::frame_loop::FrameLoop;
use super::frame_request::{FrameKind, FrameRequest};
use super::requests::TextureView;
use super::view::{Exposure, View};
use crate::asset::PictureKind;
use crate::graph::RenderGraph;
use crate::render::common::Viewpoint;
use crate::render::desc::{ViewDesc, ViewTarget};
use crate::render::gi::indirect;
use crate::render::post::color_lut;
use crate::render::results::FrameResults;
use crate::render::state::{FrameState, PlannedFrame, PlannedView, ViewState};
use crate::render::temporal_state::{PictureInputs, SamplePlan};
use crate::render::visibility::micro::plan::{self, MicroPlans};
use crate::render::{frame, settling};
use crate::settings::{AntiAliasing, MicroTriangles, Settings, TerrainDebug};
use crate::{Error, Result};

/// Exposure settles on pictures of this size, so the result does not depend on the real one.
const METERING_SIZE: UVec2 = UVec2::new(192, 128);

impl FrameLoop<'_> {
    /// With a view for each of the oldest `texture_count` textures that have been requested. Also returns the main viewpoint.
    pub fn declare(
        &mut self,
        graph: &mut RenderGraph,
        view: &View,
        request: FrameRequest,
        texture_count: usize,
        waits: bool,
    ) -> Result<(Viewpoint, FrameResults)> {
        let (settings, draws_scene) = (self.in_effect, request.draws_scene(self.scene));
        let picks = if request.target().is_picture() { self.requests.points() } else { Vec::new() };
        let main = ViewDesc { picks: &picks, ..self.describe(view, request, settings) };
        if request.kind == FrameKind::ToneCurve {
            let tone_curve = Some(color_lut::export(graph, settings, settings.display));
            return Ok((main.viewpoint, FrameResults { tone_curve, ..FrameResults::default() }));
        }
        let others = Vec::from_iter((0..texture_count).map(|index| {
            let TextureView { view: own, size, .. } = self.requests.textures[index].query;
            let request =
                FrameRequest { kind: FrameKind::Views(ViewTarget::Texture), size, meters_only: false };
            ViewDesc {
                meters_exposure: false,
                shows_page_cache: false,
                ..self.describe(&own.time_s(view.time_s), request, settings)
            }
        }));
        let micro = if draws_scene {
            self.plan_micro_triangles(main.viewpoint.size, waits)?
        } else {
            MicroPlans::default()
        };
        self.plan_shared_work(graph, request, (draws_scene || others.is_empty()).then_some(&main), &others)?;
        self.main_view.gathered_for.take_if(|it| (it.camera, it.time_s) != (view.camera, view.time_s));
        let samples = match main.target.is_picture() && draws_scene {
            true => self.plan_samples(&main, view.time_s),
            false => self.main_view.temporal.skip(main.viewpoint),
        };

        let states = &mut self.gpu.texture_views;
        states.resize_with(states.len().max(texture_count), ViewState::default);
        let others = others.into_iter().zip(&*states).map(|(desc, state)| PlannedView {
            desc,
            state,
            samples: SamplePlan::single(desc.viewpoint),
            micro: MicroPlans::default(),
        });
        let views = Vec::from_iter(
            [PlannedView { desc: main, state: self.main_view, samples, micro }].into_iter().chain(others),
        );
        let planned = &PlannedFrame { scene: self.scene, settings, state: self.frame_state };
        let mut results = FrameResults::default();
        match request.kind {
            FrameKind::Views(_) => results = frame::render(graph, planned, &views),
            FrameKind::MipFeedback => results = settling::measure_mips(graph, planned, &views[0]),
            FrameKind::DepthRange => results = settling::measure_depth(graph, planned, &views[0]),
            FrameKind::TerrainPages => _ = settling::generate_pages(graph, planned),
            FrameKind::Light => settling::update_light(graph, planned, &views[0]),
            FrameKind::IndirectLight => settling::gather_light(graph, planned, &views[0]),
            FrameKind::ToneCurve => {}
        }
        Ok((samples.view, results))
    }

    fn describe<'a>(&mut self, view: &View, request: FrameRequest, settings: &'a Settings) -> ViewDesc<'a> {
        // The meter would read the cache and not the scene, so exposure holds while that shows.
        let shows_page_cache = settings.terrain_debug == TerrainDebug::Cache && !request.meters_only;
        let shows_light = !shows_page_cache && !settings.inspect.replaces_light();
        let viewpoint = self.viewpoint(view, request);
        let is_dynamic = request.target().is_scaled() && !request.meters_only;
        ViewDesc {
            viewpoint,
            max_size: if is_dynamic {
                self.render_size(request, settings.render_scale)
            } else {
                viewpoint.size
            },
            target: request.target(),
            output_size: request.size,
            settings,
            background: view.background,
            meters_exposure: matches!(view.exposure, Exposure::Auto { .. }) && shows_light,
            shows_page_cache,
            picks: &[],
        }
    }

    /// `main` is `None` if only the others draw the scene.
    fn plan_shared_work(
        &mut self,
        graph: &RenderGraph,
        request: FrameRequest,
        main: Option<&ViewDesc>,
        others: &[ViewDesc],
    ) -> Result<()> {
        let (settings, FrameState { lights, paging, .. }) = (self.in_effect, &mut *self.frame_state);
        let seeing = Vec::from_iter(main.into_iter().chain(others).map(|desc| &desc.viewpoint));
        let (lead, sights) = (seeing[0], Vec::from_iter(seeing.iter().map(|viewpoint| viewpoint.sight())));
        // Shadows go by the output's pixels, so that neither metering nor dynamic resolution resizes them.
        let by_output = Vec::from_iter(main.into_iter().chain(others).map(|desc| {
            let mut sight = desc.viewpoint.sight();
            sight.pixel_m =
                desc.viewpoint.pixel_m() * desc.viewpoint.size.y as f32 / desc.output_size.y as f32;
            sight
        }));
        lights.advance(graph, self.scene, lead, &by_output, settings, request.kind == FrameKind::Light);
        let shadowed = lights.plan().shadows.lamps.iter().filter(|lamp| lamp.needed_faces().next().is_some());
        let shadowed = Vec::from_iter(shadowed.map(|lamp| lamp.reach));
        self.scene.plan_deformation(&sights, settings, &shadowed);
        self.scene.plan_wind(&lead.camera, settings);
        // The influence map stays with the main view.
        self.scene.wind.maps[0].take_if(|_| main.is_none());
        paging.plan(graph, &mut self.scene.terrain, lead, settings, request.kind == FrameKind::TerrainPages);
        self.scene.plan_rays(lead.camera.position, settings)
    }

    fn plan_samples(&mut self, desc: &ViewDesc, time_s: f64) -> SamplePlan {
        let (scene, FrameState { lights, paging, .. }) = (&*self.scene, &*self.frame_state);
        let environment = scene.residency.environment.as_ref().map_or(0, |environment| environment.number);
        let ui_hides = desc.settings.ui_stencil && desc.target != ViewTarget::Capture(PictureKind::Linear);
        let gathered_for = self.main_view.gathered_for.as_ref();
        let has_settled = gathered_for
            .is_some_and(|it| it.revisions == [scene.edits, environment] && it.settings == *self.in_effect);
        let inputs = PictureInputs {
            camera: desc.viewpoint.camera,
            background: desc.background,
            size: desc.viewpoint.size,
            settings: desc.settings.clone(),
            revisions: [
                scene.edits,
                scene.revision,
                environment,
                u64::from(ui_hides) * scene.layers.ui_revision,
            ],
            is_whole: paging.counts().missing == 0 && !lights.lags(),
            lag: if desc.settings.gi && !has_settled { indirect::LAG_FRAMES } else { 0 },
        };
        self.main_view.temporal.plan(desc.viewpoint, inputs, (desc.target, time_s), scene.has_moved())
    }

    pub fn render_scale(&self, target: ViewTarget) -> f32 {
        if target.is_scaled() { self.frames.resolution.scale(self.in_effect) } else { 1.0 }
    }

    fn viewpoint(&mut self, view: &View, request: FrameRequest) -> Viewpoint {
        let exposure = match view.exposure {
            Exposure::Auto { bias_stops } => {
                (self.main_view.exposure.stops_at(view.time_s, self.in_effect.exposure_adaptation_s)
                    + bias_stops)
                    .exp2()
            }
            Exposure::Fixed(factor) => factor,
        } * self.scene.atmosphere.exposure_stops.exp2();
        let scale = self.render_scale(request.target());
        let size = if request.meters_only { METERING_SIZE } else { self.render_size(request, scale) };
        let mut viewpoint =
            Viewpoint::new(view.camera, size, request.size.x as f32 / request.size.y as f32, exposure);
        if self.in_effect.aa == AntiAliasing::Temporal && !request.meters_only {
            viewpoint.constants.detail_px = size.y as f32 / self.render_size(request, 1.0).y as f32;
        }
        viewpoint.constants.lod_error_m = viewpoint.detail_m() * self.in_effect.lod_tolerance_px();
        viewpoint
    }

    fn render_size(&self, request: FrameRequest, scale: f32) -> UVec2 {
        (request.size.as_vec2() * scale).round().as_uvec2().max(UVec2::ONE) * self.in_effect.supersampling
    }

    /// For the main view, and for its cascades.
    fn plan_micro_triangles(&mut self, size: UVec2, waits: bool) -> Result<MicroPlans> {
        // Its thresholds were measured on a software driver, and a GPU's rasteriser is another matter.
        let may_pay = self.gpu.device.is_software() || self.in_effect.micro_triangles == MicroTriangles::On;
        if !(may_pay && self.gpu.device.has_wide_atomics()) {
            return Ok(MicroPlans::default());
        }
        let picture = plan::MicroPlan::of_picture(self.scene, self.in_effect, size);
        let shadow = plan::MicroPlan::of_shadow(self.scene, self.in_effect);
        Ok(MicroPlans { picture: self.usable(picture, waits)?, cascades: self.usable(shadow, waits)? })
    }

    /// The hardware can draw micro triangles too, so only a frame that `waits` is held up by their pipelines.
    fn usable(&mut self, plan: Option<plan::MicroPlan>, waits: bool) -> Result<Option<plan::MicroPlan>> {
        let Some(plan) = plan else { return Ok(None) };
        let is_ready = match self.gpu.library.get_all(&plan.pipelines(self.in_effect)) {
            // A shader pack may have been saved at a size, or on a device, that needed none of them.
            Err(Error::File { .. }) => return Ok(None),
            other => other?.is_some(),
        };
        Ok((is_ready || waits).then_some(plan))
    }
}
