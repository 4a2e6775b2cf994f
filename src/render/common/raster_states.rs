//! The fixed state of passes that draw depth.

use super::mesh_draws::material_streams;
use crate::gpu::{Blend, Depth, Format, RasterState, Topology, VertexStream};
use crate::gpu_scene::Features;

pub const fn depth_state(
    streams: &'static [VertexStream],
    depth: Depth,
    depth_format: Format,
) -> RasterState {
    RasterState {
        streams,
        topology: Topology::Triangles,
        color: None,
        more_colors: &[],
        blend: Blend::Off,
        depth,
        depth_format,
    }
}

/// For meshes whose shaders read the material.
pub fn material_depth_state(features: Features, depth: Depth, depth_format: Format) -> RasterState {
    RasterState {
        topology: features.topology(),
        ..depth_state(material_streams(features), depth, depth_format)
    }
}
