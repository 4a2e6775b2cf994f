//! What the shadows of many local lights cost, and what the cache of the sun's saves in a walk.

#[path = "common/character.rs"]
mod character;
mod common;
#[path = "common/turns.rs"]
mod turns;

use std::fmt::Write;

use common::{FOLDER, bench};
use serde_json::Value;
use turns::{least, task_ms};

fn main() {
    common::run(&[("shadows/lamps", lamps), ("shadows/walk", walk)]);
}

/// 16 x 16 lamps between pillars, 4 m apart, with ten characters among them. All are in view.
fn hall() -> String {
    let mut text = "version = 1\nenvironment = [0.02, 0.025, 0.04]\nexposure = 1\n".to_owned();
    text += "[[camera]]\neye = [0, 32, 48]\ntarget = [0, 0, 7]\nfov_degrees = 50\n";
    text += "[[model]]\npath = 'cube.gltf'\nposition = [0, -0.5, 0]\nscale = [140, 1, 140]\n";
    for index in 0..256 {
        let (x, z) = (index % 16 * 4 - 30, index / 16 * 4 - 30);
        let light = "candela = 6\nrange_m = 6\ncasts_shadows = true";
        writeln!(text, "[[point_light]]\nposition = [{x}, 2.2, {z}]\n{light}").unwrap();
        let pillar = "path = 'cube.gltf'\nscale = [0.6, 3, 0.6]";
        writeln!(text, "[[model]]\nposition = [{}, 1.5, {}]\n{pillar}", x + 2, z + 2).unwrap();
    }
    for index in 0..10 {
        let (x, z) = (index * 4 - 20, 6 + index % 3 * 8);
        let character = "path = 'octopus.glb'\nscale = 1.5";
        writeln!(text, "[[model]]\nposition = [{x}, 0, {z}]\nanimation_offset_s = {index}\n{character}")
            .unwrap();
    }
    text
}

fn lamps() {
    character::character();
    std::fs::write(format!("{FOLDER}/cube.gltf"), include_str!("../assets/cube.gltf")).unwrap();
    std::fs::write(format!("{FOLDER}/hall.toml"), hall()).unwrap();
    let cases = ["chosen", "sun"].map(|it| {
        format!("hall.toml --warmup 12 --frames 6 --set gi=off --set light_grid=off --set shadows={it}")
    });
    let report = bench(&cases[0]);
    let [shadowed, bare] = least(cases, |report| report["frame_ms_median"].as_f64().unwrap());
    println!(
        "  {shadowed:.0} ms with shadows and {bare:.0} ms without: {:.2} times as long",
        shadowed / bare
    );
    let [statics, dynamic, contact] =
        ["local shadow", "dynamic local shadow", "contact shadows"].map(|it| task_ms(&report, it));
    println!(
        "  static casters {statics:.1} ms, dynamic ones {dynamic:.1} ms, contact shadows {contact:.1} ms"
    );
}

fn walk() {
    let sun_ms = |report: &Value| {
        let is_for_sun =
            |name: &str| ["sun shadow", "micro shadow", "cull casters"].iter().any(|it| name.ends_with(it));
        let tasks = report["tasks"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|task| is_for_sun(task["name"].as_str().unwrap()));
        tasks.filter_map(|task| task["gpu_ms_mean"].as_f64()).sum()
    };
    let cases =
        ["on", "off"].map(|it| format!("demo:world --size 320x180 --frames 120 --set shadows.cache={it}"));
    let [cached, fresh] = least(cases, sun_ms);
    println!("  the sun's maps take {cached:.1} ms a frame with the cache, and {fresh:.1} ms without");
}
