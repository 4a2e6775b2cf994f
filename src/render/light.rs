//! The light of one view, in order: what needs no depth, and then what does.

use glam::Vec2;

use super::common::{
    DrawContext, FrameContext, GridImages, IndirectImages, LightBins, Lighting, Occlusion, PastRadiance,
    ProbeImages, RoofMap, SceneTextures, SunMaps, ViewContext,
};
use super::desc::{ViewDesc, ViewTarget};
use super::gi::indirect::{GatherFor, GlobalIllumination};
use super::gi::reflections::Reflections;
use super::gi::{inspect, ssao};
use super::light_plan::LightPlan;
use super::lighting::attenuation;
use super::lighting::light_binning::{self, Tiles};
use super::shadows::{contact, depth_range, roofs, sun};
use crate::graph::{Image, Readback, RenderGraph};
use crate::settings::AttenuationMode;

/// What the frame has planned and made of the light for all its views.
pub struct SharedLight<'a, 'frame> {
    pub plan: &'a LightPlan,
    pub gi: Option<&'a mut GlobalIllumination<'frame>>,
    pub is_lead: bool,
}

pub struct ViewLight<'a, 'frame> {
    frame: &'a FrameContext<'a>,
    view: &'a ViewContext<'a>,
    plan: &'a LightPlan,
    gi: Option<&'a mut GlobalIllumination<'frame>>,
    target: ViewTarget,
    is_lead: bool,
    checks_grid: bool,
    shadow: Option<SunMaps>,
    roofs: Option<RoofMap>,
    probes: Option<ProbeImages>,
    grid: Option<GridImages>,
    tiles: Option<Tiles<'a>>,
    bins: Option<[LightBins; 2]>,
    decal_bins: Option<LightBins>,
    ssao: Option<Occlusion>,
    indirect: Option<IndirectImages>,
    attenuation: Option<Image>,
    contact_shadows: Option<Image>,
    pub grid_samples: Option<Readback<Vec2>>,
}

impl<'a, 'frame> ViewLight<'a, 'frame> {
    /// With the light grid and the roofs, which need no depth.
    pub fn new(
        graph: &mut RenderGraph,
        frame: &'a FrameContext,
        view: &'a ViewContext,
        context: &DrawContext,
        SharedLight { plan, gi, is_lead }: SharedLight<'a, 'frame>,
        desc: &ViewDesc,
    ) -> Self {
        let target = if desc.meters_only { ViewTarget::Nowhere } else { desc.target };
        graph.prewarm(light_binning::pipelines());
        let mut fade = plan.grid.clone();
        fade.is_checked &= is_lead && target != ViewTarget::Readback;
        Self {
            frame,
            view,
            plan,
            gi: gi.filter(|_| view.settings.gi),
            target,
            is_lead,
            checks_grid: fade.is_checked,
            shadow: None,
            roofs: roofs::draw(graph, view, context, &plan.static_changes),
            probes: frame.probes.as_ref().map(|probes| probes.seen_from(view.camera.position, &plan.probes)),
            grid: GridImages::new(graph, view, context, frame.lighting(), &fade),
            tiles: None,
            bins: None,
            decal_bins: None,
            ssao: None,
            indirect: None,
            attenuation: None,
            contact_shadows: None,
            grid_samples: None,
        }
    }

    /// `depth` must be whole.
    pub fn bin_decals(&mut self, graph: &mut RenderGraph, depth: &Image) {
        let ViewContext { scene, settings, .. } = *self.view;
        if settings.decals && scene.shown.decals.is_some() && !scene.decals.rows.is_empty() {
            let tiles = self.tiles.insert(Tiles::new(graph, self.view, depth));
            self.decal_bins =
                Some(tiles.bin_decals(graph, &self.frame.tables.decals, scene.decals.rows.len()));
        }
    }

    /// Light bins and SSAO come first, so that the compute queue makes them while the sun's cascades are drawn.
    pub fn fit_to_depth(
        &mut self,
        graph: &mut RenderGraph,
        context: &DrawContext,
        textures: &SceneTextures,
        past: Option<PastRadiance>,
    ) {
        let (view @ &ViewContext { scene, settings, .. }, frame, depth) =
            (self.view, self.frame, &textures.depth);
        if !scene.lights.rows.is_empty() {
            let tiles = self.tiles.get_or_insert_with(|| Tiles::new(graph, view, depth));
            self.bins = Some(tiles.bin_lights(graph, &frame.tables.lights, scene.lights.rows.len()));
        }
        let ssao = (settings.ssao && (frame.ambient.has_sky() || settings.gi))
            .then(|| ssao::search(graph, view, &frame.ambient, depth, past));
        self.shadow =
            graph.without_clip_plane(|graph| sun::draw(graph, view, context, &self.plan.static_changes));

        let purpose = match self.target {
            ViewTarget::Readback => GatherFor::Readback,
            ViewTarget::Nowhere => GatherFor::Metering,
            _ => GatherFor::Picture,
        };
        self.indirect = self
            .gi
            .as_mut()
            .map(|gi| gi.gather(graph, view, frame.lighting(), textures, purpose, self.is_lead));
        let checked = self.grid.as_ref().filter(|_| self.checks_grid);
        self.grid_samples = checked.map(|grid| grid.check(graph, view, self.opaque(), depth));
        self.contact_shadows = contact::march(graph, view, self.opaque(), depth);
        let has_pass = self.opaque().shading.attenuation == AttenuationMode::Pass;
        self.attenuation = has_pass.then(|| attenuation::attenuate(graph, view, self.opaque(), depth));
        self.ssao = ssao.map(|found| found.at_full_size(graph, view, depth));
    }

    /// For the cascades of later frames. A view that is read back has none.
    pub fn measure_depth(&self, graph: &mut RenderGraph, depth: &Image) -> Option<Readback<f32>> {
        let ViewContext { scene, settings, .. } = *self.view;
        graph.prewarm((settings.shadow_cascades > 1).then(|| depth_range::SAMPLE.base()));
        (self.target != ViewTarget::Readback && sun::follows_depth(scene, settings))
            .then(|| depth_range::sample(graph, self.view, depth))
    }

    pub fn reflections(&self) -> Reflections<'_> {
        let cache = self.gi.as_ref().filter(|_| self.view.settings.gi_reflections).map(|gi| &gi.cache);
        Reflections { view: self.view, light: self.opaque(), cache }
    }

    /// Replaces the picture with a validation view of global illumination, if the settings ask for one.
    pub fn inspect(&self, graph: &mut RenderGraph, textures: &mut SceneTextures) {
        let painted =
            self.gi.as_ref().and_then(|gi| inspect::paint(graph, self.view, self.opaque(), &gi.cache));
        painted.into_iter().for_each(|painted| textures.color = painted);
    }

    pub fn opaque(&self) -> Lighting<'_> {
        Lighting {
            shadow: self.shadow.as_ref(),
            roofs: self.roofs.as_ref(),
            probes: self.probes.as_ref(),
            bins: self.bins.as_ref().map(|bins| &bins[0]),
            decal_bins: self.decal_bins.as_ref(),
            grid: self.grid.as_ref(),
            ssao: self.ssao.as_ref(),
            indirect: self.indirect.as_ref(),
            attenuation: self.attenuation.as_ref(),
            contact_shadows: self.contact_shadows.as_ref(),
            dither: self.view.dither(),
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
            contact_shadows: None,
            ..self.opaque()
        }
    }
}
