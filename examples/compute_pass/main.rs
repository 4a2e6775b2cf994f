//! A flock that a compute shader of the game's moves, to `compute_pass.png`: `cargo run --release --example compute_pass`.

#[path = "../common/mod.rs"]
mod common;

use emberline::bytemuck::{self, Pod, Zeroable};
use emberline::glam::{Quat, Vec3, vec3};
use emberline::*;

const BIRDS: usize = 600;
const STEP_S: f64 = 1.0 / 20.0;

/// As `flock.glsl` has it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Bird {
    position: Vec3,
    velocity: Vec3,
}

fn add_flock(world: &mut World) -> Result<ExtensionHandle> {
    let [beak, tail] = [vec3(0.0, 0.0, 0.16), vec3(0.0, 0.0, -0.07)];
    let [left, right, keel] = [vec3(0.19, 0.08, -0.13), vec3(-0.19, 0.08, -0.13), vec3(0.0, -0.05, -0.1)];
    let mesh =
        world.add_mesh(Mesh::builder(vec![beak, left, tail, beak, tail, right, beak, tail, keel]).build()?);
    let paper = world.add_material(Material::new(vec3(0.85, 0.2, 0.08)).roughness(0.6).double_sided(true))?;

    let mut random = fastrand::Rng::with_seed(1);
    let birds = Vec::from_iter((0..BIRDS).map(|_| {
        let outward = Quat::from_rotation_y(random.f32() * 4.0) * Vec3::X;
        Bird {
            position: outward * (2.0 + 3.0 * random.f32()) + Vec3::Y * (1.5 + 2.0 * random.f32()),
            velocity: Vec3::Y.cross(outward),
        }
    }));
    let shader = CustomShader::load(common::file("compute_pass/flock.glsl"))?;
    let fly = CustomTask::compute("flock", shader, [BIRDS as u32, 1, 1]).on_compute_queue(true);
    let flock = Extension::new()
        .buffer("birds", &birds)
        .buffer("goal", &[Vec3::ZERO])
        .buffer("places", &[[0.0f32; 12]; BIRDS])
        .task(fly.read("previous_birds").read("goal").write("birds").write("places"))
        .instances("places", mesh, paper, Bounds { min: Vec3::splat(-20.0), max: Vec3::splat(20.0) });
    world.add_extension(flock)
}

fn main() -> Result<()> {
    let mut world = common::yard()?;
    let flock = add_flock(&mut world)?;
    world.commit();

    // Its first seconds pass in a small picture.
    let mut renderer = Renderer::builder().size(96, 54).build(&mut world)?;
    let mut view = View::new(Camera::look_at(vec3(1.0, 3.2, 8.2), vec3(0.0, 1.9, 0.0)).fov_degrees(50.0));
    renderer.settle(&view)?;
    while view.time_s < 2.5 {
        let goal = Quat::from_rotation_y(view.time_s as f32) * vec3(1.0, 2.6, 0.0);
        world.write_buffer(flock, "goal", 0, &[goal])?;
        world.commit();
        view.time_s += STEP_S;
        renderer.snapshot(&view, PictureKind::Display)?;
    }

    renderer.resize(960, 540)?;
    let answer = renderer.read_buffer(flock, "birds");
    renderer.capture(&view, PictureKind::Display)?.save("compute_pass.png")?;
    let birds: Vec<Bird> = bytemuck::pod_collect_to_vec(answer.get().map_or(&[][..], |it| it));
    println!(
        "The flock's middle is at {:.1}.",
        birds.iter().map(|it| it.position).sum::<Vec3>() / BIRDS as f32
    );
    renderer.close()
}
