//! What moves each vertex: its joints and its morph targets, as many of each as it has.
//!
//! The words end a mesh's bytes. First come two offsets for each vertex and one more, which bound its influences and
//! then its shifts, counted from the first word. An influence is one word: a joint in the low half and a weight in the high.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3A};
use half::f16;
use rustc_hash::FxHashMap;

use super::vertex::Vertex;
use crate::asset::bounds::Bounds;
use crate::asset::cloth::Cloth;

/// Joints are numbered in 16 bits, as in glTF, and targets get the same limit.
pub const MAX_TARGETS: usize = 1 << 16;
/// Bounds a mesh's words of motion.
pub const MAX_WORDS: usize = 1 << 28;
/// How far a bend moves a vertex, as a fraction of the mesh's size, when levels of detail are made.
const BEND: f32 = 0.05;

/// What one morph target does to one vertex.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Shift {
    pub target: u32,
    pub position: Vec3,
    pub normal_and_tangent: [f16; 6],
}

impl Shift {
    pub const WORDS: usize = size_of::<Self>() / 4;
}

/// The motion of a mesh that is being built. Vertices that move alike share a record, so that they can be welded.
#[derive(Clone, Default)]
pub struct Records {
    /// For each vertex that the builder was given.
    pub(super) of_vertex: Vec<u32>,
    /// The number of influences, and the words.
    records: Vec<(u32, Vec<u32>)>,
    numbers: FxHashMap<(u32, Vec<u32>), u32>,
}

impl Records {
    /// Adds the next vertex. Weights are above 0, and need not sum to 1.
    pub fn push(&mut self, influences: &[(u16, f32)], shifts: &[Shift]) {
        let sum: f32 = influences.iter().map(|influence| influence.1).sum();
        let word = |&(joint, weight): &(u16, f32)| {
            u32::from(joint) | ((weight / sum * 65535.0).round().max(1.0) as u32) << 16
        };
        let words = influences.iter().map(word).chain(bytemuck::cast_slice(shifts).iter().copied());
        let number =
            *self.numbers.entry((influences.len() as u32, words.collect())).or_insert_with_key(|record| {
                self.records.push(record.clone());
                self.records.len() as u32 - 1
            });
        self.of_vertex.push(number);
    }

    /// Where each record's vertex goes in a made-up pose that uses every joint and target, as a fraction of the mesh's `size`.
    /// A level of detail that keeps this right keeps the detail that only motion shows.
    pub(super) fn probes(&self, size: f32) -> Vec<Vec3> {
        // The fractions of these multiples are spread evenly.
        let way = |number: u32| {
            (Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * (number + 1) as f32).fract() * 2.0 - 1.0
        };
        let probe = |(count, words): &(u32, Vec<u32>)| {
            let (influences, shifts) = words.split_at(*count as usize);
            let bent: Vec3 =
                influences.iter().map(|word| way(word & 0xFFFF) * (word >> 16) as f32 / 65535.0).sum();
            let shifts = bytemuck::cast_slice::<_, Shift>(shifts).iter();
            let sum = bent * BEND
                + shifts.map(|shift| shift.position * way(shift.target).signum() / size).sum::<Vec3>();
            if sum.is_finite() { sum.clamp_length_max(1.0) } else { Vec3::ZERO }
        };
        self.records.iter().map(probe).collect()
    }

    /// `None` if they would be too many.
    pub(super) fn words(&self, vertices: &[Vertex]) -> Option<Vec<u32>> {
        let mut words = vec![0; 2 * vertices.len() + 1];
        for (index, vertex) in vertices.iter().enumerate() {
            let ((count, own), start) = (&self.records[vertex.records[0] as usize], words.len() as u32);
            words.extend(own);
            (words[2 * index], words[2 * index + 1]) = (start, start + count);
            (words.len() <= MAX_WORDS).then_some(())?;
        }
        words[2 * vertices.len()] = words.len() as u32;
        Some(words)
    }
}

/// What the CPU needs to know of a mesh's motion.
#[derive(Clone)]
pub struct Motion {
    pub words: u32,
    /// The vertices of each level of detail.
    pub levels: Vec<Range<u32>>,
    /// Each joint that has a say, with the centre and the half size of the box around its vertices.
    pub joints: Vec<(u32, [Vec3A; 2])>,
    /// The box around each target's shifts, and the origin.
    pub targets: Vec<Bounds>,
    /// The mesh came without normals, so its triangles must stay flat however they move.
    pub is_faceted: bool,
    /// What follows skinning, if either does, and how far that may take a vertex.
    pub cloth: Option<Arc<ClothLayout>>,
    pub tessellation: Option<Tessellation>,
    pub reach: f32,
}

/// Where a cloth's parts are among the words.
pub struct ClothLayout {
    pub desc: Cloth,
    pub first_word: u32,
    pub particle_count: u32,
    pub first_color: u32,
    pub color_count: u32,
    pub first_carrier: u32,
}

#[derive(Clone, Copy)]
pub struct Tessellation {
    pub first_word: u32,
    /// About how far the curved surface is from the triangles, in the mesh's units.
    pub bulge: f32,
    pub levels: [TessellatedLevel; 2],
}

/// Its indices follow its records.
#[derive(Clone, Copy)]
pub struct TessellatedLevel {
    pub first_record: u32,
    pub vertex_count: u32,
    pub index_count: u32,
}

impl Motion {
    /// `None` unless the words are sound, which the GPU relies on.
    pub(super) fn measure(
        words: &[u32],
        positions: &[Vec3],
        levels: Vec<Range<u32>>,
        is_faceted: bool,
    ) -> Option<Self> {
        fn grow(boxes: &mut Vec<Bounds>, index: usize, point: Vec3, start: Bounds) {
            boxes.resize(boxes.len().max(index + 1), start);
            boxes[index] = boxes[index].union(Bounds { min: point, max: point });
        }
        let (mut joints, mut targets) = (Vec::new(), Vec::new());
        for (vertex, &position) in positions.iter().enumerate() {
            let [first, center, end] = words.get(2 * vertex..)?.first_chunk()?.map(|word| word as usize);
            for word in words.get(first..center)? {
                (word >> 16 != 0)
                    .then(|| grow(&mut joints, *word as usize & 0xFFFF, position, Bounds::EMPTY))?;
            }
            for shift in bytemuck::try_cast_slice::<_, Shift>(words.get(center..end)?).ok()? {
                ((shift.target as usize) < MAX_TARGETS && shift.position.is_finite()).then_some(())?;
                grow(
                    &mut targets,
                    shift.target as usize,
                    shift.position,
                    Bounds { min: Vec3::ZERO, max: Vec3::ZERO },
                );
            }
        }
        let used = (0..).zip(joints).filter(|(_, bounds)| !bounds.is_empty());
        let joints = used
            .map(|(joint, bounds)| (joint, [bounds.center().into(), bounds.half_size().into()]))
            .collect();
        Some(Self {
            words: words.len() as u32,
            levels,
            joints,
            targets,
            is_faceted,
            cloth: None,
            tessellation: None,
            reach: 0.0,
        })
    }

    /// About how many times larger morphing may make a mesh of this box, and with it the errors of its levels.
    pub fn growth(&self, weights: &[f32], bounds: Bounds) -> f32 {
        let shifts =
            self.targets.iter().zip(weights).map(|(reach, weight)| reach.half_size().length() * weight.abs());
        1.0 + shifts.sum::<f32>() / bounds.half_size().length().max(f32::MIN_POSITIVE)
    }

    /// How many joints a skin must have.
    pub fn joint_count(&self) -> usize {
        self.joints.last().map_or(0, |last| last.0 as usize + 1)
    }
}
