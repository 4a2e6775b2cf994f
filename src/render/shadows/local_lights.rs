//! The shadows of local lights, in tiles of an atlas.
//!
//! One atlas keeps the casters that stand still. Where something moves, a tile is copied from that to a second, and only the dynamic instances
//! are drawn over it.

use glam::UVec2;

use super::atlas_slots::{ShadowSlot, ShadowSlots};
use crate::asset::Camera;
use crate::gpu::{ImageDesc, Queue};
use crate::gpu_scene::{Features, InstanceRow};
use crate::graph::{Cached, Image, Persistent, RenderGraph};
use crate::render::common::{DEPTH_FORMAT, DrawContext, Frustum, ShadowAtlas, Viewpoint, depth};

/// Clutter is placed around the camera, so no cached map could hold it.
const DYNAMIC: u32 = InstanceRow::MOVING | InstanceRow::CHARACTER | InstanceRow::SWAYING;
/// The terrain's patches are chosen as for a picture this many times as large, to match whichever the camera has.
const TERRAIN_DETAIL: u32 = 8;

/// Owns the atlas of static casters, and its copy with the dynamic ones drawn over them.
#[derive(Default)]
pub struct AtlasCache {
    static_atlas: Persistent<Image>,
    live: Persistent<Image>,
}

impl ShadowAtlas {
    /// `None` if no local light has a tile.
    pub fn draw(
        graph: &mut RenderGraph,
        cache: &AtlasCache,
        context: &DrawContext,
        plan: &ShadowSlots,
    ) -> Option<Self> {
        graph.prewarm(context.settings.local_lights_cast().then(|| depth::COPY.base()));
        let extent = context.settings.shadow_tile_size;
        let desc = (!plan.slots.is_empty()).then(|| ImageDesc::new(DEPTH_FORMAT, plan.tiles * extent))?;
        let all = |slot: &ShadowSlot| (1 << slot.faces.len()) - 1;
        if !context.settings.shadow_cache {
            let mut atlas = Self { image: graph.image_of("local shadows", desc), extent };
            for slot in &plan.slots {
                atlas.draw_tiles(graph, context, (slot, all(slot)), InstanceRow::STATIC | DYNAMIC, None);
            }
            return Some(atlas);
        }

        let version = u64::from(context.settings.lod_tolerance_px().to_bits());
        let Cached { resource: image, filled } =
            graph.persistent(&cache.static_atlas, "static local shadows", desc, version);
        let (mut static_atlas, is_stale) =
            (Self { image, extent }, |slot: &ShadowSlot| !filled || !slot.is_drawn);
        for slot in plan.slots.iter().filter(|slot| is_stale(slot)) {
            static_atlas.draw_tiles(graph, context, (slot, all(slot)), InstanceRow::STATIC, None);
        }
        if !plan.has_dynamic {
            return Some(static_atlas);
        }
        let Cached { resource: image, filled } =
            graph.persistent(&cache.live, "local shadows", desc, version);
        let mut live = Self { image, extent };
        for slot in &plan.slots {
            let faces = if !filled || is_stale(slot) { all(slot) } else { slot.dynamic | slot.last_dynamic };
            live.draw_tiles(graph, context, (slot, faces), DYNAMIC, Some(&static_atlas.image));
        }
        Some(live)
    }

    /// Draws some kinds of caster to those of a local light's tiles that have their bits in `faces`, over a copy of `under`.
    fn draw_tiles(
        &mut self,
        graph: &mut RenderGraph,
        context: &DrawContext,
        (slot, faces): (&ShadowSlot, u8),
        kinds: u32,
        under: Option<&Image>,
    ) {
        if faces == 0 {
            return;
        }
        let (size, has_static) = (UVec2::splat(self.extent), kinds & InstanceRow::STATIC != 0);
        let view = |camera: Camera, size| Viewpoint::new(camera, size, 1.0, 1.0);
        let from_light = view(slot.faces[0], size * TERRAIN_DETAIL);
        let terrain = context.terrain.filter(|_| has_static).map(|terrain| terrain.seen_from(&from_light));
        let tiles = (0..).zip(&slot.faces).filter(|(face, _)| faces >> face & 1 == 1).map(
            |(face, &camera): (u32, _)| {
                let frustum = Frustum::of(&view(camera, size), context.settings);
                let has_casters = has_static || slot.dynamic >> face & 1 == 1;
                (
                    slot.first_tile + face,
                    frustum,
                    has_casters.then(|| context.casters(graph, frustum, kinds)).flatten(),
                )
            },
        );
        let tiles = Vec::from_iter(tiles);

        let mut task =
            graph.task(if has_static { "local shadow" } else { "dynamic local shadow" }, Queue::Graphics);
        task.depth(&mut self.image);
        for (tile, frustum, casters) in tiles {
            task.tile(
                UVec2::new(tile % self.tiles_across(), tile / self.tiles_across()) * self.extent,
                size,
                true,
            );
            if let Some(under) = under {
                let source = task.fetch(under);
                task.fullscreen(&depth::COPY, depth::CopyParams { source });
            }
            depth::PREPASS.draw_in(&mut task, context, (&frustum, casters.as_slice()), Features::is_opaque);
            terrain.iter().for_each(|terrain| _ = terrain.draw_depth(&mut task, &frustum, DEPTH_FORMAT));
        }
    }
}
