//! Materials with a function of the game's own.

use emberline::glam::{Vec3, Vec4, vec3};
use emberline::*;

use crate::inspection::band;
use crate::materials::wall;
use crate::studio::*;
use crate::workshop::until;

fn function(body: &str) -> String {
    format!("// Mine.\nvoid custom_material(inout Inputs inputs, Fragment fragment) {{\n{body}\n}}\n")
}

#[test]
fn it_gets_its_values_its_map_and_the_time_on_either_path_and_reloads() {
    let (folder, (mut studio, wall)) = (tempfile::tempdir().unwrap(), wall());
    let path = folder.path().join("my material.glsl");
    let write = |body| std::fs::write(&path, function(body)).unwrap();
    write(
        "inputs.emission = vec3(fragment.values[1].y * custom_map(fragment.uv).r, fragment.time_s, fragment.position.x);",
    );
    let (shader, map) = (CustomShader::load(&path).unwrap(), studio.texture([1, 1], |_, _| [51; 4]));
    studio
        .dress(wall, matte().custom(shader, [Vec4::ZERO, Vec4::Y * 10.0]).map(Channel::Custom, map))
        .view
        .time_s = 3.0;
    for path in ["deferred", "forward"] {
        assert!(
            studio
                .set("path", path)
                .radiance()
                .at(0.5, 0.0)
                .truncate()
                .abs_diff_eq(vec3(2.0, 3.0, 0.516), 0.01)
        );
    }
    assert_eq!(studio.set("materials.custom", "off").radiance().middle().y, 0.0);
    studio.set("materials.custom", "on").radiance();

    write("inputs.emission = oops;");
    until(|| studio.radiance().middle().y == 3.0 && was_logged(&format!("{}:3", path.display())));
    write("inputs.emission = vec3(7.0);");
    until(|| studio.radiance().middle().truncate() == Vec3::splat(7.0));

    let names = studio.renderer().take_built_pipelines();
    let own = Vec::from_iter(
        names
            .into_iter()
            .filter(|name| name.starts_with("forward/standard") && name.ends_with("my material.glsl")),
    );
    assert!(!own.is_empty());
}

#[test]
fn the_nan_view_finds_its_faults_and_a_file_that_is_missing_or_broken_is_named() {
    let (folder, (mut studio, wall)) = (tempfile::tempdir().unwrap(), wall());
    let [faulty, broken] = ["faulty.glsl", "broken.glsl"].map(|name| folder.path().join(name));
    assert!(CustomShader::load(&faulty).unwrap_err().to_string().contains("faulty.glsl"));
    std::fs::write(&faulty, function("inputs.emission.g = sqrt(fragment.position.x);")).unwrap();
    studio.dress(wall, matte().custom(CustomShader::load(&faulty).unwrap(), [Vec4::ZERO; 2]));
    assert_eq!([-0.5, 0.5].map(|x| band(&mut studio, "nan", x)), ["NaN or infinite", "Finite"]);

    std::fs::write(&broken, function("inputs.nothing = 1.0;")).unwrap();
    studio.dress(wall, matte().custom(CustomShader::load(&broken).unwrap(), [Vec4::ZERO; 2])).world.commit();
    let view = studio.view;
    let error = studio.renderer().capture(&view, PictureKind::Linear).err().unwrap().to_string();
    assert!(error.contains("broken.glsl:3"), "{error}");
}

#[cfg(unix)]
#[test]
fn the_name_of_a_shaders_file_stays_text() {
    let (folder, mut studio) = (tempfile::tempdir().unwrap(), Studio::new());
    let path = folder.path().join("a\"\n#error from the name\n\\.glsl");
    std::fs::write(&path, "vec4 paint(vec2 uv) { return vec4(0.0, 1.0, 0.0, 1.0); }").unwrap();
    studio.world.set_passes(vec![Pass::new("green", CustomShader::load(&path).unwrap())]).unwrap();
    assert_eq!(studio.radiance().middle().y, 1.0);
}

#[test]
fn lights_have_shaders_of_their_own_which_may_share_a_helpers_name_and_reload() {
    let (folder, (mut studio, wall)) = (tempfile::tempdir().unwrap(), wall());
    let write = |name: &str, factor: &str| {
        let text = format!(
            "vec3 factor(LitPoint point) {{ return {factor}; }}\nvec3 custom_light(LitPoint point) {{ return factor(point); }}"
        );
        std::fs::write(folder.path().join(name), text).unwrap();
        CustomShader::load(folder.path().join(name)).unwrap()
    };
    studio.dress(wall, chalk(Vec3::ONE)).view.time_s = 3.0;
    studio.radiance();
    let (lamp, sun) = (
        write("lamp.glsl", "vec3(point.values.y * point.time_s, 0.0, point.local.z)"),
        write("sun.glsl", "vec3(step(0.0, point.position.x))"),
    );
    let spot = Light::spot(Vec3::Z * 100.0, Vec3::NEG_Z, 1e4 * std::f32::consts::PI, 0.5, 0.6);
    studio.light(spot.custom(lamp, Vec4::Y * 0.5));
    studio.light(Light::sun(Vec3::NEG_Z, std::f32::consts::PI).color(Vec3::Y).custom(sun, Vec4::ZERO));
    let shot = studio.radiance();
    assert!(
        shot.at(0.5, 0.0).truncate().abs_diff_eq(vec3(1.5, 1.0, 100.0), 0.1) && shot.at(-0.5, 0.0).y == 0.0,
        "{}",
        shot.at(0.5, 0.0)
    );
    write("sun.glsl", "vec3(0.25)");
    until(|| (studio.radiance().middle().y - 0.25).abs() < 0.01);
    assert_near(studio.set("lights.cookies", "off").radiance().middle().x, 1.0, 0.01);
}

#[test]
fn one_file_serves_a_mesh_a_decal_and_a_particle() {
    let (folder, (mut studio, wall)) = (tempfile::tempdir().unwrap(), wall());
    let body = "if (fragment.uv.y > 0.75 && fragment.values[0].y > 0.0) discard;\ninputs.base.rgb = vec3(0.0);\n\
                inputs.emission = vec3(twice(fragment.values[0].x), fragment.values[0].y, fragment.instance[0].x);";
    std::fs::write(
        folder.path().join("a.glsl"),
        format!("float twice(float x) {{ return 2.0 * x; }}\n{}", function(body)),
    )
    .unwrap();
    let shader = CustomShader::load(folder.path().join("a.glsl")).unwrap();
    let custom = |material: Material, x, y| material.custom(shader, [Vec4::new(x, y, 0.0, 0.0), Vec4::ZERO]);
    studio.dress(wall, custom(matte(), 0.5, 0.0));
    let decal = crate::decals::poster(&mut studio, custom(matte(), 0.0, 4.0), -0.5, 0.0, 0.8);
    studio.world.add_decal(decal).unwrap();
    let smoke =
        studio.set("particles.most", "9").world.add_material(custom(film(Vec3::ONE, 1.0), 3.0, 0.0)).unwrap();
    let kind =
        studio.world.add_particle_type(ParticleType::new(smoke).size_m([0.4; 2]).life_s([2.0; 2])).unwrap();
    studio
        .world
        .add_emitter(
            Emitter::burst(kind, 1, 0.0, at(0.5, 0.0, 1.0, 1.0)).variety(0.0).speed_m_per_s([0.0; 2]),
        )
        .unwrap();
    studio.view.time_s = 0.5;
    let shot = studio.radiance();
    let cases = [
        ((0.0, 0.8), Vec3::X),
        ((-0.5, 0.0), vec3(1.0, 4.0, 0.0)),
        ((-0.5, -0.3), Vec3::X),
        ((0.5, 0.0), vec3(6.0, 0.0, 0.25)),
    ];
    for ((x, y), expected) in cases {
        assert!(shot.at(x, y).truncate().abs_diff_eq(expected, 0.02), "{} at {x} {y}", shot.at(x, y));
    }
    assert_eq!(studio.set("materials.custom", "off").radiance().at(-0.5, 0.0).y, 0.0);
}
