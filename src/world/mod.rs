//! The game's side of a scene: handles, the changes that a commit sends, rooms and animation.

pub mod animation;
pub mod atmosphere;
mod attachment;
mod change;
mod commits;
mod decal;
mod edits;
pub mod extension;
mod grade;
mod handles;
mod look;
mod model_records;
mod particles;
mod pass;
mod placed_scene;
mod probe_volume;
mod registry;
mod rooms;
mod secondary_view;
mod state;
pub mod terrain;
mod view;
mod watchlist;

pub use animation::{AnimatedChange, AnimatedDesc, AnimatedPart, ClipLayer, InstanceSetup, Playback};
pub use attachment::{AttachedPart, Attachment, Joint};
pub use change::{BufferWrite, CanvasLayer, Change, TexturePatch};
pub use commits::CommitReceiver;
pub use decal::{Decal, DecalKind};
pub use grade::{Grade, GradeRegion, MAX_GRADES};
pub use handles::{
    AnimatedHandle, DecalHandle, EmitterHandle, ExtensionHandle, FogVolumeHandle, ForceHandle, GradeHandle,
    InstanceHandle, LightHandle, MaterialHandle, MeshHandle, ModelHandle, ParticleTypeHandle, ProbesHandle,
    RoomHandle, SceneHandle, StampHandle, TerrainPieceHandle, ViewHandle,
};
pub use look::{Look, ShadowCasting};
pub use particles::{
    DEEPEST_PRESS_M, Emitter, EmitterShape, Facing, MAX_FRAMES, MAX_PARTICLE_TYPES, Mark, ParticleType,
    SpawnRate, SpawnSchedule, TINTS,
};
pub use pass::{Pass, PassPoint};
pub use placed_scene::{Limited, PlacedParticles, PlacedScene};
pub use probe_volume::Probes;
pub use rooms::{ModelSource, OutlineChange, Preset, RoomRadii, RoomState};
pub use secondary_view::{Refresh, SecondaryView};
pub use state::World;
pub use view::{Background, Exposure, View};
pub use watchlist::{Asset, Fresh};
