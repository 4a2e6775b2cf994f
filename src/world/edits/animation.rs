//! Playing clips, and setting poses.

use crate::Result;
use crate::asset::rig::Pose;
use crate::error::require;
use crate::world::animation::{AnimatedChange, ClipLayer, InstanceSetup, MAX_LAYERS, Playback};
use crate::world::change::Change;
use crate::world::handles::InstanceHandle;
use crate::world::state::World;

impl World {
    /// Plays one of a model's clips on an instance of it, in place of what it was doing.
    pub fn play(&mut self, instance: InstanceHandle, playback: Playback) -> Result<()> {
        let Playback { start_s, offset_s, speed, fade_s, .. } = playback;
        let is_finite = start_s.is_finite() && [offset_s, speed, fade_s].iter().all(|it| it.is_finite());
        require!(is_finite && fade_s >= 0.0, "a playback's times are not finite, or its fade is negative");
        let number = playback.find(&self.model_instance(instance)?.1.rig)?;
        self.restack(
            instance,
            if fade_s > 0.0 { MAX_LAYERS - 1 } else { 0 },
            Some(ClipLayer::Clip(number, playback)),
        )
    }

    /// Holds an instance of a model in a pose of the game's own, in place of what it was doing.
    pub fn set_pose(&mut self, instance: InstanceHandle, pose: Pose) -> Result<()> {
        require!(pose.suits(&self.model_instance(instance)?.1.rig), "the pose is another model's");
        self.restack(instance, 0, Some(ClipLayer::Pose(pose.into())))
    }

    /// Puts an instance of a model back at rest.
    pub fn stop(&mut self, instance: InstanceHandle) -> Result<()> {
        self.restack(instance, 0, None)
    }

    pub(crate) fn set_up_instance(&mut self, instance: InstanceHandle, setup: &InstanceSetup) -> Result<()> {
        setup.variant.iter().try_for_each(|variant| self.set_variant(instance, Some(variant)))?;
        self.set_look(instance, setup.look)?;
        match &setup.playback {
            Some(_) if !setup.insists && self.model_instance(instance)?.1.rig.clips.is_empty() => Ok(()),
            Some(playback) => self.play(instance, playback.clone()),
            None => Ok(()),
        }
    }

    /// Keeps this many of the newest layers, and puts another on top.
    fn restack(&mut self, instance: InstanceHandle, kept: usize, layer: Option<ClipLayer>) -> Result<()> {
        let placed = self.model_instance(instance)?.0;
        let layers = &mut placed.staging.layers;
        layers.drain(..layers.len().saturating_sub(kept));
        layers.extend(layer);
        let change =
            placed.animated.map(|animated| Change::Animated(animated, AnimatedChange::Play(layers.clone())));
        self.changes.extend(change);
        Ok(())
    }
}
