//! The names that shader files had in release 0.1. A game's shader folder, and its `#include`s, may still use them.

/// The start of a former name, and what takes its place. The first that fits counts.
const MOVED: &[(&str, &str)] = &[
    ("backdrop.comp", "common/scene_color.comp"),
    ("canvas/", "overlay/canvas/"),
    ("culling/", "visibility/culling/"),
    ("custom/", "post/custom/"),
    ("deferred/", "shading/deferred/"),
    ("deform.comp", "geometry/skinning.comp"),
    ("depth/", "common/depth/"),
    ("environment/", "lighting/environment/"),
    ("exposure.comp", "post/exposure.comp"),
    ("forward/", "shading/forward/"),
    ("fullscreen.vert", "common/fullscreen.vert"),
    ("grass/", "terrain/grass/"),
    ("influence/", "particles/influence/"),
    ("inspect/", "debug/"),
    ("light/air.glsl", "lighting/in_scattering.glsl"),
    ("light/harmonics.", "common/harmonics."),
    ("light/lamps.glsl", "lighting/local_lights.glsl"),
    ("light/shadows.glsl", "shadows/sampling.glsl"),
    ("light/", "lighting/"),
    ("light_bins/", "lighting/light_binning/"),
    ("lines.", "overlay/lines."),
    ("material/coats.glsl", "material/decals_and_wetness.glsl"),
    ("micro/sieve.glsl", "visibility/micro/classify.glsl"),
    ("micro/tickets.glsl", "visibility/micro/work_queue.glsl"),
    ("micro/", "visibility/micro/"),
    ("mip_need.comp", "visibility/mip_feedback.comp"),
    ("post/temporal.comp", "post/t2x.comp"),
    ("motion/mover.", "geometry/velocity/instance."),
    ("motion/", "geometry/velocity/"),
    ("occlusion/", "visibility/depth_pyramid/"),
    ("post/dof/halve.comp", "post/dof/downsample.comp"),
    ("post/enlarge.frag", "post/upscale.frag"),
    ("probes/", "gi/probes/"),
    ("reflections/likeness.glsl", "gi/reflections/weights.glsl"),
    ("reflections/mirror.glsl", "gi/reflections/specular_gbuffer.glsl"),
    ("reflections/smooth.comp", "gi/reflections/blur.comp"),
    ("reflections/", "gi/reflections/"),
    ("silhouette/tag.", "overlay/object_id."),
    ("silhouette/", "overlay/"),
    ("skin.frag", "shading/skin.frag"),
    ("sky.frag", "atmosphere/sky.frag"),
    ("ssao/search.comp", "gi/ssao.comp"),
    ("ssao/smooth.comp", "common/bilateral_blur.comp"),
    ("ssao/thin.comp", "common/decimate_depth.comp"),
    ("sway/air.glsl", "geometry/sway/wind.glsl"),
    ("sway/", "geometry/sway/"),
    ("tables.comp", "common/scatter_rows.comp"),
    ("terrain/ground.glsl", "terrain/surface.glsl"),
    ("terrain/land.glsl", "terrain/heights.glsl"),
    ("tiles.comp", "common/tile_max.comp"),
    ("transparent/", "transparency/"),
];

/// Any other name stays as it is.
pub fn current(name: &str) -> String {
    let moved = MOVED.iter().find_map(|(former, now)| Some([now, name.strip_prefix(former)?].concat()));
    moved.unwrap_or_else(|| name.into())
}

pub fn former(name: &str) -> impl Iterator<Item = String> {
    let candidates =
        MOVED.iter().filter_map(move |(former, now)| Some([former, name.strip_prefix(now)?].concat()));
    candidates.filter(move |former| current(former) == name)
}
