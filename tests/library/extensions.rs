//! A game's own tasks in the render graph.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec2, vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::{Workshop, until};

fn shader(workshop: &Workshop, name: &str, text: &str) -> CustomShader {
    CustomShader::load(workshop.write(name, text)).unwrap()
}

fn words(studio: &mut Studio, extension: ExtensionHandle, name: &'static str) -> Vec<u32> {
    let answer = studio.renderer().read_buffer(extension, name);
    studio.live();
    bytemuck::pod_collect_to_vec(answer.get().unwrap())
}

#[test]
fn a_buffer_lasts_takes_uploads_and_is_read_back_on_either_queue() {
    let workshop = Workshop::new();
    let add = "BUFFER(uint, sums); BUFFER(uint, steps);
        void main() { uint i = gl_GlobalInvocationID.x; if (i < work_size().x) sums.at[i] += steps.at[i]; }";
    let copy = "BUFFER(uint, previous_sums); BUFFER(uint, old);
        void main() { uint i = gl_GlobalInvocationID.x; if (i < 3u) old.at[i] = previous_sums.at[i]; }";
    for on_compute_queue in [false, true] {
        let mut studio = Studio::new();
        let add = CustomTask::compute("add", shader(&workshop, "add.glsl", add), [3, 1, 1])
            .read("steps")
            .write("sums");
        let copy = CustomTask::compute("copy", shader(&workshop, "copy.glsl", copy), [3, 1, 1])
            .read("previous_sums")
            .write("old");
        let extension = Extension::new()
            .buffer("sums", &[10u32, 20, 30])
            .buffer("steps", &[1u32, 2, 3])
            .buffer("old", &[0u32; 3]);
        let tasks = extension
            .task(add.on_compute_queue(on_compute_queue).signal("added"))
            .task(copy.wait("added").at(TaskPoint::FrameEnd));
        let handle = studio.world.add_extension(tasks).unwrap();
        assert_eq!(words(&mut studio, handle, "sums"), [11, 22, 33]);
        studio.world.write_buffer(handle, "steps", 1, &[100u32]).unwrap();
        assert_eq!(words(&mut studio, handle, "sums"), [12, 122, 36]);
        assert_eq!(words(&mut studio, handle, "old"), [12, 122, 36]);
        assert!(words(&mut studio, handle, "nothing").is_empty());

        let (stats, view) = (studio.renderer().take_stats().pop().unwrap(), studio.view);
        let queue = stats.tasks.iter().find(|it| it.name == "add").unwrap().queue;
        assert_eq!(queue == "compute", on_compute_queue);
        assert!(studio.renderer().describe_frame(&view).unwrap().tasks.iter().any(|it| it.name == "copy"));
        assert!(
            studio
                .renderer()
                .take_built_pipelines()
                .iter()
                .any(|it| it.starts_with("extension/row") && it.contains("add.glsl"))
        );
        studio.world.remove_extension(handle).unwrap();
        assert!(!studio.runs("add"));
    }
}

#[test]
fn a_task_in_a_view_reads_its_depth_normals_velocity_and_colour() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let ball = studio.add(ball(), lamp(Vec3::splat(0.25)), at(-0.125, 0.0, 0.0, 0.8));
    let text = "void main() {
        vec2 uv = target_uv();
        float z = position_at(uv, texelFetch(depth, ivec2(gl_FragCoord.xy), 0).r).z;
        out_color = vec4(max(z, 0.0), texture(normals, uv).x, texture(velocity, uv).x, texture(color, uv).r);
    }";
    let task = CustomTask::fullscreen("show", shader(&workshop, "show.glsl", text), "color")
        .at(TaskPoint::AfterScene);
    studio
        .world
        .add_extension(
            Extension::new().task(task.read("depth").read("normals").read("velocity").read("color")),
        )
        .unwrap();
    studio.radiance();
    studio.world.set_transform(ball, at(0.0, 0.0, 0.0, 0.8)).unwrap();
    let (found, x) = (studio.tick().live().at(0.4, 0.0), 0.390_625_f32);
    // The ball has moved four pixels to the right.
    let expected = Vec3::new((0.64 - x * x).sqrt(), x / 0.8, 4.0);
    assert!(found.truncate().abs_diff_eq(expected, 0.03), "{found}");
}

#[test]
fn each_view_has_its_own_history_and_only_the_tasks_of_its_layers() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let count = "void main() { ivec2 at = ivec2(gl_GlobalInvocationID.xy);
        if (all(lessThan(uvec2(at), work_size().xy))) imageStore(count, at, texelFetch(previous_count, at, 0) + 1.0); }";
    let show = "void main() { out_color = vec4(texelFetch(count, ivec2(0), 0).rrr, 1.0); }";
    let count = CustomTask::per_texel("count", shader(&workshop, "count.glsl", count), "count")
        .read("previous_count");
    let show = CustomTask::fullscreen("show", shader(&workshop, "show.glsl", show), "color").read("count");
    let extension =
        Extension::new().view_image("count", ImageFormat::R32Float, 4).task(count.at(TaskPoint::AfterDepth));
    studio.world.add_extension(extension.task(show.at(TaskPoint::AfterScene))).unwrap();
    (0..2).for_each(|_| _ = studio.live());
    for (x, layers) in [(0.5, 1), (0.75, 2)] {
        studio
            .world
            .add_view(SecondaryView::new(studio.view.viewport(vec2(x, 0.0), Vec2::ONE).layers(layers)))
            .unwrap();
    }
    let shot = studio.live();
    assert_eq!([-0.5, 0.25, 0.75].map(|x| shot.at(x, 0.0).x), [3.0, 1.0, 0.0]);
}

#[test]
fn its_own_draws_are_tested_against_depth_and_blended_and_reload() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    studio.backdrop(lamp(Vec3::X));
    studio.add(square(), lamp(Vec3::Z), at(0.5, 0.0, 2.0, 0.2));
    let text = "#if VERTEX_STAGE
        BUFFER(vec3, corners);
        void main() { gl_Position = clip_position(corners.at[gl_VertexIndex]); }
        #else
        void main() { out_color = vec4(0.0, 0.5, 0.0, 0.5); }
        #endif";
    let task = CustomTask::draw("veil", shader(&workshop, "veil.glsl", text), "color", 3)
        .read("corners")
        .at(TaskPoint::AfterScene);
    let corners = [vec3(0.0, -5.0, 1.0), vec3(5.0, 0.0, 1.0), vec3(0.0, 5.0, 1.0)];
    studio.world.add_extension(Extension::new().buffer("corners", &corners).task(task)).unwrap();
    let shot = studio.radiance();
    assert_eq!([-0.5, 0.1, 0.5].map(|x| shot.at(x, 0.0).truncate()), [Vec3::X, vec3(0.5, 0.5, 0.0), Vec3::Z]);
    workshop.edit("veil.glsl", "0.0, 0.5, 0.0, 0.5", "0.0, 2.0, 0.0, 1.0");
    until(|| studio.radiance().at(0.1, 0.0).y == 2.0);
}

#[test]
fn an_image_and_a_buffer_feed_a_material_in_the_frame_that_writes_them() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let painted = studio.world.add_texture(Texture::render_target(8, 8, PictureKind::Linear).unwrap());
    let [copied, source] = [0, 51].map(|value| studio.texture([1, 1], |_, _| [value; 4]));
    for (x, texture) in [(-0.5, painted), (0.5, copied)] {
        studio.add(square(), lamp(Vec3::ONE).map(Channel::Emissive, texture), at(x, 0.0, 0.0, 0.5));
    }
    let text = "void main() { out_color = vec4(time_s(), texture(source, target_uv()).r, 0.0, 1.0); }";
    let extension = Extension::new()
        .image("canvas", ImageFormat::Rgba16Float, 8, 8)
        .buffer("texel", &[0u8; 4])
        .texture("source", source);
    let task =
        CustomTask::fullscreen("paint", shader(&workshop, "paint.glsl", text), "canvas").read("source");
    let handle = studio
        .world
        .add_extension(extension.task(task).output("canvas", painted).output("texel", copied))
        .unwrap();
    studio.radiance();
    studio.view.time_s = 3.0;
    studio.world.write_buffer(handle, "texel", 2, &[255u8]).unwrap();
    let shot = studio.live();
    assert!(shot.at(-0.5, 0.0).truncate().abs_diff_eq(vec3(3.0, 0.2, 0.0), 0.01), "{}", shot.at(-0.5, 0.0));
    assert_eq!(shot.at(0.5, 0.0).truncate(), Vec3::Z);
}

#[test]
fn instances_follow_a_buffer_with_their_shadows() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    studio.set("shadows", "on").backdrop(chalk(Vec3::X));
    studio.light(Light::sun(vec3(0.0, -0.5, -1.0), 3.0));
    let (mesh, material) = studio.look(square(), lamp(Vec3::Y));
    let text = "BUFFER(mat4x3, places);
        void main() { if (gl_GlobalInvocationID.x == 0u) { places.at[0] = mat4x3(0.2); places.at[0][3] = vec3(time_s() - 0.5, 0.5, 2.0); } }";
    let task = CustomTask::compute("move", shader(&workshop, "move.glsl", text), [1, 1, 1]).write("places");
    let bounds = Bounds { min: Vec3::splat(-3.0), max: Vec3::splat(3.0) };
    // The second stays all zeros, and so hidden.
    let extension = Extension::new()
        .buffer("places", &[0.0f32; 24])
        .task(task)
        .instances("places", mesh, material, bounds);
    studio.world.add_extension(extension).unwrap();
    for time_s in [0.0, 1.0] {
        studio.view.time_s = time_s;
        let (shot, x) = (if time_s == 0.0 { studio.radiance() } else { studio.live() }, time_s as f32 - 0.5);
        assert!(shot.green_spot().distance(vec2(x, 0.5)) < 0.02);
        assert!(shot.at(x, -0.5).x < 0.01 && shot.at(-x, -0.5).x > 0.8, "{time_s}");
    }
}

#[test]
fn a_wrong_declaration_or_shader_is_an_error_that_names_the_task() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let file = shader(&workshop, "wrong.glsl", "void main() {\n oops;\n}");
    let compute = || CustomTask::compute("mine", file, [1, 1, 1]);
    let wrong = [
        (compute().read("boid"), "did you mean 'boids'"),
        (compute().read("depth"), "is a view's"),
        (compute().wait("later"), "no earlier task signals"),
        (compute().write("previous_boids"), "can only be read"),
        (compute().at(TaskPoint::AfterDepth).read("color"), "before anything has been shaded"),
        (compute().at(TaskPoint::AfterScene).write("depth"), "no image that it can write"),
        (CustomTask::compute("mine", file, [0, 1, 1]), "threads"),
        (CustomTask::fullscreen("mine", file, "boids"), "no image that it can write"),
        (
            CustomTask::fullscreen("mine", file, "color").at(TaskPoint::AfterScene).on_compute_queue(true),
            "compute queue",
        ),
    ];
    let extension = Extension::new().buffer("boids", &[Vec4::ZERO]);
    for (task, cause) in wrong {
        let error = studio.world.add_extension(extension.clone().task(task)).unwrap_err().to_string();
        assert!(error.contains("task 'mine'") && error.contains(cause), "{error}");
    }
    assert!(studio.world.add_extension(Extension::new().buffer("a;b", &[0u32])).is_err());

    let handle = studio.world.add_extension(extension.task(compute())).unwrap();
    assert!(studio.world.write_buffer(handle, "boids", 1, &[Vec4::ONE]).is_err());
    studio.world.commit();
    let view = studio.view;
    let error = studio.renderer().capture(&view, PictureKind::Linear).err().unwrap().to_string();
    assert!(error.contains("task 'mine'") && error.contains("wrong.glsl:2"), "{error}");
    studio.world.remove_extension(handle).unwrap();
    studio.add(square(), lamp(Vec3::Y), Affine3A::IDENTITY);
    assert_eq!(studio.radiance().middle().y, 1.0);
}
