//! Forward shading of opaque surfaces, once for each pixel that the prepass left them.

use super::culling::{Culler, DrawList};
use super::lighting::{Lighting, Lights, shadow_features};
use super::surfaces::{FEATURE_BITS, feature_names, material_streams};
use super::viewpoint::ViewConstants;
use super::{DEPTH_FORMAT, HDR_FORMAT, Viewpoint};
use crate::gpu::{Blend, Depth, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Task};
use crate::scene::{Features, MaterialRow};
use crate::settings::Settings;
use crate::shader::{PipelineKey, Program, gpu_struct};

gpu_struct! {
    pub struct ForwardParams { view: ViewConstants, materials: Read<MaterialRow>, light: Lights }
}

static FEATURES: [&str; FEATURE_BITS + 5] =
    feature_names(&["SUN_SHADOW", "SHADOW_FILTER_3", "SHADOW_FILTER_5", "SPECULAR_AA", "WRITES_DEPTH"]);

const WRITES_DEPTH: u32 = 1 << (FEATURE_BITS + 4);
/// Five maps, and all the lighting of the `high` preset.
const REFERENCE: u32 = 0b11111 | 0b1101 << FEATURE_BITS;
/// Unlit would take the rest away.
const EVERYTHING: u32 = REFERENCE | Features::all().difference(Features::UNLIT).bits();

pub static STANDARD: Program<ForwardParams> =
    Program::raster("forward/standard", "forward/standard.vert", Some("forward/standard.frag"), |bits| {
        let blended = Features::from_bits_truncate(bits).contains(Features::ALPHA_BLEND);
        let (blend, depth) = if blended {
            (Blend::Premultiplied, Depth::Test)
        } else {
            (Blend::Off, if bits & WRITES_DEPTH == 0 { Depth::Equal } else { Depth::Write })
        };
        RasterState {
            streams: material_streams(bits),
            color: Some(HDR_FORMAT),
            blend,
            depth,
            depth_format: DEPTH_FORMAT,
        }
    })
    .features(&FEATURES)
    .named(&[("reference", REFERENCE), ("everything", EVERYTHING)]);

pub fn pipeline(features: Features, settings: &Settings, prepassed: bool) -> PipelineKey {
    let lighting = match features.contains(Features::UNLIT) {
        true => 0,
        false => shadow_features(settings) | u32::from(settings.specular_aa) << 3,
    };
    let own_depth = !prepassed && !features.intersects(Features::ALPHA_MASK | Features::ALPHA_BLEND);
    // The prepass has already cut the holes.
    STANDARD.key(
        (features - Features::ALPHA_MASK).bits()
            | lighting << FEATURE_BITS
            | if own_depth { WRITES_DEPTH } else { 0 },
    )
}

pub(super) fn params(task: &mut Task, view: &Viewpoint, culler: &Culler, light: Lighting) -> ForwardParams {
    ForwardParams {
        view: view.constants,
        materials: task.read(&culler.tables.materials),
        light: light.bind(task),
    }
}

pub fn shade(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    culler: &Culler,
    lists: &[DrawList],
    depth: &mut Image,
    light: Lighting,
) -> Image {
    let mut color = graph.image("color", HDR_FORMAT, view.size);
    let mut task = graph.task("forward", Queue::Graphics);
    task.color(&mut color);
    if culler.prepasses {
        task.depth_test(depth)
    } else {
        task.depth(depth)
    }
    for list in lists {
        let params = params(&mut task, view, culler, light);
        list.draw(&mut task, &params, &culler.scene.lists, |features| {
            Some(pipeline(features, culler.settings, culler.prepasses))
        });
    }
    color
}
