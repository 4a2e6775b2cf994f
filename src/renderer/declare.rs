//! From a list of views to a frame's graph: plans what the views share, and describes each.

use glam::UVec2;

use super::frame_loop::FrameLoop;
use super::frame_request::{FrameKind, FrameRequest};
use super::view_list::{Declared, ListedView, ViewList};
use super::view_states::ViewId;
use crate::asset::PictureKind;
use crate::graph::RenderGraph;
use crate::render::common::{Viewpoint, textures};
use crate::render::desc::{ViewDesc, ViewTarget};
use crate::render::gi::indirect;
use crate::render::post::color_lut;
use crate::render::results::FrameResults;
use crate::render::state::{FrameState, PlannedFrame, PlannedScreen, PlannedView};
use crate::render::temporal_state::{PictureInputs, SamplePlan};
use crate::render::visibility::micro::plan::{MicroPlan, MicroPlans};
use crate::render::{frame, settling};
use crate::settings::{AntiAliasing, MicroTriangles, Settings, TerrainDebug};
use crate::world::{Exposure, View};
use crate::{Error, Result};

/// Exposure settles on pictures of this size, so the result does not depend on the real one.
const METERING_SIZE: UVec2 = UVec2::new(192, 128);

impl FrameLoop<'_> {
    /// With a view for each of the oldest `readbacks` textures that have been requested.
    pub fn declare(
        &mut self,
        graph: &mut RenderGraph,
        view: &View,
        request: FrameRequest,
        readbacks: usize,
    ) -> Result<Declared> {
        let (settings, list) = (self.in_effect, self.list_views(graph, view, request, readbacks));
        if request.kind == FrameKind::ToneCurve {
            let tone_curve = Some(color_lut::export(graph, settings, settings.display));
            return Ok(Declared {
                list,
                viewpoints: Vec::new(),
                results: FrameResults { tone_curve, ..FrameResults::default() },
            });
        }
        textures::patch(graph, self.scene);
        let descs = Vec::from_iter(list.views.iter().map(|it| self.describe(it, request)));
        let place = |is_it: fn(&ListedView) -> bool| list.views.iter().position(is_it);
        let lead = place(|it| it.id == ViewId::Main && it.is_drawn)
            .or(place(|it| it.is_drawn))
            .or(place(|it| it.id == ViewId::Main))
            .unwrap_or(0);
        // A view that rests keeps its pages, its mips and its shadows.
        let others = (0..descs.len()).filter(|&index| index != lead && list.views[index].id != ViewId::Main);
        let seeing = Vec::from_iter([lead].into_iter().chain(others).map(|index| &descs[index]));
        self.plan_shared_work(graph, request, &seeing, list.views[lead].id == ViewId::Main)?;
        let viewpoints = Vec::from_iter(seeing.iter().map(|desc| desc.viewpoint));

        let mut plans = Vec::new();
        for (it, desc) in list.views.iter().zip(&descs) {
            let may_be_micro = it.is_drawn
                && matches!(request.kind, FrameKind::Views(_))
                && it.target != ViewTarget::Readback;
            let micro = if may_be_micro {
                self.plan_micro_triangles(desc, request.is_awaited)?
            } else {
                MicroPlans::default()
            };
            plans.push((self.plan_samples(it, desc, request.target()), micro));
        }
        let planned = list.views.iter().zip(&descs).zip(plans).enumerate().map(
            |(index, ((it, &desc), (samples, micro)))| PlannedView {
                desc,
                state: self.views.get(it.id),
                samples,
                micro,
                is_lead: index == lead,
            },
        );
        let all = Vec::from_iter(planned);
        let drawn =
            Vec::from_iter(list.views.iter().zip(&all).filter(|it| it.0.is_drawn).map(|it| it.1.clone()));
        let resting = list
            .views
            .iter()
            .filter(|it| !it.is_drawn)
            .filter_map(|it| self.views.secondary[&it.id.handle()?].last.as_ref());
        resting.for_each(|last| graph.keep(&last.owners));

        // Each viewport has been sharpened and dithered by itself.
        let plain = list.has_screen.then(|| Settings {
            sharpening: 0.0,
            dither: settings.dither && !list.main().is_drawn,
            ..settings.clone()
        });
        let screen = plain.as_ref().map(|plain| self.plan_screen(&list, &all[lead], plain, request));
        let buffer_reads =
            if request.target().is_picture() { self.requests.buffer_reads() } else { Vec::new() };
        let planned = &PlannedFrame {
            scene: self.scene,
            settings,
            state: self.frame_state,
            target: request.target(),
            lead: &all[lead],
            viewpoints: &viewpoints,
            screen: screen.as_ref(),
            buffer_reads: &buffer_reads,
        };
        let mut results = FrameResults::default();
        match request.kind {
            FrameKind::Views(_) => results = frame::render(graph, planned, &drawn),
            FrameKind::MipFeedback => results = settling::measure_mips(graph, planned),
            FrameKind::DepthRange => results = settling::measure_depth(graph, planned, &drawn),
            FrameKind::TerrainPages => _ = settling::generate_pages(graph, planned),
            FrameKind::Light => settling::update_light(graph, planned),
            FrameKind::IndirectLight => settling::gather_light(graph, planned, &drawn),
            FrameKind::ToneCurve => {}
        }
        let viewpoints = drawn.iter().map(|it| it.samples.view).collect();
        Ok(Declared { list, viewpoints, results })
    }

    fn describe<'a>(&mut self, listed: &'a ListedView, request: FrameRequest) -> ViewDesc<'a> {
        let ListedView { id, view, settings, .. } = listed;
        // A texture is drawn all the same, since the views after it may see it.
        let has_target = request.target().is_picture()
            || (request.meters_only && matches!(listed.target, ViewTarget::Texture(..)));
        let target = if has_target { listed.target } else { ViewTarget::Nowhere };
        let is_small = request.meters_only && !has_target;
        // The meter would read the cache and not the scene, so exposure holds while that shows.
        let shows_page_cache =
            settings.terrain_debug == TerrainDebug::Cache && !request.meters_only && *id == ViewId::Main;
        let shows_light =
            !shows_page_cache && !settings.inspect.replaces_light() && target != ViewTarget::Readback;
        let at_scale = |scale: f32| {
            (listed.size.as_vec2() * scale).round().as_uvec2().max(UVec2::ONE) * settings.supersampling
        };
        let size = if is_small { METERING_SIZE } else { at_scale(self.render_scale(target, settings)) };

        let mut viewpoint = Viewpoint::new(
            view.camera,
            size,
            listed.size.x as f32 / listed.size.y as f32,
            self.exposure(listed),
        );
        (viewpoint.layers, viewpoint.clip_plane) = (view.layers, view.clip_plane);
        if settings.aa == AntiAliasing::Temporal && !is_small {
            viewpoint.constants.detail_px = size.y as f32 / at_scale(1.0).y as f32;
        }
        viewpoint.constants.lod_error_m = viewpoint.detail_m() * settings.lod_tolerance_px();
        ViewDesc {
            viewpoint,
            max_size: if target.is_scaled() && !is_small { at_scale(settings.render_scale) } else { size },
            target,
            output_size: listed.size,
            settings,
            background: view.background,
            meters_exposure: matches!(view.exposure, Exposure::Auto { .. }) && shows_light,
            meters_only: !request.target().is_picture(),
            shows_page_cache,
            picks: &listed.picks,
        }
    }

    /// A view that is read back has the main view's automatic exposure.
    fn exposure(&mut self, ListedView { id, view, settings, .. }: &ListedView) -> f32 {
        let owner = if let ViewId::Readback(_) = id { ViewId::Main } else { *id };
        let own = match (view.exposure, self.views.get_mut(owner)) {
            (Exposure::Auto { bias_stops }, Some(state)) => {
                (state.exposure.stops_at(view.time_s, settings.exposure_adaptation_s) + bias_stops).exp2()
            }
            (Exposure::Fixed(factor), _) => factor,
            (_, None) => 1.0,
        };
        own * self.scene.atmosphere.exposure_stops.exp2()
    }

    pub fn render_scale(&self, target: ViewTarget, settings: &Settings) -> f32 {
        if target.is_scaled() { self.frames.resolution.scale(settings) } else { 1.0 }
    }

    /// The lead is first.
    fn plan_shared_work(
        &mut self,
        graph: &RenderGraph,
        request: FrameRequest,
        seeing: &[&ViewDesc],
        main_leads: bool,
    ) -> Result<()> {
        let (settings, FrameState { lights, paging, .. }) = (self.in_effect, &mut *self.frame_state);
        let (lead, sights) =
            (&seeing[0].viewpoint, Vec::from_iter(seeing.iter().map(|desc| desc.viewpoint.sight())));
        // Shadows go by the output's pixels, so that neither metering nor dynamic resolution resizes them.
        let by_output = Vec::from_iter(seeing.iter().map(|desc| {
            let mut sight = desc.viewpoint.sight();
            sight.pixel_m =
                desc.viewpoint.pixel_m() * desc.viewpoint.size.y as f32 / desc.output_size.y as f32;
            sight
        }));
        lights.advance(graph, self.scene, lead, &by_output, settings, request.kind == FrameKind::Light);
        let shadowed = lights.plan().shadows.lamps.iter().filter(|lamp| lamp.needed_faces().next().is_some());
        let shadowed = Vec::from_iter(shadowed.map(|lamp| lamp.reach));
        self.scene.plan_deformation([&sights, &by_output], settings, &shadowed);
        self.scene.plan_wind(&lead.camera, settings);
        // The influence map stays with the main view.
        self.scene.wind.maps[0].take_if(|_| !main_leads);
        paging.plan(graph, self.scene, &sights, settings, request.kind == FrameKind::TerrainPages);
        self.scene.plan_rays(lead.camera.position, settings, request.is_awaited)
    }

    /// `whole` is the target of the frame's picture.
    fn plan_samples(&mut self, listed: &ListedView, desc: &ViewDesc, whole: ViewTarget) -> SamplePlan {
        let (scene, FrameState { lights, paging, .. }, View { camera, time_s, .. }) =
            (&*self.scene, &*self.frame_state, listed.view);
        let Some(state) = self.views.get_mut(listed.id).filter(|_| listed.target != ViewTarget::Readback)
        else {
            return SamplePlan::single(desc.viewpoint);
        };
        state.gathered_for.take_if(|it| (it.camera, it.time_s) != (camera, time_s));
        if !(listed.is_drawn && whole.is_picture()) {
            return state.temporal.skip(desc.viewpoint);
        }
        let ui_hides = desc.settings.ui_stencil
            && desc.target.is_picture()
            && desc.target != ViewTarget::Capture(PictureKind::Linear);
        let environment = scene.residency.environment.as_ref().map_or(0, |environment| environment.number);
        let has_settled = state
            .gathered_for
            .as_ref()
            .is_some_and(|it| it.revisions == [scene.edits, environment] && it.settings == *self.in_effect);
        let inputs = PictureInputs {
            camera,
            background: desc.background,
            size: desc.viewpoint.size,
            settings: desc.settings.clone(),
            revisions: [
                scene.edits,
                scene.revision,
                environment,
                u64::from(ui_hides) * scene.layers.ui_revision,
                scene.views.texture_revision,
            ],
            layers: desc.viewpoint.layers,
            clip_plane: desc.viewpoint.clip_plane,
            is_whole: paging.counts().missing == 0 && !lights.lags(),
            lag: if desc.settings.gi && !has_settled { indirect::LAG_FRAMES } else { 0 },
        };
        // A texture is upscaled whatever the picture holds.
        let pace = if whole.is_scaled() || !desc.target.is_scaled() {
            whole
        } else {
            ViewTarget::Capture(PictureKind::Display)
        };
        state.temporal.plan(desc.viewpoint, inputs, (pace, time_s), scene.has_moved())
    }

    fn plan_screen<'a>(
        &'a self,
        list: &ViewList,
        lead: &PlannedView<'a>,
        settings: &'a Settings,
        request: FrameRequest,
    ) -> PlannedScreen<'a> {
        let viewpoint = lead.desc.viewpoint.resized(request.size);
        let (target, background) = (request.target(), list.main().view.background);
        let desc = ViewDesc {
            viewpoint,
            target,
            output_size: request.size,
            max_size: request.size,
            settings,
            background,
            ..lead.desc
        };
        let placed = |it: &ListedView| match it.target {
            ViewTarget::Viewport(_, corner) if list.main().is_drawn => {
                Some((self.views.get(it.id), [corner, it.size]))
            }
            _ => None,
        };
        PlannedScreen {
            whole: PlannedView {
                desc,
                state: &self.views.screen,
                samples: SamplePlan::single(viewpoint),
                micro: MicroPlans::default(),
                is_lead: false,
            },
            viewports: list.views.iter().filter_map(placed).collect(),
        }
    }

    /// For a view, and for its cascades.
    fn plan_micro_triangles(&mut self, desc: &ViewDesc, waits: bool) -> Result<MicroPlans> {
        // Its thresholds were measured on a software driver, and a GPU's rasteriser is another matter.
        let may_pay = self.gpu.device.is_software() || desc.settings.micro_triangles == MicroTriangles::On;
        if !(may_pay && self.gpu.device.has_wide_atomics()) {
            return Ok(MicroPlans::default());
        }
        let picture = MicroPlan::of_picture(self.scene, desc.settings, desc.viewpoint.size)
            .filter(|_| desc.viewpoint.clip_plane.is_none());
        let shadow = MicroPlan::of_shadow(self.scene, desc.settings);
        Ok(MicroPlans {
            picture: self.usable(picture, desc.settings, waits)?,
            cascades: self.usable(shadow, desc.settings, waits)?,
        })
    }

    /// The hardware can draw micro triangles too, so only a frame that `waits` is held up by their pipelines.
    fn usable(
        &mut self,
        plan: Option<MicroPlan>,
        settings: &Settings,
        waits: bool,
    ) -> Result<Option<MicroPlan>> {
        let Some(plan) = plan else { return Ok(None) };
        let is_ready = match self.gpu.library.get_all(&plan.pipelines(settings)) {
            // A shader pack may have been saved at a size, or on a device, that needed none of them.
            Err(Error::File { .. }) => return Ok(None),
            other => other?.is_some(),
        };
        Ok((is_ready || waits).then_some(plan))
    }
}
