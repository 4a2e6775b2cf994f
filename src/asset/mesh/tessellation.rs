//! The topology of a mesh's tessellated levels. Their vertices are made on the GPU, on curved PN triangles (Vlachos et al. 2001).
//!
//! Both sides of an edge take its curve from the same two vertices, in the same order, so no seam of UVs or normals can open.
//!
//! The words follow the mesh's motion. Each triangle has nine: its corners, and the two vertices of each edge's curve. Then each level has
//! a word for each new vertex, and its indices.

use glam::Vec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::Mesh;
use super::motion::{TessellatedLevel, Tessellation};
use crate::Result;
use crate::gpu::Topology;

/// Into how many pieces each level cuts an edge.
pub const CUTS: [u32; 2] = [2, 4];
/// In an edge's first word: that it has no curve, and that its vertices are in the opposite order to its triangle's.
pub const STRAIGHT: u32 = 1 << 31;
pub const REVERSED: u32 = 1 << 30;
/// A finer mesh has nothing to gain.
const MAX_TRIANGLES: usize = 1 << 17;
/// New vertices start at a whole workgroup.
pub const ALIGNMENT: u32 = 64;

type Point = [u32; 3];

/// A mesh's finest level.
struct Surface {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
}

impl Surface {
    fn of(mesh: &Mesh) -> Option<Self> {
        let layout = &mesh.layout;
        let is_plain = layout
            .motion
            .as_ref()
            .is_none_or(|it| it.cloth.is_none() && it.tessellation.is_none() && !it.is_faceted);
        let finest = layout.lods.first().filter(|it| {
            is_plain && layout.topology == Topology::Triangles && it.index_count as usize <= 3 * MAX_TRIANGLES
        })?;
        Some(Self {
            positions: mesh.positions(),
            normals: mesh.normals(),
            triangles: mesh.indices(finest).as_chunks().0.into(),
        })
    }

    /// Each triangle's three.
    fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
    }

    /// An edge's ends in an order that follows from their places alone, and those places.
    fn ordered(&self, [a, b]: [u32; 2]) -> ([u32; 2], [Point; 2]) {
        let [one, other] = [a, b].map(|it| (self.positions[it as usize] + 0.0).to_array().map(f32::to_bits));
        if one <= other { ([a, b], [one, other]) } else { ([b, a], [other, one]) }
    }

    /// How far the middle of an edge's curve is from its chord.
    fn bulge(&self, edge: [u32; 2]) -> f32 {
        let ([a, b], [one, other]) =
            (edge.map(|it| self.positions[it as usize]), edge.map(|it| self.normals[it as usize]));
        ((b - a).dot(one) * one + (a - b).dot(other) * other).length() / 8.0
    }
}

/// The edges at which two meshes meet in a crease. Neither can read the other's normals, so those stay straight.
pub struct Seams(FxHashSet<[Point; 2]>);

impl Seams {
    pub fn between(meshes: &[Mesh]) -> Self {
        let (mut first_seen, mut creases) = (FxHashMap::default(), FxHashSet::default());
        for (number, surface) in meshes.iter().filter_map(Surface::of).enumerate() {
            for (edge, place) in surface.edges().map(|edge| surface.ordered(edge)) {
                let normals = edge.map(|it| surface.normals[it as usize]);
                let (owner, known) = *first_seen.entry(place).or_insert((number, normals));
                creases.extend((owner != number && known != normals).then_some(place));
            }
        }
        Self(creases)
    }
}

impl Mesh {
    /// `None` if it has nothing to round.
    pub(crate) fn tessellated(&self, seams: &Seams) -> Result<Option<Self>> {
        let Some(surface) = Surface::of(self) else { return Ok(None) };
        // At a crease the rounder side decides, as at a cylinder's rim.
        let mut curves = FxHashMap::<[Point; 2], ([u32; 2], f32)>::default();
        for (edge, place) in surface.edges().map(|edge| surface.ordered(edge)) {
            let own = (edge, if seams.0.contains(&place) { 0.0 } else { surface.bulge(edge) });
            curves
                .entry(place)
                .and_modify(|known| *known = if own.1 > known.1 { own } else { *known })
                .or_insert(own);
        }
        let mut bulges = Vec::from_iter(curves.values().map(|it| it.1));
        bulges.sort_unstable_by(f32::total_cmp);
        let Some(&deepest) = bulges.last().filter(|&&it| it > 1e-4 * self.bounds().half_size().length())
        else {
            return Ok(None);
        };

        let mut words = Vec::new();
        for &[a, b, c] in &surface.triangles {
            words.extend([a, b, c]);
            for edge in [[a, b], [b, c], [c, a]] {
                let (ordered, place) = surface.ordered(edge);
                let [first, second] = curves[&place].0;
                words.extend([
                    first
                        | (STRAIGHT * u32::from(seams.0.contains(&place)))
                        | (REVERSED * u32::from(ordered != edge)),
                    second,
                ]);
            }
        }
        let mesh = self.deformable()?.with_wide_indices();
        let (first_word, first_new) =
            (mesh.layout.last_words()[1], self.layout.vertex_count.next_multiple_of(ALIGNMENT));
        let levels = CUTS.map(|cuts| {
            let (records, indices) = subdivide(&surface.triangles, cuts, first_new);
            let level = TessellatedLevel {
                first_record: first_word + words.len() as u32,
                vertex_count: records.len() as u32,
                index_count: indices.len() as u32,
            };
            words.extend(records.into_iter().chain(indices));
            level
        });
        // A few long edges should not decide for the whole mesh.
        let bulge = bulges[bulges.len() * 19 / 20].max(deepest / 4.0);
        Ok(Some(mesh.with_more_motion(&words, 2.0 * deepest, |motion| {
            motion.tessellation = Some(Tessellation { first_word, bulge, levels })
        })))
    }
}

/// A word for each new vertex, with its triangle and then three bits for each of the last two corners' shares, and the indices.
fn subdivide(triangles: &[[u32; 3]], cuts: u32, first_new: u32) -> (Vec<u32>, Vec<u32>) {
    let (mut records, mut indices, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
    for (triangle, corners) in (0_u32..).zip(triangles) {
        let mut vertex = |[across, up]: [u32; 2]| {
            let mut shares =
                [0, 1, 2].map(|corner| ([cuts - across - up, across, up][corner], corners[corner]));
            shares.iter_mut().filter(|it| it.0 == 0).for_each(|it| it.1 = 0);
            shares.sort_unstable();
            if shares[2].0 == cuts {
                return shares[2].1;
            }
            *numbers.entry(shares).or_insert_with(|| {
                records.push(triangle << 6 | across << 3 | up);
                first_new + records.len() as u32 - 1
            })
        };
        for (x, y) in (0..cuts).flat_map(|y| (0..cuts - y).map(move |x| (x, y))) {
            indices.extend([[x, y], [x + 1, y], [x, y + 1]].map(&mut vertex));
            if x + y + 1 < cuts {
                indices.extend([[x + 1, y], [x + 1, y + 1], [x, y + 1]].map(&mut vertex));
            }
        }
    }
    (records, indices)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_triangles_share_the_new_vertices_of_their_edge() {
        let (records, indices) = subdivide(&[[0, 1, 2], [2, 1, 3]], 4, 64);
        // A grid of 5 by 5, less its corners.
        assert_eq!((records.len(), indices.len()), (21, 3 * 32));
    }
}
