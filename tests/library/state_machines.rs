//! Layers, blends, transitions, events, root motion and goals, against values that are worked out by hand.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use emberline::*;
use serde_json::json;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::terrain::land;
use crate::workshop::Workshop;

/// Each of its channels goes from one value to another.
fn add_clip<const N: usize>(
    gltf: &mut Gltf,
    name: &str,
    seconds: f32,
    channels: &[(&str, &str, [[f32; N]; 2])],
) {
    let clip = gltf.json["animations"].as_array().map_or(0, Vec::len);
    for (joint, path, values) in channels {
        let node = gltf.json["nodes"].as_array().unwrap().iter().position(|it| it["name"] == *joint).unwrap();
        gltf.animate(clip, &format!("/nodes/{node}/{path}"), values, "LINEAR");
    }
    let times = gltf.floats(&[[0.0], [seconds]]);
    gltf.json["animations"][clip]["samplers"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|it| it["input"] = times.into());
    gltf.json["animations"][clip]["name"] = name.into();
}

fn about_z(radians: f32) -> [f32; 4] {
    Quat::from_rotation_z(radians).to_array()
}

/// An arm of two bones of 1 m along X from the hips, with the marker at its tip, and a tail 1 m below them.
fn arm() -> Gltf {
    let mut gltf = Gltf::marker();
    gltf.influences(0, 4, [3, 0, 0, 0], [1.0, 0.0, 0.0, 0.0]);
    gltf.json["nodes"] = json!([
        { "name": "hips", "children": [1, 4] },
        { "name": "upper", "children": [2] },
        { "name": "lower", "translation": [1, 0, 0], "children": [3] },
        { "name": "tip", "translation": [1, 0, 0] },
        { "name": "tail", "translation": [0, -1, 0] },
        { "mesh": 0, "skin": 0 },
    ]);
    gltf.add("skins", json!({ "joints": [0, 1, 2, 3, 4] }));
    gltf
}

fn with_clips(mut gltf: Gltf) -> Gltf {
    let held = |radians| [about_z(radians); 2];
    add_clip(&mut gltf, "tilt", 1.0, &[("hips", "rotation", held(FRAC_PI_2))]);
    add_clip(
        &mut gltf,
        "bend",
        1.0,
        &[("hips", "rotation", held(-1.0)), ("lower", "rotation", held(FRAC_PI_2))],
    );
    add_clip(
        &mut gltf,
        "swing",
        2.0,
        &[("lower", "rotation", [about_z(FRAC_PI_4), about_z(3.0 * FRAC_PI_4)])],
    );
    add_clip(&mut gltf, "walk", 1.0, &[("hips", "translation", [[0.0; 3], [0.0, 0.5, 2.0]])]);
    add_clip(&mut gltf, "run", 0.5, &[("hips", "translation", [[0.0; 3], [0.0, 0.5, 3.0]])]);
    add_clip(&mut gltf, "sidle", 1.0, &[("hips", "translation", [[0.0; 3], [4.0, 0.5, 0.0]])]);
    add_clip(
        &mut gltf,
        "turn",
        1.0,
        &[("hips", "rotation", [about_z(0.0), Quat::from_rotation_y(FRAC_PI_2).to_array()])],
    );
    gltf
}

fn playing(clip: &str) -> AnimationLayer {
    AnimationLayer::new().state(State::clip(clip, clip))
}

struct Rehearsal {
    world: World,
    instance: InstanceHandle,
    animator: Animator,
}

impl Rehearsal {
    fn new(machine: StateMachine) -> Self {
        let (mut world, model) = (World::new(), with_clips(arm()).model());
        let handle = world.add_model(&model).unwrap();
        Self {
            instance: world.add_model_instance(handle, Affine3A::IDENTITY).unwrap(),
            world,
            animator: Animator::new(&model, &machine).unwrap(),
        }
    }

    #[track_caller]
    fn expect(&mut self, joint: &str, time_s: f64, expected: Vec3) {
        self.world.animate(self.instance, self.animator.clone()).unwrap();
        let found = Vec3::from(self.world.joint_transform(self.instance, joint, time_s).unwrap().translation);
        assert!(found.abs_diff_eq(expected, 2e-3), "{joint} is at {found}, and not at {expected}");
    }
}

fn polar(radians: f32) -> Vec3 {
    Vec2::from_angle(radians).extend(0.0)
}

#[test]
fn a_masked_layer_moves_only_its_joints_by_its_weight() {
    let mut it = Rehearsal::new(
        StateMachine::new()
            .parameter("w", 1.0)
            .layer(playing("tilt"))
            .layer(playing("bend").mask("upper").weight("w")),
    );
    it.expect("tail", 0.3, Vec3::X);
    it.expect("tip", 0.3, Vec3::Y + Vec3::NEG_X);
    it.animator.set("w", 0.5).unwrap();
    it.expect("tip", 0.3, Vec3::Y + polar(3.0 * FRAC_PI_4));
}

#[test]
fn an_additive_layer_adds_its_difference_from_rest_or_from_a_clips_start() {
    // Half way, the swing is at 90 degrees, which is 45 from its start. The bend under it has 90, and turns the hips by a radian.
    for (reference, added) in [(None, FRAC_PI_2), (Some("swing"), FRAC_PI_4)] {
        let mut it = Rehearsal::new(
            StateMachine::new()
                .parameter("w", 1.0)
                .layer(playing("bend"))
                .layer(playing("swing").additive(reference).weight("w")),
        );
        it.expect("tip", 1.0, polar(-1.0) + polar(FRAC_PI_2 + added - 1.0));
        it.animator.set("w", 0.5).unwrap();
        it.expect("tip", 1.0, polar(-1.0) + polar(FRAC_PI_2 + added / 2.0 - 1.0));
    }
}

#[test]
fn a_blend_keeps_its_clips_in_phase_along_one_parameter_or_two() {
    let machine = |state| {
        StateMachine::new().parameter("x", 2.0).parameter("y", 0.0).layer(AnimationLayer::new().state(state))
    };
    // Half of each, a round takes 0.75 s and goes 2.5 m.
    let gaits = State::blend("move", "x", &[("walk", 1.0), ("run", 3.0), ("sidle", 9.0)]);
    let mut it = Rehearsal::new(machine(gaits.clone()));
    it.expect("hips", 0.3, 0.4 * vec3(0.0, 0.5, 2.5));
    it.animator.advance(0.3);
    it.animator.set("x", 3.0).unwrap();
    it.expect("hips", 0.4, 0.6 * vec3(0.0, 0.5, 3.0));

    // The run's step is a quarter of a round later than the walk's, so it plays that far ahead.
    let mut it =
        Rehearsal::new(machine(gaits.sync("step")).event("walk", 0.25, "step").event("run", 0.25, "step"));
    it.expect("hips", 0.3, (0.4 * vec3(0.0, 0.5, 2.0) + 0.65 * vec3(0.0, 0.5, 3.0)) / 2.0);

    let mut it = Rehearsal::new(machine(State::blend_2d(
        "move",
        ["x", "y"],
        &[("walk", vec2(2.0, 1.0)), ("sidle", vec2(2.0, -3.0)), ("run", vec2(-9.0, 1.0))],
    )));
    it.expect("hips", 0.5, 0.5 * vec3(1.0, 0.5, 1.5));
}

fn steps(animator: &mut Animator, fps: u32, until_s: f64) -> Vec<AnimationStep> {
    let from = (0..).map(|frame| f64::from(frame) / f64::from(fps)).take_while(|&it| it < until_s);
    from.chain([until_s]).map(|time_s| animator.advance(time_s)).collect()
}

fn travel(steps: &[AnimationStep]) -> Affine3A {
    steps.iter().fold(Affine3A::IDENTITY, |all, step| all * step.root_motion)
}

#[test]
fn root_motion_adds_up_across_loops_and_leaves_the_pose_in_place() {
    for fps in [1, 7, 240] {
        let mut it = Rehearsal::new(StateMachine::new().layer(playing("walk")).root_motion("hips", false));
        assert!(
            Vec3::from(travel(&steps(&mut it.animator, fps, 3.25)).translation)
                .abs_diff_eq(Vec3::Z * 6.5, 1e-3)
        );
        it.expect("hips", 3.25, Vec3::Y * 0.125);

        let mut it = Rehearsal::new(StateMachine::new().layer(playing("turn")).root_motion("hips", true));
        assert!(
            travel(&steps(&mut it.animator, fps, 3.0))
                .abs_diff_eq(Affine3A::from_rotation_y(3.0 * FRAC_PI_2), 2e-3)
        );
        it.expect("tip", 3.5, Vec3::X * 2.0);
    }
}

#[test]
fn each_event_comes_once_across_a_loop_and_a_fade_at_any_frame_rate() {
    let layer = playing("walk")
        .state(State::clip("run", "run"))
        .transition(Transition::new("walk", "run").on("go").exit_at(0.5).fade_s(0.6));
    let machine = StateMachine::new()
        .layer(layer)
        .event("walk", 0.0, "left")
        .event("walk", 0.75, "right")
        .event("walk", 0.9, "late")
        .event("run", 0.25, "leap");
    for fps in [7, 240] {
        let mut animator = Rehearsal::new(machine.clone().root_motion("hips", false)).animator;
        let mut all = steps(&mut animator, fps, 1.2);
        animator.trigger("go").unwrap();
        all.extend(steps(&mut animator, fps, 3.0));
        let events = Vec::from_iter(
            all.iter().flat_map(|step| &step.events).map(|it| (&*it.name, (it.time_s * 100.0).round())),
        );
        // It leaves at 1.5 s, and the walk is half gone at 1.8 s.
        let expected = [
            ("left", 0.0),
            ("right", 75.0),
            ("late", 90.0),
            ("left", 100.0),
            ("right", 175.0),
            ("leap", 175.0),
            ("leap", 225.0),
            ("leap", 275.0),
        ];
        assert_eq!(events.len(), expected.len(), "{fps}: {events:?}");
        assert!(expected.iter().all(|it| events.contains(it)), "{fps}: {events:?}");
        // 1.5 s at 2 m/s, 0.6 s at a mean of 4, and 0.9 s at 6.
        assert_near(travel(&all).translation.z, 10.8, 1e-3);
    }
}

#[test]
fn transitions_follow_conditions_triggers_and_exit_times_and_the_renderer_runs_them_on() {
    let layer = AnimationLayer::new()
        .state(State::empty("rest"))
        .state(State::clip("tilt", "tilt").loops(false))
        .state(State::clip("bend", "bend"))
        .transition(Transition::new("rest", "tilt").on("go").above("x", 1.0).fade_s(0.5))
        .transition(Transition::new("tilt", "rest").exit_at(1.0))
        .transition(Transition::from_any("bend").below("x", -1.0))
        .transition(Transition::new("bend", "rest").below("x", -2.0));
    let (model, mut studio) = (with_clips(arm()).model(), Studio::new());
    let mut animator =
        Animator::new(&model, &StateMachine::new().parameter("x", 0.0).layer(layer)).unwrap().start_s(10.0);
    animator.trigger("go").unwrap();
    animator.advance(11.0);
    assert_eq!(animator.state(0), Some("rest"));

    animator.set("x", 2.0).unwrap();
    let instance = studio.place(&model, at(0.0, 0.0, 0.0, 0.4));
    studio.world.animate(instance, animator.clone()).unwrap();
    for (time_s, radians) in [(11.25, FRAC_PI_4), (11.9, FRAC_PI_2), (12.1, 0.0), (11.75, FRAC_PI_2)] {
        studio.view.time_s = time_s;
        assert!(studio.radiance().green_spot().distance(0.8 * Vec2::from_angle(radians)) < 0.02, "{time_s}");
    }
    // Two transitions that undo each other are no endless loop.
    animator.advance(13.0);
    animator.set("x", -3.0).unwrap();
    animator.advance(1e9);
    assert_eq!(animator.state(0), Some("bend"));
    assert!(
        animator.set("y", 0.0).is_err()
            && animator.trigger("og").unwrap_err().to_string().contains("trigger 'og'")
    );
}

#[test]
fn a_limb_reaches_what_it_can_toward_its_pole_and_a_head_turns_as_far_as_it_may() {
    let mut it = Rehearsal::new(StateMachine::new());
    it.world.set_transform(it.instance, at(0.0, 0.0, 5.0, 2.0)).unwrap();
    let mut expect = |goal: Goal, joints: &[(&str, Vec3)]| {
        it.world.set_goals(it.instance, vec![goal]).unwrap();
        joints.iter().for_each(|&(joint, place)| it.expect(joint, 0.0, place + Vec3::Z * 5.0));
    };
    let reach = |point: Vec3| Goal::reach("tip", point + Vec3::Z * 5.0);
    // A triangle of 1.2, 1.6 and 2 on either side.
    expect(
        reach(Vec3::Y * 2.4).pole(Some(vec3(-9.0, 0.0, 5.0))),
        &[("tip", Vec3::Y * 2.4), ("lower", vec3(-1.6, 1.2, 0.0))],
    );
    expect(reach(Vec3::NEG_Y * 9.0), &[("tip", Vec3::NEG_Y * 4.0), ("lower", Vec3::NEG_Y * 2.0)]);
    expect(reach(Vec3::Y * 2.0).weight(0.5), &[("tip", vec3(2.0, 1.0, 0.0))]);
    // A quarter turn to the left takes +X to -Z.
    expect(Goal::look_at("upper", vec3(7.0, 0.0, 5.0), 180.0), &[("lower", Vec3::NEG_Z * 2.0)]);
    expect(Goal::look_at("upper", vec3(7.0, 0.0, 5.0), 30.0), &[("lower", vec3(3f32.sqrt(), 0.0, -1.0))]);
    assert!(
        it.world
            .set_goals(it.instance, vec![Goal::foot("upper")])
            .unwrap_err()
            .to_string()
            .contains("two joints above")
    );
}

#[test]
fn feet_stand_on_a_slope_and_the_hips_sink_for_the_lower_one() {
    let mut gltf = Gltf::marker().with_a_joint(4);
    let leg = |x: f32, first: usize, side| {
        [
            json!({ "translation": [x, 0, 0], "children": [first + 1] }),
            json!({ "translation": [0, -0.5, 0], "children": [first + 2] }),
            json!({ "name": side, "translation": [0, -0.5, 0] }),
        ]
    };
    gltf.json["nodes"][1] = json!({ "name": "hips", "translation": [0, 1.1, 0], "children": [2, 5] });
    [leg(0.5, 2, "left"), leg(-0.5, 5, "right")]
        .concat()
        .into_iter()
        .for_each(|node| _ = gltf.add("nodes", node));
    gltf.json["skins"][0]["joints"] = json!([4, 1, 2, 3, 5, 6, 7]);
    let mut studio = Studio::new();
    studio.world.set_terrain(Some(land(8.0, |at| 0.4 * at.x))).unwrap();
    let instance = studio.place(&gltf.model(), Affine3A::IDENTITY);
    studio.world.set_goals(instance, vec![Goal::foot("left"), Goal::foot("right")]).unwrap();
    let [left, right, hips] =
        ["left", "right", "hips"].map(|joint| studio.world.joint_transform(instance, joint, 0.0).unwrap());
    assert!(
        Vec3::from([left, right, hips].map(|it| it.translation.y)).abs_diff_eq(vec3(0.3, -0.1, 0.9), 2e-3)
    );
    assert!(left.transform_vector3(Vec3::Y).abs_diff_eq(vec3(-0.4, 1.0, 0.0).normalize(), 5e-3));
    studio.view.layers = 2;
    studio.world.set_look(instance, Look::default().layers(2)).unwrap();
    assert!(studio.radiance().green_spot().distance(vec2(0.5, 0.3)) < 0.02);
}

/// The arm's joints in the opposite order, without a mesh.
fn pack(bone_m: f32) -> Gltf {
    let mut gltf = Gltf::marker();
    gltf.json["nodes"] = json!([
        { "name": "rig:tail", "translation": [0, -bone_m, 0] },
        { "name": "rig:tip", "translation": [bone_m, 0, 0] },
        { "name": "rig:lower", "translation": [bone_m, 0, 0], "children": [1] },
        { "name": "rig:upper", "children": [2] },
        { "name": "rig:hips", "children": [3, 0, 5] },
        { "name": "rig:wing" },
    ]);
    add_clip(
        &mut gltf,
        "swing",
        2.0,
        &[("rig:lower", "rotation", [about_z(FRAC_PI_4), about_z(3.0 * FRAC_PI_4)])],
    );
    let still = |joint, place| (joint, "translation", [place; 2]);
    let walk = ("rig:hips", "translation", [[0.0; 3], [0.0, 0.5 * bone_m, 2.0 * bone_m]]);
    add_clip(
        &mut gltf,
        "walk",
        1.0,
        &[walk, still("rig:lower", [bone_m, 0.0, 0.0]), still("rig:wing", [0.0; 3])],
    );
    gltf
}

#[test]
fn a_clip_from_another_file_gives_the_same_picture_and_keeps_the_models_proportions() {
    let shoot = |model: &Model| {
        let mut studio = Studio::new();
        let instance = studio.place(model, at(0.0, 0.0, 0.0, 0.5));
        studio.world.play(instance, Playback::named("swing").offset_s(0.7)).unwrap();
        studio.radiance()
    };
    let expected = shoot(&with_clips(arm()).model());
    for pack in Workshop::new().both_ways(&pack(100.0)) {
        let model = arm().model().with_clips(&pack).unwrap().with_clip("march", &pack, 1).unwrap();
        assert!(expected.mean().y > 0.0 && shoot(&model).distance(&expected) == 0.0);
        assert!(model.warnings()[0].contains("'rig:wing'"), "{:?}", model.warnings());

        let mut pose = model.rest_pose();
        pose.sample(2, 0.5).unwrap();
        let tip = pose.node_names().position(|name| name == "tip").unwrap();
        assert!(Vec3::from(pose.node_transforms()[tip].translation).abs_diff_eq(vec3(2.0, 0.25, 1.0), 1e-4));
    }
    assert!(
        Gltf::puppet()
            .model()
            .with_clips(&pack(1.0).model())
            .err()
            .unwrap()
            .to_string()
            .contains("no joint of the same name")
    );
}

#[test]
fn armour_from_another_file_follows_the_wearers_joints() {
    let mut piece = pack(1.0);
    piece.json["materials"][0] = crate::gltf::unlit([1, 0, 0, 1]);
    piece.influences(0, 4, [0; 4], [1.0, 0.0, 0.0, 0.0]);
    // It is skinned to a spike that the wearer lacks, half a metre above its lower joint.
    piece.json["nodes"][2]["children"] =
        json!([1, piece.add("nodes", json!({ "name": "spike", "translation": [0, 0.5, 0] }))]);
    piece.add("skins", json!({ "joints": [6] }));
    piece.add("nodes", json!({ "mesh": 0, "skin": 0 }));
    let (model, mut studio) = (with_clips(arm()).model().wearing(&piece.model()).unwrap(), Studio::new());
    assert!(model.warnings()[0].contains("'spike'"));
    let instance = studio.place(&model, at(0.0, 0.0, 0.0, 0.5));
    studio.world.play(instance, Playback::named("tilt")).unwrap();
    assert!(studio.radiance().spot(0).distance(vec2(-0.25, 0.5)) < 0.02);
}

#[test]
fn a_scene_file_runs_a_machine_on_borrowed_clips_and_names_the_line_of_a_fault() {
    let workshop = Workshop::new();
    workshop.write("arm.glb", arm().glb());
    workshop.write("pack.glb", pack(1.0).glb());
    let text = "version = 1
        environment = 'none'
        model = [{ path = 'arm.glb', scale = 0.4, clips = ['pack.glb'], machine = 'arm', parameters = { x = 2 } }]
        [machine.arm]
        parameters = { x = 0 }
        [[machine.arm.layer]]
        state = [{ name = 'rest' },
            { name = 'wave', along = ['x'], blend = { swing = [1] } }]
        transition = [{ from = 'rest', to = 'wave', above = { x = 1 } }]";
    let (path, mut studio) = (workshop.write("scene.toml", text), Studio::new());
    studio.view.time_s = 1.0;
    for scene in [SceneFile::load(&path).unwrap(), workshop.cook("scene.toml").scene().unwrap()] {
        assert!(scene.machine("arm").is_some() && scene.warnings()[0].contains("rig:wing"));
        let handle = studio.world.add_scene(&scene).unwrap();
        assert!(studio.radiance().green_spot().distance(Vec2::splat(0.4)) < 0.02);
        studio.world.remove_scene(handle).unwrap();
    }
    let faults = [
        ("swing =", "swign =", "line 8", "state 'wave': there is no clip 'swign'; did you mean 'swing'?"),
        ("to = 'wave'", "to = 'wake'", "line 9", "there is no state 'wake'"),
        ("above = { x", "above = { y", "line 9", "there is no parameter 'y'"),
        ("machine = 'arm'", "machine = 'leg'", "line 3", "there is no machine `leg`"),
    ];
    for (from, to, line, cause) in faults {
        let error =
            SceneFile::load(workshop.write("scene.toml", text.replace(from, to))).err().unwrap().to_string();
        assert!(["scene.toml", line, cause].iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn a_character_out_of_view_dozes_and_is_posed_in_the_frame_that_sees_it() {
    let (model, mut studio) = (with_clips(arm()).model(), Studio::new());
    let instance = studio.set("culling", "on").place(&model, at(50.0, 0.0, 0.0, 0.4));
    studio.world.play(instance, Playback::named("swing")).unwrap();
    studio.radiance();
    let rests = (0..8).filter(|_| {
        let view = studio.tick().view;
        crate::workshop::until(|| studio.renderer().draw(&view).unwrap());
        studio.renderer().finish().unwrap();
        !studio
            .renderer()
            .take_stats()
            .pop()
            .unwrap()
            .tasks
            .iter()
            .any(|task| task.name.starts_with("update"))
    });
    assert!(rests.count() >= 6);
    (studio.view.camera.position.x, studio.view.time_s) = (50.0, 1.0);
    assert!(studio.live().green_spot().distance(Vec2::splat(0.4)) < 0.02);
}
