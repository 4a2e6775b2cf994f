//! What the benches that run the binary have in common.

use std::process::Command;

use serde_json::Value;

pub const FOLDER: &str = env!("CARGO_TARGET_TMPDIR");

pub fn emberline(arguments: &str) -> Vec<u8> {
    let output = Command::new(env!("CARGO_BIN_EXE_emberline"))
        .current_dir(FOLDER)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

pub fn bench(arguments: &str) -> Value {
    serde_json::from_slice(&emberline(&format!("bench {arguments} --json"))).unwrap()
}

/// The mean FLIP error between two pictures in [`FOLDER`].
pub fn flip(files: [&str; 2]) -> f32 {
    let [reference, other] = files.map(|file| {
        let picture = image::open(format!("{FOLDER}/{file}")).unwrap().into_rgb8();
        nv_flip::FlipImageRgb8::with_data(picture.width(), picture.height(), &picture)
    });
    nv_flip::FlipPool::from_image(&nv_flip::flip(reference, other, nv_flip::DEFAULT_PIXELS_PER_DEGREE)).mean()
}

/// One figure of each frame of a report.
pub fn each_frame(report: &Value, key: &str) -> Vec<f64> {
    report["each_frame"].as_array().unwrap().iter().filter_map(|frame| frame[key].as_f64()).collect()
}

/// Prints the 95th percentile over the median for each run of one path, and for the least time of each frame over them
/// all. That leaves out what other work on the machine adds.
pub fn print_evenness(runs: &[Vec<f64>]) {
    let least =
        (0..runs[0].len()).map(|frame| runs.iter().map(|run| run[frame]).fold(f64::INFINITY, f64::min));
    let named =
        runs.iter().map(|run| ("one run", run.clone())).chain([("the least of each frame", least.collect())]);
    for (name, mut times) in named {
        times.sort_by(f64::total_cmp);
        let [median, p95] = [50, 95].map(|percent| times[times.len() * percent / 100]);
        println!("  {name}: median {median:.1} ms, 95th percentile {p95:.1} ms, {:.2} times", p95 / median);
    }
}

/// Runs the cases that the command line's filter picks.
pub fn run(cases: &[(&str, fn())]) {
    // The first argument that is neither one of criterion's options nor a baseline's name.
    let arguments: Vec<_> = std::env::args().collect();
    let filter = arguments
        .array_windows()
        .find(|[before, it]| !it.starts_with('-') && !before.ends_with("baseline"))
        .map_or("", |[_, it]| it);
    for (name, run) in cases.iter().filter(|(name, _)| name.contains(filter)) {
        println!("\n{name}");
        run();
    }
}
