//! Which vertices a frame deforms.
//!
//! The CPU picks one level of detail for each deformed instance, and every view and sun draws that. So only that level's vertices
//! are deformed, once. Near a local light that casts, the coarser levels are deformed too, since each of its faces draws the instance again.

use glam::{Mat4, Vec4};
use rustc_hash::FxHashMap;

use super::instances::AnimatedInstance;
use crate::asset::Bounds;
use crate::asset::rig::Binding;
use crate::shader::gpu_struct;
use crate::world::InstanceHandle;

gpu_struct! {
    /// One level of one instance.
    pub plain struct DeformRow {
        /// The addresses of the mesh's vertices, and of its motion. Extras and pivots that it lacks are at 0.
        positions: u64,
        attributes: u64,
        extras: u64,
        pivots: u64,
        motion: u64,
        first_vertex: u32,
        vertex_count: u32,
        /// It writes to the vertices of whole groups, from this one on.
        first_group: u32,
        first_joint: u32,
        first_weight: u32,
        /// What takes the skin's overall scale out again.
        unscale: f32,
    }
    const GROUP_VERTICES: u32 = 64;
}

/// Beyond this an instance is left out, which bounds the memory at 2.75 GiB.
pub(super) const MAX_GROUPS: u32 = (1 << 26) / DeformRow::GROUP_VERTICES;

#[derive(Default)]
pub struct Deformation {
    pub rows: Vec<DeformRow>,
    /// Three rows of a matrix for each.
    pub joints: Vec<Vec4>,
    pub weights: Vec<f32>,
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

    pub fn mark_shown(&mut self) {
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
