//! Forward shading of opaque surfaces, once for each pixel that the prepass left them.

use super::backdrop::{Backdrop, BackdropMips};
use super::culling::{Culler, DrawList};
use super::lighting::{
    ALL_LIGHT, ATTENUATIONS, COATS, INSPECT, LIGHT_FEATURES, Lighting, Lights, SHADOW_FEATURES, SOFT,
    Shading, among_light_features,
};
use super::surfaces::{FEATURE_BITS, feature_names, material_streams};
use super::sway::Swaying;
use super::viewpoint::ViewConstants;
use super::{DEPTH_FORMAT, HDR_FORMAT, Viewpoint, deferred, skin};
use crate::gpu::{Blend, Depth, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Task};
use crate::scene::{Features, LobeRow, MaterialRow};
use crate::settings::{Settings, ShadingPath};
use crate::shader::{PipelineKey, Program, gpu_struct};

gpu_struct! {
    pub struct ForwardParams { view: ViewConstants, materials: Read<MaterialRow>, light: Lights, lobes: Read<LobeRow>, sway: Swaying, backdrop: BackdropMips }
}

const LIGHT_BITS: usize = FEATURE_BITS + LIGHT_FEATURES.len();
pub(super) static FEATURES: [&str; LIGHT_BITS + 5] = among_light_features(
    &feature_names::<FEATURE_BITS>(),
    &["SPECULAR_AA", "WRITES_DEPTH", "FOG", "CUBE_REFRACTION", "SPLIT"],
);

pub(super) const SHADOW_BITS: u64 = SHADOW_FEATURES << FEATURE_BITS;
pub(super) const SPECULAR_AA: u64 = 1 << LIGHT_BITS;
pub(super) const WRITES_DEPTH: u64 = SPECULAR_AA << 1;
const FOG: u64 = SPECULAR_AA << 2;
const CUBE_REFRACTION: u64 = SPECULAR_AA << 3;
/// Diffuse light goes to an image of its own.
pub(super) const SPLIT: u64 = SPECULAR_AA << 4;
/// Five maps, and the sun's shadow and the highlights of the `high` preset.
const REFERENCE: u64 = 0b11111 | 0b0101 << FEATURE_BITS | SPECULAR_AA;
/// With every kind of light, decals and water, and then with attenuation in the shader in place of its pass.
const LIT: u64 = REFERENCE | (ALL_LIGHT | COATS) << FEATURE_BITS;
const LIT_INLINE: u64 = LIT ^ ATTENUATIONS << FEATURE_BITS;
/// Each of these would take others away.
const PLAINER: Features =
    Features::UNLIT.union(Features::POINTS).union(Features::LINES).union(Features::FACETED);
pub(super) const EVERYTHING: u64 = LIT
    | FOG
    | SOFT << FEATURE_BITS
    | Features::all().intersection(Features::MACROS).difference(PLAINER).bits();

pub(super) static NAMED: [(&str, u64); 4] =
    [("reference", REFERENCE), ("lit", LIT), ("lit_inline", LIT_INLINE), ("everything", EVERYTHING)];

pub static STANDARD: Program<ForwardParams> =
    Program::raster("forward/standard", "forward/standard.vert", Some("forward/standard.frag"), state)
        .features(&FEATURES)
        .named(&NAMED);

pub(super) fn state(bits: u64) -> RasterState {
    let features = Features::from_bits_truncate(bits);
    RasterState {
        streams: material_streams(bits),
        topology: features.topology(),
        color: Some(HDR_FORMAT),
        more_colors: if bits & SPLIT == 0 { &[] } else { &skin::FORMATS },
        blend: Blend::Off,
        depth: if bits & WRITES_DEPTH == 0 { Depth::Equal } else { Depth::Write },
        depth_format: DEPTH_FORMAT,
    }
}

pub fn pipeline(features: Features, shading: Shading, prepassed: bool) -> PipelineKey {
    STANDARD.key(permutation(features, shading, prepassed))
}

/// Whether an opaque surface has a prepass even in a frame that otherwise has none. So shading never discards, and the passes that
/// follow the first need not write depth.
pub fn needs_prepass(features: Features, settings: &Settings) -> bool {
    features.contains(Features::ALPHA_MASK)
        || skin::scatters(features, settings)
        || (settings.path == ShadingPath::Deferred && !deferred::takes(features, settings))
}

pub(super) fn permutation(features: Features, shading: Shading, prepassed: bool) -> u64 {
    let (settings, light) = (shading.settings, shading.features(features));
    let lighting = match features.contains(Features::UNLIT) {
        true => (light & INSPECT) << FEATURE_BITS,
        false => light << FEATURE_BITS | if settings.specular_aa { SPECULAR_AA } else { 0 },
    };
    let own = [
        (FOG, shading.has_fog && !features.is_opaque()),
        (WRITES_DEPTH, !prepassed && features.is_opaque() && !needs_prepass(features, settings)),
        (CUBE_REFRACTION, features.contains(Features::CUBE_REFRACTION)),
        (SPLIT, skin::scatters(features, settings)),
    ];
    // The prepass has already cut the holes.
    let surface = (features & Features::MACROS) - Features::ALPHA_MASK - Features::STRANDS;
    own.into_iter().filter(|it| it.1).fold(surface.bits() | lighting, |bits, it| bits | it.0)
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
        sway: culler.swaying(task, view.camera.position),
        backdrop: backdrop.map(|backdrop| backdrop.bind(task)).unwrap_or_default(),
    }
}

/// Those that neither the G-buffer nor the pass for skin takes.
pub fn shade(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    (culler, lists): (&Culler, &[DrawList]),
    light: Lighting,
    depth: &mut Image,
    color: &mut Image,
) {
    let settings = culler.settings;
    let takes =
        |it: Features| it.is_opaque() && !deferred::takes(it, settings) && !skin::scatters(it, settings);
    // On the forward path, it is also what clears the picture.
    if settings.path == ShadingPath::Deferred
        && !culler.scene.lists.states.iter().any(|it| takes(it.features))
    {
        return;
    }
    let mut task = graph.task("forward", Queue::Graphics);
    task.color(color);
    culler.use_depth(&mut task, depth);
    for list in lists {
        let params = params(&mut task, view, culler, light, None);
        list.draw(&mut task, &params, culler, |features| {
            takes(features).then(|| pipeline(features, light.shading, culler.prepasses))
        });
    }
}
