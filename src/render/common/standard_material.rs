//! The permutations and parameters of the standard material, for every pass that shades it.

use super::draw_context::DrawContext;
use super::formats::{DEPTH_FORMAT, HDR_FORMAT, SKIN_FORMATS, SPECULAR_GBUFFER_FORMAT};
use super::light::{LightKey, Lighting, Lights, Shading, ShadingKey, ShadowKey};
use super::mesh_draws::material_streams;
use super::scene_color::{SceneColor, SceneColorMips};
use super::sway::Swaying;
use super::viewpoint::{ViewConstants, Viewpoint};
use crate::gpu::{Blend, Depth, RasterState};
use crate::gpu_scene::{Features, LobeRow, MaterialRow, feature_key};
use crate::graph::{Read, Task};
use crate::settings::{Settings, ShadingPath, SkinShading};
use crate::shader::{Permutation, gpu_struct, permutation};

/// These need more than the G-buffer holds, or no light at all.
const UNFIT: Features =
    Features::union_of(&[Features::PARALLAX, Features::UNLIT, Features::UNSHADOWED, Features::LENT_LOBES]);
/// A pixel of the G-buffer has room for one of these.
const GBUFFER_LOBES: [Features; 4] =
    [Features::empty(), Features::SOFT, Features::ANISOTROPY, Features::SKIN];

/// Whether a surface goes into the G-buffer.
pub fn is_deferred(features: Features, settings: &Settings) -> bool {
    settings.path == ShadingPath::Deferred
        && features.is_opaque()
        && !features.intersects(UNFIT)
        && GBUFFER_LOBES.contains(&(features & (Features::LOBES | Features::SOFT)))
}

/// Whether a surface's diffuse light is spread across the picture.
pub fn scatters_on_screen(features: Features, settings: &Settings) -> bool {
    settings.skin == SkinShading::Screen && features.is_opaque() && features.contains(Features::SKIN)
}

gpu_struct! {
    pub struct ForwardParams { view: ViewConstants, materials: Read<MaterialRow>, light: Lights, lobes: Read<LobeRow>, sway: Swaying, scene_color: SceneColorMips }
}

feature_key! {
    pub struct MaterialKey(Features::MACROS);
}
feature_key! {
    /// For a shader that has no material of its own.
    pub struct LentKey(Features::LENDABLE);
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
    key.shading.light.shadows = ShadowKey {
        sun_shadow: true,
        shadow_filter_3: true,
        penumbra: true,
        contact_shadows: true,
        ..ShadowKey::NONE
    };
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
    ForwardKey { shading: ShadingKey { light, ..ShadingKey::NONE }, ..REFERENCE }
};
/// With attenuation in the shader, in place of its pass.
const LIT_INLINE: ForwardKey = {
    let mut key = LIT;
    key.shading.light = LightKey { attenuation: false, inline_attenuation: true, ..key.shading.light };
    key
};
/// With indirect light and reflections, as `high` has them.
const TRACED: ForwardKey = {
    let mut key = LIT;
    (key.shading.light.indirect, key.shading.specular_gbuffer) = (true, true);
    key
};
pub const EVERYTHING: ForwardKey = {
    // Each of these would take others away, and glass borrows no lobes.
    let plainer = Features::union_of(&[
        Features::UNLIT,
        Features::POINTS,
        Features::LINES,
        Features::FACETED,
        Features::ONLY_LENT,
        Features::LENT_LOBES,
    ]);
    let mut key =
        ForwardKey { material: MaterialKey::new(Features::MACROS.difference(plainer)), fog: true, ..TRACED };
    key.shading.light = LightKey { soft: true, cookies: true, ..key.shading.light };
    key.shading.light.shadows.more_suns = true;
    key
};

pub static NAMED: [(&str, ForwardKey); 5] = [
    ("reference", REFERENCE),
    ("lit", LIT),
    ("lit_inline", LIT_INLINE),
    ("traced", TRACED),
    ("everything", EVERYTHING),
];

pub fn state(key: ForwardKey) -> RasterState {
    let features = key.material.features;
    RasterState {
        streams: material_streams(features),
        topology: features.topology(),
        color: Some(HDR_FORMAT),
        more_colors: if key.split {
            &SKIN_FORMATS
        } else if key.shading.specular_gbuffer {
            &[SPECULAR_GBUFFER_FORMAT]
        } else {
            &[]
        },
        blend: Blend::Off,
        depth: if key.writes_depth { Depth::Write } else { Depth::Equal },
        depth_format: DEPTH_FORMAT,
    }
}

/// Whether an opaque surface has a prepass even in a frame that otherwise has none. So shading never discards, and the passes that
/// follow the first need not write depth.
pub fn needs_prepass(features: Features, settings: &Settings) -> bool {
    features.contains(Features::ALPHA_MASK)
        || (scatters_on_screen(features, settings) && !is_deferred(features, settings))
        || (settings.path == ShadingPath::Deferred && !is_deferred(features, settings))
}

pub fn key(features: Features, shading: Shading, prepassed: bool) -> ForwardKey {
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
        split: scatters_on_screen(features, settings),
    }
}

pub fn params(
    task: &mut Task,
    view: &Viewpoint,
    context: &DrawContext,
    light: Lighting,
    scene_color: Option<&SceneColor>,
) -> ForwardParams {
    ForwardParams {
        view: view.constants,
        materials: task.read(&context.tables.materials),
        light: light.bind(task),
        lobes: task.read(&context.tables.lobes),
        sway: context.swaying(task, view.camera.position),
        scene_color: scene_color.map(|scene_color| scene_color.bind(task)).unwrap_or_default(),
    }
}
