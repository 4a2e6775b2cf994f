//! The light of a frame, in order: what needs no depth, and then what does.

use super::{Frame, Target};
use crate::asset::Bounds;
use crate::graph::{Image, RenderGraph};
use crate::passes::attenuation;
use crate::passes::culling::Culler;
use crate::passes::environment::{self, Ambient, Refilter};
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
use crate::scene::air::SkyRow;
use crate::settings::AttenuationMode;
use crate::stream::{ProbeSchedule, ShadowSlots};

/// What earlier frames leave this one to do.
#[derive(Clone, Default)]
pub struct LightPlan {
    pub shadows: ShadowSlots,
    pub probes: ProbeSchedule,
    /// Changes whenever a caster that stands still may have.
    pub still_revision: u64,
    pub grid_share: f32,
    /// Whether the grid is made, and compared with the lamps, even if it has no share.
    pub checks_grid: bool,
    /// With its unit, in nits.
    pub sky: Option<(SkyRow, f32)>,
    pub refilter: Refilter,
}

pub struct Light<'a> {
    frame: &'a Frame<'a>,
    culler: &'a Culler<'a>,
    ambient: Ambient,
    shadow: Option<SunMaps>,
    atlas: Option<Atlas>,
    probes: Option<ProbeImages>,
    grid: Option<Grid>,
    tiles: Option<Tiles<'a>>,
    bins: Option<[LightBins; 2]>,
    decal_bins: Option<LightBins>,
    ssao: Option<Occlusion>,
    attenuation: Option<Image>,
}

impl<'a> Light<'a> {
    /// What lasts beyond the frame: the sky's light, the lamps' shadows and the probes.
    pub fn kept(
        graph: &mut RenderGraph,
        frame: &'a Frame,
        culler: &'a Culler,
        ground: Option<&Surface>,
        pages: Option<&PageImages>,
    ) -> Self {
        let Frame { scene, view, lights: plan, .. } = *frame;
        let ambient =
            environment::prepare(graph, scene.residency.environment.as_ref(), plan.sky, plan.refilter);
        let atlas = Atlas::draw(graph, culler, &plan.shadows);
        let (shadow, probes, grid, tiles, bins, decal_bins, ssao, attenuation) = Default::default();
        let light = Self {
            frame,
            culler,
            ambient,
            atlas,
            shadow,
            probes,
            grid,
            tiles,
            bins,
            decal_bins,
            ssao,
            attenuation,
        };

        let mut probes = ProbeImages::capture(graph, view, culler, pages, &plan.probes);
        if let Some(probes) = probes.as_mut().filter(|_| !plan.probes.relights.is_empty()) {
            let volumes =
                plan.probes.relights.iter().map(|batch| plan.probes.volumes[batch.volume].probes.bounds());
            let maps = Sun::new(view, culler, ground)
                .map(|sun| sun.maps_for_probes(graph, volumes, plan.still_revision));
            probes.relight(graph, view, (light.opaque(), &maps.unwrap_or_default()), &plan.probes);
        }
        Self { probes, ..light }
    }

    /// The sun's shadow, and the grid.
    pub fn fit_to_view(&mut self, graph: &mut RenderGraph, ground: Option<&Surface>) {
        let Frame { scene, view, lights: plan, most_texels, micro_shadow, .. } = *self.frame;
        self.shadow =
            Sun::new(view, self.culler, ground).and_then(|sun| sun.maps(graph, most_texels, micro_shadow));
        if (plan.grid_share > 0.0 || plan.checks_grid) && !scene.lights.rows.is_empty() {
            // A terrain reaches far beyond its lamps.
            let lamps = scene.lights.rows.iter().map(|it| it.bounds());
            let lit = lamps.fold(Bounds::EMPTY, Bounds::union);
            let all = ground.map_or(scene.instances.bounds, |it| {
                it.bounds_within(f32::INFINITY).union(scene.instances.bounds)
            });
            self.grid = Grid::new(
                graph,
                view,
                self.opaque(),
                Bounds { min: all.min.max(lit.min), max: all.max.min(lit.max) },
                plan.grid_share,
            );
        }
    }

    /// `depth` must be whole.
    pub fn bin_decals(&mut self, graph: &mut RenderGraph, depth: &Image) {
        let Frame { scene, settings, view, .. } = *self.frame;
        if settings.decals && !scene.decals.rows.is_empty() {
            let tiles = self.tiles.insert(Tiles::new(graph, view, depth));
            self.decal_bins =
                Some(tiles.bin_decals(graph, &self.culler.tables.decals, scene.decals.rows.len()));
        }
    }

    /// `past` is the mean of a still picture so far, with its exposure.
    pub fn fit_to_depth(&mut self, graph: &mut RenderGraph, depth: &Image, past: Option<&(Mean, f32)>) {
        let (Frame { scene, settings, view, .. }, table) = (*self.frame, &self.culler.tables.lights);
        if !scene.lights.rows.is_empty() {
            let tiles = self.tiles.get_or_insert_with(|| Tiles::new(graph, view, depth));
            self.bins = Some(tiles.bin_lamps(graph, table, scene.lights.rows.len()));
        }
        if let Some(grid) = self
            .grid
            .as_ref()
            .filter(|_| self.frame.lights.checks_grid && self.frame.target != Target::Texture)
        {
            grid.check(graph, view, self.opaque(), depth);
        }
        let has_pass = self.opaque().shading.attenuation == AttenuationMode::Pass;
        self.attenuation = has_pass.then(|| attenuation::attenuate(graph, view, self.opaque(), depth));
        self.ssao = (settings.ssao && self.ambient.has_sky())
            .then(|| ssao::occlude(graph, view, settings, &self.ambient, depth, past));
    }

    pub fn opaque(&self) -> Lighting<'_> {
        Lighting {
            scene: self.frame.scene,
            shading: Shading::of(self.frame.scene, self.frame.settings),
            tables: self.culler.tables,
            ambient: &self.ambient,
            shadow: self.shadow.as_ref(),
            atlas: self.atlas.as_ref(),
            probes: self.probes.as_ref(),
            bins: self.bins.as_ref().map(|bins| &bins[0]),
            decal_bins: self.decal_bins.as_ref(),
            grid: self.grid.as_ref(),
            ssao: self.ssao.as_ref(),
            attenuation: self.attenuation.as_ref(),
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
