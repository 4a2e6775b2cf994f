//! Which cloth a frame simulates, and by how many steps.
//!
//! Particles lie in the world's axes, relative to their instance's origin, so they are as precise far from the world's.

use glam::{Affine3A, Mat3, Vec2, Vec3, Vec3Swizzles, Vec4};
use rustc_hash::FxHashMap;

use super::rows::DeformRow;
use crate::asset::ClothLayout;
use crate::gpu_scene::instance_rows::scale_of;
use crate::shader::gpu_struct;
use crate::world::InstanceHandle;
use crate::world::terrain::Terrain;

gpu_struct! {
    /// One mesh of one instance.
    pub plain struct ClothRow {
        /// As in its [`DeformRow`].
        positions: u64,
        motion: u64,
        first_joint: u32,
        unscale: f32,
        first_vertex: u32,
        vertex_count: u32,
        first_slot: u32,
        /// Words of its motion.
        first_point: u32,
        first_color: u32,
        color_count: u32,
        first_carrier: u32,
        particle_count: u32,
        first_particle: u32,
        /// Where they were in the last frame, or `AFRESH`.
        earlier_particle: u32,
        first_capsule: u32,
        capsule_count: u32,
        /// The columns of its transform, and of the inverse.
        axes: [Vec3; 3],
        inverse_axes: [Vec3; 3],
        scale: f32,
        origin: Vec3,
        /// How far that has moved since the last frame.
        shift: Vec3,
        /// A plane, with a normal of unit length.
        ground: [f32; 4],
        steps: u32,
        /// How much of the way from the last step's pose to this frame's each step goes.
        step_fraction: f32,
        stiffness: f32,
        drag: f32,
        /// At 0 it shows plain skinning.
        weight: f32,
    }
    const AFRESH: u32 = u32::MAX;
    const STEP_S: f32 = 1.0 / STEPS_PER_S as f32;
}

gpu_struct! {
    /// At the last step, and in this frame.
    pub plain struct CapsuleRow { before: [Vec3; 2], now: [Vec3; 2], radius_m: f32 }
}

const STEPS_PER_S: f64 = 120.0;
/// A frame that comes later than this takes no more steps, and a still starts afresh.
const LONGEST_FRAME_S: f64 = 0.25;
/// New cloth falls for so many steps before it shows: in a game's frame, and in a still.
const FIRST_STEPS: [u32; 2] = [24, 240];
/// An instance that moves farther than the first, and faster than the second, has been teleported.
const TELEPORT_M: f32 = 2.0;
const TELEPORT_M_PER_S: f32 = 60.0;
/// A dispatch has a row of workgroups for each.
const MAX_CLOTHS: usize = 65_535;

/// One cloth, as a frame has left it.
struct Past {
    first_particle: u32,
    particle_count: u32,
    step: f64,
    time_s: f64,
    transform: Affine3A,
    /// At that step.
    capsules: Vec<[Vec3; 2]>,
}

/// One that a frame is to simulate.
pub(super) struct PosedCloth<'a> {
    pub owner: InstanceHandle,
    pub layout: &'a ClothLayout,
    pub row: DeformRow,
    pub transform: Affine3A,
    /// In the world, each with its radius.
    pub capsules: Vec<([Vec3; 2], f32)>,
    /// Its instance's origin, and the middle of its own box.
    pub feet: Vec3,
    pub center: Vec3,
    pub weight: f32,
}

/// A plan counts only once its frame has been sent.
#[derive(Default)]
pub struct ClothPlan {
    pub rows: Vec<ClothRow>,
    pub capsules: Vec<CapsuleRow>,
    pub particle_count: u32,
    /// The size of each of the two buffers that take turns, and which of them the last frame wrote.
    pub capacities: [usize; 2],
    pub sent_buffer: usize,
    /// Whether that frame was a picture.
    pub was_shown: bool,
    /// Whether the next frame's particles are copied for the CPU.
    pub is_read: bool,
    next: FxHashMap<InstanceHandle, Past>,
    sent: FxHashMap<InstanceHandle, Past>,
}

impl ClothPlan {
    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.capsules.clear();
        self.next.clear();
        self.particle_count = 0;
    }

    /// All cloth starts afresh.
    pub fn forget(&mut self) {
        self.sent.clear();
    }

    pub fn mark_sent(&mut self) {
        (self.sent, self.sent_buffer, self.was_shown) =
            (std::mem::take(&mut self.next), 1 - self.sent_buffer, false);
    }

    pub(super) fn add(&mut self, it: PosedCloth, (time_s, is_still): (f64, bool), terrain: Option<&Terrain>) {
        let (origin, axes) = (Vec3::from(it.transform.translation), Mat3::from(it.transform.matrix3));
        if self.rows.len() == MAX_CLOTHS || !axes.inverse().is_finite() {
            return;
        }
        let past = self.sent.get(&it.owner).filter(|past| {
            past.particle_count == it.layout.particle_count && past.leads_to(&it.transform, time_s, is_still)
        });
        let step = (time_s * STEPS_PER_S + 1e-6).floor();
        let most_steps = LONGEST_FRAME_S * STEPS_PER_S + 1.0;
        let (steps, step_fraction, shift) = match past {
            None => (FIRST_STEPS[usize::from(is_still)], 0.0, Vec3::ZERO),
            // What it cannot keep up with carries it along.
            Some(past) if step - past.step > most_steps => {
                (most_steps as u32, most_steps.recip(), Vec3::ZERO)
            }
            Some(past) => (
                (step - past.step) as u32,
                (time_s * STEPS_PER_S - past.step).max(1.0).recip(),
                origin - Vec3::from(past.transform.translation),
            ),
        };
        let (first_capsule, first_particle, reached) =
            (self.capsules.len(), self.particle_count, steps as f32 * step_fraction as f32);
        self.capsules.extend(it.capsules.iter().enumerate().map(|(index, &(ends, radius_m))| {
            let (now, before) =
                (ends.map(|end| end - origin), past.and_then(|past| past.capsules.get(index)));
            CapsuleRow { before: before.map_or(now, |ends| ends.map(|end| end - shift)), now, radius_m }
        }));
        self.rows.push(ClothRow {
            positions: it.row.positions,
            motion: it.row.motion,
            first_joint: it.row.first_joint,
            unscale: it.row.unscale,
            first_vertex: it.row.first_vertex,
            vertex_count: it.row.vertex_count,
            first_slot: it.row.first_group * DeformRow::GROUP_VERTICES,
            first_point: it.layout.first_word,
            first_color: it.layout.first_color,
            color_count: it.layout.color_count,
            first_carrier: it.layout.first_carrier,
            particle_count: it.layout.particle_count,
            first_particle,
            earlier_particle: past.map_or(ClothRow::AFRESH, |past| past.first_particle),
            first_capsule: first_capsule as u32,
            capsule_count: it.capsules.len() as u32,
            axes: bytemuck::cast(axes),
            inverse_axes: bytemuck::cast(axes.inverse()),
            scale: scale_of(&it.transform),
            origin,
            shift,
            ground: ground(&it, origin, terrain).into(),
            steps,
            step_fraction: step_fraction as f32,
            stiffness: it.layout.desc.stiffness,
            drag: it.layout.desc.drag,
            weight: it.weight,
        });
        let capsules = self.capsules[first_capsule..]
            .iter()
            .map(|it| [0, 1].map(|end| it.before[end].lerp(it.now[end], reached)))
            .collect();
        self.next.insert(
            it.owner,
            Past {
                first_particle,
                particle_count: it.layout.particle_count,
                step,
                time_s,
                transform: it.transform,
                capsules,
            },
        );
        self.particle_count += it.layout.particle_count;
        let capacity = &mut self.capacities[1 - self.sent_buffer];
        *capacity = (*capacity).max((self.particle_count as usize).next_power_of_two());
    }
}

impl Past {
    fn leads_to(&self, transform: &Affine3A, time_s: f64, is_still: bool) -> bool {
        let (elapsed_s, moved_m) =
            (time_s - self.time_s, transform.translation.distance(self.transform.translation));
        let has_spun =
            (0..3).any(|axis| transform.matrix3.col(axis).dot(self.transform.matrix3.col(axis)) < -1e-3);
        elapsed_s >= 0.0
            && !(is_still && elapsed_s > LONGEST_FRAME_S)
            && !has_spun
            && moved_m <= TELEPORT_M.max(TELEPORT_M_PER_S * elapsed_s as f32)
    }
}

/// A cloth is small enough for the terrain under it to count as a plane.
fn ground(it: &PosedCloth, origin: Vec3, terrain: Option<&Terrain>) -> Vec4 {
    const SPAN_M: f32 = 0.5;
    let (point, normal) = match terrain {
        _ if it.layout.desc.has_floor => (it.feet, Vec3::Y),
        Some(terrain) => {
            let at = it.center.xz();
            let [x, z] = [Vec2::X, Vec2::Y]
                .map(|way| terrain.height_at(at - way * SPAN_M) - terrain.height_at(at + way * SPAN_M));
            (it.center.with_y(terrain.height_at(at)), Vec3::new(x, 2.0 * SPAN_M, z).normalize())
        }
        None => return Vec4::W,
    };
    // One that is held under the terrain is in a cave.
    if normal.dot(it.center - point) < 0.0 && !it.layout.desc.has_floor {
        Vec4::W
    } else {
        normal.extend(-normal.dot(point - origin))
    }
}
