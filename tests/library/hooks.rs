//! A custom material's holes and vertices, in every pass.

use emberline::glam::{Vec2, Vec3, Vec4, vec2, vec3, vec4};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

const PLAIN: &str = "void custom_material(inout Inputs inputs, Fragment fragment) {}";

/// A red wall, on which whatever is 2 m before it casts a shadow 1 m lower.
fn sunlit_wall() -> Studio {
    let mut studio = Studio::new();
    studio.set("shadows", "on").backdrop(chalk(Vec3::X));
    studio.light(Light::sun(vec3(0.0, -0.5, -1.0), 3.0));
    studio
}

fn green_with(workshop: &Workshop, name: &str, text: &str) -> Material {
    lamp(Vec3::Y).custom(CustomShader::load(workshop.write(name, text)).unwrap(), [Vec4::ZERO; 2])
}

fn with_value(value: f32) -> Look {
    Look::default().values([Vec4::X * value, Vec4::ZERO])
}

#[test]
fn discard_and_alpha_cut_the_prepass_shadows_picking_and_outlines_by_each_instances_values() {
    let workshop = Workshop::new();
    let cuts = [("discard", Alpha::Opaque), ("inputs.base.a = 0.0", Alpha::Mask(0.5))];
    for (index, (cut, alpha)) in cuts.into_iter().enumerate() {
        let text = format!(
            "void custom_material(inout Inputs inputs, Fragment fragment) {{ if (fragment.uv.x < fragment.instance[0].x) {cut}; }}"
        );
        let mut studio = sunlit_wall();
        let (mesh, material) =
            studio.look(square(), green_with(&workshop, &format!("{index}.glsl"), &text).alpha(alpha));
        let [whole, cut] =
            [-0.5, 0.5].map(|x| studio.world.add_instance(mesh, material, at(x, 0.5, 2.0, 0.4)).unwrap());
        studio.radiance();
        studio.world.set_look(cut, with_value(0.5)).unwrap();
        for (path, prepass) in [("forward", "auto"), ("forward", "on"), ("deferred", "on")] {
            let shot = studio.set("path", path).set("depth_prepass", prepass).radiance();
            assert_eq!(
                [-0.7, 0.3, 0.7].map(|x| shot.at(x, 0.5).y > 0.5),
                [true, false, true],
                "{path} {prepass}"
            );
            assert!(shot.at(0.3, 0.5).x > 0.8, "the wall shows through the hole");
            assert_eq!(
                [-0.7, 0.3, 0.7].map(|x| shot.at(x, -0.5).x < 0.01),
                [true, false, true],
                "{path} {prepass}"
            );
        }

        let picks = [10.0, 42.0, 54.0].map(|x| studio.renderer().pick(vec2(x, 16.0)));
        studio.world.set_look(cut, with_value(0.5).outline(Some(vec4(0.0, 0.0, 1.0, 1.0)))).unwrap();
        let shot = studio.display();
        let picked =
            picks.map(|it| it.get().unwrap().unwrap().instance.filter(|it| [whole, cut].contains(it)));
        assert_eq!(picked, [Some(whole), None, Some(cut)]);
        let has_line = |x: f32| (1..4).any(|step| shot.at(x - step as f32 * PIXEL_M, 0.5).z > 0.5);
        assert_eq!([0.1, 0.51].map(has_line), [false, true]);
    }
}

#[test]
fn a_vertex_hook_moves_the_surface_its_bounds_its_shadow_and_its_velocity() {
    let (workshop, mut studio) = (Workshop::new(), sunlit_wall());
    let hook = "void custom_vertex(inout MeshVertex vertex) { vertex.position.x += vertex.instance[0].x + vertex.time_s; }";
    let text = format!("#if VERTEX_STAGE\n{hook}\n#else\n{PLAIN}\n#endif");
    // At rest it lies out of sight.
    let square = studio.add(
        square(),
        green_with(&workshop, "slide.glsl", &text).custom_vertex(16.0),
        at(-3.0, 0.5, 2.0, 0.25),
    );
    studio.world.set_look(square, with_value(10.0)).unwrap();
    for (time_s, x) in [(0.0, -0.5), (4.0, 0.5)] {
        studio.view.time_s = time_s;
        let shot = studio.radiance();
        assert!(shot.green_spot().distance(vec2(x, 0.5)) < 0.02, "{}", shot.green_spot());
        assert!(shot.at(x, -0.5).x < 0.01 && shot.at(-x, -0.5).x > 0.8);
    }

    let show = "void main() { out_color = vec4(abs(texture(velocity, target_uv()).xy), 0.0, 1.0); }";
    let show = CustomTask::fullscreen(
        "show",
        CustomShader::load(workshop.write("show.glsl", show)).unwrap(),
        "color",
    );
    studio
        .world
        .add_extension(Extension::new().task(show.read("velocity").at(TaskPoint::AfterScene)))
        .unwrap();
    studio.radiance();
    studio.view.time_s += 0.2;
    studio.world.set_look(square, with_value(10.3)).unwrap();
    // Half a unit of the mesh is an eighth of a metre, or four pixels.
    let velocity = studio.live().at(0.6, 0.5);
    assert!(velocity.truncate().truncate().abs_diff_eq(Vec2::X * 4.0, 0.05), "{velocity}");
}

#[test]
fn a_tint_past_one_brightens_and_then_glows() {
    let mut studio = Studio::new();
    let wall = studio.backdrop(chalk(vec3(0.1, 0.5, 0.0)));
    let sun = studio.light(Light::sun(Vec3::NEG_Z, std::f32::consts::PI));
    studio.world.set_look(wall, Look::default().tint(Vec3::splat(4.0))).unwrap();
    assert!(
        studio.radiance().middle().truncate().abs_diff_eq(vec3(0.4, 2.0, 0.0), 0.03),
        "{}",
        studio.radiance().middle()
    );
    studio.world.remove_light(sun).unwrap();
    assert!(studio.radiance().middle().truncate().abs_diff_eq(Vec3::Y, 0.03));
}

#[test]
fn a_pass_reads_its_map_without_mips() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let stripes = studio.texture([256, 256], |x, _| [255 * (x % 2) as u8; 4]);
    let text = "vec4 paint(vec2 uv) { return vec4(pass_map(uv).r, pass_map(uv + 0.5 / 256.0, 0.0).r, pass_texel(ivec2(1, 0)).r, 1.0); }";
    let shader = CustomShader::load(workshop.write("read.glsl", text)).unwrap();
    studio.world.set_passes(vec![Pass::new("read", shader).texture(stripes)]).unwrap();
    assert!(studio.radiance().middle().truncate().abs_diff_eq(vec3(0.5, 0.0, 1.0), 0.01));
}
