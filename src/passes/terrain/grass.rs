//! Drawing grass.
//!
//! Cards are thin, so most of a forward shader's quads would be wasted on them. They go into a visibility buffer
//! instead, which is shaded once for each pixel. They write depth, which keeps the forward pass from under them.

use glam::{Vec2, Vec3};

use super::cards::{Card, Cards, Placed, Plot};
use super::surface::Surface;
use crate::asset::{Material, Ramp};
use crate::gpu::{Depth, Format, Queue, RasterState, VertexStream};
use crate::graph::{Image, Persistent, Read, Readback, RenderGraph, Sampled};
use crate::passes::lighting::{Lighting, Lights, ShadingKey};
use crate::passes::motion::{self, Past};
use crate::passes::surfaces::POSITIONS;
use crate::passes::sway::When;
use crate::passes::viewpoint::ViewConstants;
use crate::passes::{DEPTH_FORMAT, HDR_FORMAT, Viewpoint, depth};
use crate::scene::{Features, Traits};
use crate::settings::GrassShading;
use crate::shader::{Program, gpu_struct, permutation};

const VISIBILITY_FORMAT: Format = Format::R32G32_UINT;

gpu_struct! {
    pub struct CardParams { cards: Cards, view: ViewConstants }
}
gpu_struct! {
    /// The material of one kind.
    pub plain struct Blade { tint: Vec3, metallic: f32, roughness: f32, traits: Traits, ramp: [Vec3; Ramp::STEPS] }
    const GRASS_ROUGHNESS: f32 = 0.9;
}
gpu_struct! {
    pub struct ShadeParams { cards: Cards, blades: Read<Blade>, light: Lights, view: ViewConstants, visibility: Sampled, depth: Sampled }
}

gpu_struct! {
    pub struct MotionParams { cards: Cards, earlier: Read<Card>, view: ViewConstants, past: Past }
}

static STREAMS: [VertexStream; 1] = [POSITIONS];

const fn state(color: Option<Format>, test: Depth) -> RasterState {
    RasterState { color, ..depth::state(&STREAMS, test, DEPTH_FORMAT) }
}

permutation! {
    pub struct GrassKey { shading: ShadingKey, extras: bool }
}

pub static VISIBILITY: Program<CardParams> =
    Program::raster("grass/visibility", "grass/card.vert", Some("grass/visibility.frag"), |_| {
        state(Some(VISIBILITY_FORMAT), Depth::Write)
    });
pub static DEPTH: Program<CardParams> =
    Program::raster("grass/depth", "grass/card.vert", Some("grass/depth.frag"), |_| {
        state(None, Depth::Write)
    });
pub static DEFERRED: Program<ShadeParams, GrassKey> =
    Program::raster("grass/deferred", "fullscreen.vert", Some("grass/deferred.frag"), |_| {
        RasterState::fullscreen(HDR_FORMAT)
    });
pub static FORWARD: Program<ShadeParams, GrassKey> =
    Program::raster("grass/forward", "grass/card.vert", Some("grass/forward.frag"), |_| {
        state(Some(HDR_FORMAT), Depth::Equal)
    });
pub static MOTION: Program<MotionParams> =
    Program::raster("grass/motion", "grass/motion.vert", Some("grass/motion.frag"), |_| {
        state(Some(motion::FORMAT), Depth::Equal)
    });

impl Blade {
    fn of(material: Option<&Material>) -> Self {
        let plain = Material::new(Vec3::ONE).roughness(Self::GRASS_ROUGHNESS);
        let it = material.unwrap_or(&plain);
        let [metallic, roughness] = [it.metallic, it.roughness].map(|share| share.clamp(0.0, 1.0));
        Self {
            tint: it.base_color.truncate().clamp(Vec3::ZERO, Vec3::ONE),
            metallic,
            roughness,
            traits: Traits::of(it),
            ramp: it.style.tints.as_ref().map(|it| *it.0.0).unwrap_or_default(),
        }
    }
}

/// The grass in view.
pub struct Meadow<'a> {
    plot: Plot<'a>,
    forces: Option<Image>,
    placed: Placed,
    visibility: Option<Image>,
}

impl<'a> Meadow<'a> {
    /// Also returns the number of cards in each tile.
    pub fn place(
        graph: &mut RenderGraph,
        heights: &Persistent<Image>,
        surface: &'a Surface,
    ) -> Option<(Self, Readback<u32>)> {
        puffin::profile_function!();
        if surface.settings.grass == GrassShading::Off || !surface.land.is_whole {
            return None;
        }
        let plot = Plot::new(graph, heights, surface)?;
        let (forces, (counts, readback)) = (
            plot.map.forces(graph, surface.ground.forces.values()),
            graph.readback("grass card counts", plot.tiles.len()),
        );
        let placed = plot.place(graph, "place grass", &plot.tiles, (forces.as_ref(), When::Now), counts);
        Some((Self { plot, forces, placed, visibility: None }, readback))
    }

    /// It must be the last to write depth, or the visibility buffer would show what is hidden.
    pub fn draw_depth(&mut self, graph: &mut RenderGraph, depth: &mut Image) {
        let Self { plot, placed, visibility, .. } = self;
        let deferred = plot.surface.settings.grass == GrassShading::Deferred;
        *visibility = deferred.then(|| graph.image("grass visibility", VISIBILITY_FORMAT, depth.desc.size));
        let mut task = graph.task(if deferred { "grass visibility" } else { "grass depth" }, Queue::Graphics);
        visibility.iter_mut().for_each(|image| task.color(image));
        task.depth(depth);
        let params = CardParams { cards: plot.bind(&mut task, placed), view: plot.surface.view.constants };
        plot.draw(&mut task, placed, if deferred { &VISIBILITY } else { &DEPTH }.base(), &params);
    }

    pub fn shade(&self, graph: &mut RenderGraph, light: Lighting, depth: &Image, color: &mut Image) {
        let Self { plot, placed, .. } = self;
        let mut task = graph
            .task(if self.visibility.is_some() { "grass shading" } else { "forward grass" }, Queue::Graphics);
        task.color(color);
        let kinds = plot.surface.land.grass().iter().map(|grass| grass.material.as_deref());
        let own = kinds
            .clone()
            .flatten()
            .map(|it| Features::of(it) & (Features::WET | Features::SOFT))
            .reduce(Features::union);
        let key = GrassKey { shading: light.shading.key(own.unwrap_or_default()), extras: own.is_some() };
        let blades = task.upload(&Vec::from_iter(kinds.map(Blade::of)));
        let (cards, light, view) =
            (plot.bind(&mut task, placed), light.bind(&mut task), plot.surface.view.constants);
        let params = ShadeParams {
            cards,
            blades,
            light,
            view,
            visibility: Sampled::default(),
            depth: Sampled::default(),
        };
        if let Some(visibility) = &self.visibility {
            let params =
                ShadeParams { visibility: task.fetch(visibility), depth: task.fetch(depth), ..params };
            task.fullscreen(DEFERRED.with(key), params);
        } else {
            task.depth_test(depth);
            plot.draw(&mut task, placed, FORWARD.key(key), &params);
        }
    }

    /// Places the tiles that may have moved as they were, and unless those are all also as they are, and draws the difference.
    pub fn draw_motion(
        &self,
        graph: &mut RenderGraph,
        before: &Viewpoint,
        depth: &Image,
        motion: &mut Image,
    ) {
        let (plot, &Surface { ground, view, .. }) = (&self.plot, self.plot.surface);
        let stirred = Vec::from_iter(ground.stirred());
        let [now, then] = plot.surface.breezes;
        let all_move =
            now.clock != then.clock && (now.wind != Vec2::ZERO || plot.surface.influence.is_some());
        let tiles = plot
            .tiles
            .iter()
            .filter(|tile| all_move || stirred.iter().any(|area| area.meets(plot.area_of(tile))));
        let tiles = Vec::from_iter(tiles.copied());
        if tiles.is_empty() {
            return;
        }
        let earlier_forces = ground.earlier_forces.as_ref().map(|all| plot.map.forces(graph, all.values()));
        let mut place = |forces: &Option<Image>, when| {
            let counts = graph.buffer("stirred card counts", tiles.len());
            plot.place(graph, "place stirred grass", &tiles, (forces.as_ref(), when), counts)
        };
        let earlier = place(earlier_forces.as_ref().unwrap_or(&self.forces), When::Before);
        let some = (tiles.len() < plot.tiles.len()).then(|| place(&self.forces, When::Now));
        let now = some.as_ref().unwrap_or(&self.placed);
        let mut task = graph.task("motion of grass", Queue::Graphics);
        task.color(motion);
        task.depth_test(depth);
        let params = MotionParams {
            cards: plot.bind(&mut task, now),
            earlier: task.read(&earlier.cards),
            view: view.constants,
            past: Past::new([view, before]),
        };
        plot.draw(&mut task, now, MOTION.base(), &params);
    }
}
