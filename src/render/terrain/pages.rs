//! The virtual texture: generating pages on the compute queue, and what shading needs to read them.

use glam::{IVec2, UVec2, UVec3, Vec2, Vec3Swizzles};

use super::stack::StackRows;
use crate::gpu::{Format, ImageDesc, Queue, RasterState, SamplerDesc};
use crate::gpu_scene::terrain::{GpuTerrain, Strokes, TerrainRow, TerrainState};
use crate::graph::{Buffer, Fence, Image, Persistent, Read, RenderGraph, Sampled, Stored, Task};
use crate::render::common::{HDR_FORMAT, Viewpoint, tables};
use crate::settings::Settings;
use crate::shader::{Program, gpu_struct, permutation};
use crate::stream::{Page, PageCache, PageTable, Pages};

/// Owns the physical textures and the page table.
#[derive(Default)]
pub struct PageTextures {
    images: [Persistent<Image>; 4],
    table: Persistent<Buffer<u32>>,
}

impl PageTextures {
    /// Whether they have the pages of this version. A reloaded shader empties them, and a new paint may call for one more.
    pub fn holds(&self, graph: &RenderGraph, terrain: &TerrainState, version: u64) -> bool {
        self.needed(terrain).all(|(owner, _)| graph.holds(owner, version))
    }

    /// The last two have what only some paints need.
    fn needed(&self, terrain: &TerrainState) -> impl Iterator<Item = (&Persistent<Image>, &'static str)> {
        let names = ["terrain albedo", "terrain surface", "terrain extras", "terrain lobes"];
        self.images
            .iter()
            .zip(names)
            .take(2 + usize::from(terrain.has_extras) + usize::from(terrain.has_lobes()))
    }
}

gpu_struct! {
    pub plain struct PageJob {
        /// The world's x and z at the corner of its border.
        corner: Vec2,
        texel_m: f32,
        slot_texel: UVec2,
        strokes: UVec2,
    }
}
gpu_struct! {
    pub struct PageParams { stack: StackRows, jobs: Read<PageJob>, heightfield: TerrainRow, albedo: [Stored; 2], surface: [Stored; 2] }
}
gpu_struct! {
    /// What `terrain/virtual.glsl` expects as `params.pages`.
    #[derive(Default)]
    pub struct PageLookup {
        table: Read<u32>,
        albedo: Sampled,
        surface: Sampled,
        extras: Sampled,
        lobe_weights: Sampled,
        /// The eye's place among the finest texels. It is split, since a float has too few digits for it.
        eye_texel: IVec2,
        eye_fraction: Vec2,
        last_texel: IVec2,
        pixel_m: Vec2,
        texels_per_m: f32,
        top_level: f32,
        anisotropy: f32,
        slots_across: u32,
    }
    const PAGE_TEXELS: u32 = Page::TEXELS;
    const PAGE_BORDER: u32 = Page::BORDER;
    const TABLE_SIZE: u32 = PageTable::EDGE;
    const SLOT_BITS: u32 = PageTable::SLOT_BITS;
}
gpu_struct! {
    pub struct CacheViewParams { albedo: Sampled, corner: Vec2, edge_px: f32 }
}

permutation! {
    /// Which textures a dispatch makes.
    pub enum PageKey { Core, Extras, Weights }
}

pub static GENERATE: Program<PageParams, PageKey> =
    Program::compute("terrain/pages", "terrain/pages.comp", [8, 8, 1]);
pub static CACHE_VIEW: Program<CacheViewParams> =
    Program::raster("terrain/cache_view", "common/fullscreen.vert", Some("terrain/cache_view.frag"), |_| {
        RasterState::fullscreen(HDR_FORMAT)
    });

/// The pages as one frame may read them.
pub struct PageImages {
    images: Vec<Image>,
    table: Buffer<u32>,
    /// Only a frame that has no pages at all waits for any.
    awaited: Option<Fence>,
}

pub fn slots_across(settings: &Settings) -> u32 {
    (settings.terrain_cache_pages - 1).isqrt() + 1
}

/// Adds the task that makes the pages that have been planned, if there are any.
pub fn generate(
    graph: &mut RenderGraph,
    textures: &PageTextures,
    heightfield: &GpuTerrain,
    terrain: &TerrainState,
    cache: &PageCache,
    settings: &Settings,
) -> PageImages {
    let across = slots_across(settings);
    // The second mip lets the sampler blend toward the parent page, which it cannot reach.
    let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, UVec2::splat(across * Page::SLOT_TEXELS)).mips(2);
    let finished = Vec::from_iter(
        textures
            .needed(terrain)
            .map(|(owner, name)| graph.persistent(owner, name, desc, cache.version).resource),
    );
    let table =
        tables::mirror(graph, &textures.table, ("terrain table", "update terrain table"), &cache.table);
    if cache.planned.is_empty() {
        return PageImages { images: finished, table, awaited: None };
    }

    let (pages, mut strokes) = (Pages(heightfield), Strokes::default());
    let job = |&(page, slot): &(Page, u32)| {
        let (reach, texel_m) = (pages.reach(page), pages.texel_m(page.level));
        PageJob {
            corner: pages.area(page).low - texel_m * Page::BORDER as f32,
            texel_m,
            slot_texel: UVec2::new(slot % across, slot / across) * Page::SLOT_TEXELS,
            strokes: terrain
                .stack
                .gather(heightfield, reach, Some(heightfield.filtered_relief(reach)), &mut strokes)
                .into(),
        }
    };
    let jobs: Vec<_> = cache.planned.iter().map(job).collect();

    let (done, mut images) = (graph.fence("terrain pages done"), finished.clone());
    let mut task = graph.task("terrain pages", Queue::Compute);
    // Into the gaps at the start of the frame.
    task.order(-1);
    task.signal(&done);
    let stored =
        Vec::from_iter(images.iter_mut().map(|image| [0, 1].map(|mip| task.store_parts(image, mip))));
    let params = PageParams {
        stack: StackRows::upload(&mut task, &strokes),
        jobs: task.upload(&jobs),
        heightfield: heightfield.row,
        albedo: stored[0],
        surface: stored[1],
    };
    let threads = UVec3::new(Page::SLOT_TEXELS, Page::SLOT_TEXELS, jobs.len() as u32);
    task.dispatch(GENERATE.with(PageKey::Core), params, threads);
    // One dispatch can store to only four images.
    for (&surface, key) in stored[2..].iter().zip([PageKey::Extras, PageKey::Weights]) {
        task.dispatch(
            GENERATE.with(key),
            PageParams { albedo: Default::default(), surface, ..params },
            threads,
        );
    }
    match cache.counts.waited {
        true => PageImages { images, table, awaited: Some(done) },
        false => PageImages { images: finished, table, awaited: None },
    }
}

impl PageImages {
    pub(super) fn bind(
        &self,
        task: &mut Task,
        view: &Viewpoint,
        heightfield: &GpuTerrain,
        settings: &Settings,
    ) -> PageLookup {
        let (anisotropy, texels_per_m) =
            (settings.anisotropy.min(Page::MAX_ANISOTROPY), heightfield.texels_per_m());
        let [albedo, surface, extras, lobe_weights] = [0, 1, 2, 3].map(|index| {
            if index < self.images.len() { self.sample(task, index, anisotropy) } else { Sampled::default() }
        });
        let eye = (view.camera.position.xz().as_dvec2() - heightfield.area().low.as_dvec2())
            * f64::from(texels_per_m);
        let eye_texel = eye.floor().clamp(glam::DVec2::splat(-1e9), glam::DVec2::splat(1e9));
        PageLookup {
            table: task.read(&self.table),
            albedo,
            surface,
            extras,
            lobe_weights,
            eye_texel: eye_texel.as_ivec2(),
            eye_fraction: (eye - eye_texel).as_vec2(),
            last_texel: (heightfield.heights().size_m() * texels_per_m).ceil().as_ivec2() - 1,
            pixel_m: view.detail_m(),
            texels_per_m,
            top_level: Pages(heightfield).top_level() as f32,
            anisotropy: anisotropy as f32,
            slots_across: slots_across(settings),
        }
    }

    /// Draws the physical albedo over the centre of the picture. A slot that is being filled may flicker.
    pub fn show_cache(&self, graph: &mut RenderGraph, color: &mut Image) {
        let (size, mut task) = (color.desc.size.as_vec2(), graph.task("terrain cache view", Queue::Graphics));
        task.color(color);
        let edge_px = size.min_element();
        let params =
            CacheViewParams { albedo: self.sample(&mut task, 0, 1), corner: (size - edge_px) / 2.0, edge_px };
        task.fullscreen(&CACHE_VIEW, params);
    }

    fn sample(&self, task: &mut Task, index: usize, anisotropy: u32) -> Sampled {
        self.awaited.iter().for_each(|fence| task.wait(fence));
        task.sample_parts(&self.images[index], SamplerDesc { anisotropy, ..SamplerDesc::CLAMP })
    }
}
