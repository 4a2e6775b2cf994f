//! Grass: cards that compute places, tile by tile, into indirect draws.
//!
//! Cards are thin, so most of a forward shader's quads would be wasted on them. They go into a visibility buffer
//! instead, which is shaded once for each pixel. They write depth, which keeps the forward pass from under them.

use glam::{IVec2, UVec2, UVec3, Vec2, Vec3, Vec3Swizzles};

use super::surface::Surface;
use super::top_down::{TopDown, TopDownMap};
use crate::asset::Bounds;
use crate::gpu::{Depth, Format, Queue, RasterState, VertexStream, vk};
use crate::graph::{Buffer, Call, Draw, Faces, Image, Read, RenderGraph, Sampled, Task, Write};
use crate::passes::culling::DrawArguments;
use crate::passes::lighting::{LIGHT_FEATURES, Lighting, Lights};
use crate::passes::surfaces::POSITIONS;
use crate::passes::viewpoint::ViewConstants;
use crate::passes::{DEPTH_FORMAT, HDR_FORMAT, depth};
use crate::scene::terrain::{Area, Grass, LandRow, RuleRow, TILE_CARDS};
use crate::settings::GrassShading;
use crate::shader::{GpuType, PipelineKey, Program, gpu_struct};

/// The readback buffer whose sum is the number of cards.
pub const CARD_COUNTS: &str = "grass card counts";
/// Two million cards, in 64 MiB. Beyond that, the farthest tiles are left out.
const MAX_TILES: usize = 2048;
const VISIBILITY_FORMAT: Format = Format::R32G32_UINT;

gpu_struct! {
    /// Each word is a pair of floats or four halves, as `grass/card.glsl` has them.
    pub plain struct Card { words: [u64; 4] }
    const TILE_CARDS: u32 = TILE_CARDS;
    const TILE_EDGE: u32 = TILE_CARDS.isqrt();
}
gpu_struct! {
    pub plain struct GrassKind {
        rule: RuleRow,
        colors: [Vec3; 2],
        height_m: [f32; 2],
        width_m: f32,
        cell_m: f32,
        distance_m: f32,
        /// The first picture of the atlas in the low half, and their number in the high one.
        pictures: u32,
    }
}
gpu_struct! {
    pub plain struct GrassTile { first_cell: IVec2, kind: u32 }
}
gpu_struct! {
    pub struct PlaceParams {
        kinds: Read<GrassKind>,
        tiles: Read<GrassTile>,
        cards: Write<Card>,
        draws: Write<DrawArguments>,
        draw_count: Write<u32>,
        card_counts: Write<u32>,
        view: ViewConstants,
        land: LandRow,
        map: TopDownMap,
        forces: Sampled,
        has_forces: u32,
        first_index: u32,
        vertex_offset: i32,
    }
}
gpu_struct! {
    pub struct Cards { all: Read<Card>, atlas: u32, atlas_grid: UVec2, padding: u32 }
}
gpu_struct! {
    pub struct CardParams { cards: Cards, view: ViewConstants }
}
gpu_struct! {
    pub struct ShadeParams { cards: Cards, light: Lights, view: ViewConstants, visibility: Sampled, depth: Sampled }
}

static STREAMS: [VertexStream; 1] = [POSITIONS];

const fn state(color: Option<Format>, test: Depth) -> RasterState {
    RasterState { color, ..depth::state(&STREAMS, test, DEPTH_FORMAT) }
}

pub static PLACE: Program<PlaceParams> = Program::compute("grass/place", "grass/place.comp", [128, 1, 1]);
pub static VISIBILITY: Program<CardParams> =
    Program::raster("grass/visibility", "grass/card.vert", Some("grass/visibility.frag"), |_| {
        state(Some(VISIBILITY_FORMAT), Depth::Write)
    });
pub static DEPTH: Program<CardParams> =
    Program::raster("grass/depth", "grass/card.vert", Some("grass/depth.frag"), |_| {
        state(None, Depth::Write)
    });
pub static DEFERRED: Program<ShadeParams> =
    Program::raster("grass/deferred", "fullscreen.vert", Some("grass/deferred.frag"), |_| {
        RasterState::fullscreen(HDR_FORMAT)
    })
    .features(&LIGHT_FEATURES);
pub static FORWARD: Program<ShadeParams> =
    Program::raster("grass/forward", "grass/card.vert", Some("grass/forward.frag"), |_| {
        state(Some(HDR_FORMAT), Depth::Equal)
    })
    .features(&LIGHT_FEATURES);

/// The grass in view.
pub struct Meadow<'a> {
    surface: &'a Surface<'a>,
    tile_count: u32,
    cards: Buffer<Card>,
    draws: Buffer<DrawArguments>,
    draw_count: Buffer<u32>,
    visibility: Option<Image>,
}

impl<'a> Meadow<'a> {
    /// The CPU's work is for each tile of 1,024 cards.
    pub fn place(graph: &mut RenderGraph, surface: &'a Surface) -> Option<Self> {
        puffin::profile_function!();
        let (land, view) = (surface.land, surface.view);
        if surface.settings.grass == GrassShading::Off || !land.is_whole {
            return None;
        }
        let kinds: Vec<_> = land.grass().iter().map(|grass| kind(surface, grass)).collect();
        let tiles = tiles(surface, &kinds);
        let reach_m =
            kinds.iter().map(|kind| kind.distance_m).reduce(f32::max).filter(|_| !tiles.is_empty())?;
        let map = TopDown::new(graph, "grass heights", surface, reach_m, 512);
        let forces = map.forces(graph, surface);

        // Rounded up, so that a moving camera seldom needs new memory.
        let room = tiles.len().next_multiple_of(64);
        let (mut cards, mut draws) =
            (graph.buffer("grass cards", room * TILE_CARDS as usize), graph.buffer("grass draws", room));
        let (mut draw_count, mut card_counts) =
            (graph.buffer("grass draw count", 1), graph.readback(CARD_COUNTS, tiles.len()));
        let mut task = graph.task("place grass", Queue::Graphics);
        let params = PlaceParams {
            kinds: task.upload(&kinds),
            tiles: task.upload(&tiles),
            cards: task.write(&mut cards),
            draws: task.write(&mut draws),
            draw_count: task.write(&mut draw_count),
            card_counts: task.write(&mut card_counts),
            view: view.constants,
            land: land.row,
            map: map.bind(&mut task),
            forces: forces.as_ref().map(|forces| task.sample(forces)).unwrap_or_default(),
            has_forces: forces.is_some().into(),
            first_index: land.cards.1.first_index,
            vertex_offset: land.cards.1.vertex_offset,
        };
        task.dispatch(&PLACE, params, UVec3::new(1, tiles.len() as u32, 1));
        Some(Self { surface, tile_count: tiles.len() as u32, cards, draws, draw_count, visibility: None })
    }

    /// It must be the last to write depth, or the visibility buffer would show what is hidden.
    pub fn draw_depth(&mut self, graph: &mut RenderGraph, depth: &mut Image) {
        let deferred = self.surface.settings.grass == GrassShading::Deferred;
        self.visibility =
            deferred.then(|| graph.image("grass visibility", VISIBILITY_FORMAT, depth.desc.size));
        let mut task = graph.task(if deferred { "grass visibility" } else { "grass depth" }, Queue::Graphics);
        self.visibility.iter_mut().for_each(|image| task.color(image));
        task.depth(depth);
        let params = CardParams { cards: self.bind(&mut task), view: self.surface.view.constants };
        self.draw(&mut task, if deferred { &VISIBILITY } else { &DEPTH }.key(0), &params);
    }

    pub fn shade(&self, graph: &mut RenderGraph, light: Lighting, depth: &Image, color: &mut Image) {
        let mut task = graph
            .task(if self.visibility.is_some() { "grass shading" } else { "forward grass" }, Queue::Graphics);
        task.color(color);
        let features = light.shading.features(true);
        let (cards, light, view) = (self.bind(&mut task), light.bind(&mut task), self.surface.view.constants);
        let params =
            ShadeParams { cards, light, view, visibility: Sampled::default(), depth: Sampled::default() };
        if let Some(visibility) = &self.visibility {
            let params =
                ShadeParams { visibility: task.fetch(visibility), depth: task.fetch(depth), ..params };
            task.fullscreen(&DEFERRED, features, params);
        } else {
            task.depth_test(depth);
            self.draw(&mut task, FORWARD.key(features), &params);
        }
    }

    fn bind(&self, task: &mut Task) -> Cards {
        let (atlas, atlas_grid) = self.surface.land.atlas;
        Cards { all: task.read(&self.cards), atlas, atlas_grid, padding: 0 }
    }

    fn draw(&self, task: &mut Task, key: PipelineKey, params: &impl GpuType) {
        let draw = Draw {
            pipeline: task.pipeline(key),
            geometry: self.surface.land.cards.0,
            faces: Faces { cull: vk::CullModeFlags::NONE, mirrored: false },
            call: Call::Indirect { first: 0, most: self.tile_count, count_at: 0 },
        };
        task.draw_indirect(params, (&self.cards, &self.draws, &self.draw_count), vec![draw]);
    }
}

fn kind(surface: &Surface, grass: &Grass) -> GrassKind {
    let density = surface.settings.grass_density;
    let pictures = grass.pictures.clone().unwrap_or(0..=surface.land.atlas.1.element_product() - 1);
    GrassKind {
        rule: surface.land.rule_row(&grass.rule),
        colors: grass.colors,
        height_m: [*grass.height_m.start(), *grass.height_m.end()],
        width_m: grass.width_m / density.min(1.0).sqrt(),
        cell_m: (grass.per_m2 * density).sqrt().recip(),
        distance_m: grass.distance_m,
        pictures: *pictures.start() | (pictures.count() as u32) << 16,
    }
}

/// Those that are in view and may have cards, nearest first.
fn tiles(surface: &Surface, kinds: &[GrassKind]) -> Vec<GrassTile> {
    let (land, sight, mut found) = (surface.land, surface.view.sight(), Vec::new());
    for (kind, (grass, row)) in (0..).zip(land.grass().iter().zip(kinds)) {
        let (tile_m, card_m) = (row.cell_m * Card::TILE_EDGE as f32, 2.0 * row.height_m[1].max(row.width_m));
        // Squares of tiles, which are quartered for as long as they might hold any.
        let span = ((2.0 * row.distance_m / tile_m) as u32 + 2).next_power_of_two() as i32;
        let mut open = vec![(
            ((sight.eye.xz() - row.distance_m) / tile_m)
                .floor()
                .clamp(Vec2::splat(-1e7), Vec2::splat(1e7))
                .as_ivec2(),
            span,
        )];
        while let Some((first, span)) = open.pop() {
            let area = Area { low: first.as_vec2() * tile_m, high: (first + span).as_vec2() * tile_m };
            let relief = land.filtered_relief(area);
            let Bounds { min, max } = area.with_heights(relief);
            let bounds = Bounds { min: min - card_m, max: max + card_m };
            let distance = bounds.distance(sight.eye);
            if distance > row.distance_m
                || !area.meets(land.area())
                || !sight.sees(bounds)
                || !land.may_hold(&grass.rule, area, relief)
            {
                continue;
            }
            match span / 2 {
                0 => found.push((
                    distance.to_bits(),
                    GrassTile { first_cell: first * Card::TILE_EDGE as i32, kind },
                )),
                half => open.extend(
                    [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|corner| (first + corner * half, half)),
                ),
            }
        }
    }
    found.sort_by_key(|tile| tile.0);
    found.into_iter().take(MAX_TILES).map(|tile| tile.1).collect()
}
