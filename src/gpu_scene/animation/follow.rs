//! Moves the instances, lights and materials of what has been posed.

use super::instances::AnimatedInstance;
use crate::Result;
use crate::asset::rig::PropertyOwner;
use crate::gpu_scene::scene::GpuScene;

impl GpuScene {
    /// Moves the instances, lights and materials of the animated instances that have been posed. A part that fails stops no other.
    pub fn follow_animation(&mut self) -> Result<()> {
        let (mut of_other_kinds, mut outcome) = (Vec::new(), Ok(()));
        for animated in self.animation.all.values_mut().filter(|animated| animated.has_moved) {
            animated.has_moved = false;
            let AnimatedInstance { rig, values, skeleton, .. } = &**animated;
            self.revision += u64::from(!animated.parts.is_empty());
            self.edits += 1;
            self.light_edits += u64::from(!animated.lights.is_empty());
            for (animated_part, layout) in animated.parts.iter().zip(&animated.layouts) {
                let look = || {
                    self.residency
                        .mesh(animated_part.mesh)
                        .batch_row(self.materials.get(animated_part.material).row)
                };
                match &animated_part.placed {
                    Some((transform, bounds)) => {
                        let place =
                            (&(animated.transform * *transform), layout.motion.as_ref().map(|_| *bounds));
                        let fades = self.materials.get(animated_part.material).look.changes_shadows();
                        let pair = (animated_part.mesh, animated_part.material);
                        outcome =
                            outcome.and(self.instances.place(animated_part.handle, pair, place, fades, look));
                    }
                    None => self.instances.remove(animated_part.handle),
                }
            }
            for &(number, handle, mut light) in &animated.lights {
                let (own, is_visible) = skeleton.find(&rig.lights[number as usize]);
                rig.drive(PropertyOwner::Light(number), &mut light, values);
                match light.placed(&(animated.transform * own)) {
                    light if is_visible && light.check().is_ok() => self.lights.set(handle, light),
                    _ => self.lights.remove(handle),
                }
            }
            for (number, handle, material, kept) in &animated.materials {
                let mut material = material.clone();
                rig.drive_material(*number, &mut material, values);
                if material.check().is_ok() {
                    of_other_kinds.extend(self.materials.set(*handle, material, *kept).then_some(*handle));
                }
            }
        }
        of_other_kinds.into_iter().for_each(|handle| self.follow_material(handle, true));
        outcome
    }
}
