//! The time from a commit to its picture.

use std::time::{Duration, Instant};

use crate::studio::*;

#[test]
fn latency_runs_from_the_commit_and_low_latency_leaves_no_frame_in_flight() {
    let mut studio = Studio::new();
    studio.backdrop(matte());
    studio.radiance();
    let (view, (world, renderer)) = (studio.view, studio.both());
    renderer.settle(&view).unwrap();
    renderer.take_stats();
    assert!(renderer.draw(&view).unwrap());
    assert!(renderer.take_stats().is_empty());
    renderer.finish().unwrap();
    assert_eq!(renderer.take_stats()[0].latency_ms, None);

    let (start, pause) = (Instant::now(), Duration::from_millis(30));
    world.commit();
    std::thread::sleep(pause);
    world.commit();
    assert!(studio.set("low_latency", "on").renderer().draw(&view).unwrap());
    let latency = Duration::from_secs_f64(studio.renderer().take_stats()[0].latency_ms.unwrap() / 1e3);
    assert!((pause..start.elapsed()).contains(&latency), "{latency:?}");
}
