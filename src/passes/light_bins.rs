//! Sorts point and spot lights into screen tiles, in two passes: each tile's range of depths, and then
//! the lights that reach into that range.
//!
//! A bin is a bit for every light, so none is ever dropped. Summary words in front of it, with a bit for
//! every word that is not empty, let a shader skip the rest.

use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

use super::{Viewpoint, permutation};
use crate::gpu::Queue;
use crate::graph::{Buffer, Image, Read, RenderGraph, Sampled, Task, Write};
use crate::scene::LightRow;
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    /// The words of one bin.
    #[derive(Default)]
    pub struct BinSize { summaries: u32, words: u32 }
    const TILE_PX: u32 = 16;
}

gpu_struct! {
    /// What shading reads. The default has no lights.
    #[derive(Default)]
    pub struct Bins { masks: Read<u32>, lights: Read<LightRow>, size: BinSize, tiles_across: u32, count: u32 }
}

gpu_struct! {
    pub struct BoundsParams { bounds: Write<Vec3>, depth: Sampled, texel: Vec2 }
}

gpu_struct! {
    pub struct BinParams {
        bounds: Read<Vec3>,
        lights: Read<LightRow>,
        masks: Write<u32>,
        cell_from_world: Mat4,
        eye: Vec3,
        perspective: f32,
        /// The distance is `(x + y * depth) / (z + w * depth)`.
        distance_from_depth: Vec4,
        half_view: Vec2,
        tile_size: Vec2,
        tiles: UVec2,
        bin_size: BinSize,
        light_count: u32,
    }
    /// Stands in for infinity, with room to be squared.
    const FAR_M: f32 = 1e15;
}

impl BinSize {
    pub(super) fn of(lights: u32) -> Self {
        Self { summaries: lights.div_ceil(32 * 32), words: lights.div_ceil(32) }
    }
}

const HALF_TILE: u32 = BinSize::TILE_PX / 2;
pub static BOUNDS: Program<BoundsParams> =
    Program::compute("light_bins/bounds", "light_bins/bounds.comp", [HALF_TILE, HALF_TILE, 1]);
pub static BINS: Program<BinParams> =
    Program::compute("light_bins/bins", "light_bins/bins.comp", [8, 8, 1]).features(&["BLENDED"]);

/// The lights of one kind of surface.
pub struct LightBins {
    masks: Buffer<u32>,
    size: BinSize,
    tiles_across: u32,
}

impl LightBins {
    pub fn bind(&self, task: &mut Task) -> Bins {
        let Self { size, tiles_across, .. } = *self;
        Bins { masks: task.read(&self.masks), size, tiles_across, ..Bins::default() }
    }
}

/// The bins for opaque surfaces, and those for blended ones. The graph drops whichever goes unused.
pub fn bin(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    depth: &Image,
    lights: &Buffer<LightRow>,
    count: u32,
) -> [LightBins; 2] {
    let tiles = view.size.map(|edge| edge.div_ceil(BinSize::TILE_PX));
    let tile_count = tiles.element_product() as usize;
    let mut bounds = graph.buffer("tile depths", tile_count);
    let mut task = graph.task("tile depths", Queue::Graphics);
    let params = BoundsParams {
        bounds: task.write(&mut bounds),
        depth: task.sample(depth),
        texel: view.size.as_vec2().recip(),
    };
    task.dispatch(&BOUNDS, params, (tiles * HALF_TILE).extend(1));

    let size = BinSize::of(count);
    let (z, w) = (view.clip_from_view.z_axis, view.clip_from_view.w_axis);
    [("light bins", false), ("blended light bins", true)].map(|(name, blended)| {
        let mut masks = graph.buffer(name, tile_count * (size.summaries + size.words) as usize);
        let mut task = graph.task(name, Queue::Graphics);
        let params = BinParams {
            bounds: task.read(&bounds),
            lights: task.read(lights),
            masks: task.write(&mut masks),
            cell_from_world: Mat4::from_scale(Vec3::new(1.0, -1.0, -1.0))
                * Mat4::from_quat(view.camera.rotation.inverse()),
            eye: view.camera.position,
            perspective: view.constants.perspective,
            distance_from_depth: Vec4::new(w.z, -w.w, z.z, -z.w),
            half_view: view.half_view(),
            tile_size: view.half_view() * 2.0 * BinSize::TILE_PX as f32 / view.size.as_vec2(),
            tiles,
            bin_size: size,
            light_count: count,
        };
        task.dispatch_permutation(&BINS, permutation([blended]), params, tiles.extend(1));
        LightBins { masks, size, tiles_across: tiles.x }
    })
}
