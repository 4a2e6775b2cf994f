//! Passes of the game's own.

use emberline::glam::{Vec3, Vec4, vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

fn pass(workshop: &Workshop, name: &'static str, result: &str) -> Pass {
    let text = format!("vec4 paint(vec2 uv) {{\n    return {result};\n}}\n");
    Pass::new(name, CustomShader::load(workshop.write(&format!("{name}.glsl"), text)).unwrap())
}

#[test]
fn a_pass_reads_the_picture_its_values_its_texture_and_positions_and_is_timed() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    studio.add(square(), lamp(Vec3::splat(3.0)), at(0.0, 0.0, 2.0, 4.0));
    let fifth = studio.texture([1, 1], |_, _| [51; 4]);
    let mine = pass(
        &workshop,
        "mine",
        "vec4(picture(uv).r * value(1).x, position_at(uv).z + time_s(), pass_map(uv).a, 1.0)",
    );
    studio.world.set_passes(vec![mine.values(vec![Vec4::ZERO, Vec4::X * 2.0]).texture(fifth)]).unwrap();
    studio.view.time_s = 5.0;
    let found = studio.radiance().middle().truncate();
    assert!(found.abs_diff_eq(vec3(6.0, 7.0, 0.2), 0.01), "{found}");
    assert_eq!(studio.ran("mine"), 1);
    assert!(matches!(studio.world.remove_texture(fifth), Err(Error::InUse(_))));
    studio.world.set_passes(Vec::new()).unwrap();
    assert_eq!(studio.radiance().middle().x, 3.0);
}

#[test]
fn passes_run_at_their_points_and_hand_results_on() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    studio.backdrop(lamp(Vec3::X));
    studio.add(
        square(),
        lamp(Vec3::Y).alpha(Alpha::Blend).blending(Blending::Additive),
        at(0.0, 0.0, 1.0, 4.0),
    );
    let passes = vec![
        pass(&workshop, "small", "vec4(pixel_uv().x)").aside(4),
        pass(&workshop, "late", "vec4(picture(uv).rg + 1.0, previous(uv).x, 1.0)"),
        pass(&workshop, "early", "picture(uv) * vec4(5.0, 5.0, 5.0, 1.0)").point(PassPoint::AfterOpaque),
    ];
    studio.world.set_passes(passes).unwrap();
    assert_eq!(studio.radiance().middle().truncate(), vec3(6.0, 2.0, 4.0 / EDGE as f32));
}

#[test]
fn a_fault_in_a_pass_names_its_file_and_line_and_the_game_can_go_on_without_it() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    let view = studio.view;
    studio.backdrop(lamp(Vec3::X));
    studio.world.set_passes(vec![pass(&workshop, "broken", "oops")]).unwrap();
    studio.world.commit();
    let error = studio.renderer().settle(&view).unwrap_err().to_string();
    assert!(error.contains("broken.glsl:2"), "{error}");
    studio.world.set_passes(Vec::new()).unwrap();
    assert_eq!(studio.radiance().middle().x, 1.0);
}
