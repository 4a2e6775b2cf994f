//! Every setting, with its key, its meaning, its cost and its value in each preset. `docs/settings.md` is made from it.

use super::choices::*;
use super::domain::{Domain, SettingValues, parse};
use super::inspection::Inspection;
use crate::files::toml_file::nearest;
use crate::gpu::{DisplayMode, PresentMode};
use crate::{Error, Result};

const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

/// One setting, described for a menu or a manual.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct SettingInfo {
    /// What [`Settings::set`] calls it.
    pub key: &'static str,
    /// Its present value.
    pub value: String,
    /// The values that it takes.
    pub accepts: String,
    /// What it does.
    pub about: &'static str,
    /// What it costs, or saves.
    pub cost: &'static str,
    /// That of a number, such as `m` or `texels`. It is empty for a choice.
    pub unit: &'static str,
    /// The heading that it stands under, such as `Shadows`.
    pub group: &'static str,
    /// What it accepts, as data.
    pub values: SettingValues,
    /// Its value in the default preset.
    pub default: String,
}

fn unknown_key(key: &str, known: &[&str]) -> Error {
    let hint = nearest(key, known.iter().copied()).map(|name| format!("; did you mean '{name}'?"));
    Error::Invalid(format!("there is no setting '{key}'{}", hint.unwrap_or_default()))
}

/// A row has a line on what it does, one on what it costs, its field, its key and unit, what it accepts, and its values for plain, low,
/// medium, high and ultra.
macro_rules! settings {
    ($($group:literal => $(#[doc = $about:literal] #[doc = $cost:literal]
        $field:ident: $type:ty, $key:literal $(in $unit:literal)?, $domain:expr, $presets:expr;)+)+) => {
        /// How the renderer trades quality for time. Start from a [`preset`](Self::preset).
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        #[doc(alias("options", "graphics settings", "scalability", "global illumination", "GI", "lightmap"))]
        pub struct Settings {
            $($(
                #[doc = concat!($about, "\n\nIts key is `", $key, "`", $(" (", $unit, ")",)? ". Cost:", $cost)]
                pub $field: $type,
            )+)+
        }

        impl Settings {
            /// The settings of a preset.
            pub fn preset(quality: Quality) -> Self {
                Self { $($($field: $presets[quality as usize],)+)+ }
            }

            /// Changes one setting by its key, as a configuration file or a console would.
            pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
                match key.trim() {
                    $($($key => self.$field = parse($key, &$domain, value)?,)+)+
                    unknown => return Err(unknown_key(unknown, &[$($($key,)+)+])),
                }
                Ok(())
            }

            /// Lists every setting.
            pub fn describe(&self) -> Vec<SettingInfo> {
                vec![$($({
                    let domain: &dyn Domain<$type> = &$domain;
                    SettingInfo {
                        key: $key,
                        value: domain.spell(self.$field),
                        accepts: domain.describe(),
                        about: $about.trim(),
                        cost: $cost.trim(),
                        unit: concat!($($unit)?),
                        group: $group,
                        values: domain.values(),
                        default: domain.spell($presets[Quality::default() as usize]),
                    }
                },)+)+]
            }

            /// With another's values for the keys that it `takes`.
            pub(super) fn mixed(&self, other: &Self, takes: impl Fn(&str) -> bool) -> Self {
                Self { $($($field: if takes($key) { other.$field } else { self.$field },)+)+ }
            }
        }
    };
}

settings! {
    "Shadows" =>
    /// Which lights cast shadows: none, the brightest sun, also the other suns and the local lights that ask to, or every light. A glTF file's lights ask.
    /// A draw of the casters for each map, and taps in each lit pixel.
    shadows: Shadows, "shadows", [("off", Shadows::Off), ("sun", Shadows::Sun), ("chosen", Shadows::Chosen), ("on", Shadows::On)],
        [Shadows::Off, Shadows::Sun, Shadows::Chosen, Shadows::Chosen, Shadows::Chosen];
    /// The width of each of a sun's cascades. Larger maps have sharper edges.
    /// 2 bytes a texel, or 4 once something moves.
    shadow_size: u32, "shadows.size" in "texels", 64..=16_384, [2048, 1024, 1536, 2048, 3072];
    /// The least width of a shadow's edge.
    /// 1, 4 or 9 taps a pixel.
    shadow_filter: ShadowFilter, "shadows.filter",
        [("hard", ShadowFilter::Hard), ("soft", ShadowFilter::Soft), ("softer", ShadowFilter::Softer)],
        [ShadowFilter::Softer, ShadowFilter::Hard, ShadowFilter::Soft, ShadowFilter::Soft, ShadowFilter::Softer];
    /// Soft shadows (PCSS), which widen with the distance from their casters. 0 turns them off.
    /// So many taps a pixel to search for casters, and as many to filter.
    shadow_penumbra_taps: u32, "shadows.penumbra_taps" in "taps", 0..=64, [0, 0, 4, 6, 8];
    /// Contact shadows, which add what a shadow map is too coarse for. 0 turns them off.
    /// A pass that reads so many depths for each pixel.
    shadow_contact_steps: u32, "shadows.contact_steps" in "steps", 0..=64, [0, 0, 0, 4, 8];
    /// How far from the camera a sun's shadows reach, or 0 for all of the view.
    /// A longer reach draws more casters, and makes far shadows blurrier.
    shadow_distance_m: f32, "shadows.distance_m" in "m", 0.0..=1e6, [0.0; 5];
    /// Keeps static casters in the shadow maps. Off draws every map in every frame.
    /// Saves draws. The maps then cannot share their memory.
    shadow_cache: bool, "shadows.cache", SWITCH, [false, true, true, true, true];
    /// The most cascades that a sun has. A yard needs two or three, and a camera that looks down on its scene only one.
    /// A map and a draw of its casters for each.
    shadow_cascades: u32, "shadows.cascades" in "maps", 1..=8, [1, 3, 4, 5, 6];
    /// The width of a sharper shadow map for the characters near the player. 0 leaves them in the sun's cascades.
    /// One more map, drawn in every frame.
    shadow_character_size: u32, "shadows.character_size" in "texels", 0..=4096, [0, 0, 512, 1024, 2048];
    /// How near the player a character must be to use that sharper map.
    /// None. A longer reach spreads the same texels wider.
    shadow_character_reach_m: f32, "shadows.character_reach_m" in "m", 0.0..=1e3, [8.0; 5];
    /// The most room in the atlas of local lights' shadows. A tile can be cut into 4, 16 or more, for lights that look small.
    /// Memory, as the atlas grows.
    shadow_tiles: u32, "shadows.tiles" in "tiles", 1..=256, [48, 6, 16, 36, 64];
    /// The width of a whole tile of the atlas.
    /// 4 bytes a texel, or 8 once something moves.
    shadow_tile_size: u32, "shadows.tile_size" in "texels", 32..=2048, [512, 256, 512, 512, 512];
    /// How many whole tiles a frame may draw static casters to, or up to eight times as many small ones. Twice as many get dynamic casters.
    /// Bounds a frame's draws. With fewer, shadows come later.
    shadow_tiles_per_frame: u32, "shadows.tiles_per_frame" in "tiles", 1..=256, [24, 6, 12, 24, 48];

    "Lights" =>
    /// Finds the sun in an environment map (HDRI), and makes a light of it that casts shadows.
    /// That of one more sun.
    environment_sun: bool, "environment.sun", SWITCH, [false, true, true, true, true];
    /// Lets lights shine through their cookies and run their custom functions.
    /// A texture read for each such light, and registers in all shading.
    cookies: bool, "lights.cookies", SWITCH, [true; 5];
    /// Lets lights have shapes and two colours. Off makes each a point of one colour.
    /// Arithmetic for each such light, and registers in all shading.
    area_lights: bool, "lights.area", SWITCH, [true, false, true, true, true];
    /// Lets lights flicker.
    /// Next to none.
    flicker: bool, "lights.flicker", SWITCH, [false, true, true, true, true];
    /// Sums the local lights without shadows into a grid, so that shading takes the same time with any number. It loses single highlights.
    /// Saves time under many lights, for one small pass.
    light_grid: LightGrid, "light_grid", [("off", LightGrid::Off), ("auto", LightGrid::Auto), ("on", LightGrid::On)],
        [LightGrid::Off, LightGrid::Auto, LightGrid::Auto, LightGrid::Auto, LightGrid::Off];
    /// With `auto`, the grid comes on when about this many local lights reach the mean pixel.
    /// A lower number saves time sooner.
    light_grid_load: f32, "light_grid.load" in "lights", 0.0..=1e4, [32.0, 6.0, 14.0, 32.0, 64.0];
    /// With `auto`, the grid stays off while more than 3% of the picture would get diffuse light that is wrong by this much.
    /// A higher number saves time more often.
    light_grid_error: f32, "light_grid.error" in "fraction", 0.0..=1e4, [0.3, 1.0, 0.6, 0.3, 0.3];
    /// The grid's cells along X and Z. It has a quarter as many upward.
    /// Summing takes time by its cube.
    light_grid_cells: u32, "light_grid.cells" in "cells", 8..=128, [32; 5];
    /// The grid's width around the player. Local lights are exact beyond it.
    /// None. A wider grid is coarser.
    light_grid_size_m: f32, "light_grid.size_m" in "m", 0.01..=1e5, [32.0; 5];
    /// So many local lights that ask for a shadow stay out of the grid, even if they get none.
    /// Each is shaded exactly.
    light_grid_key_lamps: u32, "light_grid.key_lamps" in "lights", 0..=64, [2; 5];
    /// How much more a local light counts toward the grid's direction if a floor would mirror it to the eye.
    /// None.
    light_grid_specular: f32, "light_grid.specular" in "factor", 0.0..=100.0, [4.0; 5];
    /// Blended instances up to this radius are lit by one probe each, without highlights, in place of every local light. 0 turns it off.
    /// Saves time under many lights, for one small pass.
    blended_probe_m: f32, "blended.probe_m" in "m", 0.0..=1e3, [0.0, 1.5, 0.0, 0.0, 0.0];
    /// Global attenuation, which darkens ambient light far from all lights, in a world that has it.
    /// A fullscreen pass, or with `inline` registers in all shading.
    attenuation: AttenuationMode, "attenuation",
        [("off", AttenuationMode::Off), ("pass", AttenuationMode::Pass), ("inline", AttenuationMode::Inline)],
        [AttenuationMode::Off, AttenuationMode::Pass, AttenuationMode::Pass, AttenuationMode::Pass, AttenuationMode::Pass];

    "Global illumination and reflections" =>
    /// Global illumination: traces rays for the light that bounces and for the sky that shows.
    /// The largest of any setting: rays in each frame, and memory for the meshes that they see.
    gi: bool, "gi", SWITCH, [false, false, true, true, true];
    /// Glossy surfaces trace a ray for what `ssr` does not find. `ssr.roughness` and `ssr.half_size` hold for both.
    /// A ray for each such pixel, and 16 bytes a pixel that `ssr` shares.
    gi_reflections: bool, "gi.reflections", SWITCH, [true, false, false, true, true];
    /// Whether ray queries or a compute shader trace the rays. Both give the same picture.
    /// Depends on the device. `auto` takes ray queries on a GPU that has them.
    gi_rays: RayBackend, "gi.rays", [("auto", RayBackend::Auto), ("hardware", RayBackend::Hardware), ("compute", RayBackend::Compute)],
        [RayBackend::Auto; 5];
    /// The height of the grid that diffuse light is gathered on, for a picture of 16:9 at a `render_scale` of 1. It has at most half the picture's rows.
    /// Time grows with its square.
    gi_resolution: u32, "gi.resolution" in "rows", 16..=720, [180, 128, 120, 180, 270];
    /// The rays that each texel of the gathering grid traces in a frame. More leave less noise, and so less blur.
    /// Time grows with it.
    gi_samples: u32, "gi.samples" in "rays", 1..=8, [2, 1, 1, 2, 2];
    /// The room in the radiance cache, which is rounded up to a power of two.
    /// 250 bytes a cell.
    gi_cache_cells: u32, "gi.cache_cells" in "cells", 1024..=1 << 19, [65_536, 32_768, 32_768, 65_536, 131_072];
    /// About how many rays keep the radiance cache fresh in a frame. With fewer, light takes longer to follow a change.
    /// Time grows with it.
    gi_cache_rays: u32, "gi.cache_rays" in "rays", 256..=1 << 21, [32_768, 8192, 16_384, 32_768, 65_536];
    /// How far rays go, and how far from the camera they see anything. 0 sets no limit.
    /// A shorter reach saves time and memory.
    gi_reach_m: f32, "gi.reach_m" in "m", 0.0..=1e6, [0.0; 5];
    /// The most GPU memory for the meshes that rays see. The farthest are left out of a scene that needs more.
    /// Up to that much memory.
    gi_budget_mb: u32, "gi.budget_mb" in "MiB", 1..=1 << 16, [512, 128, 256, 512, 1024];
    /// Uses the light probes and reflection probes that a world has placed.
    /// Reads in all shading, and captures after a change.
    probes: bool, "probes", SWITCH, [false, true, true, true, true];
    /// The light probes that a frame captures. It lights eight times as many.
    /// Six draws of the surroundings for each.
    probes_per_frame: u32, "probes.per_frame" in "probes", 1..=256, [8, 2, 4, 8, 16];
    /// How often probes are lit after a change. Each round adds a bounce.
    /// More frames of work after a change.
    probe_bounces: u32, "probes.bounces" in "rounds", 1..=64, [12, 2, 4, 8, 12];
    /// Screen-space ambient occlusion, which darkens ambient light in corners and creases.
    /// A pass and its filter, on the compute queue.
    ssao: bool, "ssao", SWITCH, [false, false, false, true, true];
    /// How far SSAO looks, as a fraction of the picture's height. More finds larger shapes, and misses more of the small ones.
    /// Wider reads miss the cache more.
    ssao_radius: f32, "ssao.radius" in "of the height", 0.01..=1.0, [0.5, 0.12, 0.12, 0.16, 0.3];
    /// The directions in which SSAO looks from each pixel.
    /// Time grows with it.
    ssao_slices: u32, "ssao.slices" in "directions", 1..=16, [4, 1, 1, 2, 2];
    /// The depths that SSAO reads to each side along one direction.
    /// Time grows with it.
    ssao_steps: u32, "ssao.steps" in "steps", 2..=64, [16, 4, 6, 6, 7];
    /// Finds ambient occlusion for one pixel in four.
    /// Saves three quarters of its reads.
    ssao_half_size: bool, "ssao.half_size", SWITCH, [false, true, true, true, true];
    /// While a still is averaged without `gi`, lights each surface by what blocks its view, as earlier frames show that.
    /// A colour read for each step, in stills alone.
    ssao_bounce: bool, "ssao.bounce", SWITCH, [true, false, false, false, true];
    /// Screen-space reflections: glossy surfaces reflect what is in the picture. Beyond that they reflect what `gi.reflections` finds, or else the environment.
    /// A march for each glossy pixel, and 16 bytes a pixel.
    ssr: bool, "ssr", SWITCH, [false, false, false, true, true];
    /// The roughest surface that gets screen-space or traced reflections.
    /// A higher number gives more pixels a ray.
    ssr_roughness: f32, "ssr.roughness" in "roughness", 0.05..=0.6, [0.6, 0.3, 0.3, 0.45, 0.6];
    /// The depths that a screen-space ray reads. Fewer miss more thin things.
    /// Time grows with it.
    ssr_steps: u32, "ssr.steps" in "steps", 4..=256, [48, 16, 16, 28, 48];
    /// Traces a reflection for one pixel in four.
    /// Saves three quarters of the rays.
    ssr_half_size: bool, "ssr.half_size", SWITCH, [false, true, true, true, true];

    "Sky and fog" =>
    /// Shows a world's dynamic sky. Off shows its environment.
    /// Small passes while the sky changes.
    sky: bool, "sky", SWITCH, [true; 5];
    /// Shows the dynamic sky's clouds.
    /// Noise for each pixel of sky.
    clouds: bool, "sky.clouds", SWITCH, [true; 5];
    /// Shows a world's painted sky (skybox), and the colour that it gives the fog.
    /// A texture read for each pixel of sky or fog.
    painted_sky: bool, "sky.painted", SWITCH, [true; 5];
    /// Shows a world's fog.
    /// A fullscreen pass.
    fog: bool, "fog", SWITCH, [false, true, true, true, true];
    /// Shows fog volumes, and particles of fog.
    /// A pass over the froxels while any is in view.
    fog_volumes: bool, "fog.volumes", SWITCH, [true; 5];
    /// The height of the froxel grid, which holds fog volumes and the shafts for blended surfaces. It has 64 slices.
    /// Time and memory grow with its square.
    froxel_rows: u32, "fog.froxel_rows" in "rows", 4..=256, [48, 24, 36, 54, 72];
    /// God rays, and the glow around local lights that have haze.
    /// A march for one pixel in four.
    shafts: bool, "shafts", SWITCH, [false, false, true, true, true];
    /// The shadows that a shaft reads along each ray.
    /// Time grows with it.
    shaft_steps: u32, "shafts.steps" in "steps", 2..=128, [16, 4, 6, 10, 8];
    /// Glass, blended surfaces and particles get the shafts that are before them. Off, they hide those.
    /// A pass over the froxels.
    blended_shafts: bool, "shafts.blended", SWITCH, [true; 5];

    "Geometry" =>
    /// Levels of detail: draws simpler meshes where the difference is too small to see.
    /// Saves vertices.
    lod: bool, "lod", SWITCH, [false, true, true, true, true];
    /// How far a level of detail may stray from the full mesh.
    /// A higher number saves vertices.
    lod_error_px: f32, "lod.error_px" in "pixels", 0.05..=64.0, [0.85, 4.0, 1.5, 0.85, 0.85];
    /// Leaves out instances that are outside the view.
    /// Saves vertices, for a small compute pass.
    culling: bool, "culling", SWITCH, [false, true, true, true, true];
    /// Also leaves out instances that others hide.
    /// Saves vertices, for a depth pyramid and a second round of culling.
    occlusion_culling: bool, "culling.occlusion", SWITCH, [false, true, true, true, true];
    /// Culls large meshes in clusters of 128 triangles, by the frustum, by their facing and by what hides them.
    /// Saves vertices, for a thread for each cluster.
    cluster_culling: bool, "culling.clusters", SWITCH, [false, true, true, true, true];
    /// Draws and shades instances of very small triangles in compute, to the same picture. `auto` does so only on a software driver, in a scene that has many.
    /// Several passes, and 8 bytes a pixel. Measure it on your device.
    micro_triangles: MicroTriangles, "micro_triangles",
        [("off", MicroTriangles::Off), ("auto", MicroTriangles::Auto), ("on", MicroTriangles::On)], [MicroTriangles::Auto; 5];
    /// How long a triangle may be and still be drawn in compute.
    /// Longer triangles keep a thread busier.
    micro_edge_px: f32, "micro_triangles.edge_px" in "pixels", 0.5..=32.0, [24.0; 5];
    /// Draws depth first, so that each pixel is shaded once. `auto` does so only if a technique reads that depth.
    /// A second draw of the positions.
    depth_prepass: Prepass, "depth_prepass", [("auto", Prepass::Auto), ("on", Prepass::On)],
        [Prepass::Auto, Prepass::On, Prepass::On, Prepass::On, Prepass::On];

    "Materials" =>
    /// Whether opaque surfaces are lit as they are drawn, or from a G-buffer.
    /// `deferred` takes 12 bytes a pixel, and two images of light.
    path: ShadingPath, "path", [("forward", ShadingPath::Forward), ("deferred", ShadingPath::Deferred)], [ShadingPath::Forward; 5];
    /// Draws the lobes beyond the core material: coats, sheen, glass, hair, skin and the rest.
    /// Registers and arithmetic, in the materials that have them.
    material_lobes: bool, "materials.lobes", SWITCH, [true; 5];
    /// Runs the GLSL of custom materials.
    /// Whatever that code does.
    custom_materials: bool, "materials.custom", SWITCH, [true; 5];
    /// Character light, and emission that follows only some of the exposure.
    /// Next to none.
    readability: bool, "materials.readability", SWITCH, [false, true, true, true, true];
    /// Subsurface scattering in skin: none, from a table of curvature, or also across the picture.
    /// `screen` takes three passes while skin is in view.
    skin: SkinShading, "skin", [("off", SkinShading::Off), ("table", SkinShading::Table), ("screen", SkinShading::Screen)],
        [SkinShading::Table, SkinShading::Table, SkinShading::Table, SkinShading::Screen, SkinShading::Screen];
    /// The most taps to each side in skin's screen-space passes.
    /// Time grows with it.
    skin_taps: u32, "skin.taps" in "taps", 2..=32, [8, 4, 4, 6, 12];
    /// The most heights that a pixel reads for parallax occlusion mapping. 0 turns it off.
    /// So many reads, and twice as many for its shadow.
    parallax_steps: u32, "parallax.steps" in "steps", 0..=64, [0, 0, 6, 12, 24];
    /// How much an occlusion map shades the sun where that is low over the surface.
    /// Next to none.
    micro_shadows: f32, "micro_shadows" in "fraction", 0.0..=1.0, [0.0, 1.0, 1.0, 1.0, 1.0];
    /// How much an occlusion map fades where the surface is seen from the side.
    /// Next to none.
    ao_fresnel: f32, "ao_fresnel" in "fraction", 0.0..=1.0, [0.0, 1.0, 1.0, 1.0, 1.0];
    /// Shows the wetness of materials, and a world's weather.
    /// Arithmetic in the surfaces that can get wet.
    wetness: bool, "wetness", SWITCH, [true; 5];
    /// The width of the map from above that keeps rain from under roofs, or 0 for none. It needs `shadows`.
    /// One cached depth map.
    roof_texels: u32, "wetness.roof_texels" in "texels", 0..=4096, [1024, 512, 1024, 1024, 2048];
    /// How far the map of roofs reaches from the player, or else from the camera.
    /// None. A longer reach is coarser.
    roof_reach_m: f32, "wetness.roof_reach_m" in "m", 0.01..=1e5, [48.0; 5];
    /// Shows a world's decals.
    /// Time by the pixels that they cover.
    decals: bool, "decals", SWITCH, [false, true, true, true, true];
    /// Anisotropic filtering: the most taps for a texture that is seen at a slant.
    /// Texture reads.
    anisotropy: u32, "anisotropy" in "taps", 1..=16, [1, 1, 4, 8, 16];
    /// Widens highlights on small, curved surfaces, so that they do not sparkle.
    /// Next to none.
    specular_aa: bool, "specular_aa", SWITCH, [false, true, true, true, true];

    "Transparency and particles" =>
    /// Whether blended surfaces are drawn in any order (order-independent transparency), or sorted.
    /// `oit` takes 10 bytes a pixel, and `sorted` a draw for each instance.
    transparency: Transparency, "transparency", [("oit", Transparency::Oit), ("sorted", Transparency::Sorted)],
        [Transparency::Sorted, Transparency::Oit, Transparency::Oit, Transparency::Oit, Transparency::Oit];
    /// With `oit`, keeps the nearest layer with an alpha of 0.5 or more over all that is behind it.
    /// 4 bytes a pixel, and a second draw of what overlaps such a layer.
    transparency_peel: bool, "transparency.peel", SWITCH, [true; 5];
    /// Keeps revealage in four channels in place of one, as the usual layout does. It is there to be compared.
    /// 6 more bytes a pixel.
    wide_revealage: bool, "transparency.wide", SWITCH, [false; 5];
    /// With `oit`, nearer layers count for more from this distance to 32 times as far.
    /// None.
    transparency_near_m: f32, "transparency.near_m" in "m", 1e-3..=1e4, [2.0; 5];
    /// The size at which effects that ask for a lower one are drawn, where that saves time.
    /// Saves pixels, for a composite.
    effect_resolution: EffectResolution, "transparency.resolution",
        [("full", EffectResolution::Full), ("half", EffectResolution::Half), ("own", EffectResolution::Own), ("quarter", EffectResolution::Quarter)],
        [EffectResolution::Full, EffectResolution::Quarter, EffectResolution::Own, EffectResolution::Own, EffectResolution::Half];
    /// Shows depth fades (soft particles) and shields.
    /// A depth read for each pixel of them.
    fades: bool, "transparency.fades", SWITCH, [true; 5];
    /// The most particles in all. Emitters that come when there is no room spawn fewer. 0 turns particles off.
    /// 28 bytes for each that is in use.
    most_particles: u32, "particles.most" in "particles", 0..=4_000_000, [0, 32_768, 262_144, 1_048_576, 4_000_000];
    /// How many of its particles each emitter spawns, but for ribbons and marks.
    /// Time grows with it.
    particle_density: f32, "particles.density" in "fraction", 0.01..=1.0, [1.0, 0.6, 1.0, 1.0, 1.0];
    /// Lets particles bounce off the picture's depth.
    /// A few depth reads for each particle.
    particle_collisions: bool, "particles.collisions", SWITCH, [true; 5];

    "Animation and wind" =>
    /// Plays clips and takes poses. Off leaves every model at rest.
    /// Posing on the CPU, and skinning in compute.
    animation: bool, "animation", SWITCH, [true; 5];
    /// Simulates cloth. Off leaves it to its skin.
    /// A workgroup for each cloth in view.
    cloth: bool, "cloth", SWITCH, [true; 5];
    /// Cloth that is shorter than this on screen is left to its skin. It fades in up to twice this.
    /// A higher number solves fewer cloths.
    cloth_least_px: f32, "cloth.least_px" in "pixels", 0.0..=4096.0, [0.0, 48.0, 24.0, 16.0, 8.0];
    /// Rounds the silhouettes of the models that ask for it.
    /// Up to 16 times their triangles when they are near.
    tessellation: bool, "tessellation", SWITCH, [true, false, true, true, true];
    /// A tessellated triangle is cut once it is this far from the curved surface.
    /// Each of two levels has four times the triangles.
    tessellation_error_px: f32, "tessellation.error_px" in "pixels", 0.01..=64.0, [0.5, 2.0, 1.0, 0.5, 0.25];
    /// Moves the materials that sway, and grass, in the wind.
    /// Their shadows are drawn again in every frame.
    sway: bool, "sway", SWITCH, [true; 5];
    /// The width of the map in which forces and particles leave footprints and other marks. 0 turns it off.
    /// 22 bytes a texel.
    influence_texels: u32, "influence.texels" in "texels", 0..=4096, [0, 256, 512, 768, 1024];
    /// The width of the ground that the influence map covers, around the player.
    /// None. A wider map is coarser.
    influence_size_m: f32, "influence.size_m" in "m", 0.01..=1e4, [24.0; 5];
    /// The time in which what has been pushed stands up again.
    /// None.
    influence_recovery_s: f32, "influence.recovery_s" in "s", 0.01..=1e6, [3.0; 5];
    /// The time in which the deepest footprint fills in.
    /// None.
    influence_refill_s: f32, "influence.refill_s" in "s", 0.01..=1e6, [300.0; 5];

    "Terrain and streaming" =>
    /// Whether terrain reads a virtual texture, or evaluates all its layers in each pixel.
    /// `virtual` takes the memory of its pages, and `direct` time for each layer.
    terrain: TerrainShading, "terrain", [("virtual", TerrainShading::Virtual), ("direct", TerrainShading::Direct)],
        [TerrainShading::Virtual; 5];
    /// The room in the virtual texture. A view that needs more is blurrier.
    /// 203 KiB a page.
    terrain_cache_pages: u32, "terrain.cache_pages" in "pages", 64..=4096, [784, 256, 576, 1024, 2025];
    /// The most pages that a frame starts to make. More sharpen a new view sooner.
    /// Time on the compute queue.
    terrain_pages_per_frame: u32, "terrain.pages_per_frame" in "pages", 1..=256, [8, 4, 6, 8, 16];
    /// Whether grass is drawn, and how.
    /// `deferred` takes 8 bytes a pixel, and `forward` draws the cards twice.
    grass: GrassShading, "grass", [("off", GrassShading::Off), ("deferred", GrassShading::Deferred), ("forward", GrassShading::Forward)],
        [GrassShading::Off, GrassShading::Deferred, GrassShading::Deferred, GrassShading::Deferred, GrassShading::Deferred];
    /// Multiplies the number of grass cards. Fewer cards are wider.
    /// Vertices grow with it.
    grass_density: f32, "grass.density" in "factor", 0.05..=4.0, [1.0, 0.3, 0.6, 1.0, 1.5];
    /// How much of the terrain's clutter is placed. 0 turns it off.
    /// Vertices grow with it.
    clutter_density: f32, "clutter.density" in "fraction", 0.0..=1.0, [0.0, 0.4, 0.7, 1.0, 1.0];
    /// Reads a cooked texture's mips as the view needs them. Off reads as many as fit the budget.
    /// Saves memory, for a small compute pass.
    streaming: bool, "streaming", SWITCH, [true; 5];
    /// The most GPU memory for cooked textures and the images of models. The system's own budget may lower it.
    /// Up to that much memory.
    streaming_budget_mb: u32, "streaming.budget_mb" in "MiB", 1..=1 << 20, [2048, 256, 512, 1024, 2048];

    "Anti-aliasing and resolution" =>
    /// Anti-aliasing: within a frame, over two, or over many (TAA). `temporal` also upscales. The last two let a still picture converge.
    /// `t2x` keeps 20 bytes a pixel, and `temporal` 48.
    aa: AntiAliasing, "aa", [("off", AntiAliasing::Off), ("smaa", AntiAliasing::Smaa), ("t2x", AntiAliasing::T2x), ("temporal", AntiAliasing::Temporal)],
        [AntiAliasing::Off, AntiAliasing::Temporal, AntiAliasing::Temporal, AntiAliasing::Temporal, AntiAliasing::Temporal];
    /// The least step in the picture that SMAA takes for an edge.
    /// A lower number finds more edges, and takes longer.
    aa_threshold: f32, "aa.threshold" in "of sRGB's range", 0.01..=0.5, [0.08, 0.12, 0.1, 0.07, 0.05];
    /// The mip bias under `aa=temporal` or `t2x`: textures are read so much finer than the output needs. More is sharper, and shimmers more.
    /// Texture bandwidth.
    aa_finer_mips: u32, "aa.finer_mips" in "mips", 0..=2, [1; 5];
    /// The samples along each edge of a pixel.
    /// Shading time and memory grow with its square.
    supersampling: u32, "supersampling" in "samples", 1..=4, [1, 1, 1, 1, 2];
    /// The scene is drawn at this much of the picture's width and height. `aa=temporal` reconstructs the full size, and the others stretch. Sprites and UI stay sharp.
    /// Shading time and memory grow with its square.
    render_scale: f32, "render_scale" in "fraction", 0.25..=1.0, [1.0, 0.5, 0.75, 1.0, 1.0];
    /// Dynamic resolution: above 0, the scale falls from `render_scale` as far as it must for the GPU to draw a frame in this time.
    /// Timestamps for each task.
    render_scale_target_ms: f32, "render_scale.target_ms" in "ms", 0.0..=1e5, [0.0; 5];
    /// The lowest scale that dynamic resolution takes.
    /// None.
    render_scale_least: f32, "render_scale.least" in "fraction", 0.25..=1.0, [0.5; 5];
    /// Sharpens the scene, least where its contrast is high already. 0 turns it off.
    /// A few taps a pixel.
    sharpening: f32, "sharpening" in "fraction", 0.0..=1.0, [0.0, 0.25, 0.0, 0.0, 0.0];

    "The lens" =>
    /// Depth of field: blurs what is out of focus, for a camera that has an aperture.
    /// Passes at half size.
    dof: bool, "dof", SWITCH, [false, false, true, true, true];
    /// The taps of depth of field, for one pixel in four.
    /// Time grows with it.
    dof_taps: u32, "dof.taps" in "taps", 8..=256, [64, 16, 24, 48, 80];
    /// Blurs along the motion since the last frame.
    /// A pass in frames in which something moves.
    motion_blur: bool, "motion_blur", SWITCH, [false, false, false, true, true];
    /// How long the shutter is open, on the view's clock. It is never longer than a frame.
    /// None.
    motion_blur_shutter_ms: f32, "motion_blur.shutter_ms" in "ms", 0.0..=100.0, [8.0; 5];
    /// The taps of motion blur.
    /// Time grows with it.
    motion_blur_taps: u32, "motion_blur.taps" in "taps", 4..=64, [16, 6, 8, 12, 20];
    /// Chromatic aberration: parts the colours toward the picture's corners, as a cheap lens does.
    /// A pass of five taps.
    aberration: bool, "aberration", SWITCH, [false; 5];
    /// How far red is from blue in a corner of the picture.
    /// None.
    aberration_strength: f32, "aberration.strength" in "‰ of the height", 0.0..=20.0, [3.0; 5];
    /// Spreads a fraction of all light into a glow. It adds none.
    /// A chain of small passes.
    bloom: bool, "bloom", SWITCH, [false, true, true, true, true];
    /// How much of the light bloom spreads.
    /// None.
    bloom_strength: f32, "bloom.strength" in "fraction", 0.0..=1.0, [0.045; 5];
    /// Adds coloured ghosts of all that is brighter than white. It is a look, which no preset has.
    /// One small pass.
    lens_flare: bool, "lens_flare", SWITCH, [false; 5];
    /// How much of a light its ghosts have.
    /// None.
    lens_flare_strength: f32, "lens_flare.strength" in "fraction", 0.0..=1.0, [0.02; 5];

    "Colour and the display" =>
    /// The time in which automatic exposure comes two thirds of the way to a new brightness.
    /// None.
    exposure_adaptation_s: f32, "exposure.adaptation_s" in "s", 0.0..=60.0, [0.6; 5];
    /// Bakes grades, the tone curve and display mapping into one LUT. Off leaves grades out, and works the rest out for each pixel.
    /// 2 MiB.
    color_lut: bool, "color_lut", SWITCH, [true; 5];
    /// The tone curve, from exposed radiance to the display.
    /// None.
    tonemap: ToneMap, "tonemap",
        [("none", ToneMap::None), ("neutral", ToneMap::Neutral), ("aces", ToneMap::Aces), ("game", ToneMap::Game)],
        [ToneMap::Game; 5];
    /// The signal for the display. A window that lacks one kind of HDR takes the other, or else sRGB.
    /// `scrgb` takes 8 bytes a pixel in place of 4.
    display: DisplayMode, "display", [("srgb", DisplayMode::Srgb), ("hdr10", DisplayMode::Hdr10), ("scrgb", DisplayMode::ScRgb)], [DisplayMode::Srgb; 5];
    /// The brightest that an HDR display shows. BT.2390 rolls highlights off to it.
    /// None.
    display_peak_nits: f32, "display.peak_nits" in "nits", 100.0..=10_000.0, [1000.0; 5];
    /// How bright an exposed value of 1, and the white of the UI, is on an HDR display. A lit room wants about 200.
    /// None.
    display_paper_white_nits: f32, "display.paper_white_nits" in "nits", 40.0..=1000.0, [100.0; 5];
    /// Shades nothing that opaque UI hides.
    /// Saves shading, for two small passes.
    ui_stencil: bool, "ui_stencil", SWITCH, [false, true, true, true, true];
    /// Hides the steps of 8-bit and 10-bit colour under one step of blue noise.
    /// One read a pixel.
    dither: bool, "dither", SWITCH, [false, true, true, true, true];

    "The device" =>
    /// Runs compute tasks beside graphics, where the device has a queue for that.
    /// Saves time where they overlap.
    async_compute: bool, "async_compute", SWITCH, [true; 5];
    /// Keeps one frame in flight: `draw` returns when its frame has ended, or where the device can tell, when that is on the display. Read input right after it.
    /// The frame takes longer by the CPU's time.
    low_latency: bool, "low_latency", SWITCH, [false; 5];
    /// When a window shows a finished frame. A mode that the display lacks falls back on `vsync`.
    /// `vsync` holds the frame rate to the display's.
    present_mode: PresentMode, "present_mode",
        [("vsync", PresentMode::Vsync), ("mailbox", PresentMode::Mailbox), ("immediate", PresentMode::Immediate)],
        [PresentMode::Vsync; 5];

    "Debug views" =>
    /// Shows one property of the surfaces in place of their light, with a legend.
    /// Pipelines of its own.
    inspect: Inspection, "inspect", Inspection::ALL, [Inspection::Off; 5];
    /// Shows the pages, the mips or the cache of the virtual texture.
    /// Next to none.
    terrain_debug: TerrainDebug, "terrain.debug",
        [("off", TerrainDebug::Off), ("pages", TerrainDebug::Pages), ("mips", TerrainDebug::Mips), ("cache", TerrainDebug::Cache)],
        [TerrainDebug::Off; 5];
    /// Shows the mips that are resident, or the state of each room.
    /// Next to none.
    streaming_debug: StreamingDebug, "streaming.debug",
        [("off", StreamingDebug::Off), ("mips", StreamingDebug::Mips), ("rooms", StreamingDebug::Rooms)],
        [StreamingDebug::Off; 5];
}
