//! Skinned characters, posing, and how loading grows with a file.

#[path = "common/character.rs"]
mod character;
mod common;

use std::fs;
use std::time::Instant;

use character::character;
use common::{FOLDER, bench};
use emberline::glam::{Affine3A, Vec3};
use emberline::{Camera, Model, Playback, Renderer, View, World};
use serde_json::{Value, json};

/// Under an orthographic camera all have the same level of detail, which `lod.error_px` then picks.
fn crowd() {
    character();
    println!("  characters  triangles of each   deform   shadow  prepass  forward   (ms at 1280x720)");
    for count in [10, 30, 100] {
        let mut scene =
            "version = 1\nexposure = 1\nsun = [{ direction = [1, -2, -1], lux = 3 }]\n".to_owned();
        scene += "camera = [{ eye = [0, 14, 14], target = [0, 0, 0], height_m = 11, far_m = 60 }]\n";
        for index in 0..count {
            let (x, z) = (index % 10, index / 10);
            scene += &format!("[[model]]\npath = 'octopus.glb'\nanimation_offset_s = {index}.3\n");
            scene += &format!(
                "position = [{:.1}, 0, {:.1}]\n",
                f64::from(x) * 1.5 - 6.75,
                6.3 - f64::from(z) * 1.4
            );
        }
        fs::write(format!("{FOLDER}/crowd.toml"), scene).unwrap();
        let run = |error_px: f64, frames: u32| {
            bench(&format!("crowd.toml --frames {frames} --set ssao=off --set lod.error_px={error_px}"))
        };
        let mut levels = Vec::from_iter(
            [0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4]
                .map(|error_px| (run(error_px, 1)["triangles"].clone(), error_px)),
        );
        levels.dedup_by_key(|level| level.0.clone());
        for report in levels.iter().take(4).map(|level| run(level.1, 9)) {
            let time = |name: &str| {
                let tasks = report["tasks"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .filter(|task| task["name"].as_str().unwrap().starts_with(name));
                tasks.filter_map(|task| task["gpu_ms_median"].as_f64()).sum::<f64>()
            };
            let [deform, shadow, prepass, forward] =
                ["deform", "sun shadow", "depth prepass", "forward"].map(time);
            let each = report["triangles"].as_u64().unwrap() / count as u64;
            println!("  {count:10} {each:18} {deform:8.1} {shadow:8.1} {prepass:8.1} {forward:8.1}");
        }
    }
}

/// Sampling 181 tracks, the hierarchy, the skin's matrices and the box, for each.
fn posing() {
    let model = Model::load(character()).unwrap();
    for threads in [1, 2] {
        let mut world = World::new();
        let handle = world.add_model(&model).unwrap();
        for index in 0..264 {
            let instance =
                world.add_model_instance(handle, Affine3A::from_translation(Vec3::X * index as f32)).unwrap();
            world.play(instance, Playback::clip(index % 2).offset_s(index as f32 * 0.37)).unwrap();
        }
        world.commit();
        let mut renderer = Renderer::builder().size(16, 16).threads(threads).build(&mut world).unwrap();
        renderer.settle(&View::new(Camera::look_at(Vec3::Z, Vec3::ZERO))).unwrap();
        let mut times = Vec::from_iter((1..=1000).map(|frame| renderer.time_posing(f64::from(frame) / 60.0)));
        times.sort();
        println!(
            "  264 skeletons of 60 joints on {threads} threads: median {:.2?}, 95th percentile {:.2?}",
            times[500], times[950]
        );
    }
}

/// Cubes, with a mesh and a material of their own for every 100.
fn loading() {
    let cube: Value = serde_json::from_str(include_str!("../assets/cube.gltf")).unwrap();
    for count in [30_000, 100_000, 300_000] {
        let (mut file, kinds) = (cube.clone(), count / 100);
        let mesh = |kind: usize| {
            let mut mesh = cube["meshes"][0].clone();
            mesh["primitives"][0]["material"] = kind.into();
            mesh
        };
        file["meshes"] = (0..kinds).map(mesh).collect();
        file["materials"] = vec![cube["materials"][0].clone(); kinds].into();
        let node = |index: usize| json!({ "name": format!("cube {index}"), "mesh": index % kinds, "translation": [index % 500 * 3, 0, index / 500 * 3] });
        (file["nodes"], file["scenes"]) =
            ((0..count).map(node).collect(), json!([{ "nodes": Vec::from_iter(0..count) }]));
        let path = format!("{FOLDER}/cubes.gltf");
        fs::write(&path, file.to_string()).unwrap();

        let start = Instant::now();
        Model::load(&path).unwrap();
        let load_s = start.elapsed().as_secs_f64();
        let report = bench("cubes.gltf --quality plain --env none --exposure 1 --size 320x180 --frames 1");
        let [first_s, peak_mb] =
            ["first_frame_s", "peak_rss_mb"].map(|key| report[key].as_f64().unwrap_or(f64::NAN));
        println!(
            "  {count:6} instances: read in {load_s:.3} s, first frame after {first_s:.2} s, {peak_mb:.0} MiB at most"
        );
    }
}

fn main() {
    common::run(&[("models/crowd", crowd), ("models/posing", posing), ("models/loading", loading)]);
}
