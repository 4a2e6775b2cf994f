//! From the game's views to a frame's graph: plans what the views share, and describes each.

use glam::UVec2;

use super::continuity::{Subject, Take};
use super::drive::Driver;
use super::{Background, Exposure, View};
use crate::frame::{self, FrameDesc, FrameResults, Sampling, Target, ViewDesc, ViewState};
use crate::graph::RenderGraph;
use crate::passes::post::color_lut;
use crate::passes::{Viewpoint, micro};
use crate::{Error, Inspection, MicroTriangles, PictureKind, Result, TerrainDebug};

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

impl Driver<'_> {
    /// With a view for each of the oldest `texture_count` textures that have been ordered. Also returns the main viewpoint.
    pub fn declare(
        &mut self,
        graph: &mut RenderGraph,
        view: &View,
        order: Order,
        texture_count: usize,
        waits: bool,
    ) -> Result<(Viewpoint, FrameResults)> {
        let (settings, viewpoint) = (self.in_effect, self.viewpoint(view, order));
        if order.target == Target::Curve {
            let tone_curve = Some(color_lut::export(graph, settings, settings.display));
            return Ok((viewpoint, FrameResults { tone_curve, ..FrameResults::default() }));
        }
        let textures = Vec::from_iter((0..texture_count).map(|index| {
            let request = &self.orders.textures[index].question;
            let order = Order { target: Target::Texture, size: request.size, meters_only: false };
            let view = request.view.time_s(view.time_s);
            (view, order, self.viewpoint(&view, order))
        }));
        let draws_scene = order.target.draws_scene(self.scene);
        let (micro, micro_shadow) =
            if draws_scene { self.plan_micro_triangles(viewpoint.size, waits)? } else { (None, None) };

        let main = (draws_scene || textures.is_empty()).then_some(&viewpoint);
        let seeing = Vec::from_iter(main.into_iter().chain(textures.iter().map(|(.., viewpoint)| viewpoint)));
        let (lead, sights) = (seeing[0], Vec::from_iter(seeing.iter().map(|viewpoint| viewpoint.sight())));
        let state = &self.gpu.frame_state;
        let clock = (view.time_s, order.target == Target::Light);
        self.lights.advance((graph, &state.probes), self.scene, (lead, &sights[1..]), settings, clock);
        let shadowed = Vec::from_iter(self.lights.plan().shadows.slots.iter().map(|slot| slot.reach));
        self.scene.plan_deformation(&sights, settings, &shadowed);
        self.scene.plan_stirring(&lead.camera, settings);
        // The influence map stays with the main view.
        self.scene.stirring.maps[0].take_if(|_| main.is_none());
        let hurry = order.target == Target::Pages;
        let pages = self.gpu.paging.plan(graph, &state.pages, &mut self.scene.ground, lead, settings, hurry);

        let environment = self.scene.residency.environment.as_ref().map_or(0, |it| it.number);
        let is_hidden = settings.ui_stencil && order.target != Target::Capture(PictureKind::Linear);
        let subject = Subject {
            camera: view.camera,
            background: view.background,
            size: viewpoint.size,
            settings: settings.clone(),
            revisions: [
                self.scene.edits,
                self.scene.revision,
                environment,
                u64::from(is_hidden) * self.scene.layers.ui_revision,
            ],
            is_whole: pages.is_none_or(|cache| cache.counts.missing == 0) && !self.lights.lags(),
        };
        let has_moved = self.scene.has_moved();
        let Take { view: viewpoint, before, sampling, shutter } =
            match order.target.is_picture() && draws_scene {
                true => self.gpu.continuity.plan(viewpoint, subject, (order.target, view.time_s), has_moved),
                false => self.gpu.continuity.skip(viewpoint),
            };
        let picks = if order.target.is_picture() { self.orders.points() } else { Vec::new() };
        let inspects = settings.inspect != Inspection::Off;
        let shows_sky = |view: &View| view.background == Background::Environment && !inspects;
        // The meter would read the cache and not the scene, so exposure holds while that shows.
        let shows_page_cache = settings.terrain_debug == TerrainDebug::Cache && !order.meters_only;
        let main = ViewDesc {
            scene: self.scene,
            settings,
            state: &self.gpu.main_view,
            view: &viewpoint,
            before: before.as_ref(),
            sampling,
            shutter,
            micro: micro.as_ref(),
            micro_shadow: micro_shadow.as_ref(),
            shows_sky: shows_sky(view),
            shows_page_cache,
            meters_exposure: matches!(view.exposure, Exposure::Auto { .. }) && !shows_page_cache && !inspects,
            target: order.target,
            target_size: order.size,
            picks: &picks,
        };
        let states = &mut self.gpu.texture_views;
        states.resize_with(states.len().max(texture_count), ViewState::default);
        let others = textures.iter().zip(&*states).map(|((view, order, viewpoint), state)| ViewDesc {
            state,
            view: viewpoint,
            before: None,
            sampling: Sampling::Single,
            shutter: 0.0,
            micro: None,
            micro_shadow: None,
            shows_sky: shows_sky(view),
            shows_page_cache: false,
            meters_exposure: false,
            target: order.target,
            target_size: order.size,
            picks: &[],
            ..main
        });
        let views = Vec::from_iter([main].into_iter().chain(others));
        let most_texels = super::most_texels(self.gpu.device.limits());
        let frame =
            FrameDesc { scene: self.scene, settings, state, pages, lights: self.lights.plan(), most_texels };
        Ok((viewpoint, frame::declare(graph, &frame, &views)))
    }

    /// Radiance is never enlarged.
    pub fn render_scale(&self, target: Target) -> f32 {
        if matches!(target, Target::Capture(PictureKind::Linear) | Target::Texture) {
            1.0
        } else {
            self.ledger.resolution.scale(self.in_effect)
        }
    }

    fn viewpoint(&mut self, view: &View, order: Order) -> Viewpoint {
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
        Viewpoint::new(view.camera, size, order.size.x as f32 / order.size.y as f32, exposure)
    }

    /// For the main view, and for its cascades.
    fn plan_micro_triangles(
        &mut self,
        size: UVec2,
        waits: bool,
    ) -> Result<(Option<micro::Plan>, Option<micro::Plan>)> {
        // Its thresholds were measured on a software driver, and a GPU's rasteriser is another matter.
        let may_pay = self.gpu.device.is_software() || self.in_effect.micro_triangles == MicroTriangles::On;
        if !(may_pay && self.gpu.device.has_wide_atomics()) {
            return Ok((None, None));
        }
        let picture = micro::Plan::of_picture(self.scene, self.in_effect, size);
        let shadow = micro::Plan::of_shadow(self.scene, self.in_effect);
        Ok((self.usable(picture, waits)?, self.usable(shadow, waits)?))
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
}
