//! Places clutter, by writing rows of the instance table. Culling then makes its draws, for every view.

use glam::{IVec2, Mat4, UVec3, Vec3, Vec3Swizzles};

use super::mesh::{TerrainView, clutter_eye};
use super::top_down::{TopDown, TopDownMap};
use crate::gpu::Queue;
use crate::gpu_scene::InstanceRow;
use crate::gpu_scene::terrain::TerrainRow;
use crate::graph::{Image, Persistent, RenderGraph, Write};
use crate::render::common::ViewContext;
use crate::render::common::tables::Tables;
use crate::shader::{Program, gpu_struct};
use crate::world::terrain::{MAX_CLUTTER_KINDS, RuleRow};

/// Each kind has a height map of its own reach.
#[derive(Default)]
struct ClutterHeights([Persistent<Image>; MAX_CLUTTER_KINDS]);

gpu_struct! {
    pub struct ClutterParams {
        instances: Write<InstanceRow>,
        rule: RuleRow,
        heightfield: TerrainRow,
        map: TopDownMap,
        piece_from_mesh: Mat4,
        eye: Vec3,
        distance_m: f32,
        first_cell: IVec2,
        cell_m: f32,
        extent: u32,
        first_row: u32,
        batch: u32,
        seed: u32,
        density: f32,
        scale: [f32; 2],
        lean: f32,
    }
}

pub static PLACE: Program<ClutterParams> =
    Program::compute("terrain/clutter", "terrain/clutter.comp", [8, 8, 1]);

pub fn place(graph: &mut RenderGraph, view: &ViewContext, surface: &TerrainView, tables: &mut Tables) {
    let (heights, batches) = (view.state::<ClutterHeights>(), &view.scene.instances.batch_rows);
    let kinds = || surface.heightfield.clutter().iter().zip(&surface.terrain.clutter_batches).zip(&heights.0);
    let maps: Vec<_> = kinds()
        .map(|((kind, _), owner)| {
            TopDown::new(graph, owner, "clutter heights", surface, kind.distance_m, 256)
        })
        .collect();
    if maps.is_empty() {
        return;
    }
    let (mut task, eye) = (graph.task("place clutter", Queue::Graphics), clutter_eye(view));
    for (seed, (((kind, own_batches), _), map)) in (0..).zip(kinds().zip(&maps)) {
        let (cell_m, extent) = (kind.per_m2.sqrt().recip(), kind.extent());
        for (&(_, _, piece_from_mesh), &batch) in kind.parts.iter().zip(own_batches) {
            let params = ClutterParams {
                instances: task.write(&mut tables.instances),
                rule: surface.heightfield.rule_row(&kind.rule),
                heightfield: surface.heightfield.row,
                map: map.bind(&mut task),
                piece_from_mesh: piece_from_mesh.into(),
                eye,
                distance_m: kind.distance_m,
                first_cell: (eye.xz() / cell_m)
                    .floor()
                    .as_ivec2()
                    .wrapping_sub_unsigned(glam::UVec2::splat(extent / 2)),
                cell_m,
                extent,
                first_row: batches[batch as usize].first_row,
                batch,
                seed,
                density: surface.settings.clutter_density,
                scale: [*kind.scale.start(), *kind.scale.end()],
                lean: kind.lean,
            };
            task.dispatch(&PLACE, params, UVec3::new(extent, extent, 1));
        }
    }
}
