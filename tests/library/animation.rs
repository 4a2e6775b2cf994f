//! Clips, skins, morph targets and poses.

use std::f32::consts::{FRAC_PI_2, PI};

use emberline::glam::{Affine3A, Quat, Vec2, Vec3};
use emberline::{Background, CookedFolder, InstanceHandle, Light, Model, Playback, SceneFile};
use serde_json::json;

use crate::gltf::{Gltf, MARKER};
use crate::studio::*;
use crate::workshop::Workshop;

const LEFT_TO_RIGHT: [[f32; 3]; 2] = [[-0.5, 0.0, 0.0], [0.5, 0.0, 0.0]];

fn playing(model: &Model) -> (Studio, InstanceHandle) {
    let mut studio = Studio::new();
    studio.view.background = Background::Clear;
    let instance = studio.place(model, Affine3A::IDENTITY);
    if model.clips().len() > 0 {
        studio.world.play(instance, Playback::clip(0)).unwrap();
    }
    (studio, instance)
}

fn at_time(studio: &mut Studio, time_s: f64) -> Shot {
    studio.view.time_s = time_s;
    studio.radiance()
}

#[track_caller]
pub fn assert_lands(studio: &mut Studio, time_s: f64, x: f32, y: f32) {
    let found = at_time(studio, time_s).green_spot();
    assert!(found.abs_diff_eq(Vec2::new(x, y), 0.017), "at {time_s} s it is at {found}");
}

#[test]
fn each_interpolation_gives_what_its_formula_does() {
    let local = |path, values: &[[f32; 4]], interpolation, time_s| {
        let mut gltf = Gltf::marker();
        match path {
            "rotation" => gltf.animate(0, "/nodes/0/rotation", values, interpolation),
            _ => gltf.animate(
                0,
                "/nodes/0/translation",
                &Vec::from_iter(values.iter().map(|it| [it[0]; 3])),
                interpolation,
            ),
        }
        let mut pose = gltf.model().rest_pose();
        pose.sample(0, time_s).and_then(|()| pose.local(0)).unwrap()
    };
    let moved = |values: &[f32], interpolation, time_s| {
        local("", &Vec::from_iter(values.iter().map(|&it| [it; 4])), interpolation, time_s).2.x
    };
    assert_eq!([-1.0, 1.99, 2.0, 9.0].map(|time_s| moved(&[3.0, 7.0], "STEP", time_s)), [3.0, 3.0, 7.0, 7.0]);
    assert_eq!(moved(&[3.0, 7.0], "LINEAR", 0.5), 4.0);
    // The curve t^3 + t has the values 0 and 10, and the slopes 1 and 13.
    assert_near(moved(&[99.0, 0.0, 1.0, 13.0, 10.0, 99.0], "CUBICSPLINE", 0.5), 0.625, 1e-5);
    // The second key has the other sign, and the turn still takes the short way at an even pace.
    let turn =
        local("rotation", &[Quat::IDENTITY.into(), (-Quat::from_rotation_z(2.8)).into()], "LINEAR", 0.5).1;
    assert!(turn.angle_between(Quat::from_rotation_z(0.7)) < 1e-3);
}

#[test]
fn a_vertex_may_have_eight_of_three_hundred_joints_and_seventy_targets() {
    let mut gltf = Gltf::marker();
    gltf.influences(0, 4, [0, 1, 2, 3], [0.125; 4]);
    gltf.influences(1, 4, [296, 297, 298, 299], [0.125; 4]);
    let joints = Vec::from_iter(
        (0..300).map(|joint| gltf.add("nodes", json!({ "translation": [f64::from(joint) / 299.0, 0, 0] }))),
    );
    let targets = Vec::from_iter((0..70).map(|_| json!({ "POSITION": gltf.floats(&[[0.0, 0.01, 0.0]; 4]) })));
    gltf.primitive()["targets"] = targets.into();
    // A skinned mesh ignores the place of its own node.
    gltf.json["nodes"][0] = json!({ "mesh": 0, "skin": gltf.add("skins", json!({ "joints": joints })), "translation": [9, 9, 9], "weights": vec![-0.5; 70] });
    assert_lands(&mut playing(&gltf.model()).0, 0.0, 0.5, -0.35);
}

#[test]
fn normals_follow_a_joint_and_a_target_whether_or_not_the_mesh_has_any() {
    let (turn, tilt) = (Quat::from_rotation_y(PI / 3.0), Vec3::new(3f32.sqrt() / 2.0, 0.0, -0.5));
    let lit = |has_normals: bool, is_skinned: bool| {
        let mut gltf = if is_skinned { Gltf::marker().with_a_joint(4) } else { Gltf::marker() };
        gltf.json["materials"][0] = json!({ "pbrMetallicRoughness": { "metallicFactor": 0 }, "extensions": { "KHR_materials_specular": { "specularFactor": 0 } } });
        if has_normals {
            gltf.attribute("NORMAL", &[[0.0, 0.0, 1.0]; 4]);
        }
        if is_skinned {
            gltf.json["nodes"][1]["rotation"] = json!(turn.to_array());
        } else {
            let shifts = MARKER.map(|corner| (turn * Vec3::from(corner) - Vec3::from(corner)).into());
            gltf.primitive()["targets"] = json!([{ "POSITION": gltf.floats::<3>(&shifts), "NORMAL": gltf.floats(&[tilt.into(); 4] as &[[f32; 3]]) }]);
            gltf.json["meshes"][0]["weights"] = json!([1]);
        }
        let mut studio = playing(&gltf.model()).0;
        studio.light(Light::sun(Vec3::NEG_Z, PI));
        studio.radiance().middle().x
    };
    [(true, true), (true, false), (false, true), (false, false)]
        .into_iter()
        .for_each(|it| assert_near(lit(it.0, it.1), 0.5, 0.01));
}

#[test]
fn a_skin_that_mirrors_and_scales_keeps_its_front() {
    let mut gltf = Gltf::marker().with_a_joint(4);
    gltf.json["nodes"][1]["translation"] = json!([0.25, 0, 0]);
    gltf.animate(0, "/nodes/1/scale", &[[-2.0, 2.0, 2.0], [4.0, 2.0, 2.0]], "LINEAR");
    let mut studio = playing(&gltf.model()).0;
    for (time_s, width_px) in [(0.0, 16), (1.0, 8), (0.0, 16)] {
        let shot = at_time(&mut studio, time_s);
        assert_eq!((shot.count(|pixel| pixel.y > 0.5), shot.green_spot()), (width_px * 16, Vec2::X * 0.25));
    }
}

#[test]
fn a_skinned_mesh_is_culled_by_where_it_is_and_still_casts_from_outside_the_view() {
    let mut gltf = Gltf::marker().with_a_joint(4);
    gltf.json["nodes"][1]["translation"] = json!([50, 0, 0]);
    gltf.animate(0, "/nodes/1/translation", &[[0.0, 0.0, 1.0], [-4.0, 0.0, 4.0]], "LINEAR");
    let mut studio = playing(&gltf.model()).0;
    assert_lands(studio.set("culling", "on"), 0.0, 0.0, 0.0);
    assert!(studio.runs("deform"));
    studio.view.time_s = 1.0;
    assert!(!studio.runs("deform"));

    studio.set("shadows", "sun").set("shadows.cache", "on").backdrop(matte());
    studio.light(Light::sun(Vec3::new(2.0, 0.0, -2.5), PI));
    assert_eq!(at_time(&mut studio, 1.0).middle().x, 0.0);
    assert!(at_time(&mut studio, 1.9).middle().x > 0.3);
}

#[test]
fn a_skinned_mesh_has_levels_of_detail_that_follow_its_size() {
    let point = |x: u32, y: u32| {
        [x as f32 / 40.0 - 0.5, y as f32 / 40.0 - 0.5, 0.02 * (x as f32 * 0.2).sin() * (y as f32 * 0.2).sin()]
    };
    let quad =
        |i: u32| [(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)].map(|(x, y)| point(i % 40 + x, i / 40 + y));
    let (mut gltf, positions) = (Gltf::marker().with_a_joint(9600), Vec::from_iter((0..1600).flat_map(quad)));
    gltf.attribute("POSITION", &positions);
    gltf.attribute("NORMAL", &[[0.0, 0.0, 1.0]; 9600]);
    gltf.primitive()["mode"] = 4.into();
    gltf.json["nodes"][1]["translation"] = json!([0.25, 0, 0]);
    gltf.animate(0, "/nodes/1/scale", &[[1.0; 3], [2000.0; 3]], "LINEAR");
    let mut studio = playing(&gltf.model()).0;
    let (fine, all) = (studio.radiance(), studio.triangles());
    let coarse = studio.set("lod", "on").radiance();
    assert!(all == 3200 && studio.triangles() < 800 && coarse.distance(&fine) == 0.0);
    at_time(&mut studio, 1.0);
    assert_eq!(studio.triangles(), all);
}

#[test]
fn the_coarser_level_that_a_lamp_draws_casts_the_same_shadow_and_does_not_shade_its_own_mesh() {
    let normal = |x: u32, y: u32| Vec3::Y.rotate_x(y as f32 * PI / 40.0).rotate_y(x as f32 * PI / 20.0);
    let quad = |i: u32| {
        [(0, 0), (1, 1), (1, 0), (0, 0), (0, 1), (1, 1)].map(|(x, y)| normal((i + x) % 40, i / 40 + y))
    };
    let (mut gltf, normals) = (Gltf::marker().with_a_joint(9600), Vec::from_iter((0..1600).flat_map(quad)));
    gltf.attribute("POSITION", &Vec::from_iter(normals.iter().map(|it| (it * 0.4).to_array())));
    gltf.attribute("NORMAL", &Vec::from_iter(normals.iter().map(Vec3::to_array)));
    gltf.primitive()["mode"] = 4.into();
    gltf.json["materials"] = json!([{ "pbrMetallicRoughness": { "metallicFactor": 0 } }]);
    let mut studio = playing(&gltf.model()).0;
    studio.add(square(), matte(), at(0.0, 0.0, -0.5, 4.0));
    studio.light(Light::point(Vec3::new(-1.5, 0.0, 2.5), 20.0).range_m(20.0));
    studio.set("shadows", "on").set("shadows.filter", "soft").set("shadows.tile_size", "128");
    let [fine, coarse] = ["off", "on"].map(|it| studio.set("lod", it).radiance());
    let [fine, coarse, bare] = [fine, coarse, studio.set("shadows", "off").radiance()].map(|it| it.mean().y);
    assert_near(bare - coarse, bare - fine, 0.1);
    assert!(fine < 0.97 * bare);
}

#[test]
fn a_clip_loops_or_holds_and_fades_into_another() {
    let mut gltf = Gltf::marker();
    gltf.animate(0, "/nodes/0/translation", &LEFT_TO_RIGHT, "LINEAR");
    gltf.animate(1, "/nodes/0/translation", &[[0.0, 0.5, 0.0]; 2], "LINEAR");
    let (mut studio, marker) = playing(&gltf.model());
    assert_lands(&mut studio, 1e6 + 0.5, -0.25, 0.0);
    studio.world.play(marker, Playback::named("clip 1").start_s(5.0).fade_s(1.0)).unwrap();
    [(4.5, -0.25, 0.0), (5.5, 0.125, 0.25), (6.0, 0.0, 0.5)]
        .into_iter()
        .for_each(|(time_s, x, y)| assert_lands(&mut studio, time_s, x, y));
    studio.world.play(marker, Playback::clip(0).start_s(10.0).offset_s(0.5).speed(2.0).loops(false)).unwrap();
    [(10.5, 0.25), (99.0, 0.5)].into_iter().for_each(|(time_s, x)| assert_lands(&mut studio, time_s, x, 0.0));
    assert_lands(studio.set("animation", "off"), 99.0, 0.0, 0.0);
    assert_lands(studio.set("animation", "on"), 99.0, 0.5, 0.0);
    studio.world.stop(marker).unwrap();
    assert_lands(&mut studio, 99.0, 0.0, 0.0);
    let error = studio.world.play(marker, Playback::named("run")).unwrap_err().to_string();
    assert_eq!(error, "there is no clip 'run'; the model has 0 (clip 0), 1 (clip 1)");
}

#[test]
fn a_game_sets_a_pose_which_outlives_a_move_and_a_new_model() {
    let (model, mut studio) = (Gltf::puppet().model(), Studio::new());
    let handle = studio.world.add_model(&model).unwrap();
    let (puppet, mut pose) =
        (studio.world.add_model_instance(handle, Affine3A::IDENTITY).unwrap(), model.rest_pose());
    let [skin, hip] = ["", "hip"].map(|name| pose.node_names().position(|it| it == name).unwrap());
    pose.set_weights(skin, &[1.0]).unwrap();
    pose.set_local(hip, Vec3::ONE, Quat::from_rotation_z(FRAC_PI_2), Vec3::Y * 0.25).unwrap();
    assert_eq!(pose.node_transforms()[hip].translation.y, 0.25);
    studio.world.set_pose(puppet, pose.clone()).unwrap();
    assert_lands(&mut studio, 0.0, -0.5, 0.25);
    studio.world.set_transform(puppet, at(0.25, 0.0, 0.0, 1.0)).unwrap();
    assert_lands(&mut studio, 0.0, -0.25, 0.25);
    studio.world.set_model(handle, &model).unwrap();
    assert_lands(&mut studio, 0.0, -0.25, 0.25);
    assert!(
        pose.set_weights(skin, &[1.0; 2]).is_err()
            && studio.world.set_pose(puppet, Gltf::marker().model().rest_pose()).is_err()
    );
    studio.world.remove_instance(puppet).and_then(|()| studio.world.remove_model(handle)).unwrap();
    assert_eq!(studio.radiance().mean().y, 0.0);
}

#[test]
fn many_instances_are_posed_alike_on_any_number_of_threads() {
    let model = Gltf::puppet().model();
    let [one, three] = [1, 3].map(|threads| {
        let mut studio = Studio::with(|builder| builder.threads(threads));
        let handle = studio.world.add_model(&model).unwrap();
        for index in 0..1200 {
            let place = at(
                (index % 40) as f32 / 20.0 - 1.0,
                (index / 40) as f32 / 15.0 - 1.0,
                index as f32 * 1e-3,
                0.2,
            );
            let puppet = studio.world.add_model_instance(handle, place).unwrap();
            studio.world.play(puppet, Playback::clip(0).offset_s(index as f32 * 0.37)).unwrap();
        }
        at_time(&mut studio, 1.0)
    });
    assert!(one.distance(&three) == 0.0 && one.mean().y > 0.1);
}

#[track_caller]
fn assert_is_puppet(model: &Model) {
    let (mut studio, puppet) = playing(model);
    // Another instance, at rest, keeps its own colour.
    studio.place(model, at(-0.5, -0.5, 0.0, 1.0));
    studio.add(square(), chalk(Vec3::splat(0.5)), at(0.0, 0.0, -1.0, 4.0));
    let shot = at_time(&mut studio, 1.0);
    assert_near(shot.at(0.5, 0.25).y, 0.5, 0.01);
    assert_eq!(shot.at(-0.5, -0.5).y, 1.0);
    // Its light has 9 candela by then, and is 4 m from the wall.
    assert_near(shot.at(0.5, 0.0).x, 0.5 / PI * 9.0 / 16.0, 0.01);
    let mut pose = model.rest_pose();
    pose.sample(0, 1.0).unwrap();
    assert_eq!(model.cameras_in(&pose)[0], {
        let mut camera = model.cameras()[0].fov_degrees(1f32.to_degrees());
        camera.position.x = 0.5;
        camera
    });

    studio.world.set_variant(puppet, Some("ember")).unwrap();
    let ember = studio.radiance().at(0.5, 0.25);
    // Its coat keeps back 4% of its emission.
    assert_near(ember.x - ember.z, 0.96, 0.01);
    assert!(
        studio
            .world
            .set_variant(puppet, Some("ash"))
            .unwrap_err()
            .to_string()
            .ends_with("the model has 0 (ember)")
    );
}

#[test]
fn pointers_drive_materials_lights_and_cameras_cooked_or_not() {
    assert_is_puppet(&Gltf::puppet().model());
    let workshop = Workshop::new();
    std::fs::write(workshop.path("puppet.glb"), Gltf::puppet().glb()).unwrap();
    assert_is_puppet(&workshop.cook("puppet.glb").model("puppet.glb").unwrap());
}

#[test]
fn a_rigged_model_of_version_1_opens_whole() {
    let folder =
        CookedFolder::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/cooked-v1-rigged")).unwrap();
    assert_is_puppet(&folder.model("puppet.glb").unwrap());
}

#[test]
fn pointers_slide_textures_and_hide_whole_branches() {
    let mut gltf = Gltf::marker();
    gltf.attribute("TEXCOORD_0", &[[0.25, 0.5]; 4]);
    let texture = gltf.texture(&[[255; 4], [0, 0, 0, 255]], image::ImageFormat::Png);
    gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] =
        json!({ "index": texture, "extensions": { "KHR_texture_transform": {} } });
    let hidden = json!({ "KHR_node_visibility": { "visible": false } });
    gltf.add("nodes", json!({ "children": [0], "extensions": hidden }));
    gltf.add("nodes", json!({ "mesh": 0, "translation": [0.5, 0, 0], "extensions": hidden }));
    gltf.animate(0, "/nodes/1/extensions/KHR_node_visibility/visible", &[[1.0], [0.0]], "STEP");
    let offset = "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset";
    gltf.animate(0, offset, &[[0.0; 2], [1.0, 0.0]], "LINEAR");
    let (mut studio, marker) = playing(&gltf.model());
    studio.world.play(marker, Playback::clip(0).loops(false)).unwrap();
    let shots = [0.0, 1.0, 2.0, 0.0].map(|time_s| at_time(&mut studio, time_s));
    assert_eq!(
        shots.each_ref().map(|shot| (shot.middle().y, shot.middle().w)),
        [(1.0, 1.0), (0.0, 1.0), (0.0, 0.0), (1.0, 1.0)]
    );
    assert_eq!(shots[0].at(0.5, 0.0).w, 0.0);
}

#[test]
fn faults_whose_intent_is_plain_are_warnings() {
    let mut gltf = Gltf::marker().with_a_joint(4);
    gltf.influences(0, 4, [0, 7, 0, 0], [3.0, 1.0, 0.0, 0.0]);
    // The joint is in no scene.
    gltf.json["scenes"] = json!([{ "nodes": [0] }]);
    gltf.animate(0, "/nodes/1/translation", &LEFT_TO_RIGHT, "LINEAR");
    gltf.animate(0, "/nodes/1/scale", &[[f32::NAN; 3]; 2], "LINEAR");
    gltf.animate(0, "/asset/version", &[[0.0]; 2], "LINEAR");
    gltf.animate(0, "/nodes/1/rotation", &[[0.0; 4]; 2], "LINEAR");
    gltf.json["animations"][0]["channels"][3]["sampler"] = 9.into();
    gltf.json["skins"][0]["inverseBindMatrices"] = gltf.floats(&[[f32::NAN; 16]]).into();
    let model = gltf.load().unwrap();
    let expected = [
        "a joint has no finite inverse bind matrix, and gets the identity",
        "the animation of '/nodes/1/scale' is ignored: its keys do not fit it, or are not finite",
        "the animation of '/asset/version' is ignored: that cannot be animated",
        "the animation of '/nodes/1/rotation' is ignored: its sampler does not exist",
        "a vertex names a joint that its skin lacks, and does without it",
    ];
    assert_eq!(model.warnings(), expected);
    assert_lands(&mut playing(&model).0, 1.5, 0.25, 0.0);
}

#[test]
fn a_scene_file_says_what_its_models_and_rooms_play_and_wear() {
    let (workshop, mut gltf) = (Workshop::new(), Gltf::puppet());
    gltf.animate(1, "/nodes/1/translation", &LEFT_TO_RIGHT, "LINEAR");
    std::fs::write(workshop.path("puppet.glb"), gltf.glb()).unwrap();
    let open = |text: String| {
        std::fs::write(workshop.path("show.toml"), format!("version = 1\nenvironment = 'none'\n{text}"))
            .unwrap();
        let mut studio = Studio::new();
        studio.world.add_scene(&SceneFile::load(workshop.path("show.toml"))?)?;
        studio.world.set_player(Vec3::ZERO).and_then(|()| studio.world.wait_for_rooms()).map(|()| studio)
    };
    for table in ["[[model]]", "[[room]]\npreset = 'a'\n[preset.a]\nsize_m = [2, 2, 2]\n[[preset.a.model]]"] {
        let with = |keys: &str| open(format!("{table}\npath = 'puppet.glb'\n{keys}")).unwrap();
        assert_lands(&mut with(""), 1.0, 0.5, 0.25);
        assert_lands(&mut with("animation = false"), 1.0, 0.0, 0.0);
        assert_lands(
            &mut with("animation = 'clip 1'\nanimation_speed = 0.5\nanimation_offset_s = 1"),
            1.0,
            0.25,
            0.0,
        );
        assert!(with("variant = 'ember'").radiance().middle().x > 0.9);
    }
    let error = open("[[model]]\npath = 'puppet.glb'\nanimation = 5".into()).err().unwrap().to_string();
    assert!(error.contains("line 3") && error.contains("there is no clip 5"), "{error}");
}

#[test]
fn a_named_clip_is_found_again_in_a_new_model_and_is_as_long_as_all_its_channels() {
    let mut gltf = Gltf::marker();
    gltf.animate(0, "/nodes/0/translation", &LEFT_TO_RIGHT, "LINEAR");
    gltf.animate(1, "/materials/7/emissiveFactor", &[[0.0; 3]; 2], "LINEAR");
    assert_eq!(Vec::from_iter(gltf.model().clips()), [("clip 0", 2.0), ("clip 1", 2.0)]);
    assert_eq!(gltf.model().bounds_during(0).half_size().x, 0.625);
    let mut studio = Studio::new();
    let model = studio.world.add_model(&gltf.model()).unwrap();
    let marker = studio.world.add_model_instance(model, Affine3A::IDENTITY).unwrap();
    studio.world.play(marker, Playback::named("clip 0")).unwrap();
    gltf.json["animations"].as_array_mut().unwrap().reverse();
    studio.world.set_model(model, &gltf.model()).unwrap();
    assert_lands(&mut studio, 0.5, -0.25, 0.0);
}

#[test]
fn a_material_is_glass_only_while_a_clip_makes_it_transmit() {
    let mut gltf = Gltf::marker();
    gltf.json["materials"][0] = json!({ "extensions": { "KHR_materials_transmission": {} } });
    gltf.animate(
        0,
        "/materials/0/extensions/KHR_materials_transmission/transmissionFactor",
        &[[0.0], [1.0]],
        "LINEAR",
    );
    let mut studio = playing(&gltf.model()).0;
    assert!(!studio.runs("glass"));
    studio.view.time_s = 1.0;
    assert!(studio.runs("glass"));
}

#[test]
fn anisotropy_that_a_clip_raises_from_nothing_lies_as_a_still_one_does() {
    let [raised, still] = [0.0, 0.5].map(|rest| {
        let mut gltf = Gltf::marker();
        gltf.attribute("TEXCOORD_0", &MARKER.map(|[x, y, _]| [x + y, x - y]));
        let extensions = json!({ "KHR_materials_anisotropy": { "anisotropyStrength": rest } });
        gltf.json["materials"][0] =
            json!({ "pbrMetallicRoughness": { "roughnessFactor": 0.2 }, "extensions": extensions });
        gltf.animate(
            0,
            "/materials/0/extensions/KHR_materials_anisotropy/anisotropyStrength",
            &[[0.5]; 2],
            "LINEAR",
        );
        let mut studio = playing(&gltf.model()).0;
        studio.light(Light::sun(Vec3::new(0.2, 0.2, -1.0), 1.0));
        studio.radiance().middle().x
    });
    assert!(raised == still && still > 1.0, "{raised} {still}");
}
