//! The shadows of lamps, in tiles of an atlas.
//!
//! One atlas keeps the casters that stand still. Where something moves, a tile is copied from that to a second, and only the movers
//! are drawn over it.

use glam::UVec2;

use super::ShadowImage;
use crate::asset::Camera;
use crate::gpu::{ImageDesc, Queue};
use crate::graph::{Cached, Image, Persistent, RenderGraph, Task};
use crate::passes::culling::{Culler, Frustum};
use crate::passes::terrain::surface::{self, Surface};
use crate::passes::{DEPTH_FORMAT, Viewpoint, depth};
use crate::scene::{Features, InstanceRow};
use crate::shader::gpu_struct;
use crate::stream::{ShadowSlot, ShadowSlots};

/// Clutter is placed around the camera, so no cached map could hold it.
const MOVERS: u32 = InstanceRow::MOVING | InstanceRow::CHARACTER | InstanceRow::SWAYING;
/// The terrain's patches are chosen as for a picture this many times as large, to match whichever the camera has.
const TERRAIN_DETAIL: u32 = 8;

gpu_struct! {
    /// What shading reads.
    #[derive(Default)]
    pub struct AtlasShadow { image: ShadowImage, tiles_across: f32, tile_texels: f32 }
}

/// Owns the atlas of static casters, and its copy with the dynamic ones drawn over them.
#[derive(Default)]
pub struct AtlasCache {
    still: Persistent<Image>,
    live: Persistent<Image>,
}

pub struct Atlas {
    image: Image,
    edge: u32,
}

impl Atlas {
    /// `None` if no lamp has a tile.
    pub fn draw(
        graph: &mut RenderGraph,
        cache: &AtlasCache,
        culler: &Culler,
        plan: &ShadowSlots,
    ) -> Option<Self> {
        let edge = culler.settings.shadow_tile_size;
        let desc = (!plan.slots.is_empty()).then(|| ImageDesc::new(DEPTH_FORMAT, plan.tiles * edge))?;
        let all = |slot: &ShadowSlot| (1 << slot.faces.len()) - 1;
        if !culler.settings.shadow_cache {
            let mut atlas = Self { image: graph.image_of("lamp shadows", desc), edge };
            for slot in &plan.slots {
                atlas.draw_tiles(graph, culler, (slot, all(slot)), InstanceRow::STILL | MOVERS, None);
            }
            return Some(atlas);
        }

        let stamp = u64::from(culler.settings.lod_tolerance_px().to_bits());
        let Cached { resource: image, filled } =
            graph.persistent(&cache.still, "still lamp shadows", desc, stamp);
        let (mut still, is_stale) = (Self { image, edge }, |slot: &ShadowSlot| !filled || !slot.is_drawn);
        for slot in plan.slots.iter().filter(|slot| is_stale(slot)) {
            still.draw_tiles(graph, culler, (slot, all(slot)), InstanceRow::STILL, None);
        }
        if !plan.has_movers {
            return Some(still);
        }
        let Cached { resource: image, filled } = graph.persistent(&cache.live, "lamp shadows", desc, stamp);
        let mut live = Self { image, edge };
        for slot in &plan.slots {
            let faces = if !filled || is_stale(slot) { all(slot) } else { slot.movers | slot.last_movers };
            live.draw_tiles(graph, culler, (slot, faces), MOVERS, Some(&still.image));
        }
        Some(live)
    }

    pub fn bind(&self, task: &mut Task) -> AtlasShadow {
        AtlasShadow {
            image: ShadowImage::bind(task, &self.image),
            tiles_across: self.tiles_across() as f32,
            tile_texels: self.edge as f32,
        }
    }

    fn tiles_across(&self) -> u32 {
        self.image.size().x / self.edge
    }

    /// Draws some kinds of caster to those of a lamp's tiles that have their bits in `faces`, over a copy of `under`.
    fn draw_tiles(
        &mut self,
        graph: &mut RenderGraph,
        culler: &Culler,
        (slot, faces): (&ShadowSlot, u8),
        kinds: u32,
        under: Option<&Image>,
    ) {
        if faces == 0 {
            return;
        }
        let (size, has_still) = (UVec2::splat(self.edge), kinds & InstanceRow::STILL != 0);
        let view = |camera: Camera, size| Viewpoint::new(camera, size, 1.0, 1.0);
        let from_lamp = view(slot.faces[0], size * TERRAIN_DETAIL);
        let ground =
            has_still.then(|| Surface::new(&culler.scene.ground, &from_lamp, culler.settings)).flatten();
        let tiles = (0..).zip(&slot.faces).filter(|(face, _)| faces >> face & 1 == 1).map(
            |(face, &camera): (u32, _)| {
                let frustum = Frustum::of(&view(camera, size), culler.settings);
                let has_casters = has_still || slot.movers >> face & 1 == 1;
                (
                    slot.first_tile + face,
                    frustum,
                    has_casters.then(|| culler.casters(graph, frustum, kinds)).flatten(),
                )
            },
        );
        let tiles = Vec::from_iter(tiles);

        let mut task =
            graph.task(if has_still { "lamp shadow" } else { "lamp shadow of movers" }, Queue::Graphics);
        task.depth(&mut self.image);
        for (tile, frustum, casters) in tiles {
            task.tile(
                UVec2::new(tile % self.tiles_across(), tile / self.tiles_across()) * self.edge,
                size,
                true,
            );
            if let Some(under) = under {
                let source = task.fetch(under);
                task.fullscreen(&depth::COPY, depth::CopyParams { source });
            }
            depth::PREPASS.draw_in(&mut task, culler, (&frustum, casters.as_slice()), Features::is_opaque);
            ground.iter().for_each(|ground| ground.cast(&mut task, &surface::DEPTH, &frustum));
        }
    }
}
