//! Figures from pictures and from runs of frames.

use serde_json::Value;

use crate::common::FOLDER;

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
