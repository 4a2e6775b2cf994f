//! Drawing grass.
//!
//! Cards are thin, so most of a forward shader's quads would be wasted on them. They go into a visibility buffer
//! instead, which is shaded once for each pixel. They write depth, which keeps the forward pass from under them.

use glam::{Vec2, Vec3};

use super::cards::{Card, Cards, GrassTiles, PlacedCards};
use super::mesh::TerrainView;
use crate::asset::{Material, Ramp};
use crate::gpu::{Depth, Format, Queue, RasterState, VertexStream};
use crate::gpu_scene::{Features, MaterialRow, Traits};
use crate::graph::{Image, Persistent, Read, Readback, RenderGraph, Sampled};
use crate::render::common::mesh_draws::POSITIONS;
use crate::render::common::standard_material::LentKey;
use crate::render::common::{
    DEPTH_FORMAT, HDR_FORMAT, Lighting, Lights, Reprojection, SceneTextures, ShadingKey, VELOCITY_FORMAT,
    ViewConstants, ViewContext, When, depth_state,
};
use crate::settings::GrassShading;
use crate::shader::{Program, gpu_struct, permutation};

const VISIBILITY_FORMAT: Format = Format::R32G32_UINT;

gpu_struct! {
    pub struct CardParams { cards: Cards, view: ViewConstants }
}
gpu_struct! {
    /// The material of one kind.
    pub plain struct Blade { tint: Vec3, metallic: f32, roughness: f32, traits: Traits, ramp: [Vec3; Ramp::STEPS], lender: u32 }
    const GRASS_ROUGHNESS: f32 = 0.9;
}
gpu_struct! {
    pub struct ShadeParams { cards: Cards, blades: Read<Blade>, light: Lights, view: ViewConstants, visibility: Sampled, depth: Sampled }
}

gpu_struct! {
    pub struct MotionParams { cards: Cards, earlier: Read<Card>, view: ViewConstants, past: Reprojection }
}

static STREAMS: [VertexStream; 1] = [POSITIONS];

const fn state(color: Option<Format>, test: Depth) -> RasterState {
    RasterState { color, ..depth_state(&STREAMS, test, DEPTH_FORMAT) }
}

permutation! {
    pub struct GrassKey { shading: ShadingKey, extras: bool, lobes: LentKey }
}

pub static VISIBILITY: Program<CardParams> = Program::raster(
    "grass/visibility",
    "terrain/grass/card.vert",
    Some("terrain/grass/visibility.frag"),
    |_| state(Some(VISIBILITY_FORMAT), Depth::Write),
);
pub static DEPTH: Program<CardParams> =
    Program::raster("grass/depth", "terrain/grass/card.vert", Some("terrain/grass/depth.frag"), |_| {
        state(None, Depth::Write)
    });
pub static DEFERRED: Program<ShadeParams, GrassKey> =
    Program::raster("grass/deferred", "common/fullscreen.vert", Some("terrain/grass/deferred.frag"), |_| {
        RasterState::fullscreen(HDR_FORMAT)
    });
pub static FORWARD: Program<ShadeParams, GrassKey> =
    Program::raster("grass/forward", "terrain/grass/card.vert", Some("terrain/grass/forward.frag"), |_| {
        state(Some(HDR_FORMAT), Depth::Equal)
    });
pub static MOTION: Program<MotionParams> =
    Program::raster("grass/motion", "terrain/grass/motion.vert", Some("terrain/grass/motion.frag"), |_| {
        state(Some(VELOCITY_FORMAT), Depth::Equal)
    });

impl Blade {
    fn of(material: Option<&Material>, lender: Option<u32>) -> Self {
        let plain = Material::new(Vec3::ONE).roughness(Self::GRASS_ROUGHNESS);
        let it = material.unwrap_or(&plain);
        let [metallic, roughness] = [it.metallic, it.roughness].map(|fraction| fraction.clamp(0.0, 1.0));
        Self {
            tint: it.base_color.truncate().clamp(Vec3::ZERO, Vec3::ONE),
            metallic,
            roughness,
            traits: Traits::of(it),
            lender: lender.unwrap_or(MaterialRow::NO_MAP),
            ramp: it.style.tints.as_ref().map(|it| *it.0.0).unwrap_or_default(),
        }
    }
}

#[derive(Default)]
struct GrassHeights(Persistent<Image>);

/// The grass in view.
pub struct GrassPass<'a> {
    grass_tiles: GrassTiles<'a>,
    forces: Option<Image>,
    placed: PlacedCards,
    visibility: Option<Image>,
    /// For each tile.
    pub card_counts: Readback<u32>,
}

impl<'a> GrassPass<'a> {
    pub fn place(graph: &mut RenderGraph, view: &ViewContext, surface: &'a TerrainView) -> Option<Self> {
        puffin::profile_function!();
        graph.prewarm(view.settings.needs_motion().then(|| MOTION.base()));
        if surface.settings.grass == GrassShading::Off || !surface.heightfield.is_whole {
            return None;
        }
        let grass_tiles = GrassTiles::new(graph, &view.state::<GrassHeights>().0, surface)?;
        let (forces, (counts, readback)) = (
            grass_tiles.map.forces(graph, surface.terrain.forces.values()),
            graph.readback("grass card counts", grass_tiles.tiles.len()),
        );
        let placed =
            grass_tiles.place(graph, "place grass", &grass_tiles.tiles, (forces.as_ref(), When::Now), counts);
        Some(Self { grass_tiles, forces, placed, visibility: None, card_counts: readback })
    }

    /// It must be the last to write depth, or the visibility buffer would show what is hidden.
    pub fn draw_depth(&mut self, graph: &mut RenderGraph, depth: &mut Image) {
        let Self { grass_tiles, placed, visibility, .. } = self;
        let deferred = grass_tiles.surface.settings.grass == GrassShading::Deferred;
        *visibility = deferred.then(|| graph.image("grass visibility", VISIBILITY_FORMAT, depth.desc.size));
        let mut task = graph.task(if deferred { "grass visibility" } else { "grass depth" }, Queue::Graphics);
        visibility.iter_mut().for_each(|image| task.color(image));
        task.depth(depth);
        let params = CardParams {
            cards: grass_tiles.bind(&mut task, placed),
            view: grass_tiles.surface.view.constants,
        };
        grass_tiles.draw(&mut task, placed, if deferred { &VISIBILITY } else { &DEPTH }.base(), &params);
    }

    pub fn shade(
        &self,
        graph: &mut RenderGraph,
        light: Lighting,
        SceneTextures { color, depth, .. }: &mut SceneTextures,
    ) {
        let Self { grass_tiles, placed, .. } = self;
        let mut task = graph
            .task(if self.visibility.is_some() { "grass shading" } else { "forward grass" }, Queue::Graphics);
        task.color(color);
        let kinds = grass_tiles.surface.heightfield.grass().iter().map(|grass| grass.material.as_deref());
        let own =
            kinds.clone().flatten().map(|it| Features::of(it) & Features::OF_DECALS).reduce(Features::union);
        let (scene, disabled) = (light.scene, Features::disabled_by(light.shading.settings));
        let features = own.unwrap_or_default().of_ground(scene.shown.decals, disabled);
        let key = GrassKey {
            shading: light.shading.key(features),
            extras: own.is_some(),
            lobes: LentKey::new(features),
        };
        let lenders = scene.terrain.grass_materials().iter().map(|material| {
            material
                .map(|it| scene.materials.get(it))
                .filter(|it| it.features.intersects(Features::LENDABLE))
                .map(|it| it.row)
        });
        let blades = task.upload(&Vec::from_iter(
            kinds.zip(lenders).map(|(material, lender)| Blade::of(material, lender)),
        ));
        let (cards, light, view) =
            (grass_tiles.bind(&mut task, placed), light.bind(&mut task), grass_tiles.surface.view.constants);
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
            grass_tiles.draw(&mut task, placed, FORWARD.key(key), &params);
        }
    }

    /// Places the tiles that may have moved as they were, and unless those are all also as they are, and draws the difference.
    pub fn add_velocity(
        &self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        depth: &Image,
        velocity: &mut Image,
    ) {
        let (grass_tiles, terrain) = (&self.grass_tiles, self.grass_tiles.surface.terrain);
        let Some(before) = view.velocity_origin() else { return };
        let stirred = Vec::from_iter(terrain.stirred());
        let [now, then] = grass_tiles.surface.winds;
        let all_move =
            now.clock != then.clock && (now.wind != Vec2::ZERO || grass_tiles.surface.influence.is_some());
        let tiles = grass_tiles
            .tiles
            .iter()
            .filter(|tile| all_move || stirred.iter().any(|area| area.meets(grass_tiles.area_of(tile))));
        let tiles = Vec::from_iter(tiles.copied());
        if tiles.is_empty() {
            return;
        }
        let earlier_forces =
            terrain.earlier_forces.as_ref().map(|all| grass_tiles.map.forces(graph, all.values()));
        let mut place = |forces: &Option<Image>, when| {
            let counts = graph.buffer("moved card counts", tiles.len());
            grass_tiles.place(graph, "place moved grass", &tiles, (forces.as_ref(), when), counts)
        };
        let earlier = place(earlier_forces.as_ref().unwrap_or(&self.forces), When::Before);
        let some = (tiles.len() < grass_tiles.tiles.len()).then(|| place(&self.forces, When::Now));
        let now = some.as_ref().unwrap_or(&self.placed);
        let mut task = graph.task("grass velocity", Queue::Graphics);
        task.color(velocity);
        task.depth_test(depth);
        let params = MotionParams {
            cards: grass_tiles.bind(&mut task, now),
            earlier: task.read(&earlier.cards),
            view: view.constants,
            past: Reprojection::new([view, before]),
        };
        grass_tiles.draw(&mut task, now, MOTION.base(), &params);
    }
}
