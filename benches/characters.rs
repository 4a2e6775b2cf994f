//! Crowds: posing by state machines, and cloth.

#[path = "common/character.rs"]
mod character;
mod common;
#[path = "common/turns.rs"]
mod turns;

use common::FOLDER;
use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;

fn main() {
    common::run(&[("characters/posing", posing), ("characters/capes", capes)]);
}

fn place(index: usize) -> Vec3 {
    vec3((index % 32) as f32 - 16.0, 0.0, -((index / 32) as f32)) * 1.5
}

/// The octopus has 60 joints. One layer plays a clip, and a second adds another at half its weight.
fn posing() {
    let model = Model::load(character::character()).unwrap();
    let [under, over] = ["idle", "wave"].map(|clip| AnimationLayer::new().state(State::clip(clip, clip)));
    let machine =
        StateMachine::new().parameter("half", 0.5).layer(under).layer(over.additive(None).weight("half"));
    let animator = Animator::new(&model, &machine).unwrap();
    for (count, threads, is_seen) in [(250, 1, true), (1000, 1, true), (1000, 2, true), (1000, 1, false)] {
        let mut world = World::new();
        let handle = world.add_model(&model).unwrap();
        for index in 0..count {
            let instance =
                world.add_model_instance(handle, Affine3A::from_translation(place(index))).unwrap();
            world.animate(instance, animator.clone().start_s(-0.37 * index as f64)).unwrap();
        }
        world.commit();
        let mut renderer = Renderer::builder()
            .size(16, 16)
            .settings(Settings::preset(Quality::Low))
            .threads(threads)
            .build(&mut world)
            .unwrap();
        let view = View::new(Camera::look_at(Vec3::Z * 90.0, Vec3::Z * if is_seen { 0.0 } else { 99.0 }));
        renderer.settle(&view).and_then(|()| renderer.draw(&view)).and_then(|_| renderer.finish()).unwrap();
        let mut times = Vec::from_iter((1..=300).map(|frame| renderer.time_posing(f64::from(frame) / 60.0)));
        times.sort();
        println!(
            "  {count} {} view on {threads} threads: median {:.2?}",
            if is_seen { "in" } else { "out of" },
            times[150]
        );
    }
}

/// The demo's ranger, whose cape has 399 particles and keeps out of three capsules.
fn capes() {
    character::leave_files_of("demo:characters");
    let capsules = "[{ from = 'hips', to = 'chest', radius_m = 0.17 }, { from = 'thigh.L', to = 'foot.L', radius_m = 0.12 }, { from = 'thigh.R', to = 'foot.R', radius_m = 0.12 }]";
    for (count, target) in [(25, "0,0,0"), (100, "0,0,0"), (100, "0,9,99")] {
        let ranger = |index| {
            format!(
                "[[model]]\npath = 'characters/ranger.glb'\nclips = ['characters/clips.glb']\nposition = {}\ncloth.cape.capsules = {capsules}\n",
                place(index)
            )
        };
        let text = String::from_iter(
            ["version = 1\nwind.m_per_s = [3, 2]\n".to_owned()].into_iter().chain((0..count).map(ranger)),
        );
        std::fs::write(format!("{FOLDER}/capes.toml"), text).unwrap();
        let case = format!(
            "capes.toml --quality low --set cloth.least_px=0 --size 640x360 --eye 0,9,40 --target {target} --frames 8"
        );
        let [cloth_ms] = turns::least([case], |report| {
            turns::task_ms(report, "cloth") + turns::task_ms(report, "drape cloth")
        });
        println!("  {count} capes, looking at {target}: {cloth_ms:.1} ms");
    }
}
