//! Trees, reeds, flowers and toadstools.

use std::f32::consts::TAU;

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use emberline::*;
use fastrand::Rng;

use super::land::{self, standing};
use crate::demo::camp::materials::BARK;
use crate::demo::pattern::Grain;
use crate::demo::set::Set;
use crate::demo::shape::{Shape, Vertex, around, spline};

pub const OAK: Vec2 = vec2(-7.4, -4.5);
pub const REEDS: Vec2 = vec2(-4.3, 3.2);

fn any_way(random: &mut Rng) -> Vec3 {
    let y = random.f32() * 2.0 - 1.0;
    around(random.f32()) * (1.0 - y * y).sqrt() + Vec3::Y * y
}

/// A pointed blade from its stalk.
pub fn blade(root: Vec3, along: Vec3, normal: Vec3, width: f32) -> Shape {
    let side = along.cross(normal).normalize_or(Vec3::X) * width * 0.5;
    let corners = [Vec3::ZERO, along * 0.45 - side, along, along * 0.45 + side];
    let vertex = |corner| Vertex {
        position: root + corner,
        normal,
        tangent: side,
        color: Vec3::ONE,
        ..Vertex::default()
    };
    Shape { vertices: corners.map(vertex).into(), indices: vec![0, 2, 1, 0, 3, 2] }.leaf(|_| root)
}

/// Its wood and its leaves. It is about 8 m high.
fn oak(random: &mut Rng) -> [Shape; 2] {
    let trunk = [
        vec3(0.0, -0.3, 0.0).extend(0.5),
        vec3(0.05, 0.7, 0.0).extend(0.3),
        vec3(-0.1, 3.0, 0.1).extend(0.22),
        vec3(0.1, 6.8, 0.0).extend(0.03),
    ];
    let (mut wood, mut leaves) = (vec![Shape::tube(10, &trunk)], Vec::new());
    for number in 0..17 {
        let height = number as f32 / 16.0;
        let (root, out) = (spline(&trunk, 0.55 + 0.42 * height).truncate(), around(number as f32 * 0.382));
        let tip = root
            + (out * (1.0 - 0.75 * height * height) + Vec3::Y * (0.15 + 0.5 * height))
                * (2.5 + 0.9 * random.f32());
        let bough = [
            root.extend(0.12 - 0.06 * height),
            (root.midpoint(tip) + any_way(random) * 0.3).extend(0.055),
            tip.extend(0.01),
        ];
        wood.push(Shape::tube(5, &bough).branch(root));
        for _ in 0..7 {
            let fork = spline(&bough, 0.4 + 0.6 * random.f32()).truncate();
            let tuft = fork + (any_way(random) + out * 0.4 + Vec3::Y * 0.3) * 0.65;
            wood.push(Shape::tube(3, &[fork.extend(0.022), tuft.extend(0.006)]).branch(root));
            let green = vec3(0.07, 0.15, 0.025).lerp(vec3(0.19, 0.26, 0.04), random.f32());
            leaves.extend((0..52).map(|_| {
                let way = any_way(random);
                let at = tuft + way * vec3(0.6, 0.38, 0.6) * random.f32().sqrt();
                let normal =
                    (Vec3::Y + (at - Vec3::Y * 4.0).normalize() * 0.6 + any_way(random) * 0.6).normalize();
                let along = (way + any_way(random)).reject_from(normal).normalize_or(Vec3::X) * 0.26;
                blade(at, along, normal, 0.16).branch(root).tinted(green * (0.8 + 0.4 * random.f32()))
            }));
        }
    }
    [wood.into_iter().collect::<Shape>().tinted(vec3(0.13, 0.095, 0.065)), leaves.into_iter().collect()]
}

/// Many of a thing, within a circle on the ground.
fn patch(middle: Vec2, radius_m: f32, count: u32, mut make: impl FnMut(Vec3) -> Shape) -> Shape {
    let place = |number: u32| {
        middle + Vec2::from_angle(number as f32 * 2.4) * (number as f32 / count as f32).sqrt() * radius_m
    };
    (0..count).map(|number| make(land::surface(place(number)))).collect()
}

pub fn add(world: &mut World, set: &mut Set) -> Result<()> {
    let random = &mut Rng::with_seed(3);
    let leafy = Material::new(Vec3::ONE).roughness(0.6).translucency(0.6).double_sided(true);
    let [wood, leaves] = oak(random).map(|shape| shape.mesh());
    let (mut wood, mut leaves) = (wood?, leaves?);
    Mesh::sway_together([&mut wood, &mut leaves]);
    let sway = Sway::new()
        .bend(Pivot::Object, 6.0, 0.25)
        .bend(Pivot::Branch, 17.0, 0.6)
        .bend(Pivot::Leaf, 45.0, 2.6)
        .flutter(0.05, 5.0);
    let places = [
        standing(OAK, 0.0, 1.0),
        standing(vec2(-13.5, -15.0), 2.0, 1.1),
        standing(vec2(14.5, -9.0), 4.0, 0.9),
    ];
    let bark = Grain::new(world, set, BARK)?.dyed(Vec3::splat(1.4), 1.0);
    set.put(world, wood, bark.sway(sway.clone()), &places)?;
    set.put(world, leaves, leafy.clone().sway(sway), &places)?;

    let reeds = patch(REEDS, 2.0, 900, |foot| {
        let (height_m, lean, side) =
            (0.85 + 0.5 * random.f32(), any_way(random).with_y(0.0) * 0.25, around(random.f32()));
        let stalk = Shape::sheet(1, 6, |u, v| {
            let width = 0.012 + 0.03 * (1.0 - ((v - 0.84) * 7.0).abs()).max(0.0);
            (foot + (Vec3::Y + lean * v) * v * height_m + side * (u - 0.5) * width, Vec2::ZERO)
        });
        let ripe = vec3(0.55, 0.4, 0.13) * (0.7 + 0.5 * random.f32());
        stalk
            .painted(|it| vec3(0.12, 0.17, 0.04).lerp(ripe, (it.position.y - foot.y) / height_m))
            .leaf(|_| foot)
    });
    let sway = Sway::new()
        .about(Pivot::Leaf)
        .bend(Pivot::Leaf, 38.0, 0.8)
        .inertia_s_per_m(0.3)
        .variety(0.35)
        .push_degrees(70.0);
    set.put(world, reeds.mesh()?, leafy.clone().sway(sway), &[Affine3A::IDENTITY])?;

    let mut flowers = |middle: Vec2, color: Vec3| {
        patch(middle, 1.3, 46, |foot| {
            let foot = foot + any_way(random).with_y(0.0) * 0.25;
            let head = foot + Vec3::Y * (0.35 + 0.22 * random.f32());
            let petal = |number: u32| {
                blade(head, Vec2::from_angle(number as f32 * TAU / 7.0).extend(0.2) * 0.055, Vec3::Z, 0.04)
                    .tinted(color)
            };
            let eye = Shape::globe(6, |_| 0.014).at(head + Vec3::Z * 0.005).tinted(vec3(0.6, 0.4, 0.02));
            let stalk = blade(foot, head - foot, Vec3::Z, 0.018).tinted(vec3(0.1, 0.2, 0.04));
            (0..7).map(petal).chain([stalk, eye]).collect::<Shape>().leaf(|_| foot)
        })
    };
    let beds =
        [flowers(vec2(2.6, 6.0), vec3(0.8, 0.78, 0.7)), flowers(vec2(-2.6, 5.9), vec3(0.7, 0.05, 0.02))];
    let sway = Sway::new().about(Pivot::Leaf).billboard(Billboard::Upright).bend(Pivot::Leaf, 30.0, 1.3);
    set.put(world, beds.into_iter().collect::<Shape>().mesh()?, leafy.sway(sway), &[Affine3A::IDENTITY])?;
    toadstools(world, set, random)
}

/// They stand round the reeds, and duck under what passes.
fn toadstools(world: &mut World, set: &mut Set, random: &mut Rng) -> Result<()> {
    let one = |number: u32| {
        let foot =
            land::surface(REEDS + Vec2::from_angle(0.5 + number as f32 * 0.17) * (2.0 + 0.3 * random.f32()));
        let stem = Shape::lathe(8, &[[0.04, 0.0], [0.028, 0.15], [0.03, 0.3], [0.14, 0.29]])
            .tinted(vec3(0.7, 0.62, 0.48));
        let cap = Shape::lathe(12, &[[0.14, 0.29], [0.12, 0.35], [0.07, 0.39], [0.0, 0.4]])
            .tinted(vec3(0.5, 0.09, 0.03));
        let pose = Affine3A::from_scale_rotation_translation(
            Vec3::splat(0.7 + 0.5 * random.f32()),
            Quat::from_rotation_z(0.3 * random.f32() - 0.15),
            foot,
        );
        [stem, cap].into_iter().collect::<Shape>().leaf(|_| Vec3::ZERO).moved(pose)
    };
    let ring: Shape = (0..11).map(one).collect();
    let squashed = ring
        .vertices
        .iter()
        .map(|it| (it.position - it.pivots[1].unwrap_or_default()) * vec3(0.35, -0.65, 0.35));
    let material = Material::new(Vec3::ONE)
        .roughness(0.5)
        .sway(Sway::new().about(Pivot::Leaf).morph(Morph::Step).pulse(0.03, 0.4));
    set.put(world, ring.builder().morph(squashed.collect()).build()?, material, &[Affine3A::IDENTITY])
}
