//! The things on show. Each stands on the origin, and is about 0.4 m high.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Affine2, Affine3A, Quat, Vec2, Vec3, Vec4, vec3, vec4};
use emberline::{Channel, ColorSpace, CustomShader, Dye, Map, Material, Ramp, Result, World};
use fastrand::Rng;

use crate::demo::cache::write_to_cache;
use crate::demo::camp::cast;
use crate::demo::camp::materials::STONE;
use crate::demo::noise::{cells, smoothstep, solid, tiling};
use crate::demo::pattern::{Grain, Pattern, texture};
use crate::demo::set::Set;
use crate::demo::shape::{Shape, around, spline};
use crate::demo::{head, looks};

type Exhibit = (&'static str, Vec<(Shape, Material)>);

pub const DECALS: &str = "Decals";
const RADIUS_M: f32 = 0.185;

fn ball() -> Shape {
    Shape::globe(64, |_| RADIUS_M).at(Vec3::Y * RADIUS_M)
}

/// Radii and heights, from the foot up.
fn turned(profile: &[[f32; 2]]) -> Shape {
    let knots = Vec::from_iter(profile.iter().map(|&[radius, height]| vec4(radius, height, 0.0, 0.0)));
    Shape::lathe(
        48,
        &Vec::from_iter(
            (0..=40).map(|step| spline(&knots, step as f32 / 40.0)).map(|knot| [knot.x.max(0.0), knot.y]),
        ),
    )
}

/// The top of a slab that leans toward the camera, with +Y out of it.
pub fn slab_top() -> Affine3A {
    Affine3A::from_rotation_translation(Quat::from_rotation_x(0.68), vec3(0.0, 0.155, 0.06))
}

fn slab() -> Shape {
    let top =
        Shape::sheet(1, 1, |u, v| (vec3((u - 0.5) * 0.5, 0.0, (0.5 - v) * 0.4), Vec2::new(u * 0.5, v * 0.4)));
    [top, Shape::block(Vec3::Y * -0.021, vec3(0.5, 0.04, 0.4))]
        .into_iter()
        .collect::<Shape>()
        .moved(slab_top())
}

const COBBLES: Pattern = (256, 0.5, 0.022, |uv| {
    let (distance, chance) = cells(uv + tiling(uv, [8, 8], 2, 5) * 0.02, 7, 2);
    let (dome, grit) = ((1.0 - (distance / 0.68).powi(3)).max(0.0), tiling(uv, [40, 40], 3, 9));
    let stone = vec3(0.36, 0.27, 0.19).lerp(vec3(0.25, 0.26, 0.28), chance) * (0.6 + 0.6 * grit);
    (0.1 + dome * 0.82 + grit * 0.08, vec3(0.16, 0.12, 0.08).lerp(stone, smoothstep(0.0, 0.35, dome)))
});

fn fur(color: Vec3) -> Shape {
    let random = &mut Rng::with_seed(1);
    let tuft = |index: u32| {
        let height = 1.0 - (index as f32 + 0.5) / 700.0;
        let way = around(index as f32 * 0.381_966) * (1.0 - height * height).sqrt() + Vec3::Y * height;
        let aside = way.cross(Vec3::Y + around(random.f32()) * 0.5).normalize();
        let (first_u, shade) = (random.f32(), 0.6 + 0.8 * solid(way * 2.5, 2));
        let mut card = Shape::sheet(1, 3, |u, v| {
            (
                way * (0.115 + 0.085 * v) + aside * (u - 0.5) * 0.04 - Vec3::Y * 0.05 * v * v,
                Vec2::new(first_u + u * 0.3, 0.01 + v * 0.98),
            )
        });
        // It is shaded as the coat is, and both sides alike.
        card.vertices.iter_mut().for_each(|vertex| vertex.normal = way);
        card.indices.extend(card.indices.clone().into_iter().rev());
        card.painted(|vertex| color * shade * (0.3 - 1.2 * vertex.uv.y).min(1.0))
    };
    (0..1300).map(tuft).collect::<Shape>().at(Vec3::Y * 0.175)
}

fn drape() -> Shape {
    let knots = [
        vec4(0.25, 0.0, 0.3, 0.0),
        vec4(0.17, 0.03, 0.26, 0.0),
        vec4(0.135, 0.17, 0.15, 0.0),
        vec4(0.125, 0.3, 0.02, 0.0),
        vec4(0.075, 0.38, 0.0, 0.0),
        vec4(0.0, 0.4, 0.0, 0.0),
    ];
    Shape::sheet(160, 40, |u, v| {
        let (knot, fold) = (spline(&knots, v), around(u * 8.0 + 0.4 * around(u * 3.0 + v * 0.4).x).x);
        (
            around(u) * knot.x * (1.0 + knot.z * fold) * 0.85 + Vec3::Y * knot.y.max(0.002),
            Vec2::new(u, v * 0.5),
        )
    })
}

/// The stone, and cushions that sink into it where they end.
fn mossy_boulder() -> [Shape; 2] {
    let stone = |way: Vec3| RADIUS_M * (0.78 + 0.55 * solid(way * 1.3, 6));
    let growth = |way: Vec3| way.y * 0.4 + solid(way * 2.0, 7) + 0.3 * solid(way * 14.0, 8) - 0.72;
    let moss = Shape::globe(200, |way| stone(way) + 0.012 * (growth(way) * 10.0).tanh());
    [Shape::globe(96, stone).tinted(vec3(0.3, 0.28, 0.24)), moss.tinted(Vec3::splat(0.6))].map(|mut shape| {
        // A projection from above has no pole.
        let above = |at: Vec3| at.with_y(0.0).normalize_or_zero() * at.angle_between(Vec3::Y) * RADIUS_M;
        for vertex in &mut shape.vertices {
            vertex.uv = Vec2::new(above(vertex.position).x, above(vertex.position).z);
            vertex.tangent = Vec3::X.reject_from(vertex.normal).normalize_or(Vec3::Y);
        }
        shape.tiled(Vec2::splat(2.2)).at(Vec3::Y * 0.15)
    })
}

fn mushrooms() -> [Shape; 2] {
    let caps = [
        (vec3(-0.02, 0.0, -0.03), 1.0, 0.1),
        (vec3(0.13, 0.0, 0.08), 0.6, -0.3),
        (vec3(-0.13, 0.0, 0.1), 0.45, 0.35),
    ];
    let parts: [&[[f32; 2]]; 2] = [
        &[[0.045, 0.0], [0.028, 0.1], [0.022, 0.3]],
        &[[0.02, 0.29], [0.13, 0.26], [0.14, 0.29], [0.09, 0.36], [0.0, 0.39]],
    ];
    parts.map(|profile| {
        let grown = |(at, size, lean)| {
            turned(profile).moved(Affine3A::from_scale_rotation_translation(
                Vec3::splat(size),
                Quat::from_rotation_z(lean),
                at,
            ))
        };
        caps.into_iter().map(grown).collect()
    })
}

/// From the top left, in rows.
pub fn all(world: &mut World, set: &mut Set) -> Result<Vec<Exhibit>> {
    let plain = |r, g, b, smoothness| Material::new(vec3(r, g, b)).smoothness(smoothness);
    let pot = turned(&[
        [0.08, 0.0],
        [0.16, 0.12],
        [0.17, 0.22],
        [0.08, 0.33],
        [0.1, 0.38],
        [0.07, 0.38],
        [0.05, 0.3],
    ]);
    let rings = Ramp::new(&[1.0, 1.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.22, 0.0].map(Vec3::splat))?;
    let beetle = Ramp::new(&[
        vec3(0.05, 0.55, 0.12),
        vec3(0.02, 0.35, 0.6),
        vec3(0.3, 0.06, 0.7),
        vec3(0.85, 0.12, 0.25),
        vec3(1.0, 0.7, 0.2),
    ])?;
    let shell = Shape::globe(96, |way| {
        RADIUS_M * (1.0 + 0.035 * (way.x.atan2(way.z) * 12.0).cos() * (1.0 - way.y * way.y))
    })
    .at(Vec3::Y * RADIUS_M);
    let peach = Shape::globe(96, |way| {
        RADIUS_M * (1.0 - 0.08 * (-(way.x - 0.2).powi(2) * 90.0).exp() - 0.2 * smoothstep(0.85, 1.0, way.y))
    });
    let peach = peach.painted(|it| {
        vec3(0.8, 0.36, 0.05)
            .lerp(vec3(0.5, 0.04, 0.03), smoothstep(0.35, 0.7, solid(it.position * 6.0, 3) + it.position.y))
    });
    let petals = (0..11).map(|petal| {
        let (turn, rise) = (petal as f32 * 0.382, 0.45 + 0.05 * petal as f32);
        let shape = Shape::sheet(8, 16, |u, v| {
            let (width, out) =
                ((v.powf(1.4) * PI).sin().max(0.02) * 0.16, 0.02 + v.sqrt() * (0.4 - 0.32 * rise));
            (
                vec3((u - 0.5) * width, v.powf(1.5) * rise * 0.42, out - (u - 0.5).powi(2) * width * 1.2),
                Vec2::new(u, v),
            )
        });
        shape
            .painted(|it| vec3(0.85, 0.75, 0.45).lerp(vec3(0.85, 0.2, 0.4), -it.uv.y))
            .turned(Quat::from_rotation_y(turn * TAU))
    });
    let [stems, caps] = mushrooms();
    let gills = caps
        .painted(|it| vec3(0.03, 0.5, 0.6).lerp(vec3(0.005, 0.04, 0.16), smoothstep(-0.2, 0.8, it.normal.y)));

    let (skin, hair, armour) =
        (looks::skin(world, set)?, looks::hair(world, set)?, looks::armour(world, set)?);
    let bust = Affine3A::from_scale_rotation_translation(
        Vec3::splat(1.3),
        Quat::from_rotation_y(-0.3),
        Vec3::Y * 0.25,
    );
    let (tone, auburn) = (vec3(0.46, 0.27, 0.19), vec3(0.17, 0.05, 0.016));
    let from_behind = bust * Affine3A::from_rotation_y(-1.7);
    let shield = cast::shield(0.2).turned(Quat::from_rotation_x(-0.25)).at(Vec3::Y * 0.2);
    let verdigris = Dye::new(vec3(1.0, 0.55, 0.36), 1.0).worn(vec3(0.15, 0.55, 0.45), 0.0, 2.0);

    let stone = Grain::new(world, set, STONE)?.dyed(Vec3::ONE, 1.0);
    let cobbles = looks::relief(world, set, COBBLES, 0.7)?.parallax_m(0.022);
    // Water stands higher toward the right, and fills the joints first.
    let water = texture(256, ColorSpace::Linear, |x, y| {
        let uv = Vec2::new(x as f32, y as f32) / 256.0;
        Vec4::splat((uv.x * 1.7 - 0.1 - 0.5 * COBBLES.3(uv).0).clamp(0.0, 0.97))
    })?;
    let water = Map::from(set.texture(world, water)).transform(Affine2::from_scale(Vec2::splat(2.0)));
    let lava = CustomShader::load(write_to_cache(
        "materials/lava.glsl",
        include_bytes!("../../../../../assets/lava.glsl"),
    )?)?;
    let boulder = Shape::globe(64, |way| RADIUS_M * (0.85 + 0.3 * solid(way * 1.6, 4))).at(Vec3::Y * 0.17);

    Ok(vec![
        ("Metalness", vec![(ball(), plain(1.0, 0.76, 0.34, 0.72).metallic(1.0))]),
        (
            "Retro-reflection",
            vec![(
                pot.tiled(Vec2::splat(3.0)),
                stone.clone().base_color(vec4(0.8, 0.3, 0.14, 1.0)).normal_scale(0.15).retro_reflection(1.0),
            )],
        ),
        ("Painted lobe", vec![(ball(), plain(0.01, 0.02, 0.09, 0.6).painted_lobe(&rings))]),
        (
            "Iridescence",
            vec![(shell, plain(0.0, 0.0, 0.0, 0.7).metallic(1.0).iridescence_ramp(&beetle, 1.0))],
        ),
        ("Fuzz", vec![(peach.at(Vec3::Y * RADIUS_M), plain(1.0, 1.0, 1.0, 0.2).fuzz(0.9))]),
        (
            "Translucency",
            vec![(petals.collect(), plain(1.0, 1.0, 1.0, 0.35).translucency(1.0).double_sided(true))],
        ),
        ("Skin", vec![(head::face(220, tone, None).moved(bust), skin.clone())]),
        (
            "Hair",
            vec![
                (head::face(60, tone, Some(auburn)).moved(from_behind), skin),
                (head::hair(180, 0.25, auburn).moved(from_behind), hair.clone()),
            ],
        ),
        (
            "Fur",
            vec![
                (fur(vec3(0.62, 0.42, 0.22)), hair.double_sided(false).roughness(0.5)),
                (Shape::globe(24, |_| 0.125).at(Vec3::Y * 0.175), plain(0.08, 0.05, 0.025, 0.0)),
            ],
        ),
        (
            "Cloth",
            vec![(
                drape(),
                looks::garb(world, set)?.base_color(vec4(0.2, 0.008, 0.03, 1.0)).cloth(vec3(0.75, 0.2, 0.25)),
            )],
        ),
        ("Gear", vec![(shield.clone(), armour.clone())]),
        ("Gear, dyed", vec![(shield, armour.dye(verdigris).emissive_nits(vec3(0.5, 3.0, 5.0)))]),
        (
            "Moss",
            mossy_boulder()
                .into_iter()
                .zip([stone.clone(), looks::moss(world, set)?.parallax_m(0.005)])
                .collect(),
        ),
        ("Parallax", vec![(slab(), cobbles.clone())]),
        ("Wetness", vec![(slab(), cobbles.parallax_m(0.0).wetness(1.0).map(Channel::Wetness, water))]),
        (
            DECALS,
            vec![(
                slab().tiled(Vec2::splat(3.0)),
                stone.clone().base_color(vec4(0.3, 0.28, 0.25, 1.0)).normal_scale(0.6),
            )],
        ),
        (
            "Glow",
            vec![
                (stems, plain(0.35, 0.42, 0.42, 0.3)),
                (gills, plain(1.0, 1.0, 1.0, 0.6).glow_nits(5.0).follows_exposure(1.0 / 3.0)),
            ],
        ),
        (
            "Custom",
            vec![(
                boulder.tiled(Vec2::splat(2.0)),
                stone
                    .base_color(vec4(0.06, 0.055, 0.055, 1.0))
                    .custom(lava, [vec4(22.0, 9.0, 3.0, 11.0), Vec4::ZERO]),
            )],
        ),
    ])
}
