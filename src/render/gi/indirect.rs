//! Diffuse global illumination for one view, in order: rounds of the cache and the gather, and then the volume.

use super::gather::{Gather, GatherHistory, Round};
use super::radiance_cache::{CacheState, RadianceCache};
use super::rays::RayTracer;
use super::volume::IndirectVolume;
use crate::graph::{Readback, RenderGraph};
use crate::render::common::{
    FrameContext, IndirectImages, Lighting, SceneTextures, TechniqueStates, ViewContext, Viewpoint,
};

/// To settle, the cache first takes so many rounds, each of which adds a bounce. The gather then takes the second number.
const SETTLING_ROUNDS: [u32; 2] = [12, 20];
/// After a change, light is as good as settled in so many frames.
pub const LAG_FRAMES: u32 = 64;
/// A view that is drawn once has no history to lean on.
const LONE_ROUNDS: u32 = 4;

/// What a view's gather is for.
#[derive(Clone, Copy, PartialEq)]
pub enum GatherFor {
    /// One of the pictures that follow each other in time.
    Picture,
    /// A picture that stands alone.
    Readback,
    /// A frame that nobody sees, and that leaves no history.
    Metering,
    /// The history that a first picture starts from.
    Settling,
}

/// What all views of a frame share.
pub struct GlobalIllumination<'a> {
    pub cache: RadianceCache<'a>,
}

impl<'a> GlobalIllumination<'a> {
    /// `None` with `gi=off`.
    pub fn new(
        graph: &mut RenderGraph,
        frame: &FrameContext<'a>,
        states: &TechniqueStates,
        lead: &Viewpoint,
        all: &[Viewpoint],
        counts_rays: bool,
    ) -> Option<Self> {
        let tracer = RayTracer::new(graph, frame, &states.get(), counts_rays)?;
        Some(Self { cache: RadianceCache::new(graph, &states.get(), tracer, lead, all, frame.settings) })
    }

    /// Depth must be whole. The cache's cells trace their own rays for the lead, and any view with a history makes cells.
    pub fn gather(
        &mut self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        light: Lighting,
        textures: &SceneTextures,
        purpose: GatherFor,
        is_lead: bool,
    ) -> IndirectImages {
        let updates = purpose == GatherFor::Settling || (is_lead && purpose != GatherFor::Metering);
        let (cache, mut gather) =
            (&mut self.cache, Gather::new(graph, view, textures, purpose != GatherFor::Metering));
        let [seeding, gathering] = match purpose {
            GatherFor::Settling => SETTLING_ROUNDS,
            GatherFor::Readback => [0, LONE_ROUNDS],
            GatherFor::Picture | GatherFor::Metering => [0, 1],
        };
        for _ in 0..seeding {
            let mut claims = cache.update(graph, light, gather.ray_count(), true);
            gather.seed(graph, light, cache, &mut claims);
            cache.adopt(graph, claims, is_lead);
        }
        for index in 0..gathering {
            let number =
                if updates { cache.round } else { cache.round.wrapping_mul(gathering).wrapping_add(index) };
            let mut claims = match purpose {
                _ if updates => Some(cache.update(graph, light, gather.ray_count(), false)),
                GatherFor::Picture => Some(cache.open_claims(graph, gather.ray_count())),
                _ => None,
            };
            gather.add_round(
                graph,
                light,
                cache,
                claims.as_mut(),
                Round { number, is_last: index + 1 == gathering },
            );
            claims.into_iter().for_each(|claims| cache.adopt(graph, claims, is_lead));
        }
        let volume = view.state::<IndirectVolume>().render(
            graph,
            view,
            light,
            cache,
            &textures.depth,
            purpose == GatherFor::Settling,
        );
        let [light, lean] = gather.resolve(graph);
        IndirectImages { light, lean, volume, exposure: view.constants.exposure }
    }

    /// Returns the tickets for how many rays were traced.
    pub fn finish(self, graph: &mut RenderGraph, states: &TechniqueStates) -> Vec<Readback<u32>> {
        self.cache.finish(graph, &states.get()).into_counts()
    }
}

/// The next frame starts without any indirect light, in the cache and in some views.
pub fn forget<'a>(shared: &TechniqueStates, views: impl Iterator<Item = &'a TechniqueStates>) {
    shared.forget::<CacheState>();
    for view in views {
        view.forget::<GatherHistory>();
        view.forget::<IndirectVolume>();
    }
}
