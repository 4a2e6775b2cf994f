//! Joints, skins and sockets, and solving them for a pose.

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Quat, Vec3, Vec3A};
use serde::{Deserialize, Serialize};

use super::clip::{self, Refit, Span, Track};
use super::property::Property;
use crate::asset::bounds::Bounds;
use crate::asset::mesh::MeshLayout;
use crate::files::names::numbered;
use crate::{Error, Result};

/// A node's slots: its translation, whether it is visible, its rotation, its scale, and one spare.
pub const NODE_SLOTS: usize = 12;
pub const TRANSLATION: usize = 0;
pub const VISIBLE: usize = 3;
pub const ROTATION: usize = 4;
pub const SCALE: usize = 8;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Rig {
    /// Only those that can move, or are joints or sockets. Parents come first.
    pub nodes: Vec<Node>,
    pub skins: Vec<Skin>,
    pub clips: Vec<Clip>,
    /// In the order of their subjects.
    pub properties: Vec<Property>,
    /// Where each of the model's lights and cameras is.
    pub lights: Vec<Socket>,
    pub cameras: Vec<Socket>,
    /// Every slot's value when nothing plays.
    #[serde(skip)]
    pub rest: Vec<f32>,
    /// The times and values of every track.
    #[serde(skip)]
    pub keys: Vec<f32>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Clip {
    pub name: String,
    pub duration_s: f32,
    /// Those with the same times are adjacent, and share one search.
    pub tracks: Vec<Track>,
    /// If it is borrowed, the rig that has its keys, and what fits them to this one.
    #[serde(skip)]
    pub source: Option<Arc<Rig>>,
    #[serde(skip)]
    pub refits: Vec<Refit>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Node {
    pub name: String,
    pub parent: Option<u32>,
    /// What the fixed nodes between it and its parent add, if anything.
    pub base: Option<Affine3A>,
    /// The slots of its mesh's morph weights.
    pub weights: Range<u32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Skin {
    /// Each joint's node, and its inverse bind matrix.
    pub joints: Vec<(u32, Affine3A)>,
}

/// A place that follows a node, or without one the model.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Socket {
    pub node: Option<u32>,
    pub offset: Affine3A,
}

/// How a part follows the rig. A skinned part takes only its weights and its visibility from its node.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Binding {
    pub mount: Socket,
    pub skin: Option<u32>,
}

/// Where the values of the slots put each node and joint, in the model's space.
#[derive(Default)]
pub struct Skeleton {
    nodes: Vec<(Affine3A, bool)>,
    /// For each skin.
    pub joints: Vec<Vec<Affine3A>>,
}

impl Rig {
    pub fn clip_names_and_lengths(&self) -> impl ExactSizeIterator<Item = (&str, f32)> {
        self.clips.iter().map(|clip| (clip.name.as_str(), clip.duration_s))
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Moves `values` a fraction of the way to `other`.
    pub fn blend(&self, values: &mut [f32], other: &[f32], fraction: f32) {
        let nodes = self.nodes.len() * NODE_SLOTS;
        for (own, other) in values[..nodes].chunks_mut(NODE_SLOTS).zip(other.chunks(NODE_SLOTS)) {
            blend_node(own, other, fraction);
        }
        clip::lerp(&mut values[nodes..], &other[nodes..], fraction);
    }

    pub fn find_joint(&self, name: &str) -> Result<usize> {
        let names = self.nodes.iter().map(|node| node.name.as_str());
        let found = names.clone().position(|it| it == name);
        found.ok_or_else(|| {
            Error::Invalid(format!("there is no joint '{name}'; the model has {}", numbered(names)))
        })
    }

    /// A node's scale, rotation and translation.
    pub fn local(&self, values: &[f32], node: usize) -> (Vec3, Quat, Vec3) {
        let own = &values[node * NODE_SLOTS..];
        (
            Vec3::from_slice(&own[SCALE..]),
            Quat::from_slice(&own[ROTATION..]),
            Vec3::from_slice(&own[TRANSLATION..]),
        )
    }

    /// For one node, without solving the others.
    pub fn model_from_node(&self, values: &[f32], node: usize) -> Affine3A {
        std::iter::successors(Some(node), |&node| Some(self.nodes[node].parent? as usize)).fold(
            Affine3A::IDENTITY,
            |below, node| {
                let (scale, rotation, translation) = self.local(values, node);
                self.nodes[node].base.unwrap_or_default()
                    * Affine3A::from_scale_rotation_translation(scale, rotation, translation)
                    * below
            },
        )
    }

    /// The space that a node's own transform is in.
    pub fn model_from_parent(&self, values: &[f32], node: usize) -> Affine3A {
        let Node { parent, base, .. } = &self.nodes[node];
        parent.map_or(Affine3A::IDENTITY, |parent| self.model_from_node(values, parent as usize))
            * base.unwrap_or_default()
    }

    pub fn solve(&self, values: &[f32], skeleton: &mut Skeleton) {
        let Skeleton { nodes, joints } = skeleton;
        nodes.clear();
        for (node, own) in self.nodes.iter().zip(values.as_chunks::<NODE_SLOTS>().0) {
            let local = Affine3A::from_scale_rotation_translation(
                Vec3::from_slice(&own[SCALE..]),
                Quat::from_slice(&own[ROTATION..]),
                Vec3::from_slice(&own[TRANSLATION..]),
            );
            let (local, is_visible) =
                (node.base.as_ref().map_or(local, |base| *base * local), own[VISIBLE] >= 0.5);
            let parent = node.parent.map(|parent| &nodes[parent as usize]);
            nodes.push(
                parent.map_or((local, is_visible), |parent| (parent.0 * local, parent.1 && is_visible)),
            );
        }
        joints.resize_with(self.skins.len(), Vec::new);
        for (skin, joints) in self.skins.iter().zip(joints) {
            joints.clear();
            joints.extend(
                skin.joints.iter().map(|(node, inverse_bind)| nodes[*node as usize].0 * *inverse_bind),
            );
        }
    }

    pub fn weights<'a>(&self, binding: &Binding, values: &'a [f32]) -> &'a [f32] {
        let slots = binding.mount.node.map_or(0..0, |node| self.nodes[node as usize].weights.clone());
        &values[slots.start as usize..slots.end as usize]
    }

    /// A part's transform, and the box around its deformed vertices before that. `None` if there is nothing to see.
    ///
    /// A skinned part's transform is only a scale: its largest joint's, and negative if its first is a mirror. That leaves its
    /// vertices in about the mesh's units, in which its errors and its stretch are, and turns its winding.
    pub fn place(
        &self,
        binding: &Binding,
        mesh: &MeshLayout,
        values: &[f32],
        skeleton: &Skeleton,
    ) -> Option<(Affine3A, Bounds)> {
        let (mounted, is_visible) = skeleton.find(&binding.mount);
        let mut shift = Bounds { min: Vec3::ZERO, max: Vec3::ZERO };
        for (reach, &weight) in
            mesh.motion.iter().flat_map(|motion| &motion.targets).zip(self.weights(binding, values))
        {
            let (one, other) = (reach.min * weight, reach.max * weight);
            shift = Bounds { min: shift.min + one.min(other), max: shift.max + one.max(other) };
        }
        let (transform, bounds) = match binding.skin.zip(mesh.motion.as_ref()) {
            None => (mounted, Bounds { min: mesh.bounds.min + shift.min, max: mesh.bounds.max + shift.max }),
            Some((skin, motion)) => {
                // A vertex is a mean of where its joints take it, so it lies within the box around their boxes.
                let (moved, grown) = (Vec3A::from(shift.center()), Vec3A::from(shift.half_size()));
                let (joints, mut squares) = (&skeleton.joints[skin as usize], Vec3A::ZERO);
                let (mut min, mut max) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY);
                for &(joint, [center, half_size]) in &motion.joints {
                    let joint = &joints[joint as usize];
                    squares = squares.max(
                        joint.x_axis * joint.x_axis
                            + joint.y_axis * joint.y_axis
                            + joint.z_axis * joint.z_axis,
                    );
                    let (center, half_size) =
                        (joint.transform_point3a(center + moved), joint.matrix3.abs() * (half_size + grown));
                    (min, max) = (min.min(center - half_size), max.max(center + half_size));
                }
                let side = joints[motion.joints.first()?.0 as usize].matrix3.determinant();
                let scale = squares.max_element().sqrt().copysign(side);
                let [one, other] = [min, max].map(|corner| Vec3::from(corner) / scale);
                (
                    Affine3A::from_scale(Vec3::splat(scale)),
                    Bounds { min: one.min(other), max: one.max(other) },
                )
            }
        };
        let is_sound =
            transform.is_finite() && bounds.half_size().is_finite() && transform.matrix3 != glam::Mat3A::ZERO;
        (is_visible && is_sound)
            .then(|| (transform, bounds.grown(mesh.motion.as_ref().map_or(0.0, |it| it.reach))))
    }

    /// Whether every number in a rig from a file leads somewhere.
    pub fn is_sound(&self) -> bool {
        let has_slots = |slots: Range<u32>| self.rest.get(slots.start as usize..slots.end as usize).is_some();
        let mut nodes = (0..).zip(&self.nodes);
        self.rest.len() >= self.nodes.len() * NODE_SLOTS
            && self.rest.iter().chain(&self.keys).all(|value| value.is_finite())
            && nodes.all(|(index, node)| {
                node.parent.is_none_or(|parent| parent < index) && has_slots(node.weights.clone())
            })
            && self
                .skins
                .iter()
                .flat_map(|skin| &skin.joints)
                .all(|joint| (joint.0 as usize) < self.nodes.len())
            && self.clips.iter().flat_map(|clip| &clip.tracks).all(|track| track.fits(self))
            && self.properties.iter().all(|property| has_slots(property.slots.clone()))
            && self.lights.iter().chain(&self.cameras).all(|mount| self.has(mount))
    }

    /// Whether it has all that a part reads.
    pub fn can_move(&self, binding: &Binding, mesh: &MeshLayout) -> bool {
        let joints = binding.skin.map_or(Some(0), |skin| Some(self.skins.get(skin as usize)?.joints.len()));
        let suits = |joints: usize| {
            let (needs, targets) =
                mesh.motion.as_ref().map_or((0, 0), |it| (it.joint_count(), it.targets.len()));
            needs <= joints && targets <= self.weights(binding, &self.rest).len()
        };
        self.has(&binding.mount) && joints.is_some_and(suits)
    }

    fn has(&self, mount: &Socket) -> bool {
        mount.node.is_none_or(|node| (node as usize) < self.nodes.len())
    }
}

impl Skeleton {
    /// A mount's transform, and whether it is visible.
    pub fn find(&self, mount: &Socket) -> (Affine3A, bool) {
        let node = mount.node.map(|node| &self.nodes[node as usize]);
        node.map_or((mount.offset, true), |(transform, is_visible)| (*transform * mount.offset, *is_visible))
    }
}

impl Clip {
    /// Writes the slots that it has tracks for. Beyond its ends, a track holds its nearest key.
    pub fn sample(&self, keys: &[f32], time_s: f32, values: &mut [f32]) {
        let (keys, mut times, mut span) =
            (self.source.as_ref().map_or(keys, |rig| &rig.keys), 0..0, Span::default());
        for track in &self.tracks {
            if track.times != times {
                times = track.times.clone();
                span = Span::find(&keys[times.start as usize..times.end as usize], time_s);
            }
            track.sample(
                &keys[track.values as usize..],
                span,
                &mut values[track.slots.start as usize..track.slots.end as usize],
            );
        }
        self.refits.iter().for_each(|refit| refit.apply(values));
    }

    /// Only its tracks for some slots, which it numbers from the first.
    pub fn within(&self, first: u32, count: u32) -> Self {
        let has = |slot: u32| (first..first + count).contains(&slot);
        let tracks = self.tracks.iter().filter(|it| has(it.slots.start) && has(it.slots.end - 1));
        Self {
            name: String::new(),
            duration_s: self.duration_s,
            tracks: tracks
                .map(|it| Track { slots: it.slots.start - first..it.slots.end - first, ..it.clone() })
                .collect(),
            source: self.source.clone(),
            refits: self
                .refits
                .iter()
                .filter(|it| has(it.slot))
                .map(|it| Refit { slot: it.slot - first, ..*it })
                .collect(),
        }
    }
}

/// Moves one node's slots a fraction of the way to another's.
#[inline]
pub fn blend_node(own: &mut [f32], other: &[f32], fraction: f32) {
    let turned =
        clip::slerp(Quat::from_slice(&own[ROTATION..]), Quat::from_slice(&other[ROTATION..]), fraction);
    clip::lerp(&mut own[..NODE_SLOTS], &other[..NODE_SLOTS], fraction);
    turned.write_to_slice(&mut own[ROTATION..]);
}

impl Track {
    pub(super) fn fits(&self, rig: &Rig) -> bool {
        let holds = |range: &Range<u32>, all: &[f32]| !range.is_empty() && range.end as usize <= all.len();
        holds(&self.times, &rig.keys)
            && holds(&self.slots, &rig.rest)
            && self.value_count().saturating_add(self.values as usize) <= rig.keys.len()
            && (!self.is_rotation || self.slots.len() == 4)
    }
}
