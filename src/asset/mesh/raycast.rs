//! Short rays against one level of detail of a mesh, on the CPU.

use glam::{Vec3, Vec3A};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};

use super::data::Mesh;
use super::lod::Lod;

/// Triangles are in the order of the vertex cache, so a few in a row lie close together and can share a box.
const CLUSTER: usize = 8;

type Cluster = GeomWithData<Rectangle<[f32; 3]>, usize>;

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

    fn cluster(&self, first: usize) -> impl Iterator<Item = [Vec3A; 3]> {
        (first..self.count().min(first + CLUSTER)).map(|triangle| self.corners(triangle))
    }
}

/// The points `origin + t * direction`, for `t` within `reach` of 0 on either side.
#[derive(Clone, Copy)]
pub struct Segment {
    pub origin: Vec3A,
    pub direction: Vec3A,
    pub reach: f32,
}

impl SelectionFunction<Cluster> for Segment {
    fn should_unpack_parent(&self, envelope: &AABB<[f32; 3]>) -> bool {
        let direction = Vec3A::select(self.direction.cmpeq(Vec3A::ZERO), Vec3A::splat(1e-30), self.direction);
        let [one, other] = [envelope.lower(), envelope.upper()]
            .map(|corner| (Vec3A::from(corner) - self.origin) / direction);
        one.min(other).max_element().max(-self.reach) <= one.max(other).min_element().min(self.reach)
    }

    fn should_unpack_leaf(&self, leaf: &Cluster) -> bool {
        self.should_unpack_parent(&rstar::RTreeObject::envelope(leaf))
    }
}

pub struct Bvh {
    triangles: Triangles,
    tree: RTree<Cluster>,
}

impl Bvh {
    pub fn new(triangles: Triangles) -> Self {
        let cluster = |first| {
            let corners = triangles.cluster(first).flatten();
            let (low, high) =
                corners.fold((Vec3A::MAX, Vec3A::MIN), |(low, high), it| (low.min(it), high.max(it)));
            Cluster::new(Rectangle::from_corners(low.into(), high.into()), first)
        };
        Self {
            tree: RTree::bulk_load((0..triangles.count()).step_by(CLUSTER).map(cluster).collect()),
            triangles,
        }
    }

    pub fn triangles(&self) -> &Triangles {
        &self.triangles
    }

    /// The `t` of each triangle that it meets, with that triangle's normal, which is of any length (Möller and Trumbore 1997).
    pub fn hits(&self, segment: Segment) -> impl Iterator<Item = (f32, Vec3A)> {
        let near =
            self.tree.locate_with_selection_function(segment).flat_map(|it| self.triangles.cluster(it.data));
        near.filter_map(move |[a, b, c]| {
            let (normal, from_a) = ((b - a).cross(c - a), segment.origin - a);
            let (turn, scale) = (from_a.cross(segment.direction), -segment.direction.dot(normal).recip());
            let (u, v, t) =
                ((c - a).dot(turn) * scale, (a - b).dot(turn) * scale, from_a.dot(normal) * scale);
            (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && t.abs() <= segment.reach).then_some((t, normal))
        })
    }
}
