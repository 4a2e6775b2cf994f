//! What techniques hand to each other, and the few small passes that several of them use.

pub mod bilateral;
mod blend_layer;
mod cpu_culling;
mod deformed;
pub mod depth;
mod draw_context;
mod draw_list;
mod formats;
mod frame_context;
mod frustum;
pub mod harmonics;
mod influence;
mod light;
mod media;
pub mod mesh_draws;
pub mod place;
mod raster_states;
mod reprojection;
mod scene_color;
mod scene_textures;
pub mod standard_material;
mod sway;
pub mod tables;
mod technique_states;
mod terrain_mesh;
pub mod textures;
pub mod tile_max;
mod translucent;
mod view_context;
mod viewpoint;
mod visible_bounds;

pub use blend_layer::{EXTRA_FORMATS, LayerRow, LayerStyle};
pub use cpu_culling::{VisibleMesh, VisibleMeshes};
pub use deformed::{ClothParticle, Deformed};
pub use draw_context::{CascadeTile, Culler, DrawContext, Selection};
pub use draw_list::{DrawArguments, DrawList};
pub use formats::{
    ALBEDO_FORMAT, DEPTH_FORMAT, GBUFFER_FORMATS, HDR_FORMAT, SHADOW_FORMAT, SKINS_FORMAT,
    SPECULAR_GBUFFER_FORMAT, UI_FORMAT, VELOCITY_FORMAT,
};
pub use frame_context::FrameContext;
pub use frustum::Frustum;
pub use influence::{Influence, InfluenceMap};
pub use light::{
    AROUND, Ambient, AmbientLight, AmbientSource, BinSize, Cascade, Cubes, FaceRow, FroxelGrid, Froxels,
    GridImages, GridLight, GridShape, IndirectImages, IndirectLight, LampRow, LightBins, LightKey, Lighting,
    Lights, Occlusion, PastRadiance, ProbeImages, RoofMap, SPECULAR_SAMPLES, Shading, ShadingKey,
    ShadowAtlas, ShadowKey, Styling, SunMaps, SunShadow, TABLE_SIZE, VolumeRow, filter_radius,
};
pub use media::Media;
pub use raster_states::{depth_state, material_depth_state};
pub use reprojection::{Reprojection, When, before_from_pixel};
pub use scene_color::{SceneColor, SceneColorMips};
pub use scene_textures::SceneTextures;
pub use sway::{SwayMoment, Swaying};
pub use technique_states::TechniqueStates;
pub use terrain_mesh::{TerrainMesh, TerrainPass};
pub use translucent::{BlendedParticles, TranslucentContext};
pub use view_context::{DepthRange, Sampling, ViewContext};
pub use viewpoint::{ViewConstants, Viewpoint};
pub use visible_bounds::{visible_bounds, visible_corners};

use crate::shader::PipelineKey;

/// One pipeline of each of its programs.
pub fn programs() -> Vec<PipelineKey> {
    vec![
        bilateral::DECIMATE.base(),
        bilateral::BLUR.base(),
        depth::PREPASS.opaque.base(),
        depth::PREPASS.masked.base(),
        depth::COPY.base(),
        harmonics::GATHER.base(),
        scene_color::DOWNSAMPLE.base(),
        place::PLACE.base(),
        tables::SCATTER.base(),
        tile_max::REDUCE.base(),
    ]
}
