//! The light grid beside exact lights, and the probes of blended things. Cases take turns, and each keeps its least time.

mod common;
#[path = "common/figures.rs"]
#[expect(dead_code, reason = "it is shared with other benches")]
mod figures;
#[path = "common/turns.rs"]
mod turns;

use std::fmt::Write;

use common::{FOLDER, bench};
use emberline::glam::{Affine3A, Vec2, Vec3};
use emberline::{Alpha, Camera, Light, Material, Mesh, Renderer, View, World};
use turns::{least, task_ms};

fn main() {
    common::run(&[("lighting/grid", grid), ("lighting/probes", probes)]);
}

/// Evenly spread in the unit cube.
fn spread(index: u32) -> Vec3 {
    (Vec3::new(0.819_173, 0.671_044, 0.549_7) * index as f32).fract()
}

/// A yard of blocks that fills the picture, under lamps that together are always as bright.
fn yard(lamps: u32) -> String {
    let mut text = "version = 1\nenvironment = [0.02, 0.025, 0.04]\nexposure = 1\n".to_owned();
    text += "[[camera]]\neye = [0, 22, 14]\ntarget = [0, 0, 0]\nfov_degrees = 28\n";
    text += "[[model]]\npath = 'cube.gltf'\nposition = [0, -0.5, 0]\nscale = [40, 1, 40]\n";
    for place in (1..60).map(|index| (spread(index * 7) - 0.5) * Vec3::new(24.0, 0.0, 18.0)) {
        writeln!(
            text,
            "[[model]]\npath = 'cube.gltf'\nposition = {place}\nrotation_degrees = [0, {}, 0]",
            place.x * 40.0
        )
        .unwrap();
    }
    for index in 0..lamps {
        let (place, color) = (
            (spread(index) - Vec3::new(0.5, -1.0, 0.5)) * Vec3::new(26.0, 1.2, 20.0),
            (spread(index) * 7.0).fract(),
        );
        writeln!(
            text,
            "[[point_light]]\nposition = {place}\ncolor = {color}\ncandela = {}\nrange_m = 6",
            200.0 / lamps as f32
        )
        .unwrap();
    }
    text
}

fn grid() {
    std::fs::write(format!("{FOLDER}/cube.gltf"), include_str!("../assets/cube.gltf")).unwrap();
    [16, 1024]
        .iter()
        .for_each(|&lamps| std::fs::write(format!("{FOLDER}/yard{lamps}.toml"), yard(lamps)).unwrap());
    let cases = [(16, "on"), (1024, "on"), (16, "off"), (1024, "off")];
    let arguments = |(lamps, grid)| {
        format!(
            "yard{lamps}.toml --quality medium --frames 6 --set light_grid={grid} -o yard{lamps}{grid}.png"
        )
    };
    let times = least(cases.map(arguments), |report| {
        task_ms(report, "forward") + task_ms(report, "shade micro pixels")
    });
    for ((lamps, grid), ms) in cases.into_iter().zip(times) {
        let (flip, sum_ms) = (
            figures::flip([&format!("yard{lamps}off.png"), &format!("yard{lamps}{grid}.png")]),
            task_ms(&bench(&arguments((lamps, grid))), "light grid"),
        );
        println!(
            "  {lamps} lamps, grid {grid}: forward {ms:.1} ms, the grid itself {sum_ms:.1} ms, FLIP {flip:.3}"
        );
    }
}

fn probes() {
    let mut world = World::new();
    let card = Mesh::builder(vec![Vec3::ZERO, Vec3::X, Vec3::Y]).uvs(vec![Vec2::ZERO; 3]).build().unwrap();
    let (card, smoke) =
        (world.add_mesh(card), world.add_material(Material::new(Vec3::ONE).alpha(Alpha::Blend)).unwrap());
    let place = |index| (spread(index) - 0.5) * 8.0;
    (0..1024).for_each(|index| {
        _ = world.add_instance(card, smoke, Affine3A::from_translation(place(index))).unwrap()
    });
    (0..50).for_each(|index| {
        _ = world.add_light(Light::point(place(index * 31), 1.0).range_m(20.0).shadow_priority(1.0)).unwrap()
    });
    world.commit();
    let mut renderer = Renderer::builder().size(640, 360).build(&mut world).unwrap();
    let view = View::new(Camera::look_at(Vec3::Z * 18.0, Vec3::ZERO));
    for probe_m in [1.0, 0.0] {
        let mut settings = renderer.settings().clone();
        (settings.blended_probe_m, settings.light_grid) = (probe_m, emberline::LightGrid::Off);
        renderer.set_settings(settings).and_then(|()| renderer.settle(&view)).unwrap();
        (0..20).for_each(|_| _ = renderer.draw(&view).unwrap());
        renderer.finish().unwrap();
        let frames = renderer.take_stats();
        for name in ["harmonic probes", "weighted transparent"] {
            let runs = Vec::from_iter(
                frames
                    .iter()
                    .flat_map(|frame| &frame.tasks)
                    .filter(|task| task.name == name)
                    .map(|task| task.gpu_ms),
            );
            let least = runs.iter().copied().reduce(f64::min).unwrap_or(0.0);
            assert!(
                !runs.is_empty() || (name, probe_m) == ("harmonic probes", 0.0),
                "no task is named {name}"
            );
            println!(
                "  blended.probe_m={probe_m}: {name}, {} a frame, {least:.2} ms",
                runs.len() / frames.len()
            );
        }
    }
}
