//! Which vertices a frame deforms.
//!
//! The CPU picks one level of detail for each deformed instance, and every view and sun draws that. So only that level's vertices
//! are deformed, once. Near a local light that casts, the coarser levels are deformed too, since each of its faces draws the instance again.

use glam::{Mat4, Vec4};
use rustc_hash::FxHashMap;

use super::cloth::ClothPlan;
use super::instances::AnimatedInstance;
use super::rows::{DeformRow, TessellationRow};
use crate::asset::rig::Binding;
use crate::asset::{Bounds, MeshLayout};
use crate::world::InstanceHandle;

/// Beyond this an instance is left out, which bounds the memory at 2.75 GiB.
pub(super) const MAX_GROUPS: u32 = (1 << 26) / DeformRow::GROUP_VERTICES;

#[derive(Default)]
pub struct Deformation {
    pub rows: Vec<DeformRow>,
    /// Three rows of a matrix for each.
    pub joints: Vec<Vec4>,
    pub weights: Vec<f32>,
    pub cloth: ClothPlan,
    pub tessellated: Vec<TessellationRow>,
    pub groups: u32,
    /// The vertices to make room for. It changes seldom, since the graph then lays its memory out afresh.
    pub capacity: usize,
    pub has_extras: bool,
    pub has_pivots: bool,
    /// Around the instances that are characters. `None` if there are none.
    pub characters: Option<Bounds>,
    /// Whether any other is deformed.
    pub has_crowd: bool,
    /// The instance of each row.
    pub(super) owners: Vec<InstanceHandle>,
    shown: Shown,
}

/// The poses of the last picture.
#[derive(Default)]
struct Shown {
    rows: FxHashMap<InstanceHandle, DeformRow>,
    joints: Vec<Vec4>,
    weights: Vec<f32>,
}

impl Deformation {
    /// The rows, joints and weights that put this frame's vertices where they were in the last picture.
    pub fn earlier(&self) -> (Vec<DeformRow>, Vec<Vec4>, Vec<f32>) {
        let Shown { rows, joints, weights } = &self.shown;
        let earlier = self.rows.iter().zip(&self.owners).map(|(&now, owner)| match rows.get(owner) {
            Some(&DeformRow { first_joint, first_weight, unscale, .. }) => {
                DeformRow { first_joint, first_weight, unscale, ..now }
            }
            None => DeformRow {
                first_joint: now.first_joint + joints.len() as u32 / 3,
                first_weight: now.first_weight + weights.len() as u32,
                ..now
            },
        });
        // An instance that has just come into view has only its present pose.
        let has_new = !self.owners.iter().all(|owner| rows.contains_key(owner));
        let now = if has_new { (&self.joints[..], &self.weights[..]) } else { Default::default() };
        (earlier.collect(), [joints, now.0].concat(), [weights, now.1].concat())
    }

    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.owners.clear();
        self.joints.clear();
        self.weights.clear();
        self.tessellated.clear();
        self.cloth.clear();
        self.groups = 0;
    }

    pub(super) fn add(
        &mut self,
        owner: InstanceHandle,
        row: DeformRow,
        mesh: &MeshLayout,
        weights: &[f32],
        groups: u32,
    ) {
        self.rows.push(row);
        self.owners.push(owner);
        // A piece from another file has no weights for its targets.
        let targets = mesh.motion.as_ref().map_or(0, |it| it.targets.len());
        self.weights.extend((0..targets).map(|target| weights.get(target).unwrap_or(&0.0)));
        self.groups += groups;
        self.has_extras |= mesh.has_extras;
        self.has_pivots |= mesh.pivots.is_some();
    }

    pub(super) fn make_room(&mut self) {
        let needed = (self.groups * DeformRow::GROUP_VERTICES) as usize;
        if needed > self.capacity || needed < self.capacity / 8 {
            self.capacity = needed + needed / 2;
        }
    }

    pub fn mark_shown(&mut self) {
        self.cloth.was_shown = true;
        self.shown.rows.clear();
        self.shown.rows.extend(self.owners.drain(..).zip(self.rows.drain(..)));
        std::mem::swap(&mut self.shown.joints, &mut self.joints);
        std::mem::swap(&mut self.shown.weights, &mut self.weights);
    }

    /// Adds the joints of a binding's skin, unless `firsts` has them already.
    pub(super) fn first_joint(
        &mut self,
        animated: &AnimatedInstance,
        binding: &Binding,
        firsts: &mut [Option<u32>],
    ) -> u32 {
        let Some(skin) = binding.skin else { return 0 };
        *firsts[skin as usize].get_or_insert_with(|| {
            let first = self.joints.len() as u32 / 3;
            for &joint in &animated.skeleton.joints[skin as usize] {
                let rows = Mat4::from(joint).transpose();
                self.joints.extend([rows.x_axis, rows.y_axis, rows.z_axis]);
            }
            first
        })
    }
}
