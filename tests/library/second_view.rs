//! A view that is drawn to a texture.

use emberline::glam::{Quat, Vec2, Vec3};
use emberline::*;

use crate::studio::*;
use crate::terrain::{from_above, land, paint};
use crate::workshop::until;

#[test]
fn a_second_view_comes_as_a_texture_and_leaves_the_first_as_it_was() {
    let mut studio = Studio::new();
    studio.add(square(), glowing(Vec3::Y * 0.5), at(50.5, 0.5, 0.0, 0.25));
    let (screen, view) = (studio.mannequin(square(), at(0.0, 0.0, 0.0, 1.0)), studio.view);
    let before = studio.set("tonemap", "none").dress(screen, glowing(Vec3::X)).display();
    let mut elsewhere = view;
    elsewhere.camera.position.x = 50.0;
    let map = studio.renderer().draw_texture(&elsewhere, 32, 32).unwrap();
    until(|| studio.renderer().draw(&view).unwrap() && map.get().is_some());
    assert_eq!(studio.display().distance(&before), 0.0);

    let map = studio.world.add_texture(map.get().unwrap().clone());
    let shot = studio.dress(screen, glowing(Vec3::ONE).map(Channel::BaseColor, map)).radiance();
    assert!(shot.green_spot().distance(Vec2::splat(0.5)) < 0.02);
    assert_near(shot.at(0.5, 0.5).y, 0.5, 0.02);
    assert!(studio.renderer().draw_texture(&view, 0, 32).is_err());
}

/// Orders a texture and draws until it has come, with a change before each frame. Also returns how many frames that took.
fn texture_of(studio: &mut Studio, other: &View, mut change: impl FnMut(&mut World)) -> (Texture, u32) {
    let (ordered, mut frames) = (studio.renderer().draw_texture(other, 64, 64).unwrap(), 0);
    until(|| {
        change(&mut studio.world);
        studio.world.commit();
        let view = studio.view;
        frames += u32::from(studio.renderer().draw(&view).unwrap());
        ordered.get().is_some()
    });
    (ordered.get().unwrap().clone(), frames)
}

/// As it shows on a screen that fills the picture.
fn shown(texture: Texture) -> Shot {
    let mut studio = Studio::new();
    let map = studio.world.add_texture(texture);
    studio.add(square(), glowing(Vec3::ONE).map(Channel::BaseColor, map), at(0.0, 0.0, 0.0, 1.0));
    studio.radiance()
}

#[test]
fn it_comes_within_three_frames_while_the_world_changes_in_each() {
    let mut studio = Studio::new();
    let (mover, view) = (studio.add(square(), glowing(Vec3::Y), at(0.0, 0.0, 0.0, 0.25)), studio.view);
    studio.set("tonemap", "none").display();
    texture_of(&mut studio, &view, |_| ());

    let mut places = [0.5, -0.5, -0.25].into_iter().cycle();
    let (texture, frames) = texture_of(&mut studio, &view, |world| {
        world.set_transform(mover, at(places.next().unwrap(), 0.0, 0.0, 0.25)).unwrap()
    });
    assert!(frames <= 3, "{frames}");
    assert!(shown(texture).green_spot().distance(Vec2::X * 0.5) < 0.03, "it is of the first of those frames");
}

#[test]
fn it_waits_for_what_was_loading_when_it_was_ordered_and_not_for_what_follows() {
    let mut studio = Studio::new();
    let view = studio.view;
    studio.set("tonemap", "none").add(ball(), glowing(Vec3::Y), at(0.5, 0.0, 0.0, 0.25));
    let (texture, _) = texture_of(&mut studio, &view, |world| {
        world.add_texture(Texture::from_rgba8(1, 1, vec![0; 4], ColorSpace::Srgb).unwrap());
    });
    assert!(shown(texture).green_spot().distance(Vec2::X * 0.5) < 0.03);
}

#[test]
fn views_share_one_frame_and_its_work_and_show_in_the_statistics() {
    let mut studio = Studio::new();
    studio.add(square(), matte(), at(0.0, 0.0, 0.0, 1.0));
    studio.sky(Environment::uniform(Vec3::ONE));
    let view = studio.view;
    let ordered = [16, 24].map(|size| studio.renderer().draw_texture(&view, size, size).unwrap());
    studio.display();
    assert!(ordered.iter().all(|texture| texture.get().is_some()));

    let stats = studio.renderer().take_stats();
    let runs = |name| stats[0].tasks.iter().filter(|task| task.name == name).count();
    assert_eq!((stats.len(), stats[0].views, stats[0].triangles), (1, 3, 2));
    assert_eq!(["forward", "brdf table", "update materials"].map(runs), [3, 1, 1]);
}

#[test]
fn far_from_the_main_view_it_has_its_own_terrain_and_shadows() {
    let mut studio = from_above(|builder| builder);
    let green = paint(&mut studio, Vec3::new(0.05, 0.3, 0.05));
    studio
        .world
        .set_terrain(Some(land(256.0, |_| 0.0).layer(Layer::new(green, Rule::everywhere()))))
        .unwrap();
    let far = Vec3::new(60.0, 0.0, 40.0);
    let roof = glam::Affine3A::from_rotation_translation(Quat::from_rotation_x(-1.5), far + Vec3::Y * 2.0);
    studio.add(square(), matte(), roof);
    studio.light(Light::point(far + Vec3::new(3.0, 4.0, 0.0), 40.0).range_m(12.0));
    let mut elsewhere = studio.set("tonemap", "none").set("shadows", "on").view;
    elsewhere.camera.position += far;
    let before = studio.display();

    let (texture, _) = texture_of(&mut studio, &elsewhere, |_| ());
    assert_eq!(studio.display().distance(&before), 0.0);
    studio.view = elsewhere;
    let (found, expected) = (shown(texture), studio.display().decoded());
    // The lamp's shadow falls three metres to the left of the roof.
    let [shadowed, lit] = [0.0, 0.5].map(|y| expected.at(-0.375, y).y);
    assert!(shadowed < lit * 0.95, "{shadowed} {lit}");
    // Only the main view reads the terrain's 8-bit pages, so the two may be one step of sRGB apart.
    for (x, y) in [(-0.375, 0.0), (-0.375, 0.5), (0.375, 0.0), (0.0, 0.0)] {
        assert_near(found.at(x, y).y, expected.at(x, y).y, 0.02);
    }
}
