//! Shades the pixels in which a micro triangle shows, with the forward shader's own code.

use glam::{UVec2, UVec3};

use super::layout::{Classifier, GROUP, MAX_GROUPS, MicroRow, RasterParams, ShadeKey};
use super::raster::MicroRaster;
use crate::gpu::Queue;
use crate::gpu_scene::MaterialRow;
use crate::graph::{Read, RenderGraph, Sampled, Stored, Write};
use crate::render::common::{Lighting, Lights, SceneTextures, ViewConstants, Viewpoint};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    /// The picture's tiles, each with a list of its pixels that is sorted by class.
    pub struct MicroTiles { size: UVec2, across: u32, classes: u32, triangle_bits: u32, padding: u32 }
    const LIST_TILE_PX: u32 = 32;
}
gpu_struct! {
    pub struct ListParams {
        rows: Read<MicroRow>,
        words: Read<u64>,
        marks: Read<u32>,
        /// Each is a pixel, and its row and triangle.
        pixels: Write<u64>,
        /// For each tile and class, the first of its pixels in the low half, and their end in the high one.
        runs: Write<u32>,
        tiles: MicroTiles,
        marks_across: u32,
        depth: Sampled,
    }
    const MARK_PX: u32 = Classifier::MARK_PX;
    const STRIP_PX: u32 = RasterParams::STRIP_PX;
}
gpu_struct! {
    pub struct ShadeParams {
        view: ViewConstants,
        materials: Read<MaterialRow>,
        light: Lights,
        rows: Read<MicroRow>,
        pixels: Read<u64>,
        runs: Read<u32>,
        /// A counter for each class.
        work_queue: Write<u32>,
        tiles: MicroTiles,
        work_item_count: u32,
        class_index: u32,
        color: Stored,
    }
    const WORK_ITEM_PIXELS: u32 = 256;
}

/// A thread has four by two pixels.
pub static LIST: Program<ListParams> =
    Program::compute("micro/list", "visibility/micro/list.comp", [MicroTiles::LIST_TILE_PX.pow(2) / 8, 1, 1]);
pub static SHADE: Program<ShadeParams, ShadeKey> =
    Program::compute("micro/shade", "visibility/micro/shade.comp", [GROUP, 1, 1]);

impl MicroRaster<'_> {
    /// Depth must be whole.
    pub fn shade(
        &self,
        graph: &mut RenderGraph,
        view: &Viewpoint,
        light: Lighting,
        textures: &mut SceneTextures,
    ) {
        let (edge, classes) = (MicroTiles::LIST_TILE_PX, &self.plan.classes);
        let count = (view.size + edge - 1) / edge;
        let tiles = MicroTiles {
            size: view.size,
            across: count.x,
            classes: classes.len() as u32,
            triangle_bits: self.plan.triangle_bits(),
            padding: 0,
        };
        let each_tile = |each: u32| count.element_product() as usize * each as usize;
        let mut pixels = graph.buffer("micro lists", each_tile(edge * edge));
        let mut runs = graph.buffer("micro runs", each_tile(tiles.classes));

        let mut task = graph.task("list micro pixels", Queue::Graphics);
        let params = ListParams {
            rows: task.read(&self.rows),
            words: task.read(&self.words),
            marks: task.read(&self.marks),
            pixels: task.write(&mut pixels),
            runs: task.write(&mut runs),
            tiles,
            marks_across: self.plan.marks().x,
            depth: task.fetch(&textures.depth),
        };
        task.dispatch(&LIST, params, (count * UVec2::new(edge * edge / 8, 1)).extend(1));

        let mut work_queue = graph.buffer("micro work queue", classes.len());
        let mut task = graph.task("shade micro pixels", Queue::Graphics);
        task.zero(&mut work_queue);
        let params = ShadeParams {
            view: view.constants,
            materials: task.read(&light.tables.materials),
            light: light.bind(&mut task),
            rows: task.read(&self.rows),
            pixels: task.read(&pixels),
            runs: task.read(&runs),
            work_queue: task.write(&mut work_queue),
            tiles,
            work_item_count: each_tile(edge * edge / ShadeParams::WORK_ITEM_PIXELS) as u32,
            class_index: 0,
            color: task.store(&mut textures.color),
        };
        let threads = UVec3::new(params.work_item_count.min(MAX_GROUPS) * GROUP, 1, 1);
        for (class_index, key) in (0..).zip(classes) {
            task.dispatch(SHADE.with(*key), ShadeParams { class_index, ..params }, threads);
        }
    }
}
