//! Things of cloth. Each has its opening, or its face, toward +Z.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Vec2, Vec3};

use super::materials::{CANVAS, DARK_WOOD, MADDER, Prop, ROPE, Stuff};
use crate::demo::noise::{field, smoothstep};
use crate::demo::shape::{Shape, Vertex, around};

/// Mud creeps up from the ground.
fn soiled(vertex: &Vertex) -> Vec3 {
    let reach = 0.3 + 0.6 * field(Vec2::new(vertex.position.x, vertex.position.z) * 1.5, 5);
    Vec3::new(0.36, 0.3, 0.24).lerp(Vec3::ONE, smoothstep(-0.1, reach, vertex.position.y))
}

fn guy_line(from: Vec3, peg: Vec3) -> Shape {
    let stake = Shape::pole(peg, peg + (peg.normalize() * 0.4 + Vec3::Y) * 0.25, 0.03).tinted(DARK_WOOD);
    [Shape::pole(from, peg + Vec3::Y * 0.1, 0.014).tinted(ROPE), stake].into_iter().collect()
}

/// Canvas over a ridge pole, 3.2 m wide and 4 m long, with its flaps tied back.
pub fn ridge_tent(color: Vec3, trim: Vec3) -> Prop {
    const HALF: Vec3 = Vec3::new(1.6, 2.1, 2.0);
    let (mut cloth, mut frame) = (Vec::new(), Vec::new());
    for side in [-1.0, 1.0] {
        let roof = |u: f32, v: f32| {
            // It sags between the ends, and hangs in folds between the pegs.
            let folds = (u * PI * 4.0).sin().abs() * (1.0 - v).powi(2) * 0.1
                + field(Vec2::new(u * 11.0, v * 1.5), 8) * 0.07;
            let slack = (v * PI).sin() * (0.08 + 0.15 * (u * PI).sin()) + folds * (1.0 - v * v);
            let position = Vec3::new(
                side * (HALF.x * (1.0 - v) - slack),
                HALF.y * v - 0.1 * v * (u * PI).sin(),
                side * HALF.z * (1.0 - 2.0 * u),
            );
            (position, Vec2::new(u * 4.0, v * 2.6))
        };
        let bands = [
            (0.0, 0.08, 3, color),
            (0.08, 0.13, 2, trim),
            (0.13, 0.87, 26, color),
            (0.87, 0.92, 2, trim),
            (0.92, 1.0, 3, color),
        ];
        cloth.extend(bands.map(|(from, to, columns, dye)| {
            Shape::sheet(columns, 12, |u, v| roof(from + (to - from) * u, v)).tinted(dye)
        }));
        for end in [-1.0, 1.0] {
            let flap = Shape::sheet(10, 10, |u, v| {
                let edge = roof(0.5 - 0.5 * end * side, v).0;
                let parted = if end > 0.0 { 0.62 * smoothstep(0.95, 0.25, v) } else { 0.0 };
                let pleats = (u * TAU * 2.5).sin() * 0.06 * (1.0 - v) * (0.4 + parted);
                (
                    Vec3::new(edge.x * (1.0 - u * (1.0 - parted)), edge.y, edge.z + pleats),
                    Vec2::new(u * edge.x, v * 2.1),
                )
            });
            cloth.push(flap.tinted(color * 0.85));
        }
        let top = Vec3::new(0.0, HALF.y + 0.05, side * (HALF.z + 0.08));
        frame.extend([-1.0, 1.0].map(|foot| {
            let base = Vec3::new(foot * (HALF.x + 0.05), 0.0, top.z);
            Shape::pole(base, base.lerp(top, 1.17), 0.05).tinted(DARK_WOOD)
        }));
        frame.push(guy_line(top, Vec3::new(side * 0.7, 0.0, side * (HALF.z + 1.3))));
    }
    frame.push(
        Shape::pole(Vec3::new(0.0, HALF.y + 0.08, -2.35), Vec3::new(0.0, HALF.y + 0.08, 2.35), 0.05)
            .tinted(DARK_WOOD),
    );
    // A warm floor, which takes the lamp's light and little of the sky's.
    cloth.push(Shape::block(Vec3::Y * 0.03, Vec3::new(2.7, 0.08, 3.9)).tinted(Vec3::new(0.2, 0.12, 0.07)));
    vec![
        (Stuff::Cloth, cloth.into_iter().collect::<Shape>().painted(soiled)),
        (Stuff::Wood, frame.into_iter().collect()),
    ]
}

/// A round tent of sewn panels, 5 m across, with a scalloped valance and an awning over its door.
pub fn pavilion(stripe: Vec3) -> Prop {
    const PANELS: u32 = 14;
    const EAVE: Vec2 = Vec2::new(2.3, 1.9);
    let (mut cloth, mut frame) = (Vec::new(), Vec::new());
    for panel in 0..PANELS {
        let dye = CANVAS * Vec3::new(0.85, 0.74, 0.58) * if panel % 2 == 0 { 0.8 } else { 1.0 };
        let turns = |u: f32| (panel as f32 + u - 0.5) / PANELS as f32;
        let part = |rows, profile: &dyn Fn(f32, f32) -> Vec2| {
            Shape::sheet(6, rows, |u, v| {
                let at = profile((u * PI).sin(), v);
                (around(turns(u)) * at.x + Vec3::Y * at.y, Vec2::new(turns(u) * 11.2, at.y - at.x))
            })
        };
        let roof = part(8, &|belly, v| {
            Vec2::new(EAVE.x * (1.0 - v), EAVE.y + 2.0 * v.powf(1.45) - 0.12 * belly * (1.0 - v))
        });
        let valance = part(2, &|belly, v| {
            Vec2::new(EAVE.x + 0.07 * (1.0 - v), EAVE.y - 0.12 * belly - (0.14 + 0.2 * belly) * (1.0 - v))
        });
        cloth.extend([
            roof.painted(|vertex| dye.lerp(stripe, smoothstep(2.85, 3.0, vertex.position.y))),
            valance.tinted(stripe),
        ]);
        if panel > 0 {
            let wall = part(6, &|belly, v| {
                Vec2::new(EAVE.x + 0.2 - 0.27 * v.sqrt() - 0.1 * belly, (EAVE.y - 0.1) * v)
            });
            cloth.push(
                wall.tinted(dye)
                    .painted(|vertex| Vec3::splat(1.0 - 0.45 * smoothstep(1.0, 1.8, vertex.position.y))),
            );
        }
        if panel % 2 == 0 && panel > 0 {
            frame.push(guy_line(around(turns(0.0)) * EAVE.x + Vec3::Y * EAVE.y, around(turns(0.0)) * 3.5));
        }
    }
    let awning = Shape::sheet(8, 8, |u, v| {
        let sag = (v * PI).sin() * 0.14 + (u * PI).sin() * 0.08;
        (Vec3::new((u - 0.5) * (2.0 - 0.8 * v), 2.05 - sag, 3.8 - 1.7 * v), Vec2::new(u, v) * 1.8)
    });
    let pennant = Shape::sheet(10, 1, |u, v| {
        (Vec3::new(u * 1.1, 4.3 + (v - 0.5) * 0.35 * (1.0 - u), (u * 9.0).sin() * 0.1 * u), Vec2::new(u, v))
    });
    let floor = Shape::lathe(PANELS, &[[2.3, 0.08], [0.0, 0.08]]).tinted(Vec3::new(0.25, 0.12, 0.07));
    cloth.extend([awning.tinted(stripe), pennant.tinted(stripe), floor]);
    let posts = [(0.0, 0.0, 4.55), (-1.0, 3.8, 2.25), (1.0, 3.8, 2.25)];
    frame.extend(posts.map(|(x, z, height)| {
        Shape::pole(Vec3::new(x, 0.0, z), Vec3::new(x, height, z), 0.045).tinted(DARK_WOOD)
    }));
    vec![
        (Stuff::Cloth, cloth.into_iter().collect::<Shape>().painted(soiled)),
        (Stuff::Wood, frame.into_iter().collect()),
    ]
}

/// A swallow-tailed banner on a crossbar, with a pale lozenge.
pub fn banner() -> Prop {
    let field = Shape::sheet(16, 28, |u, v| {
        let length = 1.7 + (u - 0.5).abs() * 0.8;
        (
            Vec3::new(
                u * 0.9 - 0.45,
                3.7 - length * (1.0 - v),
                0.1 + (u * 8.0 + v * 3.0).sin() * 0.07 * (1.0 - v),
            ),
            Vec2::new(u * 0.7, v * 2.0),
        )
    });
    let dye = |vertex: &Vertex| {
        let lozenge = vertex.position.x.abs() * 1.6 + (vertex.position.y - 2.95).abs();
        MADDER.lerp(
            Vec3::new(0.62, 0.48, 0.2),
            smoothstep(0.5, 0.42, lozenge) * smoothstep(0.16, 0.24, lozenge),
        )
    };
    let poles = [
        Shape::pole(Vec3::ZERO, Vec3::Y * 4.1, 0.05),
        Shape::pole(Vec3::new(-0.6, 3.7, 0.08), Vec3::new(0.6, 3.7, 0.08), 0.035),
    ];
    vec![
        (Stuff::Banner, field.painted(dye).leaf(|at| Vec3::new(at.x, 3.7, 0.1))),
        (Stuff::Wood, poles.into_iter().collect::<Shape>().tinted(DARK_WOOD)),
    ]
}
