//! What the shadows of many local lights cost, what the cache of the sun's saves in a walk, and what virtual maps would take.

#[path = "../common/character.rs"]
mod character;
#[path = "../common/mod.rs"]
mod common;
mod pages;
#[path = "../common/turns.rs"]
mod turns;

use std::fmt::Write;

use common::{FOLDER, bench};
use emberline::glam::{Affine3A, vec3};
use emberline::{Camera, Model, SceneFile, World};
use serde_json::Value;
use turns::{least, task_ms};

fn main() {
    common::run(&[("shadows/lamps", lamps), ("shadows/walk", walk), ("shadows/pages", pages)]);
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

fn write_hall() -> String {
    let path = format!("{FOLDER}/hall.toml");
    character::character();
    std::fs::write(format!("{FOLDER}/cube.gltf"), include_str!("../../assets/cube.gltf")).unwrap();
    std::fs::write(&path, hall()).unwrap();
    path
}

/// The hall from above and from within, and then the glTF file in `EMBERLINE_LEVEL` from its first camera.
fn pages() {
    let hall = SceneFile::load(write_hall()).unwrap();
    let within = Camera::look_at(vec3(1.0, 1.7, 30.0), vec3(4.0, 1.2, 0.0)).fov_degrees(60.0);
    for (name, camera) in [("the hall from above", hall.cameras()[0]), ("from within", within)] {
        let mut world = World::new();
        world.add_scene(&hall).unwrap();
        pages::compare(name, world, camera);
    }
    if let Ok(level) = std::env::var("EMBERLINE_LEVEL") {
        let (mut world, model) = (World::new(), Model::load(level.split(' ').next().unwrap()).unwrap());
        let handle = world.add_model(&model).unwrap();
        world.add_model_instance(handle, Affine3A::IDENTITY).unwrap();
        pages::compare("the level", world, model.cameras()[0]);
    }
}

fn lamps() {
    write_hall();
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
