//! One hall: four walls with broken tops, two arched doors, blind arcades on columns, and ivy.

use std::f32::consts::PI;
use std::io;
use std::sync::LazyLock;

use emberline::glam::{IVec2, Quat, Vec2, Vec3};
use serde_json::json;

use super::surfaces::{self, FLOOR_M, WALL_M, Weather};
use crate::demo::glb::Glb;
use crate::demo::noise::{field, hash, smoothstep};
use crate::demo::shape::{Shape, around};

pub const SIZE_M: f32 = 12.0;
pub const HEIGHT_M: f32 = 6.4;
/// From the middle to the face of a wall.
const INSIDE_M: f32 = 5.6;
/// An arch's inner radius, and the height at which it starts.
const ARCH_M: f32 = 1.35;
const SPRING_M: f32 = 2.5;
const BAYS_M: [f32; 3] = [-3.5, 0.0, 3.5];

static WEATHER: LazyLock<Weather> = LazyLock::new(Weather::new);

/// Where its brazier stands: beyond the outside of the path's bend.
pub fn hearth(doors: [IVec2; 2]) -> Vec2 {
    let outward = -(doors[0] + doors[1]).as_vec2();
    (if outward == Vec2::ZERO { doors[0].perp().as_vec2() } else { outward }) * 3.3
}

/// `doors` point to its neighbours.
pub fn build(seed: u32, doors: [IVec2; 2]) -> io::Result<Vec<u8>> {
    let sides = || (0..4).map(|side| (Quat::from_rotation_y(side as f32 * PI / 2.0), seed * 4 + side));
    let has_door = |turn: Quat| {
        doors.iter().any(|door| (turn * Vec3::NEG_Z).dot(Vec3::new(door.x as f32, 0.0, door.y as f32)) > 0.5)
    };
    let walls: Shape = sides().map(|(turn, seed)| wall(seed, has_door(turn)).turned(turn)).collect();
    let ivy: Shape = sides().map(|(turn, seed)| ivy(seed).turned(turn)).collect();
    let mut glb = Glb::default();
    let stonework = glb.textured(&format!("hall {seed} wall"), &surfaces::wall(&WEATHER, seed), 0.85)?;
    glb.add(
        &walls.painted(|vertex| Vec3::splat(0.55 + 0.45 * smoothstep(-0.3, 2.2, vertex.position.y))),
        stonework,
        WALL_M,
    );
    let mosaic = glb.textured(&format!("hall {seed} floor"), &surfaces::floor(&WEATHER, seed), 0.5)?;
    glb.add(&floor(), mosaic, FLOOR_M);
    glb.add(&ivy, json!({ "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0.6 }, "doubleSided": true }), 1.0);
    Ok(glb.finish())
}

/// Four turns of one quarter, darker along the walls.
fn floor() -> Shape {
    let quarter =
        Shape::sheet(12, 12, |u, v| (Vec3::new(u, 0.0, 1.0 - v) * FLOOR_M, Vec2::new(u, v - 1.0) * FLOOR_M));
    let whole: Shape =
        (0..4).map(|side| quarter.clone().turned(Quat::from_rotation_y(side as f32 * PI / 2.0))).collect();
    whole.painted(|vertex| {
        let open =
            vertex.position.abs().map(|from_middle| 1.0 - 0.45 * smoothstep(3.8, INSIDE_M, from_middle));
        Vec3::splat(open.x * open.z)
    })
}

/// A box whose stonework is level, and lines up with that of its neighbours.
fn masonry(low: Vec3, high: Vec3) -> Shape {
    let mut shape = Shape::block(low.midpoint(high), high - low);
    for vertex in &mut shape.vertices {
        vertex.tangent = Vec3::Y.cross(vertex.normal).normalize_or(Vec3::X);
        vertex.uv = Vec2::new(
            vertex.position.dot(vertex.tangent),
            -vertex.position.dot(vertex.normal.cross(vertex.tangent)),
        );
    }
    shape
}

/// On the side of -Z. It reaches to the hall's edge, where its neighbour's begins.
fn wall(seed: u32, has_door: bool) -> Shape {
    const STRIPS: i32 = 40;
    let (back, face) = (-SIZE_M / 2.0, -INSIDE_M);
    let strips = (0..STRIPS).map(|strip| {
        let [left, right] = [strip, strip + 1]
            .map(|edge| -SIZE_M / 2.0 + edge as f32 / STRIPS as f32 * (SIZE_M / 2.0 + INSIDE_M));
        let top =
            ((3.6 + 3.6 * field(Vec2::new(left * 0.3, 0.0), seed)).clamp(4.8, HEIGHT_M) / 0.4).round() * 0.4;
        // The ring of the arch hides the steps of this opening.
        let nearest = if left * right < 0.0 { 0.0 } else { left.abs().min(right.abs()) };
        let bottom = if has_door && nearest < ARCH_M {
            SPRING_M + (ARCH_M.powi(2) - nearest * nearest).sqrt() + 0.02
        } else {
            0.0
        };
        masonry(Vec3::new(left, bottom, back), Vec3::new(right, top, face))
    });
    let bays = BAYS_M.into_iter().flat_map(|x| {
        let is_door = has_door && x == 0.0;
        let depths = [if is_door { back } else { face }, face + if is_door { 0.42 } else { 0.36 }];
        let sides = [-1.0, 1.0].map(|side| side * (ARCH_M + 0.2));
        let jambs = sides.map(|side| {
            masonry(Vec3::new(side - 0.21, 0.0, back), Vec3::new(side + 0.21, SPRING_M, face + 0.02))
        });
        let columns = sides.map(|side| column().at(Vec3::new(side, 0.0, face + 0.2)));
        let plinth = masonry(Vec3::new(-ARCH_M, 0.0, face), Vec3::new(ARCH_M, 0.42, face + 0.3));
        let parts = if is_door { Vec::from(jambs) } else { vec![plinth] };
        parts.into_iter().chain(columns).chain([arch(depths, seed)]).map(move |part| part.at(Vec3::X * x))
    });
    let cornice = masonry(Vec3::new(-INSIDE_M, 4.4, face), Vec3::new(INSIDE_M - 0.16, 4.6, face + 0.16));
    strips.chain(bays).chain([cornice]).collect()
}

/// Wedges of stone, between two depths.
fn arch([back, front]: [f32; 2], seed: u32) -> Shape {
    const WEDGES: i32 = 13;
    let wedge = |index: i32| {
        let own = hash(IVec2::new(index, 0), seed);
        let mut block = Shape::block(
            Vec3::new(0.0, ARCH_M + 0.19, (back + front) / 2.0),
            Vec3::new(0.33, 0.4, front - back + 0.03 * own),
        );
        for vertex in &mut block.vertices {
            vertex.position.x *= vertex.position.y / ARCH_M;
            vertex.uv = vertex.uv * 0.35 + own * 9.0;
        }
        block
            .turned(Quat::from_rotation_z(((index as f32 + 0.5) / WEDGES as f32 - 0.5) * PI))
            .tinted(Vec3::splat(0.75 + 0.25 * own))
    };
    (0..WEDGES).map(wedge).collect::<Shape>().at(Vec3::Y * SPRING_M)
}

fn column() -> Shape {
    let top = SPRING_M - 0.12;
    let profile = [
        [0.19, 0.2],
        [0.2, 0.26],
        [0.145, 0.33],
        [0.135, 0.5],
        [0.12, top - 0.34],
        [0.15, top - 0.3],
        [0.125, top - 0.26],
        [0.15, top - 0.1],
        [0.2, top],
    ];
    let [foot, head] = [[0.0, 0.2], [top, SPRING_M]]
        .map(|[low, high]| masonry(Vec3::new(-0.198, low, -0.2), Vec3::new(0.198, high, 0.24)));
    [Shape::lathe(14, &profile), foot, head].into_iter().collect()
}

/// Strands that hang from the cornice, in clumps.
fn ivy(seed: u32) -> Shape {
    let leaf = Shape::sheet(2, 2, |u, v| {
        let across = (u - 0.5) * [0.05, 1.0, 0.5][((v * 2.0).round() as usize).min(2)];
        (Vec3::new(across, v - 1.0, -0.35 * across.abs()) * 0.15, Vec2::ZERO)
    });
    let strands = (0..44).flat_map(|strand| {
        let x = (hash(IVec2::new(strand, -1), seed) * 2.0 - 1.0) * 5.3;
        let length_m = (field(Vec2::new(x * 0.45, 9.0), seed) - 0.5)
            * 11.0
            * (0.4 + 0.6 * hash(IVec2::new(strand, -2), seed));
        (0..(length_m.min(if x.abs() < 1.6 { 0.9 } else { 3.4 }) * 16.0) as i32)
            .map(move |step| (x, IVec2::new(strand, step)))
    });
    let leaves = strands.map(|(x, id)| {
        let random = |salt: u32| hash(id, seed * 8 + salt) - 0.5;
        let height = 4.75 - id.y as f32 / 16.0;
        let place = Vec3::new(
            x + 0.3 * random(0),
            height,
            -INSIDE_M
                + 0.22
                + 0.24 * smoothstep(4.45, 4.1, height) * smoothstep(2.0, 2.5, height)
                + 0.1 * random(1),
        );
        let turn = Quat::from_rotation_y(random(2) * 1.4)
            * Quat::from_rotation_x(random(3) - 0.5)
            * Quat::from_rotation_z(random(4) * 1.6);
        leaf.clone()
            .turned(turn)
            .at(place)
            .tinted(Vec3::new(0.03, 0.08, 0.015).lerp(Vec3::new(0.14, 0.2, 0.03), random(5) + 0.5))
    });
    leaves.collect()
}

/// An iron bowl of embers on three legs, which every hall shares.
pub fn brazier() -> io::Result<Vec<u8>> {
    let bowl = Shape::lathe(
        20,
        &[[0.0, 0.72], [0.25, 0.76], [0.43, 0.9], [0.5, 1.08], [0.53, 1.1], [0.47, 1.1], [0.42, 0.98]],
    );
    let legs = (0..3)
        .map(|leg| around(leg as f32 / 3.0))
        .map(|out| Shape::pole(out * 0.48, out * 0.26 + Vec3::Y * 0.8, 0.03));
    let lump = Shape::lathe(5, &[[0.0, -0.05], [0.07, -0.02], [0.06, 0.04], [0.0, 0.06]]);
    let coals = |glows: bool| -> Shape {
        let own =
            (0..70).filter(|&index| (hash(IVec2::new(index, 0), 3) < 0.75 - index as f32 / 140.0) == glows);
        own.map(|index| {
            let outward = (index as f32 / 70.0).sqrt();
            lump.clone()
                .turned(Quat::from_rotation_x(index as f32))
                .at(around(index as f32 * 0.382) * outward * 0.41 + Vec3::Y * (1.2 - 0.14 * outward))
        })
        .collect()
    };
    let plain = |grey: f32, metallic: f32, roughness: f32| json!({ "baseColorFactor": [grey, grey, grey, 1], "metallicFactor": metallic, "roughnessFactor": roughness });
    let mut glb = Glb::default();
    glb.add(&legs.chain([bowl]).collect(), json!({ "pbrMetallicRoughness": plain(0.12, 1.0, 0.5) }), 1.0);
    glb.add(&coals(false), json!({ "pbrMetallicRoughness": plain(0.005, 0.0, 1.0) }), 1.0);
    glb.add(
        &coals(true),
        json!({ "pbrMetallicRoughness": plain(0.005, 0.0, 1.0), "emissiveFactor": [1, 0.2, 0.02] }),
        1.0,
    );
    Ok(glb.finish())
}
