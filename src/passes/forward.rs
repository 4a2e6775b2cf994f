//! Forward shading of opaque surfaces, once for each pixel that the prepass left them.

use super::backdrop::{Backdrop, BackdropMips};
use super::culling::{Culler, DrawList};
use super::lighting::{LightKey, Lighting, Lights, Shading, ShadingKey, ShadowKey};
use super::surfaces::material_streams;
use super::sway::Swaying;
use super::viewpoint::ViewConstants;
use super::{DEPTH_FORMAT, HDR_FORMAT, Viewpoint, deferred, skin};
use crate::gpu::{Blend, Depth, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Task};
use crate::scene::{Features, LobeRow, MaterialRow, feature_key};
use crate::settings::{Settings, ShadingPath};
use crate::shader::{Permutation, PipelineKey, Program, gpu_struct, permutation};

gpu_struct! {
    pub struct ForwardParams { view: ViewConstants, materials: Read<MaterialRow>, light: Lights, lobes: Read<LobeRow>, sway: Swaying, backdrop: BackdropMips }
}

feature_key! {
    pub struct MaterialKey(Features::MACROS);
}
permutation! {
    pub struct ForwardKey {
        material: MaterialKey,
        shading: ShadingKey,
        specular_aa: bool,
        writes_depth: bool,
        fog: bool,
        cube_refraction: bool,
        /// Diffuse light goes to an image of its own.
        split: bool,
    }
}

/// Five maps, and the sun's shadow and the highlights of the `high` preset.
const REFERENCE: ForwardKey = {
    let maps = Features::CORE.difference(Features::UV_TRANSFORMS).difference(Features::VERTEX_EXTRAS);
    let mut key = ForwardKey { material: MaterialKey::new(maps), specular_aa: true, ..ForwardKey::NONE };
    key.shading.light.shadows = ShadowKey { sun_shadow: true, shadow_filter_5: true, ..ShadowKey::NONE };
    key
};
/// With every kind of light, decals and water.
const LIT: ForwardKey = {
    let light = LightKey {
        shadows: ShadowKey { cascades: true, local_shadows: true, ..REFERENCE.shading.light.shadows },
        area_lights: true,
        light_grid: true,
        ssao: true,
        probes: true,
        attenuation: true,
        decals: true,
        weather: true,
        wet: true,
        ..LightKey::NONE
    };
    ForwardKey { shading: ShadingKey { light, inspect: false }, ..REFERENCE }
};
/// With attenuation in the shader, in place of its pass.
const LIT_INLINE: ForwardKey = {
    let mut key = LIT;
    key.shading.light = LightKey { attenuation: false, inline_attenuation: true, ..key.shading.light };
    key
};
pub(super) const EVERYTHING: ForwardKey = {
    // Each of these would take others away.
    let plainer =
        Features::union_of(&[Features::UNLIT, Features::POINTS, Features::LINES, Features::FACETED]);
    let mut key =
        ForwardKey { material: MaterialKey::new(Features::MACROS.difference(plainer)), fog: true, ..LIT };
    key.shading.light.soft = true;
    key
};

pub(super) static NAMED: [(&str, ForwardKey); 4] =
    [("reference", REFERENCE), ("lit", LIT), ("lit_inline", LIT_INLINE), ("everything", EVERYTHING)];

pub static STANDARD: Program<ForwardParams, ForwardKey> =
    Program::raster("forward/standard", "forward/standard.vert", Some("forward/standard.frag"), state)
        .named(&NAMED);

pub(super) fn state(key: ForwardKey) -> RasterState {
    let features = key.material.features;
    RasterState {
        streams: material_streams(features),
        topology: features.topology(),
        color: Some(HDR_FORMAT),
        more_colors: if key.split { &skin::FORMATS } else { &[] },
        blend: Blend::Off,
        depth: if key.writes_depth { Depth::Write } else { Depth::Equal },
        depth_format: DEPTH_FORMAT,
    }
}

pub fn pipeline(features: Features, shading: Shading, prepassed: bool) -> PipelineKey {
    STANDARD.key(key(features, shading, prepassed))
}

/// Whether an opaque surface has a prepass even in a frame that otherwise has none. So shading never discards, and the passes that
/// follow the first need not write depth.
pub fn needs_prepass(features: Features, settings: &Settings) -> bool {
    features.contains(Features::ALPHA_MASK)
        || skin::scatters(features, settings)
        || (settings.path == ShadingPath::Deferred && !deferred::takes(features, settings))
}

pub(super) fn key(features: Features, shading: Shading, prepassed: bool) -> ForwardKey {
    let (settings, lit, is_lit) =
        (shading.settings, shading.key(features), !features.contains(Features::UNLIT));
    ForwardKey {
        // The prepass has already made the alpha test.
        material: MaterialKey::new(features - Features::ALPHA_MASK - Features::STRANDS),
        shading: if is_lit { lit } else { ShadingKey { light: LightKey::NONE, ..lit } },
        specular_aa: is_lit && settings.specular_aa,
        writes_depth: !prepassed && features.is_opaque() && !needs_prepass(features, settings),
        fog: shading.has_fog && !features.is_opaque(),
        cube_refraction: features.contains(Features::CUBE_REFRACTION),
        split: skin::scatters(features, settings),
    }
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
