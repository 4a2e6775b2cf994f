//! Things that follow a joint.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec3};
use emberline::*;
use serde_json::json;

use crate::animation::assert_lands;
use crate::gltf::Gltf;
use crate::studio::*;

/// Its joint "hip" goes from x = -0.5 to 0.5 in two seconds.
pub fn walker() -> Model {
    let mut gltf = Gltf::marker().with_a_joint(4);
    gltf.animate(0, "/nodes/1/translation", &[[-0.5, 0.0, 0.0], [0.5, 0.0, 0.0]], "LINEAR");
    gltf.model()
}

fn with_a_hidden_walker() -> (Studio, InstanceHandle) {
    let mut studio = Studio::new();
    let walker = studio.place(&walker(), at(0.0, -0.25, 0.0, 1.0));
    studio.world.play(walker, Playback::clip(0)).unwrap();
    studio.world.set_look(walker, Look::default().visible(false)).unwrap();
    (studio, walker)
}

#[test]
fn an_instance_follows_in_the_same_frame_and_stays_when_it_is_let_go() {
    let (mut studio, walker) = with_a_hidden_walker();
    let sword = studio.add(square(), glowing(Vec3::Y), at(0.0, 0.5, 0.0, 0.125));
    studio.world.attach(sword, walker, "hip").unwrap();
    assert_lands(&mut studio, 0.5, -0.25, 0.25);
    assert_lands(&mut studio, 1.5, 0.25, 0.25);
    studio.world.set_transform(sword, at(0.25, 0.0, 0.0, 0.125)).unwrap();
    assert_lands(&mut studio, 1.5, 0.5, -0.25);
    studio.world.remove_instance(walker).unwrap();
    assert_lands(&mut studio, 0.0, 0.5, -0.25);
    studio.world.set_transform(sword, at(0.0, 0.0, 0.0, 0.125)).unwrap();
    assert_lands(&mut studio, 0.0, 0.0, 0.0);
}

#[test]
fn an_empty_node_under_a_joint_is_a_socket() {
    let (mut studio, mut gltf) = (Studio::new(), Gltf::marker().with_a_joint(4));
    let socket = gltf.add("nodes", json!({ "name": "grip", "translation": [0, 0.5, 0] }));
    gltf.json["nodes"][1] = json!({ "translation": [0.25, 0, 0], "children": [socket] });
    let owner = studio.place(&gltf.model(), Affine3A::IDENTITY);
    studio.world.set_look(owner, Look::default().visible(false)).unwrap();
    let sword = studio.add(square(), glowing(Vec3::Y), at(0.0, 0.0, 0.0, 0.125));
    studio.world.attach(sword, owner, "grip").unwrap();
    assert_lands(&mut studio, 0.0, 0.25, 0.5);
}

#[test]
fn a_rider_on_a_mount_adds_its_own_clip_and_no_ring_can_be_made() {
    let (mut studio, mount) = with_a_hidden_walker();
    let rider = studio.place(&walker(), at(0.0, 0.75, 0.0, 1.0));
    studio.world.play(rider, Playback::clip(0)).unwrap();
    studio.world.attach(rider, mount, "hip").unwrap();
    assert_lands(&mut studio, 1.5, 0.5, 0.5);
    assert!(studio.world.attach(mount, rider, "hip").is_err());
    assert!(studio.world.attach(rider, mount, "tail").unwrap_err().to_string().contains("hip"));
    studio.world.detach(rider).unwrap();
    assert_lands(&mut studio, 1.5, 0.5, 0.5);
    assert_lands(&mut studio, 0.5, 0.0, 0.5);
}

#[test]
fn a_light_and_an_emitter_follow_too() {
    let (mut studio, walker) = with_a_hidden_walker();
    let wall = studio.backdrop(chalk(Vec3::ONE));
    let torch = studio.light(Light::point(Vec3::Z * 0.5, PI).range_m(50.0));
    studio.world.attach(torch, walker, "hip").unwrap();
    studio.view.time_s = 1.5;
    assert_near(studio.radiance().at(0.25, -0.25).y, 4.0, 0.02);

    studio.world.remove_instance(wall).unwrap();
    let green = studio.world.add_material(glowing(Vec3::Y).alpha(Alpha::Blend)).unwrap();
    let kind =
        studio.world.add_particle_type(ParticleType::new(green).life_s([0.01; 2]).size_m([0.25; 2])).unwrap();
    let flame = studio.world.add_emitter(Emitter::stream(kind, 200.0, at(0.0, 0.5, 0.0, 1.0))).unwrap();
    studio.set("particles.most", "100").world.attach(flame, walker, "hip").unwrap();
    assert_lands(&mut studio, 0.5, -0.25, 0.25);
}
