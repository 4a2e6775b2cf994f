//! Fog, shafts of light, the dynamic sky and the day.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

/// Blue fog before a red wall, 10 m from the camera.
fn foggy(fog: Fog, alpha: Alpha) -> Studio {
    let mut studio = Studio::new();
    studio.set("fog", "on").backdrop(glowing(Vec3::X).alpha(alpha));
    studio.world.set_fog(Some(fog.color(Vec3::ZERO, Vec3::Z))).unwrap();
    studio
}

#[test]
fn fog_matches_the_integral_of_its_density_on_opaque_and_blended_surfaces() {
    let fog = Fog::new(0.03).low(0.2, -0.5, 0.8).start_m(2.0);
    for (alpha, eye) in [
        (Alpha::Opaque, vec3(0.0, 0.0, 10.0)),
        (Alpha::Opaque, vec3(0.0, 6.0, 8.0)),
        (Alpha::Blend, vec3(0.0, -1.0, 9.95)),
    ] {
        let mut studio = foggy(fog, alpha);
        studio.renderer().resize(33, 33).unwrap();
        studio.view.camera = Camera::look_at(eye, Vec3::ZERO);
        let density = |step: i32| {
            0.03 + 0.2 * (-(eye.y * (1.0 - (2.0 + (step as f32 + 0.5) * 0.008) / 10.0) + 0.5) / 0.8).exp()
        };
        let clear = (-(0..1000).map(density).sum::<f32>() * 0.008).exp();
        let found = studio.radiance().middle().truncate();
        assert!(found.abs_diff_eq(vec3(clear, 0.0, 1.0 - clear), 2e-3), "{found}, not {clear}");
        assert_eq!(studio.set("fog", "off").radiance().middle().truncate(), Vec3::X);
    }
}

#[test]
fn clear_glass_adds_no_fog_and_fog_needs_no_environment() {
    let mut studio = foggy(Fog::new(0.1), Alpha::Opaque);
    studio.add(
        square(),
        Material::new(Vec3::ONE).roughness(0.0).transmission(1.0).ior(1.0),
        at(0.5, 0.0, 1.0, 0.4),
    );
    let shot = studio.radiance();
    assert!(shot.at(0.5, 0.0).abs_diff_eq(shot.at(-0.5, 0.0), 0.01), "{}", shot.at(0.5, 0.0));
    studio.view.camera.position.x = 50.0;
    assert!(studio.radiance().middle().z > 0.99);
}

#[test]
fn near_fog_has_the_mean_of_the_sky_and_far_fog_what_is_behind_it() {
    let mut studio = foggy(Fog::default(), Alpha::Opaque);
    studio.sky(Environment::from_fn(256, |way| Vec3::Y * f32::from(way.z < -0.8)));
    let mut green = |fog: Fog| {
        studio.world.set_fog(Some(fog)).unwrap();
        studio.radiance().middle().y
    };
    let (near, far) = (green(Fog::new(5.0).sharp_m(1e4)), green(Fog::new(5.0).sharp_m(10.0)));
    // The patch is a tenth of the sky, and 0.36 of a cosine lobe.
    assert!((0.1..0.4).contains(&near) && far > 0.95, "{near} {far}");
    assert_near(green(Fog::new(5.0).sharp_m(10.0).near(Vec3::splat(3.0), 20.0)), 2.0 * far, 0.01);
    assert_near(green(Fog::new(0.0).horizon_m(5.0, 15.0)), 0.5, 0.03);
}

#[test]
fn distance_contrast_bends_brightness_about_the_fogs_own() {
    let mut studio = Studio::new();
    studio.set("fog", "on").backdrop(glowing(Vec3::splat(0.25)));
    studio
        .world
        .set_fog(Some(Fog::new(0.0).color(Vec3::ZERO, Vec3::ONE).sharp_m(10.0).contrast(-0.5)))
        .unwrap();
    assert_near(studio.radiance().middle().x, 0.5, 0.005);
    assert!(studio.world.set_fog(Some(Fog::new(f32::NAN))).is_err());
}

#[test]
fn god_rays_have_the_sunlight_that_fog_scatters_and_none_in_a_shadow() {
    let mut studio = foggy(Fog::new(0.05).god_rays(0.5, 0.0), Alpha::Opaque);
    studio.set("shafts", "on").set("shadows", "sun").light(Light::sun(Vec3::NEG_Y, 8.0).color(Vec3::Y));
    // A roof over the left half of all that the camera sees.
    studio.add(square(), matte(), Affine3A::from_translation(vec3(-6.0, 0.0, 5.0)) * level(2.0, 6.0));
    let shot = studio.radiance();
    assert_near(shot.at(0.5, 0.0).y, 8.0 * 0.5 * (1.0 - (-0.5f32).exp()) / (4.0 * PI), 0.01);
    assert_eq!(shot.at(-0.5, 0.0).y, 0.0);
    assert_eq!(studio.set("shafts", "off").radiance().at(0.5, 0.0).y, 0.0);
}

#[test]
fn a_hazy_local_light_glows_as_its_closed_form_says_and_casts_shadows_in_the_air() {
    let mut studio = Studio::new();
    studio.set("shafts", "on").set("shadows", "on").backdrop(glowing(Vec3::ZERO));
    studio.light(Light::point(vec3(0.0, 0.0, 4.0), 10.0).haze_per_m(0.1));
    studio.add(square(), glowing(Vec3::ZERO), Affine3A::from_translation(Vec3::Z * 5.0) * level(-0.2, 6.0));
    let (shot, gap) = (studio.radiance(), 20.5f32.hypot(0.5) / 32.0);
    assert_near(
        shot.at(0.0, 0.64).x,
        10.0 * 0.1 / (4.0 * PI) * ((6.0 / gap).atan() + (4.0 / gap).atan()) / gap,
        0.02,
    );
    assert!(shot.at(0.0, -0.64).x < 0.02 * shot.at(0.0, 0.64).x);
}

fn looking(studio: &mut Studio, way: Vec3) -> Vec3 {
    studio.view.camera = Camera::look_at(Vec3::ZERO, way).fov_degrees(2.0);
    studio.radiance().middle().truncate()
}

#[test]
fn the_sky_is_as_blue_as_rayleigh_makes_it_and_a_low_sun_is_red() {
    let (mut studio, to_sun) = (Studio::new(), vec3(1.0, 1.0, 0.0));
    let (sky, usual) = (Sky::new(to_sun, 1e5).haze(0.0), studio.view);
    studio.world.set_sky(Some(sky)).unwrap();
    // Single scattering of red at the zenith: its optical depth times the phase at 45 degrees, less what the air takes.
    let (zenith, single) = (looking(&mut studio, vec3(0.0, 1.0, 0.01)), 1e5 * 0.0464 * 0.0895 * 0.93);
    assert!((1.0..2.5).contains(&(zenith.x / single)) && zenith.z > 3.0 * zenith.x, "{zenith}");
    let horizon = looking(&mut studio, vec3(0.0, 0.03, 1.0));
    assert!(horizon.y > 2.0 * zenith.y && horizon.z < 2.0 * horizon.x, "{horizon}");
    assert_eq!(looking(studio.set("sky", "off"), Vec3::X), Vec3::ZERO);

    studio.view = usual;
    studio.backdrop(chalk(Vec3::ONE));
    let lamp = studio.light(Sky::new(Vec3::Z + Vec3::Y * 0.05, 10.0).light());
    let low = studio.radiance().middle();
    studio.world.set_light(lamp, Sky::new(Vec3::Z + Vec3::Y, 10.0).haze(0.0).light()).unwrap();
    assert!(low.x > 5.0 * low.z);
    // Green passes exp(-0.135 / sin 45°), and meets the wall at 45°.
    assert_near(studio.radiance().middle().y, 10.0 * 0.826 * 0.707 / PI, 0.01);
}

#[test]
fn clouds_cover_their_share_and_drift_and_the_light_follows_over_several_frames() {
    let mut studio = Studio::new();
    let usual = studio.view;
    studio.view.camera = Camera::look_at(Vec3::ZERO, vec3(0.0, 1.0, 0.6)).fov_degrees(90.0);
    let sky = Sky::new(vec3(0.0, 1.0, -2.0), 10.0);
    let [none, some, all] = [0.0, 0.5, 1.0].map(|clouds| {
        studio.world.set_sky(Some(sky.clouds(clouds))).unwrap();
        studio.radiance().count(|pixel| pixel.x > 0.55 * pixel.z) as f32 / 4096.0
    });
    assert!(none < 0.05 && (0.2..0.8).contains(&some) && all > 0.95, "{none} {some} {all}");
    let before = studio.radiance();
    studio.view.time_s = 60.0;
    assert!(studio.radiance().distance(&before) > 0.01);

    studio.view = usual;
    studio.set("sky.clouds", "off").backdrop(chalk(Vec3::ONE));
    let day = studio.radiance().middle().z;
    studio.world.set_sky(Some(Sky::new(vec3(0.0, -0.45, -2.0), 10.0))).unwrap();
    let seen = Vec::from_iter((0..16).map(|_| studio.live().middle().z / day));
    assert!(seen[2] > 0.9 && seen[15] < 0.01 && !studio.runs("environment filter"), "{seen:?}");
}

#[test]
fn the_day_drives_the_sun_the_moon_the_fog_and_the_exposure() {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(Vec3::Y * 10.0, Vec3::ZERO).orthographic(2.0, 100.0);
    studio.set("sky", "off").set("fog", "on").add(square(), chalk(Vec3::ONE), level(0.0, 4.0));
    let moments = [
        Moment::new(12.0).haze(0.0),
        Moment::new(0.0).haze(0.0).moon_lux(1.0).exposure_stops(-2.0).fog(Fog::new(0.1)),
    ];
    studio.world.set_day(Some(Day::new(moments).latitude_degrees(0.0))).unwrap();
    let mut green_at = |hour: f32| {
        studio.world.set_time_of_day(hour).unwrap();
        studio.radiance().middle().y * PI
    };
    assert_near(green_at(12.0), 10.0 * 0.874, 0.01);
    // At 16 the sun is 30° up, and a third of the fog and of the exposure have come.
    assert_near(green_at(16.0), 10.0 * 0.764 * 0.5 * (-1.0f32 / 3.0).exp() * (-2.0f32 / 3.0).exp2(), 0.01);
    assert_near(green_at(24.0), 0.8 * 0.874 * (-1.0f32).exp() / 4.0, 0.01);
    studio.world.set_day(None).unwrap();
    assert_eq!(studio.radiance().middle().y, 0.0);
    assert!(studio.world.set_day(Some(Day::new([]))).is_err());
}

#[test]
fn a_scene_file_reaches_every_kind_of_light_and_takes_it_away_again() {
    let workshop = Workshop::new();
    std::fs::write(workshop.path("cube.gltf"), include_str!("../../assets/cube.gltf")).unwrap();
    std::fs::write(workshop.path("court.toml"), include_str!("../../assets/court.toml")).unwrap();
    let (mut studio, file) = (
        Studio::with(|builder| builder.settings(Settings::default())),
        SceneFile::load(workshop.path("court.toml")).unwrap(),
    );
    let scene = studio.world.add_scene(&file).unwrap();
    studio.view.camera = file.cameras()[0];
    let tasks = ["local shadow", "attenuation", "capture probes", "shafts", "fog", "sky scattering"];
    assert_eq!(tasks.map(|task| studio.runs(task)), [true; 6]);
    assert!(studio.radiance().mean().min_element() > 0.0);
    studio.world.remove_scene(scene).unwrap();
    assert_eq!(tasks.map(|task| studio.runs(task)), [false; 6]);
}

#[test]
fn a_scene_takes_away_only_its_own_air_even_if_the_game_has_removed_its_instances() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let text =
        "version = 1\nweather = { wetness = 1 }\nmodel = [{ path = 'panel.gltf' }, { path = 'panel.gltf' }]";
    let scene = studio.world.add_scene(&SceneFile::load(workshop.write("rain.toml", text)).unwrap()).unwrap();
    studio.world.set_day(Some(Day::new([Moment::new(12.0)]))).unwrap();
    let first = studio.world.scene_instances(scene).unwrap()[0];
    studio.world.remove_instance(first).unwrap();
    studio.world.remove_scene(scene).unwrap();
    studio.world.set_environment(None);
    studio.backdrop(chalk(Vec3::ONE));
    let lit = studio.radiance().mean().y;
    assert_eq!(studio.triangles(), 2);
    studio.world.set_day(None).unwrap();
    assert!(lit > 0.0 && studio.radiance().mean().y == 0.0);
}

#[test]
fn a_painted_sky_shows_behind_and_its_fog_textures_mips_colour_the_fog() {
    let mut studio = foggy(Fog::default(), Alpha::Opaque);
    let usual = studio.view;
    let sky = studio.texture([64, 32], |x, _| [255 * u8::from((24..40).contains(&x)), 0, 51, 255]);
    let fog = studio.texture([64, 32], |x, _| [0, 255 * u8::from((8..24).contains(&x)), 0, 255]);
    let painted = PaintedSky::new(sky, 10.0).fog(fog);
    studio.world.set_painted_sky(Some(painted)).unwrap();
    // The camera faces -Z, where a quarter of the fog's texture is green.
    for (sharp_m, share) in [(10.0, 1.0), (1e6, 0.25)] {
        studio.world.set_fog(Some(Fog::new(5.0).sharp_m(sharp_m))).unwrap();
        assert_near(studio.radiance().middle().y, 10.0 * share, 0.02);
    }
    assert_eq!(studio.set("sky.painted", "off").radiance().middle().y, 0.0);

    studio.set("sky.painted", "on").set("fog", "off").view = usual;
    let facing = |studio: &mut Studio, way: Vec3| {
        studio.view.camera = Camera::look_at(Vec3::Y * 50.0, Vec3::Y * 50.0 + way).fov_degrees(2.0);
        studio.radiance().middle().truncate().round()
    };
    assert_eq!(
        [Vec3::X, Vec3::NEG_Z].map(|way| facing(&mut studio, way)),
        [vec3(10.0, 0.0, 2.0), Vec3::Z * 2.0]
    );
    studio.world.set_painted_sky(Some(painted.heading_degrees(90.0))).unwrap();
    assert_eq!(facing(&mut studio, Vec3::NEG_Z).x, 10.0);
    assert!(studio.world.remove_texture(fog).is_err());
    studio.world.set_painted_sky(None).and_then(|()| studio.world.remove_texture(fog)).unwrap();
}
