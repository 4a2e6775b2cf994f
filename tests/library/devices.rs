//! The paths that real GPUs take.

use emberline::glam::{Vec3, vec3};
use emberline::*;

use crate::recovery::furnish;
use crate::studio::*;
use crate::workshop::Workshop;

#[test]
fn a_gpu_without_draw_counts_draws_the_same_as_things_come_and_go() {
    let workshop = Workshop::new();
    let [software, gpu] = [Studio::new(), Studio::with(RendererBuilder::imitate_gpu)].map(|mut studio| {
        furnish(studio.set("culling", "on").set("lod", "on"), &workshop);
        let others = [-0.5, 0.0, 0.5].map(|x| studio.add(ball(), glowing(Vec3::ONE), at(x, 0.5, 2.0, 0.2)));
        let first = studio.radiance();
        // Their draws are now spare, and must not be left as they were.
        others.into_iter().for_each(|it| studio.world.set_transform(it, at(0.0, 0.0, 99.0, 0.2)).unwrap());
        [first, studio.radiance()]
    });
    assert!(software[0].error(&software[1]) > 0.05);
    assert!(software.iter().zip(&gpu).all(|(one, other)| one.distance(other) < 0.01));
}

#[test]
fn a_gpu_has_micro_triangles_only_when_they_are_on() {
    let mut studio = Studio::with(RendererBuilder::imitate_gpu);
    studio.light(Light::point(vec3(1.0, 1.0, 2.0), 9.0));
    let (mesh, material) = studio.look(ball(), matte());
    (0..12).for_each(|_| _ = studio.world.add_instance(mesh, material, at(0.0, 0.0, 0.0, 0.8)).unwrap());
    let auto = studio.radiance();
    assert_eq!(studio.ran("micro depth"), 0);
    assert!(studio.set("micro_triangles", "on").radiance().error(&auto) < 0.005);
    assert!(studio.ran("micro depth") > 0);
}

#[test]
fn frames_have_no_timestamps_unless_something_reads_them() {
    let mut studio = Studio::new();
    studio.backdrop(glowing(Vec3::ONE));
    let mut is_timed = |wanted, target_ms| {
        studio.set("render_scale.target_ms", target_ms).renderer().set_gpu_timings(wanted);
        studio.radiance();
        let stats = studio.renderer().take_stats().pop().unwrap();
        assert_eq!((stats.frame_ms.is_some(), stats.triangles), (!stats.tasks.is_empty(), 2));
        stats.frame_ms.is_some()
    };
    assert_eq!(
        [is_timed(true, "0"), is_timed(false, "0"), is_timed(false, "1000"), is_timed(true, "0")],
        [true, false, true, true]
    );
}
