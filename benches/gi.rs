//! What global illumination costs, on each back end of rays.

mod common;
#[path = "common/turns.rs"]
mod turns;

use common::bench;
use turns::{least, task_ms};

const TRACING: [&str; 5] =
    ["gi rays", "cache rays", "cache lamp rays", "gi volume rays", "world reflection rays"];

fn main() {
    common::run(&[("gi/back_ends", back_ends)]);
}

/// Of the scene and options in `EMBERLINE_LEVEL`, or else of the dungeon.
fn back_ends() {
    let level = std::env::var("EMBERLINE_LEVEL").unwrap_or("demo:dungeon".into());
    let ways = ["gi=off", "gi.rays=compute", "gi.rays=hardware"];
    let cases = ways.map(|it| format!("{level} --warmup 3 --frames 6 --set {it}"));
    let frames_ms = least(cases.clone(), |report| report["frame_ms_median"].as_f64().unwrap());
    for ((way, case), frame_ms) in ways.iter().zip(cases).zip(frames_ms) {
        let report = bench(&case);
        let [rays, memory_mb, first_s] =
            ["rays", "gpu_memory_mb", "first_frame_s"].map(|key| report[key].as_f64().unwrap());
        let tracing_ms: f64 = TRACING.iter().map(|name| task_ms(&report, name)).sum();
        println!(
            "  {way}: {frame_ms:.0} ms, {:.2} times gi=off; {rays} rays, {:.2} million a second; {memory_mb} MiB; first frame after {first_s:.1} s",
            frame_ms / frames_ms[0],
            rays / tracing_ms.max(1e-9) / 1e3
        );
    }
}
