//! All that the manual allows can be had at once, and can be reloaded.

use emberline::glam::{Affine3A, Vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::workshop::Workshop;

const BASE: &str = r#"version = 1
material.moss = { color_map = "chequer.png", fuzz = 0.5, wetness = 0.3 }
material.leaf = { color_map = "chequer.png", alpha_cutoff = 0.5, sway.object = { degrees = 5, hz = 1 } }
material.skin = { skin.thickness_m = 0.1, roughness = 0.3 }
material.glass = { glass = {}, roughness = 0.1 }
material.pane = { glass = {}, opacity = 0.8, depth_fade_m = 0.1 }
material.smoke = { opacity = 0.6, resolution = "half" }
material.ghost = { ghost = true, opacity = 0.5 }
particle.foot = { material = "smoke", elasticity = 0.5, mark.press_m = 0.05 }
"#;

const FEATURES: [&str; 16] = [
    "[[sun]]\ndirection = [0.5, -1, -0.3]\nlux = 3",
    "[[point_light]]\nposition = [1, 2, 1]\ncandela = 3\nrange_m = 6\nshadow_priority = 1\nhaze_per_m = 0.1",
    "[[spot_light]]\nposition = [-1, 2, 1]\ndirection = [0, -1, 0]\ncandela = 3\nsize_m = [1, 1]",
    "[attenuation]\nfull_lux = 0.5",
    "[[probes]]\nsize_m = [8, 3, 8]\nspacing_m = 8",
    "[[probes]]\nsize_m = [8, 3, 8]",
    "[[emitter]]\nparticle = 'foot'\nper_s = 5",
    "[terrain]\nsize_m = [400, 1, 400]\nlayer = [{ material = 'moss' }]\ngrass = [{ per_m2 = 1, distance_m = 9 }]",
    "[[decal]]\nmaterial = 'moss'\nsize_m = [2, 2, 2]",
    "[weather]\nwetness = 0.7",
    "[fog]\ndensity_per_m = 0.01\ngod_rays = 1",
    "[sky]\nto_sun = [1, 1, 0]\nlux = 5",
    "[wind]\nm_per_s = [2, 0]",
    "[[model]]\npath = 'puppet.glb'\nvariant = 'ember'",
    "[[force]]\nposition = [0, 0, 0]\nradius_m = 1",
    "[[ui]]\npath = 'chequer.png'",
];

/// Each setting that adds images to tasks, with the value that adds most first.
const SETTINGS: [(&str, [&str; 2]); 11] = [
    ("light_grid", ["on", "auto"]),
    ("shadows.cascades", ["4", "1"]),
    ("ssao.bounce", ["on", "off"]),
    ("path", ["forward", "deferred"]),
    ("attenuation", ["pass", "inline"]),
    ("transparency", ["oit", "sorted"]),
    ("grass", ["deferred", "forward"]),
    ("terrain", ["virtual", "direct"]),
    ("micro_triangles", ["on", "off"]),
    ("skin", ["screen", "table"]),
    ("lens_flare", ["on", "off"]),
];

/// The first seed has everything.
#[test]
fn no_combination_of_features_passes_an_inner_limit() {
    let workshop = Workshop::new();
    workshop.write("puppet.glb", Gltf::puppet().glb());
    for seed in 0..if std::env::var_os("EMBERLINE_THOROUGH").is_some() { 40 } else { 3 } {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut takes = |chance: f32| seed == 0 || random.f32() < chance;
        let worn = ["moss", "leaf", "skin", "glass", "pane", "smoke", "ghost"];
        let models = worn.map(|name| {
            format!("[[model]]\npath = 'puppet.glb'\nvariant = 'ember'\nmaterials = {{ '*' = '{name}' }}")
        });
        let parts = Vec::from_iter(
            FEATURES.into_iter().chain(models.iter().map(String::as_str)).filter(|_| takes(0.8)),
        );
        let scene = SceneFile::load(workshop.write("all.toml", BASE.to_owned() + &parts.join("\n"))).unwrap();

        let mut studio = Studio::with(|builder| builder.settings(Settings::default()));
        studio
            .set("shadows.size", "64")
            .set("shadows.tile_size", "32")
            .set("terrain.cache_pages", "64")
            .set("light_grid.load", "0");
        studio.set("probes.bounces", "1").set("shadows.character_size", "64").set("influence.texels", "64");
        SETTINGS.iter().for_each(|(key, values)| _ = studio.set(key, values[usize::from(!takes(0.5))]));
        studio.view = View::new(Camera::look_at(Vec3::new(0.0, 2.0, 6.0), Vec3::ZERO)).time_s(1.0);
        studio.world.add_scene(&scene).and_then(|_| studio.world.set_player(Vec3::ZERO)).unwrap();
        // The second frame of a still also reads the first.
        assert!(studio.radiance().mean().y > 0.0 && studio.live().mean().y > 0.0, "{seed}");
    }
}

#[test]
fn a_scene_at_its_limits_can_replace_itself_but_not_be_added_twice() {
    let workshop = Workshop::new();
    let types = String::from_iter((0..255).map(|number| format!("particle.p{number}.material = 'plain'\n")));
    let rooms = format!("preset.hall.size_m = [1, 1, 1]\nroom = [{}]", "{ preset = 'hall' },".repeat(50_001));
    for part in [types, rooms] {
        let scene = SceneFile::load(
            workshop.write("full.toml", format!("version = 1\nmaterial.plain = {{}}\n{part}")),
        )
        .unwrap();
        let mut studio = Studio::new();
        let handle = studio.world.add_scene(&scene).unwrap();
        for _ in 0..2 {
            studio.world.set_scene(handle, &scene).unwrap();
            assert!(studio.world.add_scene(&scene).unwrap_err().to_string().contains("at most"));
            studio.radiance();
        }
    }
}

#[test]
fn so_can_a_model_that_has_over_half_of_all_instances() {
    let (mut gltf, mut world) = (Gltf::marker(), World::new());
    let places = gltf.floats(&vec![[0.0; 3]; 1_000_001]);
    gltf.json["nodes"][0]["extensions"] =
        serde_json::json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": places } } });
    let model = gltf.model();
    let handle = world.add_model(&model).unwrap();
    world.add_model_instance(handle, Affine3A::IDENTITY).unwrap();
    world.set_model(handle, &model).unwrap();
    assert!(world.add_model_instance(handle, Affine3A::IDENTITY).is_err());
}

#[test]
fn the_last_of_32768_textures_is_drawn_beside_an_environment() {
    let mut studio = Studio::new();
    studio.sky(Environment::uniform(Vec3::ONE));
    let last = (1..=32_768)
        .map(|number| studio.texture([1, 1], |_, _| [0, (number / 32_768 * 255) as u8, 0, 255]))
        .last()
        .unwrap();
    studio.backdrop(glowing(Vec3::ONE).map(Channel::BaseColor, last));
    assert_eq!(studio.radiance().middle().truncate(), Vec3::Y);
}
