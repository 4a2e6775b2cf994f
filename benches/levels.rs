//! A walk through a level: the work of a frame, and how far its time is from the least that it could be.

mod common;
#[path = "common/turns.rs"]
mod turns;

use common::bench;
use serde_json::Value;
use turns::{least, task_ms};

fn main() {
    common::run(&[("levels/work", work), ("levels/floor", floor)]);
}

/// The scene and options in `EMBERLINE_LEVEL`, or else the camp.
fn level(more: &str) -> String {
    let level = std::env::var("EMBERLINE_LEVEL").unwrap_or("demo:camp".into());
    format!("{level} --frames 6 --set micro_triangles=off {more}").trim_end().into()
}

fn work() {
    for way in ["culling.clusters=on", "culling.clusters=off"] {
        let report = bench(&level(&format!("--set {way}")));
        let [vertices, fragments, invocations] =
            ["vertices", "fragments", "invocations"].map(|it| total(&report, it) / 1e6);
        println!(
            "  {way}: {} triangles; in millions, {vertices:.2} vertices, {fragments:.2} fragments and {invocations:.2} invocations",
            report["triangles"]
        );
    }
}

/// In the mean frame.
fn total(report: &Value, count: &str) -> f64 {
    let number = |value: &Value| value.as_f64().unwrap_or(0.0);
    let tasks = report["tasks"].as_array().unwrap().iter();
    tasks.map(|task| number(&task[count]) * number(&task["frames"])).sum::<f64>() / number(&report["frames"])
}

/// The floor is a draw of the visible triangles for their depth, and one pass that lights every pixel with no shadows.
fn floor() {
    let [frame_ms] = least([level("")], |report| report["frame_ms_median"].as_f64().unwrap());
    let [draw_ms] = least([level("")], |report| task_ms(report, "depth prepass"));
    let bare = level("--set path=deferred --set shadows=off --set gi=off --set ssao=off --set ssr=off");
    let [shade_ms] = least([bare], |report| task_ms(report, "deferred light"));
    let times = frame_ms / (draw_ms + shade_ms);
    println!(
        "  a frame of {frame_ms:.1} ms is {times:.1} times a draw of {draw_ms:.1} ms and a pass of {shade_ms:.1} ms"
    );
}
