//! The people of the camp. Each stands or sits at the origin, and looks along +Z.

use std::f32::consts::FRAC_PI_2;

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, Vec4, vec3, vec4};

use super::materials::{Prop, Stuff};
use crate::demo::head;
use crate::demo::noise::smoothstep;
use crate::demo::shape::{Shape, around, spline};

const LEATHER: Vec3 = vec3(0.07, 0.04, 0.025);

#[derive(Clone, Copy, PartialEq)]
pub enum Calling {
    /// With a helmet, a spear and a shield.
    Guard,
    /// In a long robe, with a staff.
    Elder,
    /// On a bench, with hands toward the fire.
    Resting,
}

#[derive(Clone, Copy)]
pub struct Person {
    pub calling: Calling,
    pub tunic: Vec3,
    pub cloak: Vec3,
    pub skin: Vec3,
    pub hair: Vec3,
    pub is_bearded: bool,
}

/// Cloth from a neck down, over part of a turn. Each knot is a height, a half width, a half depth and the depth of its folds.
fn drape(knots: &[Vec4], turns: [f32; 2], folds: f32) -> Shape {
    let cloth = Shape::sheet(56, 14, |u, v| {
        let (knot, turn) = (spline(knots, 1.0 - v), turns[0] + u * (turns[1] - turns[0]));
        let fold = around(turn * folds + 0.35 * around(turn * 3.0 + v * 0.6).x).x;
        (
            around(turn) * vec3(knot.y, 0.0, knot.z) * (1.0 + knot.w * fold)
                + Vec3::Y * (knot.x + 0.1 * knot.w * fold),
            Vec2::new(u * 1.5, knot.x),
        )
    });
    let hem = knots[knots.len() - 1].x;
    cloth.painted(|vertex| Vec3::splat(0.55 + 0.45 * smoothstep(hem, hem + 0.3, vertex.position.y)))
}

impl Person {
    pub fn prop(self) -> Prop {
        let (sits, is_guard) = (self.calling == Calling::Resting, self.calling == Calling::Guard);
        // The upper body is made standing, and then leans from the hips.
        let (hips_m, lean) = if sits { (0.56, 0.22) } else { (0.92, 0.0) };
        let upper = Affine3A::from_rotation_translation(Quat::from_rotation_x(lean), Vec3::Y * hips_m)
            * Affine3A::from_translation(Vec3::Y * -0.92);
        let hem_m: f32 = match self.calling {
            Calling::Guard => 0.56,
            Calling::Elder => 0.07,
            Calling::Resting => 0.78,
        };
        let chest = [
            vec4(1.49, 0.06, 0.06, 0.0),
            vec4(1.42, 0.19, 0.105, 0.0),
            vec4(1.24, 0.18, 0.13, 0.02),
            vec4(1.04, 0.15, 0.11, 0.03),
        ];
        let skirt = [
            vec4(0.7 + hem_m * 0.25, 0.2, 0.15, 0.07),
            vec4(hem_m, 0.3 - 0.1 * hem_m, 0.27 - 0.13 * hem_m, 0.12),
        ];
        let cloak = [
            vec4(1.52, 0.075, 0.075, 0.0),
            vec4(1.44, 0.24, 0.14, 0.02),
            vec4(1.15, 0.28, 0.18, 0.08),
            vec4(hem_m.clamp(0.3, 0.62), 0.33, 0.3, 0.15),
        ];
        let belt = Shape::lathe(16, &[[0.163, 1.01], [0.161, 1.07]])
            .moved(Affine3A::from_scale(vec3(1.0, 1.0, 0.75)));
        let mut garb = vec![
            drape(&[&chest[..], &skirt].concat(), [0.0, 1.0], 11.0).tinted(self.tunic),
            drape(&cloak, [0.19, 0.81], 15.0)
                .tinted(self.cloak)
                .leaf(|at| if at.y > 1.3 { at } else { at.with_y(1.3) }),
            drape(
                &[cloak[0].with_y(0.08), vec4(1.46, 0.225, 0.145, 0.02), vec4(1.31, 0.275, 0.175, 0.06)],
                [0.0, 1.0],
                13.0,
            )
            .tinted(self.cloak),
            belt.tinted(LEATHER),
        ];
        let turned =
            Affine3A::from_rotation_translation(Quat::from_rotation_x(-lean * 0.5), vec3(0.0, 1.65, 0.015));
        let mut skin = vec![head::face(60, self.skin, Some(self.hair)).moved(turned)];
        for side in [-1.0, 1.0] {
            let [elbow, wrist] = match self.calling {
                Calling::Resting => [vec3(0.23, 1.16, 0.12), vec3(0.11, 1.2, 0.38)],
                _ if side < 0.0 => [vec3(0.27, 1.13, 0.04), vec3(0.31, 1.2, 0.27)],
                _ => [vec3(0.26, 1.12, 0.0), vec3(0.25, 0.92, 0.12)],
            }
            .map(|joint| joint * vec3(side, 1.0, 1.0));
            garb.push(
                Shape::tube(
                    8,
                    &[vec4(side * 0.17, 1.39, 0.0, 0.058), elbow.extend(0.052), wrist.extend(0.04)],
                )
                .tinted(self.tunic),
            );
            let hand = [(-0.02, 0.026), (0.04, 0.038), (0.09, 0.033), (0.12, 0.0)];
            skin.push(
                Shape::tube(
                    8,
                    &hand.map(|(along, radius)| (wrist + (wrist - elbow).normalize() * along).extend(radius)),
                )
                .tinted(self.skin),
            );
        }
        let locks = head::hair(36, if self.is_bearded { 0.1 } else { 0.26 }, self.hair);
        let hair =
            (!is_guard).then_some(locks).into_iter().chain(self.is_bearded.then(|| head::beard(self.hair)));
        let garb = [garb.into_iter().collect::<Shape>().moved(upper), legs(hips_m, sits)];
        let mut prop = vec![
            (Stuff::Garb, garb.into_iter().collect()),
            (Stuff::Skin, skin.into_iter().collect::<Shape>().moved(upper)),
            (Stuff::Hair, hair.collect::<Shape>().moved(upper * turned)),
        ];
        if !sits {
            let pole = Shape::pole(
                vec3(-0.33, 0.0, 0.33),
                vec3(-0.32, if is_guard { 2.1 } else { 1.75 }, 0.33),
                0.018,
            );
            prop.push((Stuff::Wood, pole.tinted(vec3(0.25, 0.16, 0.09))));
        }
        if is_guard {
            let blade =
                Shape::lathe(4, &[[0.012, 2.08], [0.04, 2.17], [0.0, 2.4]]).at(vec3(-0.32, 0.0, 0.33));
            let shield = shield(0.33).turned(Quat::from_rotation_y(0.7)).at(vec3(0.3, 0.92, 0.2));
            prop.extend([
                (Stuff::Iron, blade),
                (Stuff::Armour, [head::helmet().moved(turned), shield].into_iter().collect()),
            ]);
        }
        prop.retain(|(_, shape)| !shape.indices.is_empty());
        prop
    }
}

fn legs(hips_m: f32, sits: bool) -> Shape {
    let leg = |side: f32| {
        let (knee, ankle) = if sits {
            (vec3(0.15, 0.52, 0.42), vec3(0.14, 0.08, 0.48))
        } else {
            (vec3(0.11, 0.5, 0.03), vec3(0.13, 0.08, 0.0))
        };
        let [hip, knee, ankle] =
            [vec3(0.08, hips_m, 0.0), knee, ankle].map(|joint| joint * vec3(side, 1.0, 1.0));
        let boot = [(-0.07, 0.0), (-0.03, 0.05), (0.08, 0.048), (0.16, 0.035), (0.19, 0.0)];
        let boot =
            boot.map(|(along, radius)| (ankle + vec3(side * along * 0.25, -0.04, along)).extend(radius));
        [Shape::tube(8, &[hip.extend(0.09), knee.extend(0.062), ankle.extend(0.046)]), Shape::tube(8, &boot)]
    };
    [-1.0, 1.0].into_iter().flat_map(leg).collect::<Shape>().tinted(LEATHER)
}

/// A round one of four plates, which faces +Z.
pub fn shield(radius_m: f32) -> Shape {
    let profile = [
        [1.0, -0.06],
        [1.0, 0.0],
        [0.8, 0.09],
        [0.55, 0.16],
        [0.25, 0.2],
        [0.2, 0.3],
        [0.1, 0.37],
        [0.0, 0.39],
    ];
    let mut shield = Shape::lathe(32, &profile).turned(Quat::from_rotation_x(FRAC_PI_2));
    for vertex in &mut shield.vertices {
        (vertex.uv, vertex.tangent) =
            (vertex.position.truncate() * Vec2::new(1.0, -1.0), Vec3::X.reject_from(vertex.normal));
    }
    shield.moved(Affine3A::from_scale(Vec3::splat(radius_m)))
}
