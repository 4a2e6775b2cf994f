//! Image-based light: the BRDF table, and the environment filtered for each roughness.
//!
//! It runs on the compute queue, beside the shadow map and the prepass, and only when something changed.

use std::hash::BuildHasher;

use glam::{UVec2, Vec3};

use crate::gpu::{ImageDesc, Queue};
use crate::gpu_scene::{GpuScene, ResidentEnvironment};
use crate::graph::{Cached, Image, Persistent, RenderGraph, Sampled, Stored, Task};
use crate::render::common::{
    AROUND, Ambient, AmbientSource, Cubes, HDR_FORMAT, SPECULAR_SAMPLES, TABLE_SIZE,
};
use crate::shader::{Program, gpu_struct, permutation};
use crate::world::atmosphere::{ScatteringRow, SkyRow};

/// The cube map's edge, and that for an environment of one colour.
const EDGES: [u32; 2] = [256, 32];
const DIFFUSE_SIZE: u32 = 16;
const SKY_SIZE: u32 = 64;
/// Round the horizon, and from there up.
const CLEAR_SKY_SIZE: UVec2 = UVec2::new(128, 48);

gpu_struct! {
    pub struct TableParams { target: Stored, extent: u32 }
}

gpu_struct! {
    /// A cone in which a panorama's texels are held under a ceiling, as a light has the rest. The default is empty.
    #[derive(Default)]
    pub struct SunCone { axis: Vec3, cosine: f32, ceiling: Vec3 }
}

gpu_struct! {
    #[derive(Default)]
    pub struct CubeParams { without: SunCone, target: Stored, extent: u32, source: Sampled, source_extent: u32, panorama: u32, samples: u32, level: f32, sky: SkyRow }
}

gpu_struct! {
    pub struct ScatteringParams { sky: SkyRow, atmosphere: ScatteringRow, target: Stored }
}

permutation! {
    /// How a mip of a cube is made.
    pub enum CubeFilter { Resample, Project, Specular, Diffuse, Dynamic }
}

pub static BRDF_TABLE: Program<TableParams> =
    Program::compute("environment/brdf_table", "lighting/environment/brdf_table.comp", [8, 8, 1]);
pub static CUBE: Program<CubeParams, CubeFilter> =
    Program::compute("environment/cube", "lighting/environment/cube.comp", [8, 8, 1]);
pub static SCATTERING: Program<ScatteringParams> =
    Program::compute("atmosphere/scattering", "atmosphere/scattering.comp", [8, 8, 1]);

/// How much of a dynamic sky's light a frame works out afresh.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Refilter {
    #[default]
    Nothing,
    /// The cube itself, then each specular mip, and last the diffuse light.
    Step(u32),
    All,
}

impl Refilter {
    pub const STEPS: u32 = SPECULAR_SAMPLES.len() as u32 + 2;

    fn has(self, step: u32) -> bool {
        self == Self::All || self == Self::Step(step)
    }
}

/// The filtered light of the environment or the sky, from frame to frame.
#[derive(Default)]
pub struct EnvironmentCache {
    brdf_table: Persistent<Image>,
    clear_sky: Persistent<Image>,
    sky_cube: Persistent<Image>,
    specular: Persistent<Image>,
    diffuse: Persistent<Image>,
}

/// A dynamic sky, which comes with its unit, takes the environment's place.
pub fn prepare(
    graph: &mut RenderGraph,
    cache: &EnvironmentCache,
    scene: &GpuScene,
    sky: Option<(SkyRow, f32)>,
    refilter: Refilter,
) -> Ambient {
    let cubes = match sky {
        Some((sky, unit_nits)) => Some(dynamic(graph, cache, sky, unit_nits, refilter)),
        None => (scene
            .residency
            .environment
            .as_ref()
            .filter(|_| scene.shows(crate::gpu_scene::Kinds::ENVIRONMENT)))
        .map(|it| panorama(graph, cache, it, scene.lights.has_environment_sun())),
    };
    Ambient { brdf_table: brdf_table(graph, cache), cubes }
}

fn brdf_table(graph: &mut RenderGraph, cache: &EnvironmentCache) -> Image {
    let desc = ImageDesc::new(HDR_FORMAT, UVec2::splat(TABLE_SIZE));
    let Cached { resource: mut table, filled } = graph.persistent(&cache.brdf_table, "brdf table", desc, 0);
    if !filled {
        let mut task = start(graph, "brdf table");
        let params = TableParams { target: task.store(&mut table), extent: TABLE_SIZE };
        task.dispatch(&BRDF_TABLE, params, desc.size.extend(1));
    }
    table
}

fn panorama(
    graph: &mut RenderGraph,
    cache: &EnvironmentCache,
    environment: &ResidentEnvironment,
    lacks_sun: bool,
) -> Cubes {
    let extent = EDGES[usize::from(environment.width == 1)];
    let (mut cubes, filled) = filtered_cubes(
        graph,
        cache,
        AmbientSource::Panorama(environment.handle),
        environment.unit_nits,
        extent,
        2 * environment.number + u64::from(lacks_sun),
    );
    if !filled {
        let mut cube = graph.image_of("environment cube", ImageDesc::cube(HDR_FORMAT, extent).mips(u32::MAX));
        let without = environment.sun.filter(|_| lacks_sun).map(|sun| SunCone {
            axis: sun.cone_axis,
            cosine: sun.cone_cosine,
            ceiling: sun.ceiling_nits / environment.unit_nits,
        });
        // Four faces go round the horizon.
        let params = CubeParams {
            without: without.unwrap_or_default(),
            panorama: environment.handle,
            samples: environment.width.div_ceil(4 * extent) + 1,
            ..Default::default()
        };
        project(&mut start(graph, "environment cube"), CubeFilter::Project, params, &mut cube);
        filter(graph, &cube, Refilter::All, &mut cubes);
    }
    Cubes { color: environment.color, ..cubes }
}

/// Mips are filtered where they lie, one in each frame. A sky changes too slowly for their ages to show.
fn dynamic(
    graph: &mut RenderGraph,
    cache: &EnvironmentCache,
    sky: SkyRow,
    unit_nits: f32,
    refilter: Refilter,
) -> Cubes {
    let version = u64::MAX - u64::from(unit_nits.to_bits());
    let atmosphere = [sky.to_sun, sky.sun, sky.to_moon, sky.moon, Vec3::splat(sky.haze)]
        .map(|it| it.to_array().map(f32::to_bits));
    let Cached { resource: mut clear, filled } = graph.persistent(
        &cache.clear_sky,
        "clear sky",
        ImageDesc::new(HDR_FORMAT, CLEAR_SKY_SIZE),
        rustc_hash::FxBuildHasher.hash_one(atmosphere),
    );
    if !filled {
        let mut task = start(graph, "sky scattering");
        let params = ScatteringParams {
            sky,
            atmosphere: crate::world::atmosphere::SCATTERING,
            target: task.store(&mut clear),
        };
        task.dispatch(&SCATTERING, params, CLEAR_SKY_SIZE.extend(1));
    }
    let (mut cubes, filled) = filtered_cubes(
        graph,
        cache,
        AmbientSource::Dynamic(sky, clear.clone()),
        unit_nits,
        SKY_SIZE,
        version,
    );
    let mut cube = graph.persistent(
        &cache.sky_cube,
        "sky cube",
        ImageDesc::cube(HDR_FORMAT, SKY_SIZE).mips(u32::MAX),
        version,
    );
    let refilter = if filled && cube.filled { refilter } else { Refilter::All };
    if refilter.has(0) {
        let mut task = start(graph, "environment cube");
        let params = CubeParams { source: task.sample_with(&clear, AROUND), sky, ..Default::default() };
        project(&mut task, CubeFilter::Dynamic, params, &mut cube.resource);
    }
    if refilter != Refilter::Nothing {
        filter(graph, &cube.resource, refilter, &mut cubes);
    }
    cubes
}

/// Also says whether they hold anything.
fn filtered_cubes(
    graph: &mut RenderGraph,
    cache: &EnvironmentCache,
    source: AmbientSource,
    unit_nits: f32,
    extent: u32,
    version: u64,
) -> (Cubes, bool) {
    let specular = graph.persistent(
        &cache.specular,
        "specular light",
        ImageDesc::cube(HDR_FORMAT, extent).mips(SPECULAR_SAMPLES.len() as u32 + 1),
        version,
    );
    let diffuse =
        graph.persistent(&cache.diffuse, "diffuse light", ImageDesc::cube(HDR_FORMAT, DIFFUSE_SIZE), version);
    (
        Cubes { source, specular: specular.resource, diffuse: diffuse.resource, unit_nits, color: None },
        specular.filled && diffuse.filled,
    )
}

fn project(task: &mut Task, how: CubeFilter, params: CubeParams, cube: &mut Image) {
    make_mip(task, how, cube, 0, params);
    for mip in 1..cube.desc.mips {
        let source = task.sample_mip(cube, mip - 1);
        make_mip(task, CubeFilter::Resample, cube, mip, CubeParams { source, ..Default::default() });
    }
}

fn filter(
    graph: &mut RenderGraph,
    cube: &Image,
    steps: Refilter,
    Cubes { specular, diffuse, .. }: &mut Cubes,
) {
    let (mut task, extent) = (start(graph, "environment filter"), cube.size().x);
    let whole = CubeParams { source: task.sample(cube), source_extent: extent, ..Default::default() };
    if steps.has(0) {
        make_mip(&mut task, CubeFilter::Resample, specular, 0, whole);
    }
    for (mip, samples) in (1..).zip(SPECULAR_SAMPLES).filter(|(mip, _)| steps.has(*mip)) {
        let level = mip as f32 / SPECULAR_SAMPLES.len() as f32;
        make_mip(&mut task, CubeFilter::Specular, specular, mip, CubeParams { samples, level, ..whole });
    }
    if steps.has(Refilter::STEPS - 1) {
        let small =
            CubeParams { source: task.sample_mip(cube, 3), source_extent: extent >> 3, ..Default::default() };
        make_mip(&mut task, CubeFilter::Diffuse, diffuse, 0, small);
    }
}

fn start<'graph>(graph: &'graph mut RenderGraph, name: &'static str) -> Task<'graph> {
    let mut task = graph.task(name, Queue::Compute);
    // Ahead of the graphics work that it is meant to overlap.
    task.order(-1);
    task
}

fn make_mip(task: &mut Task, filter: CubeFilter, cube: &mut Image, mip: u32, params: CubeParams) {
    let size = cube.desc.mip_size(mip);
    let params = CubeParams { target: task.store_mip(cube, mip), extent: size.x, ..params };
    task.dispatch(CUBE.with(filter), params, size.extend(6));
}
