//! The suns' shadows, and the map for characters.

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;

/// A wall, and a card out of view whose shadow covers x and y from -0.5 to 0.5.
pub fn card_before_wall(studio: &mut Studio, material: Material) -> InstanceHandle {
    studio.set("shadows", "sun").backdrop(matte());
    studio.light(Light::sun(Vec3::new(1.0, 0.0, -1.0), 3.0));
    studio.add(square(), material, at(-2.0, 0.0, 2.0, 0.5))
}

#[test]
fn a_shadow_falls_where_geometry_puts_it_and_off_costs_nothing() {
    let mut studio = Studio::new();
    card_before_wall(&mut studio, matte());
    let shot = studio.radiance();
    let lit = shot.at(0.9, 0.9).x;
    assert_near(shot.count(|pixel| pixel.x < lit / 2.0) as f32, (EDGE * EDGE / 4) as f32, 0.01);
    assert!([(0.46, 0.46), (-0.46, -0.46)].iter().all(|&(x, y)| shot.at(x, y).x == 0.0));
    assert!(studio.runs("sun shadow") && !studio.set("shadows", "off").runs("sun shadow"));
    assert_eq!(studio.radiance().middle().x, lit);
}

#[test]
fn a_bare_slope_has_no_acne_at_any_angle_or_filter() {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(Vec3::new(1.0, -3.0, 3.0), Vec3::ZERO);
    studio.set("shadows.size", "256").backdrop(matte());
    for height in [0.1, 0.5, 3.0] {
        let sun = studio.light(Light::sun(Vec3::new(0.8, 0.6, -height), 3.0));
        let bare = studio.set("shadows", "off").radiance();
        for filter in ["hard", "soft", "softer"] {
            let shadowed = studio.set("shadows", "sun").set("shadows.filter", filter).radiance();
            assert!(shadowed.distance(&bare) < 0.02 * bare.middle().x, "{height} {filter}");
        }
        studio.world.remove_light(sun).unwrap();
    }
}

#[test]
fn each_filter_has_a_wider_edge_than_the_last() {
    let mut studio = Studio::new();
    card_before_wall(studio.set("shadows.size", "64"), matte());
    let widths = ["hard", "soft", "softer"].map(|filter| {
        let shot = studio.set("shadows.filter", filter).radiance();
        shot.count(|pixel| (0.02..0.98).contains(&(pixel.x / shot.at(0.9, 0.9).x)))
    });
    assert!(widths[0] < widths[1] && widths[1] < widths[2], "{widths:?}");
}

#[test]
fn the_widest_filter_keeps_all_the_shade_of_a_thin_pole() {
    for degrees in [0.0, 20f32] {
        let mut studio = Studio::new();
        let pole = card_before_wall(studio.set("shadows.size", "64"), matte());
        let turned =
            Affine3A::from_rotation_z(degrees.to_radians()) * Affine3A::from_scale(vec3(6.0, 0.05, 1.0));
        studio.world.set_transform(pole, at(-9.0, 0.0, 9.0, 1.0) * turned).unwrap();
        // A filter moves shade about, and loses none. Aslant, the pole is only dashes in the map, which every tap is needed to find.
        let [hard, softer] = ["hard", "softer"].map(|filter| {
            let shot = studio.set("shadows.filter", filter).radiance();
            1.0 - shot.mean().x / shot.at(-0.9, 0.9).x
        });
        assert!(hard > 0.01, "{degrees}: {hard}");
        assert_near(softer, hard, 0.02);
    }
}

#[test]
fn a_cached_map_is_drawn_again_only_when_a_caster_moves() {
    let mut studio = Studio::new();
    let card = card_before_wall(studio.set("shadows.cache", "on"), matte());
    let first = studio.radiance();
    assert!(!studio.runs("sun shadow"));
    assert_eq!(studio.radiance().distance(&first), 0.0);
    studio
        .world
        .set_transform(card, Affine3A::from_translation(Vec3::Y * 0.7) * at(-2.0, 0.0, 2.0, 0.5))
        .unwrap();
    let moved = studio.radiance();
    assert!(moved.middle().x > 0.0 && moved.at(0.0, 0.7).x == 0.0);
}

#[test]
fn light_passes_through_the_holes_of_a_mask() {
    let mut studio = Studio::new();
    let upper_half = studio.texture([16, 16], |_, y| [255, 255, 255, if y < 8 { 255 } else { 0 }]);
    card_before_wall(&mut studio, matte().alpha(Alpha::Mask(0.5)).map(Channel::BaseColor, upper_half));
    let shot = studio.radiance();
    assert!(shot.at(0.0, 0.25).x == 0.0 && shot.at(0.0, -0.25).x == shot.at(0.9, 0.9).x);
}

#[test]
fn shadows_end_at_their_distance() {
    let mut studio = Studio::new();
    card_before_wall(&mut studio, matte());
    assert_eq!(studio.set("shadows.distance_m", "12").radiance().middle().x, 0.0);
    assert!(studio.set("shadows.distance_m", "9").radiance().middle().x > 0.0);
}

#[test]
fn a_coarse_caster_neither_shadows_its_finer_self_nor_moves_other_shadows() {
    let mut studio = Studio::new();
    card_before_wall(&mut studio, matte());
    let exact = studio.radiance();
    assert_eq!(studio.set("lod", "on").radiance().distance(&exact), 0.0);

    let mut studio = Studio::new();
    studio.set("lod", "on").set("shadows.size", "64").add(ball(), matte(), Affine3A::IDENTITY);
    studio.light(Light::sun(Vec3::NEG_Z, 3.0));
    let bare = studio.radiance();
    assert_near(studio.set("shadows", "sun").radiance().mean().x, bare.mean().x, 0.01);
}

#[test]
fn a_floor_casts_only_while_something_can_be_under_it() {
    let mut studio = Studio::new();
    studio.view.camera =
        Camera::look_at(Vec3::new(0.0, -0.5, 10.0), Vec3::NEG_Y * 0.5).orthographic(2.0, 100.0);
    studio.set("shadows", "sun").set("shadows.cache", "on").set("culling", "on");
    let sun = studio.light(Light::sun(Vec3::new(0.0, -1.0, -1.0), 3.0));
    studio.add(square(), matte().double_sided(true), level(0.0, 3.0));
    let post = studio.add(square(), matte(), at(0.0, 0.25, 0.0, 0.25));
    assert!(studio.radiance().at(0.0, 0.75).x > 0.1);

    // A sun from below has the floor between itself and all else.
    studio.world.set_light(sun, Light::sun(Vec3::new(0.0, 1.0, -1.0), 3.0)).unwrap();
    assert_eq!(studio.radiance().at(0.0, 0.75).truncate(), Vec3::ZERO);

    studio.world.set_light(sun, Light::sun(Vec3::new(0.0, -1.0, -1.0), 3.0)).unwrap();
    studio.world.set_transform(post, at(0.0, -0.5, 0.0, 0.25)).unwrap();
    assert_eq!(studio.radiance().middle().truncate(), Vec3::ZERO);
}

#[test]
fn a_lone_roof_shades_the_terrain_the_air_and_the_smoke_under_it() {
    let under: [fn(&mut Studio); 3] = [
        |studio| {
            let soil = Layer::new(crate::terrain::paint(studio, Vec3::ONE), Rule::everywhere());
            studio.world.set_terrain(Some(crate::terrain::land(4.0, |_| 0.0).layer(soil))).unwrap();
        },
        |studio| {
            studio
                .world
                .set_fog(Some(Fog::new(0.1).color(Vec3::ZERO, Vec3::ZERO).god_rays(1.0, 0.0)))
                .unwrap()
        },
        |studio| {
            let smoke = studio.world.add_material(matte().alpha(Alpha::Blend)).unwrap();
            let kind = studio.world.add_particle_type(ParticleType::new(smoke).size_m([1.0; 2])).unwrap();
            studio.world.add_emitter(Emitter::stream(kind, 9.0, Affine3A::IDENTITY)).unwrap();
        },
    ];
    for (case, add) in under.into_iter().enumerate() {
        let mut studio = Studio::new();
        studio.view.camera = Camera::look_at(vec3(0.0, 1.0, 3.0), Vec3::ZERO).fov_degrees(90.0);
        studio.view.time_s = 0.5;
        studio.set("culling", "on").set("fog", "on").set("shafts", "on").set("particles.most", "100");
        studio.light(Light::sun(Vec3::NEG_Y, 3.0));
        studio.add(square(), glowing(Vec3::ZERO).double_sided(true), level(2.0, 9.0));
        add(&mut studio);
        let [culled, whole] =
            ["on", "off"].map(|it| studio.set("shadows", "sun").set("culling", it).radiance());
        let bare = studio.set("shadows", "off").radiance();
        assert!(culled.distance(&whole) == 0.0 && whole.distance(&bare) > 1e-3, "{case}");
    }
}

#[test]
fn a_floor_with_nothing_under_it_is_not_in_the_map() {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(Vec3::new(0.0, 5.0, 5.0), Vec3::ZERO).orthographic(2.0, 100.0);
    studio.set("shadows", "sun").set("shadows.size", "64").set("shadows.filter", "softer");
    studio.light(Light::sun(Vec3::new(0.0, -1.0, -3.0), 3.0));
    // Normals that dip make it look for its shadow just under itself.
    let corners = [(-1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (1.0, -1.0)].map(|(x, z)| Vec3::new(x, 0.0, z));
    let floor = Mesh::builder(corners.into()).normals(vec![Vec3::new(0.0, -0.6, 0.8); 4]);
    studio.add(floor.indices(vec![0, 1, 2, 0, 2, 3]).build().unwrap(), chalk(Vec3::ONE), Affine3A::IDENTITY);
    let [drawn, left_out] = ["off", "on"].map(|culls| studio.set("culling", culls).radiance().middle().x);
    assert_near(left_out, 3.0 * (1.8 / 10f32.sqrt()) / std::f32::consts::PI, 0.01);
    assert!(drawn < 0.5 * left_out);
}

#[test]
fn a_character_has_a_sharper_map_and_leaves_the_suns_in_the_cache() {
    let (mut studio, mut gltf) = (Studio::new(), Gltf::marker().with_a_joint(4));
    gltf.animate(0, "/nodes/1/translation", &[[0.0; 3], [0.0, 0.2, 0.0]], "LINEAR");
    let character = studio.place(&gltf.model(), at(-2.0, 0.0, 2.0, 4.0));
    studio.world.play(character, Playback::clip(0)).unwrap();
    studio.set("shadows", "sun").set("shadows.size", "64").set("shadows.cache", "on").backdrop(matte());
    studio.light(Light::sun(vec3(1.0, 0.0, -1.0), 3.0));
    let blurred = |shot: &Shot| shot.count(|pixel| (0.02..0.98).contains(&(pixel.x / shot.at(0.9, 0.9).x)));
    let coarse = studio.radiance();
    let sharp = studio.set("shadows.character_size", "512").radiance();
    assert!(blurred(&sharp) * 3 < blurred(&coarse));
    assert_near(sharp.count(|pixel| pixel.x < 0.1) as f32, (EDGE * EDGE / 4) as f32, 0.02);
    assert!(studio.tick().runs("character shadow") && !studio.runs("sun shadow"));

    studio.world.set_player(Vec3::X * 50.0).unwrap();
    assert!(!studio.runs("character shadow") && studio.radiance().middle().x == 0.0);
}

#[test]
fn the_sun_leaves_no_gap_at_the_foot_of_a_wall() {
    let mut studio = Studio::with(|builder| builder.size(128, 128));
    studio.backdrop(matte());
    studio.add(
        square(),
        matte(),
        Affine3A::from_rotation_y(-std::f32::consts::FRAC_PI_2) * at(0.0, 0.0, 0.0, 4.0),
    );
    for height in [0.2, 1.0, 3.0] {
        let sun = studio.light(Light::sun(vec3(1.0, 0.2, -height), 3.0));
        for filter in ["hard", "soft", "softer"] {
            // The second pixel behind it is 23 mm away.
            let shot = studio.set("shadows", "sun").set("shadows.filter", filter).radiance();
            assert!(shot.at(1.5 / 64.0, 0.3).x < 0.05 * shot.at(-0.5, 0.3).x, "{height} {filter}");
        }
        studio.world.remove_light(sun).unwrap();
    }
}

#[test]
fn every_sun_casts_unless_it_is_told_not_to() {
    let mut studio = Studio::new();
    studio.set("shadows", "chosen").backdrop(chalk(Vec3::ONE));
    studio.add(square(), matte(), at(0.0, 0.0, 1.0, 0.1));
    let sun = |x: f32, color: Vec3, lux| Light::sun(vec3(x, 0.5, -1.0), lux).color(color);
    studio.light(sun(-0.5, Vec3::X, 9.0));
    studio.light(sun(0.0, Vec3::Y, 3.0));
    let blue = studio.light(sun(0.5, Vec3::Z, 1.0));
    let dark = |studio: &mut Studio| {
        let shot = studio.radiance();
        [-0.5, 0.0, 0.5].map(|x| shot.at(x, 0.5).truncate().cmpeq(Vec3::ZERO).bitmask())
    };
    assert_eq!(dark(&mut studio), [1, 2, 4]);
    assert_eq!(dark(studio.set("shadows.cache", "on").set("shadows.cascades", "3")), [1, 2, 4]);
    studio.world.set_light(blue, sun(0.5, Vec3::Z, 1.0).casts_shadows(false)).unwrap();
    assert_eq!(dark(&mut studio), [1, 2, 0]);
    assert_eq!(dark(studio.set("shadows", "sun")), [1, 0, 0]);
}

#[test]
fn the_sun_in_an_environment_casts_and_the_light_in_the_open_stays_the_same() {
    let (mut studio, to_sun) = (Studio::new(), vec3(-1.0, 0.0, 1.0).normalize());
    studio.sky(Environment::from_fn(512, |way| {
        Vec3::splat(if way.angle_between(to_sun) < 0.02 { 4e3 } else { 0.25 })
    }));
    studio.set("shadows", "sun").backdrop(chalk(Vec3::ONE));
    studio.add(square(), matte(), at(-2.0, 0.0, 2.0, 0.5));
    let [whole, split] = ["off", "on"].map(|it| studio.set("environment.sun", it).radiance());
    assert_near(whole.middle().x, whole.at(0.9, 0.9).x, 0.001);
    assert_near(split.at(0.9, 0.9).x, whole.at(0.9, 0.9).x, 0.04);
    assert_near(split.middle().x, 0.25, 0.03);

    studio.world.set_environment(None);
    assert_eq!(studio.radiance().mean().x, 0.0);
}

#[test]
fn a_cookie_lies_upright_in_a_cone_wraps_round_a_point_and_repeats_under_the_sun() {
    let mut studio = Studio::new();
    studio.backdrop(chalk(Vec3::ONE));
    let top_left =
        studio.texture([64, 64], |x, y| if x < 32 && y < 32 { [0, 255, 0, 255] } else { [255, 0, 0, 255] });
    let lamps = [Light::spot(Vec3::Z * 3.0, Vec3::NEG_Z, 9.0, 0.6, 0.7), Light::point(Vec3::Z * 3.0, 9.0)];
    let corners = [(-0.5, 0.5), (0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)];
    for lamp in lamps {
        let light = studio.light(lamp.cookie(top_left));
        let [bare, tinted] = ["off", "on"].map(|it| studio.set("lights.cookies", it).radiance());
        let lit = bare.at(0.5, 0.5).x;
        assert_eq!(
            corners.map(|(x, y)| (tinted.at(x, y).truncate() / lit).round()),
            [Vec3::Y, Vec3::X, Vec3::X, Vec3::X]
        );
        assert!(matches!(studio.world.remove_texture(top_left), Err(Error::InUse(_))));
        studio.world.remove_light(light).unwrap();
    }
    studio.light(Light::sun(Vec3::NEG_Z, std::f32::consts::PI).tiled_cookie(top_left, 0.5, Vec3::ZERO));
    let shot = studio.radiance();
    assert_near(shot.mean().x, 0.25, 0.02);
    assert_eq!([0.125, 0.375, 0.625].map(|x| shot.at(x, -0.125).x.round()), [1.0, 0.0, 1.0]);
}
