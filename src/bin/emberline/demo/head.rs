//! A head, with its hair. Its middle is at the origin, and it looks along +Z.

use emberline::glam::{Affine3A, Vec2, Vec3, vec3};
use fastrand::Rng;

use super::noise::smoothstep;
use super::shape::{Shape, around};

const SKULL: Vec3 = vec3(0.078, 0.112, 0.098);
const EYE: Vec3 = vec3(0.36, 0.04, 0.93);

/// From 1 at a direction to 0 at about `size` from it, on both sides of the face.
fn near(way: Vec3, x: f32, y: f32, size: [f32; 2]) -> f32 {
    (-((Vec2::new(way.x.abs() - x, way.y - y)) / Vec2::from(size)).length_squared()).exp()
        * smoothstep(0.0, 0.3, way.z)
}

fn radius(way: Vec3) -> f32 {
    let features = [
        // The nose's bridge, tip and wings, the brow, the sockets and lids, the cheeks, the lips and the chin.
        (0.0, -0.05, [0.085, 0.2], 0.1),
        (0.0, -0.24, [0.11, 0.1], 0.19),
        (0.13, -0.29, [0.07, 0.055], 0.07),
        (0.33, 0.2, [0.3, 0.07], 0.045),
        (0.35, 0.03, [0.2, 0.11], -0.075),
        (0.36, 0.05, [0.13, 0.06], 0.035),
        (0.52, -0.2, [0.22, 0.15], 0.055),
        (0.0, -0.45, [0.22, 0.04], 0.08),
        (0.0, -0.54, [0.19, 0.045], 0.085),
        (0.0, -0.75, [0.3, 0.14], 0.17),
    ];
    let ear = 0.2
        * (-((way.abs() - Vec3::X).with_y(way.y + 0.08) / vec3(0.1, 0.19, 0.11)).length_squared().powi(2))
            .exp();
    let nape = 0.2 * smoothstep(-0.2, -0.8, way.y) * smoothstep(0.4, -0.5, way.z);
    1.0 + ear - nape
        + features.into_iter().map(|(x, y, size, height)| near(way, x, y, size) * height).sum::<f32>()
}

/// With its neck and its eyes, which are glossy enough as skin. With no colour of hair, it is bald.
pub fn face(sides: u32, skin: Vec3, hair: Option<Vec3>) -> Shape {
    let face = Shape::globe(sides, radius).painted(|vertex| {
        let way = vertex.position.normalize();
        let flushed = skin
            * Vec3::ONE.lerp(
                vec3(0.9, 0.5, 0.5),
                near(way, 0.0, -0.5, [0.22, 0.075]) + 0.3 * near(way, 0.45, -0.2, [0.3, 0.2]),
            );
        let lines = near(way, 0.36, 0.2, [0.2, 0.035])
            + 0.8 * near(way, 0.0, -0.495, [0.22, 0.016])
            + 0.9 * near(way, 0.36, 0.065, [0.16, 0.025]);
        let roots = hair.map_or(0.0, |_| smoothstep(0.0, 0.08, scalp(way)));
        flushed.lerp(hair.unwrap_or(skin * 0.35) * 0.4, (1.3 * lines + roots).min(1.0))
    });
    let eyes = [-1.0, 1.0].map(|side| {
        let iris = |normal: Vec3| {
            vec3(0.36, 0.31, 0.28).lerp(vec3(0.03, 0.025, 0.02), smoothstep(0.8, 0.87, normal.z))
        };
        let ball = Shape::globe(sides / 5, |_| 0.15).painted(|vertex| iris(vertex.normal));
        ball.moved(Affine3A::from_scale(vec3(1.1, 0.45, 0.6))).at(EYE * vec3(side, 0.6, 0.94))
    });
    let head = [face]
        .into_iter()
        .chain(eyes)
        .collect::<Shape>()
        .moved(Affine3A::from_scale(SKULL))
        .tiled(Vec2::new(0.5, 0.35));
    let neck = [
        vec3(0.0, -0.2, -0.02).extend(0.07),
        vec3(0.0, -0.14, -0.02).extend(0.05),
        vec3(0.0, -0.03, -0.005).extend(0.052),
    ];
    [head, Shape::tube(sides / 3, &neck).tinted(skin)].into_iter().collect()
}

/// Above 0 where hair grows.
fn scalp(way: Vec3) -> f32 {
    way.y - 0.1 - 0.52 * way.z
}

/// Cards that part along the crown, follow the skull and then hang.
pub fn hair(cards: u32, length_m: f32, color: Vec3) -> Shape {
    let random = &mut Rng::with_seed(4);
    let card = |index: u32| {
        let side = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        let (back, lift, hang_m) =
            (random.f32(), 1.04 + 0.12 * random.f32(), length_m * (0.7 + 0.4 * random.f32()));
        let root = vec3(0.0, 0.7 + 1.3 * back * (1.0 - back), 0.75 - 1.3 * back).normalize();
        let (turns, shade, first_u) = (side * (0.2 + 0.3 * back), 0.75 + 0.5 * random.f32(), random.f32());
        let arc_share = 0.18 / (0.18 + hang_m);
        let card = Shape::sheet(2, 12, |u, v| {
            let (arc, fall) = ((v / arc_share).min(1.0), (v - arc_share).max(0.0) / (1.0 - arc_share));
            let way = (root + Vec3::Z * (u - 0.5) * 0.3)
                .normalize()
                .slerp(around(turns + side * (0.5 - u) * 0.07), arc);
            let swell = 1.0
                + (lift - 1.0) * smoothstep(-0.15, 0.4, arc)
                + 0.16 * arc * arc
                + 0.1 * (fall * 4.0 + back * 9.0).sin() * fall;
            (way * SKULL * swell - Vec3::Y * fall * hang_m, Vec2::new(first_u + u * 0.3, 0.01 + v * 0.98))
        });
        card.tinted(color * shade).leaf(|_| root * SKULL)
    };
    (0..cards).map(card).collect()
}

pub fn beard(color: Vec3) -> Shape {
    let layer = |layer: u32| {
        Shape::sheet(12, 4, |u, v| {
            let turns = (0.5 - u) * 0.46;
            let root =
                (around(turns) + Vec3::Y * (-0.8 + 2.6 * turns.abs() - 0.12 * layer as f32)).normalize();
            let tip = vec3(root.x * 0.5, -1.45 + 2.2 * turns.abs(), 0.45 + root.z * 0.6);
            (
                (root * (radius(root) + 0.03)).lerp(tip, v * v) * SKULL
                    - Vec3::Y * 0.02 * (v * (1.0 - v)) * 4.0,
                Vec2::new(u + layer as f32 * 0.3, 0.01 + v * 0.98),
            )
        })
    };
    (0..3).map(layer).collect::<Shape>().tinted(color)
}

/// A pointed cap of four plates.
pub fn helmet() -> Shape {
    let profile =
        [[1.16, 0.2], [1.17, 0.45], [1.07, 0.72], [0.85, 0.98], [0.52, 1.2], [0.2, 1.36], [0.0, 1.5]];
    let mut cap = Shape::lathe(24, &profile);
    (0..).zip(&mut cap.vertices).for_each(|(index, vertex)| {
        vertex.uv = Vec2::new((index % 25) as f32 / 6.0, (index / 25) as f32 / -6.0)
    });
    cap.moved(Affine3A::from_scale(SKULL))
}
