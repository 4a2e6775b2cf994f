//! Finds the pivots of a plant that was modelled without any, from its connected pieces.
//!
//! A lone piece that reaches the ground is the trunk, and several are stalks. Any other is joined to the nearest piece that is
//! larger, at its own nearest point. It is a branch if it is large and grows from the trunk, and otherwise a leaf.

use std::cmp::Reverse;

use disjoint::DisjointSet;
use glam::{Affine3A, Vec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::mesh::Mesh;
use super::model::Model;
use crate::gpu::Topology;

/// As shares of the plant's size: how near the ground a trunk begins, the least branch, and the steps along a piece's edges.
const GROUND: f32 = 0.03;
const BRANCH: f32 = 0.15;
const STEP: f32 = 0.02;
/// A piece bears only those that are this much smaller, so that leaves do not hang from each other.
const BEARER: f32 = 1.5;
/// Bounds the time that one piece takes.
const MAX_PROBES: usize = 256;

type Spot = GeomWithData<[f32; 3], usize>;

struct Piece {
    mesh: usize,
    /// In the model's space.
    points: Vec<Vec3>,
    /// Along its edges.
    outline: Vec<Vec3>,
    bounds: Bounds,
    /// Its branch's and its leaf's.
    pivots: [Option<Vec3>; 2],
}

impl Piece {
    fn size(&self) -> f32 {
        2.0 * self.bounds.half_size().length()
    }

    /// The centre of those of its points that are about the nearest to something.
    fn foot(&self, distances: &[(Vec3, f32)]) -> Vec3 {
        let least = distances.iter().map(|it| it.1).fold(f32::MAX, f32::min);
        let near = distances.iter().filter(|it| it.1 <= least + 0.1 * self.size());
        let sum: glam::Vec4 = near.map(|it| it.0.extend(1.0)).sum();
        sum.truncate() / sum.w
    }
}

impl Model {
    /// With pivots for the branches and leaves of a plant that stands upright, found from its connected pieces, so that a
    /// [`Sway`](crate::Sway) can move them. A model that has pivots stays as it is. A reload finds them again.
    #[must_use = "it returns the changed value"]
    pub fn with_pivots(mut self) -> Self {
        puffin::profile_function!();
        self.origin = self.origin.take().map(|origin| origin.then(|model| Ok(model.with_pivots())));
        if self.meshes.iter().any(|mesh| mesh.layout.pivots.is_some()) {
            return self;
        }
        // A mesh that is placed several times goes by the first.
        let places =
            FxHashMap::from_iter(self.parts.iter().rev().map(|part| (part.mesh, part.model_from_mesh)));
        let is_usable = |&(number, mesh): &(usize, &Mesh)| {
            mesh.layout.topology == Topology::Triangles
                && places.get(&number).is_some_and(|it| it.inverse().is_finite())
        };
        let step = 2.0 * self.bounds().half_size().length() * STEP;
        let usable = self.meshes.iter().enumerate().filter(is_usable);
        let mut pieces =
            Vec::from_iter(usable.flat_map(|(number, mesh)| pieces(number, mesh, &places[&number], step)));
        pieces.sort_by_key(|piece| Reverse(piece.size().to_bits()));
        join(&mut pieces);
        let mut of_mesh = FxHashMap::<_, Vec<_>>::default();
        pieces.iter().for_each(|piece| of_mesh.entry(piece.mesh).or_default().push(piece));
        for (number, pieces) in of_mesh {
            self.meshes[number] = hinged(&self.meshes[number], &places[&number], &pieces);
        }
        self
    }
}

/// The triangles of each piece. Vertices at one place are joined, whatever their other attributes.
fn connected(positions: &[Vec3], indices: &[u32]) -> Vec<Vec<[usize; 3]>> {
    let (mut sets, mut first_at) = (DisjointSet::with_len(positions.len()), FxHashMap::default());
    let triangles = || indices.as_chunks::<3>().0.iter().map(|it| it.map(|index| index as usize));
    for triangle in triangles() {
        for vertex in triangle {
            sets.join(vertex, triangle[0]);
            sets.join(
                vertex,
                *first_at.entry(positions[vertex].to_array().map(f32::to_bits)).or_insert(vertex),
            );
        }
    }
    let mut all = std::collections::BTreeMap::<_, Vec<_>>::new();
    triangles().for_each(|triangle| all.entry(sets.root_of(triangle[0])).or_default().push(triangle));
    all.into_values().collect()
}

fn placed(mesh: &Mesh, place: &Affine3A) -> Vec<Vec3> {
    mesh.positions().into_iter().map(|it| place.transform_point3(it)).collect()
}

fn pieces(number: usize, mesh: &Mesh, place: &Affine3A, step: f32) -> Vec<Piece> {
    let positions = placed(mesh, place);
    let finest = mesh.layout.lods.iter().find(|lod| lod.index_count > 0).map(|lod| mesh.indices(lod));
    let piece = |triangles: Vec<[usize; 3]>| {
        let mut vertices = triangles.as_flattened().to_vec();
        vertices.sort_unstable();
        vertices.dedup();
        let points = Vec::from_iter(vertices.into_iter().map(|vertex| positions[vertex]));
        let between = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).flat_map(|edge| {
            let [from, to] = edge.map(|vertex| positions[vertex]);
            let steps = (from.distance(to) / step).min(1.0 / STEP) as u32 + 1;
            (1..steps).map(move |at| from.lerp(to, at as f32 / steps as f32))
        });
        let (outline, bounds) =
            (points.iter().copied().chain(between).collect(), Bounds::around(points.iter().copied()));
        Piece { mesh: number, points, outline, bounds, pivots: [None; 2] }
    };
    let all = connected(&positions, &finest.unwrap_or_default()).into_iter().map(piece);
    // Its squared distances must be finite too.
    all.filter(|piece| piece.points.iter().all(|point| point.length() < 1e15)).collect()
}

/// They come largest first.
fn join(pieces: &mut [Piece]) {
    let whole = pieces.iter().fold(Bounds::EMPTY, |all, piece| all.union(piece.bounds));
    let size = 2.0 * whole.half_size().length();
    let stands = Vec::from_iter(pieces.iter().map(|piece| piece.bounds.min.y <= whole.min.y + GROUND * size));
    let standing = Vec::from_iter((0..pieces.len()).filter(|&number| stands[number]));
    let has_trunk =
        standing.get(1).is_none_or(|&next| pieces[standing[0]].size() > BEARER * pieces[next].size());
    for &number in &standing[usize::from(has_trunk).min(standing.len())..] {
        let heights = Vec::from_iter(pieces[number].points.iter().map(|&point| (point, point.y)));
        pieces[number].pivots[0] = Some(pieces[number].foot(&heights));
    }

    let spots = |pieces: &[Piece], number: usize| {
        Vec::from_iter(pieces[number].outline.iter().map(|it| Spot::new(it.to_array(), number)))
    };
    let mut bearers = RTree::bulk_load(standing.iter().flat_map(|&number| spots(pieces, number)).collect());
    let mut waiting = (0..pieces.len()).filter(|&number| !stands[number]).peekable();
    for number in (0..pieces.len()).filter(|&number| !stands[number]) {
        let piece = &pieces[number];
        while let Some(larger) =
            waiting.next_if(|&other| other < number && pieces[other].size() > BEARER * piece.size())
        {
            spots(pieces, larger).into_iter().for_each(|spot| bearers.insert(spot));
        }
        let probes = piece.points.iter().step_by(piece.points.len().div_ceil(MAX_PROBES));
        let nearest = probes.filter_map(|&point| {
            let spot = bearers.nearest_neighbor(point.to_array())?;
            Some(((point, point.distance((*spot.geom()).into())), spot.data))
        });
        let (distances, others): (Vec<_>, Vec<_>) = nearest.unzip();
        let Some((_, bearer)) = distances.iter().zip(others).min_by_key(|it| it.0.1.to_bits()) else {
            continue;
        };
        let (foot, [branch, leaf]) = (piece.foot(&distances), pieces[bearer].pivots);
        pieces[number].pivots = match branch.or(leaf) {
            None if piece.size() > BRANCH * size => [Some(foot), None],
            _ => [branch, leaf.or(Some(foot))],
        };
    }
}

/// Each piece of each level of detail takes the pivots of the piece that most of it lies on.
fn hinged(mesh: &Mesh, place: &Affine3A, pieces: &[&Piece]) -> Mesh {
    let spots = pieces
        .iter()
        .enumerate()
        .flat_map(|(number, it)| it.points.iter().map(move |it| Spot::new(it.to_array(), number)));
    let (spots, positions, back) = (RTree::bulk_load(spots.collect()), placed(mesh, place), place.inverse());
    let mut pivots = [0; 2].map(|_| vec![None; positions.len()]);
    for triangles in mesh.layout.lods.iter().flat_map(|lod| connected(&positions, &mesh.indices(lod))) {
        let vertices = triangles.as_flattened();
        let probes =
            vertices.iter().step_by(vertices.len().div_ceil(MAX_PROBES)).map(|&vertex| positions[vertex]);
        let nearest =
            probes.filter(|it| it.length() < 1e15).filter_map(|it| spots.nearest_neighbor(it.to_array()));
        let mut votes = Vec::from_iter(nearest.map(|spot| spot.data));
        votes.sort_unstable();
        let winner = votes.chunk_by(usize::eq).max_by_key(|run| run.len()).map(|run| pieces[run[0]].pivots);
        for (all, pivot) in pivots.iter_mut().zip(winner.unwrap_or_default()) {
            vertices.iter().for_each(|&vertex| all[vertex] = pivot.map(|it| back.transform_point3(it)));
        }
    }
    mesh.with_pivots(pivots)
}
