//! Takes a commit's changes in.

use super::instances::Instances;
use super::materials::Features;
use super::scene::GpuScene;
use crate::Result;
use crate::world::{Change, MaterialHandle};

impl GpuScene {
    /// A material of another kind belongs in other buckets, and may cast other shadows.
    pub(super) fn follow_material(&mut self, handle: MaterialHandle, is_another_kind: bool) {
        self.lists_are_stale |= is_another_kind;
        self.materials.other_alphas.extend(is_another_kind.then_some(handle));
    }

    /// One change that fails keeps no other from taking effect.
    pub(super) fn apply_all(&mut self, changes: Vec<Change>) -> Result<()> {
        self.instances.expect(changes.len());
        let (mut changes, mut outcome) = (changes.into_iter(), Ok(()));
        while !changes.as_slice().is_empty() {
            self.instances.look_ahead(changes.as_slice());
            for change in changes.by_ref().take(Instances::AHEAD) {
                if let Err(error) = self.apply(change) {
                    outcome = outcome.and(Err(error));
                }
            }
        }
        outcome
    }

    fn apply(&mut self, change: Change) -> Result<()> {
        if self.attachments.intercept(&change) {
            return Ok(());
        }
        let is_3d = !matches!(
            change,
            Change::Grade(..)
                | Change::TimeOfDay(_)
                | Change::Canvas(..)
                | Change::Sketch(_)
                | Change::CrossFade(_)
                | Change::View(..)
                | Change::RefreshView(_)
        );
        let is_asset = matches!(
            change,
            Change::SetMesh(..) | Change::SetTexture(..) | Change::PatchTexture(..) | Change::SetMaterial(..)
        );
        self.light_edits += u64::from(is_3d && !is_asset);
        self.edits += u64::from(is_3d);
        self.revision += u64::from(
            is_3d
                && !matches!(
                    change,
                    Change::SetLight(..)
                        | Change::RemoveLight(_)
                        | Change::Terrain(_)
                        | Change::Outline(_)
                        | Change::FogVolume(..)
                        | Change::Decal(..)
                        | Change::ParticleType(..)
                        | Change::Emitter(..)
                        | Change::PatchTexture(..)
                ),
        );
        match change {
            Change::SetMesh(handle, mesh) => self.residency.set_mesh(handle, mesh),
            Change::RemoveMesh(handle) => self.residency.remove_mesh(handle),
            Change::SetTexture(handle, texture) => self.residency.set_texture(handle, *texture)?,
            Change::PatchTexture(handle, patch) => self.residency.patch_texture(handle, *patch),
            Change::RemoveTexture(handle) => self.residency.remove_texture(handle),
            Change::SetEnvironment(environment) => self.residency.set_environment(*environment)?,
            Change::SetMaterial(handle, material) => {
                let is_another_kind = self.materials.set(handle, *material, Features::empty());
                self.follow_material(handle, is_another_kind);
            }
            Change::CopyMaterial(handle, of) => {
                let has_cast = self.materials.may_cast(handle);
                self.lists_are_stale |= self.materials.copy(handle, of.0, of.1);
                if has_cast != self.materials.may_cast(handle) {
                    self.instances.outdate_shadows(|material| material == handle);
                }
                self.instances.casters.rigid += 1;
                self.instances.casters.deformed += 1;
            }
            Change::RemoveMaterial(handle) => _ = self.materials.remove(handle),
            Change::AddInstance(handle, mesh, material, transform) => {
                let look = self.residency.mesh(mesh).batch_row(self.materials.get(material).row);
                self.instances.add(handle, (mesh, material), &transform, &look)?;
            }
            Change::Move(handle, transform) => self.instances.set_transform(handle, &transform)?,
            Change::SetMaterialOf(handle, material, moves) => {
                self.instances.set_material_of(handle, material, &self.materials, moves)?
            }
            Change::SetLayers(handle, layers) => {
                self.instances.set_layers(handle, layers, &self.materials)?
            }
            Change::PartOf(part, whole) => _ = self.instances.wholes.insert(part, whole),
            Change::Attach(attached_part, joint) => self.attached(attached_part, joint)?,
            Change::RemoveInstance(handle) => self.instances.remove(handle),
            Change::SetLight(handle, light) => self.lights.set(handle, *light),
            Change::RemoveLight(handle) => self.lights.remove(handle),
            Change::Outline(change) => self.outlines.apply(change),
            Change::Animated(handle, change) => self.animation.apply(handle, change, &self.residency),
            Change::Grade(handle, grade) => self.grades.set(handle, grade.map(|grade| *grade)),
            Change::TimeOfDay(hour) => self.grades.hour = hour,
            Change::Canvas(level, canvas) => self.layers.set(level, *canvas, &mut self.residency)?,
            Change::Sketch(sketch) => self.layers.set_sketch(*sketch, &mut self.residency)?,
            Change::Passes(passes) => self.passes.next = Some(passes),
            Change::CrossFade(fraction) => self.layers.cross_fade = fraction,
            Change::Atmosphere(atmosphere) => self.atmosphere = *atmosphere,
            Change::FogVolume(handle, volume) => self.air.set_fog_volume(handle, volume.map(|it| *it)),
            Change::Probes(probes) => self.probes = probes,
            Change::Decal(handle, decal) => self.decals.set(handle, decal.map(|decal| *decal)),
            Change::ParticleType(handle, kind) => self.particles.set_type(handle, kind.map(|it| *it)),
            Change::Emitter(handle, emitter) => self.particles.set_emitter(handle, emitter.map(|it| *it)),
            Change::View(handle, view) => self.views.set(handle, view.map(|it| *it)),
            Change::RefreshView(handle) => self.views.refresh(handle),
            Change::Extension(handle, new) => self.extensions.set(
                handle,
                new.map(|it| *it),
                &mut self.instances,
                (&self.residency, &self.materials),
            )?,
            Change::WriteBuffer(handle, write) => self.extensions.write(handle, *write),
            Change::Player(position) => self.player = position,
            Change::Terrain(change) => self.terrain.apply(*change, &mut self.instances),
        }
        Ok(())
    }
}
