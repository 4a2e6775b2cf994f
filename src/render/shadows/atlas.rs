//! Draws the shadows of local lights to the tiles of an atlas.
//!
//! One atlas keeps the static casters. Where something moves, a tile is copied from that to a second, and only the dynamic casters are
//! drawn over it.

use glam::UVec2;

use super::atlas_plan::AtlasPlan;
use super::casters::{self, DYNAMIC, LAMP};
use super::lamp::{Face, Lamp};
use super::tiles::Tile;
use crate::gpu::{ImageDesc, Queue};
use crate::gpu_scene::InstanceRow;
use crate::graph::{Cached, Image, Persistent, RenderGraph};
use crate::render::common::{DrawContext, Frustum, LampRow, ShadowAtlas, Viewpoint};
use crate::settings::Settings;

/// The terrain's patches are chosen as for a picture this many times as large as a full tile, to match whichever the camera has.
const TERRAIN_DETAIL: u32 = 8;
/// A level of detail may be wrong by this many texels at most, which the lift along the normal hides.
const LOD_ERROR_TEXELS: f32 = 0.5;
/// Each face's draw list has room for every instance, and those of one render pass cannot share memory.
const MAX_LISTED_INSTANCES: usize = 1 << 17;

/// Owns the atlas of static casters, and its copy with the dynamic ones drawn over them.
#[derive(Default)]
pub struct AtlasCache {
    statics: Persistent<Image>,
    live: Persistent<Image>,
}

impl AtlasCache {
    /// Whether it still has what earlier frames drew.
    pub fn holds(&self, graph: &RenderGraph, settings: &Settings) -> bool {
        graph.holds(&self.statics, version(settings))
    }

    /// `None` if no local light has a tile.
    pub fn draw(
        &self,
        graph: &mut RenderGraph,
        context: &DrawContext,
        plan: &AtlasPlan,
    ) -> Option<ShadowAtlas> {
        let settings = context.settings;
        graph.prewarm(settings.local_lights_cast().then(|| casters::RESTORE.key(LAMP)));
        let desc = plan.has_tiles().then(|| ImageDesc::layered(LAMP.format(), plan.tiles.size(), 1))?;
        let pass = |kinds| AtlasPass { context, plan, kinds };
        let redrawn = |face: &Face| Vec::from_iter(face.tile.filter(|_| face.draws_static));
        let mut image;
        if settings.shadow_cache {
            image = graph.persistent(&self.statics, "static local shadows", desc, version(settings)).resource;
            pass(InstanceRow::STATIC).draw(graph, &mut image, None, redrawn);
        } else {
            image = graph.image_of("local shadows", desc);
            pass(InstanceRow::STATIC | DYNAMIC).draw(graph, &mut image, None, redrawn);
        }
        if settings.shadow_cache && plan.has_dynamic {
            let Cached { resource: mut live, filled } =
                graph.persistent(&self.live, "local shadows", desc, version(settings));
            let changes = |face: &Face| !filled || face.draws_static || face.draws_dynamic;
            pass(DYNAMIC).draw(graph, &mut live, Some(&image), |face| {
                face.tiles().filter(|_| changes(face)).collect()
            });
            image = live;
        }

        let mut lamps = graph.buffer::<LampRow>("shadow atlas rows", plan.lamps.len());
        let rows = Vec::from_iter(plan.lamps.iter().map(|lamp| lamp.row(&plan.tiles)));
        graph.task("shadow atlas rows", Queue::Graphics).fill(&mut lamps, &rows);
        let (full_edge, least_edge) =
            (plan.tiles.full_edge, plan.tiles.full_edge >> plan.tiles.coarsest_level());
        Some(ShadowAtlas { image, lamps, full_edge, least_edge })
    }
}

fn version(settings: &Settings) -> u64 {
    settings.lod_tolerance_px().min(LOD_ERROR_TEXELS).to_bits().into()
}

#[derive(Clone, Copy)]
struct AtlasPass<'a> {
    context: &'a DrawContext<'a>,
    plan: &'a AtlasPlan,
    kinds: u32,
}

impl AtlasPass<'_> {
    /// Draws some tiles of each face afresh, over a copy of `under`, in as few render passes as memory allows.
    fn draw(
        &self,
        graph: &mut RenderGraph,
        atlas: &mut Image,
        under: Option<&Image>,
        tiles_of: impl Fn(&Face) -> Vec<Tile>,
    ) {
        let lamps =
            self.plan.lamps.iter().filter(|it| it.faces.iter().any(|face| !tiles_of(face).is_empty()));
        let per_pass = MAX_LISTED_INSTANCES / (6 * self.context.scene.instances.rows.len().max(1));
        for lamps in Vec::from_iter(lamps).chunks(per_pass.max(1)) {
            self.draw_lamps(graph, atlas, under, lamps, &tiles_of);
        }
    }

    fn draw_lamps(
        &self,
        graph: &mut RenderGraph,
        atlas: &mut Image,
        under: Option<&Image>,
        lamps: &[&Lamp],
        tiles_of: impl Fn(&Face) -> Vec<Tile>,
    ) {
        let (Self { context, plan, kinds }, has_static) = (*self, self.kinds & InstanceRow::STATIC != 0);
        let mut jobs = Vec::new();
        for lamp in lamps {
            let faces = lamp.faces.iter().enumerate();
            let tiles = faces
                .flat_map(|(index, face)| tiles_of(face).into_iter().map(move |tile| (index, face, tile)));
            let tiles = Vec::from_iter(tiles.map(|(index, face, tile)| {
                let frustum = self.frustum(lamp, index, plan.tiles.edge(tile));
                (
                    tile,
                    frustum,
                    (has_static || face.has_dynamic)
                        .then(|| context.casters(graph, frustum, kinds))
                        .flatten(),
                )
            }));
            let (camera, edge) =
                (lamp.projection.camera(0, plan.tiles.full_edge), plan.tiles.full_edge * TERRAIN_DETAIL);
            let terrain = context.terrain.filter(|_| has_static);
            jobs.push((
                tiles,
                terrain.map(|it| it.seen_from(&Viewpoint::new(camera, UVec2::splat(edge), 1.0, 1.0))),
            ));
        }

        let mut task =
            graph.task(if has_static { "local shadow" } else { "dynamic local shadow" }, Queue::Graphics);
        task.depth(atlas);
        for (tiles, terrain) in jobs {
            for (tile, frustum, list) in tiles {
                task.tile(plan.tiles.corner(tile), UVec2::splat(plan.tiles.edge(tile)), true);
                under.iter().for_each(|under| casters::restore(&mut task, under, 0, LAMP));
                casters::draw(&mut task, context, &frustum, list.as_ref(), LAMP);
                terrain.iter().for_each(|terrain| _ = terrain.draw_depth(&mut task, &frustum, LAMP.format()));
            }
        }
    }

    fn frustum(&self, lamp: &Lamp, face: usize, edge: u32) -> Frustum {
        let view = Viewpoint::new(lamp.projection.camera(face, edge), UVec2::splat(edge), 1.0, 1.0);
        let settings = self.context.settings;
        Frustum {
            lod_tolerance: view.pixel_m() * settings.lod_tolerance_px().min(LOD_ERROR_TEXELS),
            is_for_lamp: 1,
            ..Frustum::of(&view, settings)
        }
    }
}
