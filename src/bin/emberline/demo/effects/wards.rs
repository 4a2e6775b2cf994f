//! A ghost, and shields: round a guard, in a doorway, and round an area.

use emberline::glam::{Affine3A, Vec2, Vec3, vec3};
use emberline::*;

use super::layout::{DOOR, put};
use crate::demo::camp::cast::{Calling, Person};
use crate::demo::noise::{cells, smoothstep};
use crate::demo::pattern::texture;
use crate::demo::set::Set;
use crate::demo::shape::{Shape, around};

const GUARD: Vec3 = vec3(2.1, 0.0, -1.3);
pub const GHOST: Vec3 = vec3(-1.7, 0.0, -0.5);

fn glow(nits: Vec3) -> Material {
    let peak = nits.max_element();
    Material::new(nits / peak).specular(0.0, Vec3::ONE).glow_nits(peak).blending(Blending::AdditiveAlpha)
}

pub fn add(world: &mut World, set: &mut Set, stuffs: &[MaterialHandle]) -> Result<()> {
    let (tunic, cloak, skin, hair) =
        (vec3(0.25, 0.2, 0.14), vec3(0.3, 0.03, 0.02), vec3(0.48, 0.27, 0.17), vec3(0.1, 0.05, 0.025));
    let guard = Person { calling: Calling::Guard, tunic, cloak, skin, hair, is_bearded: true };
    let whole = |person: Person| {
        let mut shape: Shape = person.prop().into_iter().map(|(_, shape)| shape).collect();
        shape.vertices.iter_mut().for_each(|vertex| vertex.color = Vec3::ONE);
        shape
    };
    for (stuff, shape) in guard.prop() {
        let look = (set.mesh(world, shape.mesh()?), stuffs[stuff as usize]);
        set.instance(world, look, Affine3A::from_translation(GUARD))?;
    }
    put(
        world,
        set,
        &whole(guard).at(GUARD),
        glow(vec3(1.3, 0.7, 0.14)).shield(Shield::new(0.03).rim(0.75, 0.98)),
    )?;

    let pale = Material::new(Vec3::ONE)
        .base_color(vec3(0.45, 0.85, 0.8).extend(0.75))
        .glow_nits(0.4)
        .double_sided(true);
    let elder = whole(Person { calling: Calling::Elder, ..guard }).moved(Affine3A::from_rotation_y(0.5));
    put(
        world,
        set,
        &elder.at(GHOST + Vec3::Y * 0.12),
        pale.ghost(true).shield(Shield::new(0.0).body(0.25).rim(0.4, 1.0)),
    )?;

    let web = texture(256, ColorSpace::Srgb, |x, y| {
        Vec3::ONE
            .extend(0.25 + 0.75 * smoothstep(0.4, 0.85, cells(Vec2::new(x as f32, y as f32) / 256.0, 9, 3).0))
    })?;
    let web = set.texture(world, web);
    let sheet =
        Shape::sheet(1, 1, |u, v| (DOOR + vec3((u - 0.5) * 1.9, v * 2.8, 0.1), Vec2::new(u, v * 1.5) * 1.4));
    let door = Shield::new(0.0).body(0.1).contact_m(1.0);
    put(world, set, &sheet, glow(vec3(0.25, 0.9, 3.0)).map(Channel::BaseColor, web).shield(door))?;
    set.light(
        world,
        Light::rectangle(DOOR + vec3(0.0, 1.35, 0.12), Vec3::Z, Vec2::new(1.7, 2.6), 3.0)
            .color(vec3(0.2, 0.45, 1.0))
            .range_m(7.0),
    )?;

    let fence = Shape::sheet(64, 6, |u, v| {
        (GUARD + around(u) * 0.95 + Vec3::Y * (v * 0.9 - 0.02), Vec2::new(u * 4.0, v * 0.6))
    });
    let fence = fence.painted(|vertex| Vec3::splat(smoothstep(0.88, 0.0, vertex.position.y)));
    let boundary = glow(vec3(2.2, 1.0, 0.15)).map(Channel::BaseColor, web).double_sided(true);
    put(world, set, &fence, boundary.shield(Shield::new(0.0).body(0.03).rim(0.9, 0.995).contact_m(0.6)))?;
    set.light(world, Light::point(GUARD + vec3(0.0, 0.5, 0.9), 0.8).color(vec3(1.0, 0.6, 0.2)).range_m(3.5))
        .map(drop)
}
