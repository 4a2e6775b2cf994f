//! Welded indices, for passes that read only positions. A vertex on a seam or a crease is then shaded once.

use glam::Vec3;

use super::data::Mesh;
use super::layout::MeshLayout;
use super::order::first_at_position;

/// A smooth, closed mesh has half as many vertices as triangles. With more than this, welding is worth its memory.
const LEAST_VERTICES_PER_TRIANGLE: f32 = 0.7;

impl MeshLayout {
    pub fn is_welded(&self) -> bool {
        let triangles = self.lods.iter().map(|lod| lod.index_count as f32 / 3.0).sum::<f32>();
        self.is_rigid() && self.vertex_count as f32 > LEAST_VERTICES_PER_TRIANGLE * triangles
    }
}

impl Mesh {
    /// As long as its own, and in their format. Empty unless it [is welded](MeshLayout::is_welded).
    pub(crate) fn welded_indices(&self, positions: &[Vec3]) -> Vec<u8> {
        if !self.layout.is_welded() {
            return Vec::new();
        }
        let (mut bytes, first) =
            (self.bytes[self.layout.vertex_bytes()..].to_vec(), first_at_position(positions));
        // The last word may be padded.
        let welded = |index: u32| first.get(index as usize).copied().unwrap_or(0);
        if self.layout.wide_indices {
            bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|it| *it = welded(u32::from_le_bytes(*it)).to_le_bytes());
        } else {
            let narrow = |it: [u8; 2]| (welded(u16::from_le_bytes(it).into()) as u16).to_le_bytes();
            bytes.as_chunks_mut().0.iter_mut().for_each(|it| *it = narrow(*it));
        }
        bytes
    }
}
