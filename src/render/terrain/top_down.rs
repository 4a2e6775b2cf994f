//! Maps of the ground around the camera, from above: its height and where it is bare, and what presses on its grass.

use std::hash::BuildHasher;

use glam::{UVec2, Vec2, Vec3, Vec3Swizzles};

use super::mesh::TerrainView;
use super::stack::StackRows;
use crate::gpu::{Blend, Format, ImageDesc, Queue, RasterState};
use crate::gpu_scene::terrain::{Strokes, TerrainRow};
use crate::graph::{Cached, Image, Persistent, Read, RenderGraph, Sampled, Stored, Task};
use crate::render::common::HDR_FORMAT;
use crate::shader::{Program, gpu_struct};
use crate::world::terrain::{Area, Force};

/// A map moves in steps of this fraction of its edge, and is kept in between.
const STEP: f32 = 1.0 / 16.0;

gpu_struct! {
    /// What `terrain/top_down.glsl` expects as `params.map`.
    pub struct TopDownMap { heights: Sampled, corner: Vec2, edge_m: f32, texels: u32 }
}
gpu_struct! {
    pub struct HeightsParams { stack: StackRows, heightfield: TerrainRow, target: Stored, corner: Vec2, texel_m: f32, strokes: Read<UVec2> }
    /// The map's tiles along an edge. Each has its own strokes, so that a texel tests few segments of a long road.
    const TILES: u32 = 8;
}
gpu_struct! {
    pub plain struct ForceRow { position: Vec3, radius_m: f32, strength: f32 }
}
gpu_struct! {
    pub struct ForcesParams { forces: Read<ForceRow>, map: TopDownMap }
}

pub static HEIGHTS: Program<HeightsParams> =
    Program::compute("terrain/heights", "terrain/heights.comp", [8, 8, 1]);
pub static FORCES: Program<ForcesParams> =
    Program::raster("terrain/forces", "terrain/forces.vert", Some("terrain/forces.frag"), |_| RasterState {
        blend: Blend::Premultiplied,
        ..RasterState::fullscreen(HDR_FORMAT)
    });

pub struct TopDown {
    image: Image,
    area: Area,
}

impl TopDown {
    /// The height map that holds all within `reach_m` of the eye. Its texels are fixed in the world.
    pub(super) fn new(
        graph: &mut RenderGraph,
        owner: &Persistent<Image>,
        name: &'static str,
        surface: &TerrainView,
        reach_m: f32,
        texels: u32,
    ) -> Self {
        let TerrainView { terrain, heightfield, view, .. } = *surface;
        let edge_m = 2.0 * (reach_m + 1.0) / (1.0 - 1.5 * STEP);
        let step = (view.camera.position.xz() / (edge_m * STEP)).round();
        let area = Area::around(step * edge_m * STEP, edge_m / 2.0);
        let version =
            rustc_hash::FxBuildHasher.hash_one((step.as_ivec2(), edge_m.to_bits(), terrain.revision));
        let Cached { resource: mut image, filled } = graph.persistent(
            owner,
            name,
            ImageDesc::new(Format::R32G32_SFLOAT, UVec2::splat(texels)),
            version,
        );
        if !filled {
            let (mut task, mut all) = (graph.task(name, Queue::Graphics), Strokes::default());
            let (whole, texel_m) =
                (terrain.stack.gather(heightfield, area, None, &mut all), edge_m / texels as f32);
            let (across, tile_m) = (HeightsParams::TILES, edge_m / HeightsParams::TILES as f32);
            let tiles = (0..across * across).map(|tile| {
                let low = area.low + UVec2::new(tile % across, tile / across).as_vec2() * tile_m;
                UVec2::from(all.narrow(whole, Area { low, high: low + tile_m }.grown(texel_m)))
            });
            let strokes = task.upload(&tiles.collect::<Vec<_>>());
            let (stack, target) = (StackRows::upload(&mut task, &all), task.store(&mut image));
            let params = HeightsParams {
                stack,
                heightfield: heightfield.row,
                target,
                corner: area.low,
                texel_m,
                strokes,
            };
            task.dispatch(&HEIGHTS, params, image.desc.size.extend(1));
        }
        Self { image, area }
    }

    pub(super) fn bind(&self, task: &mut Task) -> TopDownMap {
        let edge_m = self.area.high.x - self.area.low.x;
        TopDownMap {
            heights: task.fetch(&self.image),
            corner: self.area.low,
            edge_m,
            texels: self.image.desc.size.x,
        }
    }

    /// The force map over the same area, if anything presses there: a direction in red and green, and its strength in alpha.
    pub(super) fn forces<'a>(
        &self,
        graph: &mut RenderGraph,
        forces: impl Iterator<Item = &'a Force>,
    ) -> Option<Image> {
        let rows: Vec<_> = forces
            .filter(|force| force.reach().meets(self.area))
            .map(|force| ForceRow {
                position: force.position,
                radius_m: force.radius_m,
                strength: force.strength,
            })
            .collect();
        (!rows.is_empty()).then(|| {
            let mut image = graph.image("grass forces", HDR_FORMAT, self.image.desc.size * 2);
            let mut task = graph.task("grass forces", Queue::Graphics);
            task.color(&mut image);
            let params = ForcesParams { forces: task.upload(&rows), map: self.bind(&mut task) };
            task.generate(&FORCES, params, 6 * rows.len() as u32);
            image
        })
    }
}
