//! All of the renderer's copy.

use rustc_hash::FxHashSet;

use super::animation::{AnimatedInstances, Deformation};
use super::attachments::Attachments;
use super::buckets::DrawLists;
use super::canvases::Canvases;
use super::decals::Decals;
use super::grading::Grades;
use super::instances::Instances;
use super::lights::LightTable;
use super::materials::{Features, MaterialTables};
use super::particles::Particles;
use super::pass_list::CustomPasses;
use super::rays::tables::RayScene;
use super::residency::Residency;
use super::room_outlines::Outlines;
use super::terrain::TerrainState;
use super::wind::WindState;
use crate::asset::Camera;
use crate::world::atmosphere::Atmosphere;
use crate::world::{CommitReceiver, Probes};

/// The renderer's copy of a world.
#[derive(Default)]
pub struct GpuScene {
    pub instances: Instances,
    pub materials: MaterialTables,
    pub lights: LightTable,
    pub decals: Decals,
    pub particles: Particles,
    pub wind: WindState,
    pub terrain: TerrainState,
    pub residency: Residency,
    pub lists: DrawLists,
    pub rays: RayScene,
    pub outlines: Outlines,
    pub animation: AnimatedInstances,
    pub deformation: Deformation,
    pub grades: Grades,
    pub layers: Canvases,
    pub passes: CustomPasses,
    pub extensions: super::extensions::Extensions,
    pub views: super::views::Views,
    /// What frames draw of the world's contents, and what the game has said that those will be.
    pub shown: super::shown::Contents,
    pub expected: super::shown::Contents,
    pub atmosphere: Atmosphere,
    pub air: super::air::Air,
    /// The diffuse ones first.
    pub probes: Vec<Probes>,
    pub player: Option<glam::Vec3>,
    /// When the oldest commit was made that no picture has shown, on puffin's clock.
    pub committed_ns: Option<i64>,
    /// The time of the last picture.
    pub shown_at_s: f64,
    /// Changes whenever a material or a texture may have.
    pub looks: u64,
    /// Changes whenever anything that shows in 3D may have, but for its grade.
    pub edits: u64,
    /// The same, but not for meshes, materials and textures. Those say where they have changed.
    pub light_edits: u64,
    /// Changes whenever any geometry may have.
    pub revision: u64,
    /// The combinations of features whose pipelines have been ready, and those that wait for theirs.
    pub(super) ready: FxHashSet<Features>,
    pub(super) waiting: FxHashSet<Features>,
    /// Those of the ready ones that no picture has had yet.
    pub(super) untried: Vec<Features>,
    /// Those that the settings turn off.
    pub(super) disabled: Features,
    pub(super) lists_are_stale: bool,
    pub(super) shaded_at_s: f64,
    /// The time, the count of edits and the camera of the last replay.
    pub(super) replayed: Option<(f64, u64, Camera)>,
    pub(super) attachments: Attachments,
    pub(super) commits: Option<CommitReceiver>,
}
