//! The signs that people cook, work and sleep here.

use std::f32::consts::{FRAC_PI_2, PI};

use emberline::glam::{Affine3A, IVec2, Quat, Vec2, Vec3, vec2, vec3, vec4};

use super::materials::{CANVAS, DARK_WOOD, MADDER, Prop, ROPE, Stuff, WOAD};
use crate::demo::noise::{field, hash, solid};
use crate::demo::shape::{Shape, around, spline};

/// Where the coals lie in a [`forge`].
pub const COALS: Vec3 = vec3(0.0, 0.82, 0.0);

/// A pot on a chain, under three poles.
pub fn tripod() -> Prop {
    let top = Vec3::Y * 2.15;
    let pole = |turns| Shape::pole(around(turns) * 1.45, (around(turns) * 1.45).lerp(top, 1.12), 0.035);
    let pot = [[0.0, 0.95], [0.2, 0.99], [0.31, 1.14], [0.27, 1.32], [0.3, 1.36], [0.25, 1.35], [0.0, 1.28]];
    let bail = |side: f32| Shape::pole(vec3(side * 0.29, 1.35, 0.0), Vec3::Y * 1.65, 0.012);
    let iron = [Shape::lathe(16, &pot), bail(-1.0), bail(1.0), Shape::pole(Vec3::Y * 1.65, top, 0.014)];
    vec![
        (Stuff::Wood, [0.17, 0.5, 0.83].map(pole).into_iter().collect::<Shape>().tinted(DARK_WOOD * 0.5)),
        (Stuff::Wood, iron.into_iter().collect::<Shape>().tinted(Vec3::splat(0.03))),
    ]
}

/// What lies on the table, whose top is 0.81 m up.
pub fn supper() -> Prop {
    let (clay, crust) = (vec3(0.42, 0.17, 0.08), vec3(0.62, 0.36, 0.12));
    let dish = |radius: f32| {
        Shape::lathe(12, &[[0.6 * radius, 0.0], [radius, 0.05], [0.6 * radius, 0.02], [0.0, 0.02]])
    };
    let jug = Shape::lathe(10, &[[0.07, 0.0], [0.13, 0.12], [0.05, 0.27], [0.07, 0.33], [0.0, 0.28]]);
    let loaf = Shape::globe(10, |_| 0.1).moved(Affine3A::from_scale(vec3(1.9, 0.8, 1.0))).tinted(crust);
    let apple = |index| {
        Shape::globe(6, |_| 0.05).at(around(index as f32 * 0.38) * 0.022 * index as f32 + Vec3::Y * 0.07)
    };
    let apples = (0..6).map(apple).collect::<Shape>().tinted(vec3(0.5, 0.07, 0.03));
    let things = [
        (dish(0.16).tinted(CANVAS), vec2(-0.8, -0.2)),
        (dish(0.16).tinted(CANVAS), vec2(0.55, 0.24)),
        (dish(0.22).tinted(clay), vec2(0.75, -0.14)),
        (apples, vec2(0.75, -0.14)),
        (jug.tinted(clay), vec2(-0.4, -0.15)),
        (loaf.at(Vec3::Y * 0.05), vec2(-0.25, 0.22)),
        (Shape::pole(Vec3::ZERO, Vec3::Y * 0.2, 0.03).tinted(Vec3::splat(0.9)), vec2(0.1, 0.0)),
    ];
    vec![(Stuff::Wood, things.into_iter().map(|(thing, at)| thing.at(vec3(at.x, 0.81, at.y))).collect())]
}

/// A round hearth of stones, and an anvil on a stump before it.
pub fn forge() -> Prop {
    let stone = |index: i32| {
        let (turns, random) = (index as f32 / 9.5, |salt| hash(IVec2::splat(index), salt));
        let block = Shape::block(Vec3::Z * 0.55, vec3(0.4, 0.19, 0.24 + 0.08 * random(1)));
        let shade = (0.5 + 0.5 * random(2)) * (1.0 - 0.16 * turns);
        block
            .turned(Quat::from_rotation_y(turns * 2.0 * PI))
            .at(Vec3::Y * (0.1 + turns.floor() * 0.21))
            .tinted(vec3(0.3, 0.28, 0.25) * shade)
    };
    let foot = vec3(0.5, 0.0, 1.45);
    let horn = Shape::lathe(8, &[[0.07, 0.0], [0.0, 0.3]])
        .turned(Quat::from_rotation_z(FRAC_PI_2))
        .at(vec3(-0.22, 0.81, 0.0));
    let blocks =
        [(0.55, vec3(0.36, 0.1, 0.26)), (0.67, vec3(0.2, 0.16, 0.12)), (0.81, vec3(0.5, 0.14, 0.18))];
    let anvil = blocks.map(|(y, size)| Shape::block(Vec3::Y * y, size)).into_iter().chain([horn]);
    vec![
        (
            Stuff::Stone,
            (0..38)
                .map(stone)
                .chain([Shape::pole(Vec3::ZERO, Vec3::Y * 0.7, 0.58).tinted(Vec3::splat(0.08))])
                .collect(),
        ),
        (Stuff::Embers, Shape::lathe(12, &[[0.48, COALS.y - 0.1], [0.0, COALS.y]])),
        (Stuff::Bark, Shape::pole(foot, foot + Vec3::Y * 0.5, 0.3).tinted(DARK_WOOD * 1.5)),
        (Stuff::Iron, anvil.collect::<Shape>().at(foot)),
    ]
}

/// A blanket along Z, with one end rolled up.
pub fn bedroll(dye: Vec3) -> Prop {
    let blanket = Shape::sheet(10, 16, |u, v| {
        let rumple = 0.09 * field(vec2(u * 3.0, v * 9.0), 12) * (u * PI).sin().max(0.0).sqrt();
        (vec3(u * 0.8 - 0.4, 0.05 + rumple, 0.9 - v * 1.7), vec2(u * 0.8, v * 1.7))
    });
    let stripes = blanket.painted(|it| if (it.position.z - 0.58).abs() < 0.07 { CANVAS } else { dye });
    let roll = Shape::pole(vec3(-0.42, 0.15, -0.8), vec3(0.42, 0.15, -0.8), 0.13).tinted(CANVAS * 0.7);
    vec![(Stuff::Cloth, [stripes, roll].into_iter().collect())]
}

/// A sagging cord between two points, with pennants.
pub fn bunting(from: Vec3, to: Vec3) -> Prop {
    let length = from.distance(to);
    let cord = |share: f32| from.lerp(to, share) - Vec3::Y * 0.4 * length * share * (1.0 - share);
    let count = (length / 0.42) as usize;
    let pennant = |index: usize| {
        let [left, right] = [0.12, 0.88].map(|edge| cord((index as f32 + edge) / count as f32));
        let tip = left.midpoint(right) - Vec3::Y * 0.42;
        let cloth = Shape::sheet(1, 2, |u, v| {
            (tip.lerp(left.lerp(right, u), 0.02 + 0.98 * v), Vec2::new(u, v) * 0.4)
        });
        cloth
            .tinted([MADDER, CANVAS, WOAD, vec3(0.55, 0.36, 0.08)][index % 4])
            .leaf(|at| at.with_y(tip.y + 0.42))
    };
    let knots = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0].map(|share| cord(share).extend(0.016));
    vec![
        (Stuff::Banner, (1..count).map(pennant).collect()),
        (Stuff::Wood, Shape::tube(4, &knots).tinted(ROPE * 1.4)),
    ]
}

/// One that has slumped, and is tied at its neck.
pub fn sack() -> Prop {
    let knots = [
        vec4(0.0, -0.02, 0.0, 0.26),
        vec4(0.0, 0.13, 0.0, 0.33),
        vec4(0.03, 0.34, 0.02, 0.29),
        vec4(0.08, 0.5, 0.05, 0.17),
        vec4(0.12, 0.56, 0.07, 0.045),
        vec4(0.18, 0.63, 0.09, 0.08),
        vec4(0.19, 0.63, 0.09, 0.0),
    ];
    let body = Shape::sheet(28, 14, |u, v| {
        let knot = spline(&knots, v);
        let creases =
            1.0 + 0.22 * v * around(u * 7.0).x + 0.4 * (solid(around(u) * 1.4 + Vec3::Y * v * 3.0, 5) - 0.5);
        (knot.truncate() + around(u) * vec3(1.1, 0.0, 0.78) * knot.w.max(0.0) * creases, vec2(u * 2.4, v))
    });
    vec![(Stuff::Cloth, body.painted(|it| vec3(0.3, 0.23, 0.14) * (0.45 + it.position.y)))]
}
