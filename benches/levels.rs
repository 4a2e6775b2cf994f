//! A walk through a level: the work of a frame, and how far its time is from the least that it could be.

mod common;
#[path = "common/turns.rs"]
mod turns;

use common::{FOLDER, bench};
use emberline::glam::Vec3;
use serde_json::Value;
use turns::{least, task_ms};

fn main() {
    common::run(&[("levels/work", work), ("levels/floor", floor), ("levels/growth", growth)]);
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

/// Ten times the instances and triangles of a level, and ten times its lights, seen from above so that all are in view.
fn growth() {
    let level = std::env::var("EMBERLINE_LEVEL").ok();
    let Some(path) = level
        .as_deref()
        .and_then(|it| it.split(' ').next())
        .filter(|it| it.ends_with("gltf") || it.ends_with("glb"))
    else {
        return println!("  EMBERLINE_LEVEL names no glTF file");
    };
    let bounds = emberline::Model::load(path).unwrap().bounds();
    let (center, size) = (bounds.center(), 2.0 * bounds.half_size());
    let (eye, mut random) =
        (center + size.max_element() * Vec3::new(0.0, 2.5, 2.5), fastrand::Rng::with_seed(1));
    for (copies, lights, way) in
        [(1, 100, "on"), (10, 100, "on"), (1, 1000, "on"), (1, 100, "off"), (10, 100, "off")]
    {
        let mut text = format!(
            "version = 1\ncamera = [{{ eye = {eye}, target = {center} }}]\nsun = [{{ direction = [1, -2, -1], lux = 3 }}]\n"
        );
        for copy in 0..copies {
            let place = size * Vec3::new([0.0, 1.0, -1.0, 2.0, -2.0][copy % 5], 0.0, -((copy / 5) as f32));
            text += &format!("[[model]]\npath = {path:?}\nposition = {place}\n");
        }
        for _ in 0..lights {
            let place = bounds.min + size * Vec3::new(random.f32(), random.f32(), random.f32());
            text += &format!(
                "[[point_light]]\nposition = {place}\ncandela = 5\nrange_m = {}\n",
                size.max_element() / 8.0
            );
        }
        std::fs::write(format!("{FOLDER}/growth.toml"), text).unwrap();
        let report = bench(&format!("growth.toml --frames 6 --set micro_triangles=off --set lod={way}"));
        let [frame, cpu, first, memory] =
            ["frame_ms_median", "cpu_ms_median", "first_frame_s", "peak_rss_mb"]
                .map(|it| report[it].as_f64().unwrap_or(0.0));
        println!(
            "  {copies} of it, {lights} lights, lod={way}: {} triangles, {frame:.0} ms, {cpu:.2} ms of CPU, first after {first:.1} s, {memory:.0} MiB",
            report["triangles"]
        );
    }
}
