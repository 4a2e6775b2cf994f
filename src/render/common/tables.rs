//! Keeps the GPU's copies of the scene's tables up to date, by sending only the rows that changed.

use bytemuck::Pod;
use glam::UVec3;

use crate::asset::{BvhNode, Key, SwayRow};
use crate::gpu::Queue;
use crate::gpu_scene::{
    BatchRow, BucketRow, ClusterGroupRow, DecalRow, GpuScene, HardwareInstance, InstanceRow, LightRow,
    LobeRow, MaterialRow, RayInstanceRow, Table,
};
use crate::graph::{Buffer, Cached, Persistent, Read, RenderGraph, Write};
use crate::shader::{Program, gpu_struct};

/// Threads that share a row, and rows in a workgroup.
const GROUP: [u32; 3] = [4, 32, 1];

gpu_struct! {
    pub struct ScatterParams { table: Write<u32>, rows: Read<u32>, words: Read<u32>, change_count: u32, row_words: u32 }
}

pub static SCATTER: Program<ScatterParams> =
    Program::compute("tables/scatter", "common/scatter_rows.comp", GROUP);

/// Owns the tables from frame to frame.
#[derive(Default)]
pub struct TableCache {
    instances: Persistent<Buffer<InstanceRow>>,
    batches: Persistent<Buffer<BatchRow>>,
    buckets: Persistent<Buffer<BucketRow>>,
    members: Persistent<Buffer<u32>>,
    groups: Persistent<Buffer<ClusterGroupRow>>,
    clustered: Persistent<Buffer<u32>>,
    materials: Persistent<Buffer<MaterialRow>>,
    lobes: Persistent<Buffer<LobeRow>>,
    sways: Persistent<Buffer<SwayRow>>,
    keys: Persistent<Buffer<Key>>,
    lights: Persistent<Buffer<LightRow>>,
    decals: Persistent<Buffer<DecalRow>>,
    ray_instances: Persistent<Buffer<RayInstanceRow>>,
    hardware_instances: Persistent<Buffer<HardwareInstance>>,
    ray_nodes: Persistent<Buffer<BvhNode>>,
}

#[derive(Clone)]
pub struct Tables {
    pub instances: Buffer<InstanceRow>,
    pub batches: Buffer<BatchRow>,
    pub buckets: Buffer<BucketRow>,
    /// The batches of each bucket.
    pub members: Buffer<u32>,
    pub groups: Buffer<ClusterGroupRow>,
    /// A bit for each batch that has any.
    pub clustered: Buffer<u32>,
    pub materials: Buffer<MaterialRow>,
    pub lobes: Buffer<LobeRow>,
    pub sways: Buffer<SwayRow>,
    pub keys: Buffer<Key>,
    pub lights: Buffer<LightRow>,
    pub decals: Buffer<DecalRow>,
    /// Where instances were in the last picture, if the GPU has a say in that.
    pub earlier_rows: Option<Buffer<glam::Vec4>>,
    /// `None` with `gi=off`.
    pub rays: Option<RayTables>,
}

#[derive(Clone)]
pub struct RayTables {
    pub instances: Buffer<RayInstanceRow>,
    pub hardware_instances: Buffer<HardwareInstance>,
    pub nodes: Buffer<BvhNode>,
}

pub fn update(graph: &mut RenderGraph, cache: &TableCache, scene: &GpuScene) -> Tables {
    puffin::profile_function!();
    graph.prewarm([SCATTER.base()]);
    Tables {
        instances: mirror(graph, &cache.instances, ("instances", "update instances"), &scene.instances.rows),
        batches: mirror(graph, &cache.batches, ("batches", "update batches"), &scene.instances.batch_rows),
        buckets: mirror(graph, &cache.buckets, ("buckets", "update buckets"), &scene.lists.buckets),
        members: mirror(
            graph,
            &cache.members,
            ("bucket members", "update bucket members"),
            &scene.lists.batches,
        ),
        groups: mirror(graph, &cache.groups, ("cluster groups", "update buckets"), &scene.lists.groups),
        clustered: mirror(
            graph,
            &cache.clustered,
            ("clustered batches", "update buckets"),
            &scene.lists.clustered,
        ),
        materials: mirror(graph, &cache.materials, ("materials", "update materials"), &scene.materials.rows),
        lobes: mirror(graph, &cache.lobes, ("lobes", "update lobes"), &scene.materials.lobe_rows),
        sways: mirror(graph, &cache.sways, ("sways", "update sways"), &scene.wind.rows),
        keys: mirror(graph, &cache.keys, ("keyframes", "update keyframes"), &scene.wind.keys),
        lights: mirror(graph, &cache.lights, ("lights", "update lights"), &scene.lights.rows),
        decals: mirror(graph, &cache.decals, ("decals", "update decals"), &scene.decals.rows),
        earlier_rows: None,
        rays: scene.rays.is_on().then(|| RayTables {
            instances: mirror(
                graph,
                &cache.ray_instances,
                ("ray instances", "update ray instances"),
                &scene.rays.instances,
            ),
            hardware_instances: mirror(
                graph,
                &cache.hardware_instances,
                ("hardware instances", "update ray instances"),
                &scene.rays.hardware_instances,
            ),
            nodes: mirror(graph, &cache.ray_nodes, ("ray nodes", "update ray instances"), &scene.rays.nodes),
        }),
    }
}

pub fn mirror<T: Pod + Default>(
    graph: &mut RenderGraph,
    owner: &Persistent<Buffer<T>>,
    (name, task): (&'static str, &'static str),
    table: &Table<T>,
) -> Buffer<T> {
    let Cached { resource: mut buffer, filled } = graph.persistent(owner, name, table.len(), 0);
    let changed = table.changed();
    // Past this fraction, gathering the rows costs more than copying them all.
    if !filled || changed.len() > table.len() / 4 {
        graph.task(task, Queue::Graphics).fill(&mut buffer, table);
    } else if !changed.is_empty() {
        let rows: Vec<T> = changed.iter().map(|&row| table[row as usize]).collect();
        let mut task = graph.task(task, Queue::Graphics);
        let params = ScatterParams {
            table: task.write_words(&mut buffer),
            rows: task.upload(changed),
            words: task.upload(bytemuck::cast_slice(&rows)),
            change_count: changed.len() as u32,
            row_words: size_of::<T>() as u32 / 4,
        };
        let groups = params.change_count.div_ceil(GROUP[1]);
        task.dispatch(&SCATTER, params, UVec3::new(groups * GROUP[0], 1, 1));
    }
    buffer
}
