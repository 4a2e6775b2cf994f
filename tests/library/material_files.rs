//! A scene file's materials, decals and weather, cooked and not.

use emberline::glam::{Affine3A, Vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

const SCENE: &str = r#"
version = 1
environment = [1, 1, 1]
weather = { wetness = 0.2, puddles = 0.1 }

[[model]]
path = "named.gltf"
position = [-1, 0, 0]
materials = { Panel = "armour" }

[[model]]
path = "named.gltf"
position = [1, 0, 0]
materials = { "*" = "pelt" }

[[decal]]
material = "rune"
kind = "additive"
position = [-0.5, -0.7, 0]
rotation_degrees = [90, 0, 0]
size_m = [0.4, 1, 0.4]

[material.armour]
unlit = false
color = [1, 1, 1]
color_map = "white.png"
gear = { smoothness = "grey.png", dyed = "halves.png", wear = "grey.png", metalness = "white.png" }
dye = { color = [1, 0, 0], worn = { color = [0, 1, 0] } }
takes_weather = false
lobe = { path = "white.png", row = 3 }
custom = { path = "glow.glsl", values = [0, 0, 0, 0, 2] }

[material.pelt]
unlit = false
color_map = "strands.png"
alpha_cutoff = 0.5
hair = {}
fuzz = 0.5
iridescence = { path = "grey.png", amount = 0.25 }

[material.rune]
emissive_nits = [0, 0, 50]
"#;

fn workshop() -> Workshop {
    let workshop = Workshop::new();
    std::fs::write(workshop.path("scene.toml"), SCENE).unwrap();
    let mut panel: serde_json::Value =
        serde_json::from_slice(&std::fs::read(workshop.path("panel.gltf")).unwrap()).unwrap();
    panel["materials"][0]["name"] = "Panel".into();
    std::fs::write(workshop.path("named.gltf"), panel.to_string()).unwrap();
    let glow = "void custom_material(inout Inputs inputs, Fragment fragment) { inputs.emission.b = fragment.values[1].x; }";
    std::fs::write(workshop.path("glow.glsl"), glow).unwrap();
    workshop.paint("white.png", 4, |_, _| [255; 3]);
    workshop.paint("grey.png", 8, |_, _| [102; 3]);
    workshop.paint("halves.png", 64, |_, y| [if y < 32 { 255 } else { 0 }; 3]);
    image::RgbaImage::from_fn(256, 256, |x, _| [255, 255, 255, 255 * u8::from(x % 4 == 0)].into())
        .save(workshop.path("strands.png"))
        .unwrap();
    workshop
}

#[test]
fn a_scene_file_dresses_models_and_places_decals_whether_cooked_or_not() {
    let workshop = workshop();
    let cooked = workshop.cook("scene.toml");
    for scene in [SceneFile::load(workshop.path("scene.toml")), cooked.scene()] {
        let mut studio = Studio::new();
        let handle = studio.set("decals", "on").world.add_scene(&scene.unwrap()).unwrap();
        let (albedo, metalness) = (studio.inspect("albedo"), studio.inspect("metalness"));
        assert!(
            albedo.at(-0.5, 0.5).truncate().abs_diff_eq(Vec3::new(0.6, 0.4, 0.0), 0.02),
            "{}",
            albedo.at(-0.5, 0.5)
        );
        assert!(metalness.at(-0.5, 0.5).x == 0.0 && metalness.at(-0.5, -0.4).x > 0.95);
        assert_near(studio.inspect("roughness").at(-0.5, -0.4).x, 0.6, 0.02);
        let light = studio.radiance();
        assert!((light.at(-0.5, 0.5).z - 2.0).abs() < 0.1 && light.at(-0.5, -0.7).z > 52.0);
        assert_near(
            studio.inspect("iridescence").count(|pixel| (pixel.x - 0.25).abs() < 0.01) as f32,
            32.0 * 64.0 / 4.0,
            0.08,
        );
        studio.world.remove_scene(handle).unwrap();
        assert_eq!(studio.radiance().count(|pixel| pixel.z > 1.01), 0);
    }
}

#[test]
fn faults_in_materials_are_named_with_their_lines() {
    let faults = [
        ("Panel =", "Pannel =", "line 9", "there is no material 'Pannel'; the model has"),
        ("= \"pelt\"", "= \"plet\"", "line 14", "did you mean `pelt`"),
        ("row = 3", "row = 4", "line 30", "rows 0 to 3"),
        ("glow.glsl", "gone.glsl", "line 31", "gone.glsl"),
        ("wear = \"grey.png\"", "wear = \"glow.glsl\"", "line 27", "glow.glsl"),
        ("additive", "addative", "line 18", "additive"),
        ("0.4, 1, 0.4", "0.4, 0, 0.4", "line 16", "a size along each axis"),
        ("fuzz = 0.5", "fuzz = nan", "line 33", "not all finite"),
    ];
    for (from, to, line, cause) in faults {
        let workshop = workshop();
        workshop.edit("scene.toml", from, to);
        let error = SceneFile::load(workshop.path("scene.toml")).err().unwrap().to_string();
        assert!(error.contains(line) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_restyled_model_keeps_its_own_maps_and_its_change_through_a_reload() {
    let (workshop, mut studio) = (workshop(), Studio::new());
    let model = Model::load(workshop.path("named.gltf")).unwrap();
    assert_eq!(model.material_names(), ["Panel"]);
    studio.place(
        &model.restyled(Some("Panel"), |it| it.unlit(false).glow_nits(4.0)).unwrap(),
        Affine3A::IDENTITY,
    );
    assert!(studio.radiance().at(-0.5, -0.5).truncate().abs_diff_eq(Vec3::X * 4.0, 0.01));
    workshop.paint("chequer.png", 4, |_, _| [0, 255, 0]);
    crate::workshop::until(|| !studio.world.reload_changed().is_empty());
    assert!(studio.radiance().middle().truncate().abs_diff_eq(Vec3::Y * 4.0, 0.01));
}
