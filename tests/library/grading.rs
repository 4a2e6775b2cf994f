//! Grades: by the hour, by the place, from scene files, and reloaded.

use emberline::glam::{Vec3, vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::{Workshop, until};

const GREY: f32 = 0.1;

fn grey_studio() -> Studio {
    let mut studio = Studio::new();
    studio.set("tonemap", "none").sky(Environment::uniform(Vec3::splat(GREY)));
    studio
}

fn gain(factors: Vec3) -> Lut {
    Lut::grade(|color| color * factors).unwrap()
}

#[track_caller]
fn assert_gain(studio: &mut Studio, expected: Vec3) {
    let found = studio.display().decoded().middle().truncate() / GREY;
    assert!((found / expected).abs_diff_eq(Vec3::ONE, 0.03), "{found}");
}

#[test]
fn the_day_mixes_the_two_keyframes_around_it_across_midnight() {
    let mut studio = grey_studio();
    for (factors, hour) in
        [(vec3(2.0, 1.0, 1.0), 6.0), (vec3(1.0, 2.0, 1.0), 12.0), (vec3(1.0, 1.0, 2.0), 22.0)]
    {
        studio.world.add_grade(Grade::at_hour(gain(factors), hour)).unwrap();
    }
    // Halfway between 10 and 20 nits in PQ is 14.25.
    for (hour, expected) in
        [(12.0, vec3(1.0, 2.0, 1.0)), (9.0, vec3(1.425, 1.425, 1.0)), (2.0, vec3(1.425, 1.0, 1.425))]
    {
        studio.world.set_time_of_day(hour).unwrap();
        assert_gain(&mut studio, expected);
    }
    assert_near(studio.radiance().middle().x, GREY, 1e-2);
    assert_gain(studio.set("color_lut", "off"), Vec3::ONE);
}

#[test]
fn a_volume_takes_over_from_the_day_and_an_override_from_both() {
    let mut studio = grey_studio();
    studio.world.add_grade(Grade::at_hour(gain(vec3(2.0, 1.0, 1.0)), 0.0)).unwrap();
    studio
        .world
        .add_grade(Grade::in_volume(gain(vec3(1.0, 2.0, 1.0)), at(0.0, 0.0, 10.0, 4.0), 2.0))
        .unwrap();
    for (x, expected) in
        [(9.0, vec3(2.0, 1.0, 1.0)), (3.0, vec3(1.425, 1.425, 1.0)), (1.9, vec3(1.0, 2.0, 1.0))]
    {
        studio.view.camera.position.x = x;
        assert_gain(&mut studio, expected);
    }
    let on_top = studio.world.add_grade(Grade::overriding(gain(Vec3::splat(0.5)))).unwrap();
    assert_gain(&mut studio, Vec3::splat(0.5));
    studio.world.remove_grade(on_top).unwrap();
    assert_gain(&mut studio, vec3(1.0, 2.0, 1.0));
    assert!(studio.world.remove_grade(on_top).is_err());
}

#[test]
fn the_lut_is_baked_only_when_an_input_changes() {
    let mut studio = grey_studio();
    let bakes = |studio: &mut Studio| {
        let first = studio.runs("colour LUT");
        studio.display();
        assert!(!studio.runs("colour LUT"));
        first
    };
    for curve in ["none", "neutral", "aces"] {
        assert!(!bakes(studio.set("tonemap", curve)));
    }
    assert!(bakes(studio.set("tonemap", "game")));
    studio.view = studio.view.time_s(3.0).exposure(Exposure::Auto { bias_stops: 1.0 });
    studio.view.camera.position.x += 1.0;
    studio.world.set_time_of_day(3.0).unwrap();
    assert!(!bakes(&mut studio));
    for hour in [1.0, 5.0] {
        studio.world.add_grade(Grade::at_hour(gain(Vec3::splat(hour)), hour)).unwrap();
        assert!(bakes(&mut studio));
    }
    studio.world.set_time_of_day(3.5).unwrap();
    assert!(bakes(&mut studio));
}

#[test]
fn a_creative_lut_with_a_shaper_changes_the_finished_picture_as_on_the_cpu() {
    let (mut studio, workshop) = (Studio::new(), Workshop::new());
    let corners = "0 0 0\n.1 0 1\n0 .5 0\n0 .9 1\n1 0 .2\n1 0 1\n.7 .5 0\n1 1 1\n";
    let text =
        format!("LUT_1D_SIZE 3\nLUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE 0 2\n0 0 0\n1.6 1 .4\n2 2 2\n{corners}");
    std::fs::write(workshop.path("look.cube"), text).unwrap();
    let lut = Lut::load(workshop.path("look.cube")).unwrap();
    studio.mosaic(|x, y| vec3(x as f32, y as f32, ((x * 7 + y * 3) % 64) as f32) / 64.0);
    let plain = studio.display();
    studio.world.add_grade(Grade::creative(lut.clone())).unwrap();
    for (before, after) in plain.pixels.iter().zip(studio.display().pixels) {
        assert!(
            lut.apply(before.truncate()).abs_diff_eq(after.truncate(), 1.6 / 255.0),
            "{before} became {after}"
        );
    }
}

#[test]
fn a_grade_follows_its_file_and_keeps_the_old_while_that_is_half_written() {
    let (mut studio, workshop) = (grey_studio(), Workshop::new());
    let path = workshop.path("grade.cube");
    gain(Vec3::splat(2.0)).save(&path).unwrap();
    let grade = studio.world.add_grade(Grade::overriding(Lut::load(&path).unwrap())).unwrap();
    std::fs::write(&path, "LUT_3D_SIZE 33\n0 0 0\n").unwrap();
    until(|| studio.world.reload_changed().is_empty() && was_logged(&path.display().to_string()));
    assert_gain(&mut studio, Vec3::splat(2.0));
    gain(Vec3::splat(3.0)).save(&path).unwrap();
    until(|| matches!(studio.world.reload_changed()[..], [Reloaded::Grade(it)] if it == grade));
    assert_gain(&mut studio, Vec3::splat(3.0));
}

#[test]
fn a_scene_file_brings_its_grades_and_layers_cooked_or_not_and_takes_them_away() {
    let workshop = Workshop::new();
    gain(vec3(2.0, 1.0, 1.0)).save(workshop.path("dawn.cube")).unwrap();
    gain(vec3(1.0, 2.0, 1.0)).save(workshop.path("cave.cube")).unwrap();
    Lut::from_fn(2, |it| vec3(it.z, it.y, it.x)).unwrap().save(workshop.path("swap.cube")).unwrap();
    workshop.paint("icon.png", 8, |_, _| [10, 200, 30]);
    let text = r#"
        version = 1
        environment = [0.1, 0.1, 0.1]
        time_of_day = 6
        lut = "swap.cube"
        grade = [
            { path = "dawn.cube", hour = 6 },
            { path = "cave.cube", hour = 18 },
            { path = "cave.cube", volume = { size_m = [2, 2, 2], position = [5, 0, 10] } },
        ]
        sprite = [{ path = "icon.png", size = [180, 180] }]
        ui = [{ color = [1, 0, 1], anchor = [1, 1], position = [-180, -180], size = [180, 180] }]
    "#;
    std::fs::write(workshop.path("graded.toml"), text).unwrap();
    for scene in [SceneFile::load(workshop.path("graded.toml")), workshop.cook("graded.toml").scene()] {
        let mut studio = grey_studio();
        let own = studio.world.add_grade(Grade::creative(Lut::from_fn(2, |color| color).unwrap())).unwrap();
        let scene = studio.world.add_scene(&scene.unwrap()).unwrap();
        assert_gain(&mut studio, vec3(2.0, 1.0, 1.0));
        studio.world.remove_grade(own).unwrap();
        assert_gain(&mut studio, vec3(1.0, 1.0, 2.0));
        let shot = studio.display();
        assert_eq!((shot.at(-0.8, 0.8).truncate() * 255.0).round(), vec3(10.0, 200.0, 30.0));
        assert_eq!(shot.at(0.8, -0.8).truncate(), vec3(1.0, 0.0, 1.0));
        studio.view.camera.position.x = 5.0;
        assert_gain(&mut studio, vec3(1.0, 2.0, 1.0));

        studio.world.remove_scene(scene).unwrap();
        studio.sky(Environment::uniform(Vec3::splat(GREY)));
        assert_eq!(
            studio.display().decoded().count(|pixel| (pixel.truncate() - GREY).abs().max_element() > 0.003),
            0
        );
    }
}
