//! What every demo is made of.

use emberline::glam::Affine3A;
use emberline::{
    Canvas, DecalHandle, Emitter, EmitterHandle, ExtensionHandle, FogVolumeHandle, Force, ForceHandle, Grade,
    GradeHandle, InstanceHandle, Light, LightHandle, Material, MaterialHandle, Mesh, MeshHandle, ModelHandle,
    ParticleType, ParticleTypeHandle, Probes, ProbesHandle, Result, Stamp, StampHandle, TerrainPieceHandle,
    Texture, TextureHandle, ViewHandle, World,
};

use crate::framing::Framing;

pub type Built = (Box<dyn Demo>, Framing);

/// A demo that is in a world.
pub trait Demo: Send {
    /// Poses it for a time. The result depends on nothing else, so any moment can be drawn at once.
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()>;

    fn set(&mut self) -> &mut Set;
}

/// One in which nothing moves but by its own clips and emitters.
pub(super) struct Still(pub Set);

impl Demo for Still {
    fn animate(&mut self, _: &mut World, _: f64) -> Result<()> {
        Ok(())
    }

    fn set(&mut self) -> &mut Set {
        &mut self.0
    }
}

/// Everything that a demo has added to a world, so that it can be taken out again.
#[derive(Default)]
pub struct Set {
    textures: Vec<TextureHandle>,
    materials: Vec<MaterialHandle>,
    meshes: Vec<MeshHandle>,
    pub(super) models: Vec<ModelHandle>,
    pub instances: Vec<InstanceHandle>,
    lights: Vec<LightHandle>,
    stamps: Vec<StampHandle>,
    pub(super) forces: Vec<ForceHandle>,
    grades: Vec<GradeHandle>,
    probes: Vec<ProbesHandle>,
    pub(super) decals: Vec<DecalHandle>,
    particle_types: Vec<ParticleTypeHandle>,
    emitters: Vec<EmitterHandle>,
    pub(super) fog_volumes: Vec<FogVolumeHandle>,
    pub(super) pieces: Vec<TerrainPieceHandle>,
    pub(super) views: Vec<ViewHandle>,
    pub(super) extensions: Vec<ExtensionHandle>,
}

pub(super) fn keep<T: Copy>(list: &mut Vec<T>, handle: T) -> T {
    list.push(handle);
    handle
}

impl Set {
    pub(super) fn texture(&mut self, world: &mut World, texture: Texture) -> TextureHandle {
        keep(&mut self.textures, world.add_texture(texture))
    }

    pub(super) fn material(&mut self, world: &mut World, material: Material) -> Result<MaterialHandle> {
        Ok(keep(&mut self.materials, world.add_material(material)?))
    }

    pub(super) fn mesh(&mut self, world: &mut World, mesh: Mesh) -> MeshHandle {
        keep(&mut self.meshes, world.add_mesh(mesh))
    }

    pub(super) fn instance(
        &mut self,
        world: &mut World,
        look: (MeshHandle, MaterialHandle),
        at: Affine3A,
    ) -> Result<InstanceHandle> {
        Ok(keep(&mut self.instances, world.add_instance(look.0, look.1, at)?))
    }

    /// A mesh in a material of its own, at some places.
    pub(super) fn put(
        &mut self,
        world: &mut World,
        mesh: Mesh,
        material: Material,
        places: &[Affine3A],
    ) -> Result<()> {
        let look = (self.mesh(world, mesh), self.material(world, material)?);
        places.iter().try_for_each(|&place| self.instance(world, look, place).map(drop))
    }

    pub(super) fn light(&mut self, world: &mut World, light: Light) -> Result<LightHandle> {
        Ok(keep(&mut self.lights, world.add_light(light)?))
    }

    pub(super) fn particle_type(
        &mut self,
        world: &mut World,
        kind: ParticleType,
    ) -> Result<ParticleTypeHandle> {
        Ok(keep(&mut self.particle_types, world.add_particle_type(kind)?))
    }

    pub(super) fn emitter(&mut self, world: &mut World, emitter: Emitter) -> Result<()> {
        self.numbered_emitter(world, emitter).map(drop)
    }

    /// Its number is its seed.
    pub(super) fn numbered_emitter(&mut self, world: &mut World, emitter: Emitter) -> Result<EmitterHandle> {
        let handle = world.add_emitter(emitter.seed(self.emitters.len() as u32))?;
        Ok(keep(&mut self.emitters, handle))
    }

    pub(super) fn stamp(&mut self, world: &mut World, stamp: Stamp) -> Result<()> {
        world.add_stamp(stamp).map(|stamp| self.stamps.push(stamp))
    }

    pub(super) fn force(&mut self, world: &mut World, force: Force) -> Result<()> {
        world.add_force(force).map(|force| self.forces.push(force))
    }

    pub(super) fn grade(&mut self, world: &mut World, grade: Grade) -> Result<()> {
        world.add_grade(grade).map(|grade| self.grades.push(grade))
    }

    pub(super) fn probes(&mut self, world: &mut World, probes: Probes) -> Result<()> {
        world.add_probes(probes).map(|probes| self.probes.push(probes))
    }

    pub fn clear(self, world: &mut World) -> Result<()> {
        world.set_terrain(None)?;
        world.set_ui(Canvas::default())?;
        world.set_sprites(Canvas::default())?;
        world.set_cross_fade(None)?;
        world.set_day(None)?;
        world.set_fog(None)?;
        world.set_painted_sky(None)?;
        world.set_attenuation(None)?;
        world.set_weather(None)?;
        world.set_wind(None)?;
        self.fog_volumes.into_iter().try_for_each(|volume| world.remove_fog_volume(volume))?;
        self.pieces.into_iter().try_for_each(|piece| world.remove_terrain_piece(piece))?;
        self.views.into_iter().try_for_each(|view| world.remove_view(view))?;
        self.extensions.into_iter().try_for_each(|extension| world.remove_extension(extension))?;
        self.emitters.into_iter().try_for_each(|emitter| world.remove_emitter(emitter))?;
        self.particle_types.into_iter().rev().try_for_each(|kind| world.remove_particle_type(kind))?;
        self.decals.into_iter().try_for_each(|decal| world.remove_decal(decal))?;
        self.probes.into_iter().try_for_each(|probes| world.remove_probes(probes))?;
        self.grades.into_iter().try_for_each(|grade| world.remove_grade(grade))?;
        self.stamps.into_iter().try_for_each(|stamp| world.remove_stamp(stamp))?;
        self.forces.into_iter().try_for_each(|force| world.remove_force(force))?;
        self.lights.into_iter().try_for_each(|light| world.remove_light(light))?;
        self.instances.into_iter().try_for_each(|instance| world.remove_instance(instance))?;
        self.models.into_iter().try_for_each(|model| world.remove_model(model))?;
        self.meshes.into_iter().try_for_each(|mesh| world.remove_mesh(mesh))?;
        self.materials.into_iter().try_for_each(|material| world.remove_material(material))?;
        self.textures.into_iter().try_for_each(|texture| world.remove_texture(texture))
    }
}
