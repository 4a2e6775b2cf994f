//! What flies: butterflies, birds and fallen leaves.

use std::f32::consts::TAU;

use emberline::glam::{Affine3A, Quat, Vec3, vec2, vec3};
use emberline::*;
use fastrand::Rng;

use super::land::standing;
use super::plants::blade;
use crate::demo::set::Set;
use crate::demo::shape::{Shape, around};

const FRAMES: u32 = 12;

/// It heads along +Z, with its wings turned up by an angle.
fn wings(span_m: f32, chord_m: f32, radians: f32) -> Shape {
    let wing = |side: f32| {
        blade(Vec3::ZERO, vec3(side, 0.0, -0.25) * span_m / 2.0, Vec3::Y, chord_m)
            .turned(Quat::from_rotation_z(side * radians))
    };
    [wing(-1.0), wing(1.0), blade(Vec3::NEG_Z * chord_m, Vec3::Z * chord_m * 1.8, Vec3::Y, chord_m * 0.3)]
        .into_iter()
        .collect()
}

fn cloud(one: &Shape, count: u32, size_m: Vec3, random: &mut Rng) -> Shape {
    let mut place = || (vec3(random.f32(), random.f32(), random.f32()) - 0.5) * size_m;
    (0..count).map(|_| one.clone().at(place())).collect()
}

/// A swarm whose wingbeat is vertex animation.
fn flock(
    world: &mut World,
    set: &mut Set,
    look: Material,
    [span_m, chord_m, beats_hz]: [f32; 3],
    sway: Sway,
    (count, place): (u32, Affine3A),
) -> Result<()> {
    let rest = wings(span_m, chord_m, 0.0);
    let frames: Shape = (0..FRAMES)
        .map(|frame| wings(span_m, chord_m, 0.25 + 0.8 * (frame as f32 / FRAMES as f32 * TAU).sin()))
        .collect();
    let offsets = Vec::from_iter(
        frames
            .vertices
            .iter()
            .zip(rest.vertices.iter().cycle())
            .map(|(now, rest)| now.position - rest.position),
    );
    let normals = Vec::from_iter(frames.vertices.iter().map(|it| it.normal));
    let columns = rest.vertices.len();
    let keyframes = Keyframes::of_vertices(columns as u32, &offsets, Some(&normals))?;
    let all = cloud(
        &rest.leaf(|_| Vec3::ZERO),
        count,
        vec3(14.0, 3.0, 8.0) * span_m,
        &mut Rng::with_seed(count.into()),
    );
    let mesh = all
        .builder()
        .keyframe_columns((0..all.vertices.len()).map(|index| (index % columns) as u16).collect())
        .build()?;
    set.put(
        world,
        mesh,
        look.sway(sway.about(Pivot::Leaf).keyframes(keyframes, beats_hz * FRAMES as f32)),
        &[place],
    )
}

pub fn add(world: &mut World, set: &mut Set) -> Result<()> {
    let thin = |color| Material::new(color).translucency(0.6).double_sided(true);
    let over_flowers = standing(vec2(2.4, 5.6), 0.0, 1.0) * Affine3A::from_translation(Vec3::Y * 1.1);
    flock(
        world,
        set,
        thin(vec3(0.9, 0.42, 0.03)),
        [0.13, 0.07, 7.0],
        Sway::new().swarm(1.3, 0.16),
        (12, over_flowers),
    )?;
    let aloft = Affine3A::from_translation(vec3(1.0, 11.5, -24.0));
    flock(world, set, thin(Vec3::splat(0.02)), [1.0, 0.22, 2.2], Sway::new().swarm(9.0, 0.06), (15, aloft))?;

    // Each leaf tumbles through one of a few keyframed loops, and the box of them goes where the eye does.
    let (random, size_m, loops) = (&mut Rng::with_seed(1), vec3(26.0, 9.0, 26.0), 4);
    let key = |index: u32| {
        let (share, way) = ((index / loops) as f32 / FRAMES as f32, (index % loops) as f32 * 0.27);
        (
            around(share + way) * 0.15,
            Quat::from_axis_angle((around(way) + Vec3::Y * 0.4).normalize(), share * TAU),
        )
    };
    let (offsets, turns): (Vec<_>, Vec<_>) = (0..loops * FRAMES).map(key).unzip();
    let leaves = cloud(&blade(Vec3::ZERO, Vec3::Z * 0.085, Vec3::Y, 0.045), 700, size_m, random);
    let mesh = leaves.builder().keyframe_columns(
        (0..leaves.vertices.len() as u32).map(|index| (index / 4 % loops) as u16).collect(),
    );
    let sway = Sway::new()
        .about(Pivot::Leaf)
        .keyframes(Keyframes::of_parts(loops, &offsets, &turns)?, 9.0)
        .wrap(size_m, vec3(2.6, -0.45, -0.8));
    set.put(world, mesh.build()?, thin(vec3(0.42, 0.27, 0.04)).sway(sway), &[Affine3A::IDENTITY])
}
