//! A skinned octopus of 26,000 triangles and 60 joints, with a morph target and two clips.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Affine3A, Mat4, Quat, Vec2, Vec3, Vec3Swizzles};
use serde_json::{Value, json};

use crate::demo::glb::{Glb, UNSIGNED_SHORT};
use crate::demo::noise::{smoothstep, solid};
use crate::demo::shape::{Shape, around};

const ARMS: usize = 8;
const ARM_JOINTS: usize = 7;
const BODY_JOINTS: usize = 4;
const KEYS: usize = 49;
const SKIN: Vec3 = Vec3::new(0.78, 0.16, 0.05);
const BELLY: Vec3 = Vec3::new(0.95, 0.66, 0.48);

/// A point along an arm, as its distance from the middle and its height. It slopes down, levels out and curls up.
fn arm_curve(arm: usize, along: f32) -> Vec2 {
    const STEPS: u16 = 160;
    let curl = 9.0 + 3.0 * (arm as f32 * 2.4).sin();
    (0..STEPS).fold(Vec2::new(0.06, 0.25), |point, step| {
        let at = along * (f32::from(step) + 0.5) / f32::from(STEPS);
        let heading = smoothstep(0.0, 0.42, at) - 1.0 + curl * ((at - 0.38).max(0.0) / 0.62).powf(2.2);
        point + Vec2::from_angle(heading) * along * 0.86 / f32::from(STEPS)
    })
}

fn outward(arm: usize) -> Vec3 {
    around((arm as f32 + 0.5) / ARMS as f32)
}

fn on_arm(arm: usize, point: Vec2) -> Vec3 {
    outward(arm) * point.x + Vec3::Y * point.y
}

fn arm(arm: usize) -> Shape {
    let side = outward(arm).cross(Vec3::Y);
    let shape = Shape::sheet(14, 92, |u, v| {
        let (ahead, round) = ((arm_curve(arm, v + 0.004) - arm_curve(arm, v)).normalize(), around(u));
        let radius = 0.058 * (1.0 - 0.93 * v).powf(1.15) * smoothstep(1.0, 0.985, v).sqrt();
        // Suckers ripple its underside.
        let radius = radius * (1.0 + 0.14 * (-round.z).max(0.0).powi(2) * (v * 23.0 * TAU).cos());
        (
            on_arm(arm, arm_curve(arm, v) + ahead.perp() * round.z * radius) + side * round.x * radius,
            Vec2::new(u, v),
        )
    });
    shape.painted(|it| mottled(it.position).lerp(BELLY, smoothstep(0.1, 0.8, -around(it.uv.x).z)))
}

fn mottled(position: Vec3) -> Vec3 {
    SKIN.lerp(Vec3::new(0.42, 0.035, 0.04), smoothstep(0.4, 0.7, solid(position * 26.0, 5)))
}

fn body_axis(along: f32) -> Vec3 {
    Vec3::new(0.0, 0.16 + 0.58 * along - 0.06 * along * along, -0.2 * along.powi(3) - 0.03 * along)
}

fn body() -> Shape {
    let mantle = Shape::sheet(56, 40, |u, v| {
        let along = 0.5 - 0.5 * (v * PI).cos();
        let radius = (v * PI).sin().max(0.0).powf(0.8)
            * (0.17 + 0.045 * along - 0.05 * (-((along - 0.36) / 0.13).powi(2)).exp());
        (body_axis(along) + Quat::from_rotation_x(-0.6 * along) * around(u) * radius, Vec2::new(u, v))
    });
    let ball = |center: Vec3, size: Vec3, turn: Quat, [columns, rows]: [u32; 2]| {
        let unit = Shape::sheet(columns, rows, |u, v| {
            (around(u) * (v * PI).sin() - Vec3::Y * (v * PI).cos(), Vec2::new(u, v))
        });
        unit.moved(Affine3A::from_scale_rotation_translation(size, turn, center))
    };
    let eyes = [-1.0, 1.0].into_iter().flat_map(|side: f32| {
        let turn = Quat::from_rotation_y(side * 0.75);
        let at = |out_m: f32| Vec3::new(0.0, 0.35, -0.015) + turn * Vec3::Z * out_m;
        [
            ball(at(0.098), Vec3::splat(0.052), turn, [14, 8]).painted(|it| mottled(it.position)),
            ball(at(0.124), Vec3::new(0.037, 0.031, 0.034), turn, [14, 8])
                .tinted(Vec3::new(0.95, 0.72, 0.25)),
            ball(at(0.148), Vec3::new(0.024, 0.009, 0.012), turn, [8, 4]).tinted(Vec3::splat(0.005)),
        ]
    });
    [mantle.painted(|it| mottled(it.position))].into_iter().chain(eyes).collect()
}

/// A cubic B-spline's weights over a chain of joints, at a share of its length.
fn influences(first: usize, count: usize, along: f32) -> ([u16; 4], [f32; 4]) {
    let place = along.clamp(0.0, 1.0) * count as f32 - 0.5;
    let (t, rest) = (place - place.floor(), 1.0 - (place - place.floor()));
    let inner = |t: f32| (4.0 - 6.0 * t * t + 3.0 * t * t * t) / 6.0;
    let joint = |step: f32| (first + (place.floor() + step).clamp(0.0, count as f32 - 1.0) as usize) as u16;
    ([-1.0, 0.0, 1.0, 2.0].map(joint), [rest.powi(3) / 6.0, inner(t), inner(rest), t.powi(3) / 6.0])
}

/// The parent and the place of each joint.
fn joints() -> Vec<(Option<usize>, Vec3)> {
    let body =
        (0..BODY_JOINTS).map(|joint| (joint.checked_sub(1), body_axis(joint as f32 / BODY_JOINTS as f32)));
    let arms = (0..ARMS * ARM_JOINTS).map(|index| {
        let (arm, link) = (index / ARM_JOINTS, index % ARM_JOINTS);
        (
            Some(if link == 0 { 0 } else { BODY_JOINTS + index - 1 }),
            on_arm(arm, arm_curve(arm, link as f32 / ARM_JOINTS as f32)),
        )
    });
    body.chain(arms).collect()
}

/// A joint's turn at a phase of a clip. Waves run out along the arms, and `lift` raises them.
fn turn(joint: usize, phase: f32, lift: f32) -> Quat {
    let Some(index) = joint.checked_sub(BODY_JOINTS) else {
        return Quat::from_rotation_z(0.05 * (phase - joint as f32).sin() * joint.min(1) as f32);
    };
    let (arm, link) = (index / ARM_JOINTS, (index % ARM_JOINTS) as f32);
    let (wave, reach) = (phase - link * 0.9 + arm as f32 * 2.2, link / ARM_JOINTS as f32);
    let raised = reach * (0.3 + lift) * (1.0 + wave.sin()) - 0.5 * reach.powi(3);
    Quat::from_rotation_y(0.42 * reach.sqrt() * (wave + 1.0).cos())
        * Quat::from_axis_angle(outward(arm).cross(Vec3::Y), raised)
}

/// Each joint has a track of each kind, as an exporter writes them.
fn clip(glb: &mut Glb, name: &str, seconds: f32, lift: f32, offsets: &[Vec3]) -> Value {
    let phases = || (0..KEYS).map(|key| key as f32 / (KEYS - 1) as f32 * TAU);
    let input = glb.vectors(phases().map(|phase| [phase / TAU * seconds]));
    let mut tracks =
        vec![(offsets.len(), "weights", glb.vectors(phases().map(|phase| [0.5 + 0.5 * phase.sin()])))];
    for (joint, offset) in offsets.iter().enumerate() {
        tracks.push((
            joint,
            "rotation",
            glb.vectors(phases().map(|phase| turn(joint, phase, lift).to_array())),
        ));
        tracks.push((joint, "translation", glb.vectors(phases().map(|_| offset.to_array()))));
        tracks.push((joint, "scale", glb.vectors(phases().map(|_| [1.0; 3]))));
    }
    Glb::animation(name, input, &tracks)
}

pub fn glb() -> Vec<u8> {
    let (body, arms) = (body(), Vec::from_iter((0..ARMS).map(arm)));
    let of_body = body.vertices.iter().map(|it| influences(0, BODY_JOINTS, (it.position.y - 0.2) / 0.55));
    let of_arms = arms.iter().enumerate().flat_map(|(arm, shape)| {
        shape.vertices.iter().map(move |it| influences(BODY_JOINTS + arm * ARM_JOINTS, ARM_JOINTS, -it.uv.y))
    });
    let (numbers, weights): (Vec<_>, Vec<_>) = of_body.chain(of_arms).unzip();
    let (whole, mut glb): (Shape, _) = ([body].into_iter().chain(arms).collect(), Glb::default());
    let material = json!({
        "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0.55 },
        "extensions": { "KHR_materials_clearcoat": { "clearcoatFactor": 0.8, "clearcoatRoughnessFactor": 0.14 } },
    });
    glb.add(&whole, material, 1.0);
    let swell = |position: Vec3| {
        smoothstep(0.42, 0.56, position.y) * smoothstep(0.3, 0.22, position.xz().distance(Vec2::NEG_Y * 0.14))
    };
    let breath = glb.floats(&whole, |it| (it.normal * 0.016 * swell(it.position)).to_array());
    let (numbers, weights) = (
        glb.accessor(bytemuck::cast_slice(&numbers), UNSIGNED_SHORT, numbers.len(), "VEC4"),
        glb.vectors(weights),
    );
    glb.set_attributes(&[("JOINTS_0", numbers), ("WEIGHTS_0", weights)]);
    glb.primitives[0]["targets"] = json!([{ "POSITION": breath }]);

    let joints = joints();
    let offsets = Vec::from_iter(
        joints.iter().map(|&(parent, place)| place - parent.map_or(Vec3::ZERO, |parent| joints[parent].1)),
    );
    let nodes = offsets.iter().enumerate().map(|(joint, offset)| {
        let children = Vec::from_iter((0..joints.len()).filter(|&other| joints[other].0 == Some(joint)));
        json!({ "name": format!("joint {joint}"), "translation": offset.to_array(), "children": children })
    });
    let lists = json!({
        "extensionsUsed": ["KHR_materials_clearcoat"],
        "scenes": [{ "nodes": [0, joints.len()] }],
        "nodes": Vec::from_iter(nodes.chain([json!({ "name": "skin", "mesh": 0, "skin": 0 })])),
        "skins": [{
            "joints": Vec::from_iter(0..joints.len()),
            "inverseBindMatrices": glb.vectors(joints.iter().map(|joint| Mat4::from_translation(-joint.1).to_cols_array())),
        }],
        "animations": [clip(&mut glb, "idle", 5.0, 0.0, &offsets), clip(&mut glb, "wave", 2.5, 0.35, &offsets)],
    });
    glb.finish_with(lists)
}
