//! What is left out or simplified must not show.

use emberline::glam::{Affine3A, Vec3};
use emberline::{Alpha, Background, Camera, Channel, Light};

use crate::studio::*;

#[test]
fn tasks_count_their_vertices_fragments_and_invocations() {
    let mut studio = Studio::new();
    studio.add(square(), matte(), at(0.0, 0.0, 0.0, 0.5));
    studio.renderer().set_pipeline_statistics(true);
    studio.radiance();
    let tasks = studio.renderer().take_stats().pop().unwrap().tasks;
    let forward = tasks.iter().find(|it| it.name == "forward").unwrap();
    // The square covers 32 x 32 pixels. A device may also count the helpers along its diagonal.
    assert!((1024..1400).contains(&forward.fragments.unwrap()), "{forward:?}");
    assert!((4..=6).contains(&forward.vertices.unwrap()) && forward.invocations == Some(0), "{forward:?}");
    assert!(tasks.iter().any(|it| it.invocations > Some(0) && it.fragments == Some(0)), "{tasks:?}");
}

#[test]
fn frustum_culling_drops_triangles_and_changes_no_pixel() {
    let mut studio = Studio::new();
    let (mesh, material) = studio.look(square(), glowing(Vec3::ONE));
    for step in -500..=500 {
        studio.world.add_instance(mesh, material, at(step as f32 * 0.25, 0.0, 0.0, 0.1)).unwrap();
    }
    let (whole, all) = (studio.radiance(), studio.triangles());
    assert_eq!(studio.set("culling", "on").radiance().distance(&whole), 0.0);
    assert_eq!((all, studio.triangles()), (2 * 1001, 2 * 9));
}

#[test]
fn what_a_wall_hides_is_dropped_and_is_there_in_the_frame_that_reveals_it() {
    let mut studio = Studio::new();
    studio.set("culling", "on").set("culling.occlusion", "on");
    studio.view.camera = Camera::look_at(Vec3::Z * 5.0, Vec3::ZERO);
    let wall = studio.add(square(), glowing(Vec3::X), at(0.0, 0.0, 1.0, 1.5));
    studio.add(ball(), glowing(Vec3::Y), at(0.0, 0.0, -2.0, 0.5));
    let (first, second) = (studio.radiance(), studio.radiance());
    assert_eq!((first.distance(&second), studio.triangles()), (0.0, 2));
    studio.world.set_transform(wall, at(2.5, 0.0, 1.0, 1.5)).unwrap();
    assert_eq!((studio.radiance().middle().y, studio.triangles()), (1.0, 4098));
    assert!(!studio.set("culling.occlusion", "off").runs("depth pyramid"));
}

#[test]
fn without_a_prepass_depth_and_holes_are_the_same() {
    let mut studio = Studio::new();
    let comb = studio.texture([8, 1], |x, _| [255, 0, 0, x as u8 % 2 * 255]);
    let masked = glowing(Vec3::ONE).alpha(Alpha::Mask(0.5)).map(Channel::BaseColor, comb);
    studio.add(square(), glowing(Vec3::Y), at(0.5, 0.0, 2.0, 0.3));
    studio.add(square(), masked, at(0.0, 0.0, 1.0, 0.8));
    studio.backdrop(glowing(Vec3::Z));
    assert!(studio.renderer().take_built_pipelines().is_empty());
    let direct = studio.radiance();
    assert!(studio.renderer().take_built_pipelines().contains(&"forward/standard unlit+writes_depth".into()));
    assert_eq!(studio.set("depth_prepass", "on").radiance().distance(&direct), 0.0);
    assert!([(0.5, 1), (-0.1, 0), (-0.3, 2)].iter().all(|&(x, channel)| direct.at(x, 0.0)[channel] == 1.0));
}

#[test]
fn a_small_ball_has_few_triangles_and_the_same_outline() {
    let mut studio = Studio::new();
    studio.view.background = Background::Clear;
    studio.light(Light::sun(Vec3::NEG_Z, 3.0));
    let instance = studio.set("lod", "on").add(ball(), matte(), Affine3A::IDENTITY);
    let counts = [1.0, 0.4, 0.15].map(|radius| {
        studio.world.set_transform(instance, at(0.0, 0.0, 0.0, radius)).unwrap();
        let covered = studio.radiance().count(|pixel| pixel.w > 0.0) as f32;
        let radius_px = (covered / std::f32::consts::PI).sqrt();
        assert!((radius_px - radius * EDGE as f32 / 2.0).abs() < 1.0, "{radius}: {radius_px}");
        studio.triangles()
    });
    assert!(counts[0] < 4096 && counts[1] < counts[0] && counts[2] < counts[1], "{counts:?}");
    studio.set("lod", "off").radiance();
    assert_eq!(studio.triangles(), 4096);
}
