//! What people have made: a mill, a boat, a washing line, a windsock and a dented target. One of them stands on the path.

use std::f32::consts::{FRAC_PI_2, PI};

use emberline::glam::{Affine3A, Quat, Vec2, Vec2Swizzles, Vec3, vec2, vec3};
use emberline::*;

use super::land::{self, standing};
use crate::demo::camp::cast::{Calling, Person};
use crate::demo::camp::materials::{CANVAS, DARK_WOOD, MADDER, Prop, ROPE, Stuff, WOAD};
use crate::demo::camp::tents;
use crate::demo::noise::{smoothstep, solid};
use crate::demo::pattern::texture;
use crate::demo::set::Set;
use crate::demo::shape::{Shape, around};

pub const LINE: Vec2 = vec2(4.6, -3.6);
const MILL: Vec2 = vec2(8.5, -31.0);
const TARGET: Vec2 = vec2(-2.7, -1.4);
const PLANKS: Vec3 = vec3(0.3, 0.18, 0.09);

pub fn add(world: &mut World, set: &mut Set, stuffs: &[MaterialHandle]) -> Result<()> {
    let (cloak, skin, hair) = (MADDER, vec3(0.62, 0.39, 0.3), vec3(0.36, 0.13, 0.04));
    let walker = Person { calling: Calling::Elder, tunic: CANVAS, cloak, skin, hair, is_bearded: false };
    let props = [
        (walker.prop(), standing(land::WALKER, 1.9, 1.0)),
        (tents::banner(), standing(vec2(-1.9, -5.5), 2.5, 1.0)),
        (tower(), standing(MILL, -0.5, 1.0)),
        (poles(), standing(LINE, -0.45, 1.0)),
    ];
    for (prop, place) in props {
        for (stuff, shape) in prop {
            let look = (set.mesh(world, shape.mesh()?), stuffs[stuff as usize]);
            set.instance(world, look, place)?;
        }
    }
    let plain = Material::new(Vec3::ONE).roughness(0.85).double_sided(true);
    let hub = standing(MILL, -0.5, 1.0) * Affine3A::from_translation(vec3(0.0, 8.3, 2.2));
    set.put(world, sails().mesh()?, plain.clone().sway(Sway::new().spin(Vec3::Z, 0.09)), &[hub])?;
    let afloat = Affine3A::from_rotation_translation(
        Quat::from_rotation_y(1.1),
        (land::POND + vec2(0.5, -0.3)).xxy().with_y(land::WATER_M),
    );
    let rolling = Sway::new().bob(Vec3::Y * 0.02, 0.45).rock(vec3(1.0, 0.0, 5.0), 0.33);
    set.put(world, boat().mesh()?, plain.clone().sway(rolling), &[afloat])?;
    washing(world, set, plain.clone().translucency(0.5))?;
    windsock(world, set, plain)?;
    target(world, set)
}

fn tower() -> Prop {
    let wall = Shape::lathe(20, &[[2.6, -1.0], [2.1, 4.0], [1.7, 7.8]]).tinted(vec3(0.8, 0.74, 0.62));
    let cap = Shape::lathe(20, &[[2.0, 7.7], [1.6, 8.9], [0.0, 10.0]]).tinted(PLANKS * 0.7);
    let openings = [
        Shape::block(vec3(0.0, 0.9, 2.3), vec3(1.0, 2.0, 0.4)),
        Shape::block(vec3(0.0, 4.8, 1.9), vec3(0.6, 0.8, 0.3)),
    ];
    let axle = Shape::pole(vec3(0.0, 8.3, 0.0), vec3(0.0, 8.3, 2.4), 0.2);
    vec![
        (Stuff::Stone, wall),
        (Stuff::Bark, cap),
        (Stuff::Wood, openings.into_iter().chain([axle]).collect::<Shape>().tinted(DARK_WOOD)),
    ]
}

fn sails() -> Shape {
    let bars =
        (0..7).map(|bar| Shape::block(vec3(0.55, 1.3 + 0.7 * bar as f32, 0.03), vec3(1.3, 0.06, 0.06)));
    let frame =
        bars.chain([Shape::pole(Vec3::ZERO, Vec3::Y * 5.7, 0.08)]).collect::<Shape>().tinted(DARK_WOOD);
    let cloth = Shape::sheet(3, 4, |u, v| (vec3(0.1 + u, 1.3 + 4.2 * v, -0.12 * (u * PI).sin()), Vec2::ZERO))
        .tinted(CANVAS * 1.3);
    let sail: Shape = [frame, cloth].into_iter().collect();
    (0..4).map(|quarter| sail.clone().turned(Quat::from_rotation_z(quarter as f32 * FRAC_PI_2))).collect()
}

fn boat() -> Shape {
    let hull = |u: f32, v: f32| {
        let (beam, angle) = ((v * PI).sin().max(0.0).powf(0.6), (u - 0.5) * PI);
        vec3(
            0.48 * beam * angle.sin(),
            0.3 + 0.14 * (1.0 - beam) - 0.4 * beam.sqrt() * angle.cos(),
            2.3 * (v - 0.5),
        )
    };
    let strake = |number: u32| {
        let shade = 0.75 + 0.2 * (number * 7 % 4) as f32;
        let board = Shape::sheet(1, 16, |u, v| {
            (hull((number as f32 + u * 1.12) / 10.12, v) * (1.0 + 0.02 * u), Vec2::ZERO)
        });
        board.tinted(if number.is_multiple_of(9) { WOAD * 1.5 } else { PLANKS * shade })
    };
    let floor = Shape::sheet(1, 12, |u, v| (hull(0.19 + 0.62 * u, 0.04 + 0.92 * v).with_y(0.09), Vec2::ZERO))
        .tinted(PLANKS * 0.7);
    let seats =
        [-0.4, 0.35].map(|z| Shape::block(vec3(0.0, 0.23, z), vec3(0.82, 0.03, 0.2)).tinted(PLANKS * 1.3));
    (0..10).map(strake).chain(seats).chain([floor]).collect()
}

fn line_at(x: f32) -> Vec3 {
    vec3(x, 2.15 + 0.03 * x * x, 0.0)
}

fn poles() -> Prop {
    let posts = [(-2.4, 2.5), (2.4, 3.7)]
        .map(|(x, top)| Shape::pole(vec3(x, -0.2, 0.0), vec3(x, top, 0.0), 0.05).tinted(DARK_WOOD));
    let rope = Shape::tube(4, &[-2.4, -1.2, 0.0, 1.2, 2.4].map(|x| line_at(x).extend(0.012))).tinted(ROPE);
    vec![(Stuff::Wood, posts.into_iter().chain([rope]).collect())]
}

/// Its fringes waver in their map.
fn washing(world: &mut World, set: &mut Set, linen: Material) -> Result<()> {
    let weave = texture(256, ColorSpace::Srgb, |x, y| {
        let stripe = f32::from((170..180).contains(&y) || (186..190).contains(&y));
        Vec3::splat(1.0 - 0.6 * stripe).extend(f32::from(y < 215 || (x % 12 < 7 && y < 250)))
    })?;
    let weave = Map::from(set.texture(world, weave)).wrap([Wrap::Repeat, Wrap::Clamp]);
    let sheets = [
        (-2.1, 1.5, 1.4, vec3(0.8, 0.77, 0.7)),
        (-0.45, 0.9, 1.0, WOAD * 2.5),
        (0.6, 1.4, 1.3, vec3(0.75, 0.55, 0.2)),
    ];
    let sheets = sheets.map(|(left, width, length, color): (f32, f32, f32, _)| {
        let point = |u: f32, v: f32| {
            (line_at(left + u * width) - Vec3::Y * length * (1.0 - v), vec2(u * width, v - 1.0))
        };
        Shape::sheet(20, 16, point).tinted(color).leaf(|at| line_at(at.x))
    });
    let sway = Sway::new()
        .cloth(0.2, 0.7, 1.1)
        .bend(Pivot::Leaf, 42.0, 0.5)
        .inertia_s_per_m(0.4)
        .uv_wind(0.012, 2.0);
    let material = linen.map(Channel::BaseColor, weave).alpha(Alpha::Mask(0.5)).sway(sway);
    set.put(world, sheets.into_iter().collect::<Shape>().mesh()?, material, &[standing(LINE, -0.45, 1.0)])
}

/// It hangs from the taller post, and fills with each gust.
fn windsock(world: &mut World, set: &mut Set, cloth: Material) -> Result<()> {
    let [limp, full] = [1.35, -0.25].map(|sag: f32| {
        Shape::sheet(10, 15, move |u, v| {
            let (way, ring) = (Quat::from_rotation_z(-sag * v.sqrt()), around(u) * (0.16 - 0.09 * v));
            (way * vec3(1.2 * v, ring.z, ring.x), Vec2::ZERO)
        })
    });
    let mut sock = limp.clone();
    (0..)
        .zip(&mut sock.vertices)
        .for_each(|(index, it)| it.color = if index / 33 % 2 == 0 { MADDER * 2.5 } else { Vec3::splat(0.8) });
    let morph =
        limp.vertices.iter().zip(&full.vertices).map(|(limp, full)| full.position - limp.position).collect();
    let top = (standing(LINE, -0.45, 1.0) * Affine3A::from_translation(vec3(2.45, 3.5, 0.0))).translation;
    let place = Affine3A::from_rotation_translation(Quat::from_rotation_y(0.3), top.into());
    set.put(
        world,
        sock.builder().morph(morph).build()?,
        cloth.sway(Sway::new().morph(Morph::Wind).cloth(0.08, 0.5, 3.0)),
        &[place],
    )
}

/// A copper cauldron, whose side caves in after two seconds.
fn target(world: &mut World, set: &mut Set) -> Result<()> {
    let profile = Vec::from_iter(
        (0..=20)
            .map(|step| step as f32 / 20.0)
            .map(|t| [0.5 * (0.5 + t * 2.0).sin() + 0.1 * smoothstep(0.85, 1.0, t), 0.85 * t]),
    );
    let pot = Shape::lathe(48, &profile);
    let dents =
        pot.vertices.iter().map(|it| -it.normal * 0.3 * smoothstep(0.3, 0.8, solid(it.position * 3.5, 2)));
    let copper = Material::new(vec3(0.9, 0.5, 0.33)).metallic(1.0).roughness(0.35).double_sided(true);
    let mesh = pot.builder().morph(dents.collect()).build()?;
    set.put(world, mesh, copper.sway(Sway::new().morph(Morph::Damage)), &[standing(TARGET, 0.0, 1.0)])?;
    let blow =
        ParticleType::new(set.material(world, Material::new(Vec3::ONE))?).life_s([600.0; 2]).size_m([1.0; 2]);
    let blow = set.particle_type(world, blow.mark(Mark::new().damage(1.0)))?;
    set.emitter(world, Emitter::burst(blow, 1, 2.0, standing(TARGET + vec2(0.25, 0.4), 0.0, 1.0)))
}
