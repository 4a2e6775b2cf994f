//! What a commit holds.

use glam::Affine3A;

use super::animation::AnimatedChange;
use super::atmosphere::{Atmosphere, FogVolume};
use super::attachment::{AttachedPart, Joint};
use super::decal::Decal;
use super::extension::{BoundTask, Extension};
use super::grade::Grade;
use super::handles::{
    AnimatedHandle, DecalHandle, EmitterHandle, ExtensionHandle, FogVolumeHandle, GradeHandle,
    InstanceHandle, LightHandle, MaterialHandle, MeshHandle, ParticleTypeHandle, ViewHandle,
};
use super::look::Look;
use super::particles::Emitter;
use super::particles::kind::ParticleType;
use super::pass::Pass;
use super::probe_volume::Probes;
use super::rooms::OutlineChange;
use super::secondary_view::SecondaryView;
use super::terrain::TerrainChange;
use crate::asset::canvas::Canvas;
use crate::asset::texture::Texture;
use crate::asset::{Environment, Light, Material, Mesh, Sketch, TextureHandle};

/// Rare and bulky values are boxed, since a commit may hold a great many moves.
pub enum Change {
    SetMesh(MeshHandle, Mesh),
    RemoveMesh(MeshHandle),
    SetTexture(TextureHandle, Box<Texture>),
    PatchTexture(TextureHandle, Box<TexturePatch>),
    RemoveTexture(TextureHandle),
    SetMaterial(MaterialHandle, Box<Material>),
    /// Makes or changes a copy of the second material, with a look.
    CopyMaterial(MaterialHandle, Box<(MaterialHandle, Look)>),
    RemoveMaterial(MaterialHandle),
    AddInstance(InstanceHandle, MeshHandle, MaterialHandle, Affine3A),
    Move(InstanceHandle, Affine3A),
    /// With whether it is to count as a dynamic instance.
    SetMaterialOf(InstanceHandle, MaterialHandle, bool),
    SetLayers(InstanceHandle, u32),
    PartOf(InstanceHandle, InstanceHandle),
    Attach(AttachedPart, Option<Joint>),
    RemoveInstance(InstanceHandle),
    SetLight(LightHandle, Box<Light>),
    RemoveLight(LightHandle),
    SetEnvironment(Box<Option<Environment>>),
    Terrain(Box<TerrainChange>),
    Outline(OutlineChange),
    Animated(AnimatedHandle, AnimatedChange),
    Grade(GradeHandle, Option<Box<Grade>>),
    TimeOfDay(f32),
    Canvas(CanvasLayer, Box<Canvas>),
    Sketch(Box<Sketch>),
    Passes(Vec<Pass>),
    CrossFade(Option<f32>),
    Atmosphere(Box<Atmosphere>),
    FogVolume(FogVolumeHandle, Option<Box<FogVolume>>),
    Probes(Vec<Probes>),
    Decal(DecalHandle, Option<Box<Decal>>),
    ParticleType(ParticleTypeHandle, Option<Box<ParticleType>>),
    Emitter(EmitterHandle, Option<Box<Emitter>>),
    Player(Option<glam::Vec3>),
    View(ViewHandle, Option<Box<SecondaryView>>),
    RefreshView(ViewHandle),
    Extension(ExtensionHandle, Option<Box<(std::sync::Arc<Extension>, Vec<BoundTask>)>>),
    WriteBuffer(ExtensionHandle, Box<BufferWrite>),
}

/// Rows of texels for a part of a texture.
#[derive(Clone)]
pub struct TexturePatch {
    pub part: crate::gpu::TexelBox,
    pub texels: Vec<u8>,
}

pub struct BufferWrite {
    /// Its number among its extension's.
    pub resource: usize,
    pub offset: usize,
    pub bytes: Vec<u8>,
}

/// From the bottom up.
#[derive(Clone, Copy, PartialEq)]
pub enum CanvasLayer {
    Sprites,
    Ui,
    /// That of a validation view.
    Legend,
    /// The host's own, such as a debug panel.
    Overlay,
}
