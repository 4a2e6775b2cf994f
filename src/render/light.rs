//! The light of one view, in order: what needs no depth, and then what does.

use glam::Vec2;

use super::common::{
    DrawContext, FrameContext, GridImages, LightBins, Lighting, Occlusion, PastRadiance, ProbeImages,
    SunMaps, ViewContext,
};
use super::desc::ViewTarget;
use super::gi::ssao;
use super::light_plan::LightPlan;
use super::lighting::attenuation;
use super::lighting::light_binning::Tiles;
use super::shadows::cascades::SunShadows;
use crate::graph::{Image, Readback, RenderGraph};
use crate::settings::AttenuationMode;

pub struct ViewLight<'a> {
    frame: &'a FrameContext<'a>,
    view: &'a ViewContext<'a>,
    checks_grid: bool,
    shadow: Option<SunMaps>,
    probes: Option<ProbeImages>,
    grid: Option<GridImages>,
    tiles: Option<Tiles<'a>>,
    bins: Option<[LightBins; 2]>,
    decal_bins: Option<LightBins>,
    ssao: Option<Occlusion>,
    attenuation: Option<Image>,
    pub grid_samples: Option<Readback<Vec2>>,
}

impl<'a> ViewLight<'a> {
    /// With what needs no depth: the sun's cascades, and the light grid.
    pub fn new(
        graph: &mut RenderGraph,
        frame: &'a FrameContext,
        view: &'a ViewContext,
        context: &DrawContext,
        plan: &LightPlan,
        target: ViewTarget,
    ) -> Self {
        let mut fade = plan.grid.clone();
        fade.is_checked &= target != ViewTarget::Texture;
        Self {
            frame,
            view,
            checks_grid: fade.is_checked,
            shadow: SunShadows::new(view, context)
                .and_then(|sun| sun.maps(graph, &view.state(), frame.max_image_size)),
            probes: frame.probes.as_ref().map(|probes| probes.seen_from(view.camera.position, &plan.probes)),
            grid: GridImages::new(graph, view, context, frame.lighting(), &fade),
            tiles: None,
            bins: None,
            decal_bins: None,
            ssao: None,
            attenuation: None,
            grid_samples: None,
        }
    }

    /// `depth` must be whole.
    pub fn bin_decals(&mut self, graph: &mut RenderGraph, depth: &Image) {
        let ViewContext { scene, settings, .. } = *self.view;
        if settings.decals && !scene.decals.rows.is_empty() {
            let tiles = self.tiles.insert(Tiles::new(graph, self.view, depth));
            self.decal_bins =
                Some(tiles.bin_decals(graph, &self.frame.tables.decals, scene.decals.rows.len()));
        }
    }

    pub fn fit_to_depth(&mut self, graph: &mut RenderGraph, depth: &Image, past: Option<PastRadiance>) {
        let (view @ &ViewContext { scene, settings, .. }, frame) = (self.view, self.frame);
        if !scene.lights.rows.is_empty() {
            let tiles = self.tiles.get_or_insert_with(|| Tiles::new(graph, view, depth));
            self.bins = Some(tiles.bin_lights(graph, &frame.tables.lights, scene.lights.rows.len()));
        }
        let checked = self.grid.as_ref().filter(|_| self.checks_grid);
        self.grid_samples = checked.map(|grid| grid.check(graph, view, self.opaque(), depth));
        let has_pass = self.opaque().shading.attenuation == AttenuationMode::Pass;
        self.attenuation = has_pass.then(|| attenuation::attenuate(graph, view, self.opaque(), depth));
        self.ssao = (settings.ssao && frame.ambient.has_sky())
            .then(|| ssao::occlude(graph, view, &frame.ambient, depth, past));
    }

    pub fn opaque(&self) -> Lighting<'_> {
        Lighting {
            shadow: self.shadow.as_ref(),
            probes: self.probes.as_ref(),
            bins: self.bins.as_ref().map(|bins| &bins[0]),
            decal_bins: self.decal_bins.as_ref(),
            grid: self.grid.as_ref(),
            ssao: self.ssao.as_ref(),
            attenuation: self.attenuation.as_ref(),
            ..self.frame.lighting()
        }
    }

    /// For surfaces that the depth buffer knows nothing of.
    pub fn translucent(&self) -> Lighting<'_> {
        Lighting {
            bins: self.bins.as_ref().map(|bins| &bins[1]),
            decal_bins: None,
            ssao: None,
            attenuation: None,
            ..self.opaque()
        }
    }
}
