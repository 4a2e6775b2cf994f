//! Playing clips and state machines, and setting poses and goals.

use glam::Affine3A;

use crate::Result;
use crate::asset::rig::Pose;
use crate::error::require;
use crate::world::animation::{
    AnimatedChange, Animator, ClipLayer, Goal, InstanceSetup, MAX_LAYERS, Playback, goal,
};
use crate::world::change::Change;
use crate::world::handles::InstanceHandle;
use crate::world::state::World;

const MAX_GOALS: usize = 256;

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

    /// Has a state machine pose an instance of a model, in place of what it was doing. Call it again whenever the animator has been changed.
    ///
    /// It may be one of another model that has the same clips and joints.
    pub fn animate(&mut self, instance: InstanceHandle, mut animator: Animator) -> Result<()> {
        animator.adapt(&self.model_instance(instance)?.1.rig)?;
        self.restack(instance, 0, Some(ClipLayer::Animator(animator.into(), None)))
    }

    /// Replaces an instance's goals for inverse kinematics, of which it takes up to 256. They bend whatever it plays.
    pub fn set_goals(&mut self, instance: InstanceHandle, mut goals: Vec<Goal>) -> Result<()> {
        require!(goals.len() <= MAX_GOALS, "an instance has at most {MAX_GOALS} goals");
        let (placed, model) = self.model_instance(instance)?;
        goals.iter_mut().try_for_each(|goal| goal.bind(&model.rig))?;
        let animated = placed.animated.filter(|_| placed.staging.goals != goals);
        placed.staging.goals = goals.clone();
        self.changes
            .extend(animated.map(|animated| Change::Animated(animated, AnimatedChange::Goals(goals))));
        Ok(())
    }

    /// Where a joint of a model's instance is in the world at a time, with all that it plays and with its goals.
    ///
    /// It poses the instance on this thread, and waits for no frame. For one that is [attached](Self::attach), it counts from that joint.
    pub fn joint_transform(
        &mut self,
        instance: InstanceHandle,
        joint: &str,
        time_s: f64,
    ) -> Result<Affine3A> {
        require!(time_s.is_finite(), "the time is not finite");
        let (placed, model) = self.model_instance(instance)?;
        let (rig, node, mut values) = (model.rig.clone(), model.rig.find_joint(joint)?, Vec::new());
        ClipLayer::evaluate(&mut placed.staging.layers, &rig, time_s, &mut values, &mut Default::default());
        let (goals, transform) = (placed.staging.goals.clone(), placed.staging.transform);
        goal::apply(&goals, &rig, (&transform, self.terrain.as_ref().map(|it| &it.terrain)), &mut values);
        Ok(transform * rig.model_from_node(&values, node))
    }

    /// Puts an instance of a model back at rest.
    pub fn stop(&mut self, instance: InstanceHandle) -> Result<()> {
        self.restack(instance, 0, None)
    }

    pub(crate) fn set_up_instance(&mut self, instance: InstanceHandle, setup: &InstanceSetup) -> Result<()> {
        setup.variant.iter().try_for_each(|variant| self.set_variant(instance, Some(variant)))?;
        self.set_look(instance, setup.look)?;
        self.set_goals(instance, setup.goals.clone())?;
        if let Some(animator) = &setup.animator {
            return self.animate(instance, animator.clone());
        }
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
