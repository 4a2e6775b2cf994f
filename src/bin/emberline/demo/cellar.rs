//! A vaulted cellar without a lamp. The sun falls through three holes, and all else is lit by what bounces from there.

use std::f32::consts::{FRAC_PI_2, PI};

use emberline::glam::{Affine3A, Quat, Vec3, vec3};
use emberline::*;

use super::camp::cast::{Calling, Person};
use super::camp::materials::{self, MADDER, Prop, Stuff, WOAD};
use super::camp::{gear, living, tents};
use super::dungeon::crypt::{ashlar, pillar};
use super::set::{Built, Set, Still};
use super::shape::Shape;
use crate::framing::Framing;

const TO_SUN: Vec3 = vec3(-0.52, 0.8, 0.16);
/// Of the vault, which springs from the top of the walls.
const RADIUS_M: f32 = 3.2;
const COURSE_M: f32 = 0.42;
const COURSES: i32 = 5;
const SPRING_M: f32 = COURSE_M * COURSES as f32;
const VOUSSOIRS: i32 = 22;
/// The room runs from a little behind the origin toward -Z, in blocks of a metre. Every fourth has a rib.
const BLOCKS: std::ops::Range<i32> = -12..4;
const LIMESTONE: Vec3 = vec3(1.75, 1.62, 1.45);

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let stuffs = materials::add(world, &mut set)?;
    let masonry = (vec![(Stuff::Stone, masonry().tinted(LIMESTONE))], vec![Affine3A::IDENTITY]);
    materials::place(world, &mut set, &stuffs, &[vec![masonry], stores()].concat())?;
    set.light(world, Light::sun(-TO_SUN, 9.0).color(vec3(1.0, 0.9, 0.74)))?;
    world.set_fog(Some(Fog::new(0.007).god_rays(0.8, 0.2)))?;

    let half_size = vec3(RADIUS_M, 0.0, 0.0);
    let bounds = Bounds {
        min: vec3(0.0, 0.0, BLOCKS.start as f32) - half_size,
        max: vec3(0.0, SPRING_M + RADIUS_M, BLOCKS.end as f32) + half_size,
    };
    let walk = |time_s: f64| {
        let (sin, cos) = ((time_s / 30.0).fract() as f32 * 2.0 * PI).sin_cos();
        Camera::look_at(vec3(0.9 + 0.6 * sin, 1.65, 2.0 + 1.2 * cos), vec3(-0.4, 2.0, -8.0)).fov_degrees(52.0)
    };
    let framing =
        Framing { exposure: Exposure::Auto { bias_stops: -0.4 }, ..Framing::new(bounds, Vec::new()) };
    Ok((Box::new(Still(set)), framing.flying(walk)))
}

/// A stone, turned about the room's axis, and the mortar that seals it from behind.
fn laid(middle: Vec3, size: Vec3, radians: f32, outward: Vec3) -> [Shape; 2] {
    let mortar =
        Shape::block(middle + outward * 0.08, size + (1.0 - outward.abs()) * 0.1).tinted(Vec3::splat(0.2));
    [ashlar(middle, size), mortar].map(|it| it.at(-middle).turned(Quat::from_rotation_z(radians)).at(middle))
}

fn masonry() -> Shape {
    let mut stones = Vec::new();
    for block in BLOCKS.start - 1..=BLOCKS.end {
        let z = |course: i32| block as f32 + 0.5 * (course & 1) as f32;
        for across in -4..=4 {
            stones.extend(laid(
                vec3(across as f32 * 0.8, -0.1, z(across)),
                vec3(0.8, 0.2, 1.0),
                0.0,
                Vec3::NEG_Y,
            ));
        }
        for (course, side) in (0..COURSES).flat_map(|course| [(course, -1.0), (course, 1.0)]) {
            let middle = vec3(side * (RADIUS_M + 0.2), (course as f32 + 0.5) * COURSE_M, z(course));
            stones.extend(laid(middle, vec3(0.4, COURSE_M, 1.0), 0.0, Vec3::X * side));
        }
        for course in 0..VOUSSOIRS {
            let radians = (course as f32 + 0.5) / VOUSSOIRS as f32 * PI;
            let at =
                |radius_m: f32, z| vec3(radius_m * radians.cos(), SPRING_M + radius_m * radians.sin(), z);
            let width_m = |radius_m: f32| PI * radius_m / VOUSSOIRS as f32;
            let is_open = (13..17).contains(&course) && block < 0 && (1..3).contains(&block.rem_euclid(4));
            if !is_open {
                stones.extend(laid(
                    at(RADIUS_M + 0.2, z(course)),
                    vec3(0.4, width_m(RADIUS_M + 0.1), 1.0),
                    radians,
                    Vec3::X,
                ));
            }
            if block % 4 == 0 {
                let middle = at(RADIUS_M - 0.14, block as f32);
                let rib = ashlar(middle, vec3(0.4, width_m(RADIUS_M), 0.55));
                stones.push(rib.at(-middle).turned(Quat::from_rotation_z(radians)).at(middle));
            }
        }
        for side in [-1.0, 1.0].into_iter().filter(|_| block % 4 == 0) {
            let foot = Affine3A::from_translation(vec3(side * (RADIUS_M - 0.16), 0.0, block as f32));
            stones.push(
                pillar(Vec3::ZERO, 5).moved(foot * Affine3A::from_scale(vec3(0.66, SPRING_M / 3.68, 0.66))),
            );
        }
    }
    for (end, outward) in [(BLOCKS.start, -1.0), (BLOCKS.end, 1.0)] {
        for (course, across) in (0..14).flat_map(|course| (-4..4).map(move |across| (course, across))) {
            let middle = vec3(
                across as f32 + 0.5 * (course & 1) as f32,
                (course as f32 + 0.5) * COURSE_M,
                end as f32 + 0.3 * outward,
            );
            stones.extend(laid(middle, vec3(1.0, COURSE_M, 0.4), 0.0, Vec3::Z * outward));
        }
    }
    stones.into_iter().collect()
}

fn stores() -> Vec<(Prop, Vec<Affine3A>)> {
    let standing = |x, z, yaw, scale| {
        Affine3A::from_scale_rotation_translation(
            Vec3::splat(scale),
            Quat::from_rotation_y(yaw),
            vec3(x, 0.0, z),
        )
    };
    // Casks lie along the dark wall in stacks of five, with their ends to the room.
    let lying = |z: f32, y: f32| {
        Affine3A::from_translation(vec3(0.06 - RADIUS_M, y, z))
            * Affine3A::from_rotation_z(-FRAC_PI_2)
            * Affine3A::from_scale(Vec3::splat(1.25))
    };
    let stack = |z: f32| {
        [(-0.95, 0.46), (0.0, 0.46), (0.95, 0.46), (-0.48, 1.26), (0.48, 1.26)]
            .map(|(along, y)| lying(z + along, y))
    };
    let upright =
        [standing(2.6, -4.9, 0.0, 1.1), standing(1.7, -11.2, 1.0, 1.1), standing(2.55, -0.9, 2.0, 1.0)];
    let casks = [-2.0, -6.0, -10.0].into_iter().flat_map(stack).chain(upright).collect();
    let crates = vec![
        standing(2.5, -11.2, 0.1, 1.1),
        Affine3A::from_translation(Vec3::Y * 0.88) * standing(2.55, -11.2, 0.5, 0.85),
        standing(-1.0, -11.2, -0.2, 1.0),
    ];
    let sacks = [(2.6, -7.2), (2.1, -6.9), (2.7, -6.5), (-1.6, -0.2), (-1.3, -8.2)]
        .map(|(x, z)| standing(x, z, x * z, 1.1));
    let carpet =
        Shape::sheet(24, 8, |u, v| (vec3(1.35 + 1.7 * u, 0.03, -1.2 - 3.0 * v), [1.7 * u, 3.0 * v].into()));
    let carpet = carpet.painted(|it| {
        if ((it.position.x - 2.2).abs() - 0.7).abs() < 0.04 { vec3(0.7, 0.5, 0.15) } else { MADDER * 1.9 }
    });
    let elder = Person {
        calling: Calling::Elder,
        tunic: vec3(0.45, 0.38, 0.27),
        cloak: WOAD * 1.6,
        skin: vec3(0.62, 0.39, 0.3),
        hair: Vec3::splat(0.5),
        is_bearded: true,
    };
    vec![
        (gear::barrel(), casks),
        (gear::chest(), crates),
        (living::sack(), sacks.into()),
        (vec![(Stuff::Cloth, carpet)], vec![Affine3A::IDENTITY]),
        ([gear::table(), living::supper()].concat(), vec![standing(0.9, -6.6, 1.45, 1.0)]),
        (gear::weapon_rack(), vec![standing(2.8, -9.9, -FRAC_PI_2, 1.0)]),
        (tents::banner(), vec![standing(-0.6, -11.85, 0.0, 1.05), standing(0.9, -11.85, 0.0, 1.05)]),
        (elder.prop(), vec![standing(-1.0, -4.9, 0.6, 1.08)]),
    ]
}
