//! What a [`Sway`](crate::Sway) knows of each vertex. These records follow a mesh's indices.

use glam::{UVec2, Vec3};
use half::f16;

use super::vertex::octahedral;
use crate::shader::gpu_struct;

gpu_struct! {
    /// The seed comes from the pivot at rest, and has 16 bits. With 0, the vertex has no such pivot.
    pub plain struct PivotPoint { pivot: Vec3, seed: u32 }
}
gpu_struct! {
    pub plain struct Pivots {
        /// Of its branch and of its leaf.
        pivot_points: [PivotPoint; 2],
        /// Three half floats, and its column of keyframes.
        morph_and_column: UVec2,
        /// Octahedral, or 0 without a morph.
        morphed_normal: u32,
    }
    const PIVOTS_BYTES: u32 = size_of::<Pivots>() as u32;
}

/// The longest way from a vertex to its pivots, and in its morph.
#[derive(Clone, Copy, Default)]
pub struct Reaches {
    pub arms: [f32; 2],
    pub morph: f32,
}

/// What a mesh is given, with a value for each vertex.
#[derive(Clone, Default)]
pub struct Authored {
    pub pivots: [Option<Vec<Option<Vec3>>>; 2],
    pub morph: Option<Vec<Vec3>>,
    pub columns: Option<Vec<u16>>,
}

impl Authored {
    pub(super) fn lengths(&self) -> [(&'static str, Option<usize>); 4] {
        [
            ("branch pivots", self.pivots[0].as_ref().map(Vec::len)),
            ("leaf pivots", self.pivots[1].as_ref().map(Vec::len)),
            ("offsets of its morph", self.morph.as_ref().map(Vec::len)),
            ("columns of keyframes", self.columns.as_ref().map(Vec::len)),
        ]
    }

    /// A record for each vertex, or `None` if nothing is given.
    pub(super) fn records(
        &self,
        positions: &[Vec3],
        normals: Option<&[Vec3]>,
        triangles: &[u32],
    ) -> Option<Vec<Pivots>> {
        self.lengths().iter().find_map(|it| it.1)?;
        let mut records = vec![Pivots::default(); positions.len()];
        for (level, pivots) in self.pivots.iter().enumerate() {
            let pivot_points = pivots
                .iter()
                .flatten()
                .map(|pivot| pivot.filter(|it| it.length() < 1e15).map(PivotPoint::at).unwrap_or_default());
            records
                .iter_mut()
                .zip(pivot_points)
                .for_each(|(record, pivot_point)| record.pivot_points[level] = pivot_point);
        }
        let usable = |&shift: &Vec3| if shift.length() < 6e4 { shift } else { Vec3::ZERO };
        let shifts = self
            .morph
            .as_ref()
            .map_or_else(|| vec![Vec3::ZERO; positions.len()], |all| all.iter().map(usable).collect());
        let morphed = Vec::from_iter(positions.iter().zip(&shifts).map(|(position, shift)| position + shift));
        let faces = self.morph.as_ref().map(|_| [positions, &morphed].map(|it| face_normals(it, triangles)));
        for (vertex, record) in records.iter_mut().enumerate() {
            let ([x, y, z], column) =
                (shifts[vertex].to_array().map(|it| f16::from_f32(it).to_bits()), self.columns.as_ref());
            record.morph_and_column = bytemuck::cast([x, y, z, column.map_or(0, |all| all[vertex])]);
            if let Some([before, after]) = &faces {
                // A given normal turns as its faces do, which keeps what the artist meant by it.
                let given = normals.and_then(|all| all[vertex].try_normalize()).unwrap_or(before[vertex]);
                let normal = glam::Quat::from_rotation_arc(before[vertex], after[vertex]) * given;
                let snorms = octahedral(normal).to_array().map(|it| (it * 32767.0).round() as i16);
                record.morphed_normal = bytemuck::cast::<_, u32>(snorms).max(1);
            }
        }
        Some(records)
    }
}

fn face_normals(positions: &[Vec3], triangles: &[u32]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for triangle in triangles.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|index| positions[index as usize]);
        triangle.iter().for_each(|&index| sums[index as usize] += (b - a).cross(c - a));
    }
    sums.into_iter().map(|sum| sum.normalize_or(Vec3::Y)).collect()
}

impl PivotPoint {
    /// Rounding keeps the seed the same for a part that lies in two meshes.
    fn at(pivot: Vec3) -> Self {
        let cell = (pivot * 1024.0).round().as_ivec3().as_uvec3().to_array();
        let seed =
            cell.iter().fold(1u32, |seed, bits| (seed ^ bits).wrapping_mul(0x9E37_79B1).rotate_left(13));
        Self { pivot, seed: (seed.wrapping_mul(0x85EB_CA77) >> 16).max(1) }
    }
}

impl Reaches {
    /// `None` unless all is finite.
    pub(super) fn measure(records: &[Pivots], positions: &[Vec3]) -> Option<Self> {
        let mut reaches = Self::default();
        let grow = |maximum: &mut f32, way: Vec3| {
            way.length().is_finite().then(|| *maximum = maximum.max(way.length()))
        };
        for (record, position) in records.iter().zip(positions) {
            for (arm, pivot_point) in
                reaches.arms.iter_mut().zip(record.pivot_points).filter(|it| it.1.seed != 0)
            {
                grow(arm, position - pivot_point.pivot)?;
            }
            let [x, y, z, _] = bytemuck::cast::<_, [f16; 4]>(record.morph_and_column).map(f32::from);
            grow(&mut reaches.morph, Vec3::new(x, y, z))?;
        }
        Some(reaches)
    }
}
