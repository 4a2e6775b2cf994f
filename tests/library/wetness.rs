//! Water on surfaces, and the other parameters on terrain and grass.

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;

use crate::materials::wall;
use crate::studio::*;
use crate::terrain::{from_above, land};

#[test]
fn wetness_passes_its_break_points() {
    let (mut studio, wall) = wall();
    let (dark, leaning) =
        (studio.texture([1, 1], |_, _| [51; 4]), studio.texture([1, 1], |_, _| [204, 128, 230, 255]));
    let stone =
        matte().roughness(0.9).porosity(1.0).map(Channel::Occlusion, dark).map(Channel::Normal, leaning);
    let cases = [
        ("albedo", [(0.0, 0.5), (0.175, 0.375), (0.35, 0.25), (1.0, 0.25)]),
        ("roughness", [(0.1, 0.9), (0.2, 0.9), (0.6, 0.5), (1.0, 0.1)]),
        ("occlusion", [(0.3, 0.2), (0.45, 0.2), (0.7, 0.6), (0.95, 1.0)]),
        ("normal", [(0.3, 0.8), (0.45, 0.8), (0.7, 0.5 + 0.5 * 0.1f32.sqrt()), (0.95, 0.5)]),
    ];
    for (view, points) in cases {
        for (wetness, expected) in points {
            let found = studio.dress(wall, stone.clone().wetness(wetness)).inspect(view).middle().x;
            assert!((found - expected).abs() < 0.004, "{view} at {wetness}: {found}");
        }
    }
    assert_near(studio.set("wetness", "off").inspect("albedo").middle().x, 0.5, 0.01);

    studio.set("wetness", "on").sky(Environment::uniform(Vec3::ONE));
    for (wetness, reflectance) in [(0.25, 0.04), (0.375, 0.03), (0.5, 0.02)] {
        assert_near(
            studio
                .dress(wall, Material::new(Vec3::ZERO).roughness(0.0).wetness(wetness))
                .radiance()
                .middle()
                .x,
            reflectance,
            0.02,
        );
    }
}

#[test]
fn porosity_follows_roughness_and_spares_metal_and_a_mask_scales_wetness() {
    let (mut studio, wall) = wall();
    let mask = studio.texture([1, 1], |_, _| [51, 255, 0, 0]);
    let damp = matte().wetness(0.35);
    for (material, albedo) in [
        (damp.clone().roughness(0.4), 0.4),
        (damp.clone().metallic(1.0), 0.5),
        (damp.map(Channel::Wetness, mask), 0.45),
    ] {
        assert_near(studio.dress(wall, material).inspect("albedo").middle().x, albedo, 0.01);
    }
}

#[test]
fn a_puddle_lies_level_from_98_percent_and_weather_wets_by_the_slope() {
    let mut studio = from_above(|builder| builder);
    let slope = studio.mannequin(square(), Affine3A::from_rotation_z(-0.3) * level(0.0, 20.0));
    let lean = |studio: &mut Studio, wetness| {
        studio.dress(slope, matte().wetness(wetness)).inspect("normal").middle().x * 2.0 - 1.0
    };
    assert_near(lean(&mut studio, 0.98), 0.3f32.sin(), 0.02);
    assert!(lean(&mut studio, 1.0).abs() < 0.005);

    let (mut studio, wall) = wall();
    studio.world.set_weather(Some(Weather::new(0.35).puddles(1.0, 1.0))).unwrap();
    assert_near(studio.inspect("albedo").middle().x, 0.375, 0.01);
    assert_near(studio.dress(wall, matte().takes_weather(false)).inspect("albedo").middle().x, 0.5, 0.01);
    assert!(studio.world.set_weather(Some(Weather::new(1.5))).is_err());
}

#[test]
fn puddles_cover_about_their_share_of_the_ground() {
    let mut studio = from_above(|builder| builder.size(128, 128));
    studio.add(square(), matte(), level(0.0, 20.0));
    for share in [0.0, 0.25, 0.5, 0.75] {
        studio.world.set_weather(Some(Weather::new(0.0).puddles(share, 0.5))).unwrap();
        let covered = studio.inspect("roughness").count(|pixel| pixel.x < 0.11) as f32 / (128.0 * 128.0);
        assert!((covered - share).abs() < 0.07, "{covered} for {share}");
    }
}

#[test]
fn terrain_and_grass_take_the_parameters_of_their_materials() {
    let rich = Material::new(Vec3::splat(0.5))
        .metallic(0.25)
        .fuzz(0.6)
        .translucency(0.4)
        .wetness(0.175)
        .glow_nits(8.0);
    let check = |studio: &mut Studio, pixel: &dyn Fn(Shot) -> f32| {
        for (view, expected) in [("metalness", 0.25), ("fuzz", 0.6), ("translucency", 0.4)] {
            assert_near(pixel(studio.inspect(view)), expected, 0.02);
        }
    };
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(Vec3::Y * 30.0, Vec3::ZERO).orthographic(8.0, 100.0);
    let soil = studio.set("terrain.cache_pages", "256").world.add_material(matte()).unwrap();
    studio.world.set_terrain(Some(land(12.0, |_| 0.0).layer(Layer::new(soil, Rule::everywhere())))).unwrap();
    assert_eq!(studio.radiance().middle().x, 0.0);
    for mode in ["virtual", "direct"] {
        check(studio.dress(soil, rich.clone()).set("terrain", mode), &|shot| shot.middle().x);
        assert_near(studio.inspect("albedo").middle().x, 0.5 - 0.25 * 0.5 * 0.75, 0.02);
        assert_near(studio.radiance().middle().x, 4.0, 0.03);
    }

    let grass =
        Grass::new(Rule::everywhere(), 30.0).material(rich.base_color(vec3(0.0, 1.0, 0.0).extend(1.0)));
    studio.set("grass", "deferred").world.set_terrain(Some(land(12.0, |_| 0.0).grass(grass))).unwrap();
    studio.view.camera = Camera::look_at(vec3(0.0, 2.0, 4.0), Vec3::ZERO);
    check(&mut studio, &|shot| shot.pixels.iter().map(|pixel| pixel.x).fold(0.0, f32::max));
    let glow = studio.radiance().mean();
    assert!(glow.y > 0.1 && glow.x == 0.0, "{glow}");
}

#[test]
fn terrain_grass_and_decals_take_a_ramp_of_iridescence() {
    // Red from straight above, and green from 60 degrees to the side.
    let pearl =
        Material::new(Vec3::ZERO).iridescence_ramp(&Ramp::new(&[Vec3::X, Vec3::Y, Vec3::Z]).unwrap(), 1.0);
    let check = |studio: &mut Studio| {
        for (eye, color) in [(Vec3::Y, Vec3::X), (vec3(0.0, 0.5, 0.866), Vec3::Y)] {
            studio.view.camera = Camera::look_at(eye * 9.0, Vec3::ZERO).orthographic(2.0, 100.0);
            let found = studio.inspect("albedo").mean().truncate();
            assert!(found.angle_between(color) < 0.35, "{found}");
        }
    };
    let mut studio = Studio::new();
    let [soil, print] = [pearl.clone(), pearl.clone()].map(|it| studio.world.add_material(it).unwrap());
    let ground = || land(12.0, |_| 0.0).layer(Layer::new(soil, Rule::everywhere()));
    studio.set("terrain.cache_pages", "256").world.set_terrain(Some(ground())).unwrap();
    ["virtual", "direct"].into_iter().for_each(|mode| check(studio.set("terrain", mode)));
    studio.dress(soil, Material::new(Vec3::ZERO));
    let decal =
        studio.set("decals", "on").world.add_decal(Decal::new(print, at(0.0, 0.0, 0.0, 9.0))).unwrap();
    check(&mut studio);
    studio.world.remove_decal(decal).unwrap();
    let grass = Grass::new(Rule::everywhere(), 30.0).material(pearl);
    studio.set("grass", "deferred").world.set_terrain(Some(ground().grass(grass))).unwrap();
    check(&mut studio);
}

/// Its albedo falls from a half to a quarter as its wetness rises to 0.35.
fn sponge() -> Material {
    matte().porosity(1.0)
}

#[test]
fn a_roof_keeps_the_weather_off_the_ground_and_hides_the_rain_under_it() {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(vec3(0.0, 1.0, 8.0), Vec3::ZERO).orthographic(2.0, 100.0);
    studio.set("shadows", "sun").add(square(), sponge(), level(0.0, 20.0));
    let roof = studio.add(square(), matte(), Affine3A::from_translation(Vec3::X * -30.0) * level(9.0, 30.0));
    studio.world.set_weather(Some(Weather::new(0.35))).unwrap();
    let sides = |shot: Shot| [-0.5, 0.5].map(|x| (shot.at(x, 0.0).x * 100.0).round() / 100.0);
    assert_eq!(sides(studio.inspect("albedo")), [0.5, 0.25]);
    assert_eq!(sides(studio.set("wetness.roof_texels", "0").inspect("albedo")), [0.25; 2]);
    studio.set("wetness.roof_texels", "1024").sky(Environment::uniform(Vec3::ONE));
    let [deferred, forward] = ["deferred", "forward"].map(|path| studio.set("path", path).radiance());
    assert!(deferred.distance(&forward) < 0.02);
    studio.world.set_environment(None);

    let red = studio.set("particles.most", "9").world.add_material(film(Vec3::X, 1.0)).unwrap();
    let drops =
        studio.world.add_particle_type(ParticleType::new(red).size_m([1.8; 2]).outdoors(true)).unwrap();
    studio
        .world
        .add_emitter(
            Emitter::burst(drops, 1, 0.0, at(0.0, 0.5, 4.0, 1.0)).variety(0.0).speed_m_per_s([0.0; 2]),
        )
        .unwrap();
    assert_eq!(sides(studio.tick().radiance()), [0.0, 1.0]);
    assert!(!studio.runs("roofs"));
    studio.world.remove_instance(roof).unwrap();
    assert_eq!(sides(studio.radiance()), [1.0; 2]);
}

#[test]
fn a_shower_soaks_the_ground_which_then_dries() {
    let mut studio = from_above(|builder| builder);
    studio.add(square(), sponge(), level(0.0, 20.0));
    let weather = Weather::new(0.35).soak_s(10.0).dry_s(20.0).shower_s(5.0, 25.0);
    studio.world.set_weather(Some(weather.shower_s(65.0, f64::INFINITY))).unwrap();
    let (e, soaked) = (std::f32::consts::E, 1.0 - (-2f32).exp());
    for (time_s, share) in
        [(4.0, 0.0), (15.0, 1.0 - 1.0 / e), (45.0, soaked / e), (75.0, 1.0 - (1.0 - soaked / e / e) / e)]
    {
        studio.view.time_s = time_s;
        let found = studio.inspect("albedo").middle().x;
        assert!((found - (0.5 - 0.25 * share)).abs() < 0.002, "{found} at {time_s} s");
    }
    assert!(studio.world.set_weather(Some(weather.shower_s(20.0, 30.0))).is_err());
}
