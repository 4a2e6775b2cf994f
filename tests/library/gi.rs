//! Global illumination: light that bounces, the sky that shows, and reflections of what the screen lacks.

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, Vec4, vec3};
use emberline::*;

use crate::rays::BACK_ENDS;
use crate::studio::*;
use crate::terrain::{land, paint};
use crate::tracer::Room;

const GREY: Option<Vec3> = Some(Vec3::splat(0.6));

fn lit() -> Studio {
    let mut studio = Studio::new();
    studio.set("gi", "on").set("gi.cache_cells", "16384").set("shadows", "on").set("shadows.size", "512");
    studio
}

/// One of a cube around the origin, `half_m` to each side. It faces inward.
fn wall(index: usize, half_m: f32) -> Affine3A {
    let normal = Room::normal(index);
    Affine3A::from_scale_rotation_translation(
        Vec3::splat(half_m),
        Quat::from_rotation_arc(Vec3::Z, normal),
        -normal * half_m,
    )
}

/// The camera is inside, and sees the wall at -Z from -1 to 1.
fn build(room: &Room) -> Studio {
    let mut studio = lit();
    studio.view.camera = Camera::look_at(Vec3::ZERO, Vec3::NEG_Z).fov_degrees(90.0);
    for (index, albedo) in room.walls.iter().enumerate() {
        albedo.iter().for_each(|&albedo| _ = studio.add(square(), chalk(albedo), wall(index, 1.0)));
    }
    studio.sky(Environment::uniform(room.sky_nits));
    studio.light(Light::point(room.lamp, room.candela).range_m(50.0));
    studio
}

fn closed() -> Room {
    Room { walls: [GREY; 6], sky_nits: Vec3::splat(50.0), lamp: vec3(0.2, 0.5, 0.1), candela: 1.0 }
}

/// Walls that glow with 1 nit of red and give nothing back, under a sky of blue. The camera is inside.
fn red_room() -> Studio {
    let mut studio = lit();
    studio.view.camera = Camera::look_at(Vec3::Z * 3.0, Vec3::ZERO).fov_degrees(40.0);
    let (mesh, red) = studio.look(square(), lamp(Vec3::X).specular(0.0, Vec3::ONE));
    (0..6).for_each(|index| _ = studio.world.add_instance(mesh, red, wall(index, 4.0)).unwrap());
    studio.sky(Environment::uniform(Vec3::Z));
    studio
}

#[test]
fn bounced_light_matches_a_path_tracer_on_either_back_end_and_path() {
    let colored = Room {
        walls: [Some(vec3(0.7, 0.06, 0.05)), Some(vec3(0.1, 0.6, 0.1)), GREY, GREY, GREY, None],
        sky_nits: Vec3::ZERO,
        ..closed()
    };
    let roofless =
        Room { walls: [GREY, GREY, GREY, None, GREY, GREY], sky_nits: Vec3::ONE, candela: 0.0, ..closed() };
    for (room, back_end, path) in
        [(closed(), 0, "forward"), (colored, 1, "forward"), (roofless, 0, "deferred")]
    {
        let mut studio = build(&room);
        let whole = studio.set("gi.rays", BACK_ENDS[back_end]).set("path", path).radiance();
        studio.set("gi", "off").world.set_environment(None);
        let direct = studio.radiance();
        let points = (0..36)
            .map(|index| (Vec2::new((index % 6) as f32, (index / 6) as f32) * 10.0 + 6.5) / 32.0 - 1.0);
        let sums = points.map(|Vec2 { x, y }| {
            let (found, expected) =
                (whole.at(x, y) - direct.at(x, y), room.indirect(vec3(x, y, -1.0), 4, 4000));
            Vec2::new((found.truncate() - expected).abs().element_sum(), expected.element_sum())
        });
        let sum: Vec2 = sums.sum();
        assert!(sum.x < 0.07 * sum.y, "{back_end} {path}: {}", sum.x / sum.y);
    }
}

#[test]
fn no_light_passes_a_thin_wall_even_where_cells_are_far_wider() {
    for (half_m, thickness_m) in [(2.0, 0.02), (20.0, 0.2)] {
        let mut studio = lit();
        // Off the grid of cells, and askew to it.
        let place = Affine3A::from_rotation_translation(Quat::from_rotation_y(0.4), vec3(0.37, 0.11, 0.23));
        let (mesh, white) = studio.look(square(), chalk(Vec3::splat(0.7)).double_sided(true));
        let partitions = [-0.5, 0.5].map(|side| at(0.0, 0.0, side * thickness_m, half_m));
        for face in (0..6).map(|index| wall(index, half_m)).chain(partitions) {
            studio.world.add_instance(mesh, white, place * face).unwrap();
        }
        let inside = |z: f32| place.transform_point3(Vec3::Z * z * half_m);
        studio.light(Light::point(inside(-0.5), half_m * half_m).range_m(9.0 * half_m));
        // The lit side fills the cache first.
        let mut from = |z: f32| {
            studio.view.camera = Camera::look_at(inside(z), inside(0.0)).fov_degrees(110.0);
            (0..30).map(|_| studio.tick().live().mean().x).last().unwrap()
        };
        let (bright, dark) = (from(-0.8), from(0.8));
        assert!(bright > 0.5 && dark < 0.005 * bright, "{half_m}: {dark} of {bright}");
    }
}

#[test]
fn light_follows_a_lamp_within_a_second_and_then_stands_still() {
    let mut studio = build(&Room { candela: 0.0, ..closed() });
    let lamp = studio.light(Light::point(Vec3::Y * 0.3, 1.0).range_m(50.0));
    let settled = studio.set("aa", "temporal").set("inspect", "indirect").radiance().mean().x;
    let mut after_a_second = |candela: f32| {
        studio.world.set_light(lamp, Light::point(Vec3::Y * 0.3, candela).range_m(50.0)).unwrap();
        (0..60).map(|_| studio.tick().live()).last().unwrap()
    };
    let left = after_a_second(0.0).mean().x / settled;
    assert!(left < 0.03, "{left}");
    assert_near(after_a_second(1.0).mean().x, settled, 0.06);
    let [one, next] = [after_a_second(1.0), studio.tick().live()];
    assert!(one.error(&next) < 0.005 * settled, "{}", one.error(&next) / settled);
}

#[test]
fn a_wall_that_fades_and_what_shows_through_it_each_keep_their_own_light() {
    for opacity in [0.3, 0.7] {
        // The wall shuts a dark room off from the sky.
        let mut studio = lit();
        studio.set("aa", "temporal").set("gi.resolution", "16").sky(Environment::uniform(Vec3::ONE));
        studio.view.camera = Camera::look_at(Vec3::Z * 6.0, Vec3::ZERO).fov_degrees(10.0);
        for index in 0..6 {
            let is_near = Room::normal(index) == Vec3::NEG_Z;
            let color = if is_near { Vec3::Y } else { Vec3::X } * 0.5;
            let side = studio.add(square(), chalk(color).double_sided(true), wall(index, 2.0));
            if is_near {
                studio
                    .world
                    .set_look(side, Look::default().opacity(opacity).shadow(ShadowCasting::Whole))
                    .unwrap();
            }
        }
        let still = studio.display().decoded();
        let moving = (0..8).map(|_| studio.tick().live_display()).last().unwrap().decoded();
        for shot in [still, moving] {
            let is_off = |it: Vec4| it.x > 0.01 || (it.y - 0.5 * opacity).abs() > 0.04;
            assert_eq!(shot.count(is_off), 0, "{opacity}: {}", shot.mean());
        }
    }
}

#[test]
fn it_reaches_every_kind_of_surface_in_place_of_the_sky() {
    let white = chalk(Vec3::splat(0.5));
    type Furnish<'a> = &'a dyn Fn(&mut Studio);
    let cases: [(&str, Furnish); 6] = [
        ("forward", &|studio| _ = studio.add(square(), white.clone(), at(0.0, 0.0, 0.0, 0.5))),
        ("deferred", &|studio| {
            _ = studio.set("path", "deferred").add(ball(), white.clone(), at(0.0, 0.0, 0.0, 0.5))
        }),
        ("blended", &|studio| {
            _ = studio.add(square(), white.clone().alpha(Alpha::Blend), at(0.0, 0.0, 0.0, 0.5))
        }),
        ("terrain", &|studio| {
            let soil = Layer::new(paint(studio, Vec3::splat(0.5)), Rule::everywhere());
            studio.set("terrain.cache_pages", "64").view.camera = Camera::look_at(Vec3::Y * 3.0, Vec3::ZERO);
            studio.world.set_terrain(Some(land(2.0, |_| 0.0).layer(soil))).unwrap();
        }),
        ("particle", &|studio| {
            let smoke =
                studio.set("particles.most", "1000").world.add_material(white.clone().alpha(Alpha::Blend));
            let kind =
                studio.world.add_particle_type(ParticleType::new(smoke.unwrap()).life_s([9.0; 2])).unwrap();
            studio.world.add_emitter(Emitter::burst(kind, 1, 0.0, Affine3A::IDENTITY)).unwrap();
            studio.view.time_s = 1.0;
        }),
        ("fog", &|studio| {
            studio
                .set("fog", "on")
                .world
                .set_fog(Some(Fog::new(5.0).color(Vec3::splat(0.5), Vec3::ZERO)))
                .unwrap()
        }),
    ];
    for (name, furnish) in cases {
        let mut studio = red_room();
        furnish(&mut studio);
        let [on, off] = ["on", "off"].map(|gi| studio.set("gi", gi).radiance().middle().truncate());
        assert!(on.abs_diff_eq(Vec3::X * 0.5, 0.04), "{name}: {on}");
        assert!(off.abs_diff_eq(Vec3::Z * 0.5, 0.04), "{name}: {off}");
    }
}

#[test]
fn an_indoor_metal_reflects_the_room_and_no_sky_at_any_roughness() {
    let mut studio = red_room();
    let plate = studio.set("ssr", "on").mannequin(square(), at(0.0, 0.0, 0.0, 0.5));
    for (path, roughness) in
        [("forward", 0.0), ("forward", 0.3), ("forward", 0.5), ("forward", 1.0), ("deferred", 0.2)]
    {
        studio.set("path", path).dress(plate, Material::new(Vec3::ONE).metallic(1.0).roughness(roughness));
        let found = studio.radiance().middle().truncate();
        assert!(found.abs_diff_eq(Vec3::X, 0.06), "{path} {roughness}: {found}");
    }
}

#[test]
fn glass_and_a_mirror_show_what_is_behind_the_camera() {
    let glass = Material::new(Vec3::ONE).roughness(0.0).transmission(1.0);
    for (material, share) in [(glass, 0.04), (Material::new(Vec3::ONE).roughness(0.0).metallic(1.0), 1.0)] {
        let mut studio = lit();
        studio.backdrop(material);
        studio.add(square(), lamp(Vec3::Y).double_sided(true), at(0.5, 0.0, 12.0, 0.3));
        let shot = studio.radiance();
        assert_near(shot.at(0.5, 0.0).y, share, 0.1);
        assert!(shot.at(-0.5, 0.0).y < 0.02 * share);
        assert!(studio.set("gi.reflections", "off").radiance().at(0.5, 0.0).y < 0.02 * share);
    }
}

#[test]
fn a_surface_in_the_open_has_the_environments_light_without_noise() {
    let mut studio = lit();
    studio.sky(Environment::from_fn(64, |way| Vec3::splat(1.0 + 9.0 * way.x.max(0.0))));
    studio.backdrop(matte());
    assert!(studio.radiance().distance(&studio.set("gi", "off").radiance()) < 0.005);
}

#[test]
fn placed_probes_take_its_place_in_their_box() {
    let mut studio = build(&closed());
    studio.world.add_probes(Probes::diffuse(at(0.0, 0.0, 0.0, 3.0), 0.4)).unwrap();
    let both = studio.set("probes", "on").radiance();
    assert_near(both.middle().x, studio.set("gi", "off").radiance().middle().x, 0.01);
}

#[test]
fn a_picture_repeats_exactly_whatever_came_before_and_on_whichever_queue() {
    let mut studio = build(&closed());
    studio.add(ball(), matte(), at(0.3, -0.6, -0.6, 0.3));
    let (first, camera) = (studio.radiance(), studio.view.camera);
    studio.view.camera = Camera::look_at(Vec3::ZERO, Vec3::X);
    (0..3).for_each(|_| _ = studio.live());
    studio.view.camera = camera;
    assert_eq!(studio.radiance().distance(&first), 0.0);
    for queue in ["on", "off"] {
        studio.set("async_compute", queue).renderer().restart().unwrap();
        assert_eq!(studio.radiance().distance(&first), 0.0);
    }
}

#[test]
fn the_cache_can_be_inspected_and_without_gi_nothing_is_traced() {
    let mut studio = red_room();
    let cells = studio.set("inspect", "radiance_cache").radiance();
    assert!((cells.mean().x - 1.0).abs() < 0.15 && cells.mean().z == 0.0, "{}", cells.mean());
    for (gi, is_on) in [("on", true), ("off", false)] {
        studio.set("inspect", "off").set("gi", gi).radiance();
        let stats = studio.renderer().take_stats().pop().unwrap();
        let has_tasks =
            stats.tasks.iter().any(|task| task.name.starts_with("gi ") || task.name.contains("cache"));
        assert_eq!((stats.rays > 0, has_tasks), (is_on, is_on));
    }
}

#[test]
fn light_bounces_in_the_creases_of_an_occlusion_map() {
    let (mut studio, albedo, open) = (lit(), vec3(0.9, 0.5, 0.1), 0.4);
    let map = studio.texture([1, 1], |_, _| [102; 4]);
    studio.backdrop(chalk(albedo).map(Channel::Occlusion, map));
    studio.sky(Environment::uniform(Vec3::ONE));
    // At each bounce, the open share gets out and the rest lands again.
    let expected: Vec3 =
        (0..60).map(|bounce| albedo * open * (albedo * (1.0 - open)).powf(bounce as f32)).sum();
    let found = studio.radiance().middle().truncate();
    assert!(found.abs_diff_eq(expected, 0.01), "{found} {expected}");
}

#[test]
fn a_steep_normal_map_does_not_reflect_its_own_surface() {
    let mut studio = lit();
    // 60 degrees, which would mirror the eye's ray 30 degrees down into the plate.
    let map = studio.texture([1, 1], |_, _| [238, 128, 191, 255]);
    let mirror = Material::new(Vec3::splat(0.5)).metallic(1.0).roughness(0.0).map(Channel::Normal, map);
    studio.backdrop(mirror);
    studio.sky(Environment::uniform(Vec3::ONE));
    assert_near(studio.radiance().middle().y, 0.5, 0.03);
}
