//! The local lights and the decals of each screen tile.

use crate::gpu_scene::{DecalRow, GpuScene, LightRow, MaterialRow};
use crate::graph::{Buffer, Read, Task};
use crate::render::common::tables::Tables;
use crate::shader::gpu_struct;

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
    /// The same for decals.
    #[derive(Default)]
    pub struct DecalBins { masks: Read<u32>, rows: Read<DecalRow>, materials: Read<MaterialRow>, size: BinSize, tiles_across: u32, count: u32, emits: u32, padding: u32 }
}

impl BinSize {
    pub fn of(lights: u32) -> Self {
        Self { summaries: lights.div_ceil(32 * 32), words: lights.div_ceil(32) }
    }
}

/// The local lights of one kind of surface, or the decals.
pub struct LightBins {
    pub masks: Buffer<u32>,
    pub size: BinSize,
    pub tiles_across: u32,
}

impl LightBins {
    pub fn bind(&self, task: &mut Task) -> Bins {
        let Self { size, tiles_across, .. } = *self;
        Bins { masks: task.read(&self.masks), size, tiles_across, ..Bins::default() }
    }

    pub fn bind_decals(&self, task: &mut Task, tables: &Tables, scene: &GpuScene) -> DecalBins {
        let Bins { masks, size, tiles_across, .. } = self.bind(task);
        DecalBins {
            masks,
            rows: task.read(&tables.decals),
            materials: task.read(&tables.materials),
            size,
            tiles_across,
            count: scene.decals.rows.len() as u32,
            emits: scene.decals.emits.into(),
            padding: 0,
        }
    }
}
