//! What a scene file has put in a world.

use std::collections::BTreeMap;

use super::handles::{
    DecalHandle, EmitterHandle, ExtensionHandle, FogVolumeHandle, ForceHandle, GradeHandle, InstanceHandle,
    LightHandle, MaterialHandle, ModelHandle, ParticleTypeHandle, ProbesHandle, RoomHandle, StampHandle,
    TerrainPieceHandle, ViewHandle,
};
use crate::asset::{Bounds, Material, TextureHandle};

pub struct PlacedScene {
    pub bounds: Bounds,
    pub models: BTreeMap<String, ModelHandle>,
    pub atlas: Option<TextureHandle>,
    /// Its cookies and its painted sky, by the names of their files.
    pub textures: BTreeMap<String, TextureHandle>,
    /// The textures that its views fill.
    pub screens: Vec<TextureHandle>,
    pub materials: BTreeMap<String, MaterialHandle>,
    pub stamps: Vec<StampHandle>,
    pub pieces: Vec<TerrainPieceHandle>,
    /// The heights of its terrain, which tell whether that is still the world's.
    pub terrain: Option<TextureHandle>,
    /// The same as `materials`, with their maps in the world.
    pub looks: BTreeMap<String, Material>,
    /// The models that wear some of them, by their paths, what they wear, and whether their lights cast.
    pub restyled: BTreeMap<(String, Vec<[String; 2]>, bool), ModelHandle>,
    pub limited: Limited,
    /// Owns `materials`.
    pub palette: ModelHandle,
    pub lights: Vec<LightHandle>,
    pub forces: Vec<ForceHandle>,
    pub rooms: Vec<RoomHandle>,
    pub grades: Vec<GradeHandle>,
    pub fog_volumes: Vec<FogVolumeHandle>,
}

/// The parts of a scene of which a world holds only so many.
#[derive(Clone, Default)]
pub struct Limited {
    pub instances: Vec<InstanceHandle>,
    pub decals: Vec<DecalHandle>,
    pub particles: PlacedParticles,
    pub probes: Vec<ProbesHandle>,
    pub views: Vec<ViewHandle>,
    pub extensions: Vec<ExtensionHandle>,
}

#[derive(Clone, Default)]
pub struct PlacedParticles {
    /// Each comes after the one that it turns into.
    pub types: Vec<ParticleTypeHandle>,
    pub emitters: Vec<EmitterHandle>,
}
