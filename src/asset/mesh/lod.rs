//! Levels of detail. They share the full mesh's vertices, so each is only a list of indices.

use glam::{Vec3A, Vec4};
use meshopt::{SimplifyOptions, SimplifyVertex, VertexDataAdapter};

use super::Vertex;

/// The most levels that a mesh has, the full one included.
pub const MAX_LODS: usize = 8;

/// A level keeps about this share of the triangles of the one before.
const REDUCTION: f32 = 0.45;
/// A level that keeps more than this share is not worth its memory and its draw.
const LEAST_GAIN: f32 = 0.8;
const FEWEST_TRIANGLES: usize = 8;
/// How much a change of the normal, and of the colour, counts beside one of position.
const WEIGHTS: [f32; 7] = [0.35, 0.35, 0.35, 1.0, 1.0, 1.0, 1.0];

#[derive(Clone, Copy, Debug)]
pub struct Lod {
    pub first_index: u32,
    pub index_count: u32,
    /// About how far it strays from the full mesh, in the mesh's units.
    pub error: f32,
}

/// The indices of every level, coarsest first so that each level's vertices can be adjacent,
/// and the levels, finest first.
pub fn build(vertices: &[Vertex], full: Vec<u32>) -> (Vec<u32>, Vec<Lod>) {
    puffin::profile_function!();
    let positions = VertexDataAdapter::new(bytemuck::cast_slice(vertices), size_of::<Vertex>(), 0);
    let (Ok(positions), false) = (positions, full.is_empty()) else { return Default::default() };
    let attributes: Vec<_> =
        vertices.iter().flat_map(|v| v.normal.to_array().into_iter().chain(v.color)).collect();
    let (locks, scale) = (locks(vertices, &full, &positions), meshopt::simplify_scale(&positions));

    let mut levels = vec![(full, 0.0)];
    while let Some((finer, finer_error)) = levels.last().filter(|_| levels.len() < MAX_LODS) {
        let triangles = finer.len() / 3;
        let mut error = 0.0;
        let coarser = meshopt::simplify_with_attributes_and_locks(
            finer,
            &positions,
            &attributes,
            &WEIGHTS,
            size_of_val(&WEIGHTS),
            &locks,
            ((triangles as f32 * REDUCTION) as usize).max(FEWEST_TRIANGLES).min(triangles) * 3,
            1.0,
            // Borders stay, or the primitives of one surface would crack apart.
            SimplifyOptions::LockBorder | SimplifyOptions::Permissive,
            Some(&mut error),
        );
        if coarser.is_empty()
            || coarser.len() as f32 > finer.len() as f32 * LEAST_GAIN
            || !(error * scale).is_finite()
        {
            break;
        }
        // Each level is made from the one before, and their errors are independent.
        levels.push((coarser, (error * scale).hypot(*finer_error)));
    }

    let (mut indices, mut lods) = (Vec::new(), Vec::new());
    for (level, error) in levels.into_iter().rev() {
        lods.insert(0, Lod { first_index: indices.len() as u32, index_count: level.len() as u32, error });
        indices.extend(meshopt::optimize_vertex_cache(&level, vertices.len()));
    }
    (indices, lods)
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
    let flag = |(vertex, first): (&Vertex, u32)| match around[first as usize] {
        // A leaf with a face on each side has no border, and could shrink to nothing without leaving its plane.
        sum if sum.truncate().length() < 0.02 * sum.w => SimplifyVertex::Lock,
        // Creases may be smoothed away at a distance, but a triangle must never span two parts of a texture.
        _ if vertex.uvs != vertices[first as usize].uvs => SimplifyVertex::Protect,
        _ => SimplifyVertex::None,
    };
    vertices.iter().zip(first_at_position).map(flag).collect()
}
