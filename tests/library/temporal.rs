//! A still picture converges, and starts afresh when anything changes.

use emberline::Exposure;
use emberline::glam::Vec3;

use crate::studio::*;

/// The pixel right of the middle, after this many frames.
fn after(studio: &mut Studio, frames: usize) -> f32 {
    (1..frames).for_each(|_| _ = studio.live());
    studio.live().middle().x
}

#[test]
fn an_edge_converges_on_its_coverage_until_something_changes() {
    let (mut studio, pixel_m) = (Studio::new(), 2.0 / EDGE as f32);
    let sheet = studio.add(square(), glowing(Vec3::ONE), at(0.3 * pixel_m - 2.0, 0.0, 0.0, 2.0));
    assert!(after(&mut studio, 4) == 0.0 && !studio.runs("accumulate"));
    assert_near(after(studio.set("aa", "temporal"), 128), 0.3, 0.07);
    // Time and exposure change nothing but the scale.
    studio.view = studio.view.time_s(5.0).exposure(Exposure::Fixed(4.0));
    assert_near(after(&mut studio, 1), 1.2, 0.07);

    studio.world.set_transform(sheet, at(0.7 * pixel_m - 2.0, 0.0, 0.0, 2.0)).unwrap();
    assert_eq!(after(&mut studio, 1), 4.0);
    assert_near(after(&mut studio, 127), 2.8, 0.03);
    studio.view.camera.position.x += 0.6 * pixel_m;
    assert_eq!(after(&mut studio, 1), 0.0);
    studio.renderer().resize(32, 32).unwrap();
    assert_eq!(studio.radiance().count(|pixel| pixel.x != 0.0 && pixel.x != 4.0), 0);
}

#[test]
fn the_edge_of_a_very_bright_thing_is_smooth_on_a_display_and_keeps_its_energy() {
    let mut studio = Studio::new();
    studio.add(
        square(),
        matte().emissive_nits(Vec3::splat(1000.0)),
        at(0.5 * 2.0 / EDGE as f32 - 2.0, 0.0, 1.0, 2.0),
    );
    studio.set("aa", "temporal").set("tonemap", "aces").backdrop(glowing(Vec3::ZERO));
    let shown = (0..32).map(|_| studio.live_display().middle().x).last().unwrap();
    assert_near(after(&mut studio, 1), 500.0, 0.1);
    assert!((0.4..0.95).contains(&shown), "{shown}");
}

#[test]
fn velocity_is_made_before_lighting_and_only_for_a_reader() {
    let tasks_in_motion = |aa| {
        let mut studio = Studio::new();
        studio.add(square(), glowing(Vec3::ONE), at(0.0, 0.0, 0.0, 0.5));
        studio.set("depth_prepass", "on").set("aa", aa).display();
        let mut view = studio.view.time_s(1.0 / 60.0);
        view.camera.position.x += 0.1;
        let report = studio.renderer().describe_frame(&view).unwrap();
        Vec::from_iter(
            report
                .tasks
                .into_iter()
                .map(|task| task.name)
                .filter(|name| ["camera velocity", "forward"].contains(&name.as_str())),
        )
    };
    assert_eq!(tasks_in_motion("temporal"), ["camera velocity", "forward"]);
    assert_eq!(tasks_in_motion("smaa"), ["forward"]);
}
