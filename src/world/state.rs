//! All that a world holds, and committing its changes.

use rustc_hash::FxHashMap;

use super::atmosphere::AtmosphereState;
use super::attachment::Attachment;
use super::change::Change;
use super::commits::{self, CommitReceiver, CommitSender};
use super::extension::Extension;
use super::grade::Grade;
use super::handles::{
    AnimatedHandle, DecalHandle, EmitterHandle, ExtensionHandle, FogVolumeHandle, ForceHandle, GradeHandle,
    InstanceHandle, LightHandle, MaterialHandle, MeshHandle, ModelHandle, ParticleTypeHandle, ProbesHandle,
    SceneHandle, StampHandle, ViewHandle,
};
use super::look::MaterialOverrides;
use super::model_records::{InstanceRecord, Prototype, SharedAssets};
use super::particles::Emitter;
use super::placed_scene::PlacedScene;
use super::probe_volume::Probes;
use super::registry::Registry;
use super::rooms::Rooms;
use super::terrain::{Pieces, TerrainAssets};
use super::watchlist::Watchlist;
use crate::asset::TextureHandle;
use crate::error::require;
use crate::{Error, Result};

/// The most instances that a world holds, counting each part of a model.
const MAX_INSTANCES: usize = 2_000_000;

pub struct TextureRecord {
    /// Whether its file's premultiplied alpha has been divided out.
    pub(super) was_premultiplied: bool,
    /// Its shape, if it can be changed in place.
    pub(super) writable: Option<crate::gpu::ImageDesc>,
}

impl TextureRecord {
    pub(super) fn of(texture: &crate::asset::texture::Texture) -> Self {
        Self {
            was_premultiplied: texture.was_premultiplied(),
            writable: texture.is_writable().then_some(texture.desc),
        }
    }
}

/// Everything that is drawn, as the game describes it.
///
/// A world belongs to the game's own thread, and no method of it waits for the renderer. Changes take
/// effect together at [`commit`](Self::commit), so a frame never shows half of a tick. A method that
/// fails changes nothing. Handles are generational: one whose object was removed gives
/// [`Error::StaleHandle`], and never reaches a newer object.
pub struct World {
    pub(crate) meshes: Registry<MeshHandle, ()>,
    pub(crate) textures: Registry<TextureHandle, TextureRecord>,
    pub(super) shared: SharedAssets,
    pub(crate) materials: Registry<MaterialHandle, Vec<TextureHandle>>,
    pub(crate) models: Registry<ModelHandle, Prototype>,
    pub(crate) instances: Registry<InstanceHandle, InstanceRecord>,
    /// With their cookies.
    pub(super) lights: Registry<LightHandle, Option<TextureHandle>>,
    pub(super) looks: FxHashMap<InstanceHandle, MaterialOverrides>,
    /// With the instance and the name of the joint that each follows.
    pub(super) attached: FxHashMap<Attachment, (InstanceHandle, String)>,
    /// Those of its custom passes.
    pub(super) pass_textures: Vec<TextureHandle>,
    pub(super) animation: Registry<AnimatedHandle, ()>,
    pub(crate) terrain: Option<TerrainAssets>,
    pub(super) pieces: Pieces,
    pub(super) stamps: Registry<StampHandle, MaterialHandle>,
    pub(super) forces: Registry<ForceHandle, ()>,
    pub(crate) scenes: Registry<SceneHandle, PlacedScene>,
    pub(crate) grades: Registry<GradeHandle, Grade>,
    pub(super) probes: Registry<ProbesHandle, Probes>,
    pub(super) fog_volumes: Registry<FogVolumeHandle, ()>,
    pub(super) decals: Registry<DecalHandle, MaterialHandle>,
    /// Each with what it holds.
    pub(super) particle_types: Registry<ParticleTypeHandle, (MaterialHandle, Option<ParticleTypeHandle>)>,
    pub(super) emitters: Registry<EmitterHandle, Emitter>,
    /// With their textures.
    pub(super) views: Registry<ViewHandle, Option<TextureHandle>>,
    pub(super) extensions: Registry<ExtensionHandle, std::sync::Arc<Extension>>,
    pub(crate) atmosphere: AtmosphereState,
    pub(super) rooms: Rooms,
    pub(crate) watchlist: Watchlist,
    /// The scene whose environment the world has, if it is a scene's.
    pub(crate) environment_of: Option<SceneHandle>,
    /// The same for its sprites and its UI.
    pub(crate) canvas_of: [Option<SceneHandle>; 2],
    pub(super) changes: Vec<Change>,
    pub(super) sender: CommitSender,
    /// Until a renderer takes it.
    receiver: Option<CommitReceiver>,
}

impl Default for World {
    fn default() -> Self {
        Self::new()
    }
}

impl World {
    /// An empty, dark world.
    pub fn new() -> Self {
        let (sender, receiver) = commits::channel();
        Self {
            meshes: Registry::new("mesh"),
            textures: Registry::new("texture"),
            shared: SharedAssets::default(),
            materials: Registry::new("material"),
            models: Registry::new("model"),
            instances: Registry::new("instance"),
            lights: Registry::new("light"),
            looks: FxHashMap::default(),
            attached: FxHashMap::default(),
            pass_textures: Vec::new(),
            animation: Registry::new("instance"),
            terrain: None,
            pieces: Pieces::default(),
            stamps: Registry::new("stamp"),
            forces: Registry::new("force"),
            scenes: Registry::new("scene"),
            rooms: Rooms::default(),
            watchlist: Watchlist::default(),
            environment_of: None,
            canvas_of: [None; 2],
            grades: Registry::new("grade"),
            probes: Registry::new("volume of probes"),
            fog_volumes: Registry::new("fog volume"),
            decals: Registry::new("decal"),
            particle_types: Registry::new("particle type"),
            emitters: Registry::new("emitter"),
            views: Registry::new("view"),
            extensions: Registry::new("extension"),
            atmosphere: AtmosphereState::default(),
            changes: Vec::new(),
            sender,
            receiver: Some(receiver),
        }
    }

    pub(crate) fn check_capacity(&self, more: usize) -> Result<()> {
        require!(
            self.instances.len() + more <= MAX_INSTANCES,
            "a world holds at most {MAX_INSTANCES} instances"
        );
        Ok(())
    }

    pub(crate) fn capacity_taken_by(&mut self, instance: InstanceHandle) -> usize {
        match self.instances.get(instance) {
            Ok(InstanceRecord::Model(placed)) => placed.parts.len() + 1,
            other => other.is_ok().into(),
        }
    }

    pub(crate) fn take_commits(&mut self) -> Result<CommitReceiver> {
        self.receiver.take().ok_or_else(|| Error::Invalid("the world already has a renderer".into()))
    }
}
