//! The masonry of the crypt. Its near wall is left out, as in any game that is seen from above.

use emberline::glam::{IVec2, Quat, Vec2, Vec3};

use crate::demo::noise::{field, hash};
use crate::demo::shape::Shape;

pub const HALF_SIZE_M: Vec2 = Vec2::new(13.0, 8.0);
pub const HEIGHT_M: f32 = 4.2;
/// The middle of the doorway in the far wall, and its size.
pub const PORTAL: (Vec3, Vec2) = (Vec3::new(0.0, 1.75, -7.95), Vec2::new(2.0, 2.7));
pub const TOMBS: [Vec3; 4] = [
    Vec3::new(-9.5, 0.0, -1.2),
    Vec3::new(-9.5, 0.0, 3.0),
    Vec3::new(9.5, 0.0, -1.2),
    Vec3::new(9.5, 0.0, 3.0),
];
/// Moonlight falls through it.
pub const GRATE: Vec3 = Vec3::new(-12.6, 5.6, -5.2);

const STONE: Vec3 = Vec3::new(0.46, 0.43, 0.39);

/// A block that has settled and stained in its own way.
pub fn ashlar(middle: Vec3, size: Vec3) -> Shape {
    let random = |salt| hash((Vec2::new(middle.x + middle.y * 7.0, middle.z) * 9.0).as_ivec2(), salt) - 0.5;
    let lean = Quat::from_scaled_axis(Vec3::new(random(0), random(1), random(2)) * 0.035);
    let moss = (field(Vec2::new(middle.x, middle.z + middle.y) * 0.35, 3) - 0.5).max(0.0) * 2.5;
    let color = STONE.lerp(Vec3::new(0.25, 0.33, 0.2), moss) * (1.0 + 0.55 * random(3));
    let offset = Vec3::new(random(4), random(5), random(6)) * 0.035;
    Shape::block(middle, size - 0.035).at(-middle).turned(lean).at(middle + offset).tinted(color)
}

pub fn floor() -> Shape {
    let (across, deep) = (HALF_SIZE_M.x as i32, HALF_SIZE_M.y as i32);
    let places = (-deep..deep + 3).flat_map(|z| {
        (-across - 1..=across).map(move |x| Vec3::new(x as f32 + 0.5 * (z & 1) as f32, -0.1, z as f32 + 0.5))
    });
    let bed = Shape::block(Vec3::new(0.0, -0.15, 1.0), Vec3::new(120.0, 0.2, 120.0)).tinted(STONE * 0.12);
    places.map(|middle| ashlar(middle, Vec3::new(1.0, 0.2, 1.0))).chain([bed]).collect()
}

fn wall(from: Vec3, to: Vec3) -> impl Iterator<Item = Shape> {
    let (along, length) = (to - from).normalize_and_length();
    let (door, opening) = PORTAL;
    let courses = (0..(HEIGHT_M / 0.42) as i32)
        .flat_map(move |course| (0..=length as i32).map(move |block| IVec2::new(block, course)));
    let blocks = courses.map(move |it| {
        from + along * (it.x as f32 + 0.5 * (it.y % 2) as f32) + Vec3::Y * (0.21 + 0.42 * it.y as f32)
    });
    let is_solid =
        move |it: &Vec3| (it.x - door.x).abs() > opening.x / 2.0 + 0.3 || it.y > door.y + opening.y / 2.0;
    let core = Shape::block(
        (from + to) / 2.0 + Vec3::Y * (HEIGHT_M / 2.0 - 0.1),
        (to - from).abs() + Vec3::new(0.5, HEIGHT_M - 0.2, 0.5),
    );
    let size = along.abs() * 0.2 + Vec3::new(0.8, 0.42, 0.8);
    blocks.filter(is_solid).map(move |middle| ashlar(middle, size)).chain([core.tinted(STONE * 0.1)])
}

pub fn pillar(foot: Vec3, drums: u32) -> Shape {
    let drum = |index: u32| {
        let shaft = Shape::lathe(14, &[[0.36, 0.0], [0.4, 0.03], [0.4, 0.57], [0.36, 0.6]]);
        let shade = 0.8 + 0.4 * hash(IVec2::new(foot.x as i32 + foot.z as i32 * 31, index as i32), 0);
        [shaft, Shape::lathe(14, &[[0.36, 0.6], [0.0, 0.6]])]
            .into_iter()
            .collect::<Shape>()
            .at(foot + Vec3::Y * (0.4 + 0.6 * index as f32))
            .tinted(STONE * shade)
    };
    let base = [
        ashlar(foot + Vec3::Y * 0.12, Vec3::new(1.2, 0.28, 1.2)),
        ashlar(foot + Vec3::Y * 0.32, Vec3::new(1.0, 0.2, 1.0)),
    ];
    let capital = (drums == 5).then(|| ashlar(foot + Vec3::Y * 3.53, Vec3::new(1.05, 0.3, 1.05)));
    (0..drums).map(drum).chain(base).chain(capital).collect()
}

pub fn masonry() -> Shape {
    let Vec2 { x, y: z } = HALF_SIZE_M + 0.4;
    let corners = [[-x, z], [-x, -z], [x, -z], [x, z]].map(|[x, z]| Vec3::new(x, 0.0, z));
    let walls = corners.array_windows().flat_map(|&[from, to]| wall(from, to));
    let pillars = [
        (-6.5, -4.2, 5),
        (-2.6, -4.2, 5),
        (2.6, -4.2, 5),
        (6.5, -4.2, 3),
        (-6.5, 1.0, 5),
        (6.5, 1.0, 5),
        (-6.5, 5.6, 2),
        (-2.6, 5.6, 1),
        (2.6, 5.6, 2),
        (6.5, 5.6, 3),
    ];
    let tomb = |foot: Vec3| {
        [(0.1, [2.8, 0.24, 1.5]), (0.5, [2.3, 0.7, 1.0]), (0.9, [2.5, 0.2, 1.2])]
            .map(|(y, size)| ashlar(foot + Vec3::Y * y, size.into()))
    };
    let (door, opening) = PORTAL;
    let steps = (0..3).map(|step| {
        ashlar(
            door.with_y(0.07 + 0.14 * step as f32),
            Vec3::new(4.6 - 0.6 * step as f32, 0.18, 3.4 - 0.8 * step as f32),
        )
    });
    let jambs = [-1.0, 1.0].map(|side| {
        ashlar(door + Vec3::X * side * (opening.x / 2.0 + 0.35), Vec3::new(0.72, opening.y + 0.1, 0.6))
    });
    let lintel = ashlar(door + Vec3::Y * (opening.y / 2.0 + 0.25), Vec3::new(opening.x + 1.8, 0.55, 0.75));
    let rubble = (0..90).map(|index| {
        let random = |salt| hash(IVec2::splat(index), salt);
        let (foot, size) = (Vec2::new(random(0), random(1)) * 2.0 - 1.0, 0.08 + 0.4 * random(2).powi(4));
        let place = foot.signum() * foot.abs().sqrt() * HALF_SIZE_M * 0.96;
        Shape::block(Vec3::ZERO, Vec3::new(1.4, 0.8, 1.0) * size)
            .turned(Quat::from_scaled_axis(Vec3::new(random(3), random(4) * 5.0, random(5)) - 0.4))
            .at(Vec3::new(place.x, size * 0.25, place.y))
            .tinted(STONE * 0.8)
    });
    let pillars = pillars.map(|(x, z, drums)| pillar(Vec3::new(x, 0.0, z), drums));
    walls
        .chain(pillars)
        .chain(TOMBS.into_iter().flat_map(tomb))
        .chain(steps)
        .chain(jambs)
        .chain([lintel])
        .chain(rubble)
        .collect()
}

/// The bars of the grate, and the braziers.
pub fn ironwork(braziers: &[Vec3]) -> Shape {
    let bars =
        (-2..=2).map(|bar| Shape::block(GRATE + Vec3::Z * bar as f32 * 0.3, Vec3::new(0.07, 1.7, 0.12)));
    let bowl = |&top: &Vec3| {
        let profile = [
            [0.26, -top.y],
            [0.05, 0.14 - top.y],
            [0.045, -0.24],
            [0.26, -0.06],
            [0.29, 0.02],
            [0.24, 0.0],
            [0.0, -0.05],
        ];
        Shape::lathe(10, &profile).at(top)
    };
    bars.chain(braziers.iter().map(bowl)).collect()
}

/// A hooded figure that faces +Z, and holds a staff.
pub fn wanderer() -> Shape {
    let profile = [
        [0.42, 0.0],
        [0.33, 0.45],
        [0.24, 0.95],
        [0.28, 1.25],
        [0.24, 1.42],
        [0.11, 1.5],
        [0.16, 1.6],
        [0.15, 1.73],
        [0.0, 1.9],
    ];
    let mut robe = Shape::lathe(36, &profile);
    for vertex in &mut robe.vertices {
        let Vec3 { x, y, z } = vertex.position;
        let folds = 1.0 + 0.09 * (z.atan2(x) * 9.0).sin() * (1.0 - y / 1.4).max(0.0);
        vertex.position = Vec3::new(x * folds, y, z * folds * 0.8 - 0.3 * (y - 1.65).max(0.0));
    }
    let sleeve = Shape::pole(Vec3::new(0.2, 1.32, 0.0), Vec3::new(0.38, 1.15, 0.42), 0.085);
    let staff = Shape::pole(Vec3::new(0.38, 0.02, 0.4), Vec3::new(0.4, 2.0, 0.5), 0.025)
        .tinted(Vec3::new(0.2, 0.12, 0.07));
    [[robe, sleeve].into_iter().collect::<Shape>().tinted(Vec3::new(0.4, 0.05, 0.04)), staff]
        .into_iter()
        .collect()
}
