//! Simulated cloth.

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use emberline::*;
use serde_json::json;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::workshop::Workshop;

const STEP_S: f64 = 1.0 / 120.0;
const POINTS: u16 = 13;
const SPACING_M: f32 = 1.0 / (POINTS - 1) as f32;

/// A green square of 1 m, whose first row is held. `place` takes a point across and down it to the model.
fn sheet(place: impl Fn(Vec2) -> Vec3) -> Gltf {
    let (mut gltf, points) = (
        Gltf::marker(),
        Vec::from_iter(
            (0..POINTS * POINTS).map(|it| vec2((it % POINTS).into(), (it / POINTS).into()) * SPACING_M),
        ),
    );
    gltf.attribute(
        "POSITION",
        &Vec::from_iter(points.iter().map(|it| place(*it - 0.5 * Vec2::X).to_array())),
    );
    let normal = (place(Vec2::Y) - place(Vec2::ZERO)).cross(place(Vec2::X) - place(Vec2::ZERO)).normalize();
    gltf.attribute("NORMAL", &vec![normal.to_array(); points.len()]);
    gltf.attribute(
        "COLOR_0",
        &Vec::from_iter(points.iter().map(|it| [1.0, 1.0, 1.0, f32::from(it.y == 0.0)])),
    );
    let cells = (0..POINTS * (POINTS - 1)).filter(|it| it % POINTS < POINTS - 1);
    let indices = Vec::from_iter(
        cells.flat_map(|it| [it, it + POINTS, it + 1, it + 1, it + POINTS, it + POINTS + 1].map(|it| [it])),
    );
    (gltf.primitive()["indices"], gltf.primitive()["mode"]) =
        (gltf.accessor(&indices, 5123).into(), 4.into());
    (gltf.json["materials"][0]["name"], gltf.json["materials"][0]["doubleSided"]) =
        ("wool".into(), true.into());
    gltf
}

/// It starts level, toward the camera, from which it is only a line.
fn awning() -> Gltf {
    sheet(|it| vec3(it.x, 0.0, it.y))
}

fn particles(studio: &mut Studio, step_s: f64) -> Vec<[Vec3; 2]> {
    studio.view.time_s += step_s;
    studio.world.commit();
    let view = studio.view;
    studio.renderer().read_cloth(&view).unwrap()
}

#[test]
fn a_hanging_cloth_stretches_by_under_5_percent_and_comes_to_rest() {
    // At first it hangs straight down, which tells which particles are neighbours.
    let mut studio = Studio::new();
    studio.place(
        &sheet(|it| vec3(it.x, -it.y, 0.0)).model().with_cloth("wool", Cloth::new()).unwrap(),
        Affine3A::IDENTITY,
    );
    let grid = Vec::from_iter(particles(&mut studio, 0.0).iter().map(|it| (it[0] / SPACING_M).round()));

    let mut studio = Studio::new();
    studio.place(&awning().model().with_cloth("wool", Cloth::new()).unwrap(), Affine3A::IDENTITY);
    let last = (0..32).map(|_| particles(&mut studio, 0.25)).last().unwrap();
    let pairs = (0..last.len())
        .flat_map(|one| (0..one).map(move |other| (one, other)))
        .filter(|&(one, other)| grid[one].distance(grid[other]) == 1.0);
    let lengths = Vec::from_iter(pairs.map(|(one, other)| last[one][0].distance(last[other][0]) / SPACING_M));
    let (longest, fastest) = (
        lengths.iter().copied().fold(0.0, f32::max),
        last.iter().map(|it| it[1].length()).fold(0.0, f32::max),
    );
    println!("the longest edge is {longest} of its own length, and the fastest point has {fastest} m/s");
    assert!(lengths.len() == 2 * 12 * 13 && longest < 1.05 && fastest < 0.01);
    assert_near(last.iter().map(|it| it[0].y).fold(0.0, f32::min), -1.0, 0.02);
}

/// It hangs behind a body of two capsules that overlap.
fn caped() -> Model {
    let mut gltf = sheet(|it| vec3(0.6 * it.x, 1.4 - it.y, -0.25)).with_a_joint(usize::from(POINTS * POINTS));
    let joints = [("neck", [0.0, 1.3, 0.0]), ("knee", [0.1, 0.3, -0.05])]
        .map(|(name, place)| gltf.add("nodes", json!({ "name": name, "translation": place })));
    gltf.json["nodes"][1]["children"] = json!(joints);
    gltf.model()
        .with_cloth(
            "wool",
            Cloth::new().capsule("hip", "neck", 0.2).capsule("neck", "knee", 0.15).has_floor(true),
        )
        .unwrap()
}

/// One step a frame, at 6 m/s, with a quarter turn in four frames after every thirty.
fn run(mut each: impl FnMut(&Affine3A, &[[Vec3; 2]])) {
    let mut studio = Studio::new();
    let (instance, mut place) = (studio.place(&caped(), Affine3A::IDENTITY), at(4000.0, 0.0, 0.0, 1.0));
    for frame in 0..150 {
        let turn = if frame % 30 < 4 { [0.4, 0.4, -0.4, 0.4, 0.4][frame / 30] } else { 0.0 };
        place *= Affine3A::from_rotation_translation(
            Quat::from_rotation_y(turn),
            Vec3::Z * if frame < 100 { 0.05 } else { -0.05 },
        );
        studio.world.set_transform(instance, place).unwrap();
        each(&place, &particles(&mut studio, STEP_S));
    }
}

#[test]
fn in_a_run_with_sharp_turns_it_never_ends_a_step_inside_a_capsule_and_it_repeats_exactly() {
    let (mut touches, mut first, mut second) = (0, Vec::new(), Vec::new());
    run(|place, all| {
        for point in all.iter().map(|it| place.matrix3.transpose() * it[0]) {
            for (from, to, radius_m) in
                [(Vec3::ZERO, Vec3::Y * 1.3, 0.2), (Vec3::Y * 1.3, vec3(0.1, 0.3, -0.05), 0.15)]
            {
                let gap_m =
                    point.distance(from.lerp(
                        to,
                        ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0),
                    )) - radius_m;
                assert!(gap_m >= 0.0, "{point} is {gap_m} m from a capsule");
                touches += usize::from(gap_m < 0.012);
            }
        }
        first = all.to_vec();
    });
    run(|_, all| second = all.to_vec());
    assert!(touches > 200 && first == second, "{touches}");
}

#[test]
fn it_takes_the_same_steps_at_any_frame_rate_and_survives_a_teleport() {
    let [slow, fast] = [12, 1].map(|steps| {
        let mut studio = Studio::new();
        let instance =
            studio.place(&awning().model().with_cloth("wool", Cloth::new()).unwrap(), Affine3A::IDENTITY);
        let start = particles(&mut studio, 0.0);
        let later =
            (0..24 / steps).map(|_| particles(&mut studio, f64::from(steps) * STEP_S)).last().unwrap();
        studio.world.set_transform(instance, at(900.0, 0.0, 0.0, 1.0)).unwrap();
        assert!(later != start && particles(&mut studio, STEP_S) == start);
        later
    });
    assert!(slow.iter().zip(&fast).all(|(slow, fast)| slow[0].distance(fast[0]) < 1e-4));
}

#[test]
fn it_streams_in_the_wind_and_lies_on_the_ground() {
    let (model, mut studio) = (awning().model().with_cloth("wool", Cloth::new()).unwrap(), Studio::new());
    studio.set("sway", "on").world.set_wind(Some(Wind::new(Vec2::NEG_Y * 10.0).gusts(0.0, 20.0))).unwrap();
    studio.place(&model, Affine3A::IDENTITY);
    let middle =
        particles(&mut studio, 0.0).iter().map(|it| it[0]).sum::<Vec3>() / f32::from(POINTS * POINTS);
    assert!(middle.z < -0.35 && middle.y > -0.3, "{middle}");

    let mut studio = Studio::new();
    studio.world.set_terrain(Some(crate::terrain::land(8.0, |at| 0.2 * at.x - 0.6))).unwrap();
    studio.place(&model, Affine3A::IDENTITY);
    let lowest =
        particles(&mut studio, 0.0).iter().map(|it| it[0].y - 0.2 * it[0].x + 0.6).fold(1.0, f32::min);
    assert!((0.0..0.02).contains(&lowest), "{lowest}");
}

#[test]
fn it_has_normals_and_shadows_and_falls_back_on_its_skin_when_small_or_off() {
    let (mut gltf, mut studio) = (awning(), Studio::new());
    gltf.json["materials"][0] = json!({ "name": "wool", "doubleSided": true, "alphaMode": "MASK" });
    let model =
        gltf.model().restyled(None, |_| chalk(Vec3::Y).alpha(Alpha::Mask(0.5)).double_sided(true)).unwrap();
    studio.place(&model.with_cloth("wool", Cloth::new()).unwrap(), at(-0.4, 0.5, 1.0, 1.0));
    studio.set("shadows", "on").backdrop(chalk(Vec3::X));
    studio.light(Light::sun(vec3(1.0, 0.0, -1.0), std::f32::consts::PI * 2f32.sqrt()));
    let shot = studio.radiance();
    assert_near(shot.at(-0.4, 0.0).y, 1.0, 0.05);
    assert!(shot.at(0.6, 0.0).x < 0.01 && shot.at(0.6, -0.7).x > 0.9);
    assert!(studio.runs("drape cloth") && studio.radiance().distance(&shot) == 0.0);
    // It is 32 pixels long.
    assert_eq!(studio.set("cloth.least_px", "40").radiance().mean().y, 0.0);
    assert!(!studio.set("cloth.least_px", "0").set("cloth", "off").runs("cloth steps"));
}

#[test]
fn its_velocity_is_that_of_its_particles() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    workshop.write("flag.glb", sheet(|it| vec3(it.x, -it.y, 0.0)).glb());
    let scene = workshop.write("flag.toml", "version = 1\nenvironment = 'none'\nmodel = [{ path = 'flag.glb', position = [0, 0.5, 0], cloth.wool = { drag = 2 } }]");
    studio.world.add_scene(&SceneFile::load(scene).unwrap()).unwrap();
    let show = "void main() { out_color = vec4(max(texture(velocity, target_uv()).x, 0.0), texture(color, target_uv()).g, 0.0, 1.0); }";
    let show = CustomTask::fullscreen(
        "show",
        CustomShader::load(workshop.write("show.glsl", show)).unwrap(),
        "color",
    );
    studio
        .world
        .add_extension(Extension::new().task(show.read("velocity").read("color").at(TaskPoint::AfterScene)))
        .unwrap();
    studio.view.camera =
        Camera::look_at(Vec3::NEG_X * 10.0 + Vec3::Y * 3.0, Vec3::ZERO).orthographic(2.0, 100.0);
    let before = particles(&mut studio, 0.0);
    studio.set("sway", "on").world.set_wind(Some(Wind::new(Vec2::Y * 6.0))).unwrap();
    let before = (0..2).fold(before, |_, _| particles(&mut studio, 0.05));
    studio.view.time_s += 0.025;
    let fastest_px = studio.live().pixels.iter().map(|it| it.x).fold(0.0, f32::max);
    let farthest_m = particles(&mut studio, 0.0)
        .iter()
        .zip(&before)
        .map(|(now, before)| now[0].z - before[0].z)
        .fold(0.0, f32::max);
    assert!(farthest_m > 0.02);
    assert_near(fastest_px * PIXEL_M, farthest_m, 0.15);
}

#[test]
fn cloth_that_cannot_work_is_refused_with_its_cause() {
    let error =
        |gltf: Gltf, material, cloth| gltf.model().with_cloth(material, cloth).err().unwrap().to_string();
    assert!(error(awning(), "silk", Cloth::new()).contains("no material 'silk'"));
    assert!(error(awning(), "wool", Cloth::new().capsule("a", "b", 0.1)).contains("no joint 'a'"));
    let mut unpainted = awning();
    unpainted.primitive()["attributes"].as_object_mut().unwrap().remove("COLOR_0");
    assert!(error(unpainted, "wool", Cloth::new()).contains("the cloth of 'wool' needs vertex colours"));
}
