//! Rocks, trees and bushes.

use std::f32::consts::PI;

use emberline::glam::{IVec2, Vec2, Vec3};
use fastrand::Rng;

use super::materials::{Prop, Stuff};
use crate::demo::noise::{hash, smoothstep, solid};
use crate::demo::shape::{Shape, Vertex, around};

/// About a metre in radius: a lump with flat faces cut from it, and moss on top.
pub fn rock(seed: u32) -> Prop {
    let mut random = Rng::with_seed(seed.into());
    let cut = |_| {
        (
            (around(random.f32()) + Vec3::Y * (random.f32() * 2.2 - 0.5)).normalize(),
            0.55 + random.f32() * 0.35,
        )
    };
    let cuts: Vec<_> = (0..16).map(cut).collect();
    let shape = Shape::sheet(32, 16, |u, v| {
        let way = around(u) * (v * PI).sin().max(0.0) - Vec3::Y * (v * PI).cos();
        let reach =
            cuts.iter().map(|(normal, offset)| offset / way.dot(*normal).max(0.01)).fold(1.1, f32::min);
        (
            way * (reach + 0.14 * solid(way * 2.5, seed)) * Vec3::new(1.15, 0.8, 0.9),
            Vec2::new(u * 6.0, v * 3.0),
        )
    });
    let color = |vertex: &Vertex| {
        let moss = smoothstep(0.95, 1.3, vertex.normal.y * 0.6 + solid(vertex.position * 2.0, seed + 9));
        Vec3::new(0.36, 0.335, 0.25).lerp(Vec3::new(0.12, 0.17, 0.06), moss)
            * (0.3 + 0.7 * smoothstep(-0.15, 0.45, vertex.position.y))
    };
    vec![(Stuff::Stone, shape.painted(color))]
}

/// The same under cushions of moss, which sink into the stone where they end.
pub fn mossy_rock(seed: u32) -> Prop {
    let mut prop = rock(seed);
    let mut moss = prop[0].1.clone().tiled(Vec2::splat(0.6));
    let growth = |vertex: &Vertex| {
        smoothstep(0.6, 1.05, vertex.normal.y * 0.55 + solid(vertex.position * 1.7, seed + 9))
    };
    let grows = Vec::from_iter(moss.vertices.iter().map(growth));
    moss.indices = moss
        .indices
        .chunks(3)
        .filter(|it| it.iter().any(|&index| grows[index as usize] > 0.3))
        .flatten()
        .copied()
        .collect();
    for (vertex, growth) in moss.vertices.iter_mut().zip(grows) {
        (vertex.position, vertex.color) =
            (vertex.position + vertex.normal * (growth - 0.4) * 0.07, Vec3::splat(0.3 + 0.4 * growth));
    }
    prop.push((Stuff::Moss, moss));
    prop
}

/// A leaf, seen from both sides and shaded as if it faced along `normal`, as its whole plant does.
fn sliver(root: Vec3, tip: Vec3, half_width: Vec3, normal: Vec3, colors: [Vec3; 2]) -> Shape {
    let vertex =
        |position, color| Vertex { position, normal, tangent: half_width, color, ..Vertex::default() };
    let vertices = vec![
        vertex(root - half_width, colors[0]),
        vertex(root + half_width, colors[0]),
        vertex(tip, colors[1]),
    ];
    Shape { vertices, indices: vec![0, 1, 2, 2, 1, 0] }
}

fn jitter(random: &mut Rng) -> Vec3 {
    Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0
}

/// About 7 m high, with drooping boughs of many sprigs.
pub fn fir(seed: u32) -> Prop {
    const BOUGHS: u32 = 84;
    let (mut random, mut sprigs) = (Rng::with_seed(seed.into()), Vec::new());
    let green = Vec3::new(0.05, 0.105, 0.06).lerp(Vec3::new(0.085, 0.125, 0.045), random.f32());
    for bough in 0..BOUGHS {
        let height = (bough as f32 / BOUGHS as f32).powf(1.15);
        let (out, length) = (
            around(bough as f32 * 0.382 + random.f32() * 0.1),
            (2.1 * (1.0 - height) + 0.2) * (0.75 + 0.35 * random.f32()),
        );
        let (side, count, shade) = (out.cross(Vec3::Y), (length * 9.0) as u32 + 3, 0.7 + 0.6 * random.f32());
        for sprig in 0..count {
            let along = 0.2 + 0.8 * sprig as f32 / count as f32;
            let root = Vec3::Y * (1.5 + 5.6 * height - length * along * (0.62 - 0.25 * along))
                + out * length * along;
            let way = (out
                + side * if sprig % 2 == 0 { 0.8 } else { -0.8 } * (1.15 - along)
                + jitter(&mut random) * 0.2)
                .normalize();
            let normal = (Vec3::Y + out * 0.7 + jitter(&mut random) * 0.35).normalize();
            let colors = [green * along * 0.55 * shade, green * (0.7 + along) * shade];
            sprigs.push(
                sliver(root, root + (way - Vec3::Y * 0.25) * 0.55, way.cross(Vec3::Y) * 0.13, normal, colors)
                    .branch(Vec3::Y * (1.5 + 5.6 * height)),
            );
        }
    }
    sprigs.push(
        Shape::lathe(8, &[[1.0, 1.3], [0.5, 4.0], [0.0, 7.5]])
            .painted(|vertex| green * (0.1 + 0.1 * vertex.position.y)),
    );
    let trunk = Shape::lathe(8, &[[0.3, -0.2], [0.19, 0.4], [0.14, 2.0]]).tinted(Vec3::new(0.13, 0.09, 0.06));
    vec![(Stuff::Needles, sprigs.into_iter().collect()), (Stuff::Bark, trunk)]
}

/// A mound of leaves, about a metre across.
pub fn bush(seed: u32) -> Prop {
    let mut random = Rng::with_seed(seed.into());
    let green = Vec3::new(0.07, 0.13, 0.04).lerp(Vec3::new(0.19, 0.13, 0.035), random.f32());
    let leaf = |_| {
        let way = (around(random.f32()) + Vec3::Y * random.f32() * 1.8).normalize();
        let depth = random.f32().sqrt();
        let (root, along) = (
            way * depth * (0.35 + 0.5 * solid(way * 2.0, seed)),
            (way + jitter(&mut random)).normalize_or(way),
        );
        let normal = (way + Vec3::Y * 0.6 + jitter(&mut random) * 0.4).normalize();
        sliver(
            root,
            root + along * 0.2,
            along.cross(normal).normalize_or(Vec3::X) * 0.06,
            normal,
            [green * depth * 0.6, green * depth * 1.4],
        )
    };
    vec![(Stuff::Leaf, (0..260).map(leaf).collect())]
}

/// About 11 m high. It is one closed skin, so that a forest of them has levels of detail.
pub fn spruce(seed: u32) -> Prop {
    const TIERS: f32 = 9.0;
    let point = |u: f32, v: f32| {
        // Each tier has three rows: its underside, the tips of its boughs, and their middle.
        let (row, side) = ((v * TIERS * 3.0).round(), (u * 18.0).round() as i32 % 18);
        let (tier, step) = ((row / 3.0).floor(), row as usize % 3);
        let bough = if (side + tier as i32) % 2 == 0 {
            0.85 + 0.35 * hash(IVec2::new(side, tier as i32), seed)
        } else {
            0.62
        };
        let reach =
            [0.3 * tier.min(1.0), bough, 0.62 * bough.sqrt()][step] * 2.5 * (1.0 - tier / TIERS).powf(0.9);
        let height = 1.7 + tier * 1.05 + [0.1, 0.0, 0.45][step] - 0.2 * reach * f32::from(step == 1);
        (around(u) * reach + Vec3::Y * height, Vec2::ZERO)
    };
    let mut crown = Shape::sheet(18, TIERS as u32 * 3, point).painted(|vertex| {
        let out = vertex.position.with_y(0.0).length() / (2.6 - 0.22 * (vertex.position.y - 1.5));
        Vec3::new(0.045, 0.085, 0.035) * (0.2 + 1.1 * out * out + 0.03 * vertex.position.y)
    });
    // Needles scatter light as the whole tree faces, and not as one bough does.
    for vertex in &mut crown.vertices {
        vertex.normal = (vertex.position.with_y(0.0).normalize_or_zero() + Vec3::Y * 0.7).normalize();
    }
    let trunk = Shape::lathe(6, &[[0.32, -1.0], [0.18, 2.2]]).tinted(Vec3::new(0.13, 0.09, 0.06));
    vec![(Stuff::Leaf, crown), (Stuff::Bark, trunk)]
}
