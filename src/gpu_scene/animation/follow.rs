//! Moves the instances, lights and materials of what has been posed.

use super::instances::AnimatedInstance;
use crate::Result;
use crate::asset::rig::PropertyOwner;
use crate::gpu_scene::scene::GpuScene;

impl GpuScene {
    /// Moves the instances, lights and materials of the actors that have been posed. A limb that fails stops no other.
    pub fn follow_actors(&mut self) -> Result<()> {
        let (mut is_another_kind, mut outcome) = (false, Ok(()));
        for actor in self.actors.all.values_mut().filter(|actor| actor.has_moved) {
            actor.has_moved = false;
            let AnimatedInstance { rig, values, skeleton, .. } = &**actor;
            self.revision += u64::from(!actor.limbs.is_empty());
            self.edits += 1;
            for (limb, layout) in actor.limbs.iter().zip(&actor.layouts) {
                let look = || self.residency.mesh(limb.mesh).batch_row(self.materials.get(limb.material).row);
                match &limb.placed {
                    Some((transform, bounds)) => {
                        let place =
                            (&(actor.transform * *transform), layout.motion.as_ref().map(|_| *bounds));
                        let fades = self.materials.get(limb.material).look.changes_shadows();
                        let pair = (limb.mesh, limb.material);
                        outcome = outcome.and(self.instances.place(limb.handle, pair, place, fades, look));
                    }
                    None => self.instances.remove(limb.handle),
                }
            }
            for &(number, handle, mut light) in &actor.lights {
                let (own, is_visible) = skeleton.find(&rig.lights[number as usize]);
                rig.drive(PropertyOwner::Light(number), &mut light, values);
                match light.placed(&(actor.transform * own)) {
                    light if is_visible && light.check().is_ok() => self.lights.set(handle, light),
                    _ => self.lights.remove(handle),
                }
            }
            for (number, handle, material, kept) in &actor.materials {
                let mut material = material.clone();
                rig.drive_material(*number, &mut material, values);
                if material.check().is_ok() {
                    is_another_kind |= self.materials.set(*handle, material, *kept);
                }
            }
        }
        self.follow_material(is_another_kind);
        outcome
    }
}
