//! The virtual texture beside direct shading, a flight across the demo, and deferred grass beside forward grass.
//!
//! Cases that are compared take turns, and each keeps its least time, since other work only ever adds to one.

mod common;
#[path = "common/figures.rs"]
mod figures;

use std::fmt::Write;

use common::{FOLDER, bench, emberline};
use figures::{each_frame, flip, print_evenness};
use serde_json::Value;

const ROUNDS: usize = 2;

/// The least time of the tasks with `part` in their names, and the last report, for each case.
fn race<const N: usize>(cases: [String; N], part: &str) -> [(f64, Value); N] {
    let mut results = [(); N].map(|()| (f64::INFINITY, Value::Null));
    for case in (0..N).cycle().take(N * ROUNDS) {
        let report = bench(&format!("{} --frames 5 --gpu-idle --set ssao=off", cases[case]));
        let tasks = report["tasks"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|task| task["name"].as_str().unwrap().contains(part));
        results[case] = (
            tasks.map(|task| task["gpu_ms_min"].as_f64().unwrap()).sum::<f64>().min(results[case].0),
            report,
        );
    }
    results
}

/// Hills that fill the picture. Each layer has two maps and covers a fifth of those below, in soft patches.
fn layered_scene(layers: u32) -> String {
    let grain = |x: u32, y: u32| ((x * 7 + y * 13 + x * y) % 64) as u8;
    image::RgbImage::from_fn(256, 256, |x, y| [160 + grain(x, y); 3].into())
        .save(format!("{FOLDER}/color.png"))
        .unwrap();
    image::RgbImage::from_fn(256, 256, |x, y| [96 + grain(x, y), 96 + grain(y, x), 250].into())
        .save(format!("{FOLDER}/normal.png"))
        .unwrap();
    let mut text = String::from(
        "version = 1
        camera = [{ eye = [0, 40, 25], target = [0, 0, 0], fov_degrees = 30 }]
        sun = [{ direction = [1, -1, 0], lux = 3 }]
        terrain.size_m = [512, 20, 512]
        terrain.noise = { feature_m = 200, samples = 257 }\n",
    );
    for layer in 0..layers {
        let coverage = if layer == 0 { 1.0 } else { 0.2 };
        let _ = writeln!(
            text,
            "[material.m{layer}]\ncolor_map = 'color.png'\nnormal_map = 'normal.png'\ntile_m = {}
            [[terrain.layer]]\nmaterial = 'm{layer}'\nrule.noise = {{ size_m = 8, coverage = {coverage}, softness = 0.4, seed = {layer} }}",
            2 + layer
        );
    }
    std::fs::write(format!("{FOLDER}/{layers}.toml"), text).unwrap();
    format!("{layers}.toml")
}

fn layers() {
    let cases = [(2, "virtual"), (16, "virtual"), (2, "direct"), (16, "direct")];
    let times = race(
        cases.map(|(layers, mode)| format!("{} --set terrain={mode}", layered_scene(layers))),
        "forward terrain",
    );
    for ((layers, mode), (ms, _)) in cases.iter().zip(times) {
        println!("  {layers:>2} layers, {mode:<8}{ms:8.2} ms of shading");
    }
}

fn likeness() {
    for time in [0, 75, 200, 335] {
        for mode in ["direct", "virtual"] {
            let bare = "--set grass=off --set clutter.density=0 --exposure 1";
            emberline(&format!(
                "render demo:terrain --time {time} {bare} --set terrain={mode} -o {mode}.png"
            ));
        }
        println!(
            "  at {time:>3} s, a mean FLIP of {:.4} from direct shading",
            flip(["direct.png", "virtual.png"])
        );
    }
}

/// Half of the ring, from one side of the world to the other, at 20 m a frame. A cost that every frame has would flatter
/// the ratio, so SSAO is off.
fn flight() {
    let reports = [(); 3].map(|()| bench("demo:terrain --size 640x360 --fps 1 --frames 240 --set ssao=off"));
    print_evenness(&reports.each_ref().map(|report| each_frame(report, "frame_ms")));
    for key in ["cpu_ms_median", "gpu_memory_mb", "terrain"] {
        println!("  {key}: {}", reports[0][key]);
    }
}

fn grass() {
    let cases = [("deferred", 0.25), ("deferred", 3.4), ("forward", 3.4)];
    let times = race(
        cases.map(|(mode, density)| format!("demo:terrain --set grass={mode} --set grass.density={density}")),
        "grass",
    );
    for ((mode, _), (ms, report)) in cases.iter().zip(times) {
        let (cards, cpu_ms) = (
            report["terrain"]["grass_cards_max"].as_u64().unwrap(),
            report["cpu_ms_median"].as_f64().unwrap(),
        );
        println!(
            "  {cards:>6} cards, {mode:<9}{ms:8.2} ms in all grass tasks, and {cpu_ms:.2} ms of CPU for the frame"
        );
    }
}

fn main() {
    common::run(&[
        ("terrain/layers", layers),
        ("terrain/likeness", likeness),
        ("terrain/flight", flight),
        ("terrain/grass", grass),
    ]);
}
