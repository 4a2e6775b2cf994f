//! What the passes of micro triangles share: their rows, parameters and programs.

use glam::{Mat4, UVec2, Vec2};

use crate::gpu::{Depth, vk};
use crate::gpu_scene::{Bucket, Features, VERTEX_STRIDES, feature_key};
use crate::graph::{Read, Write};
use crate::render::common::{DEPTH_FORMAT, LightKey, SHADOW_FORMAT, Shading, depth_state};
use crate::shader::{Program, gpu_struct, permutation};

pub(super) const GROUP: u32 = 64;
/// Enough to fill a large GPU. Each stays until the work is done.
pub(super) const MAX_GROUPS: u32 = 2048;

gpu_struct! {
    /// An instance that culling has handed over, at its row's place. Pairs of values are one word each, for `unpack_pair` and its like.
    pub plain struct MicroRow {
        /// Three rows of four, as in the stream of visible instances.
        offset_from_mesh: [u64; 6],
        /// The addresses of its page's indices, and of its own positions, attributes and extras.
        indices: u64,
        streams: [u64; 3],
        first_index_and_material: u64,
        traits_and_triangles: u64,
    }
    /// The triangles that one wave draws.
    const PART_TRIANGLES: u32 = 128;
    /// The low bits of `traits` are the number of the pipeline that shades it, from 1.
    const MAX_CLASSES: u32 = 15;
    const WIDE_INDICES: u32 = 16;
    const DOUBLE_SIDED: u32 = 32;
    const MIRRORED: u32 = 64;
    /// It is not of the finest level.
    const COARSE: u32 = 128;
}
gpu_struct! {
    /// What culling needs to hand instances over.
    #[derive(Default)]
    pub struct Classifier {
        buckets: Read<MicroBucket>,
        bucket_of: Read<u32>,
        rows: Write<MicroRow>,
        /// A row, and the first of some of its triangles.
        parts: Write<u64>,
        /// How many parts there are, and how many triangles.
        totals: Write<u32>,
        /// Not 0 for each tile that they may touch.
        marks: Write<u32>,
        marks_across: u32,
        padding: u32,
        size: UVec2,
        /// At depth `d`, triangles are micro up to `x + y * d` metres.
        edge_m: Vec2,
        max_triangles: u32,
        /// Whether what has moved stays with the hardware, since motion vectors are drawn where depth is equal.
        leaves_dynamic: u32,
    }
    const MARK_PX: u32 = 64;
}
gpu_struct! {
    pub struct RasterParams {
        rows: Read<MicroRow>,
        parts: Read<u64>,
        totals: Read<u32>,
        words: Write<u32>,
        work_queue: Write<u32>,
        clip_from_offset: Mat4,
        size: UVec2,
        triangle_bits: u32,
    }
    const STRIP_PX: u32 = 16;
}
gpu_struct! {
    pub struct MergeParams { words: Read<u64>, marks: Read<u32>, marks_across: u32, size: UVec2 }
    const MARK_PX: u32 = Classifier::MARK_PX;
    const STRIP_PX: u32 = RasterParams::STRIP_PX;
}

permutation! {
    pub struct RasterKey { shadow: bool }
}

pub static RASTER: Program<RasterParams, RasterKey> =
    Program::compute("micro/raster", "visibility/micro/raster.comp", [GROUP, 1, 1]);
pub static MERGE: Program<MergeParams, RasterKey> = Program::raster(
    "micro/merge",
    "visibility/micro/merge.vert",
    Some("visibility/micro/merge.frag"),
    |key| depth_state(&[], Depth::Write, if key.shadow { SHADOW_FORMAT } else { DEPTH_FORMAT }),
);

gpu_struct! {
    pub plain struct MicroBucket { indices: u64, streams: [u64; 3], strides: [u32; 3], traits: u32 }
}

impl MicroBucket {
    pub(super) fn of(bucket: &Bucket, class: u32) -> Self {
        let traits = [
            (MicroRow::WIDE_INDICES, bucket.geometry.index_type == vk::IndexType::UINT32),
            (MicroRow::DOUBLE_SIDED, bucket.double_sided),
            (MicroRow::MIRRORED, bucket.mirrored),
        ];
        Self {
            indices: bucket.geometry.address,
            streams: bucket.geometry.streams.map(|start| bucket.geometry.address + start),
            strides: VERTEX_STRIDES.map(|stride| stride as u32),
            traits: traits.into_iter().filter(|it| it.1).fold(class, |bits, it| bits | it.0),
        }
    }
}

/// The features that it can shade.
const SHADED: Features = Features::CORE.union(Features::GLOW);

feature_key! {
    pub struct ShadedKey(SHADED);
}
permutation! {
    pub struct ShadeKey { material: ShadedKey, specular_aa: bool, light: LightKey }
}

/// `None` for more than the core material, and for what is drawn again to reflect the picture.
pub(super) fn shade_key(features: Features, shading: Shading) -> Option<ShadeKey> {
    (!features.intersects((Features::MACROS - SHADED) | Features::GLOSSY)).then(|| ShadeKey {
        material: ShadedKey::new(features),
        specular_aa: shading.settings.specular_aa,
        light: shading.key(features).light,
    })
}
