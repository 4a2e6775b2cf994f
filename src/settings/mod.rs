//! Every setting, with its key, its meaning and its value in each preset, in one table.

mod choices;
mod derived;
mod domain;
mod inspection;
#[cfg(test)]
mod tests;

use std::str::FromStr;

pub use choices::{
    AntiAliasing, AttenuationMode, EffectResolution, GrassShading, LightGrid, MicroTriangles, Prepass,
    Quality, RayBackend, ShadingPath, ShadowFilter, Shadows, SkinShading, StreamingDebug, TerrainDebug,
    TerrainShading, ToneMap, Transparency,
};
pub use domain::SettingValues;
use domain::{Domain, parse};
pub use inspection::Inspection;

use crate::files::toml_file::nearest;
use crate::gpu::{DisplayMode, PresentMode};
use crate::{Error, Result};

/// The settings in which a view may differ from the renderer, with all that have one of these and a dot before their name.
const OF_A_VIEW: &str = "shadows.size shadows.filter shadows.penumbra_taps shadows.contact_steps shadows.distance_m shadows.cascades \
    shadows.character_size gi.resolution gi.samples fog shafts lod.error_px culling depth_prepass ssao ssr path micro_shadows ao_fresnel \
    decals grass specular_aa aa supersampling render_scale sharpening dof motion_blur aberration bloom lens_flare exposure color_lut tonemap dither";

const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

impl FromStr for Quality {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        use Quality::*;
        parse(
            "quality",
            &[("low", Low), ("medium", Medium), ("high", High), ("ultra", Ultra), ("plain", Plain)],
            text,
        )
    }
}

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
    /// What it does, and what it costs.
    pub about: &'static str,
    /// What it accepts, as data.
    pub values: SettingValues,
    /// Its value in the default preset.
    pub default: String,
}

macro_rules! settings {
    ($(#[doc = $about:literal] $field:ident: $type:ty, $key:literal, $domain:expr, $presets:expr;)+) => {
        impl Settings {
            /// With another's values for the keys that it `takes`.
            fn mixed(&self, other: &Self, takes: impl Fn(&str) -> bool) -> Self {
                Self { $($field: if takes($key) { other.$field } else { self.$field }),+ }
            }
        }

        /// How the renderer trades quality for time. Start from a [`preset`](Self::preset).
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Settings {
            $(#[doc = $about] #[doc = concat!("\n\nIts key is `", $key, "`.")] pub $field: $type),+
        }

        impl Settings {
            /// The settings of a preset.
            pub fn preset(quality: Quality) -> Self {
                Self { $($field: $presets[quality as usize]),+ }
            }

            /// Changes one setting by its key, as a configuration file or a console would.
            pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
                match key.trim() {
                    $($key => self.$field = parse($key, &$domain, value)?,)+
                    unknown => return Err(unknown_key(unknown, &[$($key),+])),
                }
                Ok(())
            }

            /// Lists every setting.
            pub fn describe(&self) -> Vec<SettingInfo> {
                vec![$({
                    let domain: &dyn Domain<$type> = &$domain;
                    SettingInfo {
                        key: $key,
                        value: domain.spell(self.$field),
                        accepts: domain.describe(),
                        about: $about.trim(),
                        values: domain.values(),
                        default: domain.spell($presets[Quality::default() as usize]),
                    }
                }),+]
            }
        }
    };
}

// Each row ends in its values for plain, low, medium, high and ultra.
settings! {
    /// Which lights cast shadows: the brightest sun, also the other suns and the local lights that ask to, or every light. A glTF file's lights ask.
    shadows: Shadows, "shadows", [("off", Shadows::Off), ("sun", Shadows::Sun), ("chosen", Shadows::Chosen), ("on", Shadows::On)],
        [Shadows::Off, Shadows::Sun, Shadows::Chosen, Shadows::Chosen, Shadows::Chosen];
    /// The edge of each of a sun's cascades, in texels of 2 bytes, or of 4 once something moves.
    shadow_size: u32, "shadows.size", 64..=16_384, [2048, 1024, 1536, 2048, 3072];
    /// The least width of a shadow's edge: 1, 4 or 9 taps a pixel.
    shadow_filter: ShadowFilter, "shadows.filter",
        [("hard", ShadowFilter::Hard), ("soft", ShadowFilter::Soft), ("softer", ShadowFilter::Softer)],
        [ShadowFilter::Softer, ShadowFilter::Hard, ShadowFilter::Soft, ShadowFilter::Soft, ShadowFilter::Softer];
    /// Shadows widen with the distance from their casters, by the light's size. So many taps search for those, and as many filter. 0 turns it off.
    shadow_penumbra_taps: u32, "shadows.penumbra_taps", 0..=64, [0, 0, 4, 6, 8];
    /// The depths that a contact shadow reads, to add what a map is too coarse for. 0 turns them off.
    shadow_contact_steps: u32, "shadows.contact_steps", 0..=64, [0, 0, 0, 4, 8];
    /// How far from the camera a sun's shadows reach, or 0 for all of the view. Less makes far ones sharper.
    shadow_distance_m: f32, "shadows.distance_m", 0.0..=1e6, [0.0; 5];
    /// Keeps static casters in the maps, which then cannot share memory. Off draws every map in every frame.
    shadow_cache: bool, "shadows.cache", SWITCH, [false, true, true, true, true];
    /// The most maps that a sun has. A yard needs two or three, and a camera that looks down on its scene only one.
    shadow_cascades: u32, "shadows.cascades", 1..=8, [1, 3, 4, 5, 6];
    /// The edge of a sharper map for the deformed instances near the player, in texels. 0 leaves them in the sun's.
    shadow_character_size: u32, "shadows.character_size", 0..=4096, [0, 0, 512, 1024, 2048];
    /// How near that is.
    shadow_character_reach_m: f32, "shadows.character_reach_m", 0.0..=1e3, [8.0; 5];
    /// The most memory for the shadows of local lights, in tiles of full size. Each can be cut into 4, 16 or more, for lights that look small.
    shadow_tiles: u32, "shadows.tiles", 1..=256, [48, 6, 16, 36, 64];
    /// The edge of a tile of full size, in texels of 4 bytes, or of 8 once something moves.
    shadow_tile_size: u32, "shadows.tile_size", 32..=2048, [512, 256, 512, 512, 512];
    /// How many such tiles a frame may draw the static casters to, or up to eight times as many small ones. Twice as many get the dynamic casters.
    shadow_tiles_per_frame: u32, "shadows.tiles_per_frame", 1..=256, [24, 6, 12, 24, 48];
    /// Finds the sun in an environment map, and makes a light of it, which casts shadows.
    environment_sun: bool, "environment.sun", SWITCH, [false, true, true, true, true];
    /// Lets lights shine through their cookies.
    cookies: bool, "lights.cookies", SWITCH, [true; 5];
    /// Lets lights have shapes and two colours. Off makes each a point of one colour.
    area_lights: bool, "lights.area", SWITCH, [true, false, true, true, true];
    /// Lets lights flicker.
    flicker: bool, "lights.flicker", SWITCH, [false, true, true, true, true];
    /// Sums the local lights without shadows into a grid, so that shading takes the same time with any number.
    light_grid: LightGrid, "light_grid", [("off", LightGrid::Off), ("auto", LightGrid::Auto), ("on", LightGrid::On)],
        [LightGrid::Off, LightGrid::Auto, LightGrid::Auto, LightGrid::Auto, LightGrid::Off];
    /// With auto, it comes on when about this many local lights reach the mean pixel.
    light_grid_load: f32, "light_grid.load", 0.0..=1e4, [32.0, 6.0, 14.0, 32.0, 64.0];
    /// With auto, it also stays off while more than 3% of the picture would get diffuse light that is wrong by this fraction.
    light_grid_error: f32, "light_grid.error", 0.0..=1e4, [0.3, 1.0, 0.6, 0.3, 0.3];
    /// Its cells along X and Z. It has a quarter as many upward.
    light_grid_cells: u32, "light_grid.cells", 8..=128, [32; 5];
    /// Its width around the player. Local lights are exact beyond it.
    light_grid_size_m: f32, "light_grid.size_m", 0.01..=1e5, [32.0; 5];
    /// So many local lights that ask for a shadow stay out of the grid, even if they get none.
    light_grid_key_lamps: u32, "light_grid.key_lamps", 0..=64, [2; 5];
    /// How much more a local light counts toward the grid's direction if a floor would mirror it to the eye.
    light_grid_specular: f32, "light_grid.specular", 0.0..=100.0, [4.0; 5];
    /// Whether blended surfaces are sorted, or drawn in any order into two images of 10 bytes a pixel.
    transparency: Transparency, "transparency", [("oit", Transparency::Oit), ("sorted", Transparency::Sorted)],
        [Transparency::Sorted, Transparency::Oit, Transparency::Oit, Transparency::Oit, Transparency::Oit];
    /// With `oit`, keeps the nearest layer of an alpha of 0.5 or more over all that is behind it. Blended things are drawn twice for that.
    transparency_peel: bool, "transparency.peel", SWITCH, [true; 5];
    /// Keeps revealage in four channels in place of one, as the 16 bytes a pixel of the usual layout do. It is there to be compared.
    wide_revealage: bool, "transparency.wide", SWITCH, [false; 5];
    /// With `oit`, nearer layers count for more from this distance to 32 times as far.
    transparency_near_m: f32, "transparency.near_m", 1e-3..=1e4, [2.0; 5];
    /// The size at which effects that ask for a lower one are drawn, where that saves time.
    effect_resolution: EffectResolution, "transparency.resolution",
        [("full", EffectResolution::Full), ("half", EffectResolution::Half), ("own", EffectResolution::Own), ("quarter", EffectResolution::Quarter)],
        [EffectResolution::Full, EffectResolution::Quarter, EffectResolution::Own, EffectResolution::Own, EffectResolution::Half];
    /// The most particles, at 28 bytes each. Emitters that come when it is full spawn fewer. 0 turns them off.
    most_particles: u32, "particles.most", 0..=4_000_000, [0, 32_768, 262_144, 1_048_576, 4_000_000];
    /// The fraction of its particles that each emitter spawns, but for ribbons and marks.
    particle_density: f32, "particles.density", 0.01..=1.0, [1.0, 0.6, 1.0, 1.0, 1.0];
    /// Lets particles bounce off the picture's depth.
    particle_collisions: bool, "particles.collisions", SWITCH, [true; 5];
    /// Depth fades and shields.
    fades: bool, "transparency.fades", SWITCH, [true; 5];
    /// Blended instances up to this radius are lit by one probe each, without highlights, in place of every local light. 0 turns it off.
    blended_probe_m: f32, "blended.probe_m", 0.0..=1e3, [0.0, 1.5, 0.0, 0.0, 0.0];
    /// Global attenuation, in a world that has it.
    attenuation: AttenuationMode, "attenuation",
        [("off", AttenuationMode::Off), ("pass", AttenuationMode::Pass), ("inline", AttenuationMode::Inline)],
        [AttenuationMode::Off, AttenuationMode::Pass, AttenuationMode::Pass, AttenuationMode::Pass, AttenuationMode::Pass];
    /// Global illumination: traces rays for the light that bounces and for the sky that shows.
    gi: bool, "gi", SWITCH, [false, false, true, true, true];
    /// Glossy surfaces trace a ray too, for what `ssr` does not find. `ssr.roughness` and `ssr.half_size` hold for both. It takes 16 bytes a pixel.
    gi_reflections: bool, "gi.reflections", SWITCH, [true, false, false, true, true];
    /// What traces them. Both give the same picture.
    gi_rays: RayBackend, "gi.rays", [("auto", RayBackend::Auto), ("hardware", RayBackend::Hardware), ("compute", RayBackend::Compute)],
        [RayBackend::Auto; 5];
    /// The rows of the grid that diffuse light is gathered on, for a picture of 16:9 at a `render_scale` of 1. It has at most half the picture's. Time grows with its square.
    gi_resolution: u32, "gi.resolution", 16..=720, [180, 128, 120, 180, 270];
    /// The rays that each texel of that grid traces in a frame. More leave less noise, and so less blur.
    gi_samples: u32, "gi.samples", 1..=8, [2, 1, 1, 2, 2];
    /// The cells that the radiance cache has room for, at 250 bytes each. It is rounded up to a power of two.
    gi_cache_cells: u32, "gi.cache_cells", 1024..=1 << 19, [65_536, 32_768, 32_768, 65_536, 131_072];
    /// About how many rays those trace in a frame. With fewer, light takes longer to follow a change.
    gi_cache_rays: u32, "gi.cache_rays", 256..=1 << 21, [32_768, 8192, 16_384, 32_768, 65_536];
    /// How far rays go, and how far from the camera they see anything. 0 sets no limit.
    gi_reach_m: f32, "gi.reach_m", 0.0..=1e6, [0.0; 5];
    /// The most GPU memory for the meshes that rays see, in MiB. The farthest are left out of a scene that needs more.
    gi_budget_mb: u32, "gi.budget_mb", 1..=1 << 16, [512, 128, 256, 512, 1024];
    /// A world's volumes of probes.
    probes: bool, "probes", SWITCH, [false, true, true, true, true];
    /// The diffuse probes that a frame captures, at six draws of their surroundings each. It lights eight times as many.
    probes_per_frame: u32, "probes.per_frame", 1..=256, [8, 2, 4, 8, 16];
    /// How often they are lit after a change. Each time adds a bounce.
    probe_bounces: u32, "probes.bounces", 1..=64, [12, 2, 4, 8, 12];
    /// A world's dynamic sky. Off shows its environment.
    sky: bool, "sky", SWITCH, [true; 5];
    /// That sky's clouds.
    clouds: bool, "sky.clouds", SWITCH, [true; 5];
    /// A world's painted sky, and the colour that it gives the fog.
    painted_sky: bool, "sky.painted", SWITCH, [true; 5];
    /// A world's fog.
    fog: bool, "fog", SWITCH, [false, true, true, true, true];
    /// Its fog volumes, and its particles of fog.
    fog_volumes: bool, "fog.volumes", SWITCH, [true; 5];
    /// The rows of the froxel grid, which holds those and the shafts for blended surfaces. It has 64 slices.
    froxel_rows: u32, "fog.froxel_rows", 4..=256, [48, 24, 36, 54, 72];
    /// God rays, and the glow of local lights that have haze. They are found for one pixel in four.
    shafts: bool, "shafts", SWITCH, [false, false, true, true, true];
    /// The shadows that each of them reads along a ray.
    shaft_steps: u32, "shafts.steps", 2..=128, [16, 4, 6, 10, 8];
    /// Glass, blended surfaces and particles get the shafts that are before them. Without it they hide those.
    blended_shafts: bool, "shafts.blended", SWITCH, [true; 5];
    /// Draws simpler meshes where the difference is too small to see.
    lod: bool, "lod", SWITCH, [false, true, true, true, true];
    /// How far a level of detail may stray from the full mesh, in pixels.
    lod_error_px: f32, "lod.error_px", 0.05..=64.0, [0.85, 4.0, 1.5, 0.85, 0.85];
    /// Leaves out instances that are outside the view.
    culling: bool, "culling", SWITCH, [false, true, true, true, true];
    /// Also leaves out instances that others hide, for a depth pyramid and a second round of culling.
    occlusion_culling: bool, "culling.occlusion", SWITCH, [false, true, true, true, true];
    /// Culls large meshes in clusters of 128 triangles, by the frustum, by their facing and by what hides them.
    cluster_culling: bool, "culling.clusters", SWITCH, [false, true, true, true, true];
    /// Draws and shades instances of very small triangles in compute, to the same picture. With auto, only on a software driver and in a scene that has many.
    micro_triangles: MicroTriangles, "micro_triangles",
        [("off", MicroTriangles::Off), ("auto", MicroTriangles::Auto), ("on", MicroTriangles::On)], [MicroTriangles::Auto; 5];
    /// How long such triangles may be, in pixels.
    micro_edge_px: f32, "micro_triangles.edge_px", 0.5..=32.0, [24.0; 5];
    /// Draws the scene once more, for depth, so that each pixel is shaded once. With auto, only if a technique reads that depth.
    depth_prepass: Prepass, "depth_prepass", [("auto", Prepass::Auto), ("on", Prepass::On)],
        [Prepass::Auto, Prepass::On, Prepass::On, Prepass::On, Prepass::On];
    /// Darkens the environment's light where the depth buffer shows that something is in its way.
    ssao: bool, "ssao", SWITCH, [false, false, false, true, true];
    /// How far it looks, as a fraction of the picture's height. More finds larger shapes, and misses more of the small ones.
    ssao_radius: f32, "ssao.radius", 0.01..=1.0, [0.5, 0.12, 0.12, 0.16, 0.3];
    /// The directions in which each pixel looks. Time grows with it.
    ssao_slices: u32, "ssao.slices", 1..=16, [4, 1, 1, 2, 2];
    /// The depths that it reads to each side along one direction. Time grows with it.
    ssao_steps: u32, "ssao.steps", 2..=64, [16, 4, 6, 6, 7];
    /// Finds occlusion for one pixel in four.
    ssao_half_size: bool, "ssao.half_size", SWITCH, [false, true, true, true, true];
    /// While a still picture is averaged, lights each surface by what blocks its view, as earlier frames show that.
    ssao_bounce: bool, "ssao.bounce", SWITCH, [true, false, false, false, true];
    /// Glossy surfaces reflect what is in the picture. Beyond that they reflect what `gi.reflections` finds, or else the environment. It takes 16 bytes a pixel.
    ssr: bool, "ssr", SWITCH, [false, false, false, true, true];
    /// The roughest surface that does.
    ssr_roughness: f32, "ssr.roughness", 0.05..=0.6, [0.6, 0.3, 0.3, 0.45, 0.6];
    /// The depths that a ray reads. Time grows with it, and fewer miss more thin things.
    ssr_steps: u32, "ssr.steps", 4..=256, [48, 16, 16, 28, 48];
    /// Traces a ray for one pixel in four.
    ssr_half_size: bool, "ssr.half_size", SWITCH, [false, true, true, true, true];
    /// Whether opaque surfaces are lit as they are drawn, or from a G-buffer of 12 bytes a pixel and two images of light.
    path: ShadingPath, "path", [("forward", ShadingPath::Forward), ("deferred", ShadingPath::Deferred)], [ShadingPath::Forward; 5];
    /// Draws the lobes beyond the core material: coats, sheen, glass, hair, skin and the rest.
    material_lobes: bool, "materials.lobes", SWITCH, [true; 5];
    /// Runs the functions of custom materials.
    custom_materials: bool, "materials.custom", SWITCH, [true; 5];
    /// Character light, and emission that follows only some of the exposure.
    readability: bool, "materials.readability", SWITCH, [false, true, true, true, true];
    /// How light scatters under skin: by a table of curvature, or also across the picture, in three passes.
    skin: SkinShading, "skin", [("off", SkinShading::Off), ("table", SkinShading::Table), ("screen", SkinShading::Screen)],
        [SkinShading::Table, SkinShading::Table, SkinShading::Table, SkinShading::Screen, SkinShading::Screen];
    /// The most taps to each side in those passes.
    skin_taps: u32, "skin.taps", 2..=32, [8, 4, 4, 6, 12];
    /// The most heights that a pixel reads for parallax, and twice those for its shadow. 0 turns it off.
    parallax_steps: u32, "parallax.steps", 0..=64, [0, 0, 6, 12, 24];
    /// How much an occlusion map shades the sun where that is low over the surface.
    micro_shadows: f32, "micro_shadows", 0.0..=1.0, [0.0, 1.0, 1.0, 1.0, 1.0];
    /// How much an occlusion map fades where the surface is seen from the side.
    ao_fresnel: f32, "ao_fresnel", 0.0..=1.0, [0.0, 1.0, 1.0, 1.0, 1.0];
    /// The wetness of materials, and a world's weather.
    wetness: bool, "wetness", SWITCH, [true; 5];
    /// The edge of the map from above that keeps the weather from under roofs, or 0 for none. It needs `shadows`.
    roof_texels: u32, "wetness.roof_texels", 0..=4096, [1024, 512, 1024, 1024, 2048];
    /// How far from the player, or else the camera, that map reaches.
    roof_reach_m: f32, "wetness.roof_reach_m", 0.01..=1e5, [48.0; 5];
    /// A world's decals. They cost by the pixels that they cover.
    decals: bool, "decals", SWITCH, [false, true, true, true, true];
    /// Shows one property of the surfaces in place of their light, with a legend.
    inspect: Inspection, "inspect", Inspection::ALL, [Inspection::Off; 5];
    /// Plays clips and takes poses. Off leaves every model at rest.
    animation: bool, "animation", SWITCH, [true; 5];
    /// Simulates cloth. Off leaves it to its skin.
    cloth: bool, "cloth", SWITCH, [true; 5];
    /// Cloth that is shorter than this on screen is left to its skin. It fades in up to twice this.
    cloth_least_px: f32, "cloth.least_px", 0.0..=4096.0, [0.0, 48.0, 24.0, 16.0, 8.0];
    /// Rounds the models that ask for it.
    tessellation: bool, "tessellation", SWITCH, [true, false, true, true, true];
    /// Their triangles are cut once they are this many pixels from the curved surface. Each of two levels has four times the triangles.
    tessellation_error_px: f32, "tessellation.error_px", 0.01..=64.0, [0.5, 2.0, 1.0, 0.5, 0.25];
    /// Materials that sway, and wind in grass. Their shadows are drawn again in every frame.
    sway: bool, "sway", SWITCH, [true; 5];
    /// The edge of the map that forces and particles leave their marks in, in texels of 22 bytes. 0 turns it off.
    influence_texels: u32, "influence.texels", 0..=4096, [0, 256, 512, 768, 1024];
    /// Its width around the player.
    influence_size_m: f32, "influence.size_m", 0.01..=1e4, [24.0; 5];
    /// The time in which what has been pushed stands up again.
    influence_recovery_s: f32, "influence.recovery_s", 0.01..=1e6, [3.0; 5];
    /// The time in which the deepest print fills in.
    influence_refill_s: f32, "influence.refill_s", 0.01..=1e6, [300.0; 5];
    /// Whether terrain reads a virtual texture, or evaluates all its layers in each pixel.
    terrain: TerrainShading, "terrain", [("virtual", TerrainShading::Virtual), ("direct", TerrainShading::Direct)],
        [TerrainShading::Virtual; 5];
    /// The pages that the virtual texture holds, at 203 KiB each. A view that needs more is blurrier.
    terrain_cache_pages: u32, "terrain.cache_pages", 64..=4096, [784, 256, 576, 1024, 2025];
    /// The most pages that a frame starts. More sharpen a new view sooner.
    terrain_pages_per_frame: u32, "terrain.pages_per_frame", 1..=256, [8, 4, 6, 8, 16];
    /// A view into the virtual texture.
    terrain_debug: TerrainDebug, "terrain.debug",
        [("off", TerrainDebug::Off), ("pages", TerrainDebug::Pages), ("mips", TerrainDebug::Mips), ("cache", TerrainDebug::Cache)],
        [TerrainDebug::Off; 5];
    /// How grass is drawn. Deferred takes 8 bytes a pixel, and forward draws the cards twice.
    grass: GrassShading, "grass", [("off", GrassShading::Off), ("deferred", GrassShading::Deferred), ("forward", GrassShading::Forward)],
        [GrassShading::Off, GrassShading::Deferred, GrassShading::Deferred, GrassShading::Deferred, GrassShading::Deferred];
    /// Multiplies the number of grass cards. Fewer cards are wider.
    grass_density: f32, "grass.density", 0.05..=4.0, [1.0, 0.3, 0.6, 1.0, 1.5];
    /// The fraction of clutter that is placed. 0 turns it off.
    clutter_density: f32, "clutter.density", 0.0..=1.0, [0.0, 0.4, 0.7, 1.0, 1.0];
    /// Reads a cooked texture's mips as the view needs them. Off reads as many as fit the budget.
    streaming: bool, "streaming", SWITCH, [true; 5];
    /// The most GPU memory for cooked textures and the images of models, in MiB. The system's own budget may lower it.
    streaming_budget_mb: u32, "streaming.budget_mb", 1..=1 << 20, [2048, 256, 512, 1024, 2048];
    /// A view into streaming.
    streaming_debug: StreamingDebug, "streaming.debug",
        [("off", StreamingDebug::Off), ("mips", StreamingDebug::Mips), ("rooms", StreamingDebug::Rooms)],
        [StreamingDebug::Off; 5];
    /// The most taps for a texture that is seen at a slant.
    anisotropy: u32, "anisotropy", 1..=16, [1, 1, 4, 8, 16];
    /// Widens highlights on small, curved surfaces, so that they do not sparkle.
    specular_aa: bool, "specular_aa", SWITCH, [false, true, true, true, true];
    /// Smooths edges: within a frame, over two, or over many. `temporal` also upscales. The last two let a picture that stays still converge.
    aa: AntiAliasing, "aa", [("off", AntiAliasing::Off), ("smaa", AntiAliasing::Smaa), ("t2x", AntiAliasing::T2x), ("temporal", AntiAliasing::Temporal)],
        [AntiAliasing::Off, AntiAliasing::Temporal, AntiAliasing::Temporal, AntiAliasing::Temporal, AntiAliasing::Temporal];
    /// The least step in an sRGB picture that counts as an edge. Less finds more edges, and takes longer.
    aa_threshold: f32, "aa.threshold", 0.01..=0.5, [0.08, 0.12, 0.1, 0.07, 0.05];
    /// With `aa=temporal` or `t2x`, the mip bias: reads textures this many mips finer than the output needs. More is sharper, and shimmers more.
    aa_finer_mips: u32, "aa.finer_mips", 0..=2, [1; 5];
    /// Samples along each edge of a pixel. Shading time and memory grow with its square.
    supersampling: u32, "supersampling", 1..=4, [1, 1, 1, 1, 2];
    /// The scene is drawn at this fraction of the picture's width and height. `aa=temporal` reconstructs the full size, and the others stretch. Sprites and UI stay sharp.
    render_scale: f32, "render_scale", 0.25..=1.0, [1.0, 0.5, 0.75, 1.0, 1.0];
    /// Above 0, the scale falls from `render_scale` as far as it must for the GPU to draw a frame in this time.
    render_scale_target_ms: f32, "render_scale.target_ms", 0.0..=1e5, [0.0; 5];
    /// The lowest that it falls.
    render_scale_least: f32, "render_scale.least", 0.25..=1.0, [0.5; 5];
    /// Sharpens the scene, least where its contrast is high already. 0 turns it off.
    sharpening: f32, "sharpening", 0.0..=1.0, [0.0, 0.25, 0.0, 0.0, 0.0];
    /// Blurs what is out of focus, for a camera that has an aperture.
    dof: bool, "dof", SWITCH, [false, false, true, true, true];
    /// The taps of that blur, for one pixel in four.
    dof_taps: u32, "dof.taps", 8..=256, [64, 16, 24, 48, 80];
    /// Blurs along the motion since the last frame.
    motion_blur: bool, "motion_blur", SWITCH, [false, false, false, true, true];
    /// How long the shutter is open, on the view's clock. It is never longer than a frame.
    motion_blur_shutter_ms: f32, "motion_blur.shutter_ms", 0.0..=100.0, [8.0; 5];
    /// The taps of that blur.
    motion_blur_taps: u32, "motion_blur.taps", 4..=64, [16, 6, 8, 12, 20];
    /// Parts the colours toward the picture's corners, as a cheap lens does.
    aberration: bool, "aberration", SWITCH, [false; 5];
    /// How far red is from blue in a corner, in thousandths of the picture's height.
    aberration_strength: f32, "aberration.strength", 0.0..=20.0, [3.0; 5];
    /// Spreads a fraction of all light into a glow. It adds none.
    bloom: bool, "bloom", SWITCH, [false, true, true, true, true];
    /// That share.
    bloom_strength: f32, "bloom.strength", 0.0..=1.0, [0.045; 5];
    /// Adds coloured ghosts of all that is brighter than white to the bloom. It is a look, which no preset has.
    lens_flare: bool, "lens_flare", SWITCH, [false; 5];
    /// The fraction of their light that the ghosts have.
    lens_flare_strength: f32, "lens_flare.strength", 0.0..=1.0, [0.02; 5];
    /// The time in which automatic exposure comes two thirds of the way to a new brightness.
    exposure_adaptation_s: f32, "exposure.adaptation_s", 0.0..=60.0, [0.6; 5];
    /// Bakes grades, the tone curve and display mapping into one LUT of 2 MiB. Off leaves grades out, and works the rest out for each pixel.
    color_lut: bool, "color_lut", SWITCH, [true; 5];
    /// The curve from exposed radiance to the display.
    tonemap: ToneMap, "tonemap",
        [("none", ToneMap::None), ("neutral", ToneMap::Neutral), ("aces", ToneMap::Aces), ("game", ToneMap::Game)],
        [ToneMap::Game; 5];
    /// The signal for the display. A window that lacks one kind of HDR takes the other, or else sRGB.
    display: DisplayMode, "display", [("srgb", DisplayMode::Srgb), ("hdr10", DisplayMode::Hdr10), ("scrgb", DisplayMode::ScRgb)], [DisplayMode::Srgb; 5];
    /// The brightest that an HDR display shows. BT.2390 rolls highlights off to it.
    display_peak_nits: f32, "display.peak_nits", 100.0..=10_000.0, [1000.0; 5];
    /// How bright an exposed value of 1, and the white of the UI, is on an HDR display. A lit room wants about 200.
    display_paper_white_nits: f32, "display.paper_white_nits", 40.0..=1000.0, [100.0; 5];
    /// Shades nothing that opaque UI hides.
    ui_stencil: bool, "ui_stencil", SWITCH, [false, true, true, true, true];
    /// Hides the steps of 8-bit and 10-bit colour under one step of blue noise.
    dither: bool, "dither", SWITCH, [false, true, true, true, true];
    /// Runs compute tasks beside graphics, where the device has a queue for that.
    async_compute: bool, "async_compute", SWITCH, [true; 5];
    /// One frame in flight: `draw` returns when its frame has ended, or where the device can tell, when that is on the display. Read input right after it.
    low_latency: bool, "low_latency", SWITCH, [false; 5];
    /// When a window shows a finished frame.
    present_mode: PresentMode, "present_mode",
        [("vsync", PresentMode::Vsync), ("mailbox", PresentMode::Mailbox), ("immediate", PresentMode::Immediate)],
        [PresentMode::Vsync; 5];
}

impl Settings {
    /// For a view that has settings of its own. It can do without what all views share, but cannot add to it.
    pub(crate) fn for_view(&self, own: &Self) -> Self {
        let is_own =
            |key: &str| OF_A_VIEW.split_whitespace().any(|it| it == key || Some(it) == key.split('.').next());
        Self {
            shadows: if own.shadows == Shadows::Off { Shadows::Off } else { self.shadows },
            gi: own.gi && self.gi,
            gi_reflections: own.gi_reflections && self.gi_reflections,
            ssr: own.ssr && self.ssr,
            render_scale_target_ms: 0.0,
            ..self.mixed(own, is_own)
        }
        .in_effect()
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::preset(Quality::default())
    }
}

impl Settings {
    /// Fields are public, so a number may be out of its range.
    pub(crate) fn check(&self) -> Result<()> {
        self.describe().iter().try_for_each(|setting| self.clone().set(setting.key, &setting.value))
    }

    /// Those that frames are drawn with. A validation view turns off all that would change its colours.
    pub(crate) fn in_effect(&self) -> Self {
        if !self.inspect.replaces_light() {
            return Self { gi: self.gi || self.inspect.is_of_gi(), ..self.clone() };
        }
        Self {
            path: ShadingPath::Forward,
            skin: if self.skin == SkinShading::Screen { SkinShading::Table } else { self.skin },
            blended_probe_m: 0.0,
            most_particles: 0,
            transparency: Transparency::Sorted,
            effect_resolution: EffectResolution::Full,
            specular_aa: false,
            gi: false,
            ssao: false,
            ssr: false,
            fog: false,
            shafts: false,
            dof: false,
            motion_blur: false,
            aberration: false,
            bloom: false,
            lens_flare: false,
            color_lut: false,
            tonemap: ToneMap::None,
            dither: false,
            sharpening: 0.0,
            ..self.clone()
        }
    }
}

fn unknown_key(key: &str, known: &[&str]) -> Error {
    let hint = nearest(key, known.iter().copied()).map(|name| format!("; did you mean '{name}'?"));
    Error::Invalid(format!("there is no setting '{key}'{}", hint.unwrap_or_default()))
}
