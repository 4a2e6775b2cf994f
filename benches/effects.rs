//! Heavy smoke at each size and in each layout, particles by their number, and submeshes that sway.

mod common;
#[path = "common/turns.rs"]
mod turns;

use common::{FOLDER, bench};
use serde_json::Value;
use turns::{least, task_ms};

const START: &str = "version = 1
exposure = 0.5
camera = [{ eye = [0, 2, 9], target = [0, 1.5, 0] }]
sun = [{ direction = [1, -2, -1], lux = 3 }]
model = [{ path = 'cube.gltf', position = [0, -0.5, 0], scale = [40, 1, 40] }, { path = 'cube.gltf', position = [1, 2, 1], scale = [0.5, 4, 0.5] }]
";

fn main() {
    common::run(&[("effects/smoke", smoke), ("effects/particles", particles), ("effects/sway", sway)]);
}

fn write(name: &str, rest: &str) {
    write_whole(name, &format!("{START}{rest}"));
}

fn write_whole(name: &str, text: &str) {
    std::fs::write(format!("{FOLDER}/cube.gltf"), include_str!("../assets/cube.gltf")).unwrap();
    std::fs::write(format!("{FOLDER}/{name}"), text).unwrap();
}

/// With reducing depth, and with the composite.
fn drawing_ms(report: &Value) -> f64 {
    ["transparent", "weighted", "reduce depth", "composite"].iter().map(|task| task_ms(report, task)).sum()
}

fn smoke() {
    let puff = |x: u32, y: u32| {
        [255, 255, 255, (255.0 - 8.0 * (x as f32 - 31.5).hypot(y as f32 - 31.5)) as u8].into()
    };
    image::RgbaImage::from_fn(64, 64, puff).save(format!("{FOLDER}/puff.png")).unwrap();
    write(
        "smoke.toml",
        "material.smoke = { color_map = 'puff.png', opacity = 0.1, depth_fade_m = 0.5, resolution = 'quarter' }
particle.smoke = { material = 'smoke', life_s = [10, 10], size_m = [5, 5] }
emitter = [{ particle = 'smoke', per_s = 16, position = [0, 2.5, 0], size_m = [10, 3, 6] }]",
    );
    let case = |settings| format!("smoke.toml --quality medium --frames 3 --set transparency.{settings}");
    let cases = [
        "resolution=full",
        "resolution=half",
        "resolution=quarter",
        "resolution=full --set transparency.wide=on",
    ];
    let [full, half, quarter, wide] = least(cases.map(case), drawing_ms);
    println!(
        "  {full:.0} ms at the full size; {half:.0} at half, {:.1} times as fast; {quarter:.0} at a quarter, {:.1} times",
        full / half,
        full / quarter
    );
    println!("  {wide:.0} ms in 128 bits a pixel, so 80 bits save {:.0}%", 100.0 * (1.0 - full / wide));
}

fn particles() {
    for count in [24_000, 240_000, 1_000_000] {
        write(
            "sparks.toml",
            &format!(
                "material.spark = {{ unlit = true, blending = 'additive' }}
particle.spark = {{ material = 'spark', life_s = [2, 2], size_m = [0.01, 0.01], gravity = [0, -9.8, 0], elasticity = 0.5 }}
emitter = [{{ particle = 'spark', per_s = {}, position = [0, 2, 0], speed_m_per_s = [1, 4], spread_degrees = 180 }}]",
                count / 2
            ),
        );
        let report =
            bench("sparks.toml --quality plain --size 640x360 --frames 12 --set particles.most=1048576");
        let (moving, drawing, cpu) =
            (task_ms(&report, "move particles"), drawing_ms(&report), &report["cpu_ms_median"]);
        println!(
            "  {count:>7}: {moving:.1} ms to move, {drawing:.0} to draw, and {:.2} of the CPU",
            cpu.as_f64().unwrap()
        );
    }
}

fn sway() {
    let motions = "object = { degrees = 30, hz = 0.7 }, flutter = { amount = 0.1, hz = 3 }, bob = { amount = [0, 1, 0], hz = 0.4 }";
    for count in [90, 9000] {
        let across = (count as f32).sqrt().ceil();
        let model = |number: u32| {
            let [x, z] =
                [number as f32 % across, (number as f32 / across).floor()].map(|it| 8.0 * it / across - 4.0);
            format!(
                "[[model]]\npath = 'cube.gltf'\nposition = [{x}, 1, {z}]\nscale = 0.04\nmaterials.'*' = 'loose'\n"
            )
        };
        let start = "version = 1\ncamera = [{ eye = [0, 7, 9], target = [0, 1, 0] }]\nsun = [{ direction = [1, -2, -1], lux = 3 }]";
        let models = String::from_iter((0..count).map(model));
        let text = format!("{start}\nwind.m_per_s = [9, 0]\nmaterial.loose.sway = {{ {motions} }}\n{models}");
        write_whole("sway.toml", &text);
        let [still, swaying] = ["off", "on"].map(|sway| {
            let report = bench(&format!(
                "sway.toml --quality plain --size 640x360 --frames 30 --set shadows=sun --set sway={sway}"
            ));
            ["cpu_ms_median", "frame_ms_median"].map(|key| report[key].as_f64().unwrap())
        });
        println!(
            "  {count:>4} submeshes: {:.2} ms of the CPU and {:.0} a frame, and at rest {:.2} and {:.0}",
            swaying[0], swaying[1], still[0], still[1]
        );
    }
}
