//! Fills the froxel grids: the shafts that blended surfaces read, and the light and optical depth of fog volumes.
//!
//! A workgroup takes one column, with a thread for each slice. It culls for the whole ray at once and sums along it in shared memory, so
//! injection and integration are one pass, and no history is needed.

use std::ops::Range;

use glam::{UVec2, Vec3};

use super::shafts::{self, ShaftSources};
use crate::gpu::{ImageDesc, Queue};
use crate::gpu_scene::MediumRow;
use crate::graph::{Read, RenderGraph, Stored};
use crate::render::common::{
    FroxelGrid, Froxels, HDR_FORMAT, Lighting, Lights, Media, ViewConstants, ViewContext,
};
use crate::shader::{Program, gpu_struct};

const COLUMN: [u32; 3] = [1, 1, FroxelGrid::FROXEL_SLICES];

gpu_struct! {
    pub struct FroxelParams {
        light: Lights,
        local_lights: Read<u32>,
        media: Read<MediumRow>,
        view: ViewConstants,
        target: Stored,
        slicing: Vec3,
        pixels_per_column: glam::Vec2,
        light_count: u32,
        medium_count: u32,
    }
}

pub static SHAFTS: Program<FroxelParams> =
    Program::compute("atmosphere/froxel_shafts", "atmosphere/froxels/shafts.comp", COLUMN);
pub static MEDIA: Program<FroxelParams> =
    Program::compute("atmosphere/froxel_media", "atmosphere/froxels/media.comp", COLUMN);

pub fn shafts(
    graph: &mut RenderGraph,
    view: &ViewContext,
    light: Lighting,
    sources: &ShaftSources,
) -> Froxels {
    let pass = FroxelPass {
        name: "froxel shafts",
        program: &SHAFTS,
        local_lights: &sources.local_lights,
        media: None,
    };
    pass.fill(graph, view, light, sources.distances_m.clone())
}

/// `light` has the shafts' grid, if there is one.
pub fn media(graph: &mut RenderGraph, view: &ViewContext, light: Lighting, media: &Media) -> Froxels {
    let local_lights = &shafts::nearest_lights(view, |row| row.bounds().overlaps(&media.bounds));
    let pass = FroxelPass { name: "fog volumes", program: &MEDIA, local_lights, media: Some(media) };
    pass.fill(graph, view, light, media.distances_m.clone())
}

struct FroxelPass<'a> {
    name: &'static str,
    program: &'static Program<FroxelParams>,
    local_lights: &'a [u32],
    media: Option<&'a Media>,
}

impl FroxelPass<'_> {
    fn fill(
        &self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        light: Lighting,
        distances_m: Range<f32>,
    ) -> Froxels {
        let rows = view.settings.froxel_rows.min(view.size.y);
        let size = UVec2::new((rows * view.size.x).div_ceil(view.size.y).min(4 * rows), rows);
        let (cells, slicing) = (size.extend(FroxelGrid::FROXEL_SLICES), Froxels::slicing(distances_m));
        let mut image = graph.image_of(self.name, ImageDesc::volume(HDR_FORMAT, cells));
        let mut task = graph.task(self.name, Queue::Graphics);
        let params = FroxelParams {
            light: light.without_screen_space().bind(&mut task),
            local_lights: task.upload(self.local_lights),
            media: self.media.map(|it| task.read(&it.rows)).unwrap_or_default(),
            view: view.constants,
            target: task.store(&mut image),
            slicing,
            pixels_per_column: view.size.as_vec2() / size.as_vec2(),
            light_count: self.local_lights.len() as u32,
            medium_count: self.media.map_or(0, |it| it.volume_count + it.particle_count),
        };
        task.dispatch(self.program, params, cells);
        Froxels { image, slicing }
    }
}
