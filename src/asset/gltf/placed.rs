//! A mesh at its place in the model.

use gltf_json::{Index, Node};

use super::skeleton_builder::Place;

/// A mesh's place among the levels of one thing.
#[derive(Clone, Copy)]
pub struct LodLevel {
    /// The node that stands for the thing.
    pub owner: Index<Node>,
    pub level: usize,
}

#[derive(Clone, Copy)]
pub struct PlacedMesh {
    pub mesh: Index<gltf_json::Mesh>,
    pub skin: Option<Index<gltf_json::Skin>>,
    pub place: Place,
    pub lod_level: Option<LodLevel>,
    /// Which of an instanced node's copies it is.
    pub copy: u32,
    /// The nearest of the model's named nodes, at or above it.
    pub node: Option<usize>,
}
