//! Levels of detail.
//!
//! Each level has vertices of its own, placed where they best stand for the finer ones. Picking among the
//! full mesh's vertices would save that memory, but shrinks the mesh, and takes half as many triangles again
//! for the same error in the picture.

use glam::{Vec2, Vec3, Vec3A, Vec4};
use meshopt::{SimplifyOptions, SimplifyVertex, VertexDataAdapter};

use super::order::{self, CLUSTER_TRIANGLES, FEWEST_CLUSTERS};
use super::vertex::Vertex;

/// The most levels that a mesh has, the full one included.
pub const MAX_LODS: usize = 8;
/// The fraction of its triangles that a level hands on. A large mesh takes large steps, to arrive at a small one.
const REDUCTION: [f32; 2] = [0.3, 0.6];
/// A level that keeps more than this fraction is not worth its memory and its draw.
const MIN_GAIN: f32 = 0.8;
/// Below this, an instance costs more than its triangles do, and each of them shows.
const FEWEST_TRIANGLES: usize = 40;
/// How much a change of the normal counts beside one of position.
const NORMAL_WEIGHT: f32 = 0.35;

/// The normal, the colour, both sets of texture coordinates, and where motion takes it.
type Attributes = [f32; 14];

#[derive(Clone, Copy, Debug)]
pub struct Lod {
    pub first_index: u32,
    pub index_count: u32,
    /// About how far it strays from the full mesh, in the mesh's units.
    pub error: f32,
    /// How long its triangles are, in the same units. None is more than twice as long. `f32::MAX` if it is not measured.
    pub edge: f32,
}

/// The root mean square of the triangles' longest edges, or half the longest of all if that is more.
pub fn edge_of(indices: &[u32], position: impl Fn(usize) -> Vec3) -> f32 {
    let squares = indices.as_chunks::<3>().0.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|index| position(index as usize));
        f64::from(a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a)))
    });
    let (sum, maximum) = squares.fold((0.0, 0.0), |(sum, maximum), it| (sum + it, it.max(maximum)));
    (sum / (indices.len() / 3).max(1) as f64).max(maximum / 4.0).sqrt() as f32
}

#[derive(Default)]
pub struct Levels {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    /// The finest first.
    pub lods: Vec<Lod>,
}

impl Levels {
    /// One level, as it is.
    pub fn single(vertices: Vec<Vertex>, indices: Vec<u32>) -> Self {
        let lods =
            vec![Lod { first_index: 0, index_count: indices.len() as u32, error: 0.0, edge: f32::MAX }];
        if indices.is_empty() { Self::default() } else { Self { vertices, indices, lods } }
    }

    /// A mesh that moves has `probes`, one for each record of its motion.
    pub fn new(
        mut vertices: Vec<Vertex>,
        mut indices: Vec<u32>,
        has_extras: bool,
        probes: Option<&[Vec3]>,
        max_levels: usize,
    ) -> Self {
        puffin::profile_function!();
        let mut levels = Self::default();
        if indices.is_empty() {
            return levels;
        }
        let steps = (FEWEST_TRIANGLES as f32 * 3.0 / indices.len() as f32).powf(1.0 / (MAX_LODS - 1) as f32);
        let (reduction, mut error) = (steps.clamp(REDUCTION[0], REDUCTION[1]), 0.0);
        loop {
            levels.push(&mut vertices, &mut indices, error, probes.is_none());
            let (before, maximum) = (indices.len(), indices.len() as f32 * MIN_GAIN);
            let target = ((before as f32 / 3.0 * reduction) as usize).max(FEWEST_TRIANGLES) * 3;
            if levels.lods.len() == max_levels || target as f32 > maximum {
                return levels;
            }
            // Each level is made from the one before, and their errors are independent.
            error = simplify(&mut vertices, &mut indices, target, has_extras, probes).hypot(error);
            if indices.is_empty() || indices.len() as f32 > maximum || !error.is_finite() {
                return levels;
            }
        }
    }

    /// Orders a level for culling and for the GPU's caches, drops its unused vertices, and appends it.
    fn push(&mut self, vertices: &mut Vec<Vertex>, indices: &mut Vec<u32>, error: f32, is_rigid: bool) {
        *indices = if is_rigid && indices.len() > 3 * (CLUSTER_TRIANGLES * (FEWEST_CLUSTERS - 1)) as usize {
            order::in_clusters(indices, &Vec::from_iter(vertices.iter().map(|vertex| vertex.position)))
        } else {
            meshopt::optimize_vertex_cache(indices, vertices.len())
        };
        *vertices = meshopt::optimize_vertex_fetch(indices, vertices);
        self.lods.push(Lod {
            first_index: self.indices.len() as u32,
            index_count: indices.len() as u32,
            error,
            edge: edge_of(indices, |index| vertices[index].position),
        });
        self.indices.extend(indices.iter().map(|index| index + self.vertices.len() as u32));
        self.vertices.extend_from_slice(vertices);
    }
}

/// Returns the error.
fn simplify(
    vertices: &mut [Vertex],
    indices: &mut Vec<u32>,
    target: usize,
    has_extras: bool,
    probes: Option<&[Vec3]>,
) -> f32 {
    let mut positions: Vec<_> = vertices.iter().map(|vertex| vertex.position.to_array()).collect();
    let Ok(adapter) = VertexDataAdapter::new(bytemuck::cast_slice(&positions), 12, 0) else {
        return f32::NAN;
    };
    let (locks, scale) = (locks(vertices, indices, &adapter), meshopt::simplify_scale(&adapter));

    // A texture that slides by a metre is as wrong as a surface that moves by one.
    let [uv, second_uv] = [0, 1].map(|set| mean_metres_per_uv(vertices, indices, set) / scale);
    let (normal, color, moves) = (NORMAL_WEIGHT, f32::from(has_extras), f32::from(probes.is_some()));
    let weights: Attributes = [
        normal,
        normal,
        normal,
        color,
        color,
        color,
        color,
        uv,
        uv,
        second_uv * color,
        second_uv * color,
        moves,
        moves,
        moves,
    ];
    let gather = |vertex: &Vertex| -> Attributes {
        let ([x, y, z], [r, g, b, a], [first, second]) = (vertex.normal.to_array(), vertex.color, vertex.uvs);
        let probe = probes.map_or(Vec3::ZERO, |probes| probes[vertex.records[0] as usize]);
        [x, y, z, r, g, b, a, first.x, first.y, second.x, second.y, probe.x, probe.y, probe.z]
    };
    let (mut attributes, mut error) = (Vec::from_iter(vertices.iter().map(gather)), 0.0);
    // A part needs vertices to bend at, even where it is straight.
    let even = if probes.is_some() { SimplifyOptions::RegularizeLight } else { SimplifyOptions::None };
    let count = meshopt::simplify_with_update(
        indices,
        &mut positions,
        attributes.as_flattened_mut(),
        &weights.map(|weight| if weight.is_finite() { weight } else { 0.0 }),
        size_of::<Attributes>(),
        Some(&locks),
        target,
        1.0,
        // Borders stay, or the primitives of one surface would crack apart.
        SimplifyOptions::LockBorder | SimplifyOptions::Permissive | even,
        Some(&mut error),
    );
    indices.truncate(count);
    for ((vertex, position), [x, y, z, r, g, b, a, u, v, s, t, ..]) in
        vertices.iter_mut().zip(positions).zip(attributes)
    {
        vertex.position = position.into();
        vertex.normal = Vec3::new(x, y, z).normalize_or(vertex.normal);
        (vertex.color, vertex.uvs) = ([r, g, b, a], [Vec2::new(u, v), Vec2::new(s, t)]);
    }
    if vertices.iter().all(|vertex| vertex.position.is_finite()) { error * scale } else { f32::NAN }
}

/// Zero if the mesh has no such coordinates. A palette's hardly change, and are kept apart as seams.
fn mean_metres_per_uv(vertices: &[Vertex], indices: &[u32], set: usize) -> f32 {
    let areas = indices.as_chunks::<3>().0.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|index| &vertices[index as usize]);
        let in_texture = (b.uvs[set] - a.uvs[set]).perp_dot(c.uvs[set] - a.uvs[set]).abs();
        Vec2::new((b.position - a.position).cross(c.position - a.position).length(), in_texture)
    });
    let area: Vec2 = areas.sum();
    if area.y > 1e-4 { (area.x / area.y).sqrt() } else { 0.0 }
}

/// What the simplifier's own measure of error cannot see.
fn locks(vertices: &[Vertex], indices: &[u32], positions: &VertexDataAdapter) -> Vec<SimplifyVertex> {
    let first_at_position = meshopt::generate_position_remap(positions);
    // The sum of the faces' normals around each position, and of their lengths.
    let mut around = vec![Vec4::ZERO; vertices.len()];
    for triangle in indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|index| Vec3A::from(vertices[index as usize].position));
        let normal = (b - a).cross(c - a);
        for &index in triangle {
            around[first_at_position[index as usize] as usize] += normal.extend(normal.length());
        }
    }
    let seam = |vertex: &Vertex| (vertex.uvs, vertex.color, vertex.records);
    let flag = |(vertex, first): (&Vertex, u32)| match around[first as usize] {
        // A leaf with a face on each side has no border, and could shrink to nothing without leaving its plane.
        sum if sum.truncate().length() < 0.02 * sum.w => SimplifyVertex::Lock,
        // Creases may be smoothed away at a distance, but a triangle must never span two parts of a texture,
        // two colours, or two things that move apart.
        _ if seam(vertex) != seam(&vertices[first as usize]) => SimplifyVertex::Protect,
        _ => SimplifyVertex::None,
    };
    vertices.iter().zip(first_at_position).map(flag).collect()
}
