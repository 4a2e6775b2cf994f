//! A model's clips and poses, as a game sees them.

use std::sync::Arc;

use glam::{Affine3A, Quat, Vec3};

use super::property::PropertyOwner;
use super::skeleton::{NODE_SLOTS, ROTATION, Rig, SCALE, Skeleton, Socket, TRANSLATION};
use crate::Result;
use crate::asset::bounds::Bounds;
use crate::asset::camera::Camera;
use crate::asset::model::Model;
use crate::error::require;

/// One state of all that can move in a [`Model`]. Its nodes are the joints, and the nodes that have morph targets or that a clip moves.
#[derive(Clone)]
#[doc(alias("bone", "skeleton"))]
pub struct Pose {
    rig: Arc<Rig>,
    pub(crate) values: Vec<f32>,
}

impl Model {
    /// The name and the length in seconds of each of its clips. A name may be empty.
    pub fn clips(&self) -> impl ExactSizeIterator<Item = (&str, f32)> {
        self.rig.clip_names_and_lengths()
    }

    /// Its pose when nothing plays.
    pub fn rest_pose(&self) -> Pose {
        Pose { rig: self.rig.clone(), values: self.rig.rest.clone() }
    }

    /// The box around its meshes in a pose. That of a skinned mesh is made of its joints' boxes, and is a little loose.
    pub fn bounds_in(&self, pose: &Pose) -> Bounds {
        let (values, skeleton) = self.solve(pose);
        let boxes = self.parts.iter().filter(|part| part.is_worn(&self.roles, None)).filter_map(|part| {
            let mesh = &self.meshes[part.mesh].layout;
            let (transform, bounds) = match part.binding(&self.roles) {
                Some(binding) => self.rig.place(binding, mesh, values, &skeleton)?,
                None => (part.model_from_mesh, mesh.bounds),
            };
            Some(bounds.transformed(&transform))
        });
        boxes.fold(Bounds::EMPTY, Bounds::union)
    }

    /// The box around its meshes at 16 moments of a clip, for framing. It is empty if there is no such clip.
    pub fn bounds_during(&self, clip: usize) -> Bounds {
        let (mut pose, duration_s) =
            (self.rest_pose(), self.rig.clips.get(clip).map_or(0.0, |clip| clip.duration_s));
        let moments = (0..16u8).filter_map(|moment| {
            pose.sample(clip, duration_s * (f32::from(moment) / 15.0)).ok().map(|()| self.bounds_in(&pose))
        });
        moments.fold(Bounds::EMPTY, Bounds::union)
    }

    /// Its [`cameras`](Self::cameras) in a pose. One that the pose would make invalid stays at rest.
    pub fn cameras_in(&self, pose: &Pose) -> Vec<Camera> {
        let (values, skeleton) = self.solve(pose);
        let posed = |(number, &rest): (u32, &Camera)| {
            let mut camera = self
                .rig
                .cameras
                .get(number as usize)
                .map_or(rest, |mount| rest.placed(&skeleton.find(mount).0));
            self.rig.drive(PropertyOwner::Camera(number), &mut camera, values);
            camera.check().map_or(rest, |()| camera)
        };
        (0..).zip(&self.cameras).map(posed).collect()
    }

    /// Another model's pose counts as the rest pose.
    fn solve<'a>(&'a self, pose: &'a Pose) -> (&'a [f32], Skeleton) {
        let (values, mut skeleton) =
            (if pose.suits(&self.rig) { &pose.values } else { &self.rig.rest }, Skeleton::default());
        self.rig.solve(values, &mut skeleton);
        (values, skeleton)
    }
}

impl Pose {
    /// The name of each of its nodes, in the order of their numbers. Parents come first.
    pub fn node_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.rig.nodes.iter().map(|node| node.name.as_str())
    }

    /// Sets all that a clip moves to its values at a time. It does not loop.
    pub fn sample(&mut self, clip: usize, time_s: f32) -> Result<()> {
        require!(
            clip < self.rig.clips.len(),
            "there is no clip {clip}, since the model has {}",
            self.rig.clips.len()
        );
        require!(time_s.is_finite(), "the time is not finite");
        self.rig.clips[clip].sample(&self.rig.keys, time_s, &mut self.values);
        Ok(())
    }

    /// Moves it a fraction of the way, from 0 to 1, to another pose of the same model.
    pub fn blend(&mut self, other: &Self, fraction: f32) -> Result<()> {
        require!(other.suits(&self.rig), "the pose is another model's");
        require!((0.0..=1.0).contains(&fraction), "the share is {fraction}, not within 0 to 1");
        self.rig.blend(&mut self.values, &other.values, fraction);
        Ok(())
    }

    /// A node's scale, rotation and translation, within its parent in the file.
    pub fn local(&self, node: usize) -> Result<(Vec3, Quat, Vec3)> {
        self.first_slot(node).map(|_| self.rig.local(&self.values, node))
    }

    /// Sets what [`local`](Self::local) gives.
    pub fn set_local(&mut self, node: usize, scale: Vec3, rotation: Quat, translation: Vec3) -> Result<()> {
        let (first, rotation) = (self.first_slot(node)?, rotation.normalize());
        require!(
            scale.is_finite() && rotation.is_finite() && translation.is_finite(),
            "a node's transform is not finite"
        );
        scale.write_to_slice(&mut self.values[first + SCALE..]);
        rotation.write_to_slice(&mut self.values[first + ROTATION..]);
        translation.write_to_slice(&mut self.values[first + TRANSLATION..]);
        Ok(())
    }

    /// Sets the weight of each morph target of a node's mesh.
    pub fn set_weights(&mut self, node: usize, weights: &[f32]) -> Result<()> {
        let slots = self.first_slot(node).map(|_| self.rig.nodes[node].weights.clone())?;
        require!(
            weights.len() == slots.len(),
            "node {node} has {} morph targets, not {}",
            slots.len(),
            weights.len()
        );
        require!(weights.iter().all(|weight| weight.is_finite()), "a morph target's weight is not finite");
        self.values[slots.start as usize..slots.end as usize].copy_from_slice(weights);
        Ok(())
    }

    /// Where each node is in the model, for things that are attached to one.
    pub fn node_transforms(&self) -> Vec<Affine3A> {
        let mut skeleton = Skeleton::default();
        self.rig.solve(&self.values, &mut skeleton);
        (0..self.rig.nodes.len() as u32)
            .map(|node| skeleton.find(&Socket { node: Some(node), ..Socket::default() }).0)
            .collect()
    }

    /// By shape, so that a pose outlives a reload of its model.
    pub(crate) fn suits(&self, rig: &Rig) -> bool {
        (self.values.len(), self.rig.nodes.len()) == (rig.rest.len(), rig.nodes.len())
    }

    fn first_slot(&self, node: usize) -> Result<usize> {
        require!(
            node < self.rig.nodes.len(),
            "there is no node {node}, since the pose has {}",
            self.rig.nodes.len()
        );
        Ok(node * NODE_SLOTS)
    }
}

impl Pose {
    /// Another model's pose changes nothing.
    pub(crate) fn move_toward(&mut self, other: &Self, fraction: f32) {
        if Arc::ptr_eq(&self.rig, &other.rig) && self.values != other.values {
            self.rig.blend(&mut self.values, &other.values, fraction);
        }
    }
}

impl PartialEq for Pose {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.rig, &other.rig) && self.values == other.values
    }
}
