//! The static instances' part of the tables. It is built from a copy of the scene, so frames can go on with the last one meanwhile.

use glam::Vec3;
use rustc_hash::FxHashSet;

use super::batches::{RayBatch, RayBatches, batch_of};
use super::meshes::TracedShape;
use super::placement::{Placement, RaySpace};
use super::selection::select_static;
use super::snapshot::Chunk;
use crate::asset::Bounds;

/// How far the eye may go before they are chosen again: if some were left out, and if only precision calls for it.
const SLACK_M: [f32; 2] = [8.0, 256.0];

/// All that they are chosen for, but for the eye.
#[derive(Clone, Copy, PartialEq)]
pub struct StaticInputs {
    pub batch_revisions: Option<[u64; 3]>,
    /// Of which instances stand still where.
    pub revision: u64,
    pub budget_mb: u32,
    pub reach_m: f32,
}

pub struct StaticRequest {
    pub inputs: StaticInputs,
    pub eye: Vec3,
    pub bounds: Bounds,
    pub rows: Vec<Chunk>,
    pub batches: RayBatches,
}

pub struct StaticBuild {
    pub part: StaticPart,
    pub placement: Placement,
    /// Those of every instance, static or not. The nearest comes first.
    pub shapes: Vec<TracedShape>,
}

pub struct StaticPart {
    pub inputs: StaticInputs,
    pub space: RaySpace,
    pub leaves_some_out: bool,
    /// How many rows and nodes it takes.
    pub counts: [usize; 2],
    pub root: u32,
    pub error_m: f32,
    /// As they were, and the one of each row.
    batches: RayBatches,
    batch_of_row: Vec<u32>,
}

impl StaticRequest {
    pub fn build(self) -> StaticBuild {
        puffin::profile_function!();
        let Self { inputs, eye, bounds, rows, batches } = self;
        let selection = select_static(rows.iter().flat_map(|it| it.iter()), &batches, eye, inputs.reach_m);
        let space = RaySpace::around(bounds, eye);
        let mut placement = Placement::new(&selection.instances, &batches, space, [0, 0]);
        let part = StaticPart {
            inputs,
            space,
            leaves_some_out: selection.leaves_some_out,
            counts: [placement.rows.len(), placement.nodes.len()],
            root: placement.root,
            error_m: placement.error_m,
            batches,
            batch_of_row: std::mem::take(&mut placement.batches),
        };
        StaticBuild { part, placement, shapes: selection.shapes }
    }
}

impl StaticPart {
    pub fn serves(&self, eye: Vec3, bounds: Bounds) -> bool {
        let slack_m = SLACK_M[usize::from(!self.leaves_some_out)].min(self.inputs.reach_m / 8.0);
        self.space.anchor.distance(eye) <= slack_m && self.space.holds(bounds)
    }

    /// Whether every mesh of these batches had arrived when it was built.
    pub fn has_meshes_of(&self, now: &[Option<RayBatch>]) -> bool {
        let arrived = self.batches.iter().flatten().filter(|it| it.geometry.is_some());
        let arrived = FxHashSet::from_iter(arrived.map(|it| it.shape));
        now.iter().flatten().all(|it| arrived.contains(&it.shape))
    }

    /// The rows whose batches have changed since, so that what they point to may have been freed.
    pub fn dangling_rows(&self, now: &[Option<RayBatch>]) -> Vec<u32> {
        let has_changed = Vec::from_iter((0..).zip(self.batches.iter()).map(|(number, then)| {
            then.as_ref().is_some_and(|then| then.geometry.is_some() && Some(then) != batch_of(now, number))
        }));
        if !has_changed.contains(&true) {
            return Vec::new();
        }
        (0..).zip(&self.batch_of_row).filter(|it| has_changed[*it.1 as usize]).map(|it| it.0).collect()
    }
}

#[cfg(test)]
mod tests {
    use glam::Affine3A;

    use super::super::batches::RayGeometry;
    use super::super::builder::TracedLayout;
    use super::*;
    use crate::asset::BvhGrid;
    use crate::gpu_scene::instance_rows::InstanceRow;

    #[test]
    fn rows_dangle_once_their_batch_has_moved_or_gone() {
        let bounds = Bounds { min: -Vec3::ONE, max: Vec3::ONE };
        let layout = TracedLayout {
            grid: BvhGrid::around(bounds),
            root: 0,
            vertices_offset: 0,
            nodes_offset: 0,
            error: 0.0,
        };
        let at = |triangles| {
            let geometry = Some(RayGeometry { layout, triangles, attributes: 0, extras: 0, structure: None });
            Some(RayBatch { shape: TracedShape::Ball, bounds, material: 0, traits: 0, geometry })
        };
        let rows = [0, 1, 2, 1].map(|batch| {
            let mut row = InstanceRow { batch, kind: InstanceRow::STATIC, ..InstanceRow::default() };
            row.set_transform(&Affine3A::IDENTITY);
            row
        });
        let request = StaticRequest {
            inputs: StaticInputs { batch_revisions: None, revision: 0, budget_mb: 1, reach_m: 10.0 },
            eye: Vec3::ZERO,
            bounds,
            rows: vec![rows.into()],
            batches: [at(16), at(32), at(48)].into(),
        };
        let part = request.build().part;
        assert!(part.dangling_rows(&[at(16), at(32), at(48), at(64)]).is_empty());
        assert_eq!(part.dangling_rows(&[at(16), at(80), at(48)]), [1, 3]);
        assert_eq!(part.dangling_rows(&[None, at(32)]), [0, 2]);
    }
}
