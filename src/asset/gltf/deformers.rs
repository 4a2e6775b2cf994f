//! A primitive's joints, weights and morph targets.

use glam::{Mat3A, Vec3};
use gltf_json::mesh::{Primitive, Semantic};
use half::f16;

use super::accessor::attribute;
use super::draco::Reader;
use super::shared::Outcome;
use crate::asset::mesh::motion::{MAX_TARGETS, MAX_WORDS, Records, Shift};

/// Each is read, even if it is zero and takes no room in the file.
const MAX_SHIFTS: usize = 1 << 28;

/// Their accessors.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Deformers {
    /// Each set of four joints, with its weights.
    influences: Vec<[usize; 2]>,
    /// Of the skin.
    joint_count: usize,
    /// The positions, normals and tangents of each.
    targets: Vec<[Option<usize>; 3]>,
}

impl Deformers {
    /// Without a skin, `joint_count` is 0.
    pub fn of(primitive: &Primitive, joint_count: usize) -> Self {
        let set = |set| {
            Some([
                attribute(primitive, Semantic::Joints(set))?,
                attribute(primitive, Semantic::Weights(set))?,
            ])
        };
        let influences = Vec::from_iter((0..).take_while(|_| joint_count > 0).map_while(set));
        let targets = primitive
            .targets
            .iter()
            .flatten()
            .map(|it| [it.positions, it.normals, it.tangents].map(|it| it.map(|it| it.value())));
        Self {
            joint_count: if influences.is_empty() { 0 } else { joint_count },
            influences,
            targets: targets.collect(),
        }
    }

    pub fn is_skinned(&self) -> bool {
        self.joint_count > 0
    }

    /// `None` if nothing moves. `turn` takes shifts into the space of the mesh. There may also be a warning.
    pub fn read(
        &self,
        reader: &Reader,
        count: usize,
        turn: Mat3A,
    ) -> Outcome<(Option<Records>, Option<&'static str>)> {
        let shifts = self.shifts(reader, count, turn)?;
        if !self.is_skinned() && shifts.is_empty() {
            return Ok((None, None));
        }
        let sets = self.influences.iter().map(|&[joints, weights]| {
            Ok([read::<4, [f32; 4]>(reader, joints, count)?, read(reader, weights, count)?])
        });
        let sets: Vec<_> = sets.collect::<Outcome<_>>()?;
        let (mut records, mut warning, mut rest) = (Records::default(), None, shifts.iter().peekable());
        let (mut influences, mut own) = (Vec::new(), Vec::new());
        for vertex in 0..count {
            influences.clear();
            for (joint, weight) in
                sets.iter().flat_map(|[joints, weights]| joints[vertex].into_iter().zip(weights[vertex]))
            {
                match weight > 0.0 && weight < 1e30 {
                    true if (joint as usize) < self.joint_count => influences.push((joint as u16, weight)),
                    true => warning = Some("a vertex names a joint that its skin lacks, and does without it"),
                    false => {}
                }
            }
            if self.is_skinned() && influences.is_empty() {
                influences.push((0, 1.0));
                warning = warning.or(Some("a vertex has no weights, and follows the first joint"));
            }
            own.clear();
            own.extend(
                std::iter::from_fn(|| rest.next_if(|shift| shift.0 as usize == vertex)).map(|shift| shift.1),
            );
            records.push(&influences, &own);
        }
        Ok((Some(records), warning))
    }

    /// Those that are not zero, in the order of their vertices.
    fn shifts(&self, reader: &Reader, count: usize, turn: Mat3A) -> Outcome<Vec<(u32, Shift)>> {
        if self.targets.len() > MAX_TARGETS || self.targets.len() * count > MAX_SHIFTS {
            return Err(format!(
                "it has more than {MAX_TARGETS} morph targets, or {MAX_SHIFTS} vertices in them all"
            ));
        }
        let mut shifts = Vec::new();
        for (target, accessors) in (0..).zip(&self.targets) {
            let mut deltas = [const { Vec::new() }; 3];
            for (deltas, accessor) in deltas.iter_mut().zip(accessors) {
                *deltas = accessor
                    .map(|accessor| read::<3, Vec3>(reader, accessor, count))
                    .transpose()?
                    .unwrap_or_default();
            }
            for vertex in 0..count {
                let delta = |all: &Vec<Vec3>| {
                    all.get(vertex).map(|&it| turn * it).filter(|it| it.is_finite()).unwrap_or_default()
                };
                let [position, normal, tangent] = deltas.each_ref().map(delta);
                if [position, normal, tangent] != [Vec3::ZERO; 3] {
                    let both = bytemuck::cast::<_, [f32; 6]>([normal, tangent]);
                    let normal_and_tangent = both.map(|value| f16::from_f32(value.clamp(-1e3, 1e3)));
                    shifts.push((vertex as u32, Shift { target, position, normal_and_tangent }));
                }
            }
            if shifts.len() * Shift::WORDS > MAX_WORDS {
                return Err("it has more than 1 GiB of morph targets".into());
            }
        }
        shifts.sort_by_key(|shift| shift.0);
        Ok(shifts)
    }
}

fn read<const N: usize, T: From<[f32; N]>>(
    reader: &Reader,
    accessor: usize,
    count: usize,
) -> Outcome<Vec<T>> {
    let values = reader.floats(accessor)?;
    match values.len() {
        found if found == count => Ok(values),
        found => Err(format!("it has {count} positions, but accessor {accessor} has {found} elements")),
    }
}
