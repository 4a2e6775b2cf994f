//! Micro triangles, against the hardware's picture and against areas.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec3};
use emberline::*;

use crate::studio::*;

/// From -1 to 1 and facing +Z, with uneven squares and hills of `height`.
fn sheet(squares: u32, height: f32) -> MeshBuilder {
    let (mut random, side) = (fastrand::Rng::with_seed(7), squares + 1);
    let mut along = |step: u32| {
        (step as f32 + if step.is_multiple_of(squares) { 0.0 } else { 0.4 * random.f32() - 0.2 })
            / squares as f32
    };
    let uvs = Vec::from_iter((0..side * side).map(|it| Vec2::new(along(it % side), along(it / side))));
    let place = |uv: &Vec2| {
        vec3(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, height * (uv.x * 9.0).sin() * (uv.y * 7.0).cos())
    };
    let slope = |uv: &Vec2| {
        let [x, y] = [Vec2::X, Vec2::Y].map(|way| place(&(uv + way * 1e-3)) - place(uv));
        y.cross(x).normalize()
    };
    let corners = (0..side * squares).filter(|it| it % side < squares);
    Mesh::builder(uvs.iter().map(place).collect())
        .normals(uvs.iter().map(slope).collect())
        .indices(corners.flat_map(|it| [it, it + side, it + 1, it + 1, it + side, it + side + 1]).collect())
        .uvs(uvs)
}

fn stage() -> Studio {
    let mut studio = Studio::with(|builder| builder.size(150, 130));
    studio.set("micro_triangles", "on").view.background = Background::Clear;
    studio
}

/// `task` shows that the pictures were not made in the same way.
#[track_caller]
fn assert_as_in_hardware(studio: &mut Studio, task: &str) {
    let micro = studio.set("micro_triangles", "on").radiance();
    assert!(studio.runs(task));
    let triangles = studio.triangles();
    let hardware = studio.set("micro_triangles", "off").radiance();
    assert!(!studio.runs(task) && studio.triangles() == triangles);
    let (error, mean) = (micro.error(&hardware), hardware.mean().truncate().max_element());
    assert!(error < 0.03 * mean, "{error} of {mean}");
    assert!(micro.mean().abs_diff_eq(hardware.mean(), 0.003 * mean));
}

#[test]
fn shared_edges_leave_no_gap_and_an_outline_holds_its_area() {
    let mut studio = stage();
    // The second has 32-bit indices.
    for squares in [40, 260] {
        let turned = Affine3A::from_rotation_z(0.3) * at(0.0, 0.0, 0.0, 3.0);
        let thing = studio.add(
            sheet(3 * squares / 2, 0.0).build().unwrap(),
            matte().emissive_nits(Vec3::ONE),
            turned * at(0.0, 0.0, 0.0, 0.55),
        );
        assert_eq!(studio.radiance().count(|pixel| pixel.x != 1.0), 0);
        studio.world.remove_instance(thing).unwrap();
    }
    studio.add(ball(), lamp(Vec3::ONE), at(0.1, 0.05, 0.0, 0.8));
    assert_near(studio.radiance().count(|pixel| pixel.x > 0.5) as f32, PI * (0.8f32 * 65.0).powi(2), 0.005);
    assert!(studio.triangles() == 4096 && studio.runs("shade micro pixels"));
}

#[test]
fn maps_colours_and_either_side_are_shaded_as_in_hardware() {
    let mut studio = stage();
    studio.view.camera = Camera::look_at(vec3(0.5, -1.5, 4.0), Vec3::ZERO);
    studio.light(Light::sun(vec3(1.0, -1.0, -2.0), 2.0));
    studio.light(Light::point(vec3(0.3, 0.2, 1.0), 1.0).range_m(4.0));
    studio.sky(Environment::from_fn(32, |way| (way * 0.2 + 0.3).abs()));
    let wave = |it: u32| (128.0 + 60.0 * (it as f32 * PI / 8.0).sin()) as u8;
    let [colors, bumps] = [|x, y| [x, y, 90, 255], |x, y| [x, y, 230, 255]]
        .map(|texel: fn(u8, u8) -> [u8; 4]| studio.texture([32, 32], |x, y| texel(wave(x), wave(y))));
    let mapped =
        Material::new(Vec3::ONE).roughness(0.6).map(Channel::BaseColor, colors).map(Channel::Normal, bumps);
    let tints = (0..31 * 31).map(|it| Vec4::new(it as f32 / 961.0, 0.5, 0.2, 1.0)).collect();
    let mirror = Affine3A::from_scale(vec3(-1.0, 0.8, 1.0));
    let hills = || sheet(30, 0.15);
    let cases = [
        (hills(), mapped.clone(), Affine3A::IDENTITY),
        (hills(), mapped.clone(), mirror),
        (hills(), mapped.clone().double_sided(true), Affine3A::from_rotation_y(PI)),
        (hills(), mapped.clone().double_sided(true), Affine3A::from_rotation_y(PI) * mirror),
        (hills(), mapped, Affine3A::from_rotation_y(PI)),
        (hills().colors(tints), matte(), Affine3A::IDENTITY),
    ];
    for (index, (mesh, material, turn)) in cases.into_iter().enumerate() {
        let place = at((index % 3) as f32 - 1.0, (index / 3) as f32 - 0.5, 0.0, 0.45);
        studio.add(mesh.build().unwrap(), material, place * turn);
    }
    // Its large triangles stay with the hardware, and cut through the others.
    studio.add(square(), matte(), Affine3A::from_rotation_y(0.05) * at(0.0, 0.0, -0.02, 1.2));
    for (key, value) in [("culling", "on"), ("culling.occlusion", "on"), ("path", "deferred"), ("ssao", "on")]
    {
        assert_as_in_hardware(studio.set(key, value), "shade micro pixels");
    }
}

#[test]
fn they_cast_shadows_as_in_hardware() {
    let mut studio = stage();
    studio.view.camera = Camera::look_at(vec3(0.0, 3.0, 3.0), Vec3::ZERO);
    studio.light(Light::sun(vec3(1.0, -1.5, 0.3), 3.0));
    studio.add(square(), matte(), level(0.0, 3.0));
    studio.add(ball(), matte(), at(-0.5, 0.8, 0.0, 0.5));
    studio.add(
        sheet(60, 0.2).build().unwrap(),
        matte(),
        Affine3A::from_translation(Vec3::X) * level(0.4, 0.5),
    );
    let unshadowed = studio.radiance().mean().x;
    studio.set("shadows", "sun").set("shadows.size", "512").set("shadows.cache", "off");
    assert!(studio.radiance().mean().x < 0.98 * unshadowed);
    for cascades in ["1", "3"] {
        assert_as_in_hardware(studio.set("shadows.cascades", cascades), "micro shadow");
    }
}

#[test]
fn what_the_near_plane_cuts_and_what_hides_others_is_right_too() {
    let mut studio = stage();
    studio.view.camera = Camera::look_at(vec3(0.0, 0.2, 0.5), Vec3::NEG_Z);
    studio.light(Light::sun(vec3(1.0, -1.5, 0.3), 3.0));
    studio.add(sheet(100, 0.05).build().unwrap(), matte(), level(0.0, 1.0));
    for step in 0..6 {
        studio.add(ball(), Material::new(Vec3::X), at(0.1 * step as f32, 0.2, -2.0 - step as f32, 0.4));
    }
    assert_as_in_hardware(&mut studio, "micro depth");
}

#[test]
fn a_layer_on_the_same_vertices_covers_them_and_a_pick_finds_them() {
    let mut studio = stage();
    studio.view.camera = Camera::look_at(vec3(0.5, 1.0, 3.0), Vec3::ZERO);
    let (mesh, red) = studio.look(ball(), lamp(Vec3::X));
    let thing = studio.world.add_instance(mesh, red, Affine3A::IDENTITY).unwrap();
    let hit = studio.renderer().pick(Vec2::new(75.0, 65.0));
    let covered = studio.radiance().count(|pixel| pixel.x > 0.5);
    assert_eq!(hit.get().unwrap().unwrap().instance, Some(thing));
    let green = studio.world.add_material(glowing(Vec3::Y).alpha(Alpha::Blend)).unwrap();
    studio.world.add_instance(mesh, green, Affine3A::IDENTITY).unwrap();
    let left = studio.radiance().count(|pixel| pixel.x > 0.5);
    assert!(covered > 3000 && left < covered / 200, "{left} of {covered}");
}

#[test]
fn auto_waits_for_enough_triangles_and_for_most_of_them() {
    let mut studio = stage();
    let (mesh, material) = studio.set("micro_triangles", "auto").look(ball(), matte());
    let runs = [0; 9].map(|_| {
        studio.world.add_instance(mesh, material, at(0.0, 0.0, 0.0, 0.1)).unwrap();
        studio.radiance();
        studio.ran("micro depth") > 0
    });
    // A GPU keeps them for its rasteriser.
    assert_eq!([runs[0], runs[8]], [false, studio.renderer().device().kind == "software"]);
    let masked = studio.world.add_material(matte().alpha(Alpha::Mask(0.5))).unwrap();
    (0..10).for_each(|_| _ = studio.world.add_instance(mesh, masked, at(0.0, 0.0, 0.0, 0.1)).unwrap());
    assert!(!studio.runs("micro depth"));
}
