//! Levels of detail must not push a road through its land.

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;
use serde_json::json;

use crate::gltf::{Gltf, unlit};
use crate::studio::*;
use crate::workshop::Workshop;

/// Some rows of a grid of 41 by 41 over rolling land, lifted.
fn sheet(rows: std::ops::Range<u32>, lift_m: f32) -> (Vec<[f32; 3]>, Vec<[u32; 1]>) {
    let point = |index: u32| {
        let (x, z) = ((index % 41) as f32 - 20.0, (index / 41) as f32 - 20.0);
        [x, 0.5 * (x / 3.0).sin() * (z / 4.0).cos() + lift_m, z]
    };
    let corners = (0..(rows.len() as u32 - 1) * 41).filter(|index| index % 41 < 40);
    let indices = corners.flat_map(|it| [it, it + 41, it + 1, it + 1, it + 41, it + 42]).map(|index| [index]);
    ((rows.start * 41..rows.end * 41).map(point).collect(), indices.collect())
}

/// The land is green, and the road red.
fn file(has_land: bool, road_lift_m: Option<f32>) -> Gltf {
    let mut gltf = Gltf { json: json!({ "asset": { "version": "2.0" } }), binary: Vec::new() };
    let land = has_land.then(|| (sheet(0..41, 0.0), [0, 1, 0, 1]));
    for ((positions, indices), color) in
        land.into_iter().chain(road_lift_m.map(|lift_m| (sheet(17..24, lift_m), [1, 0, 0, 1])))
    {
        let attributes = json!({ "POSITION": gltf.floats(&positions), "NORMAL": gltf.floats(&vec![[0.0, 1.0, 0.0]; positions.len()]) });
        let primitive = json!({ "attributes": attributes, "indices": gltf.accessor(&indices, 5125), "material": gltf.add("materials", unlit(color)) });
        let mesh = gltf.add("meshes", json!({ "primitives": [primitive] }));
        gltf.add("nodes", json!({ "mesh": mesh }));
    }
    gltf
}

/// The share of the road that shows from afar, and that of the triangles that are drawn.
fn from_afar(place: impl FnOnce(&mut Studio)) -> [f32; 2] {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(vec3(10.0, 40.0, 55.0), Vec3::ZERO).fov_degrees(40.0);
    place(&mut studio);
    studio.world.set_environment(None);
    let [whole, simple] =
        ["off", "on"].map(|lod| (studio.set("lod", lod).radiance().mean().x, studio.triangles() as f32));
    [simple.0 / whole.0, simple.1 / whole.1]
}

#[test]
fn a_road_stays_on_its_land_within_a_model_cooked_or_not() {
    for model in Workshop::new().both_ways(&file(true, Some(0.02))) {
        for transform in [Affine3A::IDENTITY, Affine3A::from_scale(vec3(-1.0, 1.0, 1.0))] {
            assert!(from_afar(|studio| _ = studio.place(&model, transform))[0] > 0.97);
        }
    }
}

#[test]
fn it_stays_between_the_models_of_a_scene_file() {
    let workshop = Workshop::new();
    workshop.write("land.glb", file(true, None).glb());
    workshop.write("road.glb", file(false, Some(-5.0)).glb());
    let text = "version = 1\nmodel = [{ path = 'land.glb' }, { path = 'road.glb', position = [0, 5.02, 0] }]";
    let scene = SceneFile::load(workshop.write("road.toml", text)).unwrap();
    assert!(from_afar(|studio| _ = studio.world.add_scene(&scene).unwrap())[0] > 0.97);
}

#[test]
fn a_game_asks_for_it_with_meshes_of_its_own() {
    let shown = [false, true].map(|asks| {
        let mut meshes = [sheet(0..41, 0.0), sheet(17..24, 0.02)].map(|(positions, indices)| {
            let builder = Mesh::builder(positions.iter().copied().map(Vec3::from).collect());
            builder.normals(vec![Vec3::Y; positions.len()]).indices(indices.concat()).build().unwrap()
        });
        Mesh::keep_layers_apart(meshes.iter_mut().filter(|_| asks).map(|mesh| (mesh, Affine3A::IDENTITY)));
        let looks = meshes.into_iter().zip([Vec3::Y, Vec3::X]);
        from_afar(|studio| {
            looks.for_each(|(mesh, color)| _ = studio.add(mesh, glowing(color), Affine3A::IDENTITY))
        })[0]
    });
    assert!(shown[0] < 0.9 && shown[1] > 0.97, "{shown:?}");
}

#[test]
fn a_bridge_high_above_leaves_the_levels_alone() {
    let model = file(true, Some(3.0)).model();
    assert!(from_afar(|studio| _ = studio.place(&model, Affine3A::IDENTITY))[1] < 0.4);
}
