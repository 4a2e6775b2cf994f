//! Grass cards, which compute places tile by tile into indirect draws.

use glam::{IVec2, UVec2, UVec3, Vec2, Vec3, Vec3Swizzles};

use super::mesh::TerrainView;
use super::top_down::{TopDown, TopDownMap};
use crate::asset::Bounds;
use crate::gpu::{Queue, vk};
use crate::gpu_scene::WindConstants;
use crate::gpu_scene::terrain::TerrainRow;
use crate::graph::{Buffer, Call, Draw, Faces, Image, Persistent, Read, RenderGraph, Sampled, Task, Write};
use crate::render::common::{DrawArguments, Influence, InfluenceMap, ViewConstants, When};
use crate::shader::{GpuType, PipelineKey, Program, gpu_struct};
use crate::world::terrain::{Area, Grass, RuleRow, TILE_CARDS};

/// Two million cards, in 64 MiB. Beyond that, the farthest tiles are left out.
const MAX_TILES: usize = 2048;

gpu_struct! {
    /// Each word is a pair of floats or four halves, as `terrain/grass/card.glsl` has them.
    pub plain struct Card { words: [u64; 4] }
    const TILE_CARDS: u32 = TILE_CARDS;
    const TILE_SIZE: u32 = TILE_CARDS.isqrt();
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
        heightfield: TerrainRow,
        map: TopDownMap,
        forces: Sampled,
        wind_constants: WindConstants,
        influence: InfluenceMap,
        has_forces: u32,
        first_index: u32,
        vertex_offset: i32,
    }
}
gpu_struct! {
    pub struct Cards { all: Read<Card>, atlas: u32, atlas_grid: UVec2, padding: u32 }
}

pub static PLACE: Program<PlaceParams> =
    Program::compute("grass/place", "terrain/grass/place.comp", [128, 1, 1]);

/// Where grass grows in a view. The CPU's work is for each tile of 1,024 cards.
pub(super) struct GrassTiles<'a> {
    pub surface: &'a TerrainView<'a>,
    pub map: TopDown,
    pub kinds: Vec<GrassKind>,
    /// Nearest first.
    pub tiles: Vec<GrassTile>,
}

/// The cards of some tiles. The same tiles always get the same cards in the same order, however they are bent.
pub(super) struct PlacedCards {
    tile_count: u32,
    pub cards: Buffer<Card>,
    draws: Buffer<DrawArguments>,
    draw_count: Buffer<u32>,
}

impl<'a> GrassTiles<'a> {
    pub fn new(
        graph: &mut RenderGraph,
        heights: &Persistent<Image>,
        surface: &'a TerrainView,
    ) -> Option<Self> {
        let kinds: Vec<_> = surface.heightfield.grass().iter().map(|grass| kind(surface, grass)).collect();
        let tiles = tiles(surface, &kinds);
        let reach_m =
            kinds.iter().map(|kind| kind.distance_m).reduce(f32::max).filter(|_| !tiles.is_empty())?;
        Some(Self {
            surface,
            map: TopDown::new(graph, heights, "grass heights", surface, reach_m, 512),
            kinds,
            tiles,
        })
    }

    pub fn area_of(&self, tile: &GrassTile) -> Area {
        let cell_m = self.kinds[tile.kind as usize].cell_m;
        let [low, high] =
            [0, Card::TILE_SIZE as i32].map(|cells| (tile.first_cell + cells).as_vec2() * cell_m);
        Area { low, high }
    }

    /// `card_counts` gets the number in each tile.
    pub fn place(
        &self,
        graph: &mut RenderGraph,
        name: &'static str,
        tiles: &[GrassTile],
        (forces, when): (Option<&Image>, When),
        mut card_counts: Buffer<u32>,
    ) -> PlacedCards {
        let TerrainView { heightfield, view, .. } = *self.surface;
        // Rounded up, so that a moving camera seldom needs new memory.
        let room = tiles.len().next_multiple_of(64);
        let (mut cards, mut draws) =
            (graph.buffer("grass cards", room * TILE_CARDS as usize), graph.buffer("grass draws", room));
        let mut draw_count = graph.buffer("grass draw count", 1);
        let mut task = graph.task(name, Queue::Graphics);
        let params = PlaceParams {
            kinds: task.upload(&self.kinds),
            tiles: task.upload(tiles),
            cards: task.write(&mut cards),
            draws: task.write(&mut draws),
            draw_count: task.write(&mut draw_count),
            card_counts: task.write(&mut card_counts),
            view: view.constants,
            heightfield: heightfield.row,
            map: self.map.bind(&mut task),
            forces: forces.map(|forces| task.sample(forces)).unwrap_or_default(),
            wind_constants: self.surface.winds[when as usize],
            influence: Influence::bind(self.surface.influence.as_ref(), when, |it| task.sample(it)),
            has_forces: forces.is_some().into(),
            first_index: heightfield.cards.1.first_index,
            vertex_offset: heightfield.cards.1.vertex_offset,
        };
        task.dispatch(&PLACE, params, UVec3::new(1, tiles.len() as u32, 1));
        PlacedCards { tile_count: tiles.len() as u32, cards, draws, draw_count }
    }

    pub fn bind(&self, task: &mut Task, placed: &PlacedCards) -> Cards {
        let (atlas, atlas_grid) = self.surface.heightfield.atlas;
        Cards { all: task.read(&placed.cards), atlas, atlas_grid, padding: 0 }
    }

    pub fn draw(&self, task: &mut Task, placed: &PlacedCards, key: PipelineKey, params: &impl GpuType) {
        let key = task.clipped(key);
        let draw = Draw {
            pipeline: task.pipeline(key),
            geometry: self.surface.heightfield.cards.0,
            faces: Faces { cull: vk::CullModeFlags::NONE, mirrored: false },
            call: Call::Indirect { first: 0, maximum: placed.tile_count, count_at: 0 },
        };
        task.draw_indirect(params, (&placed.cards, &placed.draws, &placed.draw_count), vec![draw]);
    }
}

fn kind(surface: &TerrainView, grass: &Grass) -> GrassKind {
    let density = surface.settings.grass_density;
    let pictures = grass.pictures.clone().unwrap_or(0..=surface.heightfield.atlas.1.element_product() - 1);
    GrassKind {
        rule: surface.heightfield.rule_row(&grass.rule),
        colors: grass.colors,
        height_m: [*grass.height_m.start(), *grass.height_m.end()],
        width_m: grass.width_m / density.min(1.0).sqrt(),
        cell_m: (grass.per_m2 * density).sqrt().recip(),
        distance_m: grass.distance_m,
        pictures: *pictures.start() | (pictures.count() as u32) << 16,
    }
}

/// Those that are in view and may have cards, nearest first.
fn tiles(surface: &TerrainView, kinds: &[GrassKind]) -> Vec<GrassTile> {
    let (heightfield, sight, mut found) = (surface.heightfield, surface.view.sight(), Vec::new());
    for (kind, (grass, row)) in (0..).zip(heightfield.grass().iter().zip(kinds)) {
        let (tile_m, card_m) = (row.cell_m * Card::TILE_SIZE as f32, 2.0 * row.height_m[1].max(row.width_m));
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
            let relief = heightfield.filtered_relief(area);
            let Bounds { min, max } = area.with_heights(relief);
            let bounds = Bounds { min: min - card_m, max: max + card_m };
            let distance = bounds.distance(sight.eye);
            if distance > row.distance_m
                || !area.meets(heightfield.area())
                || !sight.sees(bounds)
                || !heightfield.may_hold(&grass.rule, area, relief)
            {
                continue;
            }
            match span / 2 {
                0 => found.push((
                    distance.to_bits(),
                    GrassTile { first_cell: first * Card::TILE_SIZE as i32, kind },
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
