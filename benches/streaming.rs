//! Cooking, the manifest, and a walk through more textures than fit.
//!
//! `EMBERLINE_MODELS` names a folder with a folder for each glTF model, such as Khronos's samples, to compare each with its cooked self.

mod common;
#[path = "common/figures.rs"]
mod figures;

use std::fs;
use std::path::Path;
use std::time::Instant;

use common::{FOLDER, bench, emberline};
use emberline::CookedFolder;
use figures::{each_frame, flip, print_evenness};
use serde_json::Value;

const TEXTURES: u32 = 30_000;
/// Of `demo:world`, at one frame a second.
const LAP_FRAMES: usize = 144;

/// Cooks from nothing and then again, and returns the report with the times in seconds.
fn cook_twice(source: &str, cooked: &str) -> (Value, [f64; 2]) {
    let _ = fs::remove_dir_all(Path::new(FOLDER).join(cooked));
    let mut report = Vec::new();
    let times = [(); 2].map(|()| {
        let start = Instant::now();
        report = emberline(&format!("cook {source} -o {cooked} --json"));
        start.elapsed().as_secs_f64()
    });
    (serde_json::from_slice(&report).unwrap(), times)
}

/// Images of noise. Each has other bytes, so none is cooked for another.
fn cook_images(count: u32, edge: u32) -> String {
    let (source, mut random) = (format!("images-{count}"), fastrand::Rng::with_seed(1));
    fs::create_dir_all(format!("{FOLDER}/{source}")).unwrap();
    for index in 0..count {
        let image = image::RgbImage::from_fn(edge, edge, |x, y| {
            [x + index, y, x + y].map(|value| (value / 8 % 200) as u8 + random.u8(..8)).into()
        });
        image.save(format!("{FOLDER}/{source}/{index}.png")).unwrap();
    }
    let (_, [first, again]) = cook_twice(&source, &format!("{source}-cooked"));
    println!(
        "  {count} images of {edge}x{edge}: cooked in {first:.2} s, and again in {again:.3} s, which is {:.2}%",
        100.0 * again / first
    );
    format!("{FOLDER}/{source}-cooked")
}

fn cook() {
    cook_images(16, 2048);
}

fn manifest() {
    let folder = cook_images(TEXTURES, 64);
    let mut times = [(); 9].map(|()| {
        let start = Instant::now();
        CookedFolder::open(&folder).and_then(|folder| folder.texture("12345.png")).unwrap();
        start.elapsed().as_secs_f64() * 1e3
    });
    times.sort_by(f64::total_cmp);
    let megabytes = fs::metadata(format!("{folder}/emberline.manifest")).unwrap().len() >> 20;
    println!(
        "  its manifest of {megabytes} MiB opens in {:.1} ms, and in {:.1} ms at most",
        times[4], times[8]
    );
}

/// Ten laps of `demo:world`, whose 136 MiB of textures are over ten times the budget.
fn walk() {
    let frames = 10 * LAP_FRAMES;
    let report = bench(&format!(
        "demo:world --size 640x360 --fps 1 --frames {frames} --set streaming.budget_mb=12 --read-delay-ms 200 --set ssao=off"
    ));
    print_evenness(&Vec::from_iter(each_frame(&report, "frame_ms").chunks(LAP_FRAMES).map(Vec::from)));
    for key in ["frame_ms_median", "frame_ms_p95", "cpu_ms_median", "cpu_ms_max", "tick_ms_max", "streaming"]
    {
        println!("  {key}: {}", report[key]);
    }
    for key in ["gpu_memory_mb", "rss_mb"] {
        let all = each_frame(&report, key);
        let most = all.chunks(LAP_FRAMES).map(|lap| lap.iter().copied().fold(0.0, f64::max));
        println!("  {key}, the most of each lap: {:.0?}", Vec::from_iter(most));
    }
}

fn models() {
    let Some(folder) = std::env::var_os("EMBERLINE_MODELS") else {
        return println!("  EMBERLINE_MODELS is not set");
    };
    let files = fs::read_dir(fs::canonicalize(folder).unwrap())
        .unwrap()
        .flat_map(|entry| fs::read_dir(entry.unwrap().path()))
        .flatten();
    let mut files = Vec::from_iter(
        files.map(|file| file.unwrap().path()).filter(|path| !path.to_string_lossy().contains(' ')),
    );
    files.sort();
    for file in files.iter().filter(|file| emberline::Model::load(file).is_ok()) {
        let (cooked, [first, again]) = cook_twice(&file.to_string_lossy(), "model-cooked");
        let cooked_mb = cooked["textures_mb"].as_f64().unwrap();
        if cooked_mb < 0.1 {
            continue;
        }
        let [source, _] = [(&*file.to_string_lossy(), "source"), ("model-cooked", "cooked")]
            .map(|(scene, name)| bench(&format!("{scene} --frames 1 --warmup 1 --exposure 1 -o {name}.png")));
        println!(
            "  {:<32} FLIP {:.4}, {cooked_mb:5.1} MiB or {:2.0}% of the memory; cooked in {first:5.2} s, and again in {:4.1}%",
            file.file_stem().unwrap().display().to_string(),
            flip(["source.png", "cooked.png"]),
            100.0 * cooked_mb / source["texture_memory_mb"].as_f64().unwrap(),
            100.0 * again / first,
        );
    }
}

fn main() {
    common::run(&[
        ("streaming/cook", cook),
        ("streaming/manifest", manifest),
        ("streaming/walk", walk),
        ("streaming/models", models),
    ]);
}
