//! Bounding volume hierarchies (BVHs), as the compute back end of rays walks them. `obvhs` builds them.
//!
//! A node holds the boxes of both its children, in 16 bits of a grid around the whole. So it is 32 bytes, and a ray that has been taken
//! into that grid needs no further decoding. Cooked models store these nodes, so their layout and the grid are part of that format.

use std::time::Duration;

use glam::{Affine3A, Vec3, Vec3A};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::builder::build_bvh2;

use crate::asset::bounds::Bounds;
use crate::shader::gpu_struct;

gpu_struct! {
    pub plain struct BvhNode {
        /// Along each axis, from the lowest bits: the first child's low and high plane, and then the second's.
        planes: [u64; 3],
        /// Each is a link: the number of a node, or `BVH_LEAF` with its first item and then one less than their count.
        children: u64,
    }
    const BVH_LEAF: u32 = 1 << 31;
    const BVH_COUNT_BITS: u32 = 3;
    const NO_NODE: u32 = u32::MAX;
    /// Leads from a mesh back to the instances: on a ray's stack, and as the root of a hidden instance.
    const LEAVE_MESH: u32 = u32::MAX - 1;
}

/// What a link can number.
pub const MAX_BVH_ITEMS: usize = 1 << 27;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct BvhGrid {
    pub corner: Vec3,
    pub cells_per_unit: f32,
}

impl BvhGrid {
    pub fn around(bounds: Bounds) -> Self {
        let cells_per_unit = 32_000.0 / bounds.half_size().max_element().max(1e-6);
        Self { corner: bounds.min - 500.0 / cells_per_unit, cells_per_unit }
    }

    pub fn cell_of(&self, point: Vec3) -> Vec3 {
        (point - self.corner) * self.cells_per_unit
    }

    pub fn holds(&self, bounds: Bounds) -> bool {
        self.cell_of(bounds.min).min_element() > 1.0 && self.cell_of(bounds.max).max_element() < 65_534.0
    }

    /// From its cells to what it is around.
    pub fn transform(&self) -> Affine3A {
        Affine3A::from_translation(self.corner)
            * Affine3A::from_scale(Vec3::splat(self.cells_per_unit.recip()))
    }
}

pub struct BvhNodes {
    pub root: u32,
    /// A parent comes before its children.
    pub nodes: Vec<BvhNode>,
    /// The items, as leaves number them.
    pub order: Vec<u32>,
}

impl BvhNodes {
    /// Of boxes in a grid, with several in a leaf. It takes its time.
    pub fn of_triangles(boxes: impl Iterator<Item = Bounds>) -> Self {
        let params = BvhBuildParams {
            max_prims_per_leaf: 4,
            collapse_traversal_cost: 1.0,
            ..BvhBuildParams::fast_build()
        };
        Self::build(boxes, params, 0, |first, _| first)
    }

    /// Of boxes in a grid, quickly. Each has a leaf of its own, with its place among them plus `first_item`.
    pub fn of_instances(boxes: impl Iterator<Item = Bounds>, first_node: u32, first_item: u32) -> Self {
        Self::build(boxes, BvhBuildParams::fastest_build(), first_node, |first, order| {
            first_item + order[first as usize]
        })
    }

    fn build(
        boxes: impl Iterator<Item = Bounds>,
        params: BvhBuildParams,
        first_node: u32,
        item: impl Fn(u32, &[u32]) -> u32,
    ) -> Self {
        let boxes = Vec::from_iter(boxes.map(|it| Aabb::new(it.min.into(), it.max.into())));
        if boxes.len() <= 1 {
            let order = vec![0; boxes.len()];
            let root = if boxes.is_empty() { BvhNode::NO_NODE } else { leaf(item(0, &order), 1) };
            return Self { root, nodes: Vec::new(), order };
        }
        let tree = build_bvh2(&boxes, params, &mut Duration::default());
        let (mut nodes, mut root) = (Vec::<BvhNode>::new(), 0);
        // Each with the node and the side that link to it.
        let mut open = vec![(0, None::<(usize, u32)>)];
        while let Some((index, parent)) = open.pop() {
            let own = &tree.nodes[index];
            let link = if own.is_leaf() {
                leaf(item(own.first_index, &tree.primitive_indices), own.prim_count)
            } else {
                let first = own.first_index as usize;
                open.extend([1, 0].map(|side| (first + side as usize, Some((nodes.len(), side)))));
                let [one, other] = [first, first + 1].map(|child| planes(tree.nodes[child].aabb()));
                nodes.push(BvhNode {
                    planes: [0, 1, 2].map(|axis| one[axis] | other[axis] << 32),
                    children: 0,
                });
                first_node + nodes.len() as u32 - 1
            };
            match parent {
                Some((node, side)) => nodes[node].children |= u64::from(link) << (32 * side),
                None => root = link,
            }
        }
        Self { root, nodes, order: tree.primitive_indices }
    }

    /// Whether a walk of it ends soon, and stays among so many items. The GPU relies on that.
    pub fn is_sound(&self, items: usize) -> bool {
        let (mut open, mut seen) = (vec![self.root], vec![false; self.nodes.len()]);
        while let Some(link) = open.pop() {
            if let Some(leaf) = link.checked_sub(BvhNode::BVH_LEAF) {
                if ((leaf >> BvhNode::BVH_COUNT_BITS) + leaf % (1 << BvhNode::BVH_COUNT_BITS)) as usize
                    >= items
                {
                    return false;
                }
            } else if seen.get_mut(link as usize).is_some_and(|seen| !std::mem::replace(seen, true)) {
                let children = self.nodes[link as usize].children;
                open.extend([children as u32, (children >> 32) as u32]);
            } else {
                return false;
            }
        }
        self.order.len() == items && self.order.iter().all(|&item| (item as usize) < items)
    }
}

fn leaf(first: u32, count: u32) -> u32 {
    BvhNode::BVH_LEAF | first << BvhNode::BVH_COUNT_BITS | (count - 1)
}

/// Half a cell wider, for the rounding of a ray.
fn planes(bounds: &Aabb) -> [u64; 3] {
    let [low, high] = [(bounds.min - 0.5).floor(), (bounds.max + 0.5).ceil()]
        .map(|it| it.clamp(Vec3A::ZERO, Vec3A::splat(65_535.0)).as_u64vec3());
    (low | high << 16u32).to_array()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scattered(count: usize) -> BvhNodes {
        let mut random = fastrand::Rng::with_seed(7);
        let corners =
            std::iter::repeat_with(move || Vec3::from([(); 3].map(|()| (random.f32() * 6.0).floor() * 1e4)));
        BvhNodes::of_triangles(corners.take(count).map(|min| Bounds { min, max: min + 900.0 }))
    }

    #[test]
    fn any_number_of_boxes_gives_a_sound_hierarchy_that_has_each_once() {
        for count in [1, 2, 3, 9, 3000] {
            let mut tree = scattered(count);
            assert!(tree.is_sound(count));
            tree.order.sort_unstable();
            assert!(tree.order.into_iter().eq(0..count as u32));
        }
    }

    #[test]
    fn a_cycle_and_a_link_past_the_end_are_not_sound() {
        for link in [0, 1 << 20, leaf(99, 2), BvhNode::NO_NODE] {
            let mut tree = scattered(100);
            tree.nodes[3].children = u64::from(link) << 32 | u64::from(leaf(0, 1));
            assert!(!tree.is_sound(100), "{link}");
        }
    }
}
