//! The deferred path beside the forward one, decals by their number and their area, and each technique of the materials' demo.

mod common;
#[path = "common/turns.rs"]
mod turns;

use std::fmt::Write;

use common::FOLDER;
use emberline::glam::Vec2;
use turns::{least, task_ms};

fn main() {
    common::run(&[
        ("materials/paths", paths),
        ("materials/decals", decals),
        ("materials/techniques", techniques),
    ]);
}

fn paths() {
    for scene in
        ["demo:camp", "demo:dungeon --set light_grid=off", "demo:fireflies --quality plain --set culling=on"]
    {
        let cases = ["forward", "deferred"].map(|path| format!("{scene} --frames 4 --set path={path}"));
        let [forward, deferred] = least(cases, |report| report["frame_ms_median"].as_f64().unwrap());
        println!("  {scene}: {forward:.0} ms forward, and {deferred:.0} ms deferred");
    }
}

/// A floor of 32 x 18 m that fills the picture. Decals in a grid cover a share of it, and `hidden` more lie outside.
fn floor(across: u32, share: f32, hidden: u32) -> String {
    let mut text =
        "version = 1\nexposure = 1\ncamera = [{ eye = [0, 30, 1e-3], target = [0, 0, 0], height_m = 18 }]\n"
            .to_owned();
    text += "model = [{ path = 'cube.gltf', position = [0, -0.5, 0], scale = [32, 1, 18] }]\nmaterial.paint.color_map = 'paint.png'\n";
    let cell = Vec2::new(32.0, 18.0) / across.max(1) as f32;
    let seen = (0..across * across).map(|index| {
        (Vec2::new((index % across) as f32, (index / across) as f32) + 0.5 - across as f32 / 2.0) * cell
    });
    for Vec2 { x, y } in seen.chain((0..hidden).map(|index| Vec2::splat(50.0 + index as f32))) {
        let Vec2 { x: width, y: height } = cell * share.sqrt();
        writeln!(
            text,
            "[[decal]]\nmaterial = 'paint'\nposition = [{x}, 0, {y}]\nsize_m = [{width}, 0.1, {height}]"
        )
        .unwrap();
    }
    let name = format!("decals-{across}-{share}-{hidden}.toml");
    std::fs::write(format!("{FOLDER}/{name}"), text).map(|()| name).unwrap()
}

fn decals() {
    std::fs::write(format!("{FOLDER}/cube.gltf"), include_str!("../assets/cube.gltf")).unwrap();
    image::RgbImage::from_fn(64, 64, |x, y| [4 * x as u8, 4 * y as u8, 0].into())
        .save(format!("{FOLDER}/paint.png"))
        .unwrap();
    let cases = [
        (0, 1.0, 0),
        (0, 1.0, 1024),
        (4, 0.05, 0),
        (32, 0.05, 0),
        (4, 0.25, 0),
        (32, 0.25, 0),
        (4, 1.0, 0),
        (32, 1.0, 0),
    ];
    let arguments = cases.map(|(across, share, hidden)| {
        format!("{} --quality medium --frames 6", floor(across, share, hidden))
    });
    let times = least(arguments, |report| task_ms(report, "forward") + task_ms(report, "decal bins"));
    for ((across, share, hidden), ms) in cases.into_iter().zip(times) {
        let percent = if across == 0 { 0.0 } else { share * 100.0 };
        println!(
            "  {:>4} decals over {percent:>3}% of the picture: {ms:.1} ms of binning and shading",
            across * across + hidden
        );
    }
}

fn techniques() {
    let settings = [
        "dither=on",
        "skin=off",
        "parallax.steps=0",
        "decals=off",
        "wetness=off",
        "materials.custom=off",
        "materials.lobes=off",
    ];
    let times = least(settings.map(|it| format!("demo:materials --frames 4 --set {it}")), |report| {
        ["forward", "shade micro pixels", "skin", "add diffuse", "decal bins"]
            .iter()
            .map(|task| task_ms(report, task))
            .sum()
    });
    println!("  all of demo:materials takes {:.0} ms to shade", times[0]);
    settings.iter().zip(times).skip(1).for_each(|(setting, ms)| println!("  {setting}: {ms:.0} ms"));
}
