//! What more views cost, and assets that change in every frame.

mod common;
#[path = "common/turns.rs"]
#[expect(dead_code, reason = "it compares whole frames")]
mod turns;

fn main() {
    common::run(&[
        ("embedding/four_views", || compare("demo:camp", "--split 2")),
        ("embedding/changing_assets", || compare("demo:dungeon", "--churn")),
    ]);
}

fn compare(scene: &str, option: &str) {
    let alone = format!("{scene} --warmup 4 --frames 8");
    let [alone, with] = turns::least([alone.clone(), format!("{alone} {option}")], |report| {
        report["frame_ms_median"].as_f64().unwrap()
    });
    println!("  {scene}: {alone:.0} ms, and {with:.0} ms with {option}, which is {:.2} times", with / alone);
}
