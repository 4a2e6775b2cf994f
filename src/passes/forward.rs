//! Forward shading of opaque surfaces, once for each pixel that the prepass left them.

use super::backdrop::{Backdrop, BackdropMips};
use super::culling::{Culler, DrawList};
use super::lighting::{Lighting, Lights, light_features};
use super::surfaces::{FEATURE_BITS, feature_names, material_streams};
use super::viewpoint::ViewConstants;
use super::{DEPTH_FORMAT, HDR_FORMAT, Viewpoint};
use crate::gpu::{Blend, Depth, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Task};
use crate::scene::{Features, LobeRow, MaterialRow};
use crate::settings::Settings;
use crate::shader::{PipelineKey, Program, gpu_struct};

gpu_struct! {
    pub struct ForwardParams { view: ViewConstants, materials: Read<MaterialRow>, light: Lights, lobes: Read<LobeRow>, backdrop: BackdropMips }
}

pub(super) static FEATURES: [&str; FEATURE_BITS + 6] = feature_names(&[
    "SUN_SHADOW",
    "SHADOW_FILTER_3",
    "SHADOW_FILTER_5",
    "SSAO",
    "SPECULAR_AA",
    "WRITES_DEPTH",
]);

pub(super) const SHADOW_BITS: u32 = 0b111 << FEATURE_BITS;
const SPECULAR_AA: u32 = 1 << (FEATURE_BITS + 4);
const WRITES_DEPTH: u32 = SPECULAR_AA << 1;
/// Five maps, and the shadows and highlights of the `high` preset.
const REFERENCE: u32 = 0b11111 | 0b0101 << FEATURE_BITS | SPECULAR_AA;
/// Each of these would take others away.
const PLAINER: Features =
    Features::UNLIT.union(Features::POINTS).union(Features::LINES).union(Features::FACETED);
const EVERYTHING: u32 = REFERENCE | 0b1000 << FEATURE_BITS | Features::all().difference(PLAINER).bits();

pub(super) static NAMED: [(&str, u32); 2] = [("reference", REFERENCE), ("everything", EVERYTHING)];

pub static STANDARD: Program<ForwardParams> =
    Program::raster("forward/standard", "forward/standard.vert", Some("forward/standard.frag"), state)
        .features(&FEATURES)
        .named(&NAMED);

pub(super) fn state(bits: u32) -> RasterState {
    let features = Features::from_bits_truncate(bits);
    let (blend, depth) = if features.contains(Features::ALPHA_BLEND) {
        (Blend::Premultiplied, Depth::Test)
    } else {
        (Blend::Off, if bits & WRITES_DEPTH == 0 { Depth::Equal } else { Depth::Write })
    };
    RasterState {
        streams: material_streams(bits),
        topology: features.topology(),
        color: Some(HDR_FORMAT),
        blend,
        depth,
        depth_format: DEPTH_FORMAT,
    }
}

pub fn pipeline(features: Features, settings: &Settings, prepassed: bool) -> PipelineKey {
    STANDARD.key(permutation(features, settings, prepassed))
}

pub(super) fn permutation(features: Features, settings: &Settings, prepassed: bool) -> u32 {
    let lighting = match features.contains(Features::UNLIT) {
        true => 0,
        false => {
            light_features(settings, features.is_opaque()) << FEATURE_BITS
                | if settings.specular_aa { SPECULAR_AA } else { 0 }
        }
    };
    let own_depth = !prepassed && features.is_opaque() && !features.contains(Features::ALPHA_MASK);
    // The prepass has already cut the holes.
    (features - Features::ALPHA_MASK - Features::GLOSSY).bits()
        | lighting
        | if own_depth { WRITES_DEPTH } else { 0 }
}

pub(super) fn params(
    task: &mut Task,
    view: &Viewpoint,
    culler: &Culler,
    light: Lighting,
    backdrop: Option<&Backdrop>,
) -> ForwardParams {
    ForwardParams {
        view: view.constants,
        materials: task.read(&culler.tables.materials),
        light: light.bind(task),
        lobes: task.read(&culler.tables.lobes),
        backdrop: backdrop.map(|backdrop| backdrop.bind(task)).unwrap_or_default(),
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
        let params = params(&mut task, view, culler, light, None);
        list.draw(&mut task, &params, culler, |features| {
            features.is_opaque().then(|| pipeline(features, culler.settings, culler.prepasses))
        });
    }
    color
}
