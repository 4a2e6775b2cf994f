//! Gives tasks the scene to trace rays through: see `gi/rays/trace.glsl`. `gpu_scene/rays` builds it.

use std::cell::RefCell;

use glam::{UVec2, UVec3, Vec3};

use crate::asset::BvhNode;
use crate::gpu::{Queue, StructureItems};
use crate::gpu_scene::terrain::TerrainRow;
use crate::gpu_scene::{GpuScene, MaterialRow, RayInstanceRow};
use crate::graph::{Buffer, Memo, Read, Readback, RenderGraph, Task, Write};
use crate::render::common::FrameContext;
use crate::render::common::tables::{RayTables, SCATTER, ScatterParams};
use crate::shader::{gpu_struct, permutation};

gpu_struct! {
    pub struct Rays {
        instances: Read<RayInstanceRow>,
        nodes: Read<BvhNode>,
        materials: Read<MaterialRow>,
        count: Write<u32>,
        /// The address of the hardware's structure, or 0 if it is empty.
        structure: u64,
        roots: UVec2,
        anchor: Vec3,
        grid_corner: Vec3,
        cells_per_m: f32,
        reach_m: f32,
        error_m: f32,
        terrain: TerrainRow,
        /// That of its lowest layer.
        terrain_material: u32,
        terrain_top_m: f32,
        /// Its diagonal, or 0 if there is none.
        terrain_span_m: f32,
        padding: u32,
    }
}

permutation! {
    pub struct RayKey { ray_query: bool }
}

/// The revision of the scene that the hardware's structure holds.
#[derive(Default)]
pub struct BuiltRevision(Memo<Option<u64>>);

pub struct RayTracer<'a> {
    pub key: RayKey,
    scene: &'a GpuScene,
    tables: RayTables,
    materials: Buffer<MaterialRow>,
    structure: Option<Buffer<u8>>,
    reach_m: f32,
    /// How many rays each task has traced. `None` if they are not counted.
    counts: Option<RefCell<Vec<Readback<u32>>>>,
}

impl<'a> RayTracer<'a> {
    /// `None` with `gi=off`.
    pub fn new(
        graph: &mut RenderGraph,
        frame: &FrameContext<'a>,
        built: &BuiltRevision,
        counts_rays: bool,
    ) -> Option<Self> {
        let (rays, tables) = (&frame.scene.rays, frame.tables.rays.clone()?);
        let structure = rays.top_level.as_ref().filter(|_| !rays.instances.is_empty()).map(|top| {
            let mut memory = graph.import(&top.memory, "acceleration structure");
            if built.0.get() != Some(rays.revision) {
                let mut scratch = graph.buffer("build scratch", top.structure.scratch_bytes as usize);
                let items = StructureItems::Instances(rays.instances.len() as u32);
                let mut task = graph.task("build acceleration structure", Queue::Compute);
                task.build_structure(
                    (top.structure.raw(), &mut memory),
                    (items, &tables.hardware_instances),
                    &mut scratch,
                );
                graph.remember(&built.0, Some(rays.revision));
            }
            memory
        });
        Some(Self {
            key: RayKey { ray_query: rays.uses_ray_queries() },
            scene: frame.scene,
            tables,
            materials: frame.tables.materials.clone(),
            structure,
            reach_m: frame.settings.ray_reach_m(),
            counts: counts_rays.then(RefCell::default),
        })
    }

    /// Adds a task whose dispatches trace rays.
    pub fn task(
        &self,
        graph: &mut RenderGraph,
        name: &'static str,
        queue: Queue,
        dispatch: impl FnOnce(&mut Task, Rays),
    ) {
        let mut count = graph.buffer::<u32>("ray count", 1);
        let counted = self.counts.as_ref().map(|counts| {
            let (buffer, ticket) = graph.readback::<u32>("rays", 1);
            counts.borrow_mut().push(ticket);
            buffer
        });
        let mut task = graph.task(name, queue);
        task.zero(&mut count);
        let rays = self.bind(&mut task, &mut count);
        dispatch(&mut task, rays);
        // Atomics on the CPU's memory would be slow, so the sum is copied there.
        if let Some(mut counted) = counted {
            let params = ScatterParams {
                table: task.write(&mut counted),
                rows: task.upload(&[0]),
                words: task.read(&count),
                change_count: 1,
                row_words: 1,
            };
            task.dispatch(&SCATTER, params, UVec3::ONE);
        }
    }

    pub fn into_counts(self) -> Vec<Readback<u32>> {
        self.counts.unwrap_or_default().into_inner()
    }

    fn bind(&self, task: &mut Task, count: &mut Buffer<u32>) -> Rays {
        let GpuScene { rays, terrain, materials, .. } = self.scene;
        self.structure.iter().for_each(|memory| task.trace(memory));
        let (space, heightfield) = (rays.space(), terrain.heightfield.as_ref());
        Rays {
            instances: task.read(&self.tables.instances),
            nodes: task.read(&self.tables.nodes),
            materials: task.read(&self.materials),
            count: task.write(count),
            structure: self
                .structure
                .as_ref()
                .and(rays.top_level.as_ref())
                .map_or(0, |top| top.structure.address),
            roots: rays.roots(),
            anchor: space.anchor,
            grid_corner: space.grid.corner,
            cells_per_m: space.grid.cells_per_unit,
            reach_m: self.reach_m,
            error_m: rays.error_m(),
            terrain: heightfield.map(|it| it.row).unwrap_or_default(),
            terrain_material: terrain
                .paints()
                .next()
                .map_or(MaterialRow::NO_MAP, |it| materials.get(it.0).row),
            terrain_top_m: heightfield.map_or(0.0, |it| it.relief(it.area()).high_m),
            terrain_span_m: heightfield.map_or(0.0, |it| it.heights().size_m().length()),
            padding: 0,
        }
    }
}
