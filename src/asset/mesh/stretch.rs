//! How far a mesh stretches its textures, which decides the mips that it needs.

use glam::Vec2;

use super::vertex::Vertex;

/// The fraction of the surface that may stretch further. It keeps a few slivers from deciding.
const OUTLIERS: f32 = 0.05;
/// Floats are sorted into bins by their exponent and two bits more, so each bin is at most a quarter wide.
const BIN_SHIFT: u32 = 21;
/// Stands for coordinates that do not change, as a palette's do not. They read the finest mip at any distance.
pub const FLAT: f32 = 1e20;

/// The length on the surface of one unit of u and of v, in whichever set of coordinates stretches more.
pub fn metres_per_uv(vertices: &[Vertex], indices: &[u32], sets: usize) -> Vec2 {
    (0..sets).map(|set| of_set(vertices, indices, set)).fold(Vec2::ZERO, Vec2::max)
}

fn of_set(vertices: &[Vertex], indices: &[u32], set: usize) -> Vec2 {
    let mut areas = [[0.0; (FLAT.to_bits() >> BIN_SHIFT) as usize + 1]; 2];
    for triangle in indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|index| &vertices[index as usize]);
        let (edges, steps) =
            ([b, c].map(|it| it.position - a.position), [b, c].map(|it| it.uvs[set] - a.uvs[set]));
        let (area, in_texture) = (edges[0].cross(edges[1]).length(), steps[0].perp_dot(steps[1]).abs());
        for (axis, areas) in areas.iter_mut().enumerate() {
            let along = (edges[0] * steps[1][1 - axis] - edges[1] * steps[0][1 - axis]).length();
            areas[((along / in_texture).abs().min(FLAT).to_bits() >> BIN_SHIFT) as usize] += area;
        }
    }
    Vec2::from(areas.map(|areas| {
        let mut beyond = areas.iter().sum::<f32>() * OUTLIERS;
        let bin = areas.iter().rposition(|area| {
            beyond -= area;
            beyond < 0.0
        });
        bin.map_or(FLAT, |bin| f32::from_bits((bin as u32 + 1) << BIN_SHIFT))
    }))
}
