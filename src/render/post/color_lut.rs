//! The colour LUT: grades, the tone curve and display mapping in one cube behind a PQ shaper.
//!
//! It is an array, since tetrahedral interpolation has no use for a sampler.

use std::hash::BuildHasher;

use glam::{UVec3, Vec3};

use crate::Result;
use crate::asset::{Lut, LutStage};
use crate::gpu::{DisplayMode, Queue};
use crate::graph::{Buffer, Persistent, Read, Readback, RenderGraph, Task, Write};
use crate::settings::{Settings, ToneMap};
use crate::shader::{Program, gpu_struct, permutation};
use crate::world::MAX_GRADES;

const ROWS: u32 = Mapping::LUT_SIZE.pow(3);

gpu_struct! {
    #[derive(Default)]
    pub struct Mapping { peak_nits: f32, paper_white_nits: f32 }
    const LUT_SIZE: u32 = 65;
}
gpu_struct! {
    #[derive(Default)]
    pub struct LutTables { rows: Read<Vec3>, curves: LutStage, cube: LutStage }
}
gpu_struct! {
    pub struct BakeParams { rows: Write<u64>, grades: [LutTables; MAX_GRADES], weights: [f32; MAX_GRADES], grade_count: u32, mapping: Mapping }
}

permutation! {
    /// What `post/curves.glsl` expects.
    pub struct CurveKey { neutral: bool, aces: bool, game: bool, hdr: bool }
}

pub static BAKE: Program<BakeParams, CurveKey> =
    Program::compute("post/color_lut", "post/color_lut.comp", [64, 1, 1]);

impl Mapping {
    pub(super) fn of(settings: &Settings) -> Self {
        Self { peak_nits: settings.display_peak_nits, paper_white_nits: settings.display_paper_white_nits }
    }
}

impl CurveKey {
    pub(super) fn new(curve: ToneMap, display: DisplayMode) -> Self {
        Self {
            neutral: curve == ToneMap::Neutral,
            aces: curve == ToneMap::Aces,
            game: curve == ToneMap::Game,
            hdr: display != DisplayMode::Srgb,
        }
    }
}

/// The LUTs that a view keeps on the GPU.
#[derive(Default)]
pub struct LutCache {
    grades: [Persistent<Buffer<Vec3>>; MAX_GRADES],
    baked: Persistent<Buffer<u64>>,
    pub(super) creative: Persistent<Buffer<Vec3>>,
}

/// A [`Lut`] on the GPU.
pub struct Uploaded<'a>(&'a Lut, Buffer<Vec3>);

impl<'a> Uploaded<'a> {
    pub fn new(graph: &mut RenderGraph, owner: &Persistent<Buffer<Vec3>>, lut: &'a Lut) -> Self {
        let mut rows = graph.persistent(owner, "LUT", lut.rows.len(), lut.identity);
        if !rows.filled {
            graph.task("upload LUT", Queue::Graphics).fill(&mut rows.resource, &lut.rows);
        }
        Self(lut, rows.resource)
    }

    pub(super) fn bind(&self, task: &mut Task) -> LutTables {
        LutTables { rows: task.read(&self.1), curves: self.0.curves, cube: self.0.cube }
    }
}

/// `None` where the curve is better worked out in each pixel. It is baked only when an input has changed.
pub fn prepare(
    graph: &mut RenderGraph,
    cache: &LutCache,
    settings: &Settings,
    display: DisplayMode,
    grades: &[(&Lut, f32)],
) -> Option<Buffer<u64>> {
    if !settings.color_lut || (grades.is_empty() && settings.tonemap != ToneMap::Game) {
        return None;
    }
    let nits = [settings.display_peak_nits, settings.display_paper_white_nits].map(f32::to_bits);
    let inputs = Vec::from_iter(grades.iter().map(|(lut, weight)| (lut.identity, weight.to_bits())));
    let version =
        rustc_hash::FxBuildHasher.hash_one((CurveKey::new(settings.tonemap, display), nits, inputs));
    let grades = Vec::from_iter(
        grades
            .iter()
            .zip(&cache.grades)
            .map(|(&(lut, weight), owner)| (Uploaded::new(graph, owner, lut), weight)),
    );
    let mut rows = graph.persistent(&cache.baked, "colour LUT", ROWS as usize, version);
    if !rows.filled {
        bake(graph, settings, display, &grades, &mut rows.resource);
    }
    Some(rows.resource)
}

/// Bakes it without grades, for the CPU.
pub fn export(graph: &mut RenderGraph, settings: &Settings, display: DisplayMode) -> Readback<u64> {
    let (mut rows, readback) = graph.readback("exported LUT", ROWS as usize);
    bake(graph, settings, display, &[], &mut rows);
    readback
}

/// From what [`export`] reads back.
pub fn exported(rows: &[u64], display: DisplayMode) -> Result<Lut> {
    let rows = bytemuck::pod_collect_to_vec::<u64, [u16; 4]>(rows);
    let mut rows = rows.into_iter().map(|[r, g, b, _]| Vec3::from([r, g, b].map(f32::from)) / 65_535.0);
    let output = if display == DisplayMode::Srgb { "sRGB" } else { "PQ (SMPTE ST 2084), BT.2020 primaries" };
    let about = format!(
        "Emberline tone curve\nInput: PQ (SMPTE ST 2084), Rec. 709 primaries. 1.0 in the EXR is 100 nits.\n\
        Output: {output}.\nInterpolation: tetrahedral. A grade goes before it, PQ in and PQ out."
    );
    Lut::from_fn(Mapping::LUT_SIZE, |_| rows.next().unwrap_or(Vec3::NAN)).map(|lut| Lut { about, ..lut })
}

fn bake(
    graph: &mut RenderGraph,
    settings: &Settings,
    display: DisplayMode,
    grades: &[(Uploaded, f32)],
    rows: &mut Buffer<u64>,
) {
    let mut task = graph.task("colour LUT", Queue::Graphics);
    let params = BakeParams {
        rows: task.write(rows),
        grades: std::array::from_fn(|at| {
            grades.get(at).map(|grade| grade.0.bind(&mut task)).unwrap_or_default()
        }),
        weights: std::array::from_fn(|at| grades.get(at).map_or(0.0, |grade| grade.1)),
        grade_count: grades.len() as u32,
        mapping: Mapping::of(settings),
    };
    task.dispatch(BAKE.with(CurveKey::new(settings.tonemap, display)), params, UVec3::new(ROWS, 1, 1));
}
