//! One view's passes, in order.

use super::desc::{FrameDesc, Sampling, Target, ViewDesc, ViewResults};
use super::light::{Light, SharedLight};
use super::opaque;
use super::picture::{Lit, Presenter};
use crate::graph::{Image, Readback, RenderGraph};
use crate::passes::backdrop::Backdrop;
use crate::passes::culling::{Culler, DrawList};
use crate::passes::particles::{Particle, Stepped, Store};
use crate::passes::post::accumulate::Accumulator;
use crate::passes::silhouette::pick;
use crate::passes::terrain::grass::Meadow;
use crate::passes::terrain::pages::PageImages;
use crate::passes::terrain::surface::Surface;
use crate::passes::transparent::Stage;
use crate::passes::*;
use crate::scene::{Features, PassPoint};
use crate::settings::Inspection;

/// What a frame has made for all of its views.
pub struct FrameContext<'a> {
    frame: &'a FrameDesc<'a>,
    light: &'a SharedLight,
    /// Until the first view steps them, and from then on.
    unstepped_particles: Option<Store>,
    particles: Option<Stepped>,
    pub particle_copy: Option<Readback<Particle>>,
}

impl<'a> FrameContext<'a> {
    pub fn new(frame: &'a FrameDesc, light: &'a SharedLight, particles: Option<Store>) -> Self {
        Self { frame, light, unstepped_particles: particles, particles: None, particle_copy: None }
    }

    fn particles(&mut self, graph: &mut RenderGraph, stage: Stage, depth: &Image) -> Option<Stepped> {
        if let Some(store) = self.unstepped_particles.take() {
            let (stepped, copy) = Stepped::new(graph, &self.frame.state.particles, stage, store, depth);
            (self.particles, self.particle_copy) = (Some(stepped), copy);
        }
        self.particles.as_ref().map(|stepped| stepped.lit(graph, stage))
    }
}

pub fn render(
    graph: &mut RenderGraph,
    context: &mut FrameContext,
    desc: &ViewDesc,
    culler: &Culler,
    terrain @ (ground, pages): (Option<&Surface>, Option<&PageImages>),
) -> ViewResults {
    let ViewDesc { scene, settings, state, view, .. } = *desc;
    let mut light = Light::new(graph, context.frame, context.light, desc, culler, ground);
    let (mut grass, grass_card_counts) =
        ground.and_then(|ground| Meadow::place(graph, &state.grass_heights, ground)).unzip();
    let presenter = (desc.target != Target::Meter).then(|| Presenter::new(graph, desc, Some(culler)));

    let mut depth = depth::image(graph, view);
    presenter.iter().for_each(|presenter| presenter.stencil(graph, &mut depth));
    let mut micro = desc.micro.map(|plan| micro::Raster::of_picture(graph, plan, view));
    let (visible, mut triangles) = opaque::prepass(graph, desc, culler, ground, micro.as_mut(), &mut depth);
    let picks = (!desc.picks.is_empty()).then(|| pick::ask(graph, view, culler, desc.picks, &depth));
    grass.iter_mut().for_each(|grass| grass.draw_depth(graph, &mut depth));

    let accumulator =
        (desc.sampling == Sampling::Still).then(|| Accumulator::new(graph, &state.mean, view, desc.before));
    let (meshes, past) = ((culler, &visible[..]), accumulator.as_ref().and_then(|it| it.past.as_ref()));
    let mut color = opaque::shade(graph, view, meshes, terrain, (&mut light, past), &mut depth);
    let opaque_light = light.opaque();
    micro.iter().for_each(|micro| micro.shade(graph, view, opaque_light, &depth, &mut color));
    grass.iter().for_each(|grass| grass.shade(graph, opaque_light, &depth, &mut color));
    if let Some(mirrors) = reflections::mirrors(graph, view, meshes, terrain, opaque_light, &depth) {
        reflections::reflect(graph, view, settings, [&mirrors, &depth], &mut color);
    }
    let shafts = atmosphere::shafts(graph, view, opaque_light, &depth);
    let color = atmosphere::fog(graph, view, opaque_light, shafts.as_ref(), &depth, color);
    let customise = |graph: &mut RenderGraph, point, depth: &Image, color| match settings.inspect {
        Inspection::Off => custom::run(graph, view, (scene, point), depth, color),
        _ => color,
    };
    let mut color = customise(graph, PassPoint::AfterOpaque, &depth, color);
    let stage = Stage { view, culler, light: light.see_through(), backdrop: None, particles: None };
    let particles = context.particles(graph, stage, &depth);
    let stage = Stage { particles: particles.as_ref(), ..stage };
    let behind_glass = glass_and_sky(graph, desc, stage, &visible, shafts.as_ref(), &mut depth, &mut color);
    let unblended = (desc.meters_exposure && !scene.lists.blended.is_empty())
        .then(|| exposure::note_backdrop(graph, &color));
    triangles += blend(graph, Stage { backdrop: behind_glass.as_ref(), ..stage }, &mut depth, &mut color);
    let mut color = customise(graph, PassPoint::AfterScene, &depth, color);
    if settings.inspect != Inspection::Off {
        color = inspect::paint(graph, view, meshes, color);
    }
    pages.iter().filter(|_| desc.shows_page_cache).for_each(|pages| pages.show_cache(graph, &mut color));

    let (grass, particles) = (grass.as_ref(), particles.as_ref());
    let lit = Lit { color: &color, depth: &depth, culler, grass, particles, accumulator };
    let (done, picture) = presenter.map(|presenter| presenter.present(graph, Some(lit))).unzip();
    let histograms = desc
        .meters_exposure
        .then(|| exposure::meter(graph, [&color, &depth], unblended.as_ref(), done.as_ref()));
    ViewResults {
        triangles,
        triangle_counts: visible.into_iter().filter_map(|list| list.triangles).collect(),
        grass_card_counts,
        histograms,
        grid_samples: light.grid_samples,
        picks,
        picture: picture.flatten(),
    }
}

/// Returns what shows through glass, if there is any.
fn glass_and_sky(
    graph: &mut RenderGraph,
    desc: &ViewDesc,
    stage @ Stage { view, culler, light, .. }: Stage,
    visible: &[DrawList],
    shafts: Option<&Image>,
    depth: &mut Image,
    color: &mut Image,
) -> Option<Backdrop> {
    let backdrop = glass::nearest_m(view, desc.scene).map(|glass_m| {
        // What may be behind glass is drawn apart, for the glass to show. Depth decides later where it shows itself.
        let mut veil = graph.image("veil", color.desc.format, view.size);
        let is_behind = |features: Features, ahead_m| !features.is_glass() && ahead_m > glass_m;
        let veil = transparent::blend(graph, stage, depth, is_behind, &mut veil).map(|_| veil);
        let backdrop = Backdrop::new(graph, view, (color, veil.as_ref()), depth);
        glass::shade(graph, view, culler, visible, (light, &backdrop), depth, color);
        backdrop
    });
    if desc.shows_sky {
        sky::draw(graph, view, light, shafts, depth, color);
    }
    backdrop
}

/// Blended surfaces and particles. Returns their triangles.
fn blend(graph: &mut RenderGraph, stage: Stage, depth: &mut Image, color: &mut Image) -> u64 {
    transparent::draw_solid_parts(graph, stage, depth);
    let can_draw = |features: Features, _| stage.backdrop.is_some() || !features.is_glass();
    transparent::blend(graph, stage, depth, can_draw, color).unwrap_or(0)
}
