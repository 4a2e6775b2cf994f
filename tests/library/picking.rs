//! What a game asks about the picture: what is at a pixel, where a point shows, and how high the ground is.

use emberline::glam::{Affine3A, Vec2, Vec3, vec2, vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::terrain::{from_above, land};

/// At a point as [`Shot::at`] names it.
pub fn pick(studio: &mut Studio, x: f32, y: f32) -> Option<Hit> {
    let later = studio.renderer().pick(vec2(1.0 + x, 1.0 - y) * EDGE as f32 / 2.0);
    studio.display();
    *later.get().unwrap()
}

#[test]
fn a_pick_finds_the_nearest_surface_through_holes_and_past_what_is_invisible() {
    let mut studio = Studio::new();
    let far = studio.add(square(), matte(), at(0.0, 0.0, -2.0, 0.8));
    let left_half = studio.texture([64, 1], |x, _| [if x < 32 { 255 } else { 0 }; 4]);
    let holed = matte().alpha(Alpha::Mask(0.5)).map(Channel::BaseColor, left_half);
    let near = studio.add(square(), holed, at(0.0, 0.0, 1.0, 0.5));
    for (x, instance, z) in [(-0.25, near, 1.0), (0.25, far, -2.0), (-0.7, far, -2.0)] {
        let hit = pick(&mut studio, x, 0.3).unwrap();
        assert!(hit.instance == Some(instance) && hit.position.distance(vec3(x, 0.3, z)) < 0.03, "{hit:?}");
    }
    assert!(pick(&mut studio, 0.9, 0.0).is_none() && pick(&mut studio, 7.0, 0.0).is_none());
    studio.world.set_look(near, Look::default().visible(false)).unwrap();
    assert_eq!(pick(&mut studio, -0.25, 0.0).unwrap().instance, Some(far));
}

#[test]
fn a_pick_names_the_whole_model_as_it_is_posed() {
    let mut studio = Studio::new();
    let puppet = studio.place(&Gltf::puppet().model(), Affine3A::IDENTITY);
    studio.world.play(puppet, Playback::clip(0)).unwrap();
    studio.view.time_s = 1.0;
    assert_eq!(pick(&mut studio, 0.5, 0.25).unwrap().instance, Some(puppet));
    assert!(pick(&mut studio, 0.0, 0.0).is_none());
}

#[test]
fn many_picks_are_answered_while_frames_go_on() {
    let mut studio = Studio::new();
    let (wall, view) = (studio.backdrop(matte()), studio.view);
    studio.display();
    let picks = Vec::from_iter((0..40).map(|x| studio.renderer().pick(vec2(x as f32, 3.0))));
    assert!(picks.iter().all(|it| it.get().is_none()));
    crate::workshop::until(|| studio.renderer().draw(&view).unwrap() && picks[39].get().is_some());
    for (x, later) in picks.iter().enumerate() {
        let hit = later.get().unwrap().unwrap();
        assert!(hit.instance == Some(wall) && (hit.position.x - (x as f32 / 32.0 - 1.0)).abs() < 0.02);
    }
}

#[test]
fn a_pick_and_a_height_query_agree_with_the_terrain() {
    let mut studio = from_above(|builder| builder);
    assert_eq!(studio.world.terrain_height_at(Vec2::ZERO), None);
    studio.world.set_terrain(Some(land(20.0, |at| at.x / 4.0).position(Vec3::Y * 2.0))).unwrap();
    assert_near(studio.world.terrain_height_at(vec2(4.0, 1.0)).unwrap(), 3.0, 1e-3);
    let hit = pick(&mut studio, 0.5, 0.25).unwrap();
    assert!(hit.instance.is_none() && hit.position.distance(vec3(4.0, 3.0, -2.0)) < 0.2, "{hit:?}");
}

#[test]
fn a_point_is_projected_to_where_it_is_drawn_and_its_pixels_ray_passes_through_it() {
    let (point, size) = (vec3(0.4, -0.3, 0.5), Vec2::splat(EDGE as f32));
    let mut studio = Studio::new();
    studio.add(ball(), glowing(Vec3::Y), at(point.x, point.y, point.z, 0.1));
    for camera in [studio.view.camera, Camera::look_at(vec3(1.0, 2.0, 3.0), Vec3::ZERO).fov_degrees(30.0)] {
        studio.view.camera = camera;
        let drawn = (studio.radiance().green_spot() * vec2(1.0, -1.0) + 1.0) * size / 2.0;
        let pixel = camera.project(point, size).unwrap();
        assert!(pixel.distance(drawn) < 0.3, "{pixel} {drawn}");
        let (start, way) = camera.ray(pixel, size);
        assert!((point - start).normalize().distance(way) < 1e-4);
        assert_eq!(camera.project(camera.position * 2.0, size), None);
    }
}
