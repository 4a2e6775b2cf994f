//! Vertices that a material moves. A small green marker shows where one has gone.

use std::f32::consts::{FRAC_PI_2, PI};

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::workshop::Workshop;

/// Two pixels of the stage.
const NEAR_M: f32 = 0.017;

/// An octahedron, which shows from every side.
pub fn marker(middle: Vec3, radius_m: f32) -> MeshBuilder {
    let corners =
        [Vec3::X, Vec3::Y, Vec3::Z, -Vec3::X, -Vec3::Y, -Vec3::Z].map(|way| middle + way * radius_m);
    let faces = [[0, 1, 2], [2, 1, 3], [3, 1, 5], [5, 1, 0], [2, 4, 0], [3, 4, 2], [5, 4, 3], [0, 4, 5]];
    Mesh::builder(corners.into()).indices(faces.concat())
}

pub fn green(sway: Sway) -> Material {
    glowing(Vec3::Y).sway(sway)
}

/// In a full, steady wind toward +X.
pub fn stage() -> Studio {
    let mut studio = Studio::with(|builder| builder.size(256, 256));
    studio.world.set_wind(Some(Wind::new(Vec2::X * 12.0).gusts(0.0, 1.0))).unwrap();
    studio.view.background = Background::Clear;
    studio
}

impl Studio {
    pub fn marker_at(&mut self, time_s: f64) -> Vec3 {
        let [front, side] = [Vec3::Z, Vec3::X].map(|way| {
            self.view = self.view.time_s(time_s);
            self.view.camera = Camera::look_at(way * 10.0, Vec3::ZERO).orthographic(2.0, 100.0);
            self.radiance().green_spot()
        });
        front.extend(-side.x)
    }

    #[track_caller]
    pub fn assert_marker(&mut self, time_s: f64, expected: Vec3) {
        let found = self.marker_at(time_s);
        assert!(found.distance(expected) < NEAR_M, "at {time_s} s it is at {found}, and not at {expected}");
    }
}

#[test]
fn wind_bends_each_part_downwind_and_keeps_its_distance_from_its_pivot() {
    let (tip, pivot) = (vec3(0.1, 0.8, 0.05), vec3(0.1, 0.2, 0.0));
    let stretch = Affine3A::from_scale(vec3(0.5, 1.0, 0.7));
    for (level, about, place) in [
        (Pivot::Object, Vec3::ZERO, stretch),
        (Pivot::Branch, pivot, Affine3A::IDENTITY),
        (Pivot::Leaf, pivot, stretch),
    ] {
        let (mut studio, pivots) = (stage(), vec![Some(pivot); 6]);
        let mesh = marker(tip, 0.05).branch_pivots(pivots.clone()).leaf_pivots(pivots).build().unwrap();
        let flutter = if level == Pivot::Leaf { 0.02 } else { 0.0 };
        studio.add(mesh, green(Sway::new().bend(level, 50.0, 0.7).flutter(flutter, 3.0)), place);
        let [tip, about] = [tip, about].map(|it| place.transform_point3(it));
        let places = [0.0, 0.3, 0.7, 1.1].map(|time_s| studio.marker_at(time_s));
        for found in places {
            assert!((found.distance(about) - tip.distance(about)).abs() < 0.008, "{level:?} {found}");
            assert!(
                found.x > tip.x + 0.08 && (found - about).angle_between(tip - about) < 50f32.to_radians()
            );
        }
        assert!(places.iter().any(|it| it.distance(places[0]) > 0.1));
        studio.set("sway", "off").assert_marker(0.3, tip);
        studio.set("sway", "on").world.set_wind(None).unwrap();
        studio.assert_marker(0.3, tip);
    }
}

#[test]
fn a_swing_reaches_a_far_vertex_later_and_gusts_travel_with_the_wind() {
    let lean = |inertia_s_per_m, gusts, (x, time_s): (f32, f64)| {
        let mut studio = stage();
        studio.world.set_wind(Some(Wind::new(Vec2::X * 6.0).gusts(gusts, 2.0))).unwrap();
        let sway = Sway::new().variety(0.0).inertia_s_per_m(inertia_s_per_m);
        let sway = sway.bend(Pivot::Object, 40.0, if gusts > 0.0 { 0.0 } else { 1.0 });
        studio.add(marker(Vec3::Y * 0.8, 0.03).build().unwrap(), green(sway), at(x, 0.0, 0.0, 1.0));
        studio.marker_at(time_s).x - x
    };
    // A quarter of a second for its 0.8 m.
    let (prompt, late) = (lean(0.0, 0.0, (0.0, 0.25)), lean(0.25 / 0.8, 0.0, (0.0, 0.5)));
    assert!((prompt - late).abs() < 0.01 && prompt > lean(0.0, 0.0, (0.0, 0.5)) + 0.05, "{prompt} {late}");
    let [here, carried, still] = [(-0.6, 0.0), (0.0, 0.1), (0.0, 0.0)].map(|moment| lean(0.0, 1.0, moment));
    assert!((here - carried).abs() < 0.005 && (here - still).abs() > 0.05, "{here} {carried} {still}");
}

#[test]
fn normals_are_those_of_the_surface_that_is_drawn() {
    const EDGE: u32 = 129;
    let point = |index: u32| {
        vec3((index % EDGE) as f32, (index / EDGE) as f32, 0.0) * 1.6 / (EDGE - 1) as f32
            - vec3(0.8, 0.0, 0.0)
    };
    let quads = (0..EDGE * (EDGE - 1)).filter(|index| index % EDGE < EDGE - 1);
    let indices = quads.flat_map(|i| [i, i + 1, i + EDGE + 1, i, i + EDGE + 1, i + EDGE]);
    let bulge = (0..EDGE * EDGE).map(|index| Vec3::Z * 0.1 * (point(index).x * 5.0).sin());
    let sheet = Mesh::builder((0..EDGE * EDGE).map(point).collect())
        .indices(indices.collect())
        .normals(vec![Vec3::Z; (EDGE * EDGE) as usize]);
    let mut studio = stage();
    studio.world.set_wind(Some(Wind::new(vec2(7.0, 10.0)))).unwrap();
    let look = studio.mannequin(
        sheet.morph(bulge.collect()).build().unwrap(),
        at(0.0, -0.8, 0.0, 1.0) * Affine3A::from_scale(vec3(-1.0, 0.9, 1.0)),
    );
    let sways = [
        Sway::new().bend(Pivot::Object, 50.0, 1.0).inertia_s_per_m(0.2),
        Sway::new().cloth(0.1, 0.8, 1.0),
        Sway::new().morph(Morph::Wind).rock(Vec3::Y * 30.0, 1.0),
    ];
    studio.view.time_s = 0.1;
    for sway in sways {
        // What is unlit has no normals, and is given those of its triangles.
        let [given, true_ones] = [false, true]
            .map(|unlit| studio.dress(look, matte().unlit(unlit).sway(sway.clone())).inspect("normal"));
        let flat = studio.dress(look, matte()).inspect("normal");
        let mean_degrees = |shot: &Shot| {
            let points = (0..81).map(|index| vec2((index % 9) as f32 - 4.0, (index / 9) as f32 - 6.0) * 0.09);
            let normal = |shot: &Shot, at: Vec2| shot.at(at.x, at.y).truncate() * 2.0 - 1.0;
            points.map(|at| normal(shot, at).angle_between(normal(&true_ones, at)).to_degrees()).sum::<f32>()
                / 81.0
        };
        assert!(
            mean_degrees(&given) < 1.5 && mean_degrees(&flat) > 6.0,
            "{} {}",
            mean_degrees(&given),
            mean_degrees(&flat)
        );
    }
}

#[test]
fn parts_move_as_their_formulas_say() {
    let (tip, pivot) = (vec3(0.4, 0.1, 0.0), vec3(0.1, 0.1, 0.0));
    let (mut studio, parts) = (stage(), Sway::new().about(Pivot::Leaf).variety(0.0));
    let mesh = marker(tip, 0.04)
        .leaf_pivots(vec![Some(pivot); 6])
        .morph(vec![Vec3::Z * 0.3; 6])
        .keyframe_columns(vec![1; 6]);
    let look = studio.mannequin(mesh.build().unwrap(), Affine3A::IDENTITY);
    let turned = |turn: Quat| pivot + turn * (tip - pivot);
    let offsets = [Vec3::ZERO, Vec3::Y * 0.2, Vec3::ZERO, Vec3::Y * 0.6];
    let turns = [Quat::IDENTITY, Quat::IDENTITY, Quat::IDENTITY, Quat::from_rotation_y(FRAC_PI_2)];
    let cases = [
        (parts.clone().bob(vec3(0.0, 0.4, 0.2), 1.0), 1.0 / 12.0, tip + vec3(0.0, 0.2, 0.1)),
        (parts.clone().rock(Vec3::Z * 60.0, 1.0), 1.0 / 6.0, turned(Quat::from_rotation_z(PI / 6.0))),
        (parts.clone().spin(Vec3::Y, 0.5), 0.5, turned(Quat::from_rotation_y(FRAC_PI_2))),
        // The clock has wrapped many times.
        (parts.clone().spin(Vec3::Y, 0.5), 1e7 + 0.5, turned(Quat::from_rotation_y(FRAC_PI_2))),
        (parts.clone().pulse(0.5, 1.0), 0.25, pivot + (tip - pivot) * 1.5),
        (parts.clone().ripples(0.0, 1.0), 0.5, pivot + (tip - pivot) * 0.75),
        (parts.clone().droop_degrees(45.0), 0.0, turned(Quat::from_rotation_z(-PI / 4.0))),
        (parts.clone().morph(Morph::Wind), 0.0, tip + Vec3::Z * 0.3),
        (
            parts.clone().keyframes(Keyframes::of_vertices(2, &offsets, None).unwrap(), 1.0),
            0.25,
            tip + Vec3::Y * 0.3,
        ),
        (
            parts.clone().keyframes(Keyframes::of_parts(2, &offsets, &turns).unwrap(), 1.0),
            0.5,
            turned(Quat::from_rotation_y(PI / 4.0)) + Vec3::Y * 0.4,
        ),
    ];
    for (sway, time_s, expected) in cases {
        studio.dress(look, green(sway)).assert_marker(time_s, expected);
    }
    // From the side too it is to the right of its pivot.
    studio
        .dress(look, green(parts.clone().billboard(Billboard::Upright)))
        .assert_marker(0.0, vec3(0.4, 0.1, -0.3));
    studio.world.set_player(Vec3::ZERO).unwrap();
    studio
        .dress(look, green(parts.clone().wrap(Vec3::Y * 1.6, Vec3::NEG_Y * 0.8)))
        .assert_marker(1.5, tip + Vec3::Y * 0.4);

    // One of a swarm flies nose first, and stays near its place.
    let mut studio = stage();
    let [centred, nosed] = [0.0, 0.1].map(|ahead| marker(Vec3::Z * ahead, 0.03).build().unwrap());
    let swarm = green(Sway::new().swarm(0.8, 0.5));
    let body = studio.add(centred, swarm.clone(), Affine3A::IDENTITY);
    let [before, now, after] = [0.25, 0.3, 0.35].map(|time_s| studio.marker_at(time_s));
    studio.world.remove_instance(body).unwrap();
    studio.add(nosed, swarm, Affine3A::IDENTITY);
    assert!(now.length() < 0.8 && (studio.marker_at(0.3) - now).angle_between(after - before) < 0.25);
}

#[test]
fn a_ripple_fades_and_maps_waver_in_the_wind() {
    let mut studio = stage();
    let look = studio.mannequin(square(), Affine3A::IDENTITY);
    studio.view.time_s = 0.5;
    let ring = green(Sway::new().variety(0.0).ripples(0.0, 1.0)).alpha(Alpha::Blend);
    assert_near(studio.dress(look, ring).radiance().middle().y, 0.25, 0.01);
    let halves = Map::from(studio.texture([2, 1], |x, _| [0, 255 * x as u8, 0, 255])).filter(Filter::Nearest);
    let shot =
        studio.dress(look, green(Sway::new().uv_wind(0.05, 1.0)).map(Channel::BaseColor, halves)).radiance();
    // The border swings by 0.05 of the map to each side.
    let borders =
        shot.pixels.chunks(256).map(|row| row[64..192].iter().filter(|pixel| pixel.y > 0.5).count());
    assert_eq!((borders.clone().min(), borders.max()), (Some(64 - 13), Some(64 + 13)));
}

#[test]
fn nothing_is_culled_while_it_sways_into_view() {
    let (mut studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(5));
    studio.world.set_wind(Some(Wind::new(vec2(-12.0, 3.0)))).unwrap();
    studio.set("culling.occlusion", "on").view.background = Background::Clear;
    let (pivot, tip, parts) = (vec![Some(Vec3::Y); 6], vec3(0.0, 2.0, 0.0), Sway::new().about(Pivot::Leaf));
    let mesh = marker(tip, 0.1).leaf_pivots(pivot.clone()).branch_pivots(pivot).morph(vec![Vec3::NEG_X; 6]);
    let (mesh, look) = studio.look(mesh.build().unwrap(), matte());
    for _ in 0..300 {
        let (way, scale) =
            (Vec2::from_angle(random.f32() * 2.0 * PI), vec3(0.1 + random.f32(), 0.3 + random.f32(), 1.0));
        let middle = (way / way.abs().max_element() * (1.2 + 1.5 * random.f32())).extend(0.0);
        studio
            .world
            .add_instance(
                mesh,
                look,
                Affine3A::from_translation(middle - tip * scale) * Affine3A::from_scale(scale),
            )
            .unwrap();
    }
    assert_eq!(studio.dress(look, glowing(Vec3::Y)).radiance().mean().y, 0.0);
    let sways = [
        Sway::new().bend(Pivot::Object, 40.0, 1.0).bend(Pivot::Branch, 40.0, 1.3).bend(
            Pivot::Leaf,
            60.0,
            2.0,
        ),
        parts.clone().spin(Vec3::Z, 1.0).pulse(0.5, 1.0),
        parts.clone().swarm(1.0, 1.0).bob(Vec3::ONE, 1.0),
        parts.clone().morph(Morph::Wind).cloth(0.4, 1.0, 1.0),
        parts.wrap(vec3(3.0, 3.0, 0.0), Vec3::X),
    ];
    for (sway, alpha) in
        sways.into_iter().flat_map(|sway| [(sway.clone(), Alpha::Opaque), (sway, Alpha::Blend)])
    {
        studio.dress(look, green(sway).alpha(alpha)).view.time_s += 0.37;
        let [all, culled] = ["off", "on"].map(|culling| studio.set("culling", culling).radiance());
        assert!(all.mean().y > 0.0 && all.distance(&culled) == 0.0);
    }
}

#[test]
fn shadows_move_with_their_casters_though_maps_are_cached() {
    let suns = Light::sun(Vec3::NEG_Z, 3.0);
    for (light, spread) in [(suns, 1.0), (Light::point(Vec3::Z * 3.0, 30.0).range_m(9.0), 1.5)] {
        let mut studio = stage();
        studio.set("shadows", "on").set("shadows.cache", "on").set("culling", "on").light(light);
        studio.backdrop(chalk(Vec3::X));
        let look = studio.mannequin(marker(Vec3::ZERO, 0.1).build().unwrap(), at(0.0, 0.0, 1.0, 1.0));
        // From below, so that the caster does not hide its shadow.
        studio.view.camera = Camera::look_at(vec3(0.0, -5.0, 10.0), Vec3::ZERO).orthographic(2.0, 100.0);
        studio.radiance();
        studio.dress(look, green(Sway::new().variety(0.0).bob(Vec3::X * 0.5, 1.0)));
        for (time_s, x) in [(0.25, 0.5), (0.5, 0.0), (0.75, -0.5)] {
            studio.view.time_s = time_s;
            let shot = studio.radiance();
            let shaded = [-0.5, 0.0, 0.5].map(|place| shot.at(place * spread, 0.0).x < 0.01);
            assert_eq!(shaded, [-0.5, 0.0, 0.5].map(|place| place == x));
        }
    }
}

#[test]
fn hair_hangs_from_pivots_that_a_skin_carries() {
    let mut gltf = Gltf::marker().with_a_joint(4);
    gltf.attribute("_LEAF", &[[0.0, -0.5, 0.0]; 4]);
    gltf.json["nodes"][1]["rotation"] = serde_json::json!(Quat::from_rotation_z(-FRAC_PI_2).to_array());
    gltf.json["nodes"][1]["translation"] = serde_json::json!([0.3, 0.4, 0.0]);
    let sway = Sway::new().about(Pivot::Leaf).droop_degrees(40.0);
    let mut studio = stage();
    studio.place(&gltf.model().restyled(None, move |it| it.sway(sway.clone())).unwrap(), Affine3A::IDENTITY);
    // The joint lays it level, from a root at (-0.2, 0.4), and it sags from there.
    let arm = studio.radiance().green_spot() - vec2(-0.2, 0.4);
    assert!((arm.length() - 0.5).abs() < NEAR_M && (arm.to_angle().to_degrees() + 37.0).abs() < 3.0, "{arm}");
}

/// A trunk with a bough to the right, and a leaf on each. They are one primitive, and nothing says which is which.
fn sapling(workshop: &Workshop) {
    let bars =
        [[-0.05, -0.9, 0.05, 0.9], [0.06, 0.0, 0.8, 0.08], [0.6, 0.09, 0.7, 0.25], [-0.22, 0.5, -0.06, 0.6]];
    let corners = bars.map(|[left, low, right, high]| {
        [[left, low], [right, low], [right, high], [left, low], [right, high], [left, high]]
    });
    let mut gltf = Gltf::marker();
    gltf.attribute("POSITION", &Vec::from_iter(corners.as_flattened().iter().map(|&[x, y]| [x, y, 0.0])));
    gltf.primitive()["mode"] = 4.into();
    workshop.write("sapling.glb", gltf.glb());
}

#[test]
fn cooking_finds_a_plants_pivots_and_a_view_shows_them() {
    let workshop = Workshop::new();
    sapling(&workshop);
    let cook = || Cook::new(workshop.path("sapling.glb"), workshop.path("cooked"));
    let shown = |cook: Cook| {
        cook.run().unwrap();
        let (mut studio, folder) = (stage(), CookedFolder::open(workshop.path("cooked")).unwrap());
        studio.place(&folder.model("sapling.glb").unwrap(), Affine3A::IDENTITY);
        studio.set("inspect", "pivots").radiance()
    };
    let meaning = |shot: &Shot, (x, y)| {
        let hue = |color: [u8; 3]| Vec3::from(color.map(|it| decode_srgb(f32::from(it) / 255.0)));
        Inspection::Pivots
            .legend()
            .find(|it| hue(it.0).angle_between(shot.at(x, y).truncate()) < 0.02)
            .unwrap()
            .1
    };
    let (plain, derived) = (shown(cook()), shown(cook().derive_pivots("sap")));
    let places = [(0.0, -0.5), (0.4, 0.04), (0.65, 0.2), (-0.15, 0.55)];
    assert_eq!(places.map(|at| meaning(&plain, at)), ["Its origin alone"; 4]);
    assert_eq!(
        places.map(|at| meaning(&derived, at)),
        ["Its origin alone", "A branch", "A leaf on a branch", "A leaf"]
    );
    // Each pivot is at the end that touches its bearer.
    let brightness = |x, y| derived.at(x, y).truncate().length();
    assert!(
        brightness(0.1, 0.04) < 0.5 * brightness(0.75, 0.04)
            && brightness(0.65, 0.1) < brightness(0.65, 0.24)
    );
    assert!(cook().derive_pivots("oak").run().unwrap_err().to_string().contains("no model has 'oak'"));
}

#[test]
fn a_scene_file_has_wind_and_sways_cooked_or_not_and_names_its_faults() {
    let workshop = Workshop::new();
    sapling(&workshop);
    image::Rgb32FImage::from_fn(1, 2, |_, frame| [0.0, -0.4 * frame as f32, 0.0].into())
        .save(workshop.path("moves.exr"))
        .unwrap();
    let write = |sway: &str| {
        let text = "version = 1\nwind = { m_per_s = [0, 12] }\nmodel = [{ path = 'sapling.glb', materials = { '*' = 'm' } }]\n[material.m.sway]\n";
        workshop.write("scene.toml", format!("{text}{sway}"))
    };
    let shot = |scene: &SceneFile| {
        let mut studio = Studio::new();
        studio.world.add_scene(scene).unwrap();
        studio.view = studio.view.background(Background::Clear).time_s(1.0);
        studio.radiance()
    };
    let load = |sway: &str| SceneFile::load(write(sway));
    let still = shot(&load("").unwrap());
    // Its branches are found as it is loaded.
    let bent = shot(&load("branch = { degrees = 80, hz = 0 }").unwrap());
    assert!(still.at(0.75, 0.04).y == 1.0 && bent.at(0.75, 0.04).y == 0.0 && bent.at(0.0, 0.8).y == 1.0);
    let keyed =
        shot(&load("keyframes = { offsets = 'moves.exr', frames_per_s = 1, scale = 0.15625 }").unwrap());
    assert!((keyed.green_spot() - still.green_spot()).abs_diff_eq(Vec2::NEG_Y / 16.0, 0.002));
    assert_eq!(shot(&workshop.cook("scene.toml").scene().unwrap()).distance(&keyed), 0.0);

    let faults = [
        ("variety = 2", "within 0 to 1"),
        ("flutter = { amount = nan, hz = 1 }", "within a million"),
        ("about = 'twig'", "twig"),
        (
            "keyframes = { offsets = 'moves.exr', normals = 'mask.png', frames_per_s = 1 }",
            "mask.png: it is not of the same size",
        ),
    ];
    for (sway, cause) in faults {
        let error = load(sway).err().unwrap().to_string();
        assert!(error.contains("scene.toml") && error.contains(cause), "{error}");
    }
}
