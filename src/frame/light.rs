//! The light of a frame, in order: what all views share, what needs no depth, and then what does.

use glam::Vec2;

use super::desc::{FrameDesc, Target, ViewDesc};
use crate::asset::Bounds;
use crate::graph::{Image, Readback, RenderGraph};
use crate::passes::culling::Culler;
use crate::passes::environment::{self, Ambient};
use crate::passes::light_bins::{LightBins, Tiles};
use crate::passes::light_grid::Grid;
use crate::passes::lighting::{Lighting, Shading};
use crate::passes::post::accumulate::Mean;
use crate::passes::probes::ProbeImages;
use crate::passes::shadow::lamps::Atlas;
use crate::passes::shadow::{Sun, SunMaps};
use crate::passes::ssao::{self, Occlusion};
use crate::passes::terrain::pages::PageImages;
use crate::passes::terrain::surface::Surface;
use crate::passes::{Viewpoint, attenuation};
use crate::settings::AttenuationMode;

/// The light that all views share, and that lasts beyond the frame: the sky's, the lamps' shadows and the probes.
pub struct SharedLight {
    ambient: Ambient,
    atlas: Option<Atlas>,
    probes: Option<ProbeImages>,
}

impl SharedLight {
    pub fn new(
        graph: &mut RenderGraph,
        frame: &FrameDesc,
        view: &Viewpoint,
        culler: &Culler,
        ground: Option<&Surface>,
        pages: Option<&PageImages>,
    ) -> Self {
        let FrameDesc { scene, state, lights: plan, .. } = *frame;
        let environment = scene.residency.environment.as_ref();
        let light = Self {
            ambient: environment::prepare(graph, &state.environment, environment, plan.sky, plan.refilter),
            atlas: Atlas::draw(graph, &state.lamp_shadows, culler, &plan.shadows),
            probes: None,
        };
        let mut probes = ProbeImages::capture(graph, &state.probes, view, culler, pages, &plan.probes);
        if let Some(probes) = probes.as_mut().filter(|_| !plan.probes.relights.is_empty()) {
            let volumes =
                plan.probes.relights.iter().map(|batch| plan.probes.volumes[batch.volume].probes.bounds());
            let maps = Sun::new(view, culler, ground)
                .map(|sun| sun.maps_for_probes(graph, &state.probe_shadow, volumes, plan.still_revision));
            probes.relight(
                graph,
                view,
                (light.for_any_view(culler), &maps.unwrap_or_default()),
                &plan.probes,
            );
        }
        Self { probes, ..light }
    }

    fn for_any_view<'a>(&'a self, &Culler { scene, settings, tables, .. }: &Culler<'a>) -> Lighting<'a> {
        Lighting {
            scene,
            shading: Shading::of(scene, settings),
            tables,
            ambient: &self.ambient,
            atlas: self.atlas.as_ref(),
            shadow: None,
            probes: None,
            bins: None,
            decal_bins: None,
            grid: None,
            ssao: None,
            attenuation: None,
        }
    }
}

/// The light of one view.
pub struct Light<'a> {
    shared: &'a SharedLight,
    desc: &'a ViewDesc<'a>,
    culler: &'a Culler<'a>,
    checks_grid: bool,
    shadow: Option<SunMaps>,
    probes: Option<ProbeImages>,
    grid: Option<Grid>,
    tiles: Option<Tiles<'a>>,
    bins: Option<[LightBins; 2]>,
    decal_bins: Option<LightBins>,
    ssao: Option<Occlusion>,
    attenuation: Option<Image>,
    pub grid_samples: Option<Readback<Vec2>>,
}

impl<'a> Light<'a> {
    /// With what needs no depth: the sun's cascades, and the grid.
    pub fn new(
        graph: &mut RenderGraph,
        frame: &FrameDesc,
        shared: &'a SharedLight,
        desc: &'a ViewDesc,
        culler: &'a Culler,
        ground: Option<&Surface>,
    ) -> Self {
        let (ViewDesc { scene, state, view, micro_shadow, .. }, plan) = (*desc, frame.lights);
        let sun = Sun::new(view, culler, ground);
        let mut light = Self {
            shared,
            desc,
            culler,
            checks_grid: plan.checks_grid && desc.target != Target::Texture,
            shadow: sun.and_then(|sun| sun.maps(graph, &state.cascades, frame.most_texels, micro_shadow)),
            probes: shared.probes.as_ref().map(|probes| probes.seen_from(view.camera.position, &plan.probes)),
            grid: None,
            tiles: None,
            bins: None,
            decal_bins: None,
            ssao: None,
            attenuation: None,
            grid_samples: None,
        };
        if (plan.grid_share > 0.0 || light.checks_grid) && !scene.lights.rows.is_empty() {
            // A terrain reaches far beyond its lamps.
            let lamps = scene.lights.rows.iter().map(|it| it.bounds());
            let lit = lamps.fold(Bounds::EMPTY, Bounds::union);
            let all = ground.map_or(scene.instances.bounds, |it| {
                it.bounds_within(f32::INFINITY).union(scene.instances.bounds)
            });
            light.grid = Grid::new(
                graph,
                view,
                light.opaque(),
                Bounds { min: all.min.max(lit.min), max: all.max.min(lit.max) },
                plan.grid_share,
            );
        }
        light
    }

    /// `depth` must be whole.
    pub fn bin_decals(&mut self, graph: &mut RenderGraph, depth: &Image) {
        let ViewDesc { scene, settings, view, .. } = *self.desc;
        if settings.decals && !scene.decals.rows.is_empty() {
            let tiles = self.tiles.insert(Tiles::new(graph, view, depth));
            self.decal_bins =
                Some(tiles.bin_decals(graph, &self.culler.tables.decals, scene.decals.rows.len()));
        }
    }

    /// `past` is the mean of a still picture so far, with its exposure.
    pub fn fit_to_depth(&mut self, graph: &mut RenderGraph, depth: &Image, past: Option<&(Mean, f32)>) {
        let (ViewDesc { scene, settings, view, .. }, table) = (*self.desc, &self.culler.tables.lights);
        if !scene.lights.rows.is_empty() {
            let tiles = self.tiles.get_or_insert_with(|| Tiles::new(graph, view, depth));
            self.bins = Some(tiles.bin_lamps(graph, table, scene.lights.rows.len()));
        }
        let checked = self.grid.as_ref().filter(|_| self.checks_grid);
        self.grid_samples = checked.map(|grid| grid.check(graph, view, self.opaque(), depth));
        let has_pass = self.opaque().shading.attenuation == AttenuationMode::Pass;
        self.attenuation = has_pass.then(|| attenuation::attenuate(graph, view, self.opaque(), depth));
        self.ssao = (settings.ssao && self.shared.ambient.has_sky())
            .then(|| ssao::occlude(graph, view, settings, &self.shared.ambient, depth, past));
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
            ..self.shared.for_any_view(self.culler)
        }
    }

    /// For surfaces that the depth buffer knows nothing of.
    pub fn see_through(&self) -> Lighting<'_> {
        Lighting {
            bins: self.bins.as_ref().map(|bins| &bins[1]),
            decal_bins: None,
            ssao: None,
            attenuation: None,
            ..self.opaque()
        }
    }
}
