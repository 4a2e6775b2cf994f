//! Things of wood and iron.

use std::f32::consts::{FRAC_PI_2, PI};

use emberline::glam::{IVec2, Quat, Vec2, Vec3};

use super::materials::{self, Prop, Stuff};
use crate::demo::noise::{hash, smoothstep, solid};
use crate::demo::shape::{Shape, Vertex, around};

const OAK: Vec3 = Vec3::new(0.36, 0.23, 0.125);
const CUT_WOOD: Vec3 = Vec3::new(0.55, 0.41, 0.25);
const BARK: Vec3 = Vec3::new(0.26, 0.185, 0.125);

/// The height of a torch's flame.
pub const TORCH_M: f32 = 1.95;

fn damp(vertex: &Vertex) -> Vec3 {
    Vec3::splat(0.4 + 0.6 * smoothstep(-0.05, 0.7, vertex.position.y))
}

/// No two boards have weathered alike.
fn boards(boards: impl IntoIterator<Item = Shape>) -> Shape {
    let weathered =
        |(index, board): (i32, Shape)| board.tinted(OAK * (0.6 + 0.6 * hash(IVec2::splat(index), 3)));
    (0..).zip(boards).map(weathered).collect()
}

/// One sharpened log of the palisade, 3 m high.
pub fn stake(seed: u32) -> Prop {
    let rim = |u: f32, height: f32| {
        let bend = Vec3::new(
            solid(Vec3::Y * height * 0.6, seed) - 0.5,
            0.0,
            solid(Vec3::Y * height * 0.6, seed + 5) - 0.5,
        ) * 0.2;
        around(u) * (0.165 - 0.008 * height + 0.06 * solid(around(u) + Vec3::Y * height, seed))
            + bend
            + Vec3::Y * height
    };
    let trunk =
        Shape::sheet(10, 7, |u, v| (rim(u, v * 2.8 - 0.3), Vec2::new(u, v * 2.8 + seed as f32 * 0.37)));
    let apex = (rim(0.0, 2.5) + rim(0.5, 2.5)) / 2.0 + Vec3::Y * 0.5;
    let point = Shape::sheet(10, 1, |u, v| (rim(u, 2.5).lerp(apex, v), Vec2::new(u, v * 0.5)));
    let shade = 0.7 + 0.5 * hash(IVec2::ZERO, seed);
    vec![
        (Stuff::Bark, trunk.tinted(BARK * shade).painted(damp)),
        (Stuff::Wood, point.tinted(CUT_WOOD * shade)),
    ]
}

/// A log that lies along X, from -1 to 1.
pub fn log(radius: f32) -> Prop {
    let trunk = Shape::lathe(10, &[[radius, -1.0], [radius * 0.93, 0.0], [radius, 1.0]]).tinted(BARK);
    let ends = [[[0.0, -1.0], [radius, -1.0]], [[radius, 1.0], [0.0, 1.0]]]
        .map(|end| Shape::lathe(10, &end).tinted(CUT_WOOD));
    let lay = |shape: Shape| shape.turned(Quat::from_rotation_z(FRAC_PI_2)).at(Vec3::Y * radius * 0.85);
    vec![(Stuff::Bark, lay(trunk)), (Stuff::Wood, lay(ends.into_iter().collect()))]
}

pub fn barrel() -> Prop {
    const STAVES: u32 = 14;
    let radius = |height: f32| 0.3 + 0.075 * (height / 0.95 * PI).sin();
    let stave = |index| {
        Shape::sheet(1, 6, |u, v| {
            (
                around((index as f32 + u) / STAVES as f32) * radius(v * 0.95) + Vec3::Y * v * 0.95,
                Vec2::new(u * 0.15, v),
            )
        })
    };
    let lid = [[[0.3, 0.95], [0.27, 0.95]], [[0.27, 0.95], [0.27, 0.9]], [[0.27, 0.9], [0.0, 0.9]]]
        .map(|ring| Shape::lathe(STAVES, &ring));
    let hoop = |height: f32| {
        Shape::lathe(STAVES, &[height - 0.03, height + 0.03].map(|at| [radius(at) + 0.012, at]))
    };
    let wood = boards((0..STAVES).map(stave).chain(lid)).painted(damp);
    vec![(Stuff::Wood, wood), (Stuff::Iron, [0.1, 0.32, 0.63, 0.86].map(hoop).into_iter().collect())]
}

pub fn chest() -> Prop {
    let slats = (0..4)
        .map(|i| Shape::block(Vec3::new(0.0, 0.4, i as f32 * 0.195 - 0.29), Vec3::new(0.76, 0.76, 0.175)));
    let batten = |i: usize| {
        let (long, across) = (Vec3::AXES[i / 4], [Vec3::AXES[(i / 4 + 1) % 3], Vec3::AXES[(i / 4 + 2) % 3]]);
        let corner = across[0] * ((i & 1) as f32 - 0.5) + across[1] * ((i >> 1 & 1) as f32 - 0.5);
        Shape::block(corner * 0.74 + Vec3::Y * 0.4, Vec3::splat(0.1 + i as f32 * 0.001) + long * 0.72)
    };
    vec![(Stuff::Wood, boards(slats.chain((0..12).map(batten))).painted(damp))]
}

/// A four-wheeled wagon with a canvas hood, which points along +Z.
pub fn wagon() -> Prop {
    let mut wood: Vec<_> = (0..6)
        .map(|i| Shape::block(Vec3::new(i as f32 * 0.27 - 0.675, 0.8, 0.0), Vec3::new(0.25, 0.06, 3.4)))
        .collect();
    let mut iron = Vec::new();
    for side in [-1.0, 1.0] {
        wood.extend(
            [0.95, 1.17].map(|y| Shape::block(Vec3::new(side * 0.82, y, 0.0), Vec3::new(0.05, 0.19, 3.4))),
        );
        wood.extend(
            [0.95, 1.17].map(|y| Shape::block(Vec3::new(0.0, y, side * 1.68), Vec3::new(1.6, 0.19, 0.05))),
        );
        wood.push(Shape::pole(Vec3::new(side * 0.5, 0.72, 1.5), Vec3::new(side * 0.35, 0.08, 3.7), 0.045));
        for z in [-1.05, 1.05] {
            let mount = |shape: Shape| {
                shape.turned(Quat::from_rotation_z(FRAC_PI_2)).at(Vec3::new(side * 0.98, 0.6, z))
            };
            let felloe =
                Shape::lathe(18, &[[0.5, -0.04], [0.6, -0.04], [0.6, 0.04], [0.5, 0.04], [0.5, -0.04]]);
            let spokes = (0..10).map(|i| Shape::pole(Vec3::ZERO, around(i as f32 / 10.0) * 0.52, 0.028));
            wood.push(mount(
                spokes.chain([felloe, Shape::pole(Vec3::Y * -0.12, Vec3::Y * 0.12, 0.1)]).collect(),
            ));
            iron.push(mount(Shape::lathe(18, &[[0.615, -0.045], [0.615, 0.045]])));
        }
    }
    let hood = Shape::sheet(24, 14, |u, v| {
        let (radius, (sin, cos)) = (1.0 - 0.07 * (u * PI * 3.0).sin().abs(), (v * PI).sin_cos());
        (
            Vec3::new(cos * 0.88 * radius, 1.2 + sin.max(0.0).powf(0.7) * 1.15 * radius, 0.9 - u * 2.6),
            Vec2::new(u * 2.4, v * 3.2),
        )
    });
    vec![
        (Stuff::Wood, boards(wood)),
        (Stuff::Iron, iron.into_iter().collect()),
        (Stuff::Cloth, hood.tinted(materials::CANVAS)),
    ]
}

/// A trestle table with two benches.
pub fn table() -> Prop {
    let top = (0..4)
        .map(|i| Shape::block(Vec3::new(0.0, 0.78, i as f32 * 0.23 - 0.345), Vec3::new(2.3, 0.06, 0.21)));
    let seats = [-0.85, 0.85].map(|z| Shape::block(Vec3::new(0.0, 0.44, z), Vec3::new(2.1, 0.06, 0.3)));
    let leg = |x: f32, z: f32, height: f32, width| {
        Shape::block(Vec3::new(x, height / 2.0, z), Vec3::new(0.08, height, width))
    };
    let legs = [-0.85, 0.85]
        .into_iter()
        .flat_map(|x| [leg(x, 0.0, 0.76, 0.6), leg(x, -0.85, 0.42, 0.24), leg(x, 0.85, 0.42, 0.24)]);
    let mug = |(x, z)| Shape::lathe(8, &[[0.07, 0.0], [0.06, 0.16], [0.0, 0.1]]).at(Vec3::new(x, 0.81, z));
    let mugs = [(-0.7, 0.2), (0.3, -0.25), (0.8, 0.15)].map(mug);
    vec![
        (Stuff::Wood, boards(top.chain(seats).chain(legs)).painted(damp)),
        (Stuff::Iron, mugs.into_iter().collect()),
    ]
}

/// Spears that lean on a rail, and two round shields.
pub fn weapon_rack() -> Prop {
    let mut wood = Vec::from([-1.0, 1.0].map(|x| Shape::pole(Vec3::X * x, Vec3::new(x, 1.45, 0.0), 0.05)));
    wood.push(Shape::pole(Vec3::new(-1.15, 1.3, 0.0), Vec3::new(1.15, 1.3, 0.0), 0.04));
    let (mut iron, mut shields) = (Vec::new(), Vec::new());
    for i in 0..6 {
        let lean =
            Quat::from_rotation_x(-0.3) * Quat::from_rotation_z((hash(IVec2::splat(i), 1) - 0.5) * 0.16);
        let stand = |shape: Shape| shape.turned(lean).at(Vec3::new(i as f32 * 0.3 - 0.75, 0.0, 0.46));
        wood.push(stand(Shape::pole(Vec3::ZERO, Vec3::Y * 2.1, 0.022)));
        iron.push(stand(Shape::lathe(4, &[[0.02, 2.08], [0.06, 2.2], [0.0, 2.5]])));
    }
    for (x, paint) in [(-0.6, materials::MADDER), (0.5, materials::WOAD)] {
        let stand = |shape: Shape| shape.turned(Quat::from_rotation_x(1.05)).at(Vec3::new(x, 0.38, 0.62));
        shields.push(stand(Shape::lathe(16, &[[0.42, 0.0], [0.25, 0.05], [0.0, 0.07]]).tinted(paint * 1.4)));
        iron.extend(
            [[[0.45, 0.0], [0.39, 0.03]], [[0.11, 0.06], [0.0, 0.15]]]
                .map(|ring| stand(Shape::lathe(16, &ring))),
        );
    }
    vec![
        (Stuff::Wood, [boards(wood)].into_iter().chain(shields).collect()),
        (Stuff::Iron, iron.into_iter().collect()),
    ]
}

/// A post with an iron basket of coals.
pub fn torch() -> Prop {
    let bar = |i| {
        Shape::pole(
            Vec3::Y * (TORCH_M - 0.25),
            around(i as f32 / 6.0) * 0.16 + Vec3::Y * (TORCH_M + 0.08),
            0.016,
        )
    };
    let coals = Shape::lathe(8, &[[0.03, TORCH_M - 0.2], [0.11, TORCH_M - 0.03], [0.0, TORCH_M + 0.03]]);
    let post = Shape::pole(Vec3::Y * -0.2, Vec3::Y * (TORCH_M - 0.2), 0.05).tinted(OAK);
    vec![(Stuff::Wood, post), (Stuff::Iron, (0..6).map(bar).collect()), (Stuff::Embers, coals)]
}

/// Charred logs on a bed of embers.
pub fn hearth() -> Prop {
    let log = |i| {
        let turns = (i as f32 + hash(IVec2::splat(i), 4) * 0.6) / 8.0;
        Shape::pole(around(turns) * 0.8, around(turns + 0.15) * 0.12 + Vec3::Y * 0.65, 0.075)
            .tinted(Vec3::splat(0.012))
    };
    vec![
        (Stuff::Bark, (0..8).map(log).collect()),
        (Stuff::Embers, Shape::lathe(14, &[[0.85, -0.03], [0.5, 0.1], [0.0, 0.16]])),
    ]
}
