//! Light binning: sorts local lights and decals into screen tiles, in two passes: each tile's range of depths, and then
//! the spheres that reach into that range.
//!
//! A bin is a bit for every light, so none is ever dropped. Summary words in front of it, with a bit for
//! every word that is not empty, let a shader skip the rest.

use std::mem::offset_of;

use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

use crate::gpu::Queue;
use crate::gpu_scene::{DecalRow, LightRow};
use crate::graph::{Buffer, Image, Read, RenderGraph, Sampled, Write};
use crate::render::common::{BinSize, LightBins, Viewpoint};
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

gpu_struct! {
    pub struct BoundsParams { bounds: Write<Vec3>, texel: Vec2, depth: Sampled, tiles_across: u32 }
    const TILE_PX: u32 = BinSize::TILE_PX;
}

gpu_struct! {
    pub struct BinParams {
        bounds: Read<Vec3>,
        spheres: Read<Vec4>,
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
        first_sphere: u32,
        sphere_stride: u32,
    }
    /// Stands in for infinity, with room to be squared.
    const FAR_M: f32 = 1e15;
}

const HALF_TILE: u32 = BinSize::TILE_PX / 2;

permutation! {
    pub struct BinsKey { blended: bool }
}

pub static BOUNDS: Program<BoundsParams> =
    Program::compute("light_bins/bounds", "lighting/light_binning/bounds.comp", [8 * HALF_TILE, 1, 1]);
pub static BINS: Program<BinParams, BinsKey> =
    Program::compute("light_bins/bins", "lighting/light_binning/bins.comp", [8, 8, 1]);

/// Those that the first light will need.
pub fn pipelines() -> [PipelineKey; 3] {
    [BOUNDS.base(), BINS.key(BinsKey { blended: false }), BINS.key(BinsKey { blended: true })]
}

/// The range of depths in each tile of a view.
pub struct Tiles<'a> {
    view: &'a Viewpoint,
    count: UVec2,
    bounds: Buffer<Vec3>,
}

impl<'a> Tiles<'a> {
    pub fn new(graph: &mut RenderGraph, view: &'a Viewpoint, depth: &Image) -> Self {
        let count = view.size.map(|extent| extent.div_ceil(BinSize::TILE_PX));
        let mut bounds = graph.buffer("tile depths", count.element_product() as usize);
        let mut task = graph.task("tile depths", Queue::Graphics);
        let params = BoundsParams {
            bounds: task.write(&mut bounds),
            depth: task.sample(depth),
            texel: view.size.as_vec2().recip(),
            tiles_across: count.x,
        };
        task.dispatch(&BOUNDS, params, (count * UVec2::new(HALF_TILE, 1)).extend(1));
        Self { view, count, bounds }
    }

    /// The bins for opaque surfaces, and those for blended ones. The graph drops whichever goes unused.
    pub fn bin_lights(
        &self,
        graph: &mut RenderGraph,
        table: &Buffer<LightRow>,
        count: usize,
    ) -> [LightBins; 2] {
        [("light bins", false), ("blended light bins", true)].map(|(name, blended)| {
            self.bin(graph, name, (table, offset_of!(LightRow, reach)), count as u32, blended)
        })
    }

    pub fn bin_decals(&self, graph: &mut RenderGraph, table: &Buffer<DecalRow>, count: usize) -> LightBins {
        self.bin(graph, "decal bins", (table, offset_of!(DecalRow, reach)), count as u32, false)
    }

    /// Each row of the table has its sphere at `sphere_at` bytes.
    fn bin<T>(
        &self,
        graph: &mut RenderGraph,
        name: &'static str,
        (table, sphere_at): (&Buffer<T>, usize),
        count: u32,
        blended: bool,
    ) -> LightBins {
        let (view, tiles, size) = (self.view, self.count, BinSize::of(count));
        let (z, w) = (view.clip_from_view.z_axis, view.clip_from_view.w_axis);
        let mut masks =
            graph.buffer(name, tiles.element_product() as usize * (size.summaries + size.words) as usize);
        let mut task = graph.task(name, Queue::Compute);
        let params = BinParams {
            bounds: task.read(&self.bounds),
            spheres: task.read(table).cast(),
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
            first_sphere: (sphere_at / size_of::<Vec4>()) as u32,
            sphere_stride: (size_of::<T>() / size_of::<Vec4>()) as u32,
        };
        task.dispatch(BINS.with(BinsKey { blended }), params, tiles.extend(1));
        LightBins { masks, size, tiles_across: tiles.x }
    }
}
