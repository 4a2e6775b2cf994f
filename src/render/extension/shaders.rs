//! The programs that a custom task's file becomes a part of.

use glam::{UVec4, Vec2};

use super::instances::FEED;
use crate::gpu::{Blend, Depth, Format, RasterState};
use crate::gpu_scene::LiveExtension;
use crate::graph::{Sampled, Stored, Write};
use crate::render::common::{DEPTH_FORMAT, HDR_FORMAT, ViewConstants, place};
use crate::shader::{CustomShader, PipelineKey, Program, Variant, gpu_struct, permutation};
use crate::world::extension::{
    BoundTask, ImageFormat, MAX_BUFFERS, MAX_SAMPLED, MAX_STORED, MAX_TEXTURES, Resource, Source, ViewImage,
    Work,
};

gpu_struct! {
    pub struct TaskParams {
        buffer_slots: [Write<u32>; MAX_BUFFERS],
        sampled_slots: [Sampled; MAX_SAMPLED],
        stored_slots: [Stored; MAX_STORED],
        texture_slots: [u32; MAX_TEXTURES],
        view: ViewConstants,
        view_size: Vec2,
        work_size: UVec4,
        time_s: f32,
        delta_s: f32,
    }
}
gpu_struct! {
    pub struct NormalsParams { view: ViewConstants, depth: Sampled }
}

permutation! {
    pub struct DrawKey { shader: Option<CustomShader>, tests_depth: bool, writes_depth: bool }
}

type Custom = Program<TaskParams, Option<CustomShader>>;

pub static ROW: Custom = Program::compute("extension/row", "extension/custom.comp", [64, 1, 1]);
pub static GRID: Custom = Program::compute("extension/grid", "extension/custom.comp", [8, 8, 1]);
pub static FULLSCREEN: Custom = Program::fullscreen("extension/fullscreen", "extension/custom.frag");
pub static DRAW: Program<TaskParams, DrawKey> =
    Program::raster("extension/draw", "extension/custom.vert", Some("extension/custom.frag"), |key| {
        let state = RasterState { blend: Blend::Premultiplied, ..RasterState::fullscreen(HDR_FORMAT) };
        let depth = if key.writes_depth { Depth::Write } else { Depth::Test };
        if key.tests_depth { RasterState { depth, depth_format: DEPTH_FORMAT, ..state } } else { state }
    });
pub static NORMALS: Program<NormalsParams> =
    Program::fullscreen("extension/normals", "extension/normals.frag");

pub fn format_of(format: ImageFormat) -> Format {
    match format {
        ImageFormat::Rgba16Float => HDR_FORMAT,
        ImageFormat::R32Float => Format::R32_SFLOAT,
    }
}

pub fn variant(bound: &BoundTask) -> Variant<TaskParams> {
    let shader = Some(bound.shader);
    match bound.task.work {
        Work::Compute(threads) if threads.y == 1 && threads.z == 1 => ROW.with(shader),
        Work::Compute(_) | Work::PerTexel(_) => GRID.with(shader),
        Work::Fullscreen(_) => FULLSCREEN.with(shader),
        Work::Draw(target, _) => {
            DRAW.with(DrawKey { shader, tests_depth: target == "color", writes_depth: bound.writes_depth })
        }
    }
}

pub fn pipeline(bound: &BoundTask) -> PipelineKey {
    let key = variant(bound).key;
    key.drawing_to(bound.target.filter(|_| key.group().is_none()).map(|target| format_of(target.1)))
}

/// Those of the built-in tasks that serve an extension's own.
pub fn helper_pipelines(extension: &LiveExtension) -> Vec<PipelineKey> {
    let copies = extension.desc.resources.iter().filter_map(|(_, resource)| match *resource {
        Resource::Image(format, _) | Resource::ViewImage(format, _) => {
            Some(place::PLACE.base().drawing_to(Some(format_of(format))))
        }
        _ => None,
    });
    let normals = extension
        .tasks
        .iter()
        .any(|task| task.uses(Source::View(ViewImage::Normals)))
        .then(|| NORMALS.base());
    copies.chain(normals).chain(extension.batches.first().map(|_| FEED.base())).collect()
}
