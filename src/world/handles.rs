//! Generational handles to what a world holds.

slotmap::new_key_type! {
    /// A mesh in a [`World`].
    pub struct MeshHandle;
    /// A material in a [`World`].
    pub struct MaterialHandle;
    /// A model in a [`World`].
    pub struct ModelHandle;
    /// One placed mesh or model in a [`World`].
    pub struct InstanceHandle;
    /// A light in a [`World`].
    pub struct LightHandle;
    /// A stamp on a [`World`]'s terrain.
    pub struct StampHandle;
    /// A piece of a [`World`]'s terrain.
    pub struct TerrainPieceHandle;
    /// Something that flattens grass in a [`World`].
    pub struct ForceHandle;
    /// All that a scene file has put in a [`World`].
    pub struct SceneHandle;
    /// A preset that has been placed in a [`World`].
    pub struct RoomHandle;
    /// A colour grade in a [`World`].
    pub struct GradeHandle;
    /// A volume of probes in a [`World`].
    pub struct ProbesHandle;
    /// A fog volume in a [`World`].
    pub struct FogVolumeHandle;
    /// A decal in a [`World`].
    pub struct DecalHandle;
    /// A type of particle in a [`World`].
    pub struct ParticleTypeHandle;
    /// An emitter of particles in a [`World`].
    pub struct EmitterHandle;
    /// A secondary view in a [`World`].
    pub struct ViewHandle;
    /// An extension in a [`World`].
    pub struct ExtensionHandle;
}

slotmap::new_key_type! {
    pub struct AnimatedHandle;
}
