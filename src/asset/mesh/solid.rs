//! Whether a mesh is a solid, whose back faces nothing outside it can see. A sun's shadow map can then leave those out.

use disjoint::DisjointSet;
use glam::Vec3;

use super::order::first_at_position;

/// Whether every piece of some triangles is closed and faces outward.
pub fn is_solid(positions: &[Vec3], indices: &[u32]) -> bool {
    is_closed(positions, indices) && faces_outward(positions, indices)
}

/// In a closed surface each edge is walked as often one way as the other, so a sum that changes sign with the way comes to 0.
fn is_closed(positions: &[Vec3], indices: &[u32]) -> bool {
    let hashes = |index: u32| {
        // Adding zero turns -0 into 0.
        let bits = (positions[index as usize] + 0.0).to_array().map(|it| u64::from(it.to_bits()));
        [1, 2].map(|seed| bits.into_iter().fold(seed, |hash, it| mix(hash ^ it << 8)))
    };
    let edge =
        |from: [u64; 2], to: [u64; 2]| from[0].wrapping_mul(to[1]).wrapping_sub(to[0].wrapping_mul(from[1]));
    let triangles = indices.as_chunks().0.iter().map(|it| it.map(hashes));
    triangles.flat_map(|[a, b, c]| [edge(a, b), edge(b, c), edge(c, a)]).fold(0, u64::wrapping_add) == 0
}

/// SplitMix64's.
fn mix(bits: u64) -> u64 {
    let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// A room that is modelled from within is closed too, but its volume is negative.
fn faces_outward(positions: &[Vec3], indices: &[u32]) -> bool {
    let (first, mut pieces) = (first_at_position(positions), DisjointSet::with_len(positions.len()));
    let triangles =
        || indices.as_chunks::<3>().0.iter().map(|it| it.map(|index| first[index as usize] as usize));
    triangles().for_each(|[a, b, c]| _ = (pieces.join(a, b), pieces.join(a, c)));
    let mut volumes = vec![0.0; positions.len()];
    for corners in triangles() {
        let piece = pieces.root_of(corners[0]);
        let [a, b, c] = corners.map(|it| (positions[it] - positions[piece]).as_dvec3());
        volumes[piece] += a.dot(b.cross(c));
    }
    volumes.into_iter().all(|it| it >= 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Mesh;

    #[test]
    fn only_what_is_closed_and_faces_outward_all_over_is_solid() {
        let outward =
            [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3].map(|it| [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z][it]);
        let small_room = Vec::from_iter(outward.iter().rev().map(|it| it * 0.5 + 5.0));
        let is_solid = |corners: &[Vec3]| Mesh::builder(corners.into()).build().unwrap().layout.is_solid;
        let cases = [&outward[..], &outward[..9], &small_room, &[&outward[..], &small_room].concat()];
        assert_eq!(cases.map(is_solid), [true, false, false, false]);
    }
}
