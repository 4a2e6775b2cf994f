//! The figures' joints. At rest none is turned, the arms hang, and the figure looks along +Z.

use emberline::glam::{Mat4, Vec3, vec3};
use serde_json::{Value, json};

use crate::demo::glb::Glb;

pub const ROOT: usize = 0;
pub const HIPS: usize = 1;
pub const SPINE: usize = 2;
pub const CHEST: usize = 3;
pub const HEAD: usize = 4;
/// Each is the first of three, for the left side and for the right.
pub const ARMS: [usize; 2] = [5, 8];
pub const LEGS: [usize; 2] = [11, 14];

/// Each with its parent and its place.
pub const JOINTS: [(&str, usize, Vec3); 17] = [
    ("root", ROOT, Vec3::ZERO),
    ("hips", ROOT, vec3(0.0, 0.96, 0.0)),
    ("spine", HIPS, vec3(0.0, 1.08, 0.0)),
    ("chest", SPINE, vec3(0.0, 1.3, 0.0)),
    ("head", CHEST, vec3(0.0, 1.55, 0.0)),
    ("upper_arm.L", CHEST, vec3(0.2, 1.42, 0.0)),
    ("forearm.L", 5, vec3(0.26, 1.14, 0.0)),
    ("hand.L", 6, vec3(0.28, 0.89, 0.0)),
    ("upper_arm.R", CHEST, vec3(-0.2, 1.42, 0.0)),
    ("forearm.R", 8, vec3(-0.26, 1.14, 0.0)),
    ("hand.R", 9, vec3(-0.28, 0.89, 0.0)),
    ("thigh.L", HIPS, vec3(0.1, 0.92, 0.0)),
    ("shin.L", 11, vec3(0.1, 0.5, 0.0)),
    ("foot.L", 12, vec3(0.1, 0.08, 0.0)),
    ("thigh.R", HIPS, vec3(-0.1, 0.92, 0.0)),
    ("shin.R", 14, vec3(-0.1, 0.5, 0.0)),
    ("foot.R", 15, vec3(-0.1, 0.08, 0.0)),
];

pub fn place(joint: usize) -> Vec3 {
    JOINTS[joint].2
}

/// From its parent.
pub fn offset(joint: usize) -> Vec3 {
    place(joint) - place(JOINTS[joint].1)
}

pub fn nodes() -> Vec<Value> {
    let node = |(joint, (name, ..)): (usize, &(&str, usize, Vec3))| {
        let children = Vec::from_iter((1..JOINTS.len()).filter(|&other| JOINTS[other].1 == joint));
        json!({ "name": name, "translation": offset(joint).to_array(), "children": children })
    };
    JOINTS.iter().enumerate().map(node).collect()
}

/// A file of all that has been added, skinned to these joints.
pub fn finish_skinned(mut glb: Glb) -> Vec<u8> {
    let binds = glb.vectors(JOINTS.map(|joint| Mat4::from_translation(-joint.2).to_cols_array()));
    let nodes = [nodes(), vec![json!({ "mesh": 0, "skin": 0 })]].concat();
    let skin = json!({ "joints": Vec::from_iter(0..JOINTS.len()), "inverseBindMatrices": binds });
    glb.finish_with(json!({ "scenes": [{ "nodes": [ROOT, JOINTS.len()] }], "nodes": nodes, "skins": [skin] }))
}
