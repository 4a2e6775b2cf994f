//! The figures' clips, as a pack without a mesh. Legs are worked out from where the feet are, so no foot slides.

use std::f32::consts::{PI, TAU};

use emberline::glam::{EulerRot, Quat, Vec2, Vec3, Vec4, vec3, vec4};
use serde_json::{Value, json};

use super::skeleton::{self, ARMS, CHEST, HEAD, HIPS, JOINTS, LEGS, ROOT, SPINE, offset, place};
use crate::demo::glb::Glb;
use crate::demo::noise::smoothstep;
use crate::demo::shape::spline;

const KEYS: usize = 33;
const BONE_M: f32 = 0.42;

pub struct Gait {
    pub seconds: f32,
    pub m_per_s: f32,
    /// The fraction of a round that a foot is down.
    stance: f32,
    lift_m: f32,
    crouch_m: f32,
    /// Negative if the hips are lowest over the standing foot, as in a run.
    bob_m: f32,
    lean: f32,
    arm_swing: f32,
    elbow: f32,
}

pub const WALK: Gait = Gait {
    seconds: 1.05,
    m_per_s: 1.25,
    stance: 0.58,
    lift_m: 0.1,
    crouch_m: 0.05,
    bob_m: 0.028,
    lean: 0.05,
    arm_swing: 0.35,
    elbow: 0.35,
};
pub const RUN: Gait = Gait {
    seconds: 0.68,
    m_per_s: 3.8,
    stance: 0.32,
    lift_m: 0.36,
    crouch_m: 0.085,
    bob_m: -0.035,
    lean: 0.24,
    arm_swing: 0.7,
    elbow: 1.35,
};

struct Key {
    travel_m: f32,
    hips: Vec3,
    turns: [Quat; JOINTS.len()],
}

/// A pitch to the front, a turn to the left and a roll.
fn turn(angles: Vec3) -> Quat {
    Quat::from_euler(EulerRot::YXZ, angles.y, angles.x, angles.z)
}

impl Key {
    fn new(hips: Vec3) -> Self {
        Self { travel_m: 0.0, hips, turns: [Quat::IDENTITY; JOINTS.len()] }
    }

    /// `ankle` is ahead of the root and above the ground. The hips must have their turn already.
    fn stand(&mut self, side: usize, ankle: Vec2, toe_down: f32) {
        let (leg, hips) = (LEGS[side], self.turns[HIPS]);
        let hip = place(HIPS) + self.hips + hips * offset(leg);
        let way = ankle - Vec2::new(hip.z, hip.y);
        let (forward, bend) = (way.x.atan2(-way.y), (way.length() / (2.0 * BONE_M)).min(0.999).acos());
        self.turns[leg] = hips.inverse() * Quat::from_rotation_x(-forward - bend);
        self.turns[leg + 1] = Quat::from_rotation_x(2.0 * bend);
        self.turns[leg + 2] = Quat::from_rotation_x(forward - bend + toe_down);
    }

    fn arm(&mut self, side: usize, shoulder: Vec3, elbow: f32) {
        (self.turns[ARMS[side]], self.turns[ARMS[side] + 1]) =
            (turn(shoulder), Quat::from_rotation_x(-elbow));
    }
}

fn idle(phase: f32) -> Key {
    let breath = (phase * TAU).sin();
    let mut key = Key::new(vec3(0.0, -0.018 + 0.004 * breath, 0.0));
    key.turns[CHEST] = turn(vec3(-0.025 * breath, 0.0, 0.0));
    for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
        key.stand(side, Vec2::new(0.07 * sign, place(LEGS[0] + 2).y), 0.0);
        key.arm(side, vec3(0.04, 0.0, 0.015 * sign * breath), 0.25);
    }
    key
}

/// The left foot lands at the start.
fn stride(gait: &Gait, phase: f32) -> Key {
    let (round_m, swing) = (gait.m_per_s * gait.seconds, (phase * TAU).cos());
    let bob = gait.bob_m * (2.0 * TAU * (phase - gait.stance / 2.0)).cos();
    let mut key = Key { travel_m: round_m * phase, ..Key::new(vec3(0.0, bob - gait.crouch_m, 0.0)) };
    key.turns[HIPS] = turn(vec3(0.4 * gait.lean, -0.12 * swing, 0.0));
    key.turns[SPINE] = turn(vec3(0.6 * gait.lean, 0.1 * swing, 0.0));
    key.turns[CHEST] = turn(vec3(0.0, 0.3 * gait.arm_swing * swing, 0.0));
    key.turns[HEAD] = turn(vec3(-0.7 * gait.lean, -0.25 * gait.arm_swing * swing, 0.0));
    for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
        let own = (phase + 0.5 * side as f32).fract();
        let (down, up) = ((own / gait.stance).min(1.0), ((own - gait.stance) / (1.0 - gait.stance)).max(0.0));
        let ahead_m = round_m * gait.stance * (0.42 - down + smoothstep(0.0, 1.0, up));
        // The heel rises before the toe leaves the ground.
        let heel = smoothstep(0.6, 1.0, down) * smoothstep(0.7, 0.1, up);
        let height_m = place(LEGS[0] + 2).y
            + 0.1 * heel
            + gait.lift_m * (up.powf(0.7) * PI).sin().max(0.0) * (1.0 - 0.5 * up);
        key.stand(
            side,
            Vec2::new(ahead_m, height_m),
            0.75 * heel - 0.3 * (smoothstep(0.6, 1.0, up) + smoothstep(0.2, 0.0, down)),
        );
        key.arm(
            side,
            vec3(gait.arm_swing * swing * sign, 0.0, 0.06 * sign),
            gait.elbow - 0.25 * swing * sign * gait.arm_swing,
        );
    }
    key
}

/// A cut from over the right shoulder.
fn strike(phase: f32) -> Key {
    let at = |knots: [Vec4; 7]| spline(&knots, phase);
    let rest = vec4(0.04, 0.0, 0.0, 0.25);
    let arm = at([
        rest,
        vec4(-1.6, -0.4, -0.5, 1.5),
        vec4(-2.6, -0.3, -0.4, 1.4),
        vec4(-1.7, 0.3, -0.1, 0.2),
        vec4(-0.7, 0.7, 0.2, 0.1),
        vec4(-0.3, 0.3, 0.0, 0.3),
        rest,
    ]);
    let body = at([
        Vec4::ZERO,
        vec4(-0.05, -0.25, 0.0, 0.0),
        vec4(-0.12, -0.35, 0.0, -0.2),
        vec4(0.12, 0.15, 0.0, 0.7),
        vec4(0.2, 0.35, 0.0, 0.9),
        vec4(0.1, 0.15, 0.0, 0.4),
        Vec4::ZERO,
    ]);
    let mut key = idle(0.0);
    (key.turns[SPINE], key.turns[CHEST], key.turns[HEAD]) =
        (turn(body.truncate()), turn(body.truncate()), turn(body.truncate() * -1.2));
    key.arm(1, arm.truncate(), arm.w);
    key.turns[ARMS[1] + 2] = Quat::from_rotation_x(body.w);
    key.arm(0, vec3(2.0 * body.y, 0.0, 0.4 * (phase * PI).sin()), 0.25 + (phase * PI).sin());
    key
}

/// For an additive layer: into a turn to the left.
fn bank(_: f32) -> Key {
    let mut key = Key::new(Vec3::ZERO);
    (key.turns[SPINE], key.turns[HEAD]) = (turn(vec3(0.0, 0.0, -0.16)), turn(vec3(0.0, 0.25, 0.1)));
    key
}

fn clip(glb: &mut Glb, name: &str, seconds: f32, key: impl Fn(f32) -> Key) -> Value {
    let phases = (0..KEYS).map(|step| step as f32 / (KEYS - 1) as f32);
    let (input, keys) =
        (glb.vectors(phases.clone().map(|phase| [phase * seconds])), Vec::from_iter(phases.map(key)));
    let mut tracks = vec![
        (ROOT, "translation", glb.vectors(keys.iter().map(|key| [0.0, 0.0, key.travel_m]))),
        (HIPS, "translation", glb.vectors(keys.iter().map(|key| (offset(HIPS) + key.hips).to_array()))),
    ];
    tracks.extend(
        (HIPS..JOINTS.len()).map(|joint| {
            (joint, "rotation", glb.vectors(keys.iter().map(|key| key.turns[joint].to_array())))
        }),
    );
    Glb::animation(name, input, &tracks)
}

pub fn pack() -> Vec<u8> {
    let mut glb = Glb::default();
    let clips = [
        clip(&mut glb, "idle", 2.4, idle),
        clip(&mut glb, "walk", WALK.seconds, |phase| stride(&WALK, phase)),
        clip(&mut glb, "run", RUN.seconds, |phase| stride(&RUN, phase)),
        clip(&mut glb, "strike", 1.1, strike),
        clip(&mut glb, "bank", 1.0, bank),
    ];
    glb.finish_with(json!({ "nodes": skeleton::nodes(), "meshes": [], "animations": clips }))
}
