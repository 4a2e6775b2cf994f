//! The quality tiers, and what upscaling and the UI stencil save. Runs take turns, and the least time counts, since other work only adds.

mod common;
#[path = "common/figures.rs"]
#[expect(dead_code, reason = "it is shared with other benches")]
mod figures;
#[path = "common/turns.rs"]
mod turns;

use common::FOLDER;
use turns::{least, task_ms};

const TIERS: [&str; 4] = ["ultra", "high", "medium", "low"];

fn main() {
    common::run(&[("post/tiers", tiers), ("post/upscaler", upscaler), ("post/ui", ui)]);
}

fn tiers() {
    let cases = TIERS.map(|tier| format!("demo:camp --quality {tier} --frames 6 -o {tier}.png"));
    let times = least(cases, |report| report["frame_ms_median"].as_f64().unwrap());
    for (index, (tier, ms)) in TIERS.iter().zip(times).enumerate() {
        let above = index.saturating_sub(1);
        let [from_ultra, from_above] =
            [0, above].map(|other| figures::flip([&format!("{}.png", TIERS[other]), &format!("{tier}.png")]));
        println!(
            "  {tier}: {ms:.0} ms, {:.2} times as fast as the tier above; FLIP {from_above:.3} from that, {from_ultra:.3} from ultra",
            times[above] / ms
        );
    }
    println!("  the pictures are in {FOLDER}");
}

fn upscaler() {
    let cases =
        ["1", "0.5"].map(|scale| format!("demo:camp --warmup 4 --frames 4 --set render_scale={scale}"));
    let [full, half] = least(cases, |report| report["frame_ms_median"].as_f64().unwrap());
    println!("  {full:.0} ms at a scale of 1 and {half:.0} ms at 0.5: {:.2} times as fast", full / half);
}

fn ui() {
    let [off, on] =
        least(["off", "on"].map(|it| format!("demo:hud --frames 8 --set ui_stencil={it}")), |report| {
            task_ms(report, "forward") + task_ms(report, "shade micro pixels")
        });
    println!(
        "  forward passes: {off:.1} ms without the stencil, {on:.1} ms with it, {:.0}% less",
        100.0 * (1.0 - on / off)
    );
}
