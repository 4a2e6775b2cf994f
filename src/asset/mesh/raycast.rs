//! Short rays against one level of detail of a mesh, on the CPU.

use std::array::from_fn;

use glam::{Vec3, Vec3A, Vec4};
use smallvec::SmallVec;

use super::data::Mesh;
use super::lod::Lod;

/// The triangles that share a box.
const RUN: usize = 2;

pub struct Triangles {
    positions: Vec<Vec3>,
    indices: Vec<u32>,
}

impl Triangles {
    pub fn of(mesh: &Mesh, lod: &Lod) -> Self {
        let mut indices = mesh.indices(lod);
        let (first, last) =
            indices.iter().fold((u32::MAX, 0), |(low, high), &it| (low.min(it), high.max(it)));
        indices.iter_mut().for_each(|index| *index -= first);
        let bytes = &mesh.bytes
            [first.min(last) as usize * size_of::<Vec3>()..(last as usize + 1) * size_of::<Vec3>()];
        Self { positions: bytemuck::pod_collect_to_vec(bytes), indices }
    }

    pub fn count(&self) -> usize {
        self.indices.len() / 3
    }

    pub fn corners(&self, triangle: usize) -> [Vec3A; 3] {
        self.indices.as_chunks::<3>().0[triangle].map(|index| self.positions[index as usize].into())
    }

    fn run(&self, run: usize) -> impl Iterator<Item = [Vec3A; 3]> {
        (run * RUN..self.count().min((run + 1) * RUN)).map(|triangle| self.corners(triangle))
    }
}

/// The points `origin + t * direction`, for `t` within `reach` of 0 on either side.
#[derive(Clone, Copy)]
pub struct Segment {
    pub origin: Vec3A,
    pub direction: Vec3A,
    pub reach: f32,
}

/// The boxes of four siblings: the low planes along each axis, and then the high ones.
type Node = [[Vec4; 3]; 2];

/// Triangles are in the order of clusters and of the vertex cache, so those in a row lie close together. A hierarchy over that order
/// needs no sorting, which would take longer than the few rays that it serves.
pub struct Bvh {
    triangles: Triangles,
    /// From the leaves up. Node `n` has the boxes of the nodes, or the runs of triangles, from `4 * n`.
    levels: Vec<Vec<Node>>,
}

impl Bvh {
    pub fn new(triangles: Triangles) -> Self {
        let around = |run| {
            let corners = triangles.run(run).flatten();
            corners.fold([Vec3A::MAX, Vec3A::MIN], |[low, high], it| [low.min(it), high.max(it)])
        };
        let mut boxes = Vec::from_iter((0..triangles.count().div_ceil(RUN)).map(around));
        let mut levels = Vec::<Vec<Node>>::new();
        while levels.last().is_none_or(|level| level.len() > 1) {
            let node = |four: &[[Vec3A; 2]]| {
                let plane = |side: usize, axis| {
                    Vec4::from_array(from_fn(|it| four[it.min(four.len() - 1)][side][axis]))
                };
                from_fn(|side| from_fn(|axis| plane(side, axis)))
            };
            let nodes: Vec<Node> = boxes.chunks(4).map(node).collect();
            let whole = |[low, high]: &Node| {
                [low.map(Vec4::min_element), high.map(Vec4::max_element)].map(Vec3A::from)
            };
            boxes = nodes.iter().map(whole).collect();
            levels.push(nodes);
        }
        Self { triangles, levels }
    }

    pub fn triangles(&self) -> &Triangles {
        &self.triangles
    }

    /// The `t` nearest to 0 among the hits that it `takes`, by their `t` and their triangle's normal, which is of any length.
    pub fn nearest(&self, mut segment: Segment, takes: impl Fn(f32, Vec3A) -> bool) -> Option<f32> {
        let steps =
            Vec3A::select(segment.direction.cmpeq(Vec3A::ZERO), Vec3A::splat(1e-30), segment.direction)
                .recip();
        let (mut open, mut found) = (SmallVec::<[_; 64]>::from_slice(&[(self.levels.len() - 1, 0)]), None);
        while let Some((level, index)) = open.pop() {
            let Some([low, high]) = self.levels[level].get(index) else { continue };
            let (mut enter, mut leave) = (Vec4::splat(-segment.reach), Vec4::splat(segment.reach));
            for axis in 0..3 {
                let [one, other] =
                    [low[axis], high[axis]].map(|it| (it - segment.origin[axis]) * steps[axis]);
                (enter, leave) = (enter.max(one.min(other)), leave.min(one.max(other)));
            }
            let met = enter.cmple(leave).bitmask();
            for child in (0..4).filter(|child| met >> child & 1 != 0).map(|child| 4 * index + child) {
                if level > 0 {
                    open.push((level - 1, child));
                    continue;
                }
                for corners in self.triangles.run(child) {
                    if let Some((t, _)) = segment.hit(corners).filter(|&(t, normal)| takes(t, normal)) {
                        (found, segment.reach) = (Some(t), t.abs());
                    }
                }
            }
        }
        found
    }
}

impl Segment {
    /// Its `t` at a triangle, with that triangle's normal (Möller and Trumbore 1997).
    fn hit(self, [a, b, c]: [Vec3A; 3]) -> Option<(f32, Vec3A)> {
        let (normal, from_a) = ((b - a).cross(c - a), self.origin - a);
        let (turn, scale) = (from_a.cross(self.direction), -self.direction.dot(normal).recip());
        let (u, v, t) = ((c - a).dot(turn) * scale, (a - b).dot(turn) * scale, from_a.dot(normal) * scale);
        (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && t.abs() <= self.reach).then_some((t, normal))
    }
}
