//! Image-based light: the BRDF table, and the environment filtered for each roughness.
//!
//! It runs on the compute queue, beside the shadow map and the prepass, and only when something changed.

use glam::UVec2;

use super::HDR_FORMAT;
use crate::gpu::{ImageDesc, Queue};
use crate::graph::{Cached, Image, RenderGraph, Sampled, Stored, Task};
use crate::scene::ResidentEnvironment;
use crate::shader::{Program, gpu_struct};

const TABLE_EDGE: u32 = 32;
/// The cube map's edge, and that for an environment of one colour.
const EDGES: [u32; 2] = [256, 32];
/// Samples for each specular mip after the first, which is the mirror. Rough mips are small, so they can afford more.
const SPECULAR_SAMPLES: [u32; 5] = [32, 128, 512, 1024, 1024];
const DIFFUSE_EDGE: u32 = 16;

gpu_struct! {
    /// What shading reads.
    #[derive(Default)]
    pub struct AmbientLight { brdf_table: Sampled, specular: Sampled, diffuse: Sampled, last_mip: f32, unit_nits: f32 }
}

gpu_struct! {
    pub struct TableParams { target: Stored, edge: u32 }
}

gpu_struct! {
    #[derive(Default)]
    pub struct CubeParams { target: Stored, edge: u32, source: Sampled, source_edge: u32, panorama: u32, samples: u32, level: f32 }
}

pub static BRDF_TABLE: Program<TableParams> =
    Program::compute("environment/brdf_table", "environment/brdf_table.comp", [8, 8, 1]);
pub static CUBE: Program<CubeParams> =
    Program::compute("environment/cube", "environment/cube.comp", [8, 8, 1])
        .features(&["PROJECT", "SPECULAR", "DIFFUSE"]);

/// The permutations of [`CUBE`].
#[derive(Clone, Copy)]
pub enum Filter {
    Resample = 0,
    Project = 1,
    Specular = 2,
    Diffuse = 4,
}

pub struct Ambient {
    brdf_table: Image,
    /// The specular and diffuse cube maps, and the unit of their texels.
    cubes: Option<(Image, Image, f32)>,
}

impl Ambient {
    pub fn bind(&self, task: &mut Task) -> AmbientLight {
        let dark = AmbientLight { brdf_table: task.sample(&self.brdf_table), ..AmbientLight::default() };
        self.cubes.as_ref().map_or(dark, |(specular, diffuse, unit_nits)| AmbientLight {
            specular: task.sample(specular),
            diffuse: task.sample(diffuse),
            last_mip: SPECULAR_SAMPLES.len() as f32,
            unit_nits: *unit_nits,
            ..dark
        })
    }
}

pub fn prepare(graph: &mut RenderGraph, environment: Option<&ResidentEnvironment>) -> Ambient {
    Ambient {
        brdf_table: brdf_table(graph),
        cubes: environment.map(|environment| filter(graph, environment)),
    }
}

fn brdf_table(graph: &mut RenderGraph) -> Image {
    let desc = ImageDesc::new(HDR_FORMAT, UVec2::splat(TABLE_EDGE));
    let Cached { resource: mut table, filled } = graph.cached_image("brdf table", desc, 0);
    if !filled {
        let mut task = start(graph, "brdf table");
        let params = TableParams { target: task.store(&mut table), edge: TABLE_EDGE };
        task.dispatch(&BRDF_TABLE, params, desc.size.extend(1));
    }
    table
}

fn filter(graph: &mut RenderGraph, environment: &ResidentEnvironment) -> (Image, Image, f32) {
    let edge = EDGES[usize::from(environment.width == 1)];
    let desc = ImageDesc::cube(HDR_FORMAT, edge);
    let specular = graph.cached_image(
        "specular light",
        desc.mips(SPECULAR_SAMPLES.len() as u32 + 1),
        environment.number,
    );
    let diffuse =
        graph.cached_image("diffuse light", ImageDesc::cube(HDR_FORMAT, DIFFUSE_EDGE), environment.number);
    let (filled, mut specular, mut diffuse) =
        (specular.filled && diffuse.filled, specular.resource, diffuse.resource);
    if filled {
        return (specular, diffuse, environment.unit_nits);
    }

    let mut cube = graph.image_of("environment cube", desc.mips(u32::MAX));
    let mut task = start(graph, "environment cube");
    // Four faces go round the horizon.
    let samples = environment.width.div_ceil(4 * edge) + 1;
    make_mip(
        &mut task,
        Filter::Project,
        &mut cube,
        0,
        CubeParams { panorama: environment.handle, samples, ..Default::default() },
    );
    for mip in 1..cube.desc.mips {
        let source = task.sample_mip(&cube, mip - 1);
        make_mip(&mut task, Filter::Resample, &mut cube, mip, CubeParams { source, ..Default::default() });
    }

    let mut task = start(graph, "environment filter");
    let whole = CubeParams { source: task.sample(&cube), source_edge: edge, ..Default::default() };
    make_mip(&mut task, Filter::Resample, &mut specular, 0, whole);
    for (mip, samples) in (1..).zip(SPECULAR_SAMPLES) {
        let level = mip as f32 / SPECULAR_SAMPLES.len() as f32;
        make_mip(&mut task, Filter::Specular, &mut specular, mip, CubeParams { samples, level, ..whole });
    }
    let small =
        CubeParams { source: task.sample_mip(&cube, 3), source_edge: edge >> 3, ..Default::default() };
    make_mip(&mut task, Filter::Diffuse, &mut diffuse, 0, small);
    (specular, diffuse, environment.unit_nits)
}

fn start<'graph>(graph: &'graph mut RenderGraph, name: &'static str) -> Task<'graph> {
    let mut task = graph.task(name, Queue::Compute);
    // Ahead of the graphics work that it is meant to overlap.
    task.order(-1);
    task
}

fn make_mip(task: &mut Task, filter: Filter, cube: &mut Image, mip: u32, params: CubeParams) {
    let size = cube.desc.mip_size(mip);
    let params = CubeParams { target: task.store_mip(cube, mip), edge: size.x, ..params };
    task.dispatch_permutation(&CUBE, filter as u32, params, size.extend(6));
}
