//! A ranger in a cape, and armour for one in a file of its own. Limbs have few sides, for tessellation to round.

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, Vec4, vec3, vec4};
use serde_json::json;

use super::skeleton::{self, ARMS, CHEST, HEAD, HIPS, LEGS, SPINE, place};
use crate::demo::glb::{Glb, UNSIGNED_SHORT};
use crate::demo::head;
use crate::demo::noise::smoothstep;
use crate::demo::shape::{Shape, around, spline};

const LEATHER: Vec3 = vec3(0.11, 0.06, 0.03);
const SKIN: Vec3 = vec3(0.62, 0.38, 0.27);
const HAIR: Vec3 = vec3(0.12, 0.06, 0.025);
const TUNIC: Vec3 = vec3(0.34, 0.3, 0.21);
const GOLD: Vec3 = vec3(0.9, 0.62, 0.2);
/// Above this the cape lies on the shoulders.
const CAPE_HELD_M: f32 = 1.4;

type Weights = ([u16; 4], [f32; 4]);
/// A shape, with the weights of each of its vertices.
type Skinned = (Shape, Vec<Weights>);

fn rigid(shape: Shape, joint: usize) -> Skinned {
    weighed(shape, |_| ([joint as u16; 4], [1.0, 0.0, 0.0, 0.0]))
}

fn weighed(shape: Shape, weights: impl Fn(Vec3) -> Weights) -> Skinned {
    let weights = shape.vertices.iter().map(|vertex| weights(vertex.position)).collect();
    (shape, weights)
}

/// A limb that hangs from its parent. Each joint takes over around its own height.
fn limb(shape: Shape, parent: usize, first: usize) -> Skinned {
    weighed(shape, |at| {
        let [upper, middle, end] = [(0, 0.09), (1, 0.06), (2, 0.03)]
            .map(|(step, blend_m)| smoothstep(blend_m, -blend_m, at.y - place(first + step).y));
        (
            [parent, first, first + 1, first + 2].map(|it| it as u16),
            [1.0 - upper, upper - middle, middle - end, end],
        )
    })
}

/// The back, with a skirt that the thighs take along.
fn trunk(shape: Shape) -> Skinned {
    weighed(shape, |at| {
        let (spine, chest, skirt) =
            (smoothstep(0.98, 1.14, at.y), smoothstep(1.16, 1.34, at.y), smoothstep(0.98, 0.8, at.y));
        let left = smoothstep(-0.06, 0.06, at.x);
        match skirt > 0.0 {
            true => (
                [HIPS, LEGS[0], LEGS[1], HIPS].map(|it| it as u16),
                [1.0 - skirt, skirt * left, skirt * (1.0 - left), 0.0],
            ),
            false => {
                ([HIPS, SPINE, CHEST, HIPS].map(|it| it as u16), [1.0 - spine, spine - chest, chest, 0.0])
            }
        }
    })
}

/// Each knot is a height, a half width, a half depth and how far it lies to the front. They run downward.
fn shell(columns: u32, rows: u32, knots: &[Vec4], turns: [f32; 2], pleats: f32) -> Shape {
    Shape::sheet(columns, rows, |u, v| {
        let (knot, turn) = (spline(knots, 1.0 - v), turns[0] + u * (turns[1] - turns[0]));
        let pleat = 1.0 + pleats * (1.0 - v) * around(turn * 16.0).x;
        (
            around(turn) * vec3(knot.y, 0.0, knot.z) * pleat + vec3(0.0, knot.x, knot.w),
            Vec2::new(u * 1.2, knot.x),
        )
    })
}

fn add(glb: &mut Glb, material: &str, parts: Vec<Skinned>) -> Shape {
    let (shape, weights): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let (shape, (joints, weights)): (Shape, (Vec<_>, Vec<_>)) =
        (shape.into_iter().collect(), weights.concat().into_iter().unzip());
    glb.add(
        &shape,
        json!({ "name": material, "doubleSided": true, "pbrMetallicRoughness": { "metallicFactor": 0 } }),
        1.0,
    );
    let (joints, weights) = (
        glb.accessor(bytemuck::cast_slice(&joints), UNSIGNED_SHORT, joints.len(), "VEC4"),
        glb.vectors(weights),
    );
    glb.set_attributes(&[("JOINTS_0", joints), ("WEIGHTS_0", weights)]);
    shape
}

fn on_head(shape: Shape) -> Skinned {
    let shape = shape.at(vec3(0.0, 1.665, 0.015));
    weighed(shape, |at| {
        let head = smoothstep(1.5, 1.58, at.y + 0.5 * at.z.max(0.0));
        ([CHEST, HEAD, HEAD, HEAD].map(|it| it as u16), [1.0 - head, head, 0.0, 0.0])
    })
}

pub fn body() -> Vec<u8> {
    let torso = [
        (1.5, 0.06, 0.06),
        (1.44, 0.18, 0.1),
        (1.3, 0.185, 0.13),
        (1.06, 0.145, 0.105),
        (0.9, 0.2, 0.14),
        (0.7, 0.24, 0.17),
    ];
    let tunic = shell(12, 12, &torso.map(|(y, wide, deep)| vec4(y, wide, deep, 0.0)), [0.0, 1.0], 0.0);
    let belt = shell(
        12,
        2,
        &[vec4(1.08, 0.152, 0.113, 0.0), vec4(1.045, 0.158, 0.119, 0.0), vec4(1.01, 0.163, 0.121, 0.0)],
        [0.0, 1.0],
        0.0,
    );
    let mut garb =
        vec![trunk(tunic.painted(|it| TUNIC * (0.6 + 0.4 * smoothstep(0.7, 0.78, it.position.y))))];
    let (mut leather, skin) =
        (vec![trunk(belt.tinted(LEATHER))], vec![on_head(head::face(40, SKIN, Some(HAIR)))]);
    for (arm, leg) in ARMS.into_iter().zip(LEGS) {
        let ([shoulder, elbow, wrist], [hip, knee, ankle]) =
            ([0, 1, 2].map(|it| place(arm + it)), [0, 1, 2].map(|it| place(leg + it)));
        let sleeve = [
            (shoulder * vec3(0.7, 1.02, 1.0)).extend(0.03),
            (shoulder - Vec3::Y * 0.02).extend(0.064),
            elbow.extend(0.05),
            wrist.extend(0.036),
        ];
        garb.push(limb(Shape::tube(6, &sleeve).tinted(TUNIC), CHEST, arm));
        garb.push(limb(
            Shape::tube(
                6,
                &[
                    (hip + Vec3::Y * 0.03).extend(0.06),
                    hip.lerp(knee, 0.55).extend(0.072),
                    (knee - Vec3::Y * 0.08).extend(0.052),
                ],
            )
            .tinted(TUNIC * 0.3),
            HIPS,
            leg,
        ));
        let glove = [(0.13, 0.05), (0.03, 0.039), (-0.04, 0.044), (-0.085, 0.036), (-0.105, 0.0)]
            .map(|(up, radius)| (wrist + Vec3::Y * up).extend(radius));
        let shaft = [(0.37, 0.068), (0.27, 0.062), (0.08, 0.045), (-0.04, 0.048)]
            .map(|(up, radius)| (ankle + Vec3::Y * up).extend(radius));
        let sole = [(-0.075, 0.0), (-0.04, 0.046), (0.07, 0.046), (0.15, 0.036), (0.185, 0.0)]
            .map(|(ahead, radius)| (ankle + vec3(0.0, -0.036, ahead)).extend(radius));
        leather.push(limb(Shape::tube(6, &glove).tinted(LEATHER), CHEST, arm));
        leather.extend([
            limb(Shape::tube(6, &shaft).tinted(LEATHER), HIPS, leg),
            rigid(Shape::tube(6, &sole).tinted(LEATHER * 0.7), leg + 2),
        ]);
    }

    let mut glb = Glb::default();
    add(&mut glb, "garb", garb);
    add(&mut glb, "leather", leather);
    add(&mut glb, "skin", skin);
    add(&mut glb, "hair", vec![on_head(head::hair(36, 0.1, HAIR))]);
    add(&mut glb, "steel", sword());
    add_cape(&mut glb);
    skeleton::finish_skinned(glb)
}

fn sword() -> Vec<Skinned> {
    let blade = Shape::lathe(4, &[[0.026, 0.07], [0.022, 0.7], [0.0, 0.82]])
        .moved(Affine3A::from_scale(vec3(0.3, 1.0, 1.0)));
    let hilt = [
        Shape::pole(vec3(0.0, 0.065, -0.1), vec3(0.0, 0.065, 0.1), 0.012),
        Shape::pole(Vec3::Y * -0.08, Vec3::Y * 0.065, 0.013),
        Shape::globe(8, |_| 0.022).at(Vec3::Y * -0.08),
    ];
    let held = Affine3A::from_rotation_translation(
        Quat::from_rotation_x(1.95),
        place(ARMS[1] + 2) - Vec3::Y * 0.055,
    );
    let clasp = Shape::globe(8, |_| 0.024).at(vec3(0.0, 1.455, 0.115)).tinted(GOLD);
    let sword: Shape = [blade].into_iter().chain(hilt.map(|it| it.tinted(GOLD))).collect();
    vec![rigid(sword.moved(held), ARMS[1] + 2), rigid(clasp, CHEST)]
}

/// A mantle round the shoulders, and the cape that hangs from under it. Its colours' alpha ties it to the skin.
fn add_cape(glb: &mut Glb) {
    let mantle = [
        vec4(1.53, 0.07, 0.07, 0.0),
        vec4(1.495, 0.215, 0.13, -0.005),
        vec4(1.42, 0.295, 0.17, -0.01),
        vec4(1.33, 0.325, 0.19, -0.015),
    ];
    let lifted_by_arms = |at: Vec3| {
        let (arm, share) = (ARMS[usize::from(at.x < 0.0)], smoothstep(0.1, 0.27, at.x.abs()));
        ([CHEST, arm, arm, arm].map(|it| it as u16), [1.0 - share, share, 0.0, 0.0])
    };
    add(glb, "mantle", vec![weighed(shell(32, 6, &mantle, [0.0, 1.0], 0.0), lifted_by_arms)]);
    let knots = [
        vec4(1.45, 0.21, 0.125, -0.005),
        vec4(1.1, 0.3, 0.21, -0.03),
        vec4(0.7, 0.38, 0.28, -0.05),
        vec4(0.32, 0.46, 0.34, -0.06),
    ];
    let cape = add(glb, "cape", vec![rigid(shell(20, 18, &knots, [0.33, 0.67], 0.06), CHEST)]);
    let colors = glb.floats(&cape, |it| {
        let hem = Vec3::ONE.lerp(Vec3::splat(0.45), smoothstep(0.45, 0.4, it.position.y));
        hem.extend(smoothstep(CAPE_HELD_M - 0.35, CAPE_HELD_M, it.position.y)).to_array()
    });
    glb.set_attributes(&[("COLOR_0", colors)]);
}

pub fn armour() -> Vec<u8> {
    let plate = [vec4(1.42, 0.19, 0.125, 0.005), vec4(1.28, 0.2, 0.155, 0.01), vec4(1.09, 0.16, 0.125, 0.0)];
    let helmet = Shape::lathe(10, &[[0.112, 0.02], [0.112, 0.075], [0.082, 0.135], [0.0, 0.18]])
        .moved(Affine3A::from_scale(vec3(0.92, 1.0, 1.12)));
    let mut steel = vec![
        trunk(shell(10, 4, &plate, [0.0, 1.0], 0.0)),
        on_head(helmet),
        on_head(Shape::block(vec3(0.0, 0.005, 0.127), vec3(0.016, 0.075, 0.006))),
    ];
    for (arm, leg) in ARMS.into_iter().zip(LEGS) {
        let cop = |radius: f32, at: Vec3| Shape::globe(6, |_| radius).at(at);
        let greave = [(0.34, 0.072), (0.24, 0.068), (0.07, 0.052)]
            .map(|(up, radius)| (place(leg + 2) + vec3(0.0, up, 0.006)).extend(radius));
        steel.extend([
            rigid(cop(0.058, place(arm + 1)), arm + 1),
            rigid(cop(0.066, place(leg + 1) + Vec3::Z * 0.012), leg + 1),
            rigid(Shape::tube(6, &greave), leg + 1),
        ]);
    }
    let mut glb = Glb::default();
    add(&mut glb, "steel", steel);
    skeleton::finish_skinned(glb)
}

/// It hangs from a bar at its origin's height, and has no skin.
pub fn banner() -> Vec<u8> {
    let cloth = Shape::sheet(10, 20, |u, v| {
        let place = Vec2::new(u - 0.5, (v - 1.0) * (2.0 - 0.8 * (u - 0.5).abs())) * Vec2::new(0.8, 1.0);
        (place.extend(0.0), place)
    });
    let mut glb = Glb::default();
    glb.add(&cloth, json!({ "name": "cape", "doubleSided": true }), 1.0);
    let colors = glb.floats(&cloth, |it| {
        Vec3::splat(if it.position.x.abs() < 0.1 { 0.4 } else { 1.0 })
            .extend(f32::from(it.position.y == 0.0))
            .to_array()
    });
    glb.set_attributes(&[("COLOR_0", colors)]);
    glb.finish()
}
