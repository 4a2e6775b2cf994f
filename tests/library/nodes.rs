//! The nodes of a static model.

use emberline::glam::{Affine3A, Vec3, vec2};
use serde_json::json;

use crate::gltf::{Gltf, unlit};
use crate::studio::*;
use crate::workshop::Workshop;

#[test]
fn a_node_is_found_by_name_with_its_extras_and_moves_and_hides_with_all_under_it() {
    let mut gltf = Gltf::marker();
    let mut red = gltf.json["meshes"][0].clone();
    red["primitives"][0]["material"] = gltf.add("materials", unlit([1, 0, 0, 1])).into();
    gltf.add("meshes", red);
    gltf.json["nodes"] = json!([
        { "name": "hinge", "translation": [0.25, 0.0, 0.0], "children": [1], "extras": { "key": "brass" } },
        { "name": "door", "mesh": 0, "translation": [0.5, 0.0, 0.0] },
        { "name": "wall", "mesh": 1, "translation": [-0.5, 0.0, 0.0] },
    ]);
    for model in Workshop::new().both_ways(&gltf) {
        assert_eq!(model.node("hinge").unwrap().extras.as_deref(), Some(r#"{"key":"brass"}"#));
        assert_eq!(Vec3::from(model.node("door").unwrap().transform.translation), Vec3::X * 0.75);
        let mut studio = Studio::new();
        let house = studio.place(&model, Affine3A::IDENTITY);
        studio
            .world
            .move_node(house, "hinge", Affine3A::from_rotation_z(std::f32::consts::FRAC_PI_2))
            .unwrap();
        let shot = studio.radiance();
        assert!(
            shot.green_spot().distance(vec2(0.25, 0.5)) < 0.01
                && shot.spot(0).distance(vec2(-0.5, 0.0)) < 0.01
        );

        studio
            .world
            .show_node(house, "hinge", false)
            .and(studio.world.set_transform(house, at(0.0, -0.5, 0.0, 1.0)))
            .unwrap();
        assert_eq!(studio.radiance().mean().y, 0.0);
        studio.world.show_node(house, "hinge", true).unwrap();
        assert!(studio.radiance().green_spot().distance(vec2(0.25, 0.0)) < 0.01);
        assert!(
            studio
                .world
                .show_node(house, "dor", true)
                .unwrap_err()
                .to_string()
                .contains("did you mean 'door'")
        );
    }
}
